"""Cumulative meter registers, whose differences are the consumption."""

import numpy as np

from engine.calendar import Integers
from engine.checks import Floats

ROLL_OVER_FRACTION = 0.25  # The largest share of the register's range used in a rollover.
LONG_SERIES = 48


def is_register(values: Floats, *, named: bool) -> bool:
    """Say whether readings in order of time keep rising. `named`: the header hints that they do."""
    values = values[values > 0] if named else values[~np.isnan(values)]
    steps = np.diff(values)
    if not np.any(steps > 0):
        return False
    falls = np.sum(steps < 0)
    if named:
        rolled = np.sum(np.isfinite(_roll_overs(values)))
        rises = np.sum(steps > 0)
        return bool(falls - rolled <= max(0.1 * rises, rises >= 4))  # A meter may be replaced.
    usual = np.median(steps[steps > 0])
    if values.size < LONG_SERIES:  # A short series can rise by chance, but not so slowly.
        return bool(values.size >= 8 and np.all(steps > 0) and values[0] > 20 * usual)
    return bool(np.sum(steps > 0) >= 10 and falls <= 0.02 * np.sum(steps > 0))


def register_use(values: Floats) -> tuple[Integers, Floats, Integers]:
    """Return the sound readings' positions, the use between them, and where the dial fell back.

    The use is NaN across a fall that is no roll-over, as when a meter is replaced.
    """
    rows = np.flatnonzero(~np.isnan(values))
    if rows.size and values[rows[0]] > 0:  # A zero between higher readings is a failed read.
        high = rows[values[rows] > 0]
        resumes = values[high][1:] >= values[high][:-1]
        gap = np.searchsorted(high, rows).clip(1, high.size) - 1
        rows = rows[(values[rows] > 0) | ~np.append(resumes, False)[gap]]
    read = values[rows]
    dips = np.zeros(read.size, dtype=bool)
    dips[1:-1] = (read[1:-1] < read[:-2]) & (read[2:] >= read[:-2])
    rows, read = rows[~dips], read[~dips]
    use = np.diff(read)
    use = np.where(use < 0, _roll_overs(read), use)
    return rows, use, rows[1:][np.isnan(use)]


def _roll_overs(read: Floats) -> Floats:
    """Return the use across each fall that looks like a dial passing zero; NaN elsewhere."""
    steps = np.diff(read)
    dial = 10 ** np.ceil(np.log10(np.maximum(read[:-1], 1) + 1e-9))
    use = steps + dial
    usual_high = 3 * steps.max() if np.any(steps > 0) else np.inf
    plausible = (steps < 0) & (use >= 0) & (use < np.minimum(ROLL_OVER_FRACTION * dial, usual_high))
    return np.where(plausible, use, np.nan)
