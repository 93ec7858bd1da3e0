"""Deleting a record, and previewing what the deletion cascades to."""

from collections import Counter, defaultdict
from typing import Any

from django.db import models, router
from django.db.models.deletion import Collector, RestrictedError, get_candidate_relations_to_delete

from engine.checks import InputError
from portfolio.common import formatting
from portfolio.models import Building, Project
from tariffs.models import FinancingOption

# Internal models, which are left out of messages.
_INTERNAL_MODELS = frozenset({"bands", "job", "series", "uploadcontent"})


def _is_user_facing(model: type[models.Model]) -> bool:
    return model._meta.model_name not in _INTERNAL_MODELS and not model._meta.auto_created


def _orphaned_site(record: models.Model) -> Building | None:
    """Return the project's site if it holds nothing else, so that both are deleted.

    An empty site would fail in every later run.
    """
    if not isinstance(record, Project) or record.is_behind_meter:
        return None
    site = record.building
    known = site.use_type or site.floor_area_m2 or site.roof_area_m2 or site.meters.exists()
    return None if known or site.projects.exclude(pk=record.pk).exists() else site


def _collect(record: models.Model) -> Collector:
    collector = Collector(using=router.db_for_write(type(record)), origin=record)
    try:
        collector.collect([_orphaned_site(record) or record])
    except RestrictedError as error:
        users = _format_counts(Counter(type(each) for each in error.restricted_objects))
        raise InputError(
            f'"{record}" is in use by {" and ".join(users)}. Choose another for them first.'
        ) from None
    return collector


def _format_counts(counts: Counter[type[models.Model]]) -> list[str]:
    named = sorted((_noun(model, count), count) for model, count in counts.items() if count)
    return [f"{formatting.number(count)} {noun}" for noun, count in named]


def _noun(model: type[models.Model], count: int) -> str:
    one, many = str(model._meta.verbose_name), str(model._meta.verbose_name_plural)
    if model is FinancingOption:
        one, many = "way of paying", "ways of paying"
    if count != 1:
        return many
    return f"set of {many}" if one == many else one


def also_deleted(record: models.Model) -> list[str]:
    """List what would also be deleted, such as "2 meters". Raise if the record is in use."""
    collector = _collect(record)
    cascaded: dict[type[models.Model], set[Any]] = defaultdict(set)
    for model, found in collector.data.items():
        cascaded[model].update(each.pk for each in found)
    for rows in collector.fast_deletes:  # A row is listed once for each link that leads to it.
        cascaded[rows.model].update(rows.values_list("pk", flat=True))
    counts = Counter({model: len(ids) for model, ids in cascaded.items()})
    counts[type(record)] -= 1
    return _format_counts(
        Counter({model: n for model, n in counts.items() if _is_user_facing(model)})
    )


def delete(record: models.Model) -> None:
    _collect(record).delete()


def _dependants(model: type[models.Model]) -> list[Any]:
    relations: Any = get_candidate_relations_to_delete(model._meta)
    return [each.related_model for each in relations if each.on_delete is models.CASCADE]


def describe_cascade(model: type[models.Model]) -> str:
    """Describe what deleting any record of this model cascades to, for the API documentation."""
    cascaded = _dependants(model)
    for each in cascaded:  # Breadth-first: the list grows during the loop.
        cascaded += [further for further in _dependants(each) if further not in cascaded]
    names = sorted(
        {str(each._meta.verbose_name_plural) for each in cascaded if _is_user_facing(each)}
    )
    also = f" These go with it: its {', '.join(names)}." if names else ""
    return f"Deleting cannot be undone.{also}"
