"""What it would take for a project to pay."""

from typing import Any

from django.http import HttpResponse

from engine.checks import InputError
from frontend.figures.thresholds import target_figure
from frontend.forms.thresholds import ThresholdsForm
from frontend.views.base import (
    PortfolioRequest,
)
from frontend.views.facility import facility_view, show_facility
from frontend.words.thresholds import threshold_rows, threshold_verdict
from portfolio.analysis.sensitivity.comparison import drift_warning, trial_of
from portfolio.analysis.sensitivity.thresholds import find_thresholds
from portfolio.models import Result


@facility_view()
def facility_thresholds(request: PortfolioRequest, result: Result) -> HttpResponse:
    form, currency = ThresholdsForm(request.GET, portfolio=request.portfolio), result.run.currency
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            trial = trial_of(result)
            found = find_thresholds(trial, form.question())
        except InputError as error:
            context["problem"] = str(error)
        else:
            context |= {
                "found": found,
                "drift": drift_warning(result, trial),
                "verdict": threshold_verdict(found, currency),
                "rows": threshold_rows(found, currency),
                "chart": target_figure(found, currency),
            }
    return show_facility(request, "facility_thresholds.html", result, **context)
