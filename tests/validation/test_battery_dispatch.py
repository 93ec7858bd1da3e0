"""Dispatch against a linear programme with perfect foresight, on real tariffs and loads."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from engine.billing import Account, ExportRule, lifetime_bills
from engine.calendar import Calendar
from engine.dispatch import MeteredSite, run_battery
from engine.pv import simulate_pv
from engine.pv_system import PvArray, PvSystem
from engine.storage import Storage
from portfolio.data.examples import example_records
from portfolio.screening.case import Screening
from portfolio.screening.location import resolve_location
from portfolio.screening.provenance import Provenance
from tariffs.urdb import read_urdb

CALENDAR = Calendar(start=date(2017, 1, 1), time_zone="America/New_York")
EXPORT_PRICE = 0.03
BATTERY = Storage(
    power_kw=100,
    capacity_kwh=300,
    round_trip_efficiency_fraction=0.9,
    depth_of_discharge_fraction=0.8,
    fade_fraction_per_year=0,
    life_years=15,
)


@pytest.fixture(scope="module")
def solar_kwh():
    case = next(Screening(example_records("savannah"), 1, date(2026, 1, 1)).cases())
    weather = resolve_location(case, Provenance(currency="USD")).weather
    array = PvArray(size_kw=400, tilt_deg=20, azimuth_deg=180)
    return simulate_pv(PvSystem(arrays=(array,)), weather).ac_kw


def site_on(shared_data, solar_kwh, tariff, building):
    shape = np.loadtxt(shared_data / f"loads/reference/crb8760_norm_Atlanta_{building}.dat")
    return MeteredSite(
        tariff=read_urdb((shared_data / f"tariffs/{tariff}.json").read_bytes()),
        account=Account(),
        export_rule=ExportRule(kind="net_billing", price_per_kwh=EXPORT_PRICE),
        calendar=CALENDAR,
        load_kwh=shape * 1_500_000,
        generation_kwh=solar_kwh,
        size_kw=400,
        credit_demand=True,
    )


def perfect_saving(site, from_grid):
    """Return the battery's maximum possible bill saving, from the tariff's own prices.

    The variables are each hour's charge, discharge, store, import and export, then each month's
    peak in each demand period and overall. The battery does not export, and the year repeats.
    """
    tariff, layout, n = site.tariff, site.layout, CALENDAR.steps
    assert all(len(each.tiers) == 1 for each in tariff.energy_periods + tariff.demand_periods)
    net, one_way = site.load_kwh - site.generation_kwh, 0.9**0.5
    buy = (layout.block_price + layout.fuel_price).ravel()[layout.energy_cell]
    by_period = [each.tiers[0].price_per_kw for each in tariff.demand_periods] or [0]
    flat = [each.tiers[0].price_per_kw for each in tariff.flat_demand_periods] or [0]
    per_kw = np.r_[np.tile(by_period, 12), np.array(flat)[list(tariff.flat_demand_months)]]
    peak_of = np.r_[layout.demand_cell, 12 * len(by_period) + CALENDAR.month]
    billed = per_kw[peak_of] > 0
    eye, none = sparse.eye(n, format="csr"), sparse.csr_matrix((n, n))
    no_peaks = sparse.csr_matrix((n, len(per_kw)))
    store = eye - eye[np.roll(np.arange(n), 1)]
    peaks = sparse.eye(len(per_kw), format="csr")[peak_of]
    twice = sparse.vstack([sparse.hstack([none, none, none, eye, none])] * 2)
    lack, surplus = np.maximum(net, 0), np.maximum(-net, 0)
    upper = np.r_[
        np.minimum(100, np.inf if from_grid else surplus) * np.ones(n),
        np.minimum(100, lack),
        np.full(n, 240),
        np.full(n, np.inf),
        surplus,
        np.full(len(per_kw), np.inf),
    ]
    best = linprog(
        np.r_[np.zeros(3 * n), buy, np.full(n, -EXPORT_PRICE), per_kw],
        A_ub=sparse.hstack([twice, -peaks], format="csr")[billed],
        b_ub=np.zeros(billed.sum()),
        A_eq=sparse.bmat(
            [
                [-one_way * eye, eye / one_way, store, none, none, no_peaks],
                [-eye, eye, none, eye, -eye, no_peaks],
            ]
        ),
        b_eq=np.r_[np.zeros(n), net],
        bounds=np.c_[np.zeros_like(upper), upper],
        method="highs",
    )
    assert best.success
    plain_peaks = np.zeros(len(per_kw))
    np.maximum.at(plain_peaks, peak_of, np.tile(lack, 2))
    return buy @ lack - EXPORT_PRICE * surplus.sum() + per_kw @ plain_peaks - best.fun


@pytest.mark.parametrize(
    ("tariff", "building", "from_grid"),
    [
        ("psco_residential_tou", "SecondarySchool", True),
        ("psco_residential_tou", "SecondarySchool", False),
        ("fpl_gsld1", "MediumOffice", True),
        ("pge_e19", "SecondarySchool", True),
    ],
)
def test_dispatch_approaches_but_never_beats_perfect_foresight(
    shared_data, solar_kwh, tariff, building, from_grid
):
    site = site_on(shared_data, solar_kwh, tariff, building)
    life = run_battery(site, BATTERY, np.ones(1), charge_from_grid=from_grid)
    plain = lifetime_bills(
        **{name: getattr(site, name) for name in site.__dataclass_fields__}, generation_factors=[1]
    )
    earned = plain.after.annual_total - life.bills.after.annual_total
    assert earned == pytest.approx(life.savings[life.strategy])
    assert 0.85 <= earned / perfect_saving(site, from_grid) <= 1 + 1e-7  # The solver's tolerance.


def test_zero_size_battery_changes_no_bill(shared_data, solar_kwh):
    site = replace(
        site_on(shared_data, solar_kwh, "georgia_power_plm11_2016", "MediumOffice"),
        tariff_after=read_urdb((shared_data / "tariffs/pge_e19.json").read_bytes()),
        subhourly_export_fraction=0.05,
    )
    factors = np.array([1, 0.9, 0.8])
    plain = lifetime_bills(
        **{name: getattr(site, name) for name in site.__dataclass_fields__},
        generation_factors=factors,
    )
    nothing = replace(BATTERY, power_kw=0, capacity_kwh=0)
    for strategy in ("self_consumption", "time_of_use", "peak_shaving"):
        bills = run_battery(site, nothing, factors, strategy=strategy).bills
        for name in ("bill_saving", "tariff_switch_saving", "export_revenue", "self_consumed_kwh"):
            assert getattr(bills, name) == pytest.approx(getattr(plain, name), rel=1e-9)
