"""The second stage of billing: what the utility charges, for many years at once."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from engine.billing.charges import MinimumBill, Rider
from engine.billing.demand import Demand, flat_demand_charge, period_demand_charge
from engine.billing.layout import Layout
from engine.billing.tariff import Account, Tariff
from engine.calendar import Calendar, Integers
from engine.checks import Floats

MINIMUM_LINE = "Top-up to the minimum bill"


@dataclass(frozen=True, kw_only=True, eq=False)
class Purchases:
    """Charges of shape (row, month). `above_minimum` is the base's excess over the minimum bill."""

    lines: list[tuple[str, Floats]]
    total: Floats
    block_kwh: Floats
    base: Floats
    above_minimum: Floats


def price_purchases(
    tariff: Tariff,
    account: Account,
    calendar: Calendar,
    layout: Layout,
    billed_kwh: Floats,
    hourly_cost: Floats,
    demand: Demand,
) -> Purchases:
    """Price the energy billed in each row, month and period, with the demand that goes with it."""
    days = calendar.month_days
    blocks = _block_kwh(tariff, layout, billed_kwh, demand.billing_kw)
    energy = blocks @ layout.block_price + hourly_cost
    fixed = tariff.fixed_per_month + tariff.fixed_per_year / 12 + tariff.fixed_per_day * days
    lines = [("Fixed charge", fixed + np.zeros(energy.shape)), ("Energy", energy)]
    if tariff.flat_demand_periods:
        lines.append(("Demand", flat_demand_charge(tariff, days, demand)))
    if tariff.demand_periods:
        lines.append(("Time-of-use demand", period_demand_charge(tariff, days, demand)))
    base = sum((amount for _, amount in lines[1:]), start=lines[0][1])

    above_minimum = np.full(base.shape, np.inf)
    if tariff.minimum_bill:
        top_up, above_minimum = _top_up(tariff.minimum_bill, calendar, base, demand.billing_kw)
        lines.append((MINIMUM_LINE, top_up))
        base = base + top_up

    total = base
    if layout.fuel_price.any():
        lines.append(("Fuel", np.einsum("rmp,mp->rm", billed_kwh, layout.fuel_price)))
        total = total + lines[-1][1]
    for rider in tariff.riders:
        if _applies(rider, account):
            match rider.basis:
                case "fraction_of_base":
                    amount = base * rider.rate
                case "fraction_of_subtotal":
                    amount = total * rider.rate
                case "per_kwh":
                    amount = billed_kwh.sum(axis=2) * rider.rate
                case "per_kw":
                    amount = demand.billing_kw * rider.rate
                case "per_month":
                    amount = np.full(base.shape, float(rider.rate))
            if rider.months:
                amount *= [month in rider.months for month in range(1, 13)]
            lines.append((rider.name, amount))
            total = total + amount

    inside, outside = tariff.franchise_fee_inside_fraction, tariff.franchise_fee_outside_fraction
    for name, fraction in (
        ("Franchise fee", inside if account.inside_city_limits else outside),
        ("Sales tax", 0.0 if account.tax_exempt else tariff.sales_tax_fraction),
    ):
        if fraction:
            lines.append((name, total * fraction))
            total = total + lines[-1][1]
    return Purchases(
        lines=lines, total=total, block_kwh=blocks, base=base, above_minimum=above_minimum
    )


def _block_kwh(tariff: Tariff, layout: Layout, billed_kwh: Floats, billing_kw: Floats) -> Floats:
    """Return the energy in each block, row by month by block."""
    if len(layout.block_price) == layout.energy_period_count:
        return billed_kwh
    return _fill_blocks(
        np.ascontiguousarray(billed_kwh),
        np.ascontiguousarray(billing_kw),
        layout.block_period,
        layout.block_limit_kwh,
        layout.block_limit_hours,
        tariff.tier_basis == "month",
    )


@njit(cache=True)
def _fill_blocks(
    billed_kwh: Floats,
    billing_kw: Floats,
    block_period: Integers,
    limit_kwh: Floats,
    limit_hours: Floats,
    by_month: bool,
) -> Floats:
    """Split energy into tiers. `by_month` tiers the month's total, and prorates it to periods."""
    blocks = np.zeros((len(billed_kwh), 12, len(block_period)))
    for row in range(len(billed_kwh)):
        for month in range(12):
            # A tiny demand avoids NaN from an infinite limit times zero demand.
            demand_kw, month_kwh, below = max(billing_kw[row, month], 1e-300), 0.0, 0.0
            for period in range(billed_kwh.shape[2]):
                month_kwh += billed_kwh[row, month, period]
            for block in range(len(block_period)):
                if block and block_period[block] != block_period[block - 1]:
                    below = 0.0
                own = billed_kwh[row, month, block_period[block]]
                counted = month_kwh if by_month else own
                limit = min(limit_kwh[month, block], limit_hours[month, block] * demand_kw)
                top = max(min(counted, limit), below)
                if counted > 0:
                    blocks[row, month, block] = (top - below) * (own / counted)
                below = top
    return blocks


def _top_up(
    minimum: MinimumBill, calendar: Calendar, base: Floats, billing_kw: Floats
) -> tuple[Floats, Floats]:
    """Return the top-up to the minimum bill, and the base's excess over the monthly minimum."""
    floor = (
        minimum.per_month
        + minimum.per_day * calendar.month_days
        + minimum.per_kw * np.maximum(billing_kw - minimum.above_kw, 0.0)
    )
    top_up = np.maximum(floor - base, 0.0)
    room = np.where(floor > 0, np.maximum(base - floor, 0.0), np.inf)
    if minimum.per_year:
        last_month = (calendar.start.month - 2) % 12
        top_up[:, last_month] += np.maximum(minimum.per_year - (base + top_up).sum(axis=1), 0.0)
    return top_up, room


def relevant_account_fields(tariff: Tariff) -> set[str]:
    """The fields of an `Account`, other than its demand, that can change what it is charged."""
    riders = tariff.riders
    fees = {tariff.franchise_fee_inside_fraction, tariff.franchise_fee_outside_fraction}
    relevant = {
        "voltage_level": any(rider.voltage_level for rider in riders),
        "inside_city_limits": len(fees) > 1
        or any(rider.inside_city_limits is not None for rider in riders),
        "tax_exempt": tariff.sales_tax_fraction
        or any(rider.waived_if_tax_exempt for rider in riders),
    }
    return {name for name, matters in relevant.items() if matters}


def _applies(rider: Rider, account: Account) -> bool:
    return (
        rider.voltage_level in (None, account.voltage_level)
        and rider.inside_city_limits in (None, account.inside_city_limits)
        and not (rider.waived_if_tax_exempt and account.tax_exempt)
    )
