"""A PV system's hourly output in a typical year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from math import inf, isclose

import numpy as np
from pvlib import tracking

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range, check_series
from engine.pv_kernels import apply_losses, array_power
from engine.pv_system import (
    MODULES,
    TRACKER_COVER_FRACTION,
    Cable,
    PvArray,
    PvLosses,
    PvSystem,
    degradation_factors,
)
from engine.snow import has_snow, snow_loss_fraction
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

_TRACKER_LIMIT_DEG = 45  # The default of PVWatts for a single-axis tracker.

_ARRAY_STAGES = ("nominal", "rows", "shading", "reflection", "temperature", "snow")
# Listed only where they take something.
_OPTIONAL_STEPS = frozenset({"rows", "snow", "light_induced", "connections", "availability"})
_LOSS_LABELS = {
    "rows": "Row-to-row shading",
    "shading": "Shading",
    "reflection": "Reflection",
    "temperature": "Cell temperature",
    "snow": "Snow",
    "system": "System losses",
    "soiling": "Soiling",
    "tolerance": "Power tolerance",
    "light_induced": "Light-induced degradation",
    "mismatch": "Mismatch",
    "connections": "Connections",
    "dc_cable": "DC cables",
    "inverter": "Inverter",
    "clipping": "Inverter clipping",
    "ac_cable": "AC cables",
    "availability": "Availability",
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

    Rows shade each other if an array's layout has them, and snow is modelled if the losses ask.
    """
    light = daylight(weather)
    faces = (face for array in system.arrays for face in _faces(array))
    array_kw = reduce(np.add, (_face_kw(*face, system, weather) for face in faces))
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
            if key not in _OPTIONAL_STEPS or not isclose(before, after, rel_tol=1e-12)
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
        gcr=TRACKER_COVER_FRACTION,
    )
    return turned["surface_tilt"], turned["surface_azimuth"]


def _faces(array: PvArray) -> tuple[tuple[PvArray, float], ...]:
    """Return each plane of an array with its row pitch, in module lengths."""
    if array.layout == "flush":
        return ((array, 0.0),)
    if array.layout == "rows":
        return ((array, 1 / array.cover_fraction),)
    # Each face is shaded by the next ridge, which is two modules away.
    half = replace(array, size_kw=max(array.size_kw / 2, 0.001))
    return tuple(
        (replace(half, azimuth_deg=(array.azimuth_deg + turn) % 360), 2 / array.cover_fraction)
        for turn in (-90, 90)
    )


def _face_kw(face: PvArray, row_pitch: float, system: PvSystem, weather: Weather) -> Floats:
    """Return the power in each hour of light, with a row for each of `_ARRAY_STAGES`."""
    light, module = daylight(weather), MODULES[face.module_type]
    tilt_deg, azimuth_deg = _orientation(face, light)
    stages_kw = np.zeros((len(_ARRAY_STAGES), len(light.hours)))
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
        tilt_deg,
        azimuth_deg,
        float(system.albedo),
        row_pitch,
        1.0 - face.shading_loss_fraction,
        system.heat_loss_w_m2_k(face),
        module.efficiency_fraction,
        module.temperature_coefficient_per_k,
        float(face.size_kw),
        stages_kw,
    )
    lost: float | Floats = system.losses.snow_fraction or 0.0
    if system.losses.snow_fraction is None and has_snow(weather):
        tilts_deg = np.full(TYPICAL_YEAR_HOURS, float(face.tilt_deg))
        tilts_deg[light.hours] = tilt_deg
        poa_w_m2 = light.whole_year(stages_kw[1] * (1000 / face.size_kw))
        lost = snow_loss_fraction(weather, poa_w_m2, tilts_deg)[light.hours]
    np.multiply(stages_kw[-2], 1 - lost, out=stages_kw[-1])
    return stages_kw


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
        "light_induced": _stage(losses.light_induced_fraction),
        "mismatch": _stage(losses.mismatch_fraction),
        "connections": _stage(losses.connections_fraction),
        "dc_cable": _stage(losses.dc_cable_fraction, losses.dc_cable),
        **inverter,
        "ac_cable": _stage(losses.ac_cable_fraction, losses.ac_cable),
        "availability": _stage(losses.availability_fraction),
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
