"""The form for a PV project."""

from typing import Any

from django import forms

from frontend.common.forms import assumptions
from frontend.common.forms.base import RecordForm, Section, fields_of
from frontend.common.forms.fields import DayField, NumberField
from frontend.common.forms.rows import choice_column, percent_column, rows_for
from portfolio.models import Project
from portfolio.models.projects import Mounting, module_choices
from portfolio.screening.technologies.pv.columns import Layout, Tracking

_SECTIONS = (
    Section("Project", ("name", "meter", "size_kw", "capital_cost", "cost_per_kw", "financing")),
    Section(
        "Array",
        (
            *("tilt_deg", "azimuth_deg", "mounting", "row_layout", "ground_cover_fraction"),
            *("tracking", "module_type", "shading_loss_fraction"),
        ),
        about="Whatever is left empty is assumed, and the result says so.",
    ),
    Section("Price item by item", ("cost_items", "price_changes"), folded=True),
    Section(
        "Yield from monthly irradiation",
        ("in_plane_kwh_m2_day", "performance_ratio_fraction"),
        folded=True,
        about="For figures from PVGIS or a solar atlas, at the tilt and direction above.",
    ),
    Section("More arrays", ("more_arrays",), folded=True),
    Section(
        "Inverter and losses",
        (
            *("dc_ac_ratio", "inverter_efficiency_fraction", "albedo_fraction"),
            *("tolerance_loss_fraction", "mismatch_loss_fraction", "soiling_loss_fraction"),
            *("snow_loss_fraction", "connections_loss_fraction", "availability_loss_fraction"),
            *("dc_cable_loss_fraction", "ac_cable_loss_fraction", "system_loss_fraction"),
            *("stated_annual_kwh", "stated_monthly_kwh", "dc_cable", "ac_cable"),
        ),
        folded=True,
    ),
    Section(
        "Running and later costs",
        (
            *assumptions.OPERATING_COSTS,
            "inverter_vat_fraction",
            "inverter_cost",
            "running_cost_per_year",
            "residual_value",
            "running_costs",
            "one_off_costs",
        ),
        folded=True,
    ),
    Section("Tariff and exports", ("tariff_after", "export_rule", "grid_only"), folded=True),
    Section(
        "Dates and money",
        (*assumptions.DATES, *assumptions.RATES),
        folded=True,
        about="Only where this project differs from the scenario.",
    ),
    assumptions.PRICE_PATHS,
    assumptions.CLAIMS,
    assumptions.TAXES,
    assumptions.CONVENTIONS,
)


def _cable_columns(circuits: str) -> dict[str, forms.Field]:
    return {
        "length_m": NumberField(label="Length one way, m"),
        "area_mm2": NumberField(label="Cross-section, mm²"),
        "voltage_v": NumberField(label="Voltage, V"),
        "conductor": choice_column("Conductor", [("copper", "Copper"), ("aluminium", "Aluminium")]),
        "circuits": NumberField(label=circuits, whole=True, required=False),
    }


class ProjectForm(assumptions.AssumptionsForm):
    sections = _SECTIONS
    running_costs = assumptions.running_costs_field()
    more_arrays = rows_for(
        Project,
        "more_arrays",
        {
            "size_kw": NumberField(label="Size, kW"),
            "tilt_deg": NumberField(label="Tilt, °"),
            "azimuth_deg": NumberField(label="Direction, °"),
            "mounting": choice_column("Mounting", Mounting.choices),
            "layout": choice_column("Layout", Layout.choices),
            "ground_cover_fraction": percent_column("Ground cover", low=0.01, required=False),
            "tracking": choice_column("Tracking", Tracking.choices),
            "module_type": choice_column("Module", module_choices()),
            "shading_loss_fraction": percent_column("Shading", high=0.95, required=False),
        },
    )
    dc_cable = rows_for(Project, "dc_cable", _cable_columns("Strings"), single=True)
    ac_cable = rows_for(
        Project,
        "ac_cable",
        _cable_columns("Feeders")
        | {"three_phase": choice_column("Phases", [("False", "One"), ("True", "Three")])},
        single=True,
    )
    cost_items = rows_for(
        Project,
        "cost_items",
        {
            "label": forms.CharField(label="Item", max_length=100),
            "amount": NumberField(label="Amount", required=False),
            "per_kw": NumberField(label="Per kW", required=False),
            "vat_fraction": percent_column("VAT", required=False),
        },
    )
    price_changes = rows_for(
        Project,
        "price_changes",
        {
            "item": forms.CharField(label="Item", max_length=100),
            "from_date": DayField(label="From"),
            "change_fraction": percent_column("Change", low=-1, high=9),
        },
    )
    one_off_costs = rows_for(
        Project,
        "one_off_costs",
        {
            "label": forms.CharField(label="What for", max_length=100),
            "year": NumberField(label="Year", whole=True),
            "cost": NumberField(label="Amount"),
        },
    )

    class Meta(RecordForm.Meta):
        model = Project
        fields = fields_of(_SECTIONS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        meter: Any = self.fields["meter"]
        meter.queryset = self.instance.building.meters.all()

    def clean_price_changes(self) -> list[dict[str, Any]]:
        changes = self.cleaned_data["price_changes"] or ()
        return [change | {"from_date": change["from_date"].isoformat()} for change in changes]
