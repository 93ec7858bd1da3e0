"""A PV system's hourly output in a typical year."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np
from pvlib import tracking

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range, check_series
from engine.pv_kernels import apply_losses, array_power
from engine.pv_system import (
    HEAT_LOSS_W_M2_K,
    MODULES,
    Cable,
    PvArray,
    PvLosses,
    PvSystem,
    degradation_factors,
)
from engine.sun import TYPICAL_MONTH, Daylight, daylight, typical_monthly_sum
from engine.weather import Weather

__all__ = [
    "MODULES",
    "Cable",
    "LossStep",
    "PvArray",
    "PvLosses",
    "PvSystem",
    "PvYield",
    "degradation_factors",
    "scale_to_totals",
    "simulate_pv",
]

# The defaults of PVWatts for a single-axis tracker.
_TRACKER_LIMIT_DEG = 45
_TRACKER_GROUND_COVER_FRACTION = 0.4

_ARRAY_STAGES = ("nominal", "shading", "reflection", "temperature")
_LOSS_LABELS = {
    "shading": "Shading",
    "reflection": "Reflection",
    "temperature": "Cell temperature",
    "system": "System losses",
    "soiling": "Soiling",
    "tolerance": "Power tolerance",
    "mismatch": "Mismatch",
    "dc_cable": "DC cables",
    "inverter": "Inverter",
    "clipping": "Inverter clipping",
    "ac_cable": "AC cables",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class LossStep:
    """One loss in a year, also as a share of the energy that reached it. A gain is negative."""

    key: str
    label: str
    kwh: float
    fraction: float


@dataclass(frozen=True, kw_only=True, eq=False)
class PvYield:
    """A year's output before degradation. `ac_kw` is 8,760 hourly means on the weather's clock.

    `nominal_kwh` is the plane-of-array irradiation times the DC rating; subtracting `losses` gives
    `annual_kwh`. In-plane irradiation is the arrays' mean, weighted by size.
    """

    ac_kw: Floats
    monthly_in_plane_kwh_m2: Floats
    nominal_kwh: float
    losses: tuple[LossStep, ...]

    @property
    def annual_kwh(self) -> float:
        return float(self.ac_kw.sum())

    @property
    def monthly_kwh(self) -> Floats:
        return typical_monthly_sum(self.ac_kw)

    @property
    def performance_ratio(self) -> float:
        return self.annual_kwh / self.nominal_kwh


def simulate_pv(system: PvSystem, weather: Weather) -> PvYield:
    """Simulate a year with Perez transposition, Martin-Ruiz IAM and the PVsyst thermal model.

    Row-to-row shading and snow are not modelled, beyond the losses entered.
    """
    light = daylight(weather)
    array_kw = np.zeros((len(_ARRAY_STAGES), len(light.hours)))
    for array in system.arrays:
        _add_array(array_kw, array, light, system.albedo)
    totals = dict(zip(_ARRAY_STAGES, array_kw.sum(axis=1).tolist(), strict=True))
    stages, power_kw = _system_stages(system), array_kw[-1]
    left_kwh = apply_losses(power_kw, np.array(list(stages.values())))
    totals.update(zip(stages, left_kwh.tolist(), strict=True))
    if totals["nominal"] == 0:
        raise InputError(
            f'No light reaches the modules in the weather "{weather.name}". '
            "Check its direct and diffuse irradiance."
        )
    return PvYield(
        ac_kw=light.whole_year(power_kw),
        monthly_in_plane_kwh_m2=light.monthly_sum(array_kw[0]) / system.size_kw,
        nominal_kwh=totals["nominal"],
        losses=tuple(
            LossStep(
                key=key,
                label=_LOSS_LABELS[key],
                kwh=before - after,
                fraction=1 - after / before if before else 0.0,
            )
            for (_, before), (key, after) in pairwise(totals.items())
        ),
    )


def _orientation(array: PvArray, light: Daylight) -> tuple[Floats, Floats]:
    if array.tracking == "fixed":
        return np.array([float(array.tilt_deg)]), np.array([float(array.azimuth_deg)])
    if array.tracking == "two_axis":
        return light.zenith_deg, light.azimuth_deg
    turned = tracking.singleaxis(
        np.minimum(light.zenith_deg, 89.99),  # On the horizon the angle is undefined.
        light.azimuth_deg,
        axis_tilt=array.tilt_deg,
        axis_azimuth=array.azimuth_deg,
        max_angle=_TRACKER_LIMIT_DEG,
        gcr=_TRACKER_GROUND_COVER_FRACTION,
    )
    return turned["surface_tilt"], turned["surface_azimuth"]


def _add_array(stages_kw: Floats, array: PvArray, light: Daylight, albedo: float) -> None:
    module = MODULES[array.module_type]
    array_power(
        (
            light.direction,
            light.ghi_w_m2,
            light.dni_w_m2,
            light.circumsolar_w_m2,
            light.isotropic_w_m2,
            light.horizon_w_m2,
            light.air_temperature_c,
        ),
        *_orientation(array, light),
        float(albedo),
        1.0 - array.shading_loss_fraction,
        HEAT_LOSS_W_M2_K[array.mounting],
        module.efficiency_fraction,
        module.temperature_coefficient_per_k,
        float(array.size_kw),
        stages_kw,
    )


def _stage(lost_fraction: float, cable: Cable | None = None) -> tuple[float, float, float]:
    """Return a loss stage. Cable data, if given, replaces the fixed fraction."""
    return (1.0, cable.loss_fraction_per_kw, inf) if cable else (1 - lost_fraction, 0.0, inf)


def _system_stages(system: PvSystem) -> dict[str, tuple[float, float, float]]:
    """Return each loss between the modules and the meter, as `apply_losses` takes it."""
    losses = system.losses
    inverter = {
        "inverter": (system.inverter_efficiency_fraction, 0.0, inf),
        "clipping": (1.0, 0.0, system.inverter_kw),
    }
    if losses.total_fraction is not None:
        return {"system": _stage(losses.total_fraction), **inverter}
    return {
        "soiling": _stage(losses.soiling_fraction),
        "tolerance": _stage(losses.tolerance_fraction),
        "mismatch": _stage(losses.mismatch_fraction),
        "dc_cable": _stage(losses.dc_cable_fraction, losses.dc_cable),
        **inverter,
        "ac_cable": _stage(losses.ac_cable_fraction, losses.ac_cable),
    }


def scale_to_totals(ac_kw: Floats, totals_kwh: Sequence[float] | Floats) -> Floats:
    """Scale a typical year to an outside simulation's 1 annual, 12 monthly or 365 daily totals."""
    check_series("The hourly generation", ac_kw, TYPICAL_YEAR_HOURS)
    totals = np.asarray(totals_kwh, dtype=np.float64)
    day = np.arange(TYPICAL_YEAR_HOURS) // 24
    periods = {1: ("year", day * 0), 12: ("month", TYPICAL_MONTH), 365: ("day", day)}
    if totals.ndim != 1 or totals.size not in periods:
        raise InputError(
            f"An outside yield needs 1 annual, 12 monthly or 365 daily totals, not {totals.size}."
        )
    name, period = periods[totals.size]
    simulated = np.bincount(period, weights=ac_kw)
    for number, (wanted, found) in enumerate(zip(totals, simulated, strict=True), start=1):
        check_range(f"The outside yield of {name} {number} in kWh", wanted, 0, 1e11)
        if wanted > 0 and found == 0:
            raise InputError(
                f"The outside yield of {name} {number} is {wanted:,.10g} kWh, but this weather "
                "gives no output then. Check that both are for one site, or give an annual total."
            )
    return ac_kw * np.divide(totals, simulated, out=np.zeros_like(totals), where=totals > 0)[period]
