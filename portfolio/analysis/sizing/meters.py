"""Which meter an array is behind, because each meter of a building is sized separately."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from engine.checks import InputError
from portfolio.models import Meter, Project
from portfolio.screening.case import Case
from portfolio.screening.load import project_meter
from portfolio.screening.location import resolve_location
from portfolio.screening.provenance import Provenance


def meter_of(case: Case) -> Meter | None:
    """None if it cannot be told, in which case the project cannot be screened either."""
    if len(case.meters) < 2:
        return next(iter(case.meters), None)
    notes = Provenance(case.portfolio.currency)
    try:
        return project_meter(case, resolve_location(case, notes), notes)
    except InputError:
        return None


def by_meter(cases: Iterable[Case]) -> dict[Meter | None, list[Case]]:
    groups = defaultdict(list)
    for case in cases:
        groups[meter_of(case)].append(case)
    return dict(groups)


def meter_ids(case: Case) -> frozenset[int | None]:
    """The values of a project's `meter_id` that mean this case's meter. None is the largest."""
    meter = meter_of(case)
    is_default = meter == meter_of(replace(case, project=Project(building=case.building)))
    return frozenset([meter.pk if meter else None, *[None] * is_default])
