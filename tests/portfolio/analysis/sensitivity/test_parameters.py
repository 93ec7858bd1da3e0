"""Setting an input to its own value changes nothing, whatever the project and the scenario."""

import random

import numpy as np
import pytest

from portfolio.analysis.sensitivity.parameters import parameters_of, with_values
from portfolio.data.examples import example_records
from portfolio.screening.case import Screening
from portfolio.screening.what_if import WhatIf
from tests.portfolio.designs import (
    DESIGNS,
    EXAMPLES,
    FLAT,
    HOURS_USE,
    TODAY,
    case_of,
    example_cases,
)

SCENARIOS = (
    {},
    {"reprice_projects": True, "cost_per_kw": 1000},
    {"reprice_projects": True, "inverter_cost_per_kw": 90, "maintenance_fraction": 0.015},
    {"cost_by_size": [{"size_kw": 10, "cost_per_kw": 2500}, {"size_kw": 500, "cost_per_kw": 1400}]},
    {"electricity_growth_by_year": [0.05, 0.04], "linear_ageing": True, "claims": ["made-up"]},
    {"income_tax_fraction": 0.2, "escalate_first_year": True, "credit_demand": True},
)


def assert_own_values_change_nothing(case, seed):
    """Each input alone, then a random half of them together."""
    what_if = WhatIf.of(case)
    own = {key: each.value for key, each in parameters_of(what_if).items()}
    half = random.Random(seed).sample(sorted(own), len(own) // 2)
    ledger = what_if.screened.appraisal.ledger
    for keys in (*([key] for key in own), half):
        changed = with_values(what_if, {key: own[key] for key in keys}).run().appraisal.ledger
        for part in ("total", "energy_kwh", "avoided_co2_t"):
            found, expected = (
                each.total() if part == "total" else getattr(each, part)
                for each in (changed, ledger)
            )
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-6, err_msg=str(keys))


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_examples_inputs_at_their_own_values_change_nothing(name):
    for number, case in enumerate(example_cases(name)):
        assert_own_values_change_nothing(case, number)


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_a_designs_inputs_at_their_own_values_change_nothing(name):
    seeded = random.Random(name)
    for tariff in (FLAT, HOURS_USE):
        case = case_of(*DESIGNS[name], tariff=tariff, scenario=seeded.choice(SCENARIOS))
        assert_own_values_change_nothing(case, seeded.random())


def test_a_scenarios_price_holds_when_the_inverters_price_is_set():
    records = example_records("prokuplje")
    scenario = records.portfolio.default_scenario
    scenario.reprice_projects, scenario.cost_per_kw = True, 1000
    what_if = WhatIf.of(next(Screening(records, scenario.pk, TODAY).cases()))
    costs = with_values(what_if, {"inverter_cost": 4000}).run().design.costs
    assert (costs.capital_cost, costs.replacements[0].cost) == (50 * 1000, 4000)


def test_a_yield_set_together_with_a_size_is_the_yield():
    what_if = WhatIf.of(case_of(project={"size_kw": 50}))
    kwh = parameters_of(what_if)["annual_kwh"].value
    design = with_values(what_if, {"size_kw": 100, "annual_kwh": kwh}).run().design
    assert (design.size_kw, design.operation.generation_kwh[0]) == (100, pytest.approx(kwh))
