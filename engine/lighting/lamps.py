"""Lamp operating hours and load."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pvlib import solarposition

from engine.calendar import TYPICAL_MONTH_DAYS, TYPICAL_YEAR_HOURS, Calendar
from engine.checks import Floats, InputError, check_fraction, check_range
from engine.sun import TYPICAL_MONTH, sunlit_fraction, typical_times

NIGHTS = 365
_SUNSET_DEG = 0.833  # How far the sun's centre is below the horizon when its upper edge sets.


@dataclass(frozen=True, slots=True, kw_only=True)
class Dimming:
    """A lower level of power between two hours of the wall clock."""

    level_fraction: float
    from_hour: int
    until_hour: int

    def __post_init__(self) -> None:
        check_fraction("The dimmed level", self.level_fraction)
        check_range("The hour at which dimming starts", self.from_hour, 0, 24)
        check_range("The hour at which dimming ends", self.until_hour, 0, 24)
        if (self.until_hour - self.from_hour) % 24 == 0:
            raise InputError("Dimming starts and ends at the same hour. Change one of them.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Lamps:
    """Lamps. Without `on_hour` they switch on at sunset; without `hours`, off at sunrise."""

    power_w: float
    hours: float | None = None
    on_hour: float | None = None
    dimming: Dimming | None = None

    def __post_init__(self) -> None:
        check_range("The lamps' power in W", self.power_w, 0.1, 1e6, "Split a larger scheme.")
        if self.hours is not None:
            check_range("The hours a night", self.hours, 0.25, 24)
        if self.on_hour is not None:
            check_range("The hour at which the lamps come on", self.on_hour, 0, 24)


@dataclass(frozen=True, kw_only=True, eq=False)
class LampYear:
    """The lamps' load in 8,760 hours of standard time. A night runs from noon to noon."""

    kwh: Floats
    lit_hours: Floats
    noon_hour: int

    def by_night(self, hourly: Floats) -> Floats:
        """Return a row of 24 hours for each night; the first begins on 1 January."""
        return np.roll(hourly, -self.noon_hour).reshape(NIGHTS, 24)

    @property
    def nightly_kwh_by_month(self) -> Floats:
        nightly_kwh = self.by_night(self.kwh).sum(axis=1)
        return np.bincount(TYPICAL_MONTH[::24], nightly_kwh) / np.array(TYPICAL_MONTH_DAYS)


@lru_cache(maxsize=64)
def _sun_hours(latitude: float, longitude: float, utc_offset_hours: float) -> Floats:
    edges = typical_times(np.arange(TYPICAL_YEAR_HOURS + 1.0), utc_offset_hours)
    zenith = solarposition.ephemeris(edges, latitude, longitude)["zenith"].to_numpy() - _SUNSET_DEG
    return sunlit_fraction(zenith[:-1], zenith[1:])


def lamp_year(lamps: Lamps, calendar: Calendar, latitude: float, longitude: float) -> LampYear:
    """Map the lamps' schedule onto an hourly calendar of 365 days that starts on 1 January."""
    check_range("The calendar's hours", calendar.steps, TYPICAL_YEAR_HOURS, TYPICAL_YEAR_HOURS)
    offset_hours = calendar.standard_offset_hours
    noon = round(12 + offset_hours - longitude / 15) % 24
    sun = np.roll(_sun_hours(latitude, longitude, offset_hours), -noon).reshape(NIGHTS, 2, 12)
    on = sun[:, 0].sum(axis=1)
    if lamps.on_hour is not None:
        on = (lamps.on_hour - calendar.hour[noon::24].astype(np.float64)) % 24
    off = np.maximum(24 - sun[:, 1].sum(axis=1), on) if lamps.hours is None else on + lamps.hours
    hours = np.arange(48)  # Fixed hours may run past the next noon.
    lit = np.clip(off[:, None] - hours, 0, 1) - np.clip(on[:, None] - hours, 0, 1)
    lit_hours = np.roll(lit[:, :24].ravel(), noon) + np.roll(lit[:, 24:].ravel(), noon + 24)
    level = np.ones(TYPICAL_YEAR_HOURS)
    if dim := lamps.dimming:
        dimmed = (calendar.hour - dim.from_hour) % 24 < (dim.until_hour - dim.from_hour) % 24
        level[dimmed] = dim.level_fraction
    kwh = lit_hours * level * lamps.power_w / 1000
    if not kwh.any():
        raise InputError("The lamps never burn. Check their hours and their dimming.")
    return LampYear(kwh=kwh, lit_hours=lit_hours * (level > 0), noon_hour=noon)
