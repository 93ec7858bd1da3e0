"""Load shapes and the sub-hourly curve against real profiles. Run with -s to see the figures."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from engine.calendar import Calendar
from engine.load import load_from_monthly
from engine.load_shapes import shape_profile
from engine.pv import PvArray, PvSystem, simulate_pv
from engine.subhourly import hidden_export_fraction
from engine.synthetic_weather import MonthlyClimate, synthesise_weather
from portfolio.reference.load_shapes import load_shape_variants, load_shapes
from tools import fit_load_shapes as fitting

SYSTEM = PvSystem(arrays=(PvArray(size_kw=1, tilt_deg=20, azimuth_deg=180),))

# Round figures assumed for the east of San Francisco Bay, for which no weather file is at hand.
EAST_BAY = MonthlyClimate(
    latitude=37.75,
    longitude=-122.15,
    elevation_m=50,
    utc_offset_hours=-8,
    ghi_kwh_m2=(65, 80, 130, 170, 205, 215, 225, 200, 160, 120, 75, 60),
    air_temperature_c=(10, 11, 13, 14, 16, 18, 19, 19, 19, 17, 13, 10),
    wind_speed_m_s=3,
)


@pytest.fixture(scope="module")
def weather(shared_data):
    return cache(lambda city: fitting.city_weather(shared_data, city))


def self_consumption(load, calendar, weather):
    """Return the share of generation used on site, with generation at half of use."""
    power = simulate_pv(SYSTEM, weather).ac_kw
    power = calendar.place(power, utc_offset_hours=weather.utc_offset_hours)
    generation = power * (load.sum() / 2 / power.sum())
    return np.minimum(generation, load).sum() / generation.sum()


@pytest.mark.parametrize("use_type", fitting.REFERENCE_BUILDINGS)
@pytest.mark.parametrize(
    ("fitted_on", "tried_on"), [("Atlanta", "Houston"), ("Houston", "Atlanta")]
)
def test_shape_fitted_on_one_city_predicts_the_other(
    use_type, fitted_on, tried_on, shared_data, weather
):
    known = fitting.reference_sample(shared_data, fitted_on, use_type, weather(fitted_on))
    unseen = fitting.reference_sample(shared_data, tried_on, use_type, weather(tried_on))
    site = unseen.calendar, unseen.weather
    shape = fitting.fit_shape([known], use_type, label="", note="")
    modelled = shape_profile(shape, *site, fitting.HOLIDAYS)
    error = self_consumption(modelled, *site) - self_consumption(unseen.load, *site)
    print(f"{fitted_on} {use_type} {100 * error:+.1f}")
    assert abs(error) < 0.03


def by_key(variants):
    return {(name, use): each for name, shapes in variants.items() for use, each in shapes.items()}


def test_shipped_shapes_match_the_fitting_script(shared_data, weather):
    calendar = Calendar(start=date(2025, 1, 1), time_zone="America/Chicago")
    fitted = by_key({"": fitting.all_shapes(shared_data)} | fitting.all_variants(shared_data))
    shipped = by_key({"": load_shapes()} | load_shape_variants())
    assert list(fitted) == list(shipped)
    for use_type, shape in shipped.items():
        assert shape.note == fitted[use_type].note
        np.testing.assert_allclose(
            shape_profile(shape, calendar, weather("Houston")),
            shape_profile(fitted[use_type], calendar, weather("Houston")),
            rtol=0.01,
        )


def measured_and_modelled(use_type, path):
    """Return 2017 as metered, and its self-consumption as metered and from the built-in shape."""
    calendar = Calendar(start=date(2017, 1, 1), time_zone="America/Los_Angeles")
    site = calendar, synthesise_weather(EAST_BAY)
    table = pd.read_csv(path)
    readings = pd.Series(table.iloc[:, 1].to_numpy(), pd.to_datetime(table.iloc[:, 0], utc=True))
    measured = readings.reindex(calendar.utc).interpolate(limit_direction="both").to_numpy() / 1000
    profile = shape_profile(load_shapes()[use_type], *site, fitting.HOLIDAYS)
    modelled = load_from_monthly(calendar, calendar.monthly_sum(measured), profile).kwh
    real, ours = self_consumption(measured, *site), self_consumption(modelled, *site)
    print(f"{use_type}: measured {real:.1%}, modelled {ours:.1%}")
    return measured, real, ours


def test_library_shape_is_conservative_against_a_measured_library(shared_data):
    path = shared_data / "loads/measured/orinda_library_hourly_wh.csv"
    _, real, ours = measured_and_modelled("library", path)
    assert real - 0.06 < ours < real  # Pins the documented error; there is no target for it.


def test_fire_station_shape_overstates_a_meter_with_low_midday_load(shared_data):
    path = shared_data / "loads/measured/hayward_fire_station_8_hourly_wh.csv"
    measured, real, ours = measured_and_modelled("fire_or_police_station", path)
    by_hour = measured.reshape(365, 24).mean(axis=0)
    print(f"noon {by_hour[12]:.1f} kW, midnight {by_hour[0]:.1f} kW")
    assert by_hour[12] < by_hour[0] / 5  # A sign of existing PV behind the meter.
    assert ours > real


def texas_house(data):
    table = pd.read_csv(data / "meters/smart_meter_texas_15min.csv")
    times = pd.to_datetime(table.USAGE_DATE + " " + table.USAGE_START_TIME.str.strip())
    return pd.Series(table.USAGE_KWH.to_numpy(), times)


def san_diego_house(data):
    table = pd.read_csv(data / "meters/sdge_15min_quarter.csv", skiprows=13)
    times = pd.to_datetime(table.Date + " " + table["Start Time"], format="%m/%d/%Y %I:%M %p")
    return pd.Series(table.Consumption.to_numpy(), times)


def small_building(data):
    path = data / "loads/measured/lbnl_8weeks_15min_kw.csv"
    return pd.read_csv(path, header=None, index_col=0, parse_dates=True)[1]


def modelled_office(data):
    power = pd.read_csv(data / "meters/lbnl_office_15min_kw_year.csv").iloc[:, 2].to_numpy()
    return pd.Series(power, pd.date_range("2017-01-01", periods=power.size, freq="15min"))


@pytest.mark.parametrize(
    ("read", "house"),
    [
        (texas_house, True),
        (san_diego_house, True),
        (small_building, False),
        (modelled_office, False),
    ],
)
def test_subhourly_curve_matches_15_minute_data(read, house, shared_data, weather):
    load = read(shared_data).dropna()
    load = load[load.groupby(load.index.floor("h")).transform("size") == 4]
    hour = np.asarray((load.index.day_of_year - 1) * 24 + load.index.hour)
    power = simulate_pv(SYSTEM, weather("Houston")).ac_kw[hour]
    for ratio in (0.05, 0.1, 0.2, 0.4, 0.7, 1, 2, 4):
        generation = power * (ratio * load.sum() / power.sum())
        by_quarter = np.minimum(load.to_numpy(), generation).sum()
        by_hour = np.minimum(*(np.reshape(x, (-1, 4)).sum(1) for x in (load.values, generation)))
        revealed = 1 - by_quarter / by_hour.sum()
        hourly, quarterly = (
            1 - hidden_export_fraction(ratio, step_minutes=step, house=house) for step in (60, 15)
        )
        curve = 1 - hourly / quarterly
        print(read.__name__, ratio, f"revealed {revealed:.1%}, curve {curve:.1%}")
        # The two houses differ from each other by more than this.
        assert curve == pytest.approx(revealed, abs=0.025)
