"""Assumptions, in three layers: a project's own, its type of owner's, and the scenario's."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import check_range
from engine.finance import PricePath
from engine.finance.wacc import Wacc
from portfolio.models.series import DigestField
from portfolio.reference.emission_factors import emission_factors
from records.base import Record, as_validation_error
from records.fields import (
    MAX_MONEY,
    CountField,
    FractionField,
    QuantityField,
    VersionedJSONField,
)
from records.shapes import parse

BY_YEAR = "Growth into year 2, year 3 and so on. After the last, the yearly rate applies."


class OwnerType(models.TextChoices):
    GOVERNMENT = "government"
    NONPROFIT = "nonprofit", "Non-profit"
    BUSINESS = "business"
    RESIDENTIAL = "residential", "Household"


class Depreciation(models.TextChoices):
    MACRS_5 = "macrs_5", "Five-year MACRS"
    STRAIGHT_LINE = "straight_line", "Straight line"
    NONE = "none", "None"


class TaxLosses(models.TextChoices):
    OFFSET = "offset", "Set against other income"
    CARRY_FORWARD = "carry_forward", "Carried forward"
    LAPSE = "lapse", "Lost"


class Assumptions(Record):
    """Every field may be empty, which leaves it to the next layer and at last to a default."""

    construction_start = models.DateField(
        null=True, blank=True, help_text="Decides which tariffs and incentives are in force."
    )
    in_service = models.DateField("in service on", null=True, blank=True)
    analysis_years = CountField(
        "years analysed", null=True, blank=True, low=1, high=100, unit="years"
    )
    discount_rate_fraction = FractionField(
        "discount rate",
        null=True,
        blank=True,
        low=-0.1,
        high=0.5,
        unit="% a year",
        help_text="How much less next year's money is worth than today's, inflation included.",
    )
    wacc = VersionedJSONField(
        "discount rate from the cost of capital (WACC)",
        null=True,
        blank=True,
        shape=Wacc,
        help_text="In place of a discount rate. It allows for borrowing, so choose to pay in cash.",
    )
    inflation_fraction = FractionField(
        "inflation",
        null=True,
        blank=True,
        low=-0.5,
        high=0.5,
        unit="% a year",
        help_text="Raises running costs and replacements.",
    )
    inflation_by_year = VersionedJSONField(
        null=True, blank=True, shape=tuple[float, ...], help_text=BY_YEAR
    )
    electricity_growth_fraction = FractionField(
        "electricity price growth", null=True, blank=True, low=-0.5, high=0.5, unit="% a year"
    )
    electricity_growth_by_year = VersionedJSONField(
        "electricity price growth by year",
        null=True,
        blank=True,
        shape=tuple[float, ...],
        help_text=BY_YEAR,
    )
    export_growth_fraction = FractionField(
        "export price growth", null=True, blank=True, low=-0.5, high=0.5, unit="% a year"
    )
    export_growth_by_year = VersionedJSONField(
        "export price growth by year",
        null=True,
        blank=True,
        shape=tuple[float, ...],
        help_text=BY_YEAR,
    )

    cost_per_kw = QuantityField(
        "price per kW",
        null=True,
        blank=True,
        high=1e10,
        unit="¤/kW",
        help_text="Installed. Solar is priced by its DC rating.",
    )
    insurance_fraction = FractionField(
        "insurance", null=True, blank=True, high=0.2, unit="% of price a year"
    )
    maintenance_fraction = FractionField(
        "maintenance", null=True, blank=True, high=0.2, unit="% of price a year"
    )
    running_cost_per_kw_year = QuantityField(
        "running cost", null=True, blank=True, high=1e9, unit="¤/kW a year"
    )
    inverter_life_years = CountField(
        "inverter life", null=True, blank=True, low=1, high=100, unit="years"
    )
    inverter_cost_per_kw = QuantityField(
        "new inverter, per kW", null=True, blank=True, high=1e10, unit="¤/kW"
    )
    degradation_fraction = FractionField(
        "loss of output with age", null=True, blank=True, high=0.1, unit="% a year"
    )
    first_year_loss_fraction = FractionField(
        "extra loss in year 1",
        null=True,
        blank=True,
        high=0.2,
        help_text="Lost from the start. If empty, as the type of module has it.",
    )

    linear_ageing = models.BooleanField(
        "output falls in a straight line",
        null=True,
        blank=True,
        help_text="As in many warranties. Otherwise each year's loss is on the year before.",
    )
    escalate_first_year = models.BooleanField(
        "prices already grow in year 1",
        null=True,
        blank=True,
        help_text="For amounts entered at the prices of the year of construction.",
    )
    replace_in_last_year = models.BooleanField(
        "a part is replaced in the last year of its life",
        null=True,
        blank=True,
        help_text="Otherwise it is paid for in the year after.",
    )

    financing = models.ForeignKey(
        "tariffs.FinancingOption",
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="way of paying",
    )
    claims = VersionedJSONField(
        "incentives awarded and conditions met", null=True, blank=True, shape=tuple[str, ...]
    )

    property_tax_fraction = FractionField(
        "property tax",
        null=True,
        blank=True,
        high=0.5,
        unit="% of assessed value",
        help_text="Ten mills are one percent.",
    )
    assessed_fraction = FractionField("assessed value", null=True, blank=True, unit="% of price")
    income_tax_fraction = FractionField("income tax", null=True, blank=True, high=0.9)
    depreciation = models.CharField(max_length=20, blank=True, choices=Depreciation)
    depreciation_years = CountField(
        "straight-line period", null=True, blank=True, low=1, high=100, unit="years"
    )
    bonus_depreciation_fraction = FractionField("bonus depreciation", null=True, blank=True)
    tax_losses = models.CharField(max_length=20, blank=True, choices=TaxLosses)

    class Meta:
        abstract = True

    def check_together(self) -> None:
        if self.wacc and self.discount_rate_fraction is not None:
            raise ValidationError({"wacc": "Enter a discount rate or build one here, not both."})
        for name in ("inflation_by_year", "electricity_growth_by_year", "export_growth_by_year"):
            with as_validation_error(name):
                parse(PricePath, {"yearly_fractions": getattr(self, name) or ()})
        for name in ("construction_start", "in_service"):
            if day := getattr(self, name):
                with as_validation_error(name):
                    check_range("The year", day.year, 1971, 2199)
        start, in_service = self.construction_start, self.in_service
        if start and in_service and in_service < start:
            raise ValidationError(
                {"in_service": f"{in_service} is before construction starts. Enter a later date."}
            )


@dataclass(frozen=True, slots=True, kw_only=True)
class PricePoint:
    size_kw: float
    cost_per_kw: float

    def __post_init__(self) -> None:
        check_range("The size in kW", self.size_kw, 0.001, 1e7)
        check_range("The price per kW", self.cost_per_kw, 0, MAX_MONEY)


def emission_factor_choices() -> list[tuple[str, str]]:
    factors = emission_factors().items()
    return [(key, f"{f.name}, {f.year}: {f.kg_per_kwh:.3f} kg/kWh") for key, f in factors]


class Scenario(Assumptions):
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=4000)
    cost_by_size = VersionedJSONField(
        "prices by size",
        null=True,
        blank=True,
        shape=tuple[PricePoint, ...],
        help_text="Used where no single price per kW is given. Sizes between are interpolated.",
    )
    reprice_projects = models.BooleanField(
        "ignore the prices entered on projects",
        default=False,
        help_text="For a scenario of another date than the projects' quotes.",
    )
    emission_factor = models.CharField(
        "CO₂ factor",
        max_length=60,
        blank=True,
        choices=emission_factor_choices,
        help_text="If empty, it follows from the portfolio's place.",
    )
    emission_kg_per_kwh = QuantityField(
        "own CO₂ factor", null=True, blank=True, high=3, unit="kg/kWh"
    )
    marginal_emissions_digest = DigestField()
    marginal_emissions_source = models.CharField(max_length=300, blank=True, editable=False)
    emission_decline_fraction = FractionField(
        "decline of the CO₂ factor", null=True, blank=True, high=0.5, unit="% a year"
    )
    credit_demand = models.BooleanField(
        "generation lowers billing demand",
        null=True,
        blank=True,
        help_text="If unknown, it does, with or without meter readings.",
    )
    doe_load_shapes = models.BooleanField(
        "use DOE's modelled offices and schools",
        default=False,
        help_text="In place of the load shapes fitted to measured buildings, as some studies do.",
    )
    correct_subhourly = models.BooleanField(
        "allow for swings within the hour",
        default=True,
        help_text="Hourly means overstate how much solar power is used on site.",
    )
    minimal_pv_losses = models.BooleanField(
        "assume minimal solar losses",
        default=False,
        help_text="About 7% in place of 14%, with no shading or snow, as in a study of a clear, "
        "well-kept system. What is entered on a project still counts.",
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def check_together(self) -> None:
        super().check_together()
        if self.emission_factor and self.emission_kg_per_kwh is not None:
            raise ValidationError(
                {"emission_kg_per_kwh": "Choose a CO₂ factor or enter your own, not both."}
            )
        if self.cost_by_size and self.cost_per_kw is not None:
            raise ValidationError(
                {"cost_by_size": "Enter one price per kW or prices by size, not both."}
            )


class OwnerAssumptions(Assumptions):
    """Where one type of owner differs from its scenario."""

    scenario = models.ForeignKey(Scenario, models.CASCADE, related_name="owner_assumptions")
    owner_type = models.CharField("owner", max_length=20, choices=OwnerType)

    class Meta:
        ordering = ["pk"]
        verbose_name = verbose_name_plural = "owner assumptions"
        constraints = [
            models.UniqueConstraint(
                fields=["scenario", "owner_type"],
                name="one_set_an_owner",
                violation_error_message="This scenario already has assumptions for that owner.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_owner_type_display()} in {self.scenario}"
