"""Synthesising an hourly weather year from twelve monthly means."""

from calendar import month_name
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pvlib import atmosphere, clearsky, irradiance
from scipy.optimize import brentq

from engine.calendar import TYPICAL_MONTH_DAYS, TYPICAL_YEAR_HOURS, Integers
from engine.checks import Floats, InputError, check_range
from engine.smoothing import exponential_filter
from engine.sun import (
    TYPICAL_MONTH,
    hourly_sun_angles,
    sun_angles,
    typical_monthly_sum,
    typical_times,
)
from engine.weather import Weather

_HOURS = np.arange(TYPICAL_YEAR_HOURS, dtype=np.float64)
_MONTH_HOURS = np.array(TYPICAL_MONTH_DAYS) * 24.0

# The clearness index is global horizontal over extraterrestrial irradiation.
_MONTH_CLEARNESS_LIMITS = (0.08, 0.85)
_MIN_DAILY_CLEARNESS = 0.05
_MAX_HOURLY_CLEARNESS = 0.9
# Lets a month at the edge of the polar night hold the little light that stations record.
_TWILIGHT_W_M2 = 10.0

# The TAG model's mean value.
_HOUR_TO_HOUR_CLEARNESS_CORRELATION = 0.38

# Assumptions, typical of mid-latitude stations.
_LINKE_TURBIDITY = 3.0
_DAY_TO_DAY_CLEARNESS_CORRELATION = 0.3
_DAY_TO_DAY_TEMPERATURE_CORRELATION = 0.7
_DAILY_TEMPERATURE_SPREAD_K = 2.5


@dataclass(frozen=True, slots=True, kw_only=True)
class MonthlyClimate:
    """A place's monthly totals of global horizontal irradiation and mean temperatures."""

    latitude: float
    longitude: float
    elevation_m: float
    utc_offset_hours: float
    ghi_kwh_m2: tuple[float, ...]
    air_temperature_c: tuple[float, ...]
    wind_speed_m_s: float
    name: str = "Monthly means"

    def __post_init__(self) -> None:
        check_range("The climate's latitude", self.latitude, -90, 90)
        check_range("The climate's longitude", self.longitude, -180, 180)
        check_range("The climate's elevation in metres", self.elevation_m, -500, 9000)
        check_range("The climate's offset from UTC in hours", self.utc_offset_hours, -12, 14)
        check_range("The mean wind speed in m/s", self.wind_speed_m_s, 0, 30)
        if self.utc_offset_hours != 0 and abs(_solar_lead_hours(self)) > 4:
            raise InputError(
                f"A clock {self.utc_offset_hours:+g} hours from UTC does not suit longitude "
                f"{self.longitude:g}. Both are negative west of Greenwich."
            )
        for name, values in (
            ("irradiation", self.ghi_kwh_m2),
            ("temperature", self.air_temperature_c),
        ):
            if len(values) != 12:
                raise InputError(f"The monthly {name} needs 12 values, not {len(values)}.")
        extraterrestrial = typical_monthly_sum(
            _extraterrestrial_w_m2(self.latitude, self.longitude, self.utc_offset_hours)
        )
        low, high = _MONTH_CLEARNESS_LIMITS
        for month, extraterrestrial_kwh_m2 in enumerate(extraterrestrial / 1000):
            check_range(
                f"{month_name[month + 1]}'s irradiation at latitude {self.latitude:g}",
                self.ghi_kwh_m2[month],
                np.floor(low * extraterrestrial_kwh_m2),
                np.floor(high * extraterrestrial_kwh_m2 * 10) / 10,
                "Enter the month's total in kWh/m2, January first, and check the latitude's sign.",
            )
            check_range(
                f"{month_name[month + 1]}'s mean temperature",
                self.air_temperature_c[month],
                -70,
                45,
                "Enter degrees Celsius.",
            )


def monthly_climate(weather: Weather) -> MonthlyClimate:
    """Return the monthly means of an hourly year."""
    temperatures = typical_monthly_sum(weather.air_temperature_c) / _MONTH_HOURS
    return MonthlyClimate(
        name=weather.name,
        latitude=weather.latitude,
        longitude=weather.longitude,
        elevation_m=weather.elevation_m,
        utc_offset_hours=weather.utc_offset_hours,
        ghi_kwh_m2=tuple((typical_monthly_sum(weather.ghi_w_m2) / 1000).tolist()),
        air_temperature_c=tuple(temperatures.tolist()),
        wind_speed_m_s=float(weather.wind_speed_m_s.mean()),
    )


def synthesise_weather(climate: MonthlyClimate, seed: int = 0) -> Weather:
    """Return a year with the climate's monthly means; the same seed gives the same year.

    Days follow the clearness distribution of Bendt, Collares-Pereira and Rabl (1981), hours the
    clear sky of Ineichen and Perez (2002) with the scatter of Aguiar and Collares-Pereira's TAG
    model (1992), and direct light the DIRINT model of Perez and others (1992). Wind is constant.
    """
    check_range("The weather's seed", seed, 0, 2**63)
    random = np.random.default_rng(seed)
    site = climate.latitude, climate.longitude, climate.utc_offset_hours
    extraterrestrial = _extraterrestrial_w_m2(*site)
    zenith, _ = hourly_sun_angles(*site)
    # Days run from solar midnight, whatever clock the year keeps.
    solar_hours = _HOURS + 0.5 + _solar_lead_hours(climate)
    day = (solar_hours // 24).astype(np.int64) % 365

    month_wh_m2 = np.array(climate.ghi_kwh_m2) * 1000
    daily = _daily_clearness(
        month_wh_m2 / np.maximum(typical_monthly_sum(extraterrestrial), 1e-9), random
    )
    ceiling = extraterrestrial * _MAX_HOURLY_CLEARNESS
    ghi = extraterrestrial * _hourly_clearness(
        daily, day, extraterrestrial, zenith, climate.elevation_m, random
    )
    ghi = _meet_totals(ghi, day, daily * np.bincount(day, weights=extraterrestrial), ceiling)
    ghi = _meet_totals(ghi, TYPICAL_MONTH, month_wh_m2, ceiling)

    times = typical_times(_HOURS + 0.5, climate.utc_offset_hours)
    dni = irradiance.dirint(ghi, zenith, times, pressure=atmosphere.alt2pres(climate.elevation_m))
    cos_zenith = np.maximum(np.cos(np.radians(zenith)), 1e-9)
    dni = np.clip(np.nan_to_num(np.asarray(dni)), 0, np.minimum(ghi / cos_zenith, 1200))
    return Weather(
        name=climate.name,
        latitude=climate.latitude,
        longitude=climate.longitude,
        elevation_m=climate.elevation_m,
        utc_offset_hours=climate.utc_offset_hours,
        ghi_w_m2=ghi,
        dni_w_m2=dni,
        dhi_w_m2=np.clip(ghi - dni * cos_zenith, 0, 1200),
        air_temperature_c=_air_temperature_c(climate, ghi, day, solar_hours, random),
        wind_speed_m_s=np.full(TYPICAL_YEAR_HOURS, float(climate.wind_speed_m_s)),
    )


def _solar_lead_hours(climate: MonthlyClimate) -> float:
    return (climate.longitude / 15 - climate.utc_offset_hours + 12) % 24 - 12


@lru_cache(maxsize=32)
def _extraterrestrial_w_m2(latitude: float, longitude: float, utc_offset_hours: float) -> Floats:
    """Return each hour's mean extraterrestrial irradiance on a level plane, plus twilight."""
    edges = typical_times(np.arange(TYPICAL_YEAR_HOURS + 1.0), utc_offset_hours)
    zenith, _ = sun_angles(edges, latitude, longitude)
    samples = np.linspace(zenith[:-1], zenith[1:], 13)[1::2]
    height = np.maximum(np.cos(np.radians(samples)), 0).mean(axis=0)
    twilight = np.clip((96 - samples) / 6, 0, 1).mean(axis=0) * _TWILIGHT_W_M2
    return np.maximum(height * irradiance.get_extra_radiation(_HOURS // 24 + 1), twilight)


def _correlated_noise(count: int, correlation: float, random: np.random.Generator) -> Floats:
    """Return a first-order autoregressive series of unit variance."""
    return exponential_filter(np.sqrt(1 - correlation**2) * random.normal(size=count), correlation)


def _daily_clearness(monthly: Floats, random: np.random.Generator) -> Floats:
    """Return each day's clearness index: the month's quantiles, in an autocorrelated order."""
    spells = _correlated_noise(365, _DAY_TO_DAY_CLEARNESS_CORRELATION, random)
    daily = np.empty(365)
    for month, mean in enumerate(monthly):
        days = np.flatnonzero(TYPICAL_MONTH[::24] == month)
        daily[days[np.argsort(spells[days])]] = _clearness_quantiles(mean, days.size)
    return daily


def _clearness_quantiles(mean: float, count: int) -> Floats:
    """Return evenly spaced quantiles of Bendt's truncated exponential distribution, ascending."""
    if mean < _MONTH_CLEARNESS_LIMITS[0]:
        return np.full(count, mean)
    # The clearest day is that of Hollands and Huget (1983), kept above the mean in deserts.
    clearest = max(0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, mean + 0.04)
    span = clearest - _MIN_DAILY_CLEARNESS
    probability = (np.arange(count) + 0.5) / count

    def quantiles(steepness: float) -> Floats:
        steepness = steepness or 1e-9
        share = np.log1p(probability * np.expm1(steepness)) / steepness
        return _MIN_DAILY_CLEARNESS + span * share

    return quantiles(brentq(lambda steepness: quantiles(steepness).mean() - mean, -200, 201))


def _hourly_clearness(
    daily: Floats,
    day: Integers,
    extraterrestrial_w_m2: Floats,
    zenith_deg: Floats,
    elevation_m: float,
    random: np.random.Generator,
) -> Floats:
    """Scale the clear-sky profile to each day's clearness index, and add the TAG model's noise."""
    zenith_deg = np.minimum(zenith_deg, 86)  # Lower still, the clear-sky model loses all light.
    height = np.cos(np.radians(zenith_deg))
    air_mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith_deg), atmosphere.alt2pres(elevation_m)
    )
    profile = clearsky.ineichen(zenith_deg, air_mass, _LINKE_TURBIDITY, dni_extra=1)["ghi"] / height
    day_profile = np.bincount(day, weights=profile * extraterrestrial_w_m2)
    profile *= (np.bincount(day, weights=extraterrestrial_w_m2) / np.maximum(day_profile, 1e-9))[
        day
    ]
    mean = daily[day]
    spread = 0.14 * np.exp(
        -20 * (mean - 0.35) ** 2 + (3 * (mean - 0.45) ** 2 + 16 * mean**5) * (1 - height)
    )
    noise = _correlated_noise(TYPICAL_YEAR_HOURS, _HOUR_TO_HOUR_CLEARNESS_CORRELATION, random)
    clearness = profile * mean + np.minimum(spread, 0.2) * noise
    return np.clip(clearness, 0.02, _MAX_HOURLY_CLEARNESS)


def _meet_totals(values: Floats, period: Integers, totals: Floats, ceiling: Floats) -> Floats:
    """Scale each period to its total, passing what exceeds the ceiling to its other hours."""
    for _ in range(50):
        sums = np.maximum(np.bincount(period, weights=values), 1e-12)
        values = np.minimum(values * (totals / sums)[period], ceiling)
    return values


def _air_temperature_c(
    climate: MonthlyClimate,
    ghi_w_m2: Floats,
    day: Integers,
    solar_hours: Floats,
    random: np.random.Generator,
) -> Floats:
    """Add warm and cold spells and a daily swing, wider on sunny days, to the monthly means."""
    spells = _DAILY_TEMPERATURE_SPREAD_K * _correlated_noise(
        365, _DAY_TO_DAY_TEMPERATURE_CORRELATION, random
    )
    range_k = 3 + 1.5 * np.bincount(day, weights=ghi_w_m2) / 1000
    noons = np.arange(365) * 24 + 12
    # The mean daily course of Erbs, Klein and Beckman (1983), for a range of one.
    angle = 2 * np.pi * (solar_hours - 1) / 24
    profile = (
        0.4632 * np.cos(angle - 3.805)
        + 0.0984 * np.cos(2 * angle - 0.360)
        + 0.0168 * np.cos(3 * angle - 0.822)
        + 0.0138 * np.cos(4 * angle - 3.513)
    )
    temperature = np.interp(solar_hours, noons, spells) + profile * np.interp(
        solar_hours, noons, range_k
    )
    middles = np.cumsum(_MONTH_HOURS) - _MONTH_HOURS / 2
    for _ in range(30):  # Smooth corrections, so that no month starts with a jump.
        residual = climate.air_temperature_c - typical_monthly_sum(temperature) / _MONTH_HOURS
        temperature += np.interp(_HOURS, middles, residual, period=TYPICAL_YEAR_HOURS)
    return np.clip(temperature, -90, 65)
