"""Wind turbines: a yield estimated from a power curve and the wind, or a stated one."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from engine import wind
from engine.checks import Floats, InputError
from engine.wind import CurvePoint, check_power_curve
from portfolio.common import formatting
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site
from portfolio.screening.technologies import generator
from portfolio.screening.technologies.stated_yield import Hours
from records.base import as_validation_error
from records.fields import QuantityField, VersionedJSONField
from records.shapes import parse

COLUMNS = {
    "power_curve": VersionedJSONField(
        "power curve",
        null=True,
        blank=True,
        shape=tuple[CurvePoint, ...],
        help_text="Of one turbine, from cut-in to cut-out. It is scaled to the project's size.",
    ),
    "hub_height_m": QuantityField("hub height", null=True, blank=True, low=1, high=500, unit="m"),
    "wind_mean_m_s": QuantityField(
        "mean wind speed",
        null=True,
        blank=True,
        low=0.1,
        high=30,
        unit="m/s",
        help_text="From a mast or a wind atlas. If empty, the weather's hourly wind is used.",
    ),
    "wind_height_m": QuantityField(
        "height of that wind",
        null=True,
        blank=True,
        low=1,
        high=500,
        unit="m",
        help_text="If empty, the hub's for a mean speed, and 10 m for the weather's wind.",
    ),
    "shear_exponent": QuantityField(
        "shear exponent",
        null=True,
        blank=True,
        high=1,
        help_text="How wind grows with height: 0.14 over open land.",
    ),
    "weibull_shape": QuantityField(
        "Weibull shape",
        null=True,
        blank=True,
        low=1,
        high=10,
        help_text="The higher, the steadier the wind. Often 2.",
    ),
    "air_density_kg_m3": QuantityField(
        "air density", null=True, blank=True, low=0.6, high=1.6, unit="kg/m³"
    ),
}
WEATHER_MAST_M = 10.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Wind(generator.Resource):
    """The wind is the weather's hours, or else a Weibull distribution around `wind_mean_m_s`.

    A `wind_height_m` of None is the hub's.
    """

    curve: tuple[CurvePoint, ...]
    hub_height_m: float
    hourly_m_s: Floats | None
    utc_offset_hours: float | None
    wind_mean_m_s: float
    weibull_shape: float
    wind_height_m: float | None
    shear_exponent: float
    air_density_kg_m3: float

    @property
    def is_sheared(self) -> bool:
        return self.wind_height_m not in (None, self.hub_height_m)

    def gross_output(self, size_kw: float) -> Hours:
        speed_m_s = self.hourly_m_s
        if speed_m_s is None:
            speed_m_s = wind.weibull_speeds_m_s(self.wind_mean_m_s, self.weibull_shape)
        if self.wind_height_m is not None:
            speed_m_s = speed_m_s * wind.shear_factor(
                from_height_m=self.wind_height_m,
                to_height_m=self.hub_height_m,
                exponent=self.shear_exponent,
            )
        kw = wind.turbine_kw(self.curve, speed_m_s, self.air_density_kg_m3)
        return Hours(
            kw=kw * size_kw / _rated_kw(self.curve), utc_offset_hours=self.utc_offset_hours
        )

    def variables(self) -> dict[str, float]:
        speed = {"wind_mean_m_s": self.wind_mean_m_s} if self.hourly_m_s is None else {}
        return speed | ({"hub_height_m": self.hub_height_m} if self.is_sheared else {})


def _rated_kw(curve: tuple[CurvePoint, ...]) -> float:
    return max(point.power_kw for point in curve)


def resolve(case: Case, notes: Provenance) -> ProjectInputs[generator.PlantSpec]:
    project: Any = case.project
    return generator.resolve_plant(
        case,
        notes,
        resource=partial(_wind, project) if project.power_curve else None,
        needs_weather=bool(project.power_curve) and project.wind_mean_m_s is None,
        other_yield=", or a power curve",
    )


def _wind(project: Any, site: Site, notes: Provenance) -> Wind:
    curve = parse(tuple[CurvePoint, ...], project.power_curve)
    rated_kw, hub_m = _rated_kw(curve), notes.resolve(project, "hub_height_m")
    count = formatting.figure(project.size_kw / rated_kw, 3)
    value = f"{count} of {formatting.figure(rated_kw)} kW"
    notes.add("power_curve", "Turbines", value, "entered", "The size over the curve's top power.")
    hourly_m_s, offset_hours, shape = None, None, wind.RAYLEIGH_SHAPE
    if (mean_m_s := notes.resolve(project, "wind_mean_m_s")) is None:
        hourly_m_s, offset_hours = _weather_wind(site, notes), site.location.weather_offset_hours
        mean_m_s = float(hourly_m_s.mean())
        why = "As in most weather files. The NSRDB's wind is at 2 m."
        height_m = notes.resolve(project, "wind_height_m", WEATHER_MAST_M, why)
    else:
        shape = notes.resolve(project, "weibull_shape", shape, "Rayleigh's distribution.")
        notes.resolve(project, "wind_height_m", hub_m, "The hub's.")
        height_m = project.wind_height_m
    shear_notes = notes.scratch() if height_m in (None, hub_m) else notes
    why = "At sea level and 15 °C. It falls by about 1% for each 100 m."
    return Wind(
        curve=curve,
        hub_height_m=hub_m,
        hourly_m_s=hourly_m_s,
        utc_offset_hours=offset_hours,
        wind_mean_m_s=mean_m_s,
        weibull_shape=shape,
        wind_height_m=height_m,
        shear_exponent=shear_notes.resolve(
            project, "shear_exponent", wind.OPEN_LAND_SHEAR, "Open, level land."
        ),
        air_density_kg_m3=notes.resolve(project, "air_density_kg_m3", wind.STANDARD_AIR_KG_M3, why),
    )


def _weather_wind(site: Site, notes: Provenance) -> Floats:
    weather = site.location.weather
    if not np.ptp(weather.wind_speed_m_s):
        raise InputError(
            f'The weather "{weather.name}" has no hourly wind, only one constant speed. '
            "Enter the mean wind speed at the site, or add a weather file with wind."
        )
    notes.warn(
        "The wind is the weather file's, which is a rough guide to a turbine's site. A tenth "
        "more or less wind changes the yield by a fifth or more."
    )
    return weather.wind_speed_m_s


def check(project: Any) -> None:
    generator.check_plant(project)
    generator.check_needed(project, "power_curve", "hub_height_m", "plant_loss_fraction")
    if project.power_curve:
        with as_validation_error("power_curve"):
            check_power_curve(parse(tuple[CurvePoint, ...], project.power_curve))


TECHNOLOGY = replace(
    generator.TECHNOLOGY,
    key="wind",
    label="Wind",
    description="From a stated yield, or from a power curve and the wind.",
    columns=COLUMNS | generator.LOSS_COLUMN,
    exclusive=generator.TECHNOLOGY.exclusive.union(COLUMNS, generator.LOSS_COLUMN),
    check=check,
    resolve=resolve,
    key_inputs=("power_curve", "hub_height_m", "wind_mean_m_s"),
)
