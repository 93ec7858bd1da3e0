"""Delimited text and workbooks as rows of strings."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import chain, islice

from python_calamine import CalamineError, CalamineWorkbook

from engine.checks import InputError
from portfolio.readers.limits import check_cells, check_size, check_workbook, is_workbook
from portfolio.readers.options import ReadOptions
from portfolio.readers.text import decode_with_warnings

_SEPARATORS = ("\t", ";", "|", ",")  # The comma is last, as it also turns up inside numbers.
_PADDING = " \t\n\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u3000"
_END = "\x00"  # Decoded text never holds this.
_ODS_DURATION = re.compile(r"PT(\d+)H(\d\d)M(\d\d)S")  # How 24:00 and beyond arrive.
_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i"})


class TypedCell(str):
    """A workbook cell stored as a number or date: it has a decimal point, or is in ISO 8601."""

    __slots__ = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    """The rows that hold anything, trimmed and padded with "" to one width.

    `row_numbers[i]` is the number a spreadsheet shows for `rows[i]`. `typed` marks a workbook,
    whose stored numbers and dates are `TypedCell`s; its text cells may be spelled any way.
    """

    name: str
    rows: list[list[str]]
    row_numbers: list[int]
    typed: bool = False
    separator: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def column(self, index: int, start: int = 0, stop: int | None = None) -> list[str]:
        """Return one column's cells from `rows[start:stop]`."""
        return [row[index] for row in islice(self.rows, start, stop)]


def normalise(header: str) -> str:
    """Reduce text to lower-case words without accents: "Fläche_Total (m²)" is "flache total m2"."""
    plain = unicodedata.normalize("NFKD", header).casefold()
    if not plain.isascii():
        letters = plain.translate(_UNACCENTED)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def squash(text: str) -> str:
    """Normalise without spaces, so that word breaks make no difference either."""
    return normalise(text[:200]).replace(" ", "")


def overflow_message(separator: str) -> str:
    return (
        "The row has more cells than the header. Put quotation marks around any cell that holds "
        f'"{separator}".'
    )


def read_sheets(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    """Return a workbook's sheets that hold anything (or `options.sheet`), or a text file as one."""
    check_size(len(content), name)
    if is_workbook(content, name):
        sheets = _read_workbook(content, name, options)
    else:
        sheets = [_read_text(content, name, options)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"{name} is empty.")
    return sheets


def _squared(rows: Iterable[list[str]], name: str) -> tuple[list[list[str]], list[int]]:
    """Drop blank rows and trailing blank columns, and pad what is left to one width."""
    kept: list[list[str]] = []
    numbers = []
    width = 0
    for number, row in enumerate(rows, start=1):
        while row and not row[-1]:
            row.pop()
        if row:
            kept.append(row)
            numbers.append(number)
            if len(row) > width or not number % 10_000:
                width = max(width, len(row))
                check_cells(len(kept), max(width, 10), name)  # A row costs about ten cells.
    check_cells(len(kept), width, name)
    for row in kept:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    return kept, numbers


def _read_text(content: bytes, name: str, options: ReadOptions) -> Sheet:
    text, warnings = decode_with_warnings(content, options)
    if declared := re.match(r'\s*"?sep=([^\w"\n])"?[,;\t ]*\n', text, re.IGNORECASE):
        separator: str | None = declared[1]
        text = text[declared.end() :]
    else:
        separator = _find_separator(text[:200_000])
    rows, numbers = _squared(_split(text, separator, name), name)
    return Sheet(name=name, rows=rows, row_numbers=numbers, separator=separator, warnings=warnings)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _split(text: str, separator: str | None, name: str) -> Iterator[list[str]]:
    reader = csv.reader(
        chain(_lines(text), ["\n", _END]), delimiter=separator or "\x1f", skipinitialspace=True
    )
    wrapped = '="' in text  # How exporters stop a spreadsheet from reformatting a cell.
    line = width = 0
    try:
        for row in reader:
            if row == [_END]:
                return
            if reader.line_num > line + 1 and _swallows_rows(row, separator, width):
                break
            line, width = reader.line_num, len(row) or width
            cells = [cell.strip(_PADDING) for cell in row]
            yield [re.sub(r'^="(.*)"$', r"\1", cell) for cell in cells] if wrapped else cells
    except csv.Error:
        pass  # A cell beyond the csv module's size limit, which has the same cause.
    raise InputError(
        f"Line {line + 1} of {name} opens a quotation mark that is not closed, or is too long to "
        "be a row of a table. Correct the line, or save the file again."
    )


def _swallows_rows(row: list[str], separator: str | None, width: int) -> bool:
    """Say whether a cell of several lines is really whole rows behind a stray quotation mark."""
    if row and row[-1].endswith(_END):
        return True
    if separator is None or width < 3:
        return False
    return any(
        line.count(separator) == width - 1 for cell in row for line in cell.split("\n")[1:-1]
    )


def _find_separator(sample: str) -> str | None:
    """Return the separator that splits most rows alike, or None for a single column."""
    scores = {}
    for separator in _SEPARATORS:
        reader = csv.reader(_lines(sample[:130_000]), delimiter=separator, skipinitialspace=True)
        counts = [len(row) for row in islice(reader, 500) if row]
        widths = Counter(count for count in counts if count > 1)
        scores[separator] = (max(widths.values(), default=0) + widths.total()) / (len(counts) or 1)
    best = max(scores.values())
    if not best:
        return None
    separator = next(each for each in _SEPARATORS if scores[each] >= 0.8 * best)
    return None if separator == "," and _is_one_column_of_numbers(sample) else separator


def _is_one_column_of_numbers(sample: str) -> bool:
    """Tell a column with decimal commas from two columns of whole numbers."""
    lines = [line.strip() for line in sample.split("\n")[:-1] if line.strip()][:2000]
    number = re.compile(r"-?\d[\d. ]*(,\d+)?")
    first = next((index for index, line in enumerate(lines) if number.fullmatch(line)), None)
    if first is None or not all(number.fullmatch(line) for line in lines[first:]):
        return False
    if first:
        return "," not in lines[first - 1]
    leading = [line.partition(",")[0] for line in lines]
    counts_up = any(leading == [str(n + start) for n in range(len(lines))] for start in (0, 1))
    return not counts_up


def _read_workbook(content: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    check_workbook(content, name)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = workbook.sheet_names
        if options.sheet is not None:
            titles = [title for title in titles if normalise(title) == normalise(options.sheet)]
        grids = [workbook.get_sheet_by_name(t).to_python(skip_empty_area=False) for t in titles]
    except BaseException as error:
        # The parser reports some damage as a Rust panic, whose class cannot be imported.
        expected = isinstance(error, CalamineError | ValueError | OverflowError | OSError)
        if not expected and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} could not be opened as a workbook: it is damaged, protected by a password "
            "or another kind of document. Save it again as xlsx or CSV."
        ) from None
    if not titles and options.sheet is not None:
        raise InputError(
            f'{name} has no sheet "{options.sheet}". It has: {", ".join(workbook.sheet_names)}.'
        )
    sheets = []
    for title, grid in zip(titles, grids, strict=True):
        rows, numbers = _squared(([_render(cell) for cell in row] for row in grid), name)
        sheets.append(Sheet(name=title, rows=rows, row_numbers=numbers, typed=True))
    return sheets


def _render(cell: object) -> str:
    if isinstance(cell, str):
        if cell.startswith("PT") and (span := _ODS_DURATION.fullmatch(cell)):
            return TypedCell(":".join(span.groups()))
        return cell.strip(_PADDING)
    if isinstance(cell, float):
        return TypedCell(f"{cell:.15g}")
    # A workbook stores times as fractions of a day, so they arrive a hair off the second.
    if isinstance(cell, datetime) and cell.year < 9999:
        return TypedCell((cell + timedelta(milliseconds=500)).isoformat(" ", "seconds"))
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return TypedCell(f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
    return TypedCell(cell)
