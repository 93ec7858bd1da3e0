"""The list and form of export rules, and copying the built-in ones."""

from calendar import month_name
from dataclasses import asdict, fields
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from engine import billing
from engine.billing import ExportRule as Rule
from engine.billing.export_rule import MAX_PRICE
from frontend.assumptions.tariffs.forms.base import (
    EngineInputForm,
    TextField,
    WarningsField,
    choice,
    number,
    tick,
)
from frontend.common.forms.base import Section
from frontend.common.forms.rows import RowsField
from frontend.common.records import Column, Resource
from frontend.common.views import PortfolioRequest, portfolio_view, show
from portfolio.accounts import roles
from portfolio.common import formatting
from portfolio.screening.tariff import export_terms
from tariffs.builtin import export_rule_record
from tariffs.catalogue import export_rules
from tariffs.models import ExportRule

KINDS = {
    "net_billing": "Net billing",
    "net_metering": "Net metering",
    "sell_all": "Sell all",
    "unpaid": "Unpaid",
}
FEES = (
    *("monthly_fee", "three_phase_monthly_fee", "application_fee", "application_fee_per_kw"),
    "application_fee_waived_up_to_kw",
)


class ExportRuleForm(EngineInputForm):
    sections = (
        Section("How exports are paid", ("name", "kind", "price_per_kwh", "prices_from_tariff")),
        Section("Net metering", ("rollover", "true_up_month"), about="Only for net metering."),
        Section("Prices by size", ("size_bands",), folded=True),
        Section(
            "Contract",
            ("term_years", "escalation_fraction", "yearly_cap_kwh", "market_price_per_kwh"),
            folded=True,
        ),
        Section("Fees", FEES, folded=True),
        Section(
            "Size limits",
            ("min_size_kw", "max_size_kw"),
            folded=True,
            about="A system outside them gets a warning.",
        ),
        Section("Source and warnings", ("source", "warnings"), folded=True),
    )

    name = forms.CharField(max_length=200)
    kind = choice(
        "Kind",
        KINDS.items(),
        required=True,
        help_text="Net billing pays a price for each exported kWh. Net metering sets exports "
        "against imports. Under sell all, all generation is sold and the site buys all it uses.",
    )
    price_per_kwh = number(
        "Price",
        "¤ a kWh",
        "Under net metering, the price of a surplus: 0 if it is lost.",
        high=MAX_PRICE,
    )
    prices_from_tariff = tick("Use the tariff's own sell prices instead")
    rollover = tick("A surplus rolls over to the next month", "If not, it is settled each month.")
    true_up_month = choice(
        "What is left is settled after", [("", "Never"), *list(enumerate(month_name))[1:]], int
    )
    size_bands = RowsField(
        {
            "up_to_kw": number("Systems up to, kW", required=True),
            "price_per_kwh": number("Price per kWh", high=MAX_PRICE, required=True),
        },
        label="Size bands",
        help_text="A system larger than every band gets the price above.",
    )
    term_years = number("Term", "years", low=1, high=100, whole=True)
    escalation_fraction = number("The price rises by", "% a year", low=-0.5, high=0.5, percent=True)
    yearly_cap_kwh = number("Yearly cap", "kWh")
    market_price_per_kwh = number(
        "Market price", "¤ a kWh", "Paid after the term, and beyond the cap.", high=MAX_PRICE
    )
    monthly_fee = number("Metering fee", "¤ a month")
    three_phase_monthly_fee = number("Metering fee for three phases", "¤ a month", "If it differs.")
    application_fee = number("Application fee", "¤")
    application_fee_per_kw = number("Application fee by size", "¤ a kW")
    application_fee_waived_up_to_kw = number("No application fee up to", "kW")
    min_size_kw = number("Smallest system", "kW")
    max_size_kw = number("Largest system", "kW")
    source = TextField("Source")
    warnings = WarningsField()

    def values_of(self, original: billing.ExportRule | None) -> dict[str, Any]:
        if original is None:
            return {"rollover": True, "true_up_month": 12}
        nil_by_default = [field.name for field in fields(original) if field.default == 0]
        values = asdict(original)
        return values | {name: values[name] or None for name in nil_by_default}

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        terms: dict[str, Any] = self.given(*self.fields) | {
            "true_up_month": data["true_up_month"],
            "size_bands": tuple(billing.SizeBand(**row) for row in data["size_bands"] or ()),
        }
        with self.about(None):
            self.value = billing.ExportRule(**terms)

    def save(self) -> ExportRule:
        self.instance.define(self.value)
        self.instance.save()
        return self.instance


def _term(rule: Rule) -> str:
    return f"{rule.term_years} years" if rule.term_years else "No end"


def _largest(rule: Rule) -> str:
    limits_kw = [] if rule.max_size_kw is None else [rule.max_size_kw]
    if rule.size_bands and rule.price_per_kwh is None:
        limits_kw.append(max(band.up_to_kw for band in rule.size_bands))
    return f"{formatting.figure(min(limits_kw))} kW" if limits_kw else "Any"


EXPORT_RULES = Resource(
    name="export-rules",
    model=ExportRule,
    form=ExportRuleForm,
    title="Export rules",
    noun="export rule",
    about="What the utility pays for energy sent to the grid. Choose a rule on a meter or a "
    "project; without one, the tariff's own applies.",
    columns=(
        Column("Terms", lambda record: export_terms(record.parsed, record.portfolio.currency)),
        Column("Contract", lambda record: _term(record.parsed)),
        Column("Largest system", lambda record: _largest(record.parsed), numeric=True),
    ),
    list_template="assumptions/export_rules/list.html",
)


@portfolio_view(roles.write_role(ExportRule))
def built_in(request: PortfolioRequest) -> HttpResponse:
    if request.method == "POST":
        rule = export_rules().get(request.POST.get("key", ""))
        if rule is None:
            raise Http404
        record = export_rule_record(rule)
        record.portfolio = request.portfolio
        record.save()
        messages.success(request, f'A copy of "{record}" is added. Change what differs for you.')
        return redirect("export-rules-edit", request.portfolio.pk, record.pk)
    rules = [
        {"key": key, "rule": rule, "terms": export_terms(rule, "USD"), "term": _term(rule)}
        for key, rule in export_rules().items()
    ]
    return show(
        request, "assumptions/export_rules/built_in.html", under="export-rules", rules=rules
    )
