"""What a meter's readings hold, the year that a run makes of them, and the readings as CSV."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from engine.checks import InputError
from engine.reading_flags import reading_flags
from engine.readings import DAY_S, HeatMap, Readings, heat_map, wall_seconds
from portfolio.common.geo import time_zone_at
from portfolio.data import snapshot
from portfolio.models import Meter, Series
from portfolio.screening.case import Case, Screening
from portfolio.screening.load import Consumption, resolve_consumption
from portfolio.screening.location import resolve_location
from portfolio.screening.provenance import Provenance

KINDS = {"intervals": "is_interval", "days": "is_day", "bills": "is_bill"}  # The finest first.
MAX_HEAT_MAP_DAYS = 3653


@dataclass(frozen=True, kw_only=True)
class Bill:
    first_day: date
    last_day: date
    import_kwh: float | None
    export_kwh: float | None
    cost: float | None
    demand_kw: float | None


@dataclass(frozen=True, kw_only=True)
class Month:
    first_day: date
    read_kwh: float
    estimated_kwh: float


@dataclass(frozen=True, kw_only=True)
class ChosenYear:
    """The fractions are shares of the year's time: read by interval, as totals, or not at all."""

    first_day: date
    last_day: date
    annual_kwh: float
    peak_kw: float | None
    step_minutes: int
    measured_fraction: float
    totals_fraction: float
    estimated_fraction: float
    months: tuple[Month, ...]


@dataclass(frozen=True, kw_only=True)
class ReadingsSummary:
    """`year` is None where a run would not use the readings; `problem` or a flag says why."""

    time_zone: str
    counts: dict[str, int]
    first_day: date | None
    last_day: date | None
    bills: tuple[Bill, ...]
    year: ChosenYear | None
    grade: str | None
    flags: tuple[str, ...]
    problem: str


class MeterReadings:
    """One meter's readings, on the clock and the weather that a run would give them."""

    def __init__(self, meter: Meter) -> None:
        portfolio = meter.portfolio
        document = snapshot.take(portfolio, [meter.building_id])
        records = snapshot.load(document, stored_in=portfolio.pk)
        self._meter: Meter = records.tables[Meter][meter.pk]
        self._case: Case = next(
            Screening(records, portfolio.default_scenario_id, date.today()).cases()
        )
        year = self._case.weather_year
        here = self._case.position or (year.position if year else None)
        self.time_zone = portfolio.time_zone or (time_zone_at(here) if here else "UTC")
        self.readings = (
            Readings.from_arrays(Series.load(portfolio.pk, meter.readings_digest))
            if meter.readings_digest
            else Readings.empty()
        )

    def of_kind(self, kind: str) -> Readings:
        return self.readings.where(getattr(self.readings, KINDS[kind]))

    def summary(self) -> ReadingsSummary:
        notes, use, problem = Provenance(currency=self._case.portfolio.currency), None, ""
        try:
            location = resolve_location(self._case, Provenance(currency=notes.currency))
            use = resolve_consumption(self._case, self._meter, location, notes)
        except InputError as error:
            problem = str(error)
            notes.warn(*reading_flags(self.readings))
        firsts, lasts = self._days(self.readings)
        return ReadingsSummary(
            time_zone=self.time_zone,
            counts={kind: len(self.of_kind(kind)) for kind in KINDS},
            first_day=firsts.min().item() if firsts.size else None,
            last_day=lasts.max().item() if lasts.size else None,
            bills=self._bills(),
            year=_chosen_year(use) if use else None,
            grade=use.grade.value if use else None,
            flags=tuple(notes.warnings),
            problem=problem,
        )

    def heat_map(self) -> HeatMap | None:
        """Return the latest ten years of intervals by day and hour."""
        intervals = self.of_kind("intervals")
        since_s = intervals.start_s.max(initial=0) - MAX_HEAT_MAP_DAYS * DAY_S
        return heat_map(intervals.where(intervals.start_s > since_s), time_zone=self.time_zone)

    def table(self, kind: str | None = None) -> tuple[list[str], Iterable[Any]]:
        """The header and rows of one kind of reading, by default the finest. Kinds may overlap."""
        kind = kind or next((kind for kind in KINDS if len(self.of_kind(kind))), None)
        if kind not in KINDS or not len(readings := self.of_kind(kind)):
            raise InputError("The meter has no such readings to download.")
        columns: dict[str, Any] = {}
        if kind == "intervals":
            columns["start"] = self._stamps(readings.start_s)
            if np.ptp(readings.duration_s):
                columns["end"] = self._stamps(readings.end_s)
        else:
            columns["start"], lasts = self._days(readings)
            if kind == "bills":
                columns["end"] = lasts
        columns["kwh"] = _numbers(readings.import_kwh)
        for name in ("export_kwh", "cost", "demand_kw"):
            if not np.isnan(values := getattr(readings, name)).all():
                columns[name] = _numbers(values)
        return list(columns), zip(*columns.values(), strict=True)

    def _stamps(self, utc_s: Any) -> list[str]:
        moments = pd.to_datetime(utc_s, unit="s", utc=True).tz_convert(self.time_zone)
        return [moment.isoformat() for moment in moments.to_pydatetime()]

    def _days(self, readings: Readings) -> tuple[Any, Any]:
        """Return each reading's first and last day. A total runs between the nearest midnights."""
        inset_s = np.where(readings.is_interval, 0, DAY_S // 2)
        firsts, lasts = (
            (wall_seconds(moments, self.time_zone) // DAY_S).astype("datetime64[D]")
            for moments in (readings.start_s + inset_s, readings.end_s - inset_s - 1)
        )
        return firsts, np.maximum(firsts, lasts)

    def _bills(self) -> tuple[Bill, ...]:
        bills = self.of_kind("bills")
        firsts, lasts = self._days(bills)
        names = ("import_kwh", "export_kwh", "cost", "demand_kw")
        values = {name: _numbers(getattr(bills, name)) for name in names}
        return tuple(
            Bill(first_day=first, last_day=last, **{name: values[name][row] for name in names})
            for row, (first, last) in enumerate(zip(firsts.tolist(), lasts.tolist(), strict=True))
        )


def rounded_kw(grid: HeatMap) -> list[list[float | None]]:
    """Return a heat map's cells as JSON data, to the watt."""
    return [_numbers(hours) for hours in grid.mean_kw.round(3)]


def _numbers(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else float(f"{value:.12g}") for value in values.tolist()]


def _chosen_year(use: Consumption) -> ChosenYear | None:
    if (year := use.year) is None:
        return None
    calendar = year.calendar
    day = np.arange(calendar.steps) // (24 * calendar.steps_per_hour)
    months, month = np.unique(
        (np.datetime64(calendar.start) + day).astype("datetime64[M]"), return_inverse=True
    )
    read = np.bincount(month, year.kwh * year.known)
    estimated = np.bincount(month, year.kwh * ~year.known)
    measured_kwh = year.kwh[year.measured]
    return ChosenYear(
        first_day=calendar.start,
        last_day=calendar.start + timedelta(calendar.days - 1),
        annual_kwh=use.load.annual_kwh,
        peak_kw=float(measured_kwh.max()) / calendar.step_hours if measured_kwh.size else None,
        step_minutes=calendar.step_minutes,
        measured_fraction=year.measured_fraction,
        totals_fraction=year.totals_fraction,
        estimated_fraction=year.estimated_fraction,
        months=tuple(
            Month(first_day=max(first, calendar.start), read_kwh=kwh, estimated_kwh=guess)
            for first, kwh, guess in zip(
                months.tolist(), read.tolist(), estimated.tolist(), strict=True
            )
        ),
    )


def clear_readings(meter: Meter) -> None:
    """The series itself stays, because past runs refer to it."""
    meter.readings_digest = ""
    meter.save(update_fields=["readings_digest", "updated_at"])
