"""Which period is in force when: schedules on the wall clock, and holidays."""

from calendar import month_name, monthrange
from dataclasses import dataclass
from datetime import date, timedelta

import holidays
import numpy as np
from holidays.registry import EntityLoader

from engine.calendar import Calendar, Integers
from engine.checks import InputError, check_range

Grid = tuple[tuple[int, ...], ...]
SATURDAY, SUNDAY = 5, 6


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The period in force, counted from 0, by month (January first) and wall-clock hour."""

    weekday: Grid = ((0,) * 24,) * 12
    weekend: Grid = ((0,) * 24,) * 12

    def __post_init__(self) -> None:
        for name, grid in (("weekday", self.weekday), ("weekend", self.weekend)):
            if len(grid) != 12 or any(len(hours) != 24 for hours in grid):
                raise InputError(f"The {name} schedule must hold 12 months of 24 hours each.")

    def check_periods(self, name: str, count: int) -> None:
        """Refuse a schedule that names a period which does not exist."""
        for days, grid in (("weekday", self.weekday), ("weekend", self.weekend)):
            for month, hours in enumerate(grid, start=1):
                for hour, period in enumerate(hours):
                    if not 0 <= period < count:
                        raise InputError(
                            f"The {name} {days} schedule names period {period} (counting from 0) "
                            f"in {month_name[month]} at {hour}:00, but prices are given for "
                            f"{count} period(s). Add the period or correct the schedule."
                        )

    def periods(self, calendar: Calendar, days_off: set[date]) -> Integers:
        """Return each step's period. Days off follow the weekend schedule."""
        holiday = np.isin(calendar.wall_date, np.array(sorted(days_off), dtype="datetime64[D]"))
        off = (holiday | (calendar.weekday >= SATURDAY)).astype(np.int64)
        grids = np.array([self.weekday, self.weekend], dtype=np.int64)
        return grids[off, calendar.month, calendar.hour]


@dataclass(frozen=True, kw_only=True)
class Holiday:
    """A fixed `day` of a month (January is 1), or its `nth` `weekday` (Monday is 0; -1 is last).

    An `observed` holiday on a Saturday moves to the Friday, and one on a Sunday to the Monday.
    """

    name: str
    month: int
    day: int | None = None
    weekday: int | None = None
    nth: int | None = None
    observed: bool = False

    def __post_init__(self) -> None:
        check_range(f"The month of {self.name}", self.month, 1, 12)
        if self.day is not None and self.weekday is None and self.nth is None:
            check_range(f"The day of {self.name}", self.day, 1, monthrange(2001, self.month)[1])
        elif self.day is None and self.weekday is not None and self.nth in (1, 2, 3, 4, -1):
            check_range(f"The weekday of {self.name}", self.weekday, 0, 6, "Monday is 0.")
        else:
            raise InputError(
                f"{self.name} needs either a day of the month, or a weekday and which one it is "
                "(1 to 4, or -1 for the last)."
            )

    def date_in(self, year: int) -> date:
        """Return the date on which the holiday is observed."""
        days = [date(year, self.month, n + 1) for n in range(monthrange(year, self.month)[1])]
        if self.nth is None:
            day = next(day for day in days if day.day == self.day)
        else:
            matching = [day for day in days if day.weekday() == self.weekday]
            day = matching[self.nth - 1 if self.nth > 0 else -1]
        shift = {SATURDAY: -1, SUNDAY: 1}.get(day.weekday(), 0) if self.observed else 0
        return day + timedelta(shift)


def public_holidays(region: str, years: range) -> set[date]:
    """Return the public holidays of a country ("US") or a part of one ("US-GA")."""
    country, _, part = region.upper().partition("-")
    # `holidays.list_supported_countries` would load the rules of every country.
    known = country in EntityLoader.get_country_codes()
    parts = (
        {name.upper(): name for name in getattr(holidays, country).subdivisions} if known else {}
    )
    if not known or (part and part not in parts):
        raise InputError(
            f'No public holidays are known for "{region}". Enter a code such as US or US-GA.'
        )
    return set(holidays.country_holidays(country, subdiv=parts.get(part), years=years))
