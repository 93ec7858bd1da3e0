"""A project's named running costs and its fuel."""

from dataclasses import replace

from engine.finance.lcoe import FUEL_KEY
from engine.finance.running import RunningCost, running_streams
from portfolio.common import formatting
from portfolio.screening.case import Case
from portfolio.screening.provenance import Notes
from portfolio.screening.site import Design
from records.shapes import parse

NAMED_COST_KEY = "named_cost"


def with_running_costs(case: Case, notes: Notes, design: Design) -> Design:
    project, operation, notes = case.project, design.operation, notes.about("Costs")
    named = parse(tuple[RunningCost, ...], project.running_costs or [])
    for number, cost in enumerate(named, start=1):
        value = _in_words(cost, notes.currency)
        notes.add(f"running_cost_{number}", cost.label, value, "entered", _growth(cost))
    fuel: tuple[RunningCost, ...] = ()
    if price := notes.take(project, "fuel_cost_per_kwh"):
        growth = notes.take(project, "fuel_growth_fraction")
        fuel = (RunningCost(label="Fuel", per_kwh=price, growth_fraction=growth),)
        if project.fuel_kg_per_kwh is None:
            notes.warn("The plant burns fuel, but no CO₂ from it is entered or counted.")
    emitted = notes.about("Emissions").take(project, "fuel_kg_per_kwh")
    if not (named or fuel or emitted):
        return design
    kwh, early = (
        operation.generation_kwh,
        bool(case.layer("escalate_first_year").escalate_first_year),
    )
    operation = replace(
        operation,
        streams=operation.streams
        + running_streams(named, kwh, key=NAMED_COST_KEY, escalate_first_year=early)
        + running_streams(fuel, kwh, key=FUEL_KEY, escalate_first_year=early),
        avoided_co2_t=operation.avoided_co2_t - kwh * (emitted or 0.0) / 1000,
    )
    return replace(design, operation=operation)


def _in_words(cost: RunningCost, currency: str) -> str:
    amounts = []
    if cost.per_year or not cost.per_kwh:
        amounts.append(formatting.quantity(cost.per_year, "¤ a year", currency))
    if cost.per_kwh:
        amounts.append(f"{formatting.money(cost.per_kwh, currency, 4)}/kWh")
    words = " and ".join(amounts)
    if cost.to_year is not None:
        return f"{words} in years {cost.from_year} to {cost.to_year}"
    return f"{words} from year {cost.from_year}" if cost.from_year > 1 else words


def _growth(cost: RunningCost) -> str:
    if cost.growth_fraction is None:
        return "It follows inflation."
    rate = formatting.quantity(cost.growth_fraction, "% a year", "")
    return f"It grows by {rate}." if cost.growth_fraction else "It stays flat."
