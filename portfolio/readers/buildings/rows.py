"""From a list's table to its buildings."""

import math
from collections import defaultdict

import numpy as np

from portfolio.readers.buildings.columns import ListTable
from portfolio.readers.buildings.coordinates import read_coordinates
from portfolio.readers.buildings.model import BuildingList, BuildingRow
from portfolio.readers.buildings.plausibility import plausibility_warnings
from portfolio.readers.buildings.quantities import Quantity, read_area, read_cost, read_plain
from portfolio.readers.buildings.selection import (
    in_year,
    latest_years,
    without_superseded_parents,
    year_of,
)
from portfolio.readers.buildings.use_types import map_use_type, names_a_use
from portfolio.readers.numbers import could_be_one_number
from portfolio.readers.options import ReadOptions, RowProblem
from portfolio.readers.phrases import first_few_rows
from portfolio.readers.table import overflow_message

_TEXT_FIELDS = ("name", "reference", "address", "tariff", "department", "year")
_RANGES = {
    "annual_kwh": (-1e10, 1e10),
    "floor_area_m2": (0, 1e7),
    "roof_area_m2": (0, 1e7),
    "floors": (0, 200),
    "size_kw": (0, 1e6),
    "tilt_deg": (0, 90),
    "azimuth_deg": (0, 360),
    "peak_kw": (0, 1e7),
    "annual_cost": (0, 1e13),
}
# These only refine an estimate, so a bad cell is left blank with a warning and the row is kept.
# Lists write 0 in them for "not known"; a roof or system of 0 is a statement, and stays.
_OPTIONAL_FIELDS = ("floor_area_m2", "floors", "peak_kw", "annual_cost")


def read_rows(
    table: ListTable, electricity: Quantity, options: ReadOptions, warnings: list[str]
) -> BuildingList:
    """Read every row, then keep each building's latest."""
    quantities = _read_quantities(table, electricity, options, warnings)
    faults = _faults(table, quantities, warnings)
    numbers = {
        field: [None if math.isnan(value) else value for value in quantity.values.tolist()]
        for field, quantity in quantities.items()
    }
    texts = {field: table.texts(table.index(field)) for field in _TEXT_FIELDS}
    use_columns = _use_type_columns(table)
    uses = [table.texts(index) for index in use_columns]
    years = {cell: year_of(cell) for cell in set(texts["year"])}
    header_years = np.zeros(len(table.rows)) if electricity.years is None else electricity.years
    buildings, problems = [], {}
    for at, row in enumerate(table.row_numbers):
        name = texts["name"][at] or texts["address"][at] or texts["reference"][at]
        use_texts = [column[at] for column in uses if column[at]]
        if not name:
            faults[at].append("The building has no name. Enter one, or delete the row.")
        if faults.get(at):
            problems[row] = RowProblem(row=row, name=name, message=" ".join(faults[at]))
        use_type, guessed = map_use_type(use_texts, name, numbers["floor_area_m2"][at])
        floors = numbers["floors"][at]
        buildings.append(
            BuildingRow(
                row=row,
                name=name,
                reference=texts["reference"][at] or None,
                address=texts["address"][at] or None,
                use_type=use_type,
                use_type_text=use_texts[0] if use_texts else None,
                use_type_guessed=guessed,
                annual_kwh=numbers["annual_kwh"][at],
                latitude=numbers["latitude"][at],
                longitude=numbers["longitude"][at],
                floor_area_m2=numbers["floor_area_m2"][at],
                floors=None if floors is None else math.ceil(floors),
                roof_area_m2=numbers["roof_area_m2"][at],
                size_kw=numbers["size_kw"][at],
                tilt_deg=numbers["tilt_deg"][at],
                azimuth_deg=numbers["azimuth_deg"][at],
                tariff=texts["tariff"][at] or None,
                peak_kw=numbers["peak_kw"][at],
                annual_cost=numbers["annual_cost"][at],
                department=texts["department"][at] or None,
                year=years[texts["year"][at]] or int(np.nan_to_num(header_years[at])) or None,
            )
        )
    if options.year is not None:
        buildings = in_year(buildings, options.year)
    elif electricity.years is None or np.isnan(electricity.years).all() or any(years.values()):
        buildings = latest_years(buildings, warnings)
    buildings = without_superseded_parents(buildings, table, warnings)
    sound = [building for building in buildings if building.row not in problems]
    warnings += plausibility_warnings(sound, table)
    indexes = {field: table.index(field) for field in _TEXT_FIELDS}
    indexes["use_type"] = next(iter(use_columns), None)
    return BuildingList(
        buildings=tuple(sound),
        problems=tuple(problems[each.row] for each in buildings if each.row in problems),
        warnings=tuple(warnings),
        columns={field: table.headers[at] for field, at in indexes.items() if at is not None}
        | {field: each.header for field, each in quantities.items() if each.header},
        headers=tuple(table.headers),
        sheet=table.sheet.name,
        energy_unit=electricity.unit,
        area_unit=quantities["floor_area_m2"].unit or quantities["roof_area_m2"].unit,
    )


def _read_quantities(
    table: ListTable, electricity: Quantity, options: ReadOptions, warnings: list[str]
) -> dict[str, Quantity]:
    quantities = {"annual_kwh": electricity}
    quantities["latitude"], quantities["longitude"] = read_coordinates(table, warnings)
    for field in ("floor_area_m2", "roof_area_m2"):
        quantities[field] = read_area(table, field, options, warnings)
    for field in ("floors", "size_kw", "tilt_deg", "azimuth_deg", "peak_kw"):
        grouped = _RANGES[field][1] >= 1000
        quantities[field] = read_plain(table, table.index(field), options, grouped)
    return quantities | {"annual_cost": read_cost(table, options, warnings)}


def _faults(
    table: ListTable, quantities: dict[str, Quantity], warnings: list[str]
) -> dict[int, list[str]]:
    """Blank the values that are out of range, and return what is wrong with each row."""
    faults: dict[int, list[str]] = defaultdict(list)
    named_width = max(index for index, header in enumerate(table.headers) if header) + 1
    overflowing = [at for at, row in enumerate(table.rows) if any(row[named_width:])]
    separator, last = table.sheet.separator, slice(named_width - 1, named_width + 1)
    # If every row is too long, the last column may only lack its header.
    is_split = separator == "," and all(
        could_be_one_number(table.rows[at][last]) for at in overflowing
    )
    if separator and (is_split or len(overflowing) < len(table.rows)):
        for at in overflowing:
            faults[at].append(overflow_message(separator))
    for field, quantity in quantities.items():
        found, values = dict(quantity.faults), quantity.values
        low, high = _RANGES.get(field, (-math.inf, math.inf))
        for at in np.flatnonzero((values < low) | (values > high)).tolist():
            found[at] = f"{quantity.header}: {values[at]:,g} is outside {low:,g} to {high:,g}."
            values[at] = np.nan
        if field in _OPTIONAL_FIELDS:
            values[values == 0] = np.nan
            if found:
                rows = [table.row_numbers[at] for at in sorted(found)]
                warnings.append(f"Left blank in {first_few_rows(rows)}. {found[min(found)]}")
        else:
            for at, fault in found.items():
                faults[at].append(fault)
    return faults


def _use_type_columns(table: ListTable) -> list[int]:
    """Return the candidate columns whose words are uses; failing that, the best-named one."""
    candidates = table.candidates.get("use_type", [])
    understood = [index for index in candidates if any(map(names_a_use, set(table.texts(index))))]
    return understood or candidates[:1]
