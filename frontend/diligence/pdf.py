"""The due diligence report that goes to a lender."""

from collections.abc import Iterator

from django.http import HttpResponse
from reportlab.lib.colors import HexColor
from reportlab.platypus import CondPageBreak, KeepTogether

from frontend.diligence.chapters import chapters, fact_sheet, key_figures, summary
from frontend.diligence.parts import Badge, Chapter, Table
from frontend.reports import blocks
from frontend.reports.blocks import Flowable, text
from frontend.reports.charts import chart
from frontend.reports.document import section
from frontend.reports.sheet import GUTTER, run_document
from portfolio.analysis.diligence.dossier import Dossier, dossier_of
from portfolio.common import formatting
from portfolio.exports.responses import attachment
from portfolio.models import Result

CHART_HEIGHT, HEADING_ROOM = 175, 120
MAX_ROWS_KEPT_TOGETHER = 18
_WASHES = {"yes": HexColor("#e2f3ed"), "stale": HexColor("#fdf3dc"), "failed": HexColor("#f8d3bf")}


def diligence_file(result: Result) -> HttpResponse:
    dossier = dossier_of(result)
    document = run_document(result.run, f"Due diligence: {result.building}")
    width, (tests, *others) = document.width, chapters(dossier)
    facts = [blocks.facts(*each, width / 2 - GUTTER) for each in fact_sheet(dossier).items()]
    dated = f"{dossier.project} · {result.run.portfolio.name} · {formatting.day(dossier.as_of)}"
    story = [
        text("Due diligence report", "heading"),
        text(dossier.building, "title", 120),
        text(dated, "note", 300),
        text(summary(dossier), "answer"),
        blocks.key_figures(key_figures(dossier), width),
        *_chapter(tests, width),
        section("Fact sheet"),
        blocks.side_by_side(facts, width),
        *_cautions(dossier),
        *(part for chapter in others for part in _chapter(chapter, width)),
        CondPageBreak(document.height / 2),
        section("Annex"),
    ]
    long = [table for chapter in others for table in chapter.tables if table.long]
    for table in (*long, _ledger(result), _inputs(dossier)):
        heading = text(table.title, "small heading")
        story += [CondPageBreak(HEADING_ROOM), heading, _table(table, width)]
    return attachment(document.render(story), f"due diligence {result.building}", "pdf")


def _cautions(dossier: Dossier) -> Iterator[Flowable]:
    yield text("Before you rely on this", "small heading")
    yield text(
        "This is a desktop study from the inputs in the annex. It rests on no site visit, legal "
        "opinion or audit. The applicant can edit the tests' thresholds, the cases and the lists.",
        "small point",
    )
    yield from (text(each, "small point", 600) for each in dossier.warnings)


def _chapter(chapter: Chapter, width: float) -> Iterator[Flowable]:
    yield CondPageBreak(HEADING_ROOM + CHART_HEIGHT * bool(chapter.figure))
    yield section(chapter.title)
    if chapter.answer:
        yield text(chapter.answer)
    if chapter.figure:
        yield chart(chapter.figure, width, CHART_HEIGHT)
    for table in chapter.tables:
        if not table.long:
            drawn = _table(table, width)
            whole = table.numbers and len(table.rows) <= MAX_ROWS_KEPT_TOGETHER
            yield KeepTogether([drawn]) if whole else drawn
    annexed = [f"In the annex: {each.title}." for each in chapter.tables if each.long]
    if note := " ".join([chapter.note, *annexed]).strip():
        yield text(note, "note")


def _table(table: Table, width: float) -> Flowable:
    drawn = blocks.table(
        table.headings,
        [[cell.text if isinstance(cell, Badge) else cell for cell in row] for row in table.rows],
        table.shares or [1.3] + [1] * (len(table.headings) - 1),
        width,
        numbers=table.numbers,
        total=table.total,
    )
    drawn.setStyle(
        [
            ("BACKGROUND", (column, row), (column, row), _WASHES[cell.look])
            for row, cells in enumerate(table.rows, start=1)
            for column, cell in enumerate(cells)
            if isinstance(cell, Badge) and cell.look
        ]
    )
    return drawn


def _ledger(result: Result) -> Table:
    ledger = result.ledger
    columns = {
        "Energy, kWh": ledger.energy_kwh,
        "Savings and sales": ledger.total({"saving", "charge"}),
        "Grants and support": ledger.total({"grant", "support"}),
        "Investment": ledger.total({"investment", "replacement", "residual"}),
        "Running costs": ledger.total({"running", "contract"}),
        "Tax, as if without debt": ledger.total({"revenue_tax", "tax"}),
        "Debt, net of tax relief": ledger.total({"borrowing"}),
        "To the owner": ledger.total(),
    }
    used = {name: values for name, values in columns.items() if values.any()}
    return Table(
        title=f"The base case's cash flow by year of service ({result.run.currency})",
        headings=("Year", *used),
        rows=[
            (str(year), *map(formatting.number, row))
            for year, row in enumerate(zip(*used.values(), strict=True))
        ],
        shares=[0.6] + [1] * len(used),
        numbers=range(1, len(used) + 1),
    )


def _inputs(dossier: Dossier) -> Table:
    return Table(
        title="Every input, and where it comes from",
        headings=("Input", "Value", "Origin", "Note"),
        rows=[
            (each.label, each.value, each.origin, each.note)
            for each in dossier.assumptions
            if not each.key.startswith("cost_item_")
        ],
        shares=(3, 3, 1.1, 5),
    )
