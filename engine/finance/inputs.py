"""What a project does in each year, what it costs, and how prices move."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.checks import (
    MAX_AMOUNT,
    Floats,
    InputError,
    check_choice,
    check_fraction,
    check_range,
    check_series,
)
from engine.finance.ledger import MAX_YEARS

Escalation = Literal["purchase", "export", "inflation", "none"]
StreamCategory = Literal["saving", "charge", "running"]


def check_amount(name: str, value: float) -> None:
    """Refuse a sum of money that is negative, absurd or not a number."""
    check_range(name, value, 0, MAX_AMOUNT)


def check_years(name: str, value: int, low: int = 1) -> None:
    """Refuse a number of years that is out of range or not whole."""
    check_range(name, value, low, MAX_YEARS)
    if not isinstance(value, int | np.integer):
        raise InputError(f"{name} must be a whole number of years, not {value!r}.")


def check_discount_rate(value: float) -> None:
    check_fraction("The discount rate", value, -0.1, 0.9)


@dataclass(frozen=True, slots=True, kw_only=True)
class PricePath:
    """How a price grows: by `yearly_fractions` into years 2, 3 and on, then by `rate_fraction`."""

    rate_fraction: float = 0.0
    yearly_fractions: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_fraction("The yearly price growth", self.rate_fraction, -0.5, 0.5)
        for year, growth in enumerate(self.yearly_fractions, start=2):
            check_fraction(f"The price growth into year {year}", growth, -1, 1)

    def index(self, years: int, *, escalate_first_year: bool = False) -> Floats:
        """The price of each year from 0 to `years`, as a multiple of that entered. Read-only."""
        return _index(self.rate_fraction, tuple(self.yearly_fractions), years, escalate_first_year)


@lru_cache(maxsize=256)
def _index(rate: float, table: tuple[float, ...], years: int, escalate_first_year: bool) -> Floats:
    growth = [0.0, rate if escalate_first_year else 0.0, *table, *[rate] * years]
    index = np.cumprod(1.0 + np.array(growth[: years + 1]))
    index.flags.writeable = False
    return index


@dataclass(frozen=True, slots=True, kw_only=True)
class Economics:
    """The nominal discount rate and the paths of prices.

    Amounts entered are those of year 1. Some studies take them as those of year 0 instead, which
    `escalate_first_year` follows.
    """

    discount_rate_fraction: float
    inflation: PricePath
    purchase_price: PricePath
    export_price: PricePath
    escalate_first_year: bool = False

    def __post_init__(self) -> None:
        check_discount_rate(self.discount_rate_fraction)

    def index(self, escalation: Escalation, years: int) -> Floats:
        """The multiple of the entered price in each year from 0 to `years`."""
        path = {
            "purchase": self.purchase_price,
            "export": self.export_price,
            "inflation": self.inflation,
            "none": _STEADY,
        }[escalation]
        return path.index(years, escalate_first_year=self.escalate_first_year)

    def years_of_growth(self, years: int) -> Floats:
        """How often a price has escalated by each year from 0 to `years`."""
        return np.maximum(0.0, np.arange(years + 1.0) - (not self.escalate_first_year))


_STEADY = PricePath()


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Stream:
    """Money in each operating year at the prices of year 1: income positive, spending negative.

    A "saving" is revenue and stays out of the LCOE. A "charge" is the utility's, such as metering,
    and falls on the site. A "running" cost falls on whoever owns the system or, with `host_pays`,
    on the site. Both count in the LCOE, and a contract can give either to its provider. With an
    `escalation` of "none" the values are nominal already.
    """

    key: str
    label: str
    values: Floats
    escalation: Escalation
    category: StreamCategory = "saving"
    host_pays: bool = False

    def __post_init__(self) -> None:
        check_choice(f'The escalation of "{self.label}"', self.escalation, Escalation)
        check_choice(f'The category of "{self.label}"', self.category, StreamCategory)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Operation:
    """The operating years. Index 0 is year 1, and the length is the project's horizon.

    `month_hour_kwh` is a year's generation summed by month and wall-clock hour (12 by 24). Only a
    programme with a peak price needs it.
    """

    generation_kwh: Floats
    self_consumed_kwh: Floats
    exported_kwh: Floats
    avoided_co2_t: Floats
    streams: tuple[Stream, ...]
    upfront_fees: float = 0.0
    month_hour_kwh: Floats | None = None

    def __post_init__(self) -> None:
        check_years("The project's life", self.years)
        check_amount("The up-front fees", self.upfront_fees)
        for name, values in (
            ("Yearly generation in kWh", self.generation_kwh),
            ("Yearly self-consumption in kWh", self.self_consumed_kwh),
            ("Yearly exports in kWh", self.exported_kwh),
        ):
            check_series(name, values, self.years)
            check_range(name, values.min(), -1e-6, MAX_AMOUNT)
        check_series("Yearly avoided CO2", self.avoided_co2_t, self.years)
        for stream in self.streams:
            check_series(f'The stream "{stream.label}"', stream.values, self.years)
        if self.month_hour_kwh is not None:
            check_series("Generation by month and hour", self.month_hour_kwh.ravel(), 12 * 24)

    @property
    def years(self) -> int:
        return self.generation_kwh.shape[-1]


@dataclass(frozen=True, slots=True, kw_only=True)
class Replacement:
    """A part bought again after each life, but never in or after the project's final year.

    One that lasts 15 years is paid for in years 16, 31 and so on; with `paid_in_last_year`, in
    years 15 and 30. Its price follows inflation unless `escalates` is off.
    """

    label: str
    cost: float
    life_years: int
    paid_in_last_year: bool = False
    escalates: bool = True

    def __post_init__(self) -> None:
        check_amount(f'The cost of "{self.label}"', self.cost)
        check_years(f'The life of "{self.label}"', self.life_years)


@dataclass(frozen=True, slots=True, kw_only=True)
class OneOffCost:
    """A cost in one year, at the prices of year 1. A negative one is a cost avoided."""

    label: str
    year: int
    cost: float

    def __post_init__(self) -> None:
        check_years(f'The year of "{self.label}"', self.year, 0)
        check_range(f'The cost of "{self.label}"', self.cost, -MAX_AMOUNT, MAX_AMOUNT)


@dataclass(frozen=True, slots=True, kw_only=True)
class Costs:
    """What owning the system costs. Running costs and the residual value follow inflation.

    Insurance and maintenance are yearly shares of the capital cost. Property tax is levied on
    `assessed_fraction` of the capital cost (12.48 mills is 0.01248); the assessment does not follow
    inflation, and loses `assessed_decline_fraction` of its first value each year.

    `storage_cost_fraction` is a battery's share of the capital cost, on which other programmes pay
    than on the rest. Being a share, it holds when the capital cost is scaled.

    Under a contract these costs are the provider's, except for the one-off costs and, with
    `host_pays_running_per_year`, the fixed running cost.
    """

    capital_cost: float
    insurance_fraction: float = 0.0
    maintenance_fraction: float = 0.0
    running_per_kw_year: float = 0.0
    running_per_year: float = 0.0
    replacements: tuple[Replacement, ...] = ()
    one_offs: tuple[OneOffCost, ...] = ()
    residual_value: float = 0.0
    property_tax_fraction: float = 0.0
    assessed_fraction: float = 1.0
    assessed_decline_fraction: float = 0.0
    storage_cost_fraction: float = 0.0
    host_pays_running_per_year: bool = False

    def __post_init__(self) -> None:
        check_amount("The capital cost", self.capital_cost)
        check_fraction("Yearly insurance", self.insurance_fraction, 0, 0.2)
        check_fraction("Yearly maintenance", self.maintenance_fraction, 0, 0.2)
        check_amount("The running cost per kW", self.running_per_kw_year)
        check_amount("The fixed running cost", self.running_per_year)
        check_amount("The residual value", self.residual_value)
        check_range(
            "The property tax rate",
            self.property_tax_fraction,
            0,
            0.5,
            "For 12 mills, enter 0.012.",
        )
        check_fraction("The assessed share", self.assessed_fraction)
        check_fraction("The yearly decline of the assessment", self.assessed_decline_fraction)
        check_fraction("The battery's share of the cost", self.storage_cost_fraction)

    @property
    def generator_cost(self) -> float:
        """The capital cost without any battery."""
        return self.capital_cost * (1 - self.storage_cost_fraction)
