"""The figures that judge a ledger, and the order in which they rank projects."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from engine.checks import Floats
from engine.finance.inputs import check_discount_rate
from engine.finance.ledger import BILLS, CATEGORIES, REVENUE, Ledger
from engine.finance.returns import discount_factors, internal_return, modified_return


@dataclass(frozen=True, slots=True, kw_only=True)
class Metrics:
    """A payback of None means never. The `unfinanced_` figures leave borrowing out.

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
    factors = discount_factors(discount_rate_fraction, ledger.years)
    net = ledger.total()
    discounted = net * factors
    financed = any(line.category == "borrowing" for line in ledger.lines)
    unfinanced = ledger.total(CATEGORIES - {"borrowing"}) * factors if financed else discounted
    npv, unfinanced_npv = float(discounted.sum()), float(unfinanced.sum())
    revenue = float(ledger.total(REVENUE) @ factors)
    energy_kwh = float(ledger.energy_kwh @ factors)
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
    totals = list(accumulate(flows.tolist()))
    noise = 1e-12 * max(max(totals), -min(totals))
    crossings = [0.0] if next((total for total in totals if total), 0.0) >= 0 else []
    for year in range(len(totals) - 1):
        before, after = totals[year], totals[year + 1]
        if before < -noise <= after:
            crossings.append(year + min(1.0, before / (before - after)))
    if not crossings:
        return None, None
    return crossings[0], crossings[-1] if totals[-1] >= -noise else None


def ranking_key(*, discounted_payback_years: float | None, npv: float) -> tuple[float, float]:
    """Sort rising on this: the shortest payback first, "never" last, ties to the greater NPV."""
    return (np.inf if discounted_payback_years is None else discounted_payback_years, -npv)
