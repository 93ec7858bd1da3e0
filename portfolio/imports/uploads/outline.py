"""A table's sheets, headers and common values, for the form that corrects how it is read."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

from engine.checks import InputError
from portfolio.readers.buildings.columns import find_table, holds_bills
from portfolio.readers.numbers import is_number
from portfolio.readers.options import ReadOptions
from portfolio.readers.table import Sheet, read_sheets

MAX_VALUES = 200
MAX_COLUMNS = 300
_OPENING_ROWS = 8

# Form labels for the options that reader messages name as command-line flags.
OPTION_LABELS = {
    "kind": "Kind of file",
    "sheet": "Sheet",
    "unit": "Unit",
    "area_unit": "Unit of area",
    "year": "Year",
    "date_order": "Order of dates",
    "decimal_mark": "Decimal mark",
    "stamps": "A time marks",
    "clock": "Clock",
    "time_zone": "Zone of the file's clock",
    "align_sun": "Move the hours to fit the sun",
    "encoding": "Text encoding",
    "columns": "Columns",
    "keep": "Keep only some rows",
}
_FLAG = re.compile(rf"--({'|'.join(OPTION_LABELS).replace('_', '-')})\b( \w+=[A-Z]+)?")


def without_flags(message: str) -> str:
    return _FLAG.sub(lambda flag: f"“{OPTION_LABELS[flag[1].replace('-', '_')]}”", message)


def outline(content: bytes, name: str, options: ReadOptions) -> dict[str, Any]:
    """Return the sheets, the headers, the first rows and each column's commonest values."""
    if content.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] in (b"<", b"{", b"[", b"%"):
        return {}
    try:
        sheets = read_sheets(content, name, replace(options, sheet=None))
    except InputError:
        return {}  # It is not a table, and its reader has already reported why.
    asked = [sheet for sheet in sheets if sheet.name == options.sheet] or sheets
    tables = [t for s in asked if not holds_bills(s) and (t := find_table(s, ReadOptions()))]
    table = max(tables, key=lambda each: len(each.candidates), default=None)
    sheet = table.sheet if table else asked[0]
    headers = (table.headers if table else _likely_header(sheet))[:MAX_COLUMNS]
    opening = sheet.rows[table.header_index if table else 0 :][:_OPENING_ROWS]
    return {
        "sheets": [each.name for each in sheets] if len(sheets) > 1 else [],
        "headers": headers,
        "opening": [[cell[:40] for cell in row[:12]] for row in opening],
        "column_values": {
            header: Counter(filter(None, table.cells(index))).most_common(MAX_VALUES)
            for index, header in enumerate(headers)
            if table and header
        },
    }


def _likely_header(sheet: Sheet) -> list[str]:
    return max(sheet.rows[:40], key=lambda row: sum(not is_number(cell) for cell in row if cell))
