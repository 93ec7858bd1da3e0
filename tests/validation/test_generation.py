"""Yields against the Savannah study and against SAM. Run with -s to see the figures."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from engine.pv import PvArray, PvLosses, PvSystem, degradation_factors, simulate_pv
from engine.sun import TYPICAL_MONTH
from engine.synthetic_weather import monthly_climate, synthesise_weather
from portfolio.readers.weather import read_weather
from portfolio.reference.climates import savannah_climate
from tests.validation.pvwatts import pvwatts_kwh

# Wimmer (2015), the project reports: kW, tilt, azimuth, mounting, first-year kWh.
UNSHADED = {
    "State Street Garage": (33.75, 10, 196, "free", 49432.2),
    "Civic Center": (100, 25, 198, "roof", 146526.5),
    "I&D Water Supply": (100, 25, 162, "roof", 146059.5),
    "Gamble Building": (7, 25, 196.5, "roof", 10174.0),
    "Community Planning": (11.25, 25, 196.5, "roof", 16360.8),
    "Housing Construction": (6, 20, 196.5, "roof", 8759.1),
    "Development Services": (16.5, 20, 196.5, "roof", 23987.9),
    "Cultural Affairs": (25, 20, 196.5, "roof", 36142.6),
    "Entrepreneurial Center": (10, 20, 106.5, "roof", 13549.9),
    "Savannah Gardens": (2, 30, 285, "roof", 2362.8),
    "Residential Building": (3, 30, 180, "roof", 4413.4),
    "Garage, variant 2": (56, 2.8, 286, "free", 74990.4),
}
CITY_HALL = (7.5, 20, 196.5, "roof", 10432.6)

SAVANNAH = "savannah_722070TYA.CSV"
FAIRBANKS = "fairbanks_702610TYA.CSV"
TMY3_FILES = [
    SAVANNAH,
    "savannah_hunter_aaf_747804TYA.CSV",
    "atlanta_722190TYA.CSV",
    "houston_722430TYA.CSV",
    "philadelphia_724080TYA.CSV",
    "seattle_727930TYA.CSV",
    "USA_NY_New.York-J.F.Kennedy.Intl.AP.744860_TMY3.epw",
    FAIRBANKS,
]
ORIENTATIONS = [(0, 180), (20, 180), (45, 180), (20, 135), (20, 225), (45, 90), (45, 270)]


@pytest.fixture(scope="module")
def weather(shared_data):
    return cache(lambda name: read_weather((shared_data / "weather" / name).read_bytes(), name))


@pytest.fixture(scope="module")
def synthesised_savannah():
    return synthesise_weather(savannah_climate())


def error_against_study(facility, weather, shading=0.0):
    size_kw, tilt, azimuth, mounting, printed_kwh = facility
    array = PvArray(
        size_kw=size_kw,
        tilt_deg=tilt,
        azimuth_deg=azimuth,
        mounting=mounting,
        module_type="multi_si",
        shading_loss_fraction=shading,
    )
    error = simulate_pv(PvSystem(arrays=(array,)), weather).annual_kwh / printed_kwh - 1
    print(f"{error:+.2%}")
    return error


def free_standing_kwh(weather, tilt, azimuth, tracking="fixed"):
    array = PvArray(
        size_kw=100, tilt_deg=tilt, azimuth_deg=azimuth, mounting="free", tracking=tracking
    )
    system = PvSystem(arrays=(array,), losses=PvLosses(total_fraction=0.14))
    return simulate_pv(system, weather).annual_kwh


@pytest.mark.parametrize("name", UNSHADED)
def test_savannah_yield_on_the_real_year(name, weather):
    assert abs(error_against_study(UNSHADED[name], weather(SAVANNAH))) < 0.03


@pytest.mark.parametrize("name", UNSHADED)
def test_savannah_yield_on_the_synthesised_year(name, synthesised_savannah):
    assert abs(error_against_study(UNSHADED[name], synthesised_savannah)) < 0.04


def test_city_hall_with_five_percent_shading_gives_its_pvsyst_yield(weather, synthesised_savannah):
    for year in (weather(SAVANNAH), synthesised_savannah):
        unshaded = error_against_study(CITY_HALL, year)
        print(f"implied shading loss {1 - 1 / (1 + unshaded):.1%}")
        assert unshaded > 0
        assert abs(error_against_study(CITY_HALL, year, shading=0.05)) < 0.03


@pytest.mark.parametrize(
    ("yield_kwh", "years", "printed_t"), [(49432.2, 30, 849.6), (4413.4, 25, 64.1)]
)
def test_degradation_gives_the_printed_lifetime_co2(yield_kwh, years, printed_t):
    lifetime_kwh = yield_kwh * degradation_factors(years, yearly_degradation_fraction=0.005).sum()
    assert lifetime_kwh * 1354.09 * 0.45359237e-6 == pytest.approx(printed_t, rel=0.006)


@pytest.mark.parametrize("name", TMY3_FILES)
def test_fixed_array_agrees_with_pvwatts(name, weather):
    year = on_one_clock(weather(name)) if name == FAIRBANKS else weather(name)
    errors = [
        free_standing_kwh(year, *facing) / pvwatts_kwh(year, *facing) - 1 for facing in ORIENTATIONS
    ]
    print(name, *(f"{error:+.1%}" for error in errors))
    assert np.abs(errors).max() < 0.025


def test_fairbanks_as_published_misses_pvwatts_only_on_a_steep_east_face(weather):
    year = weather(FAIRBANKS)
    errors = {f: free_standing_kwh(year, *f) / pvwatts_kwh(year, *f) - 1 for f in ORIENTATIONS}
    print(*(f"{error:+.1%}" for error in errors.values()))
    assert {facing for facing, error in errors.items() if abs(error) > 0.025} <= {(45, 90)}


@pytest.mark.parametrize(
    ("tracking", "array_type", "ground_cover"), [("single_axis", 3, 0.4), ("two_axis", 4, 0.01)]
)
def test_tracker_agrees_with_pvwatts(tracking, array_type, ground_cover, weather):
    year = weather(SAVANNAH)
    ours = free_standing_kwh(year, 0, 180, tracking)
    error = ours / pvwatts_kwh(year, 0, 180, array_type, ground_cover) - 1
    print(tracking, f"{error:+.1%}")
    assert abs(error) < 0.025


def on_one_clock(fairbanks):
    """The Fairbanks file's light comes an hour early in all months but April and November."""
    early = ~np.isin(TYPICAL_MONTH, (3, 10))
    return replace(
        fairbanks,
        **{
            key: np.where(early, np.roll(getattr(fairbanks, key), 1), getattr(fairbanks, key))
            for key in ("ghi_w_m2", "dni_w_m2", "dhi_w_m2")
        },
    )


@pytest.mark.parametrize("name", TMY3_FILES)
def test_synthesised_year_matches_yield_of_its_source_file(name, weather):
    real = on_one_clock(weather(name)) if name == FAIRBANKS else weather(name)
    made = synthesise_weather(monthly_climate(real))
    errors = [
        free_standing_kwh(made, *facing) / free_standing_kwh(real, *facing) - 1
        for facing in ORIENTATIONS
    ]
    print(name, *(f"{error:+.1%}" for error in errors))
    assert np.abs(errors).max() < 0.03


@pytest.mark.parametrize("name", [SAVANNAH, "seattle_727930TYA.CSV"])
def test_synthesised_year_matches_self_consumption_of_its_source_file(name, weather):
    def self_consumption(year):
        array = PvArray(size_kw=1, tilt_deg=20, azimuth_deg=180)
        power = simulate_pv(PvSystem(arrays=(array,)), year).ac_kw
        return np.minimum(power, 2 * power.mean()).sum() / power.sum()

    real = weather(name)
    made = synthesise_weather(monthly_climate(real))
    print(name, f"{self_consumption(made):.1%} against {self_consumption(real):.1%}")
    assert self_consumption(made) == pytest.approx(self_consumption(real), abs=0.03)
    assert made.dni_w_m2.sum() == pytest.approx(real.dni_w_m2.sum(), rel=0.1)


@pytest.mark.parametrize("name", [SAVANNAH, "seattle_727930TYA.CSV"])
def test_synthesised_days_vary_at_least_as_much_as_the_real_ones(name, weather):
    def scatter(year):
        days = pd.Series(year.ghi_w_m2.reshape(365, 24).sum(axis=1))
        return (days / days.groupby(TYPICAL_MONTH[::24]).transform("mean")).std()

    real = weather(name)
    made = synthesise_weather(monthly_climate(real))
    print(name, f"{scatter(made):.2f} against {scatter(real):.2f}")
    assert scatter(made) >= scatter(real)
