"""A screening's default losses, rows and snow, and what replaces each."""

from dataclasses import replace

import numpy as np
import pytest
from django.urls import reverse
from pvlib.pvsystem import pvwatts_losses

from engine.pv import PvArray, PvSystem, simulate_pv
from engine.synthetic_weather import synthesise_weather
from portfolio.models.series import pack, unpack
from portfolio.models.weather import weather_from_arrays, weather_to_arrays
from portfolio.readers.options import ReadOptions
from portfolio.readers.weather import read_weather_file
from portfolio.reference.climates import savannah_climate
from tests.portfolio.screening.pv_yield import screened, screened_kwh

WARM = synthesise_weather(savannah_climate())
COLD = replace(WARM, air_temperature_c=WARM.air_temperature_c - 15)
SNOWY = replace(COLD, snow_depth_cm=np.where(np.arange(8760) < 1000, 10.0, 0))
PHYSICS = {"rows", "reflection", "temperature", "inverter", "clipping"}


def steps(weather=WARM, **fields):
    losses = screened(weather, **fields).design.detail["pv"]["losses"]
    return {each["key"]: each["fraction"] for each in losses if abs(each["kwh"]) > 1e-6}


def origins(weather=WARM, **fields):
    return {each.key: each.origin for each in screened(weather, **fields).notes.assumptions}


def test_default_items_add_up_to_those_of_pvwatts():
    left = np.prod([1 - lost for key, lost in steps().items() if key not in PHYSICS])
    assert 100 * (1 - left) == pytest.approx(pvwatts_losses(), abs=0.01)


@pytest.mark.parametrize("item", ["shading", "soiling", "connections", "availability", "snow"])
def test_an_entered_loss_replaces_its_item(item):
    name = f"{item}_loss_fraction"
    assert steps(SNOWY, **{name: 0.07})[item] == pytest.approx(0.07)
    assert item not in steps(SNOWY, **{name: 0})


def test_a_total_replaces_every_item_but_recorded_snow():
    assert steps(COLD, system_loss_fraction=0.14).keys() - PHYSICS == {"system"}
    assert steps(SNOWY, system_loss_fraction=0.14).keys() - PHYSICS == {"system", "snow"}


@pytest.mark.parametrize(
    "fields", [{"module_type": "cdte"}, {"scenario": {"first_year_loss_fraction": 0.02}}]
)
def test_a_first_year_loss_replaces_light_induced_degradation(fields):
    assert "light_induced" not in steps(**fields)


def test_snow_is_marked_by_its_evidence():
    assert (origins(SNOWY)["snow"], origins(COLD)["snow"]) == ("measured", "assumed")
    assert steps(COLD)["snow"] > 0
    assert "snow" not in steps().keys() | origins().keys()


def test_an_entered_tilt_has_no_rows_unless_they_are_entered():
    assert "rows" not in steps(tilt_deg=20)
    assert origins(tilt_deg=20)["row_layout"] == "assumed"
    assert steps(tilt_deg=20, row_layout="rows") == steps()
    assert steps(tilt_deg=20, ground_cover_fraction=0.5)["rows"] < steps()["rows"]


def test_the_form_and_the_api_take_a_layout(savannah, web, api):
    project = savannah.project_set.first()
    page = reverse("projects-edit", args=[savannah.pk, project.pk])
    assert 'name="row_layout"' in web.get(page).text
    entered = {"row_layout": "east_west", "ground_cover_fraction": 80, "snow_loss_fraction": 5}
    assert web.post(page, {"name": "PV", "size_kw": 4} | entered).status_code == 302
    stored = api.get(f"/api/v1/projects/{project.pk}/").json()
    assert [stored[name] for name in entered] == ["east_west", 0.8, 0.05]


def test_minimal_losses_are_the_engines_own():
    system = PvSystem(arrays=(PvArray(size_kw=100, tilt_deg=20, azimuth_deg=180),))
    found = screened_kwh(SNOWY, scenario={"minimal_pv_losses": True})
    assert found == pytest.approx(simulate_pv(system, SNOWY).annual_kwh)


def test_a_stated_yield_takes_no_further_loss():
    assert screened_kwh(SNOWY, stated_annual_kwh=140_000) == pytest.approx(140_000)


def test_stored_weather_keeps_its_snow_or_its_lack_of_it():
    kept, without = (
        weather_from_arrays(unpack(pack(weather_to_arrays(each))[1])) for each in (SNOWY, WARM)
    )
    assert kept.snow_depth_cm.tolist() == SNOWY.snow_depth_cm.tolist()
    assert without.snow_depth_cm is without.snowfall_cm is None


def read_with(header, cells):
    lines = [f"Latitude,{WARM.latitude}", f"Longitude,{WARM.longitude}", "Time zone,-5"]
    lines.append(f"time,GHI,Temperature,{header}")
    times = np.datetime64("2022-01-01T00:00") + np.arange(8760) * np.timedelta64(1, "h")
    lines += [f"{t},{g:.0f},3,{c}" for t, g, c in zip(times, WARM.ghi_w_m2, cells, strict=True)]
    return read_weather_file("\n".join(lines).encode(), "site.csv", ReadOptions())


@pytest.mark.parametrize(
    ("header", "field", "cm"),
    [
        ("Snow Depth", "snow_depth_cm", 0.5),
        ("snow_depth (m)", "snow_depth_cm", 50),
        ("Snowfall (mm)", "snowfall_cm", 0.05),
    ],
)
def test_a_snow_column_is_read_in_its_unit(header, field, cm):
    assert getattr(read_with(header, [0.5] * 8760).weather, field) == pytest.approx(cm)


def test_a_daily_depth_holds_all_day_and_a_patchy_one_is_ignored():
    daily = read_with("Snow", ([4] + [-999] * 23) * 365)
    assert daily.weather.snow_depth_cm == pytest.approx(4)
    patchy = read_with("Snow", [4] * 2400 + [-999] * 6360)
    assert patchy.weather.snow_depth_cm is None
    assert "The snow depth is missing on 265 days, so that column is ignored." in patchy.warnings
