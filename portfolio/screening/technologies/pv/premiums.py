"""What a ground mount, a carport or a tracker adds to the price of a fixed array on a roof."""

from dataclasses import dataclass, replace
from functools import partial

from engine.pv_system import Mounting, PvSystem, Tracking
from portfolio.common import formatting
from portfolio.reference.benchmarks import Benchmark, benchmarks, ground_premium_fraction
from portfolio.screening.prices import Price
from portfolio.screening.provenance import Provenance

_GROUND_INCLUDED = "The scenario's price is taken to hold on the ground too."


@dataclass(frozen=True, kw_only=True)
class PriceWithPremiums(Price):
    """A general price, raised for each array by its mounting and then by its tracker.

    `arrays` gives each one's share of the size. A price that `includes_ground` was entered, and
    may well be for a ground mount.
    """

    quoted: bool = False
    base: Price
    arrays: tuple[tuple[Mounting, Tracking, float], ...]
    includes_ground: bool

    def cost(self, size_kw: float, notes: Provenance) -> float:
        base_cost, factor = self.base.cost(size_kw, notes), 0.0
        used: dict[str, Benchmark] = {}
        for mounting, tracking, share in self.arrays:
            for key, premium in self._premiums(mounting, tracking, size_kw).items():
                used[key] = premium
                share *= 1 + premium.value
            factor += share
        for key, premium in used.items():
            value = partial(formatting.percent, premium.value)
            notes.add(key, premium.label, value, "assumed", premium.source)
        return base_cost * factor

    def _premiums(
        self, mounting: Mounting, tracking: Tracking, size_kw: float
    ) -> dict[str, Benchmark]:
        figures = benchmarks().figures
        keys = (f"{mounting}_premium_fraction", f"{tracking}_premium_fraction")
        found = {key: figures[key] for key in keys if key in figures}
        if mounting == "free":
            ground = ground_premium_fraction(size_kw)
            if self.includes_ground:
                ground = replace(ground, value=0.0, source=_GROUND_INCLUDED)
            found = {"ground_premium_fraction": ground} | found
        return found


def with_premiums(base: Price, system: PvSystem, *, includes_ground: bool) -> Price:
    if all(array.is_on_roof and array.tracking == "fixed" for array in system.arrays):
        return base
    arrays = tuple((a.mounting, a.tracking, a.size_kw / system.size_kw) for a in system.arrays)
    return PriceWithPremiums(base=base, arrays=arrays, includes_ground=includes_ground)
