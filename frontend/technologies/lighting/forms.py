"""The forms for a stand-alone lighting project, for sizing it, and for a roll-out."""

from dataclasses import replace
from typing import Any

from django import forms

from frontend.common.forms import assumptions
from frontend.common.forms.base import RecordForm, Section, SectionedForm, fields_of
from frontend.common.forms.fields import NumberField, NumbersField
from frontend.common.forms.rows import choice_column, percent_column, rows_for
from frontend.technologies.pv import ProjectForm
from portfolio.models import Project, RollOut
from portfolio.reference import lighting as built_in
from records.shapes import to_json_data

CHEMISTRIES = {"lead_acid": "Lead-acid", "lithium": "Lithium"}


def _own(*names: str) -> tuple[str, ...]:
    return tuple(f"lighting_{name}" for name in names)


def _name(label: str = "Name") -> forms.CharField:
    return forms.CharField(label=label, max_length=100)


_CATALOGUE = Section(
    "Catalogue of parts",
    _own("modules", "batteries", "controllers"),
    folded=True,
    about=f"The built-in prices are in euros of 2012, from {built_in.STUDY}; that of lithium is a "
    "stand-in. Put in your suppliers' parts and prices. To remove a part, empty its row.",
)
_SECTIONS = (
    Section(
        "Lamps",
        ("name", *_own("lamp_count", "lamp_w", "length_m", "w_per_m")),
        about="Count the lamps, or give a lit length. If you enter both, they add up.",
    ),
    Section(
        "Burning hours",
        _own("hours", "on_hour", "dimmed_fraction", "dim_from_hour", "dim_until_hour"),
        about="Leave all this empty for full power from sunset to sunrise.",
    ),
    Section(
        "The grid supply that it avoids",
        (
            *_own("cable_m", "cable_cost_per_m", "connection_cost", "grid_upkeep_per_year"),
            *_own("price_per_kwh"),
            "meter",
            *_own("valuation"),
        ),
    ),
    Section(
        "Array and battery",
        (
            *("tilt_deg", "azimuth_deg", "shading_loss_fraction"),
            *_own("autonomy_days", "target_loss_fraction"),
            *_own("module", "module_count", "battery", "battery_strings"),
        ),
        about="Whatever is left empty is assumed or sized by rule, and the result says so. Its "
        "Lighting tab then finds the cheapest array and battery.",
    ),
    _CATALOGUE,
    Section(
        "Retrofit",
        _own("replaces", "old_lamp_count", "old_lamp_w", "renewal_cost", "lamps_cost"),
        folded=True,
    ),
    Section(
        "Yield and sizing in detail",
        (
            "mounting",
            *_own("voltage_v", "charging_fraction", "winter_fraction", "safety_factor"),
            *_own("monthly_kwh_per_kw", "whole_metres"),
        ),
        folded=True,
    ),
    Section(
        "Prices and later costs",
        (
            *_own("markup_fraction", "bank_cost"),
            *("capital_cost", "cost_per_kw", "financing", "maintenance_fraction"),
            *("insurance_fraction", "degradation_fraction", "running_cost_per_year"),
            *("residual_value", "cost_items", "one_off_costs"),
        ),
        folded=True,
        about="Without a price of its own, the project costs its parts plus the mark-up.",
    ),
    Section(
        "Dates and money",
        (
            *assumptions.DATES,
            *(name for name in assumptions.RATES if not name.startswith("export")),
        ),
        folded=True,
        about="Only where this project differs from the scenario.",
    ),
    assumptions.CLAIMS,
    assumptions.TAXES,
    assumptions.CONVENTIONS,
)
_BUILT_IN = {
    "lighting_modules": [to_json_data(each) for each in built_in.MODULES],
    "lighting_batteries": [to_json_data(each) for each in built_in.BATTERIES],
}


def _filled(rows: Any) -> list[dict[str, Any]]:
    return [{key: cell for key, cell in row.items() if cell is not None} for row in rows or ()]


class LightingForm(assumptions.AssumptionsForm):
    sections = _SECTIONS
    cost_items = ProjectForm.declared_fields["cost_items"]
    one_off_costs = ProjectForm.declared_fields["one_off_costs"]
    lighting_modules = rows_for(
        Project,
        "lighting_modules",
        {
            "name": _name(),
            "power_w": NumberField(label="Power, W"),
            "price": NumberField(label="Price", required=False),
            "short_circuit_a": NumberField(label="Short circuit, A", required=False),
        },
    )
    lighting_batteries = rows_for(
        Project,
        "lighting_batteries",
        {
            "name": _name(),
            "chemistry": choice_column("Type", CHEMISTRIES.items()),
            "voltage_v": NumberField(label="Voltage, V"),
            "capacity_ah": NumberField(label="Capacity, Ah"),
            "price": NumberField(label="Price", required=False),
            "depth_of_discharge_fraction": percent_column("Depth of discharge"),
            "efficiency_fraction": percent_column("Efficiency"),
            "life_years": NumberField(label="Life, years", whole=True),
            "fade_fraction_per_year": percent_column("Yearly fade", required=False),
        },
    )
    lighting_controllers = rows_for(
        Project,
        "lighting_controllers",
        {
            "name": _name(),
            "current_a": NumberField(label="Rated current, A"),
            "price": NumberField(label="Price"),
        },
    )

    class Meta(RecordForm.Meta):
        model = Project
        fields = fields_of(_SECTIONS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        project = self.instance
        meter: Any = self.fields["meter"]
        meter.queryset = project.building.meters.all()
        meter.help_text = "The one that would feed the lamps. If empty, the building's largest."
        self.in_euros = project.portfolio.currency == built_in.CURRENCY
        for name, rows in _BUILT_IN.items():
            unpriced = [row | {"price": None} for row in rows]
            self.initial[name] = self.initial.get(name) or (rows if self.in_euros else unpriced)

    def clean(self) -> dict[str, Any]:
        """An untouched catalogue is not stored, so that it stays the built-in one."""
        super().clean()
        for name, rows in _BUILT_IN.items():
            if self.in_euros and _filled(self.cleaned_data.get(name)) == _filled(rows):
                self.cleaned_data[name] = None
        return self.cleaned_data

    def layout(self) -> list[dict[str, Any]]:
        cards = super().layout()
        card = next(each for each in cards if each["section"] is _CATALOGUE)
        listed = any(getattr(self.instance, name) for name in _CATALOGUE.fields)
        card["open"] = listed or any(field.errors for field in card["fields"])
        if not self.in_euros:
            about = (
                f"Sunrank has no prices in {self.instance.portfolio.currency}. Price at least one "
                "module and one battery, or add your suppliers' own."
            )
            card["section"] = replace(_CATALOGUE, folded=False, about=about)
        for each in cards:  # An unticked checkbox must not unfold its section.
            if "lighting_whole_metres" in each["section"].fields:
                each["open"] = any(field.errors or field.initial for field in each["fields"])
        return cards


class SizeLightingForm(SectionedForm, forms.Form):
    target_loss_fraction = NumberField(
        label="Tolerated loss of supply", unit="% of lamp hours", percent=True, low=0, high=0.5
    )


class DesignGridForm(SectionedForm, forms.Form):
    autonomy_days = NumbersField(label="Days of autonomy")
    hours = NumbersField(label="Hours a night")
    growth_fractions = NumbersField(label="Growth of the tariff, % a year", percent=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget, field.help_text = forms.TextInput(), ""


_ROLL_OUT = (
    Section("Roll-out", ("name", "source")),
    Section(
        "Lighting today",
        ("base_year", "total_gwh", "remaining_low_fraction", "remaining_high_fraction", "sectors"),
    ),
    Section("Scenarios", ("outlooks",)),
    Section(
        "Size, prices and emissions",
        (
            *("reference_project", "price_decline_fraction", "kw_per_mwh", "cost_per_kw"),
            "emission_kg_per_kwh",
        ),
    ),
)


class RollOutForm(RecordForm):
    sections = _ROLL_OUT
    sectors = rows_for(
        RollOut,
        "sectors",
        {
            "name": _name("Sector"),
            "demand_gwh": NumberField(label="Electricity, GWh"),
            "lighting_fraction": percent_column("Lighting"),
            "eligible_low_fraction": percent_column("Eligible, lower"),
            "eligible_high_fraction": percent_column("Eligible, higher"),
        },
        required=True,
    )
    outlooks = rows_for(
        RollOut,
        "outlooks",
        {
            "scenario": _name("Scenario"),
            "year": NumberField(label="Year", whole=True),
            "population": NumberField(label="People"),
            "kwh_per_person": NumberField(label="Lighting kWh a person"),
            "remaining_fraction": percent_column("Left after retrofits"),
            "eligible_fraction": percent_column("Eligible"),
        },
    )

    class Meta(RecordForm.Meta):
        model = RollOut
        fields = fields_of(_ROLL_OUT)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        projects: Any = self.fields["reference_project"]
        projects.queryset = projects.queryset.select_related("building")
        projects.label_from_instance = lambda project: f"{project.building}: {project}"
