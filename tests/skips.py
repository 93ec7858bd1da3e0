"""A pytest plugin that says what was skipped and, in CI, fails on a skip.

CI installs every program that the tests need, so a skip there is a fault. The only exception is a
clone without ../shared, whose real sample files are not part of the repository.
"""

import os
from collections import Counter, defaultdict

import pytest

NO_SHARED_DATA = "needs the real sample files in ../shared/data"


def shared_folder(config):
    return config.rootpath.parent / "shared"


@pytest.fixture(scope="session")
def shared_data(pytestconfig):
    """The folder of real public files."""
    folder = shared_folder(pytestconfig) / "data"
    if not folder.is_dir():
        pytest.skip(NO_SHARED_DATA)
    return folder


def reason_of(report):
    """An expected failure also counts as skipped, and has no such tuple."""
    reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else "is expected to fail"
    return reason.removeprefix("Skipped: ")


def fail_if_forbidden(report, config):
    if report.skipped and os.environ.get("SUNRANK_FORBID_SKIPS"):
        reason = reason_of(report)
        if reason != NO_SHARED_DATA or shared_folder(config).exists():
            report.outcome, report.longrepr = "failed", f"Skips are forbidden here: {reason}"
            vars(report).pop("wasxfail", None)  # Else the failure would not count.
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return fail_if_forbidden((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return fail_if_forbidden((yield), collector.config)


def pytest_terminal_summary(terminalreporter):
    files_by_reason = defaultdict(Counter)
    for report in terminalreporter.stats.get("skipped", ()):
        files_by_reason[reason_of(report)][report.nodeid.partition("::")[0]] += 1
    for reason, files in files_by_reason.items():
        terminalreporter.section(f"{files.total()} skipped: {reason}", yellow=True)
        for name, count in sorted(files.items()):
            terminalreporter.line(f"{count:5} in {name}")
