"""Fit the built-in load shapes and write fixtures/load_shapes.json and load_shape_variants.json.

Run from the project's folder: python -m tools.fit_load_shapes DATA_FOLDER

The folder holds `loads/reference` (the DOE commercial reference buildings, as REopt ships them),
`loads/residential` (the sample house of NREL's System Advisor Model), `loads/genome` (measured
schools and offices) and `weather`.
"""

import argparse
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import holidays
import numpy as np
from pydantic import TypeAdapter
from scipy.optimize import nnls

from engine.calendar import Calendar, shared_calendar
from engine.checks import Floats
from engine.load_shapes import DayShape, LoadShape, day_types, smoothed_temperature_c
from engine.weather import Weather
from portfolio.readers.weather import read_weather
from tools.assumed_load_shapes import assumed_shapes
from tools.measured_loads import OFFICE, SCHOOL, fit_measured_shape, measured_years

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
M2_PER_FT2 = 0.09290304

# The reference year starts on a Sunday and keeps its holidays on their dates.
YEAR_START = date(2017, 1, 1)
HOLIDAYS = tuple(holidays.country_holidays("US", years=2017, observed=False))

THRESHOLDS_C = [
    (cooling, heating)
    for cooling, heating in product((10.0, 13.0, 16.0, 19.0, 22.0), (7.0, 10.0, 13.0, 16.0))
    if heating <= cooling
]

CITIES = {
    "Atlanta": ("atlanta_722190TYA.CSV", "America/New_York"),
    "Houston": ("houston_722430TYA.CSV", "America/Chicago"),
}

# Label, name in the files, and DOE's published floor area in ft2 and number of floors.
REFERENCE_BUILDINGS = {
    "small_office": ("Small office", "SmallOffice", 5_500, 1),
    "medium_office": ("Medium office", "MediumOffice", 53_628, 3),
    "large_office": ("Large office", "LargeOffice", 498_588, 12),
    "small_hotel": ("Small hotel", "SmallHotel", 43_200, 4),
    "large_hotel": ("Large hotel", "LargeHotel", 122_120, 6),
    "apartment": ("Apartment building", "MidriseApartment", 33_740, 4),
    "quick_service_restaurant": ("Quick-service restaurant", "FastFoodRest", 2_500, 1),
    "full_service_restaurant": ("Full-service restaurant", "FullServiceRest", 5_500, 1),
    "hospital": ("Hospital", "Hospital", 241_351, 5),
    "outpatient": ("Outpatient clinic", "Outpatient", 40_946, 3),
    "primary_school": ("Primary school", "PrimarySchool", 73_960, 1),
    "secondary_school": ("Secondary school", "SecondarySchool", 210_887, 2),
    "retail_store": ("Retail store", "RetailStore", 24_962, 1),
    "warehouse": ("Warehouse", "Warehouse", 52_045, 1),
    "supermarket": ("Supermarket", "Supermarket", 45_000, 1),
    "strip_mall": ("Strip mall", "StripMall", 22_500, 1),
}

# Where measured floors differ from DOE's. Each is the median of the single buildings of that type
# in Seattle's 2016 benchmarking list. That list has hardly any small office, so theirs is the
# median of the Building Data Genome's.
MEASURED_FLOORS = {
    "small_office": 2,
    "large_office": 11,
    "large_hotel": 9,
    "primary_school": 2,
    "retail_store": 2,
}

# The use types whose hours are fitted to measurements, and the words for them in that data.
MEASURED_USES = {
    "small_office": OFFICE,
    "medium_office": OFFICE,
    "large_office": OFFICE,
    "primary_school": SCHOOL,
    "secondary_school": SCHOOL,
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """A year of hourly load with the calendar and weather behind it."""

    calendar: Calendar
    weather: Weather
    load: Floats


def city_weather(data: Path, city: str) -> Weather:
    name = CITIES[city][0]
    return read_weather((data / "weather" / name).read_bytes(), name)


def reference_sample(data: Path, city: str, use_type: str, weather: Weather) -> Sample:
    name = f"crb8760_norm_{city}_{REFERENCE_BUILDINGS[use_type][1]}.dat"
    return Sample(
        calendar=shared_calendar(YEAR_START, CITIES[city][1]),
        weather=weather,
        load=np.loadtxt(data / "loads" / "reference" / name),
    )


def fit_shape(samples: Sequence[Sample], use_type: str, label: str, note: str) -> LoadShape:
    """Fit each hour of each type of day by non-negative least squares, on the best thresholds."""
    day = np.concatenate([day_types(s.calendar, s.weather.latitude, HOLIDAYS) for s in samples])
    has_break = use_type.endswith("_school")
    if not has_break:
        day[day == 3] = 0
    if use_type.endswith("_house"):  # The sample house has no week.
        day[:] = 0
    cell = day * 24 + np.concatenate([s.calendar.hour for s in samples])
    rows = [np.flatnonzero(cell == number) for number in range(cell.max() + 1)]
    load = np.concatenate([s.load / s.load.mean() for s in samples])
    smoothed_c = np.concatenate([smoothed_temperature_c(s.calendar, s.weather) for s in samples])

    fits = []
    for cooling_c, heating_c in THRESHOLDS_C:
        terms = np.column_stack(
            [np.ones(load.size), smoothed_c - cooling_c, heating_c - smoothed_c]
        )
        solved = [nnls(terms[these].clip(min=0), load[these]) for these in rows]
        error = sum(residual**2 for _, residual in solved)
        fits.append((error, cooling_c, heating_c, np.array([values for values, _ in solved])))
    _, cooling_c, heating_c, values = min(fits, key=lambda fit: fit[0])

    days = [
        DayShape(base=tuple(base), cooling_per_k=tuple(cooling), heating_per_k=tuple(heating))
        for base, cooling, heating in values.round(4).reshape(-1, 24, 3).transpose(0, 2, 1).tolist()
    ]
    weekday, saturday, sunday = (days * 3)[:3]
    return LoadShape(
        label=label,
        basis="fitted",
        note=note,
        weekday=weekday,
        saturday=saturday,
        sunday=sunday,
        summer_break=days[3] if has_break else None,
        cooling_above_c=cooling_c,
        heating_below_c=heating_c,
    )


@cache
def commercial_shapes(data: Path) -> dict[str, LoadShape]:
    weather = {city: city_weather(data, city) for city in CITIES}
    annual_kwh = json.loads((data / "loads/reference/total_electric_annual_kwh.json").read_bytes())
    note = "Fitted to the DOE commercial reference building, as modelled for Atlanta and Houston."
    shapes = {}
    for use_type, (label, name, floor_ft2, floors) in REFERENCE_BUILDINGS.items():
        samples = [reference_sample(data, city, use_type, weather[city]) for city in CITIES]
        median_kwh = np.median([city[name.lower()] for city in annual_kwh.values()])
        shapes[use_type] = replace(
            fit_shape(samples, use_type, label, note),
            typical_floors=MEASURED_FLOORS.get(use_type, floors),
            annual_kwh_per_m2=round(median_kwh / (floor_ft2 * M2_PER_FT2)),
        )
    return shapes


def house_shapes(data: Path) -> dict[str, LoadShape]:
    name = "phoenix_tmy2_sam.csv"
    sample = Sample(
        calendar=shared_calendar(YEAR_START, "America/Phoenix"),
        weather=read_weather((data / "weather" / name).read_bytes(), name),
        load=np.loadtxt(data / "loads/residential/sam_residential_hourly_kw.csv"),
    )
    note = (
        "Fitted to the modelled sample house of NREL's System Advisor Model, which uses 6,020 kWh "
        "a year, most in summer. Its weather is not published; that of Phoenix stands in."
    )
    small = fit_shape([sample], "small_house", "Small house", note)
    larger = replace(small, basis="assumed", note="Assumed to follow the small house.")
    return {
        "small_house": replace(small, typical_floors=1),
        "medium_house": replace(larger, label="Medium house", typical_floors=2),
        "large_house": replace(larger, label="Large house", typical_floors=2),
    }


def measured_shapes(data: Path, country: str, use: str) -> dict[str, LoadShape]:
    """One fit serves every size. Labels, floors and intensities are the reference buildings'."""
    years = [y for y in measured_years(data) if (y.country, y.use) == (country, use)]
    fitted = fit_measured_shape(years)
    kind, place = "schools" if use == SCHOOL else "offices", "UK" if country == "GB" else country
    note = f"Fitted to a measured year of each of {len(years)} {kind} in the {place}."
    return {
        use_type: replace(
            fitted,
            label=modelled.label,
            note=note,
            typical_floors=modelled.typical_floors,
            annual_kwh_per_m2=modelled.annual_kwh_per_m2,
        )
        for use_type, modelled in commercial_shapes(data).items()
        if MEASURED_USES.get(use_type) == use
    }


def all_shapes(data: Path) -> dict[str, LoadShape]:
    measured = measured_shapes(data, "US", OFFICE) | measured_shapes(data, "US", SCHOOL)
    return commercial_shapes(data) | measured | house_shapes(data) | assumed_shapes()


def all_variants(data: Path) -> dict[str, dict[str, LoadShape]]:
    return {
        "doe": {use_type: commercial_shapes(data)[use_type] for use_type in MEASURED_USES},
        "GB": measured_shapes(data, "GB", SCHOOL),
    }


def _write(name: str, kind: Any, shapes: object) -> None:
    text = TypeAdapter(kind).dump_json(shapes, indent=1, exclude_defaults=True)
    one_list_a_line = re.sub(r"\[[^]]*]", lambda found: "".join(found[0].split()), text.decode())
    (FIXTURES / name).write_text(one_list_a_line + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the built-in load shapes.")
    parser.add_argument("data", type=Path, help="the folder that holds loads/ and weather/")
    data = parser.parse_args().data
    _write("load_shapes.json", dict[str, LoadShape], all_shapes(data))
    _write("load_shape_variants.json", dict[str, dict[str, LoadShape]], all_variants(data))


if __name__ == "__main__":
    main()
