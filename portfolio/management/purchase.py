"""What a budget buys among the projects of a ranking."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from engine.planning import Limits, Selection, choose, exact_sum
from portfolio.analysis.plans.bundles import formulate
from portfolio.analysis.plans.candidates import undated_candidates
from portfolio.analysis.plans.verdicts import shortlist_verdict
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.screening.case import Case


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """`selected` holds one answer for each ranked result.

    The selection's NPV is `overlap_npv` below the sum of theirs, as it prices them together.
    Its cost is what the budget limits; `capital_cost` is the sum of their installed prices.
    """

    budget: float
    selection: Selection
    selected: tuple[bool, ...]
    capital_cost: float
    overlap_npv: float
    shortlisted: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        names = ("npv", "avoided_co2_t", "gap_fraction")
        totals = {"capital_cost": self.capital_cost}
        totals |= {name: getattr(self.selection, name) for name in names}
        joint = {"overlap_npv": self.overlap_npv, "shortlisted": list(self.shortlisted)}
        spent = {"budget_cost": self.selection.capital_cost}
        return {"budget": self.budget, "projects": sum(self.selected), **totals, **joint, **spent}

    def sentence(self, currency: str) -> str:
        plan = self.selection
        budget, cost, npv, gap = (
            formatting.money(amount, currency)
            for amount in (self.budget, plan.capital_cost, plan.npv, plan.gap)
        )
        doubt = f" Time ran out; another choice could be worth {gap} more." if plan.gap else ""
        if self.overlap_npv:
            alone = formatting.money(plan.npv + self.overlap_npv, currency)
            doubt += f" Projects on one meter are priced together; alone they add up to {alone}."
        doubt += f" {shortlist_verdict(self.shortlisted)}".rstrip()
        return (
            f"A budget of {budget} selects {sum(self.selected):,}, for {cost} and a net present "
            f"value of {npv}.{doubt}"
        )


def best_purchase(ranked: list[Result], cases: Iterable[Case], limits: Limits) -> Purchase:
    """Solve a plan for the ranked results, which were screened from `cases`."""
    by_project: dict[int | None, Case] = {case.project.pk: case for case in cases}
    candidates = undated_candidates(ranked, lambda some: [by_project[r.project_id] for r in some])
    problem = formulate(candidates, limits)
    selection = choose(problem.options, problem.limits)
    chosen = problem.chosen(selection)
    selected = {id(each.result) for each in chosen}  # An unsaved result has no hash.
    return Purchase(
        budget=limits.budget or 0.0,
        selection=selection,
        selected=tuple(id(result) in selected for result in ranked),
        capital_cost=exact_sum(each.price for each in chosen),
        overlap_npv=math.fsum(each.overlap_npv for each in chosen),
        shortlisted=problem.shortlisted,
    )
