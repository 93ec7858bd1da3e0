"""The order of a ranking. It goes by each project as if bought for cash."""

from collections.abc import Iterable
from typing import Any

from engine.finance import ranking_key
from portfolio.models import Result
from portfolio.screening.alternatives import independent

# All that `rank` reads of a result.
RANK_FIELDS = (
    *("run_id", "building_id", "project_id", "error", "needs_data"),
    *("payback_years", "unfinanced_npv", "npv", "capital_cost"),
)


def rank(results: Iterable[Result]) -> list[Result]:
    """Number the most valuable of each set of alternatives, and return those, best first."""
    screened = (each for each in results if not each.error)
    ranked = sorted(independent(sorted(screened, key=_by_value)), key=_by_payback)
    for number, result in enumerate(ranked, start=1):
        result.rank = number
    return ranked


def _by_value(result: Result) -> tuple[float, ...]:
    assert result.npv is not None
    return -result.ranked_npv, -result.npv, result.project_id or 0


def _by_payback(result: Result) -> tuple[Any, ...]:
    assert result.capital_cost is not None
    key = ranking_key(
        discounted_payback_years=result.payback_years,
        npv=result.ranked_npv,
        price=result.capital_cost,
    )
    return *key, result.building_id, result.project_id or 0
