"""Multi-criteria ranking by a weighted score."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet
from scipy.stats import rankdata

from engine.checks import InputError
from portfolio.models import Grade, Result, Run
from portfolio.screening import ranking

MAX_WEIGHT = 100


@dataclass(frozen=True)
class Criterion:
    label: str
    more_is_better: bool
    default_weight: float = 0
    field: str = ""  # That of a result, where it is not the criterion's key.


CRITERIA = {
    "discounted_payback_years": Criterion("Discounted payback", False, 1, "payback_years"),
    "npv": Criterion("Net present value", True, 1),
    "avoided_co2_t": Criterion("Avoided CO₂", True, 1),
    "lcoe_per_kwh": Criterion("Cost of a kWh (LCOE)", False),
    "capital_cost": Criterion("Price", False),
    "first_year_saving": Criterion("Saving in year 1", True),
    "self_consumption_fraction": Criterion("Share used on site", True),
    "grade": Criterion("Data grade", False),
}
SCALES = {"place": "By place among the others", "range": "By distance from worst to best"}


@dataclass(frozen=True, kw_only=True)
class Scored:
    """`points` holds each criterion's weighted part of `score`, which runs from 0 to 100."""

    result: Result
    weighted_rank: int
    score: float
    points: dict[str, float]
    missing: list[str]

    def columns(self) -> dict[str, Any]:
        """Return the extra columns for an export."""
        points = {f"points_{name}": value for name, value in self.points.items()}
        own = {"weighted_rank": self.weighted_rank, "score": self.score, "missing": self.missing}
        return own | points


def field_of(criterion: str) -> str:
    return CRITERIA[criterion].field or criterion


def normalise_weights(weights: Mapping[str, float | None]) -> dict[str, float]:
    """Return the non-zero weights, normalised to sum to 1. With none given, use the defaults."""
    given = {name: weight for name in CRITERIA if (weight := weights.get(name)) is not None}
    given = given or {name: each.default_weight for name, each in CRITERIA.items()}
    if not all(0 <= weight <= MAX_WEIGHT for weight in given.values()):
        raise InputError(f"A weight is out of range. Enter numbers from 0 to {MAX_WEIGHT}.")
    if not (total := sum(given.values())):
        raise InputError("Every weight is zero. Give at least one criterion a weight.")
    return {name: weight / total for name, weight in given.items() if weight}


def rank(
    run: Run,
    weights: Mapping[str, float | None],
    scale: str = "place",
    among: QuerySet[Result] | None = None,
) -> list[Scored]:
    """Score the whole ranking and return it best first, ties in the order of the plain ranking.

    `among` only hides rows, so a filter never changes a score.
    """
    results = list(ranking.ranked(run))
    used = normalise_weights(weights)
    points = {
        name: (100 * share * _criterion_scores(results, name, scale)).tolist()
        for name, share in used.items()
    }
    scores = [sum(row) for row in zip(*points.values(), strict=True)]
    order = sorted(range(len(results)), key=lambda i: -round(scores[i], 9))
    shown = None if among is None else set(among.values_list("pk", flat=True))
    return [
        Scored(
            result=results[i],
            weighted_rank=place,
            score=scores[i],
            points={name: column[i] for name, column in points.items()},
            missing=[name for name in used if getattr(results[i], field_of(name)) is None],
        )
        for place, i in enumerate(order, start=1)
        if shown is None or results[i].pk in shown
    ]


def _criterion_scores(results: Sequence[Result], name: str, scale: str) -> np.ndarray:
    """Score one criterion from 0 to 1. Only "never" and missing values score 0."""
    values = [getattr(result, field_of(name)) for result in results]
    if name == "grade":
        values = [Grade.values.index(value) if value else None for value in values]
    merit = np.array(values, dtype=float) * (1 if CRITERIA[name].more_is_better else -1)
    known, marks = ~np.isnan(merit), np.zeros(len(results))
    if not known.any():
        return marks
    unknown, merit = int((~known).sum()), merit[known]
    if scale == "place":
        marks[known] = (unknown + rankdata(merit, method="max")) / len(results)
    else:
        floor, span = 1 / len(results) if unknown else 0, np.ptp(merit)
        marks[known] = floor + (1 - floor) * (merit - merit.min()) / span if span else 1
    return marks
