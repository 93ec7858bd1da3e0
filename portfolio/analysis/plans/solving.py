"""From a saved plan to its outcome."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine import planning
from engine.checks import InputError
from engine.finance import discount_factors
from engine.finance.ledger import BILLS
from engine.finance.metrics import paybacks
from engine.planning import InfeasibleError, Limits, Selection, exact_sum
from engine.version import __version__
from portfolio.analysis.cash_flow import cash_flow
from portfolio.analysis.plans.bundles import formulate
from portfolio.analysis.plans.candidates import Candidate, find_candidates, ledgers
from portfolio.common import formatting
from portfolio.models import Project, Result
from portfolio.models import plan_outcome as stored
from portfolio.models.plans import Plan
from portfolio.models.project_review import Stage
from portfolio.screening.alternatives import are_alternatives, independent

# Each point of a curve is a plan of its own, so each gets only this share of the time limit.
CURVE_TIME_FRACTION = 1 / 30
MIN_CURVE_TIME_S = 1.0


def solve_plan(plan: Plan, report_progress: Callable[[float], None]) -> stored.PlanOutcome:
    """Raise `InputError` with the cause if no plan keeps within the limits."""
    results = list(plan.run.results.defer("detail", "inputs"))
    excluded = set(plan.excluded or ())
    usable = [each for each in results if not each.error and each.building_id not in excluded]
    if not usable:
        raise InputError("Every building is excluded or could not be screened. Allow some.")
    found, first_year = find_candidates(plan, usable, lambda done: report_progress(0.25 * done))
    candidates = [each for each in found if each.pays_back_within(plan.max_payback_years)]
    _check_required(plan, results, found, candidates)

    goal: planning.Goal = plan.goal  # type: ignore[assignment]
    money = partial(formatting.money, currency=plan.run.currency)
    problem = formulate(
        found,
        plan.limits,
        goal=goal,
        max_payback_years=plan.max_payback_years,
        time_limit_s=plan.time_limit_s,
        money=money,
        report_progress=lambda done: report_progress(0.25 + 0.2 * done),
    )
    options, limits = problem.options, problem.limits
    best = planning.choose(options, limits, goal=goal, time_limit_s=plan.time_limit_s, money=money)
    chosen = sorted(problem.chosen(best), key=_build_order)
    projects, flow, payback_years = _projects_and_flow(chosen, plan.limits)
    report_progress(0.55)

    # A CO2 target has no budget to vary, so its curves are those of the money that it takes.
    if goal == "cheapest":
        goal, limits = "co2", replace(limits, budget=best.capital_cost, co2_target_t=None)
    seconds = max(plan.time_limit_s * CURVE_TIME_FRACTION, MIN_CURVE_TIME_S)
    margin = planning.margin(options, limits, goal, best, seconds)
    budget_curve = planning.budget_curve(options, limits, goal, best, seconds)
    report_progress(0.8)
    return stored.PlanOutcome(
        totals=_totals(best, projects, flow, payback_years, plan.limits.total_budget),
        buildings=len({each.building_id for each in usable}),
        projects=projects,
        years=_years(projects, limits, first_year),
        funds=_funds(plan, chosen),
        cash_flow=flow,
        gap=best.gap,
        gap_fraction=best.gap_fraction,
        margin=margin,
        budget_curve=budget_curve,
        trade_off=planning.trade_off(options, limits, seconds),
        abatement=_abatement(candidates, chosen),
        warnings=tuple(_warnings(plan, results, usable, found, chosen)),
        shortlisted=problem.shortlisted,
    )


def _build_order(candidate: Candidate) -> tuple[int, float, float]:
    years = math.inf if candidate.payback_years is None else candidate.payback_years
    return candidate.option.year, years, -candidate.option.npv


def _check_required(
    plan: Plan, results: list[Result], found: list[Candidate], allowed: list[Candidate]
) -> None:
    lacking = set(plan.must_build or ()) - {each.option.site for each in allowed}
    if not lacking:
        return
    site = min(lacking)
    own = [result for result in results if result.building_id == site]
    if all(result.error for result in own):
        why = f"it could not be screened: {own[0].error}"
    elif any(each.option.site == site for each in found):
        ceiling = formatting.figure(plan.max_payback_years or 0)
        why = (
            f"none of its projects pays back within {ceiling} years. Raise the payback ceiling, "
            "or stop requiring it."
        )
    else:
        why = "it starts after the last yearly budget. Add years, or stop requiring it."
    more = f" {len(lacking) - 1:,} more cannot be built either." if len(lacking) > 1 else ""
    raise InfeasibleError(f'"{own[0].building}" must be built, but {why}{more}')


def _projects_and_flow(
    chosen: Sequence[Candidate], limits: Limits
) -> tuple[tuple[stored.PlannedProject, ...], stored.CombinedCashFlow, float | None]:
    """The projects as stored, their combined cash flow, and their payback as if bought for cash."""
    projects, required = [], set(limits.must_build)
    # Income, spending, and the net flow discounted to the first year: as financed, and for cash.
    sums = np.zeros((4, 1))
    for each, (ledger, rate, for_cash) in zip(chosen, ledgers(chosen), strict=True):
        option, result, flow = each.option, each.result, cash_flow(ledger, rate)
        end = option.year + len(flow.net)
        sums = np.pad(sums, ((0, 0), (0, max(0, end - sums.shape[1]))))
        factors, delay = discount_factors(rate, ledger.years), (1 + rate) ** -option.year
        own = flow.net * factors
        sums[:, option.year : end] += (
            *(flow.income, flow.spending),
            *(own * delay, for_cash * factors * delay),
        )
        projects.append(
            stored.PlannedProject(
                result_id=result.pk,
                building_id=result.building_id,
                project_id=result.project_id,
                building=result.building,
                project=result.project,
                year=option.year,
                size_kw=result.size_kw,
                annual_kwh=float(ledger.energy_kwh[1]) if each.priced_with else result.annual_kwh,
                capital_cost=each.price,
                budget_cost=option.capital_cost,
                first_year_saving=float(ledger.total(BILLS)[1]),
                npv=option.npv,
                discounted_payback_years=paybacks(own)[1],
                payback_years=each.payback_years,
                avoided_co2_t=option.avoided_co2_t,
                must_build=result.building_id in required,
                forgone=each.forgone,
                meter_name=result.needs.meter_name,
                priced_with=tuple(
                    stored.PricedWith(result_id=other.pk, project=other.project)
                    for other in each.priced_with
                ),
                overlap_npv=each.overlap_npv,
            )
        )
    income, spending, discounted, discounted_for_cash = sums
    combined = stored.CombinedCashFlow(
        income=tuple(income.tolist()),
        spending=tuple(spending.tolist()),
        net=tuple((income + spending).tolist()),
        cumulative=tuple(np.cumsum(income + spending).tolist()),
        cumulative_discounted=tuple(np.cumsum(discounted).tolist()),
    )
    return tuple(projects), combined, paybacks(discounted_for_cash)[1] if projects else None


def _totals(
    best: Selection,
    projects: Sequence[stored.PlannedProject],
    flow: stored.CombinedCashFlow,
    payback_years: float | None,
    budget: float | None,
) -> stored.PlanTotals:
    payback = paybacks(np.diff(flow.cumulative_discounted, prepend=0))[1] if projects else None
    return stored.PlanTotals(
        projects=len(projects),
        size_kw=math.fsum(each.size_kw or 0 for each in projects),
        annual_kwh=math.fsum(each.annual_kwh or 0 for each in projects),
        capital_cost=exact_sum(each.capital_cost for each in projects),
        budget_cost=best.capital_cost,
        first_year_saving=math.fsum(each.first_year_saving for each in projects),
        npv=best.npv,
        avoided_co2_t=best.avoided_co2_t,
        discounted_payback_years=payback,
        payback_years=payback_years,
        budget=budget,
        unspent=None if budget is None else budget - best.capital_cost,
    )


def _years(
    projects: Sequence[stored.PlannedProject], limits: Limits, first_year: int | None
) -> tuple[stored.PlanYear, ...]:
    if first_year is None:
        return ()
    return tuple(
        stored.PlanYear(
            year=year,
            calendar_year=first_year + year,
            budget=budget,
            capital_cost=exact_sum(each.capital_cost for each in projects if each.year == year),
            budget_cost=exact_sum(each.budget_cost for each in projects if each.year == year),
            projects=sum(each.year == year for each in projects),
        )
        for year, budget in enumerate(limits.yearly_budgets)
    )


def _funds(plan: Plan, chosen: Sequence[Candidate]) -> tuple[stored.FundUse, ...]:
    awards = [award for each in chosen for award in each.option.awards]
    return tuple(
        stored.FundUse(
            programme=fund.programme,
            name=plan.programme_names[fund.programme],
            available=fund.amount,
            drawn=exact_sum(each.amount for each in awards if each.programme == fund.programme),
        )
        for fund in plan.limits.funds
    )


def _abatement(
    candidates: Sequence[Candidate], chosen: Sequence[Candidate]
) -> tuple[stored.AbatementStep, ...]:
    def cost_per_t(each: Candidate) -> float:
        return -each.option.npv / each.option.avoided_co2_t

    selected = set(chosen)
    avoiding = (each for each in (*chosen, *candidates) if each.option.avoided_co2_t > 0)
    best: dict[Result, Candidate] = {}
    for each in sorted(avoiding, key=lambda each: (each not in selected, cost_per_t(each))):
        best.setdefault(each.result, each)
    steps = [best[result] for result in independent(best)]
    return tuple(
        stored.AbatementStep(
            building=each.result.building,
            project=each.result.project_label,
            avoided_co2_t=each.option.avoided_co2_t,
            cost_per_t=cost_per_t(each),
            selected=each in selected,
        )
        for each in sorted(steps, key=cost_per_t)
    )


def _built_or_dropped(
    plan: Plan, results: Sequence[Result], chosen: Sequence[Candidate]
) -> list[str]:
    """Name the building of each chosen project that is built or dropped, or has a built rival."""
    closed = Project.objects.filter(
        portfolio_id=plan.portfolio_id, stage__in=(Stage.BUILT, Stage.DROPPED)
    )
    by_building = defaultdict(list)
    for project in closed.only("building_id", "kind", "stage"):
        by_building[project.building_id].append(project)
    screened = {result.project_id: result for result in results}

    def rules_out(project: Project, result: Result) -> bool:
        # An estimated project has no id, and is reviewed as a stored one of its kind.
        if result.project_id in (project.pk, None) and result.kind == project.kind:
            return True
        other = screened.get(project.pk)
        is_rival = are_alternatives(other, result) if other else project.kind == result.kind
        return project.stage == Stage.BUILT and is_rival

    return [
        each.result.building
        for each in chosen
        if any(rules_out(project, each.result) for project in by_building[each.result.building_id])
    ]


def _warnings(
    plan: Plan,
    results: list[Result],
    usable: list[Result],
    found: list[Candidate],
    chosen: list[Candidate],
) -> Iterator[str]:
    of = f"of the {len(chosen):,} chosen"
    if assumed := sum("size_kw" in each.result.assumed for each in chosen):
        yield f"The size is assumed for {assumed:,} {of}. Have those roofs looked at first."
    if losing := sum(each.option.npv < 0 for each in chosen):
        yield f"The net present value is below zero for {losing:,} {of}."
    if closed := _built_or_dropped(plan, results, chosen):
        yield (
            f"The stage is built or dropped for {len(closed):,} {of}, such as {closed[0]}. "
            "A stage keeps nothing out of a plan: exclude those buildings."
        )
    if failed := sum(bool(result.error) for result in results):
        yield f"Left out because they could not be screened: {failed:,} of the run's projects."
    if late := len(usable) - len({each.result.pk for each in found}):
        yield f"Left out because they start after the last yearly budget: {late:,} of the projects."
    if any(each.proposal for each in found) and plan.run.engine_version != __version__:
        yield (
            f"The run was made by Sunrank {plan.run.engine_version}, and this plan appraised its "
            f"projects again with {__version__}. Their figures may differ from the ranking's."
        )
