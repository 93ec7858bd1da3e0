"""The example's "Today" scenario against ledgers worked out from the published figures.

Prices: Berkeley Lab's medians for 2025, and NREL REopt's for houses. Upkeep and rates: REopt's
defaults of February 2026. Credit: 26 U.S.C. 48E and 6417. Each year's bill saving at first-year
prices is the bill engine's, which has its own checks.
"""

from datetime import date

import pytest

from engine.finance import deadline_loss
from portfolio.data.examples import example_records
from portfolio.models import OwnerAssumptions, Scenario
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate_case
from tariffs.models import FinancingOption

YEARS = range(1, 26)
# 100 kW lies 0.42423 of the way, on a log scale, from the middle of the 11 to 100 kW band
# (upkeep of 26 a kW) to that of the 100 to 2,000 kW band (20). For its price it lies
# ln 2 / ln 5 = 0.430677 of the way from the 50 to 100 kW band (2,800) to the next (2,600).
CIVIC_PRICE, CIVIC_UPKEEP = 271_386.5, 2345.46


def today(building, *, bond=False, owner=None, **changes):
    records = example_records("savannah")
    scenario = next(each for each in records.all(Scenario) if each.name == "Today")
    dates = {"construction_start": date(2027, 1, 1), "in_service": date(2027, 7, 1)}
    for name, value in (dates | changes).items():
        setattr(scenario, name, value)
    if bond:
        options = records.all(FinancingOption)
        scenario.financing = next(each for each in options if each.parsed.bond_tax_exempt)
    if owner:
        records.add(OwnerAssumptions(scenario=scenario, **owner))
    cases = Screening(records, scenario.pk, date(2026, 12, 20)).cases()
    return evaluate_case(next(case for case in cases if case.building.name == building))


def by_hand(evaluation, *, price, upkeep, inverter, credit):
    streams = {each.key: each.values for each in evaluation.design.operation.streams}
    assert set(streams) <= {"bill_saving", "export_revenue"}
    sold = streams.get("export_revenue", [0] * 25)
    flows = [-price] + [
        streams["bill_saving"][year - 1] * 1.0129 ** (year - 1)
        + sold[year - 1] * 1.0074 ** (year - 1)
        - (upkeep + inverter * (year == 16)) * 1.015 ** (year - 1)
        + credit * (year == 2)
        for year in YEARS
    ]
    assert evaluation.appraisal.ledger.total().tolist() == pytest.approx(flows, abs=0.5)
    npv = sum(flow / 1.045**year for year, flow in enumerate(flows))
    assert evaluation.appraisal.metrics.npv == pytest.approx(npv, abs=1)


def credit(evaluation):
    return sum(each.amount for each in evaluation.appraisal.incentives)


def test_a_city_project_gets_thirty_percent_in_year_two_and_pays_no_tax():
    civic = today("Civic Center")
    by_hand(
        civic, price=CIVIC_PRICE, upkeep=CIVIC_UPKEEP, inverter=15_500, credit=0.3 * CIVIC_PRICE
    )
    loss = deadline_loss(civic.appraisal)
    assert loss.deadline == date(2027, 12, 31)
    assert loss.npv == pytest.approx(0.3 * CIVIC_PRICE / 1.045**2, abs=0.5)


def test_a_house_gets_no_credit_and_sells_at_the_published_price():
    house = today("Residential Building")
    by_hand(house, price=3 * 3239, upkeep=3 * 32, inverter=950, credit=0)
    assert deadline_loss(house.appraisal) is None
    sold = house.appraisal.ledger.line("export_revenue").values[1]
    assert sold == pytest.approx(0.0722 * house.design.operation.exported_kwh[0])


def test_co2_is_at_the_egrid_average_of_the_region():
    ledger = today("Civic Center").appraisal.ledger
    kg_per_kwh = 846.007 * 0.45359237 / 1000  # eGRID2023, SRSO, in lb CO2e/MWh.
    assert ledger.avoided_co2_t[1] == pytest.approx(ledger.energy_kwh[1] * kg_per_kwh / 1000, 1e-3)


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({"in_service": date(2027, 12, 31)}, 0.30),
        ({"in_service": date(2028, 1, 1)}, 0.0),
        ({"construction_start": date(2026, 7, 4), "in_service": date(2030, 12, 31)}, 0.30),
        ({"construction_start": date(2026, 7, 5), "in_service": date(2030, 12, 31)}, 0.0),
        ({"bond": True}, 0.255),
        ({"claims": ["energy community"]}, 0.40),
        (
            {
                "claims": ["energy community"],
                "owner": {"owner_type": "government", "claims": ["domestic content"]},
            },
            0.50,
        ),
        ({"owner": {"owner_type": "business", "claims": ["domestic content"]}}, 0.30),
    ],
)
def test_tax_credit_depends_on_dates_bonds_and_claims_at_every_level(changes, share):
    assert credit(today("Civic Center", **changes)) == pytest.approx(share * CIVIC_PRICE, abs=0.5)


def test_an_owners_rate_is_not_overridden_by_the_scenarios_table():
    owner = {"owner_type": "government", "electricity_growth_fraction": 0.02}
    civic = today("Civic Center", electricity_growth_by_year=[0.5], owner=owner)
    saving = civic.appraisal.ledger.line("bill_saving")
    assert saving.values[2] == pytest.approx(saving.unescalated[2] * 1.02)


def test_income_tax_on_a_city_owner_warns():
    def warned(**changes):
        return any(
            "not a business" in text for text in today("City Hall", **changes).notes.warnings
        )

    assert warned(income_tax_fraction=0.21)
    assert not warned(owner={"owner_type": "government", "income_tax_fraction": 0.21})
