"""A table's rows of dated electricity readings, and the numbers in them."""

import numpy as np

from engine.checks import Floats, InputError
from engine.readings import Mask
from portfolio.readers.meters import words
from portfolio.readers.meters.body import Body
from portfolio.readers.meters.columns import find_columns
from portfolio.readers.meters.row_groups import (
    electricity_rows,
)
from portfolio.readers.meters.timing import read_stamps
from portfolio.readers.multiples import multiple_warning, stated_multiple
from portfolio.readers.numbers import (
    could_be_one_number,
    drop_no_value_codes,
    is_number,
    parse_numbers,
)
from portfolio.readers.options import ReadOptions
from portfolio.readers.table import overflow_message

ENERGY_ROLES = ("kwh", "export_kwh", "register")


class MeterTable:
    """One sheet's body with its columns and times. It gathers the warnings and bad rows."""

    def __init__(self, body: Body, name: str, options: ReadOptions) -> None:
        self.body, self.name, self.options = body.keeping(options.keep), name, options
        self.warnings = list(body.sheet.warnings)
        self.problems: dict[int, str] = {}
        self.columns = find_columns(self.body, options)
        self._check_for_energy()
        self.stamps = read_stamps(self.body, self.columns, options)
        self.electric, self.other_kinds = electricity_rows(self.body, self.columns)
        self.usable = self.electric & ~np.isnan(self.stamps.at_s) & ~self._total_rows()
        self._numbers: dict[int, Floats] = {}
        self._report_undated_rows()
        self._drop_split_numbers()

    def problem(self, row: int, message: str) -> None:
        self.problems.setdefault(self.body.row_numbers[row], message)

    def numbers(self, index: int) -> Floats:
        """Read a column's cells in the usable rows, once."""
        if index not in self._numbers:
            rows, header = np.flatnonzero(self.usable), self.body.headers[index]
            cells = [self.body.rows[row][index] for row in rows]
            read = parse_numbers(cells, self.options, sheet=self.body.sheet, label=header)
            for at in read.bad:
                self.problem(rows[at], f'{header}: "{cells[at][:40]}" is not a number.')
            drop_no_value_codes(read.values, header, self.warnings)
            is_money = index in self.columns.roles.get("cost", ())
            multiple = stated_multiple(header, is_money=is_money)
            if self.options.unit and not is_money:
                multiple = 1  # A person has said what the figures are in.
            if multiple != 1:
                self.warnings.append(multiple_warning(header, multiple))
            self._numbers[index] = np.full(self.usable.size, np.nan)
            self._numbers[index][rows] = read.values * multiple
        return self._numbers[index]

    def _check_for_energy(self) -> None:
        body, columns = self.body, self.columns
        kinds = body.stated(words.KIND) + body.stated(words.UNIT)
        if any(map(words.OTHER_FUEL, kinds)) and not any(map(words.ELECTRIC, kinds + body.headers)):
            raise words.other_fuel_error(self.name, "gas or another fuel's")
        if columns.runs or any(map(columns.roles.get, ENERGY_ROLES)):
            return
        if columns.other_fuel:
            raise words.other_fuel_error(self.name, "gas or another fuel's")
        raise InputError(
            f"{self.name} has dates, but no column of electricity readings was found among: "
            f"{', '.join(body.headers[:20])}. Name it with --columns kwh=HEADER."
        )

    def _total_rows(self) -> Mask:
        """Mark subtotals that carry a date, as in "Total, 2023-01-31, 5120"."""
        marked = np.zeros(len(self.body.rows), dtype=bool)
        named = [i for role in ("building", "meter") for i in self.columns.roles.get(role, ())]
        for index in (*self.columns.labels, *named):
            cells = self.body.column(index)
            totals = {
                c for c in set(cells) if words.TOTAL(c) and len(words.TOTAL.removed_from(c)) < 6
            }
            if totals and not words.REMARK(self.body.headers[index]):
                rows = np.array([cell in totals for cell in cells])
                marked |= rows & (not rows[~np.isnan(self.stamps.at_s)].all())
        return marked

    def _report_undated_rows(self) -> None:
        roles = self.columns.roles
        indexes = [index for run in self.columns.runs for index in run.indexes[:2]]
        indexes += [i for role in ENERGY_ROLES for i in roles.get(role, ())]
        last = len(self.body.rows) - 1
        for row in np.flatnonzero(np.isnan(self.stamps.at_s) & self.electric).tolist():
            cells, stamp = self.body.rows[row], self.stamps.cells[row]
            is_total = any(map(words.TOTAL, cells)) or (row == last and not stamp)
            if not is_total and any(is_number(cells[index]) for index in indexes):
                self.problem(row, f'"{stamp[:40]}" is not a date and time, so it was left out.')

    def _drop_split_numbers(self) -> None:
        """Drop rows split by an unquoted thousands separator, in which 12,345 would read as 12."""
        body = self.body
        named = [at for at, header in enumerate(body.headers) if not header.startswith("column ")]
        if body.sheet.separator != "," or not named or named[-1] + 1 == len(body.headers):
            return
        indexes = [i for role in ENERGY_ROLES for i in self.columns.roles.get(role, ())]
        for row in np.flatnonzero(self.usable).tolist():
            cells = body.rows[row]
            pairs = (cells[index : index + 2] for index in indexes if index <= named[-1])
            if cells[named[-1] + 1] and any(map(could_be_one_number, pairs)):
                self.usable[row] = False
                self.problem(row, overflow_message(","))
