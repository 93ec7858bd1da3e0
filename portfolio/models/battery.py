"""A battery beside a PV project's array."""

from dataclasses import dataclass
from typing import Any

from engine.checks import check_fraction, check_range
from engine.dispatch import Choice
from engine.storage import Storage
from records.fields import MAX_MONEY

STRATEGY_NAMES: dict[str, str] = {
    "best": "Whichever gives the lowest bills",
    "self_consumption": "Self-consumption",
    "time_of_use": "Time-of-use prices",
    "peak_shaving": "Peak shaving",
}
DEFAULT_STORAGE: dict[str, Any] = {
    "round_trip_efficiency_fraction": 0.9,
    "depth_of_discharge_fraction": 0.8,
    "fade_fraction_per_year": 0.02,
    "life_years": 15,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Battery:
    """What is left empty is assumed. `cost` is installed, and adds to the price of the array."""

    power_kw: float
    capacity_kwh: float
    strategy: Choice = "best"
    charge_from_grid: bool = True
    round_trip_efficiency_fraction: float | None = None
    depth_of_discharge_fraction: float | None = None
    fade_fraction_per_year: float | None = None
    life_years: int | None = None
    cost: float | None = None
    replacement_cost: float | None = None
    maintenance_fraction: float | None = None
    critical_load_kw: float | None = None

    def __post_init__(self) -> None:
        check_range("The battery's power in kW", self.power_kw, 0.001, 1e7)
        check_range("The battery's capacity in kWh", self.capacity_kwh, 0.001, 1e8)
        self.storage()
        for name, amount in (("price", self.cost), ("replacement", self.replacement_cost)):
            if amount is not None:
                check_range(f"The battery's {name}", amount, 0, MAX_MONEY)
        if self.maintenance_fraction is not None:
            check_fraction("The battery's yearly upkeep", self.maintenance_fraction, 0, 0.2)
        if self.critical_load_kw is not None:
            check_range("The critical load in kW", self.critical_load_kw, 0.001, 1e7)

    def storage(self) -> Storage:
        entered = {name: v for name in DEFAULT_STORAGE if (v := getattr(self, name)) is not None}
        return Storage(
            power_kw=self.power_kw, capacity_kwh=self.capacity_kwh, **DEFAULT_STORAGE | entered
        )
