"""A ledger's yearly income, spending and running totals, for charts and reports."""

from dataclasses import dataclass

import numpy as np

from engine.checks import Floats
from engine.finance import Ledger, discount_factors
from engine.finance.ledger import CATEGORIES

HALF_A_CENT = 0.005  # A smaller difference is rounding.


@dataclass(frozen=True, kw_only=True, eq=False)
class CashFlow:
    """One value a year, from construction on. Spending is negative."""

    income: Floats
    spending: Floats
    net: Floats
    cumulative: Floats
    cumulative_discounted: Floats


def cash_flow(ledger: Ledger, discount_rate_fraction: float) -> CashFlow:
    """Sum a ledger by year. Year 0 shows only the owner's outlay, since a loan is not income."""
    net = ledger.total()
    income = np.sum([np.maximum(ledger.total([each]), 0) for each in CATEGORIES], axis=0)
    income[0] = max(net[0], 0)
    return CashFlow(
        income=income,
        spending=net - income,
        net=net,
        cumulative=np.cumsum(net),
        cumulative_discounted=np.cumsum(
            net * discount_factors(discount_rate_fraction, ledger.years)
        ),
    )
