"""Backing up and restoring a whole installation, on SQLite or PostgreSQL.

The file is a zip of `manifest.json` and, for each table, a file with one JSON list a row. Values
are copied as they are stored, so JSON and arrays keep the format version that they were written in.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import IO, Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models.functions import Cast
from django.utils import timezone

from engine.checks import InputError
from engine.version import __version__
from portfolio.common import formatting
from portfolio.ops import schema
from records.formats import check_format
from records.shapes import parse, to_json_data

FORMAT_KEY, FORMAT = "sunrank_backup", 1
MANIFEST = "manifest.json"
# These tables are filled automatically, so they are ignored in checking for an empty database.
AUTO_FILLED_TABLES = {
    "auth_permission",
    "django_content_type",
    "django_session",
    "portfolio_tally",
    "portfolio_worker",
}
DECODING_ERRORS = (
    BadZipFile,
    EOFError,
    KeyError,
    TypeError,
    ValueError,
    ValidationError,
    zlib.error,
)


@dataclass(frozen=True, kw_only=True)
class Table:
    columns: tuple[str, ...]
    rows: int


@dataclass(frozen=True, kw_only=True)
class Manifest:
    release: str
    created_at: datetime
    migrations: tuple[schema.Migration, ...]
    tables: dict[str, Table]
    last_ids: dict[str, int]

    def __str__(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return (
            f"{formatting.number(rows)} rows of {len(self.tables)} tables, as of "
            f"{self.created_at:%F %H:%M} UTC"
        )


def write_backup(file: IO[bytes]) -> Manifest:
    """Write a consistent snapshot of the database, without blocking its users."""
    with _snapshot(), ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        created_at, migrations = timezone.now(), schema.applied_migrations()
        if not migrations:
            raise InputError(
                "The database holds no installation of Sunrank. "
                "Check DATABASE_URL or SUNRANK_DATA_DIR."
            )
        tables = {
            name: _write_table(archive, model)
            for name, model in sorted(schema.tables_after(migrations).items())
        }
        manifest = Manifest(
            release=__version__,
            created_at=created_at,
            migrations=tuple(migrations),
            tables=tables,
            last_ids={name: last for name, last in schema.last_ids().items() if name in tables},
        )
        archive.writestr(
            MANIFEST, json.dumps({FORMAT_KEY: FORMAT} | to_json_data(manifest), indent=1)
        )
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        # Our transactions otherwise take the write lock, which would stop the site meanwhile.
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def _columns(model: type[models.Model]) -> dict[str, Any]:
    return {field.column: field for field in model._meta.local_fields if field.column}


def _as_stored(field: models.Field) -> Any:
    match field.get_internal_type():
        case "JSONField":
            return Cast(field.attname, models.TextField())
        case "BinaryField":
            return models.ExpressionWrapper(models.F(field.attname), models.BinaryField())
    return models.F(field.attname)


def _as_text(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _write_table(archive: ZipFile, model: type[models.Model]) -> Table:
    columns, count = _columns(model), 0
    rows = model._base_manager.order_by("pk").values_list(*map(_as_stored, columns.values()))
    holds_files = any(isinstance(field, models.BinaryField) for field in columns.values())
    with archive.open(f"{model._meta.db_table}.jsonl", "w", force_zip64=True) as member:
        for row in rows.iterator(chunk_size=1 if holds_files else 100):
            member.write(json.dumps(row, default=_as_text).encode() + b"\n")
            count += 1
    return Table(columns=tuple(columns), rows=count)


def restore_backup(file: IO[bytes]) -> Manifest:
    """Restore into an empty database atomically, and migrate it to this release."""
    with _reading("The file"):
        archive = ZipFile(file)
        described = dict(json.loads(archive.read(MANIFEST)))
        check_format("The backup", described.pop(FORMAT_KEY), FORMAT)
    manifest = parse(Manifest, described)
    schema.check_known("The backup", manifest.migrations)
    tables = schema.tables_after(manifest.migrations)
    if differing := tables.keys() ^ manifest.tables.keys():
        raise InputError(f"The backup does not fit its own migrations in {min(differing)}.")
    # SQLite can alter tables in a transaction only if constraint checks were disabled first.
    with schema.migration_lock(), connection.constraint_checks_disabled(), transaction.atomic():
        _drop_empty_tables()
        _migrate_to(manifest.migrations)
        for name, model in tables.items():
            with _reading(f"The table {name}"), archive.open(f"{name}.jsonl") as member:
                _fill_table(model, manifest.tables[name], member)
        with _reading("The file"):
            connection.check_constraints()
        schema.raise_last_ids(manifest.last_ids)
        _migrate_to(MigrationExecutor(connection).loader.graph.leaf_nodes())
        schema.raise_last_ids(manifest.last_ids)
        call_command("migrate", interactive=False, verbosity=0)  # Sends post_migrate.
    return manifest


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DECODING_ERRORS as error:
        raise InputError(
            f"{what} is damaged, or is no part of a Sunrank backup ({error}). Nothing was restored."
        ) from None
    except (DataError, IntegrityError) as error:
        raise InputError(
            f"{what} holds what this database refuses ({error}). Nothing was restored."
        ) from None


def _drop_empty_tables() -> None:
    """Drop the tables of a migrated but empty database. Raise if it holds any data."""
    applied = schema.applied_migrations()
    if not applied:
        return
    tables = schema.tables_after(applied)
    for name, model in sorted(tables.items()):
        if name not in AUTO_FILLED_TABLES and model._base_manager.exists():
            raise InputError(
                f"The database is not empty: {name} has rows. Nothing was changed. Restore into "
                "a new database, or a new SUNRANK_DATA_DIR."
            )
    with connection.schema_editor() as editor:
        for name in (*tables, "django_migrations"):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})


def _migrate_to(targets: Iterable[schema.Migration]) -> None:
    def check_after_migration(action: str, *_: Any) -> None:
        if action == "apply_success":  # PostgreSQL needs deferred checks run first.
            connection.check_constraints()

    executor = MigrationExecutor(connection, check_after_migration)
    graph, applied = executor.loader.graph, executor.loader.applied_migrations
    steps = dict.fromkeys(step for target in targets for step in graph.forwards_plan(target))
    executor.migrate([], plan=[(graph.nodes[key], False) for key in steps if key not in applied])


def _for_database(field: models.Field, value: Any) -> Any:
    if value is None or field.get_internal_type() == "JSONField":
        return value
    if field.get_internal_type() == "BinaryField":
        return base64.b64decode(value, validate=True)
    return field.get_db_prep_save(field.to_python(value), connection)


def _fill_table(model: type[models.Model], table: Table, lines: Iterable[bytes]) -> None:
    """Insert the rows with plain SQL, so that timestamps are kept and no signal fires."""
    quote, columns = connection.ops.quote_name, _columns(model)
    fields, name = [columns[column] for column in table.columns], quote(model._meta.db_table)
    rows = (
        [_for_database(field, value) for field, value in zip(fields, json.loads(line), strict=True)]
        for line in lines
    )
    names, placeholders = ", ".join(map(quote, table.columns)), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")  # A migration may have put rows in.
        for row in rows:
            cursor.execute(f"INSERT INTO {name} ({names}) VALUES ({placeholders})", row)
    if (count := model._base_manager.count()) != table.rows:
        raise ValueError(
            f"it has {formatting.number(count)} of its {formatting.number(table.rows)} rows"
        )
