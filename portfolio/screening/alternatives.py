"""Which results are alternatives, and which are independent projects of one building."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from portfolio.models import Result
from portfolio.models.needs import Needs, fit_together

OVERLAP_NOTE = (
    "Some of these projects share a meter and are each valued alone, so their gains do not simply "
    "add up. A plan prices them together."
)


def are_alternatives(one: Result, other: Result) -> bool:
    return one.building_id == other.building_id and not fit_together([one.needs, other.needs])


def independent(results: Iterable[Result]) -> list[Result]:
    """Keep, in order, each result that can be built with those kept before it."""
    kept: list[Result] = []
    taken: dict[int, list[Needs]] = defaultdict(list)
    for result in results:
        if fit_together([*taken[result.building_id], result.needs]):
            taken[result.building_id].append(result.needs)
            kept.append(result)
    return kept


def sets_of_alternatives(results: Iterable[Result]) -> list[list[Result]]:
    """Put each result in the first set in which it is an alternative to all, or in a new one."""
    buildings: dict[int, list[list[Result]]] = defaultdict(list)
    for result in results:
        sets = buildings[result.building_id]
        for members in sets:
            if all(are_alternatives(result, each) for each in members):
                members.append(result)
                break
        else:
            sets.append([result])
    return [members for sets in buildings.values() for members in sets]


def share_a_meter(results: Iterable[Result]) -> bool:
    """Whether any two change the same bill, so that their figures do not simply add up."""
    meters = Counter(result.needs.meter_id for result in results)
    return any(count > 1 for meter_id, count in meters.items() if meter_id is not None)
