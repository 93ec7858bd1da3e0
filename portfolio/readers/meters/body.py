"""Locating the table in a sheet: its header, the preamble above it and the data rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.checks import InputError
from portfolio.readers.date_words import month_number
from portfolio.readers.dates import is_date
from portfolio.readers.meters import words
from portfolio.readers.numbers import is_missing, is_number
from portfolio.readers.table import Sheet, normalise

HEAD_ROWS = 200
SAMPLE_CELLS = 60
MIN_DATE_HEADERS = 3
_WITH_UNIT = re.compile(r"-?[\d.,\s]+([A-Za-z]{1,5})")
_RANGE = re.compile(
    r"\s+(?:to|bis|au|al|a|tot|through|thru|[-–—])\s+|(?<=:\d\d)[-–](?=\d\d?:)|–", re.I
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Body:
    """The rows under a header. A column without a header is called "column 3" and so on."""

    sheet: Sheet
    headers: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    preamble: list[list[str]]

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def sample(self, index: int) -> list[str]:
        """Return some of a column's filled cells, from all along it."""
        for stride in (len(self.rows) // SAMPLE_CELLS | 1, 1):
            cells = {row[index] for row in self.rows[::stride]}
            if filled := [cell for cell in sorted(cells)[:2000] if not is_missing(cell)]:
                return filled[:: len(filled) // SAMPLE_CELLS + 1]
        return []

    def index_of(self, header: str) -> int:
        names = [normalise(each) for each in self.headers]
        if normalise(header) not in names:
            raise InputError(
                f'There is no column "{header}". The file has: {", ".join(self.headers[:40])}.'
            )
        return names.index(normalise(header))

    def keeping(self, keep: dict[str, str]) -> "Body":
        body = self
        for header, value in keep.items():
            index = self.index_of(header)
            wanted = {
                cell for cell in set(body.column(index)) if normalise(cell) == normalise(value)
            }
            kept = [at for at, row in enumerate(body.rows) if row[index] in wanted]
            if not kept:
                raise InputError(f'No row has "{value}" in the column {header}.')
            body = replace(
                body,
                rows=[body.rows[at] for at in kept],
                row_numbers=[body.row_numbers[at] for at in kept],
            )
        return body

    def stated(self, label: Callable[[str], bool]) -> list[str]:
        """Return what the lines above the header give after, or else under, such a label."""
        found = []
        for at, row in enumerate(self.preamble):
            for index, cell in enumerate(row):
                key, _, value = cell.partition(":")
                if len(key) < 40 and label(key):
                    if sum(map(bool, row)) > 2:
                        found += [below[index] for below in self.preamble[at + 1 : at + 2]]
                    elif not any(row[:index]):
                        found += [value.strip() or "".join(row[index + 1 : index + 2])]
        return [value for value in found if value]


def with_units_in_headers(body: Body) -> Body:
    """Move a unit written in every cell, as in "12.5 kWh", up to the column's header."""
    headers, rows = list(body.headers), body.rows
    for index in range(min(len(headers), 40)):
        matches = [_WITH_UNIT.fullmatch(cell) for cell in body.sample(index)]
        units = {match[1] if match else "" for match in matches}
        if len(units - {""}) == 1 and words.is_unit(unit := max(units)) and matches.count(None) < 3:
            headers[index] += f" ({unit})"
            rows = [
                [*r[:index], r[index].removesuffix(unit).strip(), *r[index + 1 :]] for r in rows
            ]
    return replace(body, headers=headers, rows=rows)


def split_range(cell: str) -> tuple[str, str]:
    """Split "start to end". The end is empty if the cell is not a range."""
    sides = _RANGE.split(cell, maxsplit=1) if len(cell) < 100 else [cell]
    return sides[0], "".join(sides[1:])


@lru_cache(maxsize=4096)
def holds_date(cell: str, *, numeric: bool = False) -> bool:
    return is_date(cell, numeric=numeric) or all(map(is_date, split_range(cell)))


def find_body(sheet: Sheet) -> Body | None:
    """Find the rows of dated readings; None if the sheet has none."""
    head = sheet.rows[:HEAD_ROWS]
    for at in range(len(head) - 1):
        if body := _dates_across(sheet, at) or _years_across(sheet, at):
            return body
        if _heads_month_numbers(head, at):
            return _under_header(sheet, at, at + 1)
    for numeric in (False, True):
        marks = [
            [holds_date(row[index], numeric=numeric) for row in head]
            for index in range(min(sheet.width, 40))
        ]
        most = max(map(sum, marks))
        index = next(index for index, column in enumerate(marks) if sum(column) >= 0.8 * most)
        dates = marks[index]
        if most and (most > 2 or 2 * most >= len(head) - dates.index(True)):
            runs = (at for at in range(len(head)) if dates[at] and all(dates[at : at + 3]))
            return _around(sheet, next(runs, dates.index(True)), dates, index)
    return None


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(_WITH_UNIT.fullmatch(cell))


def _dates_across(sheet: Sheet, at: int) -> Body | None:
    row = sheet.rows[at]
    if any(map(is_number, row)):
        return None
    labels = {index: words.without_unit(cell) for index, cell in enumerate(row[:400])}
    dated = {index: label for index, label in labels.items() if holds_date(label)}
    below = [later[index] for later in sheet.rows[at + 1 : at + 4] for index in dated]
    if len(set(dated.values())) < MIN_DATE_HEADERS or any(map(holds_date, below)):
        return None
    return _unpivoted(sheet, at, dated, "period") if any(map(_is_value, below)) else None


def _years_across(sheet: Sheet, at: int) -> Body | None:
    """Find a month a row and a year a column."""
    row, below = sheet.rows[at], sheet.rows[at + 1]
    years = {
        index: label
        for index, cell in enumerate(row)
        if re.fullmatch(r"(19|20)\d\d", label := words.qualifier(cell))
    }
    in_order = np.all(np.abs(np.diff([int(year) for year in years.values()])) == 1)
    if years and in_order and month_number(normalise(below[0])) and not holds_date(row[0]):
        return _unpivoted(sheet, at, years, "year")
    return None


def _heads_month_numbers(head: list[list[str]], at: int) -> bool:
    return not any(map(is_number, head[at])) and any(
        words.MONTH(header)
        and all(re.fullmatch(r"0?[1-9]|1[012]", row[index]) for row in head[at + 1 : at + 3])
        for index, header in enumerate(head[at])
    )


def _around(sheet: Sheet, first: int, dates: list[bool], index: int) -> Body:
    """Search upwards from a run of dates for the header, skipping damaged data rows."""
    filled = sum(map(bool, sheet.rows[first]))
    for at in range(first - 1, -1, -1):
        row = sheet.rows[at]
        cells = [cell for cell in row if not is_missing(cell)]
        if not cells:
            continue
        numbers = [cell for cell in cells if is_number(cell)]
        numbered_periods = len(numbers) >= 23 and numbers[1:4] in (["1", "2", "3"], ["2", "3", "4"])
        is_reading = dates[at] or (numbers and not words.WHEN(row[index]) and not numbered_periods)
        if is_reading and 2 * len(cells) > filled:
            first = at
        elif not is_reading and (len(cells) > 1 or not row[index]):
            return _under_header(sheet, at, at + 1)
    return _under_header(sheet, None, first)


def _under_header(sheet: Sheet, at: int | None, first: int) -> Body:
    headers = [""] * sheet.width if at is None else sheet.rows[at]
    top = first if at is None else at
    if at and (cells := [cell for cell in headers if cell]):
        above = sheet.rows[at - 1]
        units = [cell for cell in cells if words.is_unit(cell)]
        is_units_row = units and not any(words.WHEN(c) or words.START(c) for c in cells)
        if is_units_row and sum(map(bool, above)) >= max(2, len(cells)):
            headers, top = (
                [" ".join(pair).strip() for pair in zip(above, headers, strict=True)],
                at - 1,
            )
    return Body(
        sheet=sheet,
        headers=[header or f"column {index + 1}" for index, header in enumerate(headers)],
        rows=sheet.rows[first:],
        row_numbers=sheet.row_numbers[first:],
        preamble=sheet.rows[:top],
    )


def _unpivoted(sheet: Sheet, at: int, labels: dict[int, str], name: str) -> Body:
    """Turn a table with a column for each day, month or year into one with a reading a row."""
    wide = _under_header(sheet, at, at + 1)
    others = [
        index
        for index, header in enumerate(wide.headers)
        if index not in labels and not words.TOTAL(header) and not re.search(r"\d{4}", header)
    ]
    units = {unit.name for header in wide.headers if (unit := words.unit_in(header))}
    value = f"value ({units.pop()})" if len(units) == 1 else "value"
    return replace(
        wide,
        headers=[*(words.without_unit(wide.headers[index]) for index in others), name, value],
        rows=[
            [*(row[other] for other in others), label, row[index]]
            for row in wide.rows
            for index, label in labels.items()
        ],
        row_numbers=[number for number in wide.row_numbers for _ in labels],
    )
