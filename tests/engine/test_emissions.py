import numpy as np
import pytest

from engine.checks import InputError
from engine.emissions import avoided_co2_t, weighted_kg_per_kwh


def test_decline_starts_in_year_two():
    tonnes = avoided_co2_t(energy_kwh=np.full(3, 10_000.0), kg_per_kwh=0.5, decline_fraction=0.1)
    assert tonnes == pytest.approx([5, 4.5, 4.05])


def test_marginal_emission_rates_are_weighted_by_generation():
    factor = weighted_kg_per_kwh(
        generation=np.array([0.0, 1.0, 3.0]), marginal_kg_per_kwh=np.array([1.0, 0.8, 0.4])
    )
    assert factor == pytest.approx(0.5)


def test_grams_are_refused():
    with pytest.raises(InputError, match="Enter kg per kWh"):
        avoided_co2_t(energy_kwh=np.ones(3), kg_per_kwh=400)
    with pytest.raises(InputError, match="Enter kg per kWh"):
        weighted_kg_per_kwh(generation=np.ones(2), marginal_kg_per_kwh=np.array([0.4, 400]))
