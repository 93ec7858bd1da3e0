"""The uncertainty of each input, and seeded Monte Carlo draws from it."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from engine.checks import Floats, check_fraction, check_range

DEFAULT_DRAWS = 1000
MIN_DRAWS, MAX_DRAWS = 100, 10_000
MAX_SEED = 2**31 - 1
MAX_DEVIATIONS = 3.0
WIDEST_SPREADS = {
    "market_price_fraction": 0.5,
    "price_growth_fraction": 0.03,
    "running_cost_fraction": 1.0,
    "credit_chance_fraction": 1.0,
    "site_cost_fraction": 0.5,
    "quoted_cost_fraction": 0.5,
    "yield_fraction": 0.3,
    "degradation_fraction": 1.0,
    "load_shape_fraction": 0.5,
    "billing_demand_fraction": 0.5,
    "demand_saving_fraction": 1.0,
    "roof_capacity_fraction": 1.0,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Spreads:
    """One standard deviation of each input's error. The defaults are assumptions.

    An input is multiplied by a lognormal factor whose median is 1 and whose logarithm has this
    deviation. Price growth has a normal error a year instead, and tax credits arrive with the
    chance `credit_chance_fraction`. A project with its own price has `quoted_cost_fraction` in
    place of `site_cost_fraction`.
    """

    market_price_fraction: float = 0.08
    price_growth_fraction: float = 0.01
    running_cost_fraction: float = 0.25
    credit_chance_fraction: float = 0.9
    site_cost_fraction: float = 0.15
    quoted_cost_fraction: float = 0.05
    yield_fraction: float = 0.06
    degradation_fraction: float = 0.4
    load_shape_fraction: float = 0.2
    billing_demand_fraction: float = 0.2
    demand_saving_fraction: float = 0.0
    roof_capacity_fraction: float = 0.0

    def __post_init__(self) -> None:
        for name, widest in WIDEST_SPREADS.items():
            check_fraction(f"The spread {name}", getattr(self, name), 0, widest)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Draws:
    """One value a draw. Each is a multiple of the input as screened, so 1 changes nothing.

    `price_growth` multiplies each year's rise of electricity and export prices: at 1.01 they gain
    1% a year on their path. `load_shape` multiplies daytime use against that of other hours.
    `credit` is 1 where tax credits arrive, and else 0. `demand_saving` multiplies the part of the
    saving that comes from lower demand.
    """

    cost: Floats
    price_growth: Floats
    running_cost: Floats
    credit: Floats
    output: Floats
    degradation: Floats
    load_shape: Floats
    billing_demand: Floats
    demand_saving: Floats
    roof_capacity: Floats

    @classmethod
    def of(cls, **varied: ArrayLike) -> "Draws":
        """Draws in which only the named inputs differ from the screening's."""
        given = {field.name: 1.0 for field in fields(cls)} | varied
        columns = np.broadcast_arrays(*(np.atleast_1d(each) for each in given.values()))
        return cls(**{name: c.astype(np.float64) for name, c in zip(given, columns, strict=True)})

    def __len__(self) -> int:
        return len(self.cost)

    def only(self, which: int | NDArray[np.bool_]) -> "Draws":
        return Draws.of(**{field.name: getattr(self, field.name)[which] for field in fields(self)})


def even_scores(count: int) -> Floats:
    """Normal scores: the midpoints of `count` equally likely strata, truncated at the tails."""
    return np.clip(ndtri((np.arange(count) + 0.5) / count), -MAX_DEVIATIONS, MAX_DEVIATIONS)


def draw(spreads: Spreads, *, count: int, seed: int, site: int, project: int = 0) -> Draws:
    """Draw a Latin hypercube. Prices and the credit depend on the seed alone, the rest on `site`.

    A site's independent projects have different numbers as `project`. They share the errors of
    its load and roof, and each has its own of price, yield and ageing.

    Reference: McKay, Beckman and Conover (1979), Technometrics 21(2).
    """
    check_range("The number of draws", count, MIN_DRAWS, MAX_DRAWS)
    check_range("The seed", seed, 0, MAX_SEED)
    shared, own = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1, site])
    scores = even_scores(count)

    def factor(source: np.random.Generator, spread: float) -> Floats:
        return np.exp(spread * source.permutation(scores))

    market_price = factor(shared, spreads.market_price_fraction)
    draws = Draws(
        cost=market_price * factor(own, spreads.site_cost_fraction),
        price_growth=1 + spreads.price_growth_fraction * shared.permutation(scores),
        running_cost=factor(shared, spreads.running_cost_fraction),
        credit=(shared.permutation(count) + 0.5 < spreads.credit_chance_fraction * count).astype(
            np.float64
        ),
        output=factor(own, spreads.yield_fraction),
        degradation=factor(own, spreads.degradation_fraction),
        load_shape=factor(own, spreads.load_shape_fraction),
        billing_demand=factor(own, spreads.billing_demand_fraction),
        demand_saving=factor(own, spreads.demand_saving_fraction),
        roof_capacity=factor(own, spreads.roof_capacity_fraction),
    )
    if not project:
        return draws
    apart = np.random.default_rng([seed, 2, site, project])
    return replace(
        draws,
        cost=market_price * factor(apart, spreads.site_cost_fraction),
        output=factor(apart, spreads.yield_fraction),
        degradation=factor(apart, spreads.degradation_fraction),
    )
