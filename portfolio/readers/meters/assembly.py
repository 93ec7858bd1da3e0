"""Cleaning up readings from any layout: sorting, removing duplicates and flagging anomalies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.calendar import Integers
from engine.checks import Floats, InputError
from engine.readings import DAY_S, HOUR_S, LATEST_START_S, LONGEST_DAY_S, MAX_VALUE, Mask
from portfolio.readers.meters.clock import Clock, Series, may_be_clock_change

MAX_CLASHES_FRACTION = 0.05
NET_METER_NEGATIVES = 10
SPIKE_RATIO = 20


def joined(parts: Sequence[Series]) -> Series:
    return replace(
        parts[0],
        start_s=np.concatenate([part.start_s for part in parts]),
        duration_s=np.concatenate([part.duration_s for part in parts]),
        values=np.concatenate([part.values for part in parts]),
    )


def tidy(
    found: Iterable[Series], clock: Clock, label: str, warnings: list[str]
) -> tuple[Series, ...]:
    """Return one meter's series ready for use, or nothing if none holds any energy reading."""
    who = f"{label}: " if label else ""
    notes: list[str] = []
    kept = []
    for series in found:
        series = series.where(~np.isnan(series.values))
        if not series.values.size:
            continue
        if np.abs(series.values).max() > MAX_VALUE:
            raise InputError(
                f"{who}A reading of {np.abs(series.values).max():g} is beyond any meter."
            )
        ends = series.start_s + series.duration_s
        if series.start_s.min() < DAY_S or ends.max() > LATEST_START_S - DAY_S:
            raise InputError(f"{who}Some readings fall outside the years 1970 to 2199.")
        series = series.where(np.argsort(series.start_s, kind="stable"))
        kept.append(_without_repeats(series, clock, who, notes))
    if not any(series.quantity.endswith("kwh") for series in kept):
        return ()
    kept = _with_signs_settled(kept, notes)
    imports = [each for each in kept if each.quantity == "import_kwh" and not each.summary]
    notes += [*_coverage_notes(imports), *_spike_notes(imports)]
    warnings.extend(who + note for note in dict.fromkeys(notes))
    return tuple(kept)


def split_net(series: Series) -> list[Series]:
    """Split a net meter's readings into import and export."""
    return [
        replace(series, quantity="import_kwh", values=np.maximum(series.values, 0)),
        replace(series, quantity="export_kwh", values=np.maximum(-series.values, 0)),
    ]


def _coverage_notes(imports: list[Series]) -> Iterator[str]:
    if not imports:
        return
    every = joined(imports)
    every = every.where(~_repeats(every.start_s, every.duration_s))
    every = every.where(np.argsort(every.start_s, kind="stable"))
    gaps = every.start_s[1:] - np.maximum.accumulate(every.start_s + every.duration_s)[:-1]
    if missing_s := gaps[gaps > HOUR_S].sum():  # One hour may be only a clock change.
        yield f"Gaps between the readings add up to {missing_s / DAY_S:,.1f} days."
    if overlaps := np.sum(gaps < -LONGEST_DAY_S):
        yield f"{overlaps:,} of the readings overlap an earlier bill. All are in the total."


def _repeats(*columns: Floats | Integers) -> Mask:
    """Mark the rows that duplicate an earlier row in every column."""
    order = np.lexsort(columns)
    repeated = np.zeros(order.size, dtype=bool)
    repeated[order[1:]] = np.all([np.diff(column[order]) == 0 for column in columns], axis=0)
    return repeated


def _spike_notes(imports: list[Series]) -> Iterator[str]:
    for series in imports:
        used = series.values[series.values > 0]
        if used.size > 100 and used.max() > SPIKE_RATIO * np.percentile(used, 99):
            yield (
                f"The largest reading, {used.max():,.10g} kWh, is over {SPIKE_RATIO} times the "
                "usual peak. It is in the total. If it is a fault, delete it from the file."
            )


def _without_repeats(series: Series, clock: Clock, who: str, notes: list[str]) -> Series:
    repeated = _repeats(series.start_s, series.duration_s)
    if not repeated.any():
        return series
    exact = _repeats(series.start_s, series.duration_s, series.values)
    changing = np.zeros(exact.size, dtype=bool)
    if clock in ("local", "wall"):
        changing = may_be_clock_change(series.start_s) & (series.duration_s <= HOUR_S)
    # The autumn hour may well repeat with the same value: only a wider repeat is a copy.
    copied_days = series.start_s[exact & ~changing] // DAY_S
    exact = exact & (~changing | np.isin(series.start_s // DAY_S, copied_days))
    clashes = repeated & ~exact & ~changing
    if series.quantity.endswith("kwh"):
        if exact.any():
            notes.append(f"Exact repeats were left out: {exact.sum():,} of the readings.")
        if clashes.any():
            when = str(series.start_s[clashes][0].astype("datetime64[s]"))[:16].replace("T", " ")
            cause = f"share their time with another of a different value, first at {when}"
            if clashes.sum() > max(2, MAX_CLASHES_FRACTION * clashes.size):
                raise InputError(
                    f"{who}{clashes.sum():,} readings {cause}. If the file holds several meters, "
                    "name the column that tells them apart with --columns meter=HEADER."
                )
            notes.append(f"{clashes.sum():,} of the readings {cause}. Both are counted.")
    return series.where(~exact)


def _with_signs_settled(found: list[Series], notes: list[str]) -> list[Series]:
    has_export = any(series.quantity == "export_kwh" for series in found)
    settled = []
    for series in found:
        negative = series.values[series.values < 0]
        if series.quantity == "export_kwh" and negative.size and series.values.sum() < 0:
            series = replace(series, values=-series.values)
        elif series.quantity == "import_kwh" and negative.size:
            said = f"{negative.size:,} of the readings are negative ({negative.sum():,.1f} kWh)"
            if not has_export and negative.size >= NET_METER_NEGATIVES:
                notes.append(f"{said}. They were read as export from a net meter.")
                settled += split_net(series)
                continue
            notes.append(f"{said}. They are in the total as written.")
        settled.append(series)
    return settled
