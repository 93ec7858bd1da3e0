"""Checks a weather file's clock and place against the sun."""

import numpy as np
from pvlib import solarposition

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats

_HOURS = np.arange(TYPICAL_YEAR_HOURS)
DAY_OF_YEAR = _HOURS // 24 + 1
_DECLINATION = solarposition.declination_spencer71(DAY_OF_YEAR)
_SOLAR_HOURS = _HOURS % 24 + solarposition.equation_of_time_spencer71(DAY_OF_YEAR) / 60


def cos_zenith(latitude: float, longitude: float, lead_hours: float) -> Floats:
    """Return the cosine of the zenith for each hour, starting `lead_hours` after 00:00 UTC."""
    hour_angle = np.radians((_SOLAR_HOURS + lead_hours - 12) * 15 + longitude)
    north = np.radians(latitude)
    height = np.sin(north) * np.sin(_DECLINATION)
    height += np.cos(north) * np.cos(_DECLINATION) * np.cos(hour_angle)
    return np.asarray(height, dtype=np.float64)


def closure_error(ghi: Floats, dni: Floats, dhi: Floats, sun_height: Floats) -> float:
    """Return how far direct plus diffuse is from global irradiance, as a share of global."""
    return float(np.nansum(abs(dni * sun_height.clip(0) + dhi - ghi)) / np.nansum(ghi))


def clock_error_hours(
    irradiance: dict[str, Floats], latitude: float, longitude: float, lead_hours: float
) -> float:
    """Return the hours to add to `lead_hours` for the irradiance to agree best with the sun.

    With all three components this is where they close, good to a few minutes. With fewer it
    centres the light on solar noon, which morning or afternoon cloud can move by half an hour.
    """
    light = np.nan_to_num(irradiance["ghi" if "ghi" in irradiance else "dni"])
    angle = np.radians((_SOLAR_HOURS + lead_hours - 12) * 15 + longitude)
    rough = -float(np.degrees(np.angle(light @ np.exp(1j * angle)))) / 15
    if len(irradiance) < 3:
        return rough
    shifts = round(rough) + np.arange(-30, 31) / 20
    errors = [
        closure_error(**irradiance, sun_height=cos_zenith(latitude, longitude, lead_hours + shift))
        for shift in shifts
    ]
    return float(shifts[np.argmin(errors)])
