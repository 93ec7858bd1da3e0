"""Worst-month sizing: an array for the darkest month, and a battery for days of autonomy.

Reference: Kiza (2012), on PV-powered stand-alone LED lighting in Bosnia and Herzegovina.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.calendar import TYPICAL_MONTH_DAYS
from engine.checks import Floats, InputError, check_range
from engine.lighting.parts import BatteryUnit, Kit, Module, Shop, whole_units
from engine.lighting.reliability import OffGrid
from engine.sun import typical_monthly_sum

MIN_KWH_PER_KW_DAY = 0.02


@dataclass(frozen=True, kw_only=True, eq=False)
class WorstMonth:
    """The sizing rule. `segments_of_m` is a strip's length; each module feeds whole metres."""

    site: OffGrid
    autonomy_days: float
    segments_of_m: float | None = None

    def __post_init__(self) -> None:
        check_range("The days of autonomy", self.autonomy_days, 0.1, 30)

    @property
    def _kw_by_month(self) -> Floats:
        daily = typical_monthly_sum(self.site.kwh_per_kw) / np.array(TYPICAL_MONTH_DAYS)
        return self.site.lamps.nightly_kwh_by_month / np.maximum(daily, 1e-12)

    @property
    def month(self) -> int:
        """The month that needs the largest array; January is 0."""
        return int(self._kw_by_month.argmax())

    @property
    def has_sun(self) -> bool:
        needed_kw = self._kw_by_month.max()
        return bool(needed_kw * MIN_KWH_PER_KW_DAY <= self.site.lamps.nightly_kwh_by_month.max())

    def array_w(self, battery: BatteryUnit) -> float:
        if not self.has_sun:
            raise InputError(
                "The array gets next to no sun in its poorest month, so the rule gives no size. "
                "Check its direction and shading, or enter the number of modules."
            )
        return float(self._kw_by_month.max()) * 1000 / battery.efficiency_fraction

    def bank_ah(self, battery: BatteryUnit) -> float:
        needed_wh = float(self.site.lamps.nightly_kwh_by_month.max()) * 1000 * self.autonomy_days
        usable = battery.depth_of_discharge_fraction * battery.efficiency_fraction
        return needed_wh / (usable * self.site.winter_fraction * self.site.voltage_v)

    def modules(self, module: Module, array_w: float) -> int:
        length_m = self.segments_of_m
        if length_m and (metres := math.floor(module.power_w * length_m / array_w)):
            return whole_units(length_m / metres)
        return whole_units(array_w / module.power_w)

    def kit(self, shop: Shop, *, modules: int | None = None, strings: int | None = None) -> Kit:
        """Return the cheapest kit that obeys the rule. A count that is given replaces the rule."""
        kits = []
        for battery in shop.usable_batteries:
            array_w = 0.0 if modules else self.array_w(battery)
            count = strings or whole_units(self.bank_ah(battery) / battery.capacity_ah)
            kits += [
                Kit(
                    module=module,
                    modules=modules or self.modules(module, array_w),
                    battery=battery,
                    strings=count,
                )
                for module in shop.usable_modules
            ]
        return min(kits, key=shop.life_cost)
