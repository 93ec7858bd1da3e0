"""Inferring a time zone from a file's timestamps, for use where none is given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from engine.calendar import Integers, shared_calendar
from engine.readings import DAY_S, HOUR_S, Readings
from portfolio.readers.meters.clock import may_be_clock_change
from portfolio.readers.meters.result import FileMeter

MAX_CHANGES = 200
Basis = Literal["zone", "offsets", "utc", "changing", "even"]
Change = tuple[tuple[datetime, ...], timedelta]  # The times it may be at, and the clock's jump.


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Placed:
    """Readings, and a zone whose wall clock shows their stamps.

    Only with the basis "zone" is that zone the site's. With "changing" and "even" the stamps say
    nothing of UTC, so the zone's offset is arbitrary. With "utc" the wall clock is not known.
    """

    readings: Readings
    time_zone: str
    basis: Basis

    @property
    def is_absolute(self) -> bool:
        return self.basis in ("zone", "offsets", "utc")

    @property
    def standard_offset_s(self) -> int:
        last = _moment(self.readings.start_s.max()).date() - timedelta(364)
        return round(shared_calendar(last, self.time_zone).standard_offset_hours * HOUR_S)


def place(meter: FileMeter, as_written: Callable[[], FileMeter]) -> Placed:
    """`as_written` reads the meter again with its offsets ignored."""
    if meter.time_zone:
        return Placed(
            readings=meter.readings(meter.time_zone), time_zone=meter.time_zone, basis="zone"
        )
    if meter.clock == "utc":
        written = as_written()
        utc_s, wall_s = _starts(meter), _starts(written)
        if utc_s.size != wall_s.size or np.array_equal(utc_s, wall_s):
            return Placed(readings=meter.readings("UTC"), time_zone="UTC", basis="utc")
        if zones := _zones_with_offsets(utc_s, wall_s):
            zone = _best_zone(zones, _changes(written)) or zones[0].key
            return Placed(readings=meter.readings(zone), time_zone=zone, basis="offsets")
        meter = written
    changes = [] if meter.clock == "standard" else _changes(meter)
    if changes and (found := _best_zone(_all_zones(), changes)):
        readings = replace(meter, clock="wall").readings(found)
        return Placed(readings=readings, time_zone=found, basis="changing")
    return Placed(readings=meter.readings("UTC"), time_zone="UTC", basis="even")


def _moment(seconds: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=int(seconds))


@cache
def _all_zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in sorted(available_timezones()) if "/" in name]


def _starts(meter: FileMeter) -> Integers:
    return np.sort(np.concatenate([series.start_s for series in meter.series]))


def _zones_with_offsets(utc_s: Integers, wall_s: Integers) -> list[ZoneInfo]:
    """Compare one stamp a day, away from the night, when sorting may pair the wrong two."""
    by_day = np.flatnonzero(np.abs(wall_s % DAY_S - DAY_S // 2) <= 6 * HOUR_S)
    rows = by_day if by_day.size else np.arange(wall_s.size)
    rows = rows[np.unique(wall_s[rows] // DAY_S, return_index=True)[1]]
    probes = [
        (_moment(utc_s[row]).replace(tzinfo=UTC), timedelta(seconds=int(wall_s[row] - utc_s[row])))
        for row in rows
    ]
    return [
        zone
        for zone in _all_zones()
        if all(instant.astimezone(zone).utcoffset() == offset for instant, offset in probes)
    ]


def _changes(meter: FileMeter) -> list[Change]:
    """Return the skipped and repeated hours that a clock change could explain."""
    found: set[Change] = set()
    for whole in meter.series:
        series = whole.where(whole.duration_s <= HOUR_S)
        starts, lengths = series.start_s, series.duration_s
        ends = starts + lengths
        skipped = np.flatnonzero(starts[1:] - ends[:-1] == HOUR_S)
        repeated = np.flatnonzero(starts[1:] == starts[:-1])
        for rows, times, jump in ((skipped, ends, 1), (repeated, starts, -1)):
            for row in rows[may_be_clock_change(times[rows])]:
                leads = (0, lengths[row] * series.stamped_at_end)
                moments = tuple(_moment(times[row] + lead) for lead in leads)
                found.add((moments, timedelta(hours=jump)))
    return sorted(found)[-MAX_CHANGES:]


def _best_zone(zones: list[ZoneInfo], changes: list[Change]) -> str | None:
    """Return the first of the zones that explain the most changes, if they explain any."""

    def jump_at(moment: datetime, zone: ZoneInfo) -> timedelta:
        before, after = (moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
        return timedelta(seconds=before - after)

    def explained(zone: ZoneInfo) -> int:
        return sum(any(jump_at(at, zone) == jump for at in times) for times, jump in changes)

    best = max(zones, key=explained)
    return best.key if explained(best) else None
