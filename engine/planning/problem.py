"""The options of a plan, its limits, and both as a table of numbers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from itertools import accumulate
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.checks import Floats, InputError, check_range

Goal = Literal["npv", "co2", "cheapest"]
Indices = NDArray[np.intp]

MAX_BUDGET_YEARS = 15
_MAX_VALUE = 1e14
_EXACT_DIGITS = 400  # Enough to add the smallest float to the largest allowed without rounding.


class InfeasibleError(InputError):
    """No plan keeps within the limits. The message says which one is in the way."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Fund:
    """The money that a programme has left, or what one option draws from it."""

    programme: str
    amount: float

    def __post_init__(self) -> None:
        check_range(f'The funds of "{self.programme}"', self.amount, 0, _MAX_VALUE)


@dataclass(frozen=True, slots=True, kw_only=True)
class Option:
    """One way to build at a site: a variant, in a year, with certain awards.

    `year` counts from 0, the plan's first, to which `npv` is discounted. `shares` holds the
    fractions that it takes of named things that sites share, such as a roof; no plan takes more
    than the whole of one. An option of several projects has them as its `parts`: see `bundle`.
    """

    site: int
    capital_cost: float
    npv: float
    avoided_co2_t: float = 0.0
    year: int = 0
    awards: tuple[Fund, ...] = ()
    shares: tuple[tuple[str, float], ...] = ()
    parts: tuple["Option", ...] = ()

    def __post_init__(self) -> None:
        check_range("A project's capital cost", self.capital_cost, 0, _MAX_VALUE)
        check_range("A project's net present value", self.npv, -_MAX_VALUE, _MAX_VALUE)
        check_range("A project's avoided CO2", self.avoided_co2_t, -_MAX_VALUE, _MAX_VALUE)
        check_range("A project's year in the plan", self.year, 0, MAX_BUDGET_YEARS - 1)

    @property
    def projects(self) -> tuple["Option", ...]:
        return self.parts or (self,)


def bundle(
    parts: Sequence[Option], site: int, shares: tuple[tuple[str, float], ...] = ()
) -> Option:
    """One option that builds all these projects, each from the budget of its own year."""
    if len(parts) == 1:
        return replace(parts[0], site=site, shares=shares)
    return Option(
        site=site,
        capital_cost=exact_sum(each.capital_cost for each in parts),
        npv=exact_sum(each.npv for each in parts),
        avoided_co2_t=exact_sum(each.avoided_co2_t for each in parts),
        year=max(each.year for each in parts),
        awards=tuple(award for each in parts for award in each.awards),
        shares=shares,
        parts=tuple(parts),
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """What a plan must keep to. None and empty set no limit.

    Budgets limit capital cost. With `carry_over`, what a year leaves is added to the next.
    `must_build` holds sites, and `must_build_any` groups of sites of which at least one is built.
    """

    budget: float | None = None
    yearly_budgets: tuple[float, ...] = ()
    carry_over: bool = False
    funds: tuple[Fund, ...] = ()
    co2_target_t: float | None = None
    least_npv: float | None = None
    must_build: tuple[int, ...] = ()
    must_build_any: tuple[tuple[int, ...], ...] = ()

    def __post_init__(self) -> None:
        if self.budget is not None:
            check_range("The budget", self.budget, 0, _MAX_VALUE)
        check_range("The number of yearly budgets", len(self.yearly_budgets), 0, MAX_BUDGET_YEARS)
        for year, budget in enumerate(self.yearly_budgets, start=1):
            check_range(f"The budget of year {year}", budget, 0, _MAX_VALUE)
        if self.co2_target_t is not None:
            check_range("The CO2 target in tonnes", self.co2_target_t, -_MAX_VALUE, _MAX_VALUE)
        if self.least_npv is not None:
            check_range("The least net present value", self.least_npv, -_MAX_VALUE, _MAX_VALUE)
        if len({fund.programme for fund in self.funds}) < len(self.funds):
            raise InputError("A programme's funds are given twice. Remove one.")

    @property
    def total_budget(self) -> float | None:
        """The most that can be spent over all years."""
        yearly = exact_sum(self.yearly_budgets) if self.yearly_budgets else None
        return min((each for each in (self.budget, yearly) if each is not None), default=None)


def _decimal_sum(values: Iterable[float]) -> Decimal:
    with localcontext(prec=_EXACT_DIGITS):
        return sum((Decimal(repr(float(value))) for value in values if value), Decimal(0))


def exact_sum(values: Iterable[float]) -> float:
    """Add numbers as they are written in decimal and round once, so that 0.1 + 0.2 is 0.3."""
    return float(_decimal_sum(values))


def worth(option: Option, goal: Goal) -> float:
    """What the goal makes as great as it can."""
    if goal == "cheapest":
        return -option.capital_cost
    return option.npv if goal == "npv" else option.avoided_co2_t


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    """Take one column of each site, for the greatest `value`, so that `use @ x <= room`.

    The options come first, then an empty column for each site that may be left alone. The first
    `budget_rows` rows are budgets.
    """

    site: Indices
    value: Floats
    use: Floats
    room: Floats
    budget_rows: int

    def overruns(self, columns: Indices) -> NDArray[np.bool_]:
        """Which limits these columns break, with no tolerance at all."""
        sums = [exact_sum(row.tolist()) for row in self.use[:, columns]]
        return np.array(sums, dtype=np.float64) > self.room


def _sum(values: Sequence[float]) -> float:
    return exact_sum(values) if len(values) > 1 else sum(values)


def _yearly_costs(options: Sequence[Option], years: int, *, cumulative: bool) -> Floats:
    """Year by option: what it spends in that year, or up to its end."""
    costs = np.zeros((years, len(options)))
    for column, option in enumerate(options):
        for part in option.projects:
            first = 0 if cumulative else part.year
            spent = [p.capital_cost for p in option.projects if first <= p.year <= part.year]
            rows = slice(part.year, None if cumulative else part.year + 1)
            costs[rows, column] = np.maximum(costs[rows, column], _sum(spent))
    return costs


def tabulate(options: Sequence[Option], limits: Limits, goal: Goal) -> Table:
    cost = np.array([option.capital_cost for option in options], dtype=np.float64)
    year = np.array([option.year for option in options])
    rows: list[tuple[Floats | list[float], float]] = []
    if limits.budget is not None:
        rows.append((cost, limits.budget))
    if budgets := limits.yearly_budgets:
        if year.max(initial=0) >= len(budgets):
            raise InputError(f"A project falls in year {year.max() + 1}, which has no budget.")
        rooms = accumulate(budgets, lambda *pair: exact_sum(pair)) if limits.carry_over else budgets
        costs = _yearly_costs(options, len(budgets), cumulative=limits.carry_over)
        rows += zip(costs, rooms, strict=True)
    budget_rows = len(rows)
    for fund in limits.funds:
        key = fund.programme
        drawn = [_sum([a.amount for a in each.awards if a.programme == key]) for each in options]
        rows.append((drawn, fund.amount))
    if limits.co2_target_t is not None:
        rows.append(([-option.avoided_co2_t for option in options], -limits.co2_target_t))
    if limits.least_npv is not None:
        rows.append(([-option.npv for option in options], -limits.least_npv))

    shares: dict[str, Floats] = defaultdict(lambda: np.zeros(len(options)))
    for column, option in enumerate(options):
        for name, fraction in option.shares:
            shares[name][column] = fraction
    rows += [(taken, 1.0) for taken in shares.values()]

    sites, site = np.unique([option.site for option in options], return_inverse=True)
    rows += [
        (np.where(np.isin(sites, group)[site], -1.0, 0.0), -1.0) for group in limits.must_build_any
    ]
    optional = np.flatnonzero(~np.isin(sites, limits.must_build))
    use = np.array([row for row, _ in rows], dtype=np.float64).reshape(len(rows), len(options))
    return Table(
        site=np.concatenate([site, optional]),
        value=np.concatenate([[worth(each, goal) for each in options], np.zeros(len(optional))]),
        use=np.hstack([use, np.zeros((len(rows), len(optional)))]),
        room=np.array([room for _, room in rows], dtype=np.float64),
        budget_rows=budget_rows,
    )
