"""A default screening's yield against measured roofs and PVWatts 8. Run with -s for the figures."""

import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.calendar import TYPICAL_MONTH_DAYS
from engine.synthetic_weather import MonthlyClimate, synthesise_weather
from portfolio.readers.weather import read_weather
from tests.portfolio.screening.pv_yield import screened_kwh
from tests.validation.pvwatts import pvwatts_kwh

CITIES = [
    "savannah_722070TYA.CSV",
    "atlanta_722190TYA.CSV",
    "houston_722430TYA.CSV",
    "philadelphia_724080TYA.CSV",
    "seattle_727930TYA.CSV",
    "USA_NY_New.York-J.F.Kennedy.Intl.AP.744860_TMY3.epw",
    "phoenix_az_33.450495_-111.983688_psmv3_60_tmy.csv",
]
LAKE_PLACID, MOSNOV = "lake_placid_snow_30min.csv.gz", "CZE_VK_Mosnov.117820_TMYx.epw"
OPEN_RACK, ROOF_MOUNT, LOSSES = 0, 1, 14.08
# Calgary's typical year, CWEC2016.
CALGARY_WH_M2_DAY = (1196, 2048, 3349, 4505, 5488, 5879, 6894, 5201, 3886, 2374, 1433, 928)
CALGARY_C = (-6.3, -6.3, -0.3, 4.7, 10.2, 13.8, 17.1, 16.6, 11.5, 5.5, -2, -4.4)


def weather(shared_data, name):
    content = (shared_data / "weather" / name).read_bytes()
    if name.endswith(".gz"):
        content = gzip.decompress(content)
    return read_weather(content, name.removesuffix(".gz"))


def from_means(latitude, longitude, elevation_m, utc_offset_hours, ghi_kwh_m2, air_c):
    return synthesise_weather(
        MonthlyClimate(
            latitude=latitude,
            longitude=longitude,
            elevation_m=elevation_m,
            utc_offset_hours=utc_offset_hours,
            ghi_kwh_m2=tuple(ghi_kwh_m2),
            air_temperature_c=tuple(air_c),
            wind_speed_m_s=3,  # The simulation does not use it.
        )
    )


def error(label, ours, reference):
    print(f"{label}: {ours / 100:,.0f} for {reference / 100:,.0f}, {ours / reference - 1:+.1%}")
    return abs(ours / reference - 1)


def test_default_screening_matches_calgarys_southland_roof(shared_data):
    days = pd.read_csv(shared_data / "yields" / "calgary_daily_kwh.csv.gz")
    whole_years = days[days.name.str.startswith("Southland") & days.day.between("2016", "2023")]
    ghi = np.array(CALGARY_WH_M2_DAY) * TYPICAL_MONTH_DAYS / 1000
    ours = screened_kwh(from_means(51.11, -114.02, 1084, -7, ghi, CALGARY_C))
    assert error("Southland", ours, whole_years.kwh.sum() / 7 / 153 * 100) < 0.10


def test_default_screening_matches_la_trobes_site_25(shared_data):
    months = pd.read_csv(shared_data / "yields" / "latrobe_climate.csv")
    filled_kwh = months.site25_measured_kwh.sum() / (1 - 0.067)  # 6.7% of its readings are blank.
    ours = screened_kwh(from_means(-37.72, 145.05, 80, 10, months.ghi_kwh_m2, months.air_c))
    assert error("La Trobe 25", ours, filled_kwh / 384.12 * 100) < 0.10


@pytest.mark.parametrize("name", CITIES)
def test_screening_matches_pvwatts_given_the_same_rows_and_losses(name, shared_data):
    year = weather(shared_data, name)
    rows = pvwatts_kwh(year, 20, 180, OPEN_RACK, 0.7, LOSSES)
    assert error(name, screened_kwh(year), rows) < 0.03
    assert error("one total", screened_kwh(year, system_loss_fraction=LOSSES / 100), rows) < 0.03
    flush = screened_kwh(year, tilt_deg=20, system_loss_fraction=LOSSES / 100)
    assert error("flush", flush, pvwatts_kwh(year, 20, 180, ROOF_MOUNT, losses=LOSSES)) < 0.03


@pytest.mark.parametrize(("name", "lost"), [(CITIES[0], 0.030), (CITIES[4], 0.042)])
def test_default_rows_lose_what_they_lose_in_pvwatts(name, lost, shared_data):
    year = weather(shared_data, name)
    apart = screened_kwh(year, ground_cover_fraction=0.01)
    assert 1 - screened_kwh(year) / apart == pytest.approx(lost, abs=0.005)


@pytest.mark.parametrize("name", [LAKE_PLACID, MOSNOV])
@pytest.mark.parametrize("tilt", [10, 20, 40])
def test_snow_from_depth_matches_pvwatts(name, tilt, shared_data):
    year = weather(shared_data, name)
    ours = screened_kwh(year, tilt_deg=tilt, ground_cover_fraction=0.7)
    reference = pvwatts_kwh(year, tilt, 180, OPEN_RACK, 0.7, LOSSES, snow=True)
    assert error(f"{name} at {tilt}", ours, reference) < 0.08


def test_snow_from_temperature_matches_pvwatts_given_the_depth_at_lake_placid(shared_data):
    year = weather(shared_data, LAKE_PLACID)
    reference = pvwatts_kwh(year, 20, 180, OPEN_RACK, 0.7, LOSSES, snow=True)
    assert error("no depth", screened_kwh(replace(year, snow_depth_cm=None)), reference) < 0.08
