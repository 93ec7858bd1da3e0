"""Building lists: our own template, or any city's spreadsheet."""

import re
from typing import Literal

from engine.checks import InputError
from portfolio.readers.buildings.columns import COLUMN_NAMES, ListTable, find_table, holds_bills
from portfolio.readers.buildings.model import BuildingList, BuildingRow
from portfolio.readers.buildings.quantities import electricity_columns, read_electricity
from portfolio.readers.buildings.rows import read_rows
from portfolio.readers.buildings.selection import building_rows, year_of
from portfolio.readers.buildings.use_types import USE_TYPES, names_a_use
from portfolio.readers.limits import check_building_count
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.table import Sheet, read_sheets

__all__ = ["USE_TYPES", "BuildingList", "BuildingRow", "list_likeness", "read_buildings"]

_NO_OPTIONS = ReadOptions()
_DATED = r"dat[aeu]|time|zeit|start|from|period|month|monat|mois|fecha|^(mes|day|hour|von|du)$"


def read_buildings(content: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> BuildingList:
    """Return the buildings in a file, each with its latest year's electricity."""
    sheets = read_sheets(content, name, options)
    lists = [sheet for sheet in sheets if not holds_bills(sheet)]
    table = _choose_table(lists, name, options)
    warnings = list(table.sheet.warnings)
    table = building_rows(table, options, warnings)
    if not table.rows:
        raise InputError(f"{name} has a header, but no buildings that use electricity under it.")
    if table.index("year") is None:
        check_building_count(len(table.rows), name)
    columns = electricity_columns(table, options.year, warnings)
    has_bills = len(lists) < len(sheets)
    if not columns and not has_bills:
        warnings.append(
            "No column of yearly electricity was found; total energy and intensities are not "
            "used. Name one with --columns annual_kwh=HEADER, or add bills for each building."
        )
    electricity = read_electricity(table, columns, options, warnings)
    listed = read_rows(table, electricity, options, warnings)
    check_building_count(len(listed.buildings), name)
    if not has_bills:
        return listed
    from portfolio.readers.buildings.bills import with_bills  # It brings pandas.

    return with_bills(listed, sheets, content, name, options)


def list_likeness(
    sheets: list[Sheet], options: ReadOptions
) -> Literal["certain", "possible"] | None:
    """Score how much a file looks like a building list: one row a building, or one a year."""
    ours = {key: value for key, value in options.columns.items() if key in COLUMN_NAMES}
    options = ReadOptions(columns=ours)
    tables = [find_table(sheet, options) for sheet in sheets if not holds_bills(sheet)]
    listing = [table for table in tables if table and not _repeats_by_date(table)]
    for table in listing:
        described = table.candidates.keys() & {"floor_area_m2", "roof_area_m2", "annual_kwh"}
        yearly = any(re.search(r"annu[ae]l|yearly|jahres|yearending", h) for h in table.squashed)
        if described or yearly or any(map(names_a_use, set(table.texts(table.index("use_type"))))):
            return "certain"
    return "possible" if listing else None


def _repeats_by_date(table: ListTable) -> bool:
    """Say whether each building has several dated rows a year, as bills and readings do."""
    if not any(re.search(_DATED, header) for header in table.squashed):
        return False
    keys = (table.cells(table.index(field)) for field in ("name", "reference", "address"))
    years = map(year_of, table.cells(table.index("year")))
    return len(table.rows) >= 3 * len(set(zip(*keys, years, strict=True))) > 0


def _choose_table(sheets: list[Sheet], name: str, options: ReadOptions) -> ListTable:
    tables = [table for sheet in sheets if (table := find_table(sheet, options))]
    if not tables:
        raise InputError(
            f"{name} has no header row that names its buildings. Head the columns name, use_type "
            "and annual_kwh, or say which is which with --columns name=HEADER."
        )
    tables = [table for table in tables if table.rows] or tables
    best = max(tables, key=lambda table: len(table.candidates))
    alike = [
        table.sheet.name for table in tables if table.candidates.keys() == best.candidates.keys()
    ]
    if len(alike) > 1:
        raise AmbiguousFileError(
            f"{name} has a building list on {len(alike)} sheets.",
            option="sheet",
            choices={title: f'The sheet "{title}"' for title in alike},
        )
    return best
