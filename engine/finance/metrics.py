"""A ledger's financial metrics, and the order in which they rank projects."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from engine.checks import Floats, InputError
from engine.finance.inputs import check_discount_rate
from engine.finance.ledger import BILLS, REVENUE, UNFINANCED, Ledger
from engine.finance.returns import discount_factors, internal_return, modified_return


@dataclass(frozen=True, slots=True, kw_only=True)
class Metrics:
    """A payback of None means never. The `unfinanced_` figures leave borrowing out; in an
    appraisal, their payback and NPV are those of the project bought for cash, under a contract too.

    `first_year_saving` is bill savings and sales less the utility's charges; `first_year_cash_flow`
    is year 1 after everything else. `irr_reason` is empty when there is an IRR.
    """

    npv: float
    irr: float | None
    irr_reason: str
    mirr: float | None
    simple_payback_years: float | None
    discounted_payback_years: float | None
    first_break_even_years: float | None
    financed: bool
    unfinanced_payback_years: float | None
    unfinanced_npv: float
    lcoe_per_kwh: float | None
    unfinanced_lcoe_per_kwh: float | None
    avoided_co2_t: float
    first_year_saving: float
    first_year_cash_flow: float


def measure(ledger: Ledger, discount_rate_fraction: float) -> Metrics:
    """Work out every metric from the ledger and a nominal discount rate."""
    check_discount_rate(discount_rate_fraction)
    if ledger.energy_kwh.ndim > 1:
        raise InputError("This ledger holds a batch. Measure its proposal with `measure_batch`.")
    factors = discount_factors(discount_rate_fraction, ledger.years)
    net = ledger.total()
    discounted = net * factors
    financed = any(line.category == "borrowing" for line in ledger.lines)
    unfinanced = ledger.total(UNFINANCED) * factors if financed else discounted
    npv = float(discounted.sum())
    unfinanced_npv = float(unfinanced.sum()) if financed else npv
    revenue = float(ledger.total(REVENUE).dot(factors))
    energy_kwh = float(ledger.energy_kwh.dot(factors))
    first, lasting = paybacks(discounted)
    irr, irr_reason = internal_return(net)
    return Metrics(
        npv=npv,
        irr=irr,
        irr_reason=irr_reason,
        mirr=modified_return(net, discount_rate_fraction),
        simple_payback_years=paybacks(ledger.total(escalated=False))[1],
        discounted_payback_years=lasting,
        first_break_even_years=first,
        financed=financed,
        unfinanced_payback_years=paybacks(unfinanced)[1] if financed else lasting,
        unfinanced_npv=unfinanced_npv,
        lcoe_per_kwh=(revenue - npv) / energy_kwh if energy_kwh else None,
        unfinanced_lcoe_per_kwh=(revenue - unfinanced_npv) / energy_kwh if energy_kwh else None,
        avoided_co2_t=float(ledger.avoided_co2_t.sum()),
        first_year_saving=float(
            sum(line.values[1] for line in ledger.lines if line.category in BILLS)
        ),
        first_year_cash_flow=float(net[1]),
    )


def paybacks(flows: Floats) -> tuple[float | None, float | None]:
    """The first and the lasting time at which the running total is non-negative; None is never.

    A total that starts at zero, because nothing is paid down, has not broken even by that alone:
    the first year in which money moves decides whether it starts ahead (0.0) or behind.
    """
    totals = np.add.accumulate(flows, dtype=np.float64)
    ((first, lasting),) = _break_even_years(totals[None]).tolist()
    return None if first == math.inf else first, None if lasting == math.inf else lasting


def lasting_paybacks(cumulative: Floats) -> Floats:
    """The lasting payback of each row of running totals, as in `paybacks`; infinite if never."""
    return _break_even_years(np.ascontiguousarray(cumulative, dtype=np.float64))[:, 1]


@njit(cache=True)
def _break_even_years(cumulative: Floats) -> Floats:
    """The first and the lasting break-even of each row, interpolated within the year."""
    found = np.empty((len(cumulative), 2))
    for row in range(len(cumulative)):
        totals = cumulative[row]
        opening = largest = 0.0
        for total in totals:
            largest = max(largest, abs(total))
            if opening == 0:
                opening = total
        noise = 1e-12 * largest
        first = last = 0.0 if opening >= 0 else np.inf
        for year in range(len(totals) - 1):
            before, after = totals[year], totals[year + 1]
            if before < -noise <= after:
                last = year + min(1.0, before / (before - after))
                first = min(first, last)
        found[row, 0] = first
        found[row, 1] = last if totals[-1] >= -noise else np.inf
    return found


def ranking_key(
    *, discounted_payback_years: float | None, npv: float, price: float = 1.0
) -> tuple[float, float]:
    """Sort rising on this: the shortest payback first, with ties to the greater NPV.

    Those that never pay back follow, by NPV per unit of `price`. A free one that loses comes last.
    """
    if discounted_payback_years is not None:
        return discounted_payback_years, -npv
    return np.inf, -npv / price if price else np.inf
