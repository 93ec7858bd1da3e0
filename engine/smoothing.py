"""Exponential smoothing."""

from itertools import accumulate

import numpy as np

from engine.checks import Floats


def exponential_filter(values: Floats, kept_fraction: float) -> Floats:
    """Return y[i] = values[i] + kept_fraction * y[i - 1].

    This is a first-order `scipy.signal.lfilter`, whose import would slow every command.
    """
    sums = accumulate(values.tolist(), lambda before, value: value + kept_fraction * before)
    return np.fromiter(sums, np.float64, len(values))
