"""What is stored for one meter: intervals, days and bills as parallel arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.calendar import Integers, check_time_zone
from engine.checks import Floats, InputError

Mask = NDArray[np.bool_]

HOUR_S = 3600
DAY_S = 86_400
LONGEST_DAY_S = 25 * HOUR_S
LATEST_START_S = 7_258_118_400  # 1 January 2200.
MAX_VALUE = 1e12
QUANTITIES = ("import_kwh", "export_kwh", "cost", "demand_kw")
ARRAYS = ("start_s", "duration_s", *QUANTITIES)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Readings:
    """One meter's readings in order of start, in UTC seconds. NaN marks what was not given.

    Intervals (up to an hour), days (up to 25 hours) and bills may cover the same time.
    """

    start_s: Integers
    duration_s: Integers
    import_kwh: Floats
    export_kwh: Floats
    cost: Floats
    demand_kw: Floats

    def __post_init__(self) -> None:
        if any(getattr(self, name).shape != (self.start_s.size,) for name in ARRAYS):
            raise InputError("Each array of readings must hold one value for each start.")
        if np.any(np.diff(self.start_s) < 0):
            raise InputError("Readings must be in order of start. Build them with Readings.of.")
        if np.any(self.duration_s <= 0):
            raise InputError("Each reading must end after it starts.")
        if np.any((self.start_s < 0) | (self.start_s > LATEST_START_S)):
            raise InputError("Readings must date from 1970 to 2199. Check the dates.")
        for name in QUANTITIES:
            if np.any(np.abs(getattr(self, name)) > MAX_VALUE):
                raise InputError(f"A reading's {name} is beyond any meter. Check the unit.")

    @classmethod
    def of(cls, *, start_s: Any, duration_s: Any, **quantities: Any) -> Self:
        """Build from values in any order. A scalar serves every reading; the rest is NaN."""
        if unknown := set(quantities) - set(QUANTITIES):
            raise TypeError(f"Readings have no {', '.join(sorted(unknown))}.")
        starts = np.asarray(start_s, dtype=np.int64)
        durations = np.broadcast_to(np.asarray(duration_s, dtype=np.int64), starts.shape)
        order = np.lexsort((durations, starts))
        values = {
            name: np.broadcast_to(np.asarray(quantities.get(name, np.nan), float), starts.shape)
            for name in QUANTITIES
        }
        return cls(
            start_s=starts[order],
            duration_s=durations[order],
            **{name: value[order] for name, value in values.items()},
        )

    @classmethod
    def empty(cls) -> Self:
        return cls.of(start_s=[], duration_s=[])

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        """Rebuild from `to_arrays`, or from the `np.load` of it."""
        return cls(**{name: np.asarray(arrays[name]) for name in ARRAYS})

    def to_arrays(self) -> dict[str, Any]:
        """Return the arrays by name, for `np.savez_compressed`."""
        return {name: getattr(self, name) for name in ARRAYS}

    def __len__(self) -> int:
        return self.start_s.size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Readings) and all(
            np.array_equal(getattr(self, name), getattr(other, name), equal_nan=True)
            for name in ARRAYS
        )

    @property
    def end_s(self) -> Integers:
        return self.start_s + self.duration_s

    @property
    def is_interval(self) -> Mask:
        return self.duration_s <= HOUR_S

    @property
    def is_bill(self) -> Mask:
        return self.duration_s > LONGEST_DAY_S

    @property
    def is_day(self) -> Mask:
        return ~self.is_interval & ~self.is_bill

    def where(self, mask: Mask) -> Self:
        return self.from_arrays({name: array[mask] for name, array in self.to_arrays().items()})


@dataclass(frozen=True, slots=True, kw_only=True)
class Merged:
    """The outcome of an import. The three counts add up to the number of new readings."""

    readings: Readings
    added: int
    identical: int
    conflicting: int


def merge(existing: Readings, new: Readings, replace: bool = False) -> Merged:
    """Add `new` to `existing`. Conflicting readings are left out, unless `replace` is set.

    A reading conflicts with one of its own kind (interval, day or bill) that covers some of the
    same time differently. One that only supplies a missing quantity, such as export, is added.
    """
    keys = ("start_s", "duration_s")
    old_periods = pd.MultiIndex.from_arrays([getattr(existing, key) for key in keys])
    if not old_periods.is_unique:
        raise InputError("The stored readings repeat a period. Import them again.")
    twin = old_periods.get_indexer(pd.MultiIndex.from_arrays([getattr(new, key) for key in keys]))
    has_twin = twin >= 0
    differs = np.zeros(len(new), dtype=bool)
    supplies = np.zeros(len(new), dtype=bool)
    for name in QUANTITIES:
        old, value = getattr(existing, name)[twin[has_twin]], getattr(new, name)[has_twin]
        supplies[has_twin] |= np.isnan(old) & ~np.isnan(value)
        differs[has_twin] |= np.abs(old - value) > 1e-9 * (1 + np.abs(old))
    conflicting = differs | (~has_twin & _overlapping(new, existing))
    identical = has_twin & ~differs & ~supplies
    taken = ~identical & (replace | ~conflicting)

    arrays = {name: array.copy() for name, array in existing.to_arrays().items()}
    for name in QUANTITIES:
        given = taken & has_twin & ~np.isnan(getattr(new, name))
        arrays[name][twin[given]] = getattr(new, name)[given]
    appended = new.where(taken & ~has_twin)
    kept = ~_overlapping(existing, appended)
    kept[twin[has_twin]] = True
    joined = {name: np.append(arrays[name][kept], getattr(appended, name)) for name in ARRAYS}
    return Merged(
        readings=Readings.of(**joined),
        added=int(np.sum(~identical & ~conflicting)),
        identical=int(identical.sum()),
        conflicting=int(conflicting.sum()),
    )


def _overlapping(these: Readings, others: Readings) -> Mask:
    """Mark each of `these` that shares time with one of `others` of its own kind."""
    found = np.zeros(len(these), dtype=bool)
    # Successive bills often both name the day on which the meter was read.
    for kind, slack_s in (("is_interval", 0), ("is_day", 0), ("is_bill", LONGEST_DAY_S)):
        mine, theirs = getattr(these, kind), others.where(getattr(others, kind))
        reach = np.append(np.iinfo(np.int64).min, np.maximum.accumulate(theirs.end_s))
        begun = np.searchsorted(theirs.start_s, these.end_s[mine] - slack_s)
        found[mine] = reach[begun] > these.start_s[mine] + slack_s
    return found


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class HeatMap:
    """Mean import for each day (rows) and wall-clock hour (24 columns); NaN where unread."""

    days: NDArray[np.datetime64]
    mean_kw: Floats


def heat_map(readings: Readings, *, time_zone: str) -> HeatMap | None:
    """Return the intervals by day and hour, or None if the meter has only days or bills."""
    intervals = readings.where(readings.is_interval & ~np.isnan(readings.import_kwh))
    if not len(intervals):
        return None
    hours = wall_seconds(intervals.start_s, time_zone) // HOUR_S
    days = np.arange(hours.min() // 24, hours.max() // 24 + 1)
    cells = hours - days[0] * 24
    kwh = np.bincount(cells, intervals.import_kwh, minlength=days.size * 24)
    read_hours = np.bincount(cells, intervals.duration_s / HOUR_S, minlength=days.size * 24)
    mean_kw = kwh / np.where(read_hours > 0, read_hours, np.nan)
    return HeatMap(days=days.astype("datetime64[D]"), mean_kw=mean_kw.reshape(-1, 24))


def wall_seconds(utc_s: Integers, time_zone: str) -> Integers:
    """Return what the zone's clock shows at each instant, as seconds since 1970 on that clock."""
    instants = pd.DatetimeIndex(utc_s.astype("datetime64[s]"), tz="UTC")
    shown = instants.tz_convert(check_time_zone(time_zone)).tz_localize(None)
    return np.asarray(shown, dtype="datetime64[s]").astype(np.int64)
