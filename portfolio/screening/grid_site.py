"""The site of a plant that feeds only the grid: no meter, no load and no bill."""

from dataclasses import replace

import numpy as np

from engine import billing
from engine.checks import InputError
from engine.load import Load
from portfolio.common import formatting
from portfolio.models import Grade, Meter
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening.case import Case
from portfolio.screening.load import Use
from portfolio.screening.location import Place
from portfolio.screening.provenance import Notes
from portfolio.screening.tariff import Supply, note_export_rule

NO_TARIFF = billing.flat_tariff(0.0, name="No purchases")
NO_BUYER = billing.ExportRule(
    kind="unpaid",
    name="No tariff",
    warnings=("No price is entered for the energy, so it earns nothing. Choose an export rule.",),
)


def no_use(place: Place) -> Use:
    calendar = place.typical_calendar
    load = Load(calendar=calendar, kwh=np.zeros(calendar.steps))
    return Use(meter=Meter(), shape=load_shapes()["constant"], load=load, grade=Grade.NO_LOAD)


def _banded(rule: billing.ExportRule, size_kw: float, notes: Notes) -> billing.ExportRule:
    """Note the price of the plant's band. Outside every band there is no tariff, not one of 0."""
    above = rule.price_per_kwh is None and all(size_kw > b.up_to_kw for b in rule.size_bands)
    source = f"{rule.name}. {rule.source}".strip(". ") + "."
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


def sale_only(case: Case, notes: Notes) -> Supply:
    chosen = case.project.export_rule
    rule = chosen.parsed if chosen else NO_BUYER
    if rule.prices_from_tariff:
        raise InputError(f'"{rule.name}" takes its prices from a tariff, and this site has none.')
    notes, size_kw = notes.about("Sales"), case.project.size_kw
    if not chosen:
        notes.add("export_rule", "Exported energy", NO_BUYER.name, "assumed", "None is chosen.")
    elif rule.size_bands and size_kw is not None:
        rule = _banded(rule, size_kw, notes)
    else:
        note_export_rule(rule, notes, chosen=True)
    return Supply(
        tariff=NO_TARIFF,
        tariff_after=None,
        export_rule=rule,
        account=billing.Account(three_phase=True),
        demand_basis="known",
        credit_demand=False,
        paid=None,
    )
