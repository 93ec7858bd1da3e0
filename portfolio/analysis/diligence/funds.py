"""What a project costs until it is in service, and where that money comes from."""

from dataclasses import dataclass

from engine.diligence.cover import is_debt_service
from portfolio.analysis.cash_flow import HALF_A_CENT
from portfolio.screening.pipeline import Evaluation


@dataclass(frozen=True, kw_only=True)
class Sum:
    label: str
    amount: float
    fraction: float


@dataclass(frozen=True, kw_only=True)
class Funds:
    """Uses and sources each add up to `total`. With no outlay, `equity_fraction` is None."""

    total: float
    uses: tuple[Sum, ...]
    sources: tuple[Sum, ...]
    equity_fraction: float | None


def funds(evaluation: Evaluation) -> Funds:
    """Read the ledger's year 0, with the price split into its items."""
    uses: list[tuple[str, float]] = []
    sources: list[tuple[str, float]] = []
    debt_service = 0.0
    for line in evaluation.appraisal.ledger.lines:
        amount = float(line.values[0])
        if is_debt_service(line):
            debt_service -= amount
        elif line.key == "capital_cost":
            uses += _price_items(evaluation, -amount)
        elif amount:
            (sources if amount > 0 else uses).append((line.label, abs(amount)))
    if debt_service > HALF_A_CENT:
        uses.append(("Debt payments before service", debt_service))
    total = sum(amount for _, amount in uses)
    if not total:
        return Funds(total=0.0, uses=(), sources=(), equity_fraction=None)
    equity = total - sum(amount for _, amount in sources)
    sources.append(("The owner's equity", equity))
    used, raised = (
        tuple(Sum(label=label, amount=amount, fraction=amount / total) for label, amount in side)
        for side in (uses, sources)
    )
    return Funds(total=total, uses=used, sources=raised, equity_fraction=equity / total)


def _price_items(evaluation: Evaluation, price: float) -> list[tuple[str, float]]:
    rows = evaluation.price_items()
    if not rows:
        return [("Installed price, not itemised", price)]
    rest = price - sum(amount for _, amount in rows)
    return [*rows, ("Priced apart from these items", rest)] if abs(rest) > HALF_A_CENT else rows
