"""A run's confidence study, and a facility's tabs on confidence and what-if."""

from typing import Any

from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from engine.checks import InputError
from frontend.figures import confidence as figures
from frontend.figures.ranking import overview_figure
from frontend.forms.confidence import StudyForm, SweepChoiceForm, SweepRangeForm, WhatIfForm
from frontend.views.base import (
    PortfolioRequest,
    asked_run,
    page_of,
    portfolio_view,
    posted,
    show,
)
from frontend.views.facility import facility_view, show_facility
from frontend.words import confidence as verdicts
from portfolio.accounts import roles
from portfolio.analysis.sensitivity.catalogue import grouped_inputs, inputs_of
from portfolio.analysis.sensitivity.comparison import drift_warning, trial_of, what_if
from portfolio.analysis.sensitivity.sweep import sweep
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.analysis.uncertainty import stored
from portfolio.analysis.uncertainty.decision import plan_changed_since
from portfolio.analysis.uncertainty.jobs import queue_study
from portfolio.analysis.uncertainty.tornado import tornado
from portfolio.models import Result
from portfolio.models.confidence import ConfidenceStudy
from portfolio.screening import ranking

NEEDS_SHOWN = 10
FIRST_SWEPT = "capital_cost"


@portfolio_view()
def confidence_page(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    if request.method == "POST":
        roles.require(request.role, stored.STUDY_ROLE)
    if (run := asked_run(request)) is None:
        return show(request, "confidence.html", under="confidence")
    previous = ConfidenceStudy.objects.filter(portfolio=portfolio).defer("outcome_data").first()
    form = StudyForm(
        posted(request),
        portfolio=portfolio,
        instance=ConfidenceStudy(portfolio=portfolio, run=run),
        initial=previous and model_to_dict(previous, StudyForm.Meta.fields),
    )
    if form.is_valid():
        queue_study(form.instance, requested_by=request.user)
        return redirect(request.get_full_path())
    study = stored.latest_study(run)
    return show(
        request,
        "confidence.html",
        under="confidence",
        run=run,
        currency=run.currency,
        form=form,
        newest=run.studies.select_related("job").defer("outcome_data").first(),
        changed=portfolio.inputs_changed_at >= run.created_at,
        **(_findings(request, study) if study else {}),
    )


def _findings(request: PortfolioRequest, study: ConfidenceStudy) -> dict[str, Any]:
    outcome, run = study.outcome, study.run
    assert outcome is not None
    page = page_of(request, ranking.ranked(run))
    results = list(page)
    bands = stored.bands_by_result(study, results)
    links = [
        f"{reverse('facility-confidence', args=[run.portfolio_id, each.building_id])}?run={run.pk}"
        for each in results
    ]
    return {
        "study": study,
        "outcome": outcome,
        "group": outcome.planned or outcome.paying,
        "verdict": verdicts.study_verdict(outcome, run.currency),
        "plan_changed": plan_changed_since(study),
        "needs": outcome.data_needs[:NEEDS_SHOWN],
        "more_needs": outcome.data_needs[NEEDS_SHOWN:],
        "page": page,
        "rows": list(zip(results, (bands[each.pk] for each in results), links, strict=True)),
        "overview": results and overview_figure(results, links, "npv", run.currency, bands),
    }


@facility_view()
def facility_confidence(request: PortfolioRequest, result: Result) -> HttpResponse:
    trial, currency = trial_of(result), result.run.currency
    swept = _swept(request, trial, currency)
    if request.headers.get("HX-Target") == "sweep":
        return show(request, "_sweep.html", under="ranking", currency=currency, **swept)
    study = stored.latest_study(result.run)
    bands = stored.bands_by_result(study, [result]).get(result.pk)
    swings = tornado(trial, stored.spreads_of(study))
    return show_facility(
        request,
        "facility_confidence.html",
        result,
        verdict=verdicts.facility_confidence_verdict(bands, swings, currency),
        drift=drift_warning(result, trial),
        study=study,
        bands=bands,
        bands_figure=bands and figures.bands_figure(bands, currency),
        swings=swings,
        tornado=figures.tornado_figure(swings, trial.screened.appraisal.metrics.npv, currency),
        **swept,
    )


def _swept(request: PortfolioRequest, trial: Trial, currency: str) -> dict[str, Any]:
    groups = grouped_inputs(trial)
    choice = SweepChoiceForm({"input": request.GET.get("input", FIRST_SWEPT)}, groups=groups)
    if not choice.is_valid():
        return {"choice": choice}
    key = choice.cleaned_data["input"]
    varied = next(each for group in groups.values() for each in group if each.key == key)
    # A range that was typed for one input means nothing for the next.
    typed = request.GET if request.GET.get("ranged", key) == key else {}
    span = SweepRangeForm(typed, varied=varied, currency=currency)
    context = {"choice": choice, "span": span, "varied": varied}
    if not span.is_valid():
        return context
    try:
        found = sweep(trial, varied, **span.cleaned_data)
    except InputError as error:
        span.add_error(None, str(error))
        return context
    return context | {
        "sweep_verdict": verdicts.break_even_verdict(found, currency),
        "sweep_figure": figures.sweep_figure(found, currency),
        "sweep_rows": [
            (verdicts.input_value(point.value, varied.unit, currency), point)
            for point in found.points
        ],
    }


@facility_view()
def facility_what_if(request: PortfolioRequest, result: Result) -> HttpResponse:
    trial, currency = trial_of(result), result.run.currency
    form = WhatIfForm(
        request.GET, portfolio=request.portfolio, known=inputs_of(trial), currency=currency
    )
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        values, financing = form.values(), form.cleaned_data["financing"]
        changed = bool(values or financing)
        try:
            answer = what_if(result, trial, values, financing)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            context |= {
                "answer": answer,
                "columns": [answer.stored, answer.changed] if changed else [answer.stored],
                "verdict": changed and verdicts.what_if_verdict(answer, currency),
                "curves": figures.what_if_figure(answer, currency, changed=changed),
            }
    if request.headers.get("HX-Target") == "what-if":
        return show(request, "_what_if.html", under="ranking", currency=currency, **context)
    return show_facility(request, "facility_what_if.html", result, **context)
