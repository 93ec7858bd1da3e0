"""The cost of energy in words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from frontend.figures.energy_costs import KWH_PER_MWH
from portfolio.analysis.compare.energy_costs import MEASURES, RATES, EnergyCost, Placed, first_swap
from portfolio.common import formatting


def _price(per_kwh: float, currency: str) -> str:
    return f"{formatting.money(per_kwh * KWH_PER_MWH, currency, 1)}/MWh"


def facility_verdict(found: EnergyCost, currency: str) -> str:
    cost = found.cost
    opening = (
        f"Over {found.years} years its energy costs {_price(cost.lcoe_per_kwh, currency)} "
        f"({formatting.money(cost.lcoe_per_kwh, currency, 3)} a kWh)"
    )
    if cost.value_per_kwh is None:
        return f"{opening}. It has no tariff: that is the level price it would need to break even."
    return f"{opening} and is worth {_price(cost.value_per_kwh, currency)}."


def names_of(placed: Sequence[Placed]) -> dict[int, str]:
    buildings = Counter(each.figures.building for each in placed)
    return {
        e.result_id: f"{e.building} ({e.project})" if buildings[e.building] > 1 else e.building
        for e in (each.figures for each in placed)
    }


def cheapest_verdict(placed: Sequence[Placed], names: dict[int, str], currency: str) -> str:
    prices = [_price(each.figures.cost.lcoe_per_kwh, currency) for each in placed]
    first, *others = (names[each.figures.result_id] for each in placed[:2])
    if (level := prices.count(prices[0])) > 1:
        who = f"{first} and {others[0]}" if level == 2 else f"{level:,} projects"
        return f"{who} give the cheapest energy, at {prices[0]}."
    verdict = f"{first} gives the cheapest energy, at {prices[0]}"
    return f"{verdict}; {others[0]} is next, at {prices[1]}." if others else f"{verdict}."


def _ahead(pair: tuple[Placed, Placed], names: dict[int, str]) -> str:
    ahead, behind = (names[each.figures.result_id] for each in pair)
    return f"{ahead} comes before {behind}"


def disagreements(placed: Sequence[Placed], names: dict[int, str]) -> Iterator[str]:
    by_lcoe = [each.places["lcoe_per_kwh"] for each in placed]
    for name, label in MEASURES.items():
        if pair := first_swap(placed, [each.places[name] for each in placed], by_lcoe):
            yield f"By {label}, {_ahead(pair, names)}."


def rate_verdict(placed: Sequence[Placed], names: dict[int, str]) -> str:
    orders = list(zip(*(each.places_by_rate for each in placed), strict=True))
    changes = [
        f"Between {formatting.percent(low)} and {formatting.percent(high)} the order changes: at "
        f"the higher rate {_ahead(pair, names)}."
        for (low, before), (high, after) in pairwise(zip(RATES, orders, strict=True))
        if (pair := first_swap(placed, after, before))
    ]
    span = f"{formatting.percent(RATES[0])} to {formatting.percent(RATES[-1])}"
    return " ".join(changes) or f"The order is the same at each of these rates, from {span}."
