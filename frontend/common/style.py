"""One look for every chart. The colours are Okabe and Ito's colour-blind-safe set."""

import html
from collections.abc import Sequence
from typing import Any

BLUE, SKY, ORANGE, GREEN = "#0072b2", "#56b4e9", "#e69f00", "#009e73"
VERMILLION, PURPLE, GREY = "#d55e00", "#cc79a7", "#8a97a3"
INK, MUTED, LINE = "#17232e", "#52616e", "#e6ebef"
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")  # So that colour is not the only cue.
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MAX_BARS = 15
Figure = dict[str, Any]
WHOLE_NUMBER = ",.0f"
SERIES_COLOURS = (BLUE, ORANGE, GREEN, VERMILLION, PURPLE, SKY)


def text(users_text: str, most: int = 200) -> str:
    """Escape a user's text for a label, because Plotly interprets HTML tags."""
    short = users_text if len(users_text) <= most else users_text[: most - 1].rstrip() + "…"
    return html.escape(short, quote=False)


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 10, "font": {"size": 13}},
        "ticklabelstandoff": 4,
        "automargin": True,
        "fixedrange": True,
        "gridcolor": LINE,
        "zerolinecolor": GREY,
    } | settings


def years_axis(title: str = "Year") -> dict[str, Any]:
    return axis(title, showgrid=False, zeroline=False, unifiedhovertitle={"text": "Year %{x}"})


def _row_name(name: str, most: int = 42) -> str:
    """Shorten a name, but keep the variant in brackets that tells it from its neighbour."""
    start, bracket, variant = name.rpartition(" (")
    ending = bracket + variant
    if not (start and name.endswith(")")) or len(ending) > most // 2:
        return text(name, most)
    return text(start, most - len(ending)) + text(ending)


def rows_axis(names: Sequence[str], places: Sequence[Any] | None = None) -> dict[str, Any]:
    """Label horizontal bars, first on top. On a phone, sunrank.js puts labels above the bars."""
    return axis(
        tickvals=list(places or range(len(names))),
        ticktext=[_row_name(name) for name in names],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    return {
        "data": traces,
        "layout": {
            "height": 320,
            "margin": {"l": 10, "r": 18, "t": 10, "b": 10},
            "font": {"family": FONT, "size": 13, "color": MUTED},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hovermode": "x unified",
            "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "namelength": -1},
            "dragmode": False,
        }
        | layout,
    }


def bars(name: str, x: Any, y: Any, colour: str, **settings: Any) -> dict[str, Any]:
    trace = {"type": "bar", "name": name, "x": list(x), "y": list(y), "marker": {"color": colour}}
    return trace | settings


def line(
    name: str,
    x: Any,
    y: Any,
    colour: str,
    *,
    dash: str = "solid",
    width: float = 2.5,
    **settings: Any,
) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": list(x), "y": list(y)}
    return trace | {"line": {"color": colour, "dash": dash, "width": width}} | settings


def point(name: str, x: float, y: float, colour: str, symbol: str = "diamond") -> dict[str, Any]:
    marker = {"color": colour, "size": 13, "symbol": symbol, "line": {"color": "white", "width": 1}}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [x],
        "y": [y],
        "marker": marker,
    }
