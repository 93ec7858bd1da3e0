"""The financial assumptions that the forms of scenarios, owners and projects share."""

from typing import Any

from django import forms

from engine.finance import claims_offered
from frontend.common.forms.base import RecordForm, Section
from frontend.common.forms.fields import NumberField
from frontend.common.forms.rows import percent_column, rows_for
from portfolio.models import Project

DATES = ("construction_start", "in_service")
RATES = (
    *("analysis_years", "discount_rate_fraction", "inflation_fraction"),
    *("electricity_growth_fraction", "export_growth_fraction", "wacc"),
)
OPERATING_COSTS = (
    *("running_cost_per_kw_year", "maintenance_fraction", "insurance_fraction"),
    *("inverter_life_years", "inverter_cost_per_kw", "degradation_fraction"),
)
PRICE_PATHS = Section(
    "Prices year by year",
    ("electricity_growth_by_year", "export_growth_by_year", "inflation_by_year"),
    folded=True,
)
CONVENTIONS = Section(
    "Other studies' conventions",
    ("first_year_loss_fraction", "linear_ageing", "escalate_first_year", "replace_in_last_year"),
    folded=True,
    about="Only to match a warranty or a study that counts in another way.",
)
CLAIMS = Section(
    "Incentives awarded and conditions met",
    ("claims",),
    folded=True,
    about="Programmes that are open to everyone eligible apply by themselves.",
)
TAXES = Section(
    "Taxes",
    (
        *("property_tax_fraction", "assessed_fraction", "income_tax_fraction", "depreciation"),
        *("depreciation_years", "bonus_depreciation_fraction", "tax_losses"),
    ),
    folded=True,
    about="A city usually pays neither property tax nor income tax.",
)


def running_costs_field() -> forms.Field:
    return rows_for(
        Project,
        "running_costs",
        {
            "label": forms.CharField(label="What for", max_length=100),
            "per_year": NumberField(label="Amount a year", required=False),
            "per_kwh": NumberField(label="Per kWh", required=False),
            "growth_fraction": percent_column("Growth a year", -0.5, 0.5, required=False),
            "from_year": NumberField(label="From year", whole=True, required=False),
            "to_year": NumberField(label="To year", whole=True, required=False),
        },
    )


class AssumptionsForm(RecordForm):
    wacc = rows_for(
        Project,
        "wacc",
        {
            key: NumberField(
                label=f"{label}, %", percent=True, low=0, high=high, required=key != "tax_fraction"
            )
            for key, label, high in (
                ("equity_fraction", "Own funds", 1),
                ("equity_cost_fraction", "Return on them", 0.5),
                ("debt_rate_fraction", "Interest on the rest", 0.5),
                ("tax_fraction", "Income tax", 0.9),
            )
        },
        single=True,
    )
    claims = forms.MultipleChoiceField(
        label="Tick all that hold", required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        programmes = self.instance.portfolio.incentiveprogramme_set.filter(enabled=True)
        offered = claims_offered(programme.parsed for programme in programmes)
        choices = {claim: claim for claim in self.instance.claims or ()} | offered
        field: Any = self.fields["claims"]
        field.choices, field.wide = list(choices.items()), True
        if not choices:
            del self.fields["claims"]
