import math
from dataclasses import replace

import numpy as np
import pytest
from pvlib import atmosphere, iam, irradiance, pvsystem, temperature, tracking

from engine.checks import InputError
from engine.pv import (
    Cable,
    PvArray,
    PvLosses,
    PvSystem,
    degradation_factors,
    scale_to_totals,
    simulate_pv,
)
from engine.sun import daylight, typical_monthly_sum
from engine.synthetic_weather import synthesise_weather
from portfolio.reference.climates import savannah_climate

WEATHER = synthesise_weather(savannah_climate())
ARRAY = PvArray(size_kw=10, tilt_deg=25, azimuth_deg=180)


def simulate(*arrays, **settings):
    return simulate_pv(PvSystem(arrays=arrays or (ARRAY,), **settings), WEATHER)


@pytest.mark.parametrize(("tilt", "azimuth"), [(0, 180), (30, 200), (90, 0), (60, 90)])
def test_cached_sky_equals_a_plain_call_of_pvlib(tilt, azimuth):
    light = daylight(WEATHER)
    plain = irradiance.get_total_irradiance(
        tilt,
        azimuth,
        light.zenith_deg,
        light.azimuth_deg,
        light.dni_w_m2,
        light.ghi_w_m2,
        WEATHER.dhi_w_m2[light.hours],
        dni_extra=irradiance.get_extra_radiation(light.hours // 24 + 1),
        airmass=atmosphere.get_relative_airmass(light.zenith_deg),
        albedo=0.2,
        model="perez",
    )
    even_sky = irradiance.isotropic(tilt, WEATHER.dhi_w_m2[light.hours])
    sky = np.where(light.zenith_deg > 87.5, even_sky, plain["poa_sky_diffuse"])
    hourly = light.whole_year(plain["poa_direct"] + sky + plain["poa_ground_diffuse"])
    ours = simulate(replace(ARRAY, tilt_deg=tilt, azimuth_deg=azimuth)).monthly_in_plane_kwh_m2
    np.testing.assert_allclose(ours, typical_monthly_sum(hourly) / 1000, rtol=1e-6)


def angles(array, light):
    if array.tracking == "fixed":
        return array.tilt_deg, array.azimuth_deg
    if array.tracking == "two_axis":
        return light.zenith_deg, light.azimuth_deg
    zenith = np.minimum(light.zenith_deg, 89.99)
    turned = tracking.singleaxis(zenith, light.azimuth_deg, 0, 180, max_angle=45, gcr=0.4)
    return turned["surface_tilt"], turned["surface_azimuth"]


@pytest.mark.parametrize(
    "changes",
    [
        {"tilt_deg": 0},
        {"tilt_deg": 0.003},
        {"tilt_deg": 90, "azimuth_deg": 10},
        {"tilt_deg": 33, "azimuth_deg": 251, "shading_loss_fraction": 0.1},
        {"tilt_deg": 0, "tracking": "single_axis"},
        {"tracking": "two_axis"},
    ],
)
def test_the_kernels_equal_the_chain_of_pvlib(changes):
    array, light = replace(ARRAY, **changes), daylight(WEATHER)
    tilt, azimuth = angles(array, light)
    incidence = irradiance.aoi(tilt, azimuth, light.zenith_deg, light.azimuth_deg)
    facing, slope = np.cos(np.radians(incidence)).clip(0), np.radians(tilt)
    even = irradiance.isotropic(tilt, light.isotropic_w_m2) + light.horizon_w_m2 * np.sin(slope)
    sky, even = (light.circumsolar_w_m2 * facing + even).clip(0), even.clip(0)
    direct = light.dni_w_m2 * facing + sky - even
    ground = irradiance.get_ground_diffuse(tilt, light.ghi_w_m2, 0.3)
    passing, unshaded = iam.martin_ruiz_diffuse(tilt), 1 - array.shading_loss_fraction
    absorbed = direct * iam.martin_ruiz(incidence) + even * passing["sky"]
    absorbed = (absorbed + ground * passing["ground"]) * unshaded
    cell_c = temperature.pvsyst_cell(
        (direct + even + ground) * unshaded, light.air_temperature_c, u_c=20, module_efficiency=0.19
    )
    dc_kw = pvsystem.pvwatts_dc(absorbed, cell_c, 10, -0.0037)
    expected = light.whole_year(np.minimum(dc_kw * 0.9 * 0.96, 10 / 1.5))

    ours = simulate(array, albedo=0.3, dc_ac_ratio=1.5, losses=PvLosses(total_fraction=0.1))
    np.testing.assert_allclose(ours.ac_kw, expected, rtol=1e-8, atol=1e-9)


def test_waterfall_leads_from_nominal_to_metered_energy():
    result = simulate(replace(ARRAY, shading_loss_fraction=0.05))
    assert result.nominal_kwh - sum(step.kwh for step in result.losses) == pytest.approx(
        result.annual_kwh
    )
    assert math.prod(1 - s.fraction for s in result.losses) == pytest.approx(
        result.performance_ratio
    )
    shares = {step.key: step.fraction for step in result.losses}
    assert [shares[key] for key in ("shading", "soiling", "inverter")] == pytest.approx(
        [0.05, 0.03, 0.04]
    )


def test_total_loss_replaces_the_chain():
    keys = [step.key for step in simulate(losses=PvLosses(total_fraction=0.14)).losses]
    assert keys == ["shading", "reflection", "temperature", "system", "inverter", "clipping"]


def test_inverter_clips_at_its_rating():
    result = simulate(losses=PvLosses(total_fraction=0), dc_ac_ratio=2)
    assert result.ac_kw.max() == 5
    assert result.losses[-1].fraction > 0.05


def test_east_and_west_arrays_share_one_inverter():
    east, west = (replace(ARRAY, tilt_deg=45, azimuth_deg=azimuth) for azimuth in (90, 270))
    for ratio, least_gain, most_gain in ((0.5, -1e-9, 1e-9), (2, 0.02, 0.2)):
        apart = sum(simulate(array, dc_ac_ratio=ratio).annual_kwh for array in (east, west))
        assert (
            least_gain < simulate(east, west, dc_ac_ratio=ratio).annual_kwh / apart - 1 < most_gain
        )


def test_cooler_mounting_and_tracking_each_yield_more():
    changes = [
        {"mounting": "integrated"},
        {"mounting": "roof"},
        {"mounting": "free"},
        {"mounting": "free", "tracking": "single_axis"},
        {"mounting": "free", "tracking": "two_axis"},
    ]
    assert all(np.diff([simulate(replace(ARRAY, **change)).annual_kwh for change in changes]) > 0)


def test_cable_losses_match_worked_figures():
    # 50 m of 4 mm2 copper is 0.2155 ohm. Two strings at 500 V carry 10 A each for 10 kW.
    dc = Cable(length_m=50, area_mm2=4, voltage_v=500, circuits=2)
    assert dc.loss_fraction_per_kw * 10 * 10_000 == pytest.approx(2 * 0.2155 * 2 * 10**2)
    # 10 kW at 400 V between lines is 14.434 A a phase.
    ac = Cable(length_m=50, area_mm2=4, voltage_v=400, three_phase=True)
    assert ac.loss_fraction_per_kw * 10 * 10_000 == pytest.approx(3 * 0.2155 * 14.434**2, rel=1e-4)
    shares = {s.key: s.fraction for s in simulate(losses=PvLosses(dc_cable=dc)).losses}
    assert 0.00862 / 3 < shares["dc_cable"] < 0.00862


def test_degradation_compounds_after_the_first_year_loss():
    factors = degradation_factors(
        3, yearly_degradation_fraction=0.01, first_year_loss_fraction=0.03
    )
    assert factors == pytest.approx([0.985, 0.97 * 0.99, 0.97 * 0.99**2])


def test_scaling_meets_annual_monthly_and_daily_totals():
    power = simulate().ac_kw
    assert scale_to_totals(power, [9000]).sum() == pytest.approx(9000)
    assert typical_monthly_sum(scale_to_totals(power, range(12))) == pytest.approx(range(12))
    days = scale_to_totals(power, np.arange(365.0)).reshape(365, 24).sum(axis=1)
    assert days == pytest.approx(range(365))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: replace(ARRAY, size_kw=math.nan), "size in kW"),
        (lambda: replace(ARRAY, azimuth_deg=-20), "south 180"),
        (lambda: replace(ARRAY, mounting="pole"), 'free, roof, integrated, carport, not "pole"'),
        (lambda: PvLosses(total_fraction=14), "enter 0.04"),
        (lambda: PvSystem(arrays=()), "at least one array"),
        (
            lambda: simulate(
                losses=PvLosses(ac_cable=Cable(length_m=90, area_mm2=1, voltage_v=120))
            ),
            "AC cable would lose",
        ),
        (lambda: scale_to_totals(np.ones(8760), [1] * 11), "not 11"),
        (lambda: scale_to_totals(np.zeros(8760), [1] * 12), "month 1 is 1 kWh"),
    ],
)
def test_bad_input_is_refused_by_name(build, message):
    with pytest.raises(InputError, match=message):
        build()
