"""The solver against brute force, which shares no code with it."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from engine.checks import InputError
from engine.planning import (
    Fund,
    InfeasibleError,
    Limits,
    Option,
    budget_curve,
    choose,
    margin,
    solver,
    trade_off,
)

WORTH = {
    "npv": lambda plan: sum(each.npv for each in plan),
    "co2": lambda plan: sum(each.avoided_co2_t for each in plan),
    "cheapest": lambda plan: -sum(each.capital_cost for each in plan),
}


def drawn(random, sites, variants, *, years=1, grants=False):
    options = []
    for site, _ in product(range(sites), range(variants)):
        cost = int(random.integers(5_000, 200_000))
        npv, co2_t = cost * random.normal(0.15, 0.3), cost * random.uniform(0.004, 0.008)
        for year, grant in product(range(years), (0, cost // 4) if grants else (0,)):
            options.append(
                Option(
                    site=site * 7,
                    capital_cost=cost,
                    npv=(npv + grant) / 1.05**year,
                    avoided_co2_t=co2_t,
                    year=year,
                    awards=(Fund(programme="grant", amount=grant),) if grant else (),
                )
            )
    return options


def allowed(plan, limits):
    spent = [sum(o.capital_cost for o in plan if o.year == n) for n in range(3)]
    yearly = limits.yearly_budgets
    return (
        (limits.budget is None or sum(spent) <= limits.budget)
        and all(
            sum(spent[: n + 1]) <= sum(yearly[: n + 1]) if limits.carry_over else spent[n] <= room
            for n, room in enumerate(yearly)
        )
        and all(sum(a.amount for o in plan for a in o.awards) <= f.amount for f in limits.funds)
        and WORTH["co2"](plan) >= (limits.co2_target_t or 0)
        and set(limits.must_build) <= {each.site for each in plan}
    )


def every_plan(options):
    sites = sorted({each.site for each in options})
    for picks in product(*([None, *(o for o in options if o.site == site)] for site in sites)):
        yield [each for each in picks if each]


CONSTRAINTS = {
    "budget": ({"sites": 6, "variants": 2}, {"budget": 300_000}),
    "must build": ({"sites": 6, "variants": 2}, {"budget": 200_000, "must_build": (0, 21)}),
    "target": ({"sites": 6, "variants": 2}, {"budget": 300_000, "co2_target_t": 1900}),
    "funds": (
        {"sites": 4, "variants": 2, "grants": True},
        {"budget": 350_000, "funds": (Fund(programme="grant", amount=40_000),)},
    ),
    "years": ({"sites": 5, "variants": 1, "years": 3}, {"yearly_budgets": (9e4, 1.5e5, 1.2e5)}),
    "all at once": (
        {"sites": 4, "variants": 1, "years": 2, "grants": True},
        {
            "budget": 280_000,
            "yearly_budgets": (1.4e5, 1.6e5),
            "carry_over": True,
            "must_build": (7,),
            "funds": (Fund(programme="grant", amount=30_000),),
        },
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("core_columns", [1, 40], ids=["pruned", "whole"])
@pytest.mark.parametrize("goal", WORTH)
@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_the_plan_equals_brute_force(constraint, goal, core_columns, monkeypatch):
    monkeypatch.setattr(solver, "_FIRST_CORE_COLUMNS", core_columns)
    shape, settings = CONSTRAINTS[constraint]
    limits = Limits(**({"co2_target_t": 1200} if goal == "cheapest" else {}) | settings)
    feasible_seeds = 0
    for seed in range(6):
        options = drawn(np.random.default_rng([seed, core_columns]), **shape)
        plans = [plan for plan in every_plan(options) if allowed(plan, limits)]
        if not plans:
            with pytest.raises(InfeasibleError):
                choose(options, limits, goal=goal)
            continue
        feasible_seeds += 1
        found = choose(options, limits, goal=goal)
        chosen = [options[index] for index in found.chosen]
        best = max(map(WORTH[goal], plans))
        assert allowed(chosen, limits)
        assert len({each.site for each in chosen}) == len(chosen)
        assert WORTH[goal](chosen) == pytest.approx(best, abs=1e-6)
        assert found.gap == 0
        equals = [plan for plan in plans if WORTH[goal](plan) >= best - 1e-9]
        assert found.npv == pytest.approx(max(map(WORTH["npv"], equals)), abs=1e-6)
    assert feasible_seeds


def test_a_larger_plan_equals_dynamic_programming():
    random = np.random.default_rng(3)
    options = [
        Option(site=site, capital_cost=cost, npv=cost * random.normal(0.3, 0.1))
        for site in range(150)
        for cost in random.integers(10, 400, 5).tolist()
    ]
    best = np.zeros(9001)
    for site in range(150):
        before = best.copy()
        for each in options[5 * site : 5 * site + 5]:
            cost = each.capital_cost
            best[cost:] = np.maximum(best[cost:], before[:-cost] + each.npv)
    assert choose(options, Limits(budget=9000)).npv == pytest.approx(best[-1], abs=1e-6)


@pytest.mark.parametrize("count", [3, 30])
@pytest.mark.parametrize("excess", [1e-9, 1e-7, 1e-4, 0.01])
def test_no_tolerance_lets_a_plan_exceed_its_budget(excess, count):
    options = [Option(site=n, capital_cost=500_000 + excess, npv=1000 + n) for n in range(count)]
    found = choose(options, Limits(budget=1_000_000))
    assert sum(Fraction(options[index].capital_cost) for index in found.chosen) <= 1_000_000
    assert found.chosen == (count - 1,)


def test_a_budget_can_be_spent_to_the_cent():
    options = [Option(site=0, capital_cost=0.1, npv=1), Option(site=1, capital_cost=0.2, npv=1)]
    assert choose(options, Limits(budget=0.3)).capital_cost == 0.3


def test_the_gap_is_shown_when_time_runs_out_and_nothing_is_printed(capfd):
    options = drawn(np.random.default_rng(0), 300, 3, years=3)
    limits = Limits(yearly_budgets=(2e6 + 0.5,) * 3)
    found = choose(options, limits, time_limit_s=1.5)
    assert allowed([options[index] for index in found.chosen], limits)
    assert 0 < found.gap_fraction < 0.2
    assert found.gap == pytest.approx(found.gap_fraction * (found.npv + found.gap))
    assert capfd.readouterr().out == ""


THREE = [
    Option(site=1, capital_cost=60, npv=30, avoided_co2_t=10),
    Option(site=2, capital_cost=50, npv=20, avoided_co2_t=20),
    Option(site=3, capital_cost=70, npv=-5, avoided_co2_t=50),
]


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        (Limits(budget=100, must_build=(1, 2)), "cost at least 110, and the budget is 100"),
        (Limits(yearly_budgets=(55, 55), must_build=(1,)), "cannot be fitted into the yearly"),
        (Limits(budget=100, co2_target_t=70), "at most 50 t of the 70 t .* costs 120"),
        (Limits(budget=100, co2_target_t=81), "at most 80 t .* whatever the budget"),
        (Limits(must_build=(4,)), "has no project"),
    ],
)
def test_an_infeasible_request_names_its_cause(limits, cause):
    with pytest.raises(InfeasibleError, match=cause):
        choose(THREE, limits)


def test_more_budget_buys_nothing_until_the_next_project_fits():
    limits = Limits(budget=100)
    plan = choose(THREE, limits)
    more = margin(THREE, limits, "npv", plan, 5)
    assert (more.extra_budget, more.gain) == (10, 20)
    assert more.per_unit == pytest.approx(20 / 50)
    curve = {point.budget: point.npv for point in budget_curve(THREE, limits, "npv", plan, 5)}
    assert (curve[25], curve[50], curve[100], curve[125]) == (0, 20, 30, 50)


def test_the_trade_off_runs_from_the_greatest_npv_to_the_most_co2():
    points = trade_off(THREE, Limits(budget=100), 5)
    assert [(each.npv, each.avoided_co2_t) for each in points] == [(30, 10), (20, 20), (-5, 50)]


def test_nothing_to_choose_from_is_an_empty_plan():
    assert choose([], Limits(budget=10)).chosen == ()
    assert choose(THREE, Limits(budget=0)).chosen == ()
    assert choose(THREE, Limits()).chosen == (0, 1)


@pytest.mark.parametrize("budget", [-1, float("nan"), float("inf")])
def test_an_absurd_budget_is_refused(budget):
    with pytest.raises(InputError, match="The budget must be between"):
        Limits(budget=budget)
