"""A lighting project's sun, the parts open to it, and the kit that it has."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from engine.checks import Floats, InputError
from engine.lighting.parts import BatteryUnit, Controller, Kit, Module, Shop
from engine.lighting.reliability import OffGrid
from engine.lighting.worst_month import WorstMonth
from engine.pv import scale_to_totals, simulate_pv
from engine.pv_system import MODULES, PvArray, PvLosses, PvSystem
from engine.weather import Weather
from portfolio.common import formatting
from portfolio.reference import lighting as built_in
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.provenance import Notes
from portfolio.screening.technologies.lighting.site import LightingSite
from records.shapes import parse

AS_STUDY = f"As in {built_in.STUDY}."
MAX_DEFAULT_TILT_DEG = 60
WINTER_TILT_DEG = 15
STATED_YIELD_GAP_FRACTION = 0.25


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    """`yield_kwh_per_kw` is each hour's output of new modules before shading and charging."""

    yield_kwh_per_kw: Floats
    off_grid: OffGrid
    shop: Shop
    rule: WorstMonth
    kit: Kit


def lay_out(case: Case, site: LightingSite, notes: Notes) -> Layout:
    project, notes = case.project, notes.about("Array and battery")
    per_kw = _yield_kwh_per_kw(case, site, notes)
    shading = notes.take(project, "shading_loss_fraction", 0.0, "None is entered.")
    charging = notes.take(project, "lighting_charging_fraction", 0.9, AS_STUDY)
    module = MODULES[PvArray(size_kw=1, tilt_deg=0, azimuth_deg=0).module_type]
    ageing = assumptions.ageing(
        case, notes, usual_yearly_fraction=module.yearly_degradation_fraction
    )
    off_grid = OffGrid(
        lamps=site.lamps,
        kwh_per_kw=per_kw * (1 - shading) * charging,
        voltage_v=notes.take(project, "lighting_voltage_v", 12.0, AS_STUDY),
        winter_fraction=notes.take(project, "lighting_winter_fraction", 0.9, AS_STUDY),
        output_by_year=tuple(ageing.tolist()),
    )
    shop = _shop(case, off_grid, notes)
    rule = WorstMonth(
        site=off_grid,
        autonomy_days=notes.take(project, "lighting_autonomy_days", 3.0, AS_STUDY),
        segments_of_m=project.lighting_length_m if project.lighting_whole_metres else None,
    )
    chosen = replace(
        shop,
        modules=tuple(m for m in shop.modules if project.lighting_module in ("", m.name)),
        batteries=tuple(b for b in shop.batteries if project.lighting_battery in ("", b.name)),
    )
    kit = rule.kit(
        chosen, modules=project.lighting_module_count, strings=project.lighting_battery_strings
    )
    _note_kit(case, kit, site.place.construction_start.year, notes)
    return Layout(yield_kwh_per_kw=per_kw, off_grid=off_grid, shop=shop, rule=rule, kit=kit)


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


def _yield_kwh_per_kw(case: Case, site: LightingSite, notes: Notes) -> Floats:
    project, place = case.project, site.place
    latitude = place.weather.latitude
    usual_tilt = float(min(round(abs(latitude)) + WINTER_TILT_DEG, MAX_DEFAULT_TILT_DEG))
    array = PvArray(
        size_kw=1,
        tilt_deg=notes.take(project, "tilt_deg", usual_tilt, "Steep, for the winter sun."),
        azimuth_deg=notes.take(
            project, "azimuth_deg", 180.0 if latitude >= 0 else 0.0, "Facing the equator."
        ),
        mounting=notes.take(project, "mounting", "free"),
    )
    hourly_kw = _simulate_kw(array, place.weather)
    if stated := project.lighting_monthly_kwh_per_kw:
        value, how = f"{sum(stated):,.0f} kWh/kW a year", "The simulation is scaled to each month."
        notes.add("lighting_monthly_kwh_per_kw", "Monthly yields", value, "entered", how)
        if abs(gap := sum(stated) / hourly_kw.sum() - 1) > STATED_YIELD_GAP_FRACTION:
            notes.warn(
                f"The monthly yields are {abs(gap):.0%} {'above' if gap > 0 else 'below'} "
                "Sunrank's own. Check that they are for this place, tilt and direction."
            )
        hourly_kw = scale_to_totals(hourly_kw, stated)
    if project.yield_digest:
        notes.warn("A yield file is not used for lighting. Enter its twelve monthly yields.")
    return site.use.load.calendar.place(hourly_kw, utc_offset_hours=place.weather_offset_hours)


def _shop(case: Case, off_grid: OffGrid, notes: Notes) -> Shop:
    project, currency = case.project, notes.currency
    if currency != built_in.CURRENCY and not (
        project.lighting_modules and project.lighting_batteries
    ):
        raise InputError(
            f"The built-in modules and batteries are priced in {built_in.CURRENCY}. Enter at least "
            f"one of each in the project's catalogue, priced in {currency}."
        )
    economics, years = (
        assumptions.economics(case, Notes(currency=currency)),
        len(off_grid.output_by_year),
    )
    discounts = (1 + economics.discount_rate_fraction) ** -np.arange(years + 1.0)
    worth = economics.index("inflation", years) * discounts
    late = not case.layer("replace_in_last_year").replace_in_last_year
    margin = "A usual margin for very bright sun. Check it against your wiring rules."
    return Shop(
        modules=project.catalogue_modules(),
        batteries=project.catalogue_batteries(),
        controllers=parse(tuple[Controller, ...], project.lighting_controllers or []),
        voltage_v=off_grid.voltage_v,
        load_w=project.lamps().power_w,
        safety_factor=notes.take(project, "lighting_safety_factor", 1.25, margin),
        markup_fraction=notes.about("Costs").take(
            project, "lighting_markup_fraction", 0.15, AS_STUDY
        ),
        worth_by_year=tuple(worth[1 + late : years].tolist()),
    )


def price_source(part: Module | BatteryUnit, currency: str) -> built_in.PriceSource | None:
    """Where a built-in price comes from; None for one that the user entered."""
    return built_in.PRICE_SOURCES.get(part) if currency == built_in.CURRENCY else None


def _note_kit(case: Case, kit: Kit, year: int, notes: Notes) -> None:
    project = case.project
    parts: tuple[tuple[str, Any], ...] = (("module", kit.module), ("battery", kit.battery))
    for key, part in parts:
        notes.take(project, f"lighting_{key}", part.name, "The cheapest in the catalogue.")
        label, price = f"Price of a {key}", formatting.money(part.price, notes.currency, 2)
        if known := price_source(part, notes.currency):
            why = f"Price: {known.standing}. {known.source}"
            notes.about("Costs").add(f"{key}_price", label, price, "assumed", why)
            if known.standing == "stand-in":
                notes.warn(f'The price of "{part.name}" is a stand-in. Enter a quoted one.')
            if year > built_in.PRICE_YEAR:
                notes.warn(
                    f"The built-in prices are those of {built_in.PRICE_YEAR}. Enter your "
                    "suppliers' in the project's catalogue."
                )
        else:
            notes.about("Costs").add(f"{key}_price", label, price, "entered")
    notes.take(project, "lighting_module_count", kit.modules, "Enough for the poorest month.")
    notes.take(project, "lighting_battery_strings", kit.strings, "Enough for the autonomy.")
