"""PV yield from PVWatts, PVGIS, PVsyst, or any measured or simulated series."""

import re
from dataclasses import dataclass, replace

import numpy as np

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range
from engine.readings import HOUR_S
from portfolio.readers.limits import check_size, is_workbook
from portfolio.readers.numbers import drop_no_value_codes, is_number, parse_numbers
from portfolio.readers.options import AmbiguousFileError, ReadOptions, RowProblem
from portfolio.readers.preamble import dig, is_json, json_table, parse_json, read_preamble
from portfolio.readers.standard_time import at_starts, check_one_series, in_utc
from portfolio.readers.table import Sheet, normalise, read_sheets
from portfolio.readers.text import decode
from portfolio.readers.year_series import (
    MAX_FILLED_FRACTION,
    RowTimes,
    fill_from_nearby_days,
    find_column,
    fold_into_year,
    read_row_times,
    twelve_month_rows,
)

_UNIT = r"( (in )?([km] ?)?wh?( ?ac)?)?"
# Headers that can only mean PV output, best first; then those that do once the kind is known.
_PV_COLUMNS = (
    rf"e ?grid{_UNIT}",
    rf"(ac (system )?(output|energy|power)|system power generated|[pe] ?ac){_UNIT}",
    r"e m( kwh.*)?|ac( monthly)?",
    rf"(pv|solar)( ac)? ?(output|energy|power|generation|production|yield|ertrag|"
    rf"erzeugung)?{_UNIT}",
    rf"(ac |total |energy |annual |monthly |daily )?(generation|generated|production|produced|"
    rf"yield|ertrag|erzeugung|produccion|produzione|producao|opbrengst|vyroba){_UNIT}",
    rf"eoutinv{_UNIT}",
)
_ANY_COLUMN = (r"[km]?wh?", rf"(p|power|energy|output|value|leistung|energie){_UNIT}")
_CONSUMPTION = (
    r"\b(consum|consom|usage|use\b|home\b|import|delivered|load\b|verbrauch|bezug|verbruik)"
)
_KILO = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_NO_OPTIONS = ReadOptions()


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class YieldFile:
    """A system's output. Less than a year has neither `hourly_kw` nor `totals_kwh`."""

    format: str
    column: str
    unit: str
    ac_kwh: float  # All the file's rows as read, before any filling.
    hourly_kw: Floats | None = None  # 8,760 means, with gaps filled.
    utc_offset_hours: float | None = None  # The clock of `hourly_kw`; None is site standard time.
    totals_kwh: tuple[float, ...] | None = None  # 365 days, 12 months or 1 year.
    missing_hours: int = 0
    dc_kwp: float | None = None
    tilt_deg: float | None = None
    azimuth_deg: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    warnings: tuple[str, ...] = ()
    problems: tuple[RowProblem, ...] = ()


def looks_like_yield(sheet: Sheet) -> bool:
    """Say whether a table holds PV output and no consumption."""
    found = _find_header(sheet, _PV_COLUMNS)
    headers = [] if found is None else map(normalise, sheet.rows[found[0]])
    return found is not None and not any(re.search(_CONSUMPTION, header) for header in headers)


def read_yield(content: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> YieldFile:
    """Return the AC output in a file, as a typical year where it covers one."""
    check_size(len(content), name)
    text = "" if is_workbook(content, name) else decode(content, options)
    sheets = [_from_json(text, name)] if is_json(text) else read_sheets(content, name, options)
    sheets = [_with_header_if_bare(sheet) for sheet in sheets]
    chosen = options.columns.get("ac_kwh")
    patterns = (re.escape(normalise(chosen)),) if chosen else _PV_COLUMNS + _ANY_COLUMN
    for sheet in sheets:
        if found := _find_header(sheet, patterns):
            return _with_system(_read_table(sheet, *found, name, options), sheet, found[0], name)
    raise InputError(
        f"{name} has no column of AC output. Name it with --columns ac_kwh=HEADER. From PVGIS, "
        'download with "PV power" ticked.'
    )


def _find_header(sheet: Sheet, patterns: tuple[str, ...]) -> tuple[int, int] | None:
    """Return the header's row and the output's column. A label beside a number is no header."""
    for at, row in enumerate(sheet.rows[:80]):
        headers = [normalise(cell) for cell in row[:200]]
        from_pvgis = {"p", "h sun"} <= set(headers) and len(patterns) > 1
        column = headers.index("p") if from_pvgis else find_column(headers, *patterns)
        if column is not None and not any(map(is_number, row)) and at + 1 < len(sheet.rows):
            return at, column
    return None


def _from_json(text: str, name: str) -> Sheet:
    document = parse_json(text, name)
    inputs, outputs = dig(document, "inputs"), dig(document, "outputs")
    for key, header in (("ac", "ac power w"), ("ac_monthly", "ac energy kwh")):  # PVWatts.
        if isinstance(values := dig(outputs, key), list):
            labels = {"system_capacity": "dc system size kw", "lat": "lat", "lon": "lon"}
            labels |= {"tilt": "tilt", "azimuth": "azimuth"}
            facts = {label: dig(inputs, field) for field, label in labels.items()}
            return json_table([{header: value} for value in values], facts, name)
    mounting = dig(inputs, "mounting_system", "fixed")
    facts = {
        "latitude": dig(inputs, "location", "latitude"),
        "longitude": dig(inputs, "location", "longitude"),
        "nominal power kwp": dig(inputs, "pv_module", "peak_power"),
        "slope": dig(mounting, "slope", "value"),
        "azimuth": dig(mounting, "azimuth", "value"),
    }
    return json_table(dig(outputs, "hourly") or dig(outputs, "monthly", "fixed"), facts, name)


def _with_header_if_bare(sheet: Sheet) -> Sheet:
    """Give a header to a lone column of numbers."""
    if sheet.width > 1 or not is_number(sheet.rows[0][0]):
        return sheet
    return replace(sheet, rows=[["value"], *sheet.rows], row_numbers=[0, *sheet.row_numbers])


def _unit(sheet: Sheet, header_at: int, column: int, options: ReadOptions) -> str:
    header = sheet.rows[header_at][column]
    implied = {"p": "w", "e m": "kwh"}.get(normalise(header), "")  # PVGIS's own names.
    for text in (options.unit or header, sheet.rows[header_at + 1][column], implied):
        if match := re.search(r"\b((?:[km] ?)?w(?: ?h)?)(ac)?\b", normalise(text)):
            return match[1].replace(" ", "")
    raise AmbiguousFileError(
        f'The column "{header}" does not give its unit.',
        option="unit",
        choices={unit: unit for unit in ("kWh", "Wh", "kW", "W")},
    )


def _read_table(
    sheet: Sheet, header_at: int, column: int, name: str, options: ReadOptions
) -> YieldFile:
    headers, start = sheet.rows[header_at], header_at + 1
    unit = _unit(sheet, header_at, column, options)
    cells = sheet.column(column, start)
    numbers = parse_numbers(cells, options, sheet=sheet, label=f'"{headers[column]}"')
    warnings = list(sheet.warnings)
    drop_no_value_codes(numbers.values, headers[column], warnings)
    values = numbers.values * _KILO[unit.removesuffix("h")]
    if np.isnan(values).all():
        raise InputError(f'The column "{headers[column]}" of {name} holds no numbers.')
    check_range(f"The largest output in {name}", float(np.nanmax(abs(values))), 0, 1e11)
    values = _as_output(values, headers[column], warnings)
    if headers.count(headers[column]) > 1:
        warnings.append(
            f'Only the first column headed "{headers[column]}" was read. If each is part of the '
            "system, add them up in the file."
        )
    read = YieldFile(
        format=_layout(sheet, header_at),
        column=headers[column],
        unit=unit.replace("w", "W").replace("m", "M"),
        ac_kwh=float(np.nansum(values)),
        warnings=tuple(warnings),
    )
    months = twelve_month_rows(sheet, header_at)
    alone = sum(map(bool, headers)) == 1
    if months or (alone and values.size in (12, 365)) or np.isfinite(values).sum() == 1:
        totals = values[months] if months else values if alone else values[np.isfinite(values)]
        if not unit.endswith("h") or np.isnan(totals).any():
            raise InputError(f"{name} must give every total as a number, in kWh, Wh or MWh.")
        if totals.size == 1 and not re.search(r"year|annual|jahr", normalise(" ".join(headers))):
            raise InputError(f'{name} holds one value. For a year, head it "annual yield kWh".')
        return replace(read, ac_kwh=float(totals.sum()), totals_kwh=tuple(totals.tolist()))
    rows = (
        _hours_by_position(values, name)
        if alone
        else read_row_times(sheet, header_at, name, options)
    )
    dated = ~np.isnat(rows.times)
    first, last = np.flatnonzero(dated)[[0, -1]]
    faults = {at: f'"{cells[at][:60]}" is not a number.' for at in numbers.bad if dated[at]}
    faults |= {
        at: "The date or time could not be read."
        for at in range(first, last)
        if not dated[at] and not np.isnan(values[at])
    }
    problems = [
        RowProblem(row=sheet.row_numbers[start + at], message=faults[at]) for at in sorted(faults)
    ]
    kwh = values[dated] * (1 if unit.endswith("h") else rows.step_minutes / 60)
    read = replace(read, ac_kwh=float(np.nansum(kwh)), problems=tuple(problems))
    return _as_year(read, replace(rows, times=rows.times[dated]), kwh, name, options)


def _as_output(values: Floats, header: str, warnings: list[str]) -> Floats:
    known = values[~np.isnan(values)]
    rises = np.diff(known)
    if known.size > 48 and np.ptp(known) > 0 and (np.all(rises >= 0) or np.all(rises <= 0)):
        raise InputError(
            f'The column "{header}" is a running total. Give the output of each period, or name '
            "another column with --columns ac_kwh=HEADER."
        )
    if known.sum() < 0:
        warnings.append(f'"{header}" writes output as negative, so its signs were turned.')
        return -values
    return values


def _hours_by_position(values: Floats, name: str) -> RowTimes:
    for year, hours in (("2001", TYPICAL_YEAR_HOURS), ("2000", TYPICAL_YEAR_HOURS + 24)):
        if values.size in (hours, 2 * hours, 4 * hours):
            step = 60 * hours // values.size
            times = np.datetime64(year, "m") + np.arange(values.size) * np.timedelta64(step, "m")
            return RowTimes(times=times, step_minutes=step)
    raise InputError(f"{name} has {values.size:,} values and no dates. A year has 8,760 hours.")


def _layout(sheet: Sheet, header_at: int) -> str:
    headers = {normalise(cell) for cell in sheet.rows[header_at]}
    title = " ".join(row[0].lower() for row in sheet.rows[:header_at])
    if "e m" in headers or {"p", "h sun"} <= headers:
        return "PVGIS"
    if "pvsyst" in title or "e grid" in headers:
        return "PVsyst"
    return "PVWatts" if "pvwatts" in title or "dc system size" in title else "A series"


def _as_year(
    read: YieldFile, rows: RowTimes, kwh: Floats, name: str, options: ReadOptions
) -> YieldFile:
    """Fold dated energy into hours, days or months of one year."""
    step, warnings = rows.step_minutes, list(read.warnings)
    check_one_series(rows, name, "Give one system's output.", warnings)
    offset = None
    if step <= 60:
        rows = _in_standard_time(rows, options, warnings)
        known = fold_into_year(rows.times, kwh * 60 / step)
        year, offset, hours_each = fill_from_nearby_days(known), rows.utc_offset_hours, 1
    elif step == 1440:
        known = fold_into_year(rows.times.astype("datetime64[D]").astype("datetime64[m]"), kwh)
        known, year, hours_each = known[::24], fill_from_nearby_days(known)[::24], 24
    elif 28 * 1440 <= step <= 31 * 1440:
        order = np.argsort(rows.times)[-12:]
        known = np.full(12, np.nan)
        known[rows.times[order].astype("datetime64[M]").astype(np.int64) % 12] = kwh[order]
        year, hours_each = known, TYPICAL_YEAR_HOURS // 12
    else:
        raise InputError(
            f"{name} must hold hours or less, days, or months, not steps of {step} min."
        )
    missing = np.isnan(known)
    read = replace(read, missing_hours=int(missing.sum()) * hours_each)
    if step <= 60:
        year = np.nan_to_num(year)  # Hours of the night that a logger never writes.
    if not year[missing].sum() <= MAX_FILLED_FRACTION * year.sum():
        warnings.append(
            f"{read.missing_hours:,} hours are missing, too many for this to stand for a year."
        )
        return replace(read, warnings=tuple(warnings))
    if read.missing_hours:
        warnings.append(f"{read.missing_hours:,} missing hours were filled from the nearest days.")
    if step <= 60 and offset is None and abs((noon := _sunniest_hour(year)) - 12) > 3:
        warnings.append(
            f"The output is centred on {noon:.0f}:00, not on noon. If it is solar and its times "
            "are in UTC, set --clock."
        )
    if step > 60:
        return replace(read, totals_kwh=tuple(year.tolist()), warnings=tuple(warnings))
    return replace(read, hourly_kw=year, utc_offset_hours=offset, warnings=tuple(warnings))


def _sunniest_hour(hourly_kw: Floats) -> float:
    """Return the hour on which output is centred, or 12 if it has no daily pattern, as for wind."""
    by_hour = hourly_kw.reshape(-1, 24).sum(axis=0)
    centre = by_hour @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)
    return float(np.angle(centre) * 12 / np.pi % 24) if abs(centre) > by_hour.sum() / 2 else 12


def _in_standard_time(rows: RowTimes, options: ReadOptions, warnings: list[str]) -> RowTimes:
    """Stamp each interval at its start, and take out daylight saving."""
    rows = at_starts(rows, options)
    if rows.utc_offset_hours is not None or options.clock == "standard":
        return rows
    if options.clock == "utc":
        return replace(rows, utc_offset_hours=0)
    if options.time_zone is None:
        if options.clock == "wall" or np.unique(rows.times).size < rows.times.size:
            warnings.append("The times seem to follow daylight saving. Set --time-zone to undo it.")
        return rows
    utc_s, clock = in_utc(rows, options, options.time_zone)
    if clock == "standard":
        return rows
    standard_s = int((rows.times.astype("datetime64[s]").astype(np.int64) - utc_s).min())
    times = (utc_s + standard_s).astype("datetime64[s]").astype("datetime64[m]")
    return replace(rows, times=times, utc_offset_hours=standard_s / HOUR_S)


def _with_system(read: YieldFile, sheet: Sheet, header_at: int, name: str) -> YieldFile:
    """Add what the file states about the system, and check the output against its size."""
    stated = read_preamble(sheet, header_at)
    azimuth = stated.number(r"(array |orientation )?azimuth")
    if azimuth is not None and read.format == "PVGIS":
        azimuth = (azimuth + 180) % 360  # PVGIS counts from south.
    dc_kwp = stated.number(r"(dc system size|nominal power|system size|size|capacity).* kw(p|dc)?$")
    warnings = read.warnings
    if dc_kwp and read.hourly_kw is not None and read.hourly_kw.max() > 1.5 * dc_kwp:
        warnings += (f"The output of {name} peaks far above its {dc_kwp:,g} kWp. Check the unit.",)
    return replace(
        read,
        dc_kwp=dc_kwp,
        tilt_deg=stated.number(r"(array |fixed )?(tilt|slope)"),
        azimuth_deg=azimuth,
        latitude=stated.latitude,
        longitude=stated.longitude,
        warnings=warnings,
    )
