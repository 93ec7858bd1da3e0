"""The share of its average price that a solar kWh saves, on real tariffs and measured loads.

Run with `-s` to print the figures of docs/method/bills.md.
"""

import gzip

import numpy as np
import pandas as pd
import pytest

from engine import billing
from engine.calendar import shared_calendar
from engine.pv_system import PvArray, PvSystem
from portfolio.readers.weather import read_weather
from portfolio.reference.benchmarks import benchmarks
from portfolio.screening.technologies.pv.simulation import simulate
from tariffs.urdb import read_urdb

# Every commercial record that prices the energy itself. PECO's and Con Edison's price delivery.
TARIFFS = """bge_gl entergy_arkansas_pst fpl_gsld1 georgia_power_gs10_2016 georgia_power_pll11_2016
    georgia_power_plm11_2016 georgia_power_pls11_2016 georgia_power_tou_eo10_2016
    georgia_power_tou_gsd10_2019 golden_valley_gs1 minnesota_power_llp nipsco_general_large
    northern_states_a14 pge_e19 pnm_3b sce_tou8_d seattle_lgc smud_ci_tod3 south_central_ppd_lp1
    srp_e32 wallingford_primary_northford"""
SYSTEM = PvSystem(arrays=(PvArray(size_kw=1, tilt_deg=20, azimuth_deg=180),))


def measured_years(folder):
    """The calendar, load and output of a kW of each building in the United States."""
    buildings = pd.read_csv(folder / "buildings.csv")
    whole = buildings.time_zone.str.startswith("America") & (buildings.hours == 8760)
    buildings = buildings[whole & buildings.weather.notna()]
    hours = pd.read_csv(folder / "hourly_kwh.csv.gz", usecols=list(buildings.id))
    for name, group in buildings.groupby("weather"):
        content = gzip.decompress((folder / "weather" / f"{name}.gz").read_bytes())
        weather = read_weather(content, name)
        hourly_kwh = simulate(SYSTEM, weather).ac_kw
        for each in group.itertuples():
            start = pd.Timestamp(each.start_utc).tz_convert(each.time_zone).date()
            calendar = shared_calendar(start, each.time_zone)
            if calendar.steps == 8760 and calendar.utc[0] == pd.Timestamp(each.start_utc):
                sun = calendar.place(hourly_kwh, utc_offset_hours=weather.utc_offset_hours)
                yield calendar, hours[each.id].interpolate().bfill().to_numpy()[:8760], sun


def avoided_shares(tariff, years):
    """Exports are kept out. A load is scaled to the peaks that the tariff is open to."""
    limits = tariff.eligibility.min_demand_kw or 0, tariff.eligibility.max_demand_kw or np.inf
    for calendar, measured, sun in years:
        load = measured * np.clip(measured.max(), *limits) / measured.max()
        before = billing.year_bill(tariff, billing.Account(), calendar, load).annual_total
        for part in (0.3, 0.8):
            used = np.clip(sun * part * load.sum() / sun.sum(), 0, load)
            after = billing.year_bill(tariff, billing.Account(), calendar, load - used).annual_total
            yield (before - after) / used.sum() / (before / load.sum())


def test_assumed_share_is_the_median_of_commercial_tariffs(shared_data):
    years = list(measured_years(shared_data / "loads" / "genome"))
    quantiles = []
    for name in TARIFFS.split():
        tariff = read_urdb((shared_data / "tariffs" / f"{name}.json").read_bytes())
        shares = list(avoided_shares(tariff, years))
        # The same number of points from each tariff, so that all weigh alike.
        quantiles.append(np.quantile(shares, np.linspace(0.025, 0.975, 20)))
        print(f"{name}: {np.median(shares):.2f}")
    low, median, high = np.quantile(quantiles, [0.1, 0.5, 0.9])
    spread = np.std(np.log(quantiles))
    print(f"{len(years)} buildings: {median:.2f} ({low:.2f} to {high:.2f}), sd of log {spread:.2f}")
    assumed = benchmarks().figures["avoidable_price_fraction"].value
    assert assumed == pytest.approx(median, abs=0.025)  # It is rounded to five points.
