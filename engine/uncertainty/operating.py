"""The operating years of many draws, interpolated between a few sets of hourly bills."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import get_args

import numpy as np

from engine.checks import Floats
from engine.finance import Operation, discount_factors
from engine.finance.inputs import Escalation, StreamCategory
from engine.finance.proposal import Proposal
from engine.uncertainty.draws import Draws
from engine.uncertainty.nodes import choose_nodes, locate, weights

# The ledger treats alike all streams of one escalation and category, so they are summed.
CHANNELS: tuple[tuple[Escalation, StreamCategory], ...] = tuple(
    product(get_args(Escalation), get_args(StreamCategory))
)
EXPORTED = len(CHANNELS)  # The row after them holds exported kWh.
MAX_DEGRADATION_FRACTION = 0.1
NODE_GAP_FRACTION = 0.003  # Of the capital cost, in present value.
LEVELS = 20

Lives = Callable[[float, float, float], Operation]
Levels = Callable[[Floats, float, float], Operation]


def rows_of(operation: Operation) -> Floats:
    """An operation's money by channel, and its exports, by year."""
    rows = np.zeros((EXPORTED + 1, operation.years))
    for stream in operation.streams:
        rows[CHANNELS.index((stream.escalation, stream.category))] += stream.values
    rows[EXPORTED] = operation.exported_kwh
    return rows


def drawn_degradation(degradation_fraction: float, draws: Draws) -> Floats:
    return np.minimum(degradation_fraction * draws.degradation, MAX_DEGRADATION_FRACTION)


def output_multiples(draws: Draws, degradation_fraction: float, years: int) -> Floats:
    """Each year's generation as a multiple of that screened, draw by year."""
    kept = (1 - drawn_degradation(degradation_fraction, draws)) / (1 - degradation_fraction)
    return draws.output[:, None] * np.exp(np.log(kept)[:, None] * np.arange(years))


def linear_output_multiples(draws: Draws, degradation_fraction: float, levels: Floats) -> Floats:
    """The same where output falls in a straight line, to `levels` of the new plant's by year."""
    faster = drawn_degradation(degradation_fraction, draws) - degradation_fraction
    left = np.maximum(levels - faster[:, None] * np.arange(len(levels)), 0.0)
    return draws.output[:, None] * np.divide(left, levels, out=np.ones_like(left), where=levels > 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class OperatingTable:
    """`values` run by load shape, billing demand, output, row and year.

    Year t's output lies at its multiple times `year_levels[t]`. Where years differ by their output
    alone, one column serves them all.
    """

    shapes: Floats
    demands: Floats
    outputs: Floats
    year_levels: Floats
    values: Floats
    screened: Floats

    def rows(self, draws: Draws, multiples: Floats) -> dict[int, Floats]:
        """Each row that is not zero throughout, draw by year. It is exact where nothing varies."""
        centre = self._interpolated(Draws.of(), np.ones((1, len(self.year_levels))))
        return {
            row: values + (self.screened[row] - centre[row])
            for row, values in self._interpolated(draws, multiples).items()
        }

    def _interpolated(self, draws: Draws, multiples: Floats) -> dict[int, Floats]:
        count, columns = len(draws), self.values.shape[-1]
        by_shape = weights(self.shapes, draws.load_shape)
        by_demand = weights(self.demands, draws.billing_demand)
        mix = (by_shape[:, :, None] * by_demand[:, None, :]).reshape(count, -1)
        below, above, share = locate(self.outputs, multiples * self.year_levels)
        start = np.arange(count)[:, None] * (len(self.outputs) * columns) + np.arange(columns)
        below, above = start + below * columns, start + above * columns
        used = self.values.any(axis=(0, 1, 2, 4)) | self.screened.any(axis=1)
        rows = {}
        for row in {*np.flatnonzero(used).tolist(), EXPORTED}:
            mixed = (mix @ self.values[:, :, :, row].reshape(mix.shape[1], -1)).ravel()
            lower = mixed[below]
            rows[row] = lower + share * (mixed[above] - lower)
        return rows


def tabulate_levels(
    proposal: Proposal,
    draws: Draws,
    multiples: Floats,
    year_levels: Floats,
    levels: Levels,
    *,
    use_kwh: float,
) -> OperatingTable:
    """For bills that depend on their own year's output alone, which is much the quicker.

    `levels(outputs, load_shape, billing_demand)` bills one year at each output.
    """
    reached = np.concatenate([(multiples * year_levels).ravel(), year_levels])
    outputs = np.unique(np.linspace(reached.min(), reached.max(), LEVELS))

    def at(shape: float, demand: float) -> Floats:
        return rows_of(levels(outputs, shape, demand)).T[:, :, None]

    return _tabulate(proposal, draws, outputs, year_levels, at, use_kwh)


def tabulate_lives(
    proposal: Proposal, draws: Draws, multiples: Floats, lives: Lives, *, use_kwh: float
) -> OperatingTable:
    """For any project. `lives(output, load_shape, billing_demand)` operates it for its life."""
    life = cache(lambda output, shape, demand: rows_of(lives(output, shape, demand)))
    outputs = choose_nodes(
        lambda output: life(output, 1.0, 1.0),
        multiples[multiples > 0],
        gap=_gap(proposal),
        parts=2,
        halvings=2,
    )

    def at(shape: float, demand: float) -> Floats:
        return np.array([life(output, shape, demand) for output in outputs.tolist()])

    return _tabulate(proposal, draws, outputs, np.ones(proposal.years), at, use_kwh)


def _tabulate(
    proposal: Proposal,
    draws: Draws,
    outputs: Floats,
    year_levels: Floats,
    function: Callable[[float, float], Floats],
    use_kwh: float,
) -> OperatingTable:
    at, gap = cache(function), _gap(proposal)
    # Hours-use blocks make a staircase of demand, with a step for each month that is as wide as
    # the project's share of the use. What the load's shape adds is smoother, and takes fewer nodes.
    demands = choose_nodes(
        lambda d: at(1.0, d),
        draws.billing_demand,
        gap=gap,
        parts=4,
        halvings=5,
        step_fraction=float(proposal.operation.self_consumed_kwh[0]) / use_kwh
        if use_kwh
        else np.inf,
    )
    by_demand = np.array([at(1.0, demand) for demand in demands.tolist()])
    telling = sorted({float(demands[0]), 1.0, float(demands[-1])})
    shapes = choose_nodes(
        lambda shape: np.array([at(shape, demand) for demand in telling]),
        draws.load_shape,
        gap=lambda by_demand: max(map(gap, by_demand)),
        parts=1,
        halvings=2,
    )

    def added_by(shape: float) -> Floats:
        def added(demand: float) -> Floats:
            return at(shape, demand) - at(1.0, demand)

        nodes = choose_nodes(added, demands, gap=gap, parts=1, halvings=4)
        return np.tensordot(weights(nodes, demands), [added(d) for d in nodes.tolist()], axes=1)

    return OperatingTable(
        shapes=shapes,
        demands=demands,
        outputs=outputs,
        year_levels=year_levels,
        values=np.array([by_demand + added_by(shape) for shape in shapes.tolist()]),
        screened=rows_of(proposal.operation),
    )


def _gap(proposal: Proposal) -> Callable[[Floats], float]:
    """Return a measure of a difference in rows: its present value over what can be let pass."""
    economics, years = proposal.economics, proposal.years
    discount = discount_factors(economics.discount_rate_fraction, years)
    worth = [(economics.index(escalation, years) * discount)[1:] for escalation, _ in CHANNELS]
    paid_per_kwh = sum(
        max((each.per_kwh, *each.per_kwh_by_year))
        for each in proposal.incentives
        if each.paid_on != "generation"
    )
    present = np.array([*worth, paid_per_kwh * discount[1:]])
    income = np.abs((rows_of(proposal.operation) * present).sum())
    allowed = NODE_GAP_FRACTION * (proposal.costs.capital_cost or income or 1.0)
    return lambda rows: float(np.abs((rows * present).sum(axis=-2)).sum(axis=-1).mean() / allowed)
