import numpy as np
import pytest

from engine.checks import InputError
from portfolio.readers.dates import is_date, parse_dates, parse_times
from portfolio.readers.options import AmbiguousFileError


def read(*cells, **options):
    seconds = parse_dates(cells, **options).seconds
    return [str(moment)[:16] for moment in seconds.astype("datetime64[s]")]


@pytest.mark.parametrize(
    "cell",
    [
        *("2023-03-14T13:45:00", "2023-03-14 13:45:00.000", "2023/3/14 13:45", "14.03.2023 13.45"),
        *("3/14/23 1:45 PM", "14/03/2023 1:45 p.m.", "14-Mar-2023 13:45", "March 14th, 2023 13:45"),
        *("Di., 14. März 2023 13:45 Uhr", "mar. 14 mars 2023 à 13h45", "14 mrt 2023 13:45"),
        *("14 de marzo de 2023 13:45", "202303141345", "20230314T134500", "20230314:1345"),
        *("44999.5729166667", "1678801500", "1678801500000", "13:45 14/03/2023", "14MAR2023:13:45"),
    ],
)
def test_spellings(cell):
    assert read(cell) == ["2023-03-14T13:45"]


@pytest.mark.parametrize(
    ("suffix", "hours"),
    [("Z", 0), ("+01:00", 1), ("-0500", -5), (" +05:30", 5.5), (" EDT", -4), (" UTC+2", 2)],
)
def test_offsets(suffix, hours):
    assert parse_dates([f"2023-03-14 13:45{suffix}"]).offset_s[0] == hours * 3600


def test_midnight_and_noon():
    cells = ["12:00 AM", "12:00 PM", "24:00", "1 pm", "25:00"]
    np.testing.assert_array_equal(parse_times(cells)[0] / 3600, [0, 12, 24, 13, np.nan])
    assert read("2023-12-31 24:00") == ["2024-01-01T00:00"]


def test_months():
    assert read("Dec-22", "Jan-23") == ["2022-12-01T00:00", "2023-01-01T00:00"]
    assert read("févr. 2023", "2023-03", "04/2023") == [f"2023-0{m}-01T00:00" for m in (2, 3, 4)]
    assert read("Juli", year=2021) == ["2021-07-01T00:00"]


def test_date_order_is_inferred_from_one_cell_or_even_spacing():
    assert read("03/04/2023", "13/04/2023")[0] == "2023-04-03T00:00"
    assert read("03/04/2023 01:00", "04/04/2023 01:00")[0] == "2023-04-03T01:00"
    assert read("11/01/2022", "12/01/2022", "01/01/2023")[0] == "2022-11-01T00:00"


def test_ambiguous_date_order_is_asked_for():
    with pytest.raises(AmbiguousFileError, match="--date-order dmy or mdy"):
        read("03/04/2023 01:00", "03/04/2023 02:00")
    assert read("03/04/2023", order="mdy") == ["2023-03-04T00:00"]


def test_mixed_orders_are_refused():
    with pytest.raises(InputError, match="all the dates one way"):
        read("13/04/2023", "04/14/2023")


@pytest.mark.parametrize("cell", ["Total 2023", "1,234.5", "12.5", "31/02/2023", "", "45000"])
def test_non_dates_are_rejected(cell):
    assert not is_date(cell)
