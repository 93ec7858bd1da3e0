"""From a file's readings to a checked year of weather."""

import math
from dataclasses import dataclass

import numpy as np
from pvlib.irradiance import erbs

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range
from engine.weather import MAX_SNOW_CM, Weather
from portfolio.readers.options import ReadOptions
from portfolio.readers.weather.sun_check import DAY_OF_YEAR, clock_error_hours, cos_zenith
from portfolio.readers.year_series import Times, fill_from_nearby_days, fold_into_year

MAX_MISSING_HOURS = TYPICAL_YEAR_HOURS // 20
MAX_DAYS_WITHOUT_SNOW_RECORD = 36
ASSUMED_WIND_M_S = 1.0  # As in the conditions that define a module's nominal temperature.

_IRRADIANCE = ("ghi", "dni", "dhi")
SNOW = ("snow_depth", "snowfall")
# Each quantity's wording, and the range outside which a value is a missing-value code.
_QUANTITIES = {
    "ghi": ("global irradiance", -50, 1600),
    "dni": ("direct irradiance", -50, 1500),
    "dhi": ("diffuse irradiance", -50, 1200),
    "temperature": ("air temperature", -90, 65),
    "wind": ("wind speed", 0, 90),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class WeatherFile:
    """A year of weather, the layout it came in, and what the reader had to assume."""

    weather: Weather
    format: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Readings:
    """A file's values in W/m2, °C, m/s, cm and cm an hour, keyed as `_QUANTITIES` and `SNOW`.

    Each value belongs to the hour that holds its time, and its sun stands `sun_delay_hours` later.
    """

    format: str
    place: str
    latitude: float
    longitude: float
    elevation_m: float
    utc_offset_hours: float
    times: Times
    sun_delay_hours: float
    values: dict[str, Floats]
    clock_is_stated: bool = True
    warnings: tuple[str, ...] = ()


def assemble(readings: Readings, name: str, options: ReadOptions) -> WeatherFile:
    """Fold the readings into hours, check them against the sun and fill short gaps."""
    check_range(f"The latitude in {name}", readings.latitude, -90, 90)
    check_range(f"The longitude in {name}", readings.longitude, -180, 180)
    check_range(f"The offset from UTC in {name}", readings.utc_offset_hours, -12, 14)
    check_range(f"The irradiance time offset in {name}", readings.sun_delay_hours, -1, 1)
    warnings = list(readings.warnings)
    hourly = _fold(readings, name, warnings)
    utc_offset, sun_offset = _settle_clock(readings, hourly, name, options, warnings)
    sun_height = cos_zenith(readings.latitude, readings.longitude, sun_offset - utc_offset)
    for key in hourly:
        if key in _IRRADIANCE:
            at_night = np.isnan(hourly[key]) & (sun_height < -0.13)
            hourly[key] = np.where(at_night, 0, hourly[key]).clip(0) + 0.0
        hourly[key] = _filled(hourly[key], _QUANTITIES[key][0], name, warnings)
    _complete_irradiance(hourly, sun_height, warnings)
    _check_sunshine(hourly["ghi"], sun_height, readings, name)
    if "wind" not in hourly:
        hourly["wind"] = np.full(TYPICAL_YEAR_HOURS, ASSUMED_WIND_M_S)
        warnings.append(f"The file has no wind speed, so {ASSUMED_WIND_M_S:g} m/s is assumed.")
    weather = Weather(
        name=readings.place or f"{readings.latitude:g}, {readings.longitude:g}",
        latitude=readings.latitude,
        longitude=readings.longitude,
        elevation_m=readings.elevation_m,
        utc_offset_hours=utc_offset,
        sun_offset_hours=sun_offset,
        ghi_w_m2=hourly["ghi"],
        dni_w_m2=hourly["dni"],
        dhi_w_m2=hourly["dhi"],
        air_temperature_c=hourly["temperature"],
        wind_speed_m_s=hourly["wind"],
        snow_depth_cm=_snow_cm(readings, "snow_depth", warnings),
        snowfall_cm=_snow_cm(readings, "snowfall", warnings),
    )
    return WeatherFile(weather=weather, format=readings.format, warnings=tuple(warnings))


def _fold(readings: Readings, name: str, warnings: list[str]) -> dict[str, Floats]:
    times = np.unique(readings.times[~np.isnat(readings.times)])
    covered = np.isfinite(fold_into_year(times, np.zeros(times.size))).sum()
    if covered < TYPICAL_YEAR_HOURS - MAX_MISSING_HOURS:
        raise InputError(
            f"{name} covers {covered:,} of a year's 8,760 hours, so it is cut short or is not a "
            "whole year. Download a full year."
        )
    if np.unique(times.astype("datetime64[h]")).size > 366 * 24 + 1:
        warnings.append("The file holds more than a year; the latest twelve months are used.")
    elif times[-1] - times[0] < np.timedelta64(367, "D") and readings.format == "NSRDB":
        warnings.append("This is one actual year, which may be sunnier or duller than most.")
    hourly = {}
    for key, values in readings.values.items():
        if key in SNOW:
            continue
        wording, low, high = _QUANTITIES[key]
        values = np.where((values >= low) & (values <= high), values, np.nan)
        if np.nansum(abs(values)) > 0:
            hourly[key] = fold_into_year(readings.times, values)
        else:
            warnings.append(f"The column of {wording} holds no usable numbers and is ignored.")
    if "ghi" not in hourly and not {"dni", "dhi"} <= hourly.keys():
        raise InputError(f"{name} holds no global horizontal irradiance in W/m2.")
    if "temperature" not in hourly:
        raise InputError(f"{name} holds no air temperature in °C. Download it with that column.")
    return hourly


def _snow_cm(readings: Readings, key: str, warnings: list[str]) -> Floats | None:
    """Return a record of snow, or None if there is too little of it. Depth may be read daily."""
    values = readings.values.get(key, np.empty(0))
    usable = (values >= 0) & (values <= MAX_SNOW_CM)
    if not usable.any():
        return None
    hourly = fold_into_year(readings.times, np.where(usable, values, np.nan))
    known = np.isfinite(hourly)
    if (days := int((~known.reshape(365, 24).any(axis=1)).sum())) > MAX_DAYS_WITHOUT_SNOW_RECORD:
        wording = key.replace("_", " ")
        warnings.append(f"The {wording} is missing on {days} days, so that column is ignored.")
        return None
    if key == "snowfall":
        return np.where(known, hourly, 0.0)
    # The last depth holds through a gap, as a depth from another day would look like a snowfall.
    return hourly[known][np.cumsum(known) - 1]


def _settle_clock(
    readings: Readings,
    hourly: dict[str, Floats],
    name: str,
    options: ReadOptions,
    warnings: list[str],
) -> tuple[float, float]:
    """Return the offsets from UTC and of the sun, after checking them against the irradiance.

    A stated clock that is up to an hour out is kept unless asked, as other simulators keep it.
    """
    minutes = readings.times[~np.isnat(readings.times)].astype("datetime64[m]").astype(np.int64)
    sun_offset = float(np.mean(minutes % 60)) / 60 + readings.sun_delay_hours
    utc_offset = readings.utc_offset_hours
    irradiance = {key: values for key, values in hourly.items() if key in _IRRADIANCE}
    error = clock_error_hours(
        irradiance, readings.latitude, readings.longitude, sun_offset - utc_offset
    )
    if abs(error) <= (0.25 if len(irradiance) == 3 else 0.6):
        return utc_offset, sun_offset
    if abs(error) > 1.6 and abs((error - utc_offset + 12) % 24 - 12) > 1.1:
        raise InputError(
            f"The daylight in {name} is {abs(error):.0f} hours out for longitude "
            f"{readings.longitude:g} at UTC{utc_offset:+g}. Check its time zone, and that a "
            "longitude west of Greenwich is negative."
        )
    if len(irradiance) < 3:
        error = round(error)
    finding = (
        f"The irradiance fits the sun {abs(error) * 60:.0f} minutes "
        f"{'later' if error > 0 else 'earlier'} than the file's times say"
    )
    if readings.clock_is_stated and abs(error) <= 1.1 and not options.align_sun:
        warnings.append(
            f"{finding}. It is used as stated, which skews arrays that face east or west; "
            "--align-sun moves it."
        )
        return utc_offset, sun_offset
    warnings.append(f"{finding}, and was moved to match.")
    whole_hours = math.floor(sun_offset + error + 0.1)
    return utc_offset - whole_hours, sun_offset + error - whole_hours


def _filled(values: Floats, wording: str, name: str, warnings: list[str]) -> Floats:
    missing = int(np.isnan(values).sum())
    if missing > MAX_MISSING_HOURS:
        raise InputError(
            f"{name} lacks a usable {wording} for {missing:,} of its 8,760 hours; at most "
            f"{MAX_MISSING_HOURS} can be filled. Check the column's unit, or use another file."
        )
    if missing:
        warnings.append(f"The {wording} of {missing:,} hours was filled from the nearest days.")
    return fill_from_nearby_days(values)


def _complete_irradiance(hourly: dict[str, Floats], height: Floats, warnings: list[str]) -> None:
    if "ghi" not in hourly:
        hourly["ghi"] = hourly["dni"] * height.clip(0) + hourly["dhi"]
    elif "dni" in hourly and "dhi" not in hourly:
        hourly["dhi"] = (hourly["ghi"] - hourly["dni"] * height.clip(0)).clip(0)
    elif "dhi" in hourly and "dni" not in hourly:
        beam = (hourly["ghi"] - hourly["dhi"]) / height.clip(0.065)  # pvlib's limit for low sun.
        hourly["dni"] = np.where(height > 0, beam, 0).clip(0, 1100)
    elif "dni" not in hourly:
        parts = erbs(hourly["ghi"], np.degrees(np.arccos(height.clip(-1, 1))), DAY_OF_YEAR)
        hourly["dni"], hourly["dhi"] = parts["dni"].clip(0, 1100), parts["dhi"]
        warnings.append("Direct and diffuse light were estimated from global (the Erbs model).")


def _check_sunshine(ghi: Floats, sun_height: Floats, readings: Readings, name: str) -> None:
    check_range(
        f"The year's global irradiation in {name}, in kWh/m2,",
        ghi.sum() / 1000,
        400,
        3200,
        "Check that irradiance is in W/m2.",
    )
    light, sun = (series.reshape(365, 24).sum(axis=1) for series in (ghi, sun_height.clip(0)))
    if abs(readings.latitude) > 25 and (light - light.mean()) @ sun < 0:
        raise InputError(
            f"The sunshine in {name} peaks in winter at latitude {readings.latitude:g}. "
            "Check that a latitude south of the equator is negative."
        )
