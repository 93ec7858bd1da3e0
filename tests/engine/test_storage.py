from dataclasses import replace

import numpy as np
import pytest

from engine.checks import InputError
from engine.storage import Storage, self_consume

BATTERY = Storage(
    power_kw=3,
    capacity_kwh=10,
    round_trip_efficiency_fraction=0.81,
    depth_of_discharge_fraction=0.8,
    fade_fraction_per_year=0.02,
    life_years=10,
)


def draw(seed):
    rng = np.random.default_rng(seed)
    storage = replace(
        BATTERY,
        power_kw=rng.uniform(0, 6),
        capacity_kwh=10 ** rng.uniform(-1, 2.5),
        round_trip_efficiency_fraction=rng.uniform(0.5, 1),
    )
    sun = np.maximum(np.sin(np.arange(96) * np.pi / 12), 0)
    return storage, rng.uniform(0, 3, 96), sun * rng.uniform(0, rng.uniform(1, 25), 96)


def plain(storage, load, generation):
    """Repeat the period from empty until nothing changes."""
    efficiency, level, start = storage.round_trip_efficiency_fraction**0.5, 0.0, -1.0
    while abs(level - start) > 1e-12:
        start, rows = level, []
        for lack in load - generation:
            room = storage.capacity_kwh * storage.depth_of_discharge_fraction - level
            charge = min(max(-lack, 0), storage.power_kw, room / efficiency)
            discharge = min(max(lack, 0), storage.power_kw, level * efficiency)
            level += charge * efficiency - discharge / efficiency
            rows.append(
                (charge, discharge, level, max(lack, 0) - discharge, max(-lack, 0) - charge)
            )
    return np.array(rows).T


@pytest.mark.parametrize("seed", range(25))
def test_kernel_equals_the_plain_loop_and_conserves_energy(seed):
    storage, load, generation = draw(seed)
    f = self_consume(storage, load, generation)
    ours = [f.charge_kwh, f.discharge_kwh, f.stored_kwh, f.unmet_kwh, f.spilled_kwh]
    np.testing.assert_allclose(ours, plain(storage, load, generation), atol=1e-8)
    np.testing.assert_allclose(
        generation + f.discharge_kwh + f.unmet_kwh, load + f.charge_kwh + f.spilled_kwh, atol=1e-8
    )
    assert f.discharge_kwh.sum() == pytest.approx(
        f.charge_kwh.sum() * storage.round_trip_efficiency_fraction
    )
    assert 0.2 - 1e-12 <= f.state_of_charge_fraction.min() <= f.state_of_charge_fraction.max() <= 1


@pytest.mark.parametrize("seed", range(25))
def test_a_larger_array_or_battery_never_leaves_more_unmet(seed):
    storage, load, generation = draw(seed)
    unmet = self_consume(storage, load, generation).unmet_kwh.sum() + 1e-9
    for larger, made in (
        (storage, generation * 1.3),
        (replace(storage, capacity_kwh=storage.capacity_kwh * 1.3), generation),
        (replace(storage, power_kw=storage.power_kw * 1.3), generation),
    ):
        assert self_consume(larger, load, made).unmet_kwh.sum() <= unmet


def test_dispatch_matches_worked_day():
    # At five years, 10 x 0.9 x 0.8 = 7.2 kWh is usable: 8 kWh fill it and 6.48 kWh come back.
    load, generation = np.array([0.0, 0, 0, 3, 3, 3]), np.array([4.0, 4, 4, 0, 0, 0])
    flows = self_consume(BATTERY, load, generation, age_years=5)
    assert flows.charge_kwh == pytest.approx([3, 3, 2, 0, 0, 0])
    assert flows.unmet_kwh == pytest.approx([0, 0, 0, 0, 0, 2.52])


def test_fade_beyond_full_capacity_is_refused():
    with pytest.raises(InputError, match="Lower the yearly fade"):
        replace(BATTERY, fade_fraction_per_year=0.2)
