"""Choosing where to evaluate a function of a factor, and interpolating between those nodes."""

from collections.abc import Callable
from itertools import product

import numpy as np

from engine.calendar import Integers
from engine.checks import Floats

STEEP = 5  # A hidden step leaves a straight line off by at most half the rise.
FLAT = 0.01  # A function whose gap from its value at 1 stays under this needs one node.


def choose_nodes(
    function: Callable[[float], Floats],
    factors: Floats,
    *,
    gap: Callable[[Floats], float],
    parts: int,
    halvings: int,
    step_fraction: float = np.inf,
) -> Floats:
    """Return nodes that span `factors` and include 1. `function` should cache its results.

    Each side of 1 is cut into `parts`. A part is halved, at most `halvings` times, while a straight
    line misses its middle by a difference whose `gap` exceeds 1. A step can hide behind a middle
    that fits, so a part that rises steeply is also halved until it is as narrow as `step_fraction`.
    """
    ends = {min(float(factors.min()), 1.0), max(float(factors.max()), 1.0)} - {1.0}
    probes = (end**power for end in ends for power in (1.0, 0.5))
    if not any(gap(function(probe) - function(1.0)) > FLAT for probe in probes):
        return np.ones(1)

    def between(end: float, near: float, far: float, depth: int) -> list[float]:
        """Nodes are powers of `end`, so that every search of one range meets the same ones."""
        half = (near + far) / 2
        first, middle, last = end**near, end**half, end**far
        if depth and first != last:
            share = (middle - first) / (last - first)
            rise = function(last) - function(first)
            may_hide = abs(last / first - 1) > step_fraction and gap(rise) > STEEP
            if may_hide or gap(function(first) + share * rise - function(middle)) > 1:
                return between(end, near, half, depth - 1) + between(end, half, far, depth - 1)
        return [end**far]

    nodes = [1.0]
    for end, part in product(ends, range(parts)):
        nodes += between(end, part / parts, (part + 1) / parts, halvings)
    return np.unique(nodes)


def locate(nodes: Floats, values: Floats) -> tuple[Integers, Integers, Floats]:
    """The node below and above each value, and the share that the upper one has in it."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    below = position.astype(np.int64)
    return below, np.minimum(below + 1, len(nodes) - 1), position - below


def weights(nodes: Floats, values: Floats) -> Floats:
    """A matrix, value by node, that interpolates linearly."""
    below, above, share = locate(nodes, values)
    matrix, rows = np.zeros((len(values), len(nodes))), np.arange(len(values))
    matrix[rows, above] = share
    matrix[rows, below] = 1 - share
    return matrix
