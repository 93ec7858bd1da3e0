"""The size that would be built on each drawn roof capacity, and its costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.checks import Floats
from engine.finance.batch import stack_proposals
from engine.finance.proposal import Proposal
from engine.finance.rows import vary


class SizeCurve:
    """One project at a few rising sizes, each with a score. Between them it is interpolated."""

    def __init__(self, proposals: Sequence[Proposal], scores: Sequence[float]) -> None:
        self._stacked = stack_proposals(proposals)
        self._sizes_kw = np.array([each.candidate.size_kw for each in proposals])
        self._scores = np.array(scores)

    def best_within(self, limits_kw: Floats) -> Floats:
        """For each limit, the best of the sizes below it and the limit itself."""
        sizes_kw, scores = self._sizes_kw, self._scores
        limits_kw = np.clip(limits_kw, sizes_kw[0], sizes_kw[-1])
        is_record = scores >= np.maximum.accumulate(scores)
        best_so_far = np.maximum.accumulate(np.arange(len(scores)) * is_record)
        below = best_so_far[np.searchsorted(sizes_kw, limits_kw, side="right") - 1]
        fills = np.interp(limits_kw, sizes_kw, scores) > scores[below]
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
