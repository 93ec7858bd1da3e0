"""The Cost of energy page: a run's projects in order of LCOE."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from typing import Any

from django.http import HttpResponse

from frontend.building.lcoe import parts_figure, per_mwh, price_per_mwh, rates_figure
from frontend.common.style import MAX_BARS
from frontend.common.views import PortfolioRequest, page_of, portfolio_view, requested_run, show
from portfolio.analysis.compare import energy_costs
from portfolio.analysis.compare.energy_costs import MEASURES, RATES, Placed, first_swap
from portfolio.common import formatting
from portfolio.models import Run
from portfolio.screening import runs


def names_of(placed: Sequence[Placed]) -> dict[int, str]:
    buildings = Counter(each.figures.building for each in placed)
    return {
        e.result_id: f"{e.building} ({e.project})" if buildings[e.building] > 1 else e.building
        for e in (each.figures for each in placed)
    }


def cheapest_verdict(placed: Sequence[Placed], names: dict[int, str], currency: str) -> str:
    prices = [price_per_mwh(each.figures.cost.lcoe_per_kwh, currency) for each in placed]
    first, *others = (names[each.figures.result_id] for each in placed[:2])
    if (level := prices.count(prices[0])) > 1:
        who = f"{first} and {others[0]}" if level == 2 else f"{formatting.number(level)} projects"
        return f"{who} give the cheapest energy, at {prices[0]}."
    verdict = f"{first} gives the cheapest energy, at {prices[0]}"
    return f"{verdict}; {others[0]} is next, at {prices[1]}." if others else f"{verdict}."


def _ahead(pair: tuple[Placed, Placed], names: dict[int, str]) -> str:
    ahead, behind = (names[each.figures.result_id] for each in pair)
    return f"{ahead} comes before {behind}"


def disagreements(placed: Sequence[Placed], names: dict[int, str]) -> Iterator[str]:
    by_lcoe = [each.places["lcoe_per_kwh"] for each in placed]
    for name, label in MEASURES.items():
        if pair := first_swap(placed, [each.places[name] for each in placed], by_lcoe):
            yield f"By {label}, {_ahead(pair, names)}."


def rate_verdict(placed: Sequence[Placed], names: dict[int, str]) -> str:
    orders = list(zip(*(each.places_by_rate for each in placed), strict=True))
    changes = [
        f"Between {formatting.percent(low)} and {formatting.percent(high)} the order changes: at "
        f"the higher rate {_ahead(pair, names)}."
        for (low, before), (high, after) in pairwise(zip(RATES, orders, strict=True))
        if (pair := first_swap(placed, after, before))
    ]
    span = f"{formatting.percent(RATES[0])} to {formatting.percent(RATES[-1])}"
    return " ".join(changes) or f"The order is the same at each of these rates, from {span}."


@lru_cache(maxsize=2)
def _cached_ranks(run: Run, _made_at: datetime) -> list[Placed]:
    """Cache a finished run's LCOE ranks. The date is in the key because ids can be reused."""
    return energy_costs.of_run(run)


@portfolio_view()
def lcoe_page(request: PortfolioRequest) -> HttpResponse:
    run = requested_run(request)
    placed = _cached_ranks(run, run.created_at) if run else []
    if not (run and placed):
        return show(request, "compare/lcoe.html", under="lcoe", run=run)
    names, page = names_of(placed), page_of(request, placed)
    top = [each.figures for each in placed[:MAX_BARS]]
    top_names = [names[each.result_id] for each in top]
    shown = run.results.filter(pk__in=[each.figures.result_id for each in page]).defer("detail")
    return show(
        request,
        "compare/lcoe.html",
        under="lcoe",
        run=run,
        currency=run.currency,
        stale=bool(runs.out_of_date(run, list(shown))),
        verdict=cheapest_verdict(placed, names, run.currency),
        disagreements=list(disagreements(placed, names)),
        rate_verdict=rate_verdict(placed, names),
        mixed_rates=len({each.figures.discount_rate_fraction for each in placed}) > 1,
        page=page,
        rows=[_row(each) for each in page],
        rates=RATES,
        parts_chart=parts_figure(top, top_names, run.currency),
        rates_chart=rates_figure(top, top_names, run.currency),
    )


def _row(placed: Placed) -> dict[str, Any]:
    found = placed.figures
    return {
        "figures": found,
        "place": placed.places["lcoe_per_kwh"],
        "value": per_mwh(found.cost.value_per_kwh),
        "cells": {
            name.partition("_per_")[0]: {
                "value": per_mwh(found.measure(name)) if "kwh" in name else found.measure(name),
                "place": place,
                "differs": place != placed.places["lcoe_per_kwh"],
            }
            for name, place in placed.places.items()
        },
        "by_rate": [
            (per_mwh(at.lcoe_per_kwh), place)
            for at, place in zip(found.by_rate, placed.places_by_rate, strict=True)
        ],
    }
