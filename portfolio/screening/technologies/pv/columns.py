"""The fields that only a solar PV project has, and their checks."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.in_plane import check_in_plane
from engine.pv_system import Cable, PvArray
from portfolio.models.project_costs import PriceChange
from portfolio.models.projects import module_choices
from portfolio.screening.technologies.generator import check_plant
from records.base import as_validation_error
from records.fields import FractionField, QuantityField, VersionedJSONField
from records.shapes import parse


class Tracking(models.TextChoices):
    FIXED = "fixed", "Fixed"
    SINGLE_AXIS = "single_axis", "Single-axis tracker"
    TWO_AXIS = "two_axis", "Two-axis tracker"


class Layout(models.TextChoices):
    ROWS = "rows", "Tilted rows"
    EAST_WEST = "east_west", "East-west racks"
    FLUSH = "flush", "Flush with the roof, or a single row"


COLUMNS: dict[str, "models.Field[Any, Any]"] = {
    "tracking": models.CharField(max_length=20, blank=True, choices=Tracking),
    "row_layout": models.CharField(
        "layout",
        max_length=20,
        blank=True,
        choices=Layout,
        help_text="If empty: rows, or flush where a tilt is entered. "
        "The direction of east-west racks is that of their ridges.",
    ),
    "ground_cover_fraction": FractionField(
        "ground cover ratio",
        null=True,
        blank=True,
        low=0.01,
        help_text="Module area over the area of the rows. Closer rows fit more and shade more.",
    ),
    "module_type": models.CharField(max_length=20, blank=True, choices=module_choices),
    "more_arrays": VersionedJSONField(
        null=True,
        blank=True,
        shape=tuple[PvArray, ...],
        help_text="Other roof faces behind the same inverter. Their sizes add to the first's.",
    ),
    "dc_ac_ratio": QuantityField("DC to AC ratio", null=True, blank=True, low=0.5, high=3),
    "inverter_efficiency_fraction": FractionField(
        "inverter efficiency", null=True, blank=True, low=0.5, high=0.995
    ),
    "albedo_fraction": FractionField("light reflected by the ground", null=True, blank=True),
    "tolerance_loss_fraction": FractionField(
        "power tolerance loss", null=True, blank=True, low=-0.05, high=0.2
    ),
    "mismatch_loss_fraction": FractionField("mismatch loss", null=True, blank=True, high=0.2),
    "soiling_loss_fraction": FractionField("soiling loss", null=True, blank=True, high=0.5),
    "snow_loss_fraction": FractionField(
        "snow loss",
        null=True,
        blank=True,
        high=0.9,
        help_text="A share of the year's output. If empty, it follows from the weather.",
    ),
    "connections_loss_fraction": FractionField("connections loss", null=True, blank=True, high=0.2),
    "availability_loss_fraction": FractionField(
        "availability loss", null=True, blank=True, high=0.5, help_text="Outages and repairs."
    ),
    "dc_cable_loss_fraction": FractionField("DC cable loss", null=True, blank=True, high=0.2),
    "ac_cable_loss_fraction": FractionField("AC cable loss", null=True, blank=True, high=0.2),
    "dc_cable": VersionedJSONField(
        "DC cable", null=True, blank=True, shape=Cable, help_text="In place of the DC cable loss."
    ),
    "ac_cable": VersionedJSONField(
        "AC cable", null=True, blank=True, shape=Cable, help_text="In place of the AC cable loss."
    ),
    "system_loss_fraction": FractionField(
        "one total system loss",
        null=True,
        blank=True,
        high=0.9,
        help_text="As in PVWatts. It replaces the itemised losses, and assumed shading and snow.",
    ),
    "in_plane_kwh_m2_day": VersionedJSONField(
        "light on the modules",
        null=True,
        blank=True,
        shape=tuple[float, ...],
        help_text="Twelve means of in-plane irradiation in kWh/m² a day, January first.",
    ),
    "performance_ratio_fraction": FractionField(
        "performance ratio",
        null=True,
        blank=True,
        low=0.1,
        help_text="The share of the rated output left after all losses. If empty, it is simulated.",
    ),
    "inverter_cost": QuantityField("new inverter, in all", null=True, blank=True, unit="¤"),
    "inverter_vat_fraction": FractionField(
        "VAT on a new inverter",
        null=True,
        blank=True,
        help_text="Added to its price per kW. Enter it only where the owner bears it.",
    ),
}
EXCLUSIVE = frozenset(
    {"in_plane_kwh_m2_day", "performance_ratio_fraction", "inverter_vat_fraction"}
    | {"price_changes", "battery", "stated_monthly_kwh"}
)


def check(project: Any) -> None:
    project.check_one_of("inverter_cost", "inverter_cost_per_kw")
    for cable in ("dc_cable", "ac_cable"):
        project.check_one_of(cable, f"{cable}_loss_fraction")
        project.check_one_of("system_loss_fraction", cable)
    if project.stated_monthly_kwh:
        if not project.grid_only:
            message = (
                "Behind a meter, upload a monthly yield: the sun then spreads it over the day."
            )
            raise ValidationError({"stated_monthly_kwh": message})
        check_plant(project)
    _check_irradiation(project)
    _check_prices(project)
    if project.battery and project.grid_only:
        message = "Only a solar PV project behind a meter can have a battery."
        raise ValidationError({"battery": message})
    project.check_size_given("more_arrays")
    _unmark_if_edited(project)


def _unmark_if_edited(project: Any) -> None:
    """A best size becomes the user's own project once they change its size or name."""
    if (project.is_best_size or project.size_assumed) and not project._state.adding:
        same_size = type(project).objects.filter(pk=project.pk, size_kw=project.size_kw)
        project.size_assumed &= same_size.exists()
        project.is_best_size &= same_size.filter(name=project.name).exists()


def _check_irradiation(project: Any) -> None:
    if not project.in_plane_kwh_m2_day:
        if project.performance_ratio_fraction is not None:
            message = "Enter the light on the modules too, or clear the performance ratio."
            raise ValidationError({"performance_ratio_fraction": message})
        return
    with as_validation_error("in_plane_kwh_m2_day"):
        check_in_plane(project.in_plane_kwh_m2_day)
    if project.more_arrays:
        message = "This holds for one plane. Clear it, or make each array a project of its own."
        raise ValidationError({"in_plane_kwh_m2_day": message})


def _check_prices(project: Any) -> None:
    if project.inverter_vat_fraction and project.inverter_cost is not None:
        message = "Include the VAT in the new inverter's price in all, or enter a price per kW."
        raise ValidationError({"inverter_vat_fraction": message})
    labels = {item["label"] for item in project.cost_items or ()}
    changes = parse(tuple[PriceChange, ...], project.price_changes or [])
    for change in changes:
        if change.item not in labels:
            message = f'The price has no item "{change.item[:60]}". Spell it as in the price.'
            raise ValidationError({"price_changes": message})
    if len({(change.item, change.from_date) for change in changes}) < len(changes):
        raise ValidationError({"price_changes": "An item changes twice on one day. Keep one."})
