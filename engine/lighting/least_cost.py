"""Finding the least-cost kit in a catalogue that meets a loss-of-supply target."""

import math
from bisect import bisect_left
from functools import cache

import numpy as np

from engine.checks import check_fraction
from engine.lighting.parts import BatteryUnit, Kit, Module, Shop, whole_units
from engine.lighting.reliability import OffGrid

# The search ends at an array that makes this many times the year's use, and at a bank that is
# rated for this many of the longest nights.
MAX_OUTPUT_MULTIPLE = 30
MAX_NIGHTS = 20
MAX_MODULES = 100_000


def max_modules(site: OffGrid, module: Module) -> int:
    module_kwh = float(site.kwh_per_kw.sum()) * module.power_w / 1000
    wanted_kwh = MAX_OUTPUT_MULTIPLE * float(site.lamps.kwh.sum())
    return min(whole_units(wanted_kwh / max(module_kwh, 1e-9)), MAX_MODULES)


def max_strings(site: OffGrid, battery: BatteryUnit) -> int:
    night_ah = float(site.lamps.nightly_kwh_by_month.max()) * 1000 / site.voltage_v
    return whole_units(MAX_NIGHTS * night_ah / battery.capacity_ah)


class Search:
    """An exact search, relying on loss of supply never rising with array or bank size.

    Simulations are cached, so further targets are faster than the first.
    """

    def __init__(self, site: OffGrid, shop: Shop) -> None:
        self.site, self.shop = site, shop
        self._arrays = self._pareto_arrays()
        self._loss = cache(self._simulate)

    def _pareto_arrays(self) -> list[tuple[Module, int, float]]:
        """Return the Pareto-optimal arrays by size and cost, with their costs, smallest first."""
        modules = self.shop.usable_modules
        counts = [np.arange(1, max_modules(self.site, each) + 1) for each in modules]
        kind = np.repeat(np.arange(len(modules)), [len(each) for each in counts])
        count = np.concatenate(counts)
        prices = np.concatenate(list(map(self.shop.array_price, modules, counts)))
        watts = count * np.array([each.power_w for each in modules])[kind]
        order = np.lexsort((-watts, prices))
        larger = np.diff(np.maximum.accumulate(watts[order]), prepend=0) > 0
        markup = 1 + self.shop.markup_fraction
        return [(modules[kind[i]], int(count[i]), prices[i] * markup) for i in order[larger]]

    def _simulate(self, array: int, battery: BatteryUnit, strings: int) -> float:
        module, count, _ = self._arrays[array]
        size_kw = count * module.power_w / 1000
        return self.site.weakest(size_kw, battery, strings).loss_of_supply_fraction

    def cheapest(self, target_fraction: float) -> Kit | None:
        """Return the kit of least life cost whose loss of supply never exceeds the target."""
        check_fraction("The tolerated loss of supply", target_fraction, 0, 0.5)
        best, best_cost = None, math.inf
        for battery in self.shop.usable_batteries:
            # Branch and bound on ranges of strings, each with bounds on its smallest feasible
            # array.
            spans = [(1, max_strings(self.site, battery), 0, len(self._arrays))]
            while spans:
                fewest, most, low, high = spans.pop()
                if fewest > most or low == len(self._arrays):
                    continue
                if self.shop.bank_life_cost(battery, fewest) + self._arrays[low][2] >= best_cost:
                    continue
                strings = (fewest + most) // 2
                array = self._smallest_array(battery, strings, target_fraction, low, high)
                if array < len(self._arrays):
                    module, count, array_cost = self._arrays[array]
                    cost = array_cost + self.shop.bank_life_cost(battery, strings)
                    if cost < best_cost:
                        best = Kit(module=module, modules=count, battery=battery, strings=strings)
                        best_cost = cost
                spans += [(strings + 1, most, low, array), (fewest, strings - 1, array, high)]
        return best

    def _smallest_array(
        self, battery: BatteryUnit, strings: int, target_fraction: float, low: int, high: int
    ) -> int:
        def suffices(array: int) -> bool:
            return self._loss(array, battery, strings) <= target_fraction

        return bisect_left(range(len(self._arrays)), True, low, high, key=suffices)
