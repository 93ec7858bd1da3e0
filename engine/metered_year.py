"""Building a complete year of load from partial meter readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from engine.calendar import Calendar, Integers, shared_calendar
from engine.checks import Floats, InputError, check_series
from engine.reading_flags import day_in_words, interval_flags, reading_flags, runs
from engine.readings import DAY_S, HOUR_S, LONGEST_DAY_S, Mask, Readings, wall_seconds

Profile = Callable[[Calendar], Floats]

EPOCH = date(1970, 1, 1)
MAX_GAP_DAYS = 14  # A longer gap crosses seasons, so the reference shape fills it.
SIMILAR_DAY_WEEKS = 4
TOTALS_WEIGHT = 0.85  # The weight of a day covered by totals, where interval data is 1.
AGE_PENALTY_PER_YEAR = 0.05
BILLED_MONTH_FRACTION = 0.9
GENERATION_MEASURED_FRACTION = 0.9


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class MeteredYear:
    """A year of load. The three fractions are shares of the year's time, and add up to one."""

    calendar: Calendar
    kwh: Floats
    billed_peak_kw: Floats  # Twelve months, January first; NaN where no bill says.
    billed_cost: Floats
    measured: Mask  # The steps read as intervals.
    known: Mask  # Those, and the steps under a day's or a bill's total.
    measured_fraction: float  # Read as intervals.
    totals_fraction: float  # Known as a day's or a bill's total, and spread with the shape.
    estimated_fraction: float
    flags: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class SeriesYear:
    """A load, and generation if any, in kWh a step of one calendar."""

    calendar: Calendar
    load_kwh: Floats
    generation_kwh: Floats | None
    flags: tuple[str, ...]


def flat_profile(calendar: Calendar) -> Floats:
    """The shape of a load about which nothing is known."""
    return np.full(calendar.steps, 1 / calendar.steps)


def metered_year(readings: Readings, *, time_zone: str, profile: Profile) -> MeteredYear:
    """Return the latest full year of a meter's import, with gaps filled.

    Interval readings are kept as they are. The remainder of a daily or billed total is spread over
    its unread steps. Short gaps take the same hours of similar days. The rest follows `profile`,
    the building's reference shape in fractions of a year, scaled to the known readings.
    """
    used = readings.where(~np.isnan(readings.import_kwh))
    if not len(used):
        raise InputError("The meter has no readings of imported electricity. Upload some.")
    calendar = _choose_calendar(used, time_zone)
    origin_s, end_s = _bounds(calendar)
    within = readings.where((readings.end_s > origin_s) & (readings.start_s < end_s))
    shape = profile(calendar)
    check_series("The reference shape", shape, calendar.steps)

    measured_kwh = _resample_intervals(used.where(used.is_interval), calendar)
    flags = interval_flags(calendar, measured_kwh) + reading_flags(within)
    kwh = np.maximum(measured_kwh, 0)
    measured = ~np.isnan(kwh)
    if _exports(within.where(within.is_interval)):
        shape = _with_measured_day_shape(shape, kwh, calendar)
    similar_days = _similar_day_estimate(kwh, calendar)
    guide = np.where(np.isnan(similar_days), _scaled_shape(shape, kwh), similar_days)
    for kind in (used.is_day, used.is_bill):
        flags += _spread_totals(used.where(kind), kwh, guide, calendar)
    known = ~np.isnan(kwh)
    if not known.any():
        raise InputError("The readings cover too little time to make a year. Upload more.")
    kwh = np.where(
        known, kwh, np.where(np.isnan(similar_days), _scaled_shape(shape, kwh), similar_days)
    )

    filled = ~known & ~np.isnan(similar_days)
    if filled.any():
        hours = filled.sum() * calendar.step_hours
        flags.append(f"Gaps of {hours:,.4g} h in all were filled from like days.")
    if extended_days := np.sum(~known & ~filled) * calendar.step_hours / 24:
        flags.append(
            f"No reading covers {extended_days:.3g} of the year's {calendar.days} days. They are "
            "estimated from the reference shape, scaled to the readings."
        )
    if used.end_s.max() > end_s + 31 * DAY_S:
        flags.append(
            f"The year from {day_in_words(np.datetime64(calendar.start))} is used, because the "
            "later readings are less complete."
        )
    peak_kw, cost = _billed_months(within.where(within.is_bill), calendar)
    return MeteredYear(
        calendar=calendar,
        kwh=kwh,
        billed_peak_kw=peak_kw,
        billed_cost=cost,
        measured=measured,
        known=known,
        measured_fraction=float(measured.mean()),
        totals_fraction=float(np.mean(known & ~measured)),
        estimated_fraction=float(np.mean(~known)),
        flags=tuple(flags),
    )


def series_year(
    load: Readings,
    generation: Readings | None = None,
    *,
    time_zone: str,
    profile: Profile = flat_profile,
) -> SeriesYear:
    """Put a load and a generation series on one calendar, the load's own.

    A whole year comes through as given; anything less is completed as by `metered_year`.
    Generation from another year or step is matched by date and standard time.
    """
    year = metered_year(load, time_zone=time_zone, profile=profile)
    flags = list(year.flags)
    if year.totals_fraction:
        flags.append(
            f"{year.totals_fraction:.0%} of the load is known only as daily or billed totals, so "
            "its hours and peaks are estimates."
        )
    generation_kwh = None
    if generation is not None:
        generation_kwh, estimated = _align_generation(generation, year.calendar)
        if estimated:
            flags.append(f"{estimated:.2%} of the generation series was missing and is estimated.")
    return SeriesYear(
        calendar=year.calendar, load_kwh=year.kwh, generation_kwh=generation_kwh, flags=tuple(flags)
    )


def _bounds(calendar: Calendar) -> tuple[int, int]:
    origin_s = int(calendar.utc[0].timestamp())
    return origin_s, origin_s + calendar.days * DAY_S


def _choose_calendar(readings: Readings, time_zone: str) -> Calendar:
    """Choose the best-covered year, preferring recent ones, and its most common time step."""
    starts = wall_seconds(readings.start_s, time_zone)
    ends = starts + readings.duration_s
    # The year ends on the midnight nearest to the last reading, or on an earlier one.
    last_day = int(ends.max() + DAY_S // 2) // DAY_S
    days = np.arange(min(int(starts.min()) // DAY_S, last_day - 365), last_day + 1)

    def covered(kind: Mask) -> Floats:
        """The fraction of each day that one kind of reading covers, to the nearest quarter."""
        elapsed = np.zeros(days.size)
        for times, sign in ((np.sort(starts[kind]), 1), (np.sort(ends[kind]), -1)):
            passed = np.searchsorted(times, days * DAY_S)
            elapsed += sign * (passed * days * DAY_S - np.append(0, np.cumsum(times))[passed])
        fractions = np.round(np.minimum(np.diff(elapsed) / DAY_S, 1) * 4) / 4
        # A partial first or last day only reflects the readings' time zone.
        if fractions.any():
            outermost = np.flatnonzero(fractions)[[0, -1]]
            fractions[outermost] = fractions[outermost] >= 0.5
        return fractions

    coverage = np.maximum(
        covered(readings.is_interval), TOTALS_WEIGHT * covered(~readings.is_interval)
    )
    running = np.append(0, np.cumsum(coverage))
    score = running[365:] - running[:-365] - AGE_PENALTY_PER_YEAR * (last_day - days[365:])
    end = EPOCH + timedelta(int(days[365 + score.argmax()]))
    start = date(end.year - 1, end.month, 1) + timedelta(end.day - 1)
    if (start - EPOCH).days < days[
        0
    ]:  # 365 days read, of a year with a leap day: keep their start.
        start = EPOCH + timedelta(int(days[0])) if coverage[0] else start

    origin_s, end_s = _bounds(shared_calendar(start, time_zone))
    inside = readings.is_interval & (readings.start_s >= origin_s) & (readings.start_s < end_s)
    durations = readings.duration_s[inside]
    time_by_step = np.bincount(np.searchsorted([900, 1800], durations), durations, minlength=3)
    step_minutes = (15, 30, 60)[time_by_step.argmax()] if durations.size else 60
    return shared_calendar(start, time_zone, step_minutes)


def _resample_intervals(intervals: Readings, calendar: Calendar) -> Floats:
    """Return the kWh read in each step; NaN where less than half of a step was read."""
    step_s, steps = calendar.step_minutes * 60, calendar.steps
    margin = DAY_S // step_s
    size = steps + 2 * margin
    starts = intervals.start_s - _bounds(calendar)[0] + DAY_S
    kwh, read_s = np.zeros(size), np.zeros(size)
    for piece in range(HOUR_S // step_s + 1):
        step = starts // step_s + piece
        shared_s = np.minimum(starts + intervals.duration_s, (step + 1) * step_s) - np.maximum(
            starts, step * step_s
        )
        on = (shared_s > 0) & (step >= 0) & (step < size)
        share = shared_s[on] / intervals.duration_s[on]
        kwh += np.bincount(step[on], intervals.import_kwh[on] * share, minlength=size)
        read_s += np.bincount(step[on], shared_s[on], minlength=size)
    # A year in UTC or daylight saving time overruns the calendar at one end and falls short at the
    # other by the same hours, so wrap them round.
    for inner, outer in (
        (slice(margin, 2 * margin), slice(margin + steps, None)),
        (slice(steps, steps + margin), slice(margin)),
    ):
        fits = read_s[inner] + read_s[outer] <= step_s
        kwh[inner] += kwh[outer] * fits
        read_s[inner] += read_s[outer] * fits
    read = np.minimum(read_s / step_s, 1)
    return (kwh / np.where(read >= 0.5, read, np.nan))[margin:-margin]


def _similar_day_estimate(kwh: Floats, calendar: Calendar) -> Floats:
    """Estimate short gaps from the same time and weekday of the nearest weeks; NaN elsewhere."""
    day_steps = 24 * calendar.steps_per_hour
    short = np.zeros(kwh.size, dtype=bool)
    for start, stop in zip(*runs(np.isnan(kwh)), strict=True):
        short[start:stop] = stop - start <= MAX_GAP_DAYS * day_steps
    estimate = np.full(kwh.size, np.nan)
    gaps = np.flatnonzero(short)
    wall = np.asarray(calendar.wall_time, dtype="datetime64[m]").astype(np.int64)
    wall = (wall - wall.min()) // calendar.step_minutes
    by_wall = np.full(wall.max() + 1, np.nan)
    by_wall[wall] = kwh
    total, count = np.zeros(gaps.size), np.zeros(gaps.size)
    for days in (*range(7, 7 * SIMILAR_DAY_WEEKS + 1, 7), 1):  # Adjacent days are the last resort.
        wanted = count < (2 if days > 1 else 1)
        for like in (wall[gaps] - days * day_steps, wall[gaps] + days * day_steps):
            value = by_wall[like.clip(0, by_wall.size - 1)]
            found = wanted & (like >= 0) & (like < by_wall.size) & ~np.isnan(value)
            total[found] += value[found]
            count += found
    estimate[gaps] = total / np.where(count > 0, count, np.nan)
    return estimate


def _exports(intervals: Readings) -> bool:
    return bool(np.any(intervals.export_kwh > 0) or np.any(intervals.import_kwh < 0))


def _with_measured_day_shape(shape: Floats, kwh: Floats, calendar: Calendar) -> Floats:
    """Rescale the shape to match the readings' distribution over the hours of the day.

    A site with its own solar buys little at noon, when the reference shape is at its highest.
    """
    known = ~np.isnan(kwh)
    hour = np.arange(calendar.steps) // calendar.steps_per_hour % 24
    read, usual = (np.bincount(hour[known], each[known], minlength=24) for each in (kwh, shape))
    if not (usual.all() and read.any()):
        return shape
    reshaped = shape * (read / usual)[hour]
    return reshaped / reshaped.sum()


def _scaled_shape(shape: Floats, kwh: Floats) -> Floats:
    """Scale the shape so that it has the energy of the known steps, over those steps."""
    known = ~np.isnan(kwh)
    if not known.any():
        return shape
    if shape[known].sum() <= 0:
        return np.full(shape.size, kwh[known].mean())
    return shape * (kwh[known].sum() / shape[known].sum())


def _periods(readings: Readings, calendar: Calendar) -> Iterator[tuple[Integers, int]]:
    """Yield each reading's steps on the year, and how many steps it lasts in all.

    Readings kept in summer time or UTC stop some hours short of one end of the calendar. The same
    hours at the other end wrap round to fill them.
    """
    origin_s, step_s = _bounds(calendar)[0], calendar.step_minutes * 60
    firsts = (readings.start_s - origin_s + step_s // 2) // step_s
    stops = (readings.end_s - origin_s + step_s // 2) // step_s
    day_steps, shift = DAY_S // step_s, 0
    # The day of a meter reading, which two bills may both name, goes to the earlier one.
    shared = (stops[:-1] - firsts[1:] <= LONGEST_DAY_S // step_s) & (stops[:-1] < stops[1:])
    firsts[1:] = np.where(shared, np.maximum(firsts[1:], stops[:-1]), firsts[1:])
    if stops.size and -day_steps < stops.max() - calendar.steps < 0:
        shift = stops.max() - calendar.steps
    elif firsts.size and 0 < firsts.min() < day_steps:
        shift = firsts.min()
    for first, stop in zip(firsts, stops, strict=True):
        steps = np.arange(max(first, shift), min(stop, calendar.steps + shift))
        yield steps % calendar.steps, stop - first


def _spread_totals(totals: Readings, kwh: Floats, guide: Floats, calendar: Calendar) -> list[str]:
    """Fill the unread steps of `kwh` under each total, in proportion to `guide`."""
    exceeded = 0
    for (steps, length), total in zip(_periods(totals, calendar), totals.import_kwh, strict=True):
        unread = steps[np.isnan(kwh[steps])]
        if not unread.size:
            continue
        left_kwh = max(total, 0) * steps.size / length - np.nansum(kwh[steps])
        if left_kwh < 0:
            exceeded += 1
            continue
        weights = guide[unread] if guide[unread].sum() > 0 else np.ones(unread.size)
        kwh[unread] = left_kwh * weights / weights.sum()
    if not exceeded:
        return []
    return [f"Finer readings exceed {exceeded:,} of the daily or billed totals, which go unused."]


def _billed_months(bills: Readings, calendar: Calendar) -> tuple[Floats, Floats]:
    """Give each month the peak of the bill that covers most of it, and its days' share of cost."""
    month_steps = np.bincount(calendar.month, minlength=12)
    peak_kw, peak_steps = np.full(12, np.nan), month_steps / 4
    cost, cost_steps = np.zeros(12), np.zeros(12)
    for index, (on_year, length) in enumerate(_periods(bills, calendar)):
        steps = np.bincount(calendar.month[on_year], minlength=12)
        if not np.isnan(bills.demand_kw[index]):
            peak_kw[steps > peak_steps] = bills.demand_kw[index]
            peak_steps = np.maximum(peak_steps, steps)
        if not np.isnan(bills.cost[index]):
            cost += bills.cost[index] * steps / length
            cost_steps += steps
    billed = np.minimum(cost_steps / month_steps, 1)
    return peak_kw, cost / np.where(billed >= BILLED_MONTH_FRACTION, billed, np.nan)


def _align_generation(generation: Readings, calendar: Calendar) -> tuple[Floats, float]:
    """Return the generation in each step of `calendar`, and the fraction that is estimated."""
    if not np.nansum(generation.import_kwh) and np.nansum(generation.export_kwh):
        generation = Readings.of(
            start_s=generation.start_s,
            duration_s=generation.duration_s,
            import_kwh=generation.export_kwh,
        )
    intervals = generation.where(generation.is_interval)
    remedy = "Give a whole year of generation in steps of an hour or less."
    if np.isnan(intervals.import_kwh).all():
        raise InputError(f"The generation series has no intervals. {remedy}")
    own = metered_year(intervals, time_zone=calendar.time_zone, profile=flat_profile)
    if own.measured_fraction < GENERATION_MEASURED_FRACTION:
        raise InputError(f"The generation covers {own.measured_fraction:.0%} of a year. {remedy}")

    quarters = own.calendar.step_minutes // 15
    by_day = np.repeat(own.kwh / quarters, quarters).reshape(own.calendar.days, -1)
    own_dates = (own.calendar.start + timedelta(day) for day in range(own.calendar.days))
    row_of = {(day.month, day.day): row for row, day in enumerate(own_dates)}
    row_of.setdefault((2, 29), row_of[2, 28])
    dates = (calendar.start + timedelta(day) for day in range(calendar.days))
    aligned = by_day[[row_of[day.month, day.day] for day in dates]].reshape(calendar.steps, -1)
    aligned_kwh = aligned.sum(axis=1)
    # Where the series covers the load's own dates, prefer those readings to another year's.
    same_dates = _resample_intervals(intervals.where(~np.isnan(intervals.import_kwh)), calendar)
    return np.where(
        np.isnan(same_dates), aligned_kwh, np.maximum(same_dates, 0)
    ), own.estimated_fraction
