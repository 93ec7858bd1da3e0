"""The forms for a scenario, an owner's assumptions and marginal emission rates."""

from typing import Any

from django import forms

from frontend.common.forms.assumptions import (
    CLAIMS,
    CONVENTIONS,
    DATES,
    OPERATING_COSTS,
    PRICE_PATHS,
    RATES,
    TAXES,
    AssumptionsForm,
)
from frontend.common.forms.base import RecordForm, Section, fields_of
from frontend.common.forms.fields import NumberField
from frontend.common.forms.rows import RowsField
from portfolio.common.geo import country_of
from portfolio.data.scenarios import RATES_OPTIONS, site_time_zone
from portfolio.models import OwnerAssumptions, Portfolio, Scenario
from portfolio.models.assumptions import emission_factor_choices
from portfolio.readers.marginal_rates import KG_PER_KWH
from portfolio.readers.options import AmbiguousFileError
from portfolio.reference.emission_factors import (
    default_emission_factor,
    emission_factor_groups,
    emission_factors,
)

_SCENARIO = (
    Section("Scenario", ("name", "description")),
    Section("Dates and money", (*DATES, "financing", *RATES)),
    Section(
        "Prices of solar PV", ("cost_per_kw", "reprice_projects", "cost_by_size", *OPERATING_COSTS)
    ),
    Section(
        "Emissions",
        ("emission_factor", "emission_kg_per_kwh", "emission_decline_fraction"),
        about="An average suits a greenhouse gas inventory. Non-baseload is nearer to what new "
        "generation displaces.",
    ),
    Section(
        "Method", ("credit_demand", "doe_load_shapes", "correct_subhourly", "minimal_pv_losses")
    ),
    PRICE_PATHS,
    CLAIMS,
    TAXES,
    CONVENTIONS,
)
_OWNER = (
    Section("Owner", ("owner_type",), about="Whatever is left empty is as in the scenario."),
    Section("Dates and money", (*DATES, "financing", *RATES)),
    Section("Prices of solar PV", ("cost_per_kw", *OPERATING_COSTS)),
    PRICE_PATHS,
    CLAIMS,
    TAXES,
    CONVENTIONS,
)


class ScenarioForm(AssumptionsForm):
    sections = _SCENARIO
    cost_by_size = RowsField(
        {
            "size_kw": NumberField(label="Size, kW"),
            "cost_per_kw": NumberField(label="Price per kW"),
        },
        label="Prices by size",
        help_text=Scenario._meta.get_field("cost_by_size").help_text,
    )

    class Meta(RecordForm.Meta):
        model = Scenario
        fields = fields_of(_SCENARIO)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["emission_factor"]
        field.choices = _factor_choices(self.instance.portfolio)
        if self.instance.marginal_emissions_digest:
            field.help_text = "Not used while the scenario has hourly marginal rates."


def _factor_choices(portfolio: Portfolio) -> list[tuple[str, Any]]:
    """List the emission factors of the portfolio's region first, then the rest by group."""
    country = portfolio.country or country_of(site_time_zone(portfolio))
    default = default_emission_factor(country, portfolio.region)
    keys = (default.key, f"{default.key}-non-baseload", f"country-{country.lower()}")
    near = [factor for key, factor in emission_factors().items() if key in keys]
    groups = {"For this portfolio's place": near} | {
        title: [factor for factor in factors if factor not in near]
        for title, factors in emission_factor_groups().items()
    }
    labels = dict(emission_factor_choices())
    return [
        ("", "By place"),
        *((title, [(f.key, labels[f.key]) for f in group]) for title, group in groups.items()),
    ]


class OwnerAssumptionsForm(AssumptionsForm):
    sections = _OWNER

    class Meta(RecordForm.Meta):
        model = OwnerAssumptions
        fields = fields_of(_OWNER)

    def clean_owner_type(self) -> str:
        owner_type = self.cleaned_data["owner_type"]
        others = self.instance.scenario.owner_assumptions.exclude(pk=self.instance.pk)
        if others.filter(owner_type=owner_type).exists():
            raise forms.ValidationError("The scenario has assumptions for that owner. Edit those.")
        return owner_type


_ALWAYS_ASKED = {
    "unit": {unit: unit for unit in KG_PER_KWH},
    "clock": {
        "standard": "The site's standard time",
        "wall": "Local time with daylight saving",
        "utc": "UTC",
    },
    "stamps": {"start": "The start of its hour", "end": "The end of its hour"},
}


class MarginalRatesForm(forms.Form):
    """A file of marginal emission rates, with the options that resolve its ambiguities."""

    use_required_attribute = False
    file = forms.FileField(
        help_text="CSV or a workbook.", error_messages={"required": "Choose the file."}
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, label in RATES_OPTIONS.items():
            self.fields[name] = forms.CharField(label=label, required=False)
        self.asked = ""
        for name, choices in _ALWAYS_ASKED.items():
            self._offer(name, "As the file shows", choices)

    def _offer(self, name: str, empty: str, choices: dict[str, str]) -> None:
        self.fields[name].widget = forms.Select(choices=[("", empty), *choices.items()])

    def ask(self, doubt: AmbiguousFileError) -> None:
        if doubt.option not in RATES_OPTIONS:
            self.add_error(None, doubt.cause)
            return
        self.asked = doubt.option
        self._offer(doubt.option, "Choose…", doubt.choices)
        self.add_error(doubt.option, f"{doubt.cause} Choose one, and upload again.")

    def questions(self) -> list[forms.BoundField]:
        """The default questions, the one now asked, and those answered before."""
        shown = (*_ALWAYS_ASKED, self.asked)
        return [self[name] for name in RATES_OPTIONS if name in shown or self[name].value()]
