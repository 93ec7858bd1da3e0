"""Hourly weather under a header row: TMY3, NSRDB, SAM, PVGIS and tables like them."""

import re
from datetime import date

import numpy as np

from engine.calendar import Calendar
from engine.checks import Floats, InputError
from portfolio.readers.numbers import is_number, parse_numbers
from portfolio.readers.options import ReadOptions
from portfolio.readers.preamble import Preamble, read_preamble
from portfolio.readers.table import Sheet, normalise
from portfolio.readers.weather.assemble import SNOW, Readings
from portfolio.readers.weather.fixed_layouts import site_numbers
from portfolio.readers.year_series import RowTimes, find_column, read_row_times

_LIGHT_UNIT = r"( (irradiance|irradiation|radiation))?( (k?wh?|mj) ?m ?2.*)?"
_SNOW_CM = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54}
_SNOW_UNIT = rf"( ({'|'.join(_SNOW_CM)}))?"
_COLUMNS = {
    "ghi": r"(ghi|gh|g h|h h m|global|global horizontal|globhor|allsky sfc sw dwn|shortwave|"
    rf"globalstrahlung|irradiation|irradiance){_LIGHT_UNIT}",
    "dni": rf"(dni|dn|gb n|beam|beam normal|direct normal|allsky sfc sw dni){_LIGHT_UNIT}",
    "dhi": rf"(dhi|df|gd h|diffuse|diffuse horizontal|diffhor|allsky sfc sw diff){_LIGHT_UNIT}",
    "temperature": r"(mean |average )?(dry ?bulb|tdry|t2m|t ?amb|temp air|(air |ambient )?temp|"
    r"(air |ambient |dry bulb )?temperature|temperatura?|lufttemperatur)( 2m)?( (deg )?[cfk])?",
    "wind": r"(wspd|ws10m|ws2m|windvel|wind|wind ?speed)( 10m)?( (m s|km h|mph|kn|knots))?",
    "snow_depth": rf"(snow|snow ?depth){_SNOW_UNIT}",
    "snowfall": rf"snow ?fall{_SNOW_UNIT}",
}
_WIND_M_S = {"km h": 1 / 3.6, "mph": 0.44704, "kn": 0.514444, "knots": 0.514444}


def weather_columns(row: list[str], options: ReadOptions) -> dict[str, int]:
    """Return the column of each weather quantity that the row names."""
    headers = [normalise(cell) for cell in row[:200]]
    chosen = {key: re.escape(normalise(header)) for key, header in options.columns.items()}
    found = {key: find_column(headers, chosen.get(key, names)) for key, names in _COLUMNS.items()}
    return {key: index for key, index in found.items() if index is not None}


def find_weather_header(sheet: Sheet, options: ReadOptions) -> int | None:
    """Return the index of the row that names the irradiance columns."""
    for index, row in enumerate(sheet.rows[:80]):
        columns = weather_columns(row, options)
        if "ghi" in columns or {"dni", "dhi"} <= columns.keys():
            return index
    return None


def read_quantities(sheet: Sheet, header_index: int, options: ReadOptions) -> dict[str, Floats]:
    """Read each weather column, with temperature in °C, wind in m/s and snow in cm."""
    values = {}
    for key, index in weather_columns(sheet.rows[header_index], options).items():
        header = normalise(sheet.rows[header_index][index])
        cells = sheet.column(index, header_index + 1)
        # Irradiance passes a thousand, but only where some value is written without a mark.
        plain = key in ("temperature", "wind", *SNOW) or not any(
            re.fullmatch(r"1[.,]\d{3}", cell) for cell in cells
        )
        column = parse_numbers(cells, options, sheet=sheet, label=header, grouped=not plain).values
        if key == "temperature" and header.endswith(" f"):
            column = (column - 32) / 1.8
        elif key == "temperature" and header.endswith(" k"):
            column = column - 273.15
        elif key == "wind":
            column = column * next((v for u, v in _WIND_M_S.items() if header.endswith(u)), 1)
        elif key in SNOW:
            column = column * _SNOW_CM.get(header.rpartition(" ")[2], 1)
        values[key] = column
    return values


def read_site(sheet: Sheet, header_index: int, name: str) -> tuple[Preamble, float, float]:
    """Return the file's facts with its latitude and longitude, from above or in the table."""
    facts = read_preamble(sheet, header_index).facts
    tmy3_lines = [
        row
        for row in sheet.rows[:header_index]
        if len(row) >= 7 and all(map(is_number, [row[0], *row[3:7]]))
    ]
    if tmy3_lines and Preamble(facts=facts).latitude is None:  # Its site line has no labels.
        above = tmy3_lines[0]
        labels = ("time zone", "latitude", "longitude", "elevation")
        facts = dict(zip(labels, map(str, site_numbers(above[3:7], name)), strict=True))
        facts |= {"source": "TMY3", "city": above[1], "state": above[2]}
    for first_row in sheet.rows[header_index + 1 : header_index + 2]:
        for header, cell in zip(sheet.rows[header_index], first_row, strict=True):
            if re.match(r"(lat|lon|elev|altitude|utc offset|time zone|name)", normalise(header)):
                facts.setdefault(normalise(header), cell)
    site = Preamble(facts=facts)
    if site.latitude is None or site.longitude is None:
        raise InputError(
            f"{name} does not say where its weather is. Add two rows above the table, such as "
            '"Latitude,32.12" and "Longitude,-81.2".'
        )
    return site, site.latitude, site.longitude


def place_name(site: Preamble) -> str:
    parts = (site.text(label) for label in (r"(city|name|place|station)$", r"state$"))
    return ", ".join(part for part in parts if part.strip("-"))


def elevation_m(site: Preamble, warnings: list[str]) -> float:
    stated = site.number(r"(elev|altitude)")
    if stated is None:
        warnings.append("The file gives no elevation, so sea level is assumed.")
    return stated or 0.0


def stated_utc_offset(site: Preamble, options: ReadOptions) -> float | None:
    """Return the offset that the file states, or else the standard one of the zone option."""
    if options.clock == "utc":
        return 0.0
    stated = site.number(r"(time ?zone|tz|utc offset( hours| h)?)$")
    if stated is None and options.time_zone:
        return Calendar(start=date(2023, 1, 1), time_zone=options.time_zone).standard_offset_hours
    return stated


def read_hourly_table(sheet: Sheet, header_index: int, name: str, options: ReadOptions) -> Readings:
    """Read a table with a row for each hour or less."""
    site, latitude, longitude = read_site(sheet, header_index, name)
    rows = read_row_times(sheet, header_index, name, options)
    if rows.step_minutes > 60:
        raise InputError(f"{name} must hold hourly weather, or exactly twelve monthly means.")
    warnings: list[str] = []
    utc_offset = rows.utc_offset_hours
    if utc_offset is None:
        utc_offset = stated_utc_offset(site, options)
    zone_is_stated = utc_offset is not None
    if utc_offset is None:
        utc_offset = round(longitude / 15)
        warnings.append(f"The file names no time zone; UTC{utc_offset:+d} is assumed.")
    layout = _layout(site, sheet.rows[header_index])
    at_end = options.stamps == "end" if options.stamps else rows.at_end or layout == "TMY3"
    values = read_quantities(sheet, header_index, options)
    if "snowfall" in values:
        values["snowfall"] *= 60 / rows.step_minutes
    return Readings(
        format=layout,
        place=place_name(site),
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation_m(site, warnings),
        utc_offset_hours=utc_offset,
        times=rows.times - np.timedelta64(rows.step_minutes * at_end, "m"),
        sun_delay_hours=_sun_delay_hours(layout, site, rows, at_end),
        values=values,
        clock_is_stated=zone_is_stated and layout in ("TMY3", "NSRDB", "SAM CSV"),
        warnings=tuple(warnings),
    )


def _layout(site: Preamble, headers: list[str]) -> str:
    source = site.text("source$").upper()
    names = {normalise(header) for header in headers}
    if "g h" in names:
        return "PVGIS"
    if source == "NSRDB" or (source == "TMY3" and "year" not in names):
        return source
    return "SAM CSV" if {"year", "month", "day", "hour"} <= names else "hourly table"


def _sun_delay_hours(layout: str, site: Preamble, rows: RowTimes, at_end: bool) -> float:
    """Satellite data are snapshots at their stamp; the rest are means over the step."""
    if layout == "PVGIS":
        return site.number("irradiance time offset") or 0.0
    minutes = rows.times[~np.isnat(rows.times)].astype(np.int64) % rows.step_minutes
    snapshots = minutes.any() or (layout in ("NSRDB", "SAM CSV") and rows.has_minutes)
    return 0.0 if snapshots and not at_end else rows.step_minutes / 120
