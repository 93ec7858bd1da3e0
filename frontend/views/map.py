"""The ranking on a map."""

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from frontend.figures.map import MAX_NUMBERED, Pin, map_figure
from frontend.forms.ranking import narrow_filters
from frontend.views.base import (
    PortfolioRequest,
    portfolio_view,
    show,
)
from frontend.views.ranking import ranking_tabs, shown_run, standing_of
from portfolio.models import Result
from portfolio.screening import ranking

MAX_UNPLACED_SHOWN = 50


@portfolio_view()
def map_page(request: PortfolioRequest) -> HttpResponse:
    run = shown_run(request)
    if run is None:
        return redirect("ranking", request.portfolio.pk)
    everything = ranking.ranked(run)
    filters = narrow_filters(ranking.RankingFilter(request.GET, everything))
    rows = filters.qs.order_by("rank")
    query = f"?run={run.pk}" if request.GET.get("run") else ""
    pins = _pins(rows.filter(latitude__isnull=False), run.portfolio_id, query)
    unplaced = rows.filter(latitude__isnull=True)
    response = show(
        request,
        "map.html",
        under="ranking",
        **standing_of(request, run),
        tabs=ranking_tabs(request),
        filters=filters.form,
        query=query,
        figure=pins and map_figure(pins, everything.count(), run.currency),
        placed_count=len(pins),
        paying_count=sum(pin.discounted_payback_years is not None for pin in pins),
        numbered=pins[:MAX_NUMBERED],
        unplaced=unplaced[:MAX_UNPLACED_SHOWN],
        unplaced_count=unplaced.count(),
        tiles_url=settings.MAP_TILES_URL,
        attribution=settings.MAP_ATTRIBUTION,
    )
    if settings.MAP_TILES_URL:
        # Tile services ask which site is calling. They learn its host, and no path.
        response["Referrer-Policy"] = "strict-origin-when-cross-origin"
    return response


def _pins(rows: QuerySet[Result], portfolio_id: int, query: str) -> list[Pin]:
    fields = ("rank", "building", "latitude", "longitude", "discounted_payback_years", "npv")
    return [
        Pin(url=reverse("facility", args=[portfolio_id, row.pop("building_id")]) + query, **row)
        for row in map(dict, rows.values("building_id", *fields))
    ]
