"""A plan's answer in sentences."""

import math
from collections.abc import Sequence

from django.utils.text import get_text_list

from portfolio.common import formatting
from portfolio.models.plan_outcome import PlannedProject, PlanOutcome
from portfolio.models.plans import Plan, PlanGoal


def _projects(count: int) -> str:
    return f"{count:,} project{'' if count == 1 else 's'}"


def plan_verdict(plan: Plan, outcome: PlanOutcome) -> str:
    totals, currency = outcome.totals, plan.run.currency
    budget = formatting.money(totals.budget or 0, currency)
    if not totals.projects:
        gain = "adds value" if plan.goal == PlanGoal.NPV else "avoids CO₂"
        return (
            f"Build nothing: no project that {gain} fits a budget of {budget} and the limits set."
        )
    cost, npv = (formatting.money(amount, currency) for amount in (totals.budget_cost, totals.npv))
    years = f" over {len(outcome.years)} years" if len(outcome.years) > 1 else ""
    build = f"{_projects(totals.projects)} for {cost}{years}"
    gives = (
        f"a net present value of {npv} and {formatting.number(totals.avoided_co2_t)} t of CO₂ "
        "avoided"
    )
    if plan.goal == PlanGoal.CHEAPEST:
        target = formatting.number(plan.co2_target_t or 0)
        return (
            f"The cheapest way to avoid {target} t of CO₂ is to build {build}. That gives {gives}."
        )
    return f"With {budget}, build {build}. That gives {gives}."


def gap_verdict(plan: Plan, outcome: PlanOutcome) -> str:
    """Whether the plan is proven best, or how far from that it may be."""
    shortlist = shortlist_verdict(outcome.shortlisted)
    if not outcome.gap:
        proven = "No other choice within these limits does better: the solver has proven it."
        return shortlist or proven
    amount = formatting.money(outcome.gap, plan.run.currency)
    better = {
        "npv": f"be worth up to {amount} more",
        "co2": f"avoid up to {formatting.figure(outcome.gap, 2)} t more",
        "cheapest": f"cost up to {amount} less",
    }[plan.goal]
    share = formatting.figure(outcome.gap_fraction * 100, 2)
    stopped = (
        f"The solver stopped before proving this plan best. Another could {better} ({share}%)."
    )
    return f"{stopped} {shortlist}".strip()


def shortlist_verdict(buildings: Sequence[str]) -> str:
    if not buildings:
        return ""
    more = f" and {len(buildings) - 1:,} more" if len(buildings) > 1 else ""
    return (
        f"At {buildings[0]}{more}, one meter has too many combinations of projects to price them "
        "all, so the most promising were tried. The figures hold, but a better plan may exist."
    )


def overlap_verdict(project: PlannedProject, currency: str) -> str:
    """With which measures a project was priced, and what that does to its value."""
    if not project.priced_with:
        return ""
    names = get_text_list([each.project for each in project.priced_with], "and")
    amount = formatting.money(abs(project.overlap_npv), currency)
    change = f"{amount} {'less' if project.overlap_npv > 0 else 'more'} than"
    if abs(project.overlap_npv) < 0.5:
        change = "the same as"
    why = ", as the lower load moves it to dearer energy" if project.overlap_npv <= -0.5 else ""
    return f"Priced with {names}: worth {change} alone{why}."


def margin_verdict(plan: Plan, outcome: PlanOutcome) -> str:
    """What one more unit of budget buys."""
    margin, currency = outcome.margin, plan.run.currency
    if margin is None:
        return ""

    def gain(value: float) -> str:
        if margin.measure == "npv":
            return f"{formatting.money(value, currency)} of net present value"
        return f"{formatting.figure(value, 3)} t of CO₂"

    which = "the first year's budget" if outcome.years else "the budget"
    if not margin.per_unit and margin.extra_budget is None:
        return f"Money is not what limits this plan: a little more in {which} buys nothing."
    sentences = []
    if margin.extra_budget is not None and margin.gain is not None:
        extra = formatting.money(math.ceil(margin.extra_budget), currency)
        sentences.append(
            f"Projects are whole, so nothing is gained until {which} grows by {extra}, which adds "
            f"{gain(margin.gain)}."
        )
    sentences.append(
        f"If projects could be split, each further {formatting.money(1000, currency)} in {which} "
        f"would add about {gain(1000 * margin.per_unit)}."
    )
    return " ".join(sentences)
