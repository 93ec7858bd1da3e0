"""Estimating an unmetered site's load from its appliances and seasonal daily profiles.

Reference: Mego, "Economical and Technical Aspects of Solar Panels Installation on a Single-family
House", Tomsk Polytechnic University.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.calendar import TYPICAL_MONTH_DAYS, Calendar, Integers
from engine.checks import Floats, InputError, check_fraction, check_range

SEASONS = ("winter", "spring", "summer", "autumn")


@dataclass(frozen=True, slots=True, kw_only=True)
class Appliance:
    """`demand_fraction` is the share of its rating that it draws when on, and
    `utilisation_fraction` the share of that which falls together with the site's peak.
    """

    name: str
    rated_w: float
    demand_fraction: float
    utilisation_fraction: float
    power_factor: float = 1.0

    def __post_init__(self) -> None:
        of = f'of "{self.name[:60]}"'
        check_range(f"The rating {of} in W", self.rated_w, 0.1, 1e7)
        check_fraction(f"The demand factor {of}", self.demand_fraction)
        check_fraction(f"The utilisation factor {of}", self.utilisation_fraction)
        check_range(f"The power factor {of}", self.power_factor, 0.1, 1)

    @property
    def design_w(self) -> float:
        return self.rated_w * self.demand_fraction * self.utilisation_fraction

    @property
    def reactive_var(self) -> float:
        return self.design_w * math.tan(math.acos(self.power_factor))


@dataclass(frozen=True, slots=True, kw_only=True)
class SeasonDays:
    """Each wall-clock hour's load as a share of the design power, from midnight on.

    Winter is December to February, or June to August south of the equator.
    """

    winter: tuple[float, ...]
    spring: tuple[float, ...]
    summer: tuple[float, ...]
    autumn: tuple[float, ...]

    def __post_init__(self) -> None:
        for season in SEASONS:
            hours = getattr(self, season)
            if len(hours) != 24:
                raise InputError(f"The {season} day needs 24 values, not {len(hours)}.")
            for hour, share in enumerate(hours):
                check_fraction(f"The {season} day's share at {hour}:00", share)
        if not self.table.any():
            raise InputError("The days hold no use. Enter a share above zero for some hour.")

    @property
    def table(self) -> Floats:
        return np.array([getattr(self, season) for season in SEASONS], dtype=np.float64)

    def profile(self, calendar: Calendar, *, southern: bool = False) -> Floats:
        """Return the share of the year's use in each step."""
        shares = self.table[_season(calendar.month, southern), calendar.hour]
        return shares / shares.sum()


@dataclass(frozen=True, slots=True, kw_only=True)
class ApplianceLoad:
    """An appliance list's totals for a 365-day year. Apparent power is a vector sum."""

    rated_kw: float
    design_kw: float
    apparent_kva: float
    annual_kwh: float


def appliance_load(
    appliances: Sequence[Appliance], days: SeasonDays, *, southern: bool = False
) -> ApplianceLoad:
    design_kw = sum(each.design_w for each in appliances) / 1000
    hours_a_day = days.table.sum(axis=1)[_season(np.arange(12), southern)]
    return ApplianceLoad(
        rated_kw=sum(each.rated_w for each in appliances) / 1000,
        design_kw=design_kw,
        apparent_kva=math.hypot(design_kw, sum(each.reactive_var for each in appliances) / 1000),
        annual_kwh=design_kw * float(hours_a_day @ TYPICAL_MONTH_DAYS),
    )


def _season(month: Integers, southern: bool) -> Integers:
    return (month + (7 if southern else 1)) % 12 // 3
