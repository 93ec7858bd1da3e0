"""The fields that only a stand-alone lighting project has, and their checks."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import InputError
from engine.lighting.lamps import Dimming, Lamps
from engine.lighting.parts import BatteryUnit, Controller, Module
from portfolio.reference import lighting as built_in
from records.base import as_validation_error, first_repeated, is_given
from records.fields import CountField, FractionField, QuantityField, VersionedJSONField
from records.shapes import parse

MAX_PARTS = 40
_OPTIONAL: dict[str, Any] = {"null": True, "blank": True}
_DIMMING = ("lighting_dimmed_fraction", "lighting_dim_from_hour", "lighting_dim_until_hour")
_TOGETHER = (
    ("lighting_lamp_count", "lighting_lamp_w"),
    ("lighting_length_m", "lighting_w_per_m"),
    _DIMMING,
)
_NEEDS = {
    "lighting_module_count": "lighting_module",
    "lighting_battery_strings": "lighting_battery",
    "lighting_cable_m": "lighting_cable_cost_per_m",
    "lighting_whole_metres": "lighting_length_m",
    "lighting_old_lamp_count": "lighting_replaces",
    "lighting_old_lamp_w": "lighting_old_lamp_count",
    "lighting_renewal_cost": "lighting_replaces",
}
_NOT_FOR_LIGHTING = {
    "size_kw": "The size of a lighting project follows from its modules. Enter their number.",
    "stated_annual_kwh": "A lighting project takes an outside yield as twelve monthly yields.",
    "grid_only": "Stand-alone lighting has no connection to the grid.",
}


class Valuation(models.TextChoices):
    SERVED = "served", "The energy that the lamps get"
    LOAD = "load", "The whole lighting load, dark hours included"
    PRODUCTION = "production", "All production, used or not (as in Kiza, 2012)"


class OldLampKind(models.TextChoices):
    METAL_HALIDE = "metal_halide", "Metal-halide lamps"
    MERCURY = "mercury", "Mercury lamps"
    SODIUM = "sodium", "High-pressure sodium lamps"


COLUMNS: dict[str, "models.Field[Any, Any]"] = {
    "lighting_lamp_count": CountField("number of lamps", low=1, high=100_000, **_OPTIONAL),
    "lighting_lamp_w": QuantityField("power of a lamp", low=0.1, high=5000, unit="W", **_OPTIONAL),
    "lighting_length_m": QuantityField("lit length", low=0.1, high=1e5, unit="m", **_OPTIONAL),
    "lighting_w_per_m": QuantityField(
        "power per metre", low=0.01, high=500, unit="W/m", **_OPTIONAL
    ),
    "lighting_hours": QuantityField(
        "hours a night",
        low=0.25,
        high=24,
        unit="h",
        help_text="If empty, the lamps burn until sunrise.",
        **_OPTIONAL,
    ),
    "lighting_on_hour": QuantityField(
        "switched on at",
        high=24,
        unit="o'clock",
        help_text="19.5 is half past seven in the evening. If empty, at sunset.",
        **_OPTIONAL,
    ),
    "lighting_dimmed_fraction": FractionField(
        "dimmed to", help_text="Of full power. 0 is off.", **_OPTIONAL
    ),
    "lighting_dim_from_hour": CountField("dimmed from", high=24, unit="o'clock", **_OPTIONAL),
    "lighting_dim_until_hour": CountField("dimmed until", high=24, unit="o'clock", **_OPTIONAL),
    "lighting_monthly_kwh_per_kw": VersionedJSONField(
        "monthly yields from an outside study",
        shape=tuple[float, ...],
        help_text="Twelve totals in kWh per kW of unshaded modules, January first.",
        **_OPTIONAL,
    ),
    "lighting_charging_fraction": FractionField(
        "efficiency of charging",
        low=0.3,
        help_text="The share of the array's yield that passes the controller.",
        **_OPTIONAL,
    ),
    "lighting_voltage_v": QuantityField("system voltage", low=1, high=1000, unit="V", **_OPTIONAL),
    "lighting_autonomy_days": QuantityField(
        "autonomy",
        low=0.1,
        high=30,
        unit="days",
        help_text="How long the battery alone should feed the lamps.",
        **_OPTIONAL,
    ),
    "lighting_winter_fraction": FractionField(
        "battery capacity in winter", low=0.1, help_text="Of its rating.", **_OPTIONAL
    ),
    "lighting_whole_metres": models.BooleanField(
        "each module feeds whole metres",
        default=False,
        help_text="For lamps that are wired in short sections. It takes more modules.",
    ),
    "lighting_safety_factor": QuantityField(
        "controller's safety factor", low=1, high=3, **_OPTIONAL
    ),
    "lighting_target_loss_fraction": FractionField(
        "tolerated loss of supply",
        high=0.5,
        help_text="The share of lamp hours that may be dark. Streets need next to none.",
        **_OPTIONAL,
    ),
    "lighting_module": models.CharField(
        "module",
        max_length=100,
        blank=True,
        help_text="From the catalogue. If empty, the cheapest.",
    ),
    "lighting_module_count": CountField(
        "number of modules",
        low=1,
        high=1_000_000,
        help_text="If empty, enough for the poorest month.",
        **_OPTIONAL,
    ),
    "lighting_battery": models.CharField(
        "battery",
        max_length=100,
        blank=True,
        help_text="From the catalogue. If empty, the cheapest.",
    ),
    "lighting_battery_strings": CountField(
        "battery strings in parallel",
        low=1,
        high=1_000_000,
        help_text="If empty, enough for the autonomy.",
        **_OPTIONAL,
    ),
    "lighting_modules": VersionedJSONField(
        "modules",
        shape=tuple[Module, ...],
        help_text="One without a price is never chosen. If empty, the built-in ones.",
        **_OPTIONAL,
    ),
    "lighting_batteries": VersionedJSONField(
        "batteries",
        shape=tuple[BatteryUnit, ...],
        help_text="One without a price is never chosen. If empty, the built-in ones.",
        **_OPTIONAL,
    ),
    "lighting_controllers": VersionedJSONField(
        "charge controllers",
        shape=tuple[Controller, ...],
        help_text="If none is listed, the mark-up pays for the controller.",
        **_OPTIONAL,
    ),
    "lighting_markup_fraction": FractionField(
        "mark-up on the parts", high=5, help_text="For mounting, cables and fitting.", **_OPTIONAL
    ),
    "lighting_bank_cost": QuantityField(
        "quoted price of the battery bank",
        unit="¤",
        help_text="In place of the catalogue's, now and for each replacement.",
        **_OPTIONAL,
    ),
    "lighting_price_per_kwh": QuantityField(
        "price of grid electricity",
        high=1e6,
        unit="¤/kWh",
        help_text="If empty, by the meter's tariff or the portfolio's default.",
        **_OPTIONAL,
    ),
    "lighting_connection_cost": QuantityField(
        "avoided connection",
        unit="¤",
        help_text="What a grid supply would cost once, whatever the distance.",
        **_OPTIONAL,
    ),
    "lighting_cable_m": QuantityField("avoided cable", high=1e6, unit="m", **_OPTIONAL),
    "lighting_cable_cost_per_m": QuantityField(
        "price of cable and trench", high=1e9, unit="¤/m", **_OPTIONAL
    ),
    "lighting_grid_upkeep_per_year": QuantityField(
        "avoided upkeep",
        unit="¤ a year",
        help_text="Of a grid supply's drivers. In a retrofit it replaces the old lamps' renewals.",
        **_OPTIONAL,
    ),
    "lighting_valuation": models.CharField(
        "energy credited",
        max_length=20,
        blank=True,
        choices=Valuation,
        help_text="If empty, what the lamps get. The others overstate the saving.",
    ),
    "lighting_replaces": models.CharField(
        "old lamps",
        max_length=20,
        blank=True,
        choices=OldLampKind,
        help_text="Empty for a new installation.",
    ),
    "lighting_old_lamp_count": CountField("number of old lamps", low=1, high=100_000, **_OPTIONAL),
    "lighting_old_lamp_w": QuantityField(
        "power of an old lamp",
        low=1,
        high=5000,
        unit="W",
        help_text="With its ballast. If empty, what gives the same light.",
        **_OPTIONAL,
    ),
    "lighting_renewal_cost": QuantityField(
        "renewing one old lamp", unit="¤", help_text="Source, ballast and labour.", **_OPTIONAL
    ),
    "lighting_lamps_cost": QuantityField(
        "price of the new lamps",
        unit="¤",
        help_text="In all. Leave it out where a grid supply would need them too.",
        **_OPTIONAL,
    ),
}


def lamps_of(project: Any) -> Lamps:
    counted_w = (project.lighting_lamp_count or 0) * (project.lighting_lamp_w or 0)
    power_w = counted_w + (project.lighting_length_m or 0) * (project.lighting_w_per_m or 0)
    if not power_w:
        raise InputError("Enter the number and power of the lamps, or a length and its power.")
    level, start, end = (getattr(project, name) for name in _DIMMING)
    return Lamps(
        power_w=power_w,
        hours=project.lighting_hours,
        on_hour=project.lighting_on_hour,
        dimming=None
        if level is None
        else Dimming(level_fraction=level, from_hour=start, until_hour=end),
    )


def catalogue_modules(project: Any) -> tuple[Module, ...]:
    return parse(tuple[Module, ...], project.lighting_modules or []) or built_in.MODULES


def catalogue_batteries(project: Any) -> tuple[BatteryUnit, ...]:
    return parse(tuple[BatteryUnit, ...], project.lighting_batteries or []) or built_in.BATTERIES


def check(project: Any) -> None:
    for name, why in _NOT_FOR_LIGHTING.items():
        if getattr(project, name):
            raise ValidationError({name: why})
    pairs = [(one, other) for group in _TOGETHER for one in group for other in group]
    for one, other in (*pairs, *_NEEDS.items()):
        value = getattr(project, one)
        if is_given(value) and value is not False and not is_given(getattr(project, other)):
            label = project.label_of(one)
            raise ValidationError({other: f'Enter this too, as it goes with "{label}".'})
    with as_validation_error():
        lamps_of(project)
    yields = project.lighting_monthly_kwh_per_kw
    if yields and (len(yields) != 12 or not all(0 <= v <= 300 for v in yields) or not any(yields)):
        message = "Enter twelve monthly totals from 0 to 300 kWh per kW, not all of them 0."
        raise ValidationError({"lighting_monthly_kwh_per_kw": message})
    _check_parts(project, "lighting_modules", "lighting_module", catalogue_modules(project))
    _check_parts(project, "lighting_batteries", "lighting_battery", catalogue_batteries(project))
    if len(project.lighting_controllers or ()) > MAX_PARTS:
        raise ValidationError({"lighting_controllers": f"List at most {MAX_PARTS}."})


def _check_parts(
    project: Any, table: str, choice: str, parts: Iterable[Module | BatteryUnit]
) -> None:
    parts, chosen = list(parts), getattr(project, choice)
    priced = [each.name for each in parts if each.price is not None]
    if len(parts) > MAX_PARTS:
        raise ValidationError({table: f"List at most {MAX_PARTS}."})
    if name := first_repeated(each.name for each in parts):
        raise ValidationError({table: f'"{name}" is listed twice. Rename one.'})
    if not priced:
        raise ValidationError({table: "Enter the price of at least one."})
    if chosen and chosen not in priced:
        raise ValidationError({choice: f"Choose one with a price: {', '.join(priced)}."})
