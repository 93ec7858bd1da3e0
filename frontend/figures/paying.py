"""The charts of ways of paying, missed deadlines and marginal emission rates."""

from collections.abc import Sequence

from engine.checks import Floats
from frontend.figures import style
from frontend.figures.style import MAX_BARS, Figure, axis, bars, figure, line
from portfolio.analysis.financing.deadlines import AtRisk
from portfolio.analysis.financing.options import Way


def ways_figure(ways: Sequence[Way], currency: str) -> Figure:
    """Curves can coincide, so they differ in dash as well as colour."""
    traces = [
        line(
            style.text(way.name, 40),
            range(len(way.cumulative_discounted)),
            way.cumulative_discounted,
            style.SERIES_COLOURS[at % len(style.SERIES_COLOURS)],
            dash=style.DASHES[at % len(style.DASHES)],
        )
        for at, way in enumerate(ways)
    ]
    return figure(
        traces,
        height=380,
        showlegend=True,
        xaxis=style.years_axis(),
        yaxis=axis(f"Cumulative, discounted, {currency}", tickformat=",.0f"),
    )


def deadlines_figure(projects: Sequence[AtRisk], currency: str) -> Figure:
    shown = projects[:MAX_BARS]
    places = list(range(len(shown)))
    traces = [
        bars("On time", [each.npv for each in shown], places, style.BLUE, orientation="h"),
        bars("Late", [each.late_npv for each in shown], places, style.ORANGE, orientation="h"),
    ]
    return figure(
        traces,
        height=max(300, 110 + 36 * len(shown)),
        hovermode="y unified",
        xaxis=axis(currency, tickformat=",.0f"),
        yaxis=style.rows_axis([each.building for each in shown]),
    )


def marginal_rates_figure(kg_per_kwh: Floats) -> Figure:
    mean_day = kg_per_kwh.reshape(-1, 24).mean(axis=0).round(3).tolist()
    return figure(
        [line("Mean rate", range(24), mean_day, style.BLUE)],
        xaxis=axis("Hour of the day, standard time", showgrid=False, zeroline=False),
        yaxis=axis("kg/kWh", rangemode="tozero"),
    )
