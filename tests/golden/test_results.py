"""Results must not move unnoticed. These figures are our own, so they validate nothing.

After a change that is meant to move them, run with SUNRANK_RECORD_GOLDEN=1, read the diff, and say
on docs/upgrading.md what moved and why.
"""

import json
import os
from pathlib import Path

import pytest

from portfolio.data import snapshot
from portfolio.data.examples import example_names, example_records
from tests.golden import recording
from tests.golden.portfolios import TARIFFS

FOLDER = Path(__file__).parent / "expected"
RANGE_TOLERANCE = 0.01  # Of the price, which is what a confidence study promises.


@pytest.fixture
def recorder(api, work):
    return recording.Recorder(api, work)


def flattened(data, path=""):
    if not isinstance(data, dict | list):
        return {path: data}
    items = data.items() if isinstance(data, dict) else enumerate(data)
    return {k: v for key, each in items for k, v in flattened(each, f"{path}/{key}").items()}


def assert_pinned(name, recorded):
    path, found = FOLDER / f"{name}.json", flattened(recorded)
    if os.environ.get("SUNRANK_RECORD_GOLDEN"):
        path.write_text(json.dumps(recorded, indent=1) + "\n")
    expected = flattened(json.loads(path.read_bytes()))

    def near(key, value):
        if value is None:
            return None
        if "/ranges/" in key:
            return pytest.approx(value, abs=RANGE_TOLERANCE)
        return pytest.approx(value, rel=1e-9, abs=1e-9)

    assert found.keys() == expected.keys()
    assert {k: (found[k], v) for k, v in expected.items() if found[k] != near(k, v)} == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_an_example_keeps_its_results(name, recorder, user):
    portfolio = snapshot.store(example_records(name), admin=user)
    assert_pinned(name, recording.record_example(recorder, portfolio.pk))


@pytest.mark.slow
@pytest.mark.parametrize("tariff", TARIFFS)
def test_a_seeded_city_keeps_its_results_sizes_plans_and_ranges(tariff, recorder):
    assert_pinned(f"city-{tariff}", recording.record_city(recorder, tariff))


@pytest.mark.slow
@pytest.mark.parametrize("tariff", ["hours-use", "flat"])
def test_each_design_keeps_its_results(tariff, recorder):
    assert_pinned(f"designs-{tariff}", recording.record_designs(recorder, tariff))
