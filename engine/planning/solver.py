"""Solving a table exactly with HiGHS.

The linear relaxation prices each limit. At those prices every column has a regret: how far it
falls short of its site's best. No plan is worth more than the relaxation less the regrets of its
columns, so once a good plan is known, most columns are proven useless and HiGHS never sees them.
"""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from engine.checks import Floats, InputError
from engine.planning.problem import Indices, Table

_FIRST_CORE_COLUMNS = 40
_CORE_TIME_FRACTION = 0.25
_MAX_CUTS = 20
_ROUNDING = 1e-9
_OPTIMAL, _OUT_OF_TIME, _INFEASIBLE = 0, 1, 2
_stdout_lock = threading.Lock()


class OutOfTimeError(InputError):
    """The time limit passed before any plan was found."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """One column a site. No solution is worth more than `bound`."""

    columns: Indices
    value: float
    bound: float


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS prints some notes from C whatever its options, which would spoil a command's JSON."""
    flush = ctypes.CDLL(None if os.name == "posix" else "ucrtbase").fflush
    with _stdout_lock:
        flush(None)
        kept, sink = os.dup(1), os.open(os.devnull, os.O_WRONLY)
        os.dup2(sink, 1)
        try:
            yield
        finally:
            flush(None)
            os.dup2(kept, 1)
            os.close(kept)
            os.close(sink)


def _one_a_site(site: Indices) -> sparse.csr_array:
    _, rows = np.unique(site, return_inverse=True)
    return sparse.csr_array((np.ones(len(site)), (rows, np.arange(len(site)))))


def shadow_prices(table: Table) -> Floats | None:
    """Return what a unit more of each limit adds if projects could be split; None if infeasible."""
    if not table.room.size or not table.site.size:
        return np.zeros(table.room.size)
    sites = _one_a_site(table.site)
    with _silenced():
        relaxed = linprog(
            -table.value,
            A_ub=table.use,
            b_ub=table.room,
            A_eq=sites,
            b_eq=np.ones(sites.shape[0]),
            method="highs-ipm",
            options={"presolve": False},
        )
    if relaxed.status == _INFEASIBLE:
        return None
    if relaxed.status != _OPTIMAL:
        return np.zeros(table.room.size)  # Any prices give a true bound, only a looser one.
    return np.maximum(-relaxed.ineqlin.marginals, 0)


def solve(table: Table, time_limit_s: float) -> Solution | None:
    """Return the best solution, or the best found in time; None if there is none."""
    if not table.site.size:
        empty = Solution(columns=table.site, value=0.0, bound=0.0)
        return None if table.overruns(table.site).any() else empty
    prices = shadow_prices(table)
    if prices is None:
        return None
    priced = table.value - prices @ table.use
    site_best = np.full(table.site.max() + 1, -np.inf)
    np.maximum.at(site_best, table.site, priced)
    regret = site_best[table.site] - priced
    ceiling = float(site_best.sum() + prices @ table.room)
    noise = _ROUNDING * float(np.abs(site_best).sum() + prices @ np.abs(table.room))

    rising, count = np.sort(regret), len(site_best) + _FIRST_CORE_COLUMNS
    core = None
    while core is None:
        reach = float(rising[count]) if count < len(rising) else np.inf
        if reach == np.inf:
            return _solve_among(table, np.arange(len(regret)), time_limit_s)
        columns = np.flatnonzero(regret <= reach + noise)
        try:
            core = _solve_among(table, columns, time_limit_s * _CORE_TIME_FRACTION)
        except OutOfTimeError:
            count = len(rising)
        count += 3 * (count - len(site_best))
    if core.bound == core.value and ceiling - core.value <= reach:
        return core

    columns = np.flatnonzero(regret <= ceiling - core.value + noise)
    try:
        full = _solve_among(table, columns, time_limit_s * (1 - _CORE_TIME_FRACTION))
    except OutOfTimeError:
        full = None
    best = full if full and full.value >= core.value else core
    bound = min(full.bound, ceiling) if full else ceiling
    bound = bound if bound - best.value > noise else best.value
    return Solution(columns=best.columns, value=best.value, bound=bound)


def _solve_among(table: Table, columns: Indices, time_limit_s: float) -> Solution | None:
    """Solve with these columns only, and check the answer without the solver's tolerances."""
    alone = np.bincount(table.site[columns])[table.site[columns]] == 1
    fixed, free = columns[alone], columns[~alone]
    fixed_value = float(table.value[fixed].sum())
    if not free.size:
        only = Solution(columns=fixed, value=fixed_value, bound=fixed_value)
        return None if table.overruns(fixed).any() else only
    sites = _one_a_site(table.site[free])
    rules = [LinearConstraint(sites, 1, 1)]
    # A plan that exactly meets a limit must not be lost to rounding here.
    room = table.room - table.use[:, fixed].sum(axis=1) + 1e-13 * np.abs(table.room)
    margin = np.zeros(len(room))
    bound = np.inf
    while True:
        with _silenced():
            found = milp(
                -table.value[free],
                integrality=np.ones(len(free)),
                bounds=Bounds(0, 1),
                constraints=[*rules, LinearConstraint(table.use[:, free], ub=room - margin)],
                options={"mip_rel_gap": 0, "time_limit": time_limit_s, "presolve": False},
            )
        if found.status == _INFEASIBLE:
            return None
        if found.x is None:
            raise OutOfTimeError(
                "The solver found no plan in the time allowed. Raise the time limit, or loosen "
                "the plan's limits."
            )
        taken = found.x > 0.5
        chosen = np.concatenate([fixed, free[taken]])
        value = float(table.value[chosen].sum())
        if not margin.any():
            bound = value if found.status == _OPTIMAL else fixed_value - found.mip_dual_bound
        over = table.overruns(chosen)
        if not over.any():
            return Solution(columns=chosen, value=value, bound=max(bound, value))
        if len(rules) <= _MAX_CUTS:
            rules.append(LinearConstraint(taken.astype(np.float64), ub=sites.shape[0] - 1))
        else:
            # Many alike plans lie within the tolerance. The bound stays, so the gap is shown.
            step = 2e-6 * np.maximum(np.abs(table.use[:, free]).max(axis=1), 1)
            margin = np.where(over, 2 * margin + step, margin)
