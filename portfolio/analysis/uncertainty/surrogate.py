"""One project's cash flow in any draw: through the full pipeline, or by the quick model of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from engine.billing import Account
from engine.checks import Floats
from engine.finance import Operation
from engine.finance.proposal import Proposal
from engine.uncertainty.draws import Draws, Spreads
from engine.uncertainty.money import MoneyModel, eligible_only, with_money_drawn
from engine.uncertainty.operating import (
    CHANNELS,
    OperatingTable,
    drawn_degradation,
    linear_output_multiples,
    output_multiples,
    rows_of,
    tabulate_levels,
    tabulate_lives,
)
from portfolio.analysis.sensitivity.inputs import linear_levels, screened_degradation
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.screening.evaluate import Evaluation
from portfolio.screening.generator import bill_streams, bills_by_account, operate
from portfolio.screening.provenance import Notes


def assumed_keys(trial: Trial) -> set[str]:
    return {each.key for each in trial.screened.notes.assumptions if each.origin == "assumed"}


def spreads_for(trial: Trial, spreads: Spreads) -> Spreads:
    """Narrow the spreads to what is not known about this project."""
    assumed = assumed_keys(trial)
    return replace(
        spreads,
        site_cost_fraction=spreads.quoted_cost_fraction
        if trial.has_own_price
        else spreads.site_cost_fraction,
        load_shape_fraction=spreads.load_shape_fraction * ("load_shape" in assumed),
        billing_demand_fraction=spreads.billing_demand_fraction * ("peak_kw" in assumed),
    )


def _at_site(trial: Trial, load_shape: float, billing_demand: float) -> Trial:
    """Assumed demand has a draw of its own, so it does not follow the load's shape."""
    if load_shape != 1:
        trial = trial.with_daytime_use(load_shape)
    if billing_demand != 1 or (load_shape != 1 and trial.site.supply.demand_basis != "known"):
        trial = trial.with_billing_demand(billing_demand)
    return trial


def evaluate_draw(trial: Trial, draw: Draws) -> Evaluation:
    """Run a single draw through the full pipeline, with hourly bills for every year."""
    changed = _at_site(trial, float(draw.load_shape[0]), float(draw.billing_demand[0]))
    changed = changed.with_output(float(draw.output[0]))
    if draw.degradation[0] != 1:
        yearly = drawn_degradation(screened_degradation(trial.screened), draw)
        changed = changed.with_fields(degradation_fraction=float(yearly[0]))
    return changed.with_proposal(partial(_with_money_drawn, draw=draw)).run()


def _with_money_drawn(proposal: Proposal, draw: Draws) -> Proposal:
    """Named running costs and fuel are streams, and take the draw of all other upkeep."""
    streams = tuple(
        replace(each, values=each.values * draw.running_cost[0])
        if each.category == "running"
        else each
        for each in proposal.operation.streams
    )
    operation = replace(proposal.operation, streams=streams)
    return with_money_drawn(replace(proposal, operation=operation), draw)


class Response:
    """The quick model. It holds for draws within the range of those that it is built for."""

    def __init__(self, trial: Trial, draws: Draws) -> None:
        self._trial = trial
        self._proposal = eligible_only(trial.screened.appraisal.proposal)
        self._degradation = screened_degradation(trial.screened)
        self._operating = self._tabulate(draws)
        self._money = MoneyModel(self._proposal, draws)

    def cumulative(self, draws: Draws) -> Floats:
        """The cumulative discounted cash flow, draw by year. Its last column is the NPV."""
        multiples = self._multiples(draws)
        rows = self._operating.rows(draws, multiples)
        for row, (_, category) in enumerate(CHANNELS):
            if category == "running" and row in rows:
                rows[row] = rows[row] * draws.running_cost[:, None]
        return self._money.discounted(draws, multiples, rows).cumsum(axis=1)

    def _multiples(self, draws: Draws) -> Floats:
        if (levels := linear_levels(self._trial.screened)) is not None:
            return linear_output_multiples(draws, self._degradation, levels)
        return output_multiples(draws, self._degradation, self._proposal.years)

    def _tabulate(self, draws: Draws) -> OperatingTable:
        trial, multiples = self._trial, self._multiples(draws)
        shaped = cache(partial(_at_site, trial, billing_demand=1.0))

        def at(shape: float, demand: float) -> Trial:
            return _at_site(shaped(shape), 1.0, demand)

        @cache
        def balanced(outputs: tuple[float, ...], shape: float) -> Callable[[Account], Operation]:
            return _billing(shaped(shape), np.array(outputs))

        def levels(outputs: Floats, shape: float, demand: float) -> Operation:
            return balanced(tuple(outputs.tolist()), shape)(at(shape, demand).site.supply.account)

        def lives(output: float, shape: float, demand: float) -> Operation:
            return at(shape, demand).with_output(output).run().design.operation

        design, use_kwh = trial.screened.design, trial.site.use.load.annual_kwh
        if simulated_kwh := float(design.generation_kwh.sum()):
            year_levels = design.operation.generation_kwh / simulated_kwh
            most = float((multiples * year_levels).max())
            if _years_stand_alone(trial, at(float(draws.load_shape.min()), 1.0), year_levels, most):
                return tabulate_levels(
                    self._proposal, draws, multiples, year_levels, levels, use_kwh=use_kwh
                )
        return tabulate_lives(self._proposal, draws, multiples, lives, use_kwh=use_kwh)


def _billed(trial: Trial, levels: Floats) -> Operation:
    """Bill the screened generation for one year at each level."""
    return _billing(trial, levels)(trial.site.supply.account)


def _billing(trial: Trial, levels: Floats) -> Callable[[Account], Operation]:
    case, site, design = trial.case, trial.site, trial.screened.design
    notes, step_kwh = Notes(currency=case.portfolio.currency), design.generation_kwh
    bills_on = bills_by_account(
        case, site, notes, step_kwh=step_kwh, factors=levels, size_kw=design.size_kw
    )
    first: Operation | None = None

    def on(account: Account) -> Operation:
        """Another account moves only the money."""
        nonlocal first
        bills = bills_on(account, notes)
        if first is None:
            first = operate(case, site, notes, bills, step_kwh)
            return first
        return replace(first, streams=bill_streams(case, site, notes, bills))

    return on


def _years_stand_alone(trial: Trial, exporting: Trial, year_levels: Floats, most: float) -> bool:
    """Whether a year's money follows from its output alone, even at the most that is exported.

    Credit carried over, a contract's term, a ratchet or a battery all make it depend on more.
    """
    years = len(year_levels)
    backwards = rows_of(_billed(trial, year_levels[::-1]))[:, ::-1]
    after_nothing = rows_of(_billed(exporting, np.array([0.0, *[most] * max(years - 1, 2)])))[:, 1:]
    return bool(
        np.allclose(backwards, rows_of(trial.screened.design.operation))
        and np.allclose(after_nothing, after_nothing[:, :1])
        and trial.site.supply.export_rule.term_years is None
    )
