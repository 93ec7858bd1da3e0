"""Solar position and sky components, cached for each site."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance, solarposition

from engine.calendar import TYPICAL_MONTH_DAYS, TYPICAL_YEAR_HOURS, Integers
from engine.checks import Floats
from engine.weather import Weather

# The month of each hour of a typical year; January is 0.
TYPICAL_MONTH: Integers = np.repeat(np.arange(12), np.array(TYPICAL_MONTH_DAYS) * 24)
_MONTH_STARTS = np.searchsorted(TYPICAL_MONTH, np.arange(12))

# Beyond this zenith the sky is isotropic, as in SAM, because Perez overstates twilight.
_PEREZ_LIMIT_DEG = 87.5

# Midway between leap years, so that the sun's path is the average one for each date.
_TYPICAL_START = pd.Timestamp("2022-01-01", tz="UTC")


def typical_monthly_sum(hourly: Floats) -> Floats:
    """Add up the 8,760 hours of a typical year by month, January first."""
    return np.add.reduceat(hourly, _MONTH_STARTS)


def typical_times(hours: Floats, utc_offset_hours: float) -> pd.DatetimeIndex:
    """Return the instants that lie `hours` into a typical year kept on the given clock."""
    seconds = np.round((hours - utc_offset_hours) * 3600).astype(np.int64)
    return _TYPICAL_START + pd.to_timedelta(seconds, unit="s")


def sun_angles(times: pd.DatetimeIndex, latitude: float, longitude: float) -> tuple[Floats, Floats]:
    """Return the sun's apparent zenith and compass azimuth in degrees."""
    position = solarposition.ephemeris(times, latitude, longitude)
    return position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy()


def sunlit_fraction(zenith_at_start: Floats, zenith_at_end: Floats) -> Floats:
    """Return the share of each interval, of an hour at most, that the sun is up."""
    highest = 90 - np.minimum(zenith_at_start, zenith_at_end)
    travel = np.maximum(np.abs(zenith_at_end - zenith_at_start), 1e-9)
    return np.clip(highest / travel, 0, 1)


def hourly_sun_angles(
    latitude: float, longitude: float, utc_offset_hours: float
) -> tuple[Floats, Floats]:
    """Return zenith and azimuth at the middle of the sunlit part of each typical hour.

    At the middle of the whole hour the sun may be below the horizon although light was recorded.
    """
    edges = np.arange(TYPICAL_YEAR_HOURS + 1.0)
    zenith, _ = sun_angles(typical_times(edges, utc_offset_hours), latitude, longitude)
    sunlit = sunlit_fraction(zenith[:-1], zenith[1:])
    middle = np.where(zenith[1:] < zenith[:-1], 1 - sunlit / 2, sunlit / 2)
    hours = edges[:-1] + np.where(sunlit > 0, middle, 0.5)
    return sun_angles(typical_times(hours, utc_offset_hours), latitude, longitude)


def _unit_vector(zenith_deg: Floats, azimuth_deg: Floats) -> Floats:
    """Return the east, north and up parts of a direction, along the last axis."""
    zenith, azimuth = np.radians(zenith_deg), np.radians(azimuth_deg)
    level = np.sin(zenith)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.cos(zenith)], axis=-1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Daylight:
    """Solar position and irradiance for the daylight `hours` of the year.

    The Perez sky is stored as three components that any plane can weight by its own geometry:
    circumsolar (normal to the sun), isotropic (horizontal) and horizon brightening (vertical).
    """

    hours: Integers
    zenith_deg: Floats
    azimuth_deg: Floats
    direction: Floats
    ghi_w_m2: Floats
    dni_w_m2: Floats
    circumsolar_w_m2: Floats
    isotropic_w_m2: Floats
    horizon_w_m2: Floats
    air_temperature_c: Floats

    @cached_property
    def _month_starts(self) -> tuple[Integers, Integers]:
        return np.unique(TYPICAL_MONTH[self.hours], return_index=True)

    def monthly_sum(self, values: Floats) -> Floats:
        """Add up a value for each hour of light by month. A polar night's month has none."""
        (months, starts), sums = self._month_starts, np.zeros(12)
        sums[months] = np.add.reduceat(values, starts)
        return sums

    def whole_year(self, values: Floats) -> Floats:
        """Return 8,760 hours holding `values` by day and zero by night."""
        year = np.zeros(TYPICAL_YEAR_HOURS)
        year[self.hours] = values
        return year


@lru_cache(maxsize=32)
def daylight(weather: Weather) -> Daylight:
    """Return the simulation inputs that depend only on the weather."""
    hours = np.flatnonzero(weather.ghi_w_m2 + weather.dhi_w_m2 + weather.dni_w_m2)
    site = weather.latitude, weather.longitude
    if weather.sun_offset_hours == 0.5:
        zenith, azimuth = hourly_sun_angles(*site, weather.utc_offset_hours)
        zenith, azimuth = zenith[hours], azimuth[hours]
    else:
        instants = hours.astype(np.float64) + weather.sun_offset_hours
        times = typical_times(instants, weather.utc_offset_hours)
        zenith, azimuth = sun_angles(times, *site)
    beam = np.where(zenith < 90, weather.dni_w_m2[hours], 0.0)
    zenith = np.minimum(zenith, 90)
    # A plane at 45 degrees that turns with the sun sees all three parts of the sky at every hour.
    sky = irradiance.perez(
        45,
        azimuth,
        np.maximum(weather.dhi_w_m2[hours], 1e-9),  # Perez divides by it.
        beam,
        irradiance.get_extra_radiation(hours // 24 + 1),
        zenith,
        azimuth,
        atmosphere.get_relative_airmass(zenith),
        return_components=True,
    )
    is_isotropic = zenith > _PEREZ_LIMIT_DEG
    return Daylight(
        hours=hours,
        zenith_deg=zenith,
        azimuth_deg=azimuth,
        direction=_unit_vector(zenith, azimuth),
        ghi_w_m2=weather.ghi_w_m2[hours],
        dni_w_m2=beam,
        circumsolar_w_m2=np.where(
            is_isotropic, 0, sky["poa_circumsolar"] / np.cos(np.radians(zenith - 45))
        ),
        isotropic_w_m2=np.where(
            is_isotropic, weather.dhi_w_m2[hours], sky["poa_isotropic"] * 2 / (1 + np.sqrt(0.5))
        ),
        horizon_w_m2=np.where(is_isotropic, 0, sky["poa_horizon"] / np.sqrt(0.5)),
        air_temperature_c=weather.air_temperature_c[hours],
    )
