"""A tariff, and what varies between the customers on it."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from engine.billing.charges import (
    DemandPeriod,
    Eligibility,
    EnergyPeriod,
    EnergyTier,
    MinimumBill,
    Ratchet,
    Rider,
    VoltageLevel,
    check_price,
)
from engine.billing.export_rule import ExportRule
from engine.billing.schedule import Holiday, Schedule, public_holidays
from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import (
    MAX_AMOUNT,
    InputError,
    check_choice,
    check_fraction,
    check_range,
    check_series,
)
from engine.provenance import PriceStanding

TierBasis = Literal["month", "period"]
STALE_AFTER_YEARS = 2


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """The prices and rules that turn a year of use into twelve bills.

    A bill runs: base (fixed, energy, demand, top-up to the minimum), fuel, riders in their order,
    franchise fee, sales tax. Flat demand is charged on billing demand, in the period that
    `flat_demand_months` names for each month; `demand_periods` are charged on each period's own
    peak. With `tier_basis` "month", tiers count the month's whole use, shared out among its
    periods; with "period", each period fills its own. `hourly_prices_per_kwh` (8,760 hours in
    standard time) add to the periods' prices. Holidays follow the weekend schedules.
    """

    name: str
    energy_periods: tuple[EnergyPeriod, ...]
    energy_schedule: Schedule = field(default_factory=Schedule)
    tier_basis: TierBasis = "month"
    hourly_prices_per_kwh: tuple[float, ...] = ()
    flat_demand_periods: tuple[DemandPeriod, ...] = ()
    flat_demand_months: tuple[int, ...] = (0,) * 12
    demand_periods: tuple[DemandPeriod, ...] = ()
    demand_schedule: Schedule = field(default_factory=Schedule)
    demand_window_minutes: int | None = None
    ratchet: Ratchet | None = None
    fixed_per_day: float = 0.0
    fixed_per_month: float = 0.0
    fixed_per_year: float = 0.0
    minimum_bill: MinimumBill | None = None
    monthly_fuel_per_kwh: tuple[float, ...] = ()
    riders: tuple[Rider, ...] = ()
    franchise_fee_inside_fraction: float = 0.0
    franchise_fee_outside_fraction: float = 0.0
    sales_tax_fraction: float = 0.0
    holidays: tuple[Holiday, ...] = ()
    holiday_region: str = ""
    eligibility: Eligibility = field(default_factory=Eligibility)
    export_rule: ExportRule | None = None
    utility: str = ""
    urdb_label: str = ""
    start_date: date | None = None
    end_date: date | None = None
    source: str = ""
    standing: PriceStanding = "published"
    notes: str = ""
    warnings: tuple[str, ...] = ()

    def __hash__(self) -> int:
        """Hash only a few fields: tariffs are cache keys, and their schedules are slow to hash."""
        return hash((self.name, self.energy_periods[0].tiers[0].price_per_kwh))

    def __post_init__(self) -> None:
        check_choice("What the tiers count", self.tier_basis, TierBasis)
        check_choice("The prices' standing", self.standing, PriceStanding)
        self._check_energy()
        self._check_demand()
        for unit, amount in (
            ("day", self.fixed_per_day),
            ("month", self.fixed_per_month),
            ("year", self.fixed_per_year),
        ):
            check_range(f"The fixed charge per {unit}", amount, -MAX_AMOUNT, MAX_AMOUNT)
        check_fraction("The franchise fee inside the city", self.franchise_fee_inside_fraction)
        check_fraction("The franchise fee outside the city", self.franchise_fee_outside_fraction)
        check_fraction("The sales tax", self.sales_tax_fraction)
        if self.holiday_region:
            public_holidays(self.holiday_region, range(0))

    def _check_energy(self) -> None:
        self.energy_schedule.check_periods("energy", len(self.energy_periods))
        if self.hourly_prices_per_kwh:
            prices = np.array(self.hourly_prices_per_kwh, dtype=np.float64)
            check_series("The hourly price series", prices, TYPICAL_YEAR_HOURS)
            check_price("An hourly price per kWh", float(np.abs(prices).max()))
        if len(self.monthly_fuel_per_kwh) not in (0, 12):
            raise InputError(
                f"Monthly fuel prices must be 12 values, not {len(self.monthly_fuel_per_kwh)}."
            )
        for price in self.monthly_fuel_per_kwh:
            check_price("A monthly fuel price per kWh", price)

    def _check_demand(self) -> None:
        self.demand_schedule.check_periods("demand", len(self.demand_periods) or 1)
        if self.demand_window_minutes is not None:
            check_range("The demand window in minutes", self.demand_window_minutes, 1, 60)
        if len(self.flat_demand_months) != 12:
            raise InputError("The flat demand charge must name a period for each of 12 months.")
        for period in self.flat_demand_months:
            if not 0 <= period < (len(self.flat_demand_periods) or 1):
                raise InputError(
                    f"The flat demand months name period {period} (counting from 0), but prices "
                    f"are given for {len(self.flat_demand_periods)} period(s). Add the period or "
                    "correct the months."
                )


@dataclass(frozen=True, kw_only=True)
class Account:
    """What varies by customer. `billing_demand_kw` is as billed: one value, or one a month."""

    voltage_level: VoltageLevel = "secondary"
    inside_city_limits: bool = True
    tax_exempt: bool = False
    three_phase: bool = False
    billing_demand_kw: float | tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        check_choice("The voltage level", self.voltage_level, VoltageLevel)
        if self.billing_demand_kw is None:
            return
        demands = np.atleast_1d(self.billing_demand_kw)
        if demands.shape not in ((1,), (12,)):
            raise InputError(f"Billing demand must be one value or 12, not {demands.size}.")
        for demand in demands:
            check_range("The billing demand in kW", demand, 0, 1e7)


def flat_tariff(
    price_per_kwh: float,
    *,
    fixed_per_month: float = 0.0,
    name: str = "Flat price",
    export_rule: ExportRule | None = None,
) -> Tariff:
    """Return a tariff with one price for every kWh."""
    check_range("The price per kWh", price_per_kwh, 0, MAX_AMOUNT)
    period = EnergyPeriod(name="All hours", tiers=(EnergyTier(price_per_kwh=price_per_kwh),))
    return Tariff(
        name=name,
        energy_periods=(period,),
        fixed_per_month=fixed_per_month,
        export_rule=export_rule,
    )


def has_hours_use_blocks(tariff: Tariff) -> bool:
    """Say whether an energy block is sized in hours of billing demand."""
    return any(
        tier.up_to_kwh_per_kw or tier.up_to_kwh_per_kw_per_day
        for period in tariff.energy_periods
        for tier in period.tiers
    )


def depends_on_demand(tariff: Tariff) -> bool:
    """Say whether the bill changes with demand when the energy stays the same."""
    return (
        any(
            tier.price_per_kw
            for period in tariff.flat_demand_periods + tariff.demand_periods
            for tier in period.tiers
        )
        or has_hours_use_blocks(tariff)
        or any(rider.basis == "per_kw" and rider.rate for rider in tariff.riders)
        or bool(tariff.minimum_bill and tariff.minimum_bill.per_kw)
    )


def depends_on_hour(tariff: Tariff) -> bool:
    """Say whether a price changes with the hour or the day of the week."""
    schedules = [
        tariff.energy_schedule,
        *([tariff.demand_schedule] if tariff.demand_periods else []),
    ]
    return bool(tariff.hourly_prices_per_kwh) or any(
        len({*weekday, *weekend}) > 1
        for schedule in schedules
        for weekday, weekend in zip(schedule.weekday, schedule.weekend, strict=True)
    )


def usual_export_rule(tariff: Tariff) -> ExportRule:
    """Return the tariff's export rule. If it has none, assume unpaid exports and warn of it."""
    return tariff.export_rule or ExportRule(
        kind="unpaid",
        name="Exports unpaid",
        warnings=(
            f"{tariff.name} gives no price for exported energy, so exports are cautiously counted "
            "as unpaid. Enter the utility's export rule to count them.",
        ),
    )


def staleness_warning(tariff: Tariff, on: date) -> str | None:
    """Say why the tariff's prices may not be those in force on a date, if so."""
    advice = "Check the prices against a recent bill."
    if tariff.end_date is not None and tariff.end_date < on:
        return f"{tariff.name} ended on {tariff.end_date}. {advice}"
    if tariff.start_date is None:
        return f"{tariff.name} carries no date. {advice}" if tariff.urdb_label else None
    if tariff.start_date > on:
        return f"{tariff.name} takes effect only on {tariff.start_date}. {advice}"
    if tariff.end_date is None and (on - tariff.start_date).days > STALE_AFTER_YEARS * 365.25:
        return (
            f"{tariff.name} dates from {tariff.start_date}, over {STALE_AFTER_YEARS} years "
            f"before {on}. {advice}"
        )
    return None
