"""The summary sentences above the ranking."""

from django.db.models import Count, Max, Min, QuerySet

from frontend.common.text import chance, deadline_note, pays_back, rank_range
from portfolio.common import formatting
from portfolio.common.formatting import rough_money
from portfolio.models import Result
from portfolio.models.confidence import Bands
from portfolio.screening.ranking import Totals, level_with


def ranking_verdict(totals: Totals, best: Result, rows: QuerySet[Result], currency: str) -> str:
    """`best` is the first of `rows`."""
    if best.payback_years is None:
        if totals.count == 1:
            return f"{best.building} does not pay back on these assumptions."
        order = "by least loss, which favours small systems"
        if best.is_ranked_for_cash:
            order = "nearest first, with the price at which each would"
        return (
            f"None of {formatting.number(totals.count)} {totals.noun} pays back on these "
            f"assumptions. They are listed {order}, so the first is not a recommendation."
        )
    which = f"“{best.project_label}” " if totals.count > totals.buildings else ""
    first = f"Build {which}at {best.building} first: it {pays_back(best.payback_years)}"
    if best.financed and best.unfinanced_payback_years is None:
        first += ", but only thanks to its borrowing"
    if not best.payback_is_owners:
        first += " if bought for cash"
    first = _no_clear_first(level_with(best, rows), totals, currency) or first
    one, gain = totals.paying == 1, "lose" if totals.npv < 0 else "gain"
    count = (
        f"{formatting.number(totals.paying)} of {formatting.number(totals.count)} {totals.noun} "
        f"{'pays' if one else 'pay'} back"
    )
    return (
        f"{first}. {f'In all, {count}; for' if totals.count > 1 else 'For'} "
        f"{rough_money(totals.capital_cost, currency)} {'it' if one else 'they'} would {gain} "
        f"{rough_money(abs(totals.npv), currency)} in today's money and avoid "
        f"{formatting.figure(totals.avoided_co2_t, 2)} tonnes of CO₂."
    )


def _no_clear_first(level: QuerySet[Result], totals: Totals, currency: str) -> str:
    found = level.aggregate(count=Count("pk"), soon=Min("payback_years"), late=Max("payback_years"))
    largest = level.order_by("-npv", "rank").first()
    if largest is None or found["count"] < 2:
        return ""
    name = largest.building
    if totals.count > totals.buildings:
        name = f"“{largest.project_label}” at {name}"
    span = f"{found['soon']:.1f} to {found['late']:.1f} years"
    if len(ends := {formatting.payback(found[end]) for end in ("soon", "late")}) == 1:
        span = ends.pop()
    how = "" if largest.payback_is_owners else " as financed"
    return (
        f"There is no clear first choice: the {formatting.number(found['count'])} shortest "
        f"paybacks, {span}, cannot be told apart. Of those, {name} is worth most, "
        f"{rough_money(largest.npv or 0, currency)}{how}"
    )


def no_tariff_note(count: int) -> str:
    if not count:
        return ""
    which = "One has" if count == 1 else f"{formatting.number(count)} have"
    return f"{which} no tariff, so no income from sales is counted there."


def first_choice_caveats(best: Result, close_count: int, bands: Bands | None) -> str:
    """Say how narrowly the first choice leads. `close_count` others pay back about as soon."""
    sentences = [deadline_note(best)]
    if close_count and not best.has_range:
        others = (
            "One other pays" if close_count == 1 else f"{formatting.number(close_count)} others pay"
        )
        sentences.append(f"{others} back as soon, to within a tenth of a year.")
    if bands:
        sentences.append(
            f"{best.building} has a chance of a gain of {chance(bands.gain_chance_fraction)}, and "
            f"its likely rank is {rank_range(bands)}."
        )
        if (bands.rank_p10 or 1) > 1:
            sentences.append("Its place is therefore not firm.")
    elif best.chance_of_gain is not None:
        sentences.append(
            f"The chance of a gain at {best.building} is {chance(best.chance_of_gain)}."
        )
    return " ".join(filter(None, sentences))
