"""Avoided CO2 emissions."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.checks import Floats, check_fraction, check_range, check_series

KG_PER_LB = 0.45359237
MAX_KG_PER_KWH = 3.0  # Twice the worst lignite plant.
_UNIT_REMEDY = "Enter kg per kWh: 400 g/kWh is 0.4."


@dataclass(frozen=True, slots=True, kw_only=True)
class EmissionFactor:
    """A named and dated figure for one grid, in CO2e.

    "average" is all generation; "non_baseload" is the plants that follow demand.
    """

    key: str
    name: str
    year: int
    kg_per_kwh: float
    source: str
    basis: Literal["average", "non_baseload"] = "average"

    def __post_init__(self) -> None:
        check_range("The emission factor's year", self.year, 1970, 2200)
        _check_factor(self.kg_per_kwh)


def avoided_co2_t(
    *, energy_kwh: Floats, kg_per_kwh: float, decline_fraction: float = 0.0
) -> Floats:
    """Tonnes avoided in each operating year, on a grid that gets cleaner from year 2 on."""
    _check_factor(kg_per_kwh)
    check_fraction("The yearly decline of the emission factor", decline_fraction, 0, 0.5)
    check_series("Yearly energy in kWh", energy_kwh, len(energy_kwh))
    return energy_kwh * kg_per_kwh / 1000 * (1 - decline_fraction) ** np.arange(len(energy_kwh))


def weighted_kg_per_kwh(*, generation: Floats, marginal_kg_per_kwh: Floats) -> float:
    """Return the generation-weighted mean of marginal emission rates, for `avoided_co2_t`.

    Both series cover the same steps of one year. Generation may be power or energy.
    """
    check_series("Generation", generation, len(generation))
    check_series("The marginal emission series", marginal_kg_per_kwh, len(generation))
    for extreme in (marginal_kg_per_kwh.min(), marginal_kg_per_kwh.max()):
        check_range(
            "A marginal emission rate", extreme, -MAX_KG_PER_KWH, MAX_KG_PER_KWH, _UNIT_REMEDY
        )
    weights = generation if generation.sum() > 0 else None
    return float(np.average(marginal_kg_per_kwh, weights=weights))


def _check_factor(kg_per_kwh: float) -> None:
    check_range("The emission factor", kg_per_kwh, 0, MAX_KG_PER_KWH, _UNIT_REMEDY)
