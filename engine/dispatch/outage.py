"""How long a battery and its array can supply a critical load during a grid outage."""

import numpy as np
from numba import njit

from engine.checks import Floats, check_range, check_series
from engine.storage import Storage

LONGEST_OUTAGE_HOURS = 14 * 24


def outage_hours(
    storage: Storage,
    *,
    stored_kwh: Floats,
    generation_kwh: Floats,
    critical_load_kw: float,
    steps_per_hour: int = 1,
    age_years: float = 0,
) -> Floats:
    """Return the hours for which a constant load is met, for an outage starting at each hour.

    `stored_kwh` is the usable energy at the end of each step. Generation goes on serving the load
    and charging the battery. Counting stops at `LONGEST_OUTAGE_HOURS`.
    """
    check_range("The critical load in kW", critical_load_kw, 0.001, 1e7)
    check_series("The stored energy in kWh", stored_kwh, len(generation_kwh))
    steps = _steps_survived(
        critical_load_kw / steps_per_hour - np.maximum(generation_kwh, 0.0),
        np.roll(stored_kwh, 1),
        steps_per_hour,
        storage.power_kw / steps_per_hour,
        float(storage.usable_kwh(age_years)),
        storage.one_way_efficiency_fraction,
    )
    return steps / steps_per_hour


@njit(cache=True)
def _steps_survived(
    net: Floats, opening: Floats, stride: int, limit: float, usable: float, efficiency: float
) -> Floats:
    carried = np.zeros(len(net) // stride)
    for outage in range(len(carried)):
        level = opening[outage * stride]
        for passed in range(LONGEST_OUTAGE_HOURS * stride):
            shortfall = net[(outage * stride + passed) % len(net)]
            if shortfall > limit:
                break
            if shortfall > level * efficiency:
                carried[outage] += level * efficiency / shortfall
                break
            change = (
                -shortfall / efficiency if shortfall > 0 else min(-shortfall, limit) * efficiency
            )
            level = min(max(level + change, 0.0), usable)
            carried[outage] += 1
    return carried
