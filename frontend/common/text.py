"""Labels and phrases about a result that several pages and reports share."""

from typing import Any

from portfolio.analysis.financing import deadlines
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.models.confidence import Bands

LABELS = {
    "payback_years": "Discounted payback",
    "first_break_even_years": "First break-even",
    "unfinanced_payback_years": "Payback without borrowing",
    "simple_payback_years": "Simple payback",
    "npv": "Net present value",
    "lcoe_per_kwh": "Cost of a kWh (LCOE)",
    "irr": "Yearly return (IRR)",
    "mirr": "Modified return (MIRR)",
    "avoided_co2_t": "Avoided CO₂",
    "size_kw": "Size",
    "capital_cost": "Price",
    "first_year_saving": "Saving in year 1",
    "annual_kwh": "Energy generated or saved in year 1",
    "self_consumption_fraction": "Share used on site",
    "grade": "Data grade",
}
MEANINGS = {
    "payback_years": "When savings have repaid all spending for good.",
    "first_break_even_years": "The first time that the total is level.",
    "unfinanced_payback_years": "The discounted payback, had it been paid in cash.",
    "simple_payback_years": "At today's prices, with no discounting.",
    "npv": "All savings less all spending, in today's money.",
    "lcoe_per_kwh": "Lifetime cost over lifetime energy.",
    "irr": "The discount rate at which it would just break even.",
    "mirr": "With gains reinvested at the discount rate.",
    "avoided_co2_t": "Over the project's life.",
    "capital_cost": "Before incentives.",
    "first_year_saving": "Before running costs and repayments.",
    "grade": "From A, metered by the hour, to D, a guess from a total.",
}


def format_field(result: Result, field: str) -> str:
    value: Any = getattr(result, field)
    if field.endswith("_years"):
        return formatting.payback(value)
    if value is None:
        return formatting.MISSING if field == "size_kw" else "none"
    match field:
        case "npv" | "capital_cost" | "first_year_saving":
            return formatting.money(value, result.run.currency)
        case "lcoe_per_kwh":
            return formatting.money(value, result.run.currency, 3)
        case "irr" | "mirr":
            return formatting.percent(value, 1)
        case "self_consumption_fraction":
            return formatting.percent(value)
        case "avoided_co2_t":
            return f"{formatting.figure(value, 2)} t"
        case "size_kw":
            return f"{formatting.figure(value)} kW"
        case "annual_kwh":
            return f"{formatting.number(value)} kWh"
    return str(value)


def other_paybacks(result: Result) -> list[str]:
    """Return the payback fields to show beside the discounted payback because they differ.

    Only in a run of release 0.1.0 is the payback without borrowing another figure.
    """
    fields = ["first_break_even_years"] * result.payback_is_owners + ["unfinanced_payback_years"]
    return [name for name in fields if getattr(result, name) != result.payback_years]


def labelled_paybacks(result: Result) -> list[tuple[str, float | None]]:
    """The same, each with a label short enough for a table's cell."""
    short = {
        "first_break_even_years": "first break-even",
        "unfinanced_payback_years": "without borrowing",
    }
    return [(short[name], getattr(result, name)) for name in other_paybacks(result)]


def gains(npv: float, currency: str) -> str:
    return f"{'loses' if npv < 0 else 'gains'} {formatting.money(abs(npv), currency)}"


def chance(fraction: float) -> str:
    """Format a probability. It is never 0% or 100%, which a simulation cannot prove."""
    if fraction > 0.99:
        return "over 99%"
    return "under 1%" if fraction < 0.01 else formatting.percent(fraction)


def likely(result: Result, field: str) -> str:
    """The range, P10 to P90, of one of a result's figures. Runs of release 0.1.0 have none."""
    if field == "payback_years":
        ends = result.payback_p10_years, result.payback_p90_years
        return formatting.payback_range(*ends) if result.has_range else ""
    low, high = (getattr(result, f"{field}_{end}") for end in ("p10", "p90"))
    if low is None:
        return ""
    if field == "roof_capacity_kw":
        return " to ".join(formatting.figure(float(f"{kw:.2g}"), 2) for kw in (low, high)) + " kW"
    return formatting.money_range(low, high, result.run.currency)


def rank_range(bands: Bands) -> str:
    if bands.rank_p10 == bands.rank_p90:
        return f"{bands.rank_p10:,} only"
    return f"{bands.rank_p10:,} to {bands.rank_p90:,}"


def pays_back(years: float) -> str:
    return f"pays back in {formatting.payback(years)}" if years else "is ahead from the first year"


def deadline_note(result: Result) -> str:
    """Name an incentive's deadline, where missing it would turn the gain into a loss."""
    risk = deadlines.at_risk(result)
    if not (risk and risk.stops_paying_back):
        return ""
    return (
        f"{result.building} pays back only if it is in service by {formatting.day(risk.deadline)}, "
        "the deadline of an incentive."
    )
