"""Screening each measured building twice: from a list's row, and from its own hours."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from unittest.mock import patch

from engine.readings import Readings
from portfolio.data.create import starting_records
from portfolio.management.list_records import use_tariff
from portfolio.models import Building, Meter, Portfolio, Project, WeatherYear
from portfolio.models.weather import weather_to_arrays
from portfolio.readers.buildings.use_types import map_use_type
from portfolio.reference.load_shapes import load_shape
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import Evaluation, evaluate_case
from tariffs.catalogue import lookup
from tariffs.urdb import read_urdb
from tools.measured_loads import OFFICE, SCHOOL, MeasuredYear, fit_measured_shape, measured_years

TODAY = date(2026, 12, 21)
SHARES = (0.3, 0.8)
WITH_COST = "PLM-18 with cost"
CASES = ("E-19", "PLM-18", WITH_COST)


@dataclass(frozen=True, kw_only=True)
class Pair:
    """`share` is the year's generation over the year's consumption."""

    year: MeasuredYear
    case: str
    share: float
    listed: Evaluation
    metered_saving: float

    @property
    def error(self):
        return self.listed.appraisal.metrics.first_year_saving / self.metered_saving - 1


@cache
def shape_without_site(data, use, country, site):
    """Fit as the shipped shape was, but without one site.

    All the British schools are of one site, so without it they have the American shape.
    """
    others = [y for y in measured_years(data) if y.use == use and y.site != site]
    own = [y for y in others if y.country == country] if use == SCHOOL else []
    return fit_measured_shape(own or [y for y in others if y.country == "US"])


@cache
def _arrays(weather):
    return weather_to_arrays(weather)


class City:
    """A portfolio in one site's place, on one tariff."""

    def __init__(self, year, tariff):
        weather = year.weather
        place = {"latitude": weather.latitude, "longitude": weather.longitude}
        city = Portfolio(country=year.country, time_zone=year.calendar.time_zone, **place)
        self.records = records = starting_records(city)
        digest = records.add_series(_arrays(weather))
        city.default_weather = records.add(WeatherYear(name="Site", hours_digest=digest, **place))
        use_tariff(records, tariff)

    def screen(self, year, project, *, metered=False, **meter):
        records = self.records
        for model in (Building, Meter, Project):
            records.tables[model].clear()
        use_type, _ = map_use_type([year.use], "", year.floor_area_m2)
        building = Building(name=year.name, use_type=use_type, floor_area_m2=year.floor_area_m2)
        records.add(building)
        if metered:
            start_s = year.calendar.utc.as_unit("s").asi8
            readings = Readings.of(start_s=start_s, duration_s=3600, import_kwh=year.kwh)
            meter["readings_digest"] = records.add_series(readings.to_arrays())
        else:
            meter["annual_kwh"] = float(year.kwh.sum())
        records.add(Meter(building=building, **meter))
        records.add(Project(building=building, **project))
        scenario_id = records.portfolio.default_scenario.pk
        return evaluate_case(next(Screening(records, scenario_id, TODAY).cases()))


@cache
def tariffs(data):
    return {
        "E-19": read_urdb((data / "tariffs" / "pge_e19.json").read_bytes()),
        "PLM-18": lookup("PLM-18").tariff,
    }


def pairs_of(data, year, *, left_out=True):
    """Yield each case at each size. With `left_out`, the shape never saw the building's site."""

    def shape(use_type, **choice):
        shipped = load_shape(use_type, **choice)
        if not left_out or year.use not in (OFFICE, SCHOOL):
            return shipped
        fitted = shape_without_site(data, year.use, year.country, year.site)
        return replace(fitted, typical_floors=shipped.typical_floors)

    def listed(city, project, **meter):
        with patch("portfolio.screening.load.load_shape", shape):
            return city.screen(year, project, **meter)

    cities = {name: City(year, tariff) for name, tariff in tariffs(data).items()}
    kwh_per_kw = listed(cities["E-19"], {"size_kw": 10}).design.operation.generation_kwh[0] / 10
    for share in SHARES:
        project = {"size_kw": float(share * year.kwh.sum() / kwh_per_kw)}
        for name, city in cities.items():
            metered = city.screen(year, project, metered=True)
            assert metered.inputs.site.consumption.is_measured
            saving = metered.appraisal.metrics.first_year_saving
            facts = {"year": year, "share": share, "metered_saving": saving}
            yield Pair(case=name, listed=listed(city, project), **facts)
            if name == "PLM-18":
                cost = metered.design.bills.before.annual_total
                yield Pair(case=WITH_COST, listed=listed(city, project, annual_cost=cost), **facts)
