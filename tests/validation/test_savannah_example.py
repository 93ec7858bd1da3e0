"""The example as it ships, through the ordinary pipeline, against Wimmer (2015)."""

from datetime import date

import pytest

from portfolio.data.examples import example_records
from portfolio.management.list_records import use_weather
from portfolio.models import Project
from portfolio.readers.weather import read_weather_file
from portfolio.screening.case import Screening
from portfolio.screening.results import screen_case

# The printed first-year yield in kWh and lifetime tonnes of CO2.
PRINTED = {
    "State Street Garage": (49_432.2, 849.6),
    "City Hall": (10_432.6, 179.8),
    "Civic Center": (146_526.5, 2519.3),
    "I&D Water Supply": (146_059.5, 2511.5),
    "Gamble Building": (10_174.0, 174.8),
    "Community Planning & Development Services": (16_360.8, 281.3),
    "Housing Construction Department": (8759.1, 150.5),
    "Development Services Department": (23_987.9, 412.4),
    "Cultural Affairs Department": (36_142.6, 621.6),
    "Savannah Entrepreneurial Center": (13_549.9, 232.9),
    "Savannah Gardens": (2362.8, 34.3),
    "Residential Building": (4413.4, 64.1),
}


def screen(records):
    screening = Screening(records, records.portfolio.default_scenario.pk, date(2026, 12, 20))
    assert screening.scenario.name == "2015"
    return {case.building.name: screen_case(case) for case in screening.cases()}


def assert_yields(results, tolerance):
    printed = {name: kwh for name, (kwh, _) in PRINTED.items()}
    assert {n: r.annual_kwh for n, r in results.items()} == pytest.approx(printed, rel=tolerance)


@pytest.fixture(scope="module")
def results():
    return screen(example_records("savannah"))


def test_yields_on_the_synthesised_year(results):
    assert_yields(results, 0.04)


def test_yields_on_the_real_weather_file(shared_data):
    records, path = example_records("savannah"), shared_data / "weather" / "savannah_722070TYA.CSV"
    use_weather(records, read_weather_file(path.read_bytes(), path.name))
    assert_yields(screen(records), 0.03)


def test_only_city_hall_is_shaded(results):
    def shading(result):
        losses = {step["key"]: step["fraction"] for step in result.detail["pv"]["losses"]}
        return losses.get("shading", 0)

    # It faces as the Housing Department does, and is printed with 1,391 against 1,460 kWh/kWp.
    assert shading(results["City Hall"]) == pytest.approx(1 - 1391 / 1460, abs=0.005)
    assert [name for name, result in results.items() if shading(result)] == ["City Hall"]


@pytest.mark.parametrize("name", PRINTED)
def test_co2_per_kwh_of_first_year_yield_matches_the_study(results, name):
    kwh, tonnes = PRINTED[name]
    result = results[name]
    assert result.avoided_co2_t / result.annual_kwh == pytest.approx(tonnes / kwh, rel=0.006)


def at_printed_yield(name):
    """Use the study's yield, as its financing case does, to test the cash flow alone."""
    records = example_records("savannah")
    project = next(each for each in records.all(Project) if each.building.name == name)
    project.stated_annual_kwh = PRINTED[name][0]
    return screen(records)[name]


def test_the_garage_has_the_printed_lcoe():
    assert at_printed_yield("State Street Garage").lcoe_per_kwh == pytest.approx(0.0833, rel=0.02)


def test_the_flat_tariff_building_has_the_printed_return():
    # The only city bill that does not depend on an unpublished demand. Printed: 14.03 %, with the
    # financing case's tolerance of 0.6 points.
    housing = at_printed_yield("Housing Construction Department")
    assert housing.mirr == pytest.approx(0.1403, abs=0.006)
    assert housing.first_break_even_years == 0


def test_inferred_demand_is_reported_with_its_sensitivity(results):
    garage = results["State Street Garage"]
    assert "peak_kw" in garage.assumed
    assert any("inferred from the cost. Were it a quarter" in each for each in garage.warnings)
