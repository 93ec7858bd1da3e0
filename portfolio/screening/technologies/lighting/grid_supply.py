"""The grid supply that stand-alone lamps avoid: its energy, its wiring and its upkeep."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine import billing
from engine.checks import InputError
from engine.lighting.lamps import Lamps, LampYear
from engine.lighting.parts import whole_units
from engine.lighting.retrofit import OldLamp
from engine.load import Load
from portfolio.common import formatting
from portfolio.models import Meter, Project
from portfolio.reference import lighting as built_in
from portfolio.screening.case import Case
from portfolio.screening.load import Consumption, project_meter, resolve_consumption
from portfolio.screening.location import Location
from portfolio.screening.provenance import NONE_ENTERED, Provenance
from portfolio.screening.tariff import Supply, billed_tariff, resolve_supply

GROUP = "Grid supply avoided"
AS_STUDY = f"As in {built_in.STUDY}."


@dataclass(frozen=True, kw_only=True, eq=False)
class HostMeter:
    """The meter that would supply the lamps. With no `other_load` they would need their own."""

    name: str
    supply: Supply
    other_load: Load | None

    def prices(self, lamps: Load) -> tuple[float, float]:
        """What each kWh of the lamps adds to its bill, and the yearly charges saved whole."""
        other = self.other_load or replace(lamps, kwh=np.zeros_like(lamps.kwh))
        calendar, supply = other.calendar, self.supply
        lamps_kwh = calendar.place(lamps.kwh) * calendar.step_hours
        without, with_lamps = (
            billing.year_bill(supply.tariff, supply.account, calendar, kwh).annual_total
            for kwh in (other.kwh, other.kwh + lamps_kwh)
        )
        return (with_lamps - without) / float(lamps_kwh.sum()), 0.0 if self.other_load else without


@dataclass(frozen=True, kw_only=True, eq=False)
class GridSupply:
    """`host` prices the energy unless a price is entered. In a retrofit, `old_lamps` are replaced,
    and their renewals are the upkeep unless that is entered.
    """

    host: HostMeter | None
    price_per_kwh: float
    standing_charges_per_year: float
    connection_cost: float
    cable_m: float
    cable_cost_per_m: float | None
    old_lamps: OldLamp | None
    old_lamp_count: int
    entered_upkeep_per_year: float | None

    @property
    def wiring(self) -> float:
        return self.connection_cost + self.cable_m * (self.cable_cost_per_m or 0.0)

    @property
    def power_multiple(self) -> float:
        """What the grid would deliver for each kWh of the new lamps."""
        return self.old_lamps.power_multiple if self.old_lamps else 1.0

    def upkeep_per_year(self, lamps: LampYear, notes: Provenance) -> float:
        if self.entered_upkeep_per_year is not None:
            return self.entered_upkeep_per_year
        upkeep, why = 0.0, NONE_ENTERED
        if old := self.old_lamps:
            upkeep = old.upkeep_per_year(self.old_lamp_count, float(lamps.lit_hours.sum()))
            why = f"Each old lamp is renewed after {formatting.number(old.life_hours)} hours."
        notes.about(GROUP).add_field(
            Project, "lighting_grid_upkeep_per_year", upkeep, "assumed", why
        )
        return upkeep


def resolve_grid_supply(
    case: Case, location: Location, lamps: Lamps, use: Consumption, notes: Provenance
) -> GridSupply:
    """`use` is the lamps' own consumption."""
    project: Any = case.project
    host, standing_charges, notes = None, 0.0, notes.about(GROUP)
    if (price := project.lighting_price_per_kwh) is None:
        host = _host_meter(case, location, use, notes)
        price, standing_charges = host.prices(use.load)
        _note_host_prices(host, price, standing_charges, notes.about("Tariff"))
    else:
        value = f"{formatting.money(price, notes.currency, 4)}/kWh"
        notes.add("lighting_price_per_kwh", "Price of grid electricity", value, "entered")
    old, count = _old_lamps(project, lamps, notes) if project.lighting_replaces else (None, 0)
    return GridSupply(
        host=host,
        price_per_kwh=price,
        standing_charges_per_year=standing_charges,
        connection_cost=notes.resolve(project, "lighting_connection_cost", 0.0, NONE_ENTERED),
        cable_m=notes.resolve(project, "lighting_cable_m") or 0.0,
        cable_cost_per_m=notes.resolve(project, "lighting_cable_cost_per_m"),
        old_lamps=old,
        old_lamp_count=count,
        entered_upkeep_per_year=notes.resolve(project, "lighting_grid_upkeep_per_year"),
    )


def _host_meter(case: Case, location: Location, lamps: Consumption, notes: Provenance) -> HostMeter:
    """On a meter with other load the lamps pay its last blocks. The meter's warnings are not the
    lamps', but its inputs are.
    """
    found = notes.scratch()
    meter = project_meter(case, location, found) if case.meters else Meter()
    use = resolve_consumption(case, meter, location, found) if meter.load_sources else None
    if billed_tariff(case, meter) is None:
        raise InputError(
            "No price of grid electricity is given. Enter one on the project, or choose a tariff "
            "for the meter or as the portfolio's default."
        )
    supply = resolve_supply(case, meter, location, use or lamps, found, generates=False)
    notes.include(found.sources)
    notes.warn(billing.staleness_warning(supply.tariff, location.construction_start))
    return HostMeter(name=meter.name, supply=supply, other_load=use.load if use else None)


def _note_host_prices(
    host: HostMeter, price: float, standing_charges: float, notes: Provenance
) -> None:
    bill = f'the bill of "{host.name}"' if host.other_load else "the bill of a meter of their own"
    value = f"{formatting.money(price, notes.currency, 4)}/kWh"
    why = f"What the lamps would add to {bill}."
    notes.add("lighting_price_per_kwh", "Price of grid electricity", value, "assumed", why)
    if standing_charges:
        value = f"{formatting.money(standing_charges, notes.currency)} a year"
        why = "The lamps have no meter to share, so a grid supply would need its own."
        notes.add("standing_charges", "Avoided standing charges", value, "assumed", why)


def _old_lamps(project: Any, lamps: Lamps, notes: Provenance) -> tuple[OldLamp, int]:
    old = built_in.OLD_LAMPS[notes.resolve(project, "lighting_replaces")]
    length_m, spacing_m = project.lighting_length_m, built_in.METRES_PER_OLD_LAMP
    along_length = whole_units(length_m / spacing_m) if length_m else 0
    why = f"One for each new lamp, or every {spacing_m} m."
    default_count = (project.lighting_lamp_count or 0) + along_length
    count = notes.resolve(project, "lighting_old_lamp_count", default_count, why)
    why = f"As bright as the new lamps, by the efficacies in {built_in.STUDY}."
    default_w = lamps.power_w * old.power_multiple / count
    each_w = notes.resolve(project, "lighting_old_lamp_w", default_w, why)
    old = replace(old, power_multiple=each_w * count / lamps.power_w)
    if project.lighting_lamps_cost is None:
        notes.warn("No price is entered for the new lamps, so the retrofit looks too cheap.")
    if project.lighting_grid_upkeep_per_year is None:
        if project.lighting_renewal_cost is None and notes.currency != built_in.CURRENCY:
            raise InputError(
                f"Sunrank has no price in {notes.currency} for renewing an old lamp. Enter it, or "
                "the avoided upkeep."
            )
        cost = notes.resolve(project, "lighting_renewal_cost", old.renewal_cost, AS_STUDY)
        old = replace(old, renewal_cost=cost)
    return old, count
