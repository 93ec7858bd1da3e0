"""One project's cash flow in any draw: through the full pipeline, or by a surrogate model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import chain

import numpy as np

from engine.billing import Account
from engine.checks import Floats
from engine.finance import Appraisal, Operation
from engine.finance.awards import stack_awards
from engine.finance.batch import cumulative_cash_flows, cumulative_discounted
from engine.finance.cashflow import build_book
from engine.finance.ledger import BILLS
from engine.finance.proposal import Proposal
from engine.finance.rows import vary
from engine.size_search import sizes_around
from engine.uncertainty.draws import Draws
from engine.uncertainty.money import apply_draw, apply_draws, with_saving_added
from engine.uncertainty.operating import (
    CHANNELS,
    OperatingTable,
    drawn_degradation,
    linear_output_multiples,
    output_multiples,
    rows_of,
    tabulate_levels,
    tabulate_lives,
    tabulate_separately,
)
from engine.uncertainty.sizes import SizeCurve
from portfolio.screening.assumed_size import (
    best_size_kw,
    feasible,
    resized,
    size_breaks,
)
from portfolio.screening.bills import bill_streams, bills_by_account, operate
from portfolio.screening.pipeline import design_of, proposal_for, propose, propose_at, streams_on
from portfolio.screening.technology import Design
from portfolio.screening.what_if import WhatIf

# Drawn roofs are held within this multiple of the assumed one, which lies beyond P10 and P90.
MAX_ROOF_RATIO = 5.0
SIZE_NODE_RATIO = 1.6


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcomes:
    """A row for each draw. The cash flows are cumulative and discounted, and end in the NPV."""

    cash_flows: Floats
    unfinanced_cash_flows: Floats
    first_year_saving: Floats
    capital_cost: Floats


def _at_site(what_if: WhatIf, load_shape: float, billing_demand: float) -> WhatIf:
    """Assumed demand has a draw of its own, so it does not follow the load's shape."""
    if load_shape != 1:
        what_if = what_if.with_daytime_load(load_shape)
    if billing_demand != 1 or (load_shape != 1 and what_if.inputs.site.supply.has_assumed_demand):
        what_if = what_if.with_billing_demand(billing_demand)
    return what_if


def _demand_saving(what_if: WhatIf) -> Floats:
    """The part of each year's bill savings that comes from lower demand.

    A price from the bills cannot be split into energy and demand, so there it is the whole.
    """
    rows = rows_of(what_if.screened.appraisal.proposal.operation)
    if not what_if.inputs.site.supply.price_from_bills:
        without = what_if.inputs.with_value("site.supply.credit_demand", False)
        rows -= rows_of(propose(without).operation)
    return rows[CHANNELS.index(("purchase", "saving"))]


def _size_curve(what_if: WhatIf, draws: Draws) -> SizeCurve | None:
    """None if the drawn roofs leave the size as it is."""
    inputs, sizing = what_if.inputs, what_if.inputs.sizing
    if not sizing.is_assumed or (draws.roof_capacity == 1).all():
        return None
    own_kw, limits_kw = what_if.screened.design.size_kw or 0.0, _limits_kw(what_if, draws)
    low, high = min(float(limits_kw.min()), own_kw), max(float(limits_kw.max()), own_kw)
    nodes = np.geomspace(low, high, 2 + int(np.log(high / low) / np.log(SIZE_NODE_RATIO)))
    breaks = size_breaks(inputs, what_if.screened.appraisal.proposal)
    sizes = {own_kw, sizing.largest_kw, *nodes.tolist(), *chain(*map(sizes_around, breaks))}
    wanted = sorted(size_kw for size_kw in sizes if low <= size_kw <= high)
    return SizeCurve(list(feasible(partial(propose_at, inputs), wanted).values()))


def _limits_kw(what_if: WhatIf, draws: Draws) -> Floats:
    sizing = what_if.inputs.sizing
    ratios = np.clip(draws.roof_capacity, 1 / MAX_ROOF_RATIO, MAX_ROOF_RATIO)
    return np.clip((sizing.roof_capacity_kw or 0.0) * ratios, sizing.smallest_kw, sizing.limit_kw)


def appraise_draw(what_if: WhatIf, draw: Draws) -> Appraisal:
    """Run a single draw through the full pipeline, with hourly bills for every year."""
    added = np.zeros(1)
    if (more := float(draw.demand_saving[0]) - 1) != 0:
        added = more * _demand_saving(what_if)
    changed, ratio = what_if, 1.0
    if what_if.inputs.sizing.is_assumed and draw.roof_capacity[0] != 1:
        limit_kw = float(_limits_kw(what_if, draw)[0])
        roomed = what_if.inputs.with_value("sizing.roof_capacity_kw", limit_kw)
        size_kw = best_size_kw(roomed, partial(propose_at, roomed))
        changed = replace(what_if, inputs=resized(roomed, size_kw))
        ratio = size_kw / (what_if.screened.design.size_kw or size_kw)
    changed = _at_site(changed, float(draw.load_shape[0]), float(draw.billing_demand[0]))
    yearly = drawn_degradation(what_if.inputs.ageing.yearly_fraction, draw)
    changed = changed.with_value("ageing.yearly_fraction", float(yearly[0]))

    def adjust(proposal: Proposal) -> Proposal:
        operation = with_saving_added(proposal.operation, added * min(ratio, 1.0))
        return apply_draw(replace(proposal, operation=operation), draw)

    return changed.with_output(ratio * float(draw.output[0])).appraise(adjust)


class SurrogateModel:
    """Interpolates the bills. It holds for draws within the range of those it is built for.

    One that `is_quick` is good for P10 and P90, but not for each single draw. Drawn sizes span too
    much for any other.
    """

    def __init__(self, what_if: WhatIf, draws: Draws, *, quick: bool = False) -> None:
        self._what_if = what_if
        self._proposal = what_if.screened.appraisal.proposal
        self._degradation = what_if.inputs.ageing.yearly_fraction
        self._sizes = _size_curve(what_if, draws)
        self.is_quick = quick or self._sizes is not None
        self._operating = self._tabulate(draws)

    def cumulative(self, draws: Draws) -> Floats:
        """The cumulative discounted cash flow, draw by year. Its last column is the NPV."""
        return cumulative_cash_flows(self._batch(draws))

    def outcomes(self, draws: Draws) -> Outcomes:
        batch = self._batch(draws)
        book, for_cash = build_book(batch, stack_awards(batch)), batch.for_cash()
        cash_flows = cumulative_discounted(batch, book.total())
        return Outcomes(
            cash_flows=cash_flows,
            unfinanced_cash_flows=cash_flows
            if for_cash is batch
            else cumulative_cash_flows(for_cash),
            first_year_saving=book.total(BILLS)[:, 1],
            capital_cost=np.ravel(batch.costs.capital_cost),
        )

    @cached_property
    def _demand_saving(self) -> Floats:
        return _demand_saving(self._what_if)

    def _size_ratios(self, draws: Draws) -> Floats:
        if self._sizes is None:
            return np.ones(len(draws))
        sizes_kw = self._sizes.best_within(_limits_kw(self._what_if, draws))
        return sizes_kw / self._proposal.candidate.size_kw

    def _batch(self, draws: Draws) -> Proposal:
        proposal, ratios = self._proposal, self._size_ratios(draws)
        operation = self._operating.operation(draws, self._multiples(draws) * ratios[:, None])
        if (draws.demand_saving != 1).any():
            more = (draws.demand_saving - 1) * np.minimum(ratios, 1.0)
            operation = with_saving_added(operation, more[:, None] * self._demand_saving)
        proposal = vary(proposal, operation=operation)
        if self._sizes:
            proposal = self._sizes.at(proposal, ratios * proposal.candidate.size_kw)
        return apply_draws(proposal, draws)

    def _multiples(self, draws: Draws) -> Floats:
        inputs = self._what_if.inputs
        if inputs.ageing.linear:
            levels = inputs.ageing.factors(inputs.years)
            return linear_output_multiples(draws, self._degradation, levels)
        return output_multiples(draws, self._degradation, self._proposal.years)

    def _tabulate(self, draws: Draws) -> OperatingTable:
        what_if = self._what_if
        multiples = self._multiples(draws) * self._size_ratios(draws)[:, None]
        shaped = cache(partial(_at_site, what_if, billing_demand=1.0))

        def at(shape: float, demand: float) -> WhatIf:
            return _at_site(shaped(shape), 1.0, demand)

        @cache
        def balanced(outputs: tuple[float, ...], shape: float) -> Callable[[Account], Operation]:
            return _billing(shaped(shape), np.array(outputs))

        def levels(outputs: Floats, shape: float, demand: float) -> Operation:
            return balanced(tuple(outputs.tolist()), shape)(
                at(shape, demand).inputs.site.supply.account
            )

        @cache
        def sized(output: float, shape: float) -> tuple[WhatIf, Design, Operation]:
            changed = shaped(shape).with_output(output)
            design = design_of(changed.inputs)
            return changed, design, proposal_for(changed.inputs, design).operation

        def lives(output: float, shape: float, demand: float) -> Operation:
            if what_if.screened.design.bills_on is None:
                return propose(at(shape, demand).with_output(output).inputs).operation
            changed, design, operation = sized(output, shape)
            if demand == 1:
                return operation
            account = at(shape, demand).inputs.site.supply.account
            return vary(operation, streams=streams_on(changed.inputs, design, operation, account))

        design, use_kwh = what_if.screened.design, what_if.inputs.site.consumption.load.annual_kwh
        if self.is_quick:
            return tabulate_separately(self._proposal, draws, multiples, lives)
        if design.bills_on and (simulated_kwh := float(design.delivered_kwh.sum())):
            year_levels = design.operation.generation_kwh / simulated_kwh
            most = float((multiples * year_levels).max())
            if _years_stand_alone(
                what_if, at(float(draws.load_shape.min()), 1.0), year_levels, most
            ):
                return tabulate_levels(
                    self._proposal, draws, multiples, year_levels, levels, use_kwh=use_kwh
                )
        return tabulate_lives(self._proposal, draws, multiples, lives, use_kwh=use_kwh)


def _billed(what_if: WhatIf, levels: Floats) -> Operation:
    """Bill the screened generation for one year at each level."""
    return _billing(what_if, levels)(what_if.inputs.site.supply.account)


def _billing(what_if: WhatIf, levels: Floats) -> Callable[[Account], Operation]:
    inputs, design, notes = (
        what_if.inputs,
        what_if.screened.design,
        what_if.screened.notes.scratch(),
    )
    step_kwh = design.delivered_kwh
    bills_on = bills_by_account(
        inputs, notes, step_kwh=step_kwh, size_kw=design.size_kw, factors=levels
    )
    first: Operation | None = None

    def on(account: Account) -> Operation:
        """Another account moves only the money."""
        nonlocal first
        bills = bills_on(account, notes)
        if first is None:
            first = operate(inputs, notes, bills, step_kwh)
            return first
        return replace(first, streams=bill_streams(inputs.site.supply.levies, bills))

    return on


def _years_stand_alone(
    what_if: WhatIf, exporting: WhatIf, year_levels: Floats, most: float
) -> bool:
    """Whether a year's money follows from its output alone, even at the most that is exported.

    Credit carried over, a contract's term, a ratchet or named costs all make it depend on more.
    """
    years = len(year_levels)
    backwards = rows_of(_billed(what_if, year_levels[::-1]))[:, ::-1]
    after_nothing = rows_of(_billed(exporting, np.array([0.0, *[most] * max(years - 1, 2)])))[:, 1:]
    return bool(
        np.allclose(backwards, rows_of(what_if.screened.appraisal.proposal.operation))
        and np.allclose(after_nothing, after_nothing[:, :1])
        and what_if.inputs.site.supply.export_rule.term_years is None
    )
