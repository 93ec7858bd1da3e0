"""The components of a tariff. Months count from 1."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from engine.billing.export_rule import MAX_PRICE, check_limit
from engine.checks import MAX_AMOUNT, InputError, check_choice, check_fraction, check_range

VoltageLevel = Literal["secondary", "primary", "transmission"]
RiderBasis = Literal["fraction_of_base", "fraction_of_subtotal", "per_kwh", "per_kw", "per_month"]


def check_price(name: str, value: float) -> None:
    """Reject a NaN or implausibly large price. A negative one is a credit."""
    check_range(name, value, -MAX_PRICE, MAX_PRICE)


def _check_months(name: str, months: tuple[int, ...]) -> None:
    for month in months:
        check_range(name, month, 1, 12, "January is 1.")


def _check_tier_limits(period: str, limits: list[tuple[float | None, ...]]) -> None:
    """Refuse tiers that would leave a quantity unpriced or could never be reached."""
    if not limits:
        raise InputError(f'The period "{period}" has no price. Add a tier.')
    if any(limit is not None for limit in limits[-1]):
        raise InputError(f'The last tier of "{period}" must have no limit, so that all is priced.')
    for number, (lower, upper) in enumerate(pairwise(limits), start=2):
        if all(a is None or (b is not None and b <= a) for a, b in zip(lower, upper, strict=True)):
            raise InputError(
                f'Tier {number} of "{period}" can never be reached. Limits are running totals: '
                "enter 3000 and 10000 for the first 3,000 and the next 7,000."
            )


@dataclass(frozen=True, kw_only=True)
class EnergyTier:
    """A price for the month's energy up to the lowest of the limits given.

    Limits are running totals. `up_to_kwh_per_kw` is in hours of billing demand, so "the first
    3,000 kWh within 200 hours times the billing demand" sets both that and `up_to_kwh`.
    """

    price_per_kwh: float
    up_to_kwh: float | None = None
    up_to_kwh_per_day: float | None = None
    up_to_kwh_per_kw: float | None = None
    up_to_kwh_per_kw_per_day: float | None = None

    def __post_init__(self) -> None:
        check_price("An energy price per kWh", self.price_per_kwh)
        for limit in self.limits:
            check_limit("An energy tier's limit", limit)

    @property
    def limits(self) -> tuple[float | None, ...]:
        return (
            self.up_to_kwh,
            self.up_to_kwh_per_day,
            self.up_to_kwh_per_kw,
            self.up_to_kwh_per_kw_per_day,
        )


@dataclass(frozen=True, kw_only=True)
class EnergyPeriod:
    """A season or time of use. Its fuel price is outside the base that riders are a share of."""

    name: str
    tiers: tuple[EnergyTier, ...]
    fuel_per_kwh: float = 0.0
    sell_price_per_kwh: float | None = None

    def __post_init__(self) -> None:
        _check_tier_limits(self.name, [tier.limits for tier in self.tiers])
        check_price(f'The fuel price of "{self.name}"', self.fuel_per_kwh)
        if self.sell_price_per_kwh is not None:
            check_price(f'The sell price of "{self.name}"', self.sell_price_per_kwh)


@dataclass(frozen=True, kw_only=True)
class DemandTier:
    """A price for demand up to a running total."""

    price_per_kw: float
    up_to_kw: float | None = None

    def __post_init__(self) -> None:
        check_price("A demand price per kW", self.price_per_kw)
        check_limit("A demand tier's limit in kW", self.up_to_kw)


@dataclass(frozen=True, kw_only=True)
class DemandPeriod:
    """Prices on a monthly peak, charged once a month or, with `per_day`, for each of its days."""

    name: str
    tiers: tuple[DemandTier, ...]
    per_day: bool = False

    def __post_init__(self) -> None:
        _check_tier_limits(self.name, [(tier.up_to_kw,) for tier in self.tiers])


@dataclass(frozen=True, kw_only=True)
class Ratchet:
    """Billing demand is the greatest of the month's peak, shares of earlier peaks, and a floor.

    A peak set in one of `summer_months` counts for `summer_fraction` through the following
    `lookback_months`, any other for `winter_fraction`. Outside summer the month's own peak counts
    for `winter_own_peak_fraction`.
    """

    summer_months: tuple[int, ...] = (6, 7, 8, 9)
    summer_fraction: float = 0.0
    winter_fraction: float = 0.0
    winter_own_peak_fraction: float = 1.0
    lookback_months: int = 11
    floor_kw: float = 0.0

    def __post_init__(self) -> None:
        _check_months("A summer month of the ratchet", self.summer_months)
        check_fraction("The ratchet's summer share", self.summer_fraction)
        check_fraction("The ratchet's winter share", self.winter_fraction)
        check_fraction("The share of a winter month's own peak", self.winter_own_peak_fraction)
        check_range("The ratchet's look-back in months", self.lookback_months, 1, 60)
        check_range("The least billing demand in kW", self.floor_kw, 0, MAX_AMOUNT)


@dataclass(frozen=True, kw_only=True)
class MinimumBill:
    """A floor on the base charges; riders, fuel and taxes come on top.

    The monthly floor is the sum of the monthly, daily and per-kW amounts, the last on billing
    demand over `above_kw`. With `limits_export_credit`, net billing cannot go below it either.
    """

    per_month: float = 0.0
    per_day: float = 0.0
    per_kw: float = 0.0
    above_kw: float = 0.0
    per_year: float = 0.0
    limits_export_credit: bool = False

    def __post_init__(self) -> None:
        for unit, amount in (
            ("per month", self.per_month),
            ("per day", self.per_day),
            ("per kW", self.per_kw),
            ("threshold in kW", self.above_kw),
            ("per year", self.per_year),
        ):
            check_range(f"The minimum bill {unit}", amount, 0, MAX_AMOUNT)


@dataclass(frozen=True, kw_only=True)
class Rider:
    """A further line on the bill; `basis` gives the unit of `rate`, which may be a discount.

    The base is the fixed, energy, demand and minimum charges. The subtotal adds fuel and the
    riders listed earlier. `months`, `voltage_level` and `inside_city_limits` narrow where the
    rider applies; left empty, it always does.
    """

    name: str
    basis: RiderBasis
    rate: float
    months: tuple[int, ...] = ()
    voltage_level: VoltageLevel | None = None
    inside_city_limits: bool | None = None
    waived_if_tax_exempt: bool = False

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A rider needs a name, which is its line on the bill.")
        check_choice(f'The basis of "{self.name}"', self.basis, RiderBasis)
        if self.basis in ("fraction_of_base", "fraction_of_subtotal"):
            check_fraction(f'The rate of "{self.name}"', self.rate, -1, 1)
        else:
            check_price(f'The rate of "{self.name}"', self.rate)
        _check_months(f'A month of "{self.name}"', self.months)
        if self.voltage_level is not None:
            check_choice(f'The voltage level of "{self.name}"', self.voltage_level, VoltageLevel)


@dataclass(frozen=True, kw_only=True)
class Eligibility:
    """Whom a tariff is for, by the year's highest demand and mean monthly use. It only warns."""

    min_demand_kw: float | None = None
    max_demand_kw: float | None = None
    min_monthly_kwh: float | None = None
    max_monthly_kwh: float | None = None

    def __post_init__(self) -> None:
        check_limit("The least demand for the tariff in kW", self.min_demand_kw)
        check_limit("The greatest demand for the tariff in kW", self.max_demand_kw)
        check_limit("The least monthly use for the tariff in kWh", self.min_monthly_kwh)
        check_limit("The greatest monthly use for the tariff in kWh", self.max_monthly_kwh)

    def breach(self, demand_kw: float, monthly_kwh: float) -> str | None:
        """Describe the first limit that a site breaks, or return None."""
        for value, low, high, unit in (
            (demand_kw, self.min_demand_kw, self.max_demand_kw, "kW of demand"),
            (monthly_kwh, self.min_monthly_kwh, self.max_monthly_kwh, "kWh a month"),
        ):
            if low is not None and value < low:
                return f"at least {low:,.10g} {unit}, and the site has {value:,.0f}"
            if high is not None and value > high:
                return f"at most {high:,.10g} {unit}, and the site has {value:,.0f}"
        return None
