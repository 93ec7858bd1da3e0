"""A lender's cases and tests."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

import numpy as np

from engine.checks import check_fraction, check_range
from engine.diligence.cover import CoverYear, debt_cover, months_before_service
from engine.finance import Appraisal
from engine.finance.ledger import MAX_YEARS
from engine.finance.metrics import paybacks
from engine.finance.proposal import Proposal

CaseName = Literal["base", "best", "worst"]
Unit = Literal["years", "ratio", "fraction"]

SHIFT_LIMITS = (-0.9, 1.0)
MAX_DSCR = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class Shifts:
    """How a case differs from the base case in every year: -0.1 is a tenth less."""

    yield_fraction: float = 0.0
    running_cost_fraction: float = 0.0
    capital_cost_fraction: float = 0.0
    energy_value_fraction: float = 0.0

    def __post_init__(self) -> None:
        check_fraction("The shift of the yield", self.yield_fraction, *SHIFT_LIMITS)
        check_fraction("The shift of running costs", self.running_cost_fraction, *SHIFT_LIMITS)
        check_fraction("The shift of the price", self.capital_cost_fraction, *SHIFT_LIMITS)
        check_fraction("The shift of the energy's value", self.energy_value_fraction, *SHIFT_LIMITS)


@dataclass(frozen=True, slots=True, kw_only=True)
class LenderTerms:
    """A threshold of None is not tested.

    The defaults are those that Zambelić (2017) reports of a KfW credit line, with his DSCR above 1
    and the usual fifth of equity.
    """

    best: Shifts = Shifts(yield_fraction=0.1, running_cost_fraction=-0.1)
    worst: Shifts = Shifts(yield_fraction=-0.1, running_cost_fraction=0.1)
    dscr_after_tax: bool = False
    max_payback_years: float | None = 15
    max_worst_payback_years: float | None = 15
    min_dscr: float | None = 1
    min_worst_dscr: float | None = 1
    min_mean_dscr: float | None = None
    min_equity_fraction: float | None = 0.2
    min_irr_fraction: float | None = None

    def __post_init__(self) -> None:
        for name, value, high in (
            ("The longest payback in years", self.max_payback_years, MAX_YEARS),
            ("The worst case's longest payback in years", self.max_worst_payback_years, MAX_YEARS),
            ("The lowest DSCR", self.min_dscr, MAX_DSCR),
            ("The worst case's lowest DSCR", self.min_worst_dscr, MAX_DSCR),
            ("The lowest mean DSCR", self.min_mean_dscr, MAX_DSCR),
            ("The least share of equity, as a fraction,", self.min_equity_fraction, 1),
            ("The least return, as a fraction,", self.min_irr_fraction, 1),
        ):
            if value is not None:
                check_range(name, value, 0, high)


@dataclass(frozen=True, slots=True, kw_only=True)
class LenderCase:
    """`equity_payback_years` is undiscounted and counts from the drawing of the debt; None is
    never. The DSCRs are over the years with something to pay, and None without debt.
    """

    name: CaseName
    shifts: Shifts
    annual_kwh: float
    npv: float
    irr: float | None
    equity_payback_years: float | None
    mean_dscr: float | None
    lowest_dscr: float | None
    cover: tuple[CoverYear, ...]
    cash_to_equity: tuple[float, ...]
    cumulative_cash_to_equity: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class LenderTest:
    """`key` names the threshold. A `value` of None, such as a payback that never comes, fails."""

    key: str
    label: str
    unit: Unit
    must_be: Literal["at most", "above", "at least"]
    threshold: float
    value: float | None
    passed: bool


def shift_money(proposal: Proposal, shifts: Shifts) -> Proposal:
    """Apply all shifts but the yield's, which needs the bills worked out again."""
    costs, running = proposal.costs, 1 + shifts.running_cost_fraction
    upkeep = (costs.insurance_fraction + costs.maintenance_fraction) * costs.capital_cost
    multiples = {"running": running, "saving": 1 + shifts.energy_value_fraction}
    streams = tuple(
        replace(each, values=each.values * multiples.get(each.category, 1.0))
        for each in proposal.operation.streams
    )
    return replace(
        proposal,
        operation=replace(proposal.operation, streams=streams),
        costs=replace(
            costs,
            capital_cost=costs.capital_cost * (1 + shifts.capital_cost_fraction),
            insurance_fraction=0.0,
            maintenance_fraction=0.0,
            running_per_year=(costs.running_per_year + upkeep) * running,
            running_per_kw_year=costs.running_per_kw_year * running,
        ),
    )


def lender_case(
    name: CaseName, shifts: Shifts, appraisal: Appraisal, *, after_tax: bool
) -> LenderCase:
    """Summarise an appraisal to which `shifts` have been applied."""
    net, cover = appraisal.ledger.total(), debt_cover(appraisal, after_tax=after_tax)
    ratios = [each.dscr for each in cover if each.dscr is not None]
    payback = paybacks(net)[1]
    return LenderCase(
        name=name,
        shifts=shifts,
        annual_kwh=float(appraisal.ledger.energy_kwh[1]),
        npv=appraisal.metrics.npv,
        irr=appraisal.metrics.irr,
        equity_payback_years=payback and payback + months_before_service(appraisal) / 12,
        mean_dscr=fmean(ratios) if ratios else None,
        lowest_dscr=min(ratios, default=None),
        cover=cover,
        cash_to_equity=tuple(net.tolist()),
        cumulative_cash_to_equity=tuple(np.cumsum(net).tolist()),
    )


def lender_tests(
    terms: LenderTerms, base: LenderCase, worst: LenderCase, equity_fraction: float | None
) -> tuple[LenderTest, ...]:
    """Without debt there is no cover to test, and without an outlay no share of equity."""
    tried: list[tuple[str, str, Unit, float | None]] = [
        ("max_payback_years", "Equity payback, base case", "years", base.equity_payback_years),
        (
            "max_worst_payback_years",
            "Equity payback, worst case",
            "years",
            worst.equity_payback_years,
        ),
    ]
    if base.lowest_dscr is not None:
        tried += [
            ("min_dscr", "Lowest DSCR, base case", "ratio", base.lowest_dscr),
            ("min_worst_dscr", "Lowest DSCR, worst case", "ratio", worst.lowest_dscr),
            ("min_mean_dscr", "Mean DSCR, base case", "ratio", base.mean_dscr),
        ]
    if equity_fraction is not None:
        tried.append(("min_equity_fraction", "Owner's share of funds", "fraction", equity_fraction))
    tried.append(("min_irr_fraction", "Return on equity, base case", "fraction", base.irr))
    return tuple(
        _test(key, label, unit, value, threshold)
        for key, label, unit, value in tried
        if (threshold := getattr(terms, key)) is not None
    )


def _test(key: str, label: str, unit: Unit, value: float | None, threshold: float) -> LenderTest:
    # Rounded, so that a loan of exactly 80% leaves the 20% that it should.
    margin = np.nan if value is None else round(value - threshold, 9)
    return LenderTest(
        key=key,
        label=label,
        unit=unit,
        must_be="at most" if unit == "years" else "above" if unit == "ratio" else "at least",
        threshold=threshold,
        value=value,
        passed={"years": margin <= 0, "ratio": margin > 0, "fraction": margin >= 0}[unit],
    )
