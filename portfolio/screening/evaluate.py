"""The pipeline: a case's site, its design, and what that is worth."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

from engine.billing import Account
from engine.finance import Appraisal, Candidate, appraise
from engine.finance.appraisal import npv_with_streams
from engine.finance.eligibility import CandidateWithStorage
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.generator import bill_streams
from portfolio.screening.plants import design_plant, design_solar
from portfolio.screening.provenance import Notes
from portfolio.screening.running import with_running_costs
from portfolio.screening.sanity_checks import sanity_checks
from portfolio.screening.site import Design, Site, find_site
from portfolio.screening.technologies.battery import BatteryDesign, add_battery
from portfolio.screening.technologies.lighting.design import design_lighting, lighting_site
from records.shapes import to_json_data


@dataclass(frozen=True, kw_only=True)
class Kind:
    design: Callable[[Case, Site, Notes], Design]
    site: Callable[[Case, Notes], Site] = find_site


# A new kind of project is one more entry here, and a choice of `ProjectKind`.
KINDS = {
    "pv": Kind(design=design_solar),
    "wind": Kind(design=design_plant),
    "hydro": Kind(design=design_plant),
    "other": Kind(design=design_plant),
    "lighting": Kind(design=design_lighting, site=lighting_site),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    case: Case
    site: Site
    design: Design
    appraisal: Appraisal
    notes: Notes
    battery: BatteryDesign | None = None


def evaluate(case: Case, site: Site | None = None) -> Evaluation:
    """Screen one project, or raise `InputError` with the reason that it cannot be.

    Trials of one project can pass in its `site`, which is then not worked out or noted again.
    """
    notes = Notes(currency=case.portfolio.currency)
    kind = KINDS[case.project.kind]
    site = site or kind.site(case, notes)
    design = kind.design(case, site, notes)
    notes.warnings[:0] = sanity_checks(case, design)
    battery = None
    if case.project.battery:
        unnoted = Notes(currency=notes.currency)
        without = _appraise(case, site, with_running_costs(case, unnoted, design), unnoted)
        battery = add_battery(case, site, design, notes)
        whole = with_running_costs(case, notes, battery.design)
        appraisal = _appraise(case, site, whole, notes, battery.battery.power_kw)
        summary = battery.summary(npv=appraisal.metrics.npv, npv_without=without.metrics.npv)
        design = replace(whole, detail=design.detail | {"battery": to_json_data(summary)})
    else:
        design = with_running_costs(case, notes, design)
        appraisal = _appraise(case, site, design, notes)
    notes.warn(*appraisal.warnings)
    return Evaluation(
        case=case, site=site, design=design, appraisal=appraisal, notes=notes, battery=battery
    )


def npv_on_account(evaluation: Evaluation, account: Account) -> float:
    """What the project would be worth were its account another, such as in its billing demand."""
    case, site, design = evaluation.case, evaluation.site, evaluation.design
    if evaluation.battery or design.bills_on is None:
        other_site = replace(site, supply=replace(site.supply, account=account))
        return evaluate(case, other_site).appraisal.metrics.npv
    unnoted = Notes(currency=evaluation.notes.currency)
    bills = design.bills_on(account, unnoted)
    upkeep = tuple(each for each in design.operation.streams if each.category == "running")
    return npv_with_streams(evaluation.appraisal, bill_streams(case, site, unnoted, bills) + upkeep)


def _appraise(
    case: Case, site: Site, design: Design, notes: Notes, storage_kw: float | None = None
) -> Appraisal:
    def candidate() -> Candidate:
        generator = assumptions.candidate(
            case,
            site.place,
            notes,
            size_kw=design.size_kw,
            size_ac_kw=design.size_ac_kw,
            utility=site.supply.tariff.utility,
        )
        if storage_kw is None:
            return generator
        return CandidateWithStorage(**asdict(generator), storage_kw=storage_kw)

    return appraise(
        operation=design.operation,
        costs=assumptions.owner_costs(case, notes, design.costs),
        economics=assumptions.economics(case, notes),
        financing=assumptions.financing(case, notes),
        tax=assumptions.income_tax(case, notes),
        incentives=case.screening.incentives,
        candidate=candidate(),
    )
