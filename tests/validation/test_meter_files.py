"""Real utility exports, against totals worked out independently of our readers."""

import json

import pandas as pd
import pytest

from engine.checks import InputError
from engine.metered_year import flat_profile, metered_year
from portfolio.readers.meters import looks_like_meter_data, read_meters
from portfolio.readers.options import AmbiguousFileError, ReadOptions

GAS_ONLY = "espi_official_gas_only.xml"


def read(path):
    return read_meters(path.read_bytes(), "upload", ReadOptions())


def check_meters(meters, expected):
    importing = [meter for meter in meters if meter.count]
    assert sum(meter.count for meter in meters) == expected["readings"]
    assert sum(m.import_kwh for m in importing) == pytest.approx(expected["import_kwh"], abs=0.06)
    for key, pick in (("first_start", min), ("last_start", max)):
        if key in expected:
            written = pick(getattr(meter, key) for meter in meters).isoformat()
            assert expected[key].removeprefix("-").removesuffix("Z") in written
    if expected.get("peak_kw"):
        assert meters[0].peak_kw == pytest.approx(expected["peak_kw"], abs=0.001)
    if "interval_minutes" in expected:
        assert meters[0].step_minutes == expected["interval_minutes"]


def test_every_meter_file_gives_its_expected_figures(shared_data, subtests):
    files = json.loads((shared_data / "meters/expected.json").read_text())["files"]
    del files[GAS_ONLY]
    assert len(files) >= 19
    for name, expected in files.items():
        with subtests.test(name):
            file = read(shared_data / "meters" / name)
            check_meters(file.meters, expected)
            assert file.export_kwh == pytest.approx(expected["export_kwh"], abs=0.001)
            assert not file.problems
            for key, own in expected.get("meters", {}).items():
                named = [m for m in file.meters if key == m.building or key.endswith(m.number)]
                check_meters(named, own)


def test_gas_file_is_refused_as_gas(shared_data):
    content = (shared_data / "meters" / GAS_ONLY).read_bytes()
    assert looks_like_meter_data(content, GAS_ONLY, ReadOptions())
    with pytest.raises(InputError, match="gas readings and no electricity"):
        read_meters(content, "upload", ReadOptions())


@pytest.mark.parametrize(
    ("name", "zone", "readings", "missing_hours"),
    [
        ("smart_meter_texas_15min.csv", "America/Chicago", 30720, 0),
        ("fluvius_15min_registers.csv", "Europe/Brussels", 6819, 0),
        ("sdge_15min_quarter.csv", "America/Los_Angeles", 8636, 0),
        ("pge_hourly_year.csv", "America/Los_Angeles", 8807, 1),  # It lacks the repeated hour.
    ],
)
def test_daylight_saving_changes_give_an_evenly_spaced_series(
    shared_data, name, zone, readings, missing_hours
):
    placed = read(shared_data / "meters" / name).meters[0].readings(zone)
    assert len(placed) == readings
    gaps = placed.start_s[1:] - placed.end_s[:-1]
    assert gaps.min() == 0
    assert gaps.sum() == missing_hours * 3600


def test_french_file_in_watts_gives_a_complete_year(shared_data):
    meter = read(shared_data / "meters/enedis_30min_watts_year.csv").meters[0]
    zone = "Europe/Paris"
    year = metered_year(meter.readings(zone), time_zone=zone, profile=flat_profile)
    assert year.measured_fraction == 1
    assert year.kwh.sum() == pytest.approx(7302.599, abs=0.001)
    assert year.calendar.utc[year.kwh.argmax()] == pd.Timestamp("2022-11-05T10:00Z")


@pytest.mark.parametrize(
    ("name", "columns", "kwh_per_value", "clock"),
    [
        ("cambridge_b0_2019_hourly_kwh.csv", slice(1, 2), 1, "local"),
        ("hayward_fire_station_8_hourly_wh.csv", slice(1, 2), 0.001, "utc"),
        ("orinda_library_hourly_wh.csv", slice(1, 2), 0.001, "utc"),
        ("lbnl_8weeks_15min_kw.csv", slice(1, 2), 0.25, "local"),
        ("openeis_4year_hourly_kw.csv", slice(2, 3), 1, "local"),
        ("uk_school_b_halfhourly_kwh.csv", slice(4, 52), 1, "local"),
    ],
)
def test_measured_loads_equal_a_plain_sum(shared_data, name, columns, kwh_per_value, clock):
    path = shared_data / "loads/measured" / name
    values = pd.read_csv(path, header=None if "8weeks" in name else 0).iloc[:, columns]
    (meter,) = read_meters(path.read_bytes(), name, ReadOptions()).meters
    assert meter.import_kwh == pytest.approx(values.sum().sum() * kwh_per_value)
    assert meter.count == values.count().sum()
    assert meter.clock == clock


def test_missing_unit_is_asked_for(shared_data):
    with pytest.raises(AmbiguousFileError, match="--unit"):
        read(shared_data / "loads/measured/lbnl_8weeks_15min_kw.csv")


@pytest.mark.parametrize("folder", ["buildings", "yields"])
def test_other_kinds_of_file_are_not_taken_for_meters(shared_data, folder):
    paths = [p for p in (shared_data / folder).iterdir() if p.suffix in (".csv", ".xlsx")]
    assert paths
    taken = {p.name for p in paths if looks_like_meter_data(p.read_bytes(), p.name, ReadOptions())}
    assert taken <= {"portfolio_manager_property_export.xlsx"}  # It has a sheet of bills too.
