"""What a lighting result keeps for its page, under "lighting" in its detail."""

from dataclasses import dataclass

import numpy as np

from engine.lighting.reliability import Service
from engine.sun import typical_monthly_sum
from portfolio.screening.technologies.lighting.kit import Layout


@dataclass(frozen=True, kw_only=True)
class Reliability:
    loss_of_supply_fraction: float
    dark_nights: int

    @classmethod
    def of(cls, service: Service) -> "Reliability":
        return cls(
            loss_of_supply_fraction=service.loss_of_supply_fraction, dark_nights=service.dark_nights
        )


@dataclass(frozen=True, kw_only=True)
class Parts:
    """The prices are before the mark-up."""

    module: str
    modules: int
    size_kw: float
    array_price: float
    battery: str
    chemistry: str
    in_series: int
    strings: int
    bank_ah: float
    voltage_v: float
    bank_price: float
    controller_a: float
    controller: str | None
    controllers: int | None


@dataclass(frozen=True, kw_only=True)
class RuleOfThumb:
    """What the worst-month rule asks for. `month` counts from 1; with no sun there is no array."""

    month: int
    array_w: float | None
    array_w_per_m: float | None
    autonomy_days: float
    bank_ah: float


@dataclass(frozen=True, kw_only=True)
class LightingSummary:
    """Series are of year 1. `weakest` is the most aged array with the most faded battery."""

    power_w: float
    load_kwh: float
    served_kwh: float
    produced_kwh: float
    valuation: str
    price_per_kwh: float
    avoided_wiring: float
    parts: Parts
    rule: RuleOfThumb
    first_year: Reliability
    weakest: Reliability
    target_loss_fraction: float
    monthly_load_kwh: list[float]
    monthly_charging_kwh: list[float]
    lowest_charge_by_night: list[float]
    highest_charge_by_day: list[float]
    dark_hours_by_night: list[float]

    @property
    def meets_target(self) -> bool:
        return self.weakest.loss_of_supply_fraction <= self.target_loss_fraction


def parts_of(layout: Layout, bank_price: float) -> Parts:
    kit, shop = layout.kit, layout.shop
    controller = shop.controller_for(kit)
    return Parts(
        module=kit.module.name,
        modules=kit.modules,
        size_kw=kit.size_kw,
        array_price=float(shop.array_price(kit.module, kit.modules)),
        battery=kit.battery.name,
        chemistry=kit.battery.chemistry,
        in_series=round(shop.voltage_v / kit.battery.voltage_v),
        strings=kit.strings,
        bank_ah=kit.bank_ah,
        voltage_v=shop.voltage_v,
        bank_price=bank_price,
        controller_a=float(shop.controller_a(kit.module, kit.modules)),
        controller=controller[0].name if controller else None,
        controllers=controller[1] if controller else None,
    )


def rule_of(layout: Layout, length_m: float | None) -> RuleOfThumb:
    rule, battery = layout.rule, layout.kit.battery
    array_w = rule.array_w(battery) if rule.has_sun else None
    return RuleOfThumb(
        month=rule.month + 1,
        array_w=array_w,
        array_w_per_m=array_w / length_m if array_w and length_m else None,
        autonomy_days=rule.autonomy_days,
        bank_ah=rule.bank_ah(battery),
    )


def series_of(service: Service, charging_kwh: np.ndarray) -> dict[str, list[float]]:
    lamps, charge = service.lamps, service.flows.state_of_charge_fraction
    series = {
        "monthly_load_kwh": typical_monthly_sum(lamps.kwh),
        "monthly_charging_kwh": typical_monthly_sum(charging_kwh),
        "lowest_charge_by_night": lamps.by_night(charge).min(axis=1),
        "highest_charge_by_day": charge.reshape(-1, 24).max(axis=1),
        "dark_hours_by_night": lamps.by_night(service.dark_hours).sum(axis=1),
    }
    return {name: values.round(3).tolist() for name, values in series.items()}
