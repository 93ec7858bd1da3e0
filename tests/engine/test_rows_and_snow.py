"""Row shading against pvlib's geometry, and snow against pvlib and cases worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pvlib import shading, snow

from engine.checks import InputError
from engine.pv import PvArray, PvSystem, simulate_pv
from engine.pv_system import row_cover_fraction
from engine.sizing_rules import array_capacity_kw
from engine.snow import has_snow, snow_loss_fraction
from engine.sun import daylight
from engine.synthetic_weather import synthesise_weather
from portfolio.reference.climates import savannah_climate

WARM = synthesise_weather(savannah_climate())
ROWS = PvArray(size_kw=1, tilt_deg=20, azimuth_deg=180, layout="rows")


def constant(value):
    return np.full(8760, float(value))


def simulate(*arrays, weather=WARM):
    return simulate_pv(PvSystem(arrays=arrays, albedo=0), weather)


def test_rows_lose_the_beam_that_pvlib_finds_shaded():
    beam_only = replace(WARM, dhi_w_m2=constant(0))
    array = replace(ROWS, tilt_deg=35, azimuth_deg=200, ground_cover_fraction=0.8)
    light = daylight(beam_only)
    shaded = shading.shaded_fraction1d(
        light.zenith_deg, light.azimuth_deg, 110, 35, collector_width=1, pitch=1 / 0.8
    )
    tilt, azimuth = np.radians([35, 200])
    normal = np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)
    beam = light.dni_w_m2 * (light.direction @ normal).clip(0)
    step = simulate(array, weather=beam_only).losses[0]
    assert step.key == "rows"
    assert step.fraction == pytest.approx(0.9 * (beam @ shaded) / beam.sum(), rel=0.001)


def test_east_west_racks_are_two_faces_that_barely_shade_each_other():
    racks = simulate(replace(ROWS, tilt_deg=10, layout="east_west"))
    faces = simulate(*(PvArray(size_kw=0.5, tilt_deg=10, azimuth_deg=each) for each in (90, 270)))
    assert racks.nominal_kwh == pytest.approx(faces.nominal_kwh)
    assert 0.98 * faces.annual_kwh < racks.annual_kwh < faces.annual_kwh


def test_rows_start_to_shade_each_other_under_a_sun_35_degrees_high():
    for tilt in np.radians([10, 20, 45]):
        pitch = np.cos(tilt) + np.sin(tilt) / np.tan(np.radians(35))
        assert row_cover_fraction(np.degrees(tilt)) == pytest.approx(1 / pitch, abs=0.001)
    assert row_cover_fraction(0) == 0.9


@pytest.mark.parametrize(
    ("fields", "kw"),
    [({}, 133), ({"ground_cover_fraction": 0.5}, 95), ({"layout": "east_west"}, 171)],
)
def test_capacity_follows_the_ground_cover(fields, kw):
    assert array_capacity_kw(1000, replace(ROWS, **fields)) == pytest.approx(kw)  # 190 W/m2.


@pytest.mark.parametrize(
    "fields", [{"tracking": "single_axis"}, {"layout": "flush", "ground_cover_fraction": 0.5}]
)
def test_a_layout_that_contradicts_itself_is_refused(fields):
    with pytest.raises(InputError, match="layout"):
        replace(ROWS, **fields)


def test_snow_slides_as_in_pvlib():
    depth = np.repeat(np.random.default_rng(1).choice([0.0, 3, 8], 365), 24)
    year = replace(WARM, snow_depth_cm=depth, air_temperature_c=WARM.air_temperature_c - 22)
    index = pd.date_range("2022-01-01", periods=8760, freq="h")
    fall, light, air, lying = (
        pd.Series(values, index)
        for values in (np.diff(depth, prepend=0), year.ghi_w_m2, year.air_temperature_c, depth)
    )
    expected = snow.dc_loss_nrel(snow.coverage_nrel(fall, light, air, 25, lying), 2)
    assert snow_loss_fraction(year, year.ghi_w_m2, constant(25)).tolist() == expected.tolist()


def test_light_snowfall_adds_up_and_melts_off_level_modules():
    fall, air = constant(0), constant(-5)
    fall[:4], air[100:] = 0.5, 5
    year = replace(WARM, snowfall_cm=fall, air_temperature_c=air)
    # 1 cm has fallen in hour 1. At 5 cm a day, 2 cm are below 1 cm in the fifth warm hour.
    assert np.flatnonzero(snow_loss_fraction(year, constant(0), constant(0))).tolist() == [
        *range(1, 104)
    ]


def test_snow_from_temperature_falls_with_tilt_and_is_none_in_a_warm_climate():
    cold = replace(WARM, air_temperature_c=constant(-3))
    for tilt, lost in ((0, 0.5), (45, 0.25), (90, 0)):
        assert snow_loss_fraction(cold, constant(0), constant(tilt)) == pytest.approx(lost)
    assert not has_snow(WARM)
