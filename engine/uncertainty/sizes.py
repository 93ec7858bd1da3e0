"""The size that would be built on each drawn roof capacity, and its costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.checks import Floats
from engine.finance.batch import measure_batch, stack_proposals
from engine.finance.proposal import Proposal
from engine.finance.rows import vary
from engine.size_search import size_score


class SizeCurve:
    """One project at a few rising sizes. Between them it is interpolated."""

    def __init__(self, proposals: Sequence[Proposal]) -> None:
        self._stacked = stack_proposals(proposals)
        self._sizes_kw = np.array([each.candidate.size_kw for each in proposals])
        self._prices = np.array([each.costs.capital_cost for each in proposals])
        self._npv = measure_batch(self._stacked.for_cash()).npv

    def best_within(self, limits_kw: Floats) -> Floats:
        """For each limit, the best of the sizes below it and the limit itself."""
        sizes_kw, scores = self._sizes_kw, size_score(self._npv, self._prices)
        limits_kw = np.clip(limits_kw, sizes_kw[0], sizes_kw[-1])
        is_record = scores >= np.maximum.accumulate(scores)
        best_so_far = np.maximum.accumulate(np.arange(len(scores)) * is_record)
        below = best_so_far[np.searchsorted(sizes_kw, limits_kw, side="right") - 1]
        at_limit = (np.interp(limits_kw, sizes_kw, each) for each in (self._npv, self._prices))
        fills = size_score(*at_limit) > scores[below]
        return np.where(fills, limits_kw, sizes_kw[below])

    def at(self, proposal: Proposal, sizes_kw: Floats) -> Proposal:
        """Give a batch the costs and rating of these sizes, one a row. Its energy is left alone."""

        def interpolated(inputs: Any) -> Any:
            columns = {
                name: np.interp(sizes_kw, self._sizes_kw, value[:, 0])[:, None]
                for name in inputs.__dataclass_fields__
                if isinstance(value := getattr(inputs, name), np.ndarray)
                and value.shape == (len(self._sizes_kw), 1)
            }
            return vary(inputs, **columns)

        costs, operation = self._stacked.costs, self._stacked.operation
        fees = np.broadcast_to(operation.upfront_fees, (len(self._sizes_kw), 1))[:, 0]
        return vary(
            proposal,
            costs=vary(
                interpolated(costs),
                replacements=tuple(map(interpolated, costs.replacements)),
                one_offs=tuple(map(interpolated, costs.one_offs)),
            ),
            candidate=interpolated(self._stacked.candidate),
            operation=vary(
                proposal.operation, upfront_fees=np.interp(sizes_kw, self._sizes_kw, fees)[:, None]
            ),
        )
