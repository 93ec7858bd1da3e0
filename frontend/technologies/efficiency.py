"""The form for an efficiency measure."""

from typing import Any

from frontend.common.forms import assumptions
from frontend.common.forms.base import RecordForm, Section, fields_of
from frontend.technologies.pv import ProjectForm
from portfolio.models import Project

_SECTIONS = (
    Section(
        "Measure",
        ("name", "capital_cost", "analysis_years", "saved_kwh", "saved_fraction", "meter"),
    ),
    Section(
        "Alternatives",
        ("replaces_equipment",),
        about="Only needed if you enter several versions of one retrofit.",
    ),
    Section(
        "When it saves",
        ("saved_from_hour", "saved_until_hour", "saved_weekdays_only"),
        about="Leave the hours empty if the saving rises and falls with the building's load.",
    ),
    Section(
        "Other costs",
        ("running_cost_per_year", "degradation_fraction", "one_off_costs"),
        folded=True,
    ),
    Section(
        "Dates and money",
        (
            *("financing", *assumptions.DATES, "discount_rate_fraction", "inflation_fraction"),
            *("electricity_growth_fraction", "wacc"),
        ),
        folded=True,
        about="Only where this project differs from the scenario.",
    ),
    assumptions.CLAIMS,
    assumptions.TAXES,
)
_WORDING = {
    "analysis_years": ("Life", "Its savings and costs are counted over these years."),
    "capital_cost": ("Price", "Installed, before incentives."),
    "meter": ("Meter", "The one whose load it lowers. If empty, the building's largest."),
    "degradation_fraction": ("Loss of saving with age", ""),
}


class EfficiencyForm(assumptions.AssumptionsForm):
    sections = _SECTIONS
    one_off_costs = ProjectForm.declared_fields["one_off_costs"]

    class Meta(RecordForm.Meta):
        model = Project
        fields = fields_of(_SECTIONS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, (label, help_text) in _WORDING.items():
            self.fields[name].label, self.fields[name].help_text = label, help_text
        meter: Any = self.fields["meter"]
        meter.queryset = self.instance.building.meters.all()

    def save(self, commit: bool = True) -> Project:
        """Store the building's estimated array too, which its first project would displace."""
        building = self.instance.building
        if commit and not building.projects.exists():
            Project.objects.create(portfolio=building.portfolio, building=building)
        return super().save(commit)
