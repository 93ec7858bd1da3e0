"""An import's change set, which can be previewed, applied atomically and undone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from django.db import models, router
from django.db.models.deletion import Collector, ProtectedError, RestrictedError
from django.utils import timezone

from engine.checks import InputError
from portfolio.data.snapshot import TABLES, row_of
from portfolio.models import Portfolio, Series
from portfolio.models.portfolios import note_inputs_changed
from portfolio.models.series import Arrays, pack
from portfolio.readers.phrases import first_few
from records.base import Record, is_given, references

R = TypeVar("R", bound=Record)
Log = dict[str, Any]
_MODELS: dict[str, Any] = {"portfolio": Portfolio, **TABLES}
_TABLE_OF = {model: table for table, model in _MODELS.items()}
_BATCH_SIZE = 500


class Changes:
    """Pending changes. Records are modified in memory here, and saved by `apply`."""

    def __init__(self, portfolio: Portfolio) -> None:
        self.portfolio = portfolio
        self.created: dict[type[Record], list[Any]] = defaultdict(list)
        self._before: dict[Any, dict[str, Any]] = defaultdict(dict)
        self._series: dict[str, bytes] = {}

    def create(self, record: R) -> R:
        record.portfolio = self.portfolio
        self.created[type(record)].append(record)
        return record

    def update(self, record: Any, **values: Any) -> None:
        for name, value in values.items():
            if record.pk is not None:
                column = record._meta.get_field(name).attname
                self._before[record].setdefault(column, getattr(record, column))
            setattr(record, name, value)

    def series(self, arrays: Arrays) -> str:
        digest, self._series[digest] = pack(arrays)
        return digest

    def apply(self) -> Log:
        """Store everything, inside the caller's transaction. Return what `undo` needs."""
        log: Log = {"created": {}, "updated": {}}
        Series.objects.bulk_create(
            [
                Series(portfolio=self.portfolio, digest=digest, content=content)
                for digest, content in self._series.items()
            ],
            batch_size=50,
            ignore_conflicts=True,
        )
        for table, model in TABLES.items():
            if records := self.created.get(model):
                model._default_manager.bulk_create(records, batch_size=_BATCH_SIZE)
                log["created"][table] = [row_of(record) for record in records]
        for record, old in self._before.items():
            kind: Any = type(record)
            for field in references(kind):
                if field.is_cached(record):  # The related record may only just have got its id.
                    setattr(record, field.name, getattr(record, field.name))
            before = {name: value for name, value in old.items() if getattr(record, name) != value}
            if after := {name: getattr(record, name) for name in before}:
                _write(kind, record.pk, after)
                entry = {"id": record.pk, "name": str(record), "before": before, "after": after}
                log["updated"].setdefault(_TABLE_OF[kind], []).append(entry)
        if log["created"] or log["updated"]:
            note_inputs_changed(self.portfolio.pk)
        return log


def undo(portfolio: Portfolio, log: Log) -> None:
    """Reverse an import. The caller's transaction must roll back if this raises."""
    conflicts = []
    for table, entries in log["updated"].items():
        model = _MODELS[table]
        current = _by_id(model, entries)
        for entry in entries:
            if (record := current.get(entry["id"])) is None:
                continue
            now = {name: getattr(record, name) for name in entry["after"]}
            if any(now[name] not in (entry["after"][name], entry["before"][name]) for name in now):
                conflicts.append(f"{_label(record)} has changed since")
            elif gone := _missing_reference(model, entry["before"]):
                conflicts.append(f"the earlier {gone} of {_label(record)} has been deleted")
            else:
                _write(model, record.pk, entry["before"])
    created = {_MODELS[name]: _by_id(_MODELS[name], rows) for name, rows in log["created"].items()}
    for table, rows in log["created"].items():
        for row in rows:
            record = created[_MODELS[table]].get(row["id"])
            if record and _edited(record, row):
                conflicts.append(f"{_label(record)} has changed since")
    conflicts += _dependants(portfolio, created)
    if conflicts:
        raise InputError(
            f"Nothing was undone, because later work would be lost: {first_few(conflicts)}. "
            "Undo later imports first, newest first, and take back or delete what was edited."
        )
    # With the portfolio as their origin, the deletions are not logged one by one.
    collector = Collector(using=router.db_for_write(Portfolio), origin=portfolio)
    try:
        for model in reversed(TABLES.values()):
            collector.collect(list(created.get(model, {}).values()))
    except (ProtectedError, RestrictedError):
        raise InputError("Nothing was undone, because what it added is still in use.") from None
    collector.delete()
    if log["created"] or log["updated"]:
        note_inputs_changed(portfolio.pk)


def _write(model: Any, pk: int, values: dict[str, Any]) -> None:
    model.objects.filter(pk=pk).update(**values, updated_at=timezone.now())


def _by_id(model: Any, rows: list[dict[str, Any]]) -> dict[int, Any]:
    return model.objects.in_bulk([row["id"] for row in rows])


def _edited(record: models.Model, row: dict[str, Any]) -> bool:
    """Return whether the record differs from `row`, ignoring defaults added since."""
    now = row_of(record)
    defaults = {field.attname: field.get_default() for field in record._meta.fields}
    return any(
        now.get(name) != row.get(name, defaults[name])
        for name in now.keys() | row.keys()
        if is_given(now.get(name)) or is_given(row.get(name))
    )


def _missing_reference(model: Any, values: dict[str, Any]) -> str | None:
    for field in references(model):
        pk = values.get(field.attname)
        related: Any = field.related_model
        if pk is not None and not related.objects.filter(pk=pk).exists():
            return str(field.verbose_name)
    return None


def _dependants(portfolio: Portfolio, created: dict[Any, dict[int, Any]]) -> Iterator[str]:
    """Describe the records outside the import that refer to records that it created."""
    for model in _MODELS.values():
        rows = model.objects.filter(**{"pk" if model is Portfolio else "portfolio": portfolio.pk})
        for field in references(model):
            if targets := created.get(field.related_model):
                pairs: Iterable[tuple[int, int]] = rows.values_list("pk", field.attname)
                for pk, target in pairs:
                    if target in targets and pk not in created.get(model, ()):
                        yield f'a {model._meta.verbose_name} now uses "{targets[target]}"'


def _label(record: Any) -> str:
    return f'the {record._meta.verbose_name} "{record}"'
