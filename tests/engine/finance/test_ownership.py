"""What financing may change, and what it may not."""

import random
from dataclasses import replace

import numpy as np
import pytest

from engine.finance import (
    Costs,
    Financing,
    OneOffCost,
    Stream,
    appraise_proposal,
    ranking_key,
)
from engine.finance.price import break_even_price
from tests.engine.finance.builders import appraised, operation, programme
from tests.engine.finance.random_projects import FINANCING, LOSSES, random_sizes

PPA = {"ownership": "ppa", "ppa_price_per_kwh": 0.05, "contract_years": 10}
ANNUITY = (1 - 1.05**-10) / 0.05
ROOF = OneOffCost(label="Roof", year=0, cost=20_000)


def with_site_costs(**financing):
    meter = Stream(
        key="meter", label="Meter", values=np.full(10, -70.0), escalation="none", category="charge"
    )
    standby = replace(meter, key="standby", values=np.full(10, -900.0), category="running")
    return appraised(
        operation=operation(streams=(meter, replace(standby, host_pays=True)), upfront_fees=500),
        costs=Costs(
            capital_cost=100_000,
            one_offs=(ROOF,),
            running_per_year=100,
            host_pays_running_per_year=True,
        ),
        financing=Financing(**financing),
    )


@pytest.mark.parametrize(
    ("given", "worth", "budget_cost"),
    [
        ("provider_pays_one_offs", 20_000, 500),
        ("provider_pays_utility_charges", 500 + 70 * ANNUITY, 20_000),
        ("provider_pays_running_costs", 1000 * ANNUITY, 20_500),
    ],
)
def test_costs_given_to_the_provider_leave_the_ledger_and_are_named(given, worth, budget_cost):
    kept, moved = with_site_costs(**PPA), with_site_costs(**PPA, **{given: True})
    assert kept.metrics.npv == pytest.approx((15_000 - 7500 - 1070) * ANNUITY - 20_500)
    assert moved.metrics.npv - kept.metrics.npv == pytest.approx(worth)
    assert (kept.proposal.budget_cost, moved.proposal.budget_cost) == (20_500, budget_cost)
    assert moved.metrics.unfinanced_npv == with_site_costs().metrics.npv
    split = moved.proposal.financing.describe_cost_split()
    assert split != kept.proposal.financing.describe_cost_split()
    assert any(split in warning for warning in moved.warnings)


def test_budget_cost_ignores_borrowing_later_costs_and_costs_avoided():
    one_offs = (ROOF, replace(ROOF, year=1), replace(ROOF, cost=-5000))
    appraisal = appraised(
        costs=Costs(capital_cost=100_000, one_offs=one_offs),
        financing=Financing(**FINANCING["full loan"]),
    )
    assert appraisal.proposal.budget_cost == 120_000


@pytest.mark.parametrize("saving", [5000.0, 15_000.0])
def test_break_even_price_matches_a_worked_calculation(saving):
    appraisal = appraised(
        operation=operation(saving=saving),
        costs=Costs(capital_cost=100_000, insurance_fraction=0.01),
        incentives=(programme("grant", cost_fraction=0.3),),
        financing=Financing(**PPA),
    )
    assert break_even_price(appraisal) == pytest.approx(saving * ANNUITY / (0.7 + 0.01 * ANNUITY))


def test_no_break_even_price_if_it_loses_when_free_or_a_grant_covers_any_price():
    assert break_even_price(appraised(costs=Costs(capital_cost=9, running_per_year=16_000))) is None
    assert break_even_price(appraised(financing=Financing(grant_fraction=1))) is None


@pytest.mark.parametrize("financing", FINANCING)
def test_npv_for_cash_turns_negative_at_the_break_even_price(financing):
    found = 0
    for seed in range(12):
        proposal = random.Random(seed).choice(random_sizes(seed, financing, LOSSES[seed % 4]))

        def npv_at(price, proposal=proposal):
            costs = replace(proposal.costs, capital_cost=price)
            return appraise_proposal(replace(proposal.for_cash(), costs=costs)).metrics.npv

        if (price := break_even_price(appraise_proposal(proposal))) is None:
            assert npv_at(0.0) < 0 or npv_at(1e12) > 0
        else:
            found += 1
            assert npv_at(price - 1) > 0 > npv_at(price + 1)
    assert found


def test_those_that_never_pay_back_go_by_loss_per_unit_of_price():
    def key(npv, price):
        return ranking_key(discounted_payback_years=None, npv=npv, price=price)

    assert key(-1000, 100_000) < key(-100, 1000) < key(-1, 0)
