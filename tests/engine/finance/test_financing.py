from datetime import date

import numpy as np
import pytest
from pydantic import TypeAdapter

from engine.checks import InputError
from engine.finance import (
    Costs,
    Financing,
    IncomeTax,
    OneOffCost,
    PricePath,
    Replacement,
    Stream,
    deadline_loss,
)
from tests.engine.finance.builders import appraised, economics, operation, programme

approx = pytest.approx
LOAN = {"loan_fraction": 1, "loan_rate_fraction": 0.1, "loan_years": 4}
PPA = {"ownership": "ppa", "ppa_price_per_kwh": 0.08, "contract_years": 4}
UPKEEP = Costs(capital_cost=100_000, running_per_year=1_000)


def line(key, **changes):
    return list(appraised(**changes).ledger.line(key).values)


def payments(**terms):
    return list(-appraised(financing=Financing(**LOAN | terms)).ledger.total({"borrowing"}))


def test_level_repayment():
    # The capital recovery factor for four years at 10% is 0.3154708.
    assert payments() == approx([-100_000] + [31_547.08] * 4 + [0] * 6)


def test_equal_principal():
    assert payments(loan_repayment="equal_principal")[1:6] == approx(
        [35_000, 32_500, 30_000, 27_500, 0]
    )


def test_grace_with_interest_paid_or_added():
    # Two years at 10% have a recovery factor of 0.5761905.
    assert payments(loan_grace_years=2)[1:6] == approx([10_000, 10_000, 57_619.05, 57_619.05, 0])
    added = payments(loan_grace_years=2, grace_interest="added")
    assert added[1:6] == approx([0, 0, 121_000 * 0.5761905, 121_000 * 0.5761905, 0])


def test_fees():
    financing = Financing(**LOAN, loan_fee_fraction=0.02, loan_fee_per_year=50)
    assert line("loan_fees", financing=financing) == [-2_000] + [-50] * 4 + [0] * 6


def test_debt_longer_than_the_project_is_still_repaid():
    result = appraised(financing=Financing(bond_fraction=1, bond_years=25))
    assert list(result.ledger.line("bond_principal").values) == approx([0] + [-4e3] * 9 + [-64e3])
    assert any("longer than the project" in warning for warning in result.warnings)


def test_mix_of_cash_grant_loan_and_bond():
    mix = Financing(
        grant_amount=10_000, loan_fraction=0.2, loan_years=2, bond_fraction=0.5, bond_years=5
    )
    net = appraised(financing=mix).ledger.total()
    assert net[:7] == approx([-20_000, -5_000, -5_000, 5_000, 5_000, 5_000, 15_000])


def test_rebate_reduces_the_amount_borrowed():
    rebate = programme("rebate", per_kw=300)
    assert line("loan_proceeds", financing=Financing(**LOAN), incentives=[rebate])[0] == 70_000


def test_ppa_has_no_capital_upkeep_or_credit_and_ends_with_its_term():
    result = appraised(
        costs=UPKEEP,
        financing=Financing(**PPA, contract_escalation_fraction=0.1),
        incentives=[programme("tax_credit", cost_fraction=0.3)],
    )
    assert result.ledger.total() == approx([0, 3_000, 1_800, 480, -972] + [0] * 6)
    assert result.metrics.avoided_co2_t == 240
    assert "provider owns" in result.incentives[0].explanation
    assert any("ends after 4 of the 10 years" in warning for warning in result.warnings)


def test_renewed_ppa_costs_its_price_per_kwh():
    metrics = appraised(financing=Financing(**PPA, after_contract="renew")).metrics
    assert (metrics.lcoe_per_kwh, metrics.discounted_payback_years) == (approx(0.08), 0)
    assert metrics.irr is None


def test_owner_pays_running_costs_after_a_lease_buyout():
    lease = Financing(
        ownership="lease",
        lease_per_kw_year=100,
        lease_per_year=500,
        contract_years=4,
        after_contract="buy",
        buyout_fraction=0.4,
    )
    net = appraised(costs=UPKEEP, financing=lease).ledger.total()
    assert net == approx([0] + [4_500] * 3 + [-35_500] + [14_000] * 6)


def test_site_pays_metering_under_a_ppa_but_not_fuel():
    streams = [
        Stream(key=key, label=key, values=np.full(10, -100.0), escalation="none", category=category)
        for key, category in (("metering", "charge"), ("fuel", "running"))
    ]
    result = appraised(operation=operation(streams=streams), financing=Financing(**PPA))
    assert result.metrics.first_year_saving == 14_900
    assert result.metrics.first_year_cash_flow == 2_900


def test_running_costs_follow_inflation_from_year_two():
    costs = Costs(
        capital_cost=100_000,
        insurance_fraction=0.0025,
        maintenance_fraction=0.005,
        running_per_kw_year=20,
        running_per_year=250,
    )
    for first_year, expected in ((False, [0, -3_000, -3_300]), (True, [0, -3_300, -3_630])):
        prices = economics(inflation=0.1, escalate_first_year=first_year)
        assert appraised(costs=costs, economics=prices).ledger.total({"running"})[:3] == approx(
            expected
        )


@pytest.mark.parametrize(
    ("years", "life", "early", "paid"),
    [(30, 15, False, [16]), (40, 15, False, [16, 31]), (40, 10, True, [10, 20, 30])],
)
def test_replacement_years(years, life, early, paid):
    part = Replacement(label="Inverter", cost=5_000, life_years=life, paid_in_last_year=early)
    costs = Costs(capital_cost=1, replacements=(part,))
    values = line("replacement_1", operation=operation(years), costs=costs)
    assert list(np.flatnonzero(values)) == paid


def test_no_replacement_in_the_final_year():
    costs = Costs(capital_cost=1, replacements=(Replacement(label="A", cost=5, life_years=9),))
    assert not appraised(costs=costs).ledger.total({"replacement"}).any()


def test_one_offs_residual_value_and_property_tax():
    costs = Costs(
        capital_cost=100_000,
        one_offs=(OneOffCost(label="Roof", year=2, cost=1_000),),
        residual_value=2_000,
        property_tax_fraction=0.01248,
        assessed_fraction=0.4,
        assessed_decline_fraction=0.5,
    )
    case = {"costs": costs, "economics": economics(inflation=0.1)}
    assert line("one_off_1", **case)[:4] == approx([0, 0, -1_100, 0])
    assert line("residual_value", **case)[10] == approx(2_000 * 1.1**9)
    assert line("property_tax", **case)[:5] == approx([0, -499.2, -249.6, 0, 0])


def test_price_table_then_rate():
    path = PricePath(rate_fraction=0.5, yearly_fractions=(0.1, -0.5))
    assert path.index(4) == approx([1, 1, 1.1, 0.55, 0.825])
    assert path.index(2) == approx([1, 1, 1.1])


def tax_paid(**terms):
    ledger = appraised(tax=IncomeTax(rate_fraction=0.2, **terms)).ledger
    return list(-ledger.total({"tax", "revenue_tax"}))[1:]


def test_macrs_losses_offset_other_income():
    expected = [-1_000, -3_400, -840, 696, 696, 1_848] + [3_000] * 4
    assert tax_paid(depreciation="macrs_5") == approx(expected)


def test_bonus_with_losses_carried_forward_or_lapsing():
    # 100,000 written off in year 1 shelters six years of profit and 10,000 of the seventh.
    carried = tax_paid(bonus_fraction=1, losses="carry_forward")
    assert carried == approx([0] * 6 + [1_000] + [3_000] * 3)
    assert tax_paid(bonus_fraction=1, losses="lapse") == approx([0] + [3_000] * 9)


def test_straight_line_writes_the_rest_off_at_the_horizon():
    assert tax_paid(depreciation_years=20) == approx([2_000] * 9 + [-8_000])


def test_tax_relief_on_interest_is_in_the_borrowing_category():
    tax = IncomeTax(rate_fraction=0.2)
    financed = appraised(tax=tax, financing=Financing(**LOAN))
    assert financed.ledger.line("tax_relief_on_interest").values[1] == approx(2_000)
    assert financed.metrics.unfinanced_npv == approx(appraised(tax=tax).metrics.npv)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Financing(**LOAN, grant_fraction=0.1), "110.0% of the cost"),
        (lambda: Financing(bond_fraction=1), "bond's term must be between 1"),
        (lambda: Financing(**LOAN | {"loan_rate_fraction": 3.5}), "For 4%, enter 0.04"),
        (lambda: Financing(**LOAN | {"loan_years": 4.5}), "whole number"),
        (lambda: Financing(**LOAN, loan_grace_years=4), "no time to repay"),
        (lambda: Financing(ownership="ppa", contract_years=5), "needs a price"),
        (lambda: Financing(ownership="rent"), "own, ppa, lease"),
        (lambda: Costs(capital_cost=float("nan")), "capital cost"),
        (lambda: operation(exported_kwh=np.zeros(3)), "must hold 10 values"),
        (lambda: operation(saving=np.inf), "Bill savings"),
        (lambda: economics(discount=3.1), "discount rate"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_stored_inputs_and_results_survive_json():
    result = appraised(
        costs=Costs(capital_cost=9e4, replacements=(Replacement(label="A", cost=5, life_years=3),)),
        financing=Financing(**LOAN),
        incentives=[programme("grant", amount=5, in_service_by=date(2030, 1, 1))],
        tax=IncomeTax(rate_fraction=0.2),
    )
    given = result.proposal
    for value in (
        *(given.costs, given.financing, given.candidate, given.economics, given.tax),
        *(given.incentives[0], result.incentives[0], result.metrics, deadline_loss(result)),
    ):
        adapter = TypeAdapter(type(value))
        assert adapter.validate_json(adapter.dump_json(value, warnings="error")) == value
