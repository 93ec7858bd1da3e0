"""A building's electricity load over a calendar year."""

from calendar import month_name
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.calendar import Calendar
from engine.checks import Floats, InputError, check_range, checked_extremes

_MAX_KWH = 1e11


@dataclass(frozen=True, kw_only=True, eq=False)
class Load:
    """The kWh used in each step of the calendar."""

    calendar: Calendar
    kwh: Floats

    def __post_init__(self) -> None:
        for extreme in checked_extremes("The load", self.kwh, self.calendar.steps):
            check_range(
                "The load in kWh a step", extreme, 0, _MAX_KWH, "Enter use alone, without export."
            )

    @property
    def annual_kwh(self) -> float:
        return float(self.kwh.sum())

    @property
    def monthly_kwh(self) -> Floats:
        return self.calendar.monthly_sum(self.kwh)

    @property
    def monthly_peak_kw(self) -> Floats:
        """Each month's highest mean power over one step, January first."""
        return self.calendar.monthly_max(self.kwh) / self.calendar.step_hours


def load_from_annual(calendar: Calendar, annual_kwh: float, profile: Floats | None = None) -> Load:
    """Spread a year's use in proportion to `profile`, or evenly without one."""
    check_range("The annual use in kWh", annual_kwh, 0, _MAX_KWH)
    weights = _weights(calendar, profile)
    return Load(calendar=calendar, kwh=weights * (annual_kwh / weights.sum()))


def load_from_monthly(
    calendar: Calendar, monthly_kwh: Sequence[float] | Floats, profile: Floats | None = None
) -> Load:
    """Spread each month's use, January first, in proportion to `profile`, or evenly without one.

    A month in which the profile is empty, such as street lighting under the midnight sun, is even.
    """
    if len(monthly_kwh) != 12:
        raise InputError(f"The monthly use needs 12 values, not {len(monthly_kwh)}.")
    for month, kwh in enumerate(monthly_kwh, start=1):
        check_range(f"{month_name[month]}'s use in kWh", kwh, 0, _MAX_KWH)
    weights = _weights(calendar, profile)
    sums = calendar.monthly_sum(weights)
    if not sums.all():
        weights = np.where(sums[calendar.month] > 0, weights, 1.0)
        sums = calendar.monthly_sum(weights)
    return Load(calendar=calendar, kwh=weights * (np.asarray(monthly_kwh) / sums)[calendar.month])


def _weights(calendar: Calendar, profile: Floats | None) -> Floats:
    if profile is None:
        return np.ones(calendar.steps)
    least, most = checked_extremes("The load profile", profile, calendar.steps)
    if least < 0 or not most:
        raise InputError("The load profile must hold some use and no negative value.")
    return profile


def cut_peaks(load: Load, monthly_peak_kw: Sequence[float | None]) -> Load:
    """Clip each month to its billed peak, deferring the excess energy to the following steps.

    None leaves a month unchanged, and a lower peak is never raised. Energy still deferred at a
    month's end wraps round to its start, so that the month keeps its kWh.

    Reference: Wimmer (2015), section 5.2.5.
    """
    if len(monthly_peak_kw) != 12:
        raise InputError(f"The billed peaks need 12 values, not {len(monthly_peak_kw)}.")
    kwh = load.kwh.astype(np.float64)
    for month, peak_kw in enumerate(monthly_peak_kw):
        if peak_kw is None:
            continue
        name = month_name[month + 1]
        check_range(f"{name}'s billed peak in kW", peak_kw, 0, _MAX_KWH)
        steps = load.calendar.month == month
        use = kwh[steps]
        limit = peak_kw * load.calendar.step_hours
        if use.mean() > limit * (1 + 1e-9):
            raise InputError(
                f"{name}'s billed peak of {peak_kw:,.10g} kW is below its mean load of "
                f"{use.mean() / load.calendar.step_hours:,.1f} kW. Check the peak and the kWh."
            )
        if use.max() > limit:
            # Deferred energy is a queue (Lindley's recursion). The second pass starts with the
            # first one's remainder.
            excess = np.cumsum(np.tile(use - limit, 2))
            deferred = excess - np.minimum(np.minimum.accumulate(excess), 0)
            kwh[steps] = np.minimum(use + deferred[use.size - 1 : -1], limit)
    return Load(calendar=load.calendar, kwh=kwh)
