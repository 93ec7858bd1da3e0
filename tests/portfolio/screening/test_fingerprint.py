"""The cache key follows the code and the reference data."""

import shutil
from importlib.metadata import packages_distributions, version

import grimp
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from packaging.utils import canonicalize_name

from portfolio.screening import fingerprint, runs
from portfolio.screening.fingerprint import code_fingerprint

# They filter the ranking and carry jobs, and so move no result.
PLUMBING = {"django-filter", "celery", "kombu", "redis", "sqlalchemy", "requests"}


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Append to a file in a copy of the source, and return the fingerprint of a new process."""
    copies = {name: tmp_path / name for name in fingerprint.FOLDERS}
    for name, copy in copies.items():
        shutil.copytree(fingerprint.FOLDERS[name], copy, ignore=shutil.ignore_patterns("__py*"))
    code_fingerprint()
    monkeypatch.setattr(fingerprint, "FOLDERS", copies)

    def append(name):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        with (tmp_path / name).open("a") as file:
            file.write("\n")
        code_fingerprint.cache_clear()
        return code_fingerprint()

    yield append
    code_fingerprint.cache_clear()


def test_code_and_data_move_the_fingerprint_but_caches_and_the_folder_do_not(edit):
    seen = [code_fingerprint()]
    assert edit("engine/__pycache__/pv.pyc") == edit("engine/.pv.py.swp") == seen[0]
    for name in (
        "engine/pv_system.py",
        "engine/finance/a_new_module.py",
        "records/fields.py",
        "tariffs/catalogue/incentives.json",
        "portfolio/screening/runs.py",
        "portfolio/models/projects.py",
        "portfolio/reference/benchmarks.py",
        "fixtures/benchmarks.json",
    ):
        seen.append(edit(name))
    assert len(set(seen)) == len(seen)


def test_a_library_upgrade_moves_the_fingerprint(monkeypatch):
    before = code_fingerprint()
    monkeypatch.setattr(
        fingerprint.metadata, "version", lambda name: "99" if name == "pvlib" else version(name)
    )
    assert code_fingerprint.__wrapped__() != before


def test_every_library_that_screening_imports_is_in_the_fingerprint():
    ours = fingerprint.FOLDERS.keys() - {"fixtures"}
    graph = grimp.build_graph(*ours, include_external_packages=True, cache_dir=None)
    reached = graph.find_upstream_modules("portfolio.screening", as_package=True)
    direct = {
        imported
        for module in reached | graph.find_descendants("portfolio.screening")
        if not module.startswith("portfolio.readers")  # What they read is stored as an input.
        for imported in graph.find_modules_directly_imported_by(module)
    }
    providers = packages_distributions()
    libraries = {canonicalize_name(d) for name in direct - ours for d in providers.get(name, ())}
    assert "pvlib" in libraries
    assert libraries - PLUMBING - set(fingerprint.LIBRARIES) == set()


def test_a_run_copies_no_result_that_other_code_made(savannah, screen, edit):
    first = screen(savannah)
    right = list(first.results.values_list("annual_kwh", flat=True))
    first.results.update(annual_kwh=1)  # What the code before the edit might have given.
    assert set(screen(savannah).results.values_list("annual_kwh", flat=True)) == {1}
    edit("engine/pv_system.py")
    assert list(screen(savannah).results.values_list("annual_kwh", flat=True)) == right


def test_changed_code_is_not_reported_as_changed_inputs(savannah, screen, edit):
    run = screen(savannah)
    edit("engine/pv_system.py")
    project = savannah.project_set.get(building__name="City Hall")
    project.tilt_deg = 5
    project.save()
    run.portfolio.refresh_from_db()
    results = list(run.results.defer("inputs"))
    with CaptureQueriesContext(connection) as queries:
        assert runs.out_of_date(run, results) == {run.results.get(project_id=project.pk).pk}
    assert sum('FROM "portfolio_result"' in query["sql"] for query in queries) == 2
