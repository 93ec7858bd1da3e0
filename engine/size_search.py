"""The best size and orientation of an array, with no assumption that there is one peak."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal

import numpy as np

from engine.checks import InputError, check_choice, check_fraction, check_range

SizeGoal = Literal["npv", "payback", "co2", "self_consumption"]
Score = tuple[float, ...]

STEPS_PER_KW = 100  # Sizes are whole multiples of 10 W.
EVEN_SIZES = 12
TOLERANCE_FRACTION = 0.001
_GOLDEN_FRACTION = (3 - math.sqrt(5)) / 2
_MAX_PEAKS_TURNED = 3

# Assumptions: flatter modules are not washed by rain, and rows turned further shade each other.
TILTS_DEG = (10.0, 60.0)
MAX_TURN_DEG = 45.0
_TILT_STEP_DEG, _AZIMUTH_STEP_DEG = 5.0, 15.0
_EARTH_TILT_DEG = 23.44
_LOWEST_SUN_DEG = 15.0  # An assumption: nobody spaces rows for a winter sun lower than this.


@dataclass(frozen=True, slots=True, kw_only=True)
class Orientation:
    tilt_deg: float
    azimuth_deg: float


@dataclass(frozen=True, slots=True, kw_only=True)
class SizeTrial:
    """What one size and orientation comes to."""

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
    unfinanced_payback_years: float | None = None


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
        if trial.discounted_payback_years is None:
            return (-math.inf, trial.npv / trial.size_kw)
        return (-round(trial.discounted_payback_years, 6), trial.npv)


def row_pitch(tilt_deg: float, latitude: float) -> float:
    """The distance between rows, in module lengths, that leaves them unshaded at midwinter noon."""
    sun = math.radians(max(90 - abs(latitude) - _EARTH_TILT_DEG, _LOWEST_SUN_DEG))
    tilt = math.radians(tilt_deg)
    return math.cos(tilt) + math.sin(tilt) / math.tan(sun)


def whole_size_kw(size_kw: float) -> float:
    """Round down to a size that the search can try."""
    return _steps(size_kw) / STEPS_PER_KW


def _steps(size_kw: float) -> int:
    return math.floor(size_kw * STEPS_PER_KW + 1e-6)


def search_sizes(
    score: Callable[[float], Score], low_kw: float, high_kw: float, breaks_kw: Iterable[float] = ()
) -> list[float]:
    """Return the sizes tried, rising: a grid, both sides of each break, and every peak narrowed.

    `breaks_kw` are the sizes at which the score may jump, such as the end of a price band.
    """
    check_range("The smallest size in kW", low_kw, 1 / STEPS_PER_KW, high_kw)
    low = -_steps(-low_kw)
    high = max(low, _steps(high_kw))
    edges = {low, high}
    for size_kw in breaks_kw:
        near = (_steps(size_kw), _steps(size_kw) + 1, -_steps(-size_kw) - 1)
        edges.update(step for step in near if low < step < high)
    grid = set(np.linspace(low, high, EVEN_SIZES).round().astype(int).tolist())
    small = (low + (high - low) // (EVEN_SIZES - 1)) // 2
    while small > 1.5 * low:
        grid.add(small)
        small //= 2

    scores: dict[int, Score] = {}
    wanted = grid | edges
    while wanted:
        scores |= {step: score(step / STEPS_PER_KW) for step in sorted(wanted)}
        wanted = set()
        for before, peak, after in _peaks(scores):
            gap = max(before - peak, after - peak, key=abs)
            tolerance = max(1, int(peak * TOLERANCE_FRACTION))
            if abs(gap) > tolerance:
                # A peak on an edge is most likely the edge itself, which one step confirms.
                reach = tolerance if peak in edges else max(1, round(abs(gap) * _GOLDEN_FRACTION))
                wanted.add(peak + int(math.copysign(reach, gap)))
    return [step / STEPS_PER_KW for step in sorted(scores)]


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


def search(
    evaluate: Callable[[Orientation, float], SizeTrial], space: SearchSpace, aim: Aim
) -> list[SizeTrial]:
    """Return the trials at the best orientation found, by rising size. The best is among them."""
    trial = cache(evaluate)

    def score(orientation: Orientation, size_kw: float) -> Score:
        return aim.score(trial(orientation, size_kw))

    def sweep(orientation: Orientation, *also_kw: float) -> list[float]:
        high_kw = space.largest_kw(orientation.tilt_deg)
        sizes = search_sizes(
            partial(score, orientation), space.smallest_kw, high_kw, space.breaks_kw
        )
        return sorted({*sizes, *also_kw})

    def turn(size_kw: float) -> tuple[Orientation, float]:
        """Climb to the best orientation for one peak. A peak that fills the roof keeps it full."""
        fills = size_kw >= whole_size_kw(space.largest_kw(space.start.tilt_deg))

        def fitted(orientation: Orientation) -> tuple[Orientation, float]:
            most_kw = max(whole_size_kw(space.largest_kw(orientation.tilt_deg)), sizes[0])
            return orientation, most_kw if fills else min(size_kw, most_kw)

        here = (space.start, size_kw)
        while True:
            steps = [here, *map(fitted, space.neighbours(here[0]))]
            if (best := max(steps, key=lambda step: score(*step))) == here:
                return here
            here = best

    sizes = sweep(space.start)
    scores = {_steps(size_kw): score(space.start, size_kw) for size_kw in sizes}
    peaks = sorted((peak for _, peak, _ in _peaks(scores)), key=scores.__getitem__, reverse=True)
    turned = [turn(peak / STEPS_PER_KW) for peak in peaks[:_MAX_PEAKS_TURNED]]
    orientation, size_kw = max(turned, key=lambda step: score(*step))
    if orientation != space.start:
        sizes = sweep(orientation, size_kw)
    return [trial(orientation, size_kw) for size_kw in sizes]
