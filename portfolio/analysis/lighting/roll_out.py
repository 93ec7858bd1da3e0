"""A roll-out worked out: today's potential, each scenario's, and the year of parity."""

from dataclasses import dataclass, replace

from engine.checks import InputError
from engine.finance import appraise_proposal
from engine.finance.proposal import Proposal
from engine.lighting.roll_out import (
    LAST_YEAR,
    Outlook,
    Potential,
    Scaling,
    Sector,
    SectorPotential,
    sector_potentials,
)
from engine.provenance import Assumption
from portfolio.analysis.lighting.sizing import present_case
from portfolio.common import formatting
from portfolio.models import Portfolio, RollOut
from portfolio.reference import lighting as built_in
from portfolio.reference.emission_factors import default_emission_factor, emission_factors
from portfolio.screening.provenance import Provenance
from portfolio.screening.technologies import lighting
from portfolio.screening.what_if import WhatIf
from records.shapes import parse, to_json_data


@dataclass(frozen=True, kw_only=True)
class StartYear:
    """The typical project if begun in `year`, in the money of the first such year."""

    year: int
    capital_cost: float
    npv: float


@dataclass(frozen=True, kw_only=True)
class RollOutOutcome:
    """`today` is the lower and the higher case, after retrofits.

    `parity_year` is the first of the `start_years` whose NPV is not negative, if there is one.
    """

    sectors: list[SectorPotential]
    lighting_gwh: float
    today: list[Potential]
    scenarios: list[Potential]
    start_years: list[StartYear]
    parity_year: int | None
    assumptions: list[Assumption]
    warnings: list[str]


def study_roll_out(portfolio: Portfolio) -> RollOut:
    """The national roll-out of Kiza (2012), unsaved, with a lighting project if there is one."""
    return RollOut(
        portfolio=portfolio,
        sectors=to_json_data(built_in.STUDY_SECTORS, tuple[Sector, ...]),
        outlooks=to_json_data(built_in.STUDY_OUTLOOKS, tuple[Outlook, ...]),
        emission_kg_per_kwh=emission_factors()[built_in.STUDY_EMISSION_FACTOR].kg_per_kwh,
        reference_project=portfolio.project_set.filter(kind=lighting.TECHNOLOGY.key).first(),
        **built_in.STUDY_ROLL_OUT,
    )


def work_out(roll_out: RollOut) -> RollOutOutcome:
    notes = Provenance(currency=roll_out.portfolio.currency)
    what_if = _typical(roll_out, notes)
    scaling = _scaling(roll_out, what_if, notes)
    sectors = sector_potentials(parse(tuple[Sector, ...], roll_out.sectors), roll_out.total_gwh)
    low_gwh = sum(each.eligible_low_gwh for each in sectors) * roll_out.remaining_low_fraction
    high_gwh = sum(each.eligible_high_gwh for each in sectors) * roll_out.remaining_high_fraction
    outlooks = parse(tuple[Outlook, ...], roll_out.outlooks or [])
    starts = _start_years(what_if, scaling) if what_if else []
    return RollOutOutcome(
        sectors=sectors,
        lighting_gwh=sum(each.lighting_gwh for each in sectors),
        today=[
            scaling.potential("Lower case", roll_out.base_year, low_gwh),
            scaling.potential("Higher case", roll_out.base_year, high_gwh),
        ],
        scenarios=[
            scaling.potential(each.scenario, each.year, each.gwh)
            for each in sorted(outlooks, key=lambda each: (each.scenario, each.year))
        ],
        start_years=starts,
        parity_year=next((each.year for each in starts if each.npv >= 0), None),
        assumptions=notes.assumptions,
        warnings=notes.warnings,
    )


def _typical(roll_out: RollOut, notes: Provenance) -> WhatIf | None:
    if roll_out.reference_project is None:
        return None
    try:
        what_if = WhatIf.of(present_case(roll_out.reference_project))
    except InputError as error:
        notes.warn(f"The typical project could not be screened. {error}")
        return None
    notes.warn(*(f"The typical project: {each}" for each in what_if.screened.notes.warnings))
    return what_if


def _scaling(roll_out: RollOut, what_if: WhatIf | None, notes: Provenance) -> Scaling:
    kw_per_mwh, cost_per_kw, price_year = built_in.KW_PER_MWH, None, roll_out.base_year
    why = f"The reference system of {built_in.STUDY}, in Trebinje."
    if what_if:
        design, why = what_if.screened.design, "The typical project's."
        size_kw = design.detail["lighting"]["parts"]["size_kw"]
        kw_per_mwh = size_kw * 1000 / design.detail["lighting"]["load_kwh"]
        cost_per_kw = design.costs.capital_cost / size_kw
        price_year = what_if.inputs.site.location.construction_start.year
    portfolio = roll_out.portfolio
    factor = default_emission_factor(portfolio.country, portfolio.region)
    decline = roll_out.price_decline_fraction
    value = f"{formatting.figure(decline * 100)}% a year from {price_year}"
    notes.add(
        "price_decline_fraction", "Fall of prices", value, "entered" if decline else "assumed"
    )
    return Scaling(
        kw_per_mwh=notes.resolve(roll_out, "kw_per_mwh", kw_per_mwh, why),
        cost_per_kw=notes.resolve(roll_out, "cost_per_kw", cost_per_kw, why),
        price_year=price_year,
        price_decline_fraction=decline,
        kg_per_kwh=notes.resolve(
            roll_out, "emission_kg_per_kwh", factor.kg_per_kwh, f"{factor.name}, {factor.year}."
        ),
    )


def _begun_later(proposal: Proposal, price: float, tariff: float) -> Proposal:
    costs, operation = proposal.costs, proposal.operation
    parts = tuple(replace(each, cost=each.cost * price) for each in costs.replacements)
    streams = tuple(
        replace(each, values=each.values * tariff) if each.escalation == "purchase" else each
        for each in operation.streams
    )
    return replace(
        proposal,
        costs=replace(costs, capital_cost=costs.capital_cost * price, replacements=parts),
        operation=replace(operation, streams=streams),
    )


def _start_years(what_if: WhatIf, scaling: Scaling) -> list[StartYear]:
    """Begin the project a year later each time: its parts cost less, and the grid's energy more."""
    proposal = what_if.screened.appraisal.proposal
    economics = proposal.economics
    years = range(scaling.price_year, max(LAST_YEAR, scaling.price_year) + 1)
    real = economics.index("purchase", len(years)) / economics.index("inflation", len(years))
    starts = []
    for year, tariff in zip(years, real[1:] / real[1], strict=True):
        later = _begun_later(proposal, scaling.price_multiple(year), float(tariff))
        appraisal = appraise_proposal(later)
        price = appraisal.proposal.costs.capital_cost
        starts.append(StartYear(year=year, capital_cost=price, npv=appraisal.metrics.npv))
    return starts
