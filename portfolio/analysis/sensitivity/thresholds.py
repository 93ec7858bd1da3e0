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
from portfolio.analysis.sensitivity.inputs import WIDEST_MULTIPLE
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.screening.evaluate import Evaluation
from portfolio.screening.pv_costs import item_prices

DEFAULT_PAYBACK_YEARS = 15
LAST_IN_STACK = 10**6
CONTRACT_STREAMS = ("contract_revenue", "contract_tax")


@dataclass(frozen=True, kw_only=True)
class Question:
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
class Lever:
    key: str
    name: str
    unit: str
    now: float
    high: float
    more_is_better: bool = True
    pull: Callable[[float], Proposal]


def find_thresholds(trial: Trial, question: Question) -> Thresholds:
    """Payback is the lasting one: the running total stays at or above zero from the target on."""
    if question.years is not None:
        trial = trial.with_fields(analysis_years=question.years)
    evaluation = trial.run()
    appraisal, years = evaluation.appraisal, evaluation.appraisal.proposal.years
    target = question.payback_years or min(DEFAULT_PAYBACK_YEARS, years)
    check_range("The target payback in years", target, 1, years, "It cannot exceed the horizon.")

    def running_total(appraised: Appraisal) -> list[float]:
        flow = cash_flow(appraised.ledger, appraised.proposal.economics.discount_rate_fraction)
        return (flow.cumulative_discounted if question.discounted else flow.cumulative).tolist()

    def payback_margin(appraised: Appraisal) -> float:
        return min(running_total(appraised)[target:])

    return Thresholds(
        years=years,
        target_payback_years=target,
        discounted=question.discounted,
        npv=appraisal.metrics.npv,
        payback_years=appraisal.metrics.discounted_payback_years
        if question.discounted
        else paybacks(appraisal.ledger.total())[1],
        meets_npv=appraisal.metrics.npv >= 0,
        meets_payback=payback_margin(appraisal) >= 0,
        cumulative=tuple(running_total(appraisal)),
        thresholds=tuple(_solve(lever, payback_margin) for lever in _levers(evaluation, question)),
    )


def _solve(lever: Lever, payback_margin: Callable[[Appraisal], float]) -> Threshold:
    @cache
    def appraised(value: float) -> Appraisal:
        return appraise_proposal(lever.pull(value))

    def root(margin: Callable[[Appraisal], float]) -> float | None:
        def at(value: float) -> float:
            return margin(appraised(value))

        for low, high in ((0.0, lever.now), (lever.now, lever.high)):
            if (at(low) >= 0) != (at(high) >= 0):
                return float(brentq(at, low, high, xtol=lever.high * 1e-10))
        return None

    return Threshold(
        key=lever.key,
        name=lever.name,
        unit=lever.unit,
        now=lever.now,
        low=0.0,
        high=lever.high,
        more_is_better=lever.more_is_better,
        for_zero_npv=root(lambda each: each.metrics.npv),
        for_payback=root(payback_margin),
    )


def _levers(evaluation: Evaluation, question: Question) -> Iterator[Lever]:
    """Under a contract the provider pays the price and gets the support, so neither is tried."""
    proposal = evaluation.appraisal.proposal
    owned = proposal.financing.ownership == "own"
    if owned and proposal.costs.capital_cost:
        yield Lever(
            key="grant",
            name="Further grant",
            unit="% of the price",
            now=0.0,
            high=1.0,
            pull=lambda share: _supported(proposal, share, kind="grant", cost_fraction=share),
        )
        yield from _price_levers(evaluation)
    yield from _energy_price_levers(evaluation)
    if owned and proposal.operation.generation_kwh[0]:
        yield _subsidy_lever(evaluation, question.subsidy_growth_fraction)


def _supported(proposal: Proposal, size: float, **terms: Any) -> Proposal:
    if not size:
        return proposal
    keys = {each.key for each in proposal.incentives}
    key = next(key for n in range(len(keys) + 1) if (key := f"threshold-{n}") not in keys)
    added = Incentive(key=key, name="Support", source="", stacking_order=LAST_IN_STACK, **terms)
    return replace(proposal, incentives=(*proposal.incentives, added))


def _price_levers(evaluation: Evaluation) -> Iterator[Lever]:
    proposal = evaluation.appraisal.proposal
    total = proposal.costs.capital_cost

    def lever(key: str, name: str, now: float) -> Lever:
        return Lever(
            key=key,
            name=name,
            unit="¤",
            now=now,
            high=min(now * WIDEST_MULTIPLE, max(now, MAX_AMOUNT - total)),
            more_is_better=False,
            pull=lambda price: replace(
                proposal, costs=replace(proposal.costs, capital_cost=max(total - now + price, 0))
            ),
        )

    yield lever("price", "Price of the project", total)
    start = evaluation.site.place.construction_start
    items = item_prices(evaluation.case, evaluation.design.size_kw, start)
    if len(items) > 1:
        label, price = max(items, key=lambda item: item[1])
        yield lever("largest_item_price", f"Price of its largest item: {label}", price)


def _energy_price_levers(evaluation: Evaluation) -> Iterator[Lever]:
    proposal = evaluation.appraisal.proposal
    streams = proposal.operation.streams
    savings = [each for each in streams if each.category == "saving"]

    def lever(key: str, name: str, moved: list[Stream], per_kwh: float | None) -> Lever:
        now = per_kwh or 1.0

        def pull(price: float) -> Proposal:
            scaled = tuple(
                replace(each, values=each.values * price / now) if each in moved else each
                for each in streams
            )
            return replace(proposal, operation=replace(proposal.operation, streams=scaled))

        unit = "¤/kWh" if per_kwh else "% of today's"
        return Lever(key=key, name=name, unit=unit, now=now, high=now * WIDEST_MULTIPLE, pull=pull)

    if bought := [each for each in savings if each.escalation == "purchase"]:
        yield lever("electricity_price", "Electricity price", bought, _one_price(evaluation))
    if sold := [s for s in savings if s.escalation == "export" or s.key in CONTRACT_STREAMS]:
        yield lever("export_price", "Price of energy sold", sold, None)


def _one_price(evaluation: Evaluation) -> float | None:
    """The price per kWh, if the tariff has one and the saving is nothing but kWh at that price."""
    supply, bills = evaluation.site.supply, evaluation.design.bills
    tiers = [tier for period in supply.tariff.energy_periods for tier in period.tiers]
    if len(tiers) != 1 or supply.tariff_after or billing.depends_on_demand(supply.tariff):
        return None
    price, saving = tiers[0].price_per_kwh, float(bills.bill_saving[0])
    plain = abs(price * float(bills.self_consumed_kwh[0]) - saving) < 1e-6 * saving
    return price if plain else None


def _subsidy_lever(evaluation: Evaluation, growth_fraction: float) -> Lever:
    proposal = evaluation.appraisal.proposal
    first_year = 1 + growth_fraction * proposal.economics.escalate_first_year
    outlay = proposal.costs.capital_cost + abs(evaluation.appraisal.metrics.npv)
    return Lever(
        key="generation_subsidy",
        name="Further subsidy on all generation",
        unit="¤/kWh",
        now=0.0,
        high=2 * outlay / float(proposal.operation.generation_kwh[0]),  # All repaid in year 1.
        pull=lambda price: _supported(
            proposal,
            price,
            kind="production_payment",
            per_kwh=price * first_year,
            growth_fraction=growth_fraction,
        ),
    )
