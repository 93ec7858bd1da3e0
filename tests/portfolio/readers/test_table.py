import io
import zipfile
from datetime import datetime, time

import numpy as np
import pytest
import xlsxwriter

from engine.checks import InputError
from portfolio.readers.limits import unpack
from portfolio.readers.numbers import parse_numbers
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.table import normalise, read_sheets
from portfolio.readers.text import decode
from tests.portfolio.readers.saved_tables import workbook

PLAIN = ReadOptions()


def sheet_of(text):
    return read_sheets(text.encode(), "t.csv", PLAIN)[0]


def zipped(**files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Gebäude;Fläche m²", "cp1252"),
        ("Bibliothèque,École", "cp1252"),
        ("Základní škola Třebíč", "cp1250"),
        ("Urząd Łódź zużycie", "cp1250"),
        ("Школа;Библиотека", "cp1251"),
        ("Gebäude Süd Straße", "cp850"),
        ("Café Müller", "mac-roman"),
        ("市立図書館,ちゅうおう消防署", "cp932"),
        ("name,kWh", "utf-16-le"),
        ("name,kWh", "utf-32-be"),
    ],
)
def test_unmarked_encodings_are_recognised(text, encoding):
    assert decode(text.encode(encoding), PLAIN) == text


def test_utf8_is_detected_despite_one_stray_byte():
    assert decode("Fläche m² ".encode() + b"\xff", PLAIN) == "Fläche m² \ufffd"


def test_rows_keep_their_spreadsheet_numbers():
    sheet = sheet_of('Title, with a comma\n\na;b;c\n"two\nlines"; 1,5\n;;\nx;2,5;z\n')
    assert sheet.rows[1:] == [["a", "b", "c"], ["two\nlines", "1,5", ""], ["x", "2,5", "z"]]
    assert sheet.row_numbers == [1, 3, 4, 6]


def test_commas_inside_quoted_lines_are_not_the_separator():
    rows = 'A;"1 Elm St\nPhiladelphia, PA\n(39.9, -75.1)";5\n' * 9
    assert sheet_of(f"name;location;kwh\n{rows}").column(2, 1) == ["5"] * 9


def test_a_declared_separator_and_a_lone_column_of_decimal_commas():
    assert sheet_of("sep=^\na^b,c\n").rows == [["a", "b,c"]]
    assert sheet_of("kWh\n1,5\n2,25\n3,5\n").column(0, 1) == ["1,5", "2,25", "3,5"]
    assert sheet_of("1,5\n2,25\n3,5\n").width == 2


@pytest.mark.parametrize("text", ['a,b\n"x,1\ny,2\n', 'a,b,c\n"x,1,1\ny,2,2\nz",3,3\n'])
def test_a_stray_quotation_mark_does_not_swallow_rows(text):
    with pytest.raises(InputError, match="Line 2"):
        sheet_of(text)


def test_workbook_numbers_are_exact_beside_text_with_decimal_commas():
    rows = [[1.234, datetime(2024, 4, 3, 0, 15)], ["1.234,5", time(23, 45)], ["1.234"]]
    (sheet,) = read_sheets(workbook(Data=rows), "t.xlsx", PLAIN)
    assert parse_numbers(sheet.column(0), PLAIN).values.tolist() == [1.234, 1234.5, 1234]
    assert sheet.rows[0][1] == "2024-04-03 00:15:00"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "5.5"], [1234, 5.5]),
        (["1,234", "5,5"], [1.234, 5.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (
            ["$1,234.50", "(12.5)", "−3", "4-", "1e3", "12,34,567"],
            [1234.5, -12.5, -3, -4, 1e3, 1234567],
        ),
        (["1\xa0234,5 €", "1'000"], [1234.5, 1000]),
    ],
)
def test_decimal_mark_is_inferred_from_the_column(cells, expected):
    assert parse_numbers(cells, PLAIN).values.tolist() == expected


def test_missing_value_words_are_blank_and_other_words_are_errors():
    numbers = parse_numbers(["N/A", "-", "Not Available", "abc", "1e999", "inf", "1.2.3"], PLAIN)
    assert np.isnan(numbers.values).all()
    assert numbers.bad == [3, 4, 5, 6]


def test_an_ambiguous_number_is_settled_by_the_file_or_asked_about():
    def read(text, options=PLAIN):
        sheet = sheet_of(text)
        return parse_numbers(sheet.column(0), options, sheet=sheet).values[0]

    assert read("412.000;7,5") == 412_000
    with pytest.raises(AmbiguousFileError, match="--decimal-mark"):
        read("412.000;48.13712")
    assert read("412.000;48.13712", ReadOptions(decimal_mark="comma")) == 412_000


def test_normalise():
    assert normalise("  Fläche_Total (m²) ") == "flache total m2"


def test_archives_unpack_without_folders_or_metadata_and_workbooks_stay_whole():
    archive = zipped(**{"../a.csv": "1", "__MACOSX/._a.csv": "x", "d/b.csv": "2"})
    assert unpack(archive, "z.zip") == [("a.csv", b"1"), ("b.csv", b"2")]
    book = workbook(Data=[[1]])
    assert unpack(book, "b.xlsx") == [("b.xlsx", book)]


def test_zip_bombs_are_refused():
    bomb = zipped(**{"xl/workbook.xml": bytes(200_000_001)})
    with pytest.raises(InputError, match="200 MB once unpacked"):
        read_sheets(bomb, "b.xlsx", PLAIN)
    with pytest.raises(InputError, match="entities"):
        read_sheets(zipped(**{"xl/workbook.xml": '<!ENTITY a "b">'}), "b.xlsx", PLAIN)
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="limit"):
        read_sheets(stream.getvalue(), "b.xlsx", PLAIN)


def test_a_small_opendocument_sheet_cannot_repeat_itself_past_the_limit():
    row = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        'table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    with pytest.raises(InputError, match="limit"):
        read_sheets(zipped(**{"content.xml": row}), "b.ods", PLAIN)


def test_full_width_signs_and_digits_are_numbers():
    digits = ["12.5", "+5", "(3)", "1.5E3"]
    wide = ["".join(chr(ord(each) + 0xFEE0) for each in cell) for cell in digits]
    assert parse_numbers(wide, PLAIN).values.tolist() == [12.5, 5, -3, 1500]
