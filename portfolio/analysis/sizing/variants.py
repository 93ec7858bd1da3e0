"""Saving a best size as its meter's one "Best size" variant."""

from collections import defaultdict
from collections.abc import Sequence

from django.db import transaction

from engine.checks import InputError
from portfolio.analysis.sizing.search import SizeStudy, why_not_sized
from portfolio.analysis.sizing.verdicts import size_verdict
from portfolio.data.snapshot import row_of
from portfolio.models import Building, Portfolio, Project
from portfolio.models.portfolios import note_inputs_changed
from portfolio.models.project_review import REVIEW_FIELDS


def _replaceable(portfolio: Portfolio) -> list[Project]:
    """Earlier best sizes, but for those that were since reviewed or made into something else."""
    untouched = Project()
    return [
        variant
        for variant in Project.objects.filter(portfolio=portfolio, is_best_size=True)
        if not why_not_sized(variant)
        and all(getattr(variant, name) == getattr(untouched, name) for name in REVIEW_FIELDS)
    ]


def _earlier_variants(portfolio: Portfolio, studies: Sequence[SizeStudy]) -> list[list[Project]]:
    """For each study, the replaceable best sizes on its meter."""
    by_building = defaultdict(list)
    for variant in _replaceable(portfolio):
        by_building[variant.building_id].append(variant)
    return [
        [
            each
            for each in by_building[study.variant.building_id]
            if each.meter_id in study.meter_ids
        ]
        for study in studies
    ]


@transaction.atomic
def save_variants(portfolio: Portfolio, studies: Sequence[SizeStudy]) -> dict[SizeStudy, Project]:
    """Create or overwrite the variant on each study's meter, and return them by study.

    A building with no project is screened on an estimated one, which would vanish beside a stored
    project. So that is stored first.
    """
    note_inputs_changed(portfolio.pk)  # This locks the portfolio's row, so that savers take turns.
    buildings = set(Building.objects.filter(portfolio=portfolio).values_list("pk", flat=True))
    projects = Project.objects.filter(portfolio=portfolio)
    with_projects = set(projects.values_list("building_id", flat=True))
    saved = {}
    for study, earlier in zip(studies, _earlier_variants(portfolio, studies), strict=True):
        variant, building_id = study.variant, study.variant.building_id
        if building_id not in buildings:
            continue  # It was deleted during the search.
        if building_id not in with_projects:
            Project.objects.create(portfolio=portfolio, building_id=building_id)
        # A review is of the project that was reviewed, not of its copy at another size.
        fields = {name: v for name, v in row_of(variant).items() if name not in REVIEW_FIELDS}
        fields["id"] = earlier[-1].pk if earlier else None
        saved[study] = Project(portfolio=portfolio, **fields)
        saved[study].save()
    return saved


def remove_variants(portfolio: Portfolio, studies: Sequence[SizeStudy]) -> None:
    """Remove earlier best sizes on these studies' meters. Those that users made their own stay."""
    for earlier in _earlier_variants(portfolio, studies):
        for variant in earlier:
            variant.delete()


def save_variant(portfolio: Portfolio, study: SizeStudy) -> Project:
    if not study.goal_met:
        raise InputError(f"{size_verdict(study, portfolio.currency)} No variant was created.")
    saved = save_variants(portfolio, [study])
    if not saved:
        raise InputError("The building has been deleted.")
    return saved[study]
