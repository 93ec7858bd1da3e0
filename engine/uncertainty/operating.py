"""The operating years of many draws, interpolated between a few sets of hourly bills."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import get_args

import numpy as np
from numba import njit

from engine.calendar import Integers
from engine.checks import Floats
from engine.finance import Operation, Stream, discount_factors
from engine.finance.eligibility import refusal
from engine.finance.inputs import Escalation, StreamCategory
from engine.finance.proposal import Proposal
from engine.finance.rows import vary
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
QUICK_OUTPUT_RATIO, QUICK_ANCHOR_STEP = 1.4, 3
QUICK_SHAPE_QUANTILES = (0.03, 0.97)
QUICK_DEMAND_QUANTILES = (0.02, 0.08, 0.15, 0.3, 0.7, 0.85, 0.92, 0.98)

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
    screened: Operation

    def operation(self, draws: Draws, multiples: Floats) -> Operation:
        """The operation of a batch with a row for each draw, and a stream for each channel.

        `multiples` scale the screened generation, draw by year. It is exact where nothing varies.
        """
        screened = self.screened
        *streams, exported_kwh = self._interpolated(draws, multiples, self._corrections)
        generation_kwh = multiples * screened.generation_kwh
        exported_kwh = np.maximum(exported_kwh, 0.0)
        other_kwh = screened.generation_kwh - screened.exported_kwh - screened.self_consumed_kwh
        return vary(
            screened,
            generation_kwh=generation_kwh,
            exported_kwh=exported_kwh,
            self_consumed_kwh=np.maximum(generation_kwh - exported_kwh - other_kwh, 0.0),
            avoided_co2_t=multiples * screened.avoided_co2_t,
            streams=tuple(map(_stream, self._used_rows, streams)),
        )

    @cached_property
    def _used_rows(self) -> list[int]:
        """The channels that are not zero throughout, and last the exports."""
        used = self.values.any(axis=(0, 1, 2, 4)) | rows_of(self.screened).any(axis=1)
        return [*(row for row in np.flatnonzero(used).tolist() if row != EXPORTED), EXPORTED]

    @cached_property
    def _used_values(self) -> Floats:
        return np.ascontiguousarray(self.values[:, :, :, self._used_rows])

    @cached_property
    def _corrections(self) -> Floats:
        """What interpolation misses of the screened project, by used row and year."""
        screened = rows_of(self.screened)[self._used_rows]
        unchanged = np.ones((1, len(self.year_levels)))
        return screened - self._interpolated(Draws.of(), unchanged, np.zeros(screened.shape))[:, 0]

    def _interpolated(self, draws: Draws, multiples: Floats, corrections: Floats) -> Floats:
        return _interpolate(
            self._used_values,
            locate(self.shapes, draws.load_shape),
            locate(self.demands, draws.billing_demand),
            self.outputs,
            multiples * self.year_levels,
            corrections,
        )


@njit(cache=True, error_model="numpy")
def _interpolate(
    values: Floats,
    shapes: tuple[Integers, Integers, Floats],
    demands: tuple[Integers, Integers, Floats],
    outputs: Floats,
    reached: Floats,
    corrections: Floats,
) -> Floats:
    """Interpolate linearly in load shape, demand and output. The result is row by draw by year.

    `shapes` and `demands` come from `locate`. `reached` is each draw's output by year.
    """
    count, years = reached.shape
    rows, columns = values.shape[3:]
    found = np.empty((rows, count, years))
    last = len(outputs) - 1
    for draw in range(count):
        by_shape, by_demand = shapes[2][draw], demands[2][draw]
        s0, s1, d0, d1 = shapes[0][draw], shapes[1][draw], demands[0][draw], demands[1][draw]
        w00, w01 = (1 - by_shape) * (1 - by_demand), (1 - by_shape) * by_demand
        w10, w11 = by_shape * (1 - by_demand), by_shape * by_demand
        v00, v01, v10, v11 = values[s0, d0], values[s0, d1], values[s1, d0], values[s1, d1]
        below = 0
        for year in range(years):
            # Output moves little in a year, so its interval is sought from the year before's.
            output = min(max(reached[draw, year], outputs[0]), outputs[last])
            while output < outputs[below]:
                below -= 1
            while below + 1 < last and output > outputs[below + 1]:
                below += 1
            above, column = min(below + 1, last), min(year, columns - 1)
            share = (output - outputs[below]) / (outputs[above] - outputs[below]) if last else 0.0
            for row in range(rows):
                low, high = (below, row, column), (above, row, column)
                lower = w00 * v00[low] + w01 * v01[low] + w10 * v10[low] + w11 * v11[low]
                upper = w00 * v00[high] + w01 * v01[high] + w10 * v10[high] + w11 * v11[high]
                found[row, draw, year] = lower + share * (upper - lower) + corrections[row, year]
    return found


def _stream(row: int, values: Floats) -> Stream:
    escalation, category = CHANNELS[row]
    key = f"{category}_{escalation}"
    return Stream(key=key, label=key, values=values, escalation=escalation, category=category)


def tabulate_levels(
    proposal: Proposal,
    draws: Draws,
    multiples: Floats,
    year_levels: Floats,
    levels: Levels,
    *,
    use_kwh: float,
) -> OperatingTable:
    """For bills that depend on their own year's output alone, which is much quicker.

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


def tabulate_separately(
    proposal: Proposal, draws: Draws, multiples: Floats, lives: Lives
) -> OperatingTable:
    """Vary one input at a time at a few nodes, and add up the effects. It is many times quicker.

    The effects of load shape and billing demand are found at only some outputs, and interpolated
    per kWh used on site. The nodes are placed for P10 and P90, and single draws are rough.
    """
    low, high = min(float(multiples.min()), 1.0), max(float(multiples.max()), 1.0)
    outputs = np.unique([*_geometric(max(low, 0.01)), *_geometric(high)])
    operations = [proposal.operation if o == 1 else lives(o, 1.0, 1.0) for o in outputs.tolist()]
    plain = np.array([rows_of(each) for each in operations])
    used_kwh = np.array([each.self_consumed_kwh[0] or 1.0 for each in operations])
    own = int(np.searchsorted(outputs, 1.0))
    anchors = list(range(own % QUICK_ANCHOR_STEP, len(outputs), QUICK_ANCHOR_STEP))
    spread = weights(np.log(outputs[anchors]), np.log(outputs))
    spread *= used_kwh[:, None] / used_kwh[anchors]

    def effect(shape: float, demand: float) -> Floats:
        if shape == demand == 1:
            return np.zeros_like(plain)
        found = [rows_of(lives(float(outputs[n]), shape, demand)) - plain[n] for n in anchors]
        return np.tensordot(spread, found, axes=1)

    shapes = np.unique([1.0, *np.quantile(draws.load_shape, QUICK_SHAPE_QUANTILES)])
    demands = np.unique([1.0, *np.quantile(draws.billing_demand, QUICK_DEMAND_QUANTILES)])
    of_shape = np.array([effect(shape, 1.0) for shape in shapes.tolist()])
    of_demand = np.array([effect(1.0, demand) for demand in demands.tolist()])
    return OperatingTable(
        shapes=shapes,
        demands=demands,
        outputs=outputs,
        year_levels=np.ones(proposal.years),
        values=plain + of_shape[:, None] + of_demand,
        screened=proposal.operation,
    )


def _geometric(end: float) -> Floats:
    """Nodes from 1 to `end`, no further apart than the quick table allows."""
    parts = int(np.ceil(abs(np.log(end)) / np.log(QUICK_OUTPUT_RATIO)))
    return np.geomspace(1.0, end, parts + 1)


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
    probe_demands = sorted({float(demands[0]), 1.0, float(demands[-1])})
    shapes = choose_nodes(
        lambda shape: np.array([at(shape, demand) for demand in probe_demands]),
        draws.load_shape,
        gap=lambda by_demand: max(map(gap, by_demand)),
        parts=2,
        halvings=7,  # A small array shaves all it can of a level load within a per cent.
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
        screened=proposal.operation,
    )


def _gap(proposal: Proposal) -> Callable[[Floats], float]:
    """Return a measure of a difference in rows: its present value over the tolerance."""
    economics, years = proposal.economics, proposal.years
    discount = discount_factors(economics.discount_rate_fraction, years)
    worth = [(economics.index(escalation, years) * discount)[1:] for escalation, _ in CHANNELS]
    paid_per_kwh = sum(
        max((each.per_kwh, *each.per_kwh_by_year))
        for each in proposal.incentives
        if each.paid_on != "generation" and not refusal(each, proposal.candidate)
    )
    present = np.array([*worth, paid_per_kwh * discount[1:]])
    income = np.abs((rows_of(proposal.operation) * present).sum())
    allowed = NODE_GAP_FRACTION * (proposal.costs.capital_cost or income or 1.0)
    return lambda rows: float(np.abs((rows * present).sum(axis=-2)).sum(axis=-1).mean() / allowed)
