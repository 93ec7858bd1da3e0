"""What a budget buys among the projects of a ranking."""

from dataclasses import dataclass

from engine.planning import Limits, Selection, choose
from portfolio.analysis.plans.candidates import as_screened
from portfolio.common import formatting
from portfolio.models import Result


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """`selected` holds one answer for each ranked result."""

    budget: float
    selection: Selection
    selected: tuple[bool, ...]

    def summary(self) -> dict[str, float]:
        names = ("capital_cost", "npv", "avoided_co2_t", "gap_fraction")
        totals = {name: getattr(self.selection, name) for name in names}
        return {"budget": self.budget, "projects": sum(self.selected)} | totals

    def sentence(self, currency: str) -> str:
        plan = self.selection
        budget, cost, npv, gap = (
            formatting.money(amount, currency)
            for amount in (self.budget, plan.capital_cost, plan.npv, plan.gap)
        )
        doubt = f" Time ran out; another choice could be worth {gap} more." if plan.gap else ""
        return (
            f"A budget of {budget} selects {len(plan.chosen):,}, for {cost} and a net present "
            f"value of {npv}.{doubt}"
        )


def best_purchase(ranked: list[Result], limits: Limits) -> Purchase:
    selection = choose([as_screened(result).option for result in ranked], limits)
    chosen = set(selection.chosen)
    return Purchase(
        budget=limits.budget or 0.0,
        selection=selection,
        selected=tuple(index in chosen for index in range(len(ranked))),
    )
