"""Each input that moves a result is listed with its origin, and one that moves nothing says so."""

import random
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.db import models

from engine import billing
from engine.checks import InputError
from portfolio.models import Meter, Project, Scenario
from portfolio.reference.appliances import starting_list
from portfolio.screening import provenance
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.results import screen_case
from records.shapes import to_json_data
from tests.portfolio.designs import (
    DESIGNS,
    EXAMPLES,
    FLAT,
    HOURS_USE,
    TODAY,
    case_of,
    example_cases,
)

RIDERS = replace(
    FLAT,
    riders=(
        billing.Rider(name="Levy", basis="per_kwh", rate=0.02, waived_if_tax_exempt=True),
        billing.Rider(name="City", basis="per_kwh", rate=0.01, inside_city_limits=True),
        billing.Rider(name="Primary", basis="per_kwh", rate=0.01, voltage_level="primary"),
    ),
)
NOT_INPUTS = {"id", "version", "updated_at", "inputs_changed_at", "name", "kind", "currency"}
JSON_VALUES = {
    "inflation_by_year": [0.1],
    "electricity_growth_by_year": [0.1],
    "export_growth_by_year": [0.1],
    "wacc": {"equity_fraction": 0.5, "equity_cost_fraction": 0.1}
    | {"debt_rate_fraction": 0.05, "tax_fraction": 0.2},
    "cost_by_size": [{"size_kw": 10, "cost_per_kw": 2500}],
    "monthly_kwh": [30_000] * 12,
    "cost_items": [{"label": "Everything", "amount": 77_000}],
    "running_costs": [{"label": "Rent", "per_year": 500}],
    "one_off_costs": [{"label": "Survey", "year": 0, "cost": 900}],
    "more_arrays": [{"size_kw": 5, "tilt_deg": 10, "azimuth_deg": 90}],
    "ac_cable": {"length_m": 30, "area_mm2": 95, "voltage_v": 400},
    "in_plane_kwh_m2_day": [4] * 12,
    "lighting_monthly_kwh_per_kw": [100] * 12,
    "lighting_controllers": [{"name": "C", "current_a": 60, "price": 90}],
}


def another_value(field, now, seeded):
    """A value that the field accepts and does not have, or None if none is made for its type."""
    if isinstance(field, models.BooleanField):
        return not now if now is not None else seeded.choice([True, False])
    if field.choices:
        return seeded.choice([key for key, _ in field.choices if key != now])
    if isinstance(field, models.DateField):
        return date(2028, 3, 1)
    if hasattr(field, "high"):
        value = now * 0.8 if now else field.low + min(field.high - field.low, 200) * 0.3
        value = max(value, field.low)
        return round(value) if isinstance(field, models.IntegerField) else value
    return JSON_VALUES.get(field.name) or {"region": "WA", "country": "CA"}.get(field.name)


def outcome(case):
    """The figures, and the stored fields that are listed. A new screening shares nothing."""
    screening = Screening(case.screening.records, case.scenario.pk, TODAY)
    evaluation = evaluate_case(next(screening.cases()))
    metrics = evaluation.appraisal.metrics
    assert {each.origin for each in evaluation.notes.assumptions} <= {
        "measured",
        "entered",
        "assumed",
    }
    return np.array([metrics.npv, metrics.avoided_co2_t]), evaluation.notes.columns()


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_each_input_that_moves_a_result_is_listed(name):
    seeded = random.Random(name)
    case = case_of(*DESIGNS[name], tariff=seeded.choice([RIDERS, HOURS_USE]))
    case.scenario.analysis_years = 5  # Enough to tell, and quicker.
    before, _ = outcome(case)
    moved, unlisted = 0, []
    for record in (case.project, case.meters[0], case.building, case.scenario, case.portfolio):
        for field in record._meta.fields:
            now = getattr(record, field.attname)
            value = None if field.name in NOT_INPUTS else another_value(field, now, seeded)
            if value is None or field.is_relation or not field.editable:
                continue
            setattr(record, field.name, value)
            try:
                if isinstance(record, Project | Meter | Scenario):
                    record.check_together()
                after, listed = outcome(case)
            except (InputError, ValidationError):
                continue
            finally:
                setattr(record, field.name, now)
            if not np.allclose(after, before, rtol=1e-12):
                moved += 1
                unlisted += [field.name] * (field.name not in listed)
    assert moved > 15
    assert unlisted == []


def test_riders_list_the_account_facts_that_they_depend_on():
    def origins(tariff):
        notes = evaluate_case(case_of(meter={"tax_exempt": False}, tariff=tariff)).notes
        facts = ("tax_exempt", "inside_city_limits", "voltage_level")
        return {each.key: each.origin for each in notes.assumptions if each.key in facts}

    assert origins(FLAT) == {}
    assert origins(RIDERS) == {
        "tax_exempt": "entered",
        "inside_city_limits": "assumed",
        "voltage_level": "assumed",
    }


def test_the_federal_credit_is_among_the_assumptions():
    result = screen_case(case_of(project={"size_kw": 50, "capital_cost": 100_000}))
    listed = {each["key"]: each for each in result.detail["assumptions"]}
    credit = listed["incentive:us-48e-elective-pay"]
    assert credit["value"] == "$30,000"
    assert "30% of 100,000" in credit["note"]


def no_effect(case):
    return [text for text in screen_case(case, with_detail=False).warnings if "no effect" in text]


@pytest.mark.parametrize(
    ("design", "fields", "named"),
    [
        (
            "wind behind the meter",
            {"system_loss_fraction": 0.1, "inverter_cost": 5000},
            '"one total system loss", "new inverter, in all" have',
        ),
        ("wholly estimated", {"lighting_lamp_w": 30}, '"power of a lamp" has'),
        ("wholly estimated", {"tracking": "two_axis", "tilt_deg": 30}, '"tilt" has'),
        ("tracker on a feed-in tariff", {"soiling_loss_fraction": 0.1}, '"soiling loss" has'),
        ("lighting with no other load", {"dc_ac_ratio": 1.3}, '"DC to AC ratio" has'),
    ],
)
def test_an_input_without_effect_is_accepted_and_named(design, fields, named):
    building, meter, project = DESIGNS[design]
    assert no_effect(case_of(building, meter, project)) == []
    case = case_of(building, meter, project | fields)
    case.project.check_together()
    (warning,) = no_effect(case)
    assert named in warning


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_input_of_an_example_has_an_effect(name):
    assert [text for case in example_cases(name) for text in no_effect(case)] == []


def test_lamps_share_a_meter_however_its_load_is_known():
    *_, lamps = DESIGNS["lighting with no other load"]
    appliances = [to_json_data(each) for each in starting_list().appliances]
    listed = evaluate_case(case_of({}, {"annual_kwh": None, "appliances": appliances}, lamps))
    kwh = listed.inputs.spec.grid.host.other_load.annual_kwh
    typed = evaluate_case(case_of({}, {"annual_kwh": kwh}, lamps))
    alone = evaluate_case(case_of({}, {"annual_kwh": None}, lamps))
    assert listed.appraisal.metrics.npv == pytest.approx(typed.appraisal.metrics.npv)
    assert alone.appraisal.metrics.first_year_saving == pytest.approx(
        typed.appraisal.metrics.first_year_saving + 12 * FLAT.fixed_per_month
    )


def test_buildings_share_what_their_scenario_gives_them():
    first, second = (evaluate_case(case).inputs for case in example_cases("facade-lighting")[2:4])
    assert first.finance is second.finance
    assert first.emissions is second.emissions


def test_inputs_are_worded_only_when_they_are_stored(monkeypatch):
    def refuse(*_):
        raise AssertionError("An input was put into words.")

    monkeypatch.setattr(provenance, "_assumption", refuse)
    monkeypatch.setattr(provenance, "_field", refuse)
    assert "size_kw" in screen_case(case_of(), with_detail=False).assumed
    with pytest.raises(AssertionError, match="into words"):
        screen_case(case_of())
