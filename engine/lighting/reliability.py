"""Hourly simulation of an off-grid kit, and its loss-of-supply probability."""

from dataclasses import dataclass

import numpy as np

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, check_fraction, check_range, check_series
from engine.lighting.lamps import LampYear
from engine.lighting.parts import BatteryUnit, Kit
from engine.storage import StorageFlows, self_consume


@dataclass(frozen=True, kw_only=True, eq=False)
class Service:
    """One simulated year of a kit."""

    lamps: LampYear
    flows: StorageFlows

    @property
    def served_kwh(self) -> Floats:
        return np.maximum(self.lamps.kwh - self.flows.unmet_kwh, 0)

    @property
    def dark_hours(self) -> Floats:
        """The part of each hour in which the lamps should be on but have no power."""
        load = self.lamps.kwh
        missed = np.divide(self.flows.unmet_kwh, load, out=np.zeros_like(load), where=load > 0)
        return np.minimum(missed, 1) * self.lamps.lit_hours

    @property
    def loss_of_supply_fraction(self) -> float:
        """The loss-of-supply probability: dark hours over the hours of light wanted."""
        return float(self.dark_hours.sum() / self.lamps.lit_hours.sum())

    @property
    def dark_nights(self) -> int:
        """The nights on which the lamps go out early, however briefly."""
        return int(self.lamps.by_night(self.dark_hours).any(axis=1).sum())


@dataclass(frozen=True, kw_only=True, eq=False)
class OffGrid:
    """An off-grid site: the lamps, and the hourly energy that 1 kW of new modules delivers.

    `output_by_year` holds the array's degradation factors. Battery capacity is derated to
    `winter_fraction` all year, because winter is when it runs out.
    """

    lamps: LampYear
    kwh_per_kw: Floats
    voltage_v: float
    winter_fraction: float
    output_by_year: tuple[float, ...] = (1.0,)

    def __post_init__(self) -> None:
        check_series("The array's hourly output", self.kwh_per_kw, TYPICAL_YEAR_HOURS)
        check_range("The system's voltage", self.voltage_v, 1, 1000)
        check_fraction("The battery's capacity in winter", self.winter_fraction, 0.1)

    def _run(self, size_kw: float, battery: BatteryUnit, strings: int, age: int) -> Service:
        rated_kwh = strings * battery.capacity_ah * self.voltage_v / 1000
        storage = battery.storage(rated_kwh * self.winter_fraction)
        flows = self_consume(storage, self.lamps.kwh, self.kwh_per_kw * size_kw, age_years=age)
        return Service(lamps=self.lamps, flows=flows)

    def year(self, kit: Kit, index: int) -> Service:
        """Simulate an operating year; the first is 0."""
        size_kw = kit.size_kw * self.output_by_year[index]
        return self._run(size_kw, kit.battery, kit.strings, index % kit.battery.life_years)

    def weakest(self, size_kw: float, battery: BatteryUnit, strings: int) -> Service:
        """Simulate the worst case: the most degraded array with the most faded battery."""
        age = min(battery.life_years, len(self.output_by_year)) - 1
        return self._run(size_kw * min(self.output_by_year), battery, strings, age)
