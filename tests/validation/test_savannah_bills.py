"""The catalogue against the yearly bills printed by Wimmer (2015), appendix B."""

from datetime import date

import numpy as np
import pytest

from engine.billing import Account, check_against_paid, infer_billing_demand, year_bill
from engine.calendar import Calendar
from tariffs.catalogue import lookup

CALENDAR = Calendar(start=date(2015, 1, 1), time_zone="America/New_York")
CITY = Account(tax_exempt=True)
EVEN = np.full(8760, 1 / 8760)


@pytest.fixture(scope="module")
def office(shared_data):
    shape = np.loadtxt(shared_data / "loads/reference/crb8760_norm_Atlanta_SmallOffice.dat")
    return np.roll(shape, -96) / shape.sum()


def test_the_flat_rate_office_is_within_two_percent(office):
    # Nothing is fitted here; 2015's fuel price is not known more closely than that.
    bill = year_bill(lookup("GS-8").tariff, CITY, CALENDAR, office * 20_181)
    assert bill.annual_total == pytest.approx(3488.5, rel=0.02)


def test_the_small_house_is_within_two_percent(shared_data):
    shape = np.loadtxt(shared_data / "loads/residential/sam_residential_hourly_kw.csv")
    bill = year_bill(lookup("R-20").tariff, Account(), CALENDAR, shape / shape.sum() * 8706)
    assert bill.annual_total == pytest.approx(1185.6, rel=0.02)


def test_stand_in_tariff_is_calibrated_to_the_civic_center_bill():
    bill = year_bill(lookup("MLM-9").tariff, CITY, CALENDAR, EVEN * 5_465_986.5)
    assert bill.annual_total == pytest.approx(462_687.8, rel=1e-5)
    assert any("stand-in" in warning for warning in bill.warnings)


@pytest.mark.parametrize(
    ("code", "even", "kwh", "paid"),
    [
        ("PLM-9", True, 269_580, 33_413.1),
        ("PLM-9", True, 449_400, 48_162.2),
        ("PLM-9", False, 452_700, 56_947.1),
        ("PLM-9", False, 158_840, 23_049.1),
        ("PLM-9", False, 166_400, 23_588.6),
        ("PLM-9", False, 102_080, 15_588.2),
        ("PLS-9", False, 52_928, 7_731.8),
        ("PLS-9", False, 86_240, 12_998.8),
    ],
)
def test_a_plausible_demand_explains_each_hours_use_bill(office, code, even, kwh, paid):
    tariff, load = lookup(code).tariff, (EVEN if even else office) * kwh
    found = infer_billing_demand(tariff, CITY, CALENDAR, load, paid)
    check = check_against_paid(year_bill(tariff, found.account, CALENDAR, load), paid)
    assert check.gap_fraction == pytest.approx(0, abs=1e-6)
    assert 0.25 < kwh / 8760 / found.billing_demand_kw < 0.6
