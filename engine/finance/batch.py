"""Many sizes or samples of one project, appraised at once through the ordinary cash flow."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.checks import Floats, InputError
from engine.finance.awards import stack_awards
from engine.finance.book import Book
from engine.finance.cashflow import build_book
from engine.finance.incentives import Candidate
from engine.finance.inputs import Costs, Operation
from engine.finance.metrics import lasting_paybacks
from engine.finance.proposal import Proposal
from engine.finance.returns import discount_factors
from engine.finance.rows import vary

# Stacking has a fixed cost, which fewer proposals than this do not repay.
MIN_STACKED = 3

_SIZES = ("size_kw", "size_ac_kw", "storage_kw")
_SERIES = ("generation_kwh", "self_consumed_kwh", "exported_kwh", "avoided_co2_t")
_COST_NUMBERS = tuple(each.name for each in fields(Costs) if each.type is float)
_shared_terms = attrgetter(
    *("years", "financing", "incentives", "economics", "tax", "candidate.__class__"),
    *(f"candidate.{each.name}" for each in fields(Candidate) if each.name not in _SIZES),
)

Item = TypeVar("Item")


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class BatchMetrics:
    """The `Metrics` of the same names, with one value a row. An infinite payback means never."""

    npv: Floats
    discounted_payback_years: Floats
    financed: NDArray[np.bool_]
    unfinanced_npv: Floats
    unfinanced_payback_years: Floats
    avoided_co2_t: Floats


def cumulative_cash_flows(proposal: Proposal) -> Floats:
    """The owner's cumulative discounted cash flow, row by year. Its last column is the NPV."""
    return cumulative_discounted(proposal, build_book(proposal, stack_awards(proposal)).total())


def measure_batch(proposal: Proposal) -> BatchMetrics:
    """Measure every row of a batch. A single project counts as one row."""
    return _metrics([build_book(proposal, stack_awards(proposal))])


def measure_sizes(proposals: Sequence[Proposal]) -> BatchMetrics:
    """Measure one project at several sizes, with a row for each proposal."""
    if 0 < len(proposals) < MIN_STACKED:
        return _metrics([build_book(each, stack_awards(each)) for each in proposals])
    return measure_batch(stack_proposals(proposals))


def cumulative_discounted(proposal: Proposal, net: Floats) -> Floats:
    factors = discount_factors(proposal.economics.discount_rate_fraction, proposal.years)
    cumulative = np.add.accumulate((net * factors).reshape(-1, len(factors)), axis=1)
    if not np.isfinite(cumulative[:, -1]).all():
        raise InputError("A cash flow has missing values. Check the samples that it was given.")
    return cumulative


def _metrics(books: list[Book]) -> BatchMetrics:
    tables = []
    for book in books:
        proposal, financed = book.proposal, book.has("borrowing")
        cumulative = cumulative_discounted(proposal, book.total())
        table = np.empty((6, len(cumulative)))
        table[0], table[1] = cumulative[:, -1], lasting_paybacks(cumulative)
        table[2:4] = table[:2]
        if (cash := proposal.for_cash()) is not proposal:
            cumulative = cumulative_cash_flows(cash)
            table[2], table[3] = cumulative[:, -1], lasting_paybacks(cumulative)
        table[4, :, None] = financed
        table[5] = book.in_service(proposal.operation.avoided_co2_t).sum(axis=-1)
        tables.append(table)
    npv, payback, unfinanced_npv, unfinanced_payback, borrows, co2_t = np.concatenate(
        tables, axis=1
    )
    return BatchMetrics(
        npv=npv,
        discounted_payback_years=payback,
        financed=borrows != 0,
        unfinanced_npv=unfinanced_npv,
        unfinanced_payback_years=unfinanced_payback,
        avoided_co2_t=co2_t,
    )


def stack_proposals(proposals: Sequence[Proposal]) -> Proposal:
    """Join single proposals that differ only in size, costs and operation into one batch.

    A stream, replacement or one-off cost that a proposal lacks is zero in its row.
    """
    if not proposals:
        raise InputError("There is no proposal to appraise. Give at least one.")
    first, terms = proposals[0], _shared_terms(proposals[0])
    for each in proposals:
        if each.rows or each.energy_price_multiples is not None or _shared_terms(each) != terms:
            raise InputError(
                "Proposals in one batch may differ only in size, costs and operation. Appraise "
                "the others separately."
            )
    sizes = [name for name in _SIZES if hasattr(first.candidate, name)]
    return vary(
        first,
        rows=len(proposals),
        operation=_stack_operations([each.operation for each in proposals]),
        costs=_stack_costs([each.costs for each in proposals]),
        candidate=vary(first.candidate, **_columns([each.candidate for each in proposals], sizes)),
        **_columns(proposals, ["credits_arrive"]),
    )


def _stack_operations(operations: list[Operation]) -> Operation:
    first, unknown = operations[0], np.zeros((12, 24))
    by_hour = [each.month_hour_kwh for each in operations]
    return vary(
        first,
        **{name: np.array([getattr(each, name) for each in operations]) for name in _SERIES},
        **_columns(operations, ["upfront_fees"]),
        streams=_stack_items(
            [each.streams for each in operations],
            attrgetter("key", "escalation", "category"),
            "values",
            first.years,
        ),
        month_hour_kwh=np.array([unknown if t is None else t.reshape(12, 24) for t in by_hour]),
    )


def _stack_costs(costs: list[Costs]) -> Costs:
    return vary(
        costs[0],
        **_columns(costs, _COST_NUMBERS),
        replacements=_stack_items(
            [each.replacements for each in costs],
            attrgetter("label", "life_years", "paid_in_last_year", "escalates"),
            "cost",
        ),
        one_offs=_stack_items(
            [each.one_offs for each in costs], attrgetter("label", "year"), "cost"
        ),
    )


def _columns(inputs: Sequence[object], names: Sequence[str]) -> dict[str, NDArray[Any]]:
    """A column for each of these fields that is not the same in all rows."""
    columns = {}
    for name in names:
        values = [getattr(each, name) for each in inputs]
        if values.count(values[0]) < len(values):
            columns[name] = np.array(values)[:, None]
    return columns


def _stack_items(
    by_row: list[tuple[Item, ...]], identity: Callable[[Item], Hashable], name: str, width: int = 1
) -> tuple[Item, ...]:
    """Match the rows' items by `identity`, and stack their field `name`. Twins are added up."""
    found: dict[Hashable, tuple[Item, Floats]] = {}
    for row, items in enumerate(by_row):
        for item in items:
            if (key := identity(item)) not in found:
                found[key] = item, np.zeros((len(by_row), width))
            found[key][1][row] += getattr(item, name)
    return tuple(vary(item, **{name: table}) for item, table in found.values())
