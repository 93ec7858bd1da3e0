"""A battery model, and self-consumption dispatch."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from engine.checks import Floats, check_fraction, check_range, check_series


@dataclass(frozen=True, slots=True, kw_only=True)
class Storage:
    """A battery of any chemistry.

    The power limits both charge and discharge at the terminals. The round trip's loss is shared
    evenly between them. Each year of age takes `fade_fraction_per_year` of the capacity when new.
    """

    power_kw: float
    capacity_kwh: float
    round_trip_efficiency_fraction: float
    depth_of_discharge_fraction: float
    fade_fraction_per_year: float
    life_years: int

    def __post_init__(self) -> None:
        check_range("The battery's power in kW", self.power_kw, 0, 1e7)
        check_range("The battery's capacity in kWh", self.capacity_kwh, 0, 1e8)
        check_fraction("The round-trip efficiency", self.round_trip_efficiency_fraction, 0.3)
        check_fraction("The depth of discharge", self.depth_of_discharge_fraction, 0.05)
        check_fraction("The battery's yearly fade", self.fade_fraction_per_year, 0, 0.2)
        check_range("The battery's life in years", self.life_years, 1, 100)
        check_range(
            "The share of capacity that fades over the battery's life",
            self.fade_fraction_per_year * self.life_years,
            0,
            1,
            "Lower the yearly fade or shorten the life.",
        )

    @property
    def one_way_efficiency_fraction(self) -> float:
        return float(self.round_trip_efficiency_fraction**0.5)

    def faded_capacity_kwh(self, age_years: float = 0) -> float:
        check_range("The battery's age in years", age_years, 0, self.life_years)
        return self.capacity_kwh * (1 - self.fade_fraction_per_year * age_years)

    def usable_kwh(self, age_years: float = 0) -> float:
        """Return what the cells hold between full and the deepest discharge allowed."""
        return self.faded_capacity_kwh(age_years) * self.depth_of_discharge_fraction


@dataclass(frozen=True, kw_only=True, eq=False)
class StorageFlows:
    """Energy in each step: generation + discharge + unmet = load + charge + spilled.

    On the grid, what is unmet is imported and what is spilled is exported. `stored_kwh` is the
    usable energy at the step's end, and the series begins with what it ends with.
    `state_of_charge_fraction` is the same as a share of the faded capacity, reserve included.
    """

    charge_kwh: Floats
    discharge_kwh: Floats
    stored_kwh: Floats
    state_of_charge_fraction: Floats
    unmet_kwh: Floats
    spilled_kwh: Floats


def self_consume(
    storage: Storage,
    load_kwh: Floats,
    generation_kwh: Floats,
    *,
    step_hours: float = 1.0,
    age_years: float = 0,
) -> StorageFlows:
    """Charge from every surplus and discharge into every shortfall, over a cyclic period.

    This minimises unmet load, so more generation, power or capacity never increases it.
    """
    check_range("The number of steps", len(load_kwh), 1, 1e8)
    check_series("The load in kWh", load_kwh, len(load_kwh))
    check_series("The generation in kWh", generation_kwh, len(load_kwh))
    check_range("The step in hours", step_hours, 1 / 3600, 24)
    net_kwh = np.asarray(load_kwh - generation_kwh, dtype=np.float64)
    stored_kwh = follow_surplus(
        net_kwh,
        float(storage.power_kw * step_hours),
        float(storage.usable_kwh(age_years)),
        storage.one_way_efficiency_fraction,
    )
    return storage_flows(storage, net_kwh, stored_kwh, age_years)


def storage_flows(
    storage: Storage, net_kwh: Floats, stored_kwh: Floats, age_years: float
) -> StorageFlows:
    """Return the flows that follow from what is stored and from the load less the generation."""
    efficiency = storage.one_way_efficiency_fraction
    change = stored_kwh - np.roll(stored_kwh, 1)
    charge, discharge = np.maximum(change, 0) / efficiency, np.maximum(-change, 0) * efficiency
    remainder = net_kwh + charge - discharge
    # Remove floating-point noise.
    remainder[np.abs(remainder) < 1e-12 * storage.capacity_kwh] = 0.0
    capacity = storage.faded_capacity_kwh(age_years)
    room = storage.usable_kwh(age_years) - stored_kwh
    return StorageFlows(
        charge_kwh=charge,
        discharge_kwh=discharge,
        stored_kwh=stored_kwh,
        state_of_charge_fraction=1 - room / capacity if capacity else np.zeros_like(room),
        unmet_kwh=np.maximum(remainder, 0),
        spilled_kwh=np.maximum(-remainder, 0),
    )


@njit(cache=True)
def follow_surplus(net: Floats, step_limit: float, usable: float, efficiency: float) -> Floats:
    """Return the stored energy after each step, in the cyclic steady state.

    A period maps its initial state to its final one by a shift and a clamp. So one pass from full
    (if there is a net surplus) or from empty (if not) ends in the steady state.
    """
    change = np.empty(len(net))
    for step in range(len(net)):
        wanted = min(max(-net[step], -step_limit), step_limit)
        change[step] = wanted * efficiency if wanted > 0 else wanted / efficiency
    stored = np.empty(len(net))
    level = usable if change.sum() > 0 else 0.0
    for _ in range(2):
        for step in range(len(net)):
            level = min(max(level + change[step], 0.0), usable)
            stored[step] = level
    return stored
