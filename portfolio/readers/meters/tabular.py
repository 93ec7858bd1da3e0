"""Dated readings in a table: a reading a row, or a day a row."""

from dataclasses import replace

import numpy as np

from engine.checks import InputError
from engine.readings import DAY_S, LONGEST_DAY_S
from portfolio.readers.meters import words
from portfolio.readers.meters.assembly import joined, tidy
from portfolio.readers.meters.body import Body
from portfolio.readers.meters.clock import Series
from portfolio.readers.meters.meter_table import MeterTable
from portfolio.readers.meters.result import FileMeter, MeterFile, Understood
from portfolio.readers.meters.row_groups import (
    Names,
)
from portfolio.readers.meters.table_series import SeriesReader
from portfolio.readers.meters.undated import year_by_weekends, year_start_s, year_warning
from portfolio.readers.meters.value_columns import ValueColumn, value_columns
from portfolio.readers.numbers import is_number, parse_numbers
from portfolio.readers.options import ReadOptions, RowProblem


def read_table(body: Body, name: str, options: ReadOptions) -> MeterFile:
    table = MeterTable(body, name, options)
    values = value_columns(table)
    reader = SeriesReader(table)
    found = reader.read(values)
    year = _settle_year(table, found)
    meters = [
        meter
        for names, series in found.items()
        if (meter := _meter(table, names, series, several=len(found) > 1))
    ]
    _check_outcome(table, meters)
    _warn_of_multiplier(table)
    return MeterFile(
        meters=tuple(meters),
        understood=_understood(table, reader, values, year),
        warnings=tuple(dict.fromkeys(filter(None, [*table.warnings, table.stamps.dates.note]))),
        problems=tuple(RowProblem(row=r, message=m) for r, m in sorted(table.problems.items())),
    )


def _settle_year(table: MeterTable, found: dict[Names, list[Series]]) -> int | None:
    """Return the year given to undated readings, moved so that weekends fall right."""
    parts = [series for meter in found.values() for series in meter if series.values.size]
    if table.stamps.dates.has_year or table.options.year or not parts:
        return None if table.stamps.dates.has_year else table.options.year
    every = joined(parts)
    year = np.datetime64(int(np.median(every.start_s)), "s").item().year
    days = (every.start_s - year_start_s(year)) / DAY_S
    if every.duration_s.max() <= LONGEST_DAY_S and days.min() >= 0 and days.max() < 366:
        laid, year = year, year_by_weekends(days, every.values, leap=year % 4 == 0)
        shift_s = year_start_s(year) - year_start_s(laid)
        for meter in found.values():
            meter[:] = [replace(each, start_s=each.start_s + shift_s) for each in meter]
    table.warnings.append(year_warning(year))
    return year


def _meter(
    table: MeterTable, names: Names, series: list[Series], *, several: bool
) -> FileMeter | None:
    def stated(subject: words.Words) -> str:
        found = [] if several else table.body.stated(subject)
        return next((text for text in found if len(text) < 120 and not is_other(text)), "")

    def is_other(text: str) -> bool:
        return words.is_unit(text) or words.USE(text)

    number = names.meter_number or stated(words.METER) or stated(words.ACCOUNT)
    building = names.building or stated(words.BUILDING)
    label = f"{names.building} {names.meter or names.meter_number}".strip() if several else ""
    clock = table.stamps.clock
    tidied = tidy(series, clock, label, table.warnings)
    if not tidied:
        return None
    return FileMeter(
        name=names.meter or number,
        number=number,
        building=building,
        building_id=names.building_id,
        series=tidied,
        clock=clock,
    )


def _check_outcome(table: MeterTable, meters: list[FileMeter]) -> None:
    kinds = ", ".join(table.other_kinds[:8])
    if kinds and not meters:
        raise words.other_fuel_error(table.name, kinds.lower())
    if kinds:
        table.warnings.append(f"Rows that are not grid electricity were left out: {kinds}.")
    if not meters or len(table.problems) > len(set(table.body.row_numbers)) / 2:
        first = [f"Row {row}: {text}" for row, text in sorted(table.problems.items())[:3]]
        raise InputError(" ".join([f"{table.name} has too few usable readings.", *first]))
    if table.problems:
        table.warnings.append(f"{len(table.problems):,} of the rows could not be read in full.")


def _warn_of_multiplier(table: MeterTable) -> None:
    """Warn of a meter multiplier, because files do not say whether it is already applied."""
    for text in table.body.stated(words.MULTIPLIER):
        if (
            is_number(text)
            and float(parse_numbers([text], table.options, grouped=False).values[0]) > 1
        ):
            table.warnings.append(
                f"The file names a meter multiplier of {text}, which was not applied. Compare the "
                "total with a bill."
            )


def _understood(
    table: MeterTable, reader: SeriesReader, values: list[ValueColumn], year: int | None
) -> Understood:
    roles = table.columns.roles
    imports = [column.index for column in values if not column.is_export]
    roles["kwh"] = [index for index in imports if index not in reader.registers]
    roles["register"] = [index for index in imports if index in reader.registers]
    roles["export_kwh"] = [column.index for column in values if column.is_export]
    return Understood(
        layout="A day a row" if table.columns.runs else "A reading a row",
        headers=tuple(table.body.headers),
        columns=table.columns.named(table.body.headers),
        unit=", ".join(sorted(reader.units)),
        clock=table.stamps.clock,
        stamps="end" if reader.stamped_at_end else "start",
        date_order=table.stamps.dates.order,
        year=year,
    )
