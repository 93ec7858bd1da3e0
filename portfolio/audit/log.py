"""Writing the audit log. Signals write an entry whenever a record is saved or deleted."""

from typing import Any

from django.apps import apps
from django.db import models
from django.db.models.signals import pre_delete

from portfolio.audit import context
from portfolio.data.snapshot import TABLES
from portfolio.models import Job, Portfolio, Run, Series
from portfolio.models.confidence import ConfidenceStudy
from portfolio.models.history import Action, Change
from portfolio.models.reports import Report
from portfolio.models.sizing import BestSize
from portfolio.models.uploads import Upload
from records.base import is_given
from records.versions import Values, Versioned, content_of, edited

_UNTRACKED = (Job, Series, BestSize)
# Users never edit these, so only their creation and deletion are logged.
_NEVER_EDITED = (Run, Upload, Report, ConfidenceStudy)
_BATCH_SIZE = 500


def tracked_models() -> dict[str, type[Any]]:
    """The models that have a history, by their `record_type`."""
    return {
        str(model._meta.model_name): model
        for model in apps.get_models()
        if issubclass(model, Versioned) and model not in _UNTRACKED
    }


def _portfolio_id(record: Any) -> int:
    return record.pk if isinstance(record, Portfolio) else record.portfolio_id


def history_of(record: models.Model) -> models.QuerySet[Change]:
    return Change.objects.filter(
        portfolio_id=_portfolio_id(record), record_type=record._meta.model_name, record_id=record.pk
    )


def write(record: Any, action: Action, **fields: Any) -> None:
    username, channel = context.current()
    Change.objects.create(
        portfolio_id=_portfolio_id(record),
        username=username,
        channel=channel,
        action=action,
        record_type=record._meta.model_name,
        record_id=record.pk,
        record_name=str(record)[:200],
        **fields,
    )


def _logged_values(record: models.Model, values: Values) -> Values | None:
    if isinstance(record, _NEVER_EDITED):
        return None
    return {name: value for name, value in values.items() if is_given(value)}


def _on_edited(instance: Any, before: Values | None, after: Values, **_: Any) -> None:
    if before is None:
        write(instance, Action.CREATED, after=_logged_values(instance, after), record_version=1)
    elif not isinstance(instance, _NEVER_EDITED):
        write(instance, Action.CHANGED, before=before, after=after, record_version=instance.version)


def _on_deleted(instance: Any, origin: Any, **_: Any) -> None:
    # Deleting a portfolio deletes its history too, and undoing an import is logged separately.
    if not isinstance(origin, Portfolio) and getattr(origin, "model", None) is not Portfolio:
        write(instance, Action.DELETED, before=_logged_values(instance, content_of(instance)))


def write_import(upload: Upload, action: Action, log: Values, effects: list[str]) -> None:
    """Log an import or its undoing: one entry for the file, and one for each updated record."""
    old, new = ("before", "after") if action == Action.IMPORTED else ("after", "before")
    note = f"By {'importing' if action == Action.IMPORTED else 'undoing'} {upload.name}."
    username, channel = context.current()
    entries = []
    for table, rows in log["updated"].items():
        model: Any = TABLES.get(table, Portfolio)
        own = {"pk" if model is Portfolio else "portfolio": upload.portfolio_id}
        versions = dict(model.objects.filter(**own).values_list("pk", "version"))
        entries += [
            Change(
                portfolio_id=upload.portfolio_id,
                username=username,
                channel=channel,
                action=Action.CHANGED,
                record_type=model._meta.model_name,
                record_id=row["id"],
                record_name=row["name"][:200],
                record_version=versions[row["id"]],
                before=row[old],
                after=row[new],
                note=note,
            )
            for row in rows
            if row["id"] in versions
        ]
    Change.objects.bulk_create(entries, batch_size=_BATCH_SIZE)
    write(upload, action, note="; ".join(effects))


def connect() -> None:
    for model in tracked_models().values():
        edited.connect(_on_edited, sender=model)
        pre_delete.connect(_on_deleted, sender=model)
