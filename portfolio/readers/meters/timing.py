"""The start time and duration of each row's reading."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.calendar import Integers
from engine.checks import Floats, InputError
from engine.readings import DAY_S, HOUR_S
from portfolio.readers.date_words import ENGLISH_MONTHS, ZONE_HOURS
from portfolio.readers.dates import Dates, is_date, is_time, parse_dates, parse_times
from portfolio.readers.meters import words
from portfolio.readers.meters.body import Body, split_range
from portfolio.readers.meters.clock import Clock, may_be_clock_change
from portfolio.readers.meters.columns import Columns
from portfolio.readers.meters.wide_tables import PERIODS_A_DAY
from portfolio.readers.numbers import parse_numbers
from portfolio.readers.options import AmbiguousFileError, ReadOptions

STEADY_RUN = 4  # Equal spacings in a row that show a change of step, and not a gap.
MISSING_BILL_RATIO = 1.6


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Stamps:
    """Each row's time on the file's clock; NaN where the row has none."""

    at_s: Floats
    end_s: Floats | None  # If rows give an end as well.
    days: Floats | None  # If rows give their length.
    at_end: bool | None  # Whether `at_s` marks ends; None leaves it to the pattern of the stamps.
    closes_day: bool  # Whether a daily stamp is the midnight that ends its day.
    clock: Clock
    dates: Dates
    cells: list[str]


def read_stamps(body: Body, columns: Columns, options: ReadOptions) -> Stamps:
    def cells(role: str) -> list[str] | None:
        index = columns.one(role)
        return None if index is None else body.column(index)

    def header(role: str) -> str:
        return " ".join(body.headers[index] for index in columns.roles.get(role, ()))

    first, last = _with_range(cells("start") or cells("month"), cells("end"))
    first_time, last_time = _with_range(cells("start_time"), cells("end_time"))
    only_end = (first is None and first_time is None) or (
        first_time is None and last_time is not None
    )
    if first is None:
        first, last = last, None
    if first is None:
        raise InputError("No column of dates was found. Name it with --columns start=HEADER.")
    if first_time is None:
        first_time, last_time = last_time, None
    first = _with_year(first, cells("year"), cells("day"))
    label = header("start") or header("month") or header("end")
    timed = bool(first_time or columns.runs or cells("hour"))
    dates, ends = _parse_both(first, last, options, f"the column {label}", timed)

    timed_rows = timed or dates.precision == "time"
    at_s, offset_s, has_24 = dates.seconds, dates.offset_s, dates.has_hour_24
    if first_time is not None:
        clock_s, offsets = parse_times(first_time)
        at_s = at_s // DAY_S * DAY_S + _with_closing_midnights(at_s // DAY_S, clock_s)
        offset_s = np.where(np.isnan(offsets), offset_s, offsets)
        has_24 = bool(np.any(clock_s == DAY_S))
    elif (hours := cells("hour")) and dates.precision != "time":
        at_s = at_s + _counted_offsets(at_s, hours, cells("minute"), options, header("hour"))
    end_s = ends.seconds if ends else None
    if last_time is not None:
        clock_s = parse_times(last_time)[0]
        end_s = (
            at_s + (clock_s - at_s) % DAY_S if end_s is None else end_s // DAY_S * DAY_S + clock_s
        )
        end_s = np.where(end_s == at_s, at_s + DAY_S, end_s)
    elif ends and ends.precision == "month":
        end_s = _months_later(ends.seconds, 1)

    for index in columns.labels:
        if (
            timed_rows
            and all(cell.lower() in ZONE_HOURS for cell in body.sample(index))
            and words.ZONE(body.headers[index])
        ):
            hours_ahead = [ZONE_HOURS.get(cell.lower(), np.nan) for cell in body.column(index)]
            offset_s = np.array(hours_ahead) * HOUR_S

    clock: Clock = options.clock or "local"
    dated = ~np.isnan(at_s)
    if options.clock is None and dated.any():
        known = ~np.isnan(offset_s[dated])
        if known.mean() > 0.5:
            clock, offset_s = "utc", pd.Series(offset_s).ffill().bfill().to_numpy()
            at_s = at_s - offset_s
            if end_s is not None:
                own = ends.offset_s if ends else offset_s
                end_s = end_s - np.where(np.isnan(own), offset_s, own)
        elif words.UTC(f"{label} {header('start_time')}") and timed_rows:
            clock = "utc"

    labels = f"{label} {header('start_time')}"
    at_end: bool | None = None
    if options.stamps:
        at_end = options.stamps == "end" and not (cells("hour") and dates.precision != "time")
    elif columns.runs or (cells("hour") and dates.precision != "time"):
        at_end = False
    elif only_end or has_24:
        at_end = True
    elif words.START(labels):
        at_end = False
    elif not timed and dates.precision == "day" and (words.ISSUED(label) or words.READ(label)):
        at_end = True
    days = cells("days")
    return Stamps(
        at_s=at_s,
        end_s=end_s,
        days=parse_numbers(days, options, grouped=False).values if days else None,
        at_end=at_end,
        closes_day=options.stamps == "end" or (options.stamps is None and has_24),
        clock=clock,
        dates=replace(dates, precision="time") if timed else dates,
        cells=first if first_time is None else _shown(first, first_time, at_s),
    )


def _shown(dates: list[str], times: list[str], at_s: Floats) -> list[str]:
    """Return the date cells, with the time beside those that could not be read."""
    shown = list(dates)
    for row in np.flatnonzero(np.isnan(at_s)):
        shown[row] = f"{dates[row]} {times[row]}".strip()
    return shown


def _with_range(
    first: list[str] | None, last: list[str] | None
) -> tuple[list[str] | None, list[str] | None]:
    """Split a column whose cells read "start to end"."""
    if first is None:
        return first, last
    sample = [split_range(cell) for cell in first[:: len(first) // 20 + 1] + first[:20]]
    ranges = sum(
        (is_date(start) and is_date(end)) or (is_time(end) and ":" in start)
        for start, end in sample
    )
    # In 00:00-05:00 the second part may be an offset from UTC, which hardly ever changes.
    tails = {end for _, end in sample if end}
    if 2 * ranges < len(sample) or (len(tails) <= 2 and all(map(is_time, tails))):
        return first, last
    sides = [split_range(cell) for cell in first]
    ends = [end for _, end in sides]
    if any(is_time(end) and not is_time(start) for start, end in sample):
        ends = [""] * len(ends)  # The spacing of the starts gives the length.
    return [start for start, _ in sides], last or (ends if any(ends) else None)


def _with_year(cells: list[str], years: list[str] | None, days: list[str] | None) -> list[str]:
    """Complete months, or days and months, from columns of their own."""
    sample = [cell for cell in cells[:20] if is_date(cell)]
    if sample and (
        years is None
        or parse_dates(sample, order="mdy").has_year
        or parse_dates(sample, order="dmy").has_year
    ):
        return cells
    if years is None:
        names = {str(number): name for number, name in enumerate(ENGLISH_MONTHS, start=1)}
        months = [names.get(cell.lstrip("0"), cell) for cell in cells]
        return months if days is None else [f"{m} {d}" for m, d in zip(months, days, strict=True)]
    if days is None:
        return [f"{cell}/{year}" for cell, year in zip(cells, years, strict=True)]
    return [f"{y}-{m}-{d}" for y, m, d in zip(years, cells, days, strict=True)]


def _parse_both(
    first: list[str], last: list[str] | None, options: ReadOptions, name: str, timed: bool
) -> tuple[Dates, Dates | None]:
    """Read starts and ends in one order of day and month, which either column may show."""

    def parse(cells: list[str], settled: Dates | None = None) -> Dates:
        order = options.date_order or (settled.order if settled else None)
        return parse_dates(cells, order=order, year=options.year, name=name, timed=timed)

    if last is None:
        return parse(first), None
    try:
        starts = parse(first)
    except AmbiguousFileError:
        starts = None
    if starts is not None and not starts.note:
        return starts, parse(last, starts)
    try:
        ends = parse(last)
    except AmbiguousFileError:
        if starts is None:
            raise
        ends = parse(last, starts)
    return parse(first, ends), ends


def _with_closing_midnights(day: Floats, clock_s: Floats) -> Floats:
    """Read 00:00 as 24:00 where it closes the rows of its date: 00:15 ... 23:45, 00:00."""
    if not np.any(np.diff(day) < 0) or np.sum(np.diff(day) > 0) > np.sum(np.diff(day) < 0):
        closes = (clock_s[1:] == 0) & (clock_s[:-1] >= 23 * HOUR_S) & (day[1:] == day[:-1])
        opens = (clock_s[:-1] == 0) & (clock_s[1:] > 0) & (day[1:] == day[:-1])
        if closes.sum() > opens.sum():
            return np.where(clock_s == 0, DAY_S, clock_s)
    return clock_s


def _counted_offsets(
    day_s: Floats, hours: list[str], minutes: list[str] | None, options: ReadOptions, header: str
) -> Floats:
    """Return seconds after midnight from an hour or a period number, counted from 0 or 1."""
    number = parse_numbers(hours, options, grouped=False).values
    number[np.isnan(day_s) | (number < 0) | (number > 2400)] = np.nan
    if np.isnan(number).all():
        return number
    lowest, highest = np.nanmin(number), np.nanmax(number)
    if minutes is not None:
        minute = parse_numbers(minutes, options, grouped=False).values
        return (number - (lowest == 1 and highest == 24)) * HOUR_S + minute * 60
    if highest >= 2300:  # Written as hhmm.
        clock_s = number // 100 * HOUR_S + number % 100 * 60
        return clock_s - np.nanmin(clock_s) * (highest == 2400)
    periods = PERIODS_A_DAY.get(int(highest - min(lowest, 1)) + 1)
    if periods is None:
        raise InputError(
            f"The column {header} runs from {lowest:g} to {highest:g}, which is not a day of "
            "hours, half-hours or quarters. Give each row a time, such as 13:30."
        )
    step_s = DAY_S // periods
    return on_wall_clock(day_s, (number - min(lowest, 1)) * step_s, step_s)


def on_wall_clock(day_s: Floats, elapsed_s: Floats, step_s: int) -> Floats:
    """Turn time since midnight into the clock's time, on days of 23 and 25 hours."""
    by_day = pd.Series(elapsed_s).groupby(np.nan_to_num(day_s))
    length_s = by_day.transform("max").to_numpy() + step_s
    may_change = may_be_clock_change(np.nan_to_num(day_s).astype(np.int64))
    is_whole = by_day.transform("nunique").to_numpy() * step_s == length_s
    skipped = may_change & is_whole & (length_s == 23 * HOUR_S) & (elapsed_s >= 2 * HOUR_S)
    repeated = (length_s == 25 * HOUR_S) & (elapsed_s >= 3 * HOUR_S)
    return elapsed_s + HOUR_S * (skipped.astype(int) - repeated)


def _months_later(at_s: Floats, months: int) -> Floats:
    """The same day and time, or the last day of a month that is too short."""
    days, clock_s = np.divmod(np.nan_to_num(at_s).astype(np.int64), DAY_S)
    month = days.astype("datetime64[D]").astype("datetime64[M]")
    first, later, after = (
        (month + ahead).astype("datetime64[D]").astype(np.int64)
        for ahead in (0, months, months + 1)
    )
    later_s = np.minimum(later + days - first, after - 1) * DAY_S + clock_s
    return np.where(np.isnan(at_s), np.nan, later_s)


def whole_minutes(seconds: Floats) -> Integers:
    return np.round(seconds / 60).astype(np.int64) * 60


def periods(
    stamps: Stamps, rows: Integers, peers: Integers, warnings: list[str]
) -> tuple[Integers, Integers, bool]:
    """Return the start and duration of `rows`, and whether they were stamped at their ends.

    `peers` are all the rows of the same meter: their spacing shows the step, where one register
    alone, read only by night, would not.
    """
    at_s = whole_minutes(stamps.at_s[rows])
    spaced = np.unique(whole_minutes(stamps.at_s[peers]))
    gaps = np.diff(spaced)
    if np.unique(stamps.at_s[rows]).size > 1.5 * spaced.size:
        raise InputError("The readings are under a minute apart. Export longer intervals.")
    if stamps.end_s is not None and not np.isnan(stamps.end_s[rows]).all():
        lengths = _stated_lengths(at_s, stamps.end_s[rows], spaced, stamps.dates.precision)
        return at_s, lengths, False
    if stamps.dates.precision == "month":
        return at_s, whole_minutes(_months_later(at_s.astype(float), 1)) - at_s, False
    if not gaps.size and stamps.days is None:
        raise InputError("One dated reading does not show how long it lasts. Add an end date.")
    usual = np.median(gaps) if gaps.size else np.inf
    if usual < 23 * HOUR_S:
        at_end = stamps.at_end
        if at_end is None:
            clock_s = (
                whole_minutes(stamps.dates.seconds[peers]) if stamps.clock == "utc" else spaced
            )
            at_end = bool(clock_s.min() % DAY_S == gaps[0] and clock_s.max() % DAY_S == 0)
        lengths = _steps(gaps[::-1])[::-1] if at_end else _steps(gaps)
        lengths = lengths[np.searchsorted(spaced, at_s)]
        return at_s - lengths * at_end, lengths, at_end
    if usual <= 25 * HOUR_S:
        at_end = stamps.closes_day
        lengths = np.append(np.where(np.abs(gaps - DAY_S) <= HOUR_S, gaps, DAY_S), DAY_S)
        return at_s - DAY_S * at_end, lengths[np.searchsorted(spaced, at_s)], at_end
    return _bills(stamps, rows, at_s, spaced, warnings)


def _steps(gaps: Integers) -> Integers:
    """Return the length of the reading at each stamp, following any lasting change of step."""
    edges = np.flatnonzero(np.diff(gaps, prepend=-1, append=-1))
    run = np.repeat(np.diff(edges), np.diff(edges))
    usual = pd.Series(gaps).mode()[0]
    steady = (gaps == usual) | (
        (run >= STEADY_RUN) & np.isin(gaps, (60, 300, 600, 900, 1800, 3600))
    )
    steps = pd.Series(np.where(steady, gaps, np.nan)).ffill().bfill().to_numpy(dtype=np.int64)
    return np.append(np.minimum(steps, gaps), steps[-1])


def _stated_lengths(at_s: Integers, end_s: Floats, spaced: Integers, precision: str) -> Integers:
    lengths = end_s - at_s
    if precision == "day" and not np.any(end_s % DAY_S > 0):
        # An end date counts as a day of the bill, unless the next bill starts on it.
        shared = np.sum(np.isin(end_s, spaced) & (lengths > 0))
        abutting = np.sum(np.isin(end_s + DAY_S, spaced) & (lengths != DAY_S))
        whole_month = np.all(_months_later(at_s.astype(float), 1) == end_s)
        lengths += DAY_S * (shared < abutting if shared or abutting else not whole_month)
        return np.nan_to_num(lengths).astype(np.int64)
    minutes = np.ceil(lengths / 60)
    minutes += (minutes % 5 == 4) & (minutes > 0)  # 00:00 to 00:59 is an hour.
    usual = np.median(minutes[minutes > 0]) if np.any(minutes > 0) else 0
    if usual <= 60:  # Across a clock change, the end is an hour out.
        minutes = np.where((minutes > 0) & (minutes <= 60), minutes, usual)
    return np.nan_to_num(minutes).astype(np.int64) * 60


def _bills(
    stamps: Stamps, rows: Integers, at_s: Integers, spaced: Integers, warnings: list[str]
) -> tuple[Integers, Integers, bool]:
    """Give periods to bills that have one date each."""
    gaps = np.diff(spaced)
    usual = int(np.median(gaps)) // DAY_S * DAY_S if gaps.size else 30 * DAY_S
    monthly = 28 * DAY_S <= usual <= 31 * DAY_S

    def on_firsts(seconds: Integers) -> bool:
        return bool(np.all(pd.DatetimeIndex(seconds.astype("datetime64[s]")).day == 1))

    at_end = not on_firsts(spaced) if stamps.at_end is None else stamps.at_end
    if at_end and on_firsts(spaced + DAY_S):
        at_s, spaced = at_s + DAY_S, spaced + DAY_S
    lengths = np.append(0, gaps) if at_end else np.append(gaps, 0)
    lengths = lengths[np.searchsorted(spaced, at_s)]
    month = np.abs(whole_minutes(_months_later(at_s.astype(float), -1 if at_end else 1)) - at_s)
    unknown = (lengths == 0) | (lengths > MISSING_BILL_RATIO * usual)
    lengths = np.where(unknown, month if monthly else usual, lengths)
    if stamps.days is not None:
        days = stamps.days[rows]
        lengths = np.where((days >= 1) & (days <= 400), days * DAY_S, lengths).astype(np.int64)
    elif at_end and not on_firsts(spaced):
        warnings.append(
            "The bills have one date each, taken as the end of a period that began with the "
            "bill before. If the dates are starts, set the stamps."
        )
    return at_s - lengths * at_end, lengths, at_end
