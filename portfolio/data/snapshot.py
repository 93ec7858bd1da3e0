"""Snapshots: a portfolio's inputs as plain JSON data, used by runs, exports and examples.

A document has a row for the portfolio and a list of rows for each table. Rows refer to each other
by `id`, and leave out empty fields. An export adds its series, by digest.
"""

import base64
import re
import reprlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction

from engine.checks import InputError
from portfolio.common import formatting
from portfolio.data.series_checks import SERIES_CHECKS, open_series
from portfolio.models import (
    Building,
    Membership,
    Meter,
    OwnerAssumptions,
    Portfolio,
    Project,
    Role,
    RollOut,
    Scenario,
    Series,
    WeatherYear,
)
from portfolio.models.series import Arrays, DigestField, pack, unpack
from portfolio.readers.limits import MAX_BUILDINGS
from records.base import Record, references
from tariffs.models import ExportRule, FinancingOption, IncentiveProgramme, Tariff

FORMAT_KEY, FORMAT = "sunrank_portfolio", 1
# A table comes after those that it refers to.
TABLES: dict[str, type[Record]] = {
    "tariffs": Tariff,
    "export_rules": ExportRule,
    "financing_options": FinancingOption,
    "incentive_programmes": IncentiveProgramme,
    "weather": WeatherYear,
    "scenarios": Scenario,
    "owner_assumptions": OwnerAssumptions,
    "buildings": Building,
    "meters": Meter,
    "projects": Project,
}
# No run reads a roll-out, so only an export holds them.
_EXPORTED_TABLES = TABLES | {"roll_outs": RollOut}
# The tables whose rows belong to one building, and the column that says which.
BUILDING_TABLES = {"buildings": "id", "meters": "building_id", "projects": "building_id"}
_BOOKKEEPING = {"portfolio_id", "version", "updated_at", "inputs_changed_at", "example_key"}
_UNSTORABLE_TEXT = re.compile(r"[\0\ud800-\udfff]")

# Limits on an imported document.
MAX_ROWS = {"buildings": MAX_BUILDINGS, "weather": 1000}
MAX_SERIES_BYTES = 4 * 10**9
MAX_NESTING = 20
MAX_NUMBER = 1e18

Row = dict[str, Any]
Document = dict[str, Any]


@cache
def _columns(model: type[models.Model]) -> dict[str, models.Field]:
    return {f.attname: f for f in model._meta.fields if f.attname not in _BOOKKEEPING}


def _row(values: Iterable[tuple[str, Any]]) -> Row:
    return {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in values
        if value is not None and value != ""
    }


def row_of(record: models.Model) -> Row:
    return _row((name, getattr(record, name)) for name in _columns(type(record)))


def take(portfolio: Portfolio, building_ids: Collection[int] | None = None) -> Document:
    """Read a portfolio's inputs as they are now, for all its buildings or some."""
    document: Document = {FORMAT_KEY: FORMAT, "portfolio": row_of(portfolio)}
    for table, model in TABLES.items():
        rows = model._default_manager.filter(portfolio=portfolio).order_by("pk")
        if building_ids is not None and table in BUILDING_TABLES:
            rows = rows.filter(**{f"{BUILDING_TABLES[table]}__in": building_ids})
        document[table] = [_row(row.items()) for row in rows.values(*_columns(model))]
    return document


@transaction.atomic
def export(portfolio: Portfolio) -> Document:
    """Return a snapshot with the series that it needs, so that it opens anywhere.

    Rows are numbered from 1, so that the same inputs give the same file on any installation.
    """
    document = take(Portfolio.objects.get(pk=portfolio.pk))
    roll_outs = RollOut.objects.filter(portfolio=portfolio).order_by("pk")
    document["roll_outs"] = [row_of(each) for each in roll_outs]
    tables: dict[Any, list[Row]] = {Portfolio: [document["portfolio"]]}
    tables |= {model: document[table] for table, model in _EXPORTED_TABLES.items()}
    numbers: dict[Any, dict[int, int]] = {
        m: {row["id"]: n for n, row in enumerate(rows, 1)} for m, rows in tables.items()
    }
    digests = set()
    for model, rows in tables.items():
        links = {link.attname: link.related_model for link in references(model)} | {"id": model}
        for row in rows:
            row |= {name: numbers[to][row[name]] for name, to in links.items() if name in row}
            digests |= {row.get(name) for name in _digest_columns(model)}
    stored = Series.objects.filter(portfolio=portfolio).order_by("digest")
    document["series"] = {
        digest: base64.b64encode(content).decode()
        for digest, content in stored.values_list("digest", "content").iterator(chunk_size=20)
        if digest in digests
    }
    return document


@cache
def _digest_columns(model: type[models.Model]) -> list[str]:
    return [name for name, column in _columns(model).items() if isinstance(column, DigestField)]


@dataclass(kw_only=True)
class Records:
    """A portfolio's inputs in memory: unsaved model instances that refer only to each other."""

    portfolio: Portfolio
    tables: dict[Any, dict[int, Any]] = field(
        default_factory=lambda: {model: {} for model in _EXPORTED_TABLES.values()}
    )
    series: dict[str, bytes] = field(default_factory=dict)
    fetch_series: Callable[[str], Arrays] | None = None

    def add(self, record: Any) -> Any:
        """Give a new record an id among these, so that others can refer to it."""
        table = self.tables[type(record)]
        record.pk = len(table) + 1
        while record.pk in table:
            record.pk += 1
        table[record.pk] = record
        _refresh_ids(record)
        return record

    def add_series(self, arrays: Arrays) -> str:
        digest, content = pack(arrays)
        self.series[digest] = content
        return digest

    def all(self, model: type[models.Model]) -> list[Any]:
        return list(self.tables[model].values())

    def arrays(self, digest: str) -> Arrays:
        if digest in self.series:
            return unpack(self.series[digest])
        if self.fetch_series is None:
            raise InputError("The file lacks a series that it refers to. Export it again.")
        return self.fetch_series(digest)

    def __iter__(self) -> Iterator[models.Model]:
        yield self.portfolio
        for table in self.tables.values():
            yield from table.values()


def load(document: Document, *, stored_in: int | None = None) -> Records:
    """Load a trusted document. `stored_in` is the id of the portfolio that holds its series."""
    records = Records(portfolio=_build(Portfolio, document["portfolio"]))
    if stored_in is not None:
        records.fetch_series = partial(Series.load, stored_in)
    for table, model in _EXPORTED_TABLES.items():
        records.tables[model] = {row["id"]: _build(model, row) for row in document.get(table, ())}
    for record in records:
        for reference in references(type(record)):
            if (other_id := getattr(record, reference.attname)) is not None:
                others = records.tables[reference.related_model]
                if other_id not in others:
                    raise InputError(
                        f"In the portfolio file, {record._meta.verbose_name} {record.pk} refers to "
                        f"{reference.name} {other_id}, which is missing."
                    )
                reference.set_cached_value(record, others[other_id])
    return records


def _build(model: Any, row: Mapping[str, Any]) -> Any:
    columns = _columns(model)
    dates = {name for name in row if isinstance(columns[name], models.DateField)}
    return unsaved(model, **{**row, **{name: columns[name].to_python(row[name]) for name in dates}})


def read(document: Any) -> Records:
    """Load an untrusted document, validating every record as a form would."""
    _check_layout(document)
    try:
        records = load(document)
    except ValidationError as error:
        raise InputError(f"The portfolio file has a bad date. {error.messages[0]}") from None
    for record in records:
        _check_record(record)
    _check_unique(records)
    _read_series(records, document.get("series", {}))
    return records


def _check_unique(records: Records) -> None:
    for what, keys in (
        ("incentive programmes", [each.parsed.key for each in records.all(IncentiveProgramme)]),
        (
            "owners' assumptions",
            [f"{o.owner_type} in scenario {o.scenario_id}" for o in records.all(OwnerAssumptions)],
        ),
    ):
        for key, count in Counter(keys).most_common(1):
            if count > 1:
                raise InputError(f'The portfolio file has {count} {what} for "{key}". Keep one.')


def _read_series(records: Records, texts: dict[str, Any]) -> None:
    """Decode and validate the series that the records refer to, one at a time."""
    users: dict[str, list[tuple[Any, str]]] = defaultdict(list)
    for record in records:
        for name in _digest_columns(type(record)):
            if digest := getattr(record, name):
                users[digest].append((record, name))
    unpacked_bytes = 0
    for digest, uses in users.items():
        if digest not in texts:
            raise InputError(f'The portfolio file lacks the series of "{uses[0][0]}".')
        try:
            arrays = open_series(texts[digest])
            for name in {name for _, name in uses}:
                SERIES_CHECKS[name](arrays)
            if records.add_series(arrays) != digest:
                raise InputError("It does not match its checksum.")
        except InputError as error:
            raise InputError(
                f'In the portfolio file, the series of "{uses[0][0]}" cannot be used. {error} '
                "Export the portfolio again."
            ) from None
        for year in (record for record, _ in uses if isinstance(record, WeatherYear)):
            year.latitude, year.longitude = float(arrays["latitude"]), float(arrays["longitude"])
        unpacked_bytes += sum(array.nbytes for array in arrays.values())
        if unpacked_bytes > MAX_SERIES_BYTES:
            raise InputError(
                f"The portfolio file's series unpack to over {MAX_SERIES_BYTES // 10**9} GB. "
                "Split the portfolio."
            )


def _check_layout(document: Any) -> None:
    if not isinstance(document, dict) or document.get(FORMAT_KEY) != FORMAT:
        raise InputError(
            f"This is not a portfolio file of format {FORMAT}. If a later release of Sunrank "
            "exported it, open it with that release."
        )
    if unknown := set(document) - {FORMAT_KEY, "portfolio", "series", *_EXPORTED_TABLES}:
        raise InputError(f"The portfolio file has an unknown part, {min(unknown)!a:.40}.")
    if not isinstance(document.get("series", {}), dict):
        raise InputError("The portfolio file's series must be a JSON object.")
    _check_row("portfolio", Portfolio, document.get("portfolio"))
    for table, model in _EXPORTED_TABLES.items():
        rows = document.get(table, [])
        if not isinstance(rows, list):
            raise InputError(f"The portfolio file's {table} must be a list.")
        if len(rows) > (most := MAX_ROWS.get(table, 10 * MAX_BUILDINGS)):
            raise InputError(
                f"The portfolio file's {table} are over the limit of {formatting.number(most)} "
                "rows."
            )
        for row in rows:
            _check_row(table, model, row)
        if len({row.get("id") for row in rows} - {None}) != len(rows):
            raise InputError(f"Each of the portfolio file's {table} needs an id of its own.")


def _check_row(table: str, model: type[models.Model], row: Any) -> None:
    if not isinstance(row, dict):
        raise InputError(f"A row of the portfolio file's {table} is not a JSON object.")
    for name, value in row.items():
        column = _columns(model).get(name)
        if column is None:
            raise InputError(f"The portfolio file's {table} have an unknown field, {name!a:.40}.")
        if not (type(value) in _json_types(column) and _is_storable(value)):
            shown = reprlib.repr(value) if _is_storable(value) else "the value that it has"
            raise InputError(f"In the portfolio file's {table}, {name} cannot be {shown}.")


def _json_types(column: models.Field) -> tuple[type, ...]:
    if isinstance(column, models.JSONField):
        return dict, list
    if isinstance(column, models.BooleanField):
        return (bool,)
    if isinstance(column, models.IntegerField | models.ForeignKey):
        return (int,)
    return (int, float) if isinstance(column, models.FloatField) else (str,)


def _is_storable(value: Any, depth: int = 0) -> bool:
    """Return False for NaN, huge numbers, unstorable characters and deeply nested data."""
    if isinstance(value, str):
        return not _UNSTORABLE_TEXT.search(value)
    if isinstance(value, int | float):
        return abs(value) <= MAX_NUMBER
    if isinstance(value, dict | list):
        parts = [*value, *value.values()] if isinstance(value, dict) else value
        return depth < MAX_NESTING and all(_is_storable(part, depth + 1) for part in parts)
    return value is None


def _check_record(record: models.Model) -> None:
    links = references(type(record))
    where = f'In the portfolio file, {record._meta.verbose_name} "{record.pk}"'
    for link in links:
        if not link.null and link.name != "portfolio" and getattr(record, link.attname) is None:
            raise InputError(f"{where} needs a {link.attname}.")
    try:
        if isinstance(record, Portfolio):
            record.pk = None  # Its records carry no portfolio id either.
        record.full_clean([link.name for link in links], False, False)
    except ValidationError as error:
        problems = (f"{name}: {' '.join(texts)}" for name, texts in error.message_dict.items())
        raise InputError(f"{where} cannot be used. {' '.join(problems)}") from None


@transaction.atomic
def store(records: Records, *, admin: Any) -> Portfolio:
    """Save the records as a new portfolio. They are modified, so they cannot be stored twice."""
    portfolio = records.portfolio
    # Clear forward references, and restore them once both ends have their new ids.
    forwards = [(portfolio, link.name) for link in references(Portfolio)]
    forwards += [(tariff, "superseded_by") for tariff in records.all(Tariff)]
    targets = [getattr(record, name) for record, name in forwards]
    for record, name in forwards:
        setattr(record, name, None)
    portfolio.pk = None
    portfolio.save()
    for model, table in records.tables.items():
        for record in table.values():
            record.pk, record.portfolio = None, portfolio
            _refresh_ids(record)
        model._default_manager.bulk_create(table.values(), batch_size=500)
    for (record, name), target in zip(forwards, targets, strict=True):
        if target is not None:
            setattr(record, name, target)
            record.save(update_fields=[name])
    Series.objects.bulk_create(
        Series(portfolio=portfolio, digest=digest, content=content)
        for digest, content in records.series.items()
    )
    Membership.objects.create(portfolio=portfolio, user=admin, role=Role.ADMIN)
    return portfolio


def _refresh_ids(record: models.Model) -> None:
    for link in references(type(record)):
        if link.is_cached(record):
            setattr(record, link.name, getattr(record, link.name))


M = TypeVar("M", bound=models.Model)


def unsaved(model: type[M], /, **values: Any) -> M:
    """Return `model(**values)`, about four times as fast, by caching the field defaults."""
    row, factories = _defaults(model)
    row = row | {name: make() for name, make in factories.items()}
    related = {name: values.pop(name) for name in values.keys() - row.keys()}
    record = model(*(row | values).values())
    for name, other in related.items():
        setattr(record, model._meta.get_field(name).name, other)
    return record


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], dict[str, Callable[[], Any]]]:
    """Return each column's default in column order, and the factories of the callable defaults."""
    columns = model._meta.concrete_fields
    return (
        {column.attname: column.get_default() for column in columns},
        {c.attname: c.get_default for c in columns if c.has_default() and callable(c.default)},
    )
