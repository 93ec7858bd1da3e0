"""The assumptions about money, ageing and CO2 that hold for a project of any kind."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from engine import finance
from engine.calendar import Calendar
from engine.checks import Floats
from engine.emissions import avoided_co2_t, weighted_kg_per_kwh
from engine.finance.wacc import Wacc
from engine.provenance import Origin
from engine.pv_system import degradation_factors
from portfolio.common import formatting
from portfolio.models import OwnerType
from portfolio.reference.benchmarks import benchmarks
from portfolio.reference.emission_factors import default_emission_factor, emission_factors
from portfolio.screening.case import Case
from portfolio.screening.financing_text import describe_financing
from portfolio.screening.provenance import Provenance
from records.shapes import parse

DEFAULT_YEARS = 25
CASH = finance.Financing()
_NO_RATE = "No rate is entered."


def layered(
    case: Case, notes: Provenance, name: str, default: object = None, note: str = ""
) -> Any:
    """Return an assumption from the most specific layer that gives it."""
    return notes.resolve(case.layer(name), name, default, note)


def layered_or_benchmark(case: Case, notes: Provenance, name: str, benchmark_key: str) -> Any:
    benchmark = benchmarks().figures[benchmark_key]
    return layered(case, notes, name, benchmark.value, f"{benchmark.label}. {benchmark.source}")


def analysis_years(case: Case, notes: Provenance) -> int:
    why = "The usual warranty of a module."
    return layered(case, notes.about("Money"), "analysis_years", DEFAULT_YEARS, why)


@dataclass(frozen=True, kw_only=True)
class Ageing:
    """`initial_loss_fraction` is lost from the start; `first_year_loss_fraction` during year 1."""

    yearly_fraction: float
    initial_loss_fraction: float
    first_year_loss_fraction: float
    linear: bool

    def factors(self, years: int) -> Floats:
        """Each operating year's output as a multiple of the new system's."""
        return degradation_factors(
            years,
            yearly_degradation_fraction=self.yearly_fraction,
            first_year_loss_fraction=self.first_year_loss_fraction,
            initial_loss_fraction=self.initial_loss_fraction,
            linear=self.linear,
        )


def resolve_ageing(
    case: Case,
    notes: Provenance,
    *,
    solar: bool,
    default_yearly_fraction: float = 0.0,
    default_first_year_fraction: float = 0.0,
) -> Ageing:
    """A scenario's ageing is that of solar modules, so other equipment has only its project's."""

    def given(name: str, default: object = None) -> Any:
        return notes.resolve(case.layer(name) if solar else case.project, name, default)

    yearly = given("degradation_fraction", default_yearly_fraction)
    initial = given("first_year_loss_fraction")
    if initial is None and default_first_year_fraction:
        value = formatting.percent(default_first_year_fraction, 1)
        notes.add(
            "first_year_loss_fraction", "Extra loss in year 1", value, "assumed", "By module type."
        )
    return Ageing(
        yearly_fraction=yearly,
        initial_loss_fraction=initial or 0.0,
        first_year_loss_fraction=default_first_year_fraction if initial is None else 0.0,
        linear=bool(given("linear_ageing")),
    )


@dataclass(frozen=True, kw_only=True)
class Finance:
    """The owner's rates, taxes, financing and claims. An owner who pays no tax has a rate of 0."""

    economics: finance.Economics
    discounts_at_wacc: bool
    financing: finance.Financing
    financing_name: str
    tax: finance.IncomeTax
    property_tax_fraction: float
    assessed_fraction: float
    owner_type: finance.OwnerType
    region: str
    incentives: tuple[finance.Incentive, ...]
    claims: tuple[str, ...]


def resolve_finance(case: Case, notes: Provenance) -> Finance:
    money, taxes = notes.about("Money"), notes.about("Taxes")
    layer = case.layer("discount_rate_fraction", "wacc")
    wacc = parse(Wacc, layer.wacc) if layer.wacc and layer.discount_rate_fraction is None else None
    economics = _economics(case, wacc, money)
    option = case.layer("financing").financing
    name, financing = (option.name, option.parsed) if option else ("Cash", CASH)
    terms = "" if financing == CASH else describe_financing(financing, notes.currency)
    money.add("financing", "Way of paying", name, "entered" if option else "assumed", terms)
    money.resolve(case.building, "owner_type", case.owner_type)
    notes.about("Place and dates").resolve(case.portfolio, "region")
    property_tax = layered(case, taxes, "property_tax_fraction", 0.0, _NO_RATE)
    assessed = layered(case, taxes if property_tax else taxes.scratch(), "assessed_fraction", 1.0)
    return Finance(
        economics=economics,
        discounts_at_wacc=wacc is not None,
        financing=financing,
        financing_name=name,
        tax=_income_tax(case, taxes),
        property_tax_fraction=property_tax,
        assessed_fraction=assessed,
        owner_type=case.owner_type,
        region=case.portfolio.region,
        incentives=case.screening.incentives,
        claims=_claims(case, money),
    )


def _economics(case: Case, wacc: Wacc | None, notes: Provenance) -> finance.Economics:
    sector = "business" if case.owner_type == OwnerType.BUSINESS else "public"

    def path(price: str, benchmark_key: str) -> finance.PricePath:
        rate, table = f"{price}_fraction", f"{price}_by_year"
        # A layer's rate must not be overridden by the table of a more general layer.
        by_year = notes.resolve(case.layer(rate, table), table)
        return finance.PricePath(
            rate_fraction=layered_or_benchmark(case, notes, rate, benchmark_key),
            yearly_fractions=tuple(map(float, by_year or ())),
        )

    return finance.Economics(
        discount_rate_fraction=_discount_rate(case, wacc, sector, notes),
        inflation=path("inflation", f"{sector}_inflation_fraction"),
        purchase_price=path("electricity_growth", f"{sector}_electricity_escalation_fraction"),
        export_price=path("export_growth", f"{sector}_electricity_escalation_fraction"),
        escalate_first_year=bool(layered(case, notes, "escalate_first_year")),
    )


def _discount_rate(case: Case, wacc: Wacc | None, sector: str, notes: Provenance) -> float:
    name = "discount_rate_fraction"
    if wacc is None:
        return layered_or_benchmark(case, notes, name, f"{sector}_{name}")
    equity, cost, debt, tax, rate = (
        formatting.quantity(fraction, "%", notes.currency)
        for fraction in (*astuple(wacc), wacc.rate_fraction)
    )
    how = f"WACC: {equity} own funds at {cost}, the rest debt at {debt}, with tax at {tax}."
    notes.add(name, "Discount rate", f"{rate} a year", "entered", how, columns=("wacc",))
    return wacc.rate_fraction


def _income_tax(case: Case, notes: Provenance) -> finance.IncomeTax:
    layer, business = case.layer("income_tax_fraction"), case.owner_type == OwnerType.BUSINESS
    rate = notes.resolve(layer, "income_tax_fraction", 0.0, _NO_RATE)
    if business and layer.income_tax_fraction is None:
        notes.warn("The owner is a business, but no income tax is entered or counted.")
    if rate and not business and layer is case.scenario:
        notes.warn(
            "The scenario's income tax is counted, although the owner is not a business. If it is "
            "meant for businesses only, move it to their owner's assumptions."
        )
    notes = notes if rate else notes.scratch()
    method = layered(case, notes, "depreciation", "straight_line")
    period_notes = notes if method == "straight_line" else notes.scratch()
    return finance.IncomeTax(
        rate_fraction=rate,
        depreciation=method,
        depreciation_years=layered(case, period_notes, "depreciation_years", 20),
        bonus_fraction=layered(case, notes, "bonus_depreciation_fraction", 0.0),
        losses=layered(case, notes, "tax_losses", "carry_forward"),
    )


def _claims(case: Case, notes: Provenance) -> tuple[str, ...]:
    claims = sorted({claim for layer in case.layers for claim in layer.claims or ()})
    if claims:
        labels = finance.claims_offered(case.screening.incentives)
        claimed = "; ".join(labels.get(claim, claim) for claim in claims)
        notes.add("claims", "Incentives awarded and conditions met", claimed, "entered")
    return tuple(claims)


@dataclass(frozen=True, kw_only=True, eq=False)
class Emissions:
    """The grid's CO2: one factor, or marginal rates for each hour of a typical year."""

    kg_per_kwh: float | Floats
    decline_fraction: float
    origin: Origin
    source: str

    def avoided_t(
        self, notes: Provenance, *, calendar: Calendar, step_kwh: Floats, yearly_kwh: Floats
    ) -> Floats:
        """Return the tonnes avoided in each year. `step_kwh` weights hourly rates."""
        factor = self.kg_per_kwh
        if isinstance(factor, np.ndarray):
            factor = weighted_kg_per_kwh(
                generation=np.maximum(step_kwh, 0), marginal_kg_per_kwh=calendar.place(factor)
            )
        notes.about("Emissions").add(
            "emission_factor",
            "CO₂ factor",
            lambda: f"{factor:.3f} kg/kWh",
            self.origin,
            self.source,
            columns=("emission_kg_per_kwh", "marginal_emissions_digest"),
        )
        return avoided_co2_t(
            energy_kwh=yearly_kwh, kg_per_kwh=factor, decline_fraction=self.decline_fraction
        )


def resolve_emissions(case: Case, notes: Provenance, country: str) -> Emissions:
    scenario = case.scenario
    origin: Origin = "entered"
    kg_per_kwh: float | Floats
    if digest := scenario.marginal_emissions_digest:
        kg_per_kwh = case.screening.records.arrays(digest)["kg_per_kwh"]
        source = f"Hourly rates from {scenario.marginal_emissions_source}, weighted by output."
    elif scenario.emission_kg_per_kwh is not None:
        kg_per_kwh, source = scenario.emission_kg_per_kwh, "The scenario's own figure."
    else:
        if scenario.emission_factor:
            factor = emission_factors()[scenario.emission_factor]
        else:
            factor, origin = default_emission_factor(country, case.portfolio.region), "assumed"
        kg_per_kwh, source = factor.kg_per_kwh, f"{factor.name}, {factor.year}. {factor.source}"
    decline = notes.about("Emissions").resolve(scenario, "emission_decline_fraction", 0.0)
    return Emissions(kg_per_kwh=kg_per_kwh, decline_fraction=decline, origin=origin, source=source)
