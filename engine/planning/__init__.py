"""Which projects to build: at most one option a site, within budgets. docs/method/planning.md."""

from engine.planning.choice import DEFAULT_TIME_LIMIT_S, Selection, choose
from engine.planning.curves import CurvePoint, Margin, budget_curve, margin, trade_off
from engine.planning.problem import Fund, Goal, InfeasibleError, Limits, Option, bundle, exact_sum

__all__ = [
    "DEFAULT_TIME_LIMIT_S",
    "CurvePoint",
    "Fund",
    "Goal",
    "InfeasibleError",
    "Limits",
    "Margin",
    "Option",
    "Selection",
    "budget_curve",
    "bundle",
    "choose",
    "exact_sum",
    "margin",
    "trade_off",
]
