"""Financing options, and the amortisation schedule of a debt."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.checks import Floats, InputError, check_choice, check_fraction, check_range
from engine.finance.inputs import check_amount, check_years
from engine.finance.ledger import MAX_YEARS

Ownership = Literal["own", "ppa", "lease"]
Repayment = Literal["level", "equal_principal"]
GraceInterest = Literal["paid", "added"]
AfterContract = Literal["remove", "renew", "buy"]
DebtKind = Literal["loan", "bond"]

PAYMENTS_PER_YEAR = (1, 2, 4, 12)
MAX_MONTHS_BEFORE_SERVICE = 60


@dataclass(frozen=True, slots=True, kw_only=True)
class Financing:
    """How the project is paid for. The default is all cash.

    An owner mixes a grant, a loan and a bond, each a share of the capital cost, and pays the rest
    in cash. A debt's term includes its grace years, in which interest is paid or added to it.
    The term runs from the day the debt is drawn, `drawn_months_before_service` before year 1. A
    lender's grant of `loan_grant_fraction` of the loan repays part of it at the start of month
    `loan_grant_month` of the term.

    Under a power purchase agreement ("ppa") or a lease, a provider owns and keeps up the system.
    At the end of the contract the system is removed, or the contract renewed on the same path of
    prices, or the system bought for `buyout_fraction` of its capital cost. The host pays one-off
    costs, the utility's charges and its own running costs, unless a `provider_pays_` field says
    otherwise. Only the fields of the chosen `ownership` are read.
    """

    ownership: Ownership = "own"
    grant_fraction: float = 0.0
    grant_amount: float = 0.0
    loan_fraction: float = 0.0
    loan_rate_fraction: float = 0.0
    loan_years: int = 0
    loan_repayment: Repayment = "level"
    loan_grace_years: int = 0
    loan_fee_fraction: float = 0.0
    loan_fee_per_year: float = 0.0
    loan_payments_per_year: int = 1
    loan_grant_fraction: float = 0.0
    loan_grant_month: int = 1
    bond_fraction: float = 0.0
    bond_rate_fraction: float = 0.0
    bond_years: int = 0
    bond_repayment: Repayment = "level"
    bond_grace_years: int = 0
    bond_fee_fraction: float = 0.0
    bond_fee_per_year: float = 0.0
    bond_payments_per_year: int = 1
    bond_tax_exempt: bool = False
    grace_interest: GraceInterest = "paid"
    drawn_months_before_service: int = 0
    ppa_price_per_kwh: float = 0.0
    lease_per_kw_year: float = 0.0
    lease_per_year: float = 0.0
    contract_years: int = 0
    contract_escalation_fraction: float = 0.0
    after_contract: AfterContract = "remove"
    buyout_fraction: float = 0.0
    provider_pays_one_offs: bool = False
    provider_pays_utility_charges: bool = False
    provider_pays_running_costs: bool = False

    def __post_init__(self) -> None:
        check_choice("The ownership", self.ownership, Ownership)
        check_choice("Interest in the grace period", self.grace_interest, GraceInterest)
        check_choice("What follows the contract", self.after_contract, AfterContract)
        check_fraction("The grant's share", self.grant_fraction)
        check_amount("The grant", self.grant_amount)
        check_amount("The agreement's price per kWh", self.ppa_price_per_kwh)
        check_amount("The lease per kW", self.lease_per_kw_year)
        check_amount("The lease per year", self.lease_per_year)
        check_fraction("The contract's escalation", self.contract_escalation_fraction, -0.5, 0.5)
        check_fraction("The buy-out's share of the capital cost", self.buyout_fraction)
        check_years("The contract's term", self.contract_years, int(self.ownership != "own"))
        shares = self.grant_fraction + sum(debt.fraction for debt in self._all_debts())
        if shares > 1 + 1e-9:
            raise InputError(
                f"Grant, loan and bond come to {shares:.1%} of the cost. Lower them to 100%."
            )
        if self.ownership == "ppa" and not self.ppa_price_per_kwh:
            raise InputError("A power purchase agreement needs a price per kWh. Enter one.")
        if self.ownership == "lease" and not (self.lease_per_kw_year or self.lease_per_year):
            raise InputError("A lease needs a yearly payment, per kW or in all. Enter one.")

    def describe_cost_split(self) -> str:
        """Who pays which costs under a contract, in a sentence or two."""
        by_provider = {
            "one-off costs": self.provider_pays_one_offs,
            "the utility's charges": self.provider_pays_utility_charges,
            "other running costs and fuel": self.provider_pays_running_costs,
        }
        given = "".join(f", {name}" for name, pays in by_provider.items() if pays)
        kept = ", ".join(name for name, pays in by_provider.items() if not pays)
        provider = f"The provider pays for upkeep{given}, insurance, replacements and property tax."
        return f"{provider} You pay {kept}." if kept else provider

    def debts(self) -> tuple["Debt", ...]:
        """The loan and the bond, where they are used."""
        if self.ownership != "own" or not (self.loan_fraction or self.bond_fraction):
            return ()
        return tuple(debt for debt in self._all_debts() if debt.fraction)

    @lru_cache(maxsize=256)  # noqa: B019 - bounded, and a portfolio shares a few instances.
    def _all_debts(self) -> tuple["Debt", "Debt"]:
        return (
            Debt(
                kind="loan",
                fraction=self.loan_fraction,
                rate_fraction=self.loan_rate_fraction,
                term_years=self.loan_years,
                repayment=self.loan_repayment,
                grace_years=self.loan_grace_years,
                grace_interest=self.grace_interest,
                fee_fraction=self.loan_fee_fraction,
                fee_per_year=self.loan_fee_per_year,
                payments_per_year=self.loan_payments_per_year,
                months_before_service=self.drawn_months_before_service,
                grant_fraction=self.loan_grant_fraction,
                grant_month=self.loan_grant_month,
            ),
            Debt(
                kind="bond",
                fraction=self.bond_fraction,
                rate_fraction=self.bond_rate_fraction,
                term_years=self.bond_years,
                repayment=self.bond_repayment,
                grace_years=self.bond_grace_years,
                grace_interest=self.grace_interest,
                fee_fraction=self.bond_fee_fraction,
                fee_per_year=self.bond_fee_per_year,
                payments_per_year=self.bond_payments_per_year,
                months_before_service=self.drawn_months_before_service,
            ),
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Debt:
    """The terms of a loan or bond for `fraction` of the capital cost."""

    kind: DebtKind
    fraction: float
    rate_fraction: float
    term_years: int
    repayment: Repayment
    grace_years: int
    grace_interest: GraceInterest
    fee_fraction: float
    fee_per_year: float
    payments_per_year: int = 1
    months_before_service: int = 0
    grant_fraction: float = 0.0
    grant_month: int = 1

    def __post_init__(self) -> None:
        name = f"The {self.kind}'s"
        check_fraction(f"{name} share", self.fraction)
        check_fraction(f"{name} interest rate", self.rate_fraction, 0, 0.9)
        check_years(f"{name} term", self.term_years, int(self.fraction > 0))
        check_choice(f"{name} repayment", self.repayment, Repayment)
        check_years(f"{name} grace period", self.grace_years, 0)
        check_fraction(f"{name} up-front fee", self.fee_fraction, 0, 0.5)
        check_amount(f"{name} yearly fee", self.fee_per_year)
        if self.fraction and self.grace_years >= self.term_years:
            raise InputError(
                f"{name} grace period of {self.grace_years} years leaves no time to repay within "
                f"its term of {self.term_years}. Shorten it."
            )
        if self.payments_per_year not in PAYMENTS_PER_YEAR:
            raise InputError(
                f"{name} payments a year must be 1, 2, 4 or 12, not {self.payments_per_year}."
            )
        check_fraction(f"{name} grant", self.grant_fraction)
        last_month = 12 * (self.term_years if self.fraction else MAX_YEARS)
        for label, months, low, high in (
            (
                "The months before service",
                self.months_before_service,
                0,
                MAX_MONTHS_BEFORE_SERVICE,
            ),
            (f"The month of the {self.kind}'s grant", self.grant_month, 1, last_month),
        ):
            check_range(label, months, low, high)
            if not isinstance(months, int):
                raise InputError(f"{label} must be a whole number, not {months!r}.")


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class DebtSchedule:
    """Each month of a debt, for each unit borrowed. Index 0 is the first month. Read-only.

    `year` is the ledger's year in which the month falls, and `balance` is owed at its end.
    """

    year: NDArray[np.int64]
    interest_paid: Floats
    interest_added: Floats
    grant: Floats
    principal: Floats
    balance: Floats

    def by_year(self, monthly: Floats, years: int) -> Floats:
        return np.bincount(self.year, monthly, years + 1).astype(np.float64)


@lru_cache(maxsize=256)
def debt_schedule(debt: Debt, years: int, rate_cut_fraction: float = 0.0) -> DebtSchedule:
    """Follow a debt month by month, to the end of its term or of operating year `years`.

    A twelfth of the rate accrues on each month's opening balance, and is paid at the end of each
    period. In a grace period whose interest is added, it joins the debt at the end of each year and
    when the grant arrives. The grant never exceeds what is owed. What is still owed at the horizon
    is repaid then, so that a long debt cannot hide part of the cost.
    """
    rate = max(0.0, debt.rate_fraction - rate_cut_fraction)
    period, period_rate = 12 // debt.payments_per_year, rate / debt.payments_per_year
    last = min(12 * debt.term_years, debt.months_before_service + 12 * years)
    rows = []
    balance, accrued = 1.0, 0.0
    for month in range(1, last + 1):
        paid = added = grant = principal = 0.0
        in_grace = month <= 12 * debt.grace_years
        adding = in_grace and debt.grace_interest == "added"
        if debt.grant_fraction and month == debt.grant_month:
            if adding:
                added, accrued = accrued, 0.0
            grant = min(debt.grant_fraction, balance + added)
            balance += added - grant
        accrued += balance * rate / 12
        if month == last:
            paid, accrued, principal = accrued, 0.0, balance
        elif adding:
            if month % 12 == 0:
                added, balance, accrued = added + accrued, balance + accrued, 0.0
        elif month % period == 0:
            paid, accrued = accrued, 0.0
            left = (12 * debt.term_years - month) // period + 1
            if in_grace:
                principal = 0.0
            elif debt.repayment == "level" and rate > 1e-9:
                principal = balance * period_rate / ((1 + period_rate) ** left - 1)
            else:
                principal = balance / left
        balance -= principal
        rows.append((paid, added, grant, principal, balance))
    table = np.array(rows, dtype=np.float64).reshape(last, 5).T
    year = np.maximum(0, (np.arange(last) - debt.months_before_service) // 12 + 1)
    table.flags.writeable = year.flags.writeable = False
    return DebtSchedule(
        year=year,
        interest_paid=table[0],
        interest_added=table[1],
        grant=table[2],
        principal=table[3],
        balance=table[4],
    )


@lru_cache(maxsize=256)
def debt_service(debt: Debt, years: int, rate_cut_fraction: float = 0.0) -> tuple[Floats, Floats]:
    """The schedule's interest and principal in years 0 to `years`. Read-only.

    Interest that is added counts as paid and borrowed again, so that year's principal is negative.
    What a lender's grant repays is left out, as the owner does not pay it.
    """
    schedule = debt_schedule(debt, years, rate_cut_fraction)
    interest = schedule.by_year(schedule.interest_paid + schedule.interest_added, years)
    principal = schedule.by_year(schedule.principal - schedule.interest_added, years)
    interest.flags.writeable = principal.flags.writeable = False
    return interest, principal
