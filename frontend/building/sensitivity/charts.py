"""The charts of a project's uncertainty, and of a what-if."""

from frontend.building.charts import band_trace
from frontend.common import style
from frontend.common.style import Figure, axis, figure, line
from portfolio.analysis.sensitivity.comparison import WhatIfComparison
from portfolio.analysis.sensitivity.sweep import Sweep
from portfolio.analysis.uncertainty.tornado import Swing
from portfolio.common import formatting
from portfolio.models.confidence import Bands


def _over_years(traces: list[Figure], currency: str) -> Figure:
    return figure(
        traces,
        height=340,
        xaxis=style.years_axis(),
        yaxis=axis(currency, tickformat=",.0f", rangemode="tozero"),
    )


def bands_figure(bands: Bands, currency: str) -> Figure:
    flow = bands.cash_flow
    years = range(len(flow.p50))
    return _over_years(
        [
            band_trace(bands),
            line("Good case", years, flow.p90, style.BLUE, width=0.5, showlegend=False),
            line("Middle case", years, flow.p50, style.BLUE, width=3),
            line("Poor case", years, flow.p10, style.BLUE, width=0.5, showlegend=False),
        ],
        currency,
    )


def what_if_figure(answer: WhatIfComparison, currency: str, *, changed: bool) -> Figure:
    before, after = answer.stored.cumulative_discounted, answer.changed.cumulative_discounted
    traces = [line("As screened", range(len(before)), before, style.GREY, dash="dash")]
    if changed:
        traces.append(line("What if", range(len(after)), after, style.BLUE, width=3))
    return _over_years(traces, currency)


def tornado_figure(swings: tuple[Swing, ...], npv: float, currency: str) -> Figure:
    """Bars start at the screened value; the widest pair is on top."""

    def side(name: str, ends: list[tuple[str, float]], colour: str) -> Figure:
        return {
            **{"type": "bar", "orientation": "h", "name": name, "base": npv},
            "y": list(range(len(swings))),
            "x": [value - npv for _, value in ends],
            "hovertext": [f"{words}: {formatting.money(value, currency)}" for words, value in ends],
            **{"hoverinfo": "text", "marker": {"color": colour}},
        }

    return figure(
        [
            side("Input low", [(each.low, each.npv_at_low) for each in swings], style.ORANGE),
            side("Input high", [(each.high, each.npv_at_high) for each in swings], style.BLUE),
        ],
        height=110 + 30 * len(swings),
        barmode="overlay",
        hovermode="closest",
        xaxis=axis(f"Net present value, {currency}", tickformat=",.0f", zerolinecolor=style.INK),
        yaxis=style.rows_axis([swing.label for swing in swings]),
    )


def sweep_figure(sweep: Sweep, currency: str) -> Figure:
    scale = 100 if sweep.unit.startswith("%") else 1
    values = [point.value for point in sweep.points]
    curve = {point.value: point.npv for point in sweep.points}
    marks = []
    for name, point, colour, symbol in (
        ("As screened", sweep.screened, style.INK, "circle"),
        ("Break-even", sweep.break_even, style.VERMILLION, "diamond"),
    ):
        if point and values[0] <= point.value <= values[-1]:
            curve[point.value] = point.npv
            marks.append(
                {
                    **{"type": "scatter", "mode": "markers", "name": name},
                    **{"x": [point.value * scale], "y": [point.npv]},
                    "marker": {"color": colour, "size": 11, "symbol": symbol},
                }
            )
    x = sorted(curve)
    title = f"{sweep.label}, {sweep.unit.replace('¤', currency)}".rstrip(", ")
    return figure(
        [line("Net present value", [v * scale for v in x], map(curve.get, x), style.BLUE), *marks],
        hovermode="closest",
        xaxis=axis(title, showgrid=False, zeroline=False, tickformat=",.6~r"),
        yaxis=axis(currency, tickformat=",.0f", rangemode="tozero"),
    )
