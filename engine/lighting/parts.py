"""A catalogue of modules, batteries and charge controllers, and the kits built from it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from engine.checks import Floats, InputError, check_fraction, check_range
from engine.finance.inputs import check_amount, check_years
from engine.storage import Storage

Chemistry = Literal["lead_acid", "lithium"]
# Lighting loads are so small that battery power is never the limit.
_UNLIMITED_KW = 1e7


def whole_units(needed: float) -> int:
    """Round up to at least 1, ignoring floating-point error."""
    return max(1, math.ceil(needed - 1e-9))


def _check_part(name: str, price: float | None) -> None:
    if not name.strip():
        raise InputError("A part of the catalogue has no name. Enter one.")
    if price is not None:
        check_amount(f'The price of "{name}"', price)


@dataclass(frozen=True, slots=True, kw_only=True)
class Module:
    """A part without a `price` is never chosen."""

    name: str
    power_w: float
    price: float | None = None
    short_circuit_a: float | None = None

    def __post_init__(self) -> None:
        _check_part(self.name, self.price)
        check_range(f'The power of "{self.name}" in W', self.power_w, 5, 2000)
        if self.short_circuit_a is not None:
            check_range(f'The short-circuit current of "{self.name}"', self.short_circuit_a, 0, 100)


@dataclass(frozen=True, slots=True, kw_only=True)
class BatteryUnit:
    name: str
    chemistry: Chemistry
    voltage_v: float
    capacity_ah: float
    depth_of_discharge_fraction: float
    efficiency_fraction: float
    life_years: int
    price: float | None = None
    fade_fraction_per_year: float = 0.0

    def __post_init__(self) -> None:
        _check_part(self.name, self.price)
        check_range(f'The voltage of "{self.name}"', self.voltage_v, 1, 1000)
        check_range(f'The capacity of "{self.name}" in Ah', self.capacity_ah, 1, 1e5)
        check_years(f'The life of "{self.name}"', self.life_years)
        self.storage(1.0)

    def storage(self, capacity_kwh: float) -> Storage:
        return Storage(
            power_kw=_UNLIMITED_KW,
            capacity_kwh=capacity_kwh,
            round_trip_efficiency_fraction=self.efficiency_fraction,
            depth_of_discharge_fraction=self.depth_of_discharge_fraction,
            fade_fraction_per_year=self.fade_fraction_per_year,
            life_years=self.life_years,
        )

    def in_series(self, voltage_v: float) -> int | None:
        """Return how many units make up a voltage; None if no whole number does."""
        units = round(voltage_v / self.voltage_v)
        return units if math.isclose(units * self.voltage_v, voltage_v) else None


@dataclass(frozen=True, slots=True, kw_only=True)
class Controller:
    name: str
    current_a: float
    price: float

    def __post_init__(self) -> None:
        _check_part(self.name, self.price)
        check_range(f'The rated current of "{self.name}"', self.current_a, 1, 1e4)


@dataclass(frozen=True, slots=True, kw_only=True)
class Kit:
    module: Module
    modules: int
    battery: BatteryUnit
    strings: int

    @property
    def size_kw(self) -> float:
        return self.modules * self.module.power_w / 1000

    @property
    def bank_ah(self) -> float:
        return self.strings * self.battery.capacity_ah


@dataclass(frozen=True, kw_only=True)
class Shop:
    """The parts available for one load, and the cost of any kit made of them.

    The mark-up covers mounting, cables and fitting, and the controller if none is listed.
    `worth_by_year` is the present value of a replacement of price 1 at the end of each year in
    which one may be bought, year 1 first.
    """

    modules: tuple[Module, ...]
    batteries: tuple[BatteryUnit, ...]
    controllers: tuple[Controller, ...] = ()
    voltage_v: float
    load_w: float
    safety_factor: float
    markup_fraction: float
    worth_by_year: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_range("The system's voltage", self.voltage_v, 1, 1000)
        check_range("The controller's safety factor", self.safety_factor, 1, 3)
        check_fraction("The mark-up", self.markup_fraction, 0, 5)
        if not self.usable_modules:
            raise InputError(
                "No module that may be chosen has a price. Enter one in the catalogue."
            )
        if not self.usable_batteries:
            raise InputError(
                f"No battery that may be chosen has a price and adds up to {self.voltage_v:g} V. "
                "Enter one in the catalogue, or change the voltage."
            )

    @property
    def usable_modules(self) -> list[Module]:
        return [each for each in self.modules if each.price is not None]

    @property
    def usable_batteries(self) -> list[BatteryUnit]:
        priced = (each for each in self.batteries if each.price is not None)
        return [each for each in priced if each.in_series(self.voltage_v)]

    def controller_a(self, module: Module, count: ArrayLike) -> Floats:
        """Return the minimum rating: the greater of load and array current, with a margin."""
        module_a = max(module.power_w / self.voltage_v, module.short_circuit_a or 0.0)
        array_a = np.asarray(count, dtype=np.float64) * module_a
        return np.maximum(array_a, self.load_w / self.voltage_v) * self.safety_factor

    def controller_for(self, kit: Kit) -> tuple[Controller, int] | None:
        """Return the cheapest listed controller and how many share the current."""
        needed_a = float(self.controller_a(kit.module, kit.modules))
        choices = [(each, whole_units(needed_a / each.current_a)) for each in self.controllers]
        return min(choices, key=lambda choice: choice[0].price * choice[1], default=None)

    def array_price(self, module: Module, count: ArrayLike) -> Floats:
        """The price of so many modules with their controllers, before the mark-up."""
        assert module.price is not None
        needed_a = self.controller_a(module, count)
        controllers = [np.ceil(needed_a / c.current_a - 1e-9) * c.price for c in self.controllers]
        return np.asarray(count) * module.price + (np.min(controllers, 0) if controllers else 0.0)

    def bank_price(self, battery: BatteryUnit, strings: int) -> float:
        series = battery.in_series(self.voltage_v)
        assert series is not None
        assert battery.price is not None
        return strings * series * battery.price

    def price(self, kit: Kit) -> float:
        array = float(self.array_price(kit.module, kit.modules))
        return (array + self.bank_price(kit.battery, kit.strings)) * (1 + self.markup_fraction)

    def bank_life_cost(self, battery: BatteryUnit, strings: int) -> float:
        renewals = sum(self.worth_by_year[battery.life_years - 1 :: battery.life_years])
        return self.bank_price(battery, strings) * (1 + self.markup_fraction + renewals)

    def life_cost(self, kit: Kit) -> float:
        """Return the life-cycle cost: the price plus the present value of new batteries."""
        array = float(self.array_price(kit.module, kit.modules)) * (1 + self.markup_fraction)
        return array + self.bank_life_cost(kit.battery, kit.strings)
