"""The quick ways to add a tariff. Each valid form holds an unsaved `record`."""

from dataclasses import replace
from typing import Any

from django import forms

from engine import billing
from engine.billing.export_rule import MAX_PRICE
from frontend.assumptions.tariffs.forms.base import PlainForm, number, tick
from portfolio.data import tariffs
from portfolio.models import Portfolio
from portfolio.readers.detect import read_file
from portfolio.readers.limits import check_size
from portfolio.readers.options import ReadOptions
from records.base import as_validation_error
from tariffs.builtin import tariff_record
from tariffs.catalogue import catalogue
from tariffs.models import Tariff
from tariffs.urdb import read_urdb


class SourceForm(PlainForm):
    portfolio: Portfolio

    def build(self, data: dict[str, Any]) -> Tariff:
        raise NotImplementedError

    def clean(self) -> None:
        if not self.errors:
            with as_validation_error():
                self.record = self.build(self.cleaned_data)

    def save(self) -> Tariff:
        wanted = self.cleaned_data.get("with_successors", False)
        return tariffs.add_tariff(self.portfolio, self.record, with_successors=wanted)


class PriceForm(SourceForm):
    name = forms.CharField(max_length=200, initial="Flat price")
    price_per_kwh = number(
        "Price", "¤ a kWh", "12.5 cents is 0.125.", high=MAX_PRICE, required=True
    )
    fixed_per_month = number("Fixed charge, if any", "¤ a month")

    def build(self, data: dict[str, Any]) -> Tariff:
        tariff = billing.flat_tariff(data["price_per_kwh"], name=data["name"])
        return tariff_record(replace(tariff, fixed_per_month=data["fixed_per_month"] or 0.0))


class CatalogueForm(SourceForm):
    key = forms.ChoiceField(
        label="Tariff",
        choices=lambda: [(key, key) for key in catalogue()],
        error_messages={"required": "Choose one from the list."},
    )
    with_successors = tick(
        "Add its later editions too",
        "A scenario is then priced on the edition in force at its date.",
    )

    def build(self, data: dict[str, Any]) -> Tariff:
        return tariffs.from_catalogue(catalogue()[data["key"]], self.portfolio)


class FileForm(SourceForm):
    file = forms.FileField(label="URDB file", help_text="The rate as JSON.")
    label = forms.CharField(
        label="Label of the rate", required=False, help_text="Only if the file holds several."
    )

    def build(self, data: dict[str, Any]) -> Tariff:
        file = data["file"]
        check_size(file.size, file.name)
        if data["label"]:
            tariff: Any = read_urdb(file.read(), label=data["label"])
        else:
            tariff = read_file(file.read(), file.name, ReadOptions(kind="tariff")).data
        return tariff_record(tariffs.with_currency_warning(tariff, self.portfolio))


class LabelForm(SourceForm):
    label = forms.CharField(
        label="URDB label", help_text="24 letters and digits, or the address of the rate's page."
    )

    def build(self, data: dict[str, Any]) -> Tariff:
        tariff = tariffs.download_tariff(data["label"])
        return tariff_record(tariffs.with_currency_warning(tariff, self.portfolio))
