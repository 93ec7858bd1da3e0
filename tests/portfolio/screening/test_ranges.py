import math
from dataclasses import replace

import numpy as np
import pytest

from engine.uncertainty.draws import Draws, draw
from engine.uncertainty.summary import band
from portfolio.reference.spreads import DEFAULT_SPREADS
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.ranges import draw_ranges
from portfolio.screening.results import screen_case
from portfolio.screening.spreads import spreads_for
from portfolio.screening.surrogate import SurrogateModel, appraise_draw
from portfolio.screening.what_if import WhatIf
from tariffs.catalogue import lookup
from tests.portfolio.designs import DESIGNS, FLAT, HOURS_USE, case_of
from tests.portfolio.screening.test_surrogate import CERTAIN, Z90

TIME_OF_USE = lookup("TOU-GSD-10").tariff
SMALL = {"size_kw": 10, "capital_cost": 20_000}
CREDIT = {"credit_demand": True}


@pytest.mark.parametrize("name", DESIGNS)
def test_every_design_has_a_range_which_closes_without_spreads(name):
    evaluation = evaluate_case(case_of(*DESIGNS[name]))
    metrics, found = evaluation.appraisal.metrics, draw_ranges(evaluation)
    assert found.npv_p10 < metrics.npv < found.npv_p90
    assert found.first_year_saving_p10 <= metrics.first_year_saving <= found.first_year_saving_p90
    closed = draw_ranges(evaluation, CERTAIN)
    assert [closed.npv_p10, closed.npv_p90] == pytest.approx([metrics.npv] * 2)
    assert closed.first_year_saving_p90 == pytest.approx(metrics.first_year_saving)
    assert closed.chance_of_gain == (metrics.npv > 0)


def test_a_saving_that_is_all_used_on_site_follows_the_yield():
    evaluation = evaluate_case(case_of(project=SMALL))
    saving = evaluation.appraisal.metrics.first_year_saving
    found = draw_ranges(evaluation, replace(CERTAIN, yield_fraction=0.1))
    ends = [saving * math.exp(sign * Z90 * 0.1) for sign in (-1, 1)]
    assert [found.first_year_saving_p10, found.first_year_saving_p90] == pytest.approx(ends, 1e-3)


def test_the_demand_saving_is_drawn_apart_from_the_energy_saving():
    office = {"use_type": "medium_office"}
    credited, plain = (
        evaluate_case(
            case_of(office, None, SMALL, tariff=TIME_OF_USE, scenario={"credit_demand": on})
        )
        for on in (True, False)
    )
    energy = plain.appraisal.metrics.first_year_saving
    demand = credited.appraisal.metrics.first_year_saving - energy
    found = draw_ranges(credited, replace(CERTAIN, demand_saving_fraction=0.3))
    assert demand > 0
    assert found.first_year_saving_p10 - energy == pytest.approx(
        demand * math.exp(-Z90 * 0.3), 2e-3
    )


def test_a_price_from_the_bills_carries_the_error_of_its_avoidable_share():
    case = case_of(None, {"annual_cost": 60_000}, SMALL)
    case.portfolio.default_tariff = None
    evaluation = evaluate_case(case)
    only = replace(CERTAIN, demand_saving_fraction=DEFAULT_SPREADS.demand_saving_fraction)
    high = evaluation.appraisal.metrics.first_year_saving * math.exp(Z90 * 0.23)
    assert draw_ranges(evaluation, only).first_year_saving_p90 == pytest.approx(high, 2e-3)


def test_a_roof_that_limits_the_size_carries_its_error_into_the_saving():
    evaluation = evaluate_case(case_of({"roof_area_m2": 300}, {"annual_kwh": 4e6}, tariff=FLAT))
    found = draw_ranges(evaluation, replace(CERTAIN, roof_capacity_fraction=0.4))
    size_kw, saving = evaluation.design.size_kw, evaluation.appraisal.metrics.first_year_saving
    assert size_kw == evaluation.inputs.sizing.roof_capacity_kw
    assert found.roof_capacity_kw_p90 == pytest.approx(size_kw * math.exp(Z90 * 0.4), 2e-3)
    assert found.first_year_saving_p10 == pytest.approx(saving * math.exp(-Z90 * 0.4), 5e-3)


def test_the_roofs_error_leaves_an_entered_size_alone():
    evaluation = evaluate_case(case_of({"roof_area_m2": 300}, project=SMALL))
    found = draw_ranges(evaluation, replace(CERTAIN, roof_capacity_fraction=0.4))
    assert found.npv_p10 == pytest.approx(found.npv_p90)
    assert found.roof_capacity_kw_p10 < found.roof_capacity_kw_p90


def test_the_less_is_known_of_a_roof_the_wider_its_range():
    known = [{"roof_area_m2": 900}, {"floor_area_m2": 1800, "floors": 2}, {"floor_area_m2": 1800}]
    results = [screen_case(case_of(each), with_detail=False) for each in known]
    widths = [math.log(r.roof_capacity_kw_p90 / r.roof_capacity_kw_p10) / 2 / Z90 for r in results]
    assert widths == pytest.approx([0.4, math.hypot(0.4, 0.37), math.hypot(0.4, 0.71)], 5e-3)


@pytest.mark.parametrize("multiple", [0.3, 0.8, 1.6, 4])
@pytest.mark.parametrize("annual_kwh", [400_000, 3e7])
def test_a_drawn_roof_gives_what_screening_that_roof_would(annual_kwh, multiple):
    roof = {"roof_area_m2": 2400 if annual_kwh < 1e6 else 9000}
    what_if = WhatIf.of(case_of(roof, {"annual_kwh": annual_kwh}))
    surrogate = SurrogateModel(what_if, Draws.of(roof_capacity=[0.2, 1, 5]))
    drawn = Draws.of(roof_capacity=multiple)
    full = appraise_draw(what_if, drawn)
    tolerance = 0.01 * full.proposal.costs.capital_cost
    assert surrogate.cumulative(drawn)[0, -1] == pytest.approx(full.metrics.npv, abs=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("tariff", [FLAT, HOURS_USE, TIME_OF_USE], ids=lambda each: each.name)
@pytest.mark.parametrize("project", [{"size_kw": 40}, {"size_kw": 220}], ids=str)
def test_the_quick_surrogate_gives_the_percentiles_of_the_careful_one(tariff, project):
    building = {"use_type": "medium_office", "roof_area_m2": 1500}
    what_if = WhatIf.of(case_of(building, None, project, tariff=tariff, scenario=CREDIT))
    draws = draw(spreads_for(what_if.inputs, DEFAULT_SPREADS), count=1000, seed=1, site=0)
    quick, careful = (
        band(SurrogateModel(what_if, draws, quick=each).cumulative(draws)[:, -1])[[0, 2]]
        for each in (True, False)
    )
    assert quick == pytest.approx(careful, abs=0.05 * np.ptp(careful))


@pytest.mark.slow
@pytest.mark.parametrize("tariff", [FLAT, HOURS_USE, TIME_OF_USE], ids=lambda each: each.name)
def test_with_a_drawn_roof_it_gives_the_percentiles_of_the_full_pipeline(tariff):
    building = {"use_type": "medium_office", "floor_area_m2": 3000}
    scenario = CREDIT | {"cost_per_kw": 1400}
    what_if = WhatIf.of(case_of(building, tariff=tariff, scenario=scenario))
    draws = draw(spreads_for(what_if.inputs, DEFAULT_SPREADS), count=100, seed=1, site=0)
    quick = band(SurrogateModel(what_if, draws).cumulative(draws)[:, -1])[[0, 2]]
    full = band(np.array([appraise_draw(what_if, draws.only(n)).metrics.npv for n in range(100)]))
    assert quick == pytest.approx(full[[0, 2]], abs=0.1 * np.ptp(full))


def test_the_paybacks_range_is_that_of_a_cash_purchase():
    cash, loan, contract = (
        draw_ranges(evaluate_case(case_of(project=SMALL | more)))
        for more in ({}, {"financing": "loan"}, {"financing": "ppa"})
    )
    assert cash.payback_p10_years == pytest.approx(contract.payback_p10_years)
    assert cash.payback_p10_years == pytest.approx(loan.payback_p10_years)
    assert cash.npv_p10 != pytest.approx(contract.npv_p10)
