"""Kiza (2012) through the ordinary pipeline. docs/validation/lighting.md lists the figures."""

from copy import copy
from dataclasses import replace
from datetime import date

import pytest

from engine.checks import InputError
from engine.lighting.roll_out import sector_potentials
from portfolio.analysis.lighting import comparison
from portfolio.data.examples import example_records
from portfolio.reference.lighting import STUDY_OUTLOOKS, STUDY_SECTORS
from portfolio.screening.case import Screening
from portfolio.screening.order import rank
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.results import screen_case
from portfolio.screening.what_if import WhatIf

BANJA_LUKA, TREBINJE = 0, 1
# By days of autonomy, hours and tariff growth: the NPV in Banja Luka and in Trebinje.
SENSITIVITY = {
    (1, 8, 0.07): (464.53, 1364.76),
    (1, 8, 0.08): (1166.16, 1944.91),
    (1, 6, 0.07): (758.95, 1335.84),
    (1, 6, 0.08): (1222.04, 1711.24),
    (1, 4, 0.07): (1081.12, 1479.1),
    (1, 4, 0.08): (1389.84, 1735.05),
    (2, 8, 0.07): (-1213.84, -313.6),
    (2, 8, 0.08): (-512.2, 266.55),
    (2, 6, 0.07): (-490.0, 86.89),
    (2, 6, 0.08): (-26.92, 462.28),
    (2, 4, 0.07): (241.94, 639.92),
    (2, 4, 0.08): (550.66, 895.87),
}
BANK_COST_A_DAY = {8: 880, 6: 655, 4: 440}
OTHER_FACADE_YIELDS = (
    [30.7, 44.1, 76.2, 99.6, 124, 128, 143, 122, 92.2, 60.4, 33.9, 24.7],
    [41.6, 55.3, 91.1, 117, 143, 148, 160, 142, 109, 75.8, 46, 34.8],
)
PRINTED_UPKEEP = {"metal_halide": 252, "mercury": 334.8}


@pytest.fixture(scope="module")
def cases():
    return list(Screening(example_records("facade-lighting"), 1, date(2026, 1, 1)).cases())


def changed(case, **fields):
    project = copy(case.project)
    for name, value in fields.items():
        setattr(project, name, value)
    return replace(case, project=project)


def as_printed(case, days, hours, growth, old_lamps="", **fields):
    """The study's variant: sized by our rule, with its hand-rounded battery price and upkeep."""
    if old_lamps:
        fields |= {
            "lighting_replaces": old_lamps,
            "lighting_cable_m": 50,
            "lighting_grid_upkeep_per_year": PRINTED_UPKEEP[old_lamps],
        }
    return changed(
        case,
        lighting_valuation="production",
        lighting_autonomy_days=days,
        lighting_hours=hours,
        lighting_whole_metres=hours == 8,
        lighting_bank_cost=days * BANK_COST_A_DAY[hours],
        electricity_growth_fraction=growth,
        **fields,
    )


def npv(case):
    return evaluate_case(case).appraisal.metrics.npv


def summary(case):
    return evaluate_case(case).design.detail["lighting"]


@pytest.mark.parametrize(
    ("site", "w_per_m", "ah", "modules", "produced_kwh"),
    [(BANJA_LUKA, 37.1, 1543, 50, 4715), (TREBINJE, 24.1, 975, 34, 3899)],
)
def test_worst_month_sizing(cases, site, w_per_m, ah, modules, produced_kwh):
    found = summary(cases[site])
    assert found["rule"]["array_w_per_m"] == pytest.approx(w_per_m, abs=0.05)
    assert found["rule"]["bank_ah"] == pytest.approx(ah, abs=0.5)
    assert (found["rule"]["month"], found["parts"]["modules"]) == (12, modules)
    assert found["produced_kwh"] == pytest.approx(produced_kwh, abs=0.5)


def test_the_example_ranks_banja_luka_under_each_valuation(cases):
    served, _, load, production = results = [screen_case(case) for case in cases]
    assert len(rank(results)) == 4
    assert production.npv == pytest.approx(-5341.74, abs=0.02)
    assert load.npv == pytest.approx(-9737.61, abs=0.02)
    assert served.npv < load.npv
    assert served.annual_kwh == pytest.approx(served.detail["lighting"]["served_kwh"])
    assert served.avoided_co2_t == production.avoided_co2_t
    assert "overstates" in production.warnings[0]
    notes = " ".join(str(each.detail["assumptions"]) for each in results)
    assert "$" not in notes
    assert "NREL" not in notes


def test_npv_matches_to_the_cent_at_the_published_prices(cases):
    printed = changed(cases[BANJA_LUKA], capital_cost=10001, lighting_bank_cost=3597)
    assert npv(changed(printed, lighting_valuation="load")) == pytest.approx(-9737.61, abs=0.005)


def test_trebinje_with_and_without_the_double_counted_battery(cases):
    case = changed(cases[TREBINJE], lighting_valuation="production")
    assert npv(changed(case, lighting_bank_cost=3098)) == pytest.approx(-3382.55, abs=0.5)
    assert npv(case) == pytest.approx(-428.60, abs=0.02)


def test_sensitivity_tables(cases):
    for cell, printed in SENSITIVITY.items():
        found = [npv(as_printed(case, *cell)) for case in cases[:2]]
        assert found == pytest.approx(printed, abs=1), (
            cell
        )  # The study rounds each price to a euro.


@pytest.mark.parametrize(
    ("old_lamps", "printed"),
    [("metal_halide", (1154.26, 1731.14)), ("mercury", (6801.23, 6504.24))],
)
def test_retrofits(cases, old_lamps, printed):
    found = [npv(as_printed(case, 2, 6, 0.07, old_lamps)) for case in cases[:2]]
    assert found == pytest.approx(printed, abs=1)


@pytest.mark.parametrize(
    ("old_lamps", "printed"),
    [
        ("", (-23.86, 1147.19)),
        ("metal_halide", (1620.39, 2791.44)),
        ("mercury", (10178.93, 10277.41)),
    ],
)
def test_shaded_facades_that_do_not_face_south(cases, old_lamps, printed):
    for case, yields, modules, value in zip(
        cases[:2], OTHER_FACADE_YIELDS, (61, 44), printed, strict=True
    ):
        facade = {"lighting_monthly_kwh_per_kw": yields, "shading_loss_fraction": 0.1}
        other = as_printed(case, 1, 6, 0.07, old_lamps, **facade)
        assert summary(other)["parts"]["modules"] == modules
        assert npv(other) == pytest.approx(value, abs=1)


@pytest.mark.parametrize(
    ("old_lamps", "upkeep", "multiple"),
    [("metal_halide", 78.75, 1), ("sodium", 78.75, 1), ("mercury", 46.5, 2)],
)
def test_retrofit_credits_old_lamp_energy_and_replacements(cases, old_lamps, upkeep, multiple):
    retrofit = changed(
        cases[2],
        lighting_hours=6,
        lighting_replaces=old_lamps,
        lighting_grid_upkeep_per_year=None,
    )
    ledger = evaluate_case(retrofit).appraisal.ledger
    assert ledger.line("upkeep_avoided").values[1] == pytest.approx(upkeep)
    assert ledger.line("bill_saving").values[1] == pytest.approx(1095 * multiple * 0.0647)


def test_least_cost_battery_bank_differs_from_the_studys(cases):
    parts = summary(changed(cases[BANJA_LUKA], lighting_battery=""))["parts"]
    assert (parts["battery"], parts["strings"]) == ("12-CS-11PS", 4)
    assert parts["bank_price"] == pytest.approx(3098.48)


def test_a_north_facade_needs_more_modules_than_an_east_or_a_south_one(cases):
    wall = changed(cases[0], lighting_monthly_kwh_per_kw=None, tilt_deg=90)
    needed = [summary(changed(wall, azimuth_deg=a))["rule"]["array_w"] for a in (180, 90, 0)]
    assert needed[0] * 1.5 < needed[1] < needed[2]


def test_break_even_values_give_parity_with_the_grid(cases):
    found = comparison.break_evens(cases[2])
    assert found.cable_m == pytest.approx((500 + 9737.61) / 5, abs=0.01)
    worth_of_a_kwh_a_year = sum(1.06 ** (year - 1) / 1.05**year for year in range(1, 21))
    price = 0.0647 + 9737.61 / (1460 * worth_of_a_kwh_a_year)
    assert found.price_per_kwh == pytest.approx(price, abs=1e-5)
    assert comparison.break_evens(changed(cases[2], lighting_cable_m=3000)).price_per_kwh == 0


def test_what_if_scales_irradiation_without_resizing_the_kit(cases):
    trial = WhatIf.of(cases[3]).with_output(0.8)
    found = trial.run().design.detail["lighting"]
    assert found["produced_kwh"] == pytest.approx(0.8 * 4714.95)
    assert found["parts"]["modules"] == 50
    served = WhatIf.of(cases[0])
    assert served.with_output(0.8).npv() < served.npv() < served.with_output(1.2).npv() < -9737.6


def test_euro_prices_are_refused_in_another_currency():
    records = example_records("facade-lighting")
    records.portfolio.currency = "GBP"
    with pytest.raises(InputError, match="priced in EUR"):
        evaluate_case(next(Screening(records, 1, date(2026, 1, 1)).cases()))


def test_national_potential():
    sectors = sector_potentials(STUDY_SECTORS, 10_347)
    assert [each.lighting_gwh for each in sectors] == pytest.approx([908, 304, 534, 107], abs=0.5)
    # The study computes its totals from rounded sector figures.
    assert sum(each.eligible_low_gwh for each in sectors) == pytest.approx(5.462, abs=0.005)
    assert sum(each.eligible_high_gwh for each in sectors) == pytest.approx(187.17, abs=0.15)


def test_national_scenarios_match_the_twelve_published_values():
    printed = {
        "A, lower": [3.12, 336, 513],
        "A, higher": [187.2, 758.1, 675],
        "B, lower": [3.36, 294, 324],
        "B, higher": [168, 558.6, 405],
    }
    for name, gwh in printed.items():
        assert [each.gwh for each in STUDY_OUTLOOKS if each.scenario == name] == pytest.approx(gwh)
