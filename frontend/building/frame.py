"""What a building's tabs share: finding the result, and the heading and tabs around it."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.db.models import F
from django.http import Http404, HttpResponse

from frontend.common import navigation
from frontend.common.no_tariff import has_no_tariff
from frontend.common.views import (
    PortfolioRequest,
    View,
    id_parameter,
    portfolio_view,
    requested_run,
    show,
)
from portfolio.models import Result, Role
from portfolio.screening import ranking, runs


def facility_view(needs: Role = Role.VIEWER) -> Callable[[View], View]:
    """Call the view with a building's `result`: its best in the latest run, unless the query
    names a `run` or a `project`. A project that could not be screened shows its reason instead.
    """

    def decorate(view: View) -> View:
        @portfolio_view(needs)
        @wraps(view)
        def found(request: PortfolioRequest, building_id: int, **kwargs: Any) -> HttpResponse:
            request.active_run = runs.unfinished_run(request.portfolio)
            run = requested_run(request)
            if run is None:
                raise Http404
            results = run.results.filter(building_id=building_id)
            if (project_id := id_parameter(request, "project")) is not None:
                results = results.filter(project_id=project_id)
            result = results.order_by(F("rank").asc(nulls_last=True), "pk").first()
            if result is None:
                raise Http404
            if result.error:
                return show_facility(request, "building/frame.html", result)
            return view(request, result, **kwargs)

        return found

    return decorate


def show_facility(
    request: PortfolioRequest, template: str, result: Result, **context: Any
) -> HttpResponse:
    """Render a template that extends building/frame.html."""
    portfolio, run = request.portfolio, result.run
    chosen = {name: request.GET[name] for name in ("run", "project") if request.GET.get(name)}
    query = f"?{urlencode(chosen)}" if chosen else ""
    building = portfolio.building_set.filter(pk=result.building_id).first()
    frame = {
        "result": result,
        "run": run,
        "currency": run.currency,
        "query": query,
        "building": building,
        "project": building and building.projects.filter(pk=result.project_id or 0).first(),
        "ranked_count": ranking.ranked(run).count(),
        "stale": bool(runs.out_of_date(run, [result])),
        "no_tariff": has_no_tariff(result),
        "active_run": request.active_run,
        "scenario_exists": portfolio.scenario_set.filter(pk=run.scenario_id or 0).exists(),
        "facility_tabs": navigation.facility_tabs(request, result, query),
    }
    return show(request, template, under="ranking", **frame | context)
