from argparse import ArgumentParser
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError

from engine.checks import InputError, check_range
from engine.planning import Limits
from portfolio.data import snapshot
from portfolio.data.create import starting_records
from portfolio.data.examples import example_records
from portfolio.exports.csv import as_csv
from portfolio.management import base, list_records
from portfolio.management.in_parallel import screen_cases, usable_cores
from portfolio.management.purchase import best_purchase
from portfolio.management.ranking_text import common_warnings, printable, ranking_table
from portfolio.management.tariff_arguments import (
    add_tariff_arguments,
    find_export_rule,
    find_tariff,
)
from portfolio.models import Building, Meter, Portfolio, Result, Scenario
from portfolio.readers.buildings import BuildingList
from portfolio.readers.detect import read_file
from portfolio.readers.options import ReadOptions, RowProblem
from portfolio.readers.weather import read_weather_file
from portfolio.screening.case import Screening
from portfolio.screening.results import RESULT_FIELDS, rank
from tariffs.models import ExportRule

# Flags that set a field of the scenario or the portfolio.
SCENARIO_FLAGS = {
    "cost_per_kw": ("--cost-per-kw", float, "installed price of a kW"),
    "discount_rate_fraction": ("--discount-rate", float, "nominal, as a fraction"),
    "analysis_years": ("--years", int, "years analysed"),
    "emission_factor": ("--emission-factor", str, "such as egrid-nwpp or country-cz"),
}
PORTFOLIO_FLAGS = {
    "currency": ("--currency", str.upper, "such as EUR; a list's default is USD"),
    "country": ("--country", str.upper, "such as US; by default from the coordinates"),
    "region": ("--region", str.upper, "such as GA"),
}


@dataclass(kw_only=True)
class Source:
    """The records to screen, with what reading them had to say."""

    records: snapshot.Records
    rows: dict[int, int] = field(default_factory=dict)
    problems: list[RowProblem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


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
        base.add_json_argument(parser)
        parser.add_argument("--csv", action="store_true", help="print CSV for a spreadsheet")
        base.add_read_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        check_range("--processes", options["processes"], 1, 4096)
        limits = None if options["budget"] is None else Limits(budget=options["budget"])
        source = find_source(options)
        scenario = find_scenario(source.records, options)
        screening = Screening(source.records, scenario.pk, date.today())
        results = screen_cases(list(screening.cases()), options["processes"])
        ranked = rank(results)
        failed = _failures(source, results)
        if not ranked:
            reasons = "\n".join(map(_failure_line, failed[:20])) or "There are no buildings."
            raise InputError(f"Nothing could be screened.\n{reasons}")
        currency = source.records.portfolio.currency
        rows = [{name: getattr(result, name) for name in RESULT_FIELDS} for result in ranked]
        purchase = best_purchase(ranked, limits) if limits else None
        if purchase:
            for row, selected in zip(rows, purchase.selected, strict=True):
                row["selected"] = selected
        if options["json"]:
            self.write_json(
                {
                    "scenario": scenario.name,
                    "currency": currency,
                    "results": rows,
                    "unscreened": failed,
                    "warnings": source.warnings,
                }
                | ({"plan": purchase.summary()} if purchase else {})
            )
            return
        if options["csv"]:
            self.stdout.write(as_csv(list(rows[0]), (list(row.values()) for row in rows)))
        else:
            self.stdout.write(ranking_table(ranked, currency, purchase))
        self.write_warnings([*source.warnings, *common_warnings(ranked)])
        for failure in failed:
            self.stderr.write(f"Not screened: {_failure_line(failure)}", style_func=str)


def find_source(options: dict[str, Any]) -> Source:
    if bool(options["list"]) == bool(options["example"]):
        raise InputError("Give either a building list or --example NAME.")
    reading = base.read_options(options)
    weather = None
    if options["weather"]:
        for_weather = ReadOptions(time_zone=reading.time_zone, align_sun=reading.align_sun)
        weather = read_weather_file(*base.read_bytes(options["weather"]), for_weather)
    tariff = find_tariff(options["tariff"]) if options["tariff"] else None
    data = _read(options["list"], reading) if options["list"] else None

    if isinstance(data, BuildingList):
        if weather is None:
            raise InputError("A building list needs weather. Give a file with --weather.")
        if tariff is None and not all(row.tariff for row in data.buildings):
            raise InputError("A building list needs a tariff. Give one with --tariff.")
        place = Portfolio(latitude=weather.weather.latitude, longitude=weather.weather.longitude)
        _set(place, PORTFOLIO_FLAGS, options)
        records = starting_records(place)
    else:
        records = example_records(options["example"]) if data is None else snapshot.read(data)
        _set(records.portfolio, PORTFOLIO_FLAGS, options)
    source = Source(records=records)
    records.portfolio.time_zone = reading.time_zone or records.portfolio.time_zone
    if weather:
        list_records.use_weather(records, weather)
        source.warnings += weather.warnings
        for building in records.all(Building):
            building.weather = None
    if tariff:
        list_records.use_tariff(records, tariff)
        for meter in records.all(Meter):
            meter.tariff = None
    if isinstance(data, BuildingList):
        folder = Path(options["list"]).parent
        source.rows, source.problems = list_records.add_list(records, data, folder)
        source.warnings += data.warnings
    _set_export_rules(records, options)
    return source


def _read(path: str, reading: ReadOptions) -> Any:
    content, name = base.read_bytes(path)
    file = read_file(content, name, reading)
    if file.kind not in ("buildings", "portfolio"):
        raise InputError(
            f"{name} holds {file.kind} data, not a building list. If it is a list, add "
            "--kind buildings to learn what it lacks."
        )
    return file.data


def _set_export_rules(records: snapshot.Records, options: dict[str, Any]) -> None:
    rules: dict[int, ExportRule | None] = {}
    for meter in records.all(Meter):
        tariff = meter.tariff or records.portfolio.default_tariff
        if tariff is None:
            continue
        if tariff.pk not in rules:
            rules[tariff.pk] = None
            if rule := find_export_rule(options, tariff.parsed):
                rules[tariff.pk] = record = records.add(ExportRule())
                record.define(rule)
        meter.export_rule = rules[tariff.pk] or meter.export_rule


def _set(record: Any, flags: dict[str, Any], options: dict[str, Any]) -> None:
    for name, (flag, _, _) in flags.items():
        if options[name] is not None:
            try:
                setattr(record, name, record._meta.get_field(name).clean(options[name], record))
            except ValidationError as error:
                raise InputError(f"{flag}: {' '.join(error.messages)}") from None


def find_scenario(records: snapshot.Records, options: dict[str, Any]) -> Scenario:
    scenario = records.portfolio.default_scenario or records.add(Scenario(name="Defaults"))
    if wanted := options["scenario"]:
        named = {each.name.casefold(): each for each in records.all(Scenario)}
        if wanted.casefold() not in named:
            names = " or ".join(f'"{each.name}"' for each in named.values())
            raise InputError(f'There is no scenario "{wanted}". Choose {names}.')
        scenario = named[wanted.casefold()]
    _set(scenario, SCENARIO_FLAGS, options)
    if options["cost_per_kw"] is not None:
        scenario.reprice_projects = True
    if options["emission_factor"]:
        scenario.emission_kg_per_kwh, scenario.marginal_emissions_digest = None, ""
    return scenario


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
