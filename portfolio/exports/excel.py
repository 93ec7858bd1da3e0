"""A thin wrapper around XlsxWriter that never treats user text as a formula."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from portfolio.exports.csv import join_list

MONEY, UNIT_PRICE, PERCENT = "#,##0", "0.0000", "0.00%"
STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "note": {"font_color": "#52616e"},
    "bold": {"bold": True},
    "heading": {"bold": True, "bg_color": "#e7f1f8", "bottom": 1, "text_wrap": True},
    "figure": {"align": "right"},
    "words": {"indent": 1},
    "prose": {"text_wrap": True, "valign": "top"},
    "total": {"bold": True, "top": 1},
    "input": {"bg_color": "#fdf3dc", "border": 1},
}
STYLES["figure heading"] = STYLES["heading"] | STYLES["figure"]
STYLES["words heading"] = STYLES["heading"] | STYLES["words"]


class Book:
    """An Excel workbook in memory."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple[str, str], Any] = {}

    def sheet(self, name: str, widths: Sequence[float]) -> "Sheet":
        """Add a sheet. `name` must not be user input. The last width applies to the rest."""
        page = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            page.set_column(column, column if column < len(widths) - 1 else 120, width)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        return Sheet(self, page)

    def format(self, style: str, num_format: str) -> Any:
        if (style, num_format) not in self._formats:
            self._formats[style, num_format] = self._book.add_format(
                STYLES[style] | {"num_format": num_format}
            )
        return self._formats[style, num_format]

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


class Sheet:
    """A worksheet. `put` always writes a literal value; only `formula` writes a formula."""

    def __init__(self, book: Book, page: Any) -> None:
        self.book, self.page = book, page

    def put(
        self, row: int, column: int, value: Any, style: str = "plain", num_format: str = ""
    ) -> None:
        value, cell_format = join_list(value), self.book.format(style, num_format or "General")
        if value is None or value == "":
            self.page.write_blank(row, column, None, cell_format)
        elif not isinstance(value, str):
            self.page.write(row, column, value, cell_format)
        elif value.startswith("<r>"):  # XlsxWriter would take it for its own rich-text markup.
            self.page.write_rich_string(row, column, value[0], value[1], value[2:], cell_format)
        else:
            self.page.write_string(row, column, value, cell_format)

    def put_row(
        self, row: int, values: Iterable[Any], style: str = "plain", start: int = 0
    ) -> None:
        for column, value in enumerate(values, start):
            self.put(row, column, value, style)

    def formula(
        self,
        row: int,
        column: int,
        text: str,
        value: Any,
        style: str = "plain",
        num_format: str = MONEY,
    ) -> None:
        """Write a formula, with `value` as the cached result for viewers that do not calculate."""
        self.page.write_formula(row, column, text, self.book.format(style, num_format), value)
