"""A PV project's output, and from that its design."""

from typing import Any

from engine.checks import Floats
from engine.in_plane import yield_from_in_plane
from engine.pv import LossStep, PvYield
from engine.pv_system import MODULES
from portfolio.common import formatting
from portfolio.screening.bills import design_generator
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site
from portfolio.screening.technologies.generator import plant_output_kwh
from portfolio.screening.technologies.pv.costs import pv_costs
from portfolio.screening.technologies.pv.inputs import GROUP, PvSpec
from portfolio.screening.technologies.pv.simulation import simulate
from portfolio.screening.technologies.stated_yield import Hours, notable_gap
from portfolio.screening.technology import Design
from records.shapes import to_json_data


def design_pv(inputs: ProjectInputs[PvSpec], notes: Provenance) -> Design:
    site, spec, solar = inputs.site, inputs.spec, notes.about(GROUP)
    size_kw, detail = spec.system.size_kw, {}
    if spec.simulated:
        _warn_if_roof_is_too_small(spec, notes)
        simulated = simulate(spec.system, site.location.weather)
        if spec.in_plane_kwh_m2_day:
            simulated = _under_given_irradiation(spec, simulated, solar)
        generation_kwh = _output_kwh(site, spec, simulated, solar)
        detail = {"pv": _detail(simulated)}
    else:
        generation_kwh = plant_output_kwh(site, size_kw, spec.stated, None, solar)
    assert inputs.price is not None
    return design_generator(
        inputs,
        notes,
        generation_kwh=generation_kwh,
        size_kw=size_kw,
        size_ac_kw=spec.system.inverter_kw,
        costs=pv_costs(size_kw, inputs.price, inputs.upkeep, spec.inverter, notes.about("Costs")),
        detail=detail,
    )


def covering_kw(spec: PvSpec) -> float | None:
    """The rating of modules that would cover the whole roof, if they stand on one of known area."""
    array, area_m2 = spec.system.arrays[0], spec.roof.area_m2
    if not array.is_on_roof or area_m2 is None:
        return None
    return area_m2 * MODULES[array.module_type].efficiency_fraction


def _warn_if_roof_is_too_small(spec: PvSpec, notes: Provenance) -> None:
    if (most_kw := covering_kw(spec)) is not None and spec.system.size_kw > most_kw:
        notes.warn(
            f"{formatting.figure(spec.system.size_kw)} kW of modules need more than the roof's "
            f"{formatting.number(spec.roof.area_m2 or 0)} m². Check the size and the roof area."
        )


def _under_given_irradiation(spec: PvSpec, simulated: PvYield, notes: Provenance) -> PvYield:
    given = yield_from_in_plane(
        simulated,
        size_kw=spec.system.size_kw,
        kwh_m2_day=spec.in_plane_kwh_m2_day,
        performance_ratio=spec.performance_ratio,
    )
    entered, own = (float(each.monthly_in_plane_kwh_m2.sum()) for each in (given, simulated))
    notes.add(
        "yield_source",
        "Light on the modules",
        lambda: f"{formatting.number(entered)} kWh/m² a year",
        "entered",
        "Month by month. The weather only spreads it over the hours.",
        columns=("in_plane_kwh_m2_day",),
    )
    if gap := notable_gap(entered, own):
        notes.warn(
            f"The light entered is {gap} the weather's {formatting.number(own)} kWh/m² a year. "
            "Check that it is for this place, tilt and direction."
        )
    return given


def _output_kwh(site: Site, spec: PvSpec, simulated: PvYield, notes: Provenance) -> Floats:
    """Return the simulation, or what an outside study makes of it, on the load's calendar."""
    hours = Hours(kw=simulated.ac_kw, utc_offset_hours=site.location.weather_offset_hours)
    if spec.stated:
        hours = spec.stated.applied_to(hours, spec.system.size_kw, notes)
        if gap := notable_gap(hours.kw.sum(), simulated.annual_kwh):
            notes.warn(
                f"The outside yield is {gap} Sunrank's own "
                f"{formatting.number(simulated.annual_kwh)} kWh. Check that it is for this place "
                "and size."
            )
    return hours.step_kwh(site.consumption.load.calendar)


def _detail(simulated: PvYield) -> dict[str, Any]:
    return {
        "nominal_kwh": simulated.nominal_kwh,
        "simulated_kwh": simulated.annual_kwh,
        "performance_ratio": simulated.performance_ratio,
        "monthly_in_plane_kwh_m2": simulated.monthly_in_plane_kwh_m2.round(2).tolist(),
        "losses": to_json_data(simulated.losses, tuple[LossStep, ...]),
    }
