"""The charts of a meter's readings and appliances."""

import numpy as np

from engine.appliances import SEASONS, SeasonDays
from engine.readings import HeatMap
from frontend.figures import style
from portfolio.analysis.meter_readings import ChosenYear, rounded_kw


def heat_map_figure(grid: HeatMap) -> style.Figure:
    """The colours stop short of the highest hours, so that one spike does not flatten the rest."""
    trace = {
        "type": "heatmap",
        "x": grid.days.astype(str).tolist(),
        "y": list(range(24)),
        "z": rounded_kw(grid),
        "transpose": True,
        "zmin": min(0.0, float(np.nanmin(grid.mean_kw))),
        "zmax": float(np.nanpercentile(grid.mean_kw, 99.5)),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "kW"}, "thickness": 12, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %Y}, %{y}:00<br>%{z:,} kW<extra></extra>",
    }
    return style.figure(
        [trace],
        height=360,
        hovermode="closest",
        xaxis=style.axis(type="date", showgrid=False),
        yaxis=style.axis(
            "Hour of the day", dtick=6, ticksuffix=":00", showgrid=False, zeroline=False
        ),
    )


def year_figure(year: ChosenYear) -> style.Figure:
    labels = [f"{month.first_day:%b %Y}" for month in year.months]
    parts = (
        ("From readings", [month.read_kwh for month in year.months], style.BLUE),
        ("Estimated", [month.estimated_kwh for month in year.months], style.ORANGE),
    )
    return style.figure(
        [
            style.bars(name, labels, kwh, colour, hovertemplate="%{y:,.0f} kWh")
            for name, kwh, colour in parts
            if any(kwh)
        ],
        barmode="stack",
        showlegend=True,
        xaxis=style.axis(type="category"),
        yaxis=style.axis("kWh", tickformat=","),
    )


def days_figure(days: SeasonDays, design_kw: float) -> style.Figure:
    looks = zip(SEASONS, days.table * design_kw, style.SERIES_COLOURS, style.DASHES, strict=False)
    return style.figure(
        [
            style.line(season.capitalize(), range(24), kw.round(3).tolist(), colour, dash=dash)
            for season, kw, colour, dash in looks
        ],
        xaxis=style.axis("Hour of the day", dtick=3),
        yaxis=style.axis("Load by the list, kW", rangemode="tozero"),
    )
