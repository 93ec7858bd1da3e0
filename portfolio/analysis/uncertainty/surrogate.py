"""One project's cash flow in any draw: through the full pipeline, or by a surrogate model."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from engine.billing import Account
from engine.checks import Floats
from engine.finance import Appraisal, Operation
from engine.finance.batch import cumulative_cash_flows
from engine.uncertainty.draws import Draws, Spreads
from engine.uncertainty.money import apply_draw, apply_draws
from engine.uncertainty.operating import (
    OperatingTable,
    drawn_degradation,
    linear_output_multiples,
    output_multiples,
    rows_of,
    tabulate_levels,
    tabulate_lives,
)
from portfolio.analysis.sensitivity.what_if import WhatIf
from portfolio.screening.bills import bill_streams, bills_by_account, operate
from portfolio.screening.pipeline import propose


def spreads_for(what_if: WhatIf, spreads: Spreads) -> Spreads:
    """Narrow the spreads to what is not known about this project."""
    inputs, site = what_if.inputs, what_if.inputs.site
    return replace(
        spreads,
        site_cost_fraction=spreads.quoted_cost_fraction
        if inputs.is_quoted
        else spreads.site_cost_fraction,
        load_shape_fraction=spreads.load_shape_fraction * site.consumption.has_assumed_shape,
        billing_demand_fraction=spreads.billing_demand_fraction * site.supply.has_assumed_demand,
    )


def _at_site(what_if: WhatIf, load_shape: float, billing_demand: float) -> WhatIf:
    """Assumed demand has a draw of its own, so it does not follow the load's shape."""
    if load_shape != 1:
        what_if = what_if.with_daytime_load(load_shape)
    if billing_demand != 1 or (load_shape != 1 and what_if.inputs.site.supply.has_assumed_demand):
        what_if = what_if.with_billing_demand(billing_demand)
    return what_if


def appraise_draw(what_if: WhatIf, draw: Draws) -> Appraisal:
    """Run a single draw through the full pipeline, with hourly bills for every year."""
    changed = _at_site(what_if, float(draw.load_shape[0]), float(draw.billing_demand[0]))
    yearly = drawn_degradation(what_if.inputs.ageing.yearly_fraction, draw)
    changed = changed.with_value("ageing.yearly_fraction", float(yearly[0]))
    return changed.with_output(float(draw.output[0])).appraise(partial(apply_draw, draw=draw))


class SurrogateModel:
    """Interpolates the bills. It holds for draws within the range of those it is built for."""

    def __init__(self, what_if: WhatIf, draws: Draws) -> None:
        self._what_if = what_if
        self._proposal = what_if.screened.appraisal.proposal
        self._degradation = what_if.inputs.ageing.yearly_fraction
        self._operating = self._tabulate(draws)

    def cumulative(self, draws: Draws) -> Floats:
        """The cumulative discounted cash flow, draw by year. Its last column is the NPV."""
        operation = self._operating.operation(draws, self._multiples(draws))
        return cumulative_cash_flows(apply_draws(self._proposal, draws, operation))

    def _multiples(self, draws: Draws) -> Floats:
        inputs = self._what_if.inputs
        if inputs.ageing.linear:
            levels = inputs.ageing.factors(inputs.years)
            return linear_output_multiples(draws, self._degradation, levels)
        return output_multiples(draws, self._degradation, self._proposal.years)

    def _tabulate(self, draws: Draws) -> OperatingTable:
        what_if, multiples = self._what_if, self._multiples(draws)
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

        def lives(output: float, shape: float, demand: float) -> Operation:
            return propose(at(shape, demand).with_output(output).inputs).operation

        design, use_kwh = what_if.screened.design, what_if.inputs.site.consumption.load.annual_kwh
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
