"""Published benchmark costs and rates. An input taken from here is marked "assumed"."""

import math
from bisect import bisect
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
from pydantic import TypeAdapter

from engine.checks import check_range
from engine.provenance import PriceStanding
from portfolio.reference import DIRECTORY

_SMOOTHED = "Smoothed by size."


@dataclass(frozen=True, slots=True, kw_only=True)
class Benchmark:
    label: str
    value: float
    source: str
    standing: PriceStanding


@dataclass(frozen=True, slots=True, kw_only=True)
class SizeBand:
    """A figure for PV systems between two sizes in kW DC."""

    from_kw: float
    to_kw: float
    value: float
    source: str

    @property
    def middle_kw(self) -> float:
        return math.sqrt(self.from_kw * self.to_kw)


@dataclass(frozen=True, slots=True, kw_only=True)
class Benchmarks:
    """The benchmark table. Its amounts apply only to portfolios in `currency`."""

    currency: str
    cost_per_kw: tuple[SizeBand, ...]
    running_per_kw_year: tuple[SizeBand, ...]
    ground_premium_fraction: tuple[SizeBand, ...]
    figures: dict[str, Benchmark]


@cache
def benchmarks() -> Benchmarks:
    return TypeAdapter(Benchmarks).validate_json((DIRECTORY / "benchmarks.json").read_bytes())


def pv_cost_per_kw(size_kw: float) -> Benchmark:
    """The installed price per kW DC of a fixed array on a roof."""
    return _interpolate("Installed cost per kW", size_kw, benchmarks().cost_per_kw)


def pv_running_per_kw_year(size_kw: float) -> Benchmark:
    """Operation and maintenance per kW DC and year."""
    return _interpolate("Running cost per kW and year", size_kw, benchmarks().running_per_kw_year)


def ground_premium_fraction(size_kw: float) -> Benchmark:
    """A band's premium holds to its end, and slides to the next band's by twice that size."""
    _check_size(size_kw)
    bands = benchmarks().ground_premium_fraction
    points = [
        point
        for lower, upper in pairwise(bands)
        for point in ((lower.to_kw, lower.value), (2 * lower.to_kw, upper.value))
    ]
    return Benchmark(
        label="Extra for a ground mount",
        value=_on_log_scale(size_kw, points),
        source=f"{bands[0].source} {_SMOOTHED}",
        standing="derived",
    )


def inverter_replacement_cost(size_kw: float) -> Benchmark:
    """The price of new inverters for an array of this size in kW DC."""
    _check_size(size_kw)
    fixed, per_kw = (benchmarks().figures[f"inverter_cost_{part}"] for part in ("fixed", "per_kw"))
    return replace(fixed, label="New inverter", value=fixed.value + per_kw.value * size_kw)


def _interpolate(label: str, size_kw: float, bands: tuple[SizeBand, ...]) -> Benchmark:
    """Interpolate between the bands' midpoints.

    Stepped prices would make a 101 kW system cheaper than a 100 kW one.
    """
    _check_size(size_kw)
    above = bisect(bands, size_kw, key=lambda band: band.middle_kw)
    used = bands[max(above - 1, 0) : above + 1]
    smallest, largest = bands[0].from_kw, bands[-1].to_kw
    covered = smallest <= size_kw <= largest
    note = f"The prices cover {smallest:,g} to {largest:,g} kW only; the nearest stands in."
    sources = dict.fromkeys(band.source for band in used)
    return Benchmark(
        label=label,
        value=_on_log_scale(size_kw, [(band.middle_kw, band.value) for band in used]),
        source=" ".join([*sources, _SMOOTHED if covered else note]),
        standing="derived" if covered else "stand-in",
    )


def _on_log_scale(size_kw: float, points: list[tuple[float, float]]) -> float:
    """Interpolate between pairs of size and value. Beyond them the nearest value holds."""
    sizes, values = zip(*points, strict=True)
    return float(np.interp(math.log(max(size_kw, sizes[0])), np.log(sizes), values))


def _check_size(size_kw: float) -> None:
    check_range("The size in kW", size_kw, 0, 1e8)
