"""What a PV system costs to build and to keep, with published prices where none are entered."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from engine.checks import InputError
from engine.finance import Costs, Replacement
from engine.pv_system import PvSystem
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.models.assumptions import PricePoint
from portfolio.reference import benchmarks
from portfolio.screening.assumptions import layered, layered_or_benchmark
from portfolio.screening.case import Case
from portfolio.screening.costs import Upkeep
from portfolio.screening.prices import Price, PriceBySize, UnitPrice, quoted_price
from portfolio.screening.provenance import NONE_ENTERED, Provenance
from portfolio.screening.technologies.pv.premiums import with_premiums
from records.shapes import parse

_QUOTED_FIELDS = (
    *("capital_cost", "cost_per_kw", "cost_items", "price_changes"),
    *("inverter_cost", "inverter_cost_per_kw"),
)


@dataclass(frozen=True, kw_only=True)
class PublishedPrice(Price):
    quoted: bool = False

    def cost(self, size_kw: float, notes: Provenance) -> float:
        published = benchmarks.pv_cost_per_kw(size_kw)
        value = partial(formatting.quantity, published.value, "¤/kW", notes.currency)
        notes.add("cost_per_kw", "Price per kW", value, "assumed", published.source)
        return published.value * size_kw


@dataclass(frozen=True, kw_only=True)
class InverterReplacement:
    """Its price is `cost`, else `per_kw` with VAT, else the published one."""

    cost: float | None
    per_kw: float | None
    life_years: int
    paid_in_last_year: bool


@dataclass(frozen=True, kw_only=True)
class Quotes:
    """The prices entered on a project, kept even under a scenario that ignores them.

    `market` is the scenario's table of prices by size, by which a quote moves to another size.
    """

    price: Price | None
    inverter_cost: float | None
    market: PriceBySize | None


def resolve_quotes(case: Case, construction_start: date) -> Quotes:
    project: Any = case.project
    table = case.scenario.cost_by_size
    return Quotes(
        price=quoted_price(project, construction_start),
        inverter_cost=project.inverter_cost,
        market=PriceBySize(points=parse(tuple[PricePoint, ...], table)) if table else None,
    )


def _per_kw(case: Case, name: str) -> float | None:
    layers = case.layers[1:] if case.scenario.reprice_projects else case.layers
    return next((value for layer in layers if (value := getattr(layer, name)) is not None), None)


def resolve_price(case: Case, quotes: Quotes, notes: Provenance, system: PvSystem) -> Price:
    """A project's own price stands as entered. Any other gets the premiums of its design."""
    if not case.scenario.reprice_projects:
        if quotes.price:
            return quotes.price
    elif any(getattr(case.project, name) is not None for name in _QUOTED_FIELDS):
        label, why = "Prices entered on the project", "The scenario has its own."
        notes.add("reprice_projects", label, "Ignored", "entered", why, columns=_QUOTED_FIELDS)
    if (per_kw := _per_kw(case, "cost_per_kw")) is not None:
        return with_premiums(UnitPrice(per_kw=per_kw, quoted=False), system, includes_ground=True)
    if quotes.market:
        return with_premiums(quotes.market, system, includes_ground=True)
    if notes.currency != benchmarks.benchmarks().currency:
        raise InputError(
            f"No price is given, and Sunrank has none in {notes.currency}. Enter a price per kW "
            "in the scenario or on the project."
        )
    return with_premiums(PublishedPrice(), system, includes_ground=False)


def resolve_upkeep(case: Case, notes: Provenance) -> Upkeep:
    """One layer gives both kinds of upkeep. If none gives either, the published one holds."""
    layer = case.layer("maintenance_fraction", "running_cost_per_kw_year")
    maintenance = notes.resolve(layer, "maintenance_fraction")
    per_kw_year = notes.resolve(layer, "running_cost_per_kw_year")
    return Upkeep(
        insurance_fraction=layered(case, notes, "insurance_fraction", 0.0, NONE_ENTERED),
        maintenance_fraction=maintenance or 0.0,
        per_kw_year=per_kw_year if maintenance is None else per_kw_year or 0.0,
    )


def resolve_inverter(case: Case, quotes: Quotes, notes: Provenance) -> InverterReplacement:
    project, cost, per_kw = case.project, None, None
    if quotes.inverter_cost is not None and not case.scenario.reprice_projects:
        cost = notes.resolve(project, "inverter_cost")
    elif (per_kw := _per_kw(case, "inverter_cost_per_kw")) is not None:
        notes.add_field(Project, "inverter_cost_per_kw", per_kw, "entered")
        per_kw *= 1 + (notes.resolve(project, "inverter_vat_fraction") or 0)
    elif notes.resolve(project, "inverter_vat_fraction"):
        notes.warn("No VAT is added to a new inverter's assumed price. Enter its price per kW.")
    life = layered_or_benchmark(case, notes, "inverter_life_years", "inverter_life_years")
    return InverterReplacement(
        cost=cost,
        per_kw=per_kw,
        life_years=int(life),
        paid_in_last_year=bool(layered(case, notes, "replace_in_last_year")),
    )


def pv_costs(
    size_kw: float, price: Price, upkeep: Upkeep, inverter: InverterReplacement, notes: Provenance
) -> Costs:
    capital_cost = price.cost(size_kw, notes)
    # The benchmarks are in dollars. In another currency only their ratios to the price hold.
    rate, rate_note = 1.0, ""
    if notes.currency != benchmarks.benchmarks().currency:
        rate = capital_cost / size_kw / benchmarks.pv_cost_per_kw(size_kw).value
        rate_note = "The same share of the price as in: "
    running = 0.0
    if upkeep.per_kw_year is None:
        published = benchmarks.pv_running_per_kw_year(size_kw)
        running, why = published.value * rate, rate_note + published.source
        notes.add_field(Project, "running_cost_per_kw_year", running, "assumed", why)
    if inverter.cost is not None:
        inverter_cost = inverter.cost
    elif inverter.per_kw is not None:
        inverter_cost = inverter.per_kw * size_kw
    else:
        published = benchmarks.inverter_replacement_cost(size_kw)
        inverter_cost = published.value * rate
        value = partial(formatting.money, inverter_cost, notes.currency)
        notes.add("inverter_cost", "New inverter", value, "assumed", rate_note + published.source)
    replacement = Replacement(
        label="New inverter",
        cost=inverter_cost,
        life_years=inverter.life_years,
        paid_in_last_year=inverter.paid_in_last_year,
    )
    return upkeep.costs(capital_cost, default_per_kw_year=running, replacements=(replacement,))
