"""Reading a building list's coordinates, from two columns or from one text cell."""

import re

import numpy as np
from numpy.typing import NDArray

from engine.checks import Floats
from portfolio.readers.buildings.columns import ListTable
from portfolio.readers.buildings.quantities import Quantity
from portfolio.readers.numbers import parse_numbers
from portfolio.readers.options import ReadOptions
from portfolio.readers.phrases import first_few_rows
from portfolio.readers.table import normalise

_DECIMAL = r"(?<![\d.])([-−+]?\d{1,3}[.,]\d+)"
_PAIR = re.compile(rf"{_DECIMAL}°?\s?([NS]?)[\s,;/]{{1,4}}{_DECIMAL}°?\s?([EW]?)\b")
_ANGLE = re.compile(
    r"([-−]?)(\d{1,3}(?:[.,]\d+)?)\s?(?:°|º|(?=[NSEW]))\s?(?:(\d\d?(?:[.,]\d+)?)\s?['′’]\s?)?"
    r"(?:(\d\d?(?:[.,]\d+)?)\s?(?:[\"″”]|'')\s?)?([NSEW]?)"
)
_SAME_REGION_DEG = 3


def read_coordinates(table: ListTable, warnings: list[str]) -> tuple[Quantity, Quantity]:
    """Return latitudes and longitudes, correcting swapped pairs. The first holds the errors."""
    north, east = np.full((2, len(table.rows)), np.nan)
    headers: tuple[str | None, str | None] = (None, None)
    faults: dict[int, str] = {}
    north_at, east_at = table.index("latitude"), table.index("longitude")
    if north_at is not None and east_at is not None and north_at != east_at:
        headers = (table.headers[north_at], table.headers[east_at])
        north, east = (_degrees(table, index, faults) for index in (north_at, east_at))
        if (abs(north) > 180).sum() > np.isfinite(north).sum() / 2:
            warnings.append(f'"{headers[0]}" and "{headers[1]}" are not in degrees, so are unused.')
            north[:], east[:], headers, faults = np.nan, np.nan, (None, None), {}
    for index in [*table.candidates.get("coordinates", ()), *table.candidates.get("address", ())]:
        east_first = re.search(r"lon\w*lat|xy", table.squashed[index]) is not None
        for row in np.flatnonzero(np.isnan(north) & np.isnan(east)).tolist():
            if pair := _pair_in(table.rows[row][index][-300:], east_first):
                north[row], east[row] = pair
                headers = headers if headers[0] else (table.headers[index], table.headers[index])
    unknown = (north == 0) & (east == 0)
    north[unknown] = east[unknown] = np.nan
    if (swapped := _swapped(north, east)).any():
        north[swapped], east[swapped] = east[swapped], north[swapped]
        warnings.append(
            f"Latitude and longitude were the wrong way round in {swapped.sum():,} of the rows "
            f"(first in row {table.row_numbers[swapped.argmax()]}) and were exchanged."
        )
    if (halves := np.isnan(north) != np.isnan(east)).any():
        north[halves] = east[halves] = np.nan
        rows = [table.row_numbers[row] for row in np.flatnonzero(halves)]
        warnings.append(
            f"Latitude or longitude is missing in {first_few_rows(rows)}; neither is used."
        )
    for row in np.flatnonzero((abs(north) > 90) | (abs(east) > 180)).tolist():
        faults[row] = (
            f"Latitude {north[row]:g} and longitude {east[row]:g} are outside -90 to 90 and -180 "
            "to 180. Enter decimal degrees, and check whether the two are swapped."
        )
    return Quantity(values=north, header=headers[0], faults=faults), Quantity(
        values=east, header=headers[1]
    )


def _degrees(table: ListTable, index: int, faults: dict[int, str]) -> Floats:
    cells = table.cells(index)
    numbers = parse_numbers(cells, ReadOptions(), grouped=False)
    for row in numbers.bad:
        if match := _ANGLE.fullmatch(cells[row]):
            numbers.values[row] = _angle(match)
        else:
            faults[row] = f'{table.headers[index]}: "{cells[row][:60]}" is not in degrees.'
    if re.search(r"\b(w|west|s|south)$", normalise(table.headers[index])):
        return -np.abs(numbers.values)  # As in "Longitude (°W)".
    return numbers.values


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", ".").replace("−", "-"))


def _angle(match: re.Match[str]) -> float:
    size = _number(match[2]) + _number(match[3]) / 60 + _number(match[4]) / 3600
    return -size if match[1] or match[5] in ("S", "W") else size


def _pair_in(cell: str, east_first: bool) -> tuple[float, float] | None:
    if pairs := _PAIR.findall(cell):
        first, south, second, west = pairs[-1]
        a = -abs(_number(first)) if south == "S" else _number(first)
        b = -abs(_number(second)) if west == "W" else _number(second)
        # Well-known text and GeoJSON put longitude first.
        return (
            (b, a) if east_first or re.search(r"POINT\s*\(|\"coordinates", cell, re.I) else (a, b)
        )
    angles = {match[5]: _angle(match) for match in _ANGLE.finditer(cell) if "°" in match[0]}
    north, east = angles.get("N", angles.get("S")), angles.get("E", angles.get("W"))
    return None if north is None or east is None else (north, east)


def _swapped(north: Floats, east: Floats) -> NDArray[np.bool_]:
    """Mark swapped pairs: all out of range, or near the other buildings only once swapped."""
    known = np.isfinite(north) & np.isfinite(east)
    impossible = known & (abs(north) > 90) & (abs(north) <= 180) & (abs(east) <= 90)
    sound = known & (abs(north) <= 90)
    if not sound.any():
        return impossible
    middle_north, middle_east = np.median(north[sound]), np.median(east[sound])
    as_given = np.hypot(north - middle_north, east - middle_east)
    exchanged = np.hypot(east - middle_north, north - middle_east)
    return np.asarray((exchanged < _SAME_REGION_DEG) & (as_given > 2 * _SAME_REGION_DEG))
