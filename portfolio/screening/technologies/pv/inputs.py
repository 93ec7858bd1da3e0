"""Resolving a PV project: its arrays, its size and its losses."""

from dataclasses import dataclass, replace
from typing import Any

from engine.checks import InputError
from engine.pv_system import MODULES, PvArray, PvSystem
from portfolio.common import formatting
from portfolio.screening.assumptions import Ageing, analysis_years, resolve_ageing
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs, project_inputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site, generator_site
from portfolio.screening.technologies.battery import resolve_battery
from portfolio.screening.technologies.pv import costs
from portfolio.screening.technologies.pv.layout import resolve_array
from portfolio.screening.technologies.pv.losses import LossDefaults
from portfolio.screening.technologies.pv.roof import Roof, resolve_size_kw, resolve_sizing
from portfolio.screening.technologies.stated_yield import StatedYield, resolve_stated_yield
from records.shapes import parse

GROUP = "Solar system"

_DEFAULT_ARRAY = PvArray(size_kw=1, tilt_deg=0, azimuth_deg=0)
_DEFAULT_SYSTEM = PvSystem(arrays=(_DEFAULT_ARRAY,))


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
    # Another study's yield or performance ratio already holds its losses.
    own_losses = not stated and ratio is None
    if minimal := case.scenario.minimal_pv_losses and own_losses:
        solar.resolve(case.scenario, "minimal_pv_losses")
    defaults = LossDefaults(case=case, typical=own_losses and not minimal)
    if simulated:
        system = _system(defaults, site, solar, with_ratio=ratio is not None)
    else:
        system = _stated_system(project, solar)
    sizing = resolve_sizing(case, site, roof, system, solar) if simulated else None
    quotes = costs.resolve_quotes(case, site.location.construction_start)
    price = costs.resolve_price(case, quotes, money, system)
    if not case.scenario.correct_subhourly and site.is_metered:
        solar.resolve(case.scenario, "correct_subhourly")
    settles = simulated and not (defaults.typical and system.losses.total_fraction is not None)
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
        ageing=case.shared(_ageing, solar, _ageing_defaults(system, settles)),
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


def _system(defaults: LossDefaults, site: Site, notes: Provenance, *, with_ratio: bool) -> PvSystem:
    case, weather = defaults.case, site.location.weather
    project: Any = case.project
    array = resolve_array(project, weather.latitude, notes, rows=defaults.typical)
    array = replace(array, shading_loss_fraction=defaults.shading_fraction(notes))
    size_kw = resolve_size_kw(case, notes)
    more = parse(tuple[PvArray, ...], project.more_arrays) if project.more_arrays else ()
    if project.shading_loss_fraction is None:
        assumed = array.shading_loss_fraction
        more = tuple(
            replace(a, shading_loss_fraction=a.shading_loss_fraction or assumed) for a in more
        )
    for number, each in enumerate(more, start=2):
        facing = f"tilt {each.tilt_deg:g}°, direction {each.azimuth_deg:g}°"
        value = f"{formatting.figure(each.size_kw)} kW, {facing}"
        notes.add(f"array_{number}", f"Array {number}", value, "entered", columns=("more_arrays",))
    found = notes.scratch()
    system = PvSystem(
        arrays=(replace(array, size_kw=size_kw), *more),
        losses=defaults.losses(weather, array.module_type, found),
        inverter_efficiency_fraction=found.resolve(
            project, "inverter_efficiency_fraction", _DEFAULT_SYSTEM.inverter_efficiency_fraction
        ),
        dc_ac_ratio=found.resolve(project, "dc_ac_ratio", _DEFAULT_SYSTEM.dc_ac_ratio),
        albedo=found.resolve(project, "albedo_fraction", _DEFAULT_SYSTEM.albedo),
        roof_heat_loss_w_m2_k=defaults.roof_heat_loss_w_m2_k,
    )
    # A performance ratio stands for all losses, which then only shape the hours.
    notes.include(each for each in found.sources if each.origin == "entered" or not with_ratio)
    return system


def _ageing_defaults(system: PvSystem, settles: bool) -> tuple[float, float]:
    """The modules' yearly degradation and, if their output still `settles`, their first-year loss.

    A stated yield or a total system loss already allows for the latter.
    """
    modules = [MODULES[array.module_type] for array in system.arrays]
    lost_kw = sum(
        module.first_year_loss_fraction * array.size_kw
        for module, array in zip(modules, system.arrays, strict=True)
    )
    return modules[0].yearly_degradation_fraction, lost_kw / system.size_kw if settles else 0.0


def _ageing(case: Case, notes: Provenance, defaults: tuple[float, float]) -> Ageing:
    yearly, first_year = defaults
    return resolve_ageing(
        case,
        notes,
        solar=True,
        default_yearly_fraction=yearly,
        default_first_year_fraction=first_year,
    )
