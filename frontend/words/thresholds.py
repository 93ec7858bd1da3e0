"""A project's thresholds in words."""

from portfolio.analysis.sensitivity.thresholds import Threshold, Thresholds
from portfolio.common import formatting


def _value(value: float, unit: str, currency: str) -> str:
    if unit == "¤/kWh":
        return f"{formatting.money(value, currency, 3)}/kWh"
    if unit == "¤":
        return formatting.money(value, currency)
    return formatting.percent(value, 1 if 0 < value < 1 else 0) + unit[1:]


def _cell(each: Threshold, value: float | None, met: bool, currency: str) -> str:
    if value is None and met:
        return "met without it" if each.more_is_better else "met at any price tried"
    if value is None:
        best = each.high if each.more_is_better else each.low
        return f"not met even at {_value(best, each.unit, currency)}"
    words = f"at {'least' if each.more_is_better else 'most'} {_value(value, each.unit, currency)}"
    if each.unit.startswith("¤") and each.now:
        change = value / each.now - 1
        words += f" ({formatting.percent(abs(change))} {'more' if change > 0 else 'less'})"
    return words


def threshold_rows(found: Thresholds, currency: str) -> list[tuple[str, str, str, str]]:
    return [
        (
            each.name,
            _value(each.now, each.unit, currency) if each.now else "none",
            _cell(each, each.for_zero_npv, found.meets_npv, currency),
            _cell(each, each.for_payback, found.meets_payback, currency),
        )
        for each in found.thresholds
    ]


def threshold_verdict(found: Thresholds, currency: str) -> str:
    target, worth = found.target_payback_years, formatting.money(abs(found.npv), currency)
    lead = f"Over {found.years} years the project {'gains' if found.meets_npv else 'loses'} {worth}"
    lead += " in today's money"
    if found.meets_npv and found.meets_payback:
        return f"{lead}, and it pays back within {target} years without further help."
    goal = f"pay back within {target} years" if found.meets_npv else "break even"
    by_key = {each.key: each for each in found.thresholds}
    ways = []
    for key, words in (
        ("grant", "a further grant of"),
        ("price", "a price of"),
        ("generation_subsidy", "a further subsidy of"),
    ):
        if each := by_key.get(key):
            value = each.for_payback if found.meets_npv else each.for_zero_npv
            if value is not None:
                ways.append(f"{words} {_value(value, each.unit, currency)}")
    if not ways:
        return f"{lead}. The table shows what it would take to {goal}."
    return f"{lead}. To {goal} it needs {', or '.join(ways)}."
