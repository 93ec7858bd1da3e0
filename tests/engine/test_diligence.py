from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from engine.checks import InputError
from engine.diligence.cover import borrowings, debt_cover
from engine.diligence.lender import LenderTerms, Shifts, lender_case, lender_tests, shift_money
from engine.diligence.registers import Step
from engine.diligence.strings import InverterInput, StringDesign, check_strings
from engine.finance import Costs, Financing, IncomeTax, Replacement
from tests.engine.finance.builders import appraised, operation, programme

LOAN = {"loan_fraction": 0.8, "loan_rate_fraction": 0.06, "loan_years": 5}


def base_case(**changes):
    return lender_case("base", Shifts(), appraised(**changes), after_tax=False)


def test_monthly_level_payment_is_the_mortgage_tables():
    # 100,000 at 6% over 30 years costs 599.55 a month.
    terms = LOAN | {"loan_fraction": 1, "loan_years": 30, "loan_payments_per_year": 12}
    (loan,) = borrowings(appraised(financing=Financing(**terms), operation=operation(30)))
    assert [each.payment for each in loan.instalments] == pytest.approx([599.55] * 360, abs=0.005)


@pytest.mark.parametrize("payments", [1, 2, 4, 12])
@pytest.mark.parametrize("grace", ["paid", "added"])
@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"loan_grace_years": 2, "loan_grant_fraction": 0.2, "loan_grant_month": 8},
        {"loan_years": 25, "drawn_months_before_service": 7, "loan_grace_years": 11},
        {"drawn_months_before_service": 30, "loan_repayment": "equal_principal"},
        {"loan_grant_fraction": 1, "loan_grant_month": 40},
    ],
)
def test_schedule_ledger_and_cover_agree_and_all_is_repaid(payments, grace, terms):
    financing = Financing(**LOAN | terms, loan_payments_per_year=payments, grace_interest=grace)
    result = appraised(financing=financing)
    (loan,) = borrowings(result)
    months = loan.instalments
    paid = np.bincount([m.ledger_year for m in months], [m.payment for m in months], 11)
    assert result.ledger.total({"borrowing"}) == pytest.approx(
        np.eye(11)[0] * 80_000 - paid, abs=0.005
    )
    assert paid.sum() == pytest.approx(80_000 + loan.interest - loan.grant)
    assert sum(year.interest + year.principal for year in debt_cover(result)) == pytest.approx(
        paid.sum()
    )
    assert months[-1].balance == 0
    assert min(month.balance for month in months) >= -1e-6


@pytest.mark.parametrize(
    "terms",
    [
        {"loan_payments_per_year": 5},
        {"loan_grant_fraction": 1.1},
        {"loan_grant_month": 61},
        {"drawn_months_before_service": -1},
    ],
)
def test_impossible_terms_are_refused(terms):
    with pytest.raises(InputError):
        Financing(**LOAN | terms)


def test_dscr_counts_replacements_and_tax_if_asked_but_no_credit():
    part = Replacement(label="Inverter", cost=4_000, life_years=2)
    result = appraised(
        financing=Financing(loan_fraction=0.4, loan_years=4),
        costs=Costs(capital_cost=100_000, running_per_year=1_000, replacements=(part,)),
        incentives=[programme("tax_credit", cost_fraction=0.3, payment_year=1)],
        tax=IncomeTax(rate_fraction=0.1, depreciation="none"),
    )
    assert [year.dscr for year in debt_cover(result)] == pytest.approx([1.4, 1.4, 1.0, 1.4])
    assert debt_cover(result, after_tax=True)[0].dscr == pytest.approx(1.26)


def test_each_shift_changes_only_its_own_input():
    costs = Costs(capital_cost=100_000, insurance_fraction=0.01, running_per_kw_year=10)
    shifts = Shifts(
        running_cost_fraction=0.1, capital_cost_fraction=0.2, energy_value_fraction=-0.5
    )
    moved = shift_money(appraised(costs=costs).proposal, shifts)
    net = appraised(costs=moved.costs, operation=moved.operation).ledger.total()
    assert net[:2] == pytest.approx([-120_000, 7_500 - 2_200])


def test_lender_tests_at_their_thresholds():
    def passed(case, equity):
        return {t.key: t.passed for t in lender_tests(LenderTerms(), case, case, equity)}

    just = passed(base_case(financing=Financing(loan_fraction=0.75, loan_years=5)), 1 - 0.8)
    assert (just["min_dscr"], just["min_equity_fraction"]) == (False, True)
    assert passed(base_case(operation=operation(saving=1.0)), 1) == {
        "max_payback_years": False,
        "max_worst_payback_years": False,
        "min_equity_fraction": True,
    }


def test_string_check_by_hand():
    port = InverterInput(
        **{"name": "A", "modules_per_string": 22, "strings": 2, "max_voltage_v": 1100},
        **{"mpp_min_v": 600, "mpp_max_v": 850, "max_current_a": 19, "max_short_circuit_a": 24},
    )
    design = StringDesign(
        **{"module": "M", "open_circuit_v": 40, "mpp_v": 32, "short_circuit_a": 10, "mpp_a": 9},
        **{"open_circuit_per_k": -0.003, "mpp_voltage_per_k": -0.004, "short_circuit_per_k": 5e-4},
        **{"inputs": (port,), "module_max_system_v": 1000, "hottest_cell_c": 75},
    )
    weather = SimpleNamespace(air_temperature_c=np.array([-15.0, 35.0]))
    (check,) = check_strings(design, weather, "free").inputs
    # 50 K either side of the rating: 46 V open, and 25.6 to 38.4 V at the MPP.
    assert [(each.value, each.passed) for each in check.limits] == [
        (pytest.approx(1012), False),
        (pytest.approx(563.2), False),
        (pytest.approx(844.8), True),
        (pytest.approx(18.45), True),
        (pytest.approx(25), False),
    ]
    assert (check.fewest_modules, check.most_modules) == (24, 21)
    on_roof = check_strings(replace(design, hottest_cell_c=None), weather, "roof")
    assert on_roof.hottest_cell_c == pytest.approx(35 + 0.9 * 1000 * 0.9 / 20)
    with pytest.raises(InputError, match="falls with heat"):
        replace(design, open_circuit_per_k=-0.3)


def test_only_an_unsettled_step_is_overdue():
    step = Step(name="Permit", due_on=date(2026, 1, 1))
    assert [step.overdue(date(2026, 1, day)) for day in (1, 2)] == [False, True]
    assert not replace(step, status="done").overdue(date(2027, 1, 1))
