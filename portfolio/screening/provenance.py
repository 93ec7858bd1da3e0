"""Where each input came from, and what a reader should be warned of.

Searches and simulations evaluate a project many times and show none of this, so an input is put
into words only when `Provenance.assumptions` is read.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache, partial
from typing import Any, NamedTuple

from django.db import models

from engine.provenance import Assumption, Origin
from portfolio.common import formatting
from records.base import is_given

NONE_ENTERED = "None is entered."
Text = str | Callable[[], str]


class Source(NamedTuple):
    """One input. `columns` names the stored fields that it stands for, where its key does not."""

    key: str
    origin: Origin
    describe: Callable[[], Assumption]
    columns: tuple[str, ...] = ()


@dataclass(slots=True)
class Provenance:
    """Collects sources and warnings. New sources are filed under the heading `group`."""

    currency: str
    group: str = ""
    sources: list[Source] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def about(self, group: str) -> "Provenance":
        """Return a view of the same collection under another heading."""
        return Provenance(self.currency, group, self.sources, self.warnings)

    def scratch(self) -> "Provenance":
        """Return an empty collection, for a calculation whose notes are not wanted."""
        return Provenance(self.currency, self.group)

    def include(self, sources: Iterable[Source], warnings: Iterable[str] = ()) -> None:
        self.sources.extend(sources)
        self.warn(*warnings)

    def warn(self, *warnings: str | None) -> None:
        for text in warnings:
            if text and text not in self.warnings:
                self.warnings.append(text)

    def resolve(self, record: models.Model, name: str, default: Any = None, note: str = "") -> Any:
        """Return a record's field, or else `default`, and note which it was.

        Without a default, an empty field is something the project does not have, and is not noted.
        """
        value = getattr(record, name)
        if is_given(value):
            self.add_field(type(record), name, value, "entered")
            return value
        if default is not None:
            self.add_field(type(record), name, default, "assumed", note)
        return default

    def add_field(self, model: Any, name: str, value: Any, origin: Origin, note: str = "") -> None:
        """Note a value under the label and unit of a model's field."""
        value = tuple(value) if isinstance(value, list) else value
        describe = partial(_field, model, name, value, self.currency, self.group, origin, note)
        self.sources.append(Source(name, origin, describe))

    def add(
        self,
        key: str,
        label: str,
        value: Text,
        origin: Origin,
        note: Text = "",
        *,
        columns: tuple[str, ...] = (),
    ) -> None:
        """Note any other input. Pass a function for a text that takes work to format."""
        describe = partial(_assumption, key, self.group, label, value, origin, note)
        self.sources.append(Source(key, origin, describe, columns))

    def keys(self, origin: Origin) -> list[str]:
        return [source.key for source in self.sources if source.origin == origin]

    def columns(self) -> set[str]:
        """The stored fields that are accounted for."""
        return {name for source in self.sources for name in (source.key, *source.columns)}

    @property
    def assumptions(self) -> list[Assumption]:
        return [source.describe() for source in self.sources]


def _assumption(
    key: str, group: str, label: str, value: Text, origin: Origin, note: Text
) -> Assumption:
    return Assumption(
        key=key,
        group=group,
        label=label,
        value=value() if callable(value) else value,
        origin=origin,
        note=note() if callable(note) else note,
    )


def field_label(model: Any, name: str) -> str:
    label = str(model._meta.get_field(name).verbose_name)
    return label[0].upper() + label[1:]


@lru_cache(maxsize=4096, typed=True)
def _field(
    model: Any, name: str, value: Any, currency: str, group: str, origin: Origin, note: str
) -> Assumption:
    """Most buildings share most values, so each is formatted once."""
    text = _formatted(model._meta.get_field(name), value, currency)
    return _assumption(name, group, field_label(model, name), text, origin, note)


def _formatted(column: Any, value: Any, currency: str) -> str:
    if column.choices:
        return str(dict(column.choices)[value])
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, date):
        return formatting.day(value)
    if isinstance(value, tuple):
        return ", ".join(v if isinstance(v, str) else formatting.percent(v, 1) for v in value)
    if isinstance(value, int | float):
        return formatting.quantity(value, column.unit, currency)
    return str(value)
