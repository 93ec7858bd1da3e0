"""The choice against which data is valued, and which data could change it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.checks import Floats
from engine.uncertainty.draws import Draws, Spreads, even_scores
from engine.uncertainty.summary import band, budget_hurdle, value_of_knowing
from portfolio.analysis.sensitivity.what_if import WhatIf
from portfolio.analysis.uncertainty.surrogate import SurrogateModel
from portfolio.models import Result, Run
from portfolio.models.confidence import Collectable, ConfidenceStudy, DataNeed
from portfolio.models.plans import Plan

VALUES_TRIED = 50
# What each input is called, and what to go and get.
ERRANDS: dict[Collectable, tuple[str, str]] = {
    "cost": ("Price", "Ask an installer for a quote, and enter it on the project."),
    "output": ("Yield", "Have the site surveyed for shade, and enter the yield study."),
    "load_shape": ("Use through the day", "Ask the utility for a year of interval readings."),
    "billing_demand": ("Billing demand", "Copy the billed kW from the last twelve bills."),
}


@dataclass(frozen=True, kw_only=True)
class Decision:
    """`candidates` are the ids of the results, one a building, that are free to be built or not.

    `planned` are those in the plan, if it is of the same run.
    """

    plan: Plan | None
    budget: float | None
    hurdle: float
    candidates: frozenset[int]
    planned: frozenset[int]


def _latest_plan(run: Run) -> Plan | None:
    return Plan.objects.filter(
        portfolio_id=run.portfolio_id, run__currency=run.currency, outcome_data__isnull=False
    ).first()


def plan_changed_since(study: ConfidenceStudy) -> bool:
    """Whether a new study would value data against another plan than this finished one did."""
    assert study.outcome
    assert study.finished_at
    plan = _latest_plan(study.run)
    if plan is None:
        return study.outcome.plan_id is not None
    return plan.pk != study.outcome.plan_id or plan.updated_at > study.finished_at


def find_decision(run: Run) -> Decision:
    """Take the budget and the fixed sites of the latest solved plan; else build what pays."""
    plan = _latest_plan(run)
    budget = plan.limits.total_budget if plan else None
    required = set(plan.must_build or ()) if plan else set()
    excluded = set(plan.excluded or ()) if plan else set()
    ceiling = plan.max_payback_years if plan else None
    planned = frozenset(
        each.result_id
        for each in (plan.outcome.projects if plan and plan.outcome else ())
        if plan and plan.run_id == run.pk
    )

    options: dict[int, dict[int, tuple[float, float]]] = defaultdict(dict)
    columns = ("pk", "building_id", "npv", "capital_cost", "discounted_payback_years")
    too_slow = set()
    for pk, building_id, npv, price, payback in run.results.filter(error="").values_list(*columns):
        options[building_id][pk] = (npv or 0.0, price or 0.0)
        if ceiling is not None and (payback is None or payback > ceiling):
            too_slow.add(pk)

    def choice(building_id: int, hurdle: float) -> int:
        own = options[building_id]
        return max(own, key=lambda pk: (pk in planned, own[pk][0] - hurdle * own[pk][1]))

    free = options.keys() - required - excluded
    hurdle = 0.0
    if budget is not None:
        committed = sum(options[each][choice(each, 0)][1] for each in required & options.keys())
        allowed = [[o for pk, o in options[each].items() if pk not in too_slow] for each in free]
        hurdle = budget_hurdle([each for each in allowed if each], budget - committed)
    return Decision(
        plan=plan,
        budget=budget,
        hurdle=hurdle,
        candidates=frozenset({choice(each, hurdle) for each in free} - too_slow),
        planned=planned,
    )


def learnable(what_if: WhatIf, spreads: Spreads) -> dict[Collectable, Floats]:
    """Equally likely values of each input that is assumed and could be found out."""
    entered = set(what_if.screened.notes.keys("entered"))
    generates = what_if.screened.design.generation_kwh.any()
    simulated = generates and entered.isdisjoint({"stated_annual_kwh", "yield_source"})
    widths: dict[Collectable, float] = {
        "cost": spreads.site_cost_fraction * (not what_if.inputs.is_quoted),
        "output": spreads.yield_fraction * simulated,
        "load_shape": spreads.load_shape_fraction,
        "billing_demand": spreads.billing_demand_fraction,
    }
    scores = even_scores(VALUES_TRIED)
    return {name: np.exp(width * scores) for name, width in widths.items() if width}


def data_needs(
    result: Result,
    surrogate: SurrogateModel,
    values: dict[Collectable, Floats],
    *,
    expected_npv: float,
    expected_gain: float,
    hurdle: float,
) -> Iterator[DataNeed]:
    """The expected values are means over all draws; a gain is net of `hurdle` times the price."""
    for name, factors in values.items():
        draws = Draws.of(**{name: factors})
        npv = surrogate.cumulative(draws)[:, -1]
        gains = npv - hurdle * (result.capital_cost or 0.0) * draws.cost
        insight = value_of_knowing(expected_gain, gains)
        if insight.change_chance_fraction:
            low, _, high = band(npv - npv.mean() + expected_npv).tolist()
            yield DataNeed(
                building_id=result.building_id,
                project_id=result.project_id,
                building=result.building,
                project=result.project,
                input=name,
                label=ERRANDS[name][0],
                action=ERRANDS[name][1],
                clears_hurdle=expected_gain > 0,
                change_chance_fraction=insight.change_chance_fraction,
                value=insight.value,
                npv_p10=low,
                npv_p90=high,
            )
