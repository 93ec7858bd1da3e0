"""A solved plan keeps only its projects' key figures, so their ledgers are computed again."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy

from engine.checks import InputError
from engine.finance import Ledger, appraise_proposal
from portfolio.analysis.cash_flow import HALF_A_CENT
from portfolio.analysis.plans.bundles import in_pricing_order
from portfolio.analysis.plans.candidates import Candidate, find_candidates, ledgers, priced_after
from portfolio.analysis.plans.joint_pricing import JointPricing
from portfolio.models import Result
from portfolio.models.plan_outcome import PlanOutcome
from portfolio.models.plans import Plan
from portfolio.screening.results import appraisal_figures

# A workbook's headings call these "as screened", and set the planned NPV beside them.
_AS_SCREENED = ("npv", "lcoe_per_kwh")


def planned_results(
    plan: Plan, outcome: PlanOutcome, results: Sequence[Result]
) -> list[tuple[Result, Ledger]]:
    """Return each project's result and its ledger in the plan. `results` match its projects.

    Where a project was priced with others, its result is an unsaved copy with those figures.
    """
    chosen = _chosen(plan, outcome, results) if results else []
    return [
        (_with_joint_figures(each) if each.priced_with else each.result, ledger)
        for each, (ledger, *_) in zip(chosen, ledgers(chosen), strict=True)
    ]


def _chosen(plan: Plan, outcome: PlanOutcome, results: Sequence[Result]) -> list[Candidate]:
    dated = copy(plan)
    dated.first_year = outcome.years[0].calendar_year if outcome.years else None
    options = defaultdict(list)
    for each in find_candidates(dated, results, lambda _: None)[0]:
        options[each.result.pk, each.option.year].append(each)
    years = {project.result_id: project.year for project in outcome.projects}
    chosen = []
    for project in outcome.projects:
        # Awards do not change what a measure saves, so any of its options in that year will do.
        measures = in_pricing_order(
            each
            for m in project.priced_with
            for each in options[m.result_id, years[m.result_id]][:1]
        )
        pricing = JointPricing()
        same = (
            priced_after(c, measures, pricing) for c in options[project.result_id, project.year]
        )
        match = next((c for c in same if abs(c.option.npv - project.npv) < HALF_A_CENT), None)
        if match is None:
            raise InputError(
                f'This version of Sunrank values "{project.building}" differently from the one '
                "that made the plan. Solve the plan again for a workbook that agrees with it."
            )
        chosen.append(match)
    return chosen


def _with_joint_figures(candidate: Candidate) -> Result:
    assert candidate.proposal is not None
    result = copy(candidate.result)
    has_share = result.self_consumption_fraction is not None
    figures = appraisal_figures(appraise_proposal(candidate.proposal), has_share)
    for name, value in (figures | {"payback_years": candidate.payback_years}).items():
        if name not in _AS_SCREENED:
            setattr(result, name, value)
    return result
