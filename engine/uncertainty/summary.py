"""Statistics of the draws: percentiles, ranks and the value of information."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.calendar import Integers
from engine.checks import Floats

BAND_FRACTIONS = (0.1, 0.5, 0.9)


def band(values: Floats) -> Floats:
    """P10, P50 and P90 along the first axis. A tenth of the draws fall below P10."""
    ordered = np.sort(values, axis=0)  # Several times quicker than `np.quantile` on a table.
    positions = np.array(BAND_FRACTIONS) * (len(values) - 1)
    below, above = ordered[np.floor(positions).astype(int)], ordered[np.ceil(positions).astype(int)]
    return below + ((above - below).T * (positions % 1)).T


def drawn_band(values: Floats | Integers) -> Floats:
    """The same, but each a value that was drawn: for ranks, and for paybacks that may be never."""
    return np.quantile(values, BAND_FRACTIONS, axis=0, method="inverted_cdf")


def ranks(payback_years: Floats, npv: Floats) -> Integers:
    """Rank the columns within each row, as `ranking_key` does. Ties keep the columns' order."""
    found = np.empty(npv.shape, dtype=np.int64)
    places = np.arange(1, npv.shape[1] + 1)
    for row, (paybacks, values) in enumerate(zip(payback_years, npv, strict=True)):
        found[row, np.lexsort((-values, paybacks))] = places
    return found


def budget_hurdle(options: Sequence[Sequence[tuple[float, float]]], budget: float) -> float:
    """The least gain for each unit of price at which the projects that clear it fit the budget.

    Each building has its options as (NPV, price). This is the budget's shadow price: a project is
    worth its place if its NPV exceeds the hurdle times its price.
    """
    table = np.zeros((len(options), 1 + max(map(len, options), default=0), 2))
    for row, each in enumerate(options):
        table[row, 1 : 1 + len(each)] = each
    npv, price = table[..., 0], table[..., 1]

    def fits(hurdle: float) -> bool:
        chosen = (npv - hurdle * price).argmax(axis=1)
        return bool(price[np.arange(len(chosen)), chosen].sum() <= max(budget, 0.0))

    if fits(0.0):
        return 0.0
    low, high = 0.0, 2 * float((npv[price > 0] / price[price > 0]).max())
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


@dataclass(frozen=True, slots=True, kw_only=True)
class Insight:
    """What learning an input is expected to gain, and the chance that it reverses the choice."""

    value: float
    change_chance_fraction: float


def value_of_knowing(expected_gain: float, gain_by_value: Floats) -> Insight:
    """The expected value of perfect information on one input, for a choice to build or not.

    `gain_by_value` is the gain from building at equally likely values of the input. It is moved so
    that its mean is `expected_gain`, which takes the other inputs' effects as adding to its own.
    """
    gains = gain_by_value - gain_by_value.mean() + expected_gain
    regret = np.maximum(-gains if expected_gain > 0 else gains, 0.0)
    return Insight(value=float(regret.mean()), change_chance_fraction=float((regret > 0).mean()))
