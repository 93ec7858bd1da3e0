"""Billing demand and demand charges, from measured peaks."""

from dataclasses import dataclass

import numpy as np

from engine.billing.charges import DemandPeriod, Ratchet
from engine.billing.tariff import Account, Tariff
from engine.calendar import Integers
from engine.checks import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Demand:
    """Billing demand, row by month, and the peak of each demand period, row by month by period."""

    billing_kw: Floats
    period_kw: Floats


def billed_demand(
    tariff: Tariff, account: Account, month_order: Integers, peak_kw: Floats, credit_demand: bool
) -> Demand:
    """Apply the ratchet and the account's known demand. Row 0 is the site without generation."""
    rows = len(peak_kw)
    period_kw = peak_kw if credit_demand else peak_kw[:1]
    billing_kw = period_kw.max(axis=2)
    if tariff.ratchet:
        billing_kw = _ratcheted(tariff.ratchet, month_order, billing_kw)
    demand = Demand(billing_kw=billing_kw, period_kw=period_kw)
    if account.billing_demand_kw is not None:
        demand = calibrate_demand(demand, np.asarray(account.billing_demand_kw, dtype=np.float64))
    billing_kw = np.maximum(demand.billing_kw, tariff.ratchet.floor_kw if tariff.ratchet else 0.0)
    copies = 1 if credit_demand else rows
    return Demand(
        billing_kw=billing_kw.repeat(copies, axis=0),
        period_kw=demand.period_kw.repeat(copies, axis=0),
    )


def calibrate_demand(modelled: Demand, known_kw: Floats) -> Demand:
    """Calibrate row 0 to a known billing demand, scaling the periods' peaks with it.

    Later rows keep their modelled reduction from row 0. It may be scaled down but never up, because
    generation cannot reduce a peak by more than it produces.
    """
    before, periods_before = modelled.billing_kw[:1], modelled.period_kw[:1]
    scale = known_kw / np.where(before > 0, before, np.inf)
    kept = np.minimum(scale, 1.0)
    period_fall = periods_before - modelled.period_kw
    return Demand(
        billing_kw=known_kw - kept * (before - modelled.billing_kw),
        period_kw=periods_before * scale[..., None] - kept[..., None] * period_fall,
    )


def _ratcheted(ratchet: Ratchet, month_order: Integers, peak_kw: Floats) -> Floats:
    """Apply the ratchet. Earlier years repeat row 0, so year 1 still carries the old peaks."""
    summer = np.array([month + 1 in ratchet.summer_months for month in range(12)])
    own = peak_kw * np.where(summer, 1.0, ratchet.winter_own_peak_fraction)
    carried = peak_kw * np.where(summer, ratchet.summer_fraction, ratchet.winter_fraction)
    in_order = carried[:, month_order].ravel()
    span = ratchet.lookback_months
    history = np.concatenate([in_order[np.arange(-span, 0) % 12], in_order])
    earlier = np.empty_like(peak_kw)
    windows = history[np.arange(span)[:, None] + np.arange(in_order.size)]
    earlier[:, month_order] = windows.max(axis=0).reshape(-1, 12)
    return np.maximum(own, earlier)


def flat_demand_charge(tariff: Tariff, month_days: Integers, demand: Demand) -> Floats:
    """Return the charge on billing demand, row by month."""
    months = np.array(tariff.flat_demand_months)
    charge = np.zeros(demand.billing_kw.shape)
    for index, period in enumerate(tariff.flat_demand_periods):
        charge += _tiered(period, month_days, demand.billing_kw) * (months == index)
    return charge


def period_demand_charge(tariff: Tariff, month_days: Integers, demand: Demand) -> Floats:
    """Return the charge on the peaks of the time-of-use periods, row by month."""
    charge = np.zeros(demand.billing_kw.shape)
    for index, period in enumerate(tariff.demand_periods):
        charge += _tiered(period, month_days, demand.period_kw[:, :, index])
    return charge


def _tiered(period: DemandPeriod, month_days: Integers, kw: Floats) -> Floats:
    charge, below = np.zeros((2, *kw.shape))
    for tier in period.tiers:
        reached = kw if tier.up_to_kw is None else np.minimum(kw, tier.up_to_kw)
        charge += (reached - below) * tier.price_per_kw
        below = reached
    return charge * month_days if period.per_day else charge
