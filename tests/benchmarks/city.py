"""The work that is timed: a city drawn from a seed, in Savannah's weather, on two real tariffs."""

import csv
from dataclasses import asdict, dataclass
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np

from engine import Calendar
from engine.load import load_from_annual
from engine.load_shapes import shape_profile
from portfolio.readers.options import ReadOptions
from portfolio.readers.weather import read_weather_file
from portfolio.reference.load_shapes import load_shapes

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
WEATHER = DATA / "weather" / "savannah_722070TYA.CSV"
TARIFFS = {
    "hours-use": DATA / "tariffs" / "georgia_power_plm11_2016.json",
    "time-of-use": DATA / "tariffs" / "georgia_power_tou_gsd10_2019.json",
}
USE_TYPES = (
    *("small_office", "medium_office", "primary_school", "secondary_school", "warehouse"),
    *("library", "fire_or_police_station", "recreation_centre", "water_plant", "outpatient"),
)
# SAM's year starts on a Monday and has no clock change.
CALENDAR = Calendar(start=date(2018, 1, 1), time_zone="Etc/GMT+5")
YEARS, COST_PER_KW, RUNNING_PER_KW_YEAR, EXPORT_PRICE = 25, 1800, 20, 0.03
DISCOUNT, INFLATION, ESCALATION, DEGRADATION, LOSSES = 0.05, 0.025, 0.03, 0.005, 0.14


@dataclass(frozen=True, kw_only=True)
class Facility:
    name: str
    use_type: str
    annual_kwh: float
    size_kw: float
    tilt_deg: float
    azimuth_deg: float

    def load_kwh(self):
        profile = shape_profile(load_shapes()[self.use_type], CALENDAR, weather())
        return load_from_annual(CALENDAR, self.annual_kwh, profile).kwh


@cache
def weather():
    return read_weather_file(WEATHER.read_bytes(), WEATHER.name, ReadOptions()).weather


def facilities(count):
    """No two share a load or an orientation. A smaller city is the start of a larger one."""
    random = np.random.default_rng(1)
    drawn = []
    for number in range(count):
        annual_kwh = round(float(np.clip(random.lognormal(13, 0.6), 1e5, 2e6)), 1)
        drawn.append(
            Facility(
                name=f"Building {number + 1}",
                use_type=USE_TYPES[number % len(USE_TYPES)],
                annual_kwh=annual_kwh,
                size_kw=round(annual_kwh / 1400 * random.uniform(0.1, 0.7), 2),
                tilt_deg=round(random.uniform(5, 35), 2),
                azimuth_deg=round(random.uniform(120, 240), 2),
            )
        )
    return drawn


def write_list(count, folder):
    """Write the city as a building list, and return its path."""
    rows = [asdict(each) for each in facilities(count)]
    path = Path(folder) / f"city-{count}.csv"
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def screen_arguments(path, tariff):
    return [
        *(str(path), "--weather", str(WEATHER), "--tariff", str(TARIFFS[tariff])),
        *("--export", "net-billing", "--export-rate", str(EXPORT_PRICE)),
        *("--cost-per-kw", str(COST_PER_KW), "--discount-rate", str(DISCOUNT)),
    ]


def records(path, tariff):
    """What `sunrank screen` makes of those arguments. Django must be set up."""
    from portfolio.management.commands.screen import Command
    from portfolio.management.screen_source import build_source, read_files

    parser = Command().create_parser("sunrank", "screen")
    options = vars(parser.parse_args(screen_arguments(path, tariff)))
    return build_source(read_files(options), options).records
