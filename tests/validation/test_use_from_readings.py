"""Real meter files, through to the load and the bill that a run uses."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine import billing
from engine.readings import Readings
from portfolio.data.examples import example_records
from portfolio.models import Building, Meter
from portfolio.screening.case import Screening
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import generator_site
from tariffs.builtin import tariff_record
from tests.real_records import readings_in

ZONE = "America/New_York"
PER_KW = billing.DemandPeriod(name="Demand", tiers=(billing.DemandTier(price_per_kw=10),))


@pytest.fixture
def read(shared_data):
    return lambda name: readings_in((shared_data / "meters" / name).read_bytes(), ZONE)


def site_of(readings, **meter):
    """Return the site of an office with these readings, billed 10 a kW and nothing else."""
    records = example_records("savannah")
    building = records.add(Building(name="Office", use_type="small_office"))
    tariff = tariff_record(replace(billing.flat_tariff(0), flat_demand_periods=(PER_KW,)))
    digest = records.add_series(readings.to_arrays())
    records.add(
        Meter(building=building, tariff=records.add(tariff), readings_digest=digest, **meter)
    )
    *_, case = Screening(records, None, date(2026, 1, 1)).cases()
    notes = Provenance(currency="USD")
    return generator_site(case, notes), " ".join(notes.warnings)


def test_quarter_hour_peaks_reach_the_demand_charge(read):
    site, _ = site_of(read("lbnl_office_15min_kw_year.csv"), peak_kw=100)
    load, supply = site.consumption.load, site.supply
    bill = billing.year_bill(supply.tariff, supply.account, load.calendar, load.kwh)
    # The file's own total, and its highest quarter of an hour, on 1 October.
    assert load.annual_kwh == pytest.approx(1_017_898.393)
    assert bill.monthly_total[9] == pytest.approx(10 * 430.098, abs=0.01)
    assert (site.consumption.grade, supply.credit_demand) == ("A", True)


def test_bills_only_give_latest_year_and_the_same_demand_credit(read):
    site, _ = site_of(read("xcel_monthly_bills.csv"))
    # The latest twelve bills hold 4,945 kWh and span 364 days, so a day of the one before counts.
    assert site.consumption.load.annual_kwh == pytest.approx(4945 * 365 / 364, abs=5)
    assert None not in site.consumption.billed_cost
    assert (site.consumption.grade, site.supply.credit_demand) == ("B", True)


def test_partial_year_keeps_its_readings_and_lowers_the_grade(read):
    site, warnings = site_of(read("smart_meter_texas_15min.csv"))
    year = site.consumption.year
    assert year.kwh[year.measured].sum() == pytest.approx(6825.137, abs=0.01)
    assert site.consumption.load.monthly_peak_kw[8] == pytest.approx(8.928)
    assert site.consumption.grade == "B"
    assert "45 of the year's 365 days" in warnings  # 15 January to 28 February.


def test_gap_filling_keeps_low_midday_import_of_a_solar_site(read):
    readings = read("sce_15min_delivered_received.csv")
    site, warnings = site_of(readings)
    year = site.consumption.year
    midday = np.isin(np.arange(year.kwh.size) // 4 % 24, range(9, 14))

    def midday_share(steps):
        return year.kwh[steps & midday].sum() / year.kwh[steps].sum()

    assert midday_share(year.measured) < 0.1  # An office with no solar buys about 0.3 then.
    assert midday_share(~year.known) == pytest.approx(midday_share(year.measured), abs=0.02)
    assert "already has solar" in warnings
    assert "net-metered" in warnings


def test_sparse_readings_keep_entered_total_but_flag_existing_solar(read):
    site, warnings = site_of(read("sce_15min_delivered_received.csv"), annual_kwh=9000)
    assert (site.consumption.load.annual_kwh, site.consumption.grade) == (pytest.approx(9000), "C")
    assert "only 17 of a year's days" in warnings
    assert "exported 303 kWh" in warnings


def test_export_only_channel_keeps_entered_total():
    exports = Readings.of(start_s=[1_700_000_100], duration_s=900, export_kwh=2)
    site, warnings = site_of(exports, annual_kwh=9000)
    assert site.consumption.load.annual_kwh == pytest.approx(9000)
    assert "hold no use" in warnings
