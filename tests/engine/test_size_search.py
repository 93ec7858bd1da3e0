import pytest

from engine.size_search import (
    Aim,
    Orientation,
    SearchSpace,
    SizeTrial,
    search,
    search_sizes,
)


def best_of(value, *limits):
    return max(search_sizes(lambda sizes: [(value(kw),) for kw in sizes], *limits), key=value)


def test_a_narrow_high_peak_beats_a_broad_low_one():
    def value(size_kw):
        return max(100 - abs(size_kw - 700) / 10, 120 - 4 * abs(size_kw - 23))

    assert best_of(value, 1, 1000) == pytest.approx(23, abs=0.03)


def test_the_last_size_of_a_price_band_is_found_exactly():
    assert best_of(lambda size_kw: size_kw * (3 if size_kw <= 37.5 else 1), 1, 100, [37.5]) == 37.5


def test_a_window_between_two_grid_points_is_found_by_its_breaks():
    assert best_of(lambda size_kw: 500 * (51 <= size_kw < 52) + size_kw, 1, 100, [51, 52]) == 51.99


def test_a_rising_curve_takes_few_trials_and_stays_within_the_limit():
    sizes = search_sizes(lambda sizes: [(kw,) for kw in sizes], 1, 250.009)
    assert sizes[-1] == 250
    assert len(sizes) <= 20


def test_search_batches_sizes_and_evaluates_none_twice():
    calls = []

    def evaluate(facing, sizes):
        calls.append((facing, sizes))
        # Two peaks, at 20 and 80 kW. Both are best at a tilt of 30 degrees.
        return [
            SizeTrial(
                size_kw=kw,
                tilt_deg=facing.tilt_deg,
                azimuth_deg=facing.azimuth_deg,
                capital_cost=1000 * kw,
                annual_kwh=1400 * kw,
                self_consumption_fraction=1,
                npv=max(90 - abs(kw - 20), 100 - abs(kw - 80)) - abs(facing.tilt_deg - 30),
                discounted_payback_years=10,
                unfinanced_payback_years=10,
                unfinanced_npv=0,
                avoided_co2_t=kw,
            )
            for kw in sizes
        ]

    space = SearchSpace(
        smallest_kw=1,
        largest_kw=lambda tilt_deg: 100,
        breaks_kw=(),
        start=Orientation(tilt_deg=20, azimuth_deg=180),
        free_tilt=True,
        free_azimuth=False,
    )
    best = max(search(evaluate, space, Aim()), key=Aim().score)
    assert (best.tilt_deg, best.size_kw) == (30, pytest.approx(80, rel=0.001))
    tried = [(facing, kw) for facing, sizes in calls for kw in sizes]
    assert len(set(tried)) == len(tried)
    assert len(calls[0][1]) >= 12  # The whole first grid.
    assert [len(sizes) for facing, sizes in calls if facing.tilt_deg == 25] == [2]  # Both peaks.
