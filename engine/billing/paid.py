"""Checking the modelled bill against the amount paid, and inferring billing demand from it."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.billing.bill import Bill
from engine.billing.calculate import load_statements
from engine.billing.demand import calibrate_demand
from engine.billing.pricing import Purchases, price_purchases
from engine.billing.tariff import Account, Tariff, depends_on_demand
from engine.calendar import Calendar
from engine.checks import MAX_AMOUNT, Floats, InputError, check_range

GAP_LIMIT_FRACTION = 0.05
LOWEST_LOAD_FACTOR = 0.05
SEARCH_POINTS = 96
COST_TOLERANCE = 0.005


@dataclass(frozen=True, kw_only=True)
class PaidCheck:
    """Totals over the months with a known cost. The gap is positive where the model is higher."""

    modelled: float
    paid: float
    gap_fraction: float | None
    flagged: bool
    monthly_gap_fractions: tuple[float | None, ...]
    explanation: str


@dataclass(frozen=True, kw_only=True)
class DemandInference:
    """`account` holds the inferred demand; if none was inferred it is the one passed in."""

    outcome: Literal["inferred", "unexplained", "independent"]
    billing_demand_kw: float | None
    account: Account
    explanation: str


def check_against_paid(bill: Bill, paid: float | Sequence[float | None]) -> PaidCheck:
    """Compare with a year's cost, or with 12 monthly costs (January first; None if unknown)."""
    gaps: tuple[float | None, ...] = ()
    if not isinstance(paid, Sized):
        pairs = [(bill.annual_total, float(paid))]
    else:
        if len(paid) != 12 or all(cost is None for cost in paid):
            raise InputError("Monthly costs must be 12 values, at least one of them known.")
        months = list(zip(bill.monthly_total.tolist(), paid, strict=True))
        pairs = [(amount, cost) for amount, cost in months if cost is not None]
        gaps = tuple(_gap(amount, cost) for amount, cost in months)
    for _, cost in pairs:
        check_range("The cost paid", cost, -MAX_AMOUNT, MAX_AMOUNT)
    modelled, total = (float(sum(column)) for column in zip(*pairs, strict=True))
    gap = _gap(modelled, total)
    if gap is None:
        flagged = abs(modelled) > COST_TOLERANCE
        explanation = f"Nothing was paid, and the modelled bill is {modelled:,.0f}."
    else:
        flagged = abs(gap) > GAP_LIMIT_FRACTION
        explanation = (
            f"The modelled bill of {modelled:,.0f} is {abs(gap):.1%} "
            f"{'above' if gap > 0 else 'below'} the {total:,.0f} paid."
        )
    if flagged:
        explanation += " Check the tariff, its date, its riders and the billing demand."
    return PaidCheck(
        modelled=modelled,
        paid=total,
        gap_fraction=gap,
        flagged=flagged,
        monthly_gap_fractions=gaps,
        explanation=explanation,
    )


def _gap(modelled: float, paid: float | None) -> float | None:
    return (modelled - paid) / abs(paid) if paid else None


def infer_billing_demand(
    tariff: Tariff, account: Account, calendar: Calendar, load_kwh: Floats, annual_cost: float
) -> DemandInference:
    """Find the one billing demand, the same in all months, at which the bill is what was paid.

    The search runs from the mean load to 20 times that. The nearest demand is accepted if its bill
    is within 5 % of the cost. A per-kW minimum bill can explain any high cost, so demands at which
    it binds are tried only if no other will do.
    """
    check_range("The annual cost", annual_cost, 0, MAX_AMOUNT)

    def none(outcome: Literal["unexplained", "independent"], why: str) -> DemandInference:
        return DemandInference(
            outcome=outcome, billing_demand_kw=None, account=account, explanation=why
        )

    independent = f"The bill on {tariff.name} does not depend on demand, so none can be inferred."
    if not depends_on_demand(tariff):
        return none("independent", independent)
    site = load_statements(tariff, replace(account, billing_demand_kw=None), calendar, load_kwh)
    mean_kw = float(site.flows.imported_kwh.sum()) / (calendar.days * 24)
    if mean_kw == 0 or annual_cost == 0:
        return none("unexplained", "Billing demand cannot be inferred without both use and cost.")

    def priced(demands_kw: Floats) -> Purchases:
        kwh = site.flows.imported_kwh.repeat(len(demands_kw), axis=0)
        demand = calibrate_demand(site.demand, demands_kw[:, None])
        return price_purchases(
            tariff, account, calendar, site.layout, kwh, site.flows.hourly_import_cost, demand
        )

    lowest = max(mean_kw, tariff.ratchet.floor_kw if tariff.ratchet else 0.0)
    demands = np.geomspace(lowest, max(lowest, mean_kw / LOWEST_LOAD_FACTOR), SEARCH_POINTS)
    purchases = priced(demands)
    costs = purchases.total.sum(axis=1)
    if np.ptp(costs) < COST_TOLERANCE:
        return none("independent", f"At this site's use, t{independent[1:]}")
    clear = (purchases.above_minimum > 0).all(axis=1)
    for tried in (np.flatnonzero(clear), np.arange(SEARCH_POINTS)):
        if not tried.size:
            continue
        best = tried[_nearest(costs[tried], annual_cost)]
        around = demands[[max(best - 1, tried[0]), min(best + 1, tried[-1])]]
        for _ in range(3):
            fine = np.linspace(around[0], around[1], SEARCH_POINTS)
            fine_costs = priced(fine).total.sum(axis=1)
            best = _nearest(fine_costs, annual_cost)
            around = fine[[max(best - 1, 0), min(best + 1, SEARCH_POINTS - 1)]]
        demand_kw, gap = float(fine[best]), fine_costs[best] / annual_cost - 1
        if abs(gap) <= GAP_LIMIT_FRACTION:
            rest = f" The nearest bill is still {abs(gap):.1%} off." if abs(gap) >= 0.0005 else ""
            return DemandInference(
                outcome="inferred",
                billing_demand_kw=demand_kw,
                account=replace(account, billing_demand_kw=demand_kw),
                explanation=(
                    f"A billing demand of {demand_kw:,.1f} kW was inferred from the annual cost "
                    f"of {annual_cost:,.0f}, not read from a bill.{rest}"
                ),
            )
    return none(
        "unexplained",
        f"No billing demand explains an annual cost of {annual_cost:,.0f}: from {demands[0]:,.1f} "
        f"to {demands[-1]:,.1f} kW, {tariff.name} gives {costs.min():,.0f} to {costs.max():,.0f}. "
        "Check the tariff, the use and the cost.",
    )


def _nearest(costs: Floats, target: float) -> int:
    """Return the first index that comes closest, counting equal costs as a tie."""
    distance = np.abs(costs - target)
    return int(np.argmax(distance <= distance.min() + 1e-9 * target))
