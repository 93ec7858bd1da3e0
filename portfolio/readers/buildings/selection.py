"""Which rows of a list are buildings: not totals, other fuels, filtered out or earlier years."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import replace
from datetime import date, timedelta

from engine.checks import InputError
from portfolio.readers.buildings.columns import ListTable
from portfolio.readers.buildings.model import BuildingRow
from portfolio.readers.buildings.quantities import is_electricity
from portfolio.readers.numbers import is_missing, is_number
from portfolio.readers.options import ReadOptions
from portfolio.readers.phrases import first_few, first_few_rows
from portfolio.readers.table import normalise, squash

_TOTAL = (
    r"(grand |sub ?|sous |overall |portfolio |city ?wide )?(totals?|totale|totaal|totaux|totalt|"
    r"sum|summe|gesamt|gesamtsumme|zwischensumme|insgesamt|suma|somme|soma|celkem|razem|spolu|average|"
    r"mean|mittelwert|moyenne|итого|всего)( general| generale| geral)?"
)
_ALL = re.compile(r"all (city |municipal )?(buildings|facilities|sites|properties|meters|accounts)")
_NOTE = re.compile(
    r"[*#©]\s|\*|(source|notes?|quelle|stand|fuente|fonte|bron)\s?:|"
    r"(generated|exported|printed|downloaded|created|report|end of|page \d)\b|\d+ (rows|records)",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def building_rows(table: ListTable, options: ReadOptions, warnings: list[str]) -> ListTable:
    """Return the table without repeated headers, totals, notes and rows that were not asked for."""
    header = table.sheet.rows[table.header_index]
    details = [table.texts(table.index(field)) for field in ("use_type", "address", "latitude")]
    names = table.cells(table.index("name"))
    kept: list[int] = []
    dropped: list[int] = []
    for at, row in enumerate(table.rows):
        if row == header or all(map(is_missing, row)):
            continue
        is_summary = _is_summary(row, names[at], any(column[at] for column in details))
        (dropped if is_summary else kept).append(at)
    if dropped:
        numbers = [table.row_numbers[at] for at in dropped]
        warnings.append(f"Left out as totals or notes: {first_few_rows(numbers)}.")
    for column, wanted in options.keep.items():
        index = table.index(column) if column in table.candidates else None
        index = table.named(column) if index is None else index
        cells = table.cells(index)
        matching = {cell for cell in set(cells) if normalise(cell) == normalise(wanted)}
        if not any(cells[at] in matching for at in kept):
            common = [cell for cell, _ in Counter(cells[at] for at in kept).most_common()]
            raise InputError(
                f'No row has "{wanted}" under "{column}". It holds: {first_few(common)}.'
            )
        kept = [at for at in kept if cells[at] in matching]
    candidates = dict(table.candidates)
    candidates["fuel"] = [
        index for index in candidates.get("fuel", ()) if _names_fuels(table, index)
    ]
    for index in candidates["fuel"][:1]:
        electric = [at for at in kept if is_electricity(table.rows[at][index])]
        if len(electric) < len(kept):
            warnings.append(f"{len(kept) - len(electric):,} rows of other fuels were left out.")
        kept = electric
    return replace(
        table,
        candidates=candidates,
        rows=[table.rows[at] for at in kept],
        row_numbers=[table.row_numbers[at] for at in kept],
    )


def _names_fuels(table: ListTable, index: int) -> bool:
    """Tell a column that says what each row measures from one that names a heating fuel."""
    names = table.cells(table.index("name"))
    our_template = "annualkwh" in table.squashed and len(set(names)) == len(names)
    own_column = our_template or any(map(is_electricity, table.headers))
    values = set(table.cells(index))
    fuels = any(is_electricity(cell) or squash(cell) in ("gas", "naturalgas") for cell in values)
    supplier = table.squashed[index] == "utility" and any(len(v.split()) > 2 for v in values)
    return fuels and not own_column and not supplier


def _is_summary(row: list[str], name: str, described: bool) -> bool:
    first = next(cell for cell in row if cell)
    labels = {normalise(first), normalise(name)}
    if any(re.fullmatch(_TOTAL, label) for label in labels) or _ALL.fullmatch(normalise(name)):
        return True
    if described and sum(map(bool, row)) > 1:
        return False
    if any(re.fullmatch(rf"{_TOTAL} .*|.* {_TOTAL}", label) for label in labels):
        return True
    return not any(map(is_number, row)) and bool(_NOTE.match(first) or len(first) > 100)


def year_of(cell: str) -> int | None:
    """Return the year of a cell such as 2021, FY2021, 31.12.2021, 12/31/21 or a date's serial."""
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", cell):
        return (_SPREADSHEET_EPOCH + timedelta(int(cell[:5]))).year
    digits = re.sub(r"^([12])[,. '\xa0](\d{3})$", r"\1\2", cell)
    if years := re.findall(r"(?<!\d)((?:19|20)\d\d)(?:\d{4})?(?!\d)", digits):
        return int(years[-1])
    if short := re.fullmatch(r"(?:FY ?|\d\d?[-/. ]\w{1,9}[-/. ]|[^\W\d]{3}-)(\d\d)", cell, re.I):
        return 2000 + int(short[1])
    return None


def in_year(buildings: list[BuildingRow], year: int) -> list[BuildingRow]:
    """Keep the rows of one year, and those that name none."""
    kept = [building for building in buildings if building.year in (year, None)]
    if not kept:
        years = sorted({building.year or 0 for building in buildings}, reverse=True)
        raise InputError(f"The list has no rows for {year}. It has: {first_few(years)}.")
    return kept


def latest_years(buildings: list[BuildingRow], warnings: list[str]) -> list[BuildingRow]:
    """Keep each building's latest year. Rows of one year are never merged."""
    years = {building.year for building in buildings} - {None}
    if len(years) < 2:
        return buildings
    references = [building.reference for building in buildings if building.reference]
    numbers_rows = len(set(references)) == len(references)  # Then ids cannot link the years.
    groups: dict[Hashable, list[BuildingRow]] = defaultdict(list)
    for building in buildings:
        groups[_identity(building, numbers_rows)].append(building)
    kept = []
    for rows in groups.values():
        latest = max(row.year or 0 for row in rows)
        for row in rows:
            if (row.year or latest) == latest:
                kept.append(_with_earlier_place(row, rows))
    if len(kept) < len(buildings):
        warnings.append(
            f"The list covers {len(years)} years. Each building's latest is used, and "
            f"{len(buildings) - len(kept):,} earlier rows are left out."
        )
    return sorted(kept, key=lambda building: building.row)


def _identity(building: BuildingRow, numbers_rows: bool) -> Hashable:
    if building.reference and not (numbers_rows and building.address):
        return building.reference
    if building.address:
        return squash(building.name), squash(building.address)
    if building.latitude is not None and building.longitude is not None:
        return squash(building.name), round(building.latitude, 3), round(building.longitude, 3)
    return (squash(building.name),)


def _with_earlier_place(building: BuildingRow, rows: list[BuildingRow]) -> BuildingRow:
    if building.latitude is not None or len(rows) > 100:
        return building
    placed = [row for row in rows if row.latitude is not None and row.year != building.year]
    if not placed:
        return building
    return replace(building, latitude=placed[-1].latitude, longitude=placed[-1].longitude)


def without_superseded_parents(
    buildings: list[BuildingRow], table: ListTable, warnings: list[str]
) -> list[BuildingRow]:
    """Drop a campus whose buildings have later rows of their own, to avoid double counting."""
    index = next((i for i, h in enumerate(table.squashed) if re.search(r"parent\w*id$", h)), None)
    parent_of = dict(zip(table.row_numbers, table.texts(index), strict=True))
    parts_year: dict[str | None, int] = {}
    for building in buildings:
        if building.annual_kwh and (parent := parent_of[building.row]):
            parts_year[parent] = max(parts_year.get(parent, 0), building.year or 0)
    parents = [building for building in buildings if building.reference in parts_year]
    old = {each.row: each.name for each in parents if (each.year or 0) < parts_year[each.reference]}
    if old:
        warnings.append(
            f"Left out, as their buildings are listed singly for a later year: "
            f"{first_few(list(old.values()))}."
        )
    if both := [each.name for each in parents if each.row not in old]:
        warnings.append(f"Listed with their own buildings, so may count twice: {first_few(both)}.")
    return [building for building in buildings if building.row not in old]
