"""The money and CO2 assumptions that hold for a project of any kind."""

from dataclasses import astuple, replace
from typing import Any

import numpy as np

from engine import finance
from engine.calendar import Calendar
from engine.checks import Floats, InputError
from engine.emissions import avoided_co2_t, weighted_kg_per_kwh
from engine.finance.wacc import Wacc
from engine.provenance import Origin
from engine.pv_system import degradation_factors
from portfolio.common import formatting
from portfolio.models import Assumptions, OwnerType
from portfolio.models.plants import PLANT_KINDS
from portfolio.reference.benchmarks import benchmarks
from portfolio.reference.emission_factors import default_emission_factor, emission_factors
from portfolio.screening.case import Case
from portfolio.screening.location import Place
from portfolio.screening.provenance import Notes
from records.shapes import parse

DEFAULT_YEARS = 25
_CASH = finance.Financing()


def take(case: Case, notes: Notes, name: str, default: object = None, note: str = "") -> Any:
    """Return an assumption from the most particular layer that gives it."""
    return notes.take(case.layer(name), name, default, note)


def take_or_benchmark(case: Case, notes: Notes, name: str, benchmark_key: str) -> Any:
    benchmark = benchmarks().figures[benchmark_key]
    return take(case, notes, name, benchmark.value, f"{benchmark.label}. {benchmark.source}")


def equipment_layer(case: Case, *names: str) -> Assumptions:
    """Like `Case.layer`, for prices, upkeep and ageing: a scenario's are those of solar PV."""
    return case.project if case.project.kind in PLANT_KINDS else case.layer(*names)


def analysis_years(case: Case, notes: Notes) -> int:
    if case.project.kind in PLANT_KINDS and case.project.analysis_years is None:
        years = case.layer("analysis_years").analysis_years
        if years is None:
            raise InputError("The plant has no life. Enter the years for which it will run.")
        notes.warn(
            f"The plant's own life is not entered, so the scenario's {years} years are used."
        )
    why = "The usual warranty of a module."
    return take(case, notes.about("Money"), "analysis_years", DEFAULT_YEARS, why)


def _wacc(case: Case) -> Wacc | None:
    layer = case.layer("discount_rate_fraction", "wacc")
    return parse(Wacc, layer.wacc) if layer.wacc and layer.discount_rate_fraction is None else None


def _discount_rate(case: Case, notes: Notes, sector: str) -> float:
    name = "discount_rate_fraction"
    if (wacc := _wacc(case)) is None:
        return take_or_benchmark(case, notes, name, f"{sector}_{name}")
    equity, cost, debt, tax, rate = (
        formatting.quantity(fraction, "%", notes.currency)
        for fraction in (*astuple(wacc), wacc.rate_fraction)
    )
    how = f"WACC: {equity} own funds at {cost}, the rest debt at {debt}, with tax at {tax}."
    notes.add(name, "Discount rate", f"{rate} a year", "entered", how)
    return wacc.rate_fraction


def economics(case: Case, notes: Notes) -> finance.Economics:
    notes = notes.about("Money")
    sector = "business" if case.owner_type == OwnerType.BUSINESS else "public"

    def path(price: str, benchmark_key: str) -> finance.PricePath:
        rate, table = f"{price}_fraction", f"{price}_by_year"
        # A layer's rate must not be overridden by the table of a more general layer.
        by_year = notes.take(case.layer(rate, table), table)
        return finance.PricePath(
            rate_fraction=take_or_benchmark(case, notes, rate, benchmark_key),
            yearly_fractions=tuple(map(float, by_year or ())),
        )

    return finance.Economics(
        discount_rate_fraction=_discount_rate(case, notes, sector),
        inflation=path("inflation", f"{sector}_inflation_fraction"),
        purchase_price=path("electricity_growth", f"{sector}_electricity_escalation_fraction"),
        export_price=path("export_growth", f"{sector}_electricity_escalation_fraction"),
        escalate_first_year=bool(take(case, notes, "escalate_first_year")),
    )


def ageing(
    case: Case, notes: Notes, *, usual_yearly_fraction: float, usual_first_year_fraction: float = 0
) -> Floats:
    """Return each operating year's output as a multiple of the new plant's."""
    years = analysis_years(case, notes)

    def own(name: str, default: float | None = None) -> Any:
        return notes.take(equipment_layer(case, name), name, default)

    yearly = own("degradation_fraction", usual_yearly_fraction)
    entered = own("first_year_loss_fraction")
    if entered is None and usual_first_year_fraction:
        value = formatting.percent(usual_first_year_fraction, 1)
        notes.add(
            "first_year_loss_fraction", "Extra loss in year 1", value, "assumed", "By module type."
        )
    return degradation_factors(
        years,
        yearly_degradation_fraction=yearly,
        first_year_loss_fraction=usual_first_year_fraction if entered is None else 0.0,
        initial_loss_fraction=entered or 0.0,
        linear=bool(own("linear_ageing")),
    )


def financing(case: Case, notes: Notes) -> finance.Financing:
    option = case.layer("financing").financing
    name = option.name if option else "Cash"
    notes.about("Money").add("financing", "Way of paying", name, "entered" if option else "assumed")
    chosen = option.parsed if option else _CASH
    if chosen.debts() and _wacc(case):
        notes.warn(
            "Financing is counted twice: the discount rate is a WACC, which allows for debt, and "
            "the cash flow holds the borrowing as well. Choose to pay in cash, or discount at the "
            "return on own funds."
        )
    return chosen


def income_tax(case: Case, notes: Notes) -> finance.IncomeTax | None:
    notes = notes.about("Taxes")
    rate = take(case, notes, "income_tax_fraction", 0.0, "No rate is entered.")
    if not rate:
        entered = case.layer("income_tax_fraction").income_tax_fraction is not None
        if case.owner_type == OwnerType.BUSINESS and not entered:
            notes.warn("The owner is a business, but no income tax is entered or counted.")
        return None
    if case.owner_type != OwnerType.BUSINESS and case.layer("income_tax_fraction") is case.scenario:
        notes.warn(
            "The scenario's income tax is counted, although the owner is not a business. If it is "
            "meant for businesses only, move it to their owner's assumptions."
        )
    method = take(case, notes, "depreciation", "straight_line")
    return finance.IncomeTax(
        rate_fraction=rate,
        depreciation=method,
        depreciation_years=take(case, notes, "depreciation_years", 20)
        if method == "straight_line"
        else 20,
        bonus_fraction=take(case, notes, "bonus_depreciation_fraction", 0.0),
        losses=take(case, notes, "tax_losses", "carry_forward"),
    )


def owner_costs(case: Case, notes: Notes, costs: finance.Costs) -> finance.Costs:
    """Add to a design's costs those that any project may have."""
    project, taxes, notes = case.project, notes.about("Taxes"), notes.about("Costs")
    one_offs = parse(tuple[finance.OneOffCost, ...], project.one_off_costs or [])
    for number, each in enumerate(one_offs, start=1):
        amount = f"{formatting.money(each.cost, notes.currency)} in year {each.year}"
        notes.add(f"one_off_cost_{number}", each.label, amount, "entered")
    property_tax = take(case, taxes, "property_tax_fraction", 0.0, "No rate is entered.")
    return replace(
        costs,
        running_per_year=notes.take(project, "running_cost_per_year") or 0.0,
        one_offs=costs.one_offs + one_offs,
        residual_value=notes.take(project, "residual_value", 0.0),
        property_tax_fraction=property_tax,
        assessed_fraction=take(case, taxes, "assessed_fraction", 1.0) if property_tax else 1.0,
    )


def candidate(
    case: Case, place: Place, notes: Notes, *, size_kw: float, size_ac_kw: float, utility: str
) -> finance.Candidate:
    notes = notes.about("Money")
    notes.take(case.building, "owner_type", case.owner_type)
    claims = sorted({claim for layer in case.layers for claim in layer.claims or ()})
    if claims:
        labels = finance.claims_offered(case.screening.incentives)
        claimed = "; ".join(labels.get(claim, claim) for claim in claims)
        notes.add("claims", "Incentives awarded and conditions met", claimed, "entered")
    return finance.Candidate(
        owner_type=case.owner_type,
        technology=case.project.kind,
        size_kw=size_kw,
        size_ac_kw=size_ac_kw,
        construction_start=place.construction_start,
        in_service=place.in_service,
        country=place.country,
        region=case.portfolio.region,
        utility=utility,
        claims=tuple(claims),
    )


def yearly_co2_t(
    case: Case,
    place: Place,
    notes: Notes,
    *,
    calendar: Calendar,
    step_kwh: Floats,
    yearly_kwh: Floats,
) -> Floats:
    """Return the tonnes avoided in each year. `step_kwh` weights an hourly marginal series."""
    notes, scenario = notes.about("Emissions"), case.scenario
    origin: Origin = "entered"
    if scenario.marginal_emissions_digest:
        hourly = case.screening.records.arrays(scenario.marginal_emissions_digest)["kg_per_kwh"]
        kg_per_kwh = weighted_kg_per_kwh(
            generation=np.maximum(step_kwh, 0), marginal_kg_per_kwh=calendar.place(hourly)
        )
        source = f"Hourly rates from {scenario.marginal_emissions_source}, weighted by output."
    elif scenario.emission_kg_per_kwh is not None:
        kg_per_kwh, source = scenario.emission_kg_per_kwh, "The scenario's own figure."
    else:
        if scenario.emission_factor:
            factor = emission_factors()[scenario.emission_factor]
        else:
            factor = default_emission_factor(place.country, case.portfolio.region)
            origin = "assumed"
        kg_per_kwh, source = factor.kg_per_kwh, f"{factor.name}, {factor.year}. {factor.source}"
    notes.add("emission_factor", "CO₂ factor", f"{kg_per_kwh:.3f} kg/kWh", origin, source)
    return avoided_co2_t(
        energy_kwh=yearly_kwh,
        kg_per_kwh=kg_per_kwh,
        decline_fraction=notes.take(scenario, "emission_decline_fraction", 0.0),
    )
