"""The size that is assumed where none is entered, and the limits that a size can step over."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.checks import InputError
from engine.finance.batch import measure_sizes
from engine.finance.eligibility import refusal
from engine.finance.proposal import Proposal
from engine.size_search import search_under_limit, size_score, sizes_around
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.technologies.registry import technology_of

NOTABLE_LOSS_FRACTION = 0.01  # Of the price.

ProposeAt = Callable[[float], Proposal]


def resized(inputs: ProjectInputs[Any], size_kw: float) -> ProjectInputs[Any]:
    resize = technology_of(inputs.kind).resize
    assert resize is not None
    return resize(inputs, size_kw)


def size_scores(proposals: Sequence[Proposal]) -> list[float]:
    """As if bought for cash, so that financing changes no size."""
    npv = measure_sizes([each.for_cash() for each in proposals]).npv
    return size_score(npv, np.array([each.costs.capital_cost for each in proposals])).tolist()


def feasible(propose_at: ProposeAt, sizes_kw: Sequence[float]) -> dict[float, Proposal]:
    """Leave out a size that the entered parts, such as a cable, cannot carry."""
    found = {}
    for size_kw in sizes_kw:
        try:
            found[size_kw] = propose_at(size_kw)
        except InputError:
            continue
    return found


def best_size_kw(inputs: ProjectInputs[Any], propose_at: ProposeAt) -> float:
    sizing = inputs.sizing
    scores: dict[float, float] = {}

    def score(sizes_kw: list[float]) -> list[tuple[float]]:
        if proposals := feasible(propose_at, sizes_kw):
            scores.update(zip(proposals, size_scores(list(proposals.values())), strict=True))
        return [(scores.get(size_kw, -math.inf),) for size_kw in sizes_kw]

    tried = search_under_limit(
        score,
        low_kw=sizing.smallest_kw,
        high_kw=sizing.largest_kw,
        typical_kw=sizing.matching_kw,
        breaks_kw=size_breaks(inputs, propose_at(sizing.smallest_kw)),
    )
    return max(tried, key=lambda size_kw: scores.get(size_kw, -math.inf))


def with_assumed_size(inputs: ProjectInputs[Any], size_kw: float) -> ProjectInputs[Any]:
    sizing = inputs.sizing
    why = (
        "The size with the greatest net present value or, if none pays, the least loss for its "
        "price."
    )
    if sizing.largest_kw == sizing.roof_capacity_kw:
        limit = f"The roof is taken to hold {formatting.figure(sizing.largest_kw)} kW."
    else:
        limit = sizing.limit_note
    notes = Provenance(inputs.currency, "Solar system")
    notes.add_field(Project, "size_kw", size_kw, "assumed", f"{why} {limit}")
    return replace(resized(inputs, size_kw), sources=(*notes.sources, *inputs.sources))


def size_breaks(inputs: ProjectInputs[Any], proposal: Proposal) -> dict[float, str]:
    """The sizes at which a fee, an export price or a programme changes, each with its name."""
    return dict(_breaks(inputs, proposal))


def _breaks(inputs: ProjectInputs[Any], proposal: Proposal) -> Iterator[tuple[float, str]]:
    rule, candidate = inputs.site.supply.export_rule, proposal.candidate
    sizes = [rule.application_fee_waived_up_to_kw, *(band.up_to_kw for band in rule.size_bands)]
    yield from ((size_kw, rule.name or "the export rule") for size_kw in sizes if size_kw)
    for programme in proposal.incentives:
        if refusal(replace(programme, min_kw=None, max_kw=None), candidate):
            continue
        limits = [programme.min_kw, programme.max_kw, programme.max_paid_kw]
        limits += [end for each in programme.adjustments for end in (each.from_kw, each.below_kw)]
        scale = candidate.size_kw / candidate.size_ac_kw if programme.size_basis == "ac" else 1
        yield from ((round(kw * scale, 6), programme.name) for kw in limits if kw)


def limit_warnings(
    inputs: ProjectInputs[Any], proposal: Proposal, propose_at: ProposeAt
) -> Iterator[str]:
    """Say what an entered size loses by lying above a limit."""
    own_kw = proposal.candidate.size_kw
    for break_kw, name in size_breaks(inputs, proposal).items():
        if break_kw > own_kw:
            continue
        near_kw = [size_kw for size_kw in sizes_around(break_kw) if size_kw > 0]
        near = feasible(propose_at, [*near_kw, own_kw])
        if len(near) < 2 or own_kw not in near:
            continue
        proposals = [each.for_cash() for each in near.values()]
        npv = dict(zip(near, measure_sizes(proposals).npv.tolist(), strict=True))
        best_kw = max((kw for kw in near if kw < own_kw), key=npv.__getitem__, default=own_kw)
        lost = npv[best_kw] - npv.get(near_kw[-1], npv[best_kw])
        if lost > NOTABLE_LOSS_FRACTION * near[best_kw].costs.capital_cost:
            step, below, own = (
                formatting.money(each, inputs.currency)
                for each in (lost, npv[best_kw], npv[own_kw])
            )
            yield (
                f"At {formatting.number(own_kw, 1)} kW the system is over the "
                f"{formatting.number(break_kw)} kW limit of {name}, and crossing that limit loses "
                f"{step}. Bought for cash, it has a net present value of {own}, against {below} "
                "just under the limit."
            )
