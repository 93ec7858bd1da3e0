"""The break-even price: the most that a project may cost and still meet a target."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from engine.checks import MAX_AMOUNT, Floats, check_choice, check_fraction, check_range
from engine.finance.appraisal import Appraisal
from engine.finance.awards import stack_awards
from engine.finance.cashflow import build_book, build_ledger
from engine.finance.ledger import MAX_YEARS, Ledger
from engine.finance.metrics import measure
from engine.finance.returns import discount_factors, present_value
from engine.finance.rows import vary

TargetMetric = Literal["discounted_payback_years", "simple_payback_years", "npv", "irr", "mirr"]

# Prices to try, from the top, as multiples of all the money that the project moves when free.
_SCAN = (1000.0, 8.0, *(2.0**-halvings for halvings in range(-1, 11)), 1e-6)
_MAX_STEPS = 200
_TOLERANCE_FRACTION = 1e-9


@dataclass(frozen=True, slots=True, kw_only=True)
class Target:
    """The longest payback, or the least NPV or return, that is acceptable."""

    metric: TargetMetric
    value: float

    def __post_init__(self) -> None:
        check_choice("The target", self.metric, TargetMetric)
        if self.metric == "npv":
            check_range("The target NPV", self.value, -MAX_AMOUNT, MAX_AMOUNT)
        elif self.metric in ("irr", "mirr"):
            check_fraction("The target return", self.value, -0.5, 0.99)
        else:
            check_range("The target payback in years", self.value, 0, MAX_YEARS)


@dataclass(frozen=True, slots=True, kw_only=True)
class PriceLimit:
    """The highest price and the metric `reached` at it, or None for each and the `reason`.

    A lasting payback jumps, so `reached` can be well short of a target that falls in the jump.
    """

    capital_cost: float | None = None
    per_kw: float | None = None
    reached: float | None = None
    reason: str = ""


def highest_price(appraisal: Appraisal, target: Target) -> PriceLimit:
    """Find the highest capital cost that meets the target.

    Whatever is a share of the capital cost follows it: running costs, debt, tax and incentives.
    """
    proposal = appraisal.proposal
    if proposal.financing.ownership != "own":
        return PriceLimit(reason="A provider pays for the system, so its price is not the owner's.")
    rate = proposal.economics.discount_rate_fraction

    @cache
    def ledger_at(cost: float) -> Ledger:
        priced = replace(proposal, costs=replace(proposal.costs, capital_cost=cost))
        return build_ledger(priced, stack_awards(priced))

    def margin(cost: float) -> float:
        return _margin(ledger_at(cost), target, rate)

    scale = float(np.abs(ledger_at(0.0).total()).sum()) + 1.0
    if target.metric == "npv":
        scale += abs(target.value)
    prices = [min(MAX_AMOUNT, scale * multiple) for multiple in _SCAN]
    met = next((i for i, price in enumerate(prices) if margin(price) >= 0), None)
    if met is None:
        return PriceLimit(reason="No price meets the target, however low.")
    if met == 0:
        return PriceLimit(
            reason="Any price meets the target, because support and financing cover the cost."
        )
    low, high = prices[met], prices[met - 1]
    # A hair below the root, so that rounding cannot leave a payback on the far side of its jump.
    cost = max(low, brentq(margin, low, high, xtol=1e-12 * low) * (1 - 1e-10))
    metrics = measure(ledger_at(cost), rate)
    reached = getattr(metrics, target.metric)
    if reached is None:
        why = metrics.irr_reason if target.metric == "irr" else "No year has a net outlay."
        return PriceLimit(reason=f"At the limit there is no such return. {why} Target the NPV.")
    size_kw = proposal.candidate.size_kw
    return PriceLimit(
        capital_cost=cost, per_kw=cost / size_kw if size_kw else None, reached=reached
    )


def break_even_price(appraisal: Appraisal) -> float | None:
    """The capital cost at which the NPV is zero if bought for cash, or None if there is none.

    There is none if the project loses money even when free, or if support covers any price. The
    NPV is piecewise linear in the price, so the secant method mostly needs two cash flows.
    """
    cash = appraisal.proposal.for_cash()
    price, npv = cash.costs.capital_cost, appraisal.metrics.unfinanced_npv
    tolerance = _TOLERANCE_FRACTION * (price + abs(npv))
    pays, loses, slope = -np.inf, np.inf, -1.0
    for _ in range(_MAX_STEPS):
        if abs(npv) <= tolerance and slope < 0:
            return price
        pays, loses = (price, loses) if npv >= 0 else (pays, price)
        if loses == 0 or pays == MAX_AMOUNT:
            return None
        if loses - pays <= tolerance:  # The NPV jumps here, as at a programme's limit.
            break
        guess = price - npv / slope if slope < 0 else np.nan
        if not pays < guess < loses:
            guess = 4 * pays + npv + 1 if loses == np.inf else (pays + loses) / 2
        guess = min(max(guess, 0.0), MAX_AMOUNT)
        priced = vary(cash, costs=vary(cash.costs, capital_cost=guess))
        net = build_book(priced, stack_awards(priced)).total()
        value = present_value(net, cash.economics.discount_rate_fraction)
        price, npv, slope = guess, value, (value - npv) / (guess - price)
    return pays if pays >= 0 else None


def _margin(ledger: Ledger, target: Target, rate: float) -> float:
    """Money to spare against the target. Unlike the metrics, it is continuous in the price."""
    if target.metric == "simple_payback_years":
        return _lowest_total_from(target.value, ledger.total(escalated=False))
    net = ledger.total()
    if target.metric == "discounted_payback_years":
        return _lowest_total_from(target.value, net * discount_factors(rate, ledger.years))
    if target.metric == "npv":
        return present_value(net, rate) - target.value
    if target.metric == "irr":
        return present_value(net, target.value)
    shrink = ((1 + rate) / (1 + target.value)) ** ledger.years
    return present_value(np.where(net > 0, net * shrink, net), rate)


def _lowest_total_from(year: float, flows: Floats) -> float:
    """The lowest running total from `year` on, passing over a start at which nothing is paid."""
    totals = np.cumsum(flows)
    year = max(year, int(np.argmax(totals != 0)))
    at_year = float(np.interp(year, np.arange(len(totals)), totals))
    return float(totals[int(year) + 1 :].min(initial=at_year))
