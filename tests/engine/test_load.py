from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.calendar import Calendar
from engine.checks import InputError
from engine.load import Load, cut_peaks, load_from_annual, load_from_monthly
from engine.load_shapes import shape_profile
from engine.subhourly import hidden_export_fraction, share_within_reach
from engine.synthetic_weather import synthesise_weather
from portfolio.reference.climates import savannah_climate
from portfolio.reference.load_shapes import load_shape, load_shapes

CALENDAR = Calendar(start=date(2025, 1, 1), time_zone="America/New_York")
LEAP_QUARTERS = Calendar(start=date(2023, 7, 15), time_zone="America/New_York", step_minutes=15)
WEATHER = synthesise_weather(savannah_climate())
MONTHS = [1000.0 * month for month in range(1, 13)]


def profile(use_type, calendar=CALENDAR, weather=WEATHER, holidays=(), *, doe=False):
    return shape_profile(load_shape(use_type, country="US", doe=doe), calendar, weather, holidays)


@pytest.mark.parametrize("use_type", load_shapes())
@pytest.mark.parametrize("calendar", [CALENDAR, LEAP_QUARTERS])
def test_every_shape_scales_to_the_bills(use_type, calendar):
    shares = profile(use_type, calendar)
    assert shares.sum() == pytest.approx(1)
    assert load_from_monthly(calendar, MONTHS, shares).monthly_kwh == pytest.approx(MONTHS)
    assert load_from_annual(calendar, 5000, shares).annual_kwh == pytest.approx(5000)


def test_load_without_a_shape_is_flat_within_each_month():
    load = load_from_monthly(CALENDAR, MONTHS)
    assert load.monthly_peak_kw[0] == pytest.approx(1000 / 744)


def test_opening_hours_follow_the_wall_clock_and_holidays():
    level = replace(WEATHER, air_temperature_c=np.full(8760, 15.0))
    days = profile("library", weather=level, holidays=[date(2025, 7, 4)]).reshape(365, 24)
    assert (days[1].argmax(), days[183].argmax()) == (9, 8)  # Standard time, winter and summer.
    assert days[184, 12] == pytest.approx(0.3 * days[183, 12])


def test_hotter_weather_moves_use_into_summer():
    cool = replace(WEATHER, air_temperature_c=np.minimum(WEATHER.air_temperature_c, 15))
    july = [
        CALENDAR.monthly_sum(profile("small_office", weather=w, doe=True))[6]
        for w in (cool, WEATHER)
    ]
    assert july[1] > 1.1 * july[0]


@pytest.mark.parametrize(("latitude", "quiet", "busy"), [(32, 6, 0), (-32, 0, 6)])
def test_school_holidays_follow_the_hemisphere(latitude, quiet, busy):
    weather = replace(WEATHER, latitude=latitude, air_temperature_c=np.full(8760, 25.0))
    months = CALENDAR.monthly_sum(profile("primary_school", weather=weather, doe=True))
    assert months[quiet] < 0.85 * months[busy]


def test_street_lighting_runs_for_half_the_hours_of_the_year():
    shares = profile("street_lighting")
    assert shares.sum() / shares.max() == pytest.approx(4380, rel=0.02)
    assert not shares[(CALENDAR.hour >= 9) & (CALENDAR.hour < 17)].any()


def test_street_lighting_billed_under_the_midnight_sun_keeps_its_kwh():
    shares = profile("street_lighting", weather=replace(WEATHER, latitude=78))
    assert load_from_monthly(CALENDAR, MONTHS, shares).monthly_kwh == pytest.approx(MONTHS)


def test_clipped_energy_is_deferred_within_its_month():
    kwh = np.ones(8760)
    kwh[[10, 743, 800]] = 8, 5, 9
    cut = cut_peaks(Load(calendar=CALENDAR, kwh=kwh), [3] + [None] * 11).kwh
    assert cut[9:15] == pytest.approx([1, 3, 3, 3, 2, 1])
    assert cut[[743, 0, 1, 744, 800]] == pytest.approx([3, 3, 1, 1, 9])


def test_cut_peaks_keeps_each_months_energy():
    load = load_from_monthly(LEAP_QUARTERS, MONTHS, profile("small_office", LEAP_QUARTERS))
    peaks = load.monthly_peak_kw * 0.6
    cut = cut_peaks(load, peaks)
    assert cut.monthly_peak_kw == pytest.approx(peaks)
    assert cut.monthly_kwh == pytest.approx(MONTHS)


def test_subhourly_correction_peaks_at_the_published_ratio():
    ratios = np.geomspace(0.01, 20, 200)
    shares = np.array([hidden_export_fraction(ratio, house=True) for ratio in ratios])
    assert 0.3 < ratios[shares.argmax()] < 0.7
    assert max(shares[0], shares[-1]) < 0.002 < shares.max() < 0.18
    assert hidden_export_fraction(0) == hidden_export_fraction(np.inf) == 0


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Load(calendar=CALENDAR, kwh=np.ones(8784)), "8,760 values, not 8,784"),
        (lambda: Load(calendar=CALENDAR, kwh=-np.ones(8760)), "without export"),
        (lambda: load_from_monthly(CALENDAR, [1, np.nan] * 6), "February's use"),
        (lambda: load_from_annual(CALENDAR, 1, np.zeros(8760)), "must hold some use"),
        (lambda: cut_peaks(load_from_annual(CALENDAR, 87600), [5] * 12), "mean load of 10.0 kW"),
        (lambda: hidden_export_fraction(0.5, step_minutes=5), "not 5"),
    ],
)
def test_bad_input_is_refused_by_name(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_subhourly_correction_applies_only_where_generation_nears_load():
    # Of a load of 10, generation covers none, 20%, 60% and all: weights 0, 0, 0.5 and 1.
    load, generation = np.array([10.0, 10, 10, 10, 0]), np.array([-1.0, 2, 6, 30, 5])
    assert share_within_reach(load, generation) == pytest.approx((3 + 10) / (2 + 6 + 10))
    assert share_within_reach(load, generation * 0) == 0
