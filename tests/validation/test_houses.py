"""The house of Mego's study, through the standard pipeline. Run with -s to see the figures."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.billing import flat_tariff
from engine.finance import Financing
from engine.pv import simulate_pv
from engine.subhourly import hidden_export_fraction, share_within_reach
from portfolio.analysis.sensitivity.thresholds import ThresholdOptions, find_thresholds
from portfolio.data.examples import example_records
from portfolio.models import Scenario
from portfolio.screening.appliances import appliance_estimate
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.what_if import WhatIf
from tariffs.models import FinancingOption
from tests.validation import test_load as records
from tools.fit_load_shapes import city_weather

D, K, LOW = "Dobrichovice", "Kolpashevo", "Dobrichovice, low load"
# As printed. "deficit" counts the years with a negative running total; None is all of them. An IRR
# is in percent; None is negative or absent.
TABLES = {
    (D, "discount_rate_fraction"): {
        "values": [0.0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04, 0.045, 0.05],
        "npv25": [668, 136, -349, -793, -1199, -1572, -1914, -2229, -2519, -2786, -3033],
        "npv40": [7243, 5678, 4327, 3158, 2144, 1261, 489, -187, -782, -1307, -1772],
    },
    (D, "inflation_fraction"): {
        "values": [-0.01, -0.005, 0.0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04],
        "npv25": [-553, -740, -941, -1157, -1391, -1642, -1914, -2207, -2524, -2865, -3234],
        "npv40": [3006, 2692, 2343, 1953, 1519, 1033, 489, -120, -803, -1571, -2434],
        "deficit": [20, 20, 21, 22, 23, 24, 24, 25, 28, 32, 37],
        "irr25": [2.4, 2.18, 1.94, 1.67, 1.37, 1.03, 0.64, 0.18, -0.35, -0.99, -1.78],
        "irr40": [4.89, 4.72, 4.52, 4.29, 4.03, 3.72, 3.36, 2.91, 2.35, 1.62, 0.61],
    },
    (D, "price"): {
        "values": [0.13, 0.14, 0.15, 0.155, 0.16, 0.17, 0.18, 0.19, 0.2, 0.21],
        "npv25": [-3919, -3111, -2303, -1899, -1495, -687, 120, 928, 1736, 2544],
        "npv40": [-2354, -1208, -62, 511, 1083, 2229, 3375, 4521, 5667, 6812],
        "deficit": [36, 31, 25, 24, 23, 20, 17, 16, 15, 14],
        "irr25": [-2.49, -1.12, 0.1, 0.66, 1.19, 2.2, 3.14, 4.02, 4.85, 5.65],
        "irr40": [1.1, 2.07, 2.95, 3.37, 3.77, 4.54, 5.27, 5.97, 6.64, 7.29],
    },
    (D, "electricity_growth_fraction"): {
        "values": [-0.01, -0.005, 0.0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04],
        "npv25": [-4883, -4475, -4035, -3562, -3053, -2505, -1914, -1277, -590, 152, 953],
        "npv40": [-5152, -4455, -3677, -2807, -1833, -740, 489, 1874, 3436, 5203, 7202],
        "deficit": [None, None, None, 40, 33, 27, 24, 22, 21, 19, 17],
        "irr25": [-7.26, -5.31, -3.77, -2.48, -1.34, -0.31, 0.64, 1.52, 2.36, 3.16, 3.92],
        "irr40": [-8.28, -3.68, -1.46, 0.09, 1.33, 2.4, 3.36, 4.23, 5.04, 5.81, 6.55],
    },
    (D, "charge"): {
        "values": [0.0, 0.01, 0.02, 0.0272, 0.03, 0.04, 0.05],
        "npv25": [284, -524, -1331, -1913, -2139, -2947, -3755],
        "npv40": [3607, 2461, 1316, 491, 170, -976, -2122],
        "deficit": [17, 19, 22, 24, 25, 29, 35],
        "irr25": [3.32, 2.39, 1.4, 0.64, 0.33, -0.86, -2.19],
        "irr40": [5.41, 4.69, 3.93, 3.36, 3.12, 2.26, 1.3],
    },
    (D, "maintenance_fraction"): {
        "values": [0.0, 0.0025, 0.005, 0.0075, 0.01, 0.0125, 0.015, 0.0175, 0.02],
        "npv25": [-136, -580, -1025, -1469, -1914, -2359, -2803, -3248, -3692],
        "npv40": [3144, 2480, 1817, 1153, 489, -174, -838, -1502, -2166],
        "deficit": [18, 19, 21, 23, 24, 25, 29, 31, 36],
        "irr25": [2.85, 2.33, 1.79, 1.23, 0.64, 0.01, -0.66, -1.37, -2.14],
        "irr40": [5.09, 4.68, 4.26, 3.82, 3.36, 2.87, 2.36, 1.81, 1.22],
    },
    (D, "grant"): {
        "values": [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
        "npv25": [-1914, -1109, -303, 503, 1308, 2114, 2919, 3725, 4530, 5336],
        "npv40": [489, 1295, 2100, 2906, 3712, 4517, 5323, 6128, 6934, 7739],
        "deficit": [24, 22, 19, 16, 14, 12, 9, 6, 4, 2],
        "irr25": [0.64, 1.51, 2.56, 3.82, 5.41, 7.51, 10.51, 15.31, 24.78, 53.07],
        "irr40": [3.36, 4.02, 4.82, 5.81, 7.08, 8.82, 11.4, 15.76, 24.88, 53.07],
    },
    (D, "panels"): {
        "values": [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
        "npv25": [-1914, -1474, -1034, -595, -155, 285, 725, 1165, 1605, 2044],
        "npv40": [489, 968, 1447, 1926, 2405, 2884, 3364, 3843, 4322, 4801],
        "deficit": [24, 23, 22, 20, 18, 17, 16, 15, 14, 13],
        "irr25": [0.64, 1.12, 1.64, 2.19, 2.78, 3.42, 4.11, 4.87, 5.7, 6.64],
        "irr40": [3.36, 3.73, 4.12, 4.55, 5.01, 5.51, 6.06, 6.66, 7.34, 8.11],
    },
    (K, "price"): {
        "values": [0.03, 0.033, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.11],
        "npv25": [-11204, -10915, -10242, -9279, -8317, -7354, -6392, -5430, -4467, -3505],
        "deficit": [None, None, None, None, None, 40, 37, 34, 29, 26],
        "irr25": [None, None, None, None, None, None, None, None, None, None],
        "irr40": [None, None, None, None, None, 0.09, 1.14, 2.05, 2.87, 3.61],
    },
    (K, "electricity_growth_fraction"): {
        "values": [0.0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1],
        "npv25": [
            -12153,
            -11918,
            -11646,
            -11329,
            -10960,
            -10528,
            -10023,
            -9431,
            -8737,
            -7921,
            -6961,
        ],
        "deficit": [None, None, None, None, None, None, None, None, 37, 33, 30],
        "irr25": [None, None, None, None, None, None, None, None, None, None, None],
        "irr40": [None, None, None, None, None, None, None, None, 1.55, 2.94, 4.23],
    },
    (K, "subsidy"): {
        "values": [0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.18],
        "npv25": [-10960, -8872, -6784, -4696, -2608, -520, 1568, 3655, 5743, 7831],
        "deficit": [None, None, 38, 31, 24, 20, 17, 15, 14, 12],
        "irr25": [None, None, None, None, 0.61, 2.56, 4.25, 5.76, 7.15, 8.44],
        "irr40": [None, None, 0.6, 2.57, 4.16, 5.54, 6.79, 7.94, 9.03, 10.08],
    },
}


def house(name, scenario="The study"):
    example = example_records("czech-house")
    chosen = next(each for each in example.all(Scenario) if each.name == scenario)
    cases = Screening(example, chosen.pk, date(2026, 12, 1)).cases()
    return next(case for case in cases if case.building.name == name)


def over(case, years):
    case.project.analysis_years = years
    screening = Screening(case.screening.records, case.scenario.pk, case.screening.as_of)
    return evaluate_case(replace(case, screening=screening)).appraisal


def years_in_deficit(appraisal):
    count = int((np.cumsum(appraisal.ledger.total()) < 0).sum())
    return None if count == 41 else count


def change(case, key, value):
    meter, project = case.meters[0], case.project
    if key == "price":
        meter.tariff.define(flat_tariff(value))
    elif key == "charge":
        meter.generation_charge_per_kwh = value
    elif key == "grant":
        project.financing = FinancingOption(name="Grant")
        project.financing.define(Financing(grant_fraction=value))
    elif key == "panels":
        project.price_changes = [
            {"item": "Panels", "from_date": "2016-01-01", "change_fraction": -value}
        ]
    elif key == "subsidy":
        programme = case.screening.programmes[0]
        project.claims = [programme.definition["key"]] if value else None
        if value:
            programme.definition["per_kwh"] = value * 1.04
            programme.check_together()
    else:
        setattr(project, key, value)


@pytest.mark.parametrize(
    ("name", "scenario", "npv25", "npv40", "deficit"),
    [
        (D, "The study", -1914, 489, 24),
        (LOW, "The study", -251, 182, 23),
        (D, "Grant", 503, 2906, 16),
        (D, "Cheaper panels", -595, 1926, 20),
        # The study leaves Kolpashevo's year 40 undiscounted. These three NPV40 are recomputed.
        (K, "The study", -10960, -10989, None),
        (K, "Generation subsidy", 3655, 12642, 15),
        (K, "Combined", -196, 3958, 20),
    ],
)
def test_example_scenarios_match_the_study(name, scenario, npv25, npv40, deficit):
    case = house(name, scenario)
    whole = evaluate_case(case).appraisal
    short = over(case, 25)
    print(name, scenario, short.metrics.npv, whole.metrics.npv, whole.metrics.irr)
    assert whole.ledger.years == 40
    assert (short.metrics.npv, whole.metrics.npv) == pytest.approx((npv25, npv40), abs=5)
    assert years_in_deficit(whole) == deficit


@pytest.mark.parametrize(("name", "key"), TABLES)
def test_sensitivity_and_scenario_tables_match_the_study(name, key):
    table, case, gaps = TABLES[name, key], house(name), []
    for row, value in enumerate(table["values"]):
        change(case, key, value)
        for years in (25, 40):
            appraisal = over(case, years)
            if printed := table.get(f"npv{years}"):
                gaps.append(abs(appraisal.metrics.npv - printed[row]))
            if printed := table.get(f"irr{years}"):
                irr = appraisal.metrics.irr
                if printed[row] is None:
                    assert irr is None or irr < 0
                else:
                    assert irr * 100 == pytest.approx(printed[row], abs=0.02), (value, years)
        if "deficit" in table:
            assert years_in_deficit(appraisal) == table["deficit"][row], value
    print(name, key, f"largest gap {max(gaps):.1f}")
    assert max(gaps) <= 5


def test_kolpashevo_load_and_yield_match_the_study():
    case = house(K)
    estimate, evaluation = appliance_estimate(case.meters[0], 58.3), evaluate_case(case)
    assert (estimate.rated_kw, estimate.design_kw) == pytest.approx((16.762, 5.735), abs=0.001)
    assert estimate.apparent_kva == pytest.approx(6.399, abs=0.001)
    # The study rounds the design power to a watt first, which moves the year by up to 2 kWh.
    assert evaluation.inputs.site.consumption.load.annual_kwh == pytest.approx(19771, abs=2)
    monthly = evaluation.inputs.site.consumption.load.calendar.monthly_sum(
        evaluation.design.generation_kwh
    )
    printed = [218, 535, 972, 874, 1244, 1255, 1290, 1088, 714, 425, 201, 156]  # For 10 kW.
    assert monthly * 10 / case.project.size_kw == pytest.approx(printed, abs=0.6)


def test_hourly_self_consumption_is_below_the_studys_average_day_figure():
    case = house(K)
    meter = case.meters[0]
    meter.load_method, meter.self_consumption_fraction = "best_available", None

    def share(swings):
        case.scenario.correct_subhourly = swings
        operation = evaluate_case(case).design.operation
        return operation.self_consumed_kwh[0] / operation.generation_kwh[0]

    listed = share(False), share(True)
    print("NPV25", over(case, 25).metrics.npv)
    seasons = np.array([1, 1, 0.8, 0.8, 0.8, 0.7, 0.7, 0.7, 0.9, 0.9, 0.9, 1])
    weighted = evaluate_case(case).inputs.site.consumption.load.monthly_kwh * seasons
    meter.monthly_kwh = (weighted * 19771 / weighted.sum()).tolist()
    as_study = share(False), share(True)
    print("by the list", listed, "with the study's seasonal factors", as_study)
    assert as_study[1] < as_study[0] < min(0.892, listed[0])

    # The study has no clear and dull days. Averaging ours away closes all of the gap.
    evaluation = evaluate_case(case)
    load, kwh = evaluation.inputs.site.consumption.load, evaluation.design.generation_kwh
    cell = load.calendar.month * 24 + load.calendar.hour
    mean_kwh = (np.bincount(cell, kwh) / np.bincount(cell))[cell]
    level = np.minimum(mean_kwh, load.kwh).sum() / kwh.sum()
    print("on each month's mean day", level)
    assert level > 0.892


def interpolated_zero(name, key):
    """Return the threshold by linear interpolation, since these tables are straight lines."""
    values, npvs = TABLES[name, key]["values"], TABLES[name, key]["npv25"]
    return np.interp(0, [npvs[0], npvs[-1]], [values[0], values[-1]])


def test_thresholds_agree_with_the_printed_tables():
    question = ThresholdOptions(years=25, discounted=False, subsidy_growth_fraction=0.04)
    czech, siberian = (
        {each.key: each for each in find_thresholds(WhatIf.of(house(name)), question).thresholds}
        for name in (D, K)
    )
    for each in (*czech.values(), *siberian.values()):
        print(each.key, each.now, each.for_zero_npv, each.for_payback)
    panels, subsidy = czech["largest_item_price"], siberian["generation_subsidy"]
    for ours, name, key in (
        (czech["grant"].for_zero_npv, D, "grant"),
        (czech["electricity_price"].for_zero_npv, D, "price"),
        (1 - panels.for_zero_npv / panels.now, D, "panels"),
        (subsidy.for_zero_npv, K, "subsidy"),
    ):
        assert ours == pytest.approx(interpolated_zero(name, key), rel=0.003)  # 5 of 1,914 EUR.
    # The printed 15 counts years 0 to 14 in deficit, so it is a payback within 15 years.
    assert 0.12 < subsidy.for_payback <= 0.14
    assert 0.3 < czech["grant"].for_payback <= 0.4
    assert siberian["grant"].for_zero_npv is None  # It loses more than its whole price.


def test_example_uses_no_us_default():
    for name in (D, K, LOW):
        notes = evaluate_case(house(name)).notes
        text = repr(notes.assumptions) + repr(notes.warnings)
        assert not [word for word in ("$", "USD", "NREL", "NIST", "U.S.", "eGRID") if word in text]
        stated = {each.key: each.value for each in notes.assumptions}
        place = ("RU", "Asia/Tomsk") if name == K else ("CZ", "Europe/Prague")
        assert (stated["country"], stated["time_zone"]) == place


@pytest.mark.parametrize(
    ("read", "is_house"),
    [
        (records.texas_house, True),
        (records.san_diego_house, True),
        (records.small_building, False),
        (records.modelled_office, False),
    ],
)
def test_subhourly_correction_matches_15_minute_data(read, is_house, shared_data):
    load = read(shared_data).dropna()
    load = load[load.groupby(load.index.floor("h")).transform("size") == 4]
    hour = np.asarray((load.index.day_of_year - 1) * 24 + load.index.hour)
    power = simulate_pv(records.SYSTEM, city_weather(shared_data, "Houston")).ac_kw[hour]
    for ratio in (0.05, 0.1, 0.2, 0.4, 0.7, 1, 2, 4):
        quarters = load.to_numpy(), power * (ratio * load.sum() / power.sum())
        hours = [np.reshape(each, (-1, 4)).sum(1) for each in quarters]
        revealed = 1 - np.minimum(*quarters).sum() / np.minimum(*hours).sum()
        hourly, quarterly = (
            1
            - hidden_export_fraction(ratio, step_minutes=step, house=is_house)
            * share_within_reach(*series, house=is_house)
            for step, series in ((60, hours), (15, quarters))
        )
        print(read.__name__, ratio, f"revealed {revealed:.1%}, ours {1 - hourly / quarterly:.1%}")
        assert 1 - hourly / quarterly == pytest.approx(revealed, abs=0.025)
