"""The charts of the cost of energy."""

from collections.abc import Sequence
from typing import Any

from engine.finance.lcoe import PARTS
from frontend.figures import style
from frontend.figures.style import Figure, axis, figure
from portfolio.analysis.compare.energy_costs import EnergyCost

KWH_PER_MWH = 1000
_COLOURS = (*style.SERIES_COLOURS, style.GREY, "#7d6bb5", "#f0e442", "#c9d2da")
_HOVER: dict[str, Any] = {"hovertemplate": "%{x:,.1f}"}


def parts_figure(costs: Sequence[EnergyCost], names: Sequence[str], currency: str) -> Figure:
    rows = list(range(len(costs)))
    parts = [{part.key: part.per_kwh * KWH_PER_MWH for part in e.cost.parts} for e in costs]
    traces = [
        style.bars(
            label, [each.get(key) for each in parts], rows, colour, orientation="h", **_HOVER
        )
        for (key, label), colour in zip(PARTS.items(), _COLOURS, strict=True)
        if any(key in each for each in parts)
    ]
    for label, name, symbol, fill, edge in (
        ("LCOE", "lcoe_per_kwh", "diamond", style.INK, "white"),
        ("Value of the energy", "value_per_kwh", "circle", "white", style.INK),
    ):
        values = [each.measure(name) for each in costs]
        if any(value is not None for value in values):
            outline = {"color": edge, "width": 1.5}
            marker = {"symbol": symbol, "size": 12, "color": fill, "line": outline}
            x = [value and value * KWH_PER_MWH for value in values]
            traces.append(
                {"type": "scatter", "mode": "markers", "name": label, "x": x, "y": rows}
                | {"marker": marker, **_HOVER}
            )
    return figure(
        traces,
        height=max(220, 150 + 34 * len(rows)),
        bargap=0.45 if len(rows) == 1 else 0.3,
        barmode="relative",
        hovermode="y unified",
        showlegend=True,
        xaxis=axis(f"{currency}/MWh"),
        yaxis=style.rows_axis(names),
    )


def rates_figure(costs: Sequence[EnergyCost], names: Sequence[str], currency: str) -> Figure:
    """One line for each of the first few."""
    traces = [
        style.line(
            style.text(name, 40),
            [at.rate_fraction for at in each.by_rate],
            [at.lcoe_per_kwh * KWH_PER_MWH for at in each.by_rate],
            colour,
            dash=dash,
            hovertemplate="%{y:,.1f}",
        )
        for each, name, colour, dash in zip(
            costs, names, style.SERIES_COLOURS, style.DASHES, strict=False
        )
    ]
    return figure(
        traces,
        showlegend=len(traces) > 1,
        xaxis=axis("Discount rate", tickformat=".0%", showgrid=False, zeroline=False),
        yaxis=axis(f"{currency}/MWh", rangemode="tozero"),
    )
