"""Screening a long list on several cores, where there are no workers to share it."""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from portfolio.models import Result
from portfolio.ops.processes import end_with_parent
from portfolio.screening.case import Case
from portfolio.screening.results import screen_case

CASES_PER_TASK = 25
MIN_CASES_PER_PROCESS = 100  # Fewer take less time than starting it.

_cases: Sequence[Case] = ()  # Inherited by the forks, which is far quicker than sending them.


def usable_cores() -> int:
    """Forking a process that has loaded numerical libraries is safe only on Linux."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1


def screen_cases(
    cases: Sequence[Case], max_processes: int, *, with_ranges: bool = False
) -> list[Result]:
    """Return each case's result, without its detail, in the same order."""
    global _cases
    screen = partial(_screen, with_ranges=with_ranges)
    processes = min(max_processes, usable_cores(), len(cases) // MIN_CASES_PER_PROCESS)
    if processes < 2:
        return [screen_case(case, with_detail=False, with_ranges=with_ranges) for case in cases]
    _cases = cases
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _follow_parent)
    try:
        first = screen(0)  # Loads the compiled code and the sun's path once for all.
        gc.freeze()  # A collection in a fork would copy every page that it looks at.
        return [first, *pool.map(screen, range(1, len(cases)), chunksize=CASES_PER_TASK)]
    finally:
        pool.shutdown(cancel_futures=True)
        gc.unfreeze()
        _cases = ()


def _follow_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent()


def _screen(number: int, *, with_ranges: bool) -> Result:
    return screen_case(_cases[number], with_detail=False, with_ranges=with_ranges)
