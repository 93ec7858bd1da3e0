"""One facility's result: its overview, and the frame that its other tabs share."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.db.models import F
from django.http import Http404, HttpResponse

from frontend import navigation
from frontend.figures import facility as figures
from frontend.views.base import (
    PortfolioRequest,
    View,
    asked_run,
    id_parameter,
    portfolio_view,
    show,
)
from frontend.words.ranking import deadline_note, facility_verdict, is_unpaid
from portfolio.analysis.cash_flow import cash_flow
from portfolio.analysis.uncertainty.stored import bands_of
from portfolio.models import Grade, Result, Role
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
            run = asked_run(request)
            if run is None:
                raise Http404
            results = run.results.filter(building_id=building_id)
            if (project_id := id_parameter(request, "project")) is not None:
                results = results.filter(project_id=project_id)
            result = results.order_by(F("rank").asc(nulls_last=True), "pk").first()
            if result is None:
                raise Http404
            if result.error:
                return show_facility(request, "facility_frame.html", result)
            return view(request, result, **kwargs)

        return found

    return decorate


def show_facility(
    request: PortfolioRequest, template: str, result: Result, **context: Any
) -> HttpResponse:
    """Render a template that extends facility_frame.html."""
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
        "unpaid": not result.error and is_unpaid(result),
        "active_run": request.active_run,
        "scenario_exists": portfolio.scenario_set.filter(pk=run.scenario_id or 0).exists(),
        "facility_tabs": navigation.facility_tabs(request, result, query),
    }
    return show(request, template, under="ranking", **frame | context)


@facility_view()
def overview(request: PortfolioRequest, result: Result) -> HttpResponse:
    detail, bands = result.detail, bands_of(result)
    variants = result.run.results.filter(building_id=result.building_id).defer("detail", "inputs")
    return show_facility(
        request,
        "facility.html",
        result,
        verdict=facility_verdict(result),
        deadline_note=deadline_note(result),
        detail=detail,
        variants=list(variants),
        bands=bands,
        cash_flow=figures.cash_flow_figure(result, bands),
        **_energy_cards(request, result),
        ledger_rows=_ledger_rows(result),
        assumptions=_grouped(detail["assumptions"]),
    )


def _energy_cards(request: PortfolioRequest, result: Result) -> dict[str, Any]:
    """Only a project behind a meter has bills and days. Lighting has a tab of its own."""
    energy = figures.energy_figure(result)
    if result.grade == Grade.NO_LOAD:
        energy["data"] = [trace for trace in energy["data"] if any(trace["y"])]
        return {"generation": energy}
    if not result.detail.get("bills"):
        return {}
    meters = request.portfolio.meter_set.filter(building_id=result.building_id)
    return {
        "bills": figures.bills_figure(result),
        "energy": energy,
        "mean_days": figures.mean_days_figure(result),
        "meter": meters.filter(pk=result.detail["meter_id"] or 0).first(),
    }


def _grouped(assumptions: list[dict[str, str]]) -> dict[str, list[dict[str, str]]]:
    groups: dict[str, list[dict[str, str]]] = {}
    for assumption in assumptions:
        groups.setdefault(assumption["group"], []).append(assumption)
    return groups


def _ledger_rows(result: Result) -> list[dict[str, Any]]:
    ledger = result.ledger
    flow = cash_flow(ledger, result.detail["discount_rate_fraction"])
    return [
        {
            "year": year,
            "energy_kwh": ledger.energy_kwh[year],
            "amounts": [line.values[year] for line in ledger.lines],
            "net": flow.net[year],
            "cumulative_discounted": flow.cumulative_discounted[year],
        }
        for year in range(ledger.years + 1)
    ]
