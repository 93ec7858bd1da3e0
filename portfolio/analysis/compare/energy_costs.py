"""Ranking projects by LCOE and related measures, at several discount rates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.finance.lcoe import CostOfEnergy, cost_of_energy, unfinanced_lcoe_per_kwh
from portfolio.models import Result, Run

RATES = (0.0, 0.03, 0.04, 0.05, 0.08, 0.10)
MEASURES = {
    "lcoe_per_kwh": "LCOE",
    "real_lcoe_per_kwh": "real LCOE",
    "ucoe_per_kwh": "UCOE",
    "dccoe_per_kwh": "DCCOE",
    "tcoe_per_kwh": "TCOE",
    "investment_per_kw": "investment per kW",
    "margin_per_kwh": "value less cost",
}


@dataclass(frozen=True, kw_only=True)
class AtRate:
    """The LCOE without borrowing, as the rate stands for the cost of all capital."""

    rate_fraction: float
    lcoe_per_kwh: float


@dataclass(frozen=True, kw_only=True)
class EnergyCost:
    """`margin_per_kwh` is the energy's value less its LCOE; None where it has no price."""

    result_id: int
    building_id: int
    project_id: int | None
    building: str
    project: str
    kind: str
    years: int
    discount_rate_fraction: float
    investment_per_kw: float | None
    margin_per_kwh: float | None
    cost: CostOfEnergy
    by_rate: tuple[AtRate, ...]

    def measure(self, name: str) -> float | None:
        return getattr(self if hasattr(self, name) else self.cost, name)


@dataclass(frozen=True, kw_only=True)
class Placed:
    """A project's rank by each measure, and at each rate of `by_rate`. Ties share a rank."""

    figures: EnergyCost
    places: dict[str, int | None]
    places_by_rate: tuple[int | None, ...]


def energy_cost(result: Result) -> EnergyCost | None:
    """Return a result's cost of energy, or None if the project generates nothing."""
    ledger, rate = result.ledger, result.detail["discount_rate_fraction"]
    cost = cost_of_energy(ledger, rate, np.array(result.detail["price_index"]))
    if cost is None:
        return None
    value = cost.value_per_kwh
    return EnergyCost(
        result_id=result.pk,
        building_id=result.building_id,
        project_id=result.project_id,
        building=result.building,
        project=result.project,
        kind=result.kind,
        years=ledger.years,
        discount_rate_fraction=rate,
        investment_per_kw=(result.capital_cost or 0.0) / result.size_kw if result.size_kw else None,
        margin_per_kwh=None if value is None else value - cost.lcoe_per_kwh,
        cost=cost,
        by_rate=tuple(
            AtRate(rate_fraction=each, lcoe_per_kwh=unfinanced_lcoe_per_kwh(ledger, each))
            for each in RATES
        ),
    )


def of_run(run: Run) -> list[Placed]:
    return place(run.results.filter(error="").defer("inputs").order_by("pk").iterator(200))


def place(results: Iterable[Result]) -> list[Placed]:
    """Return every project that generates, variants included, the lowest LCOE first."""
    costs = sorted(filter(None, map(energy_cost, results)), key=lambda e: e.cost.lcoe_per_kwh)
    by_measure = {
        name: _ranks([each.measure(name) for each in costs], descending=name == "margin_per_kwh")
        for name in MEASURES
    }
    by_rate = [_ranks([e.by_rate[n].lcoe_per_kwh for e in costs]) for n in range(len(RATES))]
    return [
        Placed(
            figures=each,
            places={name: places[row] for name, places in by_measure.items()},
            places_by_rate=tuple(places[row] for places in by_rate),
        )
        for row, each in enumerate(costs)
    ]


def _ranks(values: Sequence[float | None], *, descending: bool = False) -> list[int | None]:
    # Round to nine significant digits, so that floating-point error does not break ties.
    keys = [None if v is None else float(f"{-v if descending else v:.9g}") for v in values]
    known = np.sort([key for key in keys if key is not None])
    return [None if key is None else int(np.searchsorted(known, key)) + 1 for key in keys]


def first_swap(
    placed: Sequence[Placed], by: Sequence[int | None], against: Sequence[int | None]
) -> tuple[Placed, Placed] | None:
    """Return the top pair of projects that the rankings `by` and `against` order differently.

    The project that `by` ranks higher comes first.
    """
    rows = sorted(
        (base, other, row)
        for row, (other, base) in enumerate(zip(by, against, strict=True))
        if other is not None and base is not None
    )
    swaps = ((b, a) for a, b in pairwise(rows) if b[1] < a[1])
    return next(((placed[ahead[2]], placed[behind[2]]) for ahead, behind in swaps), None)
