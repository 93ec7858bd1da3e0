"""Keeping a best size as its building's one "Best size" variant."""

from collections.abc import Collection, Sequence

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


@transaction.atomic
def save_variants(portfolio: Portfolio, variants: Sequence[Project]) -> dict[int, Project]:
    """Create or overwrite each building's variant, and return them by building.

    A building with no project is screened on an estimated one, which would vanish beside a stored
    project. So that is stored first.
    """
    note_inputs_changed(portfolio.pk)  # This locks the portfolio's row, so that savers take turns.
    buildings = set(Building.objects.filter(portfolio=portfolio).values_list("pk", flat=True))
    projects = Project.objects.filter(portfolio=portfolio)
    with_projects = set(projects.values_list("building_id", flat=True))
    former = {variant.building_id: variant.pk for variant in _replaceable(portfolio)}
    saved = {}
    for variant in variants:
        building_id = variant.building_id
        if building_id not in buildings:
            continue  # It was deleted during the search.
        if building_id not in with_projects:
            Project.objects.create(portfolio=portfolio, building_id=building_id)
        # A review is of the project that was reviewed, not of its copy at another size.
        fields = {name: v for name, v in row_of(variant).items() if name not in REVIEW_FIELDS}
        fields["id"] = former.get(building_id)
        saved[building_id] = Project(portfolio=portfolio, **fields)
        saved[building_id].save()
    return saved


def remove_variants(portfolio: Portfolio, building_ids: Collection[int]) -> None:
    """Remove these buildings' earlier best sizes. Projects that users made their own stay."""
    for variant in _replaceable(portfolio):
        if variant.building_id in building_ids:
            variant.delete()


def save_variant(portfolio: Portfolio, study: SizeStudy) -> Project:
    if not study.goal_met:
        raise InputError(f"{size_verdict(study, portfolio.currency)} No variant was created.")
    saved = save_variants(portfolio, [study.variant])
    if not saved:
        raise InputError("The building has been deleted.")
    return saved[study.variant.building_id]
