"""The Confidence and What if tabs of a building."""

from typing import Any

from django.http import HttpResponse

from engine.checks import InputError
from frontend.building.frame import facility_view, show_facility
from frontend.building.sensitivity import charts
from frontend.building.sensitivity.forms import SweepChoiceForm, SweepRangeForm, WhatIfForm
from frontend.building.sensitivity.text import (
    break_even_verdict,
    facility_confidence_verdict,
    input_value,
    what_if_verdict,
)
from frontend.common.views import PortfolioRequest, show
from portfolio.analysis.sensitivity.comparison import compare_with
from portfolio.analysis.sensitivity.parameters import grouped_parameters, parameters_of
from portfolio.analysis.sensitivity.stored import drift_warning, what_if_of
from portfolio.analysis.sensitivity.sweep import sweep
from portfolio.analysis.uncertainty import stored
from portfolio.analysis.uncertainty.tornado import tornado
from portfolio.models import Result
from portfolio.screening.what_if import WhatIf

DEFAULT_SWEEP_INPUT = "capital_cost"


@facility_view()
def facility_confidence(request: PortfolioRequest, result: Result) -> HttpResponse:
    what_if, currency = what_if_of(result), result.run.currency
    swept = _sweep_context(request, what_if, currency)
    if request.headers.get("HX-Target") == "sweep":
        return show(request, "building/_sweep.html", under="ranking", currency=currency, **swept)
    study = stored.latest_study(result.run)
    bands = stored.bands_by_result(study, [result]).get(result.pk)
    swings = tornado(what_if, stored.spreads_of(study))
    return show_facility(
        request,
        "building/confidence.html",
        result,
        verdict=facility_confidence_verdict(result, bands, swings),
        drift=drift_warning(result, what_if),
        study=study,
        bands=bands,
        bands_figure=bands and charts.bands_figure(bands, currency),
        swings=swings,
        tornado=charts.tornado_figure(swings, what_if.screened.appraisal.metrics.npv, currency),
        **swept,
    )


def _sweep_context(request: PortfolioRequest, what_if: WhatIf, currency: str) -> dict[str, Any]:
    groups = grouped_parameters(what_if)
    choice = SweepChoiceForm(
        {"input": request.GET.get("input", DEFAULT_SWEEP_INPUT)}, groups=groups
    )
    if not choice.is_valid():
        return {"choice": choice}
    key = choice.cleaned_data["input"]
    varied = next(each for group in groups.values() for each in group if each.key == key)
    # Discard the typed range when the user selects another input.
    typed = request.GET if request.GET.get("ranged", key) == key else {}
    span = SweepRangeForm(typed, varied=varied, currency=currency)
    context = {"choice": choice, "span": span, "varied": varied}
    if not span.is_valid():
        return context
    try:
        found = sweep(what_if, varied, **span.cleaned_data)
    except InputError as error:
        span.add_error(None, str(error))
        return context
    return context | {
        "sweep_verdict": break_even_verdict(found, currency),
        "sweep_figure": charts.sweep_figure(found, currency),
        "sweep_rows": [
            (input_value(point.value, varied.unit, currency), point) for point in found.points
        ],
    }


@facility_view()
def facility_what_if(request: PortfolioRequest, result: Result) -> HttpResponse:
    what_if, currency = what_if_of(result), result.run.currency
    form = WhatIfForm(
        request.GET, portfolio=request.portfolio, known=parameters_of(what_if), currency=currency
    )
    context: dict[str, Any] = {"form": form, "energy_noun": result.project_kind.energy_noun}
    if form.is_valid():
        values, financing = form.values(), form.cleaned_data["financing"]
        changed = bool(values or financing)
        try:
            answer = compare_with(result, what_if, values, financing)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            context |= {
                "answer": answer,
                "columns": [answer.stored, answer.changed] if changed else [answer.stored],
                "verdict": changed and what_if_verdict(answer, currency),
                "curves": charts.what_if_figure(answer, currency, changed=changed),
            }
    if request.headers.get("HX-Target") == "what-if":
        return show(
            request, "building/_what_if.html", under="ranking", currency=currency, **context
        )
    return show_facility(request, "building/what_if.html", result, **context)
