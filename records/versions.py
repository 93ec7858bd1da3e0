"""Optimistic locking: a version number on each record, to detect conflicting edits."""

import json
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.dispatch import Signal

M = TypeVar("M", bound=models.Model)
Values = dict[str, Any]

# Sent inside the save's transaction with `instance`, `before` (None if it is new) and `after`.
# Both hold only the columns that differ, as JSON data. A save that changes nothing sends nothing.
edited = Signal()


class StaleError(Exception):
    """The record has changed since the version that the writer saw."""


@cache
def content_columns(model: type[models.Model]) -> dict[str, models.Field]:
    """Return the columns that hold a record's content, without bookkeeping and binary ones."""
    return {
        field.attname: field
        for field in model._meta.fields
        if (field.editable or isinstance(field, models.CharField))
        and not field.primary_key
        and field.name != "portfolio"
        and field.get_internal_type() != "BinaryField"
    }


def _json_values(values: Values) -> Values:
    return json.loads(json.dumps(values, cls=DjangoJSONEncoder))


def content_of(record: models.Model, names: Iterable[str] | None = None) -> Values:
    """Return a record's content as it would be stored: all that is loaded, or the named fields."""
    columns = content_columns(type(record))
    wanted = columns.keys() - record.get_deferred_fields() if names is None else set(names)
    return _json_values(
        {
            name: field.pre_save(record, False)
            for name, field in columns.items()
            if name in wanted or field.name in wanted
        }
    )


class VersionedQuerySet(models.QuerySet[M]):
    def update(self, **values: Any) -> int:
        """Update rows. An update that sets `updated_at` is an edit, and increments the version."""
        if "updated_at" in values:
            values.setdefault("version", models.F("version") + 1)
        return super().update(**values)


class Versioned(models.Model):
    """A model with a version. If `expected_version` is set and is stale, the next save raises."""

    version = models.PositiveIntegerField(default=1, db_default=1, editable=False)

    expected_version: int | None = None

    class Meta:
        abstract = True

    def save(self, *, update_fields: Any = None, **kwargs: Any) -> None:
        expected, self.expected_version = self.expected_version, None
        after = content_of(self, update_fields)
        with transaction.atomic(savepoint=False):
            stored = None if self.pk is None else self._locked().values("version", *after).first()
            version = stored.pop("version") if stored else 0
            if expected in (None, version):
                before = None if stored is None else _json_values(stored)
                if before is not None:
                    after = {name: value for name, value in after.items() if value != before[name]}
                    before = {name: before[name] for name in after}
                self.version = version + (before != after)
                super().save(update_fields=update_fields and {*update_fields, "version"}, **kwargs)
                if before != after:
                    edited.send(type(self), instance=self, before=before, after=after)
                return
        raise StaleError  # Outside the block, so that the caller's transaction stays usable.

    def lock(self) -> int | None:
        """Lock the row until the transaction ends. Return its version, or None if it is deleted."""
        return self._locked().values_list("version", flat=True).first()

    def _locked(self) -> models.QuerySet[Any]:
        rows = type(self)._base_manager.select_for_update(no_key=True)
        return rows.filter(pk=self.pk).order_by("pk")
