"""Plants through the pipeline, against worked calculations."""

from copy import copy
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.checks import InputError
from engine.uncertainty.draws import Spreads, draw
from portfolio.analysis.compare.energy_costs import energy_cost
from portfolio.analysis.sensitivity.parameters import parameters_of
from portfolio.data import delete, snapshot
from portfolio.data.examples import example_records
from portfolio.models import Meter, Project
from portfolio.models.weather import weather_to_arrays
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.results import screen_case
from portfolio.screening.spreads import spreads_for
from portfolio.screening.surrogate import SurrogateModel, appraise_draw
from portfolio.screening.what_if import WhatIf
from tariffs.builtin import export_rule_record
from tariffs.catalogue import export_rules
from tariffs.models import FinancingOption

CURVE = [{"speed_m_s": s, "power_kw": p} for s, p in ((3, 0), (13, 100), (25, 100))]
TURBINE = {"power_curve": CURVE, "hub_height_m": 40, "plant_loss_fraction": 0.1}
RIVER = {"head_m": 10, "hydro_efficiency_fraction": 0.8}


@pytest.fixture(scope="module")
def plant():
    """A plant at Savannah's first building, under a scenario full of PV's prices and ageing."""
    case = next(Screening(example_records("savannah"), 1, date(2026, 1, 1)).cases())
    cash = case.screening.records.tables[FinancingOption][2]
    usual = {"size_kw": 100, "capital_cost": 1e5, "analysis_years": 2, "grid_only": True}

    def build(kind="other", **fields):
        fields = usual | {"financing": cash} | fields
        return replace(case, project=Project(building=case.building, kind=kind, **fields))

    return build


def annual_kwh(case):
    return evaluate_case(case).design.operation.generation_kwh[0]


def test_nothing_of_pv_leaks_into_a_plant(plant):
    found = evaluate_case(plant(stated_annual_kwh=3e5, analysis_years=30, grid_only=False))
    assert found.design.operation.generation_kwh == pytest.approx(3e5)
    assert not {"running", "replacement"} & {e.category for e in found.appraisal.ledger.lines}
    assert "correct_subhourly" not in {each.key for each in found.notes.assumptions}
    with pytest.raises(InputError, match="no price"):
        evaluate_case(plant(stated_annual_kwh=3e5, capital_cost=None))
    with pytest.raises(InputError, match="no yield"):
        evaluate_case(plant("wind"))


def test_hydro_from_monthly_flows_spills_and_stops(plant):
    # 9.81 x 10 m x 0.8 = 78.48 kW for each m3/s above the 0.5 left in the river. January spills
    # at 100 kW, February runs at 78.48 kW, and the other months stay below the least load.
    flows = {"flows_m3_s": [5, 1.5] + [0.7] * 10, "residual_flow_m3_s": 0.5}
    case = plant("hydro", **RIVER, **flows, least_load_fraction=0.2)
    assert annual_kwh(case) == pytest.approx(744 * 100 + 672 * 78.48)


def test_hydro_from_a_duration_curve(plant):
    # Power falls in a line from 156.96 kW to 0, and is capped at 100: 100 - 100² / (2 x 156.96).
    curve = [{"time_fraction": 0, "flow_m3_s": 2}, {"time_fraction": 1, "flow_m3_s": 0}]
    mean_kw = 100 - 100**2 / (2 * 156.96)
    assert annual_kwh(plant("hydro", **RIVER, flow_duration=curve)) == pytest.approx(8760 * mean_kw)


def test_wind_from_the_weather_needs_real_hours_and_follows_shear(plant):
    case = plant("wind", **TURBINE, shear_exponent=0.5, size_kw=200)
    with pytest.raises(InputError, match="no hourly wind"):
        evaluate_case(case)
    gusts = np.tile([1.0, 4.0, 10.0, 13.0], 2190)
    weather = replace(case.weather_year.synthesise(), wind_speed_m_s=gusts)
    case.weather_year.monthly_means = None
    case.weather_year.hours_digest = case.screening.records.add_series(weather_to_arrays(weather))
    # The wind doubles from 10 m to 40 m: still, 50 kW, 100 kW, cut out. Two turbines, less 10%.
    assert evaluate_case(case).design.generation_kwh.sum() == pytest.approx(2190 * 150 * 2 * 0.9)


def test_behind_a_meter_the_hours_decide_what_is_used(plant):
    gusty = plant("wind", **TURBINE, wind_mean_m_s=6, grid_only=False)
    even = plant(stated_annual_kwh=annual_kwh(gusty), grid_only=False)
    gusty, even = screen_case(gusty), screen_case(even)
    assert gusty.self_consumption_fraction < even.self_consumption_fraction
    assert any("spread evenly" in each for each in even.warnings)
    assert "solar" not in gusty.detail["worth"]["explanation"]


def test_an_uploaded_hourly_yield_is_scaled_to_the_size(plant, monkeypatch):
    case = plant("wind", yield_digest="a" * 64, yield_source="A mast")
    arrays = {"hourly_kw": np.tile([0.0, 50.0], 4380), "size_kw": np.array(50.0)}
    monkeypatch.setattr(type(case.screening.records), "arrays", lambda self, digest: arrays)
    assert evaluate_case(case).design.generation_kwh[:4].tolist() == [0, 100, 0, 100]


def test_lcoe_in_its_parts_real_and_nominal_with_fuel_and_a_wacc(plant):
    wacc = {"equity_fraction": 0.4, "equity_cost_fraction": 0.16, "debt_rate_fraction": 0.08}
    case = plant(
        stated_annual_kwh=1e5,
        wacc=wacc | {"tax_fraction": 0.25},  # 0.4 x 16% + 0.6 x 8% x 0.75 = 10%
        inflation_fraction=0.1,
        fuel_cost_per_kwh=0.11,
        fuel_kg_per_kwh=0.2,
        running_costs=[{"label": "Staff", "per_year": 1210, "growth_fraction": 0, "from_year": 2}],
    )
    result = screen_case(case)
    cost, discounted_kwh = energy_cost(result).cost, 1e5 / 1.1 + 1e5 / 1.21
    parts = {part.key: part.present_cost for part in cost.parts}
    assert parts == pytest.approx({"investment": 1e5, "running": 1000, "fuel": 20_000})
    assert cost.lcoe_per_kwh == pytest.approx(121_000 / discounted_kwh)
    assert cost.lcoe_per_kwh == pytest.approx(result.lcoe_per_kwh)
    assert cost.real_lcoe_per_kwh == pytest.approx(121_000 / 2e5)  # The real rate is zero.
    assert cost.ucoe_per_kwh == pytest.approx((1e5 + 1210 + 11_000 + 12_100) / 2e5)
    clean = screen_case(plant(stated_annual_kwh=1e5))
    assert clean.avoided_co2_t - result.avoided_co2_t == pytest.approx(40)
    assert not any("twice" in each for each in result.warnings)

    project, loan = copy(case.project), FinancingOption(name="Loan", pk=99)
    loan.definition = {"loan_fraction": 1, "loan_rate_fraction": 0.1, "loan_years": 1}
    project.financing = loan
    financed = screen_case(replace(case, project=project))
    assert any("counted twice" in each for each in financed.warnings)
    assert energy_cost(financed).cost.tcoe_per_kwh == pytest.approx(cost.ucoe_per_kwh + 1e4 / 2e5)


@pytest.mark.parametrize(
    ("kind", "size_kw", "price"),
    [("hydro", 23, 0.29036), ("hydro", 23.1, 0.18192), ("hydro", 1.9, None), ("pv", 1001, None)],
)
def test_feed_in_by_band_and_no_tariff_outside_them(plant, kind, size_kw, price):
    rule = export_rule_record(export_rules()[f"fbih-2018-{kind}"])
    case = plant(
        size_kw=size_kw, stated_annual_kwh=1000, export_rule=rule, export_growth_fraction=0
    )
    result = screen_case(case)
    assert energy_cost(result).cost.value_per_kwh == (price and pytest.approx(price))
    noted = next(each for each in result.detail["assumptions"] if each["key"] == "export_rule")
    assert (noted["value"] == "No tariff") == (price is None)


def test_trials_offer_what_the_plant_has_and_draws_move_its_running_costs(plant):
    staff = [{"label": "Staff", "per_year": 1e4}]
    trial = WhatIf.of(plant("wind", **TURBINE, wind_mean_m_s=7, running_costs=staff))
    known = parameters_of(trial)
    assert {"wind_mean_m_s", "running_costs"} <= set(known)
    assert not {"tilt_deg", "use_kwh", "electricity_growth_fraction", "head_m"} & set(known)
    for each in known.values():
        assert trial.with_parameter(each, each.value).npv() == pytest.approx(trial.npv()), each.key
    draws = draw(spreads_for(trial.inputs, Spreads()), count=100, seed=1, site=1)
    full = appraise_draw(trial, draws.only(3))
    assert full.ledger.line("named_cost_1").values[1] == pytest.approx(-1e4 * draws.running_cost[3])
    assert SurrogateModel(trial, draws).cumulative(draws)[3, -1] == pytest.approx(full.metrics.npv)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"stated_annual_kwh": 9e5}, "stated_annual_kwh"),
        ({"stated_monthly_kwh": [1] * 11}, "stated_monthly_kwh"),
        ({"power_curve": CURVE}, "hub_height_m"),
        (TURBINE | {"power_curve": CURVE[::-1]}, "power_curve"),
        ({"head_m": 3}, "head_m"),
        ({"running_costs": [{"label": "A", "from_year": 3, "to_year": 2}]}, "running_costs"),
    ],
)
def test_bad_inputs_are_refused_by_name(api, savannah, fields, field):
    body = {"portfolio": savannah.pk, "kind": "wind", "size_kw": 100} | fields
    response = api.post("/api/v1/projects/", body, format="json")
    assert (response.status_code, list(response.json())) == (400, [field])


def test_named_running_costs_count_for_solar_pv_too(plant):
    lease = [{"label": "Lease", "per_year": 1031, "growth_fraction": 0, "to_year": 1}]
    plain, leased = (screen_case(plant("pv", running_costs=each)) for each in (None, lease))
    assert plain.npv - leased.npv == pytest.approx(1000)  # The scenario discounts at 3.1%.


def test_a_plant_takes_its_site_with_it_unless_the_site_holds_more(user):
    city = snapshot.store(example_records("bosnia-plants"), admin=user)
    alone, twinned, metered = city.project_set.all()
    Project.objects.create(portfolio=city, building=twinned.building)
    Meter.objects.create(portfolio=city, building=metered.building)
    going = [delete.also_deleted(each) for each in (alone, twinned, metered)]
    assert going == [["1 building"], [], []]
    for each in (alone, twinned, metered):
        delete.delete(each)
    assert set(city.building_set.all()) == {twinned.building, metered.building}
    assert city.project_set.get().kind == "pv"
