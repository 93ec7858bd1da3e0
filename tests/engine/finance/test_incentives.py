from datetime import date

import numpy as np
import pytest

from engine.checks import InputError
from engine.finance import Adjustment, Financing, IncomeTax
from tests.engine.finance.builders import appraised, candidate, economics, operation, programme

BOND = Financing(bond_fraction=1, bond_rate_fraction=0.1, bond_years=4)


def amounts(*programmes, **changes):
    return {o.key: o.amount for o in appraised(incentives=programmes, **changes).incentives}


@pytest.mark.parametrize(
    ("kind", "fields", "amount"),
    [
        ("grant", {"amount": 1_000, "cost_fraction": 0.1}, 11_000),
        ("grant", {"amount": 500_000}, 100_000),
        ("rebate", {"per_kw": 450}, 45_000),
        ("rebate", {"per_kw": 450, "size_basis": "ac"}, 36_000),
        ("rebate", {"per_kw": 450, "max_paid_kw": 10}, 4_500),
        ("rebate", {"per_kw": 450, "max_cost_fraction": 0.4}, 40_000),
        ("rebate", {"per_kw": 450, "max_amount": 7_000}, 7_000),
        ("production_payment", {"per_kwh": 0.02, "term_years": 5}, 15_000),
        ("production_payment", {"per_kwh": 0.02, "paid_on": "exports"}, 6_000),
        ("production_payment", {"per_kwh": 0.02, "paid_on": "self_consumption"}, 24_000),
        ("production_payment", {"per_kwh": 0.1, "growth_fraction": 0.1, "term_years": 3}, 49_650),
        ("production_payment", {"per_kwh_by_year": (0.1, 0.05)}, 22_500),
        ("production_payment", {"per_kwh_by_year": (0.1, 0.05), "per_kwh": 0.01}, 34_500),
        ("certificates", {"per_kwh": 0.02, "max_paid_kw": 50, "term_years": 99}, 15_000),
    ],
)
def test_worked_amounts(kind, fields, amount):
    result = appraised(incentives=[programme(kind, **fields)])
    assert result.incentives[0].amount == pytest.approx(amount)
    assert result.ledger.total().sum() == pytest.approx(50_000 + amount)


def test_payments_stop_at_their_cap():
    result = appraised(incentives=[programme("certificates", per_kwh=0.02, max_amount=7_000)])
    assert list(result.ledger.total({"support"})[:5]) == [0, 3_000, 3_000, 1_000, 0]
    assert result.incentives[0].explanation.startswith("Worth 7,000 over years 1 to 3")


def test_peak_price_needs_and_uses_the_hours():
    offer = programme(
        "production_payment", per_kwh=0.02, peak_per_kwh=0.1, peak_months=(6, 7, 8), term_years=1
    )
    even = operation(month_hour_kwh=np.ones((12, 24)))
    assert amounts(offer, operation=even) == {"test": pytest.approx(150_000 * 0.04)}
    assert "hourly output is not known" in appraised(incentives=[offer]).incentives[0].explanation


def test_selling_everything_gives_up_the_savings_for_the_term():
    terms = {"per_kwh": 0.17, "term_years": 2, "replaces_savings": True}
    first = programme("production_payment", **terms, fee=100, fee_per_kw=5, fee_per_year=50)
    second = programme("production_payment", "second", **terms)
    result = appraised(incentives=[first, second], economics=economics(purchase=0.1))
    assert result.ledger.total()[:4] == pytest.approx([-100_600, 25_450, 25_450, 18_150])
    assert "cannot be combined with Test" in result.incentives[1].explanation


def test_grants_lower_the_lcoe_and_payments_per_kwh_do_not():
    plain = appraised().metrics.lcoe_per_kwh
    granted = appraised(incentives=[programme("grant", cost_fraction=0.25)])
    paid = appraised(incentives=[programme("certificates", per_kwh=0.02)])
    assert granted.metrics.lcoe_per_kwh == pytest.approx(0.75 * plain)
    assert paid.metrics.lcoe_per_kwh == pytest.approx(plain)


def test_stacking_order_decides_the_basis():
    credit = programme("tax_credit", "credit", cost_fraction=0.3, basis_net_of=("rebate",))
    for order, expected in ((-1, 24_000), (1, 30_000)):
        rebate = programme("rebate", per_kw=200, stacking_order=order)
        assert amounts(credit, rebate)["credit"] == pytest.approx(expected)


def test_only_the_first_of_an_exclusive_group_pays():
    late = programme("grant", "late", amount=9, exclusive_group="state", stacking_order=2)
    early = programme("grant", "early", amount=5, exclusive_group="state", stacking_order=1)
    assert amounts(late, early) == {"early": 5, "late": 0}


def test_subsidy_covers_principal_up_to_its_cap():
    subsidy = programme("bond_subsidy", rate_cut_fraction=0.2, max_amount=40_000)
    result = appraised(incentives=[subsidy], financing=BOND)
    # 40,000 free of interest and 60,000 at 10%, whose recovery factor is 0.3154708.
    assert -result.ledger.total({"borrowing"})[1] == pytest.approx(10_000 + 60_000 * 0.3154708)
    assert result.metrics.unfinanced_npv == pytest.approx(appraised().metrics.npv)


def test_subsidies_do_not_cover_the_same_principal_twice():
    first, second = (programme("bond_subsidy", key, rate_cut_fraction=0.1) for key in "ab")
    assert amounts(first, second, financing=BOND) == {"a": pytest.approx(26_188.32), "b": 0}


def test_loan_subsidy_needs_a_loan():
    subsidy = programme("loan_subsidy", rate_cut_fraction=0.1)
    loan = Financing(loan_fraction=0.5, loan_rate_fraction=0.1, loan_years=4)
    assert amounts(subsidy, financing=loan) == {"test": pytest.approx(13_094.16)}
    outcome = appraised(incentives=[subsidy], financing=BOND).incentives[0]
    assert outcome.explanation == "Does not apply: the project is not financed by a loan."


@pytest.mark.parametrize(("taxable", "first_year_tax"), [(True, 5_000), (False, 1_400)])
def test_a_grant_is_either_taxed_or_taken_off_the_basis(taxable, first_year_tax):
    result = appraised(
        incentives=[programme("grant", amount=20_000, taxable=taxable)],
        tax=IncomeTax(rate_fraction=0.2, depreciation_years=10),
    )
    assert -result.ledger.total({"tax", "revenue_tax"})[1] == pytest.approx(first_year_tax)


@pytest.mark.parametrize(
    ("limits", "facts", "reason"),
    [
        ({"owner_types": ("business",)}, {}, "for business owners, not government"),
        ({"technologies": ("wind",)}, {}, "for wind, not pv"),
        ({"countries": ("CZ",)}, {}, "country is US"),
        ({"countries": ("US",)}, {"country": ""}, "country is not known"),
        ({"regions": ("GA",)}, {"region": ""}, "region is not known"),
        ({"utilities": ("Georgia Power",)}, {"utility": ""}, "utility is not known"),
        ({"utilities": ("Georgia Power",)}, {"utility": "Georgia"}, "utility is Georgia"),
        ({"min_kw": 90, "size_basis": "ac"}, {}, "at least 90 kW AC"),
        ({"max_kw": 99}, {}, "at most 99 kW DC"),
        ({"start_until": date(2027, 2, 28)}, {}, "begun after 2027-02-28"),
        ({"start_from": date(2027, 3, 2)}, {}, "begun from 2027-03-02"),
        ({"in_service_from": date(2027, 9, 2)}, {}, "in service from 2027-09-02"),
        ({"in_service_by": date(2027, 8, 31)}, {}, "in service after 2027-08-31"),
        ({"needs_claim": True}, {}, "does not claim it"),
        ({"payment_year": 11}, {}, "after the horizon"),
    ],
)
def test_refusal_says_why(limits, facts, reason):
    grant = programme("grant", amount=1, **limits)
    (outcome,) = appraised(incentives=[grant], candidate=candidate(**facts)).incentives
    assert (outcome.applies, outcome.amount) == (False, 0)
    assert reason in outcome.explanation


def test_limits_include_their_ends_and_ignore_case():
    grant = programme(
        "grant",
        amount=1,
        countries=("us",),
        utilities=("GEORGIA POWER",),
        min_kw=100,
        max_kw=100,
        start_until=date(2027, 3, 1),
        in_service_by=date(2027, 9, 1),
    )
    assert amounts(grant) == {"test": 1}


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        ("grant", {}, "pays nothing"),
        ("grant", {"amount": 1, "per_kwh": 0.1}, "programme of its own"),
        ("tax_credit", {"cost_fraction": 30}, "For 4%, enter 0.04"),
        ("grant", {"amount": 1, "countries": ("USA",)}, "two-letter"),
        ("grant", {"amount": 1, "min_kw": 9, "max_kw": 5}, "largest size"),
        ("certificates", {"per_kwh": 1, "peak_per_kwh": 2}, "months or hours"),
        (
            "certificates",
            {"per_kwh": 1, "adjustments": (Adjustment(label="A", add_fraction=0.1),)},
            "factor instead",
        ),
    ],
)
def test_bad_programme_is_named(kind, fields, message):
    with pytest.raises(InputError, match=message):
        programme(kind, **fields)


def test_saved_energy_is_paid_only_by_a_programme_that_names_the_technology():
    efficiency = candidate(technology="efficiency", size_kw=0, size_ac_kw=0, saves_energy=True)
    named, rebate, general = appraised(
        candidate=efficiency,
        incentives=(
            programme("production_payment", "general", per_kwh=0.05),
            programme("certificates", "named", per_kwh=0.01, technologies=("efficiency",)),
            programme("rebate", "rebate", cost_fraction=0.1),
        ),
    ).incentives
    assert named.amount == pytest.approx(0.01 * 150_000 * 10)
    assert rebate.amount == pytest.approx(10_000)
    assert general.explanation == (
        "Does not apply: it pays for energy generated, and this project saves energy instead."
    )


@pytest.mark.parametrize("max_paid_kw", [0, 10])
def test_project_of_size_zero_gets_what_does_not_depend_on_size(max_paid_kw):
    assert amounts(
        programme("rebate", "per_kw", per_kw=450, max_paid_kw=max_paid_kw),
        programme("grant", "share", cost_fraction=0.2, max_paid_kw=max_paid_kw),
        candidate=candidate(size_kw=0, size_ac_kw=0),
    ) == {"per_kw": 0, "share": pytest.approx(20_000)}


def test_explanation_lists_only_the_steps_that_applied():
    grant = programme(
        "grant",
        cost_fraction=0.3,
        adjustments=(Adjustment(label="a {local} maker", add_fraction=0.1),),
        max_cost_fraction=0.5,
        max_amount=35_000,
    )
    assert appraised(incentives=(grant,)).incentives[0].explanation == (
        "Worth 35,000 at construction: 30% of 100,000; plus 10% for a {local} maker; "
        "capped at 35,000."
    )
