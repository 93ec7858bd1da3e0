"""The Best sizes page, which sizes all buildings at once."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect

from engine.checks import InputError
from frontend.building.size import SIZING_ROLE, ObjectiveForm, objective_query
from frontend.common.views import PortfolioRequest, page_of, portfolio_view, posted, show
from portfolio.accounts import roles
from portfolio.analysis.sizing.jobs import latest_sizing, queue_sizing
from portfolio.models import UNFINISHED, Scenario
from portfolio.models.sizing import BestSize


class SizingForm(ObjectiveForm):
    scenario = forms.ModelChoiceField(Scenario.objects.all(), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["scenario"].empty_label = "The portfolio's default"  # type: ignore[attr-defined]


@portfolio_view()
def sizing_page(request: PortfolioRequest) -> HttpResponse:
    portfolio, job = request.portfolio, latest_sizing(request.portfolio)
    last = job and job.parameters["aim"] | {"scenario": job.parameters["scenario"]}
    form = SizingForm(posted(request), portfolio=portfolio, initial=last)
    if request.method == "POST":
        roles.require(request.role, SIZING_ROLE)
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
        "plan/sizing.html",
        under="sizing",
        form=form,
        job=job,
        outcome=outcome,
        objective_query=objective_query(job.parameters["aim"]) if job else "",
        run=runs.filter(pk=outcome["run"]).first() if outcome else None,
        active_run=runs.filter(status__in=UNFINISHED).first(),
        page=page,
    )
