"""How a plan would change with more money, less money or another balance of NPV and CO2."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.planning.choice import Selection, best_selection
from engine.planning.problem import Goal, Limits, Option, tabulate
from engine.planning.solver import OutOfTimeError, shadow_prices

BUDGET_FACTORS = (0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0)
TRADE_OFF_STEPS = 6
# A plan counts as better once it gains one unit of money or tonne, and a millionth of the whole.
_MIN_GAIN, _MIN_GAIN_FRACTION = 1.0, 1e-6


@dataclass(frozen=True, slots=True, kw_only=True)
class CurvePoint:
    """One whole plan. `gap_fraction` is 0 if it is proven best, and no `budget` means no limit."""

    budget: float | None
    capital_cost: float
    npv: float
    avoided_co2_t: float
    projects: int
    gap_fraction: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Margin:
    """What more budget buys, in NPV or in tonnes as `measure` says.

    Projects are whole, so one more unit mostly buys nothing and now and then a lot. `per_unit` is
    the rate were they divisible (with yearly budgets, for money in the first year). `extra_budget`
    is the least that buys a better plan, which gains `gain`; it is None with yearly budgets, if no
    budget would, or if that was not proven in time.
    """

    measure: Goal
    per_unit: float
    extra_budget: float | None
    gain: float | None


def _try(options: Sequence[Option], limits: Limits, goal: Goal, seconds: float) -> Selection | None:
    try:
        return best_selection(options, limits, goal, seconds)
    except OutOfTimeError:
        return None


def _point(options: Sequence[Option], selection: Selection, limits: Limits) -> CurvePoint:
    return CurvePoint(
        budget=limits.total_budget,
        capital_cost=selection.capital_cost,
        npv=selection.npv,
        avoided_co2_t=selection.avoided_co2_t,
        projects=sum(len(options[index].projects) for index in selection.chosen),
        gap_fraction=selection.gap_fraction,
    )


def budget_curve(
    options: Sequence[Option], limits: Limits, goal: Goal, plan: Selection, time_limit_s: float
) -> tuple[CurvePoint, ...]:
    """The best plans with all budgets scaled alike. Budgets that allow no plan are left out."""
    if not limits.total_budget:
        return ()
    points = []
    for factor in BUDGET_FACTORS:
        scaled = replace(
            limits,
            budget=limits.budget and limits.budget * factor,
            yearly_budgets=tuple(budget * factor for budget in limits.yearly_budgets),
        )
        if found := plan if factor == 1 else _try(options, scaled, goal, time_limit_s):
            points.append(_point(options, found, scaled))
    return tuple(points)


def margin(
    options: Sequence[Option], limits: Limits, goal: Goal, plan: Selection, time_limit_s: float
) -> Margin | None:
    """What more budget would add to `plan`, whose goal is "npv" or "co2". None with no budget."""
    table = tabulate(options, limits, goal)
    prices = shadow_prices(table)
    if prices is None or not table.budget_rows:
        return None
    first_year_rows = 1 + (limits.budget is not None and bool(limits.yearly_budgets))
    rows = table.budget_rows if limits.carry_over else first_year_rows
    rate = Margin(measure=goal, per_unit=float(prices[:rows].sum()), extra_budget=None, gain=None)
    if limits.yearly_budgets or limits.budget is None or plan.gap:
        return rate
    reached = plan.npv if goal == "npv" else plan.avoided_co2_t
    more = reached + max(_MIN_GAIN, abs(reached) * _MIN_GAIN_FRACTION)
    asked = replace(limits, least_npv=more) if goal == "npv" else replace(limits, co2_target_t=more)
    better = _try(options, replace(asked, budget=None), "cheapest", time_limit_s)
    if better is None or better.gap:
        return rate
    return replace(
        rate,
        extra_budget=better.capital_cost - limits.budget,
        gain=(better.npv if goal == "npv" else better.avoided_co2_t) - reached,
    )


def trade_off(
    options: Sequence[Option], limits: Limits, time_limit_s: float
) -> tuple[CurvePoint, ...]:
    """Plans within the same budgets, from the greatest NPV to the most CO2; none beats another.

    Empty if either end was not found in time.
    """
    limits = replace(limits, co2_target_t=None)
    ends = [_try(options, limits, goal, time_limit_s) for goal in ("npv", "co2")]
    found = [each for each in ends if each]
    if len(found) < len(ends):
        return ()
    if found[1].avoided_co2_t > found[0].avoided_co2_t:
        targets = np.linspace(found[0].avoided_co2_t, found[1].avoided_co2_t, TRADE_OFF_STEPS + 1)
        for target_t in targets[1:].tolist():
            if each := _try(options, replace(limits, co2_target_t=target_t), "npv", time_limit_s):
                found.append(each)
    front: list[Selection] = []
    for each in sorted(found, key=lambda each: (-each.npv, -each.avoided_co2_t)):
        if not front or each.avoided_co2_t > front[-1].avoided_co2_t:
            front.append(each)
    return tuple(_point(options, each, limits) for each in front)
