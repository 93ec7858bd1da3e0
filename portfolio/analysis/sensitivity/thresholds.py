"""The grant, price or subsidy at which a project reaches a zero NPV or a target payback."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from scipy.optimize import brentq

from engine import billing
from engine.checks import MAX_AMOUNT, check_fraction, check_range
from engine.finance import Appraisal, Incentive, Stream, appraise_proposal
from engine.finance.inputs import check_years
from engine.finance.metrics import paybacks
from engine.finance.proposal import Proposal
from portfolio.analysis.cash_flow import cash_flow
from portfolio.screening.parameters import WIDEST_MULTIPLE
from portfolio.screening.pipeline import Evaluation
from portfolio.screening.what_if import WhatIf

DEFAULT_PAYBACK_YEARS = 15
LAST_IN_STACK = 10**6
CONTRACT_STREAMS = ("contract_revenue", "contract_tax")


@dataclass(frozen=True, kw_only=True)
class ThresholdOptions:
    """Without `years` the project's own horizon holds. Without `payback_years` the target is 15
    years, or the horizon if that is shorter.
    """

    years: int | None = None
    payback_years: int | None = None
    discounted: bool = True
    subsidy_growth_fraction: float = 0.0

    def __post_init__(self) -> None:
        for name, years in (("The horizon", self.years), ("The target", self.payback_years)):
            if years is not None:
                check_years(name, years)
        check_fraction("The subsidy's yearly growth", self.subsidy_growth_fraction, -0.2, 0.2)


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """The values of one input at which each goal is just met, with all else unchanged.

    A value is null if the goal is met throughout `low` to `high`, or nowhere there. In `unit`, "¤"
    is the currency and "%" marks a fraction.
    """

    key: str
    name: str
    unit: str
    now: float
    low: float
    high: float
    more_is_better: bool
    for_zero_npv: float | None
    for_payback: float | None


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """`npv`, `payback_years` and `cumulative` are of the project as it stands, over `years`."""

    years: int
    target_payback_years: int
    discounted: bool
    npv: float
    payback_years: float | None
    meets_npv: bool
    meets_payback: bool
    cumulative: tuple[float, ...]
    thresholds: tuple[Threshold, ...]


@dataclass(frozen=True, kw_only=True)
class _Variable:
    key: str
    name: str
    unit: str
    now: float
    high: float
    more_is_better: bool = True
    apply: Callable[[float], Proposal]


def find_thresholds(what_if: WhatIf, options: ThresholdOptions) -> Thresholds:
    """Payback is the lasting one: the running total stays at or above zero from the target on."""
    if options.years is not None:
        what_if = what_if.with_value("years", options.years)
    evaluation = what_if.run()
    appraisal, years = evaluation.appraisal, evaluation.appraisal.proposal.years
    target = options.payback_years or min(DEFAULT_PAYBACK_YEARS, years)
    check_range("The target payback in years", target, 1, years, "It cannot exceed the horizon.")

    def running_total(appraised: Appraisal) -> list[float]:
        flow = cash_flow(appraised.ledger, appraised.proposal.economics.discount_rate_fraction)
        return (flow.cumulative_discounted if options.discounted else flow.cumulative).tolist()

    def payback_margin(appraised: Appraisal) -> float:
        return min(running_total(appraised)[target:])

    return Thresholds(
        years=years,
        target_payback_years=target,
        discounted=options.discounted,
        npv=appraisal.metrics.npv,
        payback_years=appraisal.metrics.discounted_payback_years
        if options.discounted
        else paybacks(appraisal.ledger.total())[1],
        meets_npv=appraisal.metrics.npv >= 0,
        meets_payback=payback_margin(appraisal) >= 0,
        cumulative=tuple(running_total(appraisal)),
        thresholds=tuple(
            _solve(variable, payback_margin) for variable in _variables(evaluation, options)
        ),
    )


def _solve(variable: _Variable, payback_margin: Callable[[Appraisal], float]) -> Threshold:
    @cache
    def appraised(value: float) -> Appraisal:
        return appraise_proposal(variable.apply(value))

    def root(margin: Callable[[Appraisal], float]) -> float | None:
        def at(value: float) -> float:
            return margin(appraised(value))

        for low, high in ((0.0, variable.now), (variable.now, variable.high)):
            if (at(low) >= 0) != (at(high) >= 0):
                return float(brentq(at, low, high, xtol=variable.high * 1e-10))
        return None

    return Threshold(
        key=variable.key,
        name=variable.name,
        unit=variable.unit,
        now=variable.now,
        low=0.0,
        high=variable.high,
        more_is_better=variable.more_is_better,
        for_zero_npv=root(lambda each: each.metrics.npv),
        for_payback=root(payback_margin),
    )


def _variables(evaluation: Evaluation, options: ThresholdOptions) -> Iterator[_Variable]:
    """Under a contract the provider pays the price and gets the support, so neither is tried."""
    proposal = evaluation.appraisal.proposal
    owned = proposal.financing.ownership == "own"
    if owned and proposal.costs.capital_cost:
        yield _Variable(
            key="grant",
            name="Further grant",
            unit="% of the price",
            now=0.0,
            high=1.0,
            apply=lambda share: _supported(proposal, share, kind="grant", cost_fraction=share),
        )
        yield from _price_variables(evaluation)
    yield from _energy_price_variables(evaluation)
    if owned and evaluation.design.generation_kwh.any():
        yield _subsidy_variable(evaluation, options.subsidy_growth_fraction)


def _supported(proposal: Proposal, size: float, **terms: Any) -> Proposal:
    if not size:
        return proposal
    keys = {each.key for each in proposal.incentives}
    key = next(key for n in range(len(keys) + 1) if (key := f"threshold-{n}") not in keys)
    added = Incentive(key=key, name="Support", source="", stacking_order=LAST_IN_STACK, **terms)
    return replace(proposal, incentives=(*proposal.incentives, added))


def _price_variables(evaluation: Evaluation) -> Iterator[_Variable]:
    proposal = evaluation.appraisal.proposal
    total = proposal.costs.capital_cost

    def variable(key: str, name: str, now: float) -> _Variable:
        return _Variable(
            key=key,
            name=name,
            unit="¤",
            now=now,
            high=min(now * WIDEST_MULTIPLE, max(now, MAX_AMOUNT - total)),
            more_is_better=False,
            apply=lambda price: replace(
                proposal, costs=replace(proposal.costs, capital_cost=max(total - now + price, 0))
            ),
        )

    yield variable("price", "Price of the project", total)
    items = evaluation.price_items()
    if len(items) > 1:
        label, price = max(items, key=lambda item: item[1])
        yield variable("largest_item_price", f"Price of its largest item: {label}", price)


def _energy_price_variables(evaluation: Evaluation) -> Iterator[_Variable]:
    proposal = evaluation.appraisal.proposal
    streams = proposal.operation.streams
    savings = [each for each in streams if each.category == "saving"]

    def variable(key: str, name: str, moved: list[Stream], per_kwh: float | None) -> _Variable:
        now = per_kwh or 1.0

        def apply(price: float) -> Proposal:
            scaled = tuple(
                replace(each, values=each.values * price / now) if each in moved else each
                for each in streams
            )
            return replace(proposal, operation=replace(proposal.operation, streams=scaled))

        unit = "¤/kWh" if per_kwh else "% of today's"
        return _Variable(
            key=key, name=name, unit=unit, now=now, high=now * WIDEST_MULTIPLE, apply=apply
        )

    if bought := [each for each in savings if each.escalation == "purchase"]:
        yield variable("electricity_price", "Electricity price", bought, _one_price(evaluation))
    if sold := [s for s in savings if s.escalation == "export" or s.key in CONTRACT_STREAMS]:
        yield variable("export_price", "Price of energy sold", sold, None)


def _one_price(evaluation: Evaluation) -> float | None:
    """The price per kWh, if the tariff has one and the saving is nothing but kWh at that price."""
    supply, bills = evaluation.inputs.site.supply, evaluation.design.bills
    tiers = [tier for period in supply.tariff.energy_periods for tier in period.tiers]
    if len(tiers) != 1 or supply.tariff_after or billing.depends_on_demand(supply.tariff):
        return None
    price, saving = tiers[0].price_per_kwh, float(bills.bill_saving[0])
    plain = abs(price * float(bills.self_consumed_kwh[0]) - saving) < 1e-6 * saving
    return price if plain else None


def _subsidy_variable(evaluation: Evaluation, growth_fraction: float) -> _Variable:
    proposal = evaluation.appraisal.proposal
    first_year = 1 + growth_fraction * proposal.economics.escalate_first_year
    outlay = proposal.costs.capital_cost + abs(evaluation.appraisal.metrics.npv)
    return _Variable(
        key="generation_subsidy",
        name="Further subsidy on all generation",
        unit="¤/kWh",
        now=0.0,
        high=2 * outlay / float(proposal.operation.generation_kwh[0]),  # All repaid in year 1.
        apply=lambda price: _supported(
            proposal,
            price,
            kind="production_payment",
            per_kwh=price * first_year,
            growth_fraction=growth_fraction,
        ),
    )
