"""A year of values without stamps, and the choice of a year for series that name none."""

import calendar
from dataclasses import replace
from datetime import date

import numpy as np

from engine.checks import Floats, InputError, check_range
from engine.readings import DAY_S, HOUR_S
from portfolio.readers.dates import EPOCH_ORDINAL, STAND_IN_LEAP_YEAR, STAND_IN_YEAR
from portfolio.readers.meters import words
from portfolio.readers.meters.assembly import tidy
from portfolio.readers.meters.clock import Series
from portfolio.readers.meters.result import FileMeter, MeterFile, Understood
from portfolio.readers.numbers import drop_no_value_codes, is_missing, is_number, parse_numbers
from portfolio.readers.options import ReadOptions, RowProblem
from portfolio.readers.table import Sheet

DAYS_BY_LENGTH = {days * 24 * n: days for days in (365, 366) for n in (1, 2, 4, 12)}
WEEKEND_DIP = 0.9


def year_start_s(year: int) -> int:
    return (date(year, 1, 1).toordinal() - EPOCH_ORDINAL) * DAY_S


def year_by_weekends(day_of_year: Floats, values: Floats, *, leap: bool) -> int:
    """Return a recent year whose weekends fall on the two quiet days of the series, if any."""
    known = ~np.isnan(values)
    weekday = day_of_year[known].astype(np.int64) % 7
    counts = np.bincount(weekday, minlength=7)
    if counts.all():
        means = np.bincount(weekday, values[known]) / counts
        pairs = (means + np.roll(means, -1)) / 2
        if pairs.min() < WEEKEND_DIP * means.mean():
            first = (calendar.SATURDAY - int(pairs.argmin())) % 7
            return next(
                year
                for year in range(STAND_IN_LEAP_YEAR, 1990, -1)
                if calendar.isleap(year) == leap and date(year, 1, 1).weekday() == first
            )
    return STAND_IN_LEAP_YEAR if leap else STAND_IN_YEAR


def year_warning(year: int) -> str:
    return f"The file names no year, so it was laid on {year}. Set the year if you know it."


def narrowed(sheet: Sheet) -> Sheet:
    """Keep the first column and the one in a unit of electricity, if there is just one such."""
    found = [
        index
        for index, header in enumerate(sheet.rows[0])
        if index and words.unit_in(header) and not words.OTHER_FUEL(header)
    ]
    if len(sheet.rows) - 1 not in DAYS_BY_LENGTH or len(found) != 1 or sheet.rows[2][0] not in "12":
        return sheet
    if any(map(words.NOT_METER_DATA, sheet.rows[0])):
        return sheet
    return replace(sheet, rows=[[row[0], row[found[0]]] for row in sheet.rows])


def bare_rows(sheet: Sheet) -> range | None:
    """Return the rows of a sheet that is only a year of values, perhaps counted off."""
    if sheet.width > 2 or (len(sheet.rows) < 20 and any(words.MONTH(row[0]) for row in sheet.rows)):
        return None
    numeric = [is_number(row[-1]) for row in sheet.rows[:30]]
    if not any(numeric):
        return None
    first, stop = numeric.index(True), len(sheet.rows)
    while stop > first and words.TOTAL(sheet.rows[stop - 1][0]):
        stop -= 1
    while first and stop - first not in DAYS_BY_LENGTH and is_missing(sheet.rows[first - 1][-1]):
        first -= 1
    if sheet.width == 2:
        counter = sheet.column(0, first, stop)
        counts = [[str(n + start) for n in range(stop - first)] for start in (0, 1)]
        if any(counter) and counter not in counts:
            return None
    return range(first, stop) if stop > first else None


def read_bare_column(sheet: Sheet, rows: range, name: str, options: ReadOptions) -> MeterFile:
    numbers = np.array(sheet.row_numbers[rows.start : rows.stop])
    # In a single column a missing value is a blank line, which the sheet leaves out.
    places = np.arange(len(rows)) if len(rows) in DAYS_BY_LENGTH else numbers - numbers[0]
    length = int(places[-1]) + 1
    if length not in DAYS_BY_LENGTH:
        raise InputError(
            f"{name} has {len(rows):,} values and no dates. A year needs 8,760 hourly values "
            "(8,784 in a leap year), or 17,520 or 35,040 finer ones. Or add a column of dates."
        )
    days = DAYS_BY_LENGTH[length]
    step_s = days * DAY_S // length
    title = " ".join(cell for row in reversed(sheet.rows[: rows.start]) for cell in row)
    if words.OTHER_FUEL(title) and not words.ELECTRIC(title):
        raise words.other_fuel_error(name, "gas or another fuel's")
    warnings = list(sheet.warnings)
    unit = (
        words.chosen_unit(options) or words.unit_in(title) or words.unit_from_name(name, warnings)
    )
    if unit is None and step_s != HOUR_S:
        raise words.unit_question("its values")
    if unit is None:
        unit = words.KWH
        warnings.append("The file states no unit, so it was read as kWh in each hour.")
    cells = sheet.column(sheet.width - 1, rows.start, rows.stop)
    read = parse_numbers(cells, options, sheet=sheet)
    drop_no_value_codes(read.values, "The file", warnings)
    values = read.values * unit.scale * (step_s / HOUR_S if unit.is_power else 1)

    year = options.year
    if year is None:
        year = year_by_weekends(places * step_s / DAY_S, values, leap=days == 366)
        warnings.append(year_warning(year))
    check_range("The year", year, 1971, 2198)
    starts = places * step_s
    if calendar.isleap(year) and days == 365:
        starts += DAY_S * (starts >= 59 * DAY_S)
    elif days == 366 and not calendar.isleap(year):
        raise InputError(f"The file holds 366 days, but {year} is not a leap year.")
    clock = options.clock or "standard"
    series = Series(
        quantity="import_kwh",
        start_s=year_start_s(year) + starts,
        duration_s=np.full(places.size, step_s),
        values=values,
    )
    tidied = tidy([series], clock, "", warnings)
    if not tidied:
        raise InputError(f"{name} holds no readable values. Check the decimal mark.")
    return MeterFile(
        meters=(FileMeter(name="", series=tidied, clock=clock),),
        understood=Understood(layout="A year of values", unit=unit.name, clock=clock, year=year),
        warnings=tuple(warnings),
        problems=tuple(
            RowProblem(row=int(numbers[at]), message=f'"{cells[at][:40]}" is not a number.')
            for at in read.bad
        ),
    )
