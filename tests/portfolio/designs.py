"""Projects of every kind and design in memory, for properties that must hold for all of them."""

from copy import deepcopy
from datetime import date
from functools import cache

from engine import billing
from portfolio.data.create import starting_records
from portfolio.data.examples import example_names, example_records
from portfolio.models import Building, Meter, Portfolio, Project, Scenario, WeatherYear
from portfolio.screening.case import Screening
from tariffs.builtin import tariff_record
from tariffs.catalogue import lookup
from tariffs.models import ExportRule, FinancingOption
from tests.golden import portfolios as golden

TODAY = date(2026, 12, 21)
FLAT = billing.flat_tariff(0.16, fixed_per_month=20)
HOURS_USE = lookup("PLM-18").tariff
DESIGNS = golden.DESIGNS | {
    "wholly estimated": ({}, {}, {}),
    "efficiency measure": (
        {},
        {},
        {"kind": "efficiency", "saved_fraction": 0.1, "capital_cost": 30_000, "analysis_years": 12},
    ),
    "estimated from a roof": ({"roof_area_m2": 600}, {"annual_cost": 60_000}, {}),
}


def case_of(building=None, meter=None, project=None, *, tariff=FLAT, scenario=None):
    """A library of 400,000 kWh a year. Its project may name golden financing or export rules."""
    records = starting_records(Portfolio(latitude=32.05, longitude=-81.1, region="GA"))
    city, project = records.portfolio, deepcopy(project or {})
    weather = WeatherYear(
        name="Coast", monthly_means=golden.CLIMATE, latitude=32.05, longitude=-81.1
    )
    city.default_weather = records.add(weather)
    city.default_tariff = records.add(tariff_record(tariff))
    for name, value in (scenario or {}).items():
        setattr(city.default_scenario, name, value)
    for field, model, table in (
        ("financing", FinancingOption, golden.FINANCING),
        ("export_rule", ExportRule, golden.EXPORT_RULES),
    ):
        if name := project.get(field):
            project[field] = records.add(model(name=name, definition=table[name]))
    site = records.add(Building(**{"name": "Library", "use_type": "library"} | (building or {})))
    records.add(Meter(building=site, **{"annual_kwh": 400_000} | (meter or {})))
    records.add(Project(building=site, **project))
    return next(Screening(records, city.default_scenario.pk, TODAY).cases())


@cache
def example_cases(name):
    """Each of an example's projects under each of its scenarios. Do not change them."""
    records = example_records(name)
    screenings = (Screening(records, each.pk, TODAY) for each in records.all(Scenario))
    return [case for screening in screenings for case in screening.cases()]


EXAMPLES = example_names()
