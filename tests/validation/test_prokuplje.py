"""The 50 kW plant of Zambelić (2017), through the ordinary pipeline."""

from datetime import date

import numpy as np
import pytest

from portfolio.analysis.diligence.dossier import dossier
from portfolio.data.examples import example_records
from portfolio.screening.case import Screening
from portfolio.screening.what_if import WhatIf

TODAY = date(2026, 1, 1)
PRINTED_KWH = 50 * 1331.36


def reviewed(**fields):
    case = next(Screening(example_records("prokuplje"), 1, TODAY).cases())
    for name, value in fields.items():
        setattr(case.project, name, value)
    trial = WhatIf.of(case)
    return dossier(case, trial, case.project, TODAY), trial.screened.appraisal.ledger


@pytest.fixture(scope="module")
def printed():
    return reviewed(stated_annual_kwh=PRINTED_KWH)


def test_yield_from_monthly_means_lies_between_the_two_studies():
    found, _ = reviewed()
    solar = found.solar
    assert 63_500 * 0.97 <= solar.annual_kwh <= 67_100 * 1.03
    assert solar.horizontal_kwh_m2 == pytest.approx(1321.82, abs=0.01)
    assert 1465.4 < solar.in_plane_kwh_m2 < 1580.4
    assert solar.nominal_kwh - sum(step.kwh for step in solar.losses) == pytest.approx(
        solar.annual_kwh
    )
    ratios = [each.performance_ratio for each in found.estimates[1:]]
    assert ratios == pytest.approx([0.8036, 0.8936], abs=0.0001)
    assumed = {each.key for each in found.assumptions if each.origin == "assumed"}
    assert assumed == {"weather", "emission_decline_fraction"}


def test_budget_and_sources(printed):
    funds = printed[0].funds
    assert (len(funds.uses), funds.total) == (15, pytest.approx(72_550))
    assert [each.amount for each in funds.sources] == pytest.approx(
        [48_750.63, 23_799.37], abs=0.005
    )


def test_debt_after_grace_and_its_schedule(printed):
    (loan,), ledger = printed[0].debts, printed[1]
    months = loan.instalments
    assert loan.balance_after_grace == pytest.approx(47_113.69, abs=0.005)
    assert (months[0].month, months[-1].month) == (date(2014, 1, 1), date(2023, 12, 1))
    june, december = months[5], months[11]
    assert (
        june.interest_added,
        june.grant,
        june.balance,
        december.interest_added,
    ) == pytest.approx((1625.02, 5362.57, 45_013.08, 2100.61), abs=0.005)
    repaying = printed[0].cases[0].cover[1:]
    assert [year.principal for year in repaying] == pytest.approx([5234.85] * 9, abs=0.005)
    # The study charges each month's closing balance, which is 34.90 a year less than a bank does.
    study = [3542.25, 3123.46, 2704.67, 2285.89, 1867.1, 1448.31, 1029.52, 610.73, 191.94]
    assert [year.interest - 34.90 for year in repaying] == pytest.approx(study, abs=0.01)
    paid = np.bincount([m.ledger_year for m in months], [m.payment for m in months], 26)
    service = ledger.line("loan_interest").values + ledger.line("loan_principal").values
    assert paid == pytest.approx(-service, abs=0.005)


def test_three_cases_from_the_printed_yield(printed):
    found = printed[0]
    # Both count from 1 January 2014, when the loan is drawn.
    assert [c.equity_payback_years for c in found.cases] == pytest.approx(
        [10.6, 8.9, 12.0], abs=0.5
    )
    assert [c.mean_dscr for c in found.cases] == pytest.approx([1.42, 1.60, 1.23], rel=0.05)
    assert [c.annual_kwh / PRINTED_KWH for c in found.cases] == pytest.approx([1, 1.1, 0.9])
    (failed,) = (test for test in found.tests if not test.passed)
    assert (failed.key, failed.threshold) == ("min_worst_dscr", 1)
    assert [y.year for y in found.cases[2].cover if y.dscr and y.dscr < 1] == [2, 3]
