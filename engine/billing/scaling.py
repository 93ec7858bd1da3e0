"""A tariff with all its charges raised or lowered by one factor."""

from dataclasses import replace

from engine.billing.charges import DemandPeriod, EnergyPeriod, MinimumBill, Rider
from engine.billing.tariff import Tariff
from engine.checks import check_range


def scaled_tariff(tariff: Tariff, factor: float) -> Tariff:
    """Return the tariff on which any purchase costs `factor` times as much.

    Limits, percentages, sell prices and the export rule stay as they are.
    """
    check_range("The factor on a tariff's prices", factor, 1e-6, 1e6)
    return replace(
        tariff,
        energy_periods=tuple(_energy(each, factor) for each in tariff.energy_periods),
        hourly_prices_per_kwh=tuple(price * factor for price in tariff.hourly_prices_per_kwh),
        flat_demand_periods=tuple(_demand(each, factor) for each in tariff.flat_demand_periods),
        demand_periods=tuple(_demand(each, factor) for each in tariff.demand_periods),
        fixed_per_day=tariff.fixed_per_day * factor,
        fixed_per_month=tariff.fixed_per_month * factor,
        fixed_per_year=tariff.fixed_per_year * factor,
        minimum_bill=tariff.minimum_bill and _minimum(tariff.minimum_bill, factor),
        monthly_fuel_per_kwh=tuple(price * factor for price in tariff.monthly_fuel_per_kwh),
        riders=tuple(_rider(each, factor) for each in tariff.riders),
    )


def _energy(period: EnergyPeriod, factor: float) -> EnergyPeriod:
    tiers = (replace(tier, price_per_kwh=tier.price_per_kwh * factor) for tier in period.tiers)
    return replace(period, tiers=tuple(tiers), fuel_per_kwh=period.fuel_per_kwh * factor)


def _demand(period: DemandPeriod, factor: float) -> DemandPeriod:
    tiers = (replace(tier, price_per_kw=tier.price_per_kw * factor) for tier in period.tiers)
    return replace(period, tiers=tuple(tiers))


def _minimum(minimum: MinimumBill, factor: float) -> MinimumBill:
    return replace(
        minimum,
        per_month=minimum.per_month * factor,
        per_day=minimum.per_day * factor,
        per_kw=minimum.per_kw * factor,
        per_year=minimum.per_year * factor,
    )


def _rider(rider: Rider, factor: float) -> Rider:
    return rider if rider.basis.startswith("fraction") else replace(rider, rate=rider.rate * factor)
