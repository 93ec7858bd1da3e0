"""The cost of energy: one facility's, and the order of all."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from django.http import HttpResponse

from frontend.figures import energy_costs as figures
from frontend.figures.energy_costs import KWH_PER_MWH
from frontend.figures.style import MAX_BARS
from frontend.views.base import PortfolioRequest, asked_run, page_of, portfolio_view, show
from frontend.views.facility import facility_view, show_facility
from frontend.words import energy_costs as words
from portfolio.analysis.compare import energy_costs
from portfolio.analysis.compare.energy_costs import MEASURES, RATES, Placed
from portfolio.models import Result, Run
from portfolio.screening import runs


def _per_mwh(per_kwh: float | None) -> float | None:
    return None if per_kwh is None else per_kwh * KWH_PER_MWH


@facility_view()
def facility_lcoe(request: PortfolioRequest, result: Result) -> HttpResponse:
    found, currency = energy_costs.energy_cost(result), result.run.currency
    if found is None:
        return show_facility(request, "facility_lcoe.html", result)
    return show_facility(
        request,
        "facility_lcoe.html",
        result,
        found=found,
        verdict=words.facility_verdict(found, currency),
        per_mwh={
            name.removesuffix("_per_kwh"): _per_mwh(found.measure(name))
            for name in (*MEASURES, "value_per_kwh", "unfinanced_lcoe_per_kwh")
            if name.endswith("_per_kwh")
        },
        parts=[(p, _per_mwh(p.per_kwh), _per_mwh(p.real_per_kwh)) for p in found.cost.parts],
        by_rate=[(at.rate_fraction, _per_mwh(at.lcoe_per_kwh)) for at in found.by_rate],
        parts_chart=figures.parts_figure([found], [""], currency),
        rates_chart=figures.rates_figure([found], ["LCOE"], currency),
    )


@lru_cache(maxsize=2)
def _placed(run: Run, _made_at: datetime) -> list[Placed]:
    """A finished run never changes. Its date tells it from a deleted one that had the same id."""
    return energy_costs.of_run(run)


@portfolio_view()
def lcoe_page(request: PortfolioRequest) -> HttpResponse:
    run = asked_run(request)
    placed = _placed(run, run.created_at) if run else []
    if not (run and placed):
        return show(request, "lcoe.html", under="lcoe", run=run)
    names, page = words.names_of(placed), page_of(request, placed)
    top = [each.figures for each in placed[:MAX_BARS]]
    top_names = [names[each.result_id] for each in top]
    shown = run.results.filter(pk__in=[each.figures.result_id for each in page]).defer("detail")
    return show(
        request,
        "lcoe.html",
        under="lcoe",
        run=run,
        currency=run.currency,
        stale=bool(runs.out_of_date(run, list(shown))),
        verdict=words.cheapest_verdict(placed, names, run.currency),
        disagreements=list(words.disagreements(placed, names)),
        rate_verdict=words.rate_verdict(placed, names),
        mixed_rates=len({each.figures.discount_rate_fraction for each in placed}) > 1,
        page=page,
        rows=[_row(each) for each in page],
        rates=RATES,
        parts_chart=figures.parts_figure(top, top_names, run.currency),
        rates_chart=figures.rates_figure(top, top_names, run.currency),
    )


def _row(placed: Placed) -> dict[str, Any]:
    found = placed.figures
    return {
        "figures": found,
        "place": placed.places["lcoe_per_kwh"],
        "value": _per_mwh(found.cost.value_per_kwh),
        "cells": {
            name.partition("_per_")[0]: {
                "value": _per_mwh(found.measure(name)) if "kwh" in name else found.measure(name),
                "place": place,
                "differs": place != placed.places["lcoe_per_kwh"],
            }
            for name, place in placed.places.items()
        },
        "by_rate": [
            (_per_mwh(at.lcoe_per_kwh), place)
            for at, place in zip(found.by_rate, placed.places_by_rate, strict=True)
        ],
    }
