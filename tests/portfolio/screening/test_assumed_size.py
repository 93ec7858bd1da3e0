from dataclasses import replace
from functools import partial
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from engine import billing
from portfolio.screening.assumed_size import size_scores
from portfolio.screening.pipeline import evaluate_case, propose_at, resolve
from portfolio.screening.results import screen_case
from tariffs.catalogue import lookup
from tests.portfolio.designs import FLAT, HOURS_USE, case_of

TIME_OF_USE = lookup("TOU-GSD-10").tariff
CHEAP = {"cost_per_kw": 1500}
screened = partial(screen_case, with_detail=False, with_ranges=False)


def flat(price):
    return billing.flat_tariff(price)


@pytest.mark.parametrize("tariff", [FLAT, flat(0.05), HOURS_USE, TIME_OF_USE], ids=lambda t: t.name)
def test_no_size_on_a_fine_grid_is_notably_better(tariff):
    inputs = resolve(case_of({"roof_area_m2": 6000}, tariff=tariff, scenario=CHEAP))
    sizes = np.geomspace(1, inputs.sizing.largest_kw, 80).tolist()
    *others, own = size_scores(
        [propose_at(inputs, kw) for kw in (*sizes, inputs.spec.system.size_kw)]
    )
    assert own >= max(others) - 0.005 * abs(max(others))


@pytest.mark.parametrize("seed", range(6))
def test_more_roof_is_never_worse(seed):
    """Where no size pays, the assumed one is that of the least loss for its price."""
    random = Random(seed)
    tariff = random.choice([flat(random.uniform(0.07, 0.25)), HOURS_USE, TIME_OF_USE])
    use = random.choice(["primary_school", "medium_office", "library", "warehouse"])
    meter = {"annual_kwh": 10 ** random.uniform(4.5, 6.7)}
    results = [
        screened(
            case_of({"roof_area_m2": area, "use_type": use}, meter, tariff=tariff, scenario=CHEAP)
        )
        for area in sorted(10 ** random.uniform(2, 4.6) for _ in range(7))
    ]
    for smaller, larger in pairwise(results):
        assert larger.roof_capacity_kw >= smaller.roof_capacity_kw >= smaller.size_kw
        if smaller.npv > 0:
            assert larger.npv >= smaller.npv
        else:
            assert larger.npv / larger.capital_cost >= smaller.npv / smaller.capital_cost


def test_a_huge_roof_is_not_filled():
    big, huge = (screened(case_of({"roof_area_m2": area})) for area in (9000, 90_000))
    assert big.npv > 0
    assert (huge.size_kw, huge.npv) == (big.size_kw, big.npv)
    assert huge.roof_capacity_kw == pytest.approx(10 * big.roof_capacity_kw, abs=1)
    assert big.size_kw < big.roof_capacity_kw / 2


def large(project=None, area=15_000):
    return case_of({"roof_area_m2": area}, {"annual_kwh": 3e7}, project, scenario=CHEAP)


def test_an_assumed_size_stops_under_the_federal_credits_megawatt():
    result = screened(large())
    assert result.roof_capacity_kw > 1250
    assert 1199 < result.size_kw < 1200  # 1 MW AC at a DC to AC ratio of 1.2.
    assert not any("limit of" in warning for warning in result.warnings)


def test_an_entered_size_over_that_limit_says_what_it_loses():
    over, under = (screened(large({"size_kw": kw})) for kw in (1220, 1190))
    (warning,) = (each for each in over.warnings if "limit of" in each)
    assert over.size_kw == 1220
    assert "over the 1,200 kW limit of Federal investment credit" in warning
    # Without domestic content, elective pay ends at 1 MW: 30% of the price, due in year 2.
    lost = float(warning.split("loses $")[1].split(".")[0].replace(",", ""))
    assert lost == pytest.approx(0.3 * 1200 * 1500 / 1.045**2, abs=100)
    assert not any("limit of" in each for each in under.warnings)


def test_financing_changes_no_size():
    sizes = {
        evaluate_case(case_of({"roof_area_m2": 9000}, project=project)).design.size_kw
        for project in ({}, {"financing": "loan"}, {"financing": "ppa"})
    }
    assert len(sizes) == 1


def test_roof_capacity_is_reported_apart_from_an_entered_size():
    assumed = screened(case_of({"roof_area_m2": 600}))
    entered = screened(case_of({"roof_area_m2": 600}, project={"size_kw": 10}))
    assert (entered.size_kw, entered.roof_capacity_kw) == (10, assumed.roof_capacity_kw)
    on_ground = case_of({"roof_area_m2": 600}, project={"size_kw": 10, "mounting": "free"})
    assert screened(on_ground).roof_capacity_kw is None


def test_without_a_known_space_it_generates_at_most_a_quarter_of_the_use():
    result = screened(case_of(tariff=flat(0.3)))
    assert result.roof_capacity_kw is None
    assert result.annual_kwh == pytest.approx(400_000 / 4, rel=0.02)


def test_no_rooftop_is_assumed_for_street_lighting():
    lights = {"use_type": "street_lighting"}
    assert "has no roof" in screened(case_of(lights)).error
    assert screened(case_of(lights, project={"size_kw": 20})).size_kw == 20


@pytest.mark.parametrize("building", [{"use_type": "street_lighting"}, {"roof_area_m2": 5}])
def test_a_size_that_an_earlier_release_assumed_can_still_be_studied(building):
    result = screen_case(replace(case_of(building), assumed_size_kw=12.5))
    assert (result.error, result.size_kw, result.has_range) == ("", 12.5, True)


@pytest.mark.parametrize("area", [0, 5])
def test_a_roof_too_small_for_a_module_is_refused(area):
    assert "smaller than one module" in screened(case_of({"roof_area_m2": area})).error
