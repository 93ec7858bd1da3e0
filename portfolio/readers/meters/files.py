"""Detecting a meter file's format, and reading all the sheets of a workbook."""

from dataclasses import replace
from itertools import pairwise

from engine.calendar import check_time_zone
from engine.checks import InputError
from portfolio.readers.limits import check_size, is_workbook
from portfolio.readers.meters import words
from portfolio.readers.meters.body import find_body, with_units_in_headers
from portfolio.readers.meters.columns import find_columns
from portfolio.readers.meters.green_button import read_green_button
from portfolio.readers.meters.nem12 import is_nem12, read_nem12
from portfolio.readers.meters.result import FileMeter, MeterFile
from portfolio.readers.meters.tabular import read_table
from portfolio.readers.meters.undated import bare_rows, narrowed, read_bare_column
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.table import Sheet, read_sheets
from portfolio.readers.text import decode

GREEN_BUTTON_MARKS = ("naesb.org/espi", "IntervalBlock", "IntervalReading")
MIN_BARE_VALUES = 1000
MAX_WARNINGS = 50


def looks_like_meter_data(content: bytes, name: str, options: ReadOptions) -> bool:
    """Say whether a file is meter data, of any fuel, and not weather or a list of buildings.

    Raises `InputError` if the bytes are neither text nor a workbook, or are a broken meter table.
    """
    if (xml := _xml_text(content, name, options)) is not None:
        return any(mark in xml for mark in GREEN_BUTTON_MARKS)
    return any(_is_meter_sheet(sheet) for sheet in read_sheets(content, name, options))


def read_meters(content: bytes, name: str, options: ReadOptions) -> MeterFile:
    """Read every electricity meter in a file, or raise `InputError` or `AmbiguousFileError`."""
    if options.time_zone is not None:
        check_time_zone(options.time_zone)
    xml = _xml_text(content, name, options)
    file = (
        _read_sheets(content, name, options)
        if xml is None
        else read_green_button(xml, name, options)
    )
    meters = (replace(m, time_zone=m.time_zone or options.time_zone) for m in file.meters)
    warnings = file.warnings[:MAX_WARNINGS]
    if more := len(file.warnings) - len(warnings):
        warnings += (f"There are {more:,} more warnings.",)
    return replace(file, meters=tuple(meters), warnings=warnings)


def _read_sheets(content: bytes, name: str, options: ReadOptions) -> MeterFile:
    sheets = read_sheets(content, name, options)
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if _is_meter_sheet(sheet)] or sheets
    files: dict[str, MeterFile] = {}
    refusals: dict[str, InputError] = {}
    for sheet in sheets:
        try:
            files[sheet.name] = _read_sheet(sheet, name, options)
        except InputError as error:
            if isinstance(error, AmbiguousFileError) and error.option != "unit":
                raise
            refusals[sheet.name] = error
    if not files:
        raise max(refusals.values(), key=lambda error: isinstance(error, AmbiguousFileError))
    skipped = [f'The sheet "{title}" was left out. {error}' for title, error in refusals.items()]
    whole = _one_file(files) if len(files) > 1 else next(iter(files.values()))
    return replace(whole, warnings=(*whole.warnings, *skipped))


def _xml_text(content: bytes, name: str, options: ReadOptions) -> str | None:
    check_size(len(content), name)
    if b"<" not in content[:400] or is_workbook(content, name):
        return None
    text = decode(content, options)
    return text if text[:400].lstrip().startswith("<") else None


def _is_meter_sheet(sheet: Sheet) -> bool:
    if is_nem12(sheet):
        return True
    rows = bare_rows(narrowed(sheet))
    if rows is not None and len(rows) >= MIN_BARE_VALUES:
        return True
    body = find_body(sheet)
    if body is None or any(map(words.NOT_METER_DATA, body.headers)):
        return False
    columns = find_columns(with_units_in_headers(body), ReadOptions())
    if not any(map(columns.roles.get, ("start", "end", "month"))):
        return False
    headers = [body.headers[index] for index in columns.roles.get("kwh", ())]
    named = any(words.unit_in(header) or words.USE(header) for header in headers)
    others = columns.runs or columns.other_fuel or columns.roles.get("export_kwh")
    return bool(named or others or 0 < len(headers) < 4)


def _read_sheet(sheet: Sheet, name: str, options: ReadOptions) -> MeterFile:
    if is_nem12(sheet):
        return read_nem12(sheet, options)
    if (rows := bare_rows(bare := narrowed(sheet))) is not None:
        return read_bare_column(bare, rows, name, options)
    body = find_body(sheet)
    if body is None:
        raise InputError(
            f"No dated readings were found in {name}. A meter file needs a column of dates and "
            "one of use, such as start,kwh."
        )
    return read_table(with_units_in_headers(body), name, options)


def _one_file(files: dict[str, MeterFile]) -> MeterFile:
    """Join the sheets. A meter that runs on from one sheet to the next stays one meter."""
    alike: dict[tuple[str, ...], list[tuple[str, FileMeter]]] = {}
    for title, file in files.items():
        for meter in file.meters:
            key = (meter.name, meter.number, meter.building, meter.building_id, meter.clock)
            alike.setdefault(key, []).append((title, meter))
    meters = []
    warnings = [f"{title}: {text}" for title, file in files.items() for text in file.warnings]
    for parts in alike.values():
        in_order = sorted((meter for _, meter in parts), key=lambda meter: meter.first_start)
        if all(one.last_start < other.first_start for one, other in pairwise(in_order)):
            series = tuple(series for meter in in_order for series in meter.series)
            meters.append(replace(in_order[0], series=series))
        else:
            meters += [replace(m, name=f"{title} {m.name}".strip()) for title, m in parts]
            warnings.append(
                "Sheets that cover the same dates were read as separate meters. If one only sums "
                "up another, choose a sheet."
            )
    return replace(
        next(iter(files.values())),
        meters=tuple(meters),
        warnings=tuple(dict.fromkeys(warnings)),
        problems=tuple(
            replace(problem, name=title) for title, f in files.items() for problem in f.problems
        ),
    )
