"""A solved plan as it is stored and shown. `Plan.outcome` returns one.

Money is in the currency of the plan's run. Years count from 0, the plan's first, and every net
present value is discounted to that year at its own project's rate.

`capital_cost` is the installed price and `budget_cost` what a budget limits, but the points of a
curve hold the latter as their `capital_cost`. The two paybacks are as in `Result`.
"""

from dataclasses import dataclass

from engine.planning import CurvePoint, Margin
from portfolio.models.needs import project_label


@dataclass(frozen=True, kw_only=True)
class PricedWith:
    """A chosen efficiency measure that lowers the load on which another project is priced."""

    result_id: int
    project: str


@dataclass(frozen=True, kw_only=True)
class PlannedProject:
    """A chosen result. Built later or without an award, its figures differ from the result's.

    `forgone` names the programmes that the result counts and the plan does not: their funds ran
    out or their deadline passed. The payback counts from the project's own construction.

    Its figures are those on the load that the measures in `priced_with` leave. `overlap_npv` is
    how much more it would be worth without them. `meter_name` is given if the building has several.
    """

    result_id: int
    building_id: int
    project_id: int | None
    building: str
    project: str
    year: int
    size_kw: float | None
    annual_kwh: float | None
    capital_cost: float
    budget_cost: float
    first_year_saving: float
    npv: float
    discounted_payback_years: float | None
    payback_years: float | None
    avoided_co2_t: float
    must_build: bool
    forgone: tuple[str, ...]
    meter_name: str = ""
    priced_with: tuple[PricedWith, ...] = ()
    overlap_npv: float = 0.0

    @property
    def project_label(self) -> str:
        return project_label(self.project, self.meter_name)


@dataclass(frozen=True, kw_only=True)
class PlanTotals:
    """Sums over the chosen projects. The payback is that of their combined cash flow."""

    projects: int
    size_kw: float
    annual_kwh: float
    capital_cost: float
    budget_cost: float
    first_year_saving: float
    npv: float
    avoided_co2_t: float
    discounted_payback_years: float | None
    payback_years: float | None
    budget: float | None
    unspent: float | None


@dataclass(frozen=True, kw_only=True)
class PlanYear:
    """One of the yearly budgets and what it builds."""

    year: int
    calendar_year: int
    budget: float
    capital_cost: float
    budget_cost: float
    projects: int


@dataclass(frozen=True, kw_only=True)
class FundUse:
    """A programme whose money is limited, and how much of it the plan draws."""

    programme: str
    name: str
    available: float
    drawn: float


@dataclass(frozen=True, kw_only=True)
class CombinedCashFlow:
    """One value a year. Spending is negative; `cumulative_discounted` ends at the plan's NPV."""

    income: tuple[float, ...]
    spending: tuple[float, ...]
    net: tuple[float, ...]
    cumulative: tuple[float, ...]
    cumulative_discounted: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class AbatementStep:
    """A chosen project, or the cheapest per tonne that could join it. A negative cost is a gain."""

    building: str
    project: str
    avoided_co2_t: float
    cost_per_t: float
    selected: bool


@dataclass(frozen=True, kw_only=True)
class PlanOutcome:
    """`projects` are in build order: by year, then by payback. `years` is empty with one budget.

    `gap` is the most by which another plan could be better, in the goal's unit; 0 if this one is
    proven best. `budget_curve` holds the best plans at other budgets, `trade_off` those from the
    greatest NPV to the most CO2, and `abatement` runs from the cheapest tonne to the dearest.
    `buildings` counts those that had a project to choose. `shortlisted` names those on which not
    every combination of projects was priced; `gap` is then only among those that were.
    """

    totals: PlanTotals
    buildings: int
    projects: tuple[PlannedProject, ...]
    years: tuple[PlanYear, ...]
    funds: tuple[FundUse, ...]
    cash_flow: CombinedCashFlow
    gap: float
    gap_fraction: float
    margin: Margin | None
    budget_curve: tuple[CurvePoint, ...]
    trade_off: tuple[CurvePoint, ...]
    abatement: tuple[AbatementStep, ...]
    warnings: tuple[str, ...]
    shortlisted: tuple[str, ...] = ()

    @property
    def is_proven(self) -> bool:
        return not (self.gap or self.shortlisted)

    def by_year(self) -> dict[int, list[PlannedProject]]:
        """The chosen projects of each year in which any is built."""
        years: dict[int, list[PlannedProject]] = {}
        for project in self.projects:
            years.setdefault(project.year, []).append(project)
        return years
