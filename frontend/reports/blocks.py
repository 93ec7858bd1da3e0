"""Type, text and tables. All text passes through here, so none is ever read as markup."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import Any
from xml.sax.saxutils import escape

from font_source_sans_pro import font_files_ttf  # type: ignore[import-untyped]
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph, Table

from frontend.common import style

REGULAR, BOLD = "SourceSansPro", "SourceSansProSemibold"
for _name in (REGULAR, BOLD):
    pdfmetrics.registerFont(TTFont(_name, font_files_ttf[_name]))
_GLYPHS = pdfmetrics.getFont(REGULAR).face.charToGlyph
LONG_FACT = 55
NO_GLYPH = "☐"
_SPACES = re.compile(r"[^\S\xa0]+")  # A no-break space holds an amount to its currency.

INK, MUTED, LINE = HexColor(style.INK), HexColor(style.MUTED), HexColor("#d5dce2")
ACCENT, SUN, WASH = HexColor("#005f96"), HexColor(style.ORANGE), HexColor("#f1f5f8")

Flowable = Any
Cell = str | list[str]  # A list is a figure with remarks beneath it.


def _style(size: float, font: str = REGULAR, colour: Any = INK, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.27, textColor=colour, **more
    )


STYLES = {
    "title": _style(24, BOLD, spaceAfter=4),
    "name": _style(17, BOLD),
    "section": _style(15, BOLD, ACCENT, spaceBefore=16, spaceAfter=6, keepWithNext=True),
    "heading": _style(11, BOLD, spaceBefore=10, spaceAfter=3, keepWithNext=True),
    "answer": _style(12.5, spaceBefore=4, spaceAfter=9),
    "body": _style(10, spaceAfter=5),
    "point": _style(10, spaceAfter=3, leftIndent=11, bulletFontName=REGULAR),
    "note": _style(8.5, colour=MUTED, spaceBefore=2, spaceAfter=4),
    "figure": _style(14, BOLD),
    "cell": _style(8.5),
    "number": _style(8.5, alignment=TA_RIGHT),
    "strong cell": _style(8.5, BOLD),
    "strong number": _style(8.5, BOLD, alignment=TA_RIGHT),
    "small": _style(8.3),
    "detail": _style(7.3, colour=MUTED, alignment=TA_RIGHT),
    "small label": _style(8.3, colour=MUTED),
    "small heading": _style(9.5, BOLD, ACCENT, spaceBefore=6),
    "small point": _style(8.3, leftIndent=8, bulletFontName=REGULAR, bulletFontSize=8.3),
}


def printable(words: str, most: int | None = None) -> str:
    """Return one line that the font can print; a character that it lacks becomes a box."""
    line = " ".join(filter(None, _SPACES.split(unicodedata.normalize("NFC", words))))
    if most and len(line) > most:
        line = line[: most - 1].rstrip() + "…"
    return "".join(
        each if ord(each) in _GLYPHS else NO_GLYPH
        for each in line
        if unicodedata.category(each) not in ("Cc", "Cf")
    )


def fitted(words: str, width: float, size: float) -> str:
    """Return the words cut to a width, for places in which text cannot wrap."""
    line = printable(words)
    while len(line) > 1 and pdfmetrics.stringWidth(line, REGULAR, size) > width:
        line = line[:-2] + "…"
    return line


def text(words: str, look: str = "body", most: int | None = None) -> Flowable:
    bullet = "•" if look.endswith("point") else None
    return Paragraph(escape(printable(words, most)), STYLES[look], bulletText=bullet)


def _padding(across: float, down: float) -> list[tuple[Any, ...]]:
    sides = {"LEFT": 0, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
        *((f"{side}PADDING", (0, 0), (-1, -1), room) for side, room in sides.items()),
    ]


def table(
    headings: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    shares: Sequence[float],
    width: float,
    *,
    numbers: Collection[int] = (),
    total: bool = False,
) -> Flowable:
    """A table whose headings repeat on each page. `shares` are its columns' relative widths."""

    def cell(words: Cell, look: str) -> list[Flowable]:
        first, *details = [words] if isinstance(words, str) else words
        return [text(first, look, 600), *(text(each, "detail") for each in details)]

    def cells(row: Sequence[Cell], strong: bool) -> list[Flowable]:
        return [
            cell(words, "strong " * strong + ("number" if column in numbers else "cell"))
            for column, words in enumerate(row)
        ]

    body = [cells(row, total and number == len(rows)) for number, row in enumerate(rows, start=1)]
    return Table(
        [cells(headings, True), *body],
        colWidths=_widths(rows, shares, width, numbers),
        repeatRows=1,
        # No row alone at a page's foot. Holding the last rows back as well would leave room
        # there for a second piece, with its headings repeated in mid-page.
        rowSplitRange=(3, len(rows)) if len(rows) > 6 else None,
        spaceBefore=3,
        spaceAfter=4,
        style=[
            *_padding(4, 2.5),
            ("LEFTPADDING", (0, 0), (-1, -1), 3),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("BACKGROUND", (0, 0), (-1, 0), WASH),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, LINE),
        ],
    )


def _widths(
    rows: Sequence[Sequence[Cell]], shares: Sequence[float], width: float, numbers: Collection[int]
) -> list[float]:
    """Widen numeric columns so that no number wraps, by narrowing the widest text column."""
    widths = [width * share / sum(shares) for share in shares]
    for column in numbers:
        figures = (cell for row in rows if isinstance(cell := row[column], str))
        needed = (pdfmetrics.stringWidth(each, BOLD, STYLES["number"].fontSize) for each in figures)
        widths[column] = max(widths[column], max(needed, default=0) + 7.5)
    widest = max(set(range(len(widths))) - set(numbers), key=widths.__getitem__)
    widths[widest] = max(widths[widest] + width - sum(widths), widths[widest] / 2)
    return widths


def facts(title: str, pairs: Sequence[tuple[str, str]], width: float) -> list[Flowable]:
    """A small list of labels and values under a heading. A long value goes beneath its label."""
    rows: list[list[Any]] = []
    look = [*_padding(3, 0.6), ("LINEABOVE", (0, 0), (-1, 0), 0.4, LINE)]
    for label, value in pairs:
        name, words = text(label, "small label", 60), text(value, "small", 400)
        if len(value) > LONG_FACT:
            look.append(("SPAN", (0, len(rows)), (1, len(rows))))
            rows.append([[name, words], ""])
        else:
            rows.append([name, words])
    listed = Table(rows, colWidths=[width * 0.47, width * 0.53], style=look, hAlign="LEFT")
    return [text(title, "small heading"), listed]


def side_by_side(columns: Sequence[Sequence[Flowable]], width: float) -> Flowable:
    return Table([columns], colWidths=width / len(columns), style=_padding(0, 0))


def key_figures(figures: Sequence[tuple[str, str, str]], width: float, across: int = 4) -> Flowable:
    """Tiles of a label, a figure and what it means."""
    tiles = [
        [
            text(label, "strong cell"),
            text(value.replace("\xa0", " "), "figure"),
            text(meaning, "small label"),
        ]
        for label, value, meaning in figures
    ]
    return Table(
        [tiles[start : start + across] for start in range(0, len(tiles), across)],
        colWidths=width / across,
        spaceAfter=5,
        style=[
            *_padding(5, 6),
            ("LEFTPADDING", (0, 0), (-1, -1), 8),
            ("BACKGROUND", (0, 0), (-1, -1), WASH),
            ("INNERGRID", (0, 0), (-1, -1), 3, HexColor("#ffffff")),
        ],
    )
