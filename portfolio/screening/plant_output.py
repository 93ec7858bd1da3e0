"""A plant's hours: estimated from wind or water, stated, or estimated and scaled to a statement."""

import numpy as np

from engine import hydro, wind
from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.screening.case import Case
from portfolio.screening.location import Place
from portfolio.screening.outside_hours import (
    OUTSIDE_YIELD_GAP_FRACTION,
    Hours,
    outside_arrays,
    with_outside_yield,
)
from portfolio.screening.provenance import Notes
from portfolio.screening.site import Site
from records.shapes import parse

WEATHER_MAST_M = 10.0
_TO_ESTIMATE = {"wind": ", or a power curve", "hydro": ", or the head and flows"}


def plant_step_kwh(case: Case, site: Site, size_kw: float, notes: Notes) -> Floats:
    """Return the new plant's energy in each step of the load's calendar."""
    project, outside = case.project, outside_arrays(case)
    stated = bool(outside or project.stated_monthly_kwh or project.stated_annual_kwh)
    estimate_kw = None if "hourly_kw" in outside else _estimate_kw(project, site, size_kw, notes)
    if estimate_kw is None and not stated:
        raise InputError(f"The plant has no yield. Enter one{_TO_ESTIMATE.get(project.kind, '')}.")
    own = Hours(
        kw=np.ones(TYPICAL_YEAR_HOURS) if estimate_kw is None else estimate_kw,
        utc_offset_hours=site.place.weather_offset_hours if project.uses_weather_wind else None,
    )
    hours = with_outside_yield(
        own, outside, size_kw=size_kw, source=project.yield_source, notes=notes
    )
    if months := project.stated_monthly_kwh:
        hours = hours.scaled_to(months)
        value = f"{sum(months):,.0f} kWh a year"
        notes.add("stated_monthly_kwh", "Yield by month", value, "entered")
    if annual_kwh := project.stated_annual_kwh:
        hours = hours.scaled_to([annual_kwh])
        notes.add("stated_annual_kwh", "Stated yield", f"{annual_kwh:,.0f} kWh a year", "entered")
    if not hours.kw.sum() > 0:
        raise InputError("With these inputs the plant generates nothing. Check them and the units.")
    if estimate_kw is None and "hourly_kw" not in outside and not project.grid_only:
        notes.add(
            "output_shape", "Output through the day", "Even", "assumed", "No hours are known."
        )
        notes.warn(
            "The yield is spread evenly over the hours. If the plant's output swings, less is used "
            "on site than shown. Upload its hourly yield."
        )
    _warn_of_doubtful_total(float(hours.kw.sum()), estimate_kw, size_kw, notes)
    return hours.step_kwh(site.use.load.calendar)


def _warn_of_doubtful_total(
    annual_kwh: float, estimate_kw: Floats | None, size_kw: float, notes: Notes
) -> None:
    if annual_kwh > size_kw * TYPICAL_YEAR_HOURS * 1.001:
        notes.warn("The yield is more than the plant could give at full power. Check its size.")
    if estimate_kw is not None:
        gap = annual_kwh / estimate_kw.sum() - 1
        if abs(gap) > OUTSIDE_YIELD_GAP_FRACTION:
            notes.warn(
                f"The stated yield is {abs(gap):.0%} {'above' if gap > 0 else 'below'} Sunrank's "
                f"estimate of {estimate_kw.sum():,.0f} kWh. Check that both are for this plant."
            )


def _estimate_kw(project: Project, site: Site, size_kw: float, notes: Notes) -> Floats | None:
    if project.power_curve:
        gross_kw = _wind_kw(project, site.place, size_kw, notes)
    elif project.flows_m3_s or project.flow_duration:
        gross_kw = _hydro_kw(project, size_kw, notes)
    else:
        return None
    if not gross_kw.any():
        raise InputError("With this wind or water the plant never runs. Check the inputs' units.")
    return gross_kw * (1 - notes.take(project, "plant_loss_fraction", 0.0, "None is entered."))


def _wind_kw(project: Project, place: Place, size_kw: float, notes: Notes) -> Floats:
    curve = parse(tuple[wind.CurvePoint, ...], project.power_curve)
    rated_kw, hub_m = max(point.power_kw for point in curve), notes.take(project, "hub_height_m")
    value = f"{formatting.figure(size_kw / rated_kw, 3)} of {formatting.figure(rated_kw)} kW"
    notes.add("power_curve", "Turbines", value, "entered", "The size over the curve's top power.")
    if project.uses_weather_wind:
        speed_m_s = place.weather.wind_speed_m_s
        if not np.ptp(speed_m_s):
            raise InputError(
                f'The weather "{place.weather.name}" has no hourly wind, only one constant speed. '
                "Enter the mean wind speed at the site, or add a weather file with wind."
            )
        why = "As in most weather files. The NSRDB's wind is at 2 m."
        height_m = notes.take(project, "wind_height_m", WEATHER_MAST_M, why)
        notes.warn(
            "The wind is the weather file's, which is a rough guide to a turbine's site. A tenth "
            "more or less wind changes the yield by a fifth or more."
        )
    else:
        speed_m_s = wind.weibull_speeds_m_s(
            notes.take(project, "wind_mean_m_s"),
            notes.take(project, "weibull_shape", wind.RAYLEIGH_SHAPE, "Rayleigh's distribution."),
        )
        height_m = notes.take(project, "wind_height_m", hub_m, "The hub's.")
    if height_m != hub_m:
        shear = notes.take(project, "shear_exponent", wind.OPEN_LAND_SHEAR, "Open, level land.")
        speed_m_s = speed_m_s * wind.shear_factor(
            from_height_m=height_m, to_height_m=hub_m, exponent=shear
        )
    why = "At sea level and 15 °C. It falls by about 1% for each 100 m."
    air = notes.take(project, "air_density_kg_m3", wind.STANDARD_AIR_KG_M3, why)
    return wind.turbine_kw(curve, speed_m_s, air) * size_kw / rated_kw


def _hydro_kw(project: Project, size_kw: float, notes: Notes) -> Floats:
    if project.flow_duration:
        curve = parse(tuple[hydro.DurationPoint, ...], project.flow_duration)
        flow_m3_s, how = hydro.flows_by_duration(curve), "From a flow duration curve."
    else:
        flow_m3_s = hydro.flows_by_period(project.flows_m3_s)
        how = {1: "A yearly mean.", 12: "Monthly means."}.get(len(project.flows_m3_s), "By day.")
        if len(project.flows_m3_s) <= 12:
            notes.warn(
                "Mean flows hide floods that spill, and so tend to overstate the yield. Enter "
                "daily flows or a flow duration curve."
            )
    notes.add(
        "flows_m3_s", "Mean flow", f"{formatting.figure(flow_m3_s.mean())} m³/s", "entered", how
    )
    return hydro.hydro_kw(
        flow_m3_s,
        size_kw=size_kw,
        head_m=notes.take(project, "head_m"),
        efficiency_fraction=notes.take(project, "hydro_efficiency_fraction"),
        residual_flow_m3_s=notes.take(project, "residual_flow_m3_s", 0.0, "None is entered."),
        least_load_fraction=notes.take(project, "least_load_fraction", 0.0, "None is entered."),
    )
