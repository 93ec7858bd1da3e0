"""Whether strings of modules stay within an inverter's limits, from their datasheets."""

from dataclasses import dataclass
from typing import Literal

from pvlib import temperature

from engine.checks import InputError, check_range
from engine.pv_system import HEAT_LOSS_W_M2_K, Mounting
from engine.weather import Weather

RATED_CELL_C = 25.0
FULL_SUN_W_M2 = 1000.0
# The usual allowance for light beyond the rating, as in section 690.8 of the US electrical code.
SHORT_CIRCUIT_MARGIN = 1.25
# A typical year lacks the extremes of a plant's life, so its coldest hour is lowered by this.
COLD_MARGIN_K = 10.0
MAX_INPUTS = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class InverterInput:
    """Equal strings in parallel on one maximum power point (MPP) tracker, with its limits."""

    name: str
    modules_per_string: int
    strings: int
    max_voltage_v: float
    mpp_min_v: float
    mpp_max_v: float
    max_current_a: float
    max_short_circuit_a: float | None = None

    def __post_init__(self) -> None:
        check_range("The modules in a string", self.modules_per_string, 1, 200)
        check_range("The strings on an input", self.strings, 1, 2000)
        check_range("The inverter's highest voltage", self.max_voltage_v, 1, 3000)
        order = "Check the order of the inverter's three voltages."
        check_range("The top of the MPP window", self.mpp_max_v, 1, self.max_voltage_v, order)
        check_range("The foot of the MPP window", self.mpp_min_v, 1, self.mpp_max_v, order)
        check_range("The input's highest current", self.max_current_a, 0.1, 20_000)
        if self.max_short_circuit_a is not None:
            check_range("The input's short-circuit limit", self.max_short_circuit_a, 0.1, 20_000)


@dataclass(frozen=True, slots=True, kw_only=True)
class StringDesign:
    """A module's ratings at standard test conditions, and how it is wired.

    The coefficients are fractions a kelvin. Where a datasheet has none for the MPP voltage, that of
    power is close. Temperatures left out are taken from the site's weather.
    """

    module: str
    open_circuit_v: float
    mpp_v: float
    short_circuit_a: float
    mpp_a: float
    open_circuit_per_k: float
    mpp_voltage_per_k: float
    short_circuit_per_k: float
    inputs: tuple[InverterInput, ...]
    module_max_system_v: float | None = None
    coldest_c: float | None = None
    hottest_cell_c: float | None = None
    source: str = ""

    def __post_init__(self) -> None:
        check_range("The open-circuit voltage", self.open_circuit_v, 1, 500)
        swapped = "It lies below the {}; check whether they are swapped."
        remedy = swapped.format("open-circuit voltage")
        check_range("The MPP voltage", self.mpp_v, 0.5, self.open_circuit_v, remedy)
        check_range("The short-circuit current", self.short_circuit_a, 0.1, 50)
        remedy = swapped.format("short-circuit current")
        check_range("The MPP current", self.mpp_a, 0.05, self.short_circuit_a, remedy)
        remedy = "Voltage falls with heat: -0.3% a kelvin is -0.003."
        for name, value in (
            ("open-circuit", self.open_circuit_per_k),
            ("MPP", self.mpp_voltage_per_k),
        ):
            check_range(f"The coefficient of the {name} voltage", value, -0.008, -0.001, remedy)
        remedy = "0.05% a kelvin is 0.0005."
        check_range("The current's coefficient", self.short_circuit_per_k, -0.001, 0.003, remedy)
        for name, given, low, high in (
            ("The module's highest system voltage", self.module_max_system_v, 1, 3000),
            ("The coldest temperature in °C", self.coldest_c, -70, 30),
            ("The hottest cell temperature in °C", self.hottest_cell_c, 30, 110),
        ):
            if given is not None:
                check_range(name, given, low, high)
        if not 1 <= len(self.inputs) <= MAX_INPUTS:
            raise InputError(f"Enter from 1 to {MAX_INPUTS} inverter inputs with their strings.")


@dataclass(frozen=True, slots=True, kw_only=True)
class StringLimit:
    key: str
    label: str
    unit: Literal["V", "A"]
    value: float
    must_be: Literal["at most", "at least"]
    limit: float
    passed: bool
    consequence: str


@dataclass(frozen=True, slots=True, kw_only=True)
class InputCheck:
    """`fewest_modules` to `most_modules` in a string meet all three limits of voltage."""

    name: str
    modules_per_string: int
    strings: int
    fewest_modules: int
    most_modules: int
    limits: tuple[StringLimit, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class StringCheck:
    design: StringDesign
    coldest_c: float
    hottest_cell_c: float
    inputs: tuple[InputCheck, ...]
    passed: bool


def check_strings(design: StringDesign, weather: Weather, mounting: Mounting) -> StringCheck:
    """At dawn the cells are as cold as the air; at worst they have full sun in its hottest hour."""
    cold_c, hot_c = design.coldest_c, design.hottest_cell_c
    if cold_c is None:
        cold_c = float(weather.air_temperature_c.min()) - COLD_MARGIN_K
    if hot_c is None:
        air_c, heat_loss = weather.air_temperature_c.max(), HEAT_LOSS_W_M2_K[mounting]
        hot_c = float(temperature.pvsyst_cell(FULL_SUN_W_M2, air_c, u_c=heat_loss))
    inputs = tuple(_check_input(design, each, cold_c, hot_c) for each in design.inputs)
    return StringCheck(
        design=design,
        coldest_c=cold_c,
        hottest_cell_c=hot_c,
        inputs=inputs,
        passed=all(limit.passed for each in inputs for limit in each.limits),
    )


def _check_input(
    design: StringDesign, port: InverterInput, cold_c: float, hot_c: float
) -> InputCheck:
    cold_k, hot_k = cold_c - RATED_CELL_C, hot_c - RATED_CELL_C
    open_v = design.open_circuit_v * (1 + design.open_circuit_per_k * cold_k)
    hot_v, cold_v = (design.mpp_v * (1 + design.mpp_voltage_per_k * k) for k in (hot_k, cold_k))
    warmed = max(1.0, 1 + design.short_circuit_per_k * hot_k)
    max_v = min(port.max_voltage_v, design.module_max_system_v or port.max_voltage_v)
    count, lost, damage = port.modules_per_string, "Output is lost.", "Equipment may be damaged."
    rows: list[tuple[str, str, Literal["V", "A"], float, float | None, str]] = [
        ("cold_open_circuit", "Open-circuit voltage, cold", "V", count * open_v, max_v, damage),
        ("hot_mpp", "MPP voltage, hot", "V", count * hot_v, port.mpp_min_v, lost),
        ("cold_mpp", "MPP voltage, cold", "V", count * cold_v, port.mpp_max_v, lost),
        (
            *("current", "MPP current, hot", "A"),
            *(port.strings * design.mpp_a * warmed, port.max_current_a, lost),
        ),
        (
            *("short_circuit", "Short-circuit current, plus a quarter", "A"),
            port.strings * design.short_circuit_a * SHORT_CIRCUIT_MARGIN,
            *(port.max_short_circuit_a, damage),
        ),
    ]
    return InputCheck(
        name=port.name,
        modules_per_string=count,
        strings=port.strings,
        fewest_modules=int(-(-port.mpp_min_v // hot_v)),
        most_modules=int(min(max_v // open_v, port.mpp_max_v // cold_v)),
        limits=tuple(
            StringLimit(
                key=key,
                label=label,
                unit=unit,
                value=value,
                must_be="at least" if key == "hot_mpp" else "at most",
                limit=limit,
                passed=value >= limit if key == "hot_mpp" else value <= limit,
                consequence=consequence,
            )
            for key, label, unit, value, limit, consequence in rows
            if limit is not None
        ),
    )
