"""Monthly debt schedules, and the debt service cover ratio (DSCR) of each year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.checks import Floats
from engine.finance import Appraisal, Line
from engine.finance.financing import Debt, DebtKind, debt_schedule

# Money that happens to arrive, such as a tax credit, is nothing that a lender can count on yearly.
_NOT_CASH_FROM_OPERATION = ("grant", "residual")
_INCOME_TAX_KEYS = ("tax_on_revenue", "tax_relief", "tax_relief_on_interest")


@dataclass(frozen=True, slots=True, kw_only=True)
class Instalment:
    """One month of the term. `payment` is the interest paid and the principal; `balance` is owed
    at the month's end. `ledger_year` is 0 before the project is in service.
    """

    number: int
    month: date
    ledger_year: int
    interest_added: float
    grant: float
    interest_paid: float
    principal: float
    payment: float
    balance: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Borrowing:
    """`balance_after_grace` is None where there is no grace period within the horizon."""

    kind: DebtKind
    amount: float
    grant: float
    interest: float
    balance_after_grace: float | None
    payments_per_year: int
    instalments: tuple[Instalment, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class CoverYear:
    """A year counted from the drawing of the debt. With nothing to pay, `dscr` is None."""

    year: int
    starts: date
    cash_available: float
    interest: float
    principal: float
    dscr: float | None


def is_debt_service(line: Line) -> bool:
    return line.key in ("loan_interest", "loan_principal", "bond_interest", "bond_principal")


def months_before_service(appraisal: Appraisal) -> int:
    """How long before the ledger's year 1 the money is borrowed; 0 if none is."""
    return max((debt.months_before_service for debt, _ in _drawn(appraisal)), default=0)


def borrowings(appraisal: Appraisal) -> tuple[Borrowing, ...]:
    """The schedules of which the ledger's interest and principal are the yearly sums."""
    return tuple(_borrowing(appraisal, debt, amount) for debt, amount in _drawn(appraisal))


def debt_cover(appraisal: Appraisal, *, after_tax: bool = False) -> tuple[CoverYear, ...]:
    """The debt service cover ratio of each year of the debt.

    Where those years straddle the operating years, a year's cash is spread evenly over its months.
    """
    debts = borrowings(appraisal)
    if not debts:
        return ()
    lead, years = months_before_service(appraisal), appraisal.ledger.years
    due = np.zeros((2, 12 * -(-max(len(each.instalments) for each in debts) // 12)))
    for debt in debts:
        for index, month in enumerate(debt.instalments):
            due[:, index] += month.interest_paid, month.principal
    cash = np.zeros(lead + 12 * (years + 1))
    cash[lead:-12] = np.repeat(_cash_available(appraisal, after_tax)[1:] / 12, 12)
    yearly = np.vstack([cash[: due.shape[1]], due]).reshape(3, -1, 12).sum(axis=2)
    return tuple(
        CoverYear(
            year=index + 1,
            starts=_month(appraisal, 12 * index - lead),
            cash_available=available,
            interest=interest,
            principal=principal,
            dscr=available / (interest + principal) if interest + principal > 0 else None,
        )
        for index, (available, interest, principal) in enumerate(yearly.T.tolist())
    )


def _cash_available(appraisal: Appraisal, after_tax: bool) -> Floats:
    """Income less every cost but the debt's own. No reserve is kept, so replacements count."""
    cash = np.zeros(appraisal.ledger.years + 1)
    for line in appraisal.ledger.lines:
        left_out = line.category in _NOT_CASH_FROM_OPERATION or line.key == "credit_lost"
        untaxed = line.key in _INCOME_TAX_KEYS and not after_tax
        if not (left_out or untaxed or is_debt_service(line)):
            cash += line.values
    return cash


def _drawn(appraisal: Appraisal) -> list[tuple[Debt, float]]:
    amounts = {line.key: float(line.values[0]) for line in appraisal.ledger.lines}
    return [
        (debt, amount)
        for debt in appraisal.proposal.financing.debts()
        if (amount := amounts.get(f"{debt.kind}_proceeds"))
    ]


def _month(appraisal: Appraisal, months_after_service: int) -> date:
    start = appraisal.proposal.candidate.in_service
    year, month = divmod(12 * start.year + start.month - 1 + months_after_service, 12)
    return date(year, month + 1, 1)


def _borrowing(appraisal: Appraisal, debt: Debt, amount: float) -> Borrowing:
    unit = debt_schedule(debt, appraisal.ledger.years)
    columns = (unit.interest_added, unit.grant, unit.interest_paid, unit.principal, unit.balance)
    rows = (amount * np.column_stack(columns)).tolist()
    instalments = tuple(
        Instalment(
            number=index + 1,
            month=_month(appraisal, index - debt.months_before_service),
            ledger_year=int(unit.year[index]),
            interest_added=added,
            grant=grant,
            interest_paid=paid,
            principal=principal,
            payment=paid + principal,
            balance=balance,
        )
        for index, (added, grant, paid, principal, balance) in enumerate(rows)
    )
    grace = 12 * debt.grace_years
    return Borrowing(
        kind=debt.kind,
        amount=amount,
        grant=sum(each.grant for each in instalments),
        interest=sum(each.interest_paid + each.interest_added for each in instalments),
        balance_after_grace=instalments[grace - 1].balance if 0 < grace < len(rows) else None,
        payments_per_year=debt.payments_per_year,
        instalments=instalments,
    )
