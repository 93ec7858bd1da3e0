"""The financing tab: a project's incentives, financing options and price limits."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpResponse

from engine.checks import InputError
from engine.finance import Target
from frontend.building.frame import facility_view, show_facility
from frontend.common import style
from frontend.common.forms.fields import parse_number
from frontend.common.style import Figure, axis, figure, line
from frontend.common.views import PortfolioRequest
from portfolio.analysis.financing import deadlines, options, prices
from portfolio.analysis.financing.options import Way
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.screening import reevaluate
from records.base import as_validation_error

_RETURNS = ("irr", "mirr")


class TargetForm(forms.Form):
    use_required_attribute = False
    metric = forms.ChoiceField(label="Your own target")
    value = forms.CharField(label="Value", error_messages={"required": "Enter a number."})

    def __init__(self, *args: Any, currency: str) -> None:
        super().__init__(*args)
        field: Any = self.fields["metric"]
        field.choices = [
            ("discounted_payback_years", "Discounted payback, in years"),
            ("simple_payback_years", "Simple payback, in years"),
            ("npv", f"Net present value, in {formatting.symbol(currency)}"),
            ("irr", "Yearly return (IRR), in %"),
            ("mirr", "Yearly return (MIRR), in %"),
        ]

    def clean(self) -> None:
        if self.errors:
            return
        metric = self.cleaned_data["metric"]
        value = parse_number(self.cleaned_data["value"], percent=metric in _RETURNS)
        if metric in _RETURNS and not -0.5 <= value <= 0.99:
            raise forms.ValidationError("Enter a return from -50 to 99%.")
        with as_validation_error():
            self.target = Target(metric=metric, value=value)


def options_figure(compared: Sequence[Way], currency: str) -> Figure:
    """Curves can coincide, so they differ in dash as well as colour."""
    traces = [
        line(
            style.text(option.name, 40),
            range(len(option.cumulative_discounted)),
            option.cumulative_discounted,
            style.SERIES_COLOURS[at % len(style.SERIES_COLOURS)],
            dash=style.DASHES[at % len(style.DASHES)],
        )
        for at, option in enumerate(compared)
    ]
    return figure(
        traces,
        height=380,
        showlegend=True,
        xaxis=style.years_axis(),
        yaxis=axis(f"Cumulative, discounted, {currency}", tickformat=",.0f"),
    )


@facility_view()
def facility_paying(request: PortfolioRequest, result: Result) -> HttpResponse:
    outcomes = result.detail["incentives"]
    context = {
        "applying": [each for each in outcomes if each["applies"]],
        "refused": [each for each in outcomes if not each["applies"]],
        "at_risk": deadlines.at_risk(result),
        "version_notice": reevaluate.version_notice(result),
    }
    try:
        context |= _reevaluated(request, result)
    except InputError as error:
        context["refusal"] = str(error)
    return show_facility(request, "building/financing.html", result, **context)


def _reevaluated(request: PortfolioRequest, result: Result) -> dict[str, Any]:
    evaluation, currency = reevaluate.evaluate_again(result), result.run.currency
    appraisal = evaluation.appraisal
    form = TargetForm(request.GET if "metric" in request.GET else None, currency=currency)
    checks = [prices.check_price(appraisal, t, currency) for t in prices.default_targets(appraisal)]
    own = prices.check_price(appraisal, form.target, currency) if form.is_valid() else None
    compared = options.ways_of_paying(evaluation, request.portfolio)
    return {
        "form": form,
        "lead": own or checks[0],
        "own": own,
        "checks": [own, *checks] if own else checks,
        "in_cash": all(check.limit == check.cash_limit for check in checks),
        "screened_option": next(option for option in compared if option.screened),
        "best_option": max(compared, key=lambda option: option.metrics.npv),
        "compared": compared,
        "chart": options_figure(compared, currency),
    }
