import io
from datetime import datetime, timedelta
from random import Random

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools, solarposition

from engine.checks import InputError
from engine.pv import PvArray, PvSystem, simulate_pv
from engine.sun import typical_monthly_sum
from portfolio.readers.detect import read_file
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.weather import read_weather, read_weather_file
from portfolio.readers.weather.sun_check import clock_error_hours
from tests.portfolio.readers.saved_tables import saved_at_random

SAVANNAH = "savannah_722070TYA.CSV"
FAIRBANKS = "fairbanks_702610TYA.CSV"
MOSNOV = "CZE_VK_Mosnov.117820_TMYx.epw"
LAKE_PLACID = "lake_placid_snow_30min.csv.gz"
PVGIS = "pvgis_tmy_45.000_8.000_2005_2023"
MONTHLY_GHI = [88, 100, 141, 175, 190, 186, 188, 168, 138, 124, 95, 80]


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "weather"


@pytest.fixture(scope="module")
def savannah(folder):
    return read_weather((folder / SAVANNAH).read_bytes(), SAVANNAH)


def clock_error(weather):
    light = {"ghi": weather.ghi_w_m2, "dni": weather.dni_w_m2, "dhi": weather.dhi_w_m2}
    lead = weather.sun_offset_hours - weather.utc_offset_hours
    return clock_error_hours(light, weather.latitude, weather.longitude, lead)


def independent_reading(path):
    """Global irradiance and temperature as pvlib, or plain pandas, reads them."""
    if path.name.startswith("pvgis"):
        table = iotools.read_pvgis_tmy(path)[0]
    elif path.suffix == ".epw":
        table = iotools.read_epw(path)[0]
    elif path.suffix == ".tm2":
        table = iotools.read_tmy2(path)[0]
        return table["GHI"], table["DryBulb"] / 10
    elif path.suffix == ".CSV":
        table = pd.read_csv(path, skiprows=1, index_col=False, usecols=[4, 31])
        return table["GHI (W/m^2)"], table["Dry-bulb (C)"]
    else:
        table = pd.read_csv(path, skiprows=2)
        return table["GHI"], table.get("Temperature", table.get("Tdry"))
    return table["ghi"], table["temp_air"]


def test_every_real_file_matches_an_independent_reading_and_the_sun(folder):
    paths = [path for path in folder.iterdir() if path.name not in ("SOURCES.md", LAKE_PLACID)]
    assert len(paths) >= 16
    for path in paths:
        file = read_file(path.read_bytes(), "unnamed").data
        ghi, temperature = (
            np.asarray(column, float).reshape(8760, -1).mean(axis=1)
            for column in independent_reading(path)
        )
        np.testing.assert_allclose(file.weather.ghi_w_m2, ghi, err_msg=path.name)
        np.testing.assert_allclose(file.weather.air_temperature_c, temperature, atol=1e-9)
        flagged = any("--align-sun" in warning for warning in file.warnings)
        assert flagged == (path.name in (FAIRBANKS, MOSNOV))
        assert flagged or abs(clock_error(file.weather)) <= 0.05, path.name


def test_a_file_without_global_irradiance_gets_it_from_beam_and_diffuse(folder):
    path = folder / LAKE_PLACID
    table = pd.read_csv(path, skiprows=2)
    local = pd.to_datetime(table[["Year", "Month", "Day", "Hour", "Minute"]])
    utc = pd.DatetimeIndex(local + pd.Timedelta(hours=5), tz="UTC")
    zenith = solarposition.get_solarposition(utc, 44.29, -73.98)["zenith"].to_numpy()
    ghi = table["DHI"] + table["DNI"] * np.cos(np.radians(zenith)).clip(0)
    weather = read_file(path.read_bytes(), "unnamed").data.weather
    monthly = ghi.groupby(table["Month"]).sum() / 2
    # The reader takes the declination from a series that ignores the leap cycle. That is up to a
    # quarter of a degree out, which is 1% of the height of the winter sun here.
    assert typical_monthly_sum(weather.ghi_w_m2) == pytest.approx(monthly.to_numpy(), rel=0.01)
    temperature = table["Temperature"].to_numpy().reshape(8760, 2).mean(axis=1)
    np.testing.assert_allclose(weather.air_temperature_c, temperature, atol=1e-9)
    assert abs(clock_error(weather)) <= 0.05


@pytest.mark.parametrize("name", [FAIRBANKS, MOSNOV])
def test_weather_with_a_clock_offset_is_realigned_on_request(folder, name):
    weather = read_weather((folder / name).read_bytes(), name, ReadOptions(align_sun=True))
    assert abs(clock_error(weather)) <= 0.05


def test_one_pvgis_year_in_three_formats_gives_one_yield(folder):
    system = PvSystem(arrays=(PvArray(size_kw=10, tilt_deg=30, azimuth_deg=120),))
    years = [
        read_weather((folder / f"{PVGIS}.{suffix}").read_bytes(), suffix)
        for suffix in ("csv", "json", "epw")
    ]
    yields = [simulate_pv(system, year) for year in years]
    assert [each.annual_kwh for each in yields] == pytest.approx(
        [yields[0].annual_kwh] * 3, rel=5e-3
    )
    peaks = {
        each.ac_kw.reshape(365, 24).sum(axis=0).argmax() - year.utc_offset_hours
        for each, year in zip(yields, years, strict=True)
    }
    assert len(peaks) == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_known_year_reads_back_from_any_layout(savannah, seed):
    random = Random(seed)
    spelling = ["%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M"][seed % 4]
    series = (savannah.ghi_w_m2, savannah.dni_w_m2, savannah.dhi_w_m2, savannah.air_temperature_c)
    rows = [
        [(datetime(2019, 1, 1) + timedelta(hours=hour)).strftime(spelling), *values]
        for hour, values in enumerate(np.transpose(series).tolist())
    ]
    site = [["Latitude", 32.12], ["Longitude", -81.2], ["Time zone", -5], []]
    table = [*site, ["Time", "GHI", "DNI", "DHI", "Temperature (°C)"], *rows[:: (-1) ** seed]]
    weather = read_weather(saved_at_random(table, random), "weather")
    np.testing.assert_allclose(weather.dni_w_m2, savannah.dni_w_m2)
    np.testing.assert_allclose(weather.air_temperature_c, savannah.air_temperature_c)
    assert (weather.utc_offset_hours, weather.sun_offset_hours) == (-5, 0.5)


def sam_csv(weather, change=lambda table: table, site="32.117,-81.2,-5"):
    times = pd.date_range("2020-01-01", periods=8784, freq="h")
    hours = np.r_[: 59 * 24, 58 * 24 : 8760]  # A leap year, whose 29 February repeats the 28th.
    table = pd.DataFrame(
        {"Year": times.year, "Month": times.month, "Day": times.day, "Hour": times.hour}
        | {"GHI": weather.ghi_w_m2[hours], "DNI": weather.dni_w_m2[hours]}
        | {"DHI": weather.dhi_w_m2[hours], "Tdry": weather.air_temperature_c[hours], "Wspd": 2}
    )
    text = io.StringIO()
    change(table).to_csv(text, index=False)
    return f"Latitude,Longitude,Time Zone,Elevation\n{site},14\n{text.getvalue()}".encode()


def test_a_leap_day_is_dropped_and_missing_codes_are_filled(savannah):
    def spoil(table):
        table.loc[12, ["GHI", "Tdry"]] = -9999, 99.9
        return table

    file = read_weather_file(sam_csv(savannah, spoil), "w.csv")
    ghi = savannah.ghi_w_m2
    np.testing.assert_array_equal(file.weather.ghi_w_m2[13:], ghi[13:])
    assert file.weather.ghi_w_m2[12] == (ghi[36] + ghi[-12]) / 2
    assert len(file.warnings) == 2


def test_ghi_alone_is_decomposed_into_dni_and_dhi(savannah):
    weather = read_weather(sam_csv(savannah, lambda t: t.drop(columns=["DNI", "DHI"])), "w.csv")
    assert weather.dni_w_m2.sum() == pytest.approx(savannah.dni_w_m2.sum(), rel=0.1)


@pytest.mark.parametrize(
    ("change", "site", "words"),
    [
        (lambda table: table[:5000], "32.117,-81.2,-5", "cut short"),
        (lambda table: table, "32.117,81.2,-5", "west of Greenwich"),
        (lambda table: table, "-32.117,-81.2,-5", "south of the equator"),
        (lambda table: table.drop(columns="Tdry"), "32.117,-81.2,-5", "no air temperature"),
        (lambda table: table.assign(GHI=table.GHI / 1000), "32.117,-81.2,-5", "W/m2"),
    ],
)
def test_wrong_weather_is_refused(savannah, change, site, words):
    with pytest.raises(InputError, match=words):
        read_weather(sam_csv(savannah, change, site), "w.csv")


def monthly(header, values):
    rows = "".join(f"{month},{value},18\n" for month, value in enumerate(values, 1))
    return f"latitude,32.12\nlongitude,-81.2\nmonth,{header},temperature\n{rows}".encode()


def test_monthly_totals_and_daily_means_give_the_same_year():
    daily = np.divide(MONTHLY_GHI, [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    for content in (monthly("ghi_kwh_m2", MONTHLY_GHI), monthly("GHI (kWh/m²/day)", daily)):
        weather = read_file(content, "m.csv").data.weather
        assert typical_monthly_sum(weather.ghi_w_m2) / 1000 == pytest.approx(MONTHLY_GHI, rel=1e-3)
    with pytest.raises(AmbiguousFileError, match="--unit"):
        read_weather(monthly("ghi", MONTHLY_GHI), "m.csv")
