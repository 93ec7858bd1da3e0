"""What each column of a table is, judged by its header and its cells."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from engine.checks import InputError
from portfolio.readers.dates import is_date, is_time
from portfolio.readers.meters import words
from portfolio.readers.meters.body import Body, holds_date, split_range
from portfolio.readers.meters.wide_tables import DayRun, find_day_runs
from portfolio.readers.numbers import is_number
from portfolio.readers.options import LIST_MARK, ReadOptions

ROLES = (
    *("start", "start_time", "end", "end_time", "year", "month", "day", "hour", "minute", "days"),
    *("kwh", "export_kwh", "register", "previous", "multiplier", "cost", "demand_kw", "unit"),
    *("meter", "meter_number", "building", "building_id"),
)


@dataclass(kw_only=True)
class Columns:
    roles: dict[str, list[int]] = field(default_factory=dict)
    runs: list[DayRun] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)  # Text columns with no role.
    unread: list[int] = field(default_factory=list)  # Numbers with no role.
    other_fuel: bool = False

    def one(self, role: str) -> int | None:
        return next(iter(self.roles.get(role, ())), None)

    def named(self, headers: list[str]) -> dict[str, str]:
        return {
            role: LIST_MARK.join(headers[index] for index in self.roles[role])
            for role in ROLES
            if self.roles.get(role)
        }


def find_columns(body: Body, options: ReadOptions) -> Columns:
    columns = Columns(runs=find_day_runs(body, options))
    taken = {index for run in columns.runs for index in run.indexes}
    columns.runs = [run for run in columns.runs if _holds_energy(body, run)]
    for role, header in options.columns.items():
        if role not in ROLES:
            raise InputError(f'A meter file has no "{role}" column. Use: {", ".join(ROLES)}.')
        columns.roles[role] = [body.index_of(each) for each in header.split(LIST_MARK) if each]
        taken.update(columns.roles[role])
    kinds: dict[str, list[int]] = defaultdict(list)
    for index, header in enumerate(body.headers):
        if index not in taken:
            kinds[_kind(header, body.sample(index))].append(index)
    finder = _Finder(body, columns, kinds)
    finder.find_times()
    finder.find_names()
    finder.find_quantities()
    columns.labels, columns.unread = kinds["text"], kinds["number"]
    return columns


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(test, cells)) >= len(cells)


def _kind(header: str, cells: list[str]) -> str:
    if not cells:
        return "empty"
    times = [cell for cell in cells if is_time(split_range(cell)[0])]
    if 2 * len(times) >= len(cells) and not all(map(is_date, times)):  # 12.06.23 may be either.
        return "time"
    if _mostly(holds_date, cells):
        return "date"
    if not _mostly(is_number, cells):
        return "text"
    says_when = words.WHEN(header) or words.START(header) or words.END(header)
    if says_when or header == "column 1":
        is_quantity = words.unit_in(header) or (words.REGISTER(header) and not words.WHEN(header))
        if not is_quantity and all(is_date(c, numeric=True) for c in cells if is_number(c)):
            return "date"
        clock = re.compile(r"[012]?\d\.[0-5][05]")
        if (
            words.HOUR(header)
            and not is_quantity
            and _mostly(lambda c: bool(clock.fullmatch(c)), cells)
        ):
            return "time"
    return "number"


class _Finder:
    """Assigns the column roles that the user did not set, using each column once."""

    def __init__(self, body: Body, columns: Columns, kinds: dict[str, list[int]]) -> None:
        self.body, self.columns, self.kinds = body, columns, kinds
        self.roles = columns.roles

    def take(self, role: str, kinds: str, test: Callable[[str], object], most: int = 1) -> None:
        if role in self.roles:
            return
        pools = [self.kinds[kind] for kind in kinds.split()]
        found = sorted(i for pool in pools for i in pool if test(self.body.headers[i]))[:most]
        if found:
            self.roles[role] = found
        for pool in pools:
            pool[:] = [index for index in pool if index not in found]

    def drop(self, kind: str, test: Callable[[str], object]) -> None:
        self.kinds[kind] = [i for i in self.kinds[kind] if not test(self.body.headers[i])]

    def find_times(self) -> None:
        def is_end(header: str) -> bool:
            return words.END(header) and not words.START(header)

        def part(names: words.Words) -> Callable[[str], bool]:
            return lambda h: names(h) and not (words.unit_in(h) or words.USE(h) or words.TOTAL(h))

        if len(self.kinds["date"]) > 1:
            self.drop("date", words.OTHER_DATE)
        self.take("end", "date", is_end)
        self.take("start", "date", words.START)
        if "start" in self.roles:
            self.take("end", "date", lambda h: words.READ(h) or h.startswith("column "))
        elif "end" not in self.roles or self.kinds["time"]:
            for test in (words.UTC, lambda h: not words.ISSUED(h) and not words.MONTH(h), bool):
                self.take("start", "date", test)
            if self.body.headers[0] == "column 1" and self.body.headers[1:2] == ["column 2"]:
                self.take("end", "date", bool)
        self.take("end_time", "time", is_end)
        self.take("start_time", "time", lambda h: not words.NOT_ENERGY(h))
        self.take("year", "number", part(words.YEAR))
        if not self.roles.get("start") and not self.roles.get("end"):
            self.take("month", "number", part(words.MONTH))
        if self.roles.get("month") or self.roles.get("year"):
            self.take("day", "number", part(words.DAY))
        if not (self.roles.get("start_time") or self.roles.get("end_time") or self.columns.runs):
            self.take("hour", "number", lambda h: part(words.HOUR)(h) and not words.NOT_ENERGY(h))
            if self.roles.get("hour"):
                self.take("minute", "number", part(words.MINUTE))
        self.take("days", "number", lambda h: part(words.DAYS)(h) and not words.NOT_ENERGY(h))
        for names in (words.YEAR, words.MONTH, words.DAY, words.HOUR):
            self.drop("number", part(names))

    def find_names(self) -> None:
        def names(subject: words.Words, number: bool) -> Callable[[str], bool]:
            def test(header: str) -> bool:
                rest = words.IDENTIFIER.removed_from(words.NAME.removed_from(header))
                rest = subject.removed_from(rest).replace("portfolio manager", "").strip()
                is_other = any(
                    w(rest) for w in (words.KIND, words.USE, words.NOT_ENERGY, words.UNIT)
                )
                is_other = is_other or words.REGISTER(header) or bool(words.unit_in(header))
                return subject(header) and not is_other and words.IDENTIFIER(header) == number

            return test

        self.take("unit", "text", lambda h: words.UNIT(h) and not words.COST(h))
        self.take("meter_number", "text number", names(words.METER, True))
        self.take("meter", "text", names(words.METER, False))
        self.take(
            "meter_number", "number", lambda h: not words.METER.removed_from(h) and self._is_code(h)
        )
        self.take("building_id", "text number", names(words.BUILDING, True))
        self.take("building_id", "text number", lambda h: words.plain(h) == "portfolio manager id")
        self.take("building", "text", names(words.BUILDING, False))
        self.take("building", "text", lambda h: not words.NAME.removed_from(h))
        if not self.roles.get("meter"):
            self.take("meter_number", "text number", words.ACCOUNT)
        self.drop("number", words.ACCOUNT)
        for index in self.kinds["text"]:
            is_status = words.NOT_ENERGY(self.body.headers[index])  # There, W is "wahrer Wert".
            if not is_status and _mostly(words.is_unit, self.body.sample(index)):
                self.roles.setdefault("unit", [index])

    def _is_code(self, header: str) -> bool:
        cells = self.body.sample(self.body.headers.index(header))
        return all(cell.lstrip("'").isdecimal() for cell in cells) and (
            len(cells) == 1 or 2 * len(cells) <= min(len(self.body.rows), 60) or len(cells[0]) > 9
        )

    def find_quantities(self) -> None:
        def is_other_fuel(header: str) -> bool:
            is_electric = words.ELECTRIC(header) or words.PLACE(header)
            return words.OTHER_FUEL(header) and not is_electric

        headers = self.body.headers
        self.columns.other_fuel = any(is_other_fuel(headers[i]) for i in self.kinds["number"])
        self.drop("number", is_other_fuel)
        self.take("multiplier", "number", words.MULTIPLIER)
        self.drop("number", lambda h: words.NOT_ENERGY(h) and not _is_numbered_meter(h))
        self._find_cost()
        if self.columns.runs:
            return
        pool = self.kinds["number"]
        if any(words.REGISTER(headers[i]) and not words.PREVIOUS(headers[i]) for i in pool):
            self.take("previous", "number", lambda h: words.PREVIOUS(h) and words.REGISTER(h))
        chosen = self.roles.get("kwh") or self.roles.get("register")
        has_energy = any(_is_energy(headers[index]) for index in self.kinds["number"])
        if chosen or has_energy or self.roles.get("previous"):
            self.take("demand_kw", "number", lambda h: _is_power(h) and words.DEMAND(h), most=9)
            self.take("demand_kw", "number", lambda h: _is_power(h) and not words.qualifier(h))
            self.drop("number", _is_power)

        def is_generation(header: str) -> bool:
            return words.GENERATION(header) and not words.PLACE(header)

        self.take("export_kwh", "number", words.EXPORT, most=1000)
        self.take("export_kwh", "number", is_generation, most=1000)
        self.drop("number", is_generation)
        if chosen:
            return
        if any(not words.NET(headers[i]) and _is_energy(headers[i]) for i in self.kinds["number"]):
            self.drop("number", words.NET)
        for test in (
            lambda h: words.unit_in(h) and not words.REGISTER(h),
            lambda h: words.USE(h) and not words.REGISTER(h) and not words.PLACE(h),
            lambda h: words.unit_in(h) or words.REGISTER(h) or words.IMPORT(h) or words.NET(h),
            lambda h: not self.roles.get("export_kwh") and not self._is_constant(h),
            lambda _: not self.roles.get("export_kwh"),
        ):
            self.take("kwh", "number", test, most=10_000)

    def _is_constant(self, header: str) -> bool:
        """Return whether a column is constant. Under an unknown header, it is probably an id."""
        return len(self.body.sample(self.body.headers.index(header))) == 1

    def _find_cost(self) -> None:
        def is_cost(header: str) -> bool:
            is_amount_of_energy = words.unit_in(header) and not re.search(
                r"cost|charge", words.plain(header)
            )
            return words.COST(header) and not is_amount_of_energy

        def is_whole(header: str) -> bool:
            return is_cost(header) and not words.COST_PART(header)

        self.take("cost", "number", lambda h: is_whole(h) and words.ELECTRIC(h))
        if not self.columns.other_fuel:  # Otherwise a total includes the gas.
            self.take("cost", "number", lambda h: is_whole(h) and words.TOTAL(h))
            self.take("cost", "number", is_whole)
        self.drop("number", is_cost)


def _is_numbered_meter(header: str) -> bool:
    rest = words.IDENTIFIER.removed_from(header)
    return bool(words.unit_in(header)) and not words.NOT_ENERGY(rest)


def _is_power(header: str) -> bool:
    unit = words.unit_in(header)
    return unit.is_power if unit else words.plain(header).endswith("demand")


def _is_energy(header: str) -> bool:
    return not _is_power(header) and bool(words.unit_in(header) or words.USE(header))


def _holds_energy(body: Body, run: DayRun) -> bool:
    cells = body.sample(run.indexes[len(run.indexes) // 2]) + body.sample(run.indexes[0])
    return bool(cells) and _mostly(is_number, cells) and not words.NOT_ENERGY(run.label)
