"""`sunrank backup` and `restore`, from SQLite to PostgreSQL."""

import json
import subprocess
import sys
from zipfile import ZipFile

import psycopg
import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from portfolio.ops import processes, schema
from tests.e2e.system.town import KEY
from tests.installation import CHECKOUT, environment, run_python, sunrank


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """A backup from SQLite with rows of every model."""
    folder = tmp_path_factory.mktemp("backup") / "sample"
    subprocess.run([sys.executable, "-m", "tools.freeze_formats", folder], cwd=CHECKOUT, check=True)
    return folder


@pytest.fixture
def empty(tmp_path, postgres):
    return environment(
        tmp_path / "data", DATABASE_URL=postgres.new_database(), SUNRANK_SECRET_KEY=KEY
    )


def contents(path):
    """Every row of a backup. PostgreSQL respells stored JSON, so that is compared as data."""

    def plain(value):
        return json.loads(value) if isinstance(value, str) and '"format":' in value else value

    with ZipFile(path) as archive:
        return {
            name.removesuffix(".jsonl"): [
                list(map(plain, json.loads(line))) for line in archive.read(name).splitlines()
            ]
            for name in archive.namelist()
            if name != "manifest.json"
        }


def rewritten(source, target, member, change):
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return target


def test_postgresql_holds_the_same_rankings_uploads_and_history(sample, empty, tmp_path):
    whole = sample / "backup.zip"
    short = rewritten(whole, tmp_path / "short.zip", "portfolio_result.jsonl", lambda text: b"")
    refused = sunrank("restore", short, env=empty)
    assert (refused.returncode, "portfolio_result is damaged" in refused.stderr) == (2, True)
    with psycopg.connect(empty["DATABASE_URL"]) as connection:
        assert not connection.execute(
            "SELECT FROM pg_tables WHERE schemaname = 'public'"
        ).fetchall()

    piped = sunrank("restore", "-", env=empty, input=whole.read_bytes(), text=False)
    assert piped.returncode == 0, piped.stderr
    copy = tmp_path / "copy.zip"
    copy.write_bytes(sunrank("backup", "-", env=empty, text=False).stdout)
    before = contents(whole)
    assert set(before) == {m._meta.db_table for m in apps.get_models(include_auto_created=True)}
    assert contents(copy) == before
    run_python(f"from tests.compatibility.restored import check; check({str(sample)!r})", empty)


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        (b'"sunrank_backup": 1', b'"sunrank_backup": 99', "The backup is in format 99"),
        (b"0001_initial", b"9999_new", "it has the migration auth.9999_new"),
        (b"{", b"", "is damaged"),
        (b"", b"", "The database is not empty: auth_user has rows"),
    ],
)
def test_a_refusal_names_its_cause(ours, theirs, cause, sample, user, tmp_path, settings):
    settings.DATA_DIR = tmp_path
    file = tmp_path / "file.zip"
    rewritten(sample / "backup.zip", file, "manifest.json", lambda text: text.replace(ours, theirs))
    with pytest.raises(CommandError, match=cause):
        call_command("restore", file)


def back_up_an_older_database_and_restore_it(file):
    """Django's last migration of its users' table stands in for a later one of ours."""
    processes.prepare_database()
    call_command("migrate", "auth", "0011", verbosity=0)
    User.objects.create(username="kept")
    User.objects.create(username="gone").delete()
    call_command("backup", file)
    with pytest.raises(CommandError, match="exists already"):
        call_command("backup", file)

    assert not schema.is_migrated()
    schema.migrate()
    assert User.objects.create(username="after the upgrade").pk == 3

    User.objects.all().delete()  # Migrated but empty, as after a server's first start.
    call_command("restore", file)
    assert schema.is_migrated()
    assert User.objects.get().username == "kept"
    assert User.objects.create(username="after the restore").pk == 3


def test_an_older_backup_is_migrated_and_no_id_is_given_twice(tmp_path):
    file, steps = tmp_path / "old.zip", back_up_an_older_database_and_restore_it.__name__
    code = f"from tests.e2e.system.test_backup import {steps}; {steps}({str(file)!r})"
    run_python(code, environment(tmp_path / "data", SUNRANK_SECRET_KEY=KEY))
    assert file.stat().st_mode & 0o777 == 0o600
