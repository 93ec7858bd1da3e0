"""From a table's numbers to each meter's series in kWh: units, powers, registers and bills."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.calendar import Integers
from engine.checks import Floats
from engine.readings import DAY_S, HOUR_S, LONGEST_DAY_S
from portfolio.readers.meters import words
from portfolio.readers.meters.assembly import split_net
from portfolio.readers.meters.clock import Quantity, Series, may_be_clock_change
from portfolio.readers.meters.meter_table import MeterTable
from portfolio.readers.meters.registers import LONG_SERIES, is_register, register_use
from portfolio.readers.meters.row_groups import (
    Names,
    RowGroup,
    row_groups,
)
from portfolio.readers.meters.timing import on_wall_clock, periods, whole_minutes
from portfolio.readers.meters.value_columns import ValueColumn
from portfolio.readers.meters.wide_tables import DayRun
from portfolio.readers.multiples import is_per_day

LONGEST_BILL_S = 400 * DAY_S


class SeriesReader:
    """Reads a table's series. `read` also records the units, registers and stamps it found."""

    def __init__(self, table: MeterTable) -> None:
        self.table, self.columns, self.stamps = table, table.columns, table.stamps
        self.warnings = table.warnings
        self.units: set[str] = set()
        self.registers: set[int] = set()
        self.stamped_at_end = False
        self.groups = row_groups(table.body, self.columns, self.stamps, table.usable, self.warnings)
        self.energy_meters = {  # Their rows in kW add nothing.
            (group.names, group.is_export)
            for group in self.groups
            if (unit := words.unit_in(group.unit)) and not unit.is_power
        }

    def read(self, values: list[ValueColumn]) -> dict[Names, list[Series]]:
        found: dict[Names, list[Series]] = defaultdict(list)
        for group in self.groups:
            has_register = any(self._is_register(column, group) for column in values)
            for run in self.columns.runs:
                found[group.names] += self._from_run(run, group)
            for column in values:
                names = replace(group.names, meter=column.meter or group.names.meter)
                found[names] += self._from_column(column, group, has_register)
            if not any(column.meter for column in values):
                found[group.names] += self._billed(group, found[group.names])
        return found

    def _unit(self, header: str, group: RowGroup) -> words.Unit:
        above = [cell for row in self.table.body.preamble for cell in row if len(cell) < 80]
        mentioned = {unit for cell in above if (unit := words.unit_in(cell))}
        beside = {
            words.unit_in(self.table.body.headers[i]) for i in self.columns.roles.get("kwh", ())
        }
        if self.columns.runs:
            beside = {words.unit_in(each) for each in self.table.body.headers if words.TOTAL(each)}
        unit = (
            words.chosen_unit(self.table.options)
            or words.unit_in(group.unit)
            or words.unit_in(header)
            or next(filter(None, map(words.unit_in, self.table.body.stated(words.UNIT))), None)
        )
        if unit is None and not group.unit:
            sure = [each for each in mentioned | beside if each]
            if len(sure) == 1:
                unit = sure[0]
                self.warnings.append(
                    f"The unit, {unit.name}, was taken from elsewhere in the file."
                )
            else:
                unit = words.unit_from_name(self.table.name, self.warnings)
        if unit is None:
            raise words.unit_question(f'"{header or "its readings"}"')
        self.units.add(unit.name)
        return unit

    def _from_run(self, run: DayRun, group: RowGroup) -> list[Series]:
        values = np.column_stack(
            [self.table.numbers(index)[group.rows] for index in run.indexes]
        ).ravel()
        if np.isnan(values).all():
            return []
        day_s = np.repeat(self.stamps.at_s[group.rows], len(run.indexes))
        offset_s = np.tile(np.array(run.offsets_s, dtype=float), group.rows.size)
        if run.counted:
            # The spare columns for a 25-hour day are often filled with zeros on the other days.
            spare = offset_s >= DAY_S
            long_days = day_s[spare & (values > 0)]
            values[spare & ~np.isin(day_s, long_days)] = np.nan
            offset_s[np.isnan(values)] = np.nan
            offset_s = np.nan_to_num(on_wall_clock(day_s, offset_s, run.step_s))
        unit = self._unit(run.label, group)
        if unit.is_power and (group.names, group.is_export) in self.energy_meters:
            return []
        self.stamped_at_end = run.stamped_at_end
        is_export = group.is_export or words.EXPORT(run.label)
        return [
            Series(
                quantity="export_kwh" if is_export else "import_kwh",
                start_s=whole_minutes(day_s + offset_s),
                duration_s=np.full(values.size, run.step_s),
                values=values * unit.scale * (run.step_s / HOUR_S if unit.is_power else 1),
            )
        ]

    def _from_column(
        self, column: ValueColumn, group: RowGroup, has_register: bool
    ) -> list[Series]:
        values = column.values[group.rows]
        if np.isnan(values).all():
            return []
        quantity: Quantity = "export_kwh" if column.is_export or group.is_export else "import_kwh"
        unit = self._unit(column.header, group)
        previous = self.columns.one("previous")
        if previous is not None and words.REGISTER(column.header):
            pairs = zip(self.table.numbers(previous)[group.rows], values, strict=True)
            uses = [register_use(np.array(pair))[1] for pair in pairs]
            values = np.array([use[0] if use.size else np.nan for use in uses])
            self._report_falls(group.rows[np.isnan(values)])
            values *= self._multipliers(group.rows)
        elif (
            has_register
            and not unit.is_power
            and (self._is_register(column, group) or self._never_falls(column, group))
        ):
            return [self._from_register(column, group, quantity, unit)]
        elif words.REGISTER(column.header) and "kwh" not in self.table.options.columns:
            self.warnings.append(
                f"{column.header} does not keep rising, so each value was read as the use itself. "
                "If it is a cumulative register, set it as the register column."
            )
        series = self._series(quantity, values * unit.scale, group)
        if unit.is_power:
            is_bill = np.median(series.duration_s) > LONGEST_DAY_S if series.values.size else False
            if is_bill and (words.DEMAND(column.header) or self.columns.roles.get("unit")):
                return [replace(series, quantity="demand_kw")]
            if (group.names, group.is_export) in self.energy_meters:
                return []
            energy = series.values * series.duration_s / HOUR_S
            series = replace(series, values=energy)
        elif self._is_daily_mean(column) and np.any(series.duration_s > LONGEST_DAY_S):
            self.warnings.append(f"{column.header} was multiplied by the days of each bill.")
            series = replace(series, values=series.values * np.round(series.duration_s / DAY_S))
        if words.NET(column.header) and not self.columns.roles.get("export_kwh"):
            return split_net(series) if np.any(series.values < 0) else [series]
        return [series]

    def _is_daily_mean(self, column: ValueColumn) -> bool:
        """Return whether a column is a daily mean. Beside "kWh/Night", "kWh/Day" is not."""
        return is_per_day(column.header) and not any(map(words.NIGHT, self.table.body.headers))

    def _series(self, quantity: Quantity, values: Floats, group: RowGroup) -> Series:
        starts, lengths, at_end = periods(self.stamps, group.rows, group.peers, self.warnings)
        self.stamped_at_end = at_end
        sound = (lengths > 0) & (lengths <= LONGEST_BILL_S)
        for row in group.rows[~sound]:
            self.table.problem(row, "The end must follow the start, by at most 400 days.")
        return Series(
            quantity=quantity,
            start_s=starts,
            duration_s=lengths,
            values=values,
            stamped_at_end=at_end,
        ).where(sound)

    def _in_time_order(self, group: RowGroup) -> Integers:
        """Sort the rows, unless their only step back is the autumn clock change."""
        at_s = self.stamps.at_s[group.rows]
        back = at_s[1:][np.diff(at_s) < 0].astype(np.int64)
        if np.all(may_be_clock_change(back)) and np.all(np.diff(at_s) > -HOUR_S):
            return group.rows
        return group.rows[np.argsort(at_s, kind="stable")]

    def _is_register(self, column: ValueColumn, group: RowGroup) -> bool:
        if column.index in self.columns.roles.get("register", ()):
            return True
        if "kwh" in self.table.options.columns and not column.is_export:
            return False
        values = column.values[self._in_time_order(group)]
        if words.REGISTER(column.header):
            return is_register(values, named=True)
        # Use that happens to rise is likelier where the file speaks of use, or of periods.
        is_ours = [words.plain(header) for header in self.table.body.headers] == ["start", "kwh"]
        has_periods = self.stamps.end_s is not None or self.stamps.dates.precision == "month"
        if is_ours or (values.size < LONG_SERIES and (has_periods or words.USE(column.header))):
            return False
        return is_register(values, named=False)

    def _never_falls(self, column: ValueColumn, group: RowGroup) -> bool:
        """Return whether a column never decreases. Beside a register, it is then a register too."""
        return not np.any(np.diff(column.values[self._in_time_order(group)]) < 0)

    def _multipliers(self, rows: Integers) -> Floats:
        index = self.columns.one("multiplier")
        return (
            np.ones(rows.size)
            if index is None
            else np.nan_to_num(self.table.numbers(index)[rows], nan=1)
        )

    def _report_falls(self, rows: Integers) -> None:
        for row in rows:
            self.table.problem(row, "The register does not follow from the reading before.")

    def _from_register(
        self, column: ValueColumn, group: RowGroup, quantity: Quantity, unit: words.Unit
    ) -> Series:
        self.registers.add(column.index)
        self.warnings.append(
            f"{column.header} was read as a cumulative register: the use is the rise between "
            "readings. If each value is the use itself, set it as the kwh column."
        )
        rows = self._in_time_order(group)
        sound, use, falls = register_use(column.values[rows])
        self._report_falls(rows[falls])
        at_s = whole_minutes(self.stamps.at_s[rows[sound]])
        lengths = np.diff(at_s)
        usual = int(np.median(lengths)) if lengths.size else 0
        if self.stamps.clock != "utc" and 0 < usual <= HOUR_S:
            lengths[(np.abs(lengths - usual) == HOUR_S) & may_be_clock_change(at_s[1:])] = usual
        return Series(
            quantity=quantity,
            start_s=at_s[:-1],
            duration_s=lengths,
            values=use * unit.scale * self._multipliers(rows[sound][1:]),
        ).where(lengths > 0)

    def _billed(self, group: RowGroup, energy: list[Series]) -> list[Series]:
        """Return cost and demand, for bills only: an interval's cost leaves out fixed charges."""
        if group.is_export or not any(np.any(each.duration_s > LONGEST_DAY_S) for each in energy):
            return []
        found = []
        quantities: tuple[Quantity, ...] = ("cost", "demand_kw")
        for quantity in quantities:
            for index in self.columns.roles.get(quantity, ()):
                unit = (
                    words.unit_in(self.table.body.headers[index])
                    if quantity == "demand_kw"
                    else None
                )
                values = self.table.numbers(index)[group.rows] * (unit.scale if unit else 1)
                series = self._series(quantity, values, group)
                found.append(series.where(series.duration_s > LONGEST_DAY_S))
        return found
