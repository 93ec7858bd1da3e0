"""What stand-alone lighting costs, and the costs of a grid supply that it avoids."""

from dataclasses import dataclass, replace

from engine.checks import InputError
from engine.finance import Costs, OneOffCost, Replacement
from engine.lighting.parts import whole_units
from portfolio.common import formatting
from portfolio.reference import lighting as built_in
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.prices import own_price
from portfolio.screening.provenance import Notes
from portfolio.screening.technologies.lighting.kit import AS_STUDY, Layout
from portfolio.screening.technologies.lighting.site import LightingSite

NONE_ENTERED = "None is entered."


@dataclass(frozen=True, kw_only=True)
class GridSupply:
    """`power_multiple` is what the grid would deliver for each kWh of the new lamps."""

    price_per_kwh: float
    wiring: float
    upkeep_per_year: float
    power_multiple: float


def grid_supply(case: Case, site: LightingSite, notes: Notes) -> GridSupply:
    project, notes = case.project, notes.about("Grid supply avoided")
    if (price := project.lighting_price_per_kwh) is not None:
        value = f"{formatting.money(price, notes.currency, 4)}/kWh"
        notes.add("lighting_price_per_kwh", "Price of grid electricity", value, "entered")
    wiring = notes.take(project, "lighting_connection_cost", 0.0, NONE_ENTERED)
    if cable_m := notes.take(project, "lighting_cable_m"):
        wiring += cable_m * notes.take(project, "lighting_cable_cost_per_m")
    if project.lighting_replaces:
        multiple, upkeep = _old_lamps(case, site, notes)
    else:
        multiple = 1.0
        upkeep = notes.take(project, "lighting_grid_upkeep_per_year", 0.0, NONE_ENTERED)
    return GridSupply(
        price_per_kwh=site.price_per_kwh if price is None else price,
        wiring=wiring,
        upkeep_per_year=upkeep,
        power_multiple=multiple,
    )


def _old_lamps(case: Case, site: LightingSite, notes: Notes) -> tuple[float, float]:
    """Return their power over the new lamps', and their yearly upkeep."""
    project = case.project
    old = built_in.OLD_LAMPS[notes.take(project, "lighting_replaces")]
    length_m, spacing_m = project.lighting_length_m, built_in.METRES_PER_OLD_LAMP
    usual = (project.lighting_lamp_count or 0) + (
        whole_units(length_m / spacing_m) if length_m else 0
    )
    why = f"One for each new lamp, or every {spacing_m} m."
    count = notes.take(project, "lighting_old_lamp_count", usual, why)
    power_w = project.lamps().power_w
    why = f"As bright as the new lamps, by the efficacies in {built_in.STUDY}."
    each_w = notes.take(project, "lighting_old_lamp_w", power_w * old.power_multiple / count, why)
    old = replace(old, power_multiple=each_w * count / power_w)
    if project.lighting_lamps_cost is None:
        notes.warn("No price is entered for the new lamps, so the retrofit looks too cheap.")
    upkeep = None
    if project.lighting_grid_upkeep_per_year is None:
        if project.lighting_renewal_cost is None and notes.currency != built_in.CURRENCY:
            raise InputError(
                f"Sunrank has no price in {notes.currency} for renewing an old lamp. Enter it, or "
                "the avoided upkeep."
            )
        cost = notes.take(project, "lighting_renewal_cost", old.renewal_cost, AS_STUDY)
        hours = float(site.lamps.lit_hours.sum())
        upkeep = replace(old, renewal_cost=cost).upkeep_per_year(count, hours)
    why = f"Each old lamp is renewed after {old.life_hours:,.0f} hours."
    return old.power_multiple, notes.take(project, "lighting_grid_upkeep_per_year", upkeep, why)


def lighting_costs(case: Case, layout: Layout, wiring: float, notes: Notes) -> Costs:
    """The first of the replacements is the battery bank."""
    project, kit, shop, notes = case.project, layout.kit, layout.shop, notes.about("Costs")
    listed = shop.bank_price(kit.battery, kit.strings)
    quoted = notes.take(project, "lighting_bank_cost")
    bank = listed if quoted is None else quoted
    price = own_price(case, kit.size_kw, notes)
    if price is None:
        price = shop.price(kit) + (bank - listed) * (1 + shop.markup_fraction)
        price += notes.take(project, "lighting_lamps_cost") or 0.0
    avoided = OneOffCost(label="Wiring avoided", year=0, cost=-wiring)
    return Costs(
        capital_cost=price,
        maintenance_fraction=assumptions.take(case, notes, "maintenance_fraction", 0.01, AS_STUDY),
        insurance_fraction=assumptions.take(case, notes, "insurance_fraction", 0.0, NONE_ENTERED),
        replacements=(
            Replacement(
                label="New batteries",
                cost=bank,
                life_years=kit.battery.life_years,
                paid_in_last_year=bool(assumptions.take(case, notes, "replace_in_last_year")),
            ),
        ),
        one_offs=(avoided,) if wiring else (),
    )
