"""The highest price that meets a target, beside the price that a result assumed."""

from dataclasses import dataclass

from engine.finance import Appraisal, Financing, PriceLimit, Target, highest_price, with_financing
from engine.finance.price import TargetMetric
from portfolio.common import formatting

BREAK_EVEN = Target(metric="npv", value=0)
DEFAULT_PAYBACKS_YEARS = (20, 15, 10)
DEFAULT_RETURN_FRACTION = 0.08


@dataclass(frozen=True, kw_only=True)
class PriceCheck:
    """`limit` holds for the result's way of paying, and `cash_limit` for paying in cash.

    `headroom_fraction` is how far the limit is above the assumed price; below it, it is negative.
    """

    metric: TargetMetric
    value: float
    target: str
    limit: PriceLimit
    cash_limit: PriceLimit
    assumed_capital_cost: float
    assumed_per_kw: float | None
    headroom_fraction: float | None


def default_targets(appraisal: Appraisal) -> list[Target]:
    """Return the default targets: break-even, paybacks within the project's life, and an IRR."""
    paybacks = (years for years in DEFAULT_PAYBACKS_YEARS if years < appraisal.ledger.years)
    return [
        BREAK_EVEN,
        *(Target(metric="discounted_payback_years", value=years) for years in paybacks),
        Target(metric="irr", value=DEFAULT_RETURN_FRACTION),
    ]


def check_price(appraisal: Appraisal, target: Target, currency: str) -> PriceCheck:
    proposal = appraisal.proposal
    limit = cash_limit = highest_price(appraisal, target)
    if proposal.financing != Financing():
        cash_limit = highest_price(with_financing(appraisal, Financing()), target)
    cost, size_kw = proposal.costs.capital_cost, proposal.candidate.size_kw
    return PriceCheck(
        metric=target.metric,
        value=target.value,
        target=_describe_target(target, currency),
        limit=limit,
        cash_limit=cash_limit,
        assumed_capital_cost=cost,
        assumed_per_kw=cost / size_kw if size_kw else None,
        headroom_fraction=limit.capital_cost / cost - 1 if limit.capital_cost and cost else None,
    )


def _describe_target(target: Target, currency: str) -> str:
    if target == BREAK_EVEN:
        return "Breaks even over its life"
    years = f"{formatting.figure(target.value)} years"
    return {
        "discounted_payback_years": f"Pays back within {years}",
        "simple_payback_years": f"Has a simple payback within {years}",
        "npv": f"Has a net present value of {formatting.money(target.value, currency)}",
        "irr": f"Returns {formatting.share(target.value)} a year (IRR)",
        "mirr": f"Returns {formatting.share(target.value)} a year (MIRR)",
    }[target.metric]
