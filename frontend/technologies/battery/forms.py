"""The forms for a project's battery, and for what its tab shows."""

from collections.abc import Sequence
from copy import copy
from dataclasses import fields
from datetime import date, timedelta
from typing import Any

from django import forms

from engine.checks import InputError
from frontend.common.forms.base import Section, SectionedForm
from frontend.common.forms.fields import NumberField, show_number
from portfolio.analysis import batteries
from portfolio.models import Project
from portfolio.models.battery import DEFAULT_STORAGE, STRATEGY_NAMES, Battery
from records.fields import MAX_MONEY
from records.shapes import to_json_data


def _share(name: str, label: str, meaning: str, low: float, high: float) -> NumberField:
    default = show_number(DEFAULT_STORAGE[name], percent=True)
    return NumberField(
        label=label,
        help_text=f"{meaning} If empty, {default}%.",
        unit="%",
        percent=True,
        low=low,
        high=high,
        required=False,
    )


def _money(label: str, help_text: str) -> NumberField:
    return NumberField(
        label=label, help_text=help_text, unit="¤", low=0, high=MAX_MONEY, required=False
    )


def _critical_load() -> NumberField:
    return NumberField(
        label="Critical load",
        help_text="What must keep running in an outage.",
        unit="kW",
        low=0.001,
        high=1e7,
        required=False,
    )


class BatteryForm(SectionedForm, forms.Form):
    sections = (
        Section(
            "Where it goes",
            ("as_variant", "name"),
            about="A variant is a copy of the project. The ranking takes the better of the two.",
        ),
        Section("Battery", ("power_kw", "capacity_kwh", "cost", "critical_load_kw")),
        Section(
            "How it is run",
            ("strategy", "charge_from_grid"),
            about=(
                "Self-consumption stores spare solar energy for later. Time-of-use fills the "
                "battery when energy is cheap and empties it when dear. Peak shaving also keeps "
                "the month's highest demand down. The battery never exports."
            ),
        ),
        Section(
            "Losses, ageing and later costs",
            (*DEFAULT_STORAGE, "replacement_cost", "maintenance_fraction"),
            folded=True,
            about="Whatever is left empty is assumed, and the result says so.",
        ),
    )
    as_variant = forms.BooleanField(label="Save as a new variant", required=False, initial=True)
    name = forms.CharField(label="The variant's name", max_length=200, required=False)
    power_kw = NumberField(
        label="Power", help_text="The most it can take or give.", unit="kW", low=0.001, high=1e7
    )
    capacity_kwh = NumberField(
        label="Capacity", help_text="As rated, when new.", unit="kWh", low=0.001, high=1e8
    )
    cost = _money("Price of the battery", "Installed, before incentives, without the array.")
    critical_load_kw = _critical_load()
    strategy = forms.ChoiceField(label="Run for", choices=list(STRATEGY_NAMES.items()))
    charge_from_grid = forms.BooleanField(
        label="May charge from the grid",
        help_text="Check that the utility allows it.",
        required=False,
        initial=True,
    )
    round_trip_efficiency_fraction = _share(
        "round_trip_efficiency_fraction", "Round-trip efficiency", "What comes back out.", 0.3, 1
    )
    depth_of_discharge_fraction = _share(
        "depth_of_discharge_fraction", "Depth of discharge", "The share that may be used.", 0.05, 1
    )
    fade_fraction_per_year = _share(
        "fade_fraction_per_year", "Capacity lost each year", "Of the capacity when new.", 0, 0.2
    )
    life_years = NumberField(
        label="Life",
        help_text=f"It is then replaced. If empty, {DEFAULT_STORAGE['life_years']} years.",
        unit="years",
        whole=True,
        low=1,
        high=100,
        required=False,
    )
    replacement_cost = _money("New battery", "At today's prices. If empty, the price again.")
    maintenance_fraction = NumberField(
        label="Upkeep",
        help_text="A share of the battery's price.",
        unit="% a year",
        percent=True,
        low=0,
        high=0.2,
        required=False,
    )

    def __init__(self, data: Any, *, project: Project) -> None:
        initial = project.battery or {"name": batteries.variant_name(project)}
        super().__init__(data, initial=initial, portfolio=project.portfolio)
        self.instance = project
        if project.battery:
            del self.fields["as_variant"], self.fields["name"]

    def clean(self) -> None:
        if self.errors:
            return
        values = self.cleaned_data
        try:
            battery = to_json_data(
                Battery(**{each.name: values[each.name] for each in fields(Battery)})
            )
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        if values.get("as_variant"):
            self.changed = batteries.battery_variant(self.instance, battery, values["name"])
        else:
            self.changed = copy(self.instance)
            self.changed.battery = battery
        try:
            self.changed.full_clean()
        except forms.ValidationError as error:
            raise forms.ValidationError(error.messages) from None

    def save(self) -> Project:
        if self.changed.pk == self.instance.pk:
            self.changed.expected_version = self.instance.expected_version
        self.changed.save()
        return self.changed


class BatteryQueryForm(forms.Form):
    week = NumberField(
        label="Week", whole=True, low=1, high=batteries.WEEKS, required=False, widget=forms.Select
    )
    critical_load_kw = _critical_load()

    def offer_weeks(self, starts: Sequence[date]) -> None:
        ends = (start + timedelta(6) for start in starts)
        self.fields["week"].widget.choices = [
            (number, f"{start.day} {start:%b} to {end.day} {end:%b}")
            for number, (start, end) in enumerate(zip(starts, ends, strict=True), start=1)
        ]
