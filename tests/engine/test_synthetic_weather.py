from dataclasses import replace

import numpy as np
import pytest

from engine.checks import InputError
from engine.pv import PvArray, PvSystem, simulate_pv
from engine.synthetic_weather import monthly_climate, synthesise_weather
from portfolio.reference.climates import savannah_climate

SAVANNAH = savannah_climate()
SOUTHERN = replace(
    SAVANNAH,
    latitude=-32,
    longitude=151,
    utc_offset_hours=10,
    ghi_kwh_m2=tuple(np.roll(SAVANNAH.ghi_kwh_m2, 6)),
)
POLAR = replace(
    SAVANNAH,
    latitude=78.2,
    longitude=15.6,
    utc_offset_hours=1,
    ghi_kwh_m2=(0, 0.4, 22, 85, 150, 160, 125, 70, 26, 3, 0, 0),
    air_temperature_c=(-12, -13, -13, -9, -2, 3, 7, 6, 2, -4, -7, -10),
)
DESERT = replace(
    SAVANNAH,
    latitude=-23,
    elevation_m=4000,
    ghi_kwh_m2=(290, 245, 245, 200, 170, 148, 160, 195, 230, 275, 290, 305),
)
IN_UTC = replace(SAVANNAH, longitude=170, utc_offset_hours=0)


def annual_kwh(weather, azimuth):
    array = PvArray(size_kw=1, tilt_deg=30, azimuth_deg=azimuth)
    return simulate_pv(PvSystem(arrays=(array,)), weather).annual_kwh


@pytest.mark.parametrize("climate", [SAVANNAH, SOUTHERN, POLAR, DESERT, IN_UTC])
def test_monthly_means_are_kept_and_east_equals_west(climate):
    weather = synthesise_weather(climate, seed=3)
    means = monthly_climate(weather)
    assert means.ghi_kwh_m2 == pytest.approx(climate.ghi_kwh_m2, abs=0.01)
    assert means.air_temperature_c == pytest.approx(climate.air_temperature_c, abs=0.01)
    assert (weather.dhi_w_m2 <= weather.ghi_w_m2).all()
    assert annual_kwh(weather, 90) == pytest.approx(annual_kwh(weather, 270), rel=0.03)


def test_a_seed_repeats_its_year_and_hardly_moves_the_yield():
    first, again, other = (synthesise_weather(SAVANNAH, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.dni_w_m2, again.dni_w_m2)
    assert not np.array_equal(first.ghi_w_m2, other.ghi_w_m2)
    assert annual_kwh(first, 180) == pytest.approx(annual_kwh(other, 180), rel=0.01)


def test_north_facing_wins_south_of_the_equator():
    weather = synthesise_weather(SOUTHERN)
    assert annual_kwh(weather, 0) > 1.3 * annual_kwh(weather, 180)


def test_polar_year_has_a_dark_december_and_a_midnight_sun():
    days = synthesise_weather(POLAR).ghi_w_m2.reshape(365, 24)
    assert not days[334:].any()
    assert days[160:180].all()


def test_afternoons_are_warmest():
    by_hour = synthesise_weather(SAVANNAH).air_temperature_c.reshape(365, 24).mean(axis=0)
    assert 13 <= by_hour.argmax() <= 16
    assert 4 <= by_hour.argmin() <= 7


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ghi_kwh_m2": (4.5,) * 12}, "January's irradiation.*month's total"),
        ({"latitude": -32.0}, "May's irradiation.*latitude's sign"),
        ({"ghi_kwh_m2": (100,) * 11}, "needs 12 values, not 11"),
        ({"air_temperature_c": (50,) * 12}, "January's mean temperature.*Celsius"),
        ({"air_temperature_c": (np.nan,) * 12}, "January's mean temperature"),
        ({"longitude": 81.1}, "negative west of Greenwich"),
    ],
)
def test_impossible_means_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        replace(SAVANNAH, **change)
