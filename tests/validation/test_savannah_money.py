"""Wimmer (2015): avoided CO2 of twelve facilities, and seven ways to finance the garage."""

from datetime import date

import numpy as np
import pytest

from engine.emissions import avoided_co2_t
from engine.finance import Costs, Financing, Replacement, Stream
from portfolio.reference.emission_factors import emission_factors
from tariffs.catalogue.incentives import incentive_programmes
from tests.engine.finance.builders import appraised, candidate, economics, operation

AGEING = 0.995 ** np.arange(30)

# First-year kWh, years, and the printed tonnes.
CO2 = [
    (49432.2, 30, 849.6), (10432.6, 30, 179.8), (146526.5, 30, 2519.3), (146059.5, 30, 2511.5),
    (10174.0, 30, 174.8), (16360.8, 30, 281.3), (8759.1, 30, 150.5), (23987.9, 30, 412.4),
    (36142.6, 30, 621.6), (13549.9, 30, 232.9), (2362.8, 25, 34.3), (4413.4, 25, 64.1),
]  # fmt: skip

# Price per kWp, bond years, subsidised; the printed LCOE, MIRR and first crossing.
GARAGE = [
    (1181.6, 0, False, 0.0592, 0.0503, 15.6),
    (1879.6, 0, False, 0.0903, 0.0324, 27.6),
    (2200, 25, False, 0.1085, -0.0024, None),
    (2200, 10, True, 0.0927, 0.0316, 28.5),  # Printed as 2,300; its results fit 2,200.
    (2200, 25, True, 0.0800, 0.0817, 8.1),
    (2300, 25, True, 0.0833, 0.0699, 13.7),
    (2400, 25, True, 0.0867, 0.0568, 25.7),
]


def tonnes(first_year_kwh, years):
    factor = emission_factors()["savannah-2015"].kg_per_kwh
    return avoided_co2_t(energy_kwh=first_year_kwh * AGEING[:years], kg_per_kwh=factor).sum()


def garage(per_kwp, bond_years, subsidised):
    """The bills are not printed, so the first year's saving of 3,395 is a fitted input."""
    energy_kwh = 49_432.2 * AGEING
    sales = Stream(
        key="sales", label="Sales", values=energy_kwh * 0.02 * 0.04375, escalation="export"
    )
    metering = Stream(
        key="metering",
        label="Metering",
        values=np.full(30, -12 * 2.82),
        escalation="inflation",
        category="charge",
    )
    return appraised(
        operation=operation(30, 3_395 * AGEING, (sales, metering), generation_kwh=energy_kwh),
        costs=Costs(
            capital_cost=33.75 * per_kwp,
            insurance_fraction=0.0025,
            maintenance_fraction=0.005,
            replacements=(Replacement(label="Inverter", cost=5_600, life_years=15),),
        ),
        financing=Financing(
            bond_fraction=float(bond_years > 0), bond_rate_fraction=0.035, bond_years=bond_years
        ),
        incentives=incentive_programmes(),
        candidate=candidate(
            size_kw=33.75,
            size_ac_kw=30,
            construction_start=date(2015, 6, 1),
            in_service=date(2015, 12, 1),
            claims=("us-creb-2015",) if subsidised else (),
        ),
        economics=economics(0.031, inflation=1.031 / 1.012 - 1, purchase=0.0227, export=0.0554),
    )


@pytest.mark.parametrize(("first_year_kwh", "years", "printed"), CO2)
def test_avoided_co2(first_year_kwh, years, printed):
    assert tonnes(first_year_kwh, years) == pytest.approx(printed, rel=0.006)


@pytest.mark.parametrize(("per_kwp", "years", "subsidised", "lcoe", "mirr", "payback"), GARAGE)
def test_garage_financing(per_kwp, years, subsidised, lcoe, mirr, payback):
    metrics = garage(per_kwp, years, subsidised).metrics
    assert metrics.lcoe_per_kwh == pytest.approx(lcoe, rel=0.02)
    assert metrics.mirr == pytest.approx(mirr, abs=0.006)
    assert metrics.first_break_even_years == pytest.approx(payback, abs=1.3)


def test_garage_break_even_is_not_sustained():
    assert garage(2200, 25, True).metrics.discounted_payback_years == pytest.approx(19.9, abs=0.05)
