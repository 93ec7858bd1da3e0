"""The prices that the first visit asks for."""

from typing import Any

from django import forms

from frontend.forms.base import Section, SectionedForm
from frontend.forms.fields import NumberField
from portfolio.analysis import first_steps
from portfolio.models import Portfolio
from portfolio.screening.sanity_checks import highest_price_per_kwh
from tariffs.models import Tariff


class SinglePriceForm(SectionedForm, forms.Form):
    sections = (Section("The price of electricity", ("price_per_kwh", "export_price_per_kwh")),)

    price_per_kwh = NumberField(
        label="Price you pay",
        low=0.0001,
        high=1e6,
        unit="¤/kWh",
        help_text="Leave out fixed and demand charges, which solar does little to cut.",
    )
    export_price_per_kwh = NumberField(
        label="Price paid for exports",
        required=False,
        low=0,
        high=1e6,
        unit="¤/kWh",
        help_text="Optional. If empty, what goes to the grid counts as unpaid.",
    )

    def clean(self) -> dict[str, Any]:
        currency = self.portfolio.currency if self.portfolio else ""
        for name, price in list(self.cleaned_data.items()):
            if price and price > highest_price_per_kwh(currency):
                advice = f"Did you mean {price / 100:g}?"
                self.add_error(name, f"{price:g} {currency} is too much for a kWh. {advice}")
        return self.cleaned_data

    def save(self, portfolio: Portfolio) -> None:
        first_steps.use_single_price(portfolio, **self.cleaned_data)


class DefaultTariffForm(SectionedForm, forms.Form):
    sections = (Section("Tariff", ("tariff",)),)

    tariff = forms.ModelChoiceField(
        Tariff.objects.all(), label="A tariff you have added", empty_label=None
    )

    def save(self, portfolio: Portfolio) -> None:
        first_steps.use_tariff(portfolio, self.cleaned_data["tariff"])


class CostForm(SectionedForm, forms.Form):
    sections = (Section("The price of solar", ("cost_per_kw",)),)

    cost_per_kw = NumberField(
        label="Installed price",
        low=20,
        high=1e10,
        unit="¤/kW",
        help_text="For a kW of modules, before grants. For a price per watt, multiply by 1,000.",
    )

    def save(self, portfolio: Portfolio) -> None:
        first_steps.use_cost_per_kw(portfolio, self.cleaned_data["cost_per_kw"])
