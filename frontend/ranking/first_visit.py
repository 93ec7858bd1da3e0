"""The setup steps shown before the first run, and the file templates that they offer."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from frontend.common.forms.base import Section, SectionedForm
from frontend.common.forms.fields import NumberField
from frontend.common.views import PortfolioRequest, portfolio_view, posted, show
from portfolio.accounts import roles
from portfolio.analysis import first_steps
from portfolio.exports.responses import attachment
from portfolio.imports.file_templates import TEMPLATES
from portfolio.models import Portfolio, Scenario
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


@portfolio_view(roles.write_role(Scenario))
def complete_step(request: PortfolioRequest, form_class: Any, supplies: str) -> HttpResponse:
    """Save one setup step, unless its flag in `FirstSteps`, named by `supplies`, is set."""
    portfolio = request.portfolio
    back = reverse("ranking", args=[portfolio.pk])
    if getattr(first_steps.first_steps(portfolio), supplies):
        messages.info(request, "That step is already done. Change it under Assumptions.")
        return redirect(back)
    form = form_class(posted(request), portfolio=portfolio)
    if form.is_valid():
        form.save(portfolio)
        return redirect(f"{back}#first-ranking")
    return show(
        request, "common/form.html", under="ranking", form=form, title="First steps", back=back
    )


@portfolio_view()
def file_template(request: PortfolioRequest, name: str) -> HttpResponse:
    if name not in TEMPLATES:
        raise Http404
    return attachment(TEMPLATES[name], f"{name}-template", "csv")
