from argparse import ArgumentParser
from typing import Any

from engine.checks import InputError, check_range
from engine.planning import Limits
from portfolio.exports.csv import as_csv
from portfolio.management import base
from portfolio.management.in_parallel import screen_cases, usable_cores
from portfolio.management.purchase import best_purchase
from portfolio.management.ranking_text import common_warnings, printable, ranking_table
from portfolio.management.screen_source import (
    PORTFOLIO_FLAGS,
    SCENARIO_FLAGS,
    Source,
    build_source,
    read_files,
)
from portfolio.management.screen_warnings import FlagCheck
from portfolio.management.tariff_arguments import add_tariff_arguments
from portfolio.models import Result
from portfolio.screening.hours_use import hours_use_notice
from portfolio.screening.order import rank
from portfolio.screening.results import RESULT_FIELDS, RUN_FIELDS


class Command(base.Command):
    help = "Rank a building list, a portfolio export or an example, without a server."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("list", metavar="LIST", nargs="?", help="a list or portfolio export")
        parser.add_argument("--example", metavar="NAME", help="such as savannah")
        parser.add_argument("--weather", metavar="FILE")
        add_tariff_arguments(parser, required=False)
        parser.add_argument("--scenario", metavar="NAME", help="of an export or example")
        for name, (flag, convert, text) in (SCENARIO_FLAGS | PORTFOLIO_FLAGS).items():
            parser.add_argument(flag, dest=name, type=convert, metavar="VALUE", help=text)
        parser.add_argument(
            "--budget", type=float, metavar="N", help="select the projects of greatest NPV for it"
        )
        parser.add_argument(
            "--processes", type=int, default=usable_cores(), metavar="N", help="at most; one a core"
        )
        parser.add_argument(
            "--ranges", action="store_true", help="add each result's P10, P90 and chance of a gain"
        )
        base.add_json_argument(parser)
        parser.add_argument("--csv", action="store_true", help="print CSV for a spreadsheet")
        base.add_read_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        check_range("--processes", options["processes"], 1, 4096)
        limits = None if options["budget"] is None else Limits(budget=options["budget"])
        files = read_files(options)
        source = build_source(files, options)
        results = screen_cases(source.cases(), options["processes"], with_ranges=options["ranges"])
        ranked = rank(results)
        failed = _failures(source, results)
        if not ranked:
            reasons = "\n".join(map(_failure_line, failed[:20])) or "There are no buildings."
            raise InputError(f"Nothing could be screened.\n{reasons}")
        check = FlagCheck(files=files, options=options, source=source, results=results)
        warnings = source.warnings + check.warnings()
        if notice := hours_use_notice(result.assumed for result in ranked):
            if options["json"] or options["csv"]:
                warnings.append(notice)
            else:
                self.stdout.write(notice)
        currency = source.records.portfolio.currency
        fields = RUN_FIELDS if options["ranges"] else RESULT_FIELDS
        rows = [{name: getattr(result, name) for name in fields} for result in ranked]
        purchase = best_purchase(ranked, source.cases(), limits) if limits else None
        if purchase:
            for row, selected in zip(rows, purchase.selected, strict=True):
                row["selected"] = selected
        if options["json"]:
            self.write_json(
                {
                    "scenario": source.scenario.name,
                    "currency": currency,
                    "results": rows,
                    "unscreened": failed,
                    "warnings": warnings,
                }
                | ({"plan": purchase.summary()} if purchase else {})
            )
            return
        if options["csv"]:
            self.stdout.write(as_csv(list(rows[0]), (list(row.values()) for row in rows)))
        else:
            self.stdout.write(ranking_table(ranked, currency, purchase))
        self.write_warnings([*warnings, *common_warnings(ranked)])
        for failure in failed:
            self.stderr.write(f"Not screened: {_failure_line(failure)}", style_func=str)


def _failures(source: Source, results: list[Result]) -> list[dict[str, Any]]:
    failed = [(each.row, each.name, each.message) for each in source.problems]
    failed += [(source.rows.get(r.building_id, 0), r.building, r.error) for r in results if r.error]
    return [
        {"row": row or None, "building": name, "reason": reason}
        for row, name, reason in sorted(failed)
    ]


def _failure_line(failure: dict[str, Any]) -> str:
    row = f"row {failure['row']}, " if failure["row"] else ""
    return printable(f"{row}{failure['building']}: {failure['reason']}")
