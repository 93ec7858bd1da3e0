"""The pages that list, edit and show plans."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from frontend.common.records import confirm_and_delete
from frontend.common.views import (
    PortfolioRequest,
    id_parameter,
    page_of,
    portfolio_view,
    posted,
    requested_run,
    show,
)
from frontend.plan import charts
from frontend.plan.forms import PlanForm, SiteNames
from portfolio.accounts import roles
from portfolio.analysis.plans import verdicts
from portfolio.analysis.plans.jobs import queue_plan
from portfolio.models import Result
from portfolio.models.plan_outcome import PlannedProject
from portfolio.models.plans import Plan, PlanGoal
from portfolio.screening import ranking

PLANNING_ROLE = roles.write_role(Plan)
MAX_SITES_FOUND = 10
HALF_A_CENT = 0.005


def _plans(request: PortfolioRequest) -> QuerySet[Plan]:
    plans = Plan.objects.filter(portfolio=request.portfolio)
    return plans.select_related("job", "run", "portfolio").defer("run__inputs")


def _may_plan(request: PortfolioRequest) -> bool:
    return request.role in PLANNING_ROLE.and_above()


@portfolio_view()
def plan_list(request: PortfolioRequest) -> HttpResponse:
    return show(
        request,
        "plan/plans.html",
        under="plans",
        page=page_of(request, _plans(request)),
        run=ranking.finished_run(request.portfolio),
        may_plan=_may_plan(request),
    )


@portfolio_view(PLANNING_ROLE)
def plan_form(request: PortfolioRequest, pk: int | None = None) -> HttpResponse:
    portfolio = request.portfolio
    if pk is not None:
        plan = get_object_or_404(_plans(request), pk=pk)
        back = reverse("plan", args=[portfolio.pk, pk])
    elif run := ranking.finished_run(portfolio, run_id=id_parameter(request, "run")):
        plan = Plan(portfolio=portfolio, run=run, name=f"Plan {_plans(request).count() + 1}")
        back = reverse("plans", args=[portfolio.pk])
    else:
        return redirect("plans", portfolio.pk)
    title = plan.name if pk else "New plan"
    form = PlanForm(posted(request), instance=plan, portfolio=portfolio)
    with transaction.atomic():
        if form.is_valid():
            queue_plan(form.save(), requested_by=request.user)
            return redirect("plan", portfolio.pk, plan.pk)
    delete_url = reverse("plan-delete", args=[portfolio.pk, pk]) if pk else ""
    return show(
        request,
        "plan/plan_form.html",
        under="plans",
        form=form,
        title=title,
        back=back,
        delete_url=delete_url,
    )


@portfolio_view()
def site_search(request: PortfolioRequest) -> HttpResponse:
    run = requested_run(request)
    if run is None:
        raise Http404
    wanted = " ".join(request.GET.get("site", "").split()).casefold()
    found = sorted(line for line in SiteNames(run).lines.values() if wanted in line.casefold())
    return show(
        request,
        "plan/_plan_sites.html",
        under="plans",
        wanted=wanted,
        sites=found[:MAX_SITES_FOUND],
        more=max(0, len(found) - MAX_SITES_FOUND),
    )


@portfolio_view()
def plan_page(request: PortfolioRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(_plans(request), pk=pk)
    currency, answer = plan.run.currency, dict[str, Any]()
    if outcome := plan.outcome:
        totals, page = outcome.totals, page_of(request, outcome.projects)
        budget = totals.budget_cost if plan.goal == PlanGoal.CHEAPEST else totals.budget or 0
        answer = {
            "outcome": outcome,
            "totals": totals,
            "chosen_buildings": len({each.building_id for each in outcome.projects}),
            "page": page,
            "rows": _with_results(plan, list(page)),
            "borrows": plan.run.results.filter(
                pk__in=[each.result_id for each in outcome.projects],
                financed=True,
                unfinanced_npv=None,  # A run of release 0.1.0, whose paybacks count on borrowing.
            ).exists(),
            "verdict": verdicts.plan_verdict(plan, outcome),
            "gap": verdicts.gap_verdict(plan, outcome),
            "margin": verdicts.margin_verdict(plan, outcome),
            "cash_flow": charts.combined_cash_flow_figure(outcome, currency),
            "flow_rows": list(zip(*vars(outcome.cash_flow).values(), strict=True)),
            "budget_chart": charts.budget_figure(outcome, currency, budget),
            "budget_matters": any(point.projects for point in outcome.budget_curve),
            "trade_off": charts.trade_off_figure(outcome, currency),
            "abatement": charts.abatement_figure(outcome, currency),
            "first_year": outcome.years[0].calendar_year if outcome.years else 0,
        }
    return show(
        request,
        "plan/plan.html",
        under="plans",
        plan=plan,
        job=plan.job,
        currency=currency,
        may_plan=_may_plan(request),
        inputs_changed=request.portfolio.inputs_changed_at > plan.run.created_at,
        **answer,
    )


def _with_results(
    plan: Plan, projects: list[PlannedProject]
) -> list[tuple[PlannedProject, Result | None, str]]:
    """A result's other paybacks hold only where the plan builds the project as it was screened."""
    results = plan.run.results.defer("detail", "inputs").in_bulk([p.result_id for p in projects])
    return [
        (
            each,
            result if abs((result.npv or 0) - each.npv) < HALF_A_CENT else None,
            verdicts.overlap_verdict(each, plan.run.currency),
        )
        for each in projects
        for result in [results[each.result_id]]
    ]


@require_POST
@portfolio_view(PLANNING_ROLE)
@transaction.atomic
def plan_refresh(request: PortfolioRequest, pk: int) -> HttpResponse:
    """Solve the plan again on the latest run."""
    plan = get_object_or_404(_plans(request), pk=pk)
    plan.run_id = plan.newer_run_id or plan.run_id
    try:
        plan.full_clean()
    except ValidationError as error:
        messages.error(request, f"The plan stays on its run. {' '.join(error.messages)}")
    else:
        plan.save()
        queue_plan(plan, requested_by=request.user)
    return redirect("plan", request.portfolio.pk, pk)


@portfolio_view(PLANNING_ROLE)
def plan_delete(request: PortfolioRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(_plans(request), pk=pk)
    then = reverse("plans", args=[request.portfolio.pk])
    return confirm_and_delete(request, plan, "plan", under="plans", then=then)
