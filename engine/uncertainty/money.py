"""Applies draws to a proposal. The ordinary cash flow then appraises it, one draw or a thousand."""

from collections.abc import Callable

import numpy as np

from engine.checks import Floats
from engine.finance import Operation, Stream
from engine.finance.proposal import Proposal
from engine.finance.rows import PerRow, vary
from engine.uncertainty.draws import Draws

_ADDED_SAVING = Stream(
    key="drawn_saving", label="Drawn saving", values=np.zeros(1), escalation="purchase"
)


def apply_draws(proposal: Proposal, draws: Draws, operation: Operation | None = None) -> Proposal:
    """A batch with a row for each draw of the cost, running costs, price growth and tax credits.

    The other draws act through the bills, so they come in as the batch's `operation`.
    """
    batch = vary(proposal, rows=len(draws), operation=operation or proposal.operation)
    return _apply(batch, draws, lambda values: values[:, None])


def apply_draw(proposal: Proposal, draw: Draws) -> Proposal:
    """The same for one draw, as a single project that can be appraised in full."""
    return _apply(proposal, draw, lambda values: float(values.item()))


def with_saving_added(operation: Operation, saving: Floats) -> Operation:
    """Add to the bill savings an amount for each year, at the prices of year 1."""
    if not saving.any():
        return operation
    stream = vary(_ADDED_SAVING, values=saving)
    return vary(operation, streams=(*operation.streams, stream))


def _apply(proposal: Proposal, draws: Draws, per_row: Callable[[Floats], PerRow]) -> Proposal:
    costs, operation, running = proposal.costs, proposal.operation, per_row(draws.running_cost)
    years_of_growth = proposal.economics.years_of_growth(proposal.years)
    multiples = np.exp(np.log(per_row(draws.price_growth)) * years_of_growth)
    if proposal.energy_price_multiples is not None:
        multiples = multiples * proposal.energy_price_multiples
    # Named running costs and fuel are streams, and take the draw of all other running costs.
    streams = (
        vary(each, values=each.values * running) if each.category == "running" else each
        for each in operation.streams
    )
    return vary(
        proposal,
        operation=vary(operation, streams=tuple(streams)),
        costs=vary(
            costs,
            capital_cost=costs.capital_cost * per_row(draws.cost),
            insurance_fraction=costs.insurance_fraction * running,
            maintenance_fraction=costs.maintenance_fraction * running,
            running_per_kw_year=costs.running_per_kw_year * running,
            running_per_year=costs.running_per_year * running,
            replacements=tuple(vary(part, cost=part.cost * running) for part in costs.replacements),
        ),
        energy_price_multiples=multiples,
        credits_arrive=proposal.credits_arrive & (per_row(draws.credit) != 0),
    )
