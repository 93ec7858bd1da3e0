"""Converting a file's timestamps to UTC."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

import numpy as np
import pandas as pd

from engine.calendar import Integers, check_time_zone, shared_calendar
from engine.checks import Floats
from engine.readings import DAY_S, HOUR_S, Mask, wall_seconds

# "local" is wall or standard time: the hours of a clock change show which, given a zone.
Clock = Literal["local", "wall", "standard", "utc"]
Quantity = Literal["import_kwh", "export_kwh", "cost", "demand_kw"]


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Series:
    """One quantity of one meter, oldest first, in seconds since 1970 on the file's clock."""

    quantity: Quantity
    start_s: Integers
    duration_s: Integers
    values: Floats
    stamped_at_end: bool = False
    summary: bool = False  # Repeats energy that a finer series holds, so it is in no total.

    def where(self, mask: Mask | Integers) -> Self:
        return replace(
            self,
            start_s=self.start_s[mask],
            duration_s=self.duration_s[mask],
            values=self.values[mask],
        )


def may_be_clock_change(clock_s: Integers) -> Mask:
    """Mark the weekend nights of spring and autumn, for use where the zone is not known."""
    day, seconds = np.divmod(clock_s + 2 * HOUR_S, DAY_S)
    month = day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    is_sunday = day % 7 == 3
    return is_sunday & np.isin(month, (3, 4, 9, 10, 11)) & (seconds <= 6 * HOUR_S)


def settle_clock(series: Sequence[Series], clock: Clock, time_zone: str) -> Clock:
    """Resolve a "local" clock: it is standard time if it ignores every daylight saving change."""
    if clock != "local":
        return clock
    read = [each.where(each.duration_s <= HOUR_S) for each in series]
    starts = np.concatenate([each.start_s for each in read])
    if not starts.size:
        return "wall"
    shown = wall_seconds(np.arange(starts.min() - DAY_S, starts.max() + DAY_S, HOUR_S), time_zone)
    even = False
    for change in shown[1:][np.diff(shown) != HOUR_S]:
        near = ((each, np.abs(each.start_s + 1 - change) < 3 * HOUR_S) for each in read)
        read_hours = max(each.duration_s[mask].sum() for each, mask in near) / HOUR_S
        if read_hours in (5, 7):  # Of the six around the change.
            return "wall"
        even = even or read_hours == 6
    return "standard" if even else "wall"


def to_utc(series: Series, clock: Clock, time_zone: str) -> tuple[Integers, Integers]:
    """Return each reading's start in UTC and its true duration."""
    starts, durations = series.start_s.copy(), series.duration_s.copy()
    if clock == "utc":
        return starts, durations
    if clock == "standard":
        years = starts.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970
        for year in np.unique(years):
            calendar = shared_calendar(date(int(year), 1, 1), time_zone)
            starts[years == year] -= round(calendar.standard_offset_hours * HOUR_S)
        return starts, durations
    short = durations <= HOUR_S
    if short.any():
        lead = durations[short] * series.stamped_at_end
        starts[short] = _place_intervals(starts[short] + lead, time_zone) - lead
    if not short.all():
        edges = np.append(starts[~short], starts[~short] + durations[~short])
        starts[~short], ends = np.split(_instants(edges, time_zone)[0], 2)
        durations[~short] = np.maximum(ends - starts[~short], HOUR_S)
    return starts, durations


def _instants(clock_s: Integers, time_zone: str) -> tuple[Integers, Integers]:
    """Return the first and the last instant at which a clock shows each time."""
    times = pd.DatetimeIndex(clock_s.astype("datetime64[s]"))
    one, other = (
        times.tz_localize(
            check_time_zone(time_zone),
            ambiguous=np.full(clock_s.size, summer),
            nonexistent="NaT",
        )
        .as_unit("s")
        .asi8.copy()
        for summer in (True, False)
    )
    skipped = one == np.iinfo(np.int64).min
    before = clock_s[skipped] - DAY_S  # A skipped time keeps the offset of the day before.
    one[skipped] = other[skipped] = clock_s[skipped] - (wall_seconds(before, time_zone) - before)
    return np.minimum(one, other), np.maximum(one, other)


def _place_intervals(clock_s: Integers, time_zone: str) -> Integers:
    """Convert to UTC, resolving the repeated autumn hour and the usual mislabelling around it."""
    first, last = _instants(clock_s, time_zone)
    utc_s = np.where(pd.Index(clock_s).duplicated(), last, first)
    # Some meters label the moment of the change with the old offset, so an hour too late.
    early = np.flatnonzero(pd.Index(utc_s).duplicated(keep="last"))
    hour_before = utc_s[early] - HOUR_S
    around = [wall_seconds(hour_before + hours * HOUR_S, time_zone) for hours in (-2, 2)]
    movable = (around[1] - around[0] != 4 * HOUR_S) & ~np.isin(hour_before, utc_s)
    utc_s[early[movable]] -= HOUR_S
    return utc_s
