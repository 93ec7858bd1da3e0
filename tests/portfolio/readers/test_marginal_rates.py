import csv

import numpy as np
import pandas as pd
import pytest

from engine.checks import InputError
from portfolio.readers.marginal_rates import read_marginal_rates
from portfolio.readers.options import AmbiguousFileError, ReadOptions

ZONE = "America/New_York"
GRAMS = 300 + np.arange(8760) % 24 * 10 + np.arange(8760) // 24
STANDARD = pd.date_range("2023-01-01", periods=8760, freq="h", tz="Etc/GMT+5")


def read(lines, name="rates.csv", zone=ZONE, **options):
    content = lines if isinstance(lines, bytes) else "\n".join(map(str, lines)).encode()
    return read_marginal_rates(content, name, ReadOptions(**options), time_zone=zone)


def dated(times, form="%Y-%m-%d %H:%M", header="time"):
    return [f"{header},g/kWh", *map("{},{}".format, times.strftime(form), GRAMS)]


def test_avert_asks_for_the_region_and_takes_the_unit_from_its_name(shared_data):
    path = shared_data / "emissions" / "AVERT_2023_CO2_lb_per_kwh.csv"
    with pytest.raises(AmbiguousFileError) as doubt:
        read(path.read_bytes(), path.name)
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert list(doubt.value.choices) == list(rows[0])[2:]
    rates = read(path.read_bytes(), path.name, columns={"kg_per_kwh": "se"})
    assert rates.kg_per_kwh == pytest.approx([float(row["SE"]) * 0.45359237 for row in rows])


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (GRAMS, {"unit": "g/kWh"}),
        (["gCO2eq/kWh", *GRAMS, "Source: the grid operator"], {}),
        (["Marginal rates in kg CO₂ per MWh", "rate", *GRAMS], {}),
        (["lbs/MWh", *(GRAMS / 0.45359237)], {}),
        (["kg/kWh", *(f"{g / 1000}".replace(".", ",") for g in GRAMS)], {}),
        (["g/kWh", *np.repeat(GRAMS, 4)], {}),
        (["n;rate", ";g/kWh", *(f"{n + 1};{GRAMS[n]}" for n in range(8759, -1, -1))], {}),
        (["g/kWh", *np.roll(GRAMS, 5)], {"clock": "utc"}),
        (dated(STANDARD), {}),
        (dated(STANDARD)[1:], {"unit": "g/kWh"}),
        (dated(STANDARD.tz_convert(ZONE)), {}),
        (dated(STANDARD.tz_convert(ZONE), "%Y-%m-%dT%H:%M%z"), {}),
        (dated(STANDARD.tz_convert("UTC"), header="Datetime (UTC)"), {}),
        (dated(STANDARD.tz_convert("UTC")), {"clock": "utc"}),
        (dated(STANDARD + pd.Timedelta(hours=1), header="Hour ending"), {}),
        (dated(STANDARD, "%m,%d,%H", "Month,Day,Hour"), {}),
    ],
)
def test_every_layout_gives_the_same_year_in_standard_time(lines, options):
    assert read(lines, **options).kg_per_kwh == pytest.approx(GRAMS / 1000)


def test_a_leap_day_is_left_out():
    leap = np.insert(GRAMS, 59 * 24, [999] * 24)
    assert read(leap, unit="g/kWh").kg_per_kwh == pytest.approx(GRAMS / 1000)


def test_gap_is_filled_with_a_warning():
    lines = dated(STANDARD)
    del lines[2000:2003]
    rates = read(lines)
    assert rates.kg_per_kwh == pytest.approx(GRAMS / 1000)
    assert "3 in all" in rates.warnings[-1]


def test_a_missing_first_hour_is_not_taken_for_the_header():
    rates = read(["g/kWh", "n/a", *GRAMS[1:]])
    assert rates.kg_per_kwh[1:] == pytest.approx(GRAMS[1:] / 1000)
    assert "1 in all" in rates.warnings[-1]


@pytest.mark.parametrize("header", ["rate", "short tons/MWh", "g/kWh or lb/MWh"])
def test_an_unclear_unit_is_asked_for(header):
    with pytest.raises(AmbiguousFileError) as doubt:
        read([header, *GRAMS])
    assert doubt.value.option == "unit"


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (["g/kWh", 1, 2], {}, "only 3 rows"),
        (["g/kWh", *GRAMS[1:]], {}, "8,759 rows"),
        (["g/kWh", *GRAMS[:9], "high", *GRAMS[10:]], {}, 'Row 11 .* "high" is not a number'),
        (["kg/kWh", *GRAMS], {}, "beyond any power plant"),
        (["g/kWh", *(GRAMS / 1000)], {}, "less than any grid"),
        (["words"] * 8760, {}, "no column of numbers"),
        (dated(STANDARD)[:6000], {}, "lacks 2,761"),
        (dated(STANDARD) + dated(STANDARD)[1:], {}, "repeats"),
        (dated(STANDARD), {"zone": ""}, "time zone"),
    ],
)
def test_refusals_name_the_cause(lines, options, cause):
    with pytest.raises(InputError, match=cause):
        read(lines, **options)
