"""The form for a meter's appliances and its days."""

from typing import Any

from django import forms

from engine.appliances import SEASONS, SeasonDays
from frontend.forms.base import RecordForm, Section
from frontend.forms.fields import NumberField, NumbersField
from frontend.forms.rows import RowsField, percent_column
from portfolio.models import Meter
from portfolio.reference.appliances import starting_list
from records.base import as_validation_error
from records.shapes import to_json_data


class AppliancesForm(RecordForm):
    """A meter with neither appliances nor day shapes starts from the usual ones."""

    sections = (
        Section(
            "Appliances",
            ("appliances",),
            about="Demand is the share of its rating that an appliance draws when on. Utilisation "
            "is the share of that which falls in the busiest hour.",
        ),
        Section(
            "A day in each season",
            SEASONS,
            about="Each hour's load as a share of the design power. Winter is December to "
            "February, or June to August south of the equator.",
        ),
        Section(
            "A better total",
            ("annual_kwh",),
            about="If a bill gives the annual use, it replaces the list's sum. The days still "
            "spread it over the hours.",
        ),
    )
    appliances = RowsField(
        {
            "name": forms.CharField(label="Appliance", max_length=100),
            "rated_w": NumberField(label="Rating, W", low=0.1, high=1e7),
            "demand_fraction": percent_column("Demand"),
            "utilisation_fraction": percent_column("Utilisation"),
            "power_factor": NumberField(label="Power factor", low=0.1, high=1, required=False),
        },
        label="What the site runs",
    )

    class Meta(RecordForm.Meta):
        model = Meter
        fields = ["appliances", "annual_kwh"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        meter, usual = self.instance, to_json_data(starting_list())
        self.is_starting = not (meter.appliances or meter.day_shapes)
        if self.is_starting:
            self.initial["appliances"] = usual["appliances"]
        self.initial |= meter.day_shapes or usual["day_shapes"]
        for season in SEASONS:
            field: Any = NumbersField(
                percent=True,
                label=season.capitalize(),
                required=False,
                help_text="24 values, from midnight.",
            )
            field.wide = True
            self.add_field(season, field)

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            days = {season: tuple(self.cleaned_data[season] or ()) for season in SEASONS}
            with as_validation_error():
                shapes = to_json_data(SeasonDays(**days)) if any(days.values()) else None
            self.instance.day_shapes = shapes
        return self.cleaned_data
