"""The best size and orientation of an array, with no assumption that there is one peak."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Literal

import numpy as np

from engine.checks import Floats, InputError, check_choice, check_fraction, check_range

SizeGoal = Literal["npv", "payback", "co2", "self_consumption"]
Score = tuple[float, ...]

STEPS_PER_KW = 100  # Sizes are whole multiples of 10 W.
EVEN_SIZES = 12
TOLERANCE_FRACTION, COARSE_TOLERANCE_FRACTION = 0.001, 0.01
_GRID_RATIO, _GRID_POINTS_BELOW = 1.5, 9
_GOLDEN_FRACTION = (3 - math.sqrt(5)) / 2
_MAX_PEAKS_TURNED = 3

# Assumptions: flatter modules are not washed by rain, and rows turned further shade each other.
TILTS_DEG = (10.0, 60.0)
MAX_TURN_DEG = 45.0
_TILT_STEP_DEG, _AZIMUTH_STEP_DEG = 5.0, 15.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Orientation:
    tilt_deg: float
    azimuth_deg: float


@dataclass(frozen=True, slots=True, kw_only=True)
class SizeTrial:
    """The results of one size and orientation. The `unfinanced_` ones are if bought for cash."""

    size_kw: float
    tilt_deg: float
    azimuth_deg: float
    capital_cost: float
    annual_kwh: float
    self_consumption_fraction: float
    npv: float
    discounted_payback_years: float | None
    avoided_co2_t: float
    financed: bool = False
    unfinanced_payback_years: float | None
    unfinanced_npv: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Aim:
    """With "self_consumption", the most generation of which the target share is used on site."""

    goal: SizeGoal = "npv"
    self_consumption_target_fraction: float | None = None

    def __post_init__(self) -> None:
        check_choice("The goal", self.goal, SizeGoal)
        if self.self_consumption_target_fraction is not None:
            check_fraction("The self-consumption target", self.self_consumption_target_fraction)
        elif self.goal == "self_consumption":
            raise InputError("Enter the share of the generation that is to be used on site.")

    def is_met(self, trial: SizeTrial) -> bool:
        if self.goal == "self_consumption":
            target = self.self_consumption_target_fraction or 0
            return trial.self_consumption_fraction >= target - 1e-9
        if self.goal == "payback":
            return trial.unfinanced_payback_years is not None
        return self.goal == "co2" or trial.discounted_payback_years is not None

    def score(self, trial: SizeTrial) -> Score:
        """Greater is better. A trial that misses the aim scores by how near it comes."""
        if self.goal == "npv":
            return (trial.npv,)
        if self.goal == "co2":
            return (trial.avoided_co2_t, trial.npv)
        if self.goal == "self_consumption":
            met = self.is_met(trial)
            return (met, trial.annual_kwh if met else trial.self_consumption_fraction)
        if trial.unfinanced_payback_years is None:
            return (-math.inf, trial.unfinanced_npv / trial.size_kw)
        return (-round(trial.unfinanced_payback_years, 6), trial.unfinanced_npv)


def size_score(npv: Floats, price: Floats) -> Floats:
    """The NPV where a size pays, and else the NPV per unit of price. Greater is better."""
    return np.where(npv > 0, npv, npv / np.where(price > 0, price, 1.0))


def whole_size_kw(size_kw: float) -> float:
    """Round down to a size that the search can try."""
    return _steps(size_kw) / STEPS_PER_KW


def _steps(size_kw: float) -> int:
    return math.floor(size_kw * STEPS_PER_KW + 1e-6)


def search_sizes(
    score: Callable[[list[float]], Sequence[Score]],
    low_kw: float,
    high_kw: float,
    breaks_kw: Iterable[float] = (),
) -> list[float]:
    """Return the sizes tried, rising: a grid, both sides of each break, and every peak narrowed.

    `score` is given each round's sizes at once. `breaks_kw` are the sizes at which the score may
    jump, such as the end of a price band.
    """
    check_range("The smallest size in kW", low_kw, 1 / STEPS_PER_KW, high_kw)
    low = -_steps(-low_kw)
    high = max(low, _steps(high_kw))
    edges = {low, high}
    for size_kw in breaks_kw:
        edges.update(step for step in _around(size_kw) if low < step < high)
    grid = set(np.linspace(low, high, EVEN_SIZES).round().astype(int).tolist())
    small = (low + (high - low) // (EVEN_SIZES - 1)) // 2
    while small > 1.5 * low:
        grid.add(small)
        small //= 2

    return [step / STEPS_PER_KW for step in _narrow(score, grid, edges, TOLERANCE_FRACTION)]


def search_under_limit(
    score: Callable[[list[float]], Sequence[Score]],
    *,
    low_kw: float,
    high_kw: float,
    typical_kw: float,
    breaks_kw: Iterable[float] = (),
) -> list[float]:
    """The same, on a geometric grid through `typical_kw`. It is quicker, and a little coarser.

    The grid does not depend on `high_kw`, and reaches two points beyond it. So a higher limit
    tries every size that a lower one did, except that limit itself, and never finds less.
    """
    check_range("The smallest size in kW", low_kw, 1 / STEPS_PER_KW, high_kw)
    low, high = -_steps(-low_kw), _steps(high_kw)
    grid: list[int] = []
    for power in count(-_GRID_POINTS_BELOW):
        if (step := _steps(typical_kw * _GRID_RATIO**power)) > low:
            grid.append(step)
        if len(grid) > 1 and grid[-2] > high:
            break
    edges = {low, *(step for kw in breaks_kw for step in _around(kw) if low < step < grid[-1])}
    tried = _narrow(score, set(grid), edges, COARSE_TOLERANCE_FRACTION, below=high)
    if high not in tried:
        score([high / STEPS_PER_KW])
    return [step / STEPS_PER_KW for step in sorted({*tried, high}) if step <= max(high, low)]


def sizes_around(size_kw: float) -> list[float]:
    """The nearest sizes below a break, on it and above it."""
    return [step / STEPS_PER_KW for step in sorted(_around(size_kw))]


def _around(size_kw: float) -> set[int]:
    return {_steps(size_kw), _steps(size_kw) + 1, -_steps(-size_kw) - 1}


def _narrow(
    score: Callable[[list[float]], Sequence[Score]],
    grid: set[int],
    edges: set[int],
    tolerance_fraction: float,
    below: float = math.inf,
) -> list[int]:
    """Score these steps, then narrow each peak that may lie `below` a step, by golden section."""
    scores: dict[int, Score] = {}
    wanted = grid | edges
    while wanted:
        steps = sorted(wanted)
        scores.update(zip(steps, score([step / STEPS_PER_KW for step in steps]), strict=True))
        wanted = set()
        for before, peak, after in _peaks(scores):
            gap = max(before - peak, after - peak, key=abs)
            tolerance = max(1, int(peak * tolerance_fraction))
            if abs(gap) > tolerance and before < below:
                # A peak on an edge is most likely the edge itself, which one step confirms.
                reach = tolerance if peak in edges else max(1, round(abs(gap) * _GOLDEN_FRACTION))
                wanted.add(peak + int(math.copysign(reach, gap)))
    return sorted(scores)


def _peaks(scores: dict[int, Score]) -> Iterator[tuple[int, int, int]]:
    """Yield each local best between its neighbours. At an end it is its own neighbour."""
    steps = sorted(scores)
    for before, step, after in zip(
        [steps[0], *steps[:-1]], steps, [*steps[1:], steps[-1]], strict=True
    ):
        if (before == step or scores[before] < scores[step]) and scores[step] >= scores[after]:
            yield before, step, after


@dataclass(frozen=True, kw_only=True)
class SearchSpace:
    """`largest_kw` gives the most that fits at a tilt. Angles that are not free stay at `start`."""

    smallest_kw: float
    largest_kw: Callable[[float], float]
    breaks_kw: tuple[float, ...]
    start: Orientation
    free_tilt: bool
    free_azimuth: bool

    def neighbours(self, of: Orientation) -> Iterator[Orientation]:
        for sign in (1, -1):
            tilt = of.tilt_deg + sign * _TILT_STEP_DEG
            within = self.free_tilt and TILTS_DEG[0] <= tilt <= TILTS_DEG[1]
            if within and self.largest_kw(tilt) >= self.smallest_kw:
                yield Orientation(tilt_deg=tilt, azimuth_deg=of.azimuth_deg)
            azimuth = (of.azimuth_deg + sign * _AZIMUTH_STEP_DEG) % 360
            turn = abs((azimuth - self.start.azimuth_deg + 180) % 360 - 180)
            if self.free_azimuth and turn <= MAX_TURN_DEG:
                yield Orientation(tilt_deg=of.tilt_deg, azimuth_deg=azimuth)


Evaluate = Callable[[Orientation, list[float]], Sequence[SizeTrial]]
_Point = tuple[Orientation, float]


class _Trials:
    """A cache of trials, which evaluates the missing sizes of an orientation in one call."""

    def __init__(self, evaluate: Evaluate, aim: Aim) -> None:
        self._evaluate, self._aim = evaluate, aim
        self.found: dict[_Point, SizeTrial] = {}

    def add(self, points: Iterable[_Point]) -> None:
        missing: dict[Orientation, set[float]] = {}
        for orientation, size_kw in points:
            if (orientation, size_kw) not in self.found:
                missing.setdefault(orientation, set()).add(size_kw)
        for orientation, wanted in missing.items():
            sizes = sorted(wanted)
            for size_kw, trial in zip(sizes, self._evaluate(orientation, sizes), strict=True):
                self.found[orientation, size_kw] = trial

    def score(self, point: _Point) -> Score:
        return self._aim.score(self.found[point])

    def scores(self, orientation: Orientation, sizes_kw: list[float]) -> list[Score]:
        points = [(orientation, size_kw) for size_kw in sizes_kw]
        self.add(points)
        return [self.score(point) for point in points]


def search(evaluate: Evaluate, space: SearchSpace, aim: Aim) -> list[SizeTrial]:
    """Return the trials at the best orientation found, by rising size. The best is among them.

    `evaluate` returns a trial for each of the rising sizes that it is given. It gets all the sizes
    that the search needs next at that orientation, and none twice.
    """
    trials = _Trials(evaluate, aim)

    def sweep(orientation: Orientation) -> list[float]:
        score, high_kw = partial(trials.scores, orientation), space.largest_kw(orientation.tilt_deg)
        return search_sizes(score, space.smallest_kw, high_kw, space.breaks_kw)

    sizes = sweep(space.start)
    scores = {_steps(size_kw): trials.score((space.start, size_kw)) for size_kw in sizes}
    peaks = sorted((peak for _, peak, _ in _peaks(scores)), key=scores.__getitem__, reverse=True)
    peaks_kw = [peak / STEPS_PER_KW for peak in peaks[:_MAX_PEAKS_TURNED]]
    orientation, size_kw = max(_climb(trials, space, peaks_kw, sizes[0]), key=trials.score)
    if orientation != space.start:
        sizes = sorted({*sweep(orientation), size_kw})
    return [trials.found[orientation, size_kw] for size_kw in sizes]


def _climb(
    trials: _Trials, space: SearchSpace, peaks_kw: list[float], min_kw: float
) -> list[_Point]:
    """Hill-climb to each peak's best orientation, all peaks in step so that they share calls."""
    full_kw = whole_size_kw(space.largest_kw(space.start.tilt_deg))

    def fitted(orientation: Orientation, peak_kw: float) -> _Point:
        """A peak that fills the roof keeps it full."""
        max_kw = max(whole_size_kw(space.largest_kw(orientation.tilt_deg)), min_kw)
        return orientation, max_kw if peak_kw >= full_kw else min(peak_kw, max_kw)

    points = [(space.start, peak_kw) for peak_kw in peaks_kw]
    while True:
        choices = [
            [point, *(fitted(each, peak_kw) for each in space.neighbours(point[0]))]
            for point, peak_kw in zip(points, peaks_kw, strict=True)
        ]
        trials.add(point for options in choices for point in options)
        if (best := [max(options, key=trials.score) for options in choices]) == points:
            return points
        points = best
