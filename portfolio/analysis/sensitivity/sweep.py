"""A project's value across the range of one input, and where it breaks even."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from engine.checks import InputError
from portfolio.screening.parameters import Parameter
from portfolio.screening.what_if import WhatIf

SWEEP_POINTS = 17
SEARCH_STEPS = 12
ZERO_FRACTION = 1e-4  # Of the change in NPV across a step of the search.


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    value: float
    npv: float
    discounted_payback_years: float | None
    unfinanced_payback_years: float | None


@dataclass(frozen=True, kw_only=True)
class BreakEven:
    """The value nearest to the screened one at which the NPV changes sign.

    `npv` is zero there, unless the input is a whole number or the NPV jumps: then `exact` is false
    and `value` is the first one past the change.
    """

    value: float
    npv: float
    exact: bool
    gains_above: bool


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """`break_even` is None if there is none from `searched_low` to `searched_high`."""

    input: str
    label: str
    unit: str
    screened: SweepPoint
    points: tuple[SweepPoint, ...]
    break_even: BreakEven | None
    searched_low: float
    searched_high: float


def point_at(what_if: WhatIf, varied: Parameter, value: float) -> SweepPoint:
    metrics = what_if.with_parameter(varied, value).run().appraisal.metrics
    return SweepPoint(
        value=value,
        npv=metrics.npv,
        discounted_payback_years=metrics.discounted_payback_years,
        unfinanced_payback_years=metrics.unfinanced_payback_years,
    )


def sweep(
    what_if: WhatIf, varied: Parameter, low: float | None = None, high: float | None = None
) -> Sweep:
    """Without a range, take the input's usual one, widened to its break-even if that is near."""
    for end in (low, high):
        if end is not None:
            varied.check(end)
    found = break_even(what_if, varied)
    first, last = varied.shown
    if found and first - (reach := last - first) <= found.value <= last + reach:
        first = max(varied.low, min(first, found.value - reach / 10))
        last = min(varied.high, max(last, found.value + reach / 10))
    first, last = first if low is None else low, last if high is None else high
    if first >= last and (low, high) != (None, None):
        raise InputError("The range must run from a lower value to a higher one.")
    values = np.linspace(first, last, SWEEP_POINTS)
    return Sweep(
        input=varied.key,
        label=varied.label,
        unit=varied.unit,
        screened=point_at(what_if, varied, varied.value),
        points=tuple(point_at(what_if, varied, value) for value in _allowed(varied, values)),
        break_even=found,
        searched_low=varied.searched[0],
        searched_high=varied.searched[1],
    )


def _allowed(varied: Parameter, values: np.ndarray) -> list[float]:
    within = np.clip(values.round() if varied.whole else values, varied.low, varied.high)
    return list(dict.fromkeys(within.tolist()))


def break_even(what_if: WhatIf, varied: Parameter) -> BreakEven | None:
    """Step outwards from the screened value, ever more widely, and solve where the sign changes."""
    npv = cache(lambda value: what_if.with_parameter(varied, value).npv())
    shares = np.linspace(0, 1, SEARCH_STEPS + 1) ** 3
    steps = [
        step
        for end in varied.searched
        for step in pairwise(_allowed(varied, varied.value + (end - varied.value) * shares))
    ]
    found: list[BreakEven] = []

    def away(value: float) -> float:
        return abs(value - varied.value)

    for near, far in sorted(steps, key=lambda step: away(step[0])):
        if any(away(each.value) <= away(near) for each in found):
            break
        if (npv(near) > 0) != (npv(far) > 0):
            found.append(_solve(npv, near, far, whole=varied.whole))
    return min(found, key=lambda each: away(each.value), default=None)


def _solve(npv: Callable[[float], float], near: float, far: float, *, whole: bool) -> BreakEven:
    gains_above = npv(max(near, far)) > 0
    if whole:
        values = np.linspace(near, far, int(abs(far - near)) + 1).round().tolist()
        value = next(each for each in values if (npv(each) > 0) != (npv(near) > 0))
        return BreakEven(value=value, npv=npv(value), exact=False, gains_above=gains_above)
    precision = abs(far - near) * 1e-9
    value = float(brentq(npv, near, far, xtol=precision))
    exact = abs(npv(value)) <= ZERO_FRACTION * abs(npv(far) - npv(near))
    if not exact:
        value += (far - value) * 1e-6
    return BreakEven(value=value, npv=npv(value), exact=exact, gains_above=gains_above)
