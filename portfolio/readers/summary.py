"""What `sunrank inspect` and an upload's preview say about a file, as plain JSON values."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from engine.billing.tariff import Tariff
from portfolio.common import formatting
from portfolio.readers.buildings import BuildingList
from portfolio.readers.detect import ReadFile
from portfolio.readers.meters import MeterFile
from portfolio.readers.options import RowProblem
from portfolio.readers.phrases import counted
from portfolio.readers.weather import WeatherFile
from portfolio.readers.yields import YieldFile

MAX_LISTED_PROBLEMS = 200

Summary = dict[str, Any]

_LABELS = {
    "format": "Layout",
    "unit": "Unit",
    "area_unit": "Unit of area",
    "years": "Years",
    "zone": "Clock",
    "stamps": "A time marks",
    "date_order": "Dates",
    "with_electricity": "With electricity use",
    "with_coordinates": "With coordinates",
    "guessed_use_types": "With a guessed use",
    "latitude": "Latitude (°)",
    "longitude": "Longitude (°)",
    "elevation_m": "Elevation (m)",
    "mean_temperature_c": "Mean temperature (°C)",
    "tilt_deg": "Tilt (°)",
    "azimuth_deg": "Direction (°)",
    "peak_kw": "Peak (kW)",
}
SETTING_WORDS = {
    "local": "The site's local time",
    "wall": "Wall clock, with daylight saving",
    "standard": "Standard time all year",
    "utc": "UTC, or with stated offsets",
    "start": "The start of its period",
    "end": "The end of its period",
    "dmy": "Day, month, year",
    "mdy": "Month, day, year",
    "ymd": "Year, month, day",
    "m2": "m²",
    "ft2": "ft²",
}


def summarise(file: ReadFile, *, with_first_problem: bool = True) -> Summary:
    """Return what was understood. Every kind has the same first keys, null where none applies."""
    summary: Summary = {"file": file.name, "kind": file.kind, "format": None, "columns": {}}
    summary |= {"unit": None, "zone": None, "span": None, "warnings": [], **_problems(())}
    match file.data:
        case MeterFile():
            summary |= _meters(file.data)
        case BuildingList():
            summary |= _buildings(file.data)
        case WeatherFile():
            summary |= _weather(file.data)
        case YieldFile():
            summary |= _yield(file.data)
        case Tariff():
            summary |= {"format": "URDB", "name": file.data.name, "tariff": file.data.name}
            summary["warnings"] = list(file.data.warnings)
    if with_first_problem and (count := summary["problem_count"]):
        first = RowProblem(**summary["problems"][0])
        summary["warnings"].append(f"{count:,} of the rows could not be used. {first}")
    return summary


def headline(summary: Summary) -> str:
    """Say in a sentence what the file holds."""
    match summary["kind"]:
        case "meter":
            totals = [
                f"{formatting.figure(summary[key])} kWh {verb}"
                for key, verb in (("import_kwh", "used"), ("export_kwh", "exported"))
                if summary[key] is not None
            ]
            first, after = (datetime.fromisoformat(summary["span"][at]) for at in ("start", "end"))
            start, end = formatting.day(first), formatting.day(after - timedelta(seconds=1))
            meters = counted(len(summary["meters"]), "meter")
            return f"Readings of {meters} from {start} to {end}: {' and '.join(totals)}."
        case "buildings":
            kwh = summary["annual_kwh"]
            use = "no electricity use" if kwh is None else f"{formatting.number(kwh)} kWh a year"
            return f"A list of {counted(summary['buildings'], 'building')}, with {use}."
        case "weather":
            return (
                f"A year of weather for {summary['name']}, with "
                f"{formatting.number(summary['ghi_kwh_m2'])} kWh/m² of sunlight on level ground."
            )
        case "yield":
            size = f" from {formatting.figure(summary['dc_kwp'])} kW" if summary["dc_kwp"] else ""
            return f"A PV yield of {formatting.figure(summary['ac_kwh'])} kWh{size}."
        case "tariff":
            return f"The tariff {summary['name']}."
    return "A whole portfolio, exported by Sunrank."


def facts(summary: Summary) -> list[tuple[str, str]]:
    """Describe how the file was read, as (label, value) pairs."""
    worded = {
        key: formatting.figure(value)
        if isinstance(value, int | float)
        else SETTING_WORDS.get(value) or str(value)
        for key in _LABELS
        if (value := summary.get(key)) is not None
    }
    if summary["kind"] == "buildings" and (span := summary["span"]):
        worded["years"] = " to ".join(dict.fromkeys(span.values()))
    return [(label, worded[key]) for key, label in _LABELS.items() if key in worded]


def _problems(problems: Sequence[RowProblem]) -> Summary:
    listed = [asdict(problem) for problem in problems[:MAX_LISTED_PROBLEMS]]
    return {"problems": listed, "problem_count": len(problems)}


def _utc_offset(hours: float | None) -> str:
    return "standard" if hours is None else f"UTC{hours:+g}"


def _meters(file: MeterFile) -> Summary:
    understood = file.understood
    return {
        "format": understood.layout,
        "columns": understood.columns,
        "headers": list(understood.headers),
        "unit": understood.unit,
        "zone": understood.clock,
        "stamps": understood.stamps,
        "date_order": understood.date_order,
        "span": {
            "start": min(meter.first_start for meter in file.meters).isoformat(),
            "end": max(meter.last_end for meter in file.meters).isoformat(),
        },
        "import_kwh": file.import_kwh,
        "export_kwh": file.export_kwh,
        "meters": [
            {
                "name": meter.name,
                "building": meter.building,
                "readings": meter.count,
                "step_minutes": meter.step_minutes,
                "import_kwh": meter.import_kwh,
                "export_kwh": meter.export_kwh,
                "peak_kw": meter.peak_kw,
            }
            for meter in file.meters
        ],
        "warnings": list(file.warnings),
        **_problems(file.problems),
    }


def _buildings(file: BuildingList) -> Summary:
    buildings = file.buildings
    years = [building.year for building in buildings if building.year]
    areas = [building.floor_area_m2 for building in buildings if building.floor_area_m2]
    given_kwh = [each.annual_kwh for each in buildings if each.annual_kwh is not None]
    return {
        "format": "A building a row",
        "columns": file.columns,
        "headers": list(file.headers),
        "unit": file.energy_unit,
        "area_unit": file.area_unit,
        "span": {"start": str(min(years)), "end": str(max(years))} if years else None,
        "buildings": len(buildings),
        "annual_kwh": file.annual_kwh if given_kwh else None,
        "floor_area_m2": sum(areas) if areas else None,
        "with_electricity": sum(kwh > 0 for kwh in given_kwh),
        "with_coordinates": sum(building.latitude is not None for building in buildings),
        "use_types": dict(Counter(building.use_type for building in buildings).most_common()),
        "guessed_use_types": sum(building.use_type_guessed for building in buildings),
        "warnings": list(file.warnings),
        **_problems(file.problems),
    }


def _weather(file: WeatherFile) -> Summary:
    weather = file.weather
    return {
        "format": file.format,
        "unit": "W/m2",
        "zone": _utc_offset(weather.utc_offset_hours),
        "name": weather.name,
        "latitude": weather.latitude,
        "longitude": weather.longitude,
        "elevation_m": weather.elevation_m,
        "ghi_kwh_m2": weather.annual_ghi_kwh_m2,
        "mean_temperature_c": float(weather.air_temperature_c.mean()),
        "warnings": list(file.warnings),
    }


def _yield(file: YieldFile) -> Summary:
    stated = ("ac_kwh", "missing_hours", "dc_kwp", "tilt_deg", "azimuth_deg")
    return {
        "format": file.format,
        "columns": {"ac_kwh": file.column},
        "unit": file.unit,
        "zone": None if file.hourly_kw is None else _utc_offset(file.utc_offset_hours),
        **{field: getattr(file, field) for field in (*stated, "latitude", "longitude")},
        "peak_kw": None if file.hourly_kw is None else float(file.hourly_kw.max()),
        "warnings": list(file.warnings),
        **_problems(file.problems),
    }
