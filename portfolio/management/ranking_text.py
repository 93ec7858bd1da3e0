"""A ranking as a terminal shows it."""

from collections import Counter
from typing import Any

from portfolio.analysis.compare.selection import row_labels
from portfolio.common import formatting
from portfolio.management.purchase import Purchase
from portfolio.models import Result
from portfolio.screening.ranking import plural_noun


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def common_warnings(ranked: list[Result]) -> list[str]:
    counts = Counter(warning for result in ranked for warning in result.warnings)
    common = [(text, count) for text, count in counts.most_common(10) if count > len(ranked) / 4]
    lines = [f"({count:,} of {len(ranked):,}) {printable(text)}" for text, count in common]
    if len(counts) > len(common):
        lines.append(f"{len(counts) - len(common):,} more concern fewer facilities. See --json.")
    return lines


def _range_cells(result: Any, currency: str) -> tuple[str, str, str]:
    if not result.has_range:
        return formatting.MISSING, formatting.MISSING, formatting.MISSING
    return (
        formatting.payback_range(result.payback_p10_years, result.payback_p90_years),
        formatting.money_range(result.npv_p10, result.npv_p90, currency),
        formatting.percent(result.chance_of_gain),
    )


def ranking_table(ranked: list[Result], currency: str, purchase: Purchase | None) -> str:
    paying = sum(result.payback_years is not None for result in ranked)
    header = (
        "Rank",
        "Facility",
        "kW",
        "Price",
        "Payback",
        "NPV",
        "LCOE/kWh",
        "t CO2",
        "Pays up to",
    )
    rows: list[Any] = [header]
    for result, label in zip(ranked, row_labels(ranked), strict=True):
        figures: Any = result
        lcoe, highest = result.lcoe_per_kwh, result.highest_price
        rows.append(
            (
                str(result.rank),
                printable(label)[: 44 if label == result.building else 72],
                (
                    formatting.MISSING
                    if result.size_kw is None
                    else formatting.number(result.size_kw, 1)
                )
                + ("*" if "size_kw" in result.assumed else " "),
                formatting.money(figures.capital_cost, currency),
                formatting.payback(result.payback_years),
                formatting.money(figures.npv, currency),
                "none" if lcoe is None else formatting.money(lcoe, currency, 3),
                formatting.number(figures.avoided_co2_t),
                "none" if highest is None else formatting.money(highest, currency),
            )
        )
    noun = plural_noun(len(ranked), len({result.building_id for result in ranked}))
    lead = [f"{paying:,} of {len(ranked):,} {noun} pay back."]
    if any(result.has_range for result in ranked):
        ranges = [("Payback, P10 to P90", "NPV, P10 to P90", "Chance of a gain")]
        ranges += [_range_cells(result, currency) for result in ranked]
        rows = [(*row, *more) for row, more in zip(rows, ranges, strict=True)]
    if purchase:
        marks = ["Selected", *("yes" if chosen else "no" for chosen in purchase.selected)]
        rows = [(*row, mark) for row, mark in zip(rows, marks, strict=True)]
        lead.append(printable(purchase.sentence(currency)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if column == 1 else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
    legend = (
        "Payback is discounted and lasting. It and the highest price that pays are as if bought "
        "for cash.\nNPV is as financed. * marks an assumed size."
    )
    return "\n".join([*lead, "", *lines, "", legend, ""])
