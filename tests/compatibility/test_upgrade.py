"""A database that a release left behind is migrated, and its API lists the same values."""

import lzma

from tests.installation import environment, run_python


def test_the_database_of_0_1_0_lists_the_same_values_after_migration(shared_data, tmp_path):
    releases = shared_data / "releases"
    database = lzma.decompress((releases / "0.1.0.sqlite3.xz").read_bytes())
    (tmp_path / "sunrank.sqlite3").write_bytes(database)  # Migrating writes to it.
    env = environment(tmp_path, SUNRANK_SECRET_KEY="a key for this test alone " * 3)
    facts = str(releases / "0.1.0.facts.json.xz")
    run_python(f"from tests.compatibility.upgraded import check; check({facts!r})", env)
