import json

import numpy as np
import pandas as pd
import pytest

# 10 cents, but 30 on weekdays from 14:00 to 19:00; 20 a month; 5 per kW of the month's peak.
TIME_OF_USE = {
    "name": "Afternoons",
    "energyratestructure": [[{"rate": 0.1}], [{"rate": 0.3}]],
    "energyweekdayschedule": [[0] * 14 + [1] * 5 + [0] * 5] * 12,
    "energyweekendschedule": [[0] * 24] * 12,
    "flatdemandstructure": [[{"rate": 5}]],
    "flatdemandmonths": [0] * 12,
    "fixedchargefirstmeter": 20,
    "fixedchargeunits": "$/month",
}
# 2023 has 260 weekdays. The load is 1 kW, and 11 kW from 14:00 to 15:00 on the wall clock.
KWH = 8760 + 365 * 10
BY_HAND = 0.1 * KWH + 0.2 * 260 * 15 + 12 * (20 + 5 * 11)


def year(zone=None, start="2023-01-01", step="h"):
    first = pd.Timestamp(start)
    return pd.date_range(first, first + pd.DateOffset(years=1), freq=step, tz=zone)[:-1]


def afternoon(times):
    return 1.0 + 10 * (times.hour == 14)


@pytest.fixture
def tariff(tmp_path):
    path = tmp_path / "tariff.json"
    path.write_text(json.dumps(TIME_OF_USE))
    return path


@pytest.fixture
def series(tmp_path):
    def write(times, kwh, name="load.csv", header="start,kwh"):
        if times is None:
            rows = map(str, kwh)
        else:
            rows = [header, *(f"{t.isoformat()},{v}" for t, v in zip(times, kwh, strict=True))]
        (tmp_path / name).write_text("\n".join(rows))
        return tmp_path / name

    return write


@pytest.fixture
def bill(sunrank, tariff):
    return lambda load, *more: sunrank("bill", "--tariff", tariff, "--load", load, "--json", *more)


@pytest.mark.parametrize("offsets", [True, False])
@pytest.mark.parametrize(
    "zone", [None, "America/New_York", "Europe/London", "Australia/Sydney", "Asia/Kolkata"]
)
def test_a_file_gives_its_own_wall_clock(bill, series, zone, offsets):
    times = year(zone)
    result = bill(series(times if offsets else times.tz_localize(None), afternoon(times)))
    assert result["annual_total"] == pytest.approx(BY_HAND)
    by_month = np.bincount(times.month - 1, afternoon(times))
    assert result["imported_kwh"] == pytest.approx(by_month)
    assert sum(line["annual"] for line in result["lines"]) == pytest.approx(BY_HAND)
    assert sum(result["monthly_total"]) == pytest.approx(BY_HAND)


@pytest.mark.parametrize("offsets", [True, False])
def test_the_repeated_hour_is_no_peak(bill, series, offsets):
    times = year("America/Chicago", step="15min")
    result = bill(series(times if offsets else times.tz_localize(None), np.ones(times.size)))
    assert result["billing_demand_kw"] == pytest.approx([4] * 12)
    assert sum(result["imported_kwh"]) == pytest.approx(35040)


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (year("America/New_York").tz_localize(None).unique(), 8759),
        (year(start="2024-01-01"), 8784),
        (year(start="2024-01-01")[:8760], 8760),
        (year("America/New_York", start="2022-07-01").tz_localize(None), 8760),
    ],
)
def test_no_kwh_is_lost_or_invented(bill, series, times, hours):
    result = bill(series(times, np.ones(times.size)))
    assert sum(result["imported_kwh"]) == pytest.approx(hours)


def test_utc_needs_a_zone_only_where_the_hour_matters(bill, sunrank, refusal, series, tariff):
    times = year("America/New_York")
    load = series(times.tz_convert("UTC"), afternoon(times))
    assert "--time-zone" in refusal("bill", "--tariff", tariff, "--load", load)
    assert bill(load, "--time-zone", "America/New_York")["annual_total"] == pytest.approx(BY_HAND)
    flat = sunrank("bill", "--tariff", 0.1, "--load", load, "--json")
    assert flat["annual_total"] == pytest.approx(0.1 * KWH)
    assert "UTC" in flat["warnings"][0]


def test_an_undated_column_reports_its_calendar(bill, series):
    load = series(None, afternoon(year()))
    assert "Monday 1 January 2018" in bill(load)["basis"]
    assert bill(load, "--year", 2023)["annual_total"] == pytest.approx(BY_HAND)
    assert sum(bill(load, "--year", 2024)["imported_kwh"]) == pytest.approx(KWH)


@pytest.mark.parametrize(
    ("export", "total"),
    [
        # 1 kW of load, and 5 kWh generated at noon: 1 is used and 4 are exported.
        ("net-billing", 0.1 * (8760 - 365) - 0.04 * 4 * 365),
        ("net-metering", 0.1 * (8760 - 5 * 365)),
        ("sell-all", 0.1 * 8760 - 0.04 * 5 * 365),
    ],
)
def test_each_export_rule_by_hand(sunrank, series, export, total):
    times = year()
    result = sunrank(
        *("bill", "--tariff", 0.1, "--load", series(times, np.ones(8760)), "--json"),
        *("--generation", series(times, 5.0 * (times.hour == 12), "pv.csv")),
        *("--export", export, "--export-rate", 0.04),
    )
    assert result["annual_total"] == pytest.approx(total)
    assert result["annual_total_without_generation"] == pytest.approx(876)


@pytest.mark.slow
@pytest.mark.parametrize("load_offsets", [True, False])
@pytest.mark.parametrize("form", ["offsets", "wall", "standard", "bare", "yield", "yield offsets"])
def test_generation_meets_the_load_in_the_same_hour(bill, series, load_offsets, form):
    times = year("America/New_York")
    wall = times.tz_localize(None)
    load = series(times if load_offsets else wall, afternoon(times))
    stamps = {"offsets": times, "yield offsets": times, "wall": wall, "bare": None}
    header = "start,pv_kwh" if "yield" in form else "start,kwh"
    generation = series(stamps.get(form, year()), afternoon(times) - 1, "pv.csv", header)
    result = bill(load, "--generation", generation)
    assert sum(result["imported_kwh"]) == pytest.approx(8760)
    assert sum(result["exported_kwh"]) == 0


def test_the_bill_prints_as_text(sunrank, series, tariff):
    printed = sunrank("bill", "--tariff", tariff, "--load", series(year(), afternoon(year())))
    assert f"cost {BY_HAND:,.2f}" in printed
    assert "Fixed charge" in printed


def test_refusals_name_their_cause(refusal, series, tariff):
    times = year()
    load = series(times, np.ones(8760))
    in_utc = series(year("UTC"), np.ones(8760), "utc.csv")
    short = series(times[:500], np.ones(500), "short.csv")
    for more, cause in [
        (("--generation", in_utc), "--time-zone"),
        (("--generation", short), "of a year"),
        (("--generation", tariff), "holds tariff data"),
        (("--generation", load, "--export", "sell-all"), "--export-rate"),
        (("--generation", load, "--export-rate", "nan"), "export price"),
        (("--generation", "missing.csv"), "cannot be read"),
        (("--time-zone", "Mars/Olympus"), "is not known"),
        (("--tariff", "x" * 300), "not in the catalogue"),
    ]:
        assert cause in refusal("bill", "--tariff", tariff, "--load", load, *more)
