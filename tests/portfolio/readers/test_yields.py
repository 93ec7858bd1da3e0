import json
from random import Random

import numpy as np
import pandas as pd
import pytest

from engine.checks import InputError
from portfolio.readers.detect import read_file
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.yields import read_yield
from tests.portfolio.readers.saved_tables import saved_at_random

KW = np.tile([0] * 7 + [1, 2, 3, 4, 5, 6, 5, 3, 2, 1] + [0] * 7, 365) * np.repeat(
    range(100, 465), 24
)
MONTHS = [100.5 + month for month in range(12)]


def series(times, values, header="start,kwh"):
    rows = (f"{time},{value}" for time, value in zip(times, values, strict=True))
    return "\n".join([header, *rows]).encode()


def test_real_files_match_their_totals_and_systems(shared_data):
    folder = shared_data / "yields"
    for name, expected in json.loads((folder / "expected.json").read_text())["files"].items():
        file = read_file((folder / name).read_bytes(), "unnamed").data
        assert file.ac_kwh == pytest.approx(expected["ac_kwh"], rel=1e-5)
        assert file.hourly_kw.max() == pytest.approx(expected["peak_kw"], rel=1e-3)
        assert file.missing_hours == expected.get("hours_missing_power", 0)
        assert file.dc_kwp == expected["dc_kwp"]
        if file.dc_kwp:
            stated = (file.latitude, file.longitude, file.tilt_deg, file.azimuth_deg)
            assert stated == tuple(
                expected[k] for k in ("latitude", "longitude", "tilt", "azimuth")
            )


@pytest.mark.parametrize("seed", range(8))
def test_a_known_series_reads_back_from_any_layout(seed):
    random = Random(seed)
    spelling = ["%Y-%m-%d %H:%M", "%d/%m/%y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M"][seed % 4]
    minutes = random.choice([30, 60])
    unit, factor = random.choice([("W", 1000), ("kW", 1), ("kWh", minutes / 60)])
    at_end = random.random() < 0.5
    times = pd.date_range("2021-01-01", periods=8760 * 60 // minutes + 1, freq=f"{minutes}min")
    stamps = (times[1:] if at_end else times[:-1]).strftime(spelling)
    values = (np.repeat(KW, 60 // minutes) * float(factor)).tolist()
    rows = [list(row) for row in zip(stamps, values, strict=True)][:: random.choice([1, -1])]
    header = ["Period end" if at_end else "Time", f"PV output ({unit})"]
    file = read_yield(saved_at_random([["Plant 1"], header, *rows, ["Total", 9.5]], random), "y")
    np.testing.assert_allclose(file.hourly_kw, KW)
    assert file.ac_kwh == pytest.approx(KW.sum())


@pytest.mark.parametrize("with_offsets", [True, False])
def test_daylight_saving_is_taken_out(with_offsets):
    times = pd.date_range("2021-01-01", periods=8760, freq="h", tz="America/New_York")
    stamps = times if with_offsets else times.tz_localize(None)
    file = read_yield(series(stamps, KW), "y.csv", ReadOptions(time_zone="America/New_York"))
    np.testing.assert_allclose(file.hourly_kw, KW)
    assert file.utc_offset_hours == -5


def test_hours_that_start_on_a_local_half_hour_keep_their_instant():
    times = pd.date_range("2021-01-01 00:30", periods=8760, freq="h", tz="Asia/Kolkata")
    file = read_yield(series(times, KW), "y.csv")
    np.testing.assert_allclose(file.hourly_kw, KW)
    assert file.utc_offset_hours == 5


def test_the_newer_pvwatts_layouts():
    facts = (
        '"Latitude (DD)","39.73"\n"Longitude (DD)","-105.18"\n"DC System Size (kW)","4"\n'
        '"Array Tilt (deg)","20"\n"Array Azimuth (deg)","170"\n\n'
        '"Month","Daily Average POA Irradiance (kWh/m2/day)","DC Array Output (kWh)",'
        '"AC System Output (kWh)"\n'
    )
    rows = "".join(f'"{n}","5","999","{kwh}"\n' for n, kwh in enumerate(MONTHS, 1))
    file = read_file(f"{facts}{rows}Total,5,9,1272\n".encode(), "y.csv").data
    assert file.totals_kwh == tuple(MONTHS)
    assert (file.ac_kwh, file.longitude, file.azimuth_deg, file.dc_kwp) == (1272, -105.18, 170, 4)


def test_pvgis_months_as_text_and_json_count_azimuth_from_south():
    text = (
        "Latitude (decimal degrees):\t45.000\nNominal power of the PV system (c-Si) (kWp):\t1.0\n"
        "Fixed slope of modules (deg.):\t35\nOrientation (azimuth) of modules (deg.):\t-90\n\n"
        "Fixed angle\nMonth\t\tE_d\t\tE_m\n"
    ) + "".join(f"{n}\t\t3.3\t\t{kwh}\n" for n, kwh in enumerate(MONTHS, 1))
    mounting = {"fixed": {"slope": {"value": 35}, "azimuth": {"value": -90}}}
    months = [{"month": n, "E_d": 3.3, "E_m": kwh} for n, kwh in enumerate(MONTHS, 1)]
    document = {"inputs": {"mounting_system": mounting}, "outputs": {"monthly": {"fixed": months}}}
    for content in (text + "Year\t\t3.3\t\t106\n", json.dumps(document)):
        file = read_file(content.encode(), "y").data
        assert (file.totals_kwh, file.tilt_deg, file.azimuth_deg) == (tuple(MONTHS), 35, 90)


def test_pvgis_hours_as_json_are_in_utc():
    stamps = pd.date_range("2019-01-01 00:10", periods=8760, freq="h").strftime("%Y%m%d:%H%M")
    hours = [{"time": t, "P": kw * 1e3, "H_sun": 0} for t, kw in zip(stamps, KW, strict=True)]
    file = read_file(json.dumps({"inputs": {}, "outputs": {"hourly": hours}}).encode(), "y").data
    np.testing.assert_allclose(file.hourly_kw, KW)
    assert file.utc_offset_hours == 0


def test_daily_monthly_and_annual_totals():
    days = pd.date_range("2021-07-01", periods=365).date
    assert read_yield(series(days, np.arange(365) % 200), "y").totals_kwh[181:183] == (0, 1)
    months = pd.date_range("2021-07-01", periods=12, freq="MS").strftime("%Y-%m")
    assert read_yield(series(months, MONTHS), "y").totals_kwh[6] == MONTHS[0]
    assert read_yield(b"year,annual yield (MWh)\n2021,1.5", "y").totals_kwh == (1500,)


def test_a_bare_column_needs_its_unit():
    content = "\n".join(map(str, KW)).encode()
    with pytest.raises(AmbiguousFileError, match="--unit"):
        read_yield(content, "y")
    np.testing.assert_allclose(read_yield(content, "y", ReadOptions(unit="kW")).hourly_kw, KW)


def test_partial_year_is_totalled_but_not_used_as_a_typical_year():
    times = pd.date_range("2021-01-01", periods=2400, freq="h")
    file = read_yield(series(times, KW[:2400]), "y")
    assert (file.ac_kwh, file.hourly_kw, file.missing_hours) == (KW[:2400].sum(), None, 6360)
    with pytest.raises(InputError, match="one system"):
        read_yield(series(times.repeat(2), KW[:4800]), "y")


def test_logger_quirks_are_repaired_or_reported():
    hours = pd.date_range("2021-01-01", periods=8760, freq="h")
    with pytest.raises(InputError, match="running total"):
        read_yield(series(hours, KW.cumsum()), "y")
    negative = read_yield(series(hours, -KW), "y")
    assert (negative.ac_kwh, "signs were turned" in negative.warnings[0]) == (KW.sum(), True)
    coded = read_yield(series(hours, [-9999, *KW[1:]]), "y")
    assert (coded.ac_kwh, coded.missing_hours) == (KW.sum(), 1)
    assert "centred on 19:00" in read_yield(series(hours, np.roll(KW, 7)), "y").warnings[0]
    twice = series(hours, (f"{kw},{kw}" for kw in KW), "Time,AC power (kW),AC power (kW)")
    assert "Only the first column" in read_yield(twice, "y").warnings[0]
