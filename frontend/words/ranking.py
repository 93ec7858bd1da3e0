"""The sentences with which a ranking and a facility open."""

from typing import Any

from engine.finance.ledger import REVENUE
from frontend.words.confidence import chance, rank_range
from portfolio.analysis.financing import deadlines
from portfolio.common import formatting
from portfolio.common.formatting import rough_money
from portfolio.models import Grade, Result
from portfolio.models.confidence import Bands
from portfolio.screening.ranking import Totals


def _pays_back(years: float) -> str:
    return f"pays back in {years:.1f} years" if years else "is ahead from the first year"


def ranking_verdict(totals: Totals, best: Result, currency: str) -> str:
    if best.discounted_payback_years is None:
        if totals.count == 1:
            return f"{best.building} does not pay back on these assumptions."
        return (
            f"None of {totals.count:,} facilities pays back on these assumptions. They are listed "
            "by least loss, which favours small systems, so the first is not a recommendation."
        )
    first = f"Build at {best.building} first: it {_pays_back(best.discounted_payback_years)}"
    if best.financed and best.unfinanced_payback_years is None:
        first += ", but only thanks to its borrowing"
    one = totals.paying == 1
    count = f"{totals.paying:,} of {totals.count:,} facilities {'pays' if one else 'pay'} back"
    return (
        f"{first}. {f'In all, {count}; for' if totals.count > 1 else 'For'} "
        f"{rough_money(totals.capital_cost, currency)} {'it' if one else 'they'} would gain "
        f"{rough_money(totals.npv, currency)} in today's money and avoid "
        f"{formatting.figure(totals.avoided_co2_t, 2)} tonnes of CO₂."
    )


def deadline_note(result: Result) -> str:
    """Name an incentive's deadline, where missing it would turn the gain into a loss."""
    risk = deadlines.at_risk(result)
    if not (risk and risk.stops_paying_back):
        return ""
    return (
        f"{result.building} pays back only if it is in service by {formatting.day(risk.deadline)}, "
        "the deadline of an incentive."
    )


def is_unpaid(result: Result) -> bool:
    """Tell whether a plant sells all its energy at no known price."""
    return result.grade == Grade.NO_LOAD and not result.first_year_saving


def unpaid_note(count: int) -> str:
    if not count:
        return ""
    which = "One has" if count == 1 else f"{count:,} have"
    return f"{which} no tariff, so no income from sales is counted there."


def doubts(best: Result, close_count: int, bands: Bands | None) -> str:
    """Say how narrowly the first choice leads. `close_count` others pay back about as soon."""
    sentences = [deadline_note(best)]
    if close_count:
        others = "One other pays" if close_count == 1 else f"{close_count:,} others pay"
        sentences.append(f"{others} back as soon, to within a tenth of a year.")
    if bands:
        sentences.append(
            f"The first choice's chance of a gain is {chance(bands.gain_chance_fraction)}, and its "
            f"likely rank {rank_range(bands)}."
        )
        if (bands.rank_p10 or 1) > 1:
            sentences.append("Its first place is therefore not firm.")
    return " ".join(filter(None, sentences))


def facility_verdict(result: Result) -> str:
    figures: Any = result
    currency, years = result.run.currency, result.ledger.years
    worth = formatting.money(abs(figures.npv), currency)
    system = f"This {formatting.figure(figures.size_kw)} kW project"
    if result.discounted_payback_years is None:
        if not any(line.category in REVENUE for line in result.ledger.lines):
            return (
                f"{system} has no tariff, so no income is counted: over {years} years it costs "
                f"{worth} in today's money."
            )
        return f"{system} does not pay back: over {years} years it loses {worth} in today's money."
    verdict = (
        f"{system} {_pays_back(result.discounted_payback_years)}, and over {years} years gains "
        f"{worth} in today's money."
    )
    if not result.financed:
        return verdict
    in_cash = result.unfinanced_payback_years
    return f"{verdict} {formatting.paid_in_cash(None if in_cash is None else _pays_back(in_cash))}"
