"""The charts of a battery's week."""

from typing import Any

from frontend.common import style
from frontend.common.style import Figure, axis, bars, figure, line
from portfolio.analysis.batteries import Week


def _days() -> dict[str, Any]:
    return axis(type="date", tickformat="%a<br>%-d %b", hoverformat="%a %-d %b, %H:%M")


def dispatch_figure(week: Week) -> Figure:
    times = week.times
    return figure(
        [
            bars("Battery gives", times, [max(kw, 0) for kw in week.battery_kw], style.GREEN),
            bars("Battery takes", times, [min(kw, 0) for kw in week.battery_kw], style.SKY),
            line("Solar", times, week.generation_kw, style.ORANGE, width=1.5),
            line("Grid, no battery", times, week.grid_without_kw, style.GREY, dash="dot", width=2),
            line("Grid", times, week.grid_kw, style.INK, width=2),
        ],
        height=380,
        barmode="relative",
        bargap=0,
        xaxis=_days(),
        yaxis=axis("kW", hoverformat=",.1f"),
    )


def charge_figure(week: Week) -> Figure:
    charge = line("Charge", week.times, week.state_of_charge_fraction, style.BLUE, fill="tozeroy")
    return figure([charge], xaxis=_days(), yaxis=axis("Charge", tickformat=".0%", range=[0, 1.03]))
