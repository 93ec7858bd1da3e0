"""A lighting result's tab, and sizing its project."""

from calendar import month_name
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from engine.checks import InputError
from frontend.figures import lighting as figures
from frontend.forms.lighting import CHEMISTRIES, DesignGridForm, SizeLightingForm
from frontend.views.base import (
    PortfolioRequest,
    posted,
)
from frontend.views.facility import facility_view, show_facility
from portfolio.accounts import roles
from portfolio.analysis.lighting import comparison, sizing
from portfolio.common import formatting
from portfolio.models import Project, Result
from portfolio.models.lighting import Valuation
from portfolio.screening import runs
from portfolio.screening.case import Case
from portfolio.screening.technologies.lighting.summary import LightingSummary
from records.shapes import parse


@facility_view()
def facility_lighting(request: PortfolioRequest, result: Result) -> HttpResponse:
    if "lighting" not in result.detail:
        raise Http404
    summary = parse(LightingSummary, result.detail["lighting"])
    target = {"target_loss_fraction": summary.target_loss_fraction}
    form = SizeLightingForm(posted(request), initial=target)
    if request.method == "POST":
        roles.require(request.role, roles.write_role(Project))
        if form.is_valid() and _size(request, result, form):
            here = reverse("facility-lighting", args=[request.portfolio.pk, result.building_id])
            return redirect(f"{here}?project={result.project_id}")
    case, currency = runs.case_of(result), result.run.currency
    costs = sizing.cost_of_reliability(case)
    return show_facility(
        request,
        "facility_lighting.html",
        result,
        lighting=summary,
        gap=abs(result.npv or 0),
        worst_month=month_name[summary.rule.month],
        chemistry=CHEMISTRIES[summary.parts.chemistry].lower(),
        valuation=Valuation(summary.valuation).label,
        break_evens=comparison.break_evens(case),
        screened=case.project,
        choices=[costs.present, *costs.cheapest],
        form=form,
        charge_figure=figures.charge_figure(summary),
        balance_figure=figures.balance_figure(summary),
        reliability_figure=figures.reliability_figure(costs, currency),
        **_grid(request, case),
    )


def _size(request: PortfolioRequest, result: Result, form: SizeLightingForm) -> bool:
    project = get_object_or_404(Project, portfolio=request.portfolio, pk=result.project_id)
    was_quoted = any(getattr(project, name) is not None for name in sizing.QUOTED_FIELDS)
    try:
        target = form.cleaned_data["target_loss_fraction"]
        choice = sizing.size_project(project, target, result.run.scenario_id)
    except InputError as error:
        form.add_error("target_loss_fraction", str(error))
        return False
    price = formatting.money(choice.price, request.portfolio.currency)
    messages.success(
        request,
        f"The project is sized: {formatting.figure(choice.size_kw)} kW of {choice.module} and "
        f"{formatting.figure(choice.bank_ah)} Ah of {choice.battery}, for {price}."
        + (" Its quoted price was for other parts, and is removed." if was_quoted else ""),
    )
    return True


def _grid(request: PortfolioRequest, case: Case) -> dict[str, Any]:
    usual = {
        "autonomy_days": comparison.STUDY_AUTONOMY_DAYS,
        "hours": comparison.STUDY_HOURS,
        "growth_fractions": comparison.STUDY_GROWTH_FRACTIONS,
    }
    form = DesignGridForm(request.GET if "hours" in request.GET else None, initial=usual)
    context: dict[str, Any] = {"grid_form": form}
    if form.is_bound and not form.is_valid():
        return context
    try:
        cells = comparison.design_grid(case, **(form.cleaned_data if form.is_bound else usual))
    except InputError as error:
        return context | {"grid_error": str(error)}
    return context | {"grid": cells}
