"""Plants from a stated or estimated yield. Only solar ones take the scenario's PV prices."""

from dataclasses import replace
from functools import partial
from typing import Any

from engine.checks import InputError
from engine.finance import Costs
from engine.pv_system import MODULES, PvArray, PvSystem
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.generator import design_generator
from portfolio.screening.plant_output import plant_step_kwh
from portfolio.screening.prices import own_price
from portfolio.screening.provenance import Notes
from portfolio.screening.pv import design_pv
from portfolio.screening.pv_costs import pv_costs
from portfolio.screening.site import Design, Site

_UPKEEP = (
    *("maintenance_fraction", "running_cost_per_kw_year", "running_cost_per_year"),
    "running_costs",
)


def design_plant(case: Case, site: Site, notes: Notes) -> Design:
    about = notes.about("Plant")
    if (size_kw := about.take(case.project, "size_kw")) is None:
        raise InputError("The plant has no size. Enter its rated power.")
    return design_generator(
        case,
        site,
        notes,
        step_kwh=plant_step_kwh(case, site, size_kw, about),
        factors=assumptions.ageing(case, about, usual_yearly_fraction=0.0),
        size_kw=size_kw,
        size_ac_kw=size_kw,
        costs=partial(_costs, case, size_kw),
    )


def design_solar(case: Case, site: Site, notes: Notes) -> Design:
    """Simulate PV, unless it sells a yield stated by month, or a stated one and has no weather."""
    project, about = case.project, notes.about("Solar system")
    stated = project.grid_only and (project.stated_annual_kwh or project.yield_digest)
    if not (project.stated_monthly_kwh or (stated and site.place.known_weather is None)):
        return design_pv(case, site, notes)
    if project.more_arrays:
        raise InputError("A stated yield is for one array. Enter the whole plant as its size.")
    array = PvArray(
        size_kw=about.take(project, "size_kw"), tilt_deg=0, azimuth_deg=0, mounting="free"
    )
    system = PvSystem(arrays=(array,))
    system = replace(system, dc_ac_ratio=about.take(project, "dc_ac_ratio", system.dc_ac_ratio))
    module_type: Any = project.module_type or array.module_type
    ageing = MODULES[module_type].yearly_degradation_fraction
    return design_generator(
        case,
        site,
        notes,
        step_kwh=plant_step_kwh(case, site, system.size_kw, about),
        factors=assumptions.ageing(case, about, usual_yearly_fraction=ageing),
        size_kw=system.size_kw,
        size_ac_kw=system.inverter_kw,
        costs=partial(pv_costs, case, system, site.place.construction_start),
    )


def _costs(case: Case, size_kw: float, notes: Notes) -> Costs:
    project = case.project
    if (capital_cost := own_price(case, size_kw, notes)) is None:
        raise InputError("The plant has no price. Enter it in all, per kW or item by item.")
    if all(getattr(project, name) is None for name in _UPKEEP):
        notes.warn("No running cost is entered or counted, so the energy looks cheaper than it is.")
    return Costs(
        capital_cost=capital_cost,
        insurance_fraction=notes.take(project, "insurance_fraction") or 0.0,
        maintenance_fraction=notes.take(project, "maintenance_fraction") or 0.0,
        running_per_kw_year=notes.take(project, "running_cost_per_kw_year") or 0.0,
    )
