"""A building as it is before a project: where it is, what it consumes and how it is billed."""

from dataclasses import dataclass, replace

import numpy as np

from engine import billing
from engine.checks import InputError
from engine.load import Load
from portfolio.common import formatting
from portfolio.models import Grade, Project
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening.case import Case
from portfolio.screening.load import Consumption, project_meter, resolve_consumption
from portfolio.screening.location import Location, resolve_location
from portfolio.screening.provenance import Provenance
from portfolio.screening.tariff import Supply, export_rule_source, note_export_rule, resolve_supply

NO_BUYER = billing.ExportRule(
    kind="unpaid",
    name="No tariff",
    warnings=("No price is entered for the energy, so it earns nothing. Choose an export rule.",),
)
NO_SUPPLY = Supply(
    tariff=billing.flat_tariff(0.0, name="No purchases"),
    export_rule=NO_BUYER,
    account=billing.Account(three_phase=True),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Site:
    location: Location
    consumption: Consumption
    supply: Supply

    @property
    def has_load(self) -> bool:
        return self.consumption.grade != Grade.NO_LOAD

    @property
    def is_metered(self) -> bool:
        """Whether the project changes a meter's bill. A plant or lamps on their own do not."""
        return self.has_load and self.consumption.grade != Grade.SCHEDULE


def generator_site(case: Case, notes: Provenance, *, needs_weather: bool = True) -> Site:
    """Behind a meter the weather is always needed, because it shapes the load."""
    if not case.project.grid_only:
        return metered_site(case, resolve_location(case, notes), notes)
    location = resolve_location(case, notes, with_weather=needs_weather)
    supply = replace(NO_SUPPLY, export_rule=_sales(case.project, notes.about("Sales")))
    return Site(location=location, consumption=no_consumption(location), supply=supply)


def metered_site(
    case: Case, location: Location, notes: Provenance, *, generates: bool = True
) -> Site:
    meter = project_meter(case, location, notes)
    use = resolve_consumption(case, meter, location, notes)
    if not generates:
        use = replace(use, stated_share=None)
    supply = resolve_supply(case, meter, location, use, notes, generates=generates)
    return Site(location=location, consumption=use, supply=supply)


def no_consumption(location: Location) -> Consumption:
    calendar = location.typical_calendar
    load = Load(calendar=calendar, kwh=np.zeros(calendar.steps))
    return Consumption(shape=load_shapes()["constant"], load=load, grade=Grade.NO_LOAD)


def _sales(project: Project, notes: Provenance) -> billing.ExportRule:
    """The rule under which a plant that feeds only the grid sells its energy."""
    notes.resolve(project, "grid_only")
    if not project.export_rule:
        notes.add("export_rule", "Exported energy", NO_BUYER.name, "assumed", "None is chosen.")
        return NO_BUYER
    rule: billing.ExportRule = project.export_rule.parsed
    if rule.prices_from_tariff:
        raise InputError(f'"{rule.name}" takes its prices from a tariff, and this site has none.')
    if rule.size_bands and project.size_kw is not None:
        return _by_size_band(rule, project.size_kw, notes)
    note_export_rule(rule, notes, chosen=True)
    return rule


def _by_size_band(
    rule: billing.ExportRule, size_kw: float, notes: Provenance
) -> billing.ExportRule:
    """Note the price of the plant's band. Outside every band there is no tariff, not one of 0."""
    above = rule.price_per_kwh is None and all(size_kw > b.up_to_kw for b in rule.size_bands)
    source = export_rule_source(rule)
    if above or size_kw < (rule.min_size_kw or 0):
        notes.add("export_rule", "Exported energy", NO_BUYER.name, "entered", source)
        warning = (
            f'"{rule.name}" has no tariff for {formatting.figure(size_kw)} kW, so no income is '
            "counted. Choose an export rule with the price that a buyer would pay."
        )
        return replace(NO_BUYER, warnings=(warning,))
    price = formatting.money(rule.price_for(size_kw), notes.currency, 5)
    notes.add("export_rule", "Exported energy", f"All sold at {price}/kWh", "entered", source)
    return rule
