"""The chart of a project's way to its target."""

from frontend.figures import style
from portfolio.analysis.sensitivity.thresholds import Thresholds


def target_figure(found: Thresholds, currency: str) -> style.Figure:
    name = "Running total, discounted" if found.discounted else "Running total"
    totals, target = [round(each) for each in found.cumulative], found.target_payback_years
    return style.figure(
        [
            style.line(name, range(len(totals)), totals, style.BLUE),
            style.line(
                "Target: at or above zero", [target, found.years], [0, 0], style.ORANGE, dash="dash"
            )
            | {"mode": "lines+markers", "hoverinfo": "skip"},
        ],
        xaxis=style.years_axis(),
        yaxis=style.axis(currency, tickformat=",.0f"),
    )
