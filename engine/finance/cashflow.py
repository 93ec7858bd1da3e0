"""Fills the ledger from a proposal and its awards."""

import numpy as np

from engine.checks import Floats
from engine.finance.awards import Award, Stack, paid_years, stack_awards
from engine.finance.financing import debt_service
from engine.finance.incentives import CAPITAL_KINDS
from engine.finance.inputs import PricePath, Stream
from engine.finance.ledger import BILLS, REVENUE, Category, Ledger, Line
from engine.finance.proposal import Proposal
from engine.finance.tax import IncomeTax


def build_ledger(proposal: Proposal, stack: Stack) -> Ledger:
    """Write every line of the owner's cash flow."""
    book = _Book(proposal)
    _add_purchase(book, proposal)
    _add_operation(book, proposal)
    _add_upkeep(book, proposal)
    _add_awards(book, proposal, stack)
    _add_debts(book, proposal, stack)
    if proposal.tax:
        _add_income_tax(book, proposal, proposal.tax, stack)
    return Ledger(
        lines=tuple(book.lines),
        energy_kwh=book.in_service(proposal.operation.generation_kwh),
        avoided_co2_t=book.in_service(proposal.operation.avoided_co2_t),
    )


def stream_total(proposal: Proposal, streams: tuple[Stream, ...]) -> Floats:
    """What these streams would add to each year of the proposal's ledger, before any tax."""
    book = _Book(proposal)
    _add_streams(book, proposal, streams)
    return sum((line.values for line in book.lines), start=np.zeros(book.years + 1))


class _Book:
    """Collects lines, and notes which of them count towards taxable profit."""

    def __init__(self, proposal: Proposal) -> None:
        self.years = proposal.years
        self.service_years = proposal.service_years
        self.lines: list[Line] = []
        self.taxed: list[Line] = []
        self.interest = np.zeros(self.years + 1)

    def add(
        self,
        key: str,
        label: str,
        category: Category,
        values: Floats,
        *,
        index: Floats | None = None,
        taxed: bool = True,
    ) -> None:
        """Add a line, escalated by `index`, unless it is zero throughout."""
        if index is None:
            self.add_both(key, label, category, values, None, taxed=taxed)
        else:
            self.add_both(key, label, category, values * index, values, taxed=taxed)

    def add_both(
        self,
        key: str,
        label: str,
        category: Category,
        values: Floats,
        unescalated: Floats | None,
        *,
        taxed: bool = True,
    ) -> None:
        if np.count_nonzero(values) or (unescalated is not None and np.count_nonzero(unescalated)):
            line = Line(
                key=key, label=label, category=category, values=values, unescalated=unescalated
            )
            self.lines.append(line)
            if taxed:
                self.taxed.append(line)

    def over(self, years: slice | int, amount: float) -> Floats:
        """`amount` in each of these years and nothing in the others."""
        values = np.zeros(self.years + 1)
        values[years] = amount
        return values

    def in_service(self, operating: Floats) -> Floats:
        """An operating series with year 0 put before it, ending when the system is removed."""
        values = np.zeros(self.years + 1)
        values[1 : self.service_years + 1] = operating[: self.service_years]
        return values

    def total(self, lines: list[Line]) -> Floats:
        """The sum of these lines in two rows: nominal, and unescalated."""
        total = np.zeros((2, self.years + 1))
        for line in lines:
            total[0] += line.values
            total[1] += line.values if line.unescalated is None else line.unescalated
        return total


def _purchase_price(proposal: Proposal) -> float:
    """What the owner pays for the system: at construction, or when its contract ends."""
    if proposal.financing.ownership == "own":
        return proposal.costs.capital_cost
    bought = proposal.contract_years < proposal.service_years
    return proposal.financing.buyout_fraction * proposal.costs.capital_cost if bought else 0.0


def _add_purchase(book: _Book, proposal: Proposal) -> None:
    financing = proposal.financing
    price = book.over(proposal.contract_years, -_purchase_price(proposal))
    if financing.ownership == "own":
        book.add("capital_cost", "Capital cost", "investment", price, taxed=False)
        book.add("grant", "Grant", "grant", book.over(0, proposal.own_grant), taxed=False)
        return
    if financing.ownership == "ppa":
        label = "Power purchase payments"
        payments = book.in_service(proposal.operation.generation_kwh) * -financing.ppa_price_per_kwh
    else:
        label = "Lease payments"
        rent = financing.lease_per_year + financing.lease_per_kw_year * proposal.candidate.size_kw
        payments = book.over(slice(1, None), -rent)
    payments[proposal.contract_years + 1 :] = 0.0
    index = PricePath(rate_fraction=financing.contract_escalation_fraction).index(book.years)
    book.add("contract_payments", label, "contract", payments, index=index)
    book.add("buyout", "Buy-out", "investment", price, taxed=False)


def _add_operation(book: _Book, proposal: Proposal) -> None:
    if fees := proposal.operation.upfront_fees:
        book.add("upfront_fees", "Up-front fees", "investment", book.over(0, -fees))
    _add_streams(book, proposal, proposal.operation.streams)


def _add_streams(book: _Book, proposal: Proposal, streams: tuple[Stream, ...]) -> None:
    for stream in streams:
        values = book.in_service(stream.values)
        if stream.category == "running":
            values[: proposal.contract_years + 1] = 0.0
        nominal = stream.escalation == "none"
        index = None if nominal else proposal.economics.index(stream.escalation, book.years)
        book.add(stream.key, stream.label, stream.category, values, index=index)


def _add_upkeep(book: _Book, proposal: Proposal) -> None:
    """Add the costs of owning the system, in the years in which it is the owner's."""
    if proposal.contract_years == proposal.service_years:
        return
    costs, inflation = proposal.costs, proposal.economics.index("inflation", book.years)
    owned = book.over(slice(proposal.contract_years + 1, None), 1.0)
    fixed = costs.running_per_year + costs.running_per_kw_year * proposal.candidate.size_kw
    for key, label, yearly in (
        ("insurance", "Insurance", costs.insurance_fraction * costs.capital_cost),
        ("maintenance", "Maintenance", costs.maintenance_fraction * costs.capital_cost),
        ("running_costs", "Running costs", fixed),
    ):
        if yearly:
            book.add(key, label, "running", owned * -yearly, index=inflation)
    for number, part in enumerate(costs.replacements, start=1):
        due = slice(part.life_years + (not part.paid_in_last_year), book.years, part.life_years)
        values, index = owned * book.over(due, -part.cost), inflation if part.escalates else None
        book.add(f"replacement_{number}", part.label, "replacement", values, index=index)
    for number, item in enumerate(costs.one_offs, start=1):
        if item.year <= book.years and (owned[item.year] or not proposal.contract_years):
            values = book.over(item.year, -item.cost)
            book.add(f"one_off_{number}", item.label, "investment", values, index=inflation)
    if costs.residual_value:
        values = book.over(book.years, costs.residual_value)
        book.add("residual_value", "Residual value", "residual", values, index=inflation)
    if costs.property_tax_fraction:
        left = np.maximum(0.0, 1 - costs.assessed_decline_fraction * np.arange(-1, book.years))
        levy = costs.property_tax_fraction * costs.assessed_fraction * costs.capital_cost
        book.add("property_tax", "Property tax", "tax", owned * left * -levy)


def _add_awards(book: _Book, proposal: Proposal, stack: Stack) -> None:
    """Add each programme. What tax-exempt bonds take off one is a cost of borrowing."""
    awards = [award for award in stack.awards if award.interest_saved is None]
    in_full = awards
    if proposal.financing.bond_tax_exempt and stack.borrowed.get("bond"):
        in_full = stack_awards(proposal, borrowing=False).awards
        lost = book.over(0, 0.0) + sum(a.values for a in awards) - sum(a.values for a in in_full)
        book.add("credit_lost", "Credit lost to tax-exempt bonds", "borrowing", lost, taxed=False)
    for award in in_full:
        incentive = award.incentive
        category: Category = "grant" if incentive.kind in CAPITAL_KINDS else "support"
        key = f"incentive:{incentive.key}"
        book.add(key, incentive.name, category, award.values, taxed=incentive.taxable)
    for award in stack.awards:
        _add_award_terms(book, proposal, award)


def _add_award_terms(book: _Book, proposal: Proposal, award: Award) -> None:
    """Add what a programme asks in return: its fees, and the savings of energy sold to it."""
    incentive = award.incentive
    category: Category = "running"
    if award.interest_saved is not None:
        category = "borrowing"
        key = f"incentive:{incentive.key}"
        book.add(key, incentive.name, category, award.values, taxed=False)
        book.interest -= award.interest_saved
    if incentive.fee or incentive.fee_per_kw or incentive.fee_per_year:
        fees = np.where(award.values != 0, -incentive.fee_per_year, 0.0)
        fees[0] = -incentive.fee - incentive.fee_per_kw * proposal.candidate.size_kw
        book.add(f"fees:{incentive.key}", f"Fees for {incentive.name}", category, fees)
    if incentive.replaces_savings:
        given_up = -book.total([line for line in book.lines if line.category in BILLS])
        given_up[:, paid_years(incentive, book.years) + 1 :] = 0.0
        label = f"Savings given up for {incentive.name}"
        book.add_both("savings_given_up", label, "saving", given_up[0], given_up[1])


def _add_debts(book: _Book, proposal: Proposal, stack: Stack) -> None:
    for debt in proposal.financing.debts():
        borrowed = stack.borrowed.get(debt.kind)
        if not borrowed:
            continue
        key, name = debt.kind, debt.kind.capitalize()
        interest, principal = debt_service(debt, book.years)
        book.interest += borrowed * interest
        for part, values in (
            ("proceeds", book.over(0, borrowed)),
            ("principal", -borrowed * principal),
            ("interest", -borrowed * interest),
        ):
            book.add(f"{key}_{part}", f"{name} {part}", "borrowing", values, taxed=False)
        if debt.fee_fraction or debt.fee_per_year:
            fees = book.over(slice(1, debt.term_years + 1), -debt.fee_per_year)
            fees[0] = -debt.fee_fraction * borrowed
            book.add(f"{key}_fees", f"{name} fees", "borrowing", fees)


def _add_income_tax(book: _Book, proposal: Proposal, tax: IncomeTax, stack: Stack) -> None:
    """Add the tax in three parts, so that the LCOE and the unfinanced figures can leave one out."""
    basis = _purchase_price(proposal) - proposal.own_grant
    for award in stack.awards:
        incentive = award.incentive
        if incentive.kind == "tax_credit":
            basis -= incentive.depreciation_cut_fraction * award.values.sum()
        elif incentive.kind in CAPITAL_KINDS and not incentive.taxable:
            basis -= award.values.sum()
    written_off = basis * tax.written_off(book.years, bought_in_year=proposal.contract_years)
    revenue = book.total([line for line in book.taxed if line.category in REVENUE])
    profit = book.total([line for line in book.taxed if line.category != "borrowing"]) - written_off
    debt_fees = book.total([line for line in book.taxed if line.category == "borrowing"])
    on_revenue = tax.rate_fraction * revenue
    unfinanced, financed = tax.due(profit), tax.due(profit + debt_fees - book.interest)
    parts: tuple[tuple[str, str, Category, Floats], ...] = (
        ("tax_on_revenue", "Income tax on savings and sales", "revenue_tax", -on_revenue),
        ("tax_relief", "Tax relief on costs and depreciation", "tax", on_revenue - unfinanced),
        ("tax_relief_on_interest", "Tax relief on interest", "borrowing", unfinanced - financed),
    )
    for key, label, category, both in parts:
        book.add_both(key, label, category, both[0], both[1], taxed=False)
