"""The LCOE of the three plants of Durakovic (2021), and wind yield against SAM."""

from datetime import date

import numpy as np
import pytest
from PySAM import Windpower

from engine import wind
from portfolio.analysis.compare import energy_costs
from portfolio.data.examples import example_records
from portfolio.screening.case import Screening
from portfolio.screening.results import screen_case

HYDRO, WIND, SOLAR = "Hydro plant", "Wind farm", "Solar plant"
# BAM/MWh from the study's stated inputs, calculated independently of Sunrank.
LCOE = {HYDRO: 124.80, WIND: 98.55, SOLAR: 115.90}
UCOE = {HYDRO: 76.92, WIND: 70.34, SOLAR: 76.68}
DCCOE = {HYDRO: 63.95, WIND: 61.40, SOLAR: 72.84}
BY_RATE = {
    HYDRO: (76.92, 103.60, 113.88, 124.80, 160.78, 186.91),
    WIND: (70.34, 86.39, 92.33, 98.55, 118.73, 133.32),
    SOLAR: (76.68, 99.05, 107.29, 115.90, 143.74, 163.78),
}
PRINTED_PER_KW = {HYDRO: 7309, WIND: 2543, SOLAR: 1595}


def screened(scenario_id):
    screening = Screening(example_records("bosnia-plants"), scenario_id, date(2026, 1, 1))
    results = [screen_case(case) for case in screening.cases()]
    assert not [each.error for each in results if each.error]
    return results


@pytest.mark.parametrize("scenario_id", [1, 2])
def test_lcoes_and_their_order_match_on_both_conventions(scenario_id):
    results = screened(scenario_id)
    assert {r.building: r.lcoe_per_kwh * 1000 for r in results} == pytest.approx(LCOE, rel=0.003)
    placed = energy_costs.place(results)
    assert [each.figures.building for each in placed] == [WIND, SOLAR, HYDRO]
    assert [each.places["investment_per_kw"] for each in placed] == [2, 1, 3]
    assert [set(each.places_by_rate) for each in placed] == [{1}, {2}, {3}]


def test_figures_match_to_the_cent_on_the_studys_convention():
    found = {e.figures.building: e.figures for e in energy_costs.place(screened(2))}
    for name, each in found.items():
        cost = each.cost
        ours = [cost.lcoe_per_kwh, cost.ucoe_per_kwh, cost.dccoe_per_kwh]
        ours += [at.lcoe_per_kwh for at in each.by_rate]
        expected = [LCOE[name], UCOE[name], DCCOE[name], *BY_RATE[name]]
        assert np.array(ours) * 1000 == pytest.approx(expected, abs=0.005)
        assert each.investment_per_kw == pytest.approx(PRINTED_PER_KW[name], abs=0.5)
    hydro = found[HYDRO].cost
    assert hydro.parts[1].present_cost == pytest.approx(23_121_686.05, abs=0.01)
    assert hydro.discounted_kwh == pytest.approx(899_749_560, abs=5)
    # Only the wind farm is in a band that has a feed-in tariff.
    assert found[WIND].cost.value_per_kwh == pytest.approx(0.14766)
    assert (hydro.value_per_kwh, found[SOLAR].cost.value_per_kwh) == (None, None)


def test_nothing_in_the_example_falls_back_on_a_benchmark():
    for result in screened(1):
        assumed = [each for each in result.detail["assumptions"] if each["origin"] == "assumed"]
        assert not {"weather", "discount_rate_fraction", "inverter_cost"} & set(result.assumed)
        assert not [each for each in assumed if "NREL" in each["note"] or "$" in each["value"]]
        assert not {"bills", "worth", "paid"} & set(result.detail)


SPEEDS = np.arange(0, 25.01, 0.25)
POWERS = np.clip((SPEEDS**3 - 27) / (12**3 - 27), 0, 1) * 3000
CURVE = [wind.CurvePoint(speed_m_s=s, power_kw=p) for s, p in zip(SPEEDS, POWERS, strict=True)]


def sam_turbine():
    model = Windpower.default("WindPowerNone")
    model.Losses.assign({name: 0 for name in model.Losses.export() if name.endswith("_loss")})
    model.Farm.assign(
        {"system_capacity": 3000, "wind_farm_xCoordinates": [0], "wind_farm_yCoordinates": [0]}
    )
    model.Turbine.wind_turbine_powercurve_windspeeds = [*SPEEDS, 25.01, 40]
    model.Turbine.wind_turbine_powercurve_powerout = [*POWERS, 0, 0]
    model.Turbine.wind_turbine_hub_ht, model.Turbine.wind_resource_shear = 80, 0.14
    return model


def at_hub(speed_m_s):
    return speed_m_s * wind.shear_factor(from_height_m=50, to_height_m=80, exponent=0.14)


@pytest.mark.parametrize(("mean_m_s", "shape"), [(5.5, 2.0), (7.25, 2.0), (8.0, 2.6)])
def test_weibull_yield_matches_sam(mean_m_s, shape):
    model = sam_turbine()
    model.Resource.assign(
        {
            "wind_resource_model_choice": 1,
            "weibull_wind_speed": mean_m_s,
            "weibull_k_factor": shape,
            "weibull_reference_height": 50,
        }
    )
    model.execute()
    ours = wind.turbine_kw(CURVE, at_hub(wind.weibull_speeds_m_s(mean_m_s, shape))).sum()
    assert ours == pytest.approx(model.Outputs.annual_energy, rel=0.001)


def test_hourly_yield_in_thin_air_matches_sam():
    speed_m_s = np.random.default_rng(1).weibull(2, 8760) * 7
    celsius, atmospheres = 10.0, 0.88
    model = sam_turbine()
    model.Resource.wind_resource_model_choice = 0
    model.Resource.wind_resource_data = {
        "heights": [50] * 4,
        "fields": [1, 2, 3, 4],
        "data": [[celsius, atmospheres, speed, 0] for speed in speed_m_s],
    }
    model.execute()
    air_kg_m3 = atmospheres * 101_325 / (287.058 * (celsius + 273.15))
    ours = wind.turbine_kw(CURVE, at_hub(speed_m_s), air_kg_m3).sum()
    assert ours == pytest.approx(model.Outputs.annual_energy, rel=0.001)
