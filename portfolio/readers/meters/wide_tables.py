"""Wide tables, with one row a day and one column an interval."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from engine.checks import InputError
from engine.readings import DAY_S, HOUR_S
from portfolio.readers.dates import is_time, parse_times
from portfolio.readers.meters import words
from portfolio.readers.meters.body import Body
from portfolio.readers.options import ReadOptions

PERIODS_A_DAY = {24: 24, 25: 24, 48: 48, 50: 48, 96: 96, 100: 96, 144: 144, 288: 288, 300: 288}


@dataclass(frozen=True, slots=True, kw_only=True)
class DayRun:
    """The columns that hold one day's intervals side by side."""

    label: str
    indexes: list[int]
    offsets_s: list[int]
    step_s: int
    counted: bool  # Numbered from midnight, so a clock change shortens or lengthens the row.
    stamped_at_end: bool = False


def find_day_runs(body: Body, options: ReadOptions) -> list[DayRun]:
    """Find headers that count through a day: 00:00, 00:30 ..., or kWh_1, kWh_2 ...."""
    timed: dict[str, list[tuple[int, str]]] = defaultdict(list)
    numbered: dict[str, list[tuple[int, int]]] = defaultdict(list)
    clock = re.compile(r"\d\d?[:h]\d\d(:\d\d)?(\s*[ap]m)?|\d\d?\s*[ap]m", re.IGNORECASE)
    for index, header in enumerate(body.headers):
        if is_time(header):
            timed[""].append((index, header))
        elif match := clock.search(header):
            timed[words.plain(clock.sub("", header))].append((index, match[0]))
        elif match := re.fullmatch(r"(\D*)(\d{1,3})(\D*)", header):
            numbered[f"{match[1]} {match[3]}".strip()].append((index, int(match[2])))
    runs = []
    for label, members in timed.items():
        offsets = parse_times([cell for _, cell in members])[0]
        if len(members) < 23 or np.isnan(offsets).any():
            continue
        if np.sum(np.diff(offsets) < 0) > 2:  # Sorted as text, or shuffled.
            members = [members[at] for at in np.argsort(offsets)]
            offsets = np.sort(offsets)
        step = int(np.median(np.diff(offsets)))
        if not 0 < step <= HOUR_S:
            continue
        at_end = offsets[0] == step and offsets[-1] in (0, DAY_S, DAY_S - 60)
        at_end = options.stamps == "end" if options.stamps else bool(at_end)
        if offsets[-1] in (0, DAY_S - 60) and offsets[0] > 0:
            offsets[-1] = DAY_S
        offsets += DAY_S * np.cumsum(np.diff(offsets, prepend=0) < -DAY_S / 2)
        runs.append(
            DayRun(
                label=label,
                indexes=[index for index, _ in members],
                offsets_s=[int(offset) - step * at_end for offset in offsets],
                step_s=step,
                counted=False,
                stamped_at_end=at_end,
            )
        )
    for label, counted in numbered.items():
        counted.sort(key=lambda member: member[1])
        first, count = counted[0][1], len(counted)
        names_meters = words.METER(label) or words.BUILDING(label)
        in_order = [number for _, number in counted] == list(range(first, first + count))
        if count < 23 or first > 9 or names_meters or _has_rows_within_a_day(body):
            continue
        if count not in PERIODS_A_DAY or not in_order:
            if words.NOT_ENERGY(label) or label == "column":
                continue
            raise InputError(
                f"The {count} numbered columns from {body.headers[counted[0][0]]} do not make a "
                "day of hours, half-hours or quarters. Restore any that are missing."
            )
        step = DAY_S // PERIODS_A_DAY[count]
        runs.append(
            DayRun(
                label=label.removeprefix("column"),
                indexes=[index for index, _ in counted],
                offsets_s=list(range(0, count * step, step)),
                step_s=step,
                counted=True,
            )
        )
    return runs


def _has_rows_within_a_day(body: Body) -> bool:
    clocks = (re.search(r"\d:\d\d", cell) for row in body.rows[:10] for cell in row[:2])
    return len({clock[0] for clock in clocks if clock}) > 2
