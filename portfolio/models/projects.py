"""A candidate investment. Several on one building are its variants."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import check_fraction, check_range
from engine.finance import OneOffCost
from engine.pv_system import MODULES, Cable, PvArray
from portfolio.models.assumptions import Assumptions
from portfolio.models.battery import BatteryFields
from portfolio.models.diligence import DiligenceFields
from portfolio.models.houses import HouseFields
from portfolio.models.lighting import LightingFields
from portfolio.models.plants import PlantFields
from portfolio.models.series import DigestField
from records.base import is_given
from records.fields import MAX_MONEY, FractionField, QuantityField, VersionedJSONField


class ProjectKind(models.TextChoices):
    PV = "pv", "Solar PV"
    WIND = "wind", "Wind"
    HYDRO = "hydro", "Hydro"
    OTHER = "other", "Other plant"
    LIGHTING = "lighting", "Stand-alone lighting"


def usual_name(kind: str, *, on_building: bool) -> str:
    """Return the name of a project that is given none."""
    return "Rooftop PV" if kind == ProjectKind.PV and on_building else str(ProjectKind(kind).label)


class Mounting(models.TextChoices):
    FREE = "free", "Free-standing"
    ROOF = "roof", "On the roof, with an air gap"
    INTEGRATED = "integrated", "Built into the roof"


class Tracking(models.TextChoices):
    FIXED = "fixed", "Fixed"
    SINGLE_AXIS = "single_axis", "Single-axis tracker"
    TWO_AXIS = "two_axis", "Two-axis tracker"


def module_choices() -> list[tuple[str, str]]:
    return [(key, module.label) for key, module in MODULES.items()]


@dataclass(frozen=True, slots=True, kw_only=True)
class CostItem:
    """One item of a budget: a sum, a price for each kW, or both, before VAT."""

    label: str
    amount: float = 0.0
    per_kw: float = 0.0
    vat_fraction: float = 0.0

    def __post_init__(self) -> None:
        check_range(f'The amount of "{self.label}"', self.amount, 0, MAX_MONEY)
        check_range(f'The price per kW of "{self.label}"', self.per_kw, 0, MAX_MONEY)
        check_fraction(f'The VAT on "{self.label}"', self.vat_fraction)

    def gross(self, size_kw: float) -> float:
        return (self.amount + self.per_kw * size_kw) * (1 + self.vat_fraction)


class Project(
    Assumptions, PlantFields, HouseFields, LightingFields, BatteryFields, DiligenceFields
):
    building = models.ForeignKey("portfolio.Building", models.CASCADE, related_name="projects")
    name = models.CharField(max_length=200, default="Rooftop PV")
    kind = models.CharField(max_length=20, choices=ProjectKind, default=ProjectKind.PV)
    meter = models.ForeignKey(
        "portfolio.Meter",
        models.SET_NULL,
        null=True,
        blank=True,
        help_text="The meter it feeds. If empty, the building's largest.",
    )
    grid_only = models.BooleanField(
        "feeds only the grid",
        default=False,
        help_text="It stands behind no meter, and sells all its energy under its export rule.",
    )

    size_kw = QuantityField(
        "size",
        null=True,
        blank=True,
        low=0.001,
        high=5e6,
        unit="kW",
        help_text="The DC rating of the first array. If empty, it is estimated from the roof.",
    )
    tilt_deg = QuantityField(
        "tilt", null=True, blank=True, high=90, unit="°", help_text="Flat is 0, upright is 90."
    )
    azimuth_deg = QuantityField(
        "direction",
        null=True,
        blank=True,
        high=360,
        unit="°",
        help_text="By compass: east is 90, south 180, west 270.",
    )
    mounting = models.CharField(max_length=20, blank=True, choices=Mounting)
    tracking = models.CharField(max_length=20, blank=True, choices=Tracking)
    module_type = models.CharField(max_length=20, blank=True, choices=module_choices)
    shading_loss_fraction = FractionField("shading loss", null=True, blank=True, high=0.95)
    more_arrays = VersionedJSONField(
        null=True,
        blank=True,
        shape=tuple[PvArray, ...],
        help_text="Other roof faces behind the same inverter. Their sizes add to the first's.",
    )

    dc_ac_ratio = QuantityField("DC to AC ratio", null=True, blank=True, low=0.5, high=3)
    inverter_efficiency_fraction = FractionField(
        "inverter efficiency", null=True, blank=True, low=0.5, high=0.995
    )
    albedo_fraction = FractionField("light reflected by the ground", null=True, blank=True)
    tolerance_loss_fraction = FractionField(
        "power tolerance loss", null=True, blank=True, low=-0.05, high=0.2
    )
    mismatch_loss_fraction = FractionField("mismatch loss", null=True, blank=True, high=0.2)
    soiling_loss_fraction = FractionField("soiling loss", null=True, blank=True, high=0.5)
    dc_cable_loss_fraction = FractionField("DC cable loss", null=True, blank=True, high=0.2)
    ac_cable_loss_fraction = FractionField("AC cable loss", null=True, blank=True, high=0.2)
    dc_cable = VersionedJSONField(
        "DC cable", null=True, blank=True, shape=Cable, help_text="In place of the DC cable loss."
    )
    ac_cable = VersionedJSONField(
        "AC cable", null=True, blank=True, shape=Cable, help_text="In place of the AC cable loss."
    )
    system_loss_fraction = FractionField(
        "one total system loss",
        null=True,
        blank=True,
        high=0.9,
        help_text="As in PVWatts. It replaces the tolerance, mismatch, soiling and cable losses.",
    )

    stated_annual_kwh = QuantityField(
        "yield from an outside study",
        null=True,
        blank=True,
        low=1,
        high=1e11,
        unit="kWh a year",
        help_text="The simulation is scaled to it.",
    )
    yield_digest = DigestField()
    yield_source = models.CharField(max_length=300, blank=True, editable=False)

    capital_cost = QuantityField(
        "total price",
        null=True,
        blank=True,
        unit="¤",
        help_text="Installed, before incentives. Enter this or a price per kW.",
    )
    cost_items = VersionedJSONField(
        "price item by item",
        null=True,
        blank=True,
        shape=tuple[CostItem, ...],
        help_text="In place of a total price. Enter VAT only where the owner bears it.",
    )
    inverter_cost = QuantityField("new inverter, in all", null=True, blank=True, unit="¤")
    running_cost_per_year = QuantityField(
        "other running costs", null=True, blank=True, unit="¤ a year"
    )
    one_off_costs = VersionedJSONField(
        "one-off costs",
        null=True,
        blank=True,
        shape=tuple[OneOffCost, ...],
        help_text="Year 0 is construction. Amounts are at the prices of year 1.",
    )
    residual_value = QuantityField(
        null=True, blank=True, unit="¤", help_text="What it is worth after the last year."
    )
    tariff_after = models.ForeignKey(
        "tariffs.Tariff",
        models.RESTRICT,
        null=True,
        blank=True,
        verbose_name="move to tariff",
        help_text="The saving from the move is shown apart.",
    )
    export_rule = models.ForeignKey(
        "tariffs.ExportRule",
        models.RESTRICT,
        null=True,
        blank=True,
        help_text="If empty, the meter's or the tariff's.",
    )

    class Meta:
        ordering = ["building_id", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_behind_meter(self) -> bool:
        return not self.grid_only and self.kind != ProjectKind.LIGHTING

    def check_together(self) -> None:
        super().check_together()
        if self.meter and self.meter.building_id != self.building_id:
            raise ValidationError({"meter": "Choose a meter of this project's building."})
        for one, other in (
            ("capital_cost", "cost_per_kw"),
            ("capital_cost", "cost_items"),
            ("cost_per_kw", "cost_items"),
            ("inverter_cost", "inverter_cost_per_kw"),
            ("stated_annual_kwh", "stated_monthly_kwh"),
            ("flows_m3_s", "flow_duration"),
            ("dc_cable", "dc_cable_loss_fraction"),
            ("ac_cable", "ac_cable_loss_fraction"),
            ("system_loss_fraction", "dc_cable"),
            ("system_loss_fraction", "ac_cable"),
        ):
            if is_given(getattr(self, one)) and is_given(getattr(self, other)):
                first, second = (self._label(name) for name in (one, other))
                raise ValidationError({other: f'Enter "{first}" or "{second}", not both.'})
        self.check_plant()
        self.check_house()
        self.check_lighting()
        self.check_battery()
        self.check_diligence()
        for total in (
            "capital_cost",
            "cost_items",
            "stated_annual_kwh",
            "more_arrays",
            "grid_only",
        ):
            if getattr(self, total) and self.size_kw is None and self.kind != ProjectKind.LIGHTING:
                raise ValidationError(
                    {"size_kw": f'Enter the size to which "{self._label(total)}" belongs.'}
                )

    def _label(self, name: str) -> str:
        return str(getattr(self._meta.get_field(name), "verbose_name", name))
