"""Draws the pages' figures as vector graphics, so that paper and screen have one source.

It reads the part of Plotly's format that they use, on linear axes: bars (either direction; grouped,
overlaid or stacked), lines and markers, filled outlines, and annotations.
"""

import html
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from reportlab.graphics.shapes import Circle, Drawing, Group, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import toColor, white
from reportlab.pdfbase.pdfmetrics import stringWidth

from frontend.common import style
from frontend.common.style import Figure
from frontend.reports import blocks
from portfolio.common import formatting

SIZE = 7.5
DASHES = {"dot": [1, 2], "dash": [4, 2], "dashdot": [4, 2, 1, 2], "longdash": [7, 2]}
Trace = dict[str, Any]


@dataclass(frozen=True)
class Bar:
    trace: Trace
    index: int
    across: tuple[float, float]
    along: tuple[float, float]

    def corners(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """Its two values of x, then of y."""
        return (
            (self.along, self.across) if _is_horizontal(self.trace) else (self.across, self.along)
        )


@dataclass
class Axis:
    low: float
    high: float
    ticks: list[tuple[float, str]]
    title: str
    grid: bool
    start: float = 0
    end: float = 1

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)


def chart(figure: Figure, width: float, height: float) -> Drawing:
    traces, names = _numbered(figure["data"])
    layout = figure["layout"]
    bars = list(_bars(traces, layout.get("barmode", "group")))
    lines = [each for each in traces if each["type"] != "bar"]
    xs, ys = (
        [value for bar in bars for value in bar.corners()[side]]
        + [value for each in lines for value in each[key] if value is not None]
        for side, key in enumerate("xy")
    )
    x_settings = layout.get("xaxis", {})
    if names:
        x_settings = x_settings | {"tickvals": range(len(names)), "ticktext": names}
    x = _axis(x_settings, xs, round(width / 65), rounded=any(map(_is_horizontal, traces)))
    y = _axis(layout.get("yaxis", {}), ys, round(height / 32), rounded=True)

    drawing = Drawing(width, height, initialFontName=blocks.REGULAR)
    x.start = max((_width(label) for _, label in y.ticks), default=0) + 5 + 12 * bool(y.title)
    x.end = width - 14
    y.start = 3 + 10 * bool(x.ticks) + 11 * bool(x.title)
    y.end = height - _legend(drawing, traces, x.start) - 5
    _frame(drawing, x, y)
    for bar in bars:
        _bar(drawing, bar, x, y)
    for trace in lines:
        _line(drawing, trace, x, y)
    for note in layout.get("annotations", ()):
        _annotation(drawing, note, x, y)
    return drawing


def _is_horizontal(trace: Trace) -> bool:
    return trace.get("orientation") == "h"


def _plain(words: Any) -> str:
    return blocks.printable(html.unescape(str(words)))


def _width(words: str) -> float:
    return stringWidth(words, blocks.REGULAR, SIZE)


def _string(x: float, y: float, words: str, anchor: str = "start", colour: Any = None) -> String:
    look = {"fontName": blocks.REGULAR, "fontSize": SIZE, "fillColor": colour or blocks.MUTED}
    return String(x, y, words, textAnchor=anchor, **look)


def _numbered(traces: list[Trace]) -> tuple[list[Trace], list[str]]:
    """Replace named values of x, such as months, by their places."""
    names = list(dict.fromkeys(v for each in traces for v in each["x"] if isinstance(v, str)))
    if names:
        traces = [each | {"x": [names.index(v) for v in each["x"]]} for each in traces]
    return traces, names


def _bars(traces: list[Trace], mode: str) -> Iterator[Bar]:
    traces = [each for each in traces if each["type"] == "bar"]
    piles: dict[tuple[float, bool], float] = defaultdict(float)
    for number, trace in enumerate(traces):
        places, values = (trace[key] for key in ("yx" if _is_horizontal(trace) else "xy"))
        for index, (place, value) in enumerate(zip(places, values, strict=True)):
            if value is None:
                continue
            thick = _at(trace.get("width", 0.76), index)
            edge, base = place - thick / 2, _at(trace.get("base", 0), index)
            if mode == "group":
                thick /= len(traces)
                edge += number * thick
            elif mode in ("relative", "stack"):
                base = piles[place, value < 0]
                piles[place, value < 0] += value
            yield Bar(trace, index, (edge, edge + thick), (base, base + value))


def _at(setting: Any, index: int) -> Any:
    return setting[index] if isinstance(setting, list | tuple) else setting


def _axis(settings: dict[str, Any], values: list[float], most: int, *, rounded: bool) -> Axis:
    values = values + [0] * (settings.get("rangemode") == "tozero" or not values)
    low, high = settings.get("range") or (min(values), max(values))
    high = high if high != low else low + 1
    least = abs(high - low) / max(most, 2)
    power = 10 ** math.floor(math.log10(least))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
    if rounded and "range" not in settings:
        low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    if "tickvals" in settings:
        ticks = list(zip(settings["tickvals"], map(_plain, settings["ticktext"]), strict=True))
    else:
        digits = max(0, -math.floor(math.log10(step)))
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        ticks = [(n * step, formatting.number(n * step, digits)) for n in counts]
        if "," not in settings.get("tickformat", ""):  # Such as calendar years.
            ticks = [(value, label.replace(",", "")) for value, label in ticks]
    title = _plain(settings.get("title", {}).get("text", ""))
    shown = ticks if settings.get("showticklabels", True) else []
    return Axis(
        low, high, shown, title, settings.get("showgrid", True) and "tickvals" not in settings
    )


def _frame(drawing: Drawing, x: Axis, y: Axis) -> None:
    def rule(value: float, *ends: float) -> None:
        colour = toColor(style.LINE if value else style.GREY)
        drawing.add(Line(*ends, strokeColor=colour, strokeWidth=0.5))

    for value, label in y.ticks:
        drawing.add(_string(x.start - 4, y(value) - 2.5, label, "end"))
        if y.grid:
            rule(value, x.start, y(value), x.end, y(value))
    for value, label in x.ticks:
        drawing.add(_string(x(value), y.start - 10, label, "middle"))
        if x.grid:
            rule(value, x(value), y.start, x(value), y.end)
    drawing.add(_string((x.start + x.end) / 2, 2, x.title, "middle"))
    upright = Group(_string(0, 0, y.title, "middle"))
    upright.translate(7, (y.start + y.end) / 2)
    upright.rotate(90)
    drawing.add(upright)


def _colour(trace: Trace, index: int = 0) -> Any:
    return toColor(_at(trace.get("marker", {}).get("color") or trace["line"]["color"], index))


def _stroke(trace: Trace) -> dict[str, Any]:
    look = trace["line"]
    return {
        "strokeColor": toColor(look["color"]),
        "strokeWidth": look.get("width", 2) * 0.55,
        "strokeDashArray": DASHES.get(look.get("dash")),
        "strokeLineJoin": 1,
    }


def _legend(drawing: Drawing, traces: list[Trace], left: float) -> float:
    """Draw it along the top and return its height."""
    x, rows = left, 1
    for trace in traces:
        if not trace.get("showlegend", True) or not trace.get("name") or not trace["x"]:
            continue
        name = _plain(trace["name"])
        if x > left and x + 18 + _width(name) > drawing.width:
            x, rows = left, rows + 1
        y = drawing.height - 11 * rows + 3
        if trace["type"] == "bar" or "fill" in trace:
            fill = toColor(trace["fillcolor"]) if "fill" in trace else _colour(trace)
            drawing.add(Rect(x + 5, y - 0.5, 8, 6, fillColor=fill, strokeColor=None))
        elif "lines" in trace["mode"]:
            drawing.add(Line(x, y + 2.5, x + 13, y + 2.5, **_stroke(trace)))
        else:
            drawing.add(Circle(x + 9, y + 2.5, 2.5, fillColor=_colour(trace), strokeColor=None))
        drawing.add(_string(x + 16, y, name))
        x += 28 + _width(name)
    return 11 * rows + 2


def _bar(drawing: Drawing, bar: Bar, x: Axis, y: Axis) -> None:
    across, up = bar.corners()
    (left, right), (foot, top) = sorted(map(x, across)), sorted(map(y, up))
    fill = _colour(bar.trace, bar.index)
    edge = bar.trace["marker"].get("line", {})
    look = {
        "strokeColor": toColor(edge["color"]) if edge.get("width") else None,
        "strokeWidth": 0.4,
    }
    drawing.add(Rect(left, foot, right - left, top - foot, fillColor=fill, **look))
    if _is_horizontal(bar.trace) and bar.trace.get("textposition") == "outside":
        at, anchor = (left - 3, "end") if bar.along[1] < 0 else (right + 3, "start")
        label = _plain(bar.trace["text"][bar.index])
        drawing.add(_string(at, (foot + top) / 2 - 2.5, label, anchor, blocks.INK))


def _points(trace: Trace, x: Axis, y: Axis) -> list[tuple[float, float] | None]:
    pairs = zip(trace["x"], trace["y"], strict=True)
    return [None if a is None or b is None else (x(a), y(b)) for a, b in pairs]


def _line(drawing: Drawing, trace: Trace, x: Axis, y: Axis) -> None:
    points = _points(trace, x, y)
    if trace.get("fill") == "toself":
        outline = filter(None, points)
        look = {"fillColor": toColor(trace["fillcolor"]), "strokeColor": None}
        drawing.add(Polygon([each for point in outline for each in point], **look))
    if "lines" in trace["mode"] and trace["line"].get("width") != 0:
        for drawn, stretch in groupby(points, bool):
            if drawn:
                corners = filter(None, stretch)
                drawing.add(PolyLine([v for point in corners for v in point], **_stroke(trace)))
    if "markers" in trace["mode"]:
        for index, point in enumerate(points):
            if point:
                radius = _at(trace.get("marker", {}).get("size", 6), index) * 0.3
                drawing.add(
                    Circle(*point, radius, fillColor=_colour(trace, index), strokeColor=None)
                )


def _annotation(drawing: Drawing, note: dict[str, Any], x: Axis, y: Axis) -> None:
    words, at, foot = _plain(note["text"]), x(note["x"]), y(note["y"])
    rise, wide = -note.get("ay", -30) * 0.4, _width(words) + 6
    box = foot + rise if foot + rise + 11 <= y.end else foot - rise - 11
    left = min(max(at - wide * (note.get("xanchor") == "right"), x.start), x.end - wide)
    ink = {"strokeColor": blocks.INK, "strokeWidth": 0.5}
    drawing.add(Line(at, foot, at, box, **ink))
    drawing.add(Circle(at, foot, 1.8, fillColor=blocks.INK, strokeColor=None))
    drawing.add(Rect(left, box, wide, 11, fillColor=white, **ink))
    drawing.add(_string(left + 3, box + 3, words, colour=blocks.INK))
