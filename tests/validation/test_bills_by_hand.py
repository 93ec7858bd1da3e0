"""The records that SAM refuses or misreads, against January bills worked out line by line."""

from datetime import date

import numpy as np
import pytest

from engine.billing import Account, year_bill
from engine.calendar import Calendar
from tariffs.urdb import read_urdb

CALENDAR = Calendar(start=date(2018, 1, 1), time_zone="UTC")

# Name, even load in kW (744 hours in January), and the lines expected.
CASES = [
    (
        "georgia_power_pll11_2016",
        1200,  # 892,800 kWh; 200 hours are 240,000 kWh.
        {
            "Fixed charge": 21,
            "Energy": 3_000 * 0.132655
            + 7_000 * 0.120303
            + 190_000 * 0.102607
            + 40_000 * 0.079109
            + 240_000 * (0.013627 + 0.010275)
            + 172_800 * 0.00771
            + 892_800 * 0.028813,
        },
    ),
    (
        "georgia_power_pls11_2016",
        20,  # 14,880 kWh; 200 hours are 4,000 kWh.
        {
            "Fixed charge": 19,
            "Energy": 25 * 0.110988
            + 2_975 * 0.10447
            + 1_000 * 0.090884
            + 4_000 * (0.011197 + 0.008484)
            + 2_880 * 0.007387
            + 14_880 * 0.031718,
        },
    ),
    (
        "northern_states_a14",
        100,
        {
            "Fixed charge": 28.38,
            "Energy": 40_000 * (0.03201 + 0.0292) + 34_400 * (0.03201 + 0.0152),
            "Demand": 100 * (9.96 + 0.906),
        },
    ),
    (
        "pnm_3b",
        100,  # 23 weekdays of 12 peak hours.
        {
            "Fixed charge": 709.625,
            "Energy": 27_600 * 0.0699376 + 46_800 * 0.0393037 + 74_400 * 0.0059442,
            "Time-of-use demand": (100 - 50) * 13.1,
        },
    ),
    (
        "peco_gs_ht",
        100,
        {
            "Fixed charge": 298.92,
            "Energy": 74_400 * (0.0015 + 0.0684),
            "Demand": 100 * (3.55 + 1.71),
        },
    ),
]


def january(shared_data, name, load):
    tariff = read_urdb((shared_data / "tariffs" / f"{name}.json").read_bytes())
    bill = year_bill(tariff, Account(), CALENDAR, load)
    return {line.name: line.monthly[0] for line in bill.lines}


@pytest.mark.parametrize(("name", "kw", "lines"), CASES)
def test_january_bill(shared_data, name, kw, lines):
    assert january(shared_data, name, np.full(8760, kw)) == pytest.approx(lines, abs=0.005)


def test_legacy_ratchet_carries_july_peak_into_january(shared_data):
    load = np.where(CALENDAR.month == 6, 2000.0, 500.0)
    assert january(shared_data, "wallingford_primary_northford", load) == pytest.approx(
        {
            "Fixed charge": 275,
            "Energy": 372_000 * (0.0619 + 0.008376),
            "Demand": 0.35 * 2000 * 10.5,
        },
        abs=0.005,
    )
