"""Resolving a lighting project: its lamps, its sun and the parts open to it."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from engine.checks import Floats, InputError
from engine.lighting.lamps import Lamps, LampYear, lamp_year
from engine.lighting.parts import Controller, Shop
from engine.load import Load
from engine.pv import scale_to_totals, simulate_pv
from engine.pv_system import MODULES, PvArray, PvLosses, PvSystem
from engine.weather import Weather
from portfolio.common import formatting
from portfolio.common.geo import Position
from portfolio.models import Grade
from portfolio.models.needs import Needs
from portfolio.reference import lighting as built_in
from portfolio.screening.assumptions import analysis_years, layered, resolve_ageing
from portfolio.screening.case import Case
from portfolio.screening.costs import Upkeep
from portfolio.screening.inputs import ProjectInputs, project_inputs
from portfolio.screening.load import Consumption, project_meter
from portfolio.screening.location import Location, resolve_location
from portfolio.screening.prices import quoted_price
from portfolio.screening.provenance import NONE_ENTERED, Provenance, field_label
from portfolio.screening.site import NO_SUPPLY, Site, no_consumption
from portfolio.screening.technologies.lighting import columns, grid_supply
from portfolio.screening.technologies.lighting.grid_supply import AS_STUDY, GridSupply
from portfolio.screening.technologies.stated_yield import notable_gap
from records.shapes import parse

KIT_GROUP = "Array and battery"
DEFAULT_TARGET_FRACTION = 0.01
MAX_DEFAULT_TILT_DEG = 60
WINTER_TILT_DEG = 15


@dataclass(frozen=True, kw_only=True)
class KitChoice:
    """What is fixed of the kit. The rest is the cheapest that the worst-month rule allows."""

    module: str
    modules: int | None
    battery: str
    strings: int | None
    bank_cost: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class LightingSpec:
    """The kit is sized for `lamp_year`, even where a what-if changes the site's load.

    `yield_kwh_per_kw` is each hour's output of new modules, before shading and charging.
    """

    lamps: Lamps
    lamp_year: LampYear
    position: Position
    length_m: float | None
    whole_metres: bool
    yield_kwh_per_kw: Floats
    shading_loss_fraction: float
    charging_fraction: float
    winter_fraction: float
    autonomy_days: float
    shop: Shop
    choice: KitChoice
    lamps_cost: float
    replace_in_last_year: bool
    target_loss_fraction: float
    valuation: str
    grid: GridSupply


LightingInputs = ProjectInputs[LightingSpec]


def resolve_lighting(case: Case, notes: Provenance) -> LightingInputs:
    project: Any = case.project
    location = resolve_location(case, notes)
    position = case.position or (location.weather.latitude, location.weather.longitude)
    lamps = columns.lamps_of(project)
    year = lamp_year(lamps, location.typical_calendar, *position)
    _note_lamps(project, year, notes.about("Lamps"))
    use = _consumption(location, year)
    grid = grid_supply.resolve_grid_supply(case, location, lamps, use, notes)
    utility = grid.host.supply.tariff.utility if grid.host else NO_SUPPLY.tariff.utility
    supply = replace(NO_SUPPLY, tariff=replace(NO_SUPPLY.tariff, utility=utility))
    kit, costs = notes.about(KIT_GROUP), notes.about("Costs")
    price = quoted_price(project, location.construction_start)
    spec = LightingSpec(
        lamps=lamps,
        lamp_year=year,
        position=position,
        length_m=project.lighting_length_m,
        whole_metres=project.lighting_whole_metres
        and kit.resolve(project, "lighting_whole_metres"),
        yield_kwh_per_kw=_yield_kwh_per_kw(project, location, kit),
        shading_loss_fraction=kit.resolve(project, "shading_loss_fraction", 0.0, NONE_ENTERED),
        charging_fraction=kit.resolve(project, "lighting_charging_fraction", 0.9, AS_STUDY),
        winter_fraction=kit.resolve(project, "lighting_winter_fraction", 0.9, AS_STUDY),
        autonomy_days=kit.resolve(project, "lighting_autonomy_days", 3.0, AS_STUDY),
        shop=_shop(project, lamps, kit),
        choice=KitChoice(
            module=project.lighting_module,
            modules=project.lighting_module_count,
            battery=project.lighting_battery,
            strings=project.lighting_battery_strings,
            bank_cost=costs.resolve(project, "lighting_bank_cost"),
        ),
        # A quoted price includes the lamps.
        lamps_cost=(costs.scratch() if price else costs).resolve(project, "lighting_lamps_cost")
        or 0.0,
        replace_in_last_year=bool(layered(case, costs, "replace_in_last_year")),
        target_loss_fraction=notes.about("Lamps").resolve(
            project, "lighting_target_loss_fraction", DEFAULT_TARGET_FRACTION, NONE_ENTERED
        ),
        valuation=notes.about(grid_supply.GROUP).resolve(
            project, "lighting_valuation", columns.Valuation.SERVED.value
        ),
        grid=grid,
    )
    degradation = MODULES["mono_si"].yearly_degradation_fraction
    return project_inputs(
        case,
        notes,
        site=Site(location=location, consumption=use, supply=supply),
        spec=spec,
        years=analysis_years(case, notes),
        ageing=resolve_ageing(case, kit, solar=True, default_yearly_fraction=degradation),
        price=price,
        upkeep=Upkeep(
            maintenance_fraction=layered(case, costs, "maintenance_fraction", 0.01, AS_STUDY),
            insurance_fraction=layered(case, costs, "insurance_fraction", 0.0, NONE_ENTERED),
        ),
    )


def with_hours(inputs: LightingInputs, hours: float) -> LightingInputs:
    """The same project with lamps that burn for this many hours a night."""
    spec, location = inputs.spec, inputs.site.location
    lamps = replace(spec.lamps, hours=hours)
    year = lamp_year(lamps, location.typical_calendar, *spec.position)
    use, grid = _consumption(location, year), spec.grid
    if grid.host:
        price, standing_charges = grid.host.prices(use.load)
        grid = replace(grid, price_per_kwh=price, standing_charges_per_year=standing_charges)
    spec = replace(spec, lamps=lamps, lamp_year=year, grid=grid)
    return replace(inputs, spec=spec, site=replace(inputs.site, consumption=use))


def _consumption(location: Location, year: LampYear) -> Consumption:
    load = Load(calendar=location.typical_calendar, kwh=year.kwh)
    return replace(no_consumption(location), load=load, grade=Grade.SCHEDULE)


def _note_lamps(project: Any, year: LampYear, notes: Provenance) -> None:
    for name in ("lamp_count", "lamp_w", "length_m", "w_per_m", "on_hour", "hours"):
        notes.resolve(project, f"lighting_{name}")
    if project.lighting_hours is None:
        value = f"Until sunrise, {formatting.number(year.lit_hours.sum())} h a year"
        notes.add("lighting_hours", "Hours a night", value, "assumed", "From the site's sun.")
    for name in ("dimmed_fraction", "dim_from_hour", "dim_until_hour"):
        notes.resolve(project, f"lighting_{name}")


@lru_cache(maxsize=64)
def _simulate_kw(array: PvArray, weather: Weather) -> Floats:
    """The output of an array with no inverter, as near as a PV system comes to that."""
    system = PvSystem(
        arrays=(array,),
        losses=PvLosses(ac_cable_fraction=0),
        inverter_efficiency_fraction=0.995,
        dc_ac_ratio=1,
    )
    return np.maximum(simulate_pv(system, weather).ac_kw, 0)


def _yield_kwh_per_kw(project: Any, location: Location, notes: Provenance) -> Floats:
    latitude = location.weather.latitude
    default_tilt = float(min(round(abs(latitude)) + WINTER_TILT_DEG, MAX_DEFAULT_TILT_DEG))
    array = PvArray(
        size_kw=1,
        tilt_deg=notes.resolve(project, "tilt_deg", default_tilt, "Steep, for the winter sun."),
        azimuth_deg=notes.resolve(
            project, "azimuth_deg", 180.0 if latitude >= 0 else 0.0, "Facing the equator."
        ),
        mounting=notes.resolve(project, "mounting", "free"),
    )
    hourly_kw = _simulate_kw(array, location.weather)
    if stated := project.lighting_monthly_kwh_per_kw:
        value = f"{formatting.number(sum(stated))} kWh/kW a year"
        how = "The simulation is scaled to each month."
        notes.add("lighting_monthly_kwh_per_kw", "Monthly yields", value, "entered", how)
        if gap := notable_gap(sum(stated), hourly_kw.sum()):
            notes.warn(
                f"The monthly yields are {gap} Sunrank's own. Check that they are for this place, "
                "tilt and direction."
            )
        hourly_kw = scale_to_totals(hourly_kw, stated)
    calendar = location.typical_calendar
    return calendar.place(hourly_kw, utc_offset_hours=location.weather_offset_hours)


def _shop(project: Any, lamps: Lamps, notes: Provenance) -> Shop:
    """The worth of later purchases is left to the design, as a what-if may change the rates."""
    currency = notes.currency
    if currency != built_in.CURRENCY and not (
        project.lighting_modules and project.lighting_batteries
    ):
        raise InputError(
            f"The built-in modules and batteries are priced in {built_in.CURRENCY}. Enter at least "
            f"one of each in the project's catalogue, priced in {currency}."
        )
    for name in ("lighting_modules", "lighting_batteries", "lighting_controllers"):
        if parts := getattr(project, name):
            listed = ", ".join(part["name"] for part in parts)
            notes.add(name, f"{field_label(project, name)} to choose from", listed, "entered")
    margin = "A usual margin for very bright sun. Check it against your wiring rules."
    return Shop(
        modules=columns.catalogue_modules(project),
        batteries=columns.catalogue_batteries(project),
        controllers=parse(tuple[Controller, ...], project.lighting_controllers or []),
        voltage_v=notes.resolve(project, "lighting_voltage_v", 12.0, AS_STUDY),
        load_w=lamps.power_w,
        safety_factor=notes.resolve(project, "lighting_safety_factor", 1.25, margin),
        markup_fraction=notes.about("Costs").resolve(
            project, "lighting_markup_fraction", 0.15, AS_STUDY
        ),
    )


def lighting_needs(case: Case, inputs: ProjectInputs[LightingSpec]) -> Needs:
    """Lighting projects that one meter would otherwise supply are alternatives."""
    unused = Provenance(inputs.currency)
    meter_id = project_meter(case, inputs.site.location, unused).pk if case.meters else None
    return Needs(exclusive=f"meter {meter_id}: lighting")
