"""Plausibility warnings for a building list that was read without errors."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from portfolio.readers.buildings.columns import ListTable
from portfolio.readers.buildings.model import BuildingRow
from portfolio.readers.multiples import stated_multiple
from portfolio.readers.phrases import first_few_rows
from portfolio.readers.table import squash

MIN_IN_A_TOTAL = 3
_MONTHS_COVERED = r"(number|no|num)?(of)?months(of\w+|covered|billed|reported|withdata)?"


def plausibility_warnings(buildings: list[BuildingRow], table: ListTable) -> Iterator[str]:
    if rows := _repeated(buildings):
        yield (
            f"An id or a name repeats in {first_few_rows(rows)}, which were kept as separate "
            "buildings. If they are one building's meters or months, add them up first."
        )
    if total := _unnamed_total(buildings):
        yield (
            f"Row {total.row} ({total.name}) uses as much as all the others together. If it is "
            "their total, delete it from the file."
        )
    if rows := _part_years(buildings, table):
        yield (
            f"Fewer than twelve months are covered in {first_few_rows(rows)}. The use is as "
            "written."
        )
    if title := _title_with_multiple(table):
        yield f'The title says "{title[:100]}", which was not applied. Check the total.'
    if rows := _facing_the_pole(buildings):
        yield (
            f"The panels face away from the sun in {first_few_rows(rows)}. Directions are by "
            "compass: 0 is north and 180 is south."
        )
    if rows := [building.row for building in buildings if building.use_type_guessed]:
        yield f"The type of use is a guess, or only the nearest, in {first_few_rows(rows)}."


def _repeated(buildings: list[BuildingRow]) -> list[int]:
    keys = [each.reference or (squash(each.name), each.address) for each in buildings]
    counts = Counter(keys)
    return [each.row for each, key in zip(buildings, keys, strict=True) if counts[key] > 1]


def _unnamed_total(buildings: list[BuildingRow]) -> BuildingRow | None:
    using = [each for each in buildings if each.annual_kwh]
    if len(using) <= MIN_IN_A_TOTAL:
        return None
    half_kwh = sum(each.annual_kwh or 0 for each in using) / 2
    ends = (using[0], using[-1])
    return next((e for e in ends if math.isclose(e.annual_kwh or 0, half_kwh, rel_tol=1e-4)), None)


def _part_years(buildings: list[BuildingRow], table: ListTable) -> list[int]:
    columns = (at for at, name in enumerate(table.squashed) if re.fullmatch(_MONTHS_COVERED, name))
    months = dict(zip(table.row_numbers, table.cells(next(columns, None)), strict=True))
    return [
        each.row for each in buildings if re.fullmatch(r"([1-9]|1[01])(\.0)?", months[each.row])
    ]


def _title_with_multiple(table: ListTable) -> str | None:
    if any(stated_multiple(header) != 1 for header in table.headers):
        return None
    titles = (cell for row in table.sheet.rows[: table.header_index] for cell in row)
    return next((title for title in titles if stated_multiple(title) > 1), None)


def _facing_the_pole(buildings: list[BuildingRow]) -> list[int]:
    """Return the rows that face the pole, which may count azimuth from south by mistake.

    A building without coordinates is assumed to be in the northern hemisphere.
    """
    return [
        each.row
        for each in buildings
        if each.azimuth_deg is not None
        and each.tilt_deg != 0
        and abs(each.azimuth_deg - 180) > 120
        and (each.latitude is None or each.latitude > 0)
    ]
