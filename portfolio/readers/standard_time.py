"""Converting a table's timestamps to standard time, for yields and emission rates."""

from dataclasses import replace

import numpy as np

from engine.calendar import Integers
from engine.checks import InputError
from portfolio.readers.meters.clock import Clock, Series, settle_clock, to_utc
from portfolio.readers.options import ReadOptions
from portfolio.readers.year_series import RowTimes

MAX_REPEATS_FRACTION = 1 / 500  # Leaves room for the autumn's repeated hour.


def check_one_series(rows: RowTimes, name: str, remedy: str, warnings: list[str]) -> None:
    """Check that the rows form one series, without repeated times. Every row must have a time."""
    repeats = rows.times.size - np.unique(rows.times).size
    if repeats > rows.times.size * MAX_REPEATS_FRACTION:
        raise InputError(f"{name} repeats {repeats:,} of its times. {remedy}")
    if rows.times.size * rows.step_minutes > 370 * 1440:
        warnings.append("The file holds more than a year; the latest twelve months are used.")


def at_starts(rows: RowTimes, options: ReadOptions) -> RowTimes:
    """Move each time to the start of its interval. `at_end` then says how it was stamped."""
    at_end = options.stamps == "end" if options.stamps else rows.at_end
    starts = rows.times - np.timedelta64(rows.step_minutes * at_end, "m")
    return replace(rows, times=starts, at_end=at_end)


def in_utc(starts: RowTimes, options: ReadOptions, time_zone: str) -> tuple[Integers, Clock]:
    """Return the seconds of UTC, and the clock that the times were found to keep."""
    series = Series(
        quantity="import_kwh",
        start_s=starts.times.astype("datetime64[s]").astype(np.int64),
        duration_s=np.full(starts.times.size, starts.step_minutes * 60),
        values=np.zeros(starts.times.size),
        stamped_at_end=starts.at_end,
    )
    clock = settle_clock([series], options.clock or "local", time_zone)
    return to_utc(series, clock, time_zone)[0], clock
