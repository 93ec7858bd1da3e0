import json

import numpy as np
import pytest

from engine.checks import InputError
from engine.finance import Costs, Financing, Ledger, Line, Replacement, measure, ranking_key
from engine.finance.returns import internal_return
from tests.engine.finance.builders import appraised, economics, operation


def ledger_of(*flows):
    line = Line(key="net", label="Net", category="saving", values=np.array(flows, dtype=float))
    return Ledger(
        lines=(line,), energy_kwh=np.zeros(len(flows)), avoided_co2_t=np.zeros(len(flows))
    )


def test_cash_project_matches_the_annuity_tables():
    metrics = appraised().metrics
    # Ten years at 5% are worth 7.721735, eight 6.463213 and nine 7.107822.
    assert metrics.npv == pytest.approx(15_000 * 7.721735 - 100_000, abs=0.01)
    assert metrics.discounted_payback_years == pytest.approx(
        8 + (100 / 15 - 6.463213) / (7.107822 - 6.463213), abs=1e-5
    )
    assert metrics.simple_payback_years == pytest.approx(100 / 15)
    assert metrics.lcoe_per_kwh == pytest.approx(100_000 / (150_000 * 7.721735))
    assert metrics.mirr == pytest.approx((0.15 * 12.577893) ** 0.1 - 1, abs=1e-7)
    assert (metrics.avoided_co2_t, metrics.first_year_saving) == (600, 15_000)


def test_irr_matches_microsofts_worked_example():
    # Excel's help for IRR: 8.7% after five years and -2.1% after four.
    flows = (-70_000, 12_000, 15_000, 18_000, 21_000, 26_000)
    assert measure(ledger_of(*flows), 0.1).irr == pytest.approx(0.087, abs=0.0005)
    assert measure(ledger_of(*flows[:-1]), 0.1).irr == pytest.approx(-0.021, abs=0.0005)


def test_simple_payback_ignores_escalation():
    metrics = appraised(economics=economics(purchase=0.1)).metrics
    assert metrics.simple_payback_years == pytest.approx(100 / 15)
    assert metrics.discounted_payback_years < 100 / 15


def test_payback_undone_by_a_replacement():
    inverter = Replacement(label="Inverter", cost=30_000, life_years=7)
    result = appraised(
        costs=Costs(capital_cost=100_000, replacements=(inverter,)), economics=economics(0.0)
    )
    # The running total is +5,000 in year 7, -10,000 in year 8 and +5,000 in year 9.
    assert result.metrics.first_break_even_years == pytest.approx(6 + 2 / 3)
    assert result.metrics.discounted_payback_years == pytest.approx(8 + 2 / 3)
    assert "recovers only after 8.7 years" in result.warnings[0]


@pytest.mark.parametrize(
    ("flows", "first", "lasting"),
    [
        ((0, 10, 10), 0.0, 0.0),
        ((0, -10, 20), 1.5, 1.5),
        ((0, 0, -10, 20), 2.5, 2.5),
        ((0, 10, -30, 40), 0.0, 2.5),
        ((0, 10, -30, 5), 0.0, None),
        ((0, -10, -10), None, None),
        ((-0.9, 0.3, 0.3, 0.3), 3.0, 3.0),
        ((-10, 10, -5), 1.0, None),
    ],
)
def test_first_and_lasting_crossing(flows, first, lasting):
    metrics = measure(ledger_of(*flows), 0.0)
    assert metrics.first_break_even_years == pytest.approx(first)
    assert metrics.discounted_payback_years == pytest.approx(lasting)


def test_full_financing_leaves_exactly_nothing_in_year_zero():
    mix = Financing(
        grant_fraction=0.1, loan_fraction=0.2, loan_years=4, bond_fraction=0.7, bond_years=5
    )
    result = appraised(costs=Costs(capital_cost=100_000.07), financing=mix)
    assert result.ledger.total()[0] == 0
    assert result.metrics.first_break_even_years > 5


def test_unfinanced_figures_are_those_of_paying_cash():
    cash = appraised().metrics
    metrics = appraised(financing=Financing(bond_fraction=1, bond_years=10)).metrics
    assert (metrics.financed, metrics.discounted_payback_years) == (True, 0)
    assert metrics.unfinanced_payback_years == pytest.approx(cash.discounted_payback_years)
    assert metrics.unfinanced_lcoe_per_kwh == pytest.approx(cash.lcoe_per_kwh)


@pytest.mark.parametrize(
    ("flows", "reason"),
    [
        ((-100, -10, -10), "no return"),
        ((0, 10, 10), "no outlay"),
        ((-100, 300, -250), "negative at every"),
        ((0, 100, -300, 250), "positive at every"),
        ((-100, 230, -132), "10.0% and 20.0%"),
        ((-1, 2.201, -1.2111), "10.0% and 10.1%"),
        ((0, 100, -135), "35.0%, is a cost of borrowing"),
    ],
)
def test_no_single_irr_has_a_reason(flows, reason):
    metrics = measure(ledger_of(*flows), 0.05)
    assert metrics.irr is None
    assert reason in metrics.irr_reason


def test_irr_agrees_with_all_the_roots_of_random_cash_flows():
    random = np.random.default_rng(1)
    for _ in range(500):
        flows = random.normal(random.uniform(-1, 3), 1.5, random.integers(3, 42))
        flows[0] = -random.uniform(0.1, 30)
        roots = [r.real for r in np.roots(flows[::-1]) if r.imag == 0 and r.real > 0]
        expected = 1 / roots[0] - 1 if len(roots) == 1 else None
        assert internal_return(flows)[0] == pytest.approx(expected)


def test_no_energy_has_no_lcoe_and_no_outlay_no_mirr():
    metrics = measure(ledger_of(0, 10), 0.05)
    assert (metrics.lcoe_per_kwh, metrics.mirr) == (None, None)


def test_never_ranks_last_and_ties_go_to_npv():
    projects = {"d": (None, -5), "b": (0.0, 1), "e": (None, -9), "c": (29.0, 99), "a": (0.0, 2)}
    keys = {n: ranking_key(discounted_payback_years=p, npv=v) for n, (p, v) in projects.items()}
    assert sorted(keys, key=keys.get) == list("abcde")


def test_project_that_never_pays_ranks_after_a_slow_one():
    slow, never = (appraised(operation=operation(saving=s)).metrics for s in (13_000, 12_000))
    assert never.discounted_payback_years is None
    slow_key, never_key = (
        ranking_key(discounted_payback_years=m.discounted_payback_years, npv=m.npv)
        for m in (slow, never)
    )
    assert slow_key < never_key


def test_ledger_survives_json():
    result = appraised(economics=economics(purchase=0.03))
    restored = Ledger.from_data(json.loads(json.dumps(result.ledger.to_data())))
    assert measure(restored, 0.05) == result.metrics


def test_ledger_names_a_bad_line():
    with pytest.raises(InputError, match='"Net" lacks 1'):
        ledger_of(-1, np.nan)
    with pytest.raises(InputError, match='Two lines have the key "bill_savings"'):
        appraised(operation=operation(streams=operation().streams))
