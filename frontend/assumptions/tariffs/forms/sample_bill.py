"""The form for the load on which a tariff's sample bill is computed."""

from typing import Any

from django import forms

from engine import billing
from engine.checks import InputError
from frontend.assumptions.tariffs.forms.base import PlainForm, choice, number
from frontend.common.forms.fields import NumbersField, YesNoField
from portfolio.analysis.bill_preview import Statement, preview_bill
from portfolio.models import Meter, Portfolio
from portfolio.models.buildings import VoltageLevel
from portfolio.reference.load_shapes import load_shapes

ACCOUNT = ("voltage_level", "inside_city_limits", "tax_exempt")


class MeterField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.building}: {obj}"


def _monthly(label: str, unit: str) -> NumbersField:
    field: Any = NumbersField(label=label, required=False)
    field.widget, field.unit = forms.TextInput(), unit
    field.help_text = "One value, or twelve from January with spaces between."
    return field


class SampleBillForm(PlainForm):
    prefix = "trial"
    portfolio: Portfolio

    monthly_kwh = _monthly("Use in a month", "kWh")
    annual_kwh = number("Or use in a year", "kWh")
    meter = MeterField(
        Meter.objects.select_related("building").order_by("building__name", "pk"),
        label="Or a meter",
        required=False,
    )
    billing_demand_kw = _monthly("Billing demand", "kW")
    use_type = choice(
        "Type of building",
        [("", "None: the same in every hour"), *((k, s.label) for k, s in load_shapes().items())],
        empty_value="",
        help_text="It shapes the hours of the use that you type.",
    )
    voltage_level = choice("Voltage", [("", "The meter's, or secondary"), *VoltageLevel.choices])
    inside_city_limits = YesNoField(unknown="As the meter, or yes", required=False)
    tax_exempt = YesNoField(
        label="Exempt from sales tax", unknown="As the meter, or no", required=False
    )

    def load_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in ACCOUNT]

    def account_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ACCOUNT]

    def bill(self, tariff: billing.Tariff) -> Statement | None:
        """Return None if no load is given, or if the form's errors say why there is no bill."""
        if not (self.is_bound and self.has_changed() and self.is_valid()):
            return None
        try:
            return preview_bill(self.portfolio, tariff, **self.cleaned_data)
        except InputError as error:
            self.add_error(None, str(error))
            return None
