"""Which meter and channel each row of a table belongs to."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.calendar import Integers
from engine.readings import Mask
from portfolio.readers.meters import words
from portfolio.readers.meters.body import Body
from portfolio.readers.meters.columns import Columns
from portfolio.readers.meters.timing import Stamps
from portfolio.readers.numbers import is_missing, is_number

MAX_KINDS = 40  # Distinct values in a column that names a fuel, a direction or a register.
# Delivered, forward or import; received, reverse or export.
IMPORT_CODES, EXPORT_CODES = ("D", "DEL", "F", "FWD", "I", "IMP"), ("R", "REC", "REV", "EXP")
NAME_ROLES = ("building", "building_id", "meter", "meter_number")


@dataclass(frozen=True, slots=True, kw_only=True)
class Names:
    building: str
    building_id: str
    meter: str
    meter_number: str


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class RowGroup:
    """The rows of one register of one meter, oldest first if the file is in any order."""

    names: Names
    is_export: bool
    unit: str
    rows: Integers
    peers: Integers  # All the rows of the meter.


def electricity_rows(body: Body, columns: Columns) -> tuple[Mask, list[str]]:
    """Mark the rows of grid electricity, and list the other things that rows measure."""
    kept = np.ones(len(body.rows), dtype=bool)
    left_out: list[str] = []
    for index in (*columns.labels, *columns.roles.get("unit", ()), *columns.roles.get("meter", ())):
        header, cells = body.headers[index], body.column(index)
        kinds = {cell for cell in set(cells) if not is_missing(cell) and cell != header}
        is_meter = index in columns.roles.get("meter", ())
        if (len(kinds) > MAX_KINDS and not is_meter) or words.REMARK(header):
            continue
        others = {kind for kind in kinds if _is_other(kind) and not words.PLACE(kind)}
        if is_meter:
            others = (
                {kind for kind in others if words.OTHER_FUEL(kind)} if not columns.labels else set()
            )
        elif not (words.KIND(header) or words.UNIT(header)) and not all(
            kind in others or _is_channel(kind) or words.unit_in(kind) for kind in kinds
        ):
            continue
        if others:
            dropped = np.array([cell in others for cell in cells]) & kept
            left_out += sorted({cells[row] for row in np.flatnonzero(dropped)})
            kept &= ~dropped
    return kept, left_out


def _is_other(kind: str) -> bool:
    if words.ELECTRIC(kind):
        return words.ON_SITE(kind) and not words.EXPORT(kind)
    return words.OTHER_FUEL(kind) or words.REACTIVE(kind)


def _is_channel(kind: str) -> bool:
    tests = (words.IMPORT, words.EXPORT, words.GENERATION, words.USE, words.TARIFF_PERIOD)
    return any(test(kind) for test in tests)


def _says_export(text: str) -> bool:
    return words.EXPORT(text) or words.GENERATION(text)


def _heading_rows(body: Body, columns: Columns, stamps: Stamps) -> dict[int, str]:
    """Return the rows that repeat the header above a further block, with the value's heading."""
    index = columns.one("kwh")
    index = columns.one("export_kwh") if index is None else index
    if index is None:
        return {}
    cells = ((int(row), body.rows[row][index]) for row in np.flatnonzero(np.isnan(stamps.at_s)))
    return {
        row: cell
        for row, cell in cells
        if not is_number(cell) and (cell == body.headers[index] or _is_channel(cell))
    }


def _block_titles(body: Body, stamps: Stamps) -> dict[int, str]:
    """Return the rows such as "Meter: B" that open a further meter's block, with its name."""
    titles = {}
    for row in np.flatnonzero(np.isnan(stamps.at_s)):
        cells = [cell for cell in body.rows[row] if cell]
        label, _, name = ":".join(cells).partition(":")
        is_title = len(cells) <= 2 and cells[0] not in body.headers and not words.TOTAL(label)
        if is_title and name.strip() and (words.METER(label) or words.BUILDING(label)):
            titles[int(row)] = name.strip(" :")
    return titles


def row_groups(
    body: Body, columns: Columns, stamps: Stamps, usable: Mask, warnings: list[str]
) -> list[RowGroup]:
    rows = np.flatnonzero(usable)

    def cells(index: int | None) -> np.ndarray:
        return np.array(
            [""] * rows.size if index is None else [body.rows[r][index] for r in rows], object
        )

    table = pd.DataFrame(
        {role: cells(columns.one(role)) for role in (*NAME_ROLES, "unit")}, dtype=object
    )
    for role in NAME_ROLES:  # People write a name once, at the top of its rows.
        if role.startswith("building") or columns.one("building") is None:
            table[role] = table[role].where(table[role] != "").ffill().fillna("")
    for role in NAME_ROLES:
        table[role] = table[role].map(
            {name: " ".join(name.split()) for name in table[role].unique()}
        )
    if not columns.roles.get("meter") and (titles := _block_titles(body, stamps)):
        first = next(iter(body.stated(words.METER) + body.stated(words.BUILDING)), "")
        table["meter"] = np.array([first, *titles.values()])[np.searchsorted(list(titles), rows)]
    table["export"], table["register"] = False, ""
    if headings := _heading_rows(body, columns, stamps):
        says = np.array([False, *map(_says_export, headings.values())])
        table["export"] = says[np.searchsorted(list(headings), rows)]
    spare = {}
    for index in columns.labels:
        column = pd.Series(cells(index), dtype=object)
        kinds = [kind for kind in column.unique()[: MAX_KINDS + 1] if kind]
        if words.REMARK(body.headers[index]):
            continue
        if kinds and len(kinds) <= MAX_KINDS and all(map(_is_channel, kinds)):
            table["export"] |= column.isin([kind for kind in kinds if _says_export(kind)])
            table["register"] += column
        elif words.DIRECTION(body.headers[index]) and kinds and all(map(_is_direction, kinds)):
            table["export"] |= column.str.upper().isin(EXPORT_CODES)
        else:
            spare[body.headers[index]] = column
    table["at"] = stamps.at_s[rows]
    clashes = table.duplicated().sum()
    if clashes > 0.2 * rows.size and not columns.roles.get("meter"):
        # Times repeat, so a column with an unfamiliar header may be what tells meters apart.
        for header, column in spare.items():
            repeats = table.assign(meter=column).duplicated().sum()
            if repeats < 0.05 * clashes and column.nunique() <= rows.size / 2:
                table["meter"] = column
                warnings.append(
                    f"The times repeat, so each value under {header} was read as a meter of its "
                    "own, and as use. If one is export or generation, skip it."
                )
                break

    return list(_grouped(table, rows))


def _is_direction(code: str) -> bool:
    return code.upper() in (*IMPORT_CODES, *EXPORT_CODES)


def _grouped(table: pd.DataFrame, rows: Integers) -> Iterator[RowGroup]:
    """Group the rows by meter and then by channel, in order of first appearance."""
    keys = [*NAME_ROLES, "export", "register", "unit"]
    cells, at_s = table[keys].to_numpy(), table["at"].to_numpy()
    meter_of, channel_of = (
        table.groupby(by, sort=False).ngroup().to_numpy() for by in (list(NAME_ROLES), keys)
    )
    for meter in _places_by_number(meter_of):
        for part in (meter[places] for places in _places_by_number(channel_of[meter])):
            *names, is_export, register, unit = cells[part[0]]
            steps = np.diff(at_s[part])
            newest_first = np.sum(steps < 0) > np.sum(steps > 0)
            yield RowGroup(
                names=Names(**{r: n.lstrip("'") for r, n in zip(NAME_ROLES, names, strict=True)}),
                is_export=bool(is_export),
                unit=unit or (register if words.unit_in(register) else ""),
                rows=rows[part][:: -1 if newest_first else 1],
                peers=rows[meter],
            )


def _places_by_number(numbers: Integers) -> list[Integers]:
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if order.size else []
