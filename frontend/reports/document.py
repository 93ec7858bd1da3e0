"""The page: its size, its frame and its footer."""

import io
import threading
from collections.abc import Callable, Sequence
from typing import Any

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.platypus import BaseDocTemplate, Frame, KeepInFrame, PageTemplate

from frontend.reports import blocks
from frontend.reports.blocks import Flowable

LETTER_COUNTRIES = ("US", "CA", "MX")
MARGIN, FOOT = 44, 50
_RENDER_LOCK = threading.Lock()  # ReportLab's fonts share a read position between documents.


class Document:
    """Lay flowables out to `width`, then `render` them. `pages` counts what was rendered."""

    def __init__(self, *, title: str, footer: str, country: str) -> None:
        self.title, self.footer, self.pages = title, footer, 0
        self.size = LETTER if country in LETTER_COUNTRIES else A4
        self.width, self.height = self.size[0] - 2 * MARGIN, self.size[1] - MARGIN - FOOT

    def one_page(self, flowables: Sequence[Flowable]) -> Flowable:
        """Shrink the content until it fits on one page."""
        return KeepInFrame(self.width, self.height, list(flowables), mode="shrink")

    def render(
        self, flowables: Sequence[Flowable], report_progress: Callable[[float], None] | None = None
    ) -> bytes:
        file, left = io.BytesIO(), list(flowables)
        padding = {f"{side}Padding": 0 for side in ("left", "right", "top", "bottom")}
        frame = Frame(MARGIN, FOOT, self.width, self.height, **padding)

        def on_page(canvas: Any, template: Any) -> None:
            self.pages = template.page
            self._frame_page(canvas)
            if report_progress:
                report_progress(max(0, 1 - len(left) / len(flowables)))

        template = BaseDocTemplate(
            file,
            pagesize=self.size,
            pageTemplates=[PageTemplate(frames=[frame], onPage=on_page)],
            title=self.title,
            author="",
            subject=self.footer,
            creator="Sunrank",
            lang="en",
            initialFontName=blocks.REGULAR,
        )
        template.afterFlowable = lambda flowable: _bookmark(template.canv, flowable)
        with _RENDER_LOCK:
            template.build(left)
        return file.getvalue()

    def _frame_page(self, canvas: Any) -> None:
        canvas.saveState()
        canvas.setFillColor(blocks.SUN)
        canvas.rect(MARGIN, self.size[1] - MARGIN + 10, 36, 3, stroke=0, fill=1)
        canvas.setStrokeColor(blocks.LINE)
        canvas.line(MARGIN, FOOT - 10, MARGIN + self.width, FOOT - 10)
        canvas.setFillColor(blocks.MUTED)
        canvas.setFont(blocks.REGULAR, 7.5)
        canvas.drawString(MARGIN, FOOT - 21, blocks.fitted(self.footer, self.width - 50, 7.5))
        canvas.drawRightString(MARGIN + self.width, FOOT - 21, f"Page {self.pages}")
        canvas.restoreState()


def bookmarked(flowable: Flowable, name: str) -> Flowable:
    """List the page on which this lands in the PDF's outline."""
    flowable.bookmark = name
    return flowable


def section(title: str) -> Flowable:
    return bookmarked(blocks.text(title, "section"), title)


def _bookmark(canvas: Any, flowable: Flowable) -> None:
    if name := getattr(flowable, "bookmark", None):
        key = f"{canvas.getPageNumber()}-{id(flowable)}"
        canvas.bookmarkPage(key)
        canvas.addOutlineEntry(name, key)
