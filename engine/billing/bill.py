"""A year's bills as a customer would read them. Monthly arrays start with January."""

from dataclasses import dataclass

from engine.billing.statements import Statements
from engine.checks import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class BillLine:
    """One named charge; a credit is negative."""

    name: str
    monthly: Floats

    @property
    def annual(self) -> float:
        return float(self.monthly.sum())


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """The energy billed at one base price, which is before fuel, riders and taxes."""

    name: str
    price_per_kwh: float
    monthly_kwh: Floats

    @property
    def annual_kwh(self) -> float:
        return float(self.monthly_kwh.sum())


@dataclass(frozen=True, kw_only=True, eq=False)
class CreditAccount:
    """Net-metering credit by month: opening + earned = used + paid + expired + closing."""

    opening_kwh: Floats
    earned_kwh: Floats
    used_kwh: Floats
    paid_kwh: Floats
    expired_kwh: Floats
    closing_kwh: Floats


class Bill:
    """Twelve monthly bills. The lines, including export payments and fees, add up to the total.

    This is a lazy view of one row of `Statements`, because most bills are never inspected.
    """

    def __init__(self, statements: Statements, row: int, warnings: tuple[str, ...] = ()) -> None:
        self._statements, self._row = statements, row
        self.tariff_name = statements.tariff.name
        self.warnings = warnings

    def __repr__(self) -> str:
        return f"<Bill on {self.tariff_name}: {self.annual_total:,.2f} a year>"

    @property
    def annual_total(self) -> float:
        return float(self.monthly_total.sum())

    @property
    def monthly_total(self) -> Floats:
        return self._statements.purchases.total[self._row] + self._fees - self._revenue

    @property
    def imported_kwh(self) -> Floats:
        return self._statements.flows.imported_kwh[self._row].sum(axis=1)

    @property
    def exported_kwh(self) -> Floats:
        return self._statements.flows.exported_kwh[self._row].sum(axis=1)

    @property
    def billing_demand_kw(self) -> Floats:
        return self._statements.demand.billing_kw[self._row]

    @property
    def lines(self) -> tuple[BillLine, ...]:
        lines = [(name, amount[self._row]) for name, amount in self._statements.purchases.lines]
        further = (("Metering fee", self._fees), ("Payment for exports", 0.0 - self._revenue))
        lines += [(name, amount) for name, amount in further if amount.any()]
        return tuple(BillLine(name=name, monthly=amount) for name, amount in lines)

    @property
    def blocks(self) -> tuple[Block, ...]:
        layout, by_block = (
            self._statements.layout,
            self._statements.purchases.block_kwh[self._row].T,
        )
        blocks = zip(layout.block_names, layout.block_price.tolist(), by_block, strict=True)
        return tuple(Block(name=n, price_per_kwh=p, monthly_kwh=kwh) for n, p, kwh in blocks)

    @property
    def credit(self) -> CreditAccount | None:
        netting, row = self._statements.netting, self._row
        if netting is None or row == 0:
            return None
        paid = netting.sold_kwh[row] * (self._revenue > 0)
        return CreditAccount(
            opening_kwh=netting.opening_kwh[row],
            earned_kwh=netting.earned_kwh[row],
            used_kwh=netting.used_kwh[row],
            paid_kwh=paid,
            expired_kwh=netting.settled_kwh[row] - paid,
            closing_kwh=netting.closing_kwh[row],
        )

    @property
    def _fees(self) -> Floats:
        return self._statements.metering_fees[self._row]

    @property
    def _revenue(self) -> Floats:
        statements = self._statements
        return statements.export_revenue[self._row] + statements.contract_revenue[self._row]


@dataclass(frozen=True, kw_only=True, eq=False)
class LifetimeBills:
    """Bills before and after a project, and one value for each operating year, year 1 first.

    `before` is on the present tariff. `baseline` is the same site on the tariff it will have with
    the project, still without generation. `after` is year 1 with the project.

    `bill_saving` and `tariff_switch_saving` are at year-1 purchase prices, `export_revenue` at
    year-1 sale prices and `metering_fees` at year-1 fees: escalate each of them.
    `contract_revenue` already holds its contract's escalation and must not be escalated again.
    In year 1, the four gains less the fees equal `before` less `after`.
    """

    before: Bill
    baseline: Bill
    after: Bill
    generation_kwh: Floats
    self_consumed_kwh: Floats
    exported_kwh: Floats
    imported_kwh: Floats
    bill_saving: Floats
    tariff_switch_saving: Floats
    export_revenue: Floats
    contract_revenue: Floats
    metering_fees: Floats
    application_fee: float
    warnings: tuple[str, ...]
