"""The form for the target of a price limit."""

from typing import Any

from django import forms

from engine.finance import Target
from frontend.forms.fields import parse_number
from portfolio.common import formatting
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
