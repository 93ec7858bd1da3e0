from datetime import date

import numpy as np
import pandas as pd
import pytest

from engine.checks import InputError
from engine.metered_year import flat_profile, metered_year, series_year
from engine.readings import Readings, merge

ZONE = "America/New_York"


def times(start, stop, minutes=60, zone=ZONE):
    return pd.date_range(start, stop, freq=f"{minutes}min", tz=zone, inclusive="left")


def intervals(index, kwh, minutes=60, **more):
    return Readings.of(
        start_s=index.as_unit("s").asi8, duration_s=minutes * 60, import_kwh=kwh, **more
    )


def bills(dates, zone="UTC", **quantities):
    edges = pd.DatetimeIndex(dates).tz_localize(zone).as_unit("s").asi8
    return Readings.of(start_s=edges[:-1], duration_s=np.diff(edges), **quantities)


def year_of(readings, zone=ZONE, profile=flat_profile):
    return metered_year(readings, time_zone=zone, profile=profile)


def double_from_july(calendar):
    weights = np.where(calendar.month >= 6, 2.0, 1.0)
    return weights / weights.sum()


@pytest.mark.parametrize("zone", [ZONE, "Australia/Sydney", "Asia/Kolkata"])
@pytest.mark.parametrize("start", ["2023-01-01", "2024-01-01", "2023-07-15", "2023-03-01"])
@pytest.mark.parametrize("kept_in_utc", [False, True])
def test_complete_year_is_unchanged(zone, start, kept_in_utc):
    stop = pd.Timestamp(start) + pd.DateOffset(years=1)
    index = times(start, stop, 30, "UTC" if kept_in_utc else zone)
    given = pd.Series(np.random.default_rng(1).uniform(1, 2, index.size), index.tz_convert("UTC"))
    year = series_year(intervals(index, given, 30), time_zone=zone)
    assert (year.calendar.start, year.calendar.step_minutes) == (date.fromisoformat(start), 30)
    np.testing.assert_array_equal(np.sort(year.load_kwh), np.sort(given))
    np.testing.assert_array_equal(year.load_kwh[48:-48], given[year.calendar.utc[48:-48]])
    assert not year.flags


def test_five_minute_readings_are_summed_to_fifteen():
    year = year_of(intervals(times("2023-01-01", "2024-01-01", 5), 1, 5))
    assert year.calendar.step_minutes == 15
    assert set(year.kwh) == {3}


def test_the_latest_full_year_is_chosen():
    assert year_of(intervals(times("2021-01-01", "2023-02-10"), 1)).calendar.start == date(
        2022, 2, 10
    )
    index = times("2021-01-01", "2022-01-01").append(times("2023-05-01", "2023-06-01"))
    year = year_of(intervals(index, 1))
    assert (year.calendar.start, year.measured_fraction) == (date(2021, 1, 1), 1)
    assert "later readings are less complete" in year.flags[0]


def test_gap_is_filled_from_similar_days():
    index = times("2023-01-01", "2024-01-01")
    kwh = np.where(index.day_of_week < 5, 10 + index.hour, 2.0)
    kept = (index < "2023-03-17") | (index >= "2023-03-20")  # Just after the clocks change.
    year = year_of(intervals(index[kept], kwh[kept]))
    np.testing.assert_allclose(year.kwh, kwh)
    assert year.estimated_fraction == pytest.approx(3 / 365)


def test_a_part_year_is_extended_with_the_shape():
    year = year_of(
        intervals(times("2023-01-01", "2023-07-01", zone="UTC"), 1), "UTC", double_from_july
    )
    assert year.kwh.sum() == pytest.approx(24 * (181 + 2 * 184))
    assert year.measured_fraction == pytest.approx(181 / 365)


def test_bills_are_prorated_by_day():
    # The first bill has 14 of its 31 days in the year, and the second runs for the other 351.
    readings = bills(
        ["2022-12-15", "2023-01-15", "2024-01-01"],
        import_kwh=[3100, 3510],
        cost=[620, 351],
        demand_kw=[50, 20],
    )
    year = year_of(readings, "UTC")
    assert year.kwh.sum() == pytest.approx(1400 + 3510)
    assert year.billed_cost[:2] == pytest.approx([14 * 20 + 17, 28])
    assert year.billed_peak_kw[0] == 20  # The second bill covers more of January.
    assert year.totals_fraction == 1


def test_bills_that_start_in_summer_time_keep_their_total_and_follow_the_shape():
    readings = bills(
        pd.date_range("2022-06-15", periods=13, freq=pd.DateOffset(months=1)), ZONE, import_kwh=1000
    )
    year = year_of(readings, profile=double_from_july)
    assert (year.kwh.sum(), year.totals_fraction) == pytest.approx((12_000, 1))
    assert year.kwh[20 * 24] == pytest.approx(2 * year.kwh[24])
    assert np.isnan(year.billed_cost).all()


def test_bills_that_share_a_day_keep_their_totals():
    first, second = ["2023-01-01", "2023-07-02"], ["2023-07-01", "2024-01-01"]
    merged = merge(bills(first, import_kwh=1000), bills(second, import_kwh=2000))
    assert year_of(merged.readings, "UTC").kwh.sum() == pytest.approx(3000)


def test_bill_remainder_fills_the_steps_without_interval_data():
    monthly = bills(
        pd.date_range("2023-01-01", periods=13, freq="MS"), import_kwh=1000, demand_kw=9
    )
    read = intervals(times("2023-01-01", "2023-02-15", zone="UTC"), 2)
    year = year_of(merge(monthly, read).readings, "UTC")
    assert year.calendar.monthly_sum(year.kwh)[:3] == pytest.approx([31 * 48, 1000, 1000])
    assert year.kwh[50 * 24] == pytest.approx((1000 - 14 * 48) / (14 * 24))
    assert set(year.billed_peak_kw) == {9}


def test_anomalies_are_flagged():
    index = times("2023-01-01", "2024-01-01")
    kwh = np.ones(index.size)
    kwh[100], kwh[200], kwh[1000:1048] = 40, -3, 0
    flags = " ".join(year_of(intervals(index, kwh, export_kwh=0.5)).flags)
    for said in ("40.0 kW on 5 January 2023", "48 hours", "negative in 1 ", "exported 4,380 kWh"):
        assert said in flags


def test_generation_from_another_year_and_step_is_aligned_by_date():
    load = intervals(times("2024-01-01", "2025-01-01"), 1)
    index = times("2019-01-01", "2020-01-01", 15, "Etc/GMT+5")
    sun = intervals(index, np.where(index.hour == 12, index.day, 0.0), 15)
    year = series_year(load, sun, time_zone=ZONE)
    days = year.generation_kwh.reshape(366, 24)
    assert days[58:61, 12].tolist() == [4 * 28, 4 * 28, 4 * 1]
    assert days.sum() == days[:, 12].sum()


def test_insufficient_readings_are_refused():
    load = intervals(times("2023-01-01", "2024-01-01"), 1)
    with pytest.raises(InputError, match="8% of a year"):
        series_year(load, intervals(times("2023-01-01", "2023-02-01"), 1), time_zone=ZONE)
    with pytest.raises(InputError, match="no readings"):
        year_of(Readings.empty())
