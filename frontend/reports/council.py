"""The council report: summary, plan, ranking, confidence, assumptions, data quality, method."""

from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.platypus import CondPageBreak, KeepTogether, PageBreak

from frontend.common.style import MAX_BARS
from frontend.common.text import (
    LABELS,
    MEANINGS,
    deadline_note,
    format_field,
    labelled_paybacks,
    likely,
)
from frontend.compare.charts import overlay_figure
from frontend.ranking.charts import MEASURES, overview_figure
from frontend.ranking.text import ranking_verdict
from frontend.reports import basis, blocks, outlook
from frontend.reports.blocks import Flowable, text
from frontend.reports.charts import chart
from frontend.reports.document import Document, section
from frontend.reports.sheet import run_document, sheet
from portfolio.analysis.compare import selection
from portfolio.analysis.plans.verdicts import plan_verdict
from portfolio.analysis.uncertainty.stored import latest_study
from portfolio.common import formatting
from portfolio.jobs.queue import Progress
from portfolio.models import Grade, Result, Run
from portfolio.models.reports import MAX_SHEETS, Report, Sheets
from portfolio.screening import ranking, runs
from portfolio.screening.alternatives import OVERLAP_NOTE
from portfolio.screening.hours_use import hours_use_notice

MAX_RANKED = 100
FIRST_PROJECTS = 5
MIN_SECTION_HEIGHT = 200
NO_BREAK = "\N{NO-BREAK SPACE}"


def council_pdf(report: Report, run: Run, report_progress: Progress) -> tuple[bytes, int]:
    """Return the PDF and its number of pages."""
    document = run_document(run, report.title)
    ranked, width = list(ranking.ranked(run)), document.width
    plan, study = report.plan, latest_study(run)
    chosen_ids = _chosen_ids(report, ranked)
    overview = basis.survey(run, {r.pk for r in ranked} | set(chosen_ids), chosen_ids)
    report_progress(0.2)
    story = [*_summary(report, run, ranked, overview, width), PageBreak()]
    for part in (
        outlook.plan_section(plan, width) if plan else (),
        _ranking(run, ranked, width),
        outlook.confidence_section(study, ranked, plan, width) if study else (),
        basis.assumptions_section(overview, width),
        basis.data_section(run, overview, width),
        basis.method_section(overview, width),
    ):
        if flowables := list(part):
            story += [CondPageBreak(MIN_SECTION_HEIGHT), *flowables]
    wanted = {Sheets.CHOSEN: chosen_ids, Sheets.ALL: [r.pk for r in ranked]}
    story += _sheets(run, wanted.get(Sheets(report.sheets), []), document, report_progress)
    pdf = document.render(story, lambda done: report_progress(0.6 + 0.4 * done))
    return pdf, document.pages


def _chosen_ids(report: Report, ranked: Sequence[Result]) -> list[int]:
    if report.plan and report.plan.outcome:
        return [each.result_id for each in report.plan.outcome.projects]
    return [each.pk for each in ranked if each.payback_years is not None]


def _summary(
    report: Report, run: Run, ranked: list[Result], overview: basis.Survey, width: float
) -> Iterator[Flowable]:
    yield text(report.title, "title")
    day = formatting.day(report.created_at.date())
    yield text(f"{run.portfolio.name} · {day} · scenario “{run.scenario_name}”", "note")
    yield section("Summary")
    totals: Any = ranking.totals(ranking.ranked(run))
    screened = f"{formatting.number(totals.count)} {totals.noun}"
    if report.plan and report.plan.outcome:
        yield text(plan_verdict(report.plan, report.plan.outcome), "answer")
        totals = report.plan.outcome.totals
        count = (
            "Projects",
            formatting.number(totals.projects),
            f"Chosen from {screened}.",
        )
    else:
        yield text(ranking_verdict(totals, ranked[0], ranking.ranked(run), run.currency), "answer")
        if totals.overlap:
            yield text(OVERLAP_NOTE, "note")
        if note := deadline_note(ranked[0]):
            yield text(note, "note")
        count = (
            "Pay back",
            formatting.number(totals.paying),
            f"Of {screened} screened.",
        )
    if overview.chosen:
        size = "Before incentives."
        if totals.size_kw:
            size += f" It includes {formatting.figure(totals.size_kw)} kW of generation."
        figures = [
            count,
            ("Price", formatting.money(totals.capital_cost, run.currency), size),
            (LABELS["npv"], formatting.money(totals.npv, run.currency), MEANINGS["npv"]),
            ("Avoided CO₂", f"{formatting.figure(totals.avoided_co2_t, 2)} t", "Over their lives."),
        ]
        yield blocks.key_figures(figures, width)
    if report.plan and report.plan.outcome and report.plan.outcome.projects:
        yield from outlook.plan_chart(report.plan.outcome, run.currency, width)
    else:
        first = ranked[:FIRST_PROJECTS]
        yield text(f"Cumulative cash flow of the first {len(first)}, discounted", "heading")
        yield chart(overlay_figure(first, selection.labels(first)), width, 230)
        note = "The lines are as financed; paybacks and ranks are as if bought for cash."
        if all(each.payback_is_owners for each in first):
            note = "A project has paid back once its line stays above zero."
        yield text(note, "note")
    yield text("How far to rely on it", "heading")
    if notice := hours_use_notice(each.assumed for each in ranked):
        yield text(notice, "point")
    if changed := _changed(run, ranked):
        yield text(changed, "point")
    for caveat in (
        outlook.confidence_verdict(latest_study(run), report.plan, ranked[0].has_range),
        *basis.caveats(run, overview),
        "This is a screening. Before a contract is let, each site needs a survey, a check of its "
        "connection and a quotation.",
    ):
        yield text(caveat, "point")


def _changed(run: Run, ranked: Sequence[Result]) -> str:
    if not (stale := runs.out_of_date(run, ranked)):
        return ""
    return (
        f"Out of date: the inputs of {formatting.number(len(stale))} of the "
        f"{formatting.number(len(ranked))} projects have changed since this screening of "
        f"{formatting.day(run.created_at.date())}."
    )


def _ranking(run: Run, ranked: list[Result], width: float) -> Iterator[Flowable]:
    shown = ranked[:MAX_RANKED]
    yield section("Ranking")
    rest = (
        f" These are the first {len(shown)} of {formatting.number(len(ranked))}; the ranking's CSV "
        "holds them all."
        if len(shown) < len(ranked)
        else ""
    )
    order = (
        "Each independent project has a row, and of alternatives the most valuable. The order is "
        "by payback as if bought for cash, with its likely range beneath; the net present value is "
        "as financed. Those that never pay back follow, nearest first."
    )
    if not ranked[0].is_ranked_for_cash:
        order = (
            "Each facility is shown by the project that pays back soonest. Ties, and those that "
            "never pay back, go by net present value."
        )
    yield text(order + rest)
    fields: tuple[str, ...] = (
        "size_kw",
        "capital_cost",
        "npv",
        "lcoe_per_kwh",
        "avoided_co2_t",
        "grade",
    )
    if all(each.grade == Grade.NO_LOAD for each in shown):
        fields = fields[:-1]
    rows: list[list[blocks.Cell]] = [
        [
            f"{r.rank:,}",
            label,
            _payback(r),
            *(format_field(r, name) for name in fields),
        ]
        for r, label in zip(shown, selection.row_labels(ranked), strict=False)
    ]
    headings = ["Rank", "Facility", "Discounted payback", *(LABELS[name] for name in fields)]
    shares = (5.6, 27, 19.5, 9, 11, 11.5, 9.5, 9, 6.4)[: len(headings)]
    yield blocks.table(headings, rows, shares, width, numbers=range(2, len(headings)))
    top = ranked[:MAX_BARS]
    for field in ("npv", "avoided_co2_t"):
        figure = overview_figure(top, [""] * len(top), field, run.currency)
        title = MEASURES[field].title + (f", first {len(top)}" if len(top) < len(ranked) else "")
        yield KeepTogether([text(title, "heading"), chart(figure, width, 24 + 13.5 * len(top))])


def _payback(result: Result) -> list[str]:
    others = (
        f"{label}: {formatting.payback(years).replace(' ', NO_BREAK)}"
        for label, years in labelled_paybacks(result)
    )
    span = [likely(result, "payback_years").replace(" ", NO_BREAK)] * (
        result.payback_p10_years is not None
    )
    return [format_field(result, "payback_years"), *span, *others]


def _sheets(
    run: Run, result_ids: list[int], document: Document, report_progress: Progress
) -> Iterator[Flowable]:
    shown = result_ids[:MAX_SHEETS]
    if len(shown) < len(result_ids):
        yield text(
            f"The sheets of the first {len(shown)} of {formatting.number(len(result_ids))} "
            "projects follow. Each of the others can be downloaded from its page in Sunrank."
        )
    for number, pk in enumerate(shown):
        yield PageBreak()
        yield sheet(run.results.get(pk=pk), document)
        report_progress(0.2 + 0.4 * number / len(shown))
