"""Describing financing options, and comparing them for one project."""

from dataclasses import dataclass

from django.utils.text import capfirst

from engine.finance import Appraisal, Financing, Metrics, with_financing
from engine.finance.financing import Debt
from portfolio.analysis.cash_flow import cash_flow
from portfolio.common import formatting
from portfolio.models import Portfolio
from portfolio.screening.evaluate import Evaluation

CASH = "Cash"


@dataclass(frozen=True, kw_only=True)
class Way:
    """A project under one way of paying. `screened` marks the one that its result used.

    `own_outlay` is the owner's own money at construction. `worst_year` is the operating year with
    the lowest net cash flow. `incentives` is the nominal sum of all that programmes pay.
    """

    financing_option: int | None
    name: str
    description: str
    screened: bool
    own_outlay: float
    incentives: float
    worst_year: int
    worst_year_cash_flow: float
    metrics: Metrics
    cumulative_discounted: tuple[float, ...]
    warnings: tuple[str, ...]


def ways_of_paying(evaluation: Evaluation, portfolio: Portfolio) -> list[Way]:
    """Appraise a project for cash and under each of the portfolio's current financing options.

    The financing that the result was screened with is added if it is no longer among them.
    """
    appraisal, currency = evaluation.appraisal, evaluation.notes.currency
    offered: list[tuple[int | None, str, Financing]] = [
        (option.pk, option.name, option.parsed) for option in portfolio.financingoption_set.all()
    ]
    if all(financing != Financing() for _, _, financing in offered):
        offered.append((None, CASH, Financing()))
    used = appraisal.proposal.financing
    if all(financing != used for _, _, financing in offered):
        offered.append((None, f"{evaluation.case.layer('financing').financing}, as it was", used))
    offered.sort(key=lambda each: each[2] != Financing())
    return [
        _appraise_option(pk, name, financing, appraisal, currency)
        for pk, name, financing in offered
    ]


def _appraise_option(
    pk: int | None, name: str, financing: Financing, screened: Appraisal, currency: str
) -> Way:
    appraisal = with_financing(screened, financing)
    flow = cash_flow(appraisal.ledger, appraisal.proposal.economics.discount_rate_fraction)
    worst_year = int(flow.net[1:].argmin()) + 1
    unverified = {f"{each.name}: {each.unverified}" for each in screened.incentives if each.applies}
    return Way(
        financing_option=pk,
        name=name,
        description=describe_financing(financing, currency),
        screened=financing == screened.proposal.financing,
        own_outlay=max(0.0, -float(flow.net[0])),
        incentives=sum(each.amount for each in appraisal.incentives),
        worst_year=worst_year,
        worst_year_cash_flow=float(flow.net[worst_year]),
        metrics=appraisal.metrics,
        cumulative_discounted=tuple(flow.cumulative_discounted.tolist()),
        warnings=tuple(text for text in appraisal.warnings if text not in unverified),
    )


def describe_financing(financing: Financing, currency: str) -> str:
    if financing.ownership != "own":
        return _describe_contract(financing, currency)
    grants = (
        financing.grant_fraction and f"{formatting.share(financing.grant_fraction)} of the price",
        financing.grant_amount and formatting.money(financing.grant_amount, currency),
    )
    parts = [f"a grant of {' plus '.join(text for text in grants if text)}"] if any(grants) else []
    parts += [_describe_debt(debt, financing, currency) for debt in financing.debts()]
    if not parts:
        return "The owner pays the whole price in cash."
    if financing.grant_fraction + financing.loan_fraction + financing.bond_fraction < 1 - 1e-9:
        parts.append("the rest in cash")
    return capfirst("; ".join(parts)) + "."


def _describe_debt(debt: Debt, financing: Financing, currency: str) -> str:
    kind = "tax-exempt bond" if debt.kind == "bond" and financing.bond_tax_exempt else debt.kind
    parts = [
        f"a {kind} for {formatting.share(debt.fraction)} of the price "
        f"at {formatting.share(debt.rate_fraction)}",
        f"repaid over {_years(debt.term_years)} in "
        + ("level payments" if debt.repayment == "level" else "equal parts of principal"),
    ]
    if debt.payments_per_year > 1:
        parts.append(f"{debt.payments_per_year} times a year")
    if debt.months_before_service:
        parts.append(f"drawn {debt.months_before_service} months before service")
    if debt.grant_fraction:
        grant = formatting.share(debt.grant_fraction)
        parts.append(f"with a grant of {grant} of it paid into the debt")
    if debt.grace_years:
        due = "only interest" if debt.grace_interest == "paid" else "nothing"
        parts.append(f"with {due} to pay for {_years(debt.grace_years)}")
    if debt.fee_fraction:
        parts.append(f"a fee of {formatting.share(debt.fee_fraction)} up front")
    if debt.fee_per_year:
        parts.append(f"a fee of {formatting.money(debt.fee_per_year, currency)} a year")
    return ", ".join(parts)


def _describe_contract(financing: Financing, currency: str) -> str:
    if financing.ownership == "ppa":
        per_kwh = formatting.unit_price(financing.ppa_price_per_kwh, currency)
        price = f"sells its output at {per_kwh} a kWh"
    else:
        rents = ((financing.lease_per_year, "¤"), (financing.lease_per_kw_year, "¤ a kW"))
        rent = " plus ".join(
            formatting.quantity(sum_, unit, currency) for sum_, unit in rents if sum_
        )
        price = f"leases it at {rent} a year"
    growth = financing.contract_escalation_fraction
    then = {
        "remove": "the system is removed",
        "renew": "the contract is renewed",
        "buy": (
            f"the system is bought for {formatting.share(financing.buyout_fraction)} of its price"
        ),
    }[financing.after_contract]
    return (
        f"A provider owns the system and {price} for {_years(financing.contract_years)}"
        f"{f', changing by {formatting.share(growth)} a year' if growth else ''}; then {then}."
    )


def _years(number: int) -> str:
    return "a year" if number == 1 else f"{number} years"
