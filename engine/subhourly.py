"""Sub-hourly correction: the export that hourly averaging hides.

Load and irradiance vary within an hour, so hourly means overstate self-consumption. Wimmer (2015),
section 5.2.4.2, found the error largest where yearly generation is 0.3 to 0.7 of use, and falling
away on both sides. That curve is not printed. This one has its shape, with constants set from the
meter records that docs/method/load.md lists.
"""

import math

from numba import njit

from engine.checks import Floats, InputError, check_range

_PEAK_RATIO = 0.4
_LOG_WIDTH = 1.2
_HOUSE_PEAK_FRACTION = 0.10
_BUILDING_PEAK_FRACTION = 0.02
_SHARE_LEFT_BY_STEP_MINUTES = {60: 1.0, 30: 0.65, 15: 0.3}
# Assumptions: the ratios of a step's mean generation to its mean load at which the correction
# starts to apply, and applies in full. A house's load falls to almost nothing between uses.
_HOUSE_REACH = (0.05, 0.15)
_BUILDING_REACH = (0.4, 0.8)


def hidden_export_fraction(
    generation_ratio: float, *, step_minutes: int = 60, house: bool = False
) -> float:
    """Return the share of the computed self-consumption that is really exported.

    `generation_ratio` is yearly generation over yearly use. `step_minutes` is the step that the
    load was measured at: 60 for a modelled shape, whatever calendar it lies on. A `house` is one
    dwelling, whose few appliances make its load far more uneven than a larger building's.
    """
    check_range("Yearly generation over yearly use", generation_ratio, 0, math.inf)
    if step_minutes not in _SHARE_LEFT_BY_STEP_MINUTES:
        raise InputError(f"The load's step must be 15, 30 or 60 minutes, not {step_minutes}.")
    if generation_ratio == 0:
        return 0.0
    peak = _HOUSE_PEAK_FRACTION if house else _BUILDING_PEAK_FRACTION
    distance = math.log(generation_ratio / _PEAK_RATIO) / _LOG_WIDTH
    return peak * _SHARE_LEFT_BY_STEP_MINUTES[step_minutes] * math.exp(-(distance**2) / 2)


def share_within_reach(load_kwh: Floats, generation_kwh: Floats, *, house: bool = False) -> float:
    """Return the share of self-consumption in steps where generation is close to the load.

    Only those steps can hide export, so `hidden_export_fraction` applies to that share alone.
    """
    if len(load_kwh) != len(generation_kwh):
        raise InputError("The load and the generation must cover the same steps.")
    low, high = _HOUSE_REACH if house else _BUILDING_REACH
    return _share_within(load_kwh, generation_kwh, low, high)


@njit(cache=True, error_model="numpy", fastmath={"reassoc"})
def _share_within(load_kwh: Floats, generation_kwh: Floats, low: float, high: float) -> float:
    near_kwh = all_kwh = 0.0
    for step in range(len(load_kwh)):
        used = max(min(generation_kwh[step], load_kwh[step]), 0.0)
        covered = used / load_kwh[step] if used > 0 else 0.0
        near_kwh += used * min(max((covered - low) / (high - low), 0.0), 1.0)
        all_kwh += used
    return near_kwh / all_kwh if all_kwh else 0.0
