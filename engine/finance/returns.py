"""Discounting and rates of return of a yearly cash flow whose index 0 is construction."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from engine.checks import Floats

# Discount factors of one year, for rates from -99.7% to 40,000%, closest together around zero.
_GRID = np.exp(np.sinh(np.linspace(-5.5, 5.5, 256)) * 0.049)
_HALVINGS = 54  # As many as a float has binary digits.
_BINOMIAL = np.array([math.comb(400, k) / 2**400 for k in range(401)])


@lru_cache(maxsize=256)
def discount_factors(rate_fraction: float, years: int) -> Floats:
    """What one unit at the end of each year from 0 to `years` is worth today. Read-only."""
    factors = (1.0 + rate_fraction) ** -np.arange(years + 1.0)
    factors.flags.writeable = False
    return factors


def present_value(flows: Floats, rate_fraction: float) -> float:
    return float(flows.dot(discount_factors(rate_fraction, len(flows) - 1)))


def modified_return(flows: Floats, rate_fraction: float) -> float | None:
    """The MIRR, financing and reinvesting at one rate; None unless years of both signs occur.

    Reference: Short, Packey and Holt (1995), NREL/TP-462-5173.
    """
    gains = present_value(np.maximum(flows, 0.0), rate_fraction)
    outlays = -present_value(np.minimum(flows, 0.0), rate_fraction)
    if not gains or not outlays:
        return None
    return (1 + rate_fraction) * (gains / outlays) ** (1 / (len(flows) - 1)) - 1


def internal_return(flows: Floats) -> tuple[float | None, str]:
    """The IRR and an empty string, or None and the reason why there is no single one."""
    used, amounts = flows.nonzero()[0], flows.tolist()
    if min(amounts) >= 0:
        return None, "No year costs more than it brings in, so there is no outlay to earn on."
    if max(amounts) <= 0:
        return None, "No year brings in more than it costs, so there is no return."
    flows = flows[used[0] : used[-1] + 1]
    rates = sorted(1 / factor - 1 for factor in _positive_roots(flows))
    if not rates:
        side = "positive" if flows[0] > 0 else "negative"
        return None, f"The net present value is {side} at every discount rate."
    if len(rates) > 1:
        listed = " and ".join(f"{rate:.1%}" for rate in rates)
        return None, f"Several rates make the net present value zero: {listed}."
    if flows[0] > 0:
        return None, (
            f"The gains come before the losses, so the rate at which they balance, {rates[0]:.1%}, "
            "is a cost of borrowing and not a return."
        )
    return rates[0], ""


def _positive_roots(coefficients: Floats) -> list[float]:
    """Every positive root of the polynomial with these rising coefficients.

    Descartes' rule of signs bounds their number, and multiplying by (1 + x)^400, which adds no
    positive root, nearly always makes the bound exact. When a scan finds that many, none is
    missing. Only otherwise are the slow eigenvalues needed.
    """
    coefficients = np.ascontiguousarray(coefficients, dtype=np.float64)
    found = _scan_for_roots(coefficients, _GRID).tolist()
    if len(found) == _sign_changes_of_product(coefficients, _BINOMIAL):
        return found
    roots = np.roots(coefficients[::-1])
    return [float(root.real) for root in roots if root.imag == 0 and root.real > 0]


@njit(cache=True)
def _sign_changes_of_product(one: Floats, other: Floats) -> int:
    """Count them in the coefficients of the product of two polynomials."""
    product = np.zeros(len(one) + len(other) - 1)
    for power in range(len(one)):
        shifted = product[power:]
        for step in range(len(other)):
            shifted[step] += one[power] * other[step]
    changes, last = 0, 0.0
    for value in product:
        if value:
            changes += last != 0 and (last > 0) != (value > 0)
            last = value
    return changes


@njit(cache=True)
def _scan_for_roots(coefficients: Floats, grid: Floats) -> Floats:
    """Halve each interval of `grid` over which the polynomial changes sign, to the last digit."""
    values = np.zeros(len(grid))
    for power in range(len(coefficients) - 1, -1, -1):
        for point in range(len(grid)):
            values[point] = values[point] * grid[point] + coefficients[power]
    roots, count = np.zeros(len(grid)), 0
    for point in range(len(grid) - 1):
        starts_above = values[point] > 0
        if starts_above == (values[point + 1] > 0):
            continue
        low, high = grid[point], grid[point + 1]
        for _ in range(_HALVINGS):
            middle, value = (low + high) / 2, 0.0
            for power in range(len(coefficients) - 1, -1, -1):
                value = value * middle + coefficients[power]
            if (value > 0) == starts_above:
                low = middle
            else:
                high = middle
        roots[count] = high if starts_above else low
        count += 1
    return roots[:count]
