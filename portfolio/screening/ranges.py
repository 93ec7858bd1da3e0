"""The range of a result, P10 to P90, from a Monte Carlo simulation of its uncertain inputs."""

import math
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from engine.finance.metrics import lasting_paybacks
from engine.uncertainty.draws import DEFAULT_DRAWS, Draws, Spreads, draw
from engine.uncertainty.summary import band, drawn_band
from portfolio.reference.spreads import DEFAULT_SPREADS
from portfolio.screening.pipeline import Evaluation
from portfolio.screening.spreads import spreads_for
from portfolio.screening.surrogate import SurrogateModel
from portfolio.screening.what_if import WhatIf


@dataclass(frozen=True, kw_only=True)
class Ranges:
    """The payback is as if bought for cash, and None is never. P10 is always the lower number."""

    npv_p10: float
    npv_p90: float
    first_year_saving_p10: float
    first_year_saving_p90: float
    roof_capacity_kw_p10: float | None
    roof_capacity_kw_p90: float | None
    chance_of_gain: float
    payback_p10_years: float | None
    payback_p90_years: float | None


RANGE_FIELDS = tuple(each.name for each in fields(Ranges))


@lru_cache(maxsize=64)
def _draws(spreads: Spreads) -> Draws:
    """All results share one sample, so equal inputs give equal ranges in any list or order."""
    return draw(spreads, count=DEFAULT_DRAWS, seed=1, site=0)


def draw_ranges(evaluation: Evaluation, spreads: Spreads = DEFAULT_SPREADS) -> Ranges:
    inputs = evaluation.inputs
    draws = _draws(spreads_for(inputs, spreads))
    what_if = WhatIf(screened=evaluation, inputs=inputs)
    found = SurrogateModel(what_if, draws, quick=True).outcomes(draws)
    npv, capacity_kw = found.cash_flows[:, -1], inputs.sizing.roof_capacity_kw
    table = np.column_stack([npv, found.first_year_saving, draws.roof_capacity])
    (npv_p10, saving_p10, roof_p10), _, (npv_p90, saving_p90, roof_p90) = band(table).tolist()
    soon, _, late = drawn_band(lasting_paybacks(found.unfinanced_cash_flows)).tolist()
    return Ranges(
        npv_p10=npv_p10,
        npv_p90=npv_p90,
        first_year_saving_p10=saving_p10,
        first_year_saving_p90=saving_p90,
        roof_capacity_kw_p10=None if capacity_kw is None else capacity_kw * roof_p10,
        roof_capacity_kw_p90=None if capacity_kw is None else capacity_kw * roof_p90,
        chance_of_gain=float((npv > 0).mean()),
        payback_p10_years=None if math.isinf(soon) else soon,
        payback_p90_years=None if math.isinf(late) else late,
    )
