"""Choosing a lighting project's modules and batteries, and pricing them."""

from dataclasses import dataclass, replace
from typing import Any

from engine.finance import Costs, OneOffCost, Replacement, discount_factors
from engine.lighting.parts import BatteryUnit, Kit, Module, Shop
from engine.lighting.reliability import OffGrid
from engine.lighting.worst_month import WorstMonth
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.reference import lighting as built_in
from portfolio.screening.provenance import Provenance
from portfolio.screening.technologies.lighting.inputs import KIT_GROUP, LightingInputs


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    off_grid: OffGrid
    shop: Shop
    rule: WorstMonth
    kit: Kit


def lay_out(inputs: LightingInputs) -> Layout:
    spec, choice, years = inputs.spec, inputs.spec.choice, inputs.years
    off_grid = OffGrid(
        lamps=spec.lamp_year,
        kwh_per_kw=spec.yield_kwh_per_kw
        * (1 - spec.shading_loss_fraction)
        * spec.charging_fraction,
        voltage_v=spec.shop.voltage_v,
        winter_fraction=spec.winter_fraction,
        output_by_year=tuple(inputs.ageing.factors(years).tolist()),
    )
    economics = inputs.finance.economics
    discounts = discount_factors(economics.discount_rate_fraction, years)
    worth = economics.index("inflation", years) * discounts
    first_year = 1 if spec.replace_in_last_year else 2
    shop = replace(spec.shop, worth_by_year=tuple(worth[first_year:years].tolist()))
    rule = WorstMonth(
        site=off_grid,
        autonomy_days=spec.autonomy_days,
        segments_of_m=spec.length_m if spec.whole_metres else None,
    )
    chosen = replace(
        shop,
        modules=tuple(each for each in shop.modules if choice.module in ("", each.name)),
        batteries=tuple(each for each in shop.batteries if choice.battery in ("", each.name)),
    )
    kit = rule.kit(chosen, modules=choice.modules, strings=choice.strings)
    return Layout(off_grid=off_grid, shop=shop, rule=rule, kit=kit)


def price_source(part: Module | BatteryUnit, currency: str) -> built_in.PriceSource | None:
    """Where a built-in price comes from; None for one that the user entered."""
    return built_in.PRICE_SOURCES.get(part) if currency == built_in.CURRENCY else None


def note_kit(inputs: LightingInputs, kit: Kit, notes: Provenance) -> None:
    choice, notes, cheapest = (
        inputs.spec.choice,
        notes.about(KIT_GROUP),
        "The cheapest in the catalogue.",
    )
    for name, entered, value, why in (
        ("lighting_module", choice.module, kit.module.name, cheapest),
        ("lighting_battery", choice.battery, kit.battery.name, cheapest),
        ("lighting_module_count", choice.modules, kit.modules, "Enough for the poorest month."),
        ("lighting_battery_strings", choice.strings, kit.strings, "Enough for the autonomy."),
    ):
        if entered:
            notes.add_field(Project, name, value, "entered")
        else:
            notes.add_field(Project, name, value, "assumed", why)
    year = inputs.site.location.construction_start.year
    _note_price("module", kit.module, year, notes.about("Costs"))
    _note_price("battery", kit.battery, year, notes.about("Costs"))


def _note_price(key: str, part: Any, year: int, notes: Provenance) -> None:
    label, price = f"Price of a {key}", formatting.money(part.price, notes.currency, 2)
    if not (known := price_source(part, notes.currency)):
        notes.add(f"{key}_price", label, price, "entered")
        return
    notes.add(f"{key}_price", label, price, "assumed", f"Price: {known.standing}. {known.source}")
    if known.standing == "stand-in":
        notes.warn(f'The price of "{part.name}" is a stand-in. Enter a quoted one.')
    if year > built_in.PRICE_YEAR:
        notes.warn(
            f"The built-in prices are those of {built_in.PRICE_YEAR}. Enter your suppliers' in "
            "the project's catalogue."
        )


def kit_costs(inputs: LightingInputs, layout: Layout, notes: Provenance) -> Costs:
    """The first of the replacements is the battery bank."""
    spec, kit, shop = inputs.spec, layout.kit, layout.shop
    listed = shop.bank_price(kit.battery, kit.strings)
    bank = listed if spec.choice.bank_cost is None else spec.choice.bank_cost
    if inputs.price:
        price = inputs.price.cost(kit.size_kw, notes.about("Costs"))
    else:
        price = shop.price(kit) + (bank - listed) * (1 + shop.markup_fraction) + spec.lamps_cost
    batteries = Replacement(
        label="New batteries",
        cost=bank,
        life_years=kit.battery.life_years,
        paid_in_last_year=spec.replace_in_last_year,
    )
    avoided = OneOffCost(label="Wiring avoided", year=0, cost=-spec.grid.wiring)
    return inputs.upkeep.costs(
        price, replacements=(batteries,), one_offs=(avoided,) if avoided.cost else ()
    )
