"""The Map tab: ranked buildings on a map, coloured by rank."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect

from frontend.common import style
from frontend.common.style import Figure, figure
from frontend.common.views import PortfolioRequest, portfolio_view, show
from frontend.ranking.forms import limit_filter_choices
from frontend.ranking.views import displayed_run, ranking_tabs, row_link, run_context
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.screening import ranking

RANK_COLOURS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")  # Viridis, dark to light.
DARK_BANDS = 3
MAX_NUMBERED = 10
MAX_LATITUDE = 85.0511  # Where Web Mercator ends.
MIN_SPAN = 0.01  # About a kilometre.
MAX_UNPLACED_SHOWN = 50


@dataclass(frozen=True, kw_only=True)
class Pin:
    rank: int
    building: str
    latitude: float
    longitude: float
    payback_years: float | None
    npv: float
    url: str


def mercator_y(latitude: float) -> float:
    within = max(-MAX_LATITUDE, min(MAX_LATITUDE, latitude))
    return math.degrees(math.asinh(math.tan(math.radians(within))))


def rank_bands(count: int) -> list[range]:
    """Split the ranks from 1 to `count` into equal bands, one for each colour at most."""
    bands = min(count, len(RANK_COLOURS))
    starts = [1 + count * index // bands for index in range(bands + 1)]
    return [range(start, end) for start, end in pairwise(starts)]


def map_figure(pins: Sequence[Pin], ranked_count: int, currency: str) -> Figure:
    """`pins` come best first. The best are drawn last, so that nothing covers them."""
    size = 14 if len(pins) <= 100 else 7 if len(pins) <= 3000 else 5
    marks, numbers, key = [], [], []
    for band, ranks in enumerate(rank_bands(ranked_count)):
        name = (
            f"Ranks {formatting.number(ranks[0])}–{formatting.number(ranks[-1])}"
            if len(ranks) > 1
            else f"Rank {ranks[0]}"
        )
        if own := [pin for pin in reversed(pins) if pin.rank in ranks]:
            marks.append(_marks(own, band, size, currency) | {"name": name, "showlegend": False})
            key.append(_key(name, band))
        numbers += [_numbered(p, band, currency) for p in pins[:MAX_NUMBERED] if p.rank in ranks]
    return figure(
        marks[::-1] + numbers[::-1] + key,
        height=620,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        plot_bgcolor="#eef2f5",
        hovermode="closest",
        dragmode="pan",
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
        | {"itemsizing": "constant"},
        xaxis=_side([pin.longitude for pin in pins]),
        yaxis=_side([mercator_y(pin.latitude) for pin in pins]) | {"scaleanchor": "x"},
    )


def _key(name: str, band: int) -> dict[str, Any]:
    """Return a legend entry. The band's own trace would show its last marker's symbol."""
    marker = {"color": RANK_COLOURS[band], "line": {"color": style.MUTED, "width": 0.8}}
    trace = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "marker": marker}
    return trace | {"name": name, "legendgroup": str(band)}


def _numbered(pin: Pin, band: int, currency: str) -> dict[str, Any]:
    """Draw a numbered marker as its own trace, so that it covers any number beneath it."""
    return _marks([pin], band, max(22, 9 * len(str(pin.rank))), currency) | {
        "mode": "markers+text",
        "text": [str(pin.rank)],
        "textfont": {"color": "white" if band < DARK_BANDS else style.INK, "weight": 700},
        "showlegend": False,
    }


def _marks(pins: Sequence[Pin], band: int, size: int, currency: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "legendgroup": str(band),
        "x": [round(pin.longitude, 6) for pin in pins],
        "y": [round(mercator_y(pin.latitude), 6) for pin in pins],
        "marker": {
            "color": RANK_COLOURS[band],
            "size": size,
            "symbol": ["square" if p.payback_years is None else "circle" for p in pins],
            "line": {"color": "white" if band < DARK_BANDS else style.MUTED, "width": 0.8},
        },
        "customdata": [pin.url for pin in pins],
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{formatting.number(pin.rank)}. {style.text(pin.building, 40)}</b><br>"
            f"Discounted payback: {formatting.payback(pin.payback_years)}<br>"
            f"Net present value: {formatting.money(pin.npv, currency)}"
            for pin in pins
        ],
    }


def _side(values: Sequence[float]) -> dict[str, Any]:
    low, high = min(values), max(values)
    middle, half = (low + high) / 2, max(high - low, MIN_SPAN) * 0.57
    return {"visible": False, "range": [middle - half, middle + half]}


@portfolio_view()
def map_page(request: PortfolioRequest) -> HttpResponse:
    run = displayed_run(request)
    if run is None:
        return redirect("ranking", request.portfolio.pk)
    everything = ranking.ranked(run)
    filters = limit_filter_choices(ranking.RankingFilter(request.GET, everything))
    rows = filters.qs.order_by("rank")
    query = f"?run={run.pk}" if request.GET.get("run") else ""
    pins = _pins(rows.filter(latitude__isnull=False), row_link(request, run))
    unplaced = _best_of_each_building(rows.filter(latitude__isnull=True), "rank", "building")
    response = show(
        request,
        "ranking/map.html",
        under="ranking",
        **run_context(request, run),
        tabs=ranking_tabs(request),
        filters=filters.form,
        query=query,
        figure=pins and map_figure(pins, everything.count(), run.currency),
        placed_count=len(pins),
        paying_count=sum(pin.payback_years is not None for pin in pins),
        numbered=pins[:MAX_NUMBERED],
        unplaced=unplaced[:MAX_UNPLACED_SHOWN],
        unplaced_count=len(unplaced),
        tiles_url=settings.MAP_TILES_URL,
        attribution=settings.MAP_ATTRIBUTION,
    )
    if settings.MAP_TILES_URL:
        # Tile services require a referrer. Send them the host without the path.
        response["Referrer-Policy"] = "strict-origin-when-cross-origin"
    return response


def _pins(rows: QuerySet[Result], link: Callable[[Any], str]) -> list[Pin]:
    """One pin a building, for its best project among `rows`, which come best first."""
    fields = ("rank", "building", "latitude", "longitude", "payback_years", "npv")
    return [
        Pin(url=link(row), **{name: getattr(row, name) for name in fields})
        for row in _best_of_each_building(rows, *fields)
    ]


def _best_of_each_building(rows: QuerySet[Result], *fields: str) -> list[Any]:
    best: dict[int, Any] = {}
    for row in rows.values_list("building_id", "project_id", *fields, named=True):
        best.setdefault(row.building_id, row)
    return list(best.values())
