import io

import numpy as np
import pytest

from engine.checks import InputError
from engine.readings import Readings, heat_map, merge

MIDNIGHT = 1_672_531_200  # 1 January 2023, UTC.


def series(values, *, first=0, step_s=3600, quantity="import_kwh"):
    starts = MIDNIGHT + step_s * (first + np.arange(len(values)))
    return Readings.of(start_s=starts, duration_s=step_s, **{quantity: values})


def counts(merged):
    return merged.added, merged.identical, merged.conflicting


def test_readings_round_trip_through_storage():
    stored = io.BytesIO()
    np.savez_compressed(stored, **series([1, np.nan]).to_arrays())
    assert Readings.from_arrays(np.load(io.BytesIO(stored.getvalue()))) == series([1, np.nan])


@pytest.mark.parametrize("replace", [False, True])
def test_repeating_an_import_changes_nothing(replace):
    once = merge(Readings.empty(), series([1, 2]), replace)
    twice = merge(once.readings, series([1, 2]), replace)
    assert (counts(once), counts(twice)) == ((2, 0, 0), (0, 2, 0))
    assert twice.readings == series([1, 2])


@pytest.mark.parametrize(("replace", "expected"), [(False, [1, 2, 3, 4]), (True, [1, 2, 9, 4])])
def test_a_conflict_is_replaced_only_on_request(replace, expected):
    merged = merge(series([1, 2, 3]), series([2, 9, 4], first=1), replace)
    assert counts(merged) == (1, 1, 1)
    assert merged.readings == series(expected)


def test_another_step_over_the_same_time_conflicts():
    quarters = series([1, 1, 1, 1], step_s=900)
    assert merge(series([5, 6]), quarters, False).readings == series([5, 6])
    assert merge(series([5, 6]), quarters, True).readings.import_kwh.tolist() == [1, 1, 1, 1, 6]


def test_bills_and_export_join_intervals_without_conflict():
    with_bill = merge(series([1, 2]), series([900], step_s=31 * 86_400), False)
    with_export = merge(with_bill.readings, series([3, 4], quantity="export_kwh"), False)
    assert (counts(with_bill), counts(with_export)) == ((1, 0, 0), (2, 0, 0))
    intervals = with_export.readings.where(with_export.readings.is_interval)
    assert (intervals.import_kwh.tolist(), intervals.export_kwh.tolist()) == ([1, 2], [3, 4])


def test_the_heat_map_shows_mean_power_on_the_wall_clock():
    picture = heat_map(series([1, 2], step_s=900), time_zone="America/New_York")
    assert picture.days.astype(str).tolist() == ["2022-12-31"]
    assert picture.mean_kw[0, 19] == 6  # 3 kWh in half an hour.
    assert np.isnan(picture.mean_kw).sum() == 23
    assert heat_map(series([900], step_s=31 * 86_400), time_zone="UTC") is None


def test_absurd_readings_are_refused():
    with pytest.raises(InputError, match="beyond any meter"):
        series([np.inf])
