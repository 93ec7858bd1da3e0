"""Green Button (NAESB ESPI) XML, and the bare interval blocks that Duke Energy gives out."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from engine.checks import Floats, InputError
from engine.readings import HOUR_S, LATEST_START_S, LONGEST_DAY_S
from portfolio.readers.meters import words
from portfolio.readers.meters.assembly import joined, split_net, tidy
from portfolio.readers.meters.clock import Quantity, Series
from portfolio.readers.meters.registers import register_use
from portfolio.readers.meters.result import FileMeter, MeterFile, Understood
from portfolio.readers.options import ReadOptions

# ESPI's codes.
UNITS = {"72": "Wh", "38": "W"}
GAS_UNITS = {"169", "119", "42", "125", "120"}
ELECTRIC_COMMODITIES = {"", "0", "1", "2"}
SERVICES = {"1": "gas", "2": "water"}
NET, REVERSE = "4", "19"
REGISTER_ACCUMULATIONS = {"1", "2", "3", "9"}
COST_SCALE = 1e-5

DEEPEST_NESTING = 50


@dataclass(slots=True)
class _Entry:
    """An Atom entry: its leaves by "parent/name", and its readings four numbers at a time."""

    tags: set[str] = field(default_factory=set)
    links: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    leaves: dict[str, str] = field(default_factory=dict)
    readings: "array[float]" = field(default_factory=lambda: array("d"))

    def leaf(self, path: str) -> str:
        return self.leaves.get(path, "")

    @property
    def address(self) -> str:
        return next(iter(self.links["self"]), "")


class _Collector:
    """Receives the parser's events, so that no tree is ever built."""

    def __init__(self) -> None:
        self.entries = [_Entry()]
        self._path = [""]
        self._text: list[str] = []
        self._reading: dict[str, str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        self._path.append(name)
        self._text.clear()
        if len(self._path) > DEEPEST_NESTING:
            raise InputError("The XML is nested too deeply to be Green Button data.")
        if name == "IntervalReading":
            self._reading = {}
        elif name == "entry":
            self.entries.append(_Entry())
        elif name == "link":
            href = attributes.get("href", "").rstrip("/")
            self.entries[-1].links[attributes.get("rel", "")].append(href)

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, _tag: str) -> None:
        name, entry, text = self._path.pop(), self.entries[-1], "".join(self._text).strip()
        self._text.clear()
        if self._reading is None:
            entry.tags.add(name)
            entry.leaves.setdefault(f"{self._path[-1]}/{name}", text)
        elif name == "IntervalReading":
            fields = ("start", "duration", "value", "cost")
            entry.readings.extend(_number(self._reading.get(each, "")) for each in fields)
            self._reading = None
        else:
            self._reading[name] = text

    def close(self) -> None:
        return None


def read_green_button(text: str, name: str, options: ReadOptions) -> MeterFile:
    entries = _parse(text, name)
    points, channels, types = (
        _Index([entry for entry in entries if tag in entry.tags])
        for tag in ("UsagePoint", "MeterReading", "ReadingType")
    )
    blocks: dict[tuple[int, int], list[_Entry]] = defaultdict(list)
    for entry in entries:
        if entry.readings:
            channel = channels.owner_of(entry)
            point = points.owner_of(channels.entry(channel) if channel >= 0 else entry)
            blocks[point, channel].append(entry)

    warnings: list[str] = []
    found: dict[int, list[Series]] = defaultdict(list)
    fuels, units = set(), set()
    for (point, channel), members in blocks.items():
        kind = types.related_to(channels.entry(channel), name)
        if fuel := _other_fuel(points.entry(point), kind):
            fuels.add(fuel)
            continue
        table = np.concatenate([np.asarray(each.readings) for each in members]).reshape(-1, 4)
        unit = _unit(kind, members[0], table[:, 2], options, warnings)
        if unit is not None:
            units.add(unit.name)
            found[point] += _channel(table, kind, members[0], unit, warnings)
    for entry in entries:
        if entry.tags & {"UsageSummary", "ElectricPowerUsageSummary"}:
            point = points.owner_of(entry)
            if not _other_fuel(points.entry(point), _Entry()):
                found[point] += _summary(entry)

    meters = []
    clock = options.clock or "utc"
    titles = [points.entry(point).leaf("entry/title") for point in found]
    for title, (point, series) in zip(titles, found.items(), strict=True):
        number = points.entry(point).address.rpartition("/")[2]
        label = title if title and titles.count(title) == 1 else f"{title} {number}".strip()
        if tidied := tidy(_without_duplicates(series, warnings), clock, label, warnings):
            meters.append(
                FileMeter(name=label, number=number, building=title, series=tidied, clock=clock)
            )
    if not meters and fuels:
        raise words.other_fuel_error(name, " and ".join(sorted(fuels)))
    if not meters:
        raise InputError(f"{name} is XML, but holds no Green Button electricity readings.")
    warnings += [f"The file's {fuel} readings were left out." for fuel in sorted(fuels)]
    return MeterFile(
        meters=tuple(meters),
        understood=Understood(
            layout="Green Button XML", unit=", ".join(sorted(units)) or "Wh", clock=clock
        ),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _parse(text: str, name: str) -> list[_Entry]:
    collector = _Collector()
    target: Any = collector
    parser = DefusedXMLParser(target=target)
    try:
        for start in range(text.index("<"), len(text), 1 << 20):
            parser.feed(text[start : start + (1 << 20)])
        parser.close()
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are not accepted.") from None
    except ParseError as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Download it again.") from None
    return collector.entries


class _Index:
    """The entries of one kind, found through Atom links. Position -1 stands for none."""

    def __init__(self, entries: list[_Entry]) -> None:
        self._entries = entries
        self._by_address: dict[str, int] = {}
        self._by_related: dict[str, int] = {}
        for position, entry in enumerate(entries):
            self._by_address.setdefault(entry.address, position)
            for link in entry.links["related"]:
                self._by_related.setdefault(link, position)

    def entry(self, position: int) -> _Entry:
        return self._entries[position] if position >= 0 else _Entry()

    def owner_of(self, child: _Entry) -> int:
        for address in (child.address, *child.links["up"]):
            while address:
                for table in (self._by_address, self._by_related):
                    if address in table:
                        return table[address]
                address = address.rpartition("/")[0]
        if len(self._by_address) > 1:
            raise InputError(
                "The file holds several meters or channels, and its links do not say which one "
                "some readings belong to. Download one meter at a time."
            )
        return len(self._by_address) - 1

    def related_to(self, entry: _Entry, name: str) -> _Entry:
        for link in entry.links["related"]:
            if link in self._by_address:
                return self._entries[self._by_address[link]]
        if len(self._entries) > 1 and len({str(_type_of(each)) for each in self._entries}) > 1:
            raise InputError(f"{name} does not link its readings to one of its reading types.")
        return self.entry(len(self._entries) - 1)


def _type_of(kind: _Entry) -> list[str]:
    return [kind.leaf(f"ReadingType/{n}") for n in ("uom", "powerOfTenMultiplier", "flowDirection")]


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _power_of_ten(text: str) -> float:
    exponent = _number(text or "0")
    if not -12 <= exponent <= 12:
        raise InputError(f'The file\'s powerOfTenMultiplier, "{text[:20]}", is not valid.')
    return 10.0**exponent


def _other_fuel(point: _Entry, kind: _Entry) -> str:
    service, commodity = point.leaf("ServiceCategory/kind"), kind.leaf("ReadingType/commodity")
    if service not in ("", "0"):
        return SERVICES.get(service, "another utility's")
    if kind.leaf("ReadingType/uom") in GAS_UNITS or commodity == "7":
        return "gas"
    return "" if commodity in ELECTRIC_COMMODITIES else "another utility's"


def _unit(
    kind: _Entry, block: _Entry, values: Floats, options: ReadOptions, warnings: list[str]
) -> words.Unit | None:
    code = kind.leaf("ReadingType/uom")
    if code and code not in UNITS:
        warnings.append(f"A channel that is not real energy or power (unit {code}) was left out.")
        return None
    stated = words.unit_in(UNITS.get(code) or block.leaf("interval/unitOfMeasure"))
    if unit := words.chosen_unit(options) or stated:
        return unit
    if not np.any(values % 1 > 0):
        raise words.unit_question("its readings")
    warnings.append(
        "The file states no unit. Its values have decimals, which Wh would not, so they were read "
        "as kWh. If that is wrong, set the unit."
    )
    return words.KWH


def _channel(
    table: Floats, kind: _Entry, block: _Entry, unit: words.Unit, warnings: list[str]
) -> Iterator[Series]:
    usable = (table[:, 0] > 0) & (table[:, 0] < LATEST_START_S) & ~np.isnan(table[:, 2])
    if not usable.all():
        warnings.append(f"{np.sum(~usable):,} of the readings lack a time or a value.")
    if not usable.any():
        return
    starts, durations, values, costs = table[usable][np.argsort(table[usable, 0], kind="stable")].T
    given = (durations >= 1) & (durations < LATEST_START_S)
    if not given.all():
        spacing = durations[given] if given.any() else np.diff(np.unique(starts))
        stated = _number(
            kind.leaf("ReadingType/intervalLength") or block.leaf("interval/secondsPerInterval")
        )
        if not spacing.size and not 1 <= stated < LATEST_START_S:
            raise InputError("The file does not say how long its one reading lasts.")
        durations = np.where(
            given, durations, max(np.median(spacing), 1) if spacing.size else stated
        )
    multiplier = _power_of_ten(kind.leaf("ReadingType/powerOfTenMultiplier"))
    flow = kind.leaf("ReadingType/flowDirection")
    series = Series(
        quantity="export_kwh" if flow == REVERSE else "import_kwh",
        start_s=starts.astype(np.int64),
        duration_s=durations.astype(np.int64),
        values=values * multiplier * unit.scale,
    )
    is_bill = series.duration_s > LONGEST_DAY_S
    if unit.is_power:
        if flow != REVERSE:
            yield replace(series.where(is_bill), quantity="demand_kw")
        # Marked as a summary, so that an energy channel is preferred to it.
        energy = replace(series, values=series.values * durations / HOUR_S, summary=True)
        yield energy.where(~is_bill)
        return
    # Some utilities mark plain interval use as cumulative, so the values must bear it out.
    rising = values.size > 2 and np.mean(np.diff(values) >= 0) > 0.95 and values[-1] > values[0]
    if rising and kind.leaf("ReadingType/accumulationBehaviour") in REGISTER_ACCUMULATIONS:
        rows, use, _ = register_use(values)
        kept = series.where(rows)
        lengths = np.maximum(np.diff(kept.start_s), 1)
        yield replace(
            kept,
            start_s=kept.start_s[:-1],
            duration_s=lengths,
            values=use * multiplier * unit.scale,
        )
    elif flow == NET:
        yield from (replace(part, summary=True) for part in split_net(series))
    else:
        yield series
        if flow != REVERSE:
            yield replace(series, quantity="cost", values=costs * COST_SCALE).where(is_bill)


def _summary(entry: _Entry) -> Iterator[Series]:
    """Yield the bill that a usage summary describes."""
    start, duration = (_number(entry.leaf(f"billingPeriod/{n}")) for n in ("start", "duration"))
    if not (0 < start < LATEST_START_S and LONGEST_DAY_S < duration < LATEST_START_S):
        return
    use = "overallConsumptionLastPeriod"
    cost = sum(_number(text) for path, text in entry.leaves.items() if "/billLastPeriod" in path)
    amounts: dict[Quantity, float] = {"cost": cost * COST_SCALE if cost > 0 else math.nan}
    if UNITS.get(entry.leaf(f"{use}/uom")) == "Wh":
        scale = _power_of_ten(entry.leaf(f"{use}/powerOfTenMultiplier")) / 1000
        amounts["import_kwh"] = _number(entry.leaf(f"{use}/value")) * scale or math.nan
    for quantity, amount in amounts.items():
        yield Series(
            quantity=quantity,
            start_s=np.array([int(start)]),
            duration_s=np.array([int(duration)]),
            values=np.array([amount]),
            summary=True,
        )


def _without_duplicates(found: list[Series], warnings: list[str]) -> list[Series]:
    """Drop channels that report the same energy twice."""
    groups: dict[tuple[Quantity, bool, int], list[Series]] = defaultdict(list)
    for series in found:
        series = series.where(~np.isnan(series.values))
        if series.values.size:
            tier = int(np.searchsorted([HOUR_S, LONGEST_DAY_S], np.median(series.duration_s)))
            groups[series.quantity, series.summary, tier].append(series)
    kept: list[Series] = []
    for (quantity, _, tier), members in sorted(groups.items()):
        fresh: list[Series] = []
        for series in sorted(members, key=lambda each: np.median(each.duration_s)):
            if fresh and np.median(series.duration_s) > np.median(fresh[0].duration_s):
                series = series.where(~np.isin(series.start_s, joined(fresh).start_s))
            fresh.append(series)
        series = joined(fresh)
        earlier = [each for each in kept if each.quantity == quantity]
        for other in earlier:
            if np.searchsorted([HOUR_S, LONGEST_DAY_S], np.median(other.duration_s)) == tier:
                series = series.where(~np.isin(series.start_s, other.start_s))
        if series.values.size:
            if earlier and quantity.endswith("kwh"):
                warnings.append(
                    "Bills or daily totals are kept beside the finer readings, not added."
                )
            kept.append(replace(series, summary=bool(earlier)))
    return kept
