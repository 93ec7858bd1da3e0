"""The portfolios whose results are pinned: a seeded city, and one project of each design."""

import numpy as np

TARIFFS = {
    "hours-use": {"catalogue": "georgia-power-plm-18"},
    "time-of-use": {"catalogue": "georgia-power-tou-gsd-10"},
    "flat": {"price_per_kwh": 0.16},
}
CLIMATE = {
    "latitude": 32.05,
    "longitude": -81.1,
    "elevation_m": 14,
    "utc_offset_hours": -5,
    "wind_speed_m_s": 3,
    "ghi_kwh_m2": [80, 93, 141, 182, 199, 180, 194, 172, 129, 128, 95, 79],
    "air_temperature_c": [9, 11, 17, 19, 23, 26, 27, 26, 25, 19, 16, 10],
}
USE_TYPES = ("library", "primary_school", "warehouse", "medium_office", "water_plant")
CITY_BUILDINGS = 10


def city():
    """Yield (building, meter, project). Every other building leaves its size to be estimated."""
    random = np.random.default_rng(13)
    for number in range(CITY_BUILDINGS):
        annual_kwh = round(float(random.lognormal(12.8, 0.6)))
        building = {"name": f"Building {number + 1}", "use_type": USE_TYPES[number % 5]}
        building |= ({}, {"floor_area_m2": annual_kwh // 150}, {"roof_area_m2": 1500})[number % 3]
        meter = {"annual_kwh": annual_kwh}
        meter |= ({}, {"annual_cost": annual_kwh // 8}, {}, {"peak_kw": annual_kwh // 3000})[
            number % 4
        ]
        project = {
            "size_kw": round(annual_kwh / 1400 * random.uniform(0.1, 0.7), 1),
            "tilt_deg": round(random.uniform(5, 35)),
            "azimuth_deg": round(random.uniform(120, 240)),
        }
        yield building, meter, project if number % 2 else None


_CONTRACT = {"contract_years": 15, "contract_escalation_fraction": 0.02}
FINANCING = {
    "loan": {"loan_fraction": 0.8, "loan_rate_fraction": 0.06, "loan_years": 12},
    "bond": {
        "bond_fraction": 1,
        "bond_rate_fraction": 0.04,
        "bond_years": 20,
        "bond_tax_exempt": True,
    },
    "ppa": {"ownership": "ppa", "ppa_price_per_kwh": 0.09, **_CONTRACT}
    | {"after_contract": "buy", "buyout_fraction": 0.3},
    "lease": {"ownership": "lease", "lease_per_kw_year": 110, **_CONTRACT},
}
EXPORT_RULES = {
    "net metering": {"kind": "net_metering", "price_per_kwh": 0.03, "true_up_month": 3},
    "feed-in": {"kind": "sell_all", "price_per_kwh": 0.15, "term_years": 12}
    | {"market_price_per_kwh": 0.04},
    "capped": {"kind": "net_billing", "price_per_kwh": 0.05, "max_size_kw": 40},
}
_PLANT = {"size_kw": 100, "capital_cost": 250_000, "analysis_years": 20}
_CURVE = [(3, 0), (6, 20), (9, 70), (12, 100), (25, 100)]
_CABLE = {"length_m": 40, "area_mm2": 70, "conductor": "copper", "voltage_v": 600}
_LAMPS = {"kind": "lighting", "lighting_lamp_count": 10, "lighting_lamp_w": 30}
_LAMPS |= {
    "lighting_modules": [{"name": "M", "power_w": 200, "price": 150}],
    "lighting_batteries": [
        {"name": "B", "voltage_v": 12, "capacity_ah": 200, "price": 400, "life_years": 8}
        | {
            "chemistry": "lead_acid",
            "depth_of_discharge_fraction": 0.5,
            "efficiency_fraction": 0.85,
        }
    ],
}

# By name: (building, meter, project). "financing" and "export_rule" name an entry above.
DESIGNS = {
    "quoted, with a loan and tax": (
        {"owner_type": "business"},
        {},
        {"size_kw": 80, "capital_cost": 150_000, "inverter_cost": 9000, "residual_value": 5000}
        | {"financing": "loan", "income_tax_fraction": 0.27, "depreciation": "macrs_5"}
        | {"property_tax_fraction": 0.01, "assessed_fraction": 0.4},
    ),
    "itemised, on a bond": (
        {},
        {},
        {"size_kw": 60, "financing": "bond", "maintenance_fraction": 0.01}
        | {"cost_items": [{"label": "Modules", "per_kw": 900}, {"label": "Rest", "amount": 5e4}]}
        | {"price_changes": [{"item": "Rest", "from_date": "2020-01-01", "change_fraction": -0.1}]}
        | {"one_off_costs": [{"label": "Roof", "year": 12, "cost": 8000}]},
    ),
    "two arrays with cables": (
        {"roof_area_m2": 900},
        {},
        {"size_kw": 30, "more_arrays": [{"size_kw": 20, "tilt_deg": 30, "azimuth_deg": 250}]}
        | {"dc_cable": _CABLE, "cost_items": [{"label": "All", "amount": 90_000}]},
    ),
    "stated yield, under a PPA": (
        {},
        {},
        {"size_kw": 70, "stated_annual_kwh": 95_000, "financing": "ppa"},
    ),
    "given irradiation, leased": (
        {},
        {"generation_charge_per_kwh": 0.01, "export_tax_fraction": 0.1},
        {"size_kw": 150, "in_plane_kwh_m2_day": [5] * 12, "performance_ratio_fraction": 0.8}
        | {"financing": "lease", "export_rule": "net metering"},
    ),
    "tracker on a feed-in tariff": (
        {},
        {},
        {"size_kw": 90, "tracking": "single_axis", "system_loss_fraction": 0.14}
        | {"export_rule": "feed-in", "linear_ageing": True, "first_year_loss_fraction": 0.03}
        | {"escalate_first_year": True, "inverter_cost_per_kw": 120},
    ),
    "estimated under a size cap": ({"floor_area_m2": 4000}, {}, {"export_rule": "capped"}),
    "stated share": (
        {"use_type": "small_office"},
        {"load_method": "stated_share", "self_consumption_fraction": 0.6}
        | {"self_consumption_gain_fraction": 0.002},
        {"size_kw": 40, "cost_per_kw": 1700},
    ),
    "with a battery": (
        {},
        {},
        {"size_kw": 120, "battery": {"power_kw": 30, "capacity_kwh": 60, "cost": 40_000}}
        | {"analysis_years": 12},
    ),
    "wind behind the meter": (
        {},
        {},
        _PLANT
        | {"kind": "wind", "hub_height_m": 40, "wind_mean_m_s": 6, "wind_height_m": 10}
        | {"power_curve": [{"speed_m_s": v, "power_kw": kw} for v, kw in _CURVE]}
        | {"plant_loss_fraction": 0.1, "running_cost_per_kw_year": 40},
    ),
    "hydro for the grid": (
        {},
        {},
        _PLANT
        | {"kind": "hydro", "grid_only": True, "export_rule": "feed-in", "head_m": 10}
        | {"hydro_efficiency_fraction": 0.8, "flows_m3_s": [2, 2, 1, 1, 0.5, 0.5] * 2}
        | {"running_costs": [{"label": "Staff", "per_year": 9000, "growth_fraction": 0.03}]},
    ),
    "fuelled generator": (
        {},
        {},
        _PLANT
        | {"kind": "other", "stated_annual_kwh": 200_000, "maintenance_fraction": 0.02}
        | {"fuel_cost_per_kwh": 0.04, "fuel_kg_per_kwh": 0.2},
    ),
    "lighting retrofit on a shared meter": (
        {},
        {},
        _LAMPS
        | {"lighting_replaces": "sodium", "lighting_renewal_cost": 40}
        | {"lighting_lamps_cost": 2000, "lighting_hours": 7},
    ),
    "lighting with no other load": (
        {},
        {"annual_kwh": None},
        _LAMPS | {"lighting_cable_m": 200, "lighting_cable_cost_per_m": 20},
    ),
}
