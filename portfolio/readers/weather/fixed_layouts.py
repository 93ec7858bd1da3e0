"""EPW and TMY2, whose fields are known by position. Both number the hours 1 to 24 by their end."""

import re
from dataclasses import replace

import numpy as np

from engine.checks import Floats, InputError
from portfolio.readers.numbers import parse_numbers
from portfolio.readers.options import ReadOptions
from portfolio.readers.table import Sheet, normalise
from portfolio.readers.weather.assemble import Readings
from portfolio.readers.year_series import Times, times_from_parts

_EPW_TIME = {"year": 0, "month": 1, "day": 2, "hour": 3, "minute": 4}
_EPW_VALUES = {"temperature": 6, "ghi": 13, "dni": 14, "dhi": 15, "wind": 21}
_EPW_SNOW_DEPTH = 30
_TMY2_TIME = {"year": (1, 3), "month": (3, 5), "day": (5, 7), "hour": (7, 9)}
_TMY2_VALUES = {
    "ghi": (17, 21),
    "dni": (23, 27),
    "dhi": (29, 33),
    "temperature": (67, 71),
    "wind": (95, 98),
    "snow_depth": (133, 136),
}
TMY2_HEADER = re.compile(
    r"^ *\d{5} (?P<city>.{1,40}?) +(?P<zone>[-+]?\d+) +(?P<ns>[NS]) *(?P<lat>\d+) +(?P<lat_min>\d+)"
    r" +(?P<ew>[EW]) *(?P<lon>\d+) +(?P<lon_min>\d+) +(?P<elevation>-?\d+)\s*$",
    re.MULTILINE,
)


def epw_location_index(sheet: Sheet) -> int | None:
    """Return where an EPW file's LOCATION line is, or None if this is not one."""
    labels = [normalise(row[0]) for row in sheet.rows[:20]]
    return labels.index("location") if {"location", "data periods"} <= set(labels) else None


def site_numbers(cells: list[str], name: str) -> list[float]:
    """Read the four numbers that end a site line."""
    values = parse_numbers([cell for cell in cells if cell][-4:], ReadOptions(), grouped=False)
    if values.values.size < 4 or np.isnan(values.values).any():
        raise InputError(
            f"The first line of {name} must give latitude, longitude, time zone and elevation. "
            "Download the file again."
        )
    return [float(value) for value in values.values]


def read_epw(sheet: Sheet, location_index: int, name: str, options: ReadOptions) -> Readings:
    """Read an EnergyPlus weather file."""
    if sheet.width <= max(_EPW_VALUES.values()):
        raise InputError(f"{name} has too few columns for an EPW file. Download it again.")
    location = sheet.rows[location_index]
    latitude, longitude, utc_offset, elevation = site_numbers(location[6:10], name)
    start = [normalise(row[0]) for row in sheet.rows[:20]].index("data periods") + 1

    def numbers(index: int) -> Floats:
        return parse_numbers(sheet.column(index, start), options, grouped=False).values

    times, step = _interval_starts({part: numbers(at) for part, at in _EPW_TIME.items()}, name)
    values = {key: numbers(index) for key, index in _EPW_VALUES.items()}
    # An EPW made from a source with no record of snow, such as TMY3, has zeros throughout.
    if sheet.width > _EPW_SNOW_DEPTH and ((depth := numbers(_EPW_SNOW_DEPTH)) % 999 > 0).any():
        values["snow_depth"] = depth
    readings = Readings(
        format="EPW",
        place=", ".join(cell for cell in location[1:4] if cell.lower() not in ("", "-", "unknown")),
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
        utc_offset_hours=utc_offset,
        times=times,
        sun_delay_hours=step / 120,
        values=values,
    )
    # PVGIS names the site's zone but leaves its rows in UTC, and counts from the hour's end.
    comments = " ".join(",".join(row) for row in sheet.rows[:start])
    if stated := re.search(r"time offset \(h\):[\s,]*(-?\d+(?:[.,]\d+)?)", comments, re.IGNORECASE):
        delay = float(stated[1].replace(",", ".")) % 1
        return replace(readings, format="PVGIS EPW", utc_offset_hours=0, sun_delay_hours=delay)
    if "ECMWF/ERA" in map(str.upper, location):  # Older PVGIS files state no offset.
        return replace(readings, format="PVGIS EPW", utc_offset_hours=0, clock_is_stated=False)
    return readings


def read_tmy2(text: str, header: re.Match[str], name: str) -> Readings:
    """Read the fixed-width layout of Marion and Urban (1995), User's Manual for TMY2s."""
    lines = [" " + line.strip() for line in text[header.end() :].split("\n") if line.strip()]

    def numbers(span: tuple[int, int]) -> Floats:
        cells = [line[span[0] : span[1]].strip() if len(line) > 98 else "" for line in lines]
        return parse_numbers(cells, ReadOptions(), grouped=False).values

    def degrees(key: str, negative: bool) -> float:
        return (float(header[key]) + float(header[f"{key}_min"]) / 60) * (-1 if negative else 1)

    values = {key: numbers(span) for key, span in _TMY2_VALUES.items()}
    for in_tenths in ("temperature", "wind"):
        values[in_tenths] /= 10
    times, _ = _interval_starts({part: numbers(span) for part, span in _TMY2_TIME.items()}, name)
    return Readings(
        format="TMY2",
        place=" ".join(header["city"].split()),
        latitude=degrees("lat", header["ns"] == "S"),
        longitude=degrees("lon", header["ew"] == "W"),
        elevation_m=float(header["elevation"]),
        utc_offset_hours=float(header["zone"]),
        times=times,
        sun_delay_hours=0.5,
        values=values,
    )


def _interval_starts(parts: dict[str, Floats], name: str) -> tuple[Times, int]:
    """Return each row's start and the step. Minutes matter only if an hour has several rows."""
    if "minute" in parts and parts["hour"].size < 1.5 * 8760:
        del parts["minute"]
    rows = times_from_parts(parts, name)
    back = 60 if rows.at_end else 0
    if "minute" in parts and (parts["minute"] == 60).any():
        back += rows.step_minutes
    return rows.times - np.timedelta64(back, "m"), rows.step_minutes
