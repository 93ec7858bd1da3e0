"""A result's battery in detail, and the variant of a project that has one."""

from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from engine.calendar import Calendar
from engine.checks import Floats, InputError, check_range
from engine.dispatch import LONGEST_OUTAGE_HOURS, outage_hours
from portfolio.models import Project, Result
from portfolio.models.project_review import REVIEW_FIELDS
from portfolio.screening.pipeline import Evaluation
from portfolio.screening.reevaluate import evaluate_again
from portfolio.screening.technologies.battery import BatteryDesign, BatterySummary
from records.shapes import parse

WEEKS = 53  # The last overlaps the one before it, so that it too has seven days.
FIRST_YEAR_AGE = 0.5


@dataclass(frozen=True, kw_only=True)
class Week:
    """Each step of a week in year 1, from its start in standard time.

    `battery_kw` is positive when discharging, and the grid's series when importing.
    """

    number: int
    times: list[str]
    load_kw: list[float]
    generation_kw: list[float]
    battery_kw: list[float]
    grid_kw: list[float]
    grid_without_kw: list[float]
    state_of_charge_fraction: list[float]


@dataclass(frozen=True, kw_only=True)
class Hours:
    """Over outages that start at each hour of the year. `typical` is their median."""

    typical: float
    nine_in_ten: float
    worst: float


@dataclass(frozen=True, kw_only=True)
class Outage:
    """Hours carried from the charge that daily use leaves, and from a full battery."""

    critical_load_kw: float
    counted_up_to_hours: int
    as_run: Hours
    from_full: Hours


@dataclass(frozen=True, kw_only=True)
class BatteryReport:
    """`outage` is null unless a critical load is stated."""

    summary: BatterySummary
    week_starts: list[date]
    week: Week
    outage: Outage | None
    notice: str


def battery_report(
    result: Result, *, week: int | None = None, critical_load_kw: float | None = None
) -> BatteryReport:
    """By default, show the battery's busiest week and the critical load entered with it."""
    evaluation = evaluate_again(result)
    fitted = evaluation.battery
    if fitted is None:
        raise InputError("This project has no battery. Add one and run the screening again.")
    calendar = evaluation.inputs.site.consumption.load.calendar
    if week is None:
        discharge_kwh = fitted.life.first_year.discharge_kwh
        week = max(range(1, WEEKS + 1), key=lambda n: discharge_kwh[_steps(calendar, n)].sum())
    check_range("The week", week, 1, WEEKS)
    if critical_load_kw is None:
        critical_load_kw = fitted.battery.critical_load_kw
    design = evaluation.design
    made_kwh = design.generation_kwh * design.bills.generation_kwh[0] / design.generation_kwh.sum()
    outage = None
    if critical_load_kw is not None:
        outage = _outage(fitted, calendar, made_kwh, critical_load_kw)
    summary = parse(BatterySummary, result.detail["battery"])
    same = np.isclose(summary.saving, design.detail["battery"]["saving"])
    return BatteryReport(
        summary=summary,
        week_starts=[calendar.start + timedelta(_day(calendar, n + 1)) for n in range(WEEKS)],
        week=_week(evaluation, fitted, made_kwh, week),
        outage=outage,
        notice="" if same else "Sunrank now runs this battery otherwise. Run the screening again.",
    )


def _day(calendar: Calendar, week: int) -> int:
    return min(7 * (week - 1), calendar.days - 7)


def _steps(calendar: Calendar, week: int) -> slice:
    first, per_day = _day(calendar, week), 24 * calendar.steps_per_hour
    return slice(first * per_day, (first + 7) * per_day)


def _week(evaluation: Evaluation, fitted: BatteryDesign, made_kwh: Floats, number: int) -> Week:
    load, flows = evaluation.inputs.site.consumption.load, fitted.life.first_year
    steps = _steps(load.calendar, number)

    def kw(step_kwh: Floats) -> list[float]:
        return (step_kwh[steps] / load.calendar.step_hours).round(3).tolist()

    return Week(
        number=number,
        times=load.calendar.standard_time[steps].strftime("%Y-%m-%dT%H:%M").tolist(),
        load_kw=kw(load.kwh),
        generation_kw=kw(made_kwh),
        battery_kw=kw(flows.discharge_kwh - flows.charge_kwh),
        grid_kw=kw(flows.unmet_kwh - flows.spilled_kwh),
        grid_without_kw=kw(load.kwh - made_kwh),
        state_of_charge_fraction=flows.state_of_charge_fraction[steps].round(4).tolist(),
    )


def _outage(fitted: BatteryDesign, calendar: Calendar, made_kwh: Floats, load_kw: float) -> Outage:
    storage = fitted.battery.storage()

    def carried(stored_kwh: Floats) -> Hours:
        hours = outage_hours(
            storage,
            stored_kwh=stored_kwh,
            generation_kwh=made_kwh,
            critical_load_kw=load_kw,
            steps_per_hour=calendar.steps_per_hour,
            age_years=FIRST_YEAR_AGE,
        )
        worst, nine_in_ten, typical = np.quantile(hours, (0, 0.1, 0.5)).tolist()
        return Hours(typical=typical, nine_in_ten=nine_in_ten, worst=worst)

    return Outage(
        critical_load_kw=load_kw,
        counted_up_to_hours=LONGEST_OUTAGE_HOURS,
        as_run=carried(fitted.life.first_year.stored_kwh),
        from_full=carried(np.full(calendar.steps, storage.usable_kwh(FIRST_YEAR_AGE))),
    )


def variant_name(project: Project) -> str:
    return f"{project.name[:180]} with battery"


def battery_variant(project: Project, battery: Any, name: str = "") -> Project:
    """Return an unsaved copy of a project with this battery. It has not been reviewed."""
    variant = copy(project)
    variant.pk, variant._state.adding = None, True
    variant.name, variant.battery = name or variant_name(project), battery
    variant.is_best_size = False  # The search sized the array without a battery.
    for field in Project._meta.fields:
        if field.name in REVIEW_FIELDS:
            setattr(variant, field.attname, field.get_default())
    return variant
