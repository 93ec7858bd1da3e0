"""A financing option's terms in a sentence."""

from django.utils.text import capfirst

from engine.finance import Financing
from engine.finance.financing import Debt
from portfolio.common import formatting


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
        f"{f', changing by {formatting.share(growth)} a year' if growth else ''}; then {then}. "
        f"{financing.describe_cost_split()}"
    )


def _years(number: int) -> str:
    return "a year" if number == 1 else f"{number} years"
