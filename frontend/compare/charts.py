"""The charts that set results side by side."""

from collections.abc import Sequence
from typing import Any

from frontend.common import style
from frontend.common.style import MAX_BARS, Figure, axis, figure
from portfolio.analysis.cash_flow import cash_flow
from portfolio.analysis.compare.runs import Move
from portfolio.analysis.compare.selection import row_labels
from portfolio.analysis.compare.weighted_ranking import CRITERIA, Scored
from portfolio.models import Result

CRITERION_COLOURS = dict(zip(CRITERIA, (*style.SERIES_COLOURS, style.GREY, style.INK), strict=True))


def overlay_figure(results: Sequence[Result], labels: Sequence[str]) -> Figure:
    traces = []
    for result, label, colour, dash in zip(
        results, labels, style.SERIES_COLOURS, style.DASHES, strict=False
    ):
        flow = cash_flow(result.ledger, result.detail["discount_rate_fraction"])
        totals = flow.cumulative_discounted.tolist()
        traces.append(
            style.line(style.text(label, 60), range(len(totals)), totals, colour, dash=dash)
        )
    return figure(
        traces,
        height=400,
        showlegend=True,
        xaxis=style.years_axis(),
        yaxis=axis(results[0].run.currency, tickformat=",.0f", rangemode="tozero"),
    )


def _rows_figure(
    names: Sequence[str], series: Sequence[tuple[str, list[Any], str]], **layout: Any
) -> Figure:
    rows = list(range(len(names)))
    return figure(
        [
            style.bars(name, values, rows, colour, orientation="h")
            for name, values, colour in series
        ],
        height=110 + 30 * len(rows),
        hovermode="y unified",
        showlegend=True,
        yaxis=style.rows_axis(names),
        **layout,
    )


def moves_figure(moves: Sequence[Move], currency: str) -> Figure:
    moves = moves[:MAX_BARS]
    return _rows_figure(
        row_labels([move.latest for move in moves]),
        [
            ("Before", [move.before and move.before.npv for move in moves], style.GREY),
            ("After", [move.after and move.after.npv for move in moves], style.BLUE),
        ],
        xaxis=axis(currency, tickformat=",.0f"),
    )


def scores_figure(scored: Sequence[Scored]) -> Figure:
    scored = scored[:MAX_BARS]
    return _rows_figure(
        row_labels([each.result for each in scored]),
        [
            (CRITERIA[name].label, [each.points[name] for each in scored], CRITERION_COLOURS[name])
            for name in scored[0].points
        ],
        barmode="relative",
        xaxis=axis("Points", range=[0, 100], hoverformat=".1f"),
    )
