"""Appraisal of a project of any technology: its ledger and metrics."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from engine.finance.awards import IncentiveOutcome, Stack, outcomes, paid_outcomes, stack_awards
from engine.finance.cashflow import build_book, build_ledger, stream_total
from engine.finance.financing import Financing
from engine.finance.incentives import Candidate, Incentive
from engine.finance.inputs import Costs, Economics, Operation, Stream
from engine.finance.ledger import Ledger
from engine.finance.metrics import Metrics, measure, paybacks
from engine.finance.proposal import Proposal
from engine.finance.returns import discount_factors, present_value
from engine.finance.tax import IncomeTax


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Appraisal:
    """What a proposal is worth to its owner.

    `cash_ledger` is the project's if bought for cash, or None where it is bought so anyway.
    """

    proposal: Proposal
    ledger: Ledger
    metrics: Metrics
    stack: Stack
    warnings: tuple[str, ...]
    cash_ledger: Ledger | None = None

    @property
    def incentives(self) -> tuple[IncentiveOutcome, ...]:
        """One outcome for each programme, those that apply first."""
        return outcomes(self.proposal, self.stack)


@dataclass(frozen=True, slots=True, kw_only=True)
class DeadlineLoss:
    """What entering service after `deadline` costs: `amount` in support, `npv` in present value."""

    deadline: date
    programmes: tuple[str, ...]
    amount: float
    npv: float
    late_metrics: Metrics


def appraise(
    *,
    operation: Operation,
    costs: Costs,
    financing: Financing,
    incentives: Iterable[Incentive],
    candidate: Candidate,
    economics: Economics,
    tax: IncomeTax | None = None,
) -> Appraisal:
    """Appraise a project over the years of its `operation`. With no `tax`, the owner pays none."""
    return appraise_proposal(
        Proposal(
            operation=operation,
            costs=costs,
            financing=financing,
            incentives=tuple(incentives),
            candidate=candidate,
            economics=economics,
            tax=tax,
        )
    )


def with_financing(appraisal: Appraisal, financing: Financing) -> Appraisal:
    """The same project with other financing, which may also change its incentives."""
    return appraise_proposal(replace(appraisal.proposal, financing=financing))


def deadline_loss(appraisal: Appraisal) -> DeadlineLoss | None:
    """What missing the nearest in-service deadline would cost, or None if there is none to miss."""
    paying = paid_outcomes(appraisal.proposal, appraisal.stack)
    deadlines = [outcome.deadline for outcome in paying if outcome.deadline]
    if not deadlines or min(deadlines).year >= 2200:
        return None
    deadline, proposal = min(deadlines), appraisal.proposal
    candidate = replace(proposal.candidate, in_service=deadline + timedelta(days=1))
    late = appraise_proposal(replace(proposal, candidate=candidate))
    return DeadlineLoss(
        deadline=deadline,
        programmes=tuple(each.name for each in paying if each.deadline == deadline),
        amount=sum(each.amount for each in paying)
        - sum(each.amount for each in paid_outcomes(late.proposal, late.stack)),
        npv=appraisal.metrics.npv - late.metrics.npv,
        late_metrics=late.metrics,
    )


def appraise_proposal(proposal: Proposal) -> Appraisal:
    """Appraise a proposal again, usually after changing a part of it."""
    stack = stack_awards(proposal)
    ledger = build_ledger(proposal, stack)
    rate = proposal.economics.discount_rate_fraction
    metrics, cash_ledger = measure(ledger, rate), None
    if (cash := proposal.for_cash()) is not proposal:
        # The same arithmetic as in `measure`, so that not even rounding tells the two apart.
        cash_ledger = build_ledger(cash, stack_awards(cash))
        discounted = cash_ledger.total() * discount_factors(rate, cash.years)
        npv, years = float(discounted.sum()), paybacks(discounted)[1]
        metrics = replace(metrics, unfinanced_npv=npv, unfinanced_payback_years=years)
    paying = (award.incentive for award in stack.awards)
    return Appraisal(
        proposal=proposal,
        ledger=ledger,
        metrics=metrics,
        stack=stack,
        cash_ledger=cash_ledger,
        warnings=(
            *_result_warnings(metrics),
            *_input_warnings(proposal),
            *(f"{each.name}: {each.unverified}" for each in paying if each.unverified),
        ),
    )


def npv_with_streams(appraisal: Appraisal, streams: tuple[Stream, ...]) -> float:
    """The NPV with other money streams for the same energy, which changes no award."""
    proposal, stack = appraisal.proposal, appraisal.stack
    rate = proposal.economics.discount_rate_fraction
    if proposal.tax or any(award.incentive.replaces_savings for award in stack.awards):
        changed = replace(proposal, operation=replace(proposal.operation, streams=streams))
        return present_value(build_book(changed, stack).total(), rate)
    # No other line follows from the streams, so their own change is the whole of it.
    change = stream_total(proposal, streams) - stream_total(proposal, proposal.operation.streams)
    return appraisal.metrics.npv + present_value(change, rate)


def _result_warnings(metrics: Metrics) -> Iterator[str]:
    first, lasting = metrics.first_break_even_years, metrics.discounted_payback_years
    if first is not None and first != lasting:
        start = f"breaks even after {first:.1f} years" if first else "starts ahead"
        end = "ends at a loss" if lasting is None else f"recovers only after {lasting:.1f} years"
        yield f"The project {start}, but falls behind later and {end}."
    if lasting is not None and metrics.unfinanced_payback_years is None:
        yield "The project pays back only because of its financing. Paid in cash, it never does."
    if lasting is None and metrics.unfinanced_payback_years is not None:
        yield "Bought for cash, the project pays back. With this financing, it loses money."
    if metrics.irr is not None and metrics.irr > 1:
        yield "The owner puts in very little money, so the rates of return say little. Use the NPV."


def _input_warnings(proposal: Proposal) -> Iterator[str]:
    financing, years = proposal.financing, proposal.years
    if financing.ownership != "own":
        yield (
            "A provider pays for the system. Compare that with owning it by net present value. "
            + financing.describe_cost_split()
        )
        if proposal.costs.storage_cost_fraction:
            yield (
                "The provider's price is taken to include the battery, which therefore looks free. "
                "Enter a price that was offered with the battery."
            )
    if proposal.service_years < years:
        yield (
            f"The contract ends after {proposal.service_years} of the {years} years. The system is "
            "then removed, and its savings, energy and avoided CO2 end."
        )
    if financing.ownership != "own" and financing.contract_years > years:
        yield (
            f"The contract runs for {financing.contract_years} years. Its payments and savings "
            f"after year {years} are left out."
        )
    for debt in financing.debts():
        if debt.term_years > years:
            yield (
                f"The {debt.kind} runs for {debt.term_years} years, longer than the project. What "
                f"is still owed in year {years} is counted as repaid then."
            )
    for item in proposal.costs.one_offs:
        if item.year > years:
            yield f'"{item.label}" falls in year {item.year}, after the last, and is left out.'
