"""The editor's tables of prices, times, holidays and riders, to and from the engine's parts."""

import re
from calendar import day_name, month_abbr, month_name
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

import numpy as np
from django import forms
from django.core.exceptions import ValidationError

from engine import billing
from engine.billing.export_rule import MAX_PRICE
from engine.checks import InputError
from frontend.assumptions.tariffs import schedule_rules
from frontend.assumptions.tariffs.forms.base import choice, number
from frontend.assumptions.tariffs.schedule_rules import UNSET, Rule
from frontend.assumptions.tariffs.text import NTH
from frontend.common.forms.rows import Columns

Row = dict[str, Any]
ALL_HOURS = "All hours"
MONTHS = list(enumerate(month_abbr))[1:]
FRACTION_BASES = ("fraction_of_base", "fraction_of_subtotal")


class MonthsField(forms.CharField):
    """Months by name or number, singly or as ranges: "Jun-Sep, Dec"."""

    def prepare_value(self, value: Any) -> Any:
        return schedule_rules.format_months(value) if isinstance(value, tuple) else value

    def clean(self, value: Any) -> tuple[int, ...]:
        months = []
        for part in filter(str.strip, re.split(r",|;|\band\b", super().clean(value))):
            ends = [_month(end.strip()) for end in re.split(r"[-–]|\bto\b", part, maxsplit=1)]
            months += schedule_rules.month_range(ends[0], ends[-1])
        return tuple(months)


def _month(text: str) -> int:
    for at, name in enumerate(month_name[1:], start=1):
        if text.lstrip("0") == str(at) or (len(text) > 2 and name.lower().startswith(text.lower())):
            return at
    raise ValidationError(f'"{text[:40]}" is not a month. Write months as Jun-Sep, Dec.')


def price(label: str, *, required: bool = True) -> forms.Field:
    return number(label, low=-MAX_PRICE, high=MAX_PRICE, required=required)


def _period(*, required: bool = False) -> Columns:
    return {"period": forms.CharField(label="Period", required=required)}


def _yes(label: str) -> forms.Field:
    return choice(label, [("", "No"), (True, "Yes")], bool)


ENERGY = _period() | {
    "price_per_kwh": price("Price per kWh"),
    "up_to_kwh": number("Up to kWh a month"),
    "up_to_kwh_per_kw": number("Up to hours of demand"),
    "up_to_kwh_per_day": number("Up to kWh a day"),
    "up_to_kwh_per_kw_per_day": number("Up to hours of demand a day"),
}
PERIOD_EXTRAS = _period(required=True) | {
    "fuel_per_kwh": price("Fuel per kWh", required=False),
    "sell_price_per_kwh": price("Sell price per kWh", required=False),
}
DEMAND = _period() | {
    "price_per_kw": price("Price per kW"),
    "up_to_kw": number("Up to kW"),
    "per_day": choice("Charged", [("", "Each month"), (True, "Each day")], bool),
}
SEASONS = _period(required=True) | {"months": MonthsField(label="Months", required=False)}
TIMES = SEASONS | {
    "days": choice("Days", [("", "Every day"), ("weekdays", "Weekdays"), ("weekends", "Weekends")]),
    "from_hour": number("From hour", high=23, whole=True),
    "to_hour": number("To hour", high=24, whole=True),
}
HOLIDAYS: Columns = {
    "name": forms.CharField(label="Holiday"),
    "month": choice("Month", [("", ""), *MONTHS], int, required=True),
    "day": number("Day of the month", low=1, high=31, whole=True),
    "nth": choice("Or the", [("", ""), *NTH.items()], int),
    "weekday": choice("Weekday", [("", ""), *enumerate(day_name)], int),
    "observed": _yes("Moves off a weekend"),
}
RIDERS: Columns = {
    "order": number("Order"),
    "name": forms.CharField(label="Name"),
    "rate": price("Amount"),
    "basis": choice(
        "Charged as",
        [
            ("", ""),
            ("fraction_of_base", "% of base"),
            ("fraction_of_subtotal", "% of bill so far"),
            ("per_kwh", "per kWh"),
            ("per_kw", "per kW"),
            ("per_month", "per month"),
        ],
        required=True,
    ),
    "months": MonthsField(label="Only in months", required=False),
    "voltage_level": choice(
        "Voltage",
        [("", "Any"), *((v, v.title()) for v in ("secondary", "primary", "transmission"))],
    ),
    "inside_city_limits": choice(
        "City limits", [("", "Either"), (True, "Inside"), (False, "Outside")], "True".__eq__
    ),
    "waived_if_tax_exempt": _yes("Waived if tax exempt"),
}


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def names_of(periods: Sequence[Any]) -> list[str]:
    """Return names by which the other tables can tell the periods apart."""
    names: list[str] = []
    for at, period in enumerate(periods, start=1):
        name = period.name.strip() or f"Period {at}"
        while _key(name) in map(_key, names):
            name += f" ({at})"
        names.append(name)
    return names


def price_rows(periods: Sequence[Any]) -> list[Row]:
    return [
        {"period": name, "per_day": getattr(period, "per_day", False) or None} | asdict(tier)
        for name, period in zip(names_of(periods), periods, strict=True)
        for tier in period.tiers
    ]


def by_period(rows: Sequence[Row]) -> list[tuple[str, str, list[Row]]]:
    """Return each period's name, position and tiers. A blank name continues the period above."""
    groups: dict[str, tuple[str, list[str], list[Row]]] = {}
    name = ALL_HOURS
    for at, row in enumerate(rows, start=1):
        name = row.get("period", name)
        _, numbers, tiers = groups.setdefault(_key(name), (name, [], []))
        numbers.append(str(at))
        tiers.append({key: value for key, value in row.items() if key != "period"})
    return [
        (name, f"Row{'s' * (len(numbers) > 1)} {', '.join(numbers)}", tiers)
        for name, numbers, tiers in groups.values()
    ]


def demand_period(name: str, rows: list[Row]) -> billing.DemandPeriod:
    if len({row.get("per_day") for row in rows}) > 1:
        raise InputError(f'All blocks of "{name}" must be charged alike, by month or by day.')
    tiers = (
        billing.DemandTier(price_per_kw=row["price_per_kw"], up_to_kw=row.get("up_to_kw"))
        for row in rows
    )
    return billing.DemandPeriod(name=name, tiers=tuple(tiers), per_day="per_day" in rows[0])


def period_of(row: Row, at: int, names: Sequence[str]) -> int:
    keys = [_key(name) for name in names]
    if _key(row["period"]) not in keys:
        known = f"Write one of: {', '.join(names)}." if names else "Enter its price first."
        raise InputError(f'Row {at}, Period: "{row["period"]}" has no price. {known}')
    return keys.index(_key(row["period"]))


def time_rows(schedule: billing.Schedule, periods: Sequence[Any]) -> list[Row]:
    if len(periods) < 2:
        return []
    names = names_of(periods)
    return [
        {
            "period": names[rule.period],
            "months": tuple(rule.months) if len(rule.months) < 12 else None,
            "days": None if rule.days == "all" else rule.days,
        }
        | ({"from_hour": rule.from_hour, "to_hour": rule.to_hour} if len(rule.hours) < 24 else {})
        for rule in schedule_rules.rules_of(schedule)
    ]


def schedule_from(
    rows: Sequence[Row], names: Sequence[str], idle: Sequence[str]
) -> billing.Schedule:
    """The one period without a row takes all other times. Only `idle` ones may go unused."""
    rules = []
    for at, row in enumerate(rows, start=1):
        if ("from_hour" in row) != ("to_hour" in row):
            missing = "To hour" if "from_hour" in row else "From hour"
            raise InputError(f"Row {at}, {missing}: Enter both hours, or neither for all day.")
        if row.get("from_hour", 0) == row.get("to_hour", 24):
            raise InputError(f"Row {at}, To hour: It equals the start. Clear both for all day.")
        times = {key: row[key] for key in ("days", "from_hour", "to_hour") if key in row}
        period = period_of(row, at, names)
        months = row.get("months", range(1, 13))
        rules += [Rule(period=period, from_month=m, to_month=m, **times) for m in months]
    if not names:
        return billing.Schedule()
    grid = schedule_rules.grid_of(rules)
    if (grid == UNSET).any():
        ruled = {rule.period for rule in rules}
        rest = [at for at, name in enumerate(names) if at not in ruled]
        rest = [at for at in rest if names[at] not in idle] or rest
        if len(rest) > 1:
            listed = " and ".join(f'"{names[at]}"' for at in rest)
            raise InputError(f"{listed} have no times. Add rows for all of them but one.")
        if not rest:
            days, month, hour = np.argwhere(grid == UNSET)[0]
            raise InputError(
                f"No row covers {('weekdays', 'weekends')[days]} in {month_name[month + 1]} at "
                f"{hour}:00. Add one, or a period without a row for all other times."
            )
        grid[grid == UNSET] = rest[0]
    for at, name in enumerate(names):
        if at not in grid and name not in idle:
            raise InputError(
                f'"{name}" never applies. Add a row for it below any row that covers the same '
                "times, or remove its price."
            )
    return schedule_rules.schedule_of(grid)


def rider_rows(riders: Sequence[billing.Rider]) -> list[Row]:
    return [
        asdict(rider)
        | {
            "order": at,
            "rate": _shifted(rider.rate, 2 * (rider.basis in FRACTION_BASES)),
            "waived_if_tax_exempt": rider.waived_if_tax_exempt or None,
        }
        for at, rider in enumerate(riders, start=1)
    ]


def rider_from(row: Row) -> billing.Rider:
    is_share = row["basis"] in FRACTION_BASES
    if is_share and abs(row["rate"]) > 100:
        raise InputError(f"The amount must be from -100 to 100 percent, not {row['rate']:g}.")
    terms = {key: value for key, value in row.items() if key != "order"}
    terms["rate"] = _shifted(row["rate"], -2 * is_share)
    return billing.Rider(**terms)


def _shifted(value: float, places: int) -> float:
    return float(Decimal(repr(value)).scaleb(places))
