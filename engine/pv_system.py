"""What a PV system is made of: modules, arrays, cables, losses and an inverter."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.checks import Floats, InputError, check_choice, check_fraction, check_range

Mounting = Literal["free", "roof", "integrated", "carport"]
Tracking = Literal["fixed", "single_axis", "two_axis"]
Layout = Literal["flush", "rows", "east_west"]
ModuleType = Literal["mono_si", "multi_si", "cis", "cdte"]
Conductor = Literal["copper", "aluminium"]

# PVsyst's constant heat loss factors in W/m2K, as given by Wimmer (2015), section 5.2.1.
HEAT_LOSS_W_M2_K: dict[Mounting, float] = {"free": 29.0, "roof": 20.0, "integrated": 15.0}
HEAT_LOSS_W_M2_K["carport"] = HEAT_LOSS_W_M2_K["free"]  # Both are open on every side.

# Assumptions: rows at this tilt have this ground cover ratio, and even level modules leave a tenth
# of the usable roof as paths.
ROW_TILT_DEG, ROW_COVER_FRACTION = 20.0, 0.7
MAX_COVER_FRACTION = 0.9
TRACKER_COVER_FRACTION = 0.4  # The default of PVWatts.

# At 20 °C: annealed copper (IEC 60028) and hard-drawn aluminium (IEC 60889).
_RESISTIVITY_OHM_MM2_PER_M: dict[Conductor, float] = {"copper": 0.01724, "aluminium": 0.02826}


@dataclass(frozen=True, slots=True, kw_only=True)
class Module:
    """Typical figures of one module technology."""

    label: str
    temperature_coefficient_per_k: float
    efficiency_fraction: float
    yearly_degradation_fraction: float = 0.005
    first_year_loss_fraction: float = 0.0


# Mono-Si is the standard module of NREL's PVWatts 8. The other temperature coefficients and the
# first-year loss are from Wimmer (2015), section 4.5; their efficiencies are assumptions.
MODULES: dict[ModuleType, Module] = {
    "mono_si": Module(
        label="Monocrystalline silicon",
        temperature_coefficient_per_k=-0.0037,
        efficiency_fraction=0.19,
    ),
    "multi_si": Module(
        label="Multicrystalline silicon",
        temperature_coefficient_per_k=-0.0041,
        efficiency_fraction=0.15,
    ),
    "cis": Module(
        label="Copper indium selenide (CIS, CIGS)",
        temperature_coefficient_per_k=-0.0036,
        efficiency_fraction=0.14,
    ),
    "cdte": Module(
        label="Cadmium telluride (CdTe)",
        temperature_coefficient_per_k=-0.0029,
        efficiency_fraction=0.17,
        first_year_loss_fraction=0.03,
    ),
}


def degradation_factors(
    years: int,
    *,
    yearly_degradation_fraction: float,
    first_year_loss_fraction: float = 0.0,
    initial_loss_fraction: float = 0.0,
    linear: bool = False,
) -> Floats:
    """Return the output of operating years 1 to `years`, relative to the simulated year.

    Yearly degradation starts in year 2. It compounds, or if `linear` takes the same share of the
    new plant's output each year. The first-year loss builds up during year 1, which so bears half
    of it; the initial loss is there from the start.
    """
    check_range("The project's life in years", years, 1, 100)
    check_fraction("The yearly degradation", yearly_degradation_fraction, high=0.1)
    check_fraction("The first-year loss", first_year_loss_fraction, high=0.2)
    check_fraction("The initial loss", initial_loss_fraction, high=0.2)
    settled, age = 1 - initial_loss_fraction - first_year_loss_fraction, np.arange(years)
    if linear:
        factors = np.maximum(settled - yearly_degradation_fraction * age, 0)
    else:
        factors = settled * (1 - yearly_degradation_fraction) ** age
    factors[0] = settled + first_year_loss_fraction / 2
    return factors


def row_cover_fraction(tilt_deg: float) -> float:
    """Return the ground cover ratio of rows on a flat roof: module area over roof area.

    The gap between rows is in proportion to their height, so at every tilt they start to shade
    each other at the same height of the sun, 35 degrees.
    """
    tilt, usual = math.radians(tilt_deg), math.radians(ROW_TILT_DEG)
    gap = (1 / ROW_COVER_FRACTION - math.cos(usual)) * math.sin(tilt) / math.sin(usual)
    return min(round(1 / (math.cos(tilt) + gap), 9), MAX_COVER_FRACTION)


@dataclass(frozen=True, slots=True, kw_only=True)
class PvArray:
    """Modules of one type that face one way. `size_kw` is their DC rating.

    For a single-axis tracker, tilt and azimuth are those of its axis: 0 and 180 for the usual
    level north-south rows. A two-axis tracker ignores both.

    A `flush` array is one plane or a single row. `rows` stand on level ground and shade each
    other. `east_west` racks face both ways from ridges that run along the azimuth. Without a
    `ground_cover_fraction`, the spacing follows from the layout and the tilt.
    """

    size_kw: float
    tilt_deg: float
    azimuth_deg: float
    mounting: Mounting = "roof"
    tracking: Tracking = "fixed"
    module_type: ModuleType = "mono_si"
    shading_loss_fraction: float = 0.0
    layout: Layout = "flush"
    ground_cover_fraction: float | None = None

    def __post_init__(self) -> None:
        check_range("The array's size in kW", self.size_kw, 0.001, 5_000_000)
        check_range("The array's tilt in degrees", self.tilt_deg, 0, 90, "Flat is 0.")
        check_range(
            "The array's azimuth in degrees", self.azimuth_deg, 0, 360, "East is 90, south 180."
        )
        check_choice("The mounting", self.mounting, Mounting)
        check_choice("The tracking", self.tracking, Tracking)
        check_choice("The module type", self.module_type, ModuleType)
        check_fraction("The shading loss", self.shading_loss_fraction, high=0.95)
        check_choice("The layout", self.layout, Layout)
        if self.layout != "flush" and self.tracking != "fixed":
            raise InputError("A tracker has its own rows. Leave its layout out.")
        if self.ground_cover_fraction is not None:
            check_fraction("The ground cover ratio", self.ground_cover_fraction, 0.01, 1)
            if self.layout == "flush":
                raise InputError("A ground cover ratio is for rows. Choose a layout that has them.")

    @property
    def cover_fraction(self) -> float:
        """Module area over the area that the array takes. It sets row shading and what fits."""
        if self.ground_cover_fraction is not None:
            return self.ground_cover_fraction
        if self.tracking != "fixed":
            return TRACKER_COVER_FRACTION
        if self.layout == "rows":
            return row_cover_fraction(self.tilt_deg)
        return MAX_COVER_FRACTION if self.layout == "east_west" else ROW_COVER_FRACTION

    @property
    def is_on_roof(self) -> bool:
        return self.mounting in ("roof", "integrated")


@dataclass(frozen=True, slots=True, kw_only=True)
class Cable:
    """A run of cable: `length_m` one way, `area_mm2` of one conductor.

    `circuits` share the power equally: the strings on the DC side, parallel feeders on the AC
    side. The voltage is that of a string, or between lines.
    """

    length_m: float
    area_mm2: float
    voltage_v: float
    conductor: Conductor = "copper"
    circuits: int = 1
    three_phase: bool = False

    def __post_init__(self) -> None:
        check_range("The cable's length in metres", self.length_m, 0, 50_000)
        check_range("The cable's cross-section in mm2", self.area_mm2, 0.5, 3000)
        check_range("The cable's voltage", self.voltage_v, 10, 70_000)
        check_range("The cable's number of circuits", self.circuits, 1, 1_000_000)
        check_choice("The cable's conductor", self.conductor, Conductor)

    @property
    def loss_fraction_per_kw(self) -> float:
        """The share of power lost for each kW carried, at unity power factor.

        Two conductors lose 2 R (P / U)^2; three phases lose 3 R (P / (sqrt(3) U))^2, half of that.
        """
        ohms = _RESISTIVITY_OHM_MM2_PER_M[self.conductor] * self.length_m / self.area_mm2
        return (1 if self.three_phase else 2) * ohms * 1000 / (self.circuits * self.voltage_v**2)


@dataclass(frozen=True, slots=True, kw_only=True)
class PvLosses:
    """Losses other than reflection, heat, shading and the inverter's.

    Cable data replaces that side's plain fraction. `total_fraction` is the single system loss of
    PVWatts, taken on the DC side; it replaces everything else here but snow. The first three
    defaults are those of Wimmer (2015), section 5.2.3; the cable fractions are assumptions.
    A `snow_fraction` of None is modelled from the weather.
    """

    tolerance_fraction: float = 0.015
    mismatch_fraction: float = 0.01
    soiling_fraction: float = 0.03
    dc_cable_fraction: float = 0.01
    ac_cable_fraction: float = 0.005
    dc_cable: Cable | None = None
    ac_cable: Cable | None = None
    total_fraction: float | None = None
    connections_fraction: float = 0.0
    light_induced_fraction: float = 0.0
    availability_fraction: float = 0.0
    snow_fraction: float | None = 0.0

    def __post_init__(self) -> None:
        check_fraction("The power tolerance loss", self.tolerance_fraction, -0.05, 0.2)
        check_fraction("The mismatch loss", self.mismatch_fraction, high=0.2)
        check_fraction("The soiling loss", self.soiling_fraction, high=0.5)
        check_fraction("The DC cable loss", self.dc_cable_fraction, high=0.2)
        check_fraction("The AC cable loss", self.ac_cable_fraction, high=0.2)
        check_fraction("The connections loss", self.connections_fraction, high=0.2)
        check_fraction("The light-induced degradation", self.light_induced_fraction, high=0.2)
        check_fraction("The availability loss", self.availability_fraction, high=0.5)
        if self.snow_fraction is not None:
            check_fraction("The snow loss", self.snow_fraction, high=0.9)
        if self.dc_cable and self.dc_cable.three_phase:
            raise InputError("A DC cable cannot be three-phase. Enter it as the AC cable.")
        if self.total_fraction is not None:
            check_fraction("The total system loss", self.total_fraction, high=0.9)
            if self.dc_cable or self.ac_cable:
                raise InputError("A total system loss includes the cables. Give one or the other.")


@dataclass(frozen=True, slots=True, kw_only=True)
class PvSystem:
    """Arrays behind one inverter, whose efficiency is the CEC-weighted one."""

    arrays: tuple[PvArray, ...]
    losses: PvLosses = field(default_factory=PvLosses)
    inverter_efficiency_fraction: float = 0.96
    dc_ac_ratio: float = 1.2
    albedo: float = 0.2
    roof_heat_loss_w_m2_k: float = HEAT_LOSS_W_M2_K["roof"]

    def __post_init__(self) -> None:
        if not self.arrays:
            raise InputError("A PV system needs at least one array. Add one.")
        check_fraction("The inverter's efficiency", self.inverter_efficiency_fraction, 0.5, 0.995)
        check_range("The DC to AC ratio", self.dc_ac_ratio, 0.5, 3)
        check_fraction("The albedo", self.albedo)
        check_range("The heat loss on a roof in W/m2K", self.roof_heat_loss_w_m2_k, 10, 50)
        for side, cable in (("DC", self.losses.dc_cable), ("AC", self.losses.ac_cable)):
            if cable and (lost := cable.loss_fraction_per_kw * self.size_kw) > 0.2:
                raise InputError(
                    f"The {side} cable would lose {lost:.0%} of {self.size_kw:,.10g} kW. "
                    "Check its length, cross-section, voltage and number of circuits."
                )

    def heat_loss_w_m2_k(self, array: PvArray) -> float:
        """Tilted rows on a roof are as open to the air as those on the ground."""
        if array.mounting != "roof":
            return HEAT_LOSS_W_M2_K[array.mounting]
        return HEAT_LOSS_W_M2_K["free"] if array.layout == "rows" else self.roof_heat_loss_w_m2_k

    @property
    def size_kw(self) -> float:
        return sum(array.size_kw for array in self.arrays)

    @property
    def inverter_kw(self) -> float:
        return self.size_kw / self.dc_ac_ratio
