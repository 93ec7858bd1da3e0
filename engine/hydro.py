"""A run-of-river plant's output, from its head and the river's flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from engine.calendar import TYPICAL_MONTH_DAYS, TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_fraction, check_range
from engine.wind import scattered_quantiles

WATER_KN_M3 = 9.81
MAX_FLOW_M3_S = 3e5


@dataclass(frozen=True, slots=True, kw_only=True)
class DurationPoint:
    """The flow that the river reaches or exceeds for a share of the year."""

    time_fraction: float
    flow_m3_s: float

    def __post_init__(self) -> None:
        check_fraction("A flow's share of the year", self.time_fraction)
        check_range("A flow in m3/s", self.flow_m3_s, 0, MAX_FLOW_M3_S)


def flows_by_period(flows_m3_s: Sequence[float]) -> Floats:
    """Return a year of hourly flows from 1 yearly, 12 monthly or 365 daily means."""
    hours: dict[int, Any] = {1: TYPICAL_YEAR_HOURS, 12: np.array(TYPICAL_MONTH_DAYS) * 24, 365: 24}
    if len(flows_m3_s) not in hours:
        raise InputError(f"Enter 1 yearly, 12 monthly or 365 daily flows, not {len(flows_m3_s)}.")
    for flow in flows_m3_s:
        check_range("A flow in m3/s", flow, 0, MAX_FLOW_M3_S)
    return np.repeat(np.array(flows_m3_s, dtype=np.float64), hours[len(flows_m3_s)])


def flows_by_duration(curve: Sequence[DurationPoint]) -> Floats:
    """Return a year of hourly flows with this duration curve, and no seasonal pattern."""
    if len(curve) < 2 or curve[0].time_fraction != 0 or curve[-1].time_fraction != 1:
        raise InputError("A flow duration curve runs from 0% to 100% of the year. Enter both ends.")
    for wet, dry in pairwise(curve):
        if dry.time_fraction <= wet.time_fraction or dry.flow_m3_s > wet.flow_m3_s:
            raise InputError(
                f"The flow duration curve is out of order at {dry.flow_m3_s:g} m3/s. The share of "
                "the year must rise from row to row, and the flow must not."
            )
    shares, flows = [each.time_fraction for each in curve], [each.flow_m3_s for each in curve]
    return np.interp(scattered_quantiles(), shares, flows)


def hydro_kw(
    flow_m3_s: Floats,
    *,
    size_kw: float,
    head_m: float,
    efficiency_fraction: float,
    residual_flow_m3_s: float = 0.0,
    least_load_fraction: float = 0.0,
) -> Floats:
    """Return the power at each flow: weight of water times net head times efficiency.

    The residual flow stays in the river, water beyond the plant's size spills, and below its least
    load the plant stops. Head and efficiency do not vary with the flow.
    """
    check_range("The size in kW", size_kw, 0.001, 1e8)
    check_range("The net head in metres", head_m, 0.1, 2000)
    check_fraction("The efficiency from water to wire", efficiency_fraction, 0.1, 1)
    check_range("The residual flow in m3/s", residual_flow_m3_s, 0, MAX_FLOW_M3_S)
    check_fraction("The least load", least_load_fraction)
    power_kw = WATER_KN_M3 * (flow_m3_s - residual_flow_m3_s) * head_m * efficiency_fraction
    return np.where(power_kw < least_load_fraction * size_kw, 0.0, np.minimum(power_kw, size_kw))
