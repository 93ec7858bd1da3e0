"""A list's electricity and areas: the right columns, in known units."""

import re
from dataclasses import dataclass, field

import numpy as np

from engine.checks import Floats, InputError
from portfolio.readers.buildings.columns import ELECTRICITY, ListTable
from portfolio.readers.date_words import month_number
from portfolio.readers.multiples import is_per_day, is_per_month, multiple_warning, stated_multiple
from portfolio.readers.numbers import is_number, parse_numbers
from portfolio.readers.options import LIST_MARK, AmbiguousFileError, ReadOptions
from portfolio.readers.table import normalise, squash

# Portfolio Manager converts at 3.412 kBtu a kWh, so this returns the kWh that was billed.
_KWH_PER = {
    **{"kWh": 1.0, "MWh": 1e3, "GWh": 1e6, "kBtu": 1 / 3.412, "MMBtu": 1000 / 3.412},
    **{"GJ": 1000 / 3.6, "MJ": 1 / 3.6, "Wh": 1e-3},
}
_M2_PER = {"m2": 1.0, "ft2": 0.09290304}
_UNIT_WORDS = {
    "kWh": r"kwh|\bk ?w ?h\b|kilowatt ?hours?",
    "MWh": r"mwh|\bm ?w ?h\b|megawatt ?hours?",
    "GWh": r"gwh|\bg ?w ?h\b",
    "kBtu": r"k ?btu",
    "MMBtu": r"mm ?btu|million btu",
    "GJ": r"gj\b|gigajoules?",
    "MJ": r"mj\b",
    "Wh": r"\bwh\b",
    "m2": r"m ?2\b|\bm(a2)?$|sq ?m\b|sq(uare)? ?met|\bqm\b|\bmq\b",
    "ft2": r"fta? ?2\b|\bft$|sq ?f|square ?f|\bg?sf\b",
}
_OTHER_FUEL = (
    r"gas(?!to)|gaz|plyn|steam|oil|diesel|propane|therm|heat|warme|waerme|heiz|chauff|chaleur|"
    r"fioul|water|wasser|fuel|calef|termic|teplo|ciepl|warmte|chilled|cooling|district"
)
_NOT_CONSUMPTION = re.compile(
    r"eui|intens|m2|ft2|sqf|sqm|square|persf|(btu|wh)g?sf|percent|cost(?!ruit)|spend|price|kosten|"
    r"preis|cout|prix|depense|gasto|importe|spesa|custo|naklad|koszt|usd|eur$|gbp|ghg|co2|emission|"
    r"emiss|normali[sz]|source|median|target|baseline|saving|export|sold|demand(?!.*wh)|peak(?!.*wh)|"
    r"kw$|kwp|kva|meter(?!ed)|zahler|account|suppl[iy]er|provider|utility|tarif|rate$|units?$|uom$|"
    r"alert|flag|date|vehicle|green|change|kennwert|capita|daily|perday|monthly|permonth"
)
_GENERATED = r"generat|renewable|solar|photovolt|^pv|erzeug|produ[ckz]|einspeis|yield"
_CONSUMPTION = r"[kmg]wh|consum|consom|conso|verbrauch|verbruik|spotreb|zuzycie|forbru|usage"
_WHOLE = r"total|annual|annuel|anual|annu[oa]|year|jahr|gesamt|summe|jaar|rocni"
_PARTS_OF_A_YEAR = (
    *(["q1", "q2", "q3", "q4"], ["day", "night"], ["off", "on"], ["", "off"]),
    *(["ht", "nt"], ["hc", "hp"], ["f1", "f2", "f3"], ["p1", "p2", "p3"]),
)
_NUMBER_AND_UNIT = re.compile(r"(.{0,40}?\d)\s*([^\W\d]\D{0,20}2?)")


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Quantity:
    """A column in our unit; NaN where unknown. `faults` holds why, by position, for a bad cell."""

    values: Floats
    header: str | None = None
    unit: str | None = None
    faults: dict[int, str] = field(default_factory=dict)
    years: Floats | None = None  # Where the headers give them.


def is_electricity(text: str) -> bool:
    return bool(re.search(ELECTRICITY, squash(text)) or re.search(r"\b(el|luz)\b", text.lower()))


def read_plain(
    table: ListTable, index: int | None, options: ReadOptions, grouped: bool
) -> Quantity:
    """Read a column of numbers that needs no conversion."""
    if index is None:
        return Quantity(values=np.full(len(table.rows), np.nan))
    cells = [cell[:-1] if cell.endswith("°") else cell for cell in table.cells(index)]
    return _parse(table, index, cells, options, grouped)


def read_cost(table: ListTable, options: ReadOptions, warnings: list[str]) -> Quantity:
    cost = read_plain(table, table.index("annual_cost"), options, grouped=True)
    return _scale(cost, stated_multiple(cost.header or "", is_money=True), warnings)


def read_area(table: ListTable, name: str, options: ReadOptions, warnings: list[str]) -> Quantity:
    """Read a floor or roof area in m2."""
    index = table.index(name)
    if index is None:
        return read_plain(table, None, options, grouped=True)
    stated = _unit_in(table.headers[index], _M2_PER)
    if name == "floor_area_m2" or not stated:
        stated = options.area_unit or stated
    area = _convert(table, index, "area_unit", stated, _M2_PER, options)
    header = table.headers[index]
    if area is not None:
        return _scale(area, stated_multiple(header), warnings)
    seen = {_unit_in(each, _M2_PER) for each in table.headers if "alert" not in squash(each)}
    seen.discard(None)
    if not seen and not re.search(r"area|gfa|space", table.squashed[index]):
        seen = {"m2"}  # Square feet are used only in English.
    if len(seen) == 1 and (area := _convert(table, index, "", seen.pop(), _M2_PER, options)):
        warnings.append(
            f'"{header}" has no unit and was read as {area.unit}, going by the other headers. '
            "--area-unit changes that."
        )
        return _scale(area, stated_multiple(header), warnings)
    raise AmbiguousFileError(
        f'The column "{header}" does not give its unit.',
        option="area_unit",
        choices={"m2": "Square metres", "ft2": "Square feet"},
    )


def electricity_columns(table: ListTable, year: int | None, warnings: list[str]) -> list[int]:
    """Return the columns of electricity bought: one, one for each year, or twelve months."""
    if "annual_kwh" in table.candidates:
        return table.candidates["annual_kwh"]
    usable = [index for index in range(len(table.headers)) if _could_be_consumption(table, index)]
    found = [index for index in usable if is_electricity(table.headers[index])]
    found = found or _unnamed_fuel_columns(table, usable, warnings)
    for preferred in (
        lambda header: year is not None and _year_in(header) == year,
        lambda header: not re.search(_GENERATED, squash(header)),
        lambda header: _unit_in(header, _KWH_PER) is not None,
        lambda header: _month_in(header) is None,
        lambda header: re.search(_WHOLE, squash(header)) is not None or _year_in(header),
    ):
        found = [index for index in found if preferred(table.headers[index])] or found
    by_meaning: dict[str, int] = {}  # The same figure is often given in two units.
    for index in sorted(found, key=lambda index: "kwh" not in table.squashed[index]):
        meaning = re.sub("|".join(_UNIT_WORDS.values()), "", normalise(table.headers[index]))
        by_meaning.setdefault(meaning.replace(" ", ""), index)
    found = sorted(by_meaning.values())
    headers = [table.headers[index] for index in found]
    months = {_month_in(header) for header in headers} - {None}
    years = {_year_in(header) for header in headers} - {None}
    if len(months) == len(found) == 12 or (not months and len(found) in (0, 1, len(years))):
        return found
    if _are_parts(table, found):
        return found
    choices = {f"annual_kwh={header}": header for header in headers}
    if not months and not any(re.search(r"\d\d", header) for header in headers):
        choices[f"annual_kwh={LIST_MARK.join(headers)}"] = "All of them, added up"
    raise AmbiguousFileError(
        "It is not clear which column holds a whole year's electricity.",
        option="columns",
        choices=choices,
    )


def _are_parts(table: ListTable, columns: list[int]) -> bool:
    """Say whether the headers differ only in naming each quarter, or each period of a tariff."""
    headers = [set(normalise(table.headers[index]).split()) for index in columns]
    shared = set.intersection(*headers)
    return sorted(" ".join(sorted(words - shared)) for words in headers) in _PARTS_OF_A_YEAR


def _times_a_year(header: str) -> int:
    """Return the header's periods a year. Daily and monthly columns are used only if chosen."""
    if _month_in(header) or re.search(_WHOLE, squash(header)):
        return 1
    return (
        365
        if is_per_day(header) or "daily" in squash(header)
        else 12
        if is_per_month(header)
        else 1
    )


def _scale(quantity: Quantity, multiple: float, warnings: list[str]) -> Quantity:
    if multiple != 1:
        quantity.values[:] *= multiple
        warnings.append(multiple_warning(str(quantity.header), multiple))
    return quantity


def read_electricity(
    table: ListTable, columns: list[int], options: ReadOptions, warnings: list[str]
) -> Quantity:
    """Read yearly kWh: the column, the sum of a year's parts, or each row's latest year."""
    unit = options.unit and _unit_in(options.unit, _KWH_PER)
    if options.unit and not unit:
        raise InputError(f'"{options.unit}" is not a unit of energy. Use {", ".join(_KWH_PER)}.')
    parts = []
    for index in columns:
        header = table.headers[index]
        stated = unit or _unit_in(header, _KWH_PER)
        part = _convert(table, index, "energy_unit", stated, _KWH_PER, options)
        if part is None:
            raise AmbiguousFileError(
                f'The column "{header}" does not give its unit.',
                option="unit",
                choices={name: name for name in ("kWh", "MWh", "kBtu", "GJ")},
            )
        if not unit:
            _scale(part, stated_multiple(header), warnings)
        _scale(part, _times_a_year(header), warnings)
        parts.append(part)
    if not parts:
        return read_plain(table, None, options, grouped=True)
    faults = {row: fault for part in parts for row, fault in part.faults.items()}
    header = ", ".join(str(part.header) for part in parts)
    stack = np.array([part.values for part in parts])
    if len(parts) == 12 and _month_in(table.headers[columns[0]]):
        missing = np.isnan(stack).sum(axis=0)
        for row in np.flatnonzero((missing > 0) & (missing < 12)).tolist():
            faults.setdefault(row, f"{missing[row]} of the twelve months have no electricity.")
        return Quantity(values=stack.sum(axis=0), header=header, unit=parts[0].unit, faults=faults)
    if len(parts) > 1 and ("annual_kwh" in table.candidates or _are_parts(table, columns)):
        warnings.append(f"These columns were added up: {header}.")
        given = ~np.isnan(stack)
        for row in np.flatnonzero(given.any(axis=0) & ~given.all(axis=0)).tolist():
            faults.setdefault(row, f"Not all of {header} are given. Enter 0 where there was none.")
        return Quantity(values=stack.sum(axis=0), header=header, unit=parts[0].unit, faults=faults)
    years = np.array([_year_in(table.headers[index]) or np.nan for index in columns])
    latest = np.where(np.isnan(stack), -1, np.nan_to_num(years)[:, None]).argmax(axis=0)
    values = stack[latest, np.arange(len(table.rows))]
    return Quantity(
        values=values, header=header, unit=parts[0].unit, faults=faults, years=years[latest]
    )


def _could_be_consumption(table: ListTable, index: int) -> bool:
    header, squashed = table.headers[index], table.squashed[index]
    generated = re.search(_GENERATED, squashed) and "purchase" not in squashed
    if _times_a_year(header) != 1:
        return False
    if generated or re.search(r"[%$€£]", header) or _NOT_CONSUMPTION.search(squashed):
        return False
    if re.search(_OTHER_FUEL, squashed) or not (
        is_electricity(header) or re.search(rf"{_CONSUMPTION}|energ", squashed)
    ):
        return False
    cells = [cell for cell in table.texts(index) if cell][:200]
    return not cells or any(is_number(_split_unit(cell, _KWH_PER)[0]) for cell in cells)


def _unnamed_fuel_columns(table: ListTable, usable: list[int], warnings: list[str]) -> list[int]:
    """Accept "annual kWh" and the like, but never what could be all fuels together."""
    if table.index("fuel") is not None:
        return usable
    other_fuels = any(re.search(_OTHER_FUEL, header) for header in table.squashed)
    found = []
    for index in usable:
        header, squashed = table.headers[index], table.squashed[index]
        all_fuels = re.search(r"site|primar|final|endenerg|(total|gesamt)energ|ekwh", squashed) or (
            other_fuels and re.search(r"energ|total|gesamt", squashed)
        )
        if not all_fuels and _unit_in(header, _KWH_PER) in ("kWh", "MWh", "GWh", None):
            found.append(index)
            if "energ" in squashed or (other_fuels and squashed != "annualkwh"):
                warnings.append(f'"{header}" was read as electricity. Check it has no other fuel.')
    return found


def _unit_in(text: str, units: dict[str, float]) -> str | None:
    words = normalise(text)
    return next((unit for unit in units if re.search(_UNIT_WORDS[unit], words)), None)


def _year_in(header: str) -> int | None:
    years = re.findall(r"(?<!\d)(?:19[89]|20\d)\d(?!\d)", header)
    return int(years[-1]) if years else None


def _month_in(header: str) -> int | None:
    return next(filter(None, map(month_number, normalise(header).split())), None)


def _split_unit(cell: str, units: dict[str, float]) -> tuple[str, str | None]:
    match = None if cell[-1:] in "013456789" else _NUMBER_AND_UNIT.fullmatch(cell)
    if match and len(normalise(match[2]).split()) <= 2 and (unit := _unit_in(match[2], units)):
        return (cell, None) if "/" in match[2] else (match[1], unit)
    return cell, None


def _parse(
    table: ListTable, index: int, cells: list[str], options: ReadOptions, grouped: bool
) -> Quantity:
    header = table.headers[index]
    numbers = parse_numbers(cells, options, sheet=table.sheet, label=f'"{header}"', grouped=grouped)
    faults = {
        row: f'{header}: "{table.rows[row][index][:60]}" is not a number. Enter the number alone.'
        for row in numbers.bad
    }
    return Quantity(values=numbers.values, header=header, faults=faults)


def _convert(
    table: ListTable,
    index: int,
    unit_field: str,
    stated: str | None,
    units: dict[str, float],
    options: ReadOptions,
) -> Quantity | None:
    """Convert by the unit in each cell, the header or a column of units; None if there is none."""
    split = [_split_unit(cell, units) for cell in table.cells(index)]
    parsed = _parse(table, index, [number for number, _ in split], options, grouped=True)
    beside = [*table.candidates.get("area_unit", ()), *table.candidates.get("energy_unit", ())]
    beside_cells = table.cells(index + 1 if index + 1 in beside else table.index(unit_field))
    named = {cell: _unit_in(cell, units) for cell in set(beside_cells)}
    row_units = [
        own or stated or named[cell] for (_, own), cell in zip(split, beside_cells, strict=True)
    ]
    if not any(row_units) and not np.isnan(parsed.values).all():
        return None
    faults = dict(parsed.faults)
    for row, unit in enumerate(row_units):
        if unit is None and not np.isnan(parsed.values[row]):
            faults[row] = f'{parsed.header}: "{split[row][0]}" has no known unit. Add one.'
    factors = np.array([units[unit] if unit else np.nan for unit in row_units])
    return Quantity(
        values=parsed.values * factors,
        header=parsed.header,
        unit=", ".join(sorted({unit for unit in row_units if unit})) or None,
        faults=faults,
    )
