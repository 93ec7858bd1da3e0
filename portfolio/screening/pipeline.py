"""The pipeline: records to resolved inputs, those to a design, and that to a ledger."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from engine.billing import Account
from engine.finance import (
    Appraisal,
    Candidate,
    IncentiveOutcome,
    Operation,
    Stream,
    appraise_proposal,
)
from engine.finance.appraisal import npv_with_streams
from engine.finance.awards import paid_outcomes
from engine.finance.eligibility import CandidateWithStorage
from engine.finance.proposal import Proposal
from portfolio.common import formatting
from portfolio.screening.assumed_size import best_size_kw, resized, with_assumed_size
from portfolio.screening.bills import bill_streams
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.sanity_checks import sanity_checks
from portfolio.screening.technologies.battery import BatteryDesign, add_battery
from portfolio.screening.technologies.registry import technology_of
from portfolio.screening.technology import Design
from records.shapes import to_json_data


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """`notes` hold the provenance of the inputs, and of what the design derived from them."""

    inputs: ProjectInputs[Any]
    design: Design
    appraisal: Appraisal
    notes: Provenance
    battery: BatteryDesign | None = None

    def price_items(self) -> list[tuple[str, float]]:
        """Each item's label and price with VAT, if the price is itemised."""
        price = self.inputs.price
        return price.itemised(self.design.size_kw or 0.0) if price else []


def resolve(case: Case) -> ProjectInputs[Any]:
    """Read a case's records, or raise `InputError` with the reason that it cannot be screened."""
    inputs = technology_of(case.project.kind).resolve(case, Provenance(case.portfolio.currency))
    if not inputs.sizing.is_assumed:
        return inputs
    size_kw = case.assumed_size_kw or best_size_kw(inputs, partial(propose_at, inputs))
    return with_assumed_size(inputs, size_kw)


def evaluate_case(case: Case) -> Evaluation:
    return evaluate(resolve(case))


def evaluate(inputs: ProjectInputs[Any]) -> Evaluation:
    technology = technology_of(inputs.kind)
    notes = Provenance(inputs.currency, "", list(inputs.sources), list(inputs.warnings))
    design = technology.design(inputs, notes)
    notes.warnings[:0] = sanity_checks(technology, design, inputs.currency)
    appraisal, battery = appraise_proposal(proposal_for(inputs, design)), None
    if inputs.battery:
        battery = add_battery(inputs, inputs.battery, design, notes)
        npv_without = appraisal.metrics.npv
        power_kw = battery.battery.power_kw
        appraisal = appraise_proposal(proposal_for(inputs, battery.design, storage_kw=power_kw))
        summary = battery.summary(npv=appraisal.metrics.npv, npv_without=npv_without)
        design = replace(battery.design, detail=design.detail | {"battery": to_json_data(summary)})
    _warn_of_double_counting(inputs, notes)
    _note_incentives(appraisal, notes)
    notes.warn(*appraisal.warnings)
    return Evaluation(
        inputs=inputs, design=design, appraisal=appraisal, notes=notes, battery=battery
    )


def propose(inputs: ProjectInputs[Any]) -> Proposal:
    """Go only as far as the ledger's inputs, for callers that appraise many proposals at once."""
    if inputs.battery:
        return evaluate(inputs).appraisal.proposal
    return proposal_for(inputs, design_of(inputs))


def design_of(inputs: ProjectInputs[Any]) -> Design:
    """The design without any battery, for callers that show none of its notes."""
    return technology_of(inputs.kind).design(inputs, Provenance(inputs.currency))


def propose_at(inputs: ProjectInputs[Any], size_kw: float) -> Proposal:
    """The generator alone at another size. A battery has no part in choosing that."""
    return propose(resized(replace(inputs, battery=None), size_kw))


def proposal_for(
    inputs: ProjectInputs[Any], design: Design, *, storage_kw: float | None = None
) -> Proposal:
    """Add to a design the costs, financing, taxes and incentives that any project has."""
    finance, other, operation = inputs.finance, inputs.other_costs, design.operation
    kwh, early = operation.generation_kwh, finance.economics.escalate_first_year
    streams = _repriced(inputs, operation.streams) + other.streams(kwh, escalate_first_year=early)
    if streams != operation.streams or other.fuel_kg_per_kwh:
        avoided_co2_t = operation.avoided_co2_t - kwh * other.fuel_kg_per_kwh / 1000
        operation = replace(operation, streams=streams, avoided_co2_t=avoided_co2_t)
    return Proposal(
        operation=operation,
        costs=replace(
            design.costs,
            running_per_year=other.per_year,
            host_pays_running_per_year=True,
            one_offs=design.costs.one_offs + other.one_offs,
            residual_value=other.residual_value,
            property_tax_fraction=finance.property_tax_fraction,
            assessed_fraction=finance.assessed_fraction,
        ),
        financing=finance.financing,
        incentives=finance.incentives,
        candidate=_candidate(inputs, design, storage_kw),
        economics=finance.economics,
        tax=finance.tax if finance.tax.rate_fraction else None,
    )


def _repriced(inputs: ProjectInputs[Any], streams: tuple[Stream, ...]) -> tuple[Stream, ...]:
    """A bill is proportional to its prices, so scaling them all scales its saving alike."""
    factors = {"purchase": inputs.purchase_price_factor, "export": inputs.export_price_factor}
    return tuple(
        replace(each, values=each.values * factor)
        if (factor := factors.get(each.escalation, 1)) != 1 and each.category == "saving"
        else each
        for each in streams
    )


def _candidate(inputs: ProjectInputs[Any], design: Design, storage_kw: float | None) -> Candidate:
    finance, location = inputs.finance, inputs.site.location
    candidate = Candidate(
        owner_type=finance.owner_type,
        technology=inputs.kind,
        size_kw=design.size_kw or 0.0,
        size_ac_kw=design.size_ac_kw or 0.0,
        construction_start=location.construction_start,
        in_service=location.in_service,
        country=location.country,
        region=finance.region,
        utility=inputs.site.supply.tariff.utility,
        claims=finance.claims,
        saves_energy=technology_of(inputs.kind).saves_energy,
    )
    if storage_kw is None:
        return candidate
    return CandidateWithStorage(**asdict(candidate), storage_kw=storage_kw)


def _warn_of_double_counting(inputs: ProjectInputs[Any], notes: Provenance) -> None:
    finance = inputs.finance
    if finance.discounts_at_wacc and finance.financing.debts():
        notes.warn(
            "Financing is counted twice: the discount rate is a WACC, which allows for debt, and "
            "the cash flow holds the borrowing as well. Choose to pay in cash, or discount at the "
            "return on own funds."
        )
    if finance.tax.rate_fraction and inputs.site.supply.levies.export_tax_fraction:
        notes.warn(
            "Energy sold bears both the meter's tax on it and income tax. If they are the same "
            "tax, clear the meter's."
        )


def _note_incentives(appraisal: Appraisal, notes: Provenance) -> None:
    """List each programme that pays, with the steps to its amount."""
    notes = notes.about("Incentives")

    def outcome(key: str) -> IncentiveOutcome:
        paid = paid_outcomes(appraisal.proposal, appraisal.stack)
        return next(each for each in paid if each.key == key)

    def amount(key: str) -> str:
        return formatting.money(outcome(key).amount, notes.currency)

    def explanation(key: str) -> str:
        return outcome(key).explanation

    for programme in (award.incentive for award in appraisal.stack.awards):
        notes.add(
            f"incentive:{programme.key}",
            programme.name,
            partial(amount, programme.key),
            "assumed" if programme.unverified else "entered",
            partial(explanation, programme.key),
        )


def npv_on_account(evaluation: Evaluation, account: Account) -> float:
    """What the project would be worth were its account another, such as in its billing demand."""
    inputs, design, appraisal = evaluation.inputs, evaluation.design, evaluation.appraisal
    if design.bills_on is None:
        return evaluate(inputs.with_value("site.supply.account", account)).appraisal.metrics.npv
    operation = appraisal.proposal.operation
    return npv_with_streams(appraisal, streams_on(inputs, design, operation, account))


def streams_on(
    inputs: ProjectInputs[Any], design: Design, operation: Operation, account: Account
) -> tuple[Stream, ...]:
    """An operation's money streams, with its energy billed on another account."""
    assert design.bills_on is not None
    bills = design.bills_on(account, Provenance(inputs.currency))
    running = (each for each in operation.streams if each.category == "running")
    return (*_repriced(inputs, bill_streams(inputs.site.supply.levies, bills)), *running)
