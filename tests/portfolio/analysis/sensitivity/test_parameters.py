from datetime import date

import pytest

from portfolio.analysis.sensitivity.catalogue import inputs_of, with_values
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.data.examples import example_names, example_records
from portfolio.screening.case import Screening


def first_of_each_kind(name):
    records = example_records(name)
    screening = Screening(records, records.portfolio.default_scenario.pk, date(2026, 12, 20))
    return list({case.project.kind: case for case in reversed(list(screening.cases()))}.values())


def assert_no_input_moves_the_result(case):
    trial = Trial.of(case)
    npv = trial.screened.appraisal.metrics.npv
    tried = {
        key: with_values(trial, {key: each.value}).npv() for key, each in inputs_of(trial).items()
    }
    assert tried == pytest.approx(dict.fromkeys(tried, npv), rel=1e-6, abs=0.01)


@pytest.mark.parametrize("name", example_names())
def test_an_input_tried_at_its_own_value_changes_nothing(name):
    for case in first_of_each_kind(name):
        assert_no_input_moves_the_result(case)


def test_nor_does_it_count_a_battery_twice():
    (case,) = first_of_each_kind("savannah")
    case.project.battery = {"power_kw": 10, "capacity_kwh": 20, "cost": 15_000}
    assert_no_input_moves_the_result(case)
