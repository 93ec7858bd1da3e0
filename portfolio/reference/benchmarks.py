"""Published benchmark costs and rates. An input taken from here is marked "assumed"."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from pydantic import TypeAdapter

from engine.checks import check_range
from engine.provenance import PriceStanding
from portfolio.reference import DIRECTORY


@dataclass(frozen=True, slots=True, kw_only=True)
class Benchmark:
    label: str
    value: float
    source: str
    standing: PriceStanding


@dataclass(frozen=True, slots=True, kw_only=True)
class SizeBand:
    """The average prices of rooftop PV between two sizes in kW DC."""

    from_kw: float
    to_kw: float
    cost_per_kw: float
    running_per_kw_year: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Benchmarks:
    """The benchmark table. Its amounts apply only to portfolios in `currency`."""

    currency: str
    size_bands: tuple[SizeBand, ...]
    size_bands_source: str
    figures: dict[str, Benchmark]


@cache
def benchmarks() -> Benchmarks:
    return TypeAdapter(Benchmarks).validate_json((DIRECTORY / "benchmarks.json").read_bytes())


def pv_cost_per_kw(size_kw: float, *, ground_mounted: bool = False) -> Benchmark:
    """The installed price per kW DC."""
    prices = [band.cost_per_kw for band in benchmarks().size_bands]
    roof = _interpolate("Installed cost per kW", size_kw, prices)
    premium = benchmarks().figures["ground_mount_premium_fraction"].value
    return replace(roof, value=roof.value * (1 + premium)) if ground_mounted else roof


def pv_running_per_kw_year(size_kw: float) -> Benchmark:
    """Operation and maintenance per kW DC and year."""
    prices = [band.running_per_kw_year for band in benchmarks().size_bands]
    return _interpolate("Running cost per kW and year", size_kw, prices)


def inverter_replacement_cost(size_kw: float) -> Benchmark:
    """The price of new inverters for an array of this size in kW DC."""
    _check_size(size_kw)
    fixed, per_kw = (benchmarks().figures[f"inverter_cost_{part}"] for part in ("fixed", "per_kw"))
    return replace(fixed, label="New inverter", value=fixed.value + per_kw.value * size_kw)


def _interpolate(label: str, size_kw: float, prices: list[float]) -> Benchmark:
    """Interpolate between the bands' midpoints on a log scale of size.

    Stepped prices would make a 101 kW system cheaper than a 100 kW one.
    """
    _check_size(size_kw)
    bands = benchmarks().size_bands
    midpoints = [math.log(band.from_kw * band.to_kw) / 2 for band in bands]
    value = float(np.interp(math.log(max(size_kw, bands[0].from_kw)), midpoints, prices))
    smallest, largest = bands[0].from_kw, bands[-1].to_kw
    covered = smallest <= size_kw <= largest
    note = f"It covers {smallest:,g} to {largest:,g} kW only; the nearest price stands in."
    return Benchmark(
        label=label,
        value=value,
        source=f"{benchmarks().size_bands_source} {'Smoothed by size.' if covered else note}",
        standing="derived" if covered else "stand-in",
    )


def _check_size(size_kw: float) -> None:
    check_range("The size in kW", size_kw, 0, 1e8)
