"""The best size of one facility, and of all buildings at once."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect

from engine.checks import InputError
from frontend.figures.plans import size_figure
from frontend.forms.fields import show_number
from frontend.forms.sizing import TARGET, FacilitySizeForm, SizingForm
from frontend.views.base import (
    PortfolioRequest,
    page_of,
    portfolio_view,
    posted,
    show,
)
from frontend.views.facility import facility_view, show_facility
from portfolio.accounts import roles
from portfolio.analysis.sizing.jobs import latest_sizing, queue_sizing
from portfolio.analysis.sizing.search import SizeStudy, current_cases, study_size
from portfolio.analysis.sizing.variants import save_variant
from portfolio.analysis.sizing.verdicts import size_verdict
from portfolio.models import UNFINISHED, Project, Result
from portfolio.models.sizing import BestSize
from portfolio.screening.runs import queue_run

SIZER = roles.write_role(Project)


@facility_view()
def facility_size(request: PortfolioRequest, result: Result) -> HttpResponse:
    """The query holds the question. A POST to the same address saves its answer as a variant."""
    portfolio = request.portfolio
    if request.method == "POST":
        roles.require(request.role, SIZER)
    form = FacilitySizeForm(request.GET, portfolio=portfolio)
    context: dict[str, Any] = {"form": form, "currency": portfolio.currency}
    if form.is_valid():
        try:
            study = _study(request, result, form)
            if request.method == "POST":
                return _save(request, result, study)
        except InputError as error:
            context["problem"] = str(error)
        else:
            context |= {
                "study": study,
                "verdict": size_verdict(study, portfolio.currency),
                "chart": size_figure(study, portfolio.currency),
            }
    return show_facility(request, "facility_size.html", result, **context)


def _study(request: PortfolioRequest, result: Result, form: FacilitySizeForm) -> SizeStudy:
    cases = current_cases(request.portfolio, result.run.scenario_id, [result.building_id])
    if not cases:
        raise InputError("The building has been deleted since this run.")
    return study_size(
        cases[result.building_id],
        form.aim,
        project_id=result.project_id,
        max_size_kw=form.cleaned_data["max_size_kw"],
    )


@transaction.atomic
def _save(request: PortfolioRequest, result: Result, study: SizeStudy) -> HttpResponse:
    portfolio = request.portfolio
    variant = save_variant(portfolio, study)
    scenario = portfolio.scenario_set.filter(pk=result.run.scenario_id or 0).first()
    queue_run(portfolio, scenario=scenario, requested_by=request.user)
    messages.success(request, f'The variant "{variant}" is saved, and is being screened.')
    return redirect("facility", portfolio.pk, result.building_id)


def _aim_query(aim: dict[str, Any]) -> str:
    """Ask a facility's tab the same question."""
    target = "" if aim[TARGET] is None else show_number(aim[TARGET], percent=True)
    return urlencode({"goal": aim["goal"], TARGET: target})


@portfolio_view()
def sizing_page(request: PortfolioRequest) -> HttpResponse:
    portfolio, job = request.portfolio, latest_sizing(request.portfolio)
    last = job and job.parameters["aim"] | {"scenario": job.parameters["scenario"]}
    form = SizingForm(posted(request), portfolio=portfolio, initial=last)
    if request.method == "POST":
        roles.require(request.role, SIZER)
    if form.is_valid():
        try:
            scenario = form.cleaned_data["scenario"]
            queue_sizing(portfolio, form.aim, scenario=scenario, requested_by=request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect("sizing", portfolio.pk)
    outcome = job.outcome if job else None
    runs = portfolio.run_set.defer("inputs")
    page = page_of(request, BestSize.objects.filter(portfolio=portfolio).select_related("building"))
    return show(
        request,
        "sizing.html",
        under="sizing",
        form=form,
        job=job,
        outcome=outcome,
        aim_query=_aim_query(job.parameters["aim"]) if job else "",
        run=runs.filter(pk=outcome["run"]).first() if outcome else None,
        active_run=runs.filter(status__in=UNFINISHED).first(),
        page=page,
        any_at_once=any(each.discounted_payback_years == 0 for each in page),
    )
