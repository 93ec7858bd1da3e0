"""All that a lender is shown of one project: its run's figures, under its present review."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from django.utils import timezone

from engine.billing import ExportRule
from engine.diligence.cover import Borrowing, borrowings, months_before_service
from engine.diligence.lender import (
    CaseName,
    LenderCase,
    LenderTerms,
    LenderTest,
    Shifts,
    lender_case,
    lender_tests,
    shift_money,
)
from engine.diligence.registers import Checklist, OutsideStudy, RiskRegister
from engine.diligence.strings import StringCheck, StringDesign, check_strings
from engine.provenance import Assumption
from portfolio.analysis.diligence.energy import Estimate, Solar, estimates, solar
from portfolio.analysis.diligence.funds import Funds, funds
from portfolio.analysis.diligence.review import present_project
from portfolio.analysis.sensitivity.stored import drift_warning
from portfolio.models import Project, Result
from portfolio.screening import runs
from portfolio.screening.case import Case
from portfolio.screening.financing_text import describe_financing
from portfolio.screening.reevaluate import require_screened
from portfolio.screening.what_if import WhatIf
from records.shapes import parse

OUT_OF_DATE = "The project's inputs have changed since this run. Run the screening again."


@dataclass(frozen=True, kw_only=True)
class Dossier:
    """`cases` are base, best and worst. `solar` and `strings` are for PV alone."""

    building: str
    project: str
    kind: str
    stage: str
    currency: str
    as_of: date
    size_kw: float
    capital_cost: float
    first_year_running_cost: float
    position: tuple[float, float] | None
    export_rule: ExportRule
    way_of_paying: str
    months_before_service: int
    terms: LenderTerms
    tests: tuple[LenderTest, ...]
    cases: tuple[LenderCase, LenderCase, LenderCase]
    funds: Funds
    debts: tuple[Borrowing, ...]
    solar: Solar | None
    estimates: tuple[Estimate, ...]
    strings: StringCheck | None
    risk_register: RiskRegister | None
    checklist: Checklist | None
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]


def dossier_of(result: Result) -> Dossier:
    """A deleted project is shown with the review that it had in the run."""
    require_screened(result)
    case = runs.case_of(result)
    what_if = WhatIf.of(case)
    found = dossier(case, what_if, present_project(result) or case.project, timezone.localdate())
    stale = OUT_OF_DATE if runs.out_of_date(result.run, [result]) else None
    warnings = (stale, drift_warning(result, what_if), *result.warnings)
    return replace(found, warnings=tuple(filter(None, warnings)))


def dossier(case: Case, what_if: WhatIf, reviewed: Project, today: date) -> Dossier:
    """The figures are `what_if`'s; only the fields of the review are read from `reviewed`."""
    screened = what_if.screened
    appraisal, size_kw = screened.appraisal, screened.design.size_kw or 0.0
    terms = parse(LenderTerms, reviewed.lender_terms or {})
    base = lender_case("base", Shifts(), appraisal, after_tax=terms.dscr_after_tax)
    best, worst = _shifted(what_if, "best", terms), _shifted(what_if, "worst", terms)
    money, sun = funds(screened), solar(screened)
    studies = parse(tuple[OutsideStudy, ...], reviewed.outside_studies or ())
    risks, steps = reviewed.risk_register, reviewed.checklist
    return Dossier(
        building=case.building.name,
        project=case.project.name,
        kind=case.project.kind,
        stage=str(reviewed.stage),
        currency=case.portfolio.currency,
        as_of=today,
        size_kw=size_kw,
        capital_cost=appraisal.proposal.costs.capital_cost,
        first_year_running_cost=-float(appraisal.ledger.total({"running"})[1]),
        position=case.building.position,
        export_rule=screened.inputs.site.supply.export_rule,
        way_of_paying=describe_financing(appraisal.proposal.financing, case.portfolio.currency),
        months_before_service=months_before_service(appraisal),
        terms=terms,
        tests=lender_tests(terms, base, worst, money.equity_fraction),
        cases=(base, best, worst),
        funds=money,
        debts=borrowings(appraisal),
        solar=sun,
        estimates=estimates(size_kw, base, sun, studies),
        strings=_strings(what_if, reviewed) if sun else None,
        risk_register=parse(RiskRegister, risks) if risks else None,
        checklist=parse(Checklist, steps) if steps else None,
        assumptions=tuple(screened.notes.assumptions),
        warnings=tuple(screened.notes.warnings),
    )


def _shifted(what_if: WhatIf, name: CaseName, terms: LenderTerms) -> LenderCase:
    shifts = getattr(terms, name)
    shifted = what_if.with_output(1 + shifts.yield_fraction)
    appraisal = shifted.appraise(partial(shift_money, shifts=shifts))
    return lender_case(name, shifts, appraisal, after_tax=terms.dscr_after_tax)


def _strings(what_if: WhatIf, reviewed: Project) -> StringCheck | None:
    if not reviewed.string_design:
        return None
    system = what_if.inputs.spec.system
    design = parse(StringDesign, reviewed.string_design)
    return check_strings(design, what_if.inputs.site.location.weather, system.arrays[0].mounting)
