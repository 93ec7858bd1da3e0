"""Reading a rate from OpenEI's Utility Rate Database (URDB), API versions 3 to 8."""

from calendar import month_abbr
from dataclasses import replace
from itertools import groupby
from typing import Any

from engine.billing import DemandPeriod, EnergyPeriod, MinimumBill, Schedule, Tariff
from engine.billing.schedule import Grid
from engine.checks import InputError
from tariffs.urdb.provisions import (
    read_eligibility,
    read_export_rule,
    read_notes,
    read_ratchet,
    warn_of_unpriced,
)
from tariffs.urdb.record import Record, find_record, to_index, to_list, to_number
from tariffs.urdb.tiers import demand_tiers, energy_tiers, kw_per, split_daily


def read_urdb(content: bytes, *, label: str | None = None) -> Tariff:
    """Read a record, bare or wrapped. `label` picks one from a file that holds several.

    What cannot be priced, and each repair, is in the tariff's `warnings`. Its age is not judged
    here: see `engine.billing.staleness_warning`.
    """
    record = find_record(content, label)
    try:
        tariff = _tariff(record)
    except InputError as error:
        raise InputError(f'The rate "{record.name}" cannot be used. {error}') from None
    if tariff.start_date and tariff.end_date and tariff.end_date < tariff.start_date:
        record.warn(f"it ends ({tariff.end_date}) before it starts ({tariff.start_date}).")
    return replace(tariff, warnings=tuple(dict.fromkeys(record.warnings)))


def _tariff(record: Record) -> Tariff:
    structure = record.structure("energyratestructure")
    schedule = _schedule(record, "energy", len(structure))
    periods = _energy_periods(record, structure, schedule or Schedule())
    if schedule is None:
        raise InputError("It has several energy periods but no energyweekdayschedule.")
    demand_periods = _demand_periods(record, "demandratestructure", "demandrateunit")
    demand_schedule = _schedule(record, "demand", len(demand_periods)) if demand_periods else None
    if demand_periods and demand_schedule is None:
        record.warn("its time-of-use demand charges have no schedule and are left out.")
    flat_periods = _demand_periods(record, "flatdemandstructure", "flatdemandunit")
    fixed = _amounts(record, "fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge")
    warn_of_unpriced(record)
    return Tariff(
        name=record.name,
        energy_periods=periods,
        energy_schedule=schedule,
        flat_demand_periods=flat_periods,
        flat_demand_months=_flat_months(record, len(flat_periods)),
        demand_periods=demand_periods if demand_schedule else (),
        demand_schedule=demand_schedule or Schedule(),
        demand_window_minutes=_window(record),
        ratchet=read_ratchet(record),
        fixed_per_day=fixed["day"],
        fixed_per_month=fixed["month"],
        fixed_per_year=fixed["year"],
        minimum_bill=_minimum(record),
        monthly_fuel_per_kwh=_fuel(record, structure),
        eligibility=read_eligibility(record),
        export_rule=read_export_rule(record, periods),
        utility=record.text("utility"),
        urdb_label=record.text("label"),
        start_date=record.day("startdate"),
        end_date=record.day("enddate"),
        source=record.text("source") or "OpenEI Utility Rate Database",
        notes=read_notes(record),
    )


def _energy_periods(
    record: Record, structure: list[list[dict[str, Any]]], schedule: Schedule
) -> tuple[EnergyPeriod, ...]:
    periods = []
    for index, entries in enumerate(structure):
        months = [m for m in range(12) if index in schedule.weekday[m] + schedule.weekend[m]]
        name = _period_name(index, months, schedule)
        sell = [
            to_number(entry["sell"], "A tier's sell price") for entry in entries if "sell" in entry
        ]
        if len(set(sell)) > 1:
            record.warn(f"sell prices differ by tier in {name}; the first tier's is used.")
        if months and any("rate" not in entry and "adj" not in entry for entry in entries):
            record.warn(f"a tier of {name} has no price and is read as free.")
        periods.append(
            EnergyPeriod(
                name=name,
                tiers=energy_tiers(record, entries),
                sell_price_per_kwh=sell[0] if sell else None,
            )
        )
    if not any(tier.price_per_kwh for period in periods for tier in period.tiers):
        raise InputError(
            "It has no energy price: no tier of energyratestructure holds a rate. Choose the rate "
            "on which the site buys its energy."
        )
    return tuple(periods)


def _period_name(index: int, months: list[int], schedule: Schedule) -> str:
    """URDB only numbers its periods, so name each by when it applies."""
    spans = []
    for _, run in groupby(enumerate(months), key=lambda pair: pair[1] - pair[0]):
        names = [month_abbr[month + 1] for _, month in run]
        spans.append(names[0] if len(names) == 1 else f"{names[0]}–{names[-1]}")
    season = ", ".join(spans)
    if months and all({*schedule.weekday[m], *schedule.weekend[m]} == {index} for m in months):
        return "All year" if len(months) == 12 else season
    return f"Period {index + 1}" + (f" ({season})" if 0 < len(months) < 12 else "")


def _schedule(record: Record, kind: str, period_count: int) -> Schedule | None:
    """Return None if several periods have no schedule."""

    def grid(key: str) -> Grid:
        months = to_list(record.fields[key], key)
        return tuple(tuple(to_index(hour, key) for hour in to_list(m, key)) for m in months)

    weekday, weekend = f"{kind}weekdayschedule", f"{kind}weekendschedule"
    if weekday not in record.fields:
        return Schedule() if period_count <= 1 else None
    if weekend not in record.fields:
        record.warn(f"it has no {weekend}, so weekends are priced as weekdays.")
        weekend = weekday
    return Schedule(weekday=grid(weekday), weekend=grid(weekend))


def _demand_periods(record: Record, key: str, unit_key: str) -> tuple[DemandPeriod, ...]:
    structure = record.structure(key)
    if not structure:
        return ()
    unit, daily = split_daily(record.text(unit_key) or "kW")
    size_kw = kw_per(record, unit)
    if size_kw is None:
        record.warn(f'its demand charge in "{record.text(unit_key):.40}" is left out.')
        return ()
    return tuple(
        DemandPeriod(
            name=f"Period {number}",
            tiers=demand_tiers(record, entries, key, size_kw),
            per_day=daily,
        )
        for number, entries in enumerate(structure, start=1)
    )


def _flat_months(record: Record, period_count: int) -> tuple[int, ...]:
    key = "flatdemandmonths"
    months = [to_index(value, key) for value in record.numbers(key)] if period_count else []
    if len(months) < 12 and period_count > 1:
        record.warn(
            f"{key} covers {len(months)} of 12 months; the rest take the "
            f"{'last period named' if months else 'first period'}."
        )
    return tuple(months + (months[-1:] or [0]) * (12 - len(months)))


def _window(record: Record) -> int | None:
    minutes = record.number("demandwindow")
    if minutes and not 1 <= minutes <= 60:
        record.warn(f"its demand window of {minutes:g} minutes is left out.")
        return None
    return round(minutes) if minutes else None


def _amounts(record: Record, key: str, unit_key: str, old_monthly_key: str) -> dict[str, float]:
    """Return a charge under its unit of time: day, month or year."""
    amounts = dict.fromkeys(("day", "month", "year"), 0.0)
    amount = record.number(key)
    if not amount:
        return amounts | {"month": record.number(old_monthly_key) or 0.0}
    if not record.text(unit_key):
        record.warn(f"its {key} of {amount:g} has no unit and is read as monthly.")
    unit = record.text(unit_key).rpartition("/")[2].strip().lower() or "month"
    if unit not in amounts:
        raise InputError(f'{unit_key} must be $/day, $/month or $/year, not "{unit:.40}".')
    return amounts | {unit: amount}


def _minimum(record: Record) -> MinimumBill | None:
    amounts = _amounts(record, "mincharge", "minchargeunits", "minmonthlycharge")
    yearly = amounts["year"] or record.number("annualmincharge") or 0.0
    if not (yearly or any(amounts.values())):
        return None
    return MinimumBill(
        per_day=amounts["day"],
        per_month=amounts["month"],
        per_year=yearly,
        limits_export_credit=True,
    )


def _fuel(record: Record, structure: list[list[dict[str, Any]]]) -> tuple[float, ...]:
    """Return the monthly fuel adjustments, unless the tiers' `adj` already includes fuel."""
    fuel = record.numbers("fueladjustmentsmonthly")
    if not any(fuel):
        return ()
    if len(fuel) != 12:
        record.warn(f"its fuel adjustments cover {len(fuel)} months, not 12, and are left out.")
        return ()
    adjustments = {to_number(t.get("adj", 0), "adj") for p in structure for t in p} - {0}
    if adjustments and (adjustments & set(fuel) or "fuel" in record.text("energycomments").lower()):
        record.warn(
            "its tiers' adjustments seem to hold fuel already, so its monthly fuel adjustments "
            "are left out. Check against a bill."
        )
        return ()
    if adjustments:
        record.warn("both monthly fuel and tier adjustments are added. Check they do not overlap.")
    return tuple(fuel)
