"""What exports earn: the net-metering account and the payments for energy sold."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.billing.charges import MinimumBill
from engine.billing.determinants import Determinants
from engine.billing.export_rule import ExportRule
from engine.billing.layout import Layout
from engine.billing.pricing import Purchases
from engine.billing.tariff import Tariff
from engine.calendar import Integers
from engine.checks import Floats, InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class NetMetering:
    """`billed_kwh` is row by month by period; the credit account is row by month.

    Of the settled credit, `sold_kwh` earns the rule's price. After rolling over, that is only the
    surplus of all periods taken together, as in SAM: credit stranded in one period expires.
    """

    billed_kwh: Floats
    opening_kwh: Floats
    earned_kwh: Floats
    used_kwh: Floats
    settled_kwh: Floats
    sold_kwh: Floats
    closing_kwh: Floats


def net_meter(layout: Layout, rule: ExportRule, flows: Determinants) -> NetMetering:
    """Net each month's periods and carry the surplus on, from one row into the next."""
    if layout.hourly_price.size:
        raise InputError(
            "Net metering cannot be combined with an hourly price series, because a kWh has no "
            "single price. Choose net billing at the tariff's own prices."
        )
    settles = np.array([not rule.rollover or month == rule.true_up_month for month in range(1, 13)])
    net_kwh = np.ascontiguousarray(flows.imported_kwh - flows.exported_kwh)
    billed, account = _roll_over(net_kwh, layout.month_order, layout.rollover_target, settles)
    opening, earned, used, settled, closing, overall_surplus = account
    return NetMetering(
        billed_kwh=billed,
        opening_kwh=opening,
        earned_kwh=earned,
        used_kwh=used,
        settled_kwh=settled,
        sold_kwh=np.minimum(settled, overall_surplus) if rule.rollover else settled,
        closing_kwh=closing,
    )


@njit(cache=True)
def _roll_over(
    net_kwh: Floats, month_order: Integers, target: Integers, settles: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    rows, _, periods = net_kwh.shape
    billed = np.zeros_like(net_kwh)
    account = np.zeros((6, rows, 12))
    opening, earned, used, settled, closing, overall = range(6)
    pooled = 0.0
    credit, carried = np.zeros(periods), np.zeros(periods)
    for row in range(rows):
        for month in month_order:
            carried[:] = 0.0
            for period in range(periods):
                owed = max(net_kwh[row, month, period], 0.0)
                surplus = max(-net_kwh[row, month, period], 0.0)
                spent = min(owed, credit[period])
                left = credit[period] + surplus - spent
                billed[row, month, period] = owed - spent
                account[opening, row, month] += credit[period]
                account[earned, row, month] += surplus
                account[used, row, month] += spent
                if settles[month]:
                    account[settled, row, month] += left
                else:
                    account[closing, row, month] += left
                    carried[target[month, period]] += left
            credit[:] = carried
            account[overall, row, month] = max(pooled - net_kwh[row, month].sum(), 0.0)
            pooled = 0.0 if settles[month] else account[overall, row, month]
    return billed, account


def tariff_sale_value(tariff: Tariff, flows: Determinants) -> Floats:
    """Return the exports' value at the tariff's own sell and hourly prices, row by month."""
    prices = [period.sell_price_per_kwh for period in tariff.energy_periods]
    if not tariff.hourly_prices_per_kwh and all(price is None for price in prices):
        raise InputError(
            f"The export rule takes its prices from {tariff.name}, which has no sell prices. "
            "Enter a price per exported kWh."
        )
    return flows.exported_kwh @ [price or 0.0 for price in prices] + flows.hourly_export_value


def split_revenue(
    rule: ExportRule, month_order: Integers, sold_kwh: Floats, value: Floats
) -> tuple[Floats, Floats]:
    """Return revenue at year-1 prices and contract revenue as paid; row n is operating year n.

    `value` is what `sold_kwh` would earn at the rule's first-year price with no term or cap.
    """
    if rule.market_price_per_kwh is None:
        return value, np.zeros(value.shape)
    share = np.ones_like(sold_kwh)
    if rule.yearly_cap_kwh is not None:
        in_order = sold_kwh[:, month_order]
        within = np.minimum(in_order.cumsum(axis=1), rule.yearly_cap_kwh)
        within = np.diff(within, axis=1, prepend=0.0)
        share[:, month_order] = within / np.where(in_order != 0, in_order, np.inf)
    year = np.arange(len(value))[:, None]
    if rule.term_years is not None:
        share *= year <= rule.term_years
    market = sold_kwh * (1 - share) * rule.market_price_per_kwh
    if rule.term_years is None:
        return market + value * share, np.zeros(value.shape)
    return market, value * share * (1 + rule.escalation_fraction) ** (year - 1.0)


def creditable_fraction(minimum: MinimumBill, purchases: Purchases, credit: Floats) -> Floats:
    """Return the share of a net-billing credit that can be used, given the minimum bill."""
    allowed = np.minimum(credit, purchases.above_minimum)
    if minimum.per_year:
        room = np.maximum(purchases.base.sum(axis=1, keepdims=True) - minimum.per_year, 0.0)
        yearly = allowed.sum(axis=1, keepdims=True)
        allowed *= np.divide(room, yearly, out=np.ones_like(room), where=yearly > room)
    return np.divide(allowed, credit, out=np.ones_like(credit), where=credit > 0)
