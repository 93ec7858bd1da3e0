"""Formatting audit log entries: each changed field with its label, unit, old and new value."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django.db import models
from django.utils.text import Truncator, capfirst

from portfolio.audit.log import history_of, tracked_models
from portfolio.common import formatting
from portfolio.models import Meter, Project
from portfolio.models.history import Change
from portfolio.models.series import DigestField
from records.base import is_given
from records.fields import FractionField
from records.versions import Versioned, content_columns

EMPTY = "empty"
MAX_DIFFERENCES = 40
MAX_VALUE_LENGTH = 200
MAX_CONFLICTS = 5
# Units by key suffix, for nested JSON. A longer suffix must come before any that it ends with.
UNITS = {
    "_fraction_per_year": "% a year",
    "_fraction": "%",
    "_per_k": "%/°C",
    "_per_kw": "¤/kW",
    "_kwh_m2": "kWh/m²",
    "_kwh": "kWh",
    "_gwh": "GWh",
    "_kw": "kW",
    "_years": "years",
    "_m3_s": "m³/s",
    "_m_s": "m/s",
    "_mm2": "mm²",
    "_m2": "m²",
    "_deg": "°",
    "_ah": "Ah",
    "_c": "°C",
    "_m": "m",
    "_w": "W",
    "_v": "V",
    "_a": "A",
}
ABBREVIATIONS = {"kw": "kW", "kwh": "kWh"} | {
    each: each.upper() for each in ("dscr", "ghi", "irr", "mpp", "utc", "vat")
}


@dataclass(frozen=True)
class Difference:
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Entry:
    change: Change
    noun: str
    differences: list[Difference]
    more: int
    building: str = ""  # Set for a meter or project, whose own name is rarely unique.


def describe_changes(changes: Sequence[Change], currency: str) -> list[Entry]:
    known: dict[str, Any] = tracked_models()
    columns = {name: content_columns(model) for name, model in known.items()}
    names = _related_names(changes, columns)
    buildings = _buildings_of(changes)
    entries = []
    for change in changes:
        found = []
        for name, before, after in _pairs(change):
            column = columns.get(change.record_type, {}).get(name)
            label = capfirst(str(column.verbose_name) if column else name.replace("_", " "))
            own_unit = getattr(column, "unit", "")
            for where, unit, *values in _leaves(label, own_unit, before, after):
                in_currency = unit.replace("¤", formatting.symbol(currency))
                old, new = (_format_value(column, value, in_currency, names) for value in values)
                found.append(Difference(where, old, new))
        model = known.get(change.record_type)
        noun = str(model._meta.verbose_name) if model else change.record_type
        shown, more = found[:MAX_DIFFERENCES], len(found[MAX_DIFFERENCES:])
        building = buildings.get((change.record_type, change.record_id), "")
        entries.append(Entry(change, noun, shown, more, building))
    return entries


def changes_since(record: Versioned, version: int) -> str:
    """Describe who changed what since `version`, for an edit conflict message."""
    owner: Any = getattr(record, "portfolio", record)
    later = history_of(record).filter(record_version__gt=version, before__isnull=False)
    sentences = []
    for entry in reversed(describe_changes(list(later[:MAX_CONFLICTS]), owner.currency)):
        what = "; ".join(f"{d.label} from {d.before} to {d.after}" for d in entry.differences)
        more = f"; and {formatting.number(entry.more)} more" if entry.more else ""
        when = f"{formatting.day(entry.change.created_at)} at {entry.change.created_at:%H:%M} UTC"
        sentences.append(f"On {when}, {entry.change.who} changed: {what}{more}.")
    return " ".join([f"This {record._meta.verbose_name} was changed meanwhile.", *sentences])


def _pairs(change: Change) -> Iterator[tuple[str, Any, Any]]:
    before, after = change.before or {}, change.after or {}
    for name in before | after:
        yield name, before.get(name), after.get(name)


def _name_and_unit(key: str) -> tuple[str, str]:
    suffix = next((each for each in UNITS if key.endswith(each)), "")
    name = key.removesuffix(suffix)
    if name == "per":
        name, suffix = key, ""
    return " ".join(ABBREVIATIONS.get(word, word) for word in name.split("_")), UNITS.get(
        suffix, ""
    )


def _leaves(label: str, unit: str, before: Any, after: Any) -> Iterator[tuple[str, str, Any, Any]]:
    """Recurse into nested JSON, and yield the individual values that differ."""
    if before == after or not (is_given(before) or is_given(after)):
        return
    kinds = {type(value) for value in (before, after) if value is not None}
    if kinds == {dict}:
        before, after = before or {}, after or {}
        for key in before | after:
            name, its_unit = _name_and_unit(key)
            yield from _leaves(f"{label}, {name}", its_unit, before.get(key), after.get(key))
    elif kinds == {list}:
        for number, pair in enumerate(zip_longest(before or (), after or ()), 1):
            yield from _leaves(f"{label} {number}", unit, *pair)
    else:
        yield label, unit, before, after


def _buildings_of(changes: Sequence[Change]) -> dict[tuple[str, int], str]:
    return {
        (kind, pk): name
        for kind, model in (("meter", Meter), ("project", Project))
        if (ids := [each.record_id for each in changes if each.record_type == kind])
        for pk, name in model.objects.filter(pk__in=ids).values_list("pk", "building__name")
    }


def _related_names(changes: Sequence[Change], columns: dict[str, Any]) -> dict[Any, str]:
    ids: dict[Any, set[Any]] = defaultdict(set)
    for change in changes:
        for name, *values in _pairs(change):
            column = columns.get(change.record_type, {}).get(name)
            if isinstance(column, models.ForeignKey):
                ids[column.related_model].update(values)
    return {
        (model, record.pk): str(record)
        for model, wanted in ids.items()
        for record in model._default_manager.filter(pk__in=wanted - {None})
    }


def _format_value(column: Any, value: Any, unit: str, names: dict[Any, str]) -> str:
    if not is_given(value):
        return EMPTY
    if isinstance(column, models.ForeignKey):
        return names.get((column.related_model, value), f"no. {value}, since deleted")
    if isinstance(column, DigestField):
        return f"series {value[:8]}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        in_percent = isinstance(column, FractionField) or (
            isinstance(column, models.JSONField) and unit.startswith("%")
        )
        number = value * 100 if in_percent else value
        return f"{number:{',' if unit else ''}.12g} {unit}".strip()
    labels = dict(column.flatchoices) if column and isinstance(value, str) else {}
    return Truncator(str(labels.get(str(value), value))).chars(MAX_VALUE_LENGTH)
