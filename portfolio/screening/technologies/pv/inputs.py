"""Resolving a PV project: its arrays, its size and its losses."""

from dataclasses import dataclass, replace
from typing import Any

from engine.checks import InputError
from engine.pv_system import MODULES, Cable, PvArray, PvLosses, PvSystem
from portfolio.common import formatting
from portfolio.screening.assumptions import Ageing, analysis_years, resolve_ageing
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs, project_inputs
from portfolio.screening.provenance import NONE_ENTERED, Provenance
from portfolio.screening.site import Site, generator_site
from portfolio.screening.technologies.battery import resolve_battery
from portfolio.screening.technologies.pv import costs
from portfolio.screening.technologies.pv.roof import Roof, resolve_size_kw, resolve_sizing
from portfolio.screening.technologies.stated_yield import StatedYield, resolve_stated_yield
from records.shapes import parse

GROUP = "Solar system"
DEFAULT_TILT_DEG = 20.0

_DEFAULT_ARRAY = PvArray(size_kw=1, tilt_deg=0, azimuth_deg=0)
_DEFAULT_SYSTEM = PvSystem(arrays=(_DEFAULT_ARRAY,))
_LOSSES = ("tolerance", "mismatch", "soiling", "dc_cable", "ac_cable")


@dataclass(frozen=True, kw_only=True, eq=False)
class PvSpec:
    """Unless `simulated`, the stated yield is all that is known, and `system` only gives the size.

    With `has_own_size`, the project's other figures were entered for the size of `system`.
    `in_plane_kwh_m2_day` is irradiation that replaces the weather's.
    """

    system: PvSystem
    simulated: bool
    has_own_size: bool
    roof: Roof
    stated: StatedYield
    in_plane_kwh_m2_day: tuple[float, ...]
    performance_ratio: float | None
    quotes: costs.Quotes
    inverter: costs.InverterReplacement

    @property
    def has_outside_yield(self) -> bool:
        """Whether its yield is another study's, which the design of the array does not move."""
        return bool(self.stated or self.in_plane_kwh_m2_day)


def resolve_pv(case: Case, notes: Provenance) -> ProjectInputs[PvSpec]:
    """PV is simulated, unless it sells a yield stated by month, or a stated one has no weather."""
    project: Any = case.project
    building, solar, money = case.building, notes.about(GROUP), notes.about("Costs")
    site = generator_site(case, notes)
    roof = Roof(
        area_m2=building.roof_area_m2, floor_area_m2=building.floor_area_m2, floors=building.floors
    )
    stated = resolve_stated_yield(case, solar)
    no_weather = project.grid_only and site.location.known_weather is None
    simulated = not (stated.monthly_kwh or (stated and no_weather))
    # An uploaded yield says more than the irradiation on the modules does.
    in_plane = project.in_plane_kwh_m2_day if simulated and not stated.uploaded else None
    ratio = solar.resolve(project, "performance_ratio_fraction") if in_plane else None
    if simulated:
        system = _system(case, site, solar, with_ratio=ratio is not None)
    else:
        system = _stated_system(project, solar)
    sizing = resolve_sizing(case, site, roof, system, solar) if simulated else None
    quotes = costs.resolve_quotes(case, site.location.construction_start)
    price = costs.resolve_price(case, quotes, money, system)
    if not case.scenario.correct_subhourly and site.is_metered:
        solar.resolve(case.scenario, "correct_subhourly")
    return project_inputs(
        case,
        notes,
        site=site,
        spec=PvSpec(
            system=system,
            simulated=simulated,
            has_own_size=project.size_kw is not None,
            roof=roof,
            stated=stated,
            in_plane_kwh_m2_day=tuple(in_plane or ()),
            performance_ratio=ratio,
            quotes=quotes,
            inverter=costs.resolve_inverter(case, quotes, money),
        ),
        years=case.shared(analysis_years, notes),
        ageing=case.shared(_ageing, solar, _ageing_defaults(system, simulated)),
        price=price,
        upkeep=case.shared(costs.resolve_upkeep, money),
        battery=resolve_battery(project, site, notes) if project.battery else None,
        correct_subhourly=case.scenario.correct_subhourly,
        sizing=sizing,
    )


def _stated_system(project: Any, notes: Provenance) -> PvSystem:
    if project.more_arrays:
        raise InputError("A stated yield is for one array. Enter the whole plant as its size.")
    array = replace(
        _DEFAULT_ARRAY,
        size_kw=notes.resolve(project, "size_kw"),
        mounting="carport" if project.mounting == "carport" else "free",
        module_type=notes.resolve(project, "module_type") or _DEFAULT_ARRAY.module_type,
    )
    if project.mounting == array.mounting:
        notes.resolve(project, "mounting")
    ratio = notes.resolve(project, "dc_ac_ratio", _DEFAULT_SYSTEM.dc_ac_ratio)
    return PvSystem(arrays=(array,), dc_ac_ratio=ratio)


def _system(case: Case, site: Site, notes: Provenance, *, with_ratio: bool) -> PvSystem:
    project: Any = case.project
    tracking = notes.resolve(project, "tracking", _DEFAULT_ARRAY.tracking)
    fixed, angles = tracking == "fixed", notes.scratch() if tracking == "two_axis" else notes
    equator_deg = 180.0 if site.location.weather.latitude >= 0 else 0.0
    array = PvArray(
        size_kw=1,
        tracking=tracking,
        tilt_deg=angles.resolve(project, "tilt_deg", DEFAULT_TILT_DEG if fixed else 0.0),
        azimuth_deg=angles.resolve(project, "azimuth_deg", equator_deg, "Facing the equator."),
        mounting=notes.resolve(project, "mounting", "roof" if fixed else "free"),
        module_type=notes.resolve(project, "module_type", _DEFAULT_ARRAY.module_type),
        shading_loss_fraction=notes.resolve(project, "shading_loss_fraction", 0.0, NONE_ENTERED),
    )
    size_kw = resolve_size_kw(case, notes)
    more = parse(tuple[PvArray, ...], project.more_arrays) if project.more_arrays else ()
    for number, each in enumerate(more, start=2):
        facing = f"tilt {each.tilt_deg:g}°, direction {each.azimuth_deg:g}°"
        value = f"{formatting.figure(each.size_kw)} kW, {facing}"
        notes.add(f"array_{number}", f"Array {number}", value, "entered", columns=("more_arrays",))
    found = notes.scratch()
    system = PvSystem(
        arrays=(replace(array, size_kw=size_kw), *more),
        losses=_losses(project, found),
        inverter_efficiency_fraction=found.resolve(
            project, "inverter_efficiency_fraction", _DEFAULT_SYSTEM.inverter_efficiency_fraction
        ),
        dc_ac_ratio=found.resolve(project, "dc_ac_ratio", _DEFAULT_SYSTEM.dc_ac_ratio),
        albedo=found.resolve(project, "albedo_fraction", _DEFAULT_SYSTEM.albedo),
    )
    # A performance ratio stands for all losses, which then only shape the hours.
    notes.include(each for each in found.sources if each.origin == "entered" or not with_ratio)
    return system


def _losses(project: Any, notes: Provenance) -> PvLosses:
    if project.system_loss_fraction is not None:
        return PvLosses(total_fraction=notes.resolve(project, "system_loss_fraction"))
    losses: dict[str, Any] = {}
    for name in _LOSSES:
        if name.endswith("cable") and (data := getattr(project, name)):
            losses[name] = cable = parse(Cable, data)
            value = f"{cable.length_m:g} m of {cable.area_mm2:g} mm² {cable.conductor}"
            notes.add(name, f"{name[:2].upper()} cable", value, "entered")
        else:
            default = getattr(_DEFAULT_SYSTEM.losses, f"{name}_fraction")
            losses[f"{name}_fraction"] = notes.resolve(project, f"{name}_loss_fraction", default)
    return PvLosses(**losses)


def _ageing_defaults(system: PvSystem, simulated: bool) -> tuple[float, float]:
    """The modules' yearly degradation and first-year loss. A stated yield allows for the latter."""
    modules = [MODULES[array.module_type] for array in system.arrays]
    lost_kw = sum(
        module.first_year_loss_fraction * array.size_kw
        for module, array in zip(modules, system.arrays, strict=True)
    )
    return modules[0].yearly_degradation_fraction, lost_kw / system.size_kw if simulated else 0.0


def _ageing(case: Case, notes: Provenance, defaults: tuple[float, float]) -> Ageing:
    yearly, first_year = defaults
    return resolve_ageing(
        case,
        notes,
        solar=True,
        default_yearly_fraction=yearly,
        default_first_year_fraction=first_year,
    )
