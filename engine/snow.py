"""The share of a PV array's output that snow takes, hour by hour."""

import math
from functools import lru_cache
from typing import Literal

import numpy as np
from numba import njit

from engine.checks import Floats
from engine.weather import Weather

SnowBasis = Literal["depth", "snowfall", "temperature"]

# Marion and others (2013), Solar Energy 97, with the thresholds of Ryberg and Freeman (2017).
_COVERING_CM = 1.0
_SLIDING_W_M2_PER_K = 80.0
_SLIDE_PER_HOUR = 0.197
# Assumptions: two strings up the slope, and a degree-day above freezing melts 1 cm of snow.
_STRINGS = 2
_MELT_CM_PER_K_HOUR = 1 / 24

# Without records, level modules are clear in a month that averages the first temperature and
# always covered at the second. docs/validation/yields.md says how these were chosen.
_CLEAR_C, _COVERED_C = 0.0, -6.0
_MONTH_DAYS = 31


def snow_basis(weather: Weather) -> SnowBasis:
    """Return the best evidence of snow that the weather holds."""
    if weather.snow_depth_cm is not None:
        return "depth"
    return "temperature" if weather.snowfall_cm is None else "snowfall"


def has_snow(weather: Weather) -> bool:
    """Whether snow can cover modules in any hour of this weather."""
    return bool(_exposure(weather)[0].any())


def snow_loss_fraction(weather: Weather, poa_w_m2: Floats, tilt_deg: Floats) -> Floats:
    """Return the loss in each of 8,760 hours, given each hour's plane-of-array light and tilt.

    With depth or snowfall, this is the sliding model of Marion and others (2013), as in SAM.
    Otherwise it is an expected loss, which grows with the cold and falls with the square of the
    tilt's cosine, as in the model of Townsend and Powers (2011).
    """
    covers, lies = _exposure(weather)
    if snow_basis(weather) == "temperature":
        return covers * np.cos(np.radians(tilt_deg)) ** 2
    return _sliding_loss(covers, lies, poa_w_m2, weather.air_temperature_c, tilt_deg)


@lru_cache(maxsize=32)
def _exposure(weather: Weather) -> tuple[Floats, Floats]:
    """Return the share of level modules that each hour covers, and the depth on the ground."""
    if (depth_cm := weather.snow_depth_cm) is not None:
        return (np.diff(depth_cm, prepend=0) >= _COVERING_CM - 1e-9).astype(np.float64), depth_cm
    if weather.snowfall_cm is not None:
        return _settle(weather.snowfall_cm, weather.air_temperature_c)
    daily_c = np.pad(
        weather.air_temperature_c.reshape(-1, 24).mean(axis=1), _MONTH_DAYS // 2, "wrap"
    )
    monthly_c = np.convolve(daily_c, np.full(_MONTH_DAYS, 1 / _MONTH_DAYS), "valid")
    covered = np.repeat(np.interp(monthly_c, (_COVERED_C, _CLEAR_C), (1.0, 0.0)), 24)
    return covered, np.zeros_like(covered)


def _settle(snowfall_cm: Floats, air_c: Floats) -> tuple[Floats, Floats]:
    """A fall covers the modules once its unbroken hours add up to enough, however light each is."""
    covers, depth_cm = np.zeros(len(air_c)), np.zeros(len(air_c))
    fall_cm = lying_cm = 0.0
    for hour, (new_cm, warmth_c) in enumerate(zip(snowfall_cm, air_c.clip(0), strict=True)):
        fall_cm = fall_cm + new_cm if new_cm else 0.0
        lying_cm = max(lying_cm + new_cm - warmth_c * _MELT_CM_PER_K_HOUR, 0.0)
        covers[hour], depth_cm[hour] = fall_cm >= _COVERING_CM, lying_cm
    return covers, depth_cm


@njit(cache=True)
def _sliding_loss(
    covers: Floats, depth_cm: Floats, poa_w_m2: Floats, air_c: Floats, tilt_deg: Floats
) -> Floats:
    lost, covered = np.zeros(len(covers)), 0.0
    for hour in range(len(covers)):
        if depth_cm[hour] < _COVERING_CM:
            covered = 0.0
        elif covers[hour]:
            covered = 1.0
        elif covered and air_c[hour] + poa_w_m2[hour] / _SLIDING_W_M2_PER_K > 0:
            covered = max(covered - _SLIDE_PER_HOUR * math.sin(math.radians(tilt_deg[hour])), 0.0)
        lost[hour] = math.ceil(covered * _STRINGS) / _STRINGS  # Any snow stops a whole string.
    return lost
