"""A plan's answer in sentences."""

import math

from portfolio.common import formatting
from portfolio.models.plan_outcome import PlanOutcome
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
    cost, npv = (formatting.money(amount, currency) for amount in (totals.capital_cost, totals.npv))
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
    if not outcome.gap:
        return "No other choice within these limits does better: the solver has proven it."
    amount = formatting.money(outcome.gap, plan.run.currency)
    better = {
        "npv": f"be worth up to {amount} more",
        "co2": f"avoid up to {formatting.figure(outcome.gap, 2)} t more",
        "cheapest": f"cost up to {amount} less",
    }[plan.goal]
    share = formatting.figure(outcome.gap_fraction * 100, 2)
    return f"The solver stopped before proving this plan best. Another could {better} ({share}%)."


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
