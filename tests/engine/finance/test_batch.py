"""Each row of a batch must equal the same proposal appraised alone."""

from dataclasses import fields, replace

import numpy as np
import pytest

from engine.checks import InputError
from engine.finance import Financing, PricePath, appraise_proposal, discount_factors, measure
from engine.finance.awards import stack_awards
from engine.finance.batch import (
    BatchMetrics,
    cumulative_cash_flows,
    measure_batch,
    measure_sizes,
    stack_proposals,
)
from engine.finance.cashflow import build_ledger
from engine.uncertainty.draws import Draws
from engine.uncertainty.money import apply_draw, apply_draws
from tests.engine.finance.builders import appraised, candidate, economics, operation, programme
from tests.engine.finance.random_projects import FINANCING, LOSSES, SIZES_KW, random_sizes

SEEDS = range(5)
each_financing = pytest.mark.parametrize("financing", FINANCING)
each_tax = pytest.mark.parametrize("losses", LOSSES)


def assert_close(found, expected, what):
    # The absolute part is for years that cancel to nothing, among amounts of up to a million.
    assert np.shape(found) == np.shape(expected), what
    assert np.allclose(found, expected, rtol=1e-9, atol=1e-8), (what, found, expected)


def assert_metrics_equal(metrics, appraisals):
    for name in (field.name for field in fields(BatchMetrics)):
        alone = (getattr(each.metrics, name) for each in appraisals)
        expected = [np.inf if value is None else value for value in alone]
        assert_close(getattr(metrics, name), np.array(expected, dtype=float), name)


def assert_rows_equal(batch, proposals):
    appraisals = [appraise_proposal(each) for each in proposals]
    assert_metrics_equal(measure_batch(batch), appraisals)
    net = np.array([each.ledger.total() for each in appraisals])
    discounted = net * discount_factors(batch.economics.discount_rate_fraction, batch.years)
    assert_close(cumulative_cash_flows(batch), discounted.cumsum(axis=1), "cumulative")

    ledger, nothing = build_ledger(batch, stack_awards(batch)), np.zeros(batch.years + 1)
    by_key = [{line.key: line for line in each.ledger.lines} for each in appraisals]
    assert {line.key for line in ledger.lines} >= set().union(*by_key)
    for line in ledger.lines:
        for series in ("values", "at_first_prices"):
            alone = [getattr(lines.get(line.key), series, nothing) for lines in by_key]
            assert_close(getattr(line, series), alone, line.key)
    assert_close(ledger.total(), net, "total")
    assert_close(ledger.energy_kwh, [each.ledger.energy_kwh for each in appraisals], "energy")


def drawn_by_hand(proposal, draw):
    """The proposal as a user would enter one draw, with no help from `apply_draw`."""
    costs, prices = proposal.costs, proposal.economics
    running, growth = draw.running_cost.item(), draw.price_growth.item()
    upkeep = (
        "insurance_fraction",
        "maintenance_fraction",
        "running_per_kw_year",
        "running_per_year",
    )
    streams = (
        replace(each, values=each.values * (running if each.category == "running" else 1))
        for each in proposal.operation.streams
    )
    paths = {
        name: PricePath(rate_fraction=(1 + getattr(prices, name).rate_fraction) * growth - 1)
        for name in ("purchase_price", "export_price")
    }
    return replace(
        proposal,
        operation=replace(proposal.operation, streams=tuple(streams)),
        costs=replace(
            costs,
            capital_cost=costs.capital_cost * draw.cost.item(),
            replacements=tuple(replace(p, cost=p.cost * running) for p in costs.replacements),
            **{name: getattr(costs, name) * running for name in upkeep},
        ),
        economics=replace(prices, **paths),
        incentives=tuple(
            p for p in proposal.incentives if draw.credit[0] or p.kind != "tax_credit"
        ),
    )


@each_financing
@each_tax
def test_each_size_equals_its_own_appraisal(financing, losses):
    for seed in SEEDS:
        proposals = random_sizes(seed, financing, losses)
        assert_rows_equal(stack_proposals(proposals), proposals)


@each_financing
@each_tax
def test_each_sample_equals_its_own_appraisal(financing, losses):
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        proposal = random_sizes(seed, financing, losses)[rng.integers(len(SIZES_KW))]
        draws = Draws.of(
            cost=rng.lognormal(0, 0.8, 6),
            running_cost=rng.lognormal(0, 0.4, 6),
            price_growth=rng.normal(1, 0.02, 6),
            credit=[1, 0, 1, 1, 0, 1],
        )
        by_hand = [drawn_by_hand(proposal, draws.only(row)) for row in range(len(draws))]
        assert_rows_equal(apply_draws(proposal, draws), by_hand)
        assert_rows_equal(apply_draws(proposal, draws.only(1)), by_hand[1:2])
        alone = appraise_proposal(apply_draw(proposal, draws.only(1))).metrics
        assert type(alone.npv) is float
        assert_close(alone.npv, appraise_proposal(by_hand[1]).metrics.npv, "one draw")


@each_financing
def test_samples_may_each_have_their_own_operation(financing):
    for seed in SEEDS:
        sizes = random_sizes(seed, financing, "carry_forward")
        draws = Draws.of(cost=np.linspace(0.5, 2, len(sizes)), running_cost=1.3, price_growth=1.01)
        by_hand = [
            drawn_by_hand(replace(sizes[4], operation=each.operation), draws.only(row))
            for row, each in enumerate(sizes)
        ]
        assert_rows_equal(apply_draws(sizes[4], draws, stack_proposals(sizes).operation), by_hand)


@pytest.mark.parametrize("count", [1, 2, 3, 8])
def test_any_number_of_sizes_is_measured(count):
    proposals = random_sizes(0, "loan", "offset")[:count]
    assert_metrics_equal(measure_sizes(proposals), [appraise_proposal(p) for p in proposals])


def test_next_programme_of_a_group_pays_where_the_first_does_not_apply():
    incentives = (
        programme("grant", "small", amount=9_000, max_kw=50, exclusive_group="state"),
        programme("rebate", "any", per_kw=100, exclusive_group="state"),
    )
    batch = stack_proposals(
        [
            appraised(incentives=incentives, candidate=candidate(size_kw=size_kw)).proposal
            for size_kw in (40, 50, 60)
        ]
    )
    small, other = stack_awards(batch).awards
    assert small.values[:, 0].tolist() == [9_000, 9_000, 0]
    assert other.values[:, 0].tolist() == [0, 0, 6_000]


@pytest.mark.parametrize(
    "other",
    [
        {"financing": Financing(grant_amount=1)},
        {"economics": economics(discount=0.06)},
        {"candidate": candidate(owner_type="business")},
        {"incentives": (programme("grant", amount=1),)},
        {"operation": operation(years=11)},
    ],
)
def test_proposals_on_different_terms_are_not_stacked(other):
    with pytest.raises(InputError, match="may differ only in size"):
        stack_proposals([appraised().proposal, appraised(**other).proposal])


def test_empty_batch_is_refused():
    with pytest.raises(InputError, match="no proposal"):
        measure_sizes([])


def test_missing_sample_is_refused():
    with pytest.raises(InputError, match="missing values"):
        cumulative_cash_flows(apply_draws(appraised().proposal, Draws.of(cost=[1, np.nan])))


def test_batch_is_not_measured_as_one_project():
    batch = apply_draws(appraised().proposal, Draws.of(cost=[1, 2]))
    with pytest.raises(InputError, match="holds a batch"):
        measure(build_ledger(batch, stack_awards(batch)), 0.05)
