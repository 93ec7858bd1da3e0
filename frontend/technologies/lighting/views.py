"""A building's Lighting tab, and the roll-out page that scales lighting up to a city."""

from calendar import month_name
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from engine.checks import InputError
from engine.lighting.roll_out import Potential
from frontend.building.frame import facility_view, show_facility
from frontend.common.records import Resource
from frontend.common.views import PortfolioRequest, portfolio_view, posted, show
from frontend.technologies.lighting import charts
from frontend.technologies.lighting.forms import (
    CHEMISTRIES,
    DesignGridForm,
    RollOutForm,
    SizeLightingForm,
)
from portfolio.accounts import roles
from portfolio.analysis.lighting import comparison, roll_out, sizing
from portfolio.common import formatting
from portfolio.models import Project, Result, RollOut
from portfolio.screening import runs
from portfolio.screening.case import Case
from portfolio.screening.technologies.lighting.columns import Valuation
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
        "lighting/tab.html",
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
        charge_figure=charts.charge_figure(summary),
        balance_figure=charts.balance_figure(summary),
        reliability_figure=charts.reliability_figure(costs, currency),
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
    default = {
        "autonomy_days": comparison.STUDY_AUTONOMY_DAYS,
        "hours": comparison.STUDY_HOURS,
        "growth_fractions": comparison.STUDY_GROWTH_FRACTIONS,
    }
    form = DesignGridForm(request.GET if "hours" in request.GET else None, initial=default)
    context: dict[str, Any] = {"grid_form": form}
    if form.is_bound and not form.is_valid():
        return context
    try:
        cells = comparison.design_grid(case, **(form.cleaned_data if form.is_bound else default))
    except InputError as error:
        return context | {"grid_error": str(error)}
    return context | {"grid": cells}


ROLL_OUTS = Resource(name="roll-outs", model=RollOut, form=RollOutForm, noun="roll-out")


def _rough(potential: Potential) -> Potential:
    """Round the estimate to three significant digits."""
    investment = potential.investment and float(f"{potential.investment:.3g}")
    tonnes = float(f"{potential.avoided_co2_t_per_year:.3g}")
    return replace(potential, investment=investment, avoided_co2_t_per_year=tonnes)


@portfolio_view()
def roll_out_page(request: PortfolioRequest, pk: int | None = None) -> HttpResponse:
    """One roll-out, by default the latest, with a tab for each of the others."""
    stored = RollOut.objects.filter(portfolio=request.portfolio)
    latest = stored.order_by("updated_at")
    chosen = latest.last() if pk is None else get_object_or_404(stored, pk=pk)
    context: dict[str, Any] = {}
    if chosen:
        outcome = roll_out.work_out(chosen)
        context = {
            "outcome": outcome,
            "potentials": [_rough(each) for each in (*outcome.today, *outcome.scenarios)],
            "scenarios_figure": charts.scenarios_figure(outcome),
            "parity_figure": charts.parity_figure(outcome, request.portfolio.currency),
        }
    return show(
        request,
        "lighting/roll_out.html",
        under="roll-outs",
        stored=stored,
        chosen=chosen,
        **context,
    )


@require_POST
@portfolio_view(roles.write_role(RollOut))
def add_study_roll_out(request: PortfolioRequest) -> HttpResponse:
    roll_out.study_roll_out(request.portfolio).save()
    return redirect("roll-outs", request.portfolio.pk)
