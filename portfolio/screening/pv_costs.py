"""What a PV system costs to build and to keep."""

import math
from datetime import date

import numpy as np

from engine.checks import InputError
from engine.finance import Costs, Replacement
from engine.pv_system import PvSystem
from portfolio.common import formatting
from portfolio.models import Assumptions, Scenario
from portfolio.models.assumptions import PricePoint
from portfolio.models.houses import PriceChange
from portfolio.models.projects import CostItem
from portfolio.reference import benchmarks
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.prices import own_price
from portfolio.screening.provenance import Notes
from records.shapes import parse


def pv_costs(case: Case, system: PvSystem, start: date, notes: Notes) -> Costs:
    """`start` is the day on which construction starts."""
    size_kw = system.size_kw
    capital_cost = _capital_cost(case, system, start, notes)
    # The benchmarks are in dollars. In another currency only their ratios to the price hold.
    rate, rate_note = 1.0, ""
    if notes.currency != benchmarks.benchmarks().currency:
        rate = capital_cost / size_kw / benchmarks.pv_cost_per_kw(size_kw).value
        rate_note = "The same share of the price as in: "

    upkeep = case.layer("maintenance_fraction", "running_cost_per_kw_year")
    maintenance = notes.take(upkeep, "maintenance_fraction")
    usual = benchmarks.pv_running_per_kw_year(size_kw)
    default = usual.value * rate if maintenance is None else None
    running = notes.take(upkeep, "running_cost_per_kw_year", default, rate_note + usual.source)

    inverter = benchmarks.inverter_replacement_cost(size_kw)
    per_kw = _priced_by(case, "inverter_cost_per_kw")
    if case.project.inverter_cost is not None and not case.scenario.reprice_projects:
        inverter_cost = notes.take(case.project, "inverter_cost")
    elif per_kw:
        inverter_cost = notes.take(per_kw, "inverter_cost_per_kw") * size_kw
        inverter_cost *= 1 + (notes.take(case.project, "inverter_vat_fraction") or 0)
    else:
        inverter_cost = inverter.value * rate
        value = formatting.money(inverter_cost, notes.currency)
        notes.add("inverter_cost", "New inverter", value, "assumed", rate_note + inverter.source)
        if case.project.inverter_vat_fraction:
            notes.warn("No VAT is added to a new inverter's assumed price. Enter its price per kW.")
    life = assumptions.take_or_benchmark(case, notes, "inverter_life_years", "inverter_life_years")
    return Costs(
        capital_cost=capital_cost,
        insurance_fraction=assumptions.take(
            case, notes, "insurance_fraction", 0.0, "None is entered."
        ),
        maintenance_fraction=maintenance or 0.0,
        running_per_kw_year=running or 0.0,
        replacements=(
            Replacement(
                label="New inverter",
                cost=inverter_cost,
                life_years=int(life),
                paid_in_last_year=bool(assumptions.take(case, notes, "replace_in_last_year")),
            ),
        ),
    )


def scenario_cost_per_kw(scenario: Scenario, size_kw: float) -> float | None:
    """The price from the scenario's table of prices by size, if it has one."""
    if not scenario.cost_by_size:
        return None
    points = sorted(parse(tuple[PricePoint, ...], scenario.cost_by_size), key=lambda p: p.size_kw)
    sizes, prices = [math.log(p.size_kw) for p in points], [p.cost_per_kw for p in points]
    return float(np.interp(math.log(size_kw), sizes, prices))


def _priced_by(case: Case, name: str) -> Assumptions | None:
    layers = case.layers[1:] if case.scenario.reprice_projects else case.layers
    return next((layer for layer in layers if getattr(layer, name) is not None), None)


def _items(case: Case) -> tuple[CostItem, ...]:
    """The project's items, unless a scenario or a trial lays another price over them."""
    project = case.project
    other_price = project.capital_cost is not None or project.cost_per_kw is not None
    if other_price or case.scenario.reprice_projects:
        return ()
    return parse(tuple[CostItem, ...], project.cost_items or [])


def _changes_in_force(case: Case, start: date) -> dict[str, PriceChange]:
    changes = parse(tuple[PriceChange, ...], case.project.price_changes or [])
    by_date = sorted(changes, key=lambda change: change.from_date)
    return {change.item: change for change in by_date if change.from_date <= start}


def item_prices(case: Case, size_kw: float, start: date) -> list[tuple[str, float]]:
    """Each item's label and price with VAT, when construction starts on `start`."""
    changes = _changes_in_force(case, start)
    factors = {label: 1 + change.change_fraction for label, change in changes.items()}
    return [(item.label, item.gross(size_kw) * factors.get(item.label, 1)) for item in _items(case)]


def _capital_cost(case: Case, system: PvSystem, start: date, notes: Notes) -> float:
    scenario, size_kw = case.scenario, system.size_kw
    if not scenario.reprice_projects and (price := own_price(case, size_kw, notes)) is not None:
        if not (items := item_prices(case, size_kw, start)):
            return price
        for number, change in enumerate(_changes_in_force(case, start).values(), start=1):
            value = formatting.percent(change.change_fraction, 1)
            since = f"For construction from {formatting.day(change.from_date)}."
            notes.add(f"price_change_{number}", f"{change.item}: change", value, "entered", since)
        return sum(gross for _, gross in items)
    if layer := _priced_by(case, "cost_per_kw"):
        return notes.take(layer, "cost_per_kw") * size_kw
    if (per_kw := scenario_cost_per_kw(scenario, size_kw)) is not None:
        value = formatting.quantity(per_kw, "¤/kW", notes.currency)
        notes.add("cost_per_kw", "Price per kW", value, "entered", "The scenario's, for this size.")
        return per_kw * size_kw
    if notes.currency != benchmarks.benchmarks().currency:
        raise InputError(
            f"No price is given, and Sunrank has none in {notes.currency}. Enter a price per kW "
            "in the scenario or on the project."
        )
    on_ground = system.arrays[0].mounting == "free"
    usual = benchmarks.pv_cost_per_kw(size_kw, ground_mounted=on_ground)
    value = formatting.quantity(usual.value, "¤/kW", notes.currency)
    notes.add("cost_per_kw", "Price per kW", value, "assumed", usual.source)
    return usual.value * size_kw
