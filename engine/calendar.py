"""The calendar shared by the load, generation and tariff series."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.checks import Floats, InputError, check_range

Integers = NDArray[np.int64]

TYPICAL_YEAR_HOURS = 8760
TYPICAL_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def check_time_zone(name: str) -> ZoneInfo:
    """Return the named IANA zone, or refuse the name."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f'The time zone "{name}" is not known. Enter a name such as America/New_York.'
        ) from None


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """One year in even steps, from midnight standard time on `start`.

    Steps are evenly spaced in real time, so a clock change adds or removes none; it only moves
    the wall-clock attributes. The year may start on any day, so that metered load keeps its true
    weekdays. Months always count from January (0), and a month cut in two by the start is one.
    """

    start: date
    time_zone: str
    step_minutes: int = 60

    def __post_init__(self) -> None:
        check_time_zone(self.time_zone)
        check_range("The calendar's year", self.start.year, 1970, 2200)
        if self.step_minutes not in (15, 30, 60):
            raise InputError(f"The step must be 15, 30 or 60 minutes, not {self.step_minutes}.")

    @cached_property
    def days(self) -> int:
        """365, or 366 if the year holds a 29 February."""
        next_start = date(self.start.year + 1, self.start.month, 1) + timedelta(self.start.day - 1)
        return (next_start - self.start).days

    @property
    def steps_per_hour(self) -> int:
        return 60 // self.step_minutes

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    @property
    def steps(self) -> int:
        return self.days * 24 * self.steps_per_hour

    @cached_property
    def standard_offset_hours(self) -> float:
        """Hours ahead of UTC outside daylight saving."""
        zone = ZoneInfo(self.time_zone)
        noon = datetime(self.start.year, self.start.month, self.start.day, 12)
        offsets = (zone.utcoffset(noon + timedelta(day)) for day in range(0, 365, 15))
        return min(offset.total_seconds() for offset in offsets if offset is not None) / 3600

    @cached_property
    def standard_time(self) -> pd.DatetimeIndex:
        """The start of each step in standard time, without a zone."""
        return pd.date_range(self.start, periods=self.steps, freq=f"{self.step_minutes}min")

    @cached_property
    def utc(self) -> pd.DatetimeIndex:
        """The start of each step in UTC."""
        offset = pd.Timedelta(hours=self.standard_offset_hours)
        return (self.standard_time - offset).tz_localize("UTC")

    @cached_property
    def wall_time(self) -> pd.DatetimeIndex:
        """The start of each step on the site's clock, without a zone."""
        return self.utc.tz_convert(self.time_zone).tz_localize(None)

    @cached_property
    def month(self) -> Integers:
        """Each step's month on the wall clock; January is 0."""
        return np.asarray(self.wall_time.month, dtype=np.int64) - 1

    @cached_property
    def hour(self) -> Integers:
        """Each step's hour on the wall clock, 0 to 23."""
        return np.asarray(self.wall_time.hour, dtype=np.int64)

    @cached_property
    def weekday(self) -> Integers:
        """Each step's weekday on the wall clock; Monday is 0."""
        return np.asarray(self.wall_time.day_of_week, dtype=np.int64)

    @cached_property
    def wall_date(self) -> NDArray[np.datetime64]:
        """Each step's date on the wall clock."""
        return np.asarray(self.wall_time, dtype="datetime64[D]")

    @cached_property
    def month_days(self) -> Integers:
        """The number of days in each month, January first."""
        months = pd.date_range(self.start, periods=self.days, freq="D").month
        return np.bincount(np.asarray(months) - 1, minlength=12)

    @cached_property
    def month_hours(self) -> Floats:
        """The hours that pass in each wall-clock month, January first."""
        return np.bincount(self.month).astype(np.float64) * self.step_hours

    @cached_property
    def _month_hour(self) -> Integers:
        return self.month * 24 + self.hour

    @cached_property
    def _month_hour_steps(self) -> Floats:
        return self.month_hour_sum(np.ones(self.steps))

    @cached_property
    def _month_runs(self) -> tuple[Integers, Integers]:
        """The first step of each unbroken stretch of one month, and that month."""
        starts = np.flatnonzero(np.diff(self.month, prepend=-1))
        return starts, self.month[starts]

    @cached_property
    def _typical_hour(self) -> Integers:
        time = self.standard_time
        after_leap_day = np.asarray(time.is_leap_year & (time.day_of_year >= 60))
        day = np.asarray(time.day_of_year, dtype=np.int64) - 1 - after_leap_day
        return day * 24 + np.asarray(time.hour, dtype=np.int64)

    def place(self, hourly: Floats, *, utc_offset_hours: float | None = None) -> Floats:
        """Map the 8,760 hourly means of a typical year onto this calendar, one value a step.

        `utc_offset_hours` is the clock that the series keeps; by default the site's standard time.
        29 February repeats the 28th. The values stay means (kW, degrees), so multiply power by
        `step_hours` for energy.
        """
        lag = 0.0 if utc_offset_hours is None else utc_offset_hours - self.standard_offset_hours
        whole, part = divmod(lag, 1)
        placed = hourly.take(self._typical_hour + int(whole), mode="wrap")
        if part:
            following = hourly.take(self._typical_hour + int(whole) + 1, mode="wrap")
            placed = placed * (1 - part) + following * part
        return placed

    def month_hour_sum(self, values: Floats) -> Floats:
        """Add up a series by wall-clock month and hour, 12 by 24."""
        return np.bincount(self._month_hour, values, 12 * 24).astype(np.float64).reshape(12, 24)

    def month_hour_mean(self, values: Floats) -> Floats:
        """Each month's average day, 12 by 24."""
        return self.month_hour_sum(values) / self._month_hour_steps

    def monthly_sum(self, values: Floats) -> Floats:
        """Add up a series by wall-clock month, January first."""
        starts, months = self._month_runs
        sums = np.add.reduceat(values, starts, dtype=np.float64)
        return np.bincount(months, weights=sums, minlength=12).astype(np.float64)

    def monthly_max(self, values: Floats) -> Floats:
        """Each wall-clock month's greatest value, January first."""
        starts, months = self._month_runs
        greatest = np.full(12, -np.inf)
        np.maximum.at(greatest, months, np.maximum.reduceat(values, starts))
        return greatest


@lru_cache(maxsize=64)
def shared_calendar(start: date, time_zone: str, step_minutes: int = 60) -> Calendar:
    """Return a cached calendar, so that a batch computes its arrays only once."""
    return Calendar(start=start, time_zone=time_zone, step_minutes=step_minutes)
