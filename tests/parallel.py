"""How the Makefile's test targets distribute the tests among processes."""

import os

import pytest
from xdist.scheduler import LoadFileScheduling

MAX_PROCESSES = 5
BROWSER = "tests/e2e/browser/"
# Started first, so that no process is left alone with one of them at the end.
SLOWEST = (
    BROWSER,
    "tests/e2e/system/",
    "tests/e2e/sweeps/test_every_route",
    "tests/e2e/sweeps/test_schema",
    "tests/golden/",
)


class FileScheduling(LoadFileScheduling):
    """A file at a time, but the browser's files together, so that they start one demo."""

    def _split_scope(self, nodeid):
        return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return FileScheduling(config, log)


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers(config):
    """One a core, and one more for the tests of real servers, which spend much time waiting."""
    spare = config.option.markexpr != "not slow"
    return min((os.cpu_count() or 1) + spare, MAX_PROCESSES)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in SLOWEST])
