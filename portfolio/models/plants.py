"""What a wind, hydro or other plant adds to a project, and the running costs of any."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import InputError, check_range
from engine.finance.running import RunningCost
from engine.hydro import MAX_FLOW_M3_S, DurationPoint, flows_by_duration, flows_by_period
from engine.wind import CurvePoint, check_power_curve
from records.base import as_validation_error, is_given
from records.fields import FractionField, QuantityField, VersionedJSONField
from records.shapes import parse

PLANT_KINDS = ("wind", "hydro", "other")
WIND_FIELDS = (
    *("power_curve", "hub_height_m", "wind_mean_m_s", "wind_height_m", "shear_exponent"),
    *("weibull_shape", "air_density_kg_m3"),
)
HYDRO_FIELDS = (
    *("head_m", "hydro_efficiency_fraction", "flows_m3_s", "flow_duration"),
    *("residual_flow_m3_s", "least_load_fraction"),
)
FUEL_FIELDS = ("fuel_cost_per_kwh", "fuel_growth_fraction", "fuel_kg_per_kwh")
_KINDS_OF = {
    **dict.fromkeys(WIND_FIELDS, ("wind",)),
    **dict.fromkeys(HYDRO_FIELDS, ("hydro",)),
    "plant_loss_fraction": ("wind", "hydro"),
    "stated_monthly_kwh": ("pv", *PLANT_KINDS),
}
# What an estimate cannot do without, by the field that asks for it.
_NEEDED_BY = {
    "power_curve": ("hub_height_m", "plant_loss_fraction"),
    "flows_m3_s": ("head_m", "hydro_efficiency_fraction"),
    "flow_duration": ("head_m", "hydro_efficiency_fraction"),
}


def _optional(label: str, field: Any = QuantityField, **settings: Any) -> Any:
    return field(label, null=True, blank=True, **settings)


class PlantFields(models.Model):
    stated_monthly_kwh = _optional(
        "yield by month",
        VersionedJSONField,
        shape=tuple[float, ...],
        help_text="Twelve values in kWh, January first, in place of the yearly yield.",
    )
    plant_loss_fraction = _optional(
        "losses and downtime",
        FractionField,
        high=0.9,
        help_text="Taken off the estimate: wakes, cables, icing and standstill.",
    )

    power_curve = _optional(
        "power curve",
        VersionedJSONField,
        shape=tuple[CurvePoint, ...],
        help_text="Of one turbine, from cut-in to cut-out. It is scaled to the project's size.",
    )
    hub_height_m = _optional("hub height", low=1, high=500, unit="m")
    wind_mean_m_s = _optional(
        "mean wind speed",
        low=0.1,
        high=30,
        unit="m/s",
        help_text="From a mast or a wind atlas. If empty, the weather's hourly wind is used.",
    )
    wind_height_m = _optional(
        "height of that wind",
        low=1,
        high=500,
        unit="m",
        help_text="If empty, the hub's for a mean speed, and 10 m for the weather's wind.",
    )
    shear_exponent = _optional(
        "shear exponent", high=1, help_text="How wind grows with height: 0.14 over open land."
    )
    weibull_shape = _optional(
        "Weibull shape", low=1, high=10, help_text="The higher, the steadier the wind. Often 2."
    )
    air_density_kg_m3 = _optional("air density", low=0.6, high=1.6, unit="kg/m³")

    head_m = _optional("net head", low=0.1, high=2000, unit="m", help_text="After pipe losses.")
    hydro_efficiency_fraction = _optional(
        "efficiency from water to wire",
        FractionField,
        low=0.1,
        help_text="Turbine, generator and transformer together.",
    )
    flows_m3_s = _optional(
        "river flows",
        VersionedJSONField,
        shape=tuple[float, ...],
        help_text="In m³/s: 1 yearly, 12 monthly or 365 daily means, January first.",
    )
    flow_duration = _optional(
        "flow duration curve",
        VersionedJSONField,
        shape=tuple[DurationPoint, ...],
        help_text="In place of the river flows: the flow exceeded from 0% to 100% of the year.",
    )
    residual_flow_m3_s = _optional("flow left in the river", high=MAX_FLOW_M3_S, unit="m³/s")
    least_load_fraction = _optional(
        "least load", FractionField, unit="% of size", help_text="Below it the plant stops."
    )

    running_costs = _optional(
        "running costs by name",
        VersionedJSONField,
        shape=tuple[RunningCost, ...],
        help_text="At the prices of year 1. With no growth of its own, a cost follows inflation; 0 "
        "keeps it flat. For a cost in steps, repeat its name with other years.",
    )
    fuel_cost_per_kwh = _optional(
        "fuel", high=1e6, unit="¤/kWh", help_text="For each kWh of electricity generated."
    )
    fuel_growth_fraction = _optional(
        "fuel price growth",
        FractionField,
        low=-0.5,
        high=0.5,
        unit="% a year",
        help_text="If empty, it follows inflation.",
    )
    fuel_kg_per_kwh = _optional(
        "CO₂ from the fuel",
        high=3,
        unit="kg/kWh",
        help_text="For each kWh of electricity. It is taken off the CO₂ avoided.",
    )

    class Meta:
        abstract = True

    @property
    def uses_weather_wind(self) -> bool:
        return bool(self.power_curve) and self.wind_mean_m_s is None

    def check_plant(self: Any) -> None:
        for name, kinds in _KINDS_OF.items():
            if is_given(getattr(self, name)) and self.kind not in kinds:
                raise ValidationError({name: "This kind of project has no such input. Clear it."})
        if self.kind == "pv" and self.stated_monthly_kwh and not self.grid_only:
            message = (
                "Behind a meter, upload a monthly yield: the sun then spreads it over the day."
            )
            raise ValidationError({"stated_monthly_kwh": message})
        if self.kind not in PLANT_KINDS and not self.stated_monthly_kwh:
            return
        if self.size_kw is None:
            raise ValidationError({"size_kw": "Enter the plant's rated power."})
        for asking, needed in _NEEDED_BY.items():
            for name in needed if getattr(self, asking) else ():
                if getattr(self, name) is None:
                    raise ValidationError(
                        {name: f'Enter this too: "{self._label(asking)}" needs it.'}
                    )
        with as_validation_error("power_curve"):
            if self.power_curve:
                check_power_curve(parse(tuple[CurvePoint, ...], self.power_curve))
        with as_validation_error("flows_m3_s"):
            if self.flows_m3_s:
                flows_by_period(self.flows_m3_s)
        with as_validation_error("flow_duration"):
            if self.flow_duration:
                flows_by_duration(parse(tuple[DurationPoint, ...], self.flow_duration))
        self._check_stated_yield()

    def _check_stated_yield(self: Any) -> None:
        months = self.stated_monthly_kwh or ()
        with as_validation_error("stated_monthly_kwh" if months else "stated_annual_kwh"):
            if months and len(months) != 12:
                raise InputError(f"Enter 12 values, January first, not {len(months)}.")
            for kwh in months:
                check_range("A month's yield in kWh", kwh, 0, 1e11)
            most_kwh = self.size_kw * TYPICAL_YEAR_HOURS
            if (self.stated_annual_kwh or sum(months)) > most_kwh:
                raise InputError(
                    f"At {self.size_kw:,g} kW the plant cannot give more than {most_kwh:,.0f} kWh "
                    "a year. Check the size and the units."
                )
