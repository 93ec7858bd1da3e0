"""PV yield from twelve monthly means of plane-of-array (POA) irradiation."""

from calendar import month_name
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.calendar import TYPICAL_MONTH_DAYS
from engine.checks import InputError, check_fraction, check_range
from engine.pv import LossStep, PvYield, scale_to_totals

MAX_KWH_M2_DAY = 16  # A tracker under the midnight sun stays below it.


def check_in_plane(kwh_m2_day: Sequence[float]) -> None:
    if len(kwh_m2_day) != 12:
        raise InputError(f"Enter 12 values of irradiation, January first, not {len(kwh_m2_day)}.")
    for month, value in enumerate(kwh_m2_day, start=1):
        check_range(
            f"{month_name[month]}'s irradiation in kWh/m² a day",
            value,
            0,
            MAX_KWH_M2_DAY,
            "Divide Wh by 1,000, and a month's total by its days.",
        )
    if not any(kwh_m2_day):
        raise InputError("The irradiation is zero in every month. Enter it in kWh/m² a day.")


def yield_from_in_plane(
    simulated: PvYield,
    *,
    size_kw: float,
    kwh_m2_day: Sequence[float],
    performance_ratio: float | None = None,
) -> PvYield:
    """Return the yield for the given POA irradiation, with the simulation's hourly profile.

    Each month keeps its simulated performance ratio, unless one is given for the whole year.
    """
    check_in_plane(kwh_m2_day)
    poa_kwh_m2 = np.array(kwh_m2_day, dtype=np.float64) * TYPICAL_MONTH_DAYS
    nominal_kwh = float(poa_kwh_m2.sum()) * size_kw
    if performance_ratio is None:
        simulated_kwh_m2 = simulated.monthly_in_plane_kwh_m2
        # A month that is dark in the weather keeps a total, for `scale_to_totals` to refuse.
        kwh_per_poa = np.divide(
            simulated.monthly_kwh,
            simulated_kwh_m2,
            out=np.full(12, float(size_kw)),
            where=simulated_kwh_m2 > 0,
        )
        monthly_kwh = poa_kwh_m2 * kwh_per_poa
        losses = _rescaled_losses(simulated, nominal_kwh, float(monthly_kwh.sum()))
    else:
        check_fraction("The performance ratio", performance_ratio, 0.1)
        monthly_kwh = poa_kwh_m2 * size_kw * performance_ratio
        lost = 1 - performance_ratio
        losses = (
            LossStep(key="stated", label="All losses", kwh=nominal_kwh * lost, fraction=lost),
        )
    return PvYield(
        ac_kw=scale_to_totals(simulated.ac_kw, monthly_kwh),
        monthly_in_plane_kwh_m2=poa_kwh_m2,
        nominal_kwh=nominal_kwh,
        losses=losses,
    )


def _rescaled_losses(
    simulated: PvYield, nominal_kwh: float, annual_kwh: float
) -> tuple[LossStep, ...]:
    scale = (nominal_kwh - annual_kwh) / (simulated.nominal_kwh - simulated.annual_kwh)
    steps, left_kwh = [], nominal_kwh
    for step in simulated.losses:
        steps.append(replace(step, kwh=step.kwh * scale, fraction=step.kwh * scale / left_kwh))
        left_kwh -= step.kwh * scale
    return tuple(steps)
