"""How `make test` shares the tests among its processes."""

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
)


class Shares(LoadFileScheduling):
    """A file at a time, but the browser's files together, so that they start one demo."""

    def _split_scope(self, nodeid):
        return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return Shares(config, log)


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, as the tests of real servers spend much of their time waiting."""
    return min((os.cpu_count() or 1) + 1, MAX_PROCESSES)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in SLOWEST])
