import math
from dataclasses import replace

import numpy as np
import pytest

from engine.uncertainty.draws import WIDEST_SPREADS, Draws, Spreads, draw
from engine.uncertainty.summary import band
from portfolio.analysis.cash_flow import cash_flow
from portfolio.screening.spreads import spreads_for
from portfolio.screening.surrogate import SurrogateModel, appraise_draw
from tests.portfolio.analysis.variations import (
    CITY_HALL,
    HOUSING,
    THEN,
    VARIATIONS,
    exporting,
    paying,
    trial,
)

CERTAIN = Spreads(**dict.fromkeys(WIDEST_SPREADS, 0.0) | {"credit_chance_fraction": 1.0})
Z90 = 1.2815516  # The standard normal's 90th percentile.


def running_total(appraisal):
    rate = appraisal.proposal.economics.discount_rate_fraction
    return cash_flow(appraisal.ledger, rate).cumulative_discounted


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIATIONS)
def test_the_shortcut_is_within_a_hundredth_of_the_price_in_every_year(name):
    tried = trial(**VARIATIONS[name])
    draws = draw(spreads_for(tried.inputs, Spreads()), count=1000, seed=7, site=5)
    response = SurrogateModel(tried, draws)
    quick, price = response.cumulative(draws), tried.screened.design.costs.capital_cost
    for number in (*range(8), quick[:, -1].argmin(), quick[:, -1].argmax(), draws.credit.argmin()):
        full = running_total(appraise_draw(tried, draws.only(number)))
        assert quick[number] == pytest.approx(full, abs=0.01 * price)
    plain = running_total(tried.screened.appraisal)
    assert response.cumulative(Draws.of())[0] == pytest.approx(plain, abs=1e-9 * price)


def simple_project():
    """Cash, no incentive, and all energy sold at one price: its NPV can be written down."""
    return trial(
        HOUSING,
        THEN,
        financing=paying(),
        export_rule=exporting(kind="sell_all", price_per_kwh=0.1),
        capital_cost=20_000,
    )


def drawn_band(tried, **spread):
    draws = draw(replace(CERTAIN, **spread), count=2000, seed=3, site=1)
    return band(SurrogateModel(tried, draws).cumulative(draws)[:, -1])


def growing_annuity(growth, rate=0.031, years=30):
    return (1 - ((1 + growth) / (1 + rate)) ** years) / (rate - growth)


def sales(tried, growth):
    """The present value of the energy sold, with the scenario's ageing of 0.5% a year."""
    kwh = tried.screened.design.operation.generation_kwh[0]
    return 0.1 * kwh * growing_annuity((1 + growth) * 0.995 - 1)


# Of 2,000 slices, the one at P10 is a quarter of a thousandth of probability off.
def test_varying_the_cost_gives_the_lognormal_quantiles():
    tried = simple_project()
    # Insurance and maintenance are 0.75% of the price a year, rising with inflation.
    lifetime_cost = 20_000 * (1 + 0.0075 * growing_annuity(0.018775))
    npv = tried.screened.appraisal.metrics.npv
    expected = [npv - lifetime_cost * (math.exp(0.1 * z) - 1) for z in (Z90, 0, -Z90)]
    assert drawn_band(tried, market_price_fraction=0.1) == pytest.approx(expected, abs=5)


def test_varying_the_yield_gives_the_lognormal_quantiles():
    tried = simple_project()
    npv, sold = tried.screened.appraisal.metrics.npv, sales(tried, 0.0554)
    expected = [npv + sold * (math.exp(0.06 * z) - 1) for z in (-Z90, 0, Z90)]
    assert drawn_band(tried, yield_fraction=0.06) == pytest.approx(expected, abs=sold * 2e-4)


def test_varying_price_growth_gives_the_growing_annuities():
    tried = simple_project()
    npv, sold = tried.screened.appraisal.metrics.npv, sales(tried, 0.0554)
    expected = [npv - sold + sales(tried, 1.0554 * (1 + 0.01 * z) - 1) for z in (-Z90, 0, Z90)]
    assert drawn_band(tried, price_growth_fraction=0.01) == pytest.approx(expected, abs=sold * 5e-4)


def test_a_credit_that_may_fail_gives_two_values():
    tried = trial(HOUSING)
    appraisal = tried.screened.appraisal
    (credit,) = (each for each in appraisal.incentives if each.applies)
    rate = appraisal.proposal.economics.discount_rate_fraction
    npv, lost = appraisal.metrics.npv, credit.amount / (1 + rate) ** credit.first_year
    assert drawn_band(tried, credit_chance_fraction=0.7) == pytest.approx([npv - lost, npv, npv])


def test_only_what_is_assumed_is_drawn():
    guessed = spreads_for(trial(CITY_HALL).inputs, Spreads())
    known = spreads_for(trial(CITY_HALL, THEN, meter={"peak_kw": 200}).inputs, Spreads())
    assert guessed.billing_demand_fraction == pytest.approx(0.2 / 3)  # Inferred from the cost.
    assert guessed.site_cost_fraction == 0.15
    assert (known.billing_demand_fraction, known.site_cost_fraction) == (0, 0.05)


def test_daytime_use_moves_within_each_month():
    tried = trial(HOUSING)
    before, after = (
        tried.inputs.site.consumption.load,
        tried.with_daytime_load(1.3).inputs.site.consumption.load,
    )
    noon = before.calendar.hour == 12
    assert after.monthly_kwh == pytest.approx(before.monthly_kwh)
    assert np.all(after.kwh[noon] > before.kwh[noon])
