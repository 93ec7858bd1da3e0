"""A PV design with a battery added: its dispatch, its bills and its costs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.billing import LifetimeBills, depends_on_demand
from engine.checks import InputError
from engine.dispatch import BatteryLife, MeteredSite, Strategy, run_battery
from engine.finance import Costs, Replacement, Stream
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.models.battery import DEFAULT_STORAGE, STRATEGY_NAMES, Battery
from portfolio.reference.benchmarks import benchmarks
from portfolio.screening.bills import operate
from portfolio.screening.inputs import BatteryInputs, ProjectInputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site
from portfolio.screening.technology import Design
from records.shapes import parse

_REOPT = "NREL REopt defaults (February 2026)."
_OWN = "Sunrank's own round figure. Enter the one in the warranty."
_STORAGE_NOTES = {
    "round_trip_efficiency_fraction": ("Round-trip efficiency", _REOPT),
    "depth_of_discharge_fraction": ("Depth of discharge", _REOPT),
    "fade_fraction_per_year": ("Capacity lost each year", _OWN),
    "life_years": ("Battery's life", _OWN),
}


@dataclass(frozen=True, kw_only=True)
class BatterySummary:
    """Energy and savings are those of year 1, against the same project without the battery.

    `savings` holds what each strategy would save, and `peak_saving` is the part of `saving` that
    is due to lower peaks.
    """

    power_kw: float
    capacity_kwh: float
    cost: float
    strategy: Strategy
    saving: float
    peak_saving: float
    savings: dict[str, float]
    discharged_kwh: float
    full_cycles: float
    npv_without: float
    npv_added: float
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class BatteryDesign:
    """`design` is the whole project's, array and battery together."""

    battery: Battery
    life: BatteryLife
    design: Design
    bills_without: LifetimeBills
    warnings: tuple[str, ...]

    def summary(self, *, npv: float, npv_without: float) -> BatterySummary:
        life, costs, storage = self.life, self.design.costs, self.battery.storage()
        discharged_kwh = float(life.first_year.discharge_kwh.sum())
        return BatterySummary(
            power_kw=storage.power_kw,
            capacity_kwh=storage.capacity_kwh,
            cost=costs.capital_cost * costs.storage_cost_fraction,
            strategy=life.strategy,
            saving=life.savings[life.strategy],
            peak_saving=life.peak_saving,
            savings={str(name): saving for name, saving in life.savings.items()},
            discharged_kwh=discharged_kwh,
            full_cycles=discharged_kwh / storage.one_way_efficiency_fraction / storage.usable_kwh(),
            npv_without=npv_without,
            npv_added=npv - npv_without,
            warnings=self.warnings,
        )


def add_battery(
    inputs: ProjectInputs[Any], resolved: BatteryInputs, plain: Design, notes: Provenance
) -> BatteryDesign:
    site, battery, found = inputs.site, resolved.battery, notes.about("Battery").scratch()
    found.warn(*resolved.warnings)
    costs, upkeep = _costs(resolved, plain.costs, found)
    factors = plain.bills.generation_kwh / plain.generation_kwh.sum()
    life = run_battery(
        _metered(site, plain, float(factors[0])),
        battery.storage(),
        factors,
        strategy=battery.strategy,
        charge_from_grid=battery.charge_from_grid,
    )
    _note_dispatch(battery, site, life, found)
    notes.include(found.sources, (*found.warnings, *life.bills.warnings))

    operation = operate(inputs, notes.scratch(), life.bills, plain.generation_kwh)
    running = Stream(
        key="battery_upkeep",
        label="Battery upkeep",
        values=np.full(operation.years, -upkeep),
        escalation="inflation",
        category="running",
    )
    lost_fraction = life.lost_kwh / np.where(factors > 0, operation.generation_kwh, np.inf)
    operation = replace(
        operation,
        streams=(*operation.streams, running),
        avoided_co2_t=operation.avoided_co2_t * (1 - lost_fraction),
    )
    design = replace(plain, operation=operation, costs=costs, bills=life.bills, bills_on=None)
    return BatteryDesign(
        battery=battery,
        life=life,
        design=design,
        bills_without=plain.bills,
        warnings=tuple(found.warnings),
    )


def _metered(site: Site, plain: Design, first_factor: float) -> MeteredSite:
    """The sub-hourly share is read from the plain bills, so that the two cannot differ in it."""
    load, supply = site.consumption.load, site.supply
    made_kwh = plain.generation_kwh * first_factor
    hidden_kwh = plain.bills.exported_kwh[0] - np.maximum(made_kwh - load.kwh, 0).sum()
    kept_kwh = np.clip(made_kwh, 0, load.kwh).sum()
    return MeteredSite(
        tariff=supply.tariff,
        tariff_after=supply.tariff_after,
        account=supply.account,
        export_rule=supply.export_rule,
        calendar=load.calendar,
        load_kwh=load.kwh,
        generation_kwh=plain.generation_kwh,
        size_kw=plain.size_kw or 0.0,
        credit_demand=supply.credit_demand,
        subhourly_export_fraction=float(np.clip(hidden_kwh / kept_kwh, 0, 1)) if kept_kwh else 0.0,
    )


def _entered_or(
    battery: Battery, notes: Provenance, name: str, label: str, unit: str, default: float, why: str
) -> Any:
    entered = getattr(battery, name)
    value = default if entered is None else entered
    shown = formatting.quantity(value, unit, notes.currency)
    if entered is None:
        notes.add(f"battery_{name}", label, shown, "assumed", why)
    else:
        notes.add(f"battery_{name}", label, shown, "entered")
    return value


def resolve_battery(project: Project, site: Site, notes: Provenance) -> BatteryInputs:
    if site.consumption.stated_share is not None:
        raise InputError(
            "A battery is run hour by hour, but the meter states its self-consumption as one "
            "share. Clear that share, or remove the battery."
        )
    battery, notes = parse(Battery, project.battery), notes.about("Battery")
    power, capacity = map(formatting.figure, (battery.power_kw, battery.capacity_kwh))
    notes.add("battery", "Battery", f"{power} kW, {capacity} kWh", "entered")
    for name, (label, why) in _STORAGE_NOTES.items():
        unit = "years" if name == "life_years" else "%"
        _entered_or(battery, notes, name, label, unit, DEFAULT_STORAGE[name], why)
    figures, currency = benchmarks().figures, notes.currency
    per_kw, per_kwh, fixed = (
        figures[f"battery_cost_{term}"].value for term in ("per_kw", "per_kwh", "fixed")
    )
    by_size = per_kw * battery.power_kw + per_kwh * battery.capacity_kwh
    if battery.cost is None and currency != benchmarks().currency:
        raise InputError(
            f"The battery has no price, and Sunrank has none in {currency}. Enter its price."
        )
    warnings = []
    if battery.cost is None and fixed > by_size:
        warnings.append(
            f"The battery's assumed price is mostly a fixed {formatting.money(fixed, currency)}, "
            "which is meant for large commercial systems. Enter a quoted price."
        )
    terms = (formatting.money(amount, currency) for amount in (per_kw, per_kwh, fixed))
    why = "{} a kW, {} a kWh and a fixed {}. ".format(*terms) + _REOPT
    cost = _entered_or(battery, notes, "cost", "Battery's price", "¤", by_size + fixed, why)
    again = (cost, "The same price again.")
    if battery.cost is None:
        again = (by_size, "The price again, without its fixed part.")
    replacement = _entered_or(battery, notes, "replacement_cost", "New battery", "¤", *again)
    published = figures["battery_maintenance_fraction"]
    share = _entered_or(
        battery,
        notes,
        "maintenance_fraction",
        "Battery upkeep",
        "%",
        published.value,
        published.source,
    )
    return BatteryInputs(
        battery=battery,
        cost=cost,
        replacement_cost=replacement,
        maintenance_fraction=share,
        warnings=tuple(warnings),
    )


def _costs(resolved: BatteryInputs, plain: Costs, notes: Provenance) -> tuple[Costs, float]:
    """Return the project's costs, and the yearly upkeep that its maintenance share leaves out."""
    cost, share = resolved.cost, resolved.maintenance_fraction
    if share < plain.maintenance_fraction:
        notes.warn(
            f"The project's maintenance of {formatting.percent(plain.maintenance_fraction, 1)} a "
            "year is counted on the battery too, in place of its lower upkeep."
        )
    total = plain.capital_cost + cost
    new_battery = Replacement(
        label="New battery",
        cost=resolved.replacement_cost,
        life_years=resolved.battery.storage().life_years,
    )
    costs = replace(
        plain,
        capital_cost=total,
        storage_cost_fraction=cost / total if total else 0.0,
        replacements=(*plain.replacements, new_battery),
    )
    return costs, max(share - plain.maintenance_fraction, 0.0) * cost


def _note_dispatch(battery: Battery, site: Site, life: BatteryLife, notes: Provenance) -> None:
    supply, measured = site.supply, site.consumption.is_measured
    source = "the sun and the grid" if battery.charge_from_grid else "the sun alone"
    how = "" if life.strategy == "self_consumption" else f"It may charge from {source}."
    if battery.strategy == "best":
        how = f"It gives the lowest bills in year 1. {how}".strip()
    origin: Any = "assumed" if battery.strategy == "best" else "entered"
    notes.add("battery_strategy", "Battery run for", STRATEGY_NAMES[life.strategy], origin, how)

    saving = life.savings[life.strategy]
    total, peaks, simple = (
        formatting.money(amount, notes.currency)
        for amount in (saving, life.peak_saving, life.savings["self_consumption"])
    )
    if life.strategy != "self_consumption":
        notes.warn(
            f"The battery's saving of {total} in year 1 assumes that use and sunshine are known "
            f"in advance, so a real controller earns less. With no forecast at all, run for "
            f"self-consumption, it would save {simple}."
        )
    if not depends_on_demand(supply.tariff_after or supply.tariff):
        if battery.strategy == "peak_shaving":
            notes.warn("The tariff does not charge for demand, so shaving peaks earns nothing.")
    elif not supply.credit_demand:
        notes.warn(
            "The battery earns nothing for lower peaks, by the scenario's choice. To count them, "
            "have the scenario credit demand."
        )
    elif not measured and round(life.peak_saving) > 0:
        notes.warn(
            f"Lower peaks bring {peaks} of the battery's {total} in year 1, but they are the peaks "
            "of an assumed load shape. The real figure could be anything from nothing to more "
            "than this. Upload interval readings before relying on it."
        )
    if round(saving) < 0:
        notes.warn("Run in this way, the battery raises the bills, through the energy it loses.")
