import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from engine.checks import InputError
from engine.finance.metrics import lasting_paybacks, paybacks
from engine.uncertainty.draws import Spreads, draw, even_scores
from engine.uncertainty.operating import output_multiples, tabulate_levels
from engine.uncertainty.summary import (
    band,
    budget_hurdle,
    drawn_band,
    ranks,
    value_of_knowing,
)
from tests.engine.finance.builders import appraised, operation

SHARED = ("price_growth", "running_cost", "credit")
OWN = ("output", "degradation", "load_shape", "billing_demand")


def drawn(spreads=None, *, seed=1, site=1):
    return draw(spreads or Spreads(), count=1000, seed=seed, site=site)


@pytest.mark.parametrize("name", [*SHARED, *OWN, "cost"])
def test_the_seed_decides_every_draw(name):
    assert np.array_equal(getattr(drawn(), name), getattr(drawn(), name))
    assert not np.array_equal(getattr(drawn(), name), getattr(drawn(seed=2), name))


def test_prices_are_shared_and_site_errors_are_not():
    here, there = drawn(site=1), drawn(site=2)
    for name in SHARED:
        assert np.array_equal(getattr(here, name), getattr(there, name))
    for name in OWN:
        assert abs(np.corrcoef(getattr(here, name), getattr(there, name))[0, 1]) < 0.1
    # The market's share of the variance: 0.08² / (0.08² + 0.15²). Its standard error is 0.03.
    assert np.corrcoef(np.log([here.cost, there.cost]))[0, 1] == pytest.approx(0.22, abs=0.09)


def test_one_spread_does_not_move_the_other_draws():
    narrowed = drawn(replace(Spreads(), yield_fraction=0))
    assert (narrowed.output == 1).all()
    assert np.array_equal(narrowed.billing_demand, drawn().billing_demand)


def test_the_credit_arrives_in_its_share_of_the_draws():
    assert drawn(Spreads(credit_chance_fraction=0.35)).credit.sum() == 350


@pytest.mark.parametrize("value", [-0.1, 6, math.nan])
def test_an_absurd_spread_is_refused(value):
    with pytest.raises(InputError, match="yield_fraction"):
        Spreads(yield_fraction=value)


def test_percentiles_match_numpy():
    values = np.random.default_rng(1).normal(size=(137, 4))
    assert band(values) == pytest.approx(np.quantile(values, [0.1, 0.5, 0.9], axis=0))
    assert drawn_band(np.array([1, 2, 3, 4, 5, 6, 7, *[np.inf] * 3])).tolist() == [1, 5, np.inf]


def test_batched_paybacks_equal_single_paybacks():
    flows = np.random.default_rng(2).normal(0.1, 1, size=(500, 12))
    flows[::3, 0] = 0
    lasting = (paybacks(row)[1] for row in flows)
    expected = [np.inf if years is None else years for years in lasting]
    assert lasting_paybacks(flows.cumsum(axis=1)) == pytest.approx(expected)


def test_ranks_go_by_payback_and_then_by_npv():
    years, npv = np.array([[9, np.inf, 4, np.inf, 9]]), np.array([[5.0, -8, 1, -2, 7]])
    assert ranks(years, npv).tolist() == [[3, 5, 1, 4, 2]]


@pytest.mark.parametrize(("budget", "hurdle"), [(1000, 0), (250, 0.1), (150, 0.3), (0, 0.5)])
def test_the_hurdle_is_the_return_of_the_first_project_that_does_not_fit(budget, hurdle):
    options = [[(50, 100)], [(30, 100)], [(10, 100)], [(-5, 100)]]
    assert budget_hurdle(options, budget) == pytest.approx(hurdle)


@pytest.mark.parametrize("mean", [-30, 10, 80])
def test_value_of_information_is_the_normal_loss_integral(mean):
    z = abs(mean) / 100
    insight = value_of_knowing(mean, 100 * even_scores(1000))
    # Cutting the tails off at three deviations takes 0.04 from it.
    assert insight.value == pytest.approx(100 * (norm.pdf(z) - z * norm.sf(z)), abs=0.05)
    assert insight.change_chance_fraction == pytest.approx(norm.sf(z), abs=0.001)


def test_operating_table_is_exact_for_bills_that_are_linear_in_each_factor():
    def billed(outputs, shape, demand):
        exported_kwh = 30_000 * outputs * (2 - shape)
        return operation(len(outputs), 15_000 * outputs * shape * demand, exported_kwh=exported_kwh)

    draws = drawn()
    multiples = output_multiples(draws, 0.005, 10)
    table = tabulate_levels(appraised().proposal, draws, multiples, np.ones(10), billed, use_kwh=0)
    found, shape = table.operation(draws, multiples), draws.load_shape[:, None]
    (saving,) = found.streams
    assert np.allclose(saving.values, 15_000 * multiples * shape * draws.billing_demand[:, None])
    assert np.allclose(found.exported_kwh, 30_000 * multiples * (2 - shape))
    assert np.allclose(found.self_consumed_kwh + found.exported_kwh, 150_000 * multiples)
