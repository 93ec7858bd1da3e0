"""A known series, written in random ways, reads back equal; a damaged one fails cleanly."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from engine.checks import InputError
from engine.metered_year import flat_profile, metered_year
from portfolio.readers.meters import looks_like_meter_data, read_meters
from portfolio.readers.options import ReadOptions

# Each zone with a day some time before each of its clock changes, and one far from any.
PLACES = {
    "America/New_York": ("2023-03-10", "2023-11-03", "2023-12-29"),
    "Europe/Berlin": ("2023-03-24", "2023-10-27", "2024-02-26"),
    "Australia/Adelaide": ("2023-03-30", "2023-09-28", "2023-06-12"),
}
HEADERS = [
    ("Date", "Time", "Usage"),
    ("Datum", "Uhrzeit", "Zählerwert Verbrauch"),
    ("Date", "Heure", "Énergie consommée"),
    ("Fecha", "Hora", "Energía"),
    ("Data", "Ora", "Consumo"),
]
DATES = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%y",
    "%d-%b-%Y",
    "%B %d, %Y",
    "%Y%m%d",
    "%m/%d/%y",
]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
KWH_PER_UNIT = {"kWh": 1, "Wh": 0.001, "MWh": 1000, "kW": 1, "W": 0.001}


def write_at_random(seed):
    """Return a file, its zone, and the starts, step and kWh that it holds."""
    draw = random.Random(seed)
    zone = draw.choice(list(PLACES))
    minutes = draw.choice([5, 15, 30, 60, 60])
    layout = draw.choice(
        ["one cell", "two cells", "start and end", "ends", "offset", "register", "day"]
    )
    first = pd.Timestamp(PLACES[zone][2] if layout == "day" else draw.choice(PLACES[zone]))
    edges = pd.date_range(first, first + pd.Timedelta(days=5), freq=f"{minutes}min", tz=zone)
    starts, ends = edges[:-1], edges[1:]
    unit = draw.choice(list(KWH_PER_UNIT)[: 3 if layout == "register" else None])
    values = np.random.default_rng(seed).integers(1, 300_000, starts.size) / 100
    kwh = values * KWH_PER_UNIT[unit] * (1 if "h" in unit else minutes / 60)

    separator = draw.choice(",;\t|")
    marks = str.maketrans(".,", ",.") if draw.random() < 0.4 else {}
    form = draw.choice(["{:.2f}", "{:,.2f}"])
    if layout == "register":
        values = 5000 + np.append(0, values.cumsum())
    cells = [form.format(value).translate(marks) for value in values]
    day, time = draw.choice(DATES), draw.choice(TIMES)
    both = f"{day} {time}"
    date_name, time_name, use = draw.choice(HEADERS)
    use = draw.choice(["{} ({})", "{} [{}]", "{}_{}"]).format(use, unit)
    if layout == "day":
        count = 1440 // minutes
        labels = draw.choice([starts, ends])[:count].strftime(time)
        header = [date_name, "Unit", *labels]
        rows = [
            [starts[at].strftime(day), unit, *cells[at : at + count]]
            for at in range(0, starts.size, count)
        ]
    else:
        stamps = {
            "one cell": {date_name: starts.strftime(both)},
            "two cells": {date_name: starts.strftime(day), time_name: starts.strftime(time)},
            "start and end": {"From": starts.strftime(both), "To": ends.strftime(both)},
            "ends": {draw.choice(["Interval end", date_name]): ends.strftime(both)},
            "offset": {date_name: [start.isoformat(draw.choice("T ")) for start in starts]},
            "register": {date_name: edges.strftime(both)},
        }[layout]
        columns = [*stamps.items(), (use, cells), ("Quality", ["A"] * len(cells))]
        draw.shuffle(columns)
        header = [name for name, _ in columns]
        rows = [list(row) for row in zip(*(column for _, column in columns), strict=True)]
    if draw.random() < 0.3:
        rows.reverse()
    if draw.random() < 0.3:
        rows.insert(draw.randrange(len(rows)), [])
    if draw.random() < 0.3:
        rows.append([cells[0] if name == use else "Total" for name in header])
    titles = draw.choice(
        [[], [["Town hall report"], []], [["Exported", "2024-05-06"], ["Account", "123"]]]
    )
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=draw.choice(["\n", "\r\n"]))
    writer.writerows([*titles, list(map(draw.choice([str, str.upper, str.lower]), header)), *rows])
    content = text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return content, zone, starts.as_unit("s").asi8, minutes * 60, kwh


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100))
def test_a_known_series_reads_back_equal(seed):
    content, zone, starts, step_s, kwh = write_at_random(seed)
    assert looks_like_meter_data(content, "file.csv", ReadOptions())
    file = read_meters(content, "file.csv", ReadOptions())
    (meter,) = file.meters
    readings = meter.readings(zone)
    assert not file.problems
    np.testing.assert_array_equal(readings.start_s, starts)
    np.testing.assert_array_equal(readings.duration_s, step_s)
    np.testing.assert_allclose(readings.import_kwh, kwh, rtol=1e-6)


def damaged(content, draw):
    content = bytearray(content)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(draw.choice([len(content), min(len(content), 300)]) or 1)
        junk = [b"", b'"', b",", b"\n", b"9" * 12, b"-", b"1e999", b"0", draw.randbytes(5)]
        content[at : at + draw.choice([0, 1, 1, 7, 60, len(content)])] = draw.choice(junk)
    return bytes(content)


def read_or_refuse(content):
    try:
        looks_like_meter_data(content, "file", ReadOptions())
        for meter in read_meters(content, "file", ReadOptions()).meters:
            assert meter.first_start <= meter.last_start < meter.last_end
            year = metered_year(
                meter.readings("Europe/Paris"), time_zone="Europe/Paris", profile=flat_profile
            )
            assert np.all(np.isfinite(year.kwh) & (year.kwh >= 0))
    except InputError as error:
        return str(error)
    return "Read."


@pytest.mark.parametrize("seed", range(40))
def test_damaged_table_is_read_or_refused_with_a_message(seed):
    content = damaged(write_at_random(seed)[0][:6000], random.Random(seed))
    assert read_or_refuse(content).endswith(".")


@pytest.mark.parametrize(
    "name",
    [
        "espi_official_monthly_multiplier3.xml",
        "nem12_5min_solar_month.csv",
        "xcel_monthly_bills.csv",
    ],
)
def test_damaged_real_file_is_read_or_refused_with_a_message(shared_data, name):
    content = (shared_data / "meters" / name).read_bytes()
    for seed in range(15):
        assert read_or_refuse(damaged(content, random.Random(seed))).endswith(".")
