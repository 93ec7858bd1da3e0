"""The summary sentences of the Confidence and What if tabs."""

from frontend.common.text import chance, likely
from portfolio.analysis.sensitivity.comparison import WhatIfComparison
from portfolio.analysis.sensitivity.sweep import Sweep
from portfolio.analysis.uncertainty.tornado import Swing
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.models.confidence import Bands


def facility_confidence_verdict(
    result: Result, bands: Bands | None, swings: tuple[Swing, ...]
) -> str:
    sentences, currency = [], result.run.currency
    if not bands and result.chance_of_gain is not None:
        sentences.append(
            f"The chance of a gain is {chance(result.chance_of_gain)}, and the net present value "
            f"is likely to be {likely(result, 'npv')}."
        )
    if bands:
        low, high = (formatting.money(end, currency) for end in (bands.npv_p10, bands.npv_p90))
        sentences.append(
            f"The chance of a gain is {chance(bands.gain_chance_fraction)}, and the net present "
            f"value is likely to lie between {low} and {high}."
        )
    if swings:
        width = formatting.money(swings[0].width, currency)
        sentences.append(f"{swings[0].label} can move the value most, by {width}.")
    return " ".join(sentences)


def input_value(value: float, unit: str, currency: str) -> str:
    if unit.startswith("¤") and 0 < value < 1:
        return formatting.money(value, currency, 4) + unit[1:]
    return formatting.quantity(value, unit, currency)


def break_even_verdict(sweep: Sweep, currency: str) -> str:
    def format_value(value: float) -> str:
        return input_value(value, sweep.unit, currency)

    found, start = sweep.break_even, f"{sweep.label}, now {format_value(sweep.screened.value)}:"
    if found is None:
        return (
            f"{start} there is no break-even. The project "
            f"{'gains' if sweep.screened.npv > 0 else 'loses'} at every value tried from "
            f"{format_value(sweep.searched_low)} to {format_value(sweep.searched_high)}."
        )
    if not found.exact:
        turn = "a gain" if found.npv > 0 else "a loss"
        return f"{start} the project turns to {turn} at {format_value(found.value)}."
    side = "above" if found.gains_above else "below"
    return (
        f"{start} the project breaks even at {format_value(found.value)}, and gains just {side} "
        "that."
    )


def what_if_verdict(answer: WhatIfComparison, currency: str) -> str:
    npv, years = (
        formatting.money(answer.changed.npv, currency),
        answer.changed.payback_years,
    )
    change = formatting.money(abs(answer.npv_change), currency)
    moved = f"{change} {'more' if answer.npv_change > 0 else 'less'} than"
    if not round(answer.npv_change):
        moved = "the same as"
    pays = "never pay back" if years is None else f"pay back {'in ' * bool(years)}"
    when = "" if years is None else formatting.payback(years)
    return (
        f"The net present value would be {npv}, which is {moved} screened. It would {pays}{when}."
    )
