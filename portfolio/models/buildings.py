"""Buildings and their electricity meters."""

from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db import models

from engine.appliances import Appliance, SeasonDays
from engine.checks import InputError, check_range
from portfolio.models.assumptions import OwnerType
from portfolio.models.portfolios import Located
from portfolio.models.series import DigestField
from portfolio.reference.load_shapes import load_shapes
from records.base import Record, as_validation_error
from records.fields import CountField, FractionField, QuantityField, VersionedJSONField

MAX_KWH = 1e11
LoadSource = Literal["readings", "entered", "appliances"]


def use_type_choices() -> list[tuple[str, str]]:
    return sorted(((key, shape.label) for key, shape in load_shapes().items()), key=lambda c: c[1])


class Building(Record, Located):
    name = models.CharField(max_length=200)
    reference = models.CharField(
        max_length=100, blank=True, help_text="Its number in the city's own records."
    )
    address = models.CharField(max_length=300, blank=True)
    department = models.CharField(max_length=200, blank=True)
    use_type = models.CharField(
        "type of use",
        max_length=40,
        blank=True,
        choices=use_type_choices,
        help_text="Decides how use is spread over the hours when no meter data says.",
    )
    guessed_from = models.CharField(
        max_length=200,
        blank=True,
        editable=False,
        help_text="A list's own words for the use, where the type is only a guess at them.",
    )
    owner_type = models.CharField(
        "owner",
        max_length=20,
        blank=True,
        choices=OwnerType,
        help_text="Decides incentives and taxes. If empty, a government is assumed.",
    )
    floor_area_m2 = QuantityField("floor area", null=True, blank=True, high=1e8, unit="m²")
    floors = CountField(null=True, blank=True, low=1, high=200)
    roof_area_m2 = QuantityField(
        "roof area",
        null=True,
        blank=True,
        high=1e7,
        unit="m²",
        help_text="The whole roof. If empty, it is estimated from the floor area.",
    )
    weather = models.ForeignKey(
        "portfolio.WeatherYear",
        models.SET_NULL,
        null=True,
        blank=True,
        help_text="If empty, the portfolio's default, or nearer weather where that is far away.",
    )

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def check_together(self) -> None:
        self.check_position()
        unchanged = Building.objects.filter(pk=self.pk, use_type=self.use_type)
        if self.guessed_from and not self._state.adding and not unchanged.exists():
            self.guessed_from = ""


class LoadMethod(models.TextChoices):
    BEST_AVAILABLE = "best_available", "Meter readings, or else the shape of the type of use"
    CONSTANT = "constant", "Constant within each month"
    STATED_SHARE = "stated_share", "A stated share of generation is used on site"


class ChargeBase(models.TextChoices):
    SELF_CONSUMPTION = "self_consumption", "The generation used on site"
    GENERATION = "generation", "All generation"


class VoltageLevel(models.TextChoices):
    SECONDARY = "secondary"
    PRIMARY = "primary"
    TRANSMISSION = "transmission"


class Meter(Record):
    building = models.ForeignKey(Building, models.CASCADE, related_name="meters")
    name = models.CharField(max_length=200, default="Main meter")
    number = models.CharField(
        max_length=100, blank=True, help_text="The utility's number, by which uploads find it."
    )
    tariff = models.ForeignKey(
        "tariffs.Tariff",
        models.RESTRICT,
        null=True,
        blank=True,
        help_text="If empty, the portfolio's default.",
    )
    export_rule = models.ForeignKey(
        "tariffs.ExportRule",
        models.RESTRICT,
        null=True,
        blank=True,
        help_text="How energy sent to the grid is paid. If empty, as the tariff says.",
    )
    annual_kwh = QuantityField("annual use", null=True, blank=True, high=MAX_KWH, unit="kWh")
    monthly_kwh = VersionedJSONField(
        "monthly use",
        null=True,
        blank=True,
        shape=tuple[float, ...],
        help_text="Twelve values in kWh, January first. They take the place of the annual use.",
    )
    annual_cost = QuantityField(
        null=True,
        blank=True,
        unit="¤",
        help_text="What was paid. It checks the modelled bill, or with no tariff gives the price.",
    )
    avoidable_price_fraction = FractionField(
        "avoidable share of the average price",
        null=True,
        blank=True,
        high=1.5,
        help_text="Only with no tariff: what a kWh less saves. If empty, a typical share.",
    )
    scale_tariff_to_bills = models.BooleanField(
        "scale the tariff's prices to the bills",
        default=False,
        help_text="For a tariff with old prices. Billing demand is then not inferred.",
    )
    peak_kw = QuantityField(
        "billing demand",
        null=True,
        blank=True,
        low=0.01,
        high=1e7,
        unit="kW",
        help_text="The peak that the utility bills. If empty, it is inferred from the cost.",
    )
    load_method = models.CharField(
        "hourly load", max_length=20, choices=LoadMethod, default=LoadMethod.BEST_AVAILABLE
    )
    self_consumption_fraction = FractionField(
        "stated share used on site",
        null=True,
        blank=True,
        help_text="Only when the hourly load is a stated share.",
    )
    self_consumption_gain_fraction = FractionField(
        "rise of the stated share",
        null=True,
        blank=True,
        high=0.05,
        unit="% points a year",
        help_text="As output falls with age, more of it is used on site.",
    )
    appliances = VersionedJSONField(
        null=True,
        blank=True,
        shape=tuple[Appliance, ...],
        help_text="They give the annual use where none is entered or read.",
    )
    day_shapes = VersionedJSONField(
        null=True,
        blank=True,
        shape=SeasonDays,
        help_text="They spread the use over the hours, in place of the type of use.",
    )
    generation_charge_per_kwh = QuantityField(
        "charge on own generation",
        null=True,
        blank=True,
        high=1e6,
        unit="¤/kWh",
        help_text="A levy or grid fee owed on energy made on site. It grows as electricity does.",
    )
    generation_charge_base = models.CharField(
        "charged on",
        max_length=20,
        blank=True,
        choices=ChargeBase,
        help_text="If empty, the generation used on site.",
    )
    export_tax_fraction = FractionField(
        "tax on energy sold",
        null=True,
        blank=True,
        help_text="For an owner who is taxed on sales but not on savings, such as a household.",
    )
    voltage_level = models.CharField(max_length=20, blank=True, choices=VoltageLevel)
    three_phase = models.BooleanField("three-phase supply", null=True, blank=True)
    inside_city_limits = models.BooleanField(null=True, blank=True)
    tax_exempt = models.BooleanField(
        "exempt from sales tax",
        null=True,
        blank=True,
        help_text="If unknown, only a government is taken to be exempt.",
    )
    readings_digest = DigestField()

    class Meta:
        ordering = ["building_id", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def entered_kwh(self) -> float | None:
        return sum(self.monthly_kwh) if self.monthly_kwh else self.annual_kwh

    @property
    def load_sources(self) -> list[LoadSource]:
        """What is known of its consumption, the best source first. Empty if it has no load."""
        known: dict[LoadSource, Any] = {
            "readings": self.readings_digest,
            "entered": self.entered_kwh,
            "appliances": self.appliances,
        }
        return [source for source, value in known.items() if value]

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        # A meter that moves to another building leaves the projects of the old one behind.
        self.project_set.exclude(building_id=self.building_id).update(meter=None)

    def check_together(self) -> None:
        if self.monthly_kwh:
            with as_validation_error("monthly_kwh"):
                if (count := len(self.monthly_kwh)) != 12:
                    raise InputError(f"Enter 12 values, January first, not {count}.")
                self.monthly_kwh = [float(kwh) for kwh in self.monthly_kwh]
                for kwh in self.monthly_kwh:
                    check_range("A month's use in kWh", kwh, 0, MAX_KWH)
        stated = self.load_method == LoadMethod.STATED_SHARE
        if self.self_consumption_gain_fraction and not stated:
            message = "Clear this, or set the hourly load to a stated share."
            raise ValidationError({"self_consumption_gain_fraction": message})
        if stated != (self.self_consumption_fraction is not None):
            raise ValidationError(
                {
                    "self_consumption_fraction": "Enter the share, or choose another hourly load."
                    if stated
                    else "Clear this, or set the hourly load to a stated share."
                }
            )
