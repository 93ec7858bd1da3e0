"""Reading the time columns of weather and yield tables, and resampling to 8,760 hours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError
from engine.readings import DAY_S, HOUR_S
from portfolio.readers.date_words import month_number
from portfolio.readers.dates import is_date, is_time, parse_dates, parse_times
from portfolio.readers.numbers import parse_numbers
from portfolio.readers.options import ReadOptions
from portfolio.readers.table import Sheet, normalise

Times = NDArray[np.datetime64]
MAX_FILLED_FRACTION = 0.1  # Of a yield or of emission rates.

_FIRST_DAYS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_PARTS = {
    "year": r"year|yr|jahr|annee|ano|anno|rok",
    "month": r"month|mo|monat|mois|mes|mese|maand|mesic",
    "day": r"day|dy|tag|jour|dia|giorno|dag|den",
    "hour": r"hour|hr|stunde|heure|hora|ora|uur|hodina",
    "minute": r"minute|min|minuto",
}
_PVGIS_STAMP = re.compile(r"(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)", re.ASCII)
_STAMP = re.compile(
    r"\b(date|time|datetime|timestamp|start|end|period|hour|day|month|datum|zeit|uhrzeit|"
    r"zeitstempel|horodate|heure|fecha|hora|data|ora|tijd|cas)\b"
)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class RowTimes:
    """The time of each row under the header; NaT for a row without one, such as a total."""

    times: Times
    step_minutes: int
    at_end: bool = False  # The file shows that a stamp closes its interval.
    has_minutes: bool = True
    utc_offset_hours: float | None = None


def find_column(headers: Sequence[str], *patterns: str) -> int | None:
    """Return the first normalised header that fully matches, trying the patterns in order."""
    for pattern in patterns:
        for index, header in enumerate(headers):
            if re.fullmatch(pattern, header):
                return index
    return None


def times_from_parts(parts: dict[str, Floats], name: str) -> RowTimes:
    """Build times from columns of month, day, hour and, if given, year and minute."""
    month, day = parts["month"], parts["day"]
    hour = parts.get("hour", np.zeros_like(day))
    minute = parts.get("minute", np.zeros_like(hour))
    has_leap_day = ((month == 2) & (day == 29)).any()
    year = parts.get("year", np.full_like(hour, 2000 if has_leap_day else 2001))
    year = np.where(year < 100, year + 1900, year)
    valid = (
        (abs(year - 2000) <= 200)
        & np.isin(month, range(1, 13))
        & np.isin(day, range(1, 32))
        & np.isin(hour, range(25))
        & np.isin(minute, range(61))
    )
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    minutes = np.where(valid, ((day - 1) * 24 + hour) * 60 + minute, 0).astype(np.int64)
    times = months.astype("datetime64[M]") + minutes.astype("timedelta64[m]")
    times[~valid] = np.datetime64("NaT", "m")
    return RowTimes(
        times=times,
        step_minutes=_step_minutes(times, name),
        at_end=bool((hour[valid] == 24).any()),
        has_minutes="minute" in parts,
    )


def read_row_times(sheet: Sheet, header_index: int, name: str, options: ReadOptions) -> RowTimes:
    """Read the table's time columns, whether parts, one stamp, or a date and a time."""
    headers = [normalise(cell) for cell in sheet.rows[header_index]]
    start = header_index + 1
    found = {part: find_column(headers, pattern) for part, pattern in _PARTS.items()}
    if found["month"] is not None and found["day"] is not None:
        parts = {
            part: parse_numbers(sheet.column(index, start), options, sheet=sheet).values
            for part, index in found.items()
            if index is not None
        }
        return times_from_parts(parts, name)
    columns = [index for index, header in enumerate(headers) if _STAMP.search(header)] or [0]
    cells = sheet.column(columns[0], start)
    if any(_PVGIS_STAMP.fullmatch(cell) for cell in cells[:5]):  # PVGIS, always UTC.
        stamps = (_PVGIS_STAMP.fullmatch(cell) for cell in cells)
        fields = np.array([each.groups() if each else ["nan"] * 5 for each in stamps], dtype=float)
        rows = times_from_parts(dict(zip(_PARTS, fields.T, strict=True)), name)
        return replace(rows, utc_offset_hours=0)
    return _read_stamps(sheet, header_index, columns, name, options)


def _read_stamps(
    sheet: Sheet, header_index: int, columns: list[int], name: str, options: ReadOptions
) -> RowTimes:
    headers, start = sheet.rows[header_index], header_index + 1
    samples = {index: sheet.column(index, start, start + 5) for index in columns}
    dated = [index for index in columns if any(map(is_date, samples[index]))]
    date_at = (dated or columns)[0]
    time_at = next(
        (
            index
            for index in columns
            if index != date_at
            and (
                any(map(is_time, samples[index]))
                or re.fullmatch(rf"({_PARTS['hour']}|time)\b.*", normalise(headers[index]))
            )
        ),
        None,
    )
    dates = parse_dates(
        sheet.column(date_at, start),
        order=options.date_order,
        name=f'the column "{headers[date_at]}"',
        timed=time_at is not None,
    )
    seconds, offsets, at_end = dates.seconds, dates.offset_s, dates.has_hour_24
    clock_header = normalise(headers[date_at])
    if time_at is not None and dates.precision != "time":
        clock, offsets = _seconds_of_day(sheet.column(time_at, start))
        seconds, at_end = seconds + clock, bool((clock == DAY_S).any())
        clock_header += " " + normalise(headers[time_at])
    utc_offset = 0.0 if re.search(r"\b(utc|gmt)\b(?! \d)", clock_header) else None
    if np.isfinite(offsets).any():  # The smallest offset is standard time.
        seconds = seconds - np.nan_to_num(offsets - np.nanmin(offsets))
        standard_s = float(np.nanmin(offsets))
        if np.nanmin(seconds % HOUR_S) == standard_s % HOUR_S:  # Whole hours of UTC, as in India.
            seconds, standard_s = seconds - standard_s % HOUR_S, standard_s - standard_s % HOUR_S
        utc_offset = standard_s / HOUR_S
    times = np.round(seconds / 60).astype("datetime64[m]")
    return RowTimes(
        times=times,
        step_minutes=_step_minutes(times, name),
        at_end=at_end or re.search(r"\bend(ing)?\b", clock_header) is not None,
        utc_offset_hours=utc_offset,
    )


def _seconds_of_day(cells: list[str]) -> tuple[Floats, Floats]:
    """Read times of day, also as whole hours or as a spreadsheet's fractions of a day."""
    numbers = parse_numbers(cells, ReadOptions(), grouped=False).values
    known = numbers[np.isfinite(numbers)]
    if known.size > len(cells) / 2 and (known.max() <= 1 or np.isin(known, range(25)).all()):
        return numbers * (DAY_S if known.max() <= 1 else HOUR_S), np.full(len(cells), np.nan)
    return parse_times(cells)


def twelve_month_rows(sheet: Sheet, header_index: int) -> list[int] | None:
    """Return each month's position under the header, January first, if a column has all twelve."""
    if len(sheet.rows) - header_index > 60:
        return None
    for index in range(min(sheet.width, 6)):
        months = [
            int(whole[1])
            if (whole := re.fullmatch(r"(\d\d?)([.,]0*)?", cell))
            else month_number(normalise(cell))
            for cell in sheet.column(index, header_index + 1)
        ]
        numbered = sorted(month for month in months if month is not None)
        if numbered == list(range(1, 13)):
            return [months.index(month) for month in numbered]
    return None


def _step_minutes(times: Times, name: str) -> int:
    gaps = np.diff(np.unique(times[~np.isnat(times)])).astype(np.int64)
    if not gaps.size:
        raise InputError(f"{name} has no rows with dates and times that could be read.")
    values, counts = np.unique(gaps, return_counts=True)
    return int(values[counts.argmax()])


def fold_into_year(times: Times, values: Floats) -> Floats:
    """Return the mean of each hour of a 365-day year; NaN where there is none.

    29 February is left out. Where several years cover a moment, the latest is used.
    """
    usable = ~np.isnat(times) & ~np.isnan(values)
    order = np.argsort(times[usable], kind="stable")[::-1]
    times, values = times[usable][order].astype("datetime64[m]"), values[usable][order]
    months = times.astype("datetime64[M]")
    month, into_month = months.astype(np.int64) % 12, (times - months).astype(np.int64)
    minute = _FIRST_DAYS[month] * 1440 + into_month
    kept = minute < _FIRST_DAYS[month + 1] * 1440
    minutes, latest = np.unique(minute[kept], return_index=True)
    sums = np.bincount(minutes // 60, values[kept][latest], TYPICAL_YEAR_HOURS)
    counts = np.bincount(minutes // 60, minlength=TYPICAL_YEAR_HOURS)
    return np.divide(sums, counts, out=np.full(TYPICAL_YEAR_HOURS, np.nan), where=counts > 0)


def fill_from_nearby_days(hourly: Floats) -> Floats:
    """Fill each missing hour between the same hour of the nearest days that have it."""
    filled = hourly.reshape(365, 24).copy()
    for series in filled.T:
        known = ~np.isnan(series)
        if known.any():
            days = np.arange(365)
            series[~known] = np.interp(days[~known], days[known], series[known], period=365)
    return filled.ravel()
