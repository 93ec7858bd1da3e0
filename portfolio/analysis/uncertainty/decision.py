"""The choice against which data is valued, and which data could change it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.checks import Floats
from engine.uncertainty.draws import Draws, Spreads, even_scores
from engine.uncertainty.summary import band, budget_hurdle, value_of_knowing
from portfolio.models import Result, Run
from portfolio.models.confidence import Collectable, ConfidenceStudy, DataNeed
from portfolio.models.plans import Plan
from portfolio.screening.surrogate import SurrogateModel
from portfolio.screening.what_if import WhatIf

VALUES_TRIED = 50
# What each input is called, and what to go and get.
ACTIONS: dict[Collectable, tuple[str, str]] = {
    "cost": ("Price", "Ask an installer for a quote, and enter it on the project."),
    "output": ("Yield", "Have the site surveyed for shade, and enter the yield study."),
    "load_shape": ("Use through the day", "Ask the utility for a year of interval readings."),
    "billing_demand": ("Billing demand", "Copy the billed kW from the last twelve bills."),
}


@dataclass(frozen=True, kw_only=True)
class Decision:
    """`candidates` are the ids of the results that are free to be built or not, one for each set
    of alternatives. `planned` holds those in the plan, if it is of the same run, each with the NPV
    that it loses there to other projects on its meter.
    """

    plan: Plan | None
    budget: float | None
    hurdle: float
    candidates: frozenset[int]
    planned: dict[int, float]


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


def find_decision(run: Run, sets: Sequence[Sequence[Result]]) -> Decision:
    """Take the budget and the fixed sites of the latest solved plan; else build what pays.

    `sets` are the run's sets of alternatives.
    """
    plan = _latest_plan(run)
    budget = plan.limits.total_budget if plan else None
    required = set(plan.must_build or ()) if plan else set()
    excluded = set(plan.excluded or ()) if plan else set()
    ceiling = plan.max_payback_years if plan else None
    planned = {
        each.result_id: each.overlap_npv
        for each in (plan.outcome.projects if plan and plan.outcome else ())
        if plan and plan.run_id == run.pk
    }

    def is_allowed(result: Result) -> bool:
        years = result.payback_years
        return ceiling is None or (years is not None and years <= ceiling)

    def figures(result: Result) -> tuple[float, float]:
        return result.npv or 0.0, result.budget_cost or 0.0

    def choice(results: Iterable[Result], hurdle: float) -> Result:
        return max(results, key=lambda r: (r.pk in planned, figures(r)[0] - hurdle * figures(r)[1]))

    # A building that must be built commits its best project, and leaves its others free.
    screened = [result for members in sets for result in members]
    built = {result.building_id for result in screened} & required
    committed = {choice((r for r in screened if r.building_id == pk), 0) for pk in built}
    free = [
        members
        for members in sets
        if members[0].building_id not in excluded and committed.isdisjoint(members)
    ]
    hurdle = 0.0
    if budget is not None:
        allowed = ([figures(each) for each in members if is_allowed(each)] for members in free)
        spent = sum(figures(each)[1] for each in committed)
        hurdle = budget_hurdle([each for each in allowed if each], budget - spent)
    choices = (choice(members, hurdle) for members in free)
    return Decision(
        plan=plan,
        budget=budget,
        hurdle=hurdle,
        candidates=frozenset(each.pk for each in choices if is_allowed(each)),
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
        gains = npv - hurdle * (result.budget_cost or 0.0) * draws.cost
        insight = value_of_knowing(expected_gain, gains)
        if insight.change_chance_fraction:
            low, _, high = band(npv - npv.mean() + expected_npv).tolist()
            yield DataNeed(
                building_id=result.building_id,
                project_id=result.project_id,
                building=result.building,
                project=result.project,
                input=name,
                label=ACTIONS[name][0],
                action=ACTIONS[name][1],
                clears_hurdle=expected_gain > 0,
                change_chance_fraction=insight.change_chance_fraction,
                value=insight.value,
                npv_p10=low,
                npv_p90=high,
            )
