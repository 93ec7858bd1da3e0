"""The Thresholds tab: the input values at which a project would meet a target."""

from typing import Any

from django import forms
from django.http import HttpResponse

from engine.checks import InputError
from frontend.building.frame import facility_view, show_facility
from frontend.common import style
from frontend.common.forms.base import SectionedForm
from frontend.common.forms.fields import NumberField
from frontend.common.views import PortfolioRequest
from portfolio.analysis.sensitivity.stored import drift_warning, what_if_of
from portfolio.analysis.sensitivity.thresholds import (
    Threshold,
    ThresholdOptions,
    Thresholds,
    find_thresholds,
)
from portfolio.common import formatting
from portfolio.models import Result


class ThresholdsForm(SectionedForm, forms.Form):
    years = NumberField(
        label="Horizon",
        required=False,
        low=1,
        high=100,
        whole=True,
        unit="years",
        help_text="The years over which value is counted. If empty, the project's own.",
    )
    payback_years = NumberField(
        label="Target payback",
        required=False,
        low=1,
        high=100,
        whole=True,
        unit="years",
        help_text="If empty, 15 years.",
    )
    payback = forms.ChoiceField(
        label="Kind of payback",
        required=False,
        choices=[("discounted", "Discounted"), ("undiscounted", "Undiscounted")],
        help_text="Discounted, as in the ranking, counts later money for less.",
    )
    subsidy_growth_fraction = NumberField(
        label="Growth of the subsidy",
        required=False,
        low=-0.2,
        high=0.2,
        percent=True,
        unit="% a year",
        help_text="If empty, it stays level.",
    )

    def question(self) -> ThresholdOptions:
        data = self.cleaned_data
        return ThresholdOptions(
            years=data["years"],
            payback_years=data["payback_years"],
            discounted=data["payback"] != "undiscounted",
            subsidy_growth_fraction=data["subsidy_growth_fraction"] or 0.0,
        )


def target_figure(found: Thresholds, currency: str) -> style.Figure:
    name = "Running total, discounted" if found.discounted else "Running total"
    totals, target = [round(each) for each in found.cumulative], found.target_payback_years
    return style.figure(
        [
            style.line(name, range(len(totals)), totals, style.BLUE),
            style.line(
                "Target: at or above zero", [target, found.years], [0, 0], style.ORANGE, dash="dash"
            )
            | {"mode": "lines+markers", "hoverinfo": "skip"},
        ],
        xaxis=style.years_axis(),
        yaxis=style.axis(currency, tickformat=",.0f"),
    )


def _value(value: float, unit: str, currency: str) -> str:
    if unit == "¤/kWh":
        return f"{formatting.money(value, currency, 3)}/kWh"
    if unit == "¤":
        return formatting.money(value, currency)
    return formatting.percent(value, 1 if 0 < value < 1 else 0) + unit[1:]


def _cell(each: Threshold, value: float | None, met: bool, currency: str) -> str:
    if value is None and met:
        return "met without it" if each.more_is_better else "met at any price tried"
    if value is None:
        best = each.high if each.more_is_better else each.low
        return f"not met even at {_value(best, each.unit, currency)}"
    words = f"at {'least' if each.more_is_better else 'most'} {_value(value, each.unit, currency)}"
    if each.unit.startswith("¤") and each.now:
        change = value / each.now - 1
        words += f" ({formatting.percent(abs(change))} {'more' if change > 0 else 'less'})"
    return words


def threshold_rows(found: Thresholds, currency: str) -> list[tuple[str, str, str, str]]:
    return [
        (
            each.name,
            _value(each.now, each.unit, currency) if each.now else "none",
            _cell(each, each.for_zero_npv, found.meets_npv, currency),
            _cell(each, each.for_payback, found.meets_payback, currency),
        )
        for each in found.thresholds
    ]


def threshold_verdict(found: Thresholds, currency: str) -> str:
    target, worth = found.target_payback_years, formatting.money(abs(found.npv), currency)
    lead = f"Over {found.years} years the project {'gains' if found.meets_npv else 'loses'} {worth}"
    lead += " in today's money"
    if found.meets_npv and found.meets_payback:
        return f"{lead}, and it pays back within {target} years without further help."
    goal = f"pay back within {target} years" if found.meets_npv else "break even"
    by_key = {each.key: each for each in found.thresholds}
    ways = []
    for key, words in (
        ("grant", "a further grant of"),
        ("price", "a price of"),
        ("generation_subsidy", "a further subsidy of"),
    ):
        if each := by_key.get(key):
            value = each.for_payback if found.meets_npv else each.for_zero_npv
            if value is not None:
                ways.append(f"{words} {_value(value, each.unit, currency)}")
    if not ways:
        return f"{lead}. The table shows what it would take to {goal}."
    return f"{lead}. To {goal} it needs {', or '.join(ways)}."


@facility_view()
def facility_thresholds(request: PortfolioRequest, result: Result) -> HttpResponse:
    form, currency = ThresholdsForm(request.GET, portfolio=request.portfolio), result.run.currency
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            what_if = what_if_of(result)
            found = find_thresholds(what_if, form.question())
        except InputError as error:
            context["problem"] = str(error)
        else:
            context |= {
                "found": found,
                "drift": drift_warning(result, what_if),
                "verdict": threshold_verdict(found, currency),
                "rows": threshold_rows(found, currency),
                "chart": target_figure(found, currency),
            }
    return show_facility(request, "building/thresholds.html", result, **context)
