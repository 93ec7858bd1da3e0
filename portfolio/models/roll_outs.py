"""A roll-out of stand-alone lighting."""

from django.core.exceptions import ValidationError
from django.db import models

from engine.emissions import MAX_KG_PER_KWH
from engine.lighting.roll_out import LAST_YEAR, MAX_GWH, Outlook, Sector
from records.base import Record, first_repeated
from records.fields import CountField, FractionField, QuantityField, VersionedJSONField

MAX_ROLL_OUT_ROWS = 200


class RollOut(Record):
    """The lighting of a city or a country, today by sector and later by scenario."""

    name = models.CharField("city or country", max_length=200)
    source = models.TextField(blank=True, max_length=2000, help_text="Where the figures come from.")
    base_year = CountField("year of the sectors' demand", low=1990, high=LAST_YEAR)
    sectors = VersionedJSONField(
        shape=tuple[Sector, ...],
        help_text="Eligible is the share of a sector's lighting that could stand alone.",
    )
    total_gwh = QuantityField(
        "total demand",
        low=1e-6,
        high=MAX_GWH,
        unit="GWh",
        help_text="If entered, it is shared out in proportion to the sectors' demands.",
        null=True,
        blank=True,
    )
    remaining_low_fraction = FractionField(
        "use left after retrofits, lower case",
        default=1,
        help_text="100% if more efficient lamps save nothing first.",
    )
    remaining_high_fraction = FractionField("use left after retrofits, higher case", default=1)
    outlooks = VersionedJSONField(
        "scenarios",
        shape=tuple[Outlook, ...],
        help_text=f"A row for each scenario and year, up to {LAST_YEAR}.",
        null=True,
        blank=True,
    )
    reference_project = models.ForeignKey(
        "portfolio.Project",
        models.SET_NULL,
        related_name="+",
        limit_choices_to={"kind": "lighting"},
        verbose_name="typical project",
        help_text="A lighting project. It gives the year of parity, and what is left empty here.",
        null=True,
        blank=True,
    )
    kw_per_mwh = QuantityField(
        "modules for a MWh a year", low=0.1, high=100, unit="kW", null=True, blank=True
    )
    cost_per_kw = QuantityField(
        "price per kW", unit="¤/kW", help_text="With the battery, installed.", null=True, blank=True
    )
    price_decline_fraction = FractionField(
        "fall of prices",
        default=0,
        high=0.5,
        unit="% a year",
        help_text="Of modules and batteries, after inflation.",
    )
    emission_kg_per_kwh = QuantityField(
        "CO₂ factor",
        high=MAX_KG_PER_KWH,
        unit="kg/kWh",
        help_text="If empty, the average of the portfolio's country.",
        null=True,
        blank=True,
    )

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = "roll-out"

    def __str__(self) -> str:
        return self.name

    def check_together(self) -> None:
        for name in ("sectors", "outlooks"):
            if len(getattr(self, name) or ()) > MAX_ROLL_OUT_ROWS:
                raise ValidationError({name: f"Enter at most {MAX_ROLL_OUT_ROWS} rows."})
        if self.remaining_low_fraction > self.remaining_high_fraction:
            raise ValidationError({"remaining_low_fraction": "This exceeds the higher case."})
        if twice := first_repeated((row["scenario"], row["year"]) for row in self.outlooks or ()):
            raise ValidationError({"outlooks": f'"{twice[0]}" has two rows for {twice[1]}.'})
