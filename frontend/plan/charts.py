"""The charts of a plan."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from frontend.common import style
from frontend.common.style import WHOLE_NUMBER, Figure, axis, bars, figure, line, point
from portfolio.models.plan_outcome import PlanOutcome


def combined_cash_flow_figure(outcome: PlanOutcome, currency: str) -> Figure:
    flow = outcome.cash_flow
    first = outcome.years[0].calendar_year if outcome.years else 0
    years = range(first, first + len(flow.net))
    return figure(
        [
            bars("Revenue", years, flow.income, style.SKY),
            bars("Spending", years, flow.spending, style.ORANGE),
            line("Cumulative", years, flow.cumulative, style.MUTED, dash="dot", width=2),
            line("Cumulative, discounted", years, flow.cumulative_discounted, style.BLUE, width=3),
        ],
        height=380,
        barmode="relative",
        xaxis=style.years_axis(),
        yaxis=axis(currency, tickformat=WHOLE_NUMBER),
    )


def _plans(x: Sequence[Any], y: Sequence[float]) -> dict[str, Any]:
    return line("Other plans", x, y, style.BLUE, dash="dot", width=1.5, mode="lines+markers") | {
        "marker": {"size": 8}
    }


def budget_figure(outcome: PlanOutcome, currency: str, budget: float) -> Figure:
    """`budget` is where the plan itself stands."""
    in_money = outcome.margin is not None and outcome.margin.measure == "npv"
    name, title = (
        ("npv", f"Net present value, {currency}")
        if in_money
        else ("avoided_co2_t", "Avoided CO₂, t")
    )
    points, totals = outcome.budget_curve, outcome.totals
    return figure(
        [
            _plans([each.budget for each in points], [getattr(each, name) for each in points]),
            point("This plan", budget, getattr(totals, name), style.VERMILLION),
        ],
        hovermode="closest",
        xaxis=axis(f"Budget, {currency}", tickformat=WHOLE_NUMBER, rangemode="tozero", nticks=5),
        yaxis=axis(title, tickformat=WHOLE_NUMBER, rangemode="tozero"),
    )


def trade_off_figure(outcome: PlanOutcome, currency: str) -> Figure:
    points, totals = outcome.trade_off, outcome.totals
    return figure(
        [
            _plans([each.avoided_co2_t for each in points], [each.npv for each in points]),
            point("This plan", totals.avoided_co2_t, totals.npv, style.VERMILLION),
        ],
        hovermode="closest",
        xaxis=axis("Avoided CO₂, t", tickformat=WHOLE_NUMBER, nticks=5),
        yaxis=axis(f"Net present value, {currency}", tickformat=WHOLE_NUMBER),
    )


def abatement_figure(outcome: PlanOutcome, currency: str) -> Figure:
    """Each bar is as wide as its tonnes, so its area is what the project costs or gains."""
    steps = outcome.abatement
    ends = list(accumulate(step.avoided_co2_t for step in steps))
    traces = []
    for name, selected, colour in (
        ("In the plan", True, style.BLUE),
        ("Left out", False, style.GREY),
    ):
        shown = [(s, end) for s, end in zip(steps, ends, strict=True) if s.selected == selected]
        traces.append(
            bars(
                name,
                [end - step.avoided_co2_t / 2 for step, end in shown],
                [step.cost_per_t for step, _ in shown],
                colour,
                width=[step.avoided_co2_t for step, _ in shown],
                hovertext=[style.text(f"{step.building}: {step.project}", 90) for step, _ in shown],
                hovertemplate="%{hovertext}<br>%{y:,.0f} a tonne, %{width:,.0f} t<extra></extra>",
                marker={"color": colour, "line": {"color": "white", "width": int(len(steps) < 80)}},
            )
        )
    return figure(
        traces,
        barmode="overlay",
        hovermode="closest",
        showlegend=True,
        xaxis=axis("Avoided CO₂, added up, t", tickformat=WHOLE_NUMBER, showgrid=False),
        yaxis=axis(f"{currency} a tonne", tickformat=WHOLE_NUMBER),
    )
