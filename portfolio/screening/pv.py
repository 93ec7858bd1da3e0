"""A PV project's system and its output."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from engine.checks import Floats
from engine.in_plane import yield_from_in_plane
from engine.pv import LossStep, PvYield, simulate_pv
from engine.pv_system import MODULES, Cable, PvArray, PvLosses, PvSystem
from engine.sizing_rules import (
    Estimate,
    estimate_size_kw,
    estimate_usable_roof_m2,
)
from engine.weather import Weather
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.generator import design_generator
from portfolio.screening.outside_hours import (
    OUTSIDE_YIELD_GAP_FRACTION,
    Hours,
    outside_arrays,
    with_outside_yield,
)
from portfolio.screening.provenance import Notes
from portfolio.screening.pv_costs import pv_costs
from portfolio.screening.site import Design, Site
from records.shapes import parse, to_json_data

DEFAULT_TILT_DEG = 20.0

_DEFAULT_ARRAY = PvArray(size_kw=1, tilt_deg=0, azimuth_deg=0)
_DEFAULT_SYSTEM = PvSystem(arrays=(_DEFAULT_ARRAY,))
_LOSS_FIELDS = ("tolerance", "mismatch", "soiling", "dc_cable", "ac_cable")


def design_pv(case: Case, site: Site, notes: Notes) -> Design:
    about = notes.about("Solar system")
    system = pv_system(case, site, about)
    simulated = _simulate(system, site.place.weather)
    if _uses_given_light(case.project):
        simulated = _under_given_light(case.project, system, simulated, about)
    return design_generator(
        case,
        site,
        notes,
        step_kwh=_output_kwh(case, site, system, simulated, about),
        factors=_ageing(case, system, about),
        size_kw=system.size_kw,
        size_ac_kw=system.inverter_kw,
        costs=partial(pv_costs, case, system, site.place.construction_start),
        detail={
            "pv": {
                "nominal_kwh": simulated.nominal_kwh,
                "simulated_kwh": simulated.annual_kwh,
                "performance_ratio": simulated.performance_ratio,
                "monthly_in_plane_kwh_m2": simulated.monthly_in_plane_kwh_m2.round(2).tolist(),
                "losses": to_json_data(simulated.losses, tuple[LossStep, ...]),
            }
        },
    )


def pv_system(case: Case, site: Site, notes: Notes) -> PvSystem:
    project, weather = case.project, site.place.weather
    tracking = notes.take(project, "tracking", _DEFAULT_ARRAY.tracking)
    angles = Notes(currency=notes.currency) if tracking == "two_axis" else notes
    array = PvArray(
        size_kw=1,
        tracking=tracking,
        tilt_deg=angles.take(project, "tilt_deg", DEFAULT_TILT_DEG if tracking == "fixed" else 0.0),
        azimuth_deg=angles.take(
            project, "azimuth_deg", 180.0 if weather.latitude >= 0 else 0.0, "Facing the equator."
        ),
        mounting=notes.take(project, "mounting", "roof" if tracking == "fixed" else "free"),
        module_type=notes.take(project, "module_type", _DEFAULT_ARRAY.module_type),
        shading_loss_fraction=notes.take(project, "shading_loss_fraction", 0.0, "None is entered."),
    )
    more = parse(tuple[PvArray, ...], project.more_arrays or [])
    size_kw = _size_kw(case, site, array, sum(each.size_kw for each in more), notes)
    for number, each in enumerate(more, start=2):
        facing = f"tilt {each.tilt_deg:g}°, direction {each.azimuth_deg:g}°"
        value = f"{formatting.figure(each.size_kw)} kW, {facing}"
        notes.add(f"array_{number}", f"Array {number}", value, "entered")
    if _uses_given_light(project) and project.performance_ratio_fraction is not None:
        notes = Notes(currency=notes.currency)  # The ratio stands for every loss below.
    return PvSystem(
        arrays=(replace(array, size_kw=size_kw), *more),
        losses=_losses(project, notes),
        inverter_efficiency_fraction=notes.take(
            project, "inverter_efficiency_fraction", _DEFAULT_SYSTEM.inverter_efficiency_fraction
        ),
        dc_ac_ratio=notes.take(project, "dc_ac_ratio", _DEFAULT_SYSTEM.dc_ac_ratio),
        albedo=notes.take(project, "albedo_fraction", _DEFAULT_SYSTEM.albedo),
    )


def usable_roof(case: Case, site: Site) -> Estimate | None:
    building = case.building
    return estimate_usable_roof_m2(
        site.use.shape,
        roof_area_m2=building.roof_area_m2,
        floor_area_m2=building.floor_area_m2,
        floors=building.floors,
        annual_kwh=site.use.load.annual_kwh,
    )


_simulate_once = lru_cache(maxsize=256)(simulate_pv)


def _simulate(system: PvSystem, weather: Weather) -> PvYield:
    """But for a cable's loss, output is in proportion to size: one simulation serves all."""
    if len(system.arrays) > 1 or system.losses.dc_cable or system.losses.ac_cable:
        return simulate_pv(system, weather)
    size_kw = system.size_kw
    per_kw = _simulate_once(
        replace(system, arrays=(replace(system.arrays[0], size_kw=1),)), weather
    )
    return replace(
        per_kw,
        ac_kw=per_kw.ac_kw * size_kw,
        nominal_kwh=per_kw.nominal_kwh * size_kw,
        losses=tuple(
            LossStep(key=step.key, label=step.label, kwh=step.kwh * size_kw, fraction=step.fraction)
            for step in per_kw.losses
        ),
    )


def _uses_given_light(project: Project) -> bool:
    """An uploaded yield says more than the light on the modules does."""
    return bool(project.in_plane_kwh_m2_day) and not project.yield_digest


def _under_given_light(
    project: Project, system: PvSystem, simulated: PvYield, notes: Notes
) -> PvYield:
    given = yield_from_in_plane(
        simulated,
        size_kw=system.size_kw,
        kwh_m2_day=project.in_plane_kwh_m2_day,
        performance_ratio=notes.take(project, "performance_ratio_fraction"),
    )
    light, own = (float(each.monthly_in_plane_kwh_m2.sum()) for each in (given, simulated))
    how = "Month by month. The weather only spreads it over the hours."
    notes.add("yield_source", "Light on the modules", f"{light:,.0f} kWh/m² a year", "entered", how)
    if abs(gap := light / own - 1) > OUTSIDE_YIELD_GAP_FRACTION:
        notes.warn(
            f"The light entered is {abs(gap):.0%} {'above' if gap > 0 else 'below'} the weather's "
            f"{own:,.0f} kWh/m² a year. Check that it is for this place, tilt and direction."
        )
    return given


def _size_kw(case: Case, site: Site, array: PvArray, more_kw: float, notes: Notes) -> float:
    whole_roof_m2 = case.building.roof_area_m2
    if case.project.size_kw is not None:
        total_kw = case.project.size_kw + more_kw
        on_roof = array.mounting != "free" and whole_roof_m2 is not None
        if (
            on_roof
            and total_kw > (whole_roof_m2 or 0) * MODULES[array.module_type].efficiency_fraction
        ):
            notes.warn(
                f"{formatting.figure(total_kw)} kW of modules need more than the roof's "
                f"{whole_roof_m2:,.0f} m². Check the size and the roof area."
            )
        if not case.project.size_assumed:
            return notes.take(case.project, "size_kw")
        value, why = f"{formatting.figure(case.project.size_kw)} kW", "The best on an assumed roof."
        notes.add("size_kw", "Size", value, "assumed", why)
        notes.warn(
            "The system's size is assumed: it is the best that fits an assumed roof. Once the roof "
            "has been looked at, correct the size."
        )
        return case.project.size_kw
    roof = usable_roof(case, site)
    if roof:
        notes.add("roof_area_m2", "Usable roof", f"{roof.value:,.0f} m²", "assumed", roof.note)
    size = estimate_size_kw(
        usable_roof_m2=roof.value if roof else None,
        annual_kwh=site.use.load.annual_kwh,
        yield_kwh_per_kw=_simulate(PvSystem(arrays=(array,)), site.place.weather).annual_kwh,
        module_type=array.module_type,
    )
    size_kw, why = size.value, size.note
    rule = site.supply.export_rule
    if rule.max_size_kw and size_kw > rule.max_size_kw:
        size_kw = rule.max_size_kw
        why = f"The most that the export rule allows; {size.value:,.0f} kW would fit."
    notes.warn(
        f"The system's size is assumed{', from an assumed roof area' if roof else ''}. "
        "Enter it once the roof has been looked at."
    )
    return notes.take(case.project, "size_kw", size_kw, why)


def _losses(project: Project, notes: Notes) -> PvLosses:
    if project.system_loss_fraction is not None:
        return PvLosses(total_fraction=notes.take(project, "system_loss_fraction"))
    losses: dict[str, Any] = {}
    for name in _LOSS_FIELDS:
        if name.endswith("cable") and (data := getattr(project, name)):
            losses[name] = cable = parse(Cable, data)
            value = f"{cable.length_m:g} m of {cable.area_mm2:g} mm² {cable.conductor}"
            notes.add(name, f"{name[:2].upper()} cable", value, "entered")
        else:
            default = getattr(_DEFAULT_SYSTEM.losses, f"{name}_fraction")
            losses[f"{name}_fraction"] = notes.take(project, f"{name}_loss_fraction", default)
    return PvLosses(**losses)


def _output_kwh(
    case: Case, site: Site, system: PvSystem, simulated: PvYield, notes: Notes
) -> Floats:
    """Return the simulation, or what an outside study makes of it, on the load's calendar."""
    hours = with_outside_yield(
        Hours(kw=simulated.ac_kw, utc_offset_hours=site.place.weather_offset_hours),
        outside_arrays(case),
        size_kw=system.size_kw,
        source=case.project.yield_source,
        notes=notes,
    )
    if stated_kwh := notes.take(case.project, "stated_annual_kwh"):
        hours = hours.scaled_to([stated_kwh])
    if abs(gap := hours.kw.sum() / simulated.annual_kwh - 1) > OUTSIDE_YIELD_GAP_FRACTION:
        notes.warn(
            f"The outside yield is {abs(gap):.0%} {'above' if gap > 0 else 'below'} Sunrank's own "
            f"{simulated.annual_kwh:,.0f} kWh. Check that it is for this place and size."
        )
    return hours.step_kwh(site.use.load.calendar)


def _ageing(case: Case, system: PvSystem, notes: Notes) -> Floats:
    modules = [MODULES[array.module_type] for array in system.arrays]
    lost_kw = sum(
        module.first_year_loss_fraction * array.size_kw
        for module, array in zip(modules, system.arrays, strict=True)
    )
    return assumptions.ageing(
        case,
        notes,
        usual_yearly_fraction=modules[0].yearly_degradation_fraction,
        usual_first_year_fraction=lost_kw / system.size_kw,
    )
