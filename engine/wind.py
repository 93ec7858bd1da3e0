"""A wind turbine's output, from its power curve and the wind at its hub."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range

STANDARD_AIR_KG_M3 = 1.225
OPEN_LAND_SHEAR = 1 / 7
RAYLEIGH_SHAPE = 2.0
# Near the year's length over the golden ratio, and coprime with it.
_STRIDE_HOURS = 5413


@dataclass(frozen=True, slots=True, kw_only=True)
class CurvePoint:
    """What one turbine gives at one wind speed, in standard air."""

    speed_m_s: float
    power_kw: float

    def __post_init__(self) -> None:
        check_range("A power curve's wind speed in m/s", self.speed_m_s, 0, 60)
        check_range("A power curve's power in kW", self.power_kw, 0, 1e5)


def check_power_curve(curve: Sequence[CurvePoint]) -> None:
    if len(curve) < 3 or not any(point.power_kw for point in curve):
        raise InputError("A power curve needs at least three points, from cut-in to cut-out.")
    for low, high in pairwise(curve):
        if high.speed_m_s <= low.speed_m_s:
            raise InputError(
                f"The power curve has {high.speed_m_s:g} m/s after {low.speed_m_s:g} m/s. "
                "Enter each speed once, the lowest first."
            )


def scattered_quantiles() -> Floats:
    """Return a quantile for each hour of a year, spread evenly over seasons and hours of day."""
    places = np.arange(TYPICAL_YEAR_HOURS) * _STRIDE_HOURS % TYPICAL_YEAR_HOURS
    return (places + 0.5) / TYPICAL_YEAR_HOURS


def weibull_speeds_m_s(mean_m_s: float, shape: float = RAYLEIGH_SHAPE) -> Floats:
    """Return a year of hourly speeds with this distribution, and no daily or seasonal pattern."""
    check_range("The mean wind speed in m/s", mean_m_s, 0.1, 30)
    check_range("The Weibull shape", shape, 1, 10)
    scale_m_s = mean_m_s / math.gamma(1 + 1 / shape)
    return scale_m_s * (-np.log1p(-scattered_quantiles())) ** (1 / shape)


def shear_factor(*, from_height_m: float, to_height_m: float, exponent: float) -> float:
    """Return the wind at one height as a multiple of that at another, by the power law."""
    for height_m in (from_height_m, to_height_m):
        check_range("A height in metres", height_m, 1, 500)
    check_range("The shear exponent", exponent, 0, 1)
    return (to_height_m / from_height_m) ** exponent


def turbine_kw(
    curve: Sequence[CurvePoint], speed_m_s: Floats, air_kg_m3: float = STANDARD_AIR_KG_M3
) -> Floats:
    """Return one turbine's power before losses. It is zero outside the curve's speeds.

    Thinner air acts as a slower wind, by the cube root of its density (IEC 61400-12-1, for
    pitch-regulated turbines). The cut-out goes by the true speed.
    """
    check_power_curve(curve)
    check_range("The air's density in kg/m3", air_kg_m3, 0.6, 1.6)
    speeds, powers = [each.speed_m_s for each in curve], [each.power_kw for each in curve]
    adjusted_m_s = speed_m_s * (air_kg_m3 / STANDARD_AIR_KG_M3) ** (1 / 3)
    return np.interp(adjusted_m_s, speeds, powers, left=0.0) * (speed_m_s <= speeds[-1])
