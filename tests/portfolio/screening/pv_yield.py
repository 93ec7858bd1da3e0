"""A screened PV project of 100 kW in a given weather."""

from portfolio.models.weather import weather_to_arrays
from portfolio.screening.pipeline import evaluate_case
from tests.portfolio.designs import case_of


def screened(weather, *, scenario=None, **project):
    place = {"latitude": weather.latitude, "longitude": weather.longitude}
    case = case_of(place, project={"size_kw": 100} | project, scenario=scenario)
    year = case.weather_year
    year.monthly_means, year.latitude, year.longitude = None, *place.values()
    year.hours_digest = case.screening.records.add_series(weather_to_arrays(weather))
    return evaluate_case(case)


def screened_kwh(weather, **fields):
    return float(screened(weather, **fields).design.operation.generation_kwh[0])
