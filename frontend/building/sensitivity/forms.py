"""The forms for a sweep of one input and for a what-if."""

from collections.abc import Mapping
from typing import Any

from django import forms

from frontend.common.forms.base import SectionedForm
from frontend.common.forms.fields import NumberField, show_number
from portfolio.common import formatting
from portfolio.screening.parameters import Parameter
from tariffs.models import FinancingOption

WHAT_IF_INPUTS = {
    "capital_cost": "If empty, it stays as screened or follows a new size.",
    "size_kw": "The price, the new inverter and any stated yield follow it.",
    "discount_rate_fraction": "How much less next year's money is worth than today's.",
}


def _value_field(varied: Parameter, currency: str, **settings: Any) -> NumberField:
    return NumberField(
        low=varied.low,
        high=varied.high,
        unit=varied.unit.replace("¤", formatting.symbol(currency)),
        percent=varied.unit.startswith("%"),
        whole=varied.whole,
        required=False,
        **settings,
    )


class SweepChoiceForm(forms.Form):
    input = forms.ChoiceField(label="Input")

    def __init__(self, data: Any, *, groups: Mapping[str, list[Parameter]]) -> None:
        super().__init__(data)
        field: Any = self.fields["input"]
        field.choices = [
            (heading, [(each.key, each.label) for each in group])
            for heading, group in groups.items()
        ]


class SweepRangeForm(forms.Form):
    def __init__(self, data: Any, *, varied: Parameter, currency: str) -> None:
        super().__init__(data)
        self.fields["low"] = _value_field(varied, currency, label="From")
        self.fields["high"] = _value_field(varied, currency, label="To")


class WhatIfForm(SectionedForm, forms.Form):
    """An empty field keeps the screened value, which it shows as its placeholder."""

    financing = forms.ModelChoiceField(
        FinancingOption.objects.all(), label="Way of paying", required=False
    )

    def __init__(
        self, *args: Any, known: Mapping[str, Parameter], currency: str, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        for key in WHAT_IF_INPUTS.keys() & known.keys():
            varied = known[key]
            field = _value_field(
                varied, currency, label=varied.label, help_text=WHAT_IF_INPUTS[key]
            )
            shown = show_number(round(varied.value, 4), percent=True)
            field.widget.attrs["placeholder"] = (
                shown if field.percent else formatting.figure(varied.value)
            )
            self.fields[key] = field
        financing: Any = self.fields["financing"]
        financing.empty_label = "As screened"
        self.order_fields([*WHAT_IF_INPUTS, "financing"])

    def values(self) -> dict[str, float]:
        given = {key: self.cleaned_data.get(key) for key in WHAT_IF_INPUTS}
        return {key: value for key, value in given.items() if value is not None}
