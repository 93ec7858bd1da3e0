"""The Best size tab: the size of array that best meets an objective."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect

from engine.checks import InputError
from engine.size_search import Aim
from frontend.building.frame import facility_view, show_facility
from frontend.common import style
from frontend.common.forms.base import SectionedForm
from frontend.common.forms.fields import NumberField, show_number
from frontend.common.navigation import building_url
from frontend.common.style import WHOLE_NUMBER, Figure, axis, figure, line, point
from frontend.common.views import PortfolioRequest
from portfolio.accounts import roles
from portfolio.analysis.sizing.search import SizeStudy, current_cases, study_size
from portfolio.analysis.sizing.variants import save_variant
from portfolio.analysis.sizing.verdicts import size_verdict
from portfolio.models import Project, Result
from portfolio.models.sizing import SizeGoal
from portfolio.screening.runs import queue_run
from records.base import as_validation_error

TARGET = "self_consumption_target_fraction"
SIZING_ROLE = roles.write_role(Project)


class ObjectiveForm(SectionedForm, forms.Form):
    goal = forms.ChoiceField(choices=SizeGoal.choices, label="Best for", required=False)
    self_consumption_target_fraction = NumberField(
        label="Self-consumption target",
        required=False,
        low=0,
        high=1,
        percent=True,
        unit="%",
        help_text="The share of the output to be used on site. Only for that goal.",
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            with as_validation_error(TARGET):
                goal: Any = data["goal"] or "npv"
                self.aim = Aim(goal=goal, self_consumption_target_fraction=data[TARGET])
        return data


class FacilitySizeForm(ObjectiveForm):
    max_size_kw = NumberField(
        label="The most that fits",
        required=False,
        low=0.1,
        high=5e6,
        unit="kW",
        help_text="If you know it. It replaces the limit from the roof.",
    )


def size_figure(study: SizeStudy, currency: str) -> Figure:
    """Value above and self-consumption below, on one axis of size."""
    sizes, own, best = [sample.size_kw for sample in study.curve], study.own, study.best
    used = [sample.self_consumption_fraction for sample in study.curve]
    traces = [
        line(
            "Net present value", sizes, [sample.npv for sample in study.curve], style.BLUE, width=3
        ),
        line("Used on site", sizes, used, style.GREEN, yaxis="y2"),
        point("As it stands", own.size_kw, own.npv, style.MUTED, "circle"),
    ]
    if study.goal_met:
        traces.append(point("Best", best.size_kw, best.npv, style.VERMILLION))
    return figure(
        traces,
        height=460,
        xaxis=axis("Size, kW", anchor="y2", rangemode="tozero", hoverformat=",.1f"),
        yaxis=axis(currency, tickformat=WHOLE_NUMBER, domain=[0.36, 1], rangemode="tozero"),
        yaxis2=axis("Used on site", tickformat=".0%", domain=[0, 0.28], range=[0, 1.05]),
    )


@facility_view()
def facility_size(request: PortfolioRequest, result: Result) -> HttpResponse:
    """Find the best size for the objective in the query. A POST saves that size as a variant."""
    portfolio = request.portfolio
    if request.method == "POST":
        roles.require(request.role, SIZING_ROLE)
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
    return show_facility(request, "building/size.html", result, **context)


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
    still_there = portfolio.project_set.filter(pk=result.project_id or 0).exists()
    project_id = result.project_id if still_there and "project" in request.GET else None
    return redirect(building_url("facility", portfolio.pk, result.building_id, None, project_id))


def objective_query(aim: dict[str, Any]) -> str:
    """Return the query string that opens a building's Best size tab with this objective."""
    target = "" if aim[TARGET] is None else show_number(aim[TARGET], percent=True)
    return urlencode({"goal": aim["goal"], TARGET: target})
