"""What each programme pays a project, after adders, caps and the programmes before it."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from engine.checks import Floats
from engine.finance.book import once
from engine.finance.eligibility import (
    adjustments_for,
    deadline,
    parts_covered,
    rated_kw,
    refusal,
    within_size_limits,
)
from engine.finance.financing import Debt, DebtKind, debt_service
from engine.finance.incentives import CAPITAL_KINDS, ENERGY_KINDS, Incentive, IncentiveKind
from engine.finance.proposal import Proposal
from engine.finance.rows import (
    Mask,
    PerRow,
    any_row,
    in_year,
    maximum,
    minimum,
    row_any,
    row_sum,
    share,
    where,
)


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


class Explanation:
    """The steps of a calculation, kept as templates and figures until someone reads them."""

    def __init__(self) -> None:
        self._steps: list[tuple[Mask, str, tuple[Any, ...]]] = []

    def add(self, template: str, *figures: Any, when: Mask = True, first: bool = False) -> None:
        self._steps.insert(0 if first else len(self._steps), (when, template, figures))

    def words(self) -> list[str]:
        """The steps that applied. Only a single project has words, and a batch has none."""
        return [template.format(*figures) for when, template, figures in self._steps if when]


@dataclass(slots=True, kw_only=True, eq=False)
class Award:
    """A programme's payments in years 0 to the horizon, which are `amount` times `profile`.

    For a subsidy, `amount` is the principal covered, and `interest_profile` is the part of the
    profile that is interest saved. `pays` is false in the rows of a batch that get nothing.
    """

    incentive: Incentive
    amount: PerRow
    profile: Floats
    explanation: Explanation
    interest_profile: Floats | None = None
    pays: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.pays = (self.amount != 0) & row_any(self.profile)

    @property
    def values(self) -> Floats:
        return self.amount * self.profile

    @property
    def total(self) -> PerRow:
        return self.amount * row_sum(self.profile)

    @property
    def is_subsidy(self) -> bool:
        return self.interest_profile is not None

    @property
    def steps(self) -> list[str]:
        """How a single project's award came about, in words."""
        return self.explanation.words()


@dataclass(slots=True, kw_only=True, eq=False)
class Stack:
    """The programmes that pay in any row, why the others do not, and what is left to borrow.

    A refusal is a reason in words, or the calculation of an award that came to nothing.
    """

    awards: list[Award] = field(default_factory=list)
    refusals: dict[str, str | Explanation] = field(default_factory=dict)
    borrowed: dict[DebtKind, PerRow] = field(default_factory=dict)


class _NothingPaidError(Exception):
    """An eligible programme pays nothing in any row, for the reason given."""


def stack_awards(proposal: Proposal, *, borrowing: Mask = True) -> Stack:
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
    unsubsidised: dict[DebtKind, PerRow] = {}
    stack.borrowed = _borrowed(proposal, stack.awards, borrowing)
    for incentive in eligible:
        try:
            applies = _rows_eligible(incentive, proposal, stack.awards)
            if incentive.kind in CAPITAL_KINDS:
                award = _capital_award(incentive, proposal, applies, stack)
            elif incentive.kind in ENERGY_KINDS:
                award = _energy_award(incentive, proposal, applies)
            else:
                unsubsidised = stack.borrowed | unsubsidised
                award = _subsidy(incentive, proposal, applies, stack.borrowed, unsubsidised)
        except _NothingPaidError as reason:
            stack.refusals[incentive.key] = str(reason)
            continue
        if any_row(award.pays):
            stack.awards.append(award)
            if any_row(in_year(award.profile, 0)):
                stack.borrowed = _borrowed(proposal, stack.awards, borrowing)
        else:
            stack.refusals[incentive.key] = award.explanation
    return stack


def outcomes(proposal: Proposal, stack: Stack) -> tuple[IncentiveOutcome, ...]:
    """One outcome for each programme of a single project, those that apply first."""
    refused = (
        IncentiveOutcome(
            key=incentive.key,
            name=incentive.name,
            kind=incentive.kind,
            applies=False,
            explanation=f"Does not apply: {_reason(stack.refusals[incentive.key])}.",
        )
        for incentive in proposal.incentives
        if incentive.key in stack.refusals
    )
    return (*paid_outcomes(proposal, stack), *refused)


def _reason(refused: str | Explanation) -> str:
    if isinstance(refused, str):
        return refused
    return f"it comes to nothing here ({'; '.join(refused.words())})"


def paid_outcomes(proposal: Proposal, stack: Stack) -> list[IncentiveOutcome]:
    return [_outcome(award, proposal) for award in stack.awards]


def _outcome(award: Award, proposal: Proposal) -> IncentiveOutcome:
    incentive, amount = award.incentive, float(award.total)
    first, last = (int(year) for year in award.profile.nonzero()[0][[0, -1]])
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


def _covered_fraction(incentive: Incentive, proposal: Proposal) -> PerRow:
    """The share of the capital cost that is the programme's basis."""
    return proposal.cost_fraction(parts_covered(incentive, proposal.candidate))


def _overlap(incentive: Incentive, award: Award, proposal: Proposal) -> PerRow:
    """How much of an earlier award went to the parts that this programme covers."""
    ours, theirs = (
        parts_covered(each, proposal.candidate) for each in (incentive, award.incentive)
    )
    if theirs <= ours:
        return award.total
    return award.total * share(
        proposal.cost_fraction(ours & theirs), proposal.cost_fraction(theirs)
    )


def _rows_eligible(incentive: Incentive, proposal: Proposal, earlier: list[Award]) -> Mask:
    """The rows within the programme's size limits in which no earlier award excludes it."""
    candidate = proposal.candidate
    eligible = within_size_limits(incentive, rated_kw(incentive, candidate))
    if incentive.kind == "tax_credit":
        if not any_row(proposal.credits_arrive):
            raise _NothingPaidError("tax credits are assumed not to arrive")
        eligible = eligible & proposal.credits_arrive
    for award in earlier:
        other = award.incentive
        same_group = (
            incentive.exclusive_group and incentive.exclusive_group == other.exclusive_group
        )
        exclusive = same_group or (incentive.replaces_savings and other.replaces_savings)
        if exclusive and parts_covered(incentive, candidate) & parts_covered(other, candidate):
            eligible = where(award.pays, False, eligible)
            if not any_row(eligible):
                raise _NothingPaidError(f"it cannot be combined with {other.name}")
    return eligible


def _borrowed(proposal: Proposal, awards: list[Award], borrowing: Mask) -> dict[DebtKind, PerRow]:
    """Each debt's principal, cut back in step where grants at construction leave less to pay."""
    if not any_row(borrowing) or not (debts := proposal.financing.debts()):
        return {}
    cost = proposal.costs.capital_cost
    wanted = cost * sum(debt.fraction for debt in debts) * borrowing
    if not any_row(wanted):
        return {}
    granted = sum(award.amount * in_year(award.profile, 0) for award in awards)
    scale = minimum(1.0, share(maximum(0.0, cost - proposal.own_grant - granted), wanted))
    return {debt.kind: cost * debt.fraction * scale for debt in debts}


def _paid_share(incentive: Incentive, proposal: Proposal, steps: Explanation) -> PerRow:
    """The share of the system's size on which the programme pays."""
    if incentive.max_paid_kw is None:
        return 1.0
    size_kw = rated_kw(incentive, proposal.candidate)
    larger = size_kw > incentive.max_paid_kw
    steps.add("paid on the first {:,g} kW", incentive.max_paid_kw, when=larger)
    return where(larger, share(incentive.max_paid_kw, size_kw), 1.0)


def _adjusted(
    value: PerRow, basis: PerRow, incentive: Incentive, proposal: Proposal, steps: Explanation
) -> PerRow:
    for adjustment, holds in adjustments_for(incentive, proposal.candidate):
        value = where(holds, (value + adjustment.add_fraction * basis) * adjustment.factor, value)
        if adjustment.add_fraction:
            steps.add("plus {:.4g}% for {}", 100 * adjustment.add_fraction, adjustment.label)
        if adjustment.factor != 1:
            steps.add("times {:.4g}% for {}", 100 * adjustment.factor, adjustment.label)
    return value


def _capped(value: PerRow, incentive: Incentive, cost: PerRow, steps: Explanation) -> PerRow:
    if (fraction := incentive.max_cost_fraction) is not None:
        steps.add("capped at {:.4g}% of the cost", 100 * fraction, when=value > fraction * cost)
        value = minimum(value, fraction * cost)
    if incentive.max_amount is not None:
        steps.add("capped at {:,.0f}", incentive.max_amount, when=value > incentive.max_amount)
        value = minimum(value, incentive.max_amount)
    return value


def _capital_award(incentive: Incentive, proposal: Proposal, applies: Mask, stack: Stack) -> Award:
    if incentive.payment_year > proposal.years:
        raise _NothingPaidError(f"it is paid in year {incentive.payment_year}, after the horizon")
    covered = _covered_fraction(incentive, proposal)
    cost = covered * proposal.costs.capital_cost
    received = [("grant", covered * proposal.own_grant)] + [
        (award.incentive.kind, _overlap(incentive, award, proposal))
        for award in stack.awards
        if award.incentive.kind in CAPITAL_KINDS
    ]
    basis = cost - sum(amount for kind, amount in received if kind in incentive.basis_net_of)
    size_kw = rated_kw(incentive, proposal.candidate)
    steps = Explanation()
    if percent := 100 * incentive.cost_fraction:
        steps.add("{:.4g}% of {:,.0f}", percent, basis, when=basis >= cost)
        steps.add(
            "{:.4g}% of {:,.0f} left after earlier support", percent, basis, when=basis < cost
        )
    if incentive.per_kw:
        steps.add("{:,.10g} for each of {:,g} kW", incentive.per_kw, size_kw)
    if incentive.amount:
        steps.add("a fixed {:,.0f}", incentive.amount)
    paid = _paid_share(incentive, proposal, steps)
    value = paid * (incentive.cost_fraction * basis + incentive.per_kw * size_kw)
    value = _adjusted(value + incentive.amount, paid * basis, incentive, proposal, steps)
    if proposal.financing.bond_tax_exempt and incentive.tax_exempt_cut_fraction:
        bond = stack.borrowed.get("bond", 0.0)
        cut = minimum(incentive.tax_exempt_cut_fraction, share(bond, proposal.costs.capital_cost))
        value = value * (1 - cut)
        steps.add("less {:.4g}% for tax-exempt bonds", 100 * cut, when=bond != 0)
    value = _capped(value, incentive, cost, steps)
    limit = incentive.combined_cap_fraction
    left = maximum(0.0, limit * cost - sum(amount for _, amount in received))
    steps.add(
        "cut so that all support stays within {:.4g}% of the cost", 100 * limit, when=value > left
    )
    return Award(
        incentive=incentive,
        amount=minimum(value, left) * applies,
        profile=once(proposal.years, incentive.payment_year),
        explanation=steps,
    )


def paid_years(incentive: Incentive, years: int) -> int:
    """The years within the horizon that a payment per kWh runs."""
    if incentive.per_kwh_by_year and not incentive.per_kwh:
        years = min(years, len(incentive.per_kwh_by_year))
    return min(incentive.term_years or years, years)


def _energy_award(incentive: Incentive, proposal: Proposal, applies: Mask) -> Award:
    operation, term = proposal.operation, paid_years(incentive, proposal.years)
    growth = (1 + incentive.growth_fraction) ** np.arange(term)
    prices = incentive.per_kwh * growth
    table = incentive.per_kwh_by_year[:term]
    prices[: len(table)] = table
    steps = Explanation()
    steps.add("{:.4g} a kWh of {}", prices[0], incentive.paid_on.replace("_", "-"))
    if table:
        steps.add("then by its table of yearly prices")
    if incentive.peak_per_kwh is not None:
        peak, known = _peak_share(incentive, operation.month_hour_kwh)
        prices = (prices * (1 - peak) + incentive.peak_per_kwh * growth * peak) * known
        steps.add("{:.4g} for the {:.0%} that falls in its peak", incentive.peak_per_kwh, peak)
    if incentive.growth_fraction:
        steps.add("changing by {:.4g}% a year", 100 * incentive.growth_fraction)
    energy_kwh = {
        "generation": operation.generation_kwh,
        "exports": operation.exported_kwh,
        "self_consumption": operation.self_consumed_kwh,
    }[incentive.paid_on]
    paid = _adjusted(_paid_share(incentive, proposal, steps), 0.0, incentive, proposal, steps)
    payments = paid * prices * energy_kwh[..., :term]
    total = row_sum(payments)
    cost = _covered_fraction(incentive, proposal) * proposal.costs.capital_cost
    cap = _capped(total, incentive, cost, steps)
    if any_row(cap < total):
        paid_so_far = np.minimum(payments.cumsum(axis=-1), cap)
        payments = paid_so_far.copy()
        payments[..., 1:] -= paid_so_far[..., :-1]
    if incentive.replaces_savings:
        steps.add("in place of the bill savings")
    profile = np.zeros((*payments.shape[:-1], proposal.years + 1))
    profile[..., 1 : term + 1] = payments
    return Award(incentive=incentive, amount=1.0 * applies, profile=profile, explanation=steps)


def _peak_share(incentive: Incentive, month_hour_kwh: Floats | None) -> tuple[PerRow, Mask]:
    """The share of the generation that falls in the peak, and in which rows that is known."""
    if month_hour_kwh is None or not month_hour_kwh.any():
        raise _NothingPaidError("its price depends on the hour, and hourly output is not known")
    months = sorted({month - 1 for month in incentive.peak_months}) or range(12)
    hours = sorted(set(incentive.peak_hours)) or range(24)
    table = month_hour_kwh.reshape(*month_hour_kwh.shape[:-2], 12 * 24)
    in_peak = table[..., [24 * month + hour for month in months for hour in hours]]
    return share(row_sum(in_peak), row_sum(table)), row_any(table)


def _subsidy(
    incentive: Incentive,
    proposal: Proposal,
    applies: Mask,
    borrowed: dict[DebtKind, PerRow],
    unsubsidised: dict[DebtKind, PerRow],
) -> Award:
    """Lower the rate on the principal that no earlier subsidy covers, and take it off that."""
    kind: DebtKind = "bond" if incentive.kind == "bond_subsidy" else "loan"
    if kind not in unsubsidised:
        raise _NothingPaidError(f"the project is not financed by a {kind}")
    if not any_row(unsubsidised[kind]):
        raise _NothingPaidError(f"other support already covers the whole {kind}")
    debt = next(debt for debt in proposal.financing.debts() if debt.kind == kind)
    steps = Explanation()
    cut = _adjusted(incentive.rate_cut_fraction, 0.0, incentive, proposal, steps)
    covered = _covered_fraction(incentive, proposal)
    principal = minimum(unsubsidised[kind], covered * borrowed[kind])
    principal = principal * _paid_share(incentive, proposal, steps) * applies
    principal = _capped(principal, incentive, covered * proposal.costs.capital_cost, steps)
    unsubsidised[kind] = unsubsidised[kind] - principal
    percents = 100 * debt.rate_fraction, 100 * maximum(0.0, debt.rate_fraction - cut)
    steps.add("interest on {:,.0f} falls from {:.4g}% to {:.4g}%", principal, *percents, first=True)
    interest, repaid = _debt_service_saved(debt, proposal.years, cut)
    return Award(
        incentive=incentive,
        amount=principal,
        profile=interest + repaid,
        explanation=steps,
        interest_profile=interest,
    )


def _debt_service_saved(debt: Debt, years: int, rate_cut_fraction: PerRow) -> Floats:
    """The interest and the principal that a lower rate saves each year, per unit borrowed."""
    if not isinstance(rate_cut_fraction, np.ndarray):
        return np.subtract(debt_service(debt, years), debt_service(debt, years, rate_cut_fraction))
    cuts, of_row = np.unique(rate_cut_fraction.ravel(), return_inverse=True)
    by_cut = [_debt_service_saved(debt, years, cut) for cut in cuts.tolist()]
    return np.stack(by_cut, axis=1)[:, of_row]
