"""The rules of the cash flow, for one project or for a batch of its sizes or samples."""

import numpy as np

from engine.checks import Floats
from engine.finance.awards import Award, Stack, paid_years, stack_awards
from engine.finance.book import Book, during, once
from engine.finance.financing import debt_service
from engine.finance.incentives import CAPITAL_KINDS
from engine.finance.inputs import PricePath, Stream
from engine.finance.ledger import BILLS, REVENUE, Category, Ledger
from engine.finance.proposal import Proposal
from engine.finance.rows import PerRow, any_row
from engine.finance.tax import IncomeTax


def build_ledger(proposal: Proposal, stack: Stack) -> Ledger:
    """Write every line of the owner's cash flow."""
    return _write(Book(proposal, for_ledger=True), proposal, stack).ledger()


def build_book(proposal: Proposal, stack: Stack) -> Book:
    """The same cash flow for a caller that needs only its totals, which is much quicker."""
    return _write(Book(proposal, for_ledger=False), proposal, stack)


def stream_total(proposal: Proposal, streams: tuple[Stream, ...]) -> Floats:
    """What these streams would add to each year of the proposal's ledger, before any tax."""
    book = Book(proposal, for_ledger=False)
    _add_streams(book, proposal, streams)
    return book.sums(book.entries)[0]


def _write(book: Book, proposal: Proposal, stack: Stack) -> Book:
    _add_purchase(book, proposal)
    _add_operation(book, proposal)
    _add_ownership_costs(book, proposal)
    _add_one_offs(book, proposal)
    _add_host_costs(book, proposal)
    _add_awards(book, proposal, stack)
    _add_debts(book, proposal, stack)
    if proposal.tax:
        _add_income_tax(book, proposal, proposal.tax, stack)
    return book


def _purchase_price(proposal: Proposal) -> PerRow:
    """What the owner pays for the system: at construction, or when its contract ends."""
    if proposal.financing.ownership == "own":
        return proposal.costs.capital_cost
    bought = proposal.contract_years < proposal.service_years
    return proposal.financing.buyout_fraction * proposal.costs.capital_cost if bought else 0.0


def _add_purchase(book: Book, proposal: Proposal) -> None:
    financing, price = proposal.financing, _purchase_price(proposal)
    bought = once(book.years, proposal.contract_years)
    if financing.ownership == "own":
        book.add("capital_cost", "Capital cost", "investment", bought, -price, taxed=False)
        book.add("grant", "Grant", "grant", bought, proposal.own_grant, taxed=False)
        return
    due = during(book.years, 1, proposal.contract_years)
    if financing.ownership == "ppa":
        label, rate = "Power purchase payments", financing.ppa_price_per_kwh
        due = due * book.in_service(proposal.operation.generation_kwh)
    else:
        label = "Lease payments"
        rate = financing.lease_per_year + financing.lease_per_kw_year * proposal.candidate.size_kw
    index = PricePath(rate_fraction=financing.contract_escalation_fraction).index(book.years)
    book.add("contract_payments", label, "contract", due, -rate, index=index)
    book.add("buyout", "Buy-out", "investment", bought, -price, taxed=False)


def _add_operation(book: Book, proposal: Proposal) -> None:
    fees = proposal.owners_upfront_fees
    book.add("upfront_fees", "Up-front fees", "investment", once(book.years, 0), -fees)
    _add_streams(book, proposal, proposal.operation.streams)


def _provider_pays(proposal: Proposal, stream: Stream) -> bool:
    """Whether the stream is the provider's while a contract lasts."""
    if stream.category == "running":
        return proposal.financing.provider_pays_running_costs or not stream.host_pays
    return stream.category == "charge" and proposal.financing.provider_pays_utility_charges


def _add_streams(book: Book, proposal: Proposal, streams: tuple[Stream, ...]) -> None:
    for stream in streams:
        values = book.in_service(stream.values)
        if _provider_pays(proposal, stream):
            values[..., : proposal.contract_years + 1] = 0.0
        index = None if stream.escalation == "none" else proposal.price_index(stream.escalation)
        book.add(stream.key, stream.label, stream.category, values, index=index)


def _add_ownership_costs(book: Book, proposal: Proposal) -> None:
    """Add the costs of owning the system, in the years in which it is the owner's."""
    contract_years = proposal.contract_years
    if contract_years == proposal.service_years:
        return
    costs, years, inflation = proposal.costs, book.years, proposal.price_index("inflation")
    owned = during(years, contract_years + 1, years)
    fixed = costs.running_per_year + costs.running_per_kw_year * proposal.candidate.size_kw
    for key, label, yearly in (
        ("insurance", "Insurance", costs.insurance_fraction * costs.capital_cost),
        ("maintenance", "Maintenance", costs.maintenance_fraction * costs.capital_cost),
        ("running_costs", "Running costs", fixed),
    ):
        book.add(key, label, "running", owned, -yearly, index=inflation)
    for number, part in enumerate(costs.replacements, start=1):
        first = part.life_years + (not part.paid_in_last_year)
        due = owned * during(years, first, years - 1, part.life_years)
        index = inflation if part.escalates else None
        book.add(f"replacement_{number}", part.label, "replacement", due, -part.cost, index=index)
    end, residual = once(years, years), costs.residual_value
    book.add("residual_value", "Residual value", "residual", end, residual, index=inflation)
    if any_row(costs.property_tax_fraction):
        left = np.maximum(0.0, 1 - costs.assessed_decline_fraction * np.arange(-1, years))
        levy = costs.property_tax_fraction * costs.assessed_fraction * costs.capital_cost
        book.add("property_tax", "Property tax", "tax", owned * left, -levy)


def _add_one_offs(book: Book, proposal: Proposal) -> None:
    inflation = proposal.price_index("inflation")
    for number, item in enumerate(proposal.costs.one_offs, start=1):
        if proposal.owner_pays(item):
            key, due = f"one_off_{number}", once(book.years, item.year)
            book.add(key, item.label, "investment", due, -item.cost, index=inflation)


def _add_host_costs(book: Book, proposal: Proposal) -> None:
    """Add the fixed running cost in the years of a contract that leaves it with the host."""
    costs, years, financing = proposal.costs, proposal.contract_years, proposal.financing
    if years and costs.host_pays_running_per_year and not financing.provider_pays_running_costs:
        key, label = "host_running_costs", "Running costs under the contract"
        due, inflation = during(book.years, 1, years), proposal.price_index("inflation")
        book.add(key, label, "running", due, -costs.running_per_year, index=inflation)


def _add_awards(book: Book, proposal: Proposal, stack: Stack) -> None:
    """Add each programme. What tax-exempt bonds take off one is a cost of borrowing."""
    awards = in_full = _without_subsidies(stack)
    bond = stack.borrowed.get("bond", 0.0)
    if proposal.financing.bond_tax_exempt and any_row(bond):
        in_full = _without_subsidies(stack_awards(proposal, borrowing=bond == 0))
        lost = np.zeros(book.years + 1) + sum(award.values for award in awards)
        lost = lost - sum(award.values for award in in_full)
        book.add("credit_lost", "Credit lost to tax-exempt bonds", "borrowing", lost, taxed=False)
    for award in in_full:
        category: Category = "grant" if award.incentive.kind in CAPITAL_KINDS else "support"
        _add_payments(book, award, category, taxed=award.incentive.taxable)
    for award in stack.awards:
        if award.is_subsidy:
            _add_payments(book, award, "borrowing", taxed=False)
        _add_obligations(book, proposal, award)


def _without_subsidies(stack: Stack) -> list[Award]:
    return [award for award in stack.awards if not award.is_subsidy]


def _add_payments(book: Book, award: Award, category: Category, *, taxed: bool) -> None:
    key, name = f"incentive:{award.incentive.key}", award.incentive.name
    book.add(key, name, category, award.profile, award.amount, taxed=taxed)


def _add_obligations(book: Book, proposal: Proposal, award: Award) -> None:
    """Add what a programme asks in return: its fees, and the savings of energy sold to it."""
    incentive, years = award.incentive, book.years
    if incentive.fee or incentive.fee_per_kw or incentive.fee_per_year:
        on_joining = incentive.fee + incentive.fee_per_kw * proposal.candidate.size_kw
        yearly = (award.profile != 0) * (incentive.fee_per_year * during(years, 1, years))
        category: Category = "borrowing" if award.is_subsidy else "running"
        key, label = f"fees:{incentive.key}", f"Fees for {incentive.name}"
        book.add(key, label, category, yearly + on_joining * once(years, 0), -1.0 * award.pays)
    if incentive.replaces_savings:
        bills = book.sums([entry for entry in book.entries if entry.line.category in BILLS])
        sold = award.pays * during(years, 0, paid_years(incentive, years))
        label = f"Savings given up for {incentive.name}"
        book.add_derived("savings_given_up", label, "saving", 0.0 - bills * sold)


def _add_debts(book: Book, proposal: Proposal, stack: Stack) -> None:
    for debt in proposal.financing.debts():
        borrowed = stack.borrowed.get(debt.kind, 0.0)
        key, name, start = debt.kind, debt.kind.capitalize(), once(book.years, 0)
        interest, principal = debt_service(debt, book.years)
        for part, profile, amount, deductible in (
            ("proceeds", start, borrowed, False),
            ("principal", principal, -borrowed, False),
            ("interest", interest, -borrowed, True),
        ):
            label = f"{name} {part}"
            book.add(f"{key}_{part}", label, "borrowing", profile, amount, taxed=deductible)
        if debt.fee_fraction or debt.fee_per_year:
            yearly = debt.fee_per_year * during(book.years, 1, debt.term_years)
            fees = yearly + debt.fee_fraction * borrowed * start
            book.add(f"{key}_fees", f"{name} fees", "borrowing", fees, -1.0 * (borrowed != 0))


def _depreciable_basis(proposal: Proposal, stack: Stack) -> PerRow:
    basis = _purchase_price(proposal) - proposal.own_grant
    for award in stack.awards:
        incentive = award.incentive
        if incentive.kind == "tax_credit":
            basis = basis - incentive.depreciation_cut_fraction * award.total
        elif incentive.kind in CAPITAL_KINDS and not incentive.taxable:
            basis = basis - award.total
    return basis


def _add_income_tax(book: Book, proposal: Proposal, tax: IncomeTax, stack: Stack) -> None:
    """Add the tax in three parts, so that the LCOE and the unfinanced figures can leave one out."""
    taxed = [entry for entry in book.entries if entry.taxed]
    schedule = tax.written_off(book.years, bought_in_year=proposal.contract_years)
    profit = book.sums([entry for entry in taxed if entry.line.category != "borrowing"])
    profit -= _depreciable_basis(proposal, stack) * schedule
    revenue = book.sums([entry for entry in taxed if entry.line.category in REVENUE])
    on_revenue, unfinanced = -tax.rate_fraction * revenue, -tax.due(profit)
    parts: list[tuple[str, str, Category, Floats]] = [
        ("tax_on_revenue", "Income tax on savings and sales", "revenue_tax", on_revenue),
        ("tax_relief", "Tax relief on costs and depreciation", "tax", unfinanced - on_revenue),
    ]
    if debt_costs := [entry for entry in taxed if entry.line.category == "borrowing"]:
        profit += book.sums(debt_costs)
        for award in stack.awards:
            if award.interest_profile is not None:
                profit += award.amount * award.interest_profile
        relief = -tax.due(profit) - unfinanced
        parts.append(("tax_relief_on_interest", "Tax relief on interest", "borrowing", relief))
    for key, label, category, sums in parts:
        book.add_derived(key, label, category, sums, taxed=False)
