"""The database's migrations, tables and id counters, on SQLite and PostgreSQL alike."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import call_command
from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from engine.checks import InputError

Migration = tuple[str, str]
MIGRATION_LOCK = int.from_bytes(b"sunrank")


def check_known(what: str, migrations: Collection[Migration]) -> None:
    if unknown := set(migrations) - set(MigrationLoader(None).disk_migrations):
        raise InputError(
            f"{what} comes from a later release of Sunrank: it has the migration "
            f"{'.'.join(min(unknown))}, which this release lacks. Upgrade Sunrank first."
        )


def applied_migrations() -> list[Migration]:
    applied = sorted(MigrationLoader(connection).applied_migrations)
    check_known("The database", applied)
    return applied


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def tables_after(migrations: Collection[Migration]) -> dict[str, type[models.Model]]:
    """Return every model, link tables included, as it is after these migrations."""
    state = MigrationLoader(None).project_state(list(migrations))
    return {m._meta.db_table: m for m in state.apps.get_models(include_auto_created=True)}


@contextmanager
def migration_lock() -> Iterator[None]:
    """Hold a PostgreSQL advisory lock, so that only one server migrates at a time."""
    if connection.vendor != "postgresql":
        yield
        return
    _query("SELECT pg_advisory_lock(%s)", MIGRATION_LOCK)
    try:
        yield
    finally:
        _query("SELECT pg_advisory_unlock(%s)", MIGRATION_LOCK)


def migrate() -> None:
    """Bring the database up to date."""
    with migration_lock():
        applied_migrations()
        if is_migrated():
            return
        before = last_ids()
        call_command("migrate", interactive=False, verbosity=0)
        raise_last_ids(before)  # SQLite forgets a table's counter when the table is altered.


def last_ids() -> dict[str, int]:
    """Return each table's id counter. Ids must not be reused: old results still refer to them."""
    if connection.vendor == "postgresql":
        counters = {
            table: _query("SELECT pg_sequence_last_value(%s::regclass)", sequence)[0][0]
            for table, sequence in _sequences().items()
        }
        return {table: last for table, last in counters.items() if last}
    if not _query("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'"):
        return {}
    return dict(_query("SELECT name, seq FROM sqlite_sequence"))


def raise_last_ids(wanted: dict[str, int]) -> None:
    present, tables = last_ids(), connection.introspection.table_names()
    sequences = _sequences() if connection.vendor == "postgresql" else {}
    for table, last in wanted.items():
        if table not in tables or last <= present.get(table, 0):
            continue
        if table in sequences:
            _query("SELECT setval(%s, %s)", sequences[table], last)
        elif connection.vendor == "sqlite":
            _query("DELETE FROM sqlite_sequence WHERE name = %s", table)
            _query("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", table, last)


def _sequences() -> dict[str, str]:
    return dict(
        _query(
            "SELECT table_name, pg_get_serial_sequence(quote_ident(table_name), column_name) "
            "FROM information_schema.columns "
            "WHERE table_schema = current_schema() AND is_identity = 'YES'"
        )
    )


def _query(sql: str, *parameters: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchall() if cursor.description else []
