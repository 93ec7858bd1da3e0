"""A tariff's prices in words, and the picture of its periods."""

from calendar import day_name, month_abbr, month_name
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean
from typing import Any

from engine import billing
from engine.billing.layout import block_names
from frontend.assumptions.tariffs.schedule_rules import (
    by_month,
    format_months,
    periods_used,
    rules_of,
)
from portfolio.common import formatting
from portfolio.screening.tariff import export_terms

Fact = tuple[str, str]
NTH = {1: "first", 2: "second", 3: "third", 4: "fourth", -1: "last"}
PERIOD_COLOURS = 7


def price(value: float, currency: str, per: str = "") -> str:
    """Format a price with all its decimals, up to six."""
    digits = max(2, len(f"{value:.6f}".rstrip("0").partition(".")[2]))
    return f"{formatting.money(value, currency, digits)} {per}".strip()


def _share(fraction: float) -> str:
    return f"{formatting.figure(fraction * 100, 7)}%"


def dates(tariff: billing.Tariff) -> str:
    start, end = (day and formatting.day(day) for day in (tariff.start_date, tariff.end_date))
    if start and end:
        return f"{start} to {end}"
    return f"from {start}" if start else f"until {end}" if end else "undated"


def summary(tariff: billing.Tariff, currency: str) -> str:
    used = [tariff.energy_periods[at] for at in periods_used(tariff.energy_schedule)]
    prices = [tier.price_per_kwh for period in used for tier in period.tiers]
    span = " to ".join(dict.fromkeys(price(round(end(prices), 4), currency) for end in (min, max)))
    fuel = any(tariff.monthly_fuel_per_kwh) or any(period.fuel_per_kwh for period in used)
    extras = {
        "hourly prices": tariff.hourly_prices_per_kwh,
        "demand charges": tariff.flat_demand_periods or tariff.demand_periods,
        "a fixed charge": tariff.fixed_per_day or tariff.fixed_per_month or tariff.fixed_per_year,
        "fuel": fuel,
        "riders": tariff.riders,
        "a franchise fee": tariff.franchise_fee_inside_fraction
        or tariff.franchise_fee_outside_fraction,
        "tax": tariff.sales_tax_fraction,
    }
    more = " and ".join(", ".join(k for k, v in extras.items() if v).rsplit(", ", 1))
    return f"Energy costs {span} a kWh{f', plus {more}' if more else ''}."


def describe_prices(tariff: billing.Tariff, currency: str) -> dict[str, list[Fact]]:
    """Return the facts under each heading, in the order of a bill."""
    groups = {
        "Fixed charges": _fixed(tariff, currency),
        "Energy": _energy(tariff, currency),
        "Demand": _demand(tariff, currency),
        "Minimum bill": _minimum(tariff.minimum_bill, currency),
        "Fuel": _fuel(tariff, currency),
        "Riders, fees and tax": _riders(tariff, currency),
        "Holidays, priced as weekends": _holidays(tariff),
        "Who it is for": _eligibility(tariff.eligibility),
        "Exported energy": _exports(tariff, currency),
    }
    return {heading: facts for heading, found in groups.items() if (facts := list(found))}


def _fixed(tariff: billing.Tariff, currency: str) -> Iterator[Fact]:
    for unit in ("day", "month", "year"):
        if amount := getattr(tariff, f"fixed_per_{unit}"):
            yield "Whatever is used", price(amount, currency, f"a {unit}")


def _energy(tariff: billing.Tariff, currency: str) -> Iterator[Fact]:
    periods = tariff.energy_periods
    for period in periods:
        names = block_names(period, alone=len(periods) == 1)
        for name, tier in zip(names, period.tiers, strict=True):
            yield name, price(tier.price_per_kwh, currency, "a kWh")
    if billing.depends_on_hour(tariff) and any(len(period.tiers) > 1 for period in periods):
        counts = {"month": "The whole month's use", "period": "Each period's own use"}
        yield "What the blocks count", counts[tariff.tier_basis]
    if hourly := tariff.hourly_prices_per_kwh:
        low, high, mean = (price(each(hourly), currency) for each in (min, max, fmean))
        yield "Hourly prices, on top", f"{low} to {high} a kWh, {mean} on average"


def _demand(tariff: billing.Tariff, currency: str) -> Iterator[Fact]:
    for what, periods in (
        ("Billing demand", tariff.flat_demand_periods),
        ("Peak within the period", tariff.demand_periods),
    ):
        for at, period in enumerate(periods):
            label, below = f"{what}: {period.name}", 0.0
            if periods is tariff.flat_demand_periods:
                months = [m + 1 for m, own in enumerate(tariff.flat_demand_months) if own == at]
                label = f"{what}, {format_months(months, ' to ') or 'in no month'}"
            for tier in period.tiers:
                span = f", over {formatting.figure(below)} kW" if below else ""
                span += f", up to {formatting.figure(tier.up_to_kw)} kW" if tier.up_to_kw else ""
                per = f"a kW a {'day' if period.per_day else 'month'}"
                yield label + span, price(tier.price_per_kw, currency, per)
                below = tier.up_to_kw or 0.0
    if tariff.demand_window_minutes:
        yield "Demand is measured over", f"{tariff.demand_window_minutes} minutes"
    if ratchet := tariff.ratchet:
        yield "Billing demand is the greatest of", "; ".join(_ratchet(ratchet))


def _ratchet(ratchet: billing.Ratchet) -> Iterator[str]:
    summer = format_months(ratchet.summer_months, " to ")
    own, past = (
        _share(ratchet.winter_own_peak_fraction),
        f"the last {ratchet.lookback_months} months",
    )
    if ratchet.winter_own_peak_fraction == 1:
        yield "the month's peak"
    else:
        yield f"the month's peak ({own} of it{f' outside {summer}' if summer else ''})"
    if summer and ratchet.summer_fraction:
        yield f"{_share(ratchet.summer_fraction)} of any {summer} peak in {past}"
    if ratchet.winter_fraction:
        yield f"{_share(ratchet.winter_fraction)} of any {'other ' * bool(summer)}peak in {past}"
    if ratchet.floor_kw:
        yield f"{formatting.figure(ratchet.floor_kw)} kW"


def _minimum(minimum: billing.MinimumBill | None, currency: str) -> Iterator[Fact]:
    if minimum is None:
        return
    over = f" over {formatting.figure(minimum.above_kw)} kW" if minimum.above_kw else ""
    parts = (
        (minimum.per_month, ""),
        (minimum.per_day, "a day"),
        (minimum.per_kw, f"a kW of billing demand{over}"),
    )
    if monthly := " plus ".join(price(amount, currency, per) for amount, per in parts if amount):
        yield "Each month, before fuel and riders", monthly
    if minimum.per_year:
        yield "Each year, before fuel and riders", price(minimum.per_year, currency)
    if minimum.limits_export_credit:
        yield "Credit for exports", "Cannot take the bill below the minimum"


def _fuel(tariff: billing.Tariff, currency: str) -> Iterator[Fact]:
    monthly = tariff.monthly_fuel_per_kwh
    for amount in dict.fromkeys(monthly):
        months = [at + 1 for at, own in enumerate(monthly) if own == amount]
        yield format_months(months, " to "), price(amount, currency, "a kWh")
    for period in tariff.energy_periods:
        if period.fuel_per_kwh:
            yield period.name, price(period.fuel_per_kwh, currency, "a kWh")


def _riders(tariff: billing.Tariff, currency: str) -> Iterator[Fact]:
    for rider in tariff.riders:
        amount = {
            "fraction_of_base": f"{_share(rider.rate)} of the base charges",
            "fraction_of_subtotal": f"{_share(rider.rate)} of the bill so far",
            "per_kwh": price(rider.rate, currency, "a kWh"),
            "per_kw": price(rider.rate, currency, "a kW"),
            "per_month": price(rider.rate, currency, "a month"),
        }[rider.basis]
        where = {None: "", True: "inside city limits", False: "outside city limits"}
        conditions = (
            format_months(rider.months, " to "),
            rider.voltage_level and f"at {rider.voltage_level} voltage",
            where[rider.inside_city_limits],
            "unless exempt from tax" * rider.waived_if_tax_exempt,
        )
        yield ", ".join(filter(None, (rider.name, *conditions))), amount
    for label, fraction in (
        ("Franchise fee inside city limits", tariff.franchise_fee_inside_fraction),
        ("Franchise fee outside city limits", tariff.franchise_fee_outside_fraction),
        ("Sales tax, unless exempt", tariff.sales_tax_fraction),
    ):
        if fraction:
            yield label, _share(fraction)


def _holidays(tariff: billing.Tariff) -> Iterator[Fact]:
    if tariff.holiday_region:
        yield "The public holidays of", tariff.holiday_region
    for holiday in tariff.holidays:
        day = f"{holiday.day} {month_name[holiday.month]}"
        if holiday.nth is not None and holiday.weekday is not None:
            day = (
                f"The {NTH[holiday.nth]} {day_name[holiday.weekday]} of {month_name[holiday.month]}"
            )
        yield holiday.name, day + ", or the nearest weekday" * holiday.observed


def _eligibility(limits: billing.Eligibility) -> Iterator[Fact]:
    for label, value, unit in (
        ("Demand of at least", limits.min_demand_kw, "kW"),
        ("Demand of at most", limits.max_demand_kw, "kW"),
        ("Use of at least", limits.min_monthly_kwh, "kWh a month"),
        ("Use of at most", limits.max_monthly_kwh, "kWh a month"),
    ):
        if value is not None:
            yield label, f"{formatting.figure(value)} {unit}"


def _exports(tariff: billing.Tariff, currency: str) -> Iterator[Fact]:
    yield (
        "Unless a meter or project names a rule",
        export_terms(billing.usual_export_rule(tariff), currency),
    )
    for period in tariff.energy_periods:
        if period.sell_price_per_kwh is not None:
            yield f"Sell price: {period.name}", price(period.sell_price_per_kwh, currency, "a kWh")


@dataclass(frozen=True, kw_only=True)
class Picture:
    """`grids` holds, for each type of day and month, its runs of hours. `key` names the periods."""

    title: str
    grids: dict[str, list[tuple[str, list[dict[str, Any]]]]]
    key: list[dict[str, Any]]


def pictures(tariff: billing.Tariff, currency: str) -> list[Picture]:
    def span(prices: list[float], per: str) -> str:
        ends = dict.fromkeys(price(round(end(prices), 4), currency) for end in (min, max))
        return f"{' to '.join(ends)} {per}"

    energy = [
        (period.name, span([tier.price_per_kwh for tier in period.tiers], "a kWh"))
        for period in tariff.energy_periods
    ]
    found = [_picture("When each energy price applies", tariff.energy_schedule, energy)]
    for title, periods, schedule in (
        ("When each demand price applies", tariff.demand_periods, tariff.demand_schedule),
        (
            "Seasons of billing demand",
            tariff.flat_demand_periods,
            by_month(tariff.flat_demand_months),
        ),
    ):
        if len(periods) > 1:
            named = [
                (p.name, span([tier.price_per_kw for tier in p.tiers], "a kW")) for p in periods
            ]
            found.append(_picture(title, schedule, named))
    return found


def _picture(title: str, schedule: billing.Schedule, periods: Sequence[Fact]) -> Picture:
    key: list[dict[str, Any]] = [
        {"number": at + 1, "colour": at % PERIOD_COLOURS, "name": name, "price": cost}
        | {"when": "never"}
        for at, (name, cost) in enumerate(periods)
    ]
    base, *exceptions = rules_of(schedule)
    key[base.period]["when"] = "at all other times" if exceptions else "at all times"
    for period, rules in groupby(exceptions, lambda rule: rule.period):
        key[period]["when"] = "; ".join(map(str, rules))

    def runs(hours: tuple[int, ...]) -> Iterator[dict[str, Any]]:
        for period, run in groupby(range(24), hours.__getitem__):
            span = list(run)
            yield key[period] | {"start": span[0], "end": span[-1] + 1, "hours": len(span)}

    grids = {"Monday to Friday": schedule.weekday, "Weekends and holidays": schedule.weekend}
    return Picture(
        title=title,
        grids={
            days: [(month_abbr[at + 1], list(runs(hours))) for at, hours in enumerate(grid)]
            for days, grid in grids.items()
        },
        key=key,
    )
