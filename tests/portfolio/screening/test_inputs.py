"""Each input of a record reaches the engine, and is marked with where it came from."""

import re
from datetime import date

import pytest

from engine import billing
from portfolio.data.examples import example_records
from portfolio.models import Meter, Project
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.results import screen_case
from tariffs.builtin import tariff_record
from tariffs.models import ExportRule


@pytest.fixture
def case():
    """The Housing Department: 6 kW on 20,181 kWh a year, under the scenario of 2015."""
    cases = Screening(example_records("savannah"), 1, date(2026, 12, 20)).cases()
    return next(each for each in cases if each.building.name.startswith("Housing"))


def origins(case):
    return {each.key: each.origin for each in evaluate_case(case).notes.assumptions}


def test_a_project_outranks_its_scenario_and_a_default_is_marked(case):
    assert evaluate_case(case).appraisal.ledger.years == 30
    case.project.analysis_years = 12
    assert evaluate_case(case).appraisal.ledger.years == 12
    marked = origins(case)
    assert (marked["tilt_deg"], marked["discount_rate_fraction"]) == ("entered", "entered")
    assert (marked["dc_ac_ratio"], marked["load_shape"]) == ("assumed", "assumed")


def test_an_entered_zero_is_not_replaced_by_a_default(case):
    case.project.capital_cost = case.project.tilt_deg = case.project.inverter_cost = 0.0
    assert evaluate_case(case).design.costs.capital_cost == 0
    assert origins(case)["tilt_deg"] == origins(case)["inverter_cost"] == "entered"


def test_two_halves_make_the_whole_array(case):
    whole = screen_case(case)
    case.project.size_kw = 3
    case.project.more_arrays = [
        {"size_kw": 3, "tilt_deg": 20, "azimuth_deg": 196.5, "module_type": "multi_si"}
    ]
    halves = screen_case(case)
    assert (halves.size_kw, halves.npv) == (6, pytest.approx(whole.npv))


def test_monthly_use_is_kept_month_by_month(case):
    case.meters[0].monthly_kwh = months = [1000.0 + 100 * month for month in range(12)]
    result = screen_case(case)
    assert result.detail["energy"]["monthly_load_kwh"] == pytest.approx(months)
    assert result.grade == "B"


def test_a_constant_load_is_flat_and_a_stated_share_is_kept(case):
    meter = case.meters[0]
    meter.load_method = "constant"
    day = screen_case(case).detail["energy"]["mean_days"][0]["load_kw"]
    assert day == pytest.approx([20_181 / 8760] * 24, abs=0.001)
    meter.load_method, meter.self_consumption_fraction = "stated_share", 0.4
    assert screen_case(case).self_consumption_fraction == pytest.approx(0.4)


def test_the_correction_for_swings_within_the_hour_can_be_switched_off(case):
    corrected = screen_case(case).self_consumption_fraction
    case.scenario.correct_subhourly = False
    assert screen_case(case).self_consumption_fraction > corrected


def test_prices_by_size_are_interpolated_on_a_log_scale(case):
    case.scenario.reprice_projects = True
    case.scenario.cost_by_size = [
        {"size_kw": 12, "cost_per_kw": 2000},
        {"size_kw": 3, "cost_per_kw": 3000},
    ]
    assert screen_case(case).capital_cost == pytest.approx(6 * 2500)


def test_a_building_with_no_project_is_sized_on_its_largest_meter():
    records = example_records("savannah")
    records.tables[Project].clear()
    building = records.all(Meter)[0].building
    building.roof_area_m2 = 1000
    records.add(Meter(building=building, name="Lifts", annual_kwh=900_000))
    result = screen_case(next(Screening(records, 2, date(2026, 12, 20)).cases()))
    # 49 % of the roof suits PV, rows cover 70 % of that, and modules give 190 W/m2.
    assert result.size_kw == pytest.approx(1000 * 0.49 * 0.7 * 0.19, abs=0.05)
    assert sum(result.detail["energy"]["monthly_load_kwh"]) == pytest.approx(900_000)
    assert {"size_kw", "meter", "cost_per_kw"} <= set(result.assumed)


def warnings_on(case, *, currency="USD", price=0.12, export_price=0.03, cost_per_kw=1800):
    case.portfolio.currency, meter = currency, case.meters[0]
    meter.tariff, meter.export_rule = tariff_record(billing.flat_tariff(price)), ExportRule()
    meter.export_rule.define(billing.ExportRule(kind="net_billing", price_per_kwh=export_price))
    meter.self_consumption_fraction, meter.load_method = 0.8, "stated_share"
    case.project.export_rule = case.project.capital_cost = None
    case.project.cost_per_kw = cost_per_kw
    return " ".join(screen_case(case).warnings)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"price": 12}, "Each generated kWh saves $9.60"),  # Of each, 80% is used at 12.
        ({"export_price": 3.5}, "Each kWh sold earns $3.50"),
        ({"cost_per_kw": 1.8}, "$1.80/kW, far below"),
        ({"cost_per_kw": 180_000}, "$180,000/kW, far above"),
        ({"currency": "CZK", "price": 450, "cost_per_kw": 40_000}, "more than its whole price"),
    ],
)
def test_a_price_in_the_wrong_unit_is_warned_of(case, slip, words):
    assert words in warnings_on(case, **slip)


@pytest.mark.parametrize("real", [{}, {"currency": "CZK", "price": 4.5, "cost_per_kw": 40_000}])
def test_real_prices_pass_for_what_they_are(case, real):
    assert not re.search("real (price|one)", warnings_on(case, **real))
