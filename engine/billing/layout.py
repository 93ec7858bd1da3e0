"""A tariff mapped onto a calendar as arrays, cached for each pair."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.billing.charges import EnergyPeriod, EnergyTier
from engine.billing.schedule import Schedule, public_holidays
from engine.billing.tariff import Tariff, depends_on_demand
from engine.calendar import Calendar, Integers
from engine.checks import Floats

# The weekday hours by which SAM matches one month's periods to the next month's.
ROLLOVER_HOURS = (0, 5, 11, 17)


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    """A tariff as arrays. A cell is month * periods + period; a block is one tier of one period."""

    energy_cell: Integers
    demand_cell: Integers
    energy_period_count: int
    demand_period_count: int
    window_steps: int
    window_hours: float
    hourly_price: Floats  # One a step, or empty.
    month_order: Integers  # The months from the calendar's start.
    rollover_target: Integers  # Month by period: the period of next month that takes a surplus.
    fuel_price: Floats  # Month by period.
    block_names: tuple[str, ...]
    block_period: Integers
    block_price: Floats
    block_limit_kwh: Floats  # Month by block.
    block_limit_hours: Floats  # Month by block.
    depends_on_demand: bool


@lru_cache(maxsize=128)
def lay_out(tariff: Tariff, calendar: Calendar) -> Layout:
    """Return the tariff's periods and blocks on this calendar."""
    years = range(calendar.start.year - 1, calendar.start.year + 3)
    days_off = {holiday.date_in(year) for holiday in tariff.holidays for year in years}
    if tariff.holiday_region:
        days_off |= public_holidays(tariff.holiday_region, years)

    periods = tariff.energy_periods
    demand_count = len(tariff.demand_periods) or 1
    demand_schedule = tariff.demand_schedule if tariff.demand_periods else Schedule()
    energy_period = tariff.energy_schedule.periods(calendar, days_off)
    window_steps = max(1, (tariff.demand_window_minutes or 0) // calendar.step_minutes)
    hourly = np.array(tariff.hourly_prices_per_kwh, dtype=np.float64)
    monthly_fuel = np.array(tariff.monthly_fuel_per_kwh or (0.0,) * 12)

    tiers = [tier for period in periods for tier in period.tiers]
    kwh, kwh_daily, hours, hours_daily = np.array(
        [[np.inf if limit is None else limit for limit in tier.limits] for tier in tiers]
    ).T
    days = calendar.month_days[:, None]
    return Layout(
        energy_cell=calendar.month * len(periods) + energy_period,
        demand_cell=calendar.month * demand_count + demand_schedule.periods(calendar, days_off),
        energy_period_count=len(periods),
        demand_period_count=demand_count,
        window_steps=window_steps,
        window_hours=window_steps * calendar.step_hours,
        hourly_price=calendar.place(hourly) if hourly.size else hourly,
        month_order=np.roll(np.arange(12), 1 - calendar.start.month),
        rollover_target=_rollover_targets(tariff.energy_schedule, len(periods)),
        fuel_price=monthly_fuel[:, None] + [period.fuel_per_kwh for period in periods],
        block_names=tuple(
            name for period in periods for name in block_names(period, alone=len(periods) == 1)
        ),
        block_period=np.repeat(np.arange(len(periods)), [len(period.tiers) for period in periods]),
        block_price=np.array([tier.price_per_kwh for tier in tiers], dtype=np.float64),
        block_limit_kwh=np.minimum(kwh, kwh_daily * days),
        block_limit_hours=np.minimum(hours, hours_daily * days),
        depends_on_demand=depends_on_demand(tariff),
    )


def _rollover_targets(schedule: Schedule, count: int) -> Integers:
    """Send each period's surplus to the period that holds the same hour in the next month."""
    week = np.hstack([schedule.weekday, schedule.weekend])
    targets = np.tile(np.arange(count), (12, 1))
    for month in range(12):
        following = week[(month + 1) % 12]
        for hour in reversed(range(48)):
            if week[month, hour] not in following:
                targets[month, week[month, hour]] = following[hour]
        for hour in reversed(ROLLOVER_HOURS):
            targets[month, week[month, hour]] = following[hour]
    return targets


def block_names(period: EnergyPeriod, *, alone: bool) -> list[str]:
    """Name each tier by its range. `alone` leaves out the name of a tariff's only period."""
    if len(period.tiers) == 1:
        return [period.name]
    earlier = (None, *period.tiers[:-1])
    ranges = [_describe(tier, before) for tier, before in zip(period.tiers, earlier, strict=True)]
    return [text[0].upper() + text[1:] if alone else f"{period.name}: {text}" for text in ranges]


def _describe(tier: EnergyTier, before: EnergyTier | None) -> str:
    """Describe a tier's range, as in "3,000 to 10,000 kWh, within 200 hours of billing demand"."""
    units = ("kWh", "kWh a day", "hours of billing demand", "hours of billing demand a day")
    lows = before.limits if before else (None,) * len(units)
    parts = []
    for low, high, unit in zip(lows, tier.limits, units, strict=True):
        if high is None:
            if low is not None:
                parts.append(f"over {low:,.10g} {unit}")
        elif low is None or low >= high:
            parts.append(f"{'within' if parts else 'first'} {high:,.10g} {unit}")
        else:
            parts.append(f"{low:,.10g} to {high:,.10g} {unit}")
    return ", ".join(parts)
