import pytest

from engine.checks import InputError
from portfolio.analysis.sensitivity.parameters import parameters_of, with_values
from portfolio.analysis.sensitivity.sweep import break_even, sweep
from tests.portfolio.analysis.variations import CITY_HALL, HOUSING, THEN, VARIATIONS, trial

SOME = (
    "hours-use and bond 1",
    "straight-line ageing, prices growing from year 1",
    "loan, losses carried forward",
    "agreement, then bought",
)


@pytest.mark.parametrize("name", SOME)
def test_every_input_at_its_own_value_changes_nothing(name):
    tried = trial(**VARIATIONS[name], electricity_growth_by_year=[0.1, -0.05])
    npv = tried.screened.appraisal.metrics.npv
    for varied in parameters_of(tried).values():
        assert tried.with_parameter(varied, varied.value).npv() == pytest.approx(npv, abs=0.01), (
            varied.key
        )


def test_every_input_can_be_tried_at_its_limits():
    tried = trial(**VARIATIONS["loan, losses carried forward"])
    for varied in parameters_of(tried).values():
        assert len({tried.with_parameter(varied, end).npv() for end in varied.searched}) <= 2


@pytest.mark.parametrize(
    "key", ["capital_cost", "annual_kwh", "electricity_price", "billing_demand_kw"]
)
def test_at_the_break_even_the_value_is_zero(key):
    tried = trial(CITY_HALL, THEN)
    found = break_even(tried, parameters_of(tried)[key])
    assert found.exact
    assert with_values(tried, {key: found.value}).npv() == pytest.approx(0, abs=0.01)
    assert found.gains_above == (key != "capital_cost")


def test_the_discount_rate_breaks_even_at_the_internal_rate_of_return():
    tried = trial(HOUSING)
    found = break_even(tried, parameters_of(tried)["discount_rate_fraction"])
    assert found.value == pytest.approx(tried.screened.appraisal.metrics.irr, abs=1e-7)


def test_whole_years_turn_in_the_year_of_the_payback():
    tried = trial(HOUSING, inverter_life_years=100)
    found = break_even(tried, parameters_of(tried)["analysis_years"])
    assert found.value == int(tried.screened.appraisal.metrics.discounted_payback_years)
    assert not found.exact


def test_an_input_that_cannot_turn_the_result_has_no_break_even():
    tried = trial(HOUSING)
    found = sweep(tried, parameters_of(tried)["albedo_fraction"], 0.1, 0.5)
    assert found.break_even is None
    assert (found.points[0].value, found.points[-1].value) == (0.1, 0.5)


def test_price_inverter_and_stated_yield_follow_the_size_unless_given():
    tried = trial(HOUSING, THEN, size_kw=10, capital_cost=30_000, stated_annual_kwh=14_000)
    before, doubled = tried.screened.design, with_values(tried, {"size_kw": 20}).run().design
    assert doubled.operation.generation_kwh[0] == pytest.approx(28_000)
    assert 45_000 < doubled.costs.capital_cost <= 60_000
    assert doubled.costs.replacements[0].cost > before.costs.replacements[0].cost
    priced = with_values(tried, {"capital_cost": 41_000, "size_kw": 20}).run()
    assert priced.design.costs.capital_cost == 41_000


def test_a_price_holds_under_a_scenario_that_reprices():
    tried = trial(HOUSING)
    costs = with_values(tried, {"capital_cost": 1234}).run().design.costs
    assert costs.capital_cost == 1234
    assert costs.replacements == tried.screened.design.costs.replacements
    assert not tried.inputs.is_quoted


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"colour": 1}, "no input"),
        ({"discount_rate_fraction": 4}, "For 4%, enter 0.04"),
        ({"analysis_years": 2.5}, "whole number"),
        ({"size_kw": float("nan")}, "must be between"),
    ],
)
def test_a_bad_change_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        with_values(trial(HOUSING), values)
