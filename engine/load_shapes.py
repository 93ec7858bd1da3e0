"""Typical load shapes by building type, as a function of day type, hour and temperature."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from engine.calendar import Calendar, Integers
from engine.checks import Floats, InputError, check_range
from engine.load import load_from_monthly
from engine.smoothing import exponential_filter
from engine.sun import sun_angles, sunlit_fraction
from engine.weather import Weather

# The span of the weather that the shapes were fitted on. Beyond it the response stays level.
_TEMPERATURE_SPAN_C = (-12.0, 42.0)
_LAG_HOURS = 24
_SCATTER_PERIOD_DAYS = 11.3  # Keeps step with neither the week nor the month.
_NORTHERN_SUMMER_BREAK_MONTHS = (6, 7)
_SOUTHERN_SUMMER_BREAK_MONTHS = (0, 1)


@dataclass(frozen=True, slots=True, kw_only=True)
class DayShape:
    """Relative load in each wall-clock hour of one type of day, and its rise for each kelvin."""

    base: tuple[float, ...]
    cooling_per_k: tuple[float, ...] = (0.0,) * 24
    heating_per_k: tuple[float, ...] = (0.0,) * 24

    def __post_init__(self) -> None:
        for values in (self.base, self.cooling_per_k, self.heating_per_k):
            if len(values) != 24:
                raise InputError(f"A day's load shape needs 24 values, not {len(values)}.")
            for value in values:
                check_range("A load shape's value", value, 0, 1e6)


@dataclass(frozen=True, slots=True, kw_only=True)
class LoadShape:
    """One kind of building. Public holidays count as Sundays.

    `summer_break` stands in for weekdays in July and August, or in January and February south of
    the equator. A shape that `follows_darkness` draws power only between sunset and sunrise.
    `scatter_fraction` is how far the logarithm of the load strays either way from the mean day's,
    which gives a shape real peaks. `typical_floors` is None for a use that has no roof.
    """

    label: str
    basis: Literal["fitted", "assumed"]
    note: str
    weekday: DayShape
    saturday: DayShape
    sunday: DayShape
    summer_break: DayShape | None = None
    cooling_above_c: float = 18.0
    heating_below_c: float = 12.0
    follows_darkness: bool = False
    scatter_fraction: float = 0.0
    typical_floors: int | None = None
    annual_kwh_per_m2: float | None = None

    def __post_init__(self) -> None:
        check_range("The temperature at which cooling starts", self.cooling_above_c, -20, 40)
        check_range("The temperature at which heating starts", self.heating_below_c, -20, 40)
        check_range("A load shape's scatter", self.scatter_fraction, 0, 1)
        if self.typical_floors is not None:
            check_range("The typical number of floors", self.typical_floors, 1, 200)
        if self.annual_kwh_per_m2 is not None:
            check_range("The typical use in kWh per m2", self.annual_kwh_per_m2, 1, 10_000)

    def __hash__(self) -> int:
        """Hash only the label: shapes are cache keys, and their values are slow to hash."""
        return hash(self.label)


def day_types(calendar: Calendar, latitude: float, holidays: Iterable[date]) -> Integers:
    """Return each step's type of day: 0 weekday, 1 Saturday, 2 Sunday, 3 summer-break weekday."""
    months = _NORTHERN_SUMMER_BREAK_MONTHS if latitude >= 0 else _SOUTHERN_SUMMER_BREAK_MONTHS
    holiday = np.isin(calendar.wall_date, np.array(list(holidays), dtype="datetime64[D]"))
    return np.select(
        [holiday | (calendar.weekday == 6), calendar.weekday == 5, np.isin(calendar.month, months)],
        [2, 1, 3],
    )


def smoothed_temperature_c(calendar: Calendar, weather: Weather) -> Floats:
    """Return each step's air temperature, smoothed over about the last day."""
    air_c = np.clip(weather.air_temperature_c, *_TEMPERATURE_SPAN_C)
    kept = _LAG_HOURS / (1 + _LAG_HOURS)
    second_pass = exponential_filter((1 - kept) * np.tile(air_c, 2), kept)[air_c.size :]
    return calendar.place(second_pass, utc_offset_hours=weather.utc_offset_hours)


def shape_profile(
    shape: LoadShape, calendar: Calendar, weather: Weather, holidays: Iterable[date] = ()
) -> Floats:
    """Return the share of the year's use in each step. The array is shared, so it is read-only."""
    return _profile(shape, calendar, weather, frozenset(holidays))


@lru_cache(maxsize=256)
def _profile(
    shape: LoadShape, calendar: Calendar, weather: Weather, holidays: frozenset[date]
) -> Floats:
    days = (shape.weekday, shape.saturday, shape.sunday, shape.summer_break or shape.weekday)
    cell = day_types(calendar, weather.latitude, holidays), calendar.hour
    smoothed_c = smoothed_temperature_c(calendar, weather)
    cooling_k = np.maximum(smoothed_c - shape.cooling_above_c, 0)
    heating_k = np.maximum(shape.heating_below_c - smoothed_c, 0)
    load = (
        np.array([day.base for day in days])[cell]
        + np.array([day.cooling_per_k for day in days])[cell] * cooling_k
        + np.array([day.heating_per_k for day in days])[cell] * heating_k
    )
    if shape.scatter_fraction and load.any():
        scattered = load * np.exp(shape.scatter_fraction * _scatter(calendar))
        load = load_from_monthly(calendar, calendar.monthly_sum(load), scattered).kwh
    if shape.follows_darkness:
        ends = calendar.utc + pd.Timedelta(minutes=calendar.step_minutes)
        zenith, _ = sun_angles(ends.insert(0, calendar.utc[0]), weather.latitude, weather.longitude)
        load *= 1 - sunlit_fraction(zenith[:-1], zenith[1:])
    if not load.any():
        raise InputError(f'The load shape "{shape.label}" holds no use. Choose another.')
    profile = load / load.sum()
    profile.flags.writeable = False
    return profile


def _scatter(calendar: Calendar) -> Floats:
    """Busy and quiet spells: a flat-topped wave between -1 and 1, the same in every year.

    Random noise would put each month's peak on one rare day, which solar lowers more surely than
    it does the peaks of real buildings.
    """
    day = (calendar.wall_date - calendar.wall_date.astype("datetime64[Y]")).astype(np.int64)
    return np.clip(3 * np.sin(2 * np.pi * (day + calendar.hour / 24) / _SCATTER_PERIOD_DAYS), -1, 1)
