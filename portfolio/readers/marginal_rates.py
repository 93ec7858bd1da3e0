"""A year of marginal emission rates: a bare column, a dated series, or a table of regions."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.calendar import TYPICAL_YEAR_HOURS, shared_calendar
from engine.checks import Floats, InputError
from engine.emissions import KG_PER_LB, MAX_KG_PER_KWH
from engine.readings import HOUR_S
from portfolio.readers.dates import is_date
from portfolio.readers.numbers import is_missing, is_number, parse_numbers
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.standard_time import at_starts, check_one_series, in_utc
from portfolio.readers.table import Sheet, normalise, read_sheets
from portfolio.readers.year_series import (
    MAX_FILLED_FRACTION,
    Times,
    fill_from_nearby_days,
    fold_into_year,
    read_row_times,
)

COLUMN = "kg_per_kwh"  # Its name in `ReadOptions.columns`.
KG_PER_KWH = {
    "g/kWh": 1e-3,
    "kg/kWh": 1.0,
    "lb/kWh": KG_PER_LB,
    "g/MWh": 1e-6,
    "kg/MWh": 1e-3,
    "lb/MWh": KG_PER_LB / 1000,
    "t/MWh": 1.0,
}
MAX_COLUMNS = 500
MIN_MEAN_KG_PER_KWH = 0.002  # Above any grid's rate in kg that is taken for grams.

_UNIT = re.compile(
    r"\b(kg|g|lb|t)(?:s|rams?|onnes?)? ?(?:co ?2 ?)?(?:eq? ?)?(?:per |pro )?([km])wh\b"
)
_UNITS_ROW = re.compile(r"[(\[].*[)\]]|(kg|g|lb|t)\S*( ?co.?\S*)? ?(/|per) ?[km]wh", re.IGNORECASE)
_TIME = re.compile(
    r"((local|utc) )?(year|month|day|hour|hr|minute|time ?(stamp|step)?|date|index|jahr|monat|tag|"
    r"stunde)( (of (the )?(year|day)|ending|beginning|utc|local))?"
)
# Rows in a year, with its step in minutes and a year of that length.
_YEAR_LENGTHS = {
    days * 1440 // step: (step, year)
    for days, year in ((365, "2001"), (366, "2000"))
    for step in (60, 30, 15, 5)
}
_PRESENT_RULES_YEAR = 2099  # Far enough ahead that a zone keeps its latest rules.
_CLOCKS = {"wall": "local time with daylight saving", "standard": "standard time", "utc": "UTC"}


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class MarginalRates:
    """8,760 hourly means in the site's standard time, and how the file was understood."""

    kg_per_kwh: Floats
    column: str
    unit: str
    warnings: tuple[str, ...]


def read_marginal_rates(
    content: bytes, name: str, options: ReadOptions, *, time_zone: str
) -> MarginalRates:
    """`time_zone` is the site's. It may be empty for a file that has no dates."""
    sheet, start = _table(read_sheets(content, name, options), name)
    column = _rate_column(sheet, start, name, options)
    header = sheet.rows[start - 1][column]
    unit = _unit(sheet, start, column, name, options)
    cells = sheet.column(column, start)
    numbers = parse_numbers(cells, options, sheet=sheet, label=f'"{header}"')
    rates, warnings = numbers.values * KG_PER_KWH[unit], list(sheet.warnings)
    if _is_dated(sheet, start):
        times = _dated_times(sheet, start, name, options, time_zone, warnings)
    else:
        times = _counted_times(sheet, start, name, options, time_zone)
    dated = ~np.isnat(times)
    rates[~dated] = np.nan
    for at in (*numbers.bad, *np.flatnonzero(abs(rates) > MAX_KG_PER_KWH)):
        if dated[at]:
            fault = "not a number" if np.isnan(rates[at]) else f"beyond any power plant in {unit}"
            raise InputError(
                f'Row {sheet.row_numbers[start + at]} of {name}: "{cells[at][:40]}" is {fault}. '
                "Correct it, or check the column and the unit."
            )
    hourly = _whole_year(fold_into_year(times, rates), name, warnings)
    if hourly.mean() < MIN_MEAN_KG_PER_KWH:
        raise InputError(
            f"Read in {unit}, the rates of {name} average {hourly.mean():.2g} kg/kWh, less than "
            "any grid emits. Check the column and the unit."
        )
    return MarginalRates(kg_per_kwh=hourly, column=header, unit=unit, warnings=tuple(warnings))


def _table(sheets: list[Sheet], name: str) -> tuple[Sheet, int]:
    """Return the sheet with the series, headed if it was not, and its first row of numbers."""
    long = [sheet for sheet in sheets if len(sheet.rows) > TYPICAL_YEAR_HOURS / 2]
    if len(long) > 1:
        choices = {sheet.name: sheet.name for sheet in long}
        raise AmbiguousFileError(f"{name} has several sheets.", option="sheet", choices=choices)
    if not long:
        most = max(len(sheet.rows) for sheet in sheets)
        raise InputError(f"{name} has only {most:,} rows. Give a rate for each of 8,760 hours.")
    sheet = long[0]
    if sheet.width > MAX_COLUMNS:
        raise InputError(f"{name} has over {MAX_COLUMNS} columns. Delete those not needed.")
    numeric = _numeric_columns(sheet)
    start = _first_data_row(sheet, numeric)
    if start is None:
        raise InputError(f"{name} has no column of numbers. Give a rate for each of 8,760 hours.")
    above = sheet.rows[max(0, start - 2) : start] or [[""] * sheet.width]
    if len(above) == 2 and not _UNITS_ROW.fullmatch(above[1][numeric[-1]]):
        above = above[1:]
    headers = [" ".join(filter(None, cells)) for cells in zip(*above, strict=True)]
    headers = [
        header if header and headers.count(header) == 1 else f"{header} column {at}".strip()
        for at, header in enumerate(headers, start=1)
    ]
    rows = [*sheet.rows[:start], headers, *sheet.rows[start:]]
    numbers = [*sheet.row_numbers[:start], 0, *sheet.row_numbers[start:]]
    return replace(sheet, rows=rows, row_numbers=numbers), start + 1


def _first_data_row(sheet: Sheet, numeric: list[int]) -> int | None:
    """A title may hold a number too, and the first hours may lack theirs."""
    holds_data = [
        sum(is_number(row[at]) for at in numeric) > len(numeric) / 2
        or any(is_date(cell) for cell in row[:3] if ":" in cell)
        for row in sheet.rows[:100]
    ]
    start = next((at for at in range(95) if holds_data[at] and sum(holds_data[at:][:5]) > 3), None)
    if start is None or not numeric:
        return None
    while start and any(sheet.rows[start - 1][at] for at in numeric):
        if not all(is_missing(sheet.rows[start - 1][at]) for at in numeric):
            break
        start -= 1
    return start


def _numeric_columns(sheet: Sheet) -> list[int]:
    sample = sheet.rows[100::101]
    return [
        at
        for at in range(sheet.width)
        if sum(is_number(row[at]) for row in sample) > len(sample) / 2
    ]


def _count(sheet: Sheet, start: int, column: int) -> Floats | None:
    """Return each row's place from 0, if the column numbers the steps of a year."""
    cells = sheet.column(column, start)
    if len(set(cells)) < TYPICAL_YEAR_HOURS:
        return None
    digits = (re.sub(r"[.,]00?$|[.,' \xa0\u202f](?=\d{3}\b)", "", cell) for cell in cells)
    places = np.array([float(t) if re.fullmatch(r"[0-9]{1,6}", t) else np.nan for t in digits])
    known = np.sort(places[~np.isnan(places)])
    if known.size not in _YEAR_LENGTHS or known[0] > 1 or (np.diff(known) != 1).any():
        return None
    return places - known[0]


def _rate_column(sheet: Sheet, start: int, name: str, options: ReadOptions) -> int:
    headers = sheet.rows[start - 1]
    columns = {
        headers[at]: at
        for at in _numeric_columns(sheet)
        if not _TIME.fullmatch(normalise(headers[at])) and _count(sheet, start, at) is None
    }
    if not columns:
        raise InputError(f"{name} has times but no column of rates. Add one.")
    if chosen := options.columns.get(COLUMN):
        wanted = normalise(chosen)
        alike = [
            each
            for each in columns
            if wanted in (normalise(each), _UNIT.sub("", normalise(each)).strip())
        ]
        if chosen in columns or len(alike) == 1:
            return columns[chosen if chosen in columns else alike[0]]
        cause = f'{name} has no column of rates headed "{chosen[:60]}".'
    elif len(columns) == 1:
        return next(iter(columns.values()))
    else:
        cause = f"{name} has {len(columns)} columns of numbers."
    raise AmbiguousFileError(cause, option="column", choices={each: each for each in columns})


def _unit(sheet: Sheet, start: int, column: int, name: str, options: ReadOptions) -> str:
    """Take the unit from the person, the column's header, a title, or else the file's name."""
    header = sheet.rows[start - 1][column]
    places = [options.unit or header]
    if not options.unit and not re.search(r"[km]wh", normalise(header)):
        places += [" ".join(" ".join(row) for row in sheet.rows[: max(0, start - 2)]), name]
    for text in places:
        found = {f"{mass}/{per}wh" for mass, per in _UNIT.findall(normalise(text))}
        known = [unit for unit in KG_PER_KWH if unit.lower() in found]
        if len(found) == len(known) == 1:
            return known[0]
    raise AmbiguousFileError(
        f"The unit of the rates in {name} is not clear.",
        option="unit",
        choices={unit: unit for unit in KG_PER_KWH},
    )


def _is_dated(sheet: Sheet, start: int) -> bool:
    headers = {normalise(header) for header in sheet.rows[start - 1]}
    if {"month", "day"} <= headers or {"monat", "tag"} <= headers:
        return True
    sample = (cell for row in sheet.rows[start : start + 3] for cell in row)
    return any(is_date(cell) and not is_number(cell) for cell in sample) or any(
        re.search(r"\b(date|datetime|datum)\b", header) for header in headers
    )


def _counted_times(
    sheet: Sheet, start: int, name: str, options: ReadOptions, time_zone: str
) -> Times:
    """Without dates, the rows run from midnight on 1 January in standard time, or in UTC."""
    counts = (_count(sheet, start, at) for at in _numeric_columns(sheet))
    places = next((count for count in counts if count is not None), None)
    if places is None:
        rows = sheet.rows[start:]
        while len(rows) not in _YEAR_LENGTHS and not any(map(is_number, rows[-1])):
            rows.pop()  # A note under the table.
        places = np.full(len(sheet.rows) - start, np.nan)
        places[: len(rows)] = np.arange(len(rows))
    size = int(np.isfinite(places).sum())
    if size not in _YEAR_LENGTHS:
        raise InputError(f"{name} has {size:,} rows of rates and no dates. A year has 8,760 hours.")
    if options.clock == "wall":
        raise InputError(f"{name} has no dates to show a clock change. Give it in standard time.")
    step, year = _YEAR_LENGTHS[size]
    minutes = places * step
    if options.clock == "utc":
        minutes = (minutes + _standard_offset_s(time_zone, _PRESENT_RULES_YEAR) / 60) % (
            size * step
        )
    return np.datetime64(year, "m") + minutes.astype("timedelta64[m]")


def _standard_offset_s(time_zone: str, year: int) -> int:
    if not time_zone:
        raise InputError(
            "The file's times cannot be placed without the site's clock. Give the portfolio a "
            "time zone or coordinates."
        )
    calendar = shared_calendar(date(min(max(year, 1971), 2099), 1, 1), time_zone)
    return round(calendar.standard_offset_hours * HOUR_S)


def _dated_times(
    sheet: Sheet, start: int, name: str, options: ReadOptions, time_zone: str, warnings: list[str]
) -> Times:
    rows = read_row_times(sheet, start - 1, name, options)
    if rows.step_minutes > 60:
        raise InputError(f"{name} has steps of {rows.step_minutes:,} minutes. Give hours or less.")
    dated = ~np.isnat(rows.times)
    starts = at_starts(replace(rows, times=rows.times[dated]), options)
    check_one_series(starts, name, "Keep the rows of one region.", warnings)
    offset_s = _standard_offset_s(time_zone, rows.times[dated].max().item().year)
    if rows.utc_offset_hours is not None and not options.clock:
        utc_s = starts.times.astype(np.int64) * 60 - round(rows.utc_offset_hours * HOUR_S)
    else:
        utc_s, clock = in_utc(starts, options, time_zone)
        if not options.clock:
            warnings.append(
                f"The file names no clock, so it is read as the site's {_CLOCKS[clock]}."
            )
    times = rows.times.copy()
    times[dated] = ((utc_s + offset_s) // 60).astype("datetime64[m]")
    return times


def _whole_year(hourly: Floats, name: str, warnings: list[str]) -> Floats:
    missing, filled = int(np.isnan(hourly).sum()), fill_from_nearby_days(hourly)
    if missing > MAX_FILLED_FRACTION * TYPICAL_YEAR_HOURS or np.isnan(filled).any():
        raise InputError(f"{name} lacks {missing:,} of the year's 8,760 hours. Give a whole year.")
    if missing:
        warnings.append(f"Missing hours, {missing:,} in all, were filled from the nearest days.")
    return filled
