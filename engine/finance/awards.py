"""What each programme pays a project, after adders, caps and the programmes before it."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from engine.checks import Floats
from engine.finance.eligibility import adjustments_for, deadline, parts_covered, rated_kw, refusal
from engine.finance.financing import DebtKind, debt_service
from engine.finance.incentives import CAPITAL_KINDS, ENERGY_KINDS, Incentive, IncentiveKind
from engine.finance.proposal import Proposal


@dataclass(frozen=True, slots=True, kw_only=True)
class IncentiveOutcome:
    """Whether a programme applies, for how much (nominal, over all years) and when, or why not."""

    key: str
    name: str
    kind: IncentiveKind
    applies: bool
    explanation: str
    amount: float = 0.0
    first_year: int | None = None
    last_year: int | None = None
    deadline: date | None = None
    unverified: str = ""


@dataclass(slots=True, kw_only=True, eq=False)
class Award:
    """A programme's payments in years 0 to the horizon, with the steps that led to them."""

    incentive: Incentive
    values: Floats
    steps: list[str]
    interest_saved: Floats | None = None


@dataclass(slots=True, kw_only=True, eq=False)
class Stack:
    """The programmes that pay, why the others do not, and what is left to borrow."""

    awards: list[Award] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)
    borrowed: dict[DebtKind, float] = field(default_factory=dict)


class _NothingPaidError(Exception):
    """An eligible programme pays nothing, for the reason given."""


def stack_awards(proposal: Proposal, *, borrowing: bool = True) -> Stack:
    """Work out every programme in stacking order; without `borrowing`, as if paid in cash."""
    stack = Stack()
    eligible = []
    for incentive in sorted(proposal.incentives, key=lambda incentive: incentive.stacking_order):
        reason = refusal(incentive, proposal.candidate)
        if not reason and proposal.financing.ownership != "own":
            reason = "the provider owns the system, so any benefit is in the contract's price"
        if reason:
            stack.refusals[incentive.key] = reason
        else:
            eligible.append(incentive)
    # Subsidies come last, because the grants decide how much is borrowed.
    eligible.sort(key=lambda incentive: incentive.kind not in CAPITAL_KINDS + ENERGY_KINDS)
    unsubsidised: dict[DebtKind, float] = {}
    for incentive in eligible:
        stack.borrowed = _borrowed(proposal, stack.awards) if borrowing else {}
        try:
            _check_alone_in_group(incentive, proposal, stack.awards)
            if incentive.kind in CAPITAL_KINDS:
                award = _capital_award(incentive, proposal, stack)
            elif incentive.kind in ENERGY_KINDS:
                award = _energy_award(incentive, proposal)
            else:
                unsubsidised = stack.borrowed | unsubsidised
                award = _subsidy(incentive, proposal, stack.borrowed, unsubsidised)
            if not award.values.any():
                raise _NothingPaidError(f"it comes to nothing here ({'; '.join(award.steps)})")
            stack.awards.append(award)
        except _NothingPaidError as reason:
            stack.refusals[incentive.key] = str(reason)
    stack.borrowed = _borrowed(proposal, stack.awards) if borrowing else {}
    return stack


def outcomes(proposal: Proposal, stack: Stack) -> tuple[IncentiveOutcome, ...]:
    """One outcome for each programme, those that apply first."""
    refused = (
        IncentiveOutcome(
            key=incentive.key,
            name=incentive.name,
            kind=incentive.kind,
            applies=False,
            explanation=f"Does not apply: {stack.refusals[incentive.key]}.",
        )
        for incentive in proposal.incentives
        if incentive.key in stack.refusals
    )
    return (*paid_outcomes(proposal, stack), *refused)


def paid_outcomes(proposal: Proposal, stack: Stack) -> list[IncentiveOutcome]:
    return [_outcome(award, proposal) for award in stack.awards]


def _outcome(award: Award, proposal: Proposal) -> IncentiveOutcome:
    incentive, amount = award.incentive, float(award.values.sum())
    first, last = (int(year) for year in award.values.nonzero()[0][[0, -1]])
    when = f"in year {first}" if first else "at construction"
    if last > first:
        when = f"over years {first} to {last}"
    last_day = deadline(incentive, proposal.candidate)
    condition = f", if in service by {last_day}" if last_day else ""
    return IncentiveOutcome(
        key=incentive.key,
        name=incentive.name,
        kind=incentive.kind,
        applies=True,
        explanation=(
            f"Worth {amount:,.0f} {when}{condition}: {'; '.join(award.steps)}. {incentive.assumes}"
        ).strip(),
        amount=amount,
        first_year=first,
        last_year=last,
        deadline=last_day,
        unverified=incentive.unverified,
    )


def _covered_fraction(incentive: Incentive, proposal: Proposal) -> float:
    """The share of the capital cost that is the programme's basis."""
    return proposal.cost_fraction(parts_covered(incentive, proposal.candidate))


def _falling_on(incentive: Incentive, award: Award, proposal: Proposal) -> float:
    """How much of an earlier award went to the parts that this programme covers."""
    ours, theirs = (
        parts_covered(each, proposal.candidate) for each in (incentive, award.incentive)
    )
    share = 1.0
    if not theirs <= ours:
        share = proposal.cost_fraction(ours & theirs) / (proposal.cost_fraction(theirs) or 1.0)
    return share * float(award.values.sum())


def _check_alone_in_group(incentive: Incentive, proposal: Proposal, earlier: list[Award]) -> None:
    parts = parts_covered(incentive, proposal.candidate)
    for other in (award.incentive for award in earlier):
        if parts.isdisjoint(parts_covered(other, proposal.candidate)):
            continue
        same_group = (
            incentive.exclusive_group and incentive.exclusive_group == other.exclusive_group
        )
        if same_group or (incentive.replaces_savings and other.replaces_savings):
            raise _NothingPaidError(f"it cannot be combined with {other.name}")


def _borrowed(proposal: Proposal, awards: list[Award]) -> dict[DebtKind, float]:
    """Each debt's principal, cut back in step where grants at construction leave less to pay."""
    cost, debts = proposal.costs.capital_cost, proposal.financing.debts()
    wanted = cost * sum(debt.fraction for debt in debts)
    if not wanted:
        return {}
    left = cost - proposal.own_grant - sum(float(award.values[0]) for award in awards)
    scale = min(1.0, max(0.0, left) / wanted)
    return {debt.kind: cost * debt.fraction * scale for debt in debts}


def _paid_share(incentive: Incentive, proposal: Proposal, steps: list[str]) -> float:
    """The share of the system's size on which the programme pays."""
    size_kw = rated_kw(incentive, proposal.candidate)
    if incentive.max_paid_kw is None or size_kw <= incentive.max_paid_kw:
        return 1.0
    steps.append(f"paid on the first {incentive.max_paid_kw:,g} kW")
    return incentive.max_paid_kw / size_kw


def _adjusted(
    value: float, basis: float, incentive: Incentive, proposal: Proposal, steps: list[str]
) -> float:
    for adjustment in adjustments_for(incentive, proposal.candidate):
        value = (value + adjustment.add_fraction * basis) * adjustment.factor
        if adjustment.add_fraction:
            steps.append(f"plus {_percent(adjustment.add_fraction)} for {adjustment.label}")
        if adjustment.factor != 1:
            steps.append(f"times {_percent(adjustment.factor)} for {adjustment.label}")
    return value


def _capped(value: float, incentive: Incentive, cost: float, steps: list[str]) -> float:
    if incentive.max_cost_fraction is not None and value > incentive.max_cost_fraction * cost:
        value = incentive.max_cost_fraction * cost
        steps.append(f"capped at {_percent(incentive.max_cost_fraction)} of the cost")
    if incentive.max_amount is not None and value > incentive.max_amount:
        value = incentive.max_amount
        steps.append(f"capped at {value:,.0f}")
    return value


def _capital_award(incentive: Incentive, proposal: Proposal, stack: Stack) -> Award:
    if incentive.payment_year > proposal.years:
        raise _NothingPaidError(f"it is paid in year {incentive.payment_year}, after the horizon")
    covered = _covered_fraction(incentive, proposal)
    cost = covered * proposal.costs.capital_cost
    received = [("grant", covered * proposal.own_grant)] + [
        (award.incentive.kind, _falling_on(incentive, award, proposal))
        for award in stack.awards
        if award.incentive.kind in CAPITAL_KINDS
    ]
    basis = cost - sum(amount for kind, amount in received if kind in incentive.basis_net_of)
    size_kw = rated_kw(incentive, proposal.candidate)
    steps = []
    if incentive.cost_fraction:
        after = " left after earlier support" if basis < cost else ""
        steps.append(f"{_percent(incentive.cost_fraction)} of {basis:,.0f}{after}")
    if incentive.per_kw:
        steps.append(f"{incentive.per_kw:,.10g} for each of {size_kw:,g} kW")
    if incentive.amount:
        steps.append(f"a fixed {incentive.amount:,.0f}")
    share = _paid_share(incentive, proposal, steps)
    value = share * (incentive.cost_fraction * basis + incentive.per_kw * size_kw)
    value = _adjusted(value + incentive.amount, share * basis, incentive, proposal, steps)
    bond = stack.borrowed.get("bond")
    if bond and proposal.financing.bond_tax_exempt and incentive.tax_exempt_cut_fraction:
        cut = min(incentive.tax_exempt_cut_fraction, bond / proposal.costs.capital_cost)
        value *= 1 - cut
        steps.append(f"less {_percent(cut)} for tax-exempt bonds")
    value = _capped(value, incentive, cost, steps)
    room = max(0.0, incentive.combined_cap_fraction * cost - sum(amount for _, amount in received))
    if value > room:
        value = room
        limit = _percent(incentive.combined_cap_fraction)
        steps.append(f"cut so that all support stays within {limit} of the cost")
    values = np.zeros(proposal.years + 1)
    values[incentive.payment_year] = value
    return Award(incentive=incentive, values=values, steps=steps)


def paid_years(incentive: Incentive, years: int) -> int:
    """The years within the horizon that a payment per kWh runs."""
    if incentive.per_kwh_by_year and not incentive.per_kwh:
        years = min(years, len(incentive.per_kwh_by_year))
    return min(incentive.term_years or years, years)


def _energy_award(incentive: Incentive, proposal: Proposal) -> Award:
    operation, term = proposal.operation, paid_years(incentive, proposal.years)
    growth = (1 + incentive.growth_fraction) ** np.arange(term)
    prices = incentive.per_kwh * growth
    table = incentive.per_kwh_by_year[:term]
    prices[: len(table)] = table
    steps = [f"{prices[0]:.4g} a kWh of {incentive.paid_on.replace('_', '-')}"]
    if table:
        steps.append("then by its table of yearly prices")
    if incentive.peak_per_kwh is not None:
        peak = _peak_share(incentive, operation.month_hour_kwh)
        prices = prices * (1 - peak) + incentive.peak_per_kwh * growth * peak
        steps.append(f"{incentive.peak_per_kwh:.4g} for the {peak:.0%} that falls in its peak")
    if incentive.growth_fraction:
        steps.append(f"changing by {_percent(incentive.growth_fraction)} a year")
    energy_kwh = {
        "generation": operation.generation_kwh,
        "exports": operation.exported_kwh,
        "self_consumption": operation.self_consumed_kwh,
    }[incentive.paid_on]
    share = _adjusted(_paid_share(incentive, proposal, steps), 0.0, incentive, proposal, steps)
    values = np.zeros(proposal.years + 1)
    values[1 : term + 1] = share * prices * energy_kwh[:term]
    total = float(values.sum())
    cost = _covered_fraction(incentive, proposal) * proposal.costs.capital_cost
    cap = _capped(total, incentive, cost, steps)
    if cap < total:
        values = np.diff(np.minimum(np.cumsum(values), cap), prepend=0.0)
    if incentive.replaces_savings:
        steps.append("in place of the bill savings")
    return Award(incentive=incentive, values=values, steps=steps)


def _peak_share(incentive: Incentive, month_hour_kwh: Floats | None) -> float:
    if month_hour_kwh is None or not month_hour_kwh.any():
        raise _NothingPaidError("its price depends on the hour, and hourly output is not known")
    months = sorted({month - 1 for month in incentive.peak_months}) or range(12)
    hours = sorted(set(incentive.peak_hours)) or range(24)
    table = month_hour_kwh.reshape(12, 24)
    return float(table[np.ix_(months, hours)].sum() / table.sum())


def _subsidy(
    incentive: Incentive,
    proposal: Proposal,
    borrowed: dict[DebtKind, float],
    unsubsidised: dict[DebtKind, float],
) -> Award:
    """Lower the rate on the principal that no earlier subsidy covers, and take it off that."""
    kind: DebtKind = "bond" if incentive.kind == "bond_subsidy" else "loan"
    if kind not in unsubsidised:
        raise _NothingPaidError(f"the project is not financed by a {kind}")
    if not unsubsidised[kind]:
        raise _NothingPaidError(f"other support already covers the whole {kind}")
    debt = next(debt for debt in proposal.financing.debts() if debt.kind == kind)
    steps: list[str] = []
    cut = _adjusted(incentive.rate_cut_fraction, 0.0, incentive, proposal, steps)
    covered = _covered_fraction(incentive, proposal)
    principal = min(unsubsidised[kind], covered * borrowed[kind])
    principal *= _paid_share(incentive, proposal, steps)
    principal = _capped(principal, incentive, covered * proposal.costs.capital_cost, steps)
    unsubsidised[kind] -= principal
    rates = _percent(debt.rate_fraction), _percent(max(0.0, debt.rate_fraction - cut))
    steps.insert(0, f"interest on {principal:,.0f} falls from {rates[0]} to {rates[1]}")
    interest, repaid = debt_service(debt, proposal.years)
    lower_interest, lower_repaid = debt_service(debt, proposal.years, cut)
    interest_saved = principal * (interest - lower_interest)
    return Award(
        incentive=incentive,
        values=interest_saved + principal * (repaid - lower_repaid),
        steps=steps,
        interest_saved=interest_saved,
    )


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.4g}%"
