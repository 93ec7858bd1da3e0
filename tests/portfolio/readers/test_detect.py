import gzip
import json
from random import Random

import pytest

from engine.checks import InputError
from portfolio.readers.detect import read_file
from portfolio.readers.summary import summarise

BILLS = "Building,Type,Floor area m2,Start date,End date,kWh\n" + "".join(
    f"Hall,Office,900,2023-{month:02}-01,2023-{month:02}-28,100\n" for month in range(1, 13)
)
CONTRACT = {
    "meters/pge_hourly_year.csv": ("meter", "import_kwh", "export_kwh"),
    "buildings/philadelphia_municipal_2011_2014.csv": ("buildings", "buildings", "annual_kwh"),
    "buildings/portfolio_manager_property_export.xlsx": ("buildings", "buildings", "annual_kwh"),
    "weather/miami_12839.tm2": ("weather", "latitude", "ghi_kwh_m2"),
    "weather/pvgis_tmy_45.000_8.000_2005_2023.csv": ("weather", "latitude", "ghi_kwh_m2"),
    "yields/pvwatts_hourly_denver_4kw.csv": ("yield", "ac_kwh"),
    "tariffs/bge_gl.json": ("tariff",),
}


@pytest.mark.parametrize("path", CONTRACT)
def test_summaries_hold_the_promised_keys(shared_data, path):
    kind, *keys = CONTRACT[path]
    summary = summarise(read_file((shared_data / path).read_bytes(), "unnamed"))
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert summary["kind"] == kind
    assert {"warnings", "columns", "unit", "zone", "span", "problems", *keys} <= summary.keys()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (BILLS.encode(), "meter"),
        (b"Name,Year Ending,Electricity (kWh)\nA,2023-12-31,5\nB,2023-12-31,6", "buildings"),
        (b"name,type,annual_kwh,solar kW\nA,Library,5,1", "buildings"),
        (b"start,kwh,ghi\n2023-01-01T00:00,1,0\n2023-01-01T01:00,1,0", "meter"),
        (b"date,usage kWh,generation kWh\n2023-01-13,1,0\n2023-01-14,1,0", "meter"),
        (gzip.compress(b"name,annual_kwh\nA,5"), "buildings"),
        (b'{"sunrank_portfolio": 1}', "portfolio"),
    ],
)
def test_similar_files_are_detected_as_the_right_kind(content, kind):
    assert read_file(content, "unnamed").kind == kind


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" \n", "empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"\x89PNG\r\n", "an image"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "workbook"),
        (b"<html><body>Sign in</body></html>", "web page"),
        (b"Dear council,\nhello", "--kind"),
        (b"\x01\x00\x00\x02\x03" * 50, "binary"),
        (b'{"outputs": {"tmy_hourly": [', "not valid JSON"),
    ],
)
def test_other_files_are_refused_with_a_reason(content, words):
    with pytest.raises(InputError, match=words):
        read_file(content, "unnamed")


def damaged(content, random):
    at, to = sorted(int(len(content) * random.random() ** 4) for _ in range(2))
    noise = random.choice([b'"', b",", b"\n", b"9" * 30, b"-", random.randbytes(8)])
    return random.choice(
        [
            content[:to],
            content[at:],
            content[:at] + content[to:],
            content[:at] + noise + content[at:],
        ]
    )


@pytest.mark.parametrize("path", [path for path in CONTRACT if not path.startswith("meters")])
def test_damage_gives_a_result_or_a_message_and_never_a_traceback(shared_data, path):
    content, random = (shared_data / path).read_bytes(), Random(path)
    outcomes = []
    for _ in range(8):
        try:
            summary = summarise(read_file(damaged(content, random), "unnamed"))
            outcomes.append(json.dumps(summary, allow_nan=False))
        except InputError as error:
            outcomes.append(str(error))
    assert all(len(outcome) > 15 for outcome in outcomes)
