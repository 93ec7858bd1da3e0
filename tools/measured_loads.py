"""Measured years of schools and offices, and the load shapes fitted to them.

The data is from the Building Data Genome Project: Miller and Meggers (2017), Energy Procedia 122.
"""

import gzip
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq, nnls

from engine.billing.schedule import public_holidays
from engine.calendar import Calendar, shared_calendar
from engine.checks import Floats
from engine.load_shapes import DayShape, LoadShape, day_types, shape_profile, smoothed_temperature_c
from engine.synthetic_weather import MonthlyClimate, synthesise_weather
from engine.weather import Weather
from portfolio.readers.weather import read_weather

OFFICE, SCHOOL = "Office", "K-12 School"
COOLING_ABOVE_C, HEATING_BELOW_C = 16.0, 10.0  # Set beforehand, not fitted.
ROUNDS = 8

# Round figures assumed for the British buildings, whose places are not published.
SOUTHERN_ENGLAND = MonthlyClimate(
    latitude=51.5,
    longitude=-0.5,
    elevation_m=30,
    utc_offset_hours=0,
    ghi_kwh_m2=(22, 38, 75, 120, 150, 160, 160, 130, 95, 55, 27, 17),
    air_temperature_c=(5, 5, 7, 10, 13, 16, 18, 18, 15, 12, 8, 6),
    wind_speed_m_s=4,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredYear:
    """`use` is in the list's own words. `weather` is a typical year, not the one measured.

    A `site` is one owner's buildings in one place.
    """

    name: str
    use: str
    floor_area_m2: float | None
    site: str
    country: str
    calendar: Calendar
    weather: Weather
    kwh: Floats

    @cached_property
    def holidays(self) -> frozenset[date]:
        year = self.calendar.start.year
        return frozenset(public_holidays(self.country, range(year, year + 2)))

    @cached_property
    def peak_share(self) -> float:
        return peak_share(self.calendar, self.kwh)


def peak_share(calendar: Calendar, kwh: Floats) -> float:
    """The mean of the monthly peaks, as a multiple of the mean load."""
    return float(calendar.monthly_max(kwh).mean() / kwh.mean())


@cache
def measured_years(data: Path) -> tuple[MeasuredYear, ...]:
    """Read every building. A missing hour takes the mean of those around it."""
    folder = data / "loads" / "genome"
    hours = pd.read_csv(folder / "hourly_kwh.csv.gz")

    @cache
    def weather(name: str) -> Weather:
        if name == "UK":
            return synthesise_weather(SOUTHERN_ENGLAND)
        return read_weather(gzip.decompress((folder / "weather" / f"{name}.gz").read_bytes()), name)

    years = []
    for row in pd.read_csv(folder / "buildings.csv").to_dict("records"):
        calendar = shared_calendar(date.fromisoformat(row["start_utc"][:10]), row["time_zone"])
        kwh = hours[row["id"]].iloc[: calendar.steps].interpolate(limit_direction="both")
        years.append(
            MeasuredYear(
                name=row["id"],
                use=row["use_type"],
                floor_area_m2=None if pd.isna(row["floor_area_m2"]) else row["floor_area_m2"],
                site=f"{row['site']} {row['weather']}",
                country="GB" if row["weather"] == "UK" else "US",
                calendar=calendar,
                weather=weather(row["weather"]),
                kwh=kwh.to_numpy(np.float64),
            )
        )
    return tuple(years)


def fit_measured_shape(years: Sequence[MeasuredYear]) -> LoadShape:
    """Fit the mean day of each type, one rise for cooling and one for heating, and the scatter.

    Every building counts alike, whatever its size. The scatter is that at which the median
    building's monthly peaks are met.
    """
    places: dict[tuple[Calendar, Weather], list[MeasuredYear]] = {}
    for year in years:
        places.setdefault((year.calendar, year.weather), []).append(year)
    smooth = _mean_shape(list(places.values()))

    def peak_error(scatter_fraction: float) -> float:
        shape = replace(smooth, scatter_fraction=scatter_fraction)
        errors = []
        for place, group in places.items():
            modelled = peak_share(place[0], shape_profile(shape, *place, group[0].holidays))
            errors += [np.log(modelled / year.peak_share) for year in group]
        return float(np.median(errors))

    return replace(smooth, scatter_fraction=round(brentq(peak_error, 0, 0.9, xtol=1e-4), 3))


def _mean_shape(places: list[list[MeasuredYear]]) -> LoadShape:
    """Solve in turn for each place's level, the hours of the day, and the response to weather."""
    has_break = places[0][0].use == SCHOOL
    firsts = [group[0] for group in places]
    place = np.concatenate([np.full(y.calendar.steps, n) for n, y in enumerate(firsts)])
    weight = np.array([len(group) for group in places])[place]
    load = np.concatenate([np.mean([y.kwh / y.kwh.mean() for y in g], axis=0) for g in places])
    day = np.concatenate([day_types(y.calendar, y.weather.latitude, y.holidays) for y in firsts])
    cell = (day if has_break else day % 3) * 24 + np.concatenate([y.calendar.hour for y in firsts])
    air_c = np.concatenate([smoothed_temperature_c(y.calendar, y.weather) for y in firsts])
    terms = np.column_stack(
        [np.ones(load.size), air_c - COOLING_ABOVE_C, HEATING_BELOW_C - air_c]
    ).clip(min=0)

    level, response = np.ones(load.size), np.array([1.0, 0.0, 0.0])
    for _ in range(ROUNDS):
        rest = level * (terms @ response)
        base = np.bincount(cell, weight * load) / np.bincount(cell, weight * rest)
        # A place's level must not stand in for its climate, so each term is taken about its mean.
        columns = terms * (level * base[cell])[:, None]
        sums = np.array([np.bincount(place, each) for each in columns.T]).T
        means = sums / np.bincount(place)[:, None]
        fitted = columns @ response
        about_fit = (columns - fitted[:, None] * means[place])[:, 1:] * np.sqrt(weight)[:, None]
        wanted = (load - fitted) * np.sqrt(weight) + about_fit @ response[1:]
        response[1:] = nnls(about_fit, wanted)[0]
        level /= (means @ response)[place]

    days = [
        DayShape(
            base=tuple(hours.round(4).tolist()),
            cooling_per_k=tuple((hours * response[1]).round(4).tolist()),
            heating_per_k=tuple((hours * response[2]).round(4).tolist()),
        )
        for hours in base.reshape(-1, 24)
    ]
    return LoadShape(
        label=firsts[0].use,
        basis="fitted",
        note="",
        weekday=days[0],
        saturday=days[1],
        sunday=days[2],
        summer_break=days[3] if has_break else None,
        cooling_above_c=COOLING_ABOVE_C,
        heating_below_c=HEATING_BELOW_C,
    )
