"""The form for a wind, hydro or other plant."""

from typing import Any

from frontend.common.forms import assumptions
from frontend.common.forms.base import RecordForm, Section, fields_of
from frontend.common.forms.fields import NumberField
from frontend.common.forms.rows import percent_column, rows_for
from frontend.technologies.pv import ProjectForm
from portfolio.models import Project
from portfolio.screening.technologies import hydro, wind

WIND_FIELDS, HYDRO_FIELDS = tuple(wind.COLUMNS), tuple(hydro.COLUMNS)
_SECTIONS = (
    Section(
        "Plant",
        ("name", "size_kw", "analysis_years", "capital_cost", "cost_per_kw", "financing"),
        about="The scenario's prices, upkeep and ageing are for solar PV, and are not used here.",
    ),
    Section(
        "Stated yield",
        ("stated_annual_kwh", "stated_monthly_kwh"),
        about="What the new plant delivers, after all losses.",
    ),
    Section(
        "Yield from a power curve",
        (*WIND_FIELDS[1:], "plant_loss_fraction", "power_curve"),
        folded=True,
        about="In place of a stated yield, or to spread one over the hours.",
    ),
    Section(
        "Yield from head and flows",
        (*HYDRO_FIELDS[:2], *HYDRO_FIELDS[4:], "plant_loss_fraction", *HYDRO_FIELDS[2:4]),
        folded=True,
        about="For a run-of-river plant: in place of a stated yield, or to spread one.",
    ),
    Section("Where the energy goes", ("meter", "export_rule", "tariff_after", "grid_only")),
    Section(
        "Running costs",
        (
            *("running_cost_per_year", "running_cost_per_kw_year", "maintenance_fraction"),
            *("insurance_fraction", "degradation_fraction", "running_costs"),
        ),
    ),
    Section("Fuel", ("fuel_cost_per_kwh", "fuel_growth_fraction", "fuel_kg_per_kwh"), folded=True),
    Section("Price item by item", ("cost_items",), folded=True),
    Section("Later costs", ("residual_value", "one_off_costs"), folded=True),
    Section(
        "Dates and money",
        (*assumptions.DATES, *(name for name in assumptions.RATES if name != "analysis_years")),
        folded=True,
        about="Only where this project differs from the scenario.",
    ),
    assumptions.PRICE_PATHS,
    assumptions.CLAIMS,
    assumptions.TAXES,
    assumptions.CONVENTIONS,
)
_ESTIMATES = _SECTIONS[2:4]
_WORDING = {
    "size_kw": ("Rated power", "Of the whole plant."),
    "analysis_years": ("Life", "Its energy and costs are counted over these years."),
    "stated_annual_kwh": ("Yield in a year", ""),
    "cost_per_kw": ("Price per kW", "Installed."),
    "export_rule": ("Sold under", "An export rule, such as a feed-in tariff or a contract."),
}


class PlantForm(assumptions.AssumptionsForm):
    cost_items = ProjectForm.declared_fields["cost_items"]
    one_off_costs = ProjectForm.declared_fields["one_off_costs"]
    running_costs = ProjectForm.declared_fields["running_costs"]
    power_curve = rows_for(
        Project,
        "power_curve",
        {"speed_m_s": NumberField(label="Wind, m/s"), "power_kw": NumberField(label="Power, kW")},
    )
    flow_duration = rows_for(
        Project,
        "flow_duration",
        {
            "time_fraction": percent_column("Share of the year"),
            "flow_m3_s": NumberField(label="Flow, m³/s"),
        },
    )

    class Meta(RecordForm.Meta):
        model = Project
        fields = fields_of(_SECTIONS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = self.instance.project_kind.columns
        others = [each for each in _ESTIMATES if not own.keys() >= set(each.fields)]
        self.sections = tuple(each for each in _SECTIONS if each not in others)  # type: ignore[misc]
        for name in self.fields.keys() - {*fields_of(self.sections)} | {"replace_in_last_year"}:
            del self.fields[name]
        for name, (label, help_text) in _WORDING.items():
            self.fields[name].label, self.fields[name].help_text = label, help_text
        meter: Any = self.fields["meter"]
        meter.queryset = self.instance.building.meters.all()
