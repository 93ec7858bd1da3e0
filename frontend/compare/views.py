"""Buildings side by side, runs side by side, and the ranking by several criteria."""

from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBadRequest

from engine.checks import InputError
from frontend.common.navigation import result_url
from frontend.common.text import LABELS, MEANINGS, format_field, other_paybacks
from frontend.common.views import (
    PortfolioRequest,
    page_of,
    portfolio_view,
    requested_run,
    search_text,
    show,
)
from frontend.compare import charts
from frontend.compare.forms import WeightsForm
from frontend.compare.text import facilities_verdict, runs_verdict
from frontend.ranking.forms import RunForm, limit_filter_choices
from portfolio.analysis.compare import inputs, runs, selection, weighted_ranking
from portfolio.api.compare import ResultChoiceSerializer, weighted_file
from portfolio.models import UNFINISHED, Result, Run, Status
from portfolio.screening import ranking

MAX_MATCHES = 8
MOVES_PER_PAGE = 20
MAX_RUNS_OFFERED = 100


def _link(result: Result) -> str:
    return result_url("facility", result.run.portfolio_id, result)


@portfolio_view()
def facilities_page(request: PortfolioRequest) -> HttpResponse:
    choice = ResultChoiceSerializer(data=request.GET)
    if not choice.is_valid():
        raise Http404
    try:
        results = selection.select_results(
            request.portfolio, choice.validated_data.get("result", [])
        )
    except InputError as error:
        return show(request, "compare/buildings.html", under="compare", refusal=str(error))
    if not results:
        return show(request, "compare/buildings.html", under="compare")
    run, ids, labels = results[0].run, [each.pk for each in results], selection.labels(results)
    search = search_text(request)
    others = selection.candidates(run, search).exclude(pk__in=ids).defer("detail", "inputs")
    differing = {name for each in results for name in other_paybacks(each)}
    hidden = {"first_break_even_years", "unfinanced_payback_years"} - differing
    return show(
        request,
        "compare/buildings.html",
        under="compare",
        run=run,
        verdict=facilities_verdict(results, labels),
        columns=[
            {
                **{"result": result, "label": label, "url": _link(result)},
                "without": [pk for pk in ids if pk != result.pk],
            }
            for result, label in zip(results, labels, strict=True)
        ],
        search=search,
        is_full=len(ids) == selection.MAX_COMPARED,
        matches=[(each, [*ids, each.pk]) for each in others[:MAX_MATCHES]],
        match_count=others.count(),
        overlay=charts.overlay_figure(results, labels),
        figures=[
            (label, MEANINGS.get(name), [format_field(r, name) for r in results])
            for name, label in LABELS.items()
            if name not in hidden
        ],
        differences=[
            {"input": each, "cells": zip(each.values, each.origins, strict=True)}
            for each in inputs.differences(results)
        ],
    )


@portfolio_view()
def runs_page(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    before, after = (
        requested_run(request, side) if request.GET.get(side) else default
        for side, default in zip(("before", "after"), runs.default_pair(portfolio), strict=True)
    )
    every = portfolio.run_set.defer("inputs")
    recent = every.filter(status=Status.FINISHED)[:MAX_RUNS_OFFERED]
    context: dict[str, Any] = {
        "before": before,
        "after": after,
        "sides": [("before", before), ("after", after)],
        "offered": dict.fromkeys([*recent, *filter(None, (before, after))]),
        "run_form": RunForm(portfolio=portfolio),
        "active_run": every.filter(status__in=UNFINISHED).first(),
    }
    if before and after:
        try:
            context |= _moves(request, before, after)
        except InputError as error:
            context["refusal"] = str(error)
    return show(request, "compare/runs.html", under="compare-runs", **context)


def _moves(request: PortfolioRequest, before: Run, after: Run) -> dict[str, Any]:
    moves, search = runs.moves(before, after), search_text(request)
    found = [move for move in moves if search.casefold() in move.building.casefold()]
    page = page_of(request, found, MOVES_PER_PAGE)
    return {
        "currency": after.currency,
        "verdict": runs_verdict(moves, before, after),
        "search": search,
        "page": page,
        "reasons": runs.explain(list(page)),
        "chart": found and charts.moves_figure(list(page), after.currency),
    }


def _scored(
    request: PortfolioRequest, run: Run, form: WeightsForm
) -> tuple[ranking.RankingFilter, list[weighted_ranking.Scored]]:
    filters = limit_filter_choices(ranking.RankingFilter(request.GET, ranking.ranked(run)))
    if not form.is_valid():
        return filters, []
    scale = form.cleaned_data["scale"] or "place"
    return filters, weighted_ranking.rank(run, form.weights, scale, among=filters.qs)


@portfolio_view()
def weighted_ranking_page(request: PortfolioRequest) -> HttpResponse:
    if (run := requested_run(request)) is None:
        return show(request, "compare/weighted_ranking.html", under="weigh")
    form = WeightsForm(request.GET)
    filters, scored = _scored(request, run, form)
    page = page_of(request, scored)
    shares = weighted_ranking.normalise_weights(form.weights) if scored else {}
    return show(
        request,
        "compare/weighted_ranking.html",
        under="weigh",
        run=run,
        form=form,
        filters=filters.form,
        best=scored[0] if scored else None,
        shares=[(weighted_ranking.CRITERIA[name].label, share) for name, share in shares.items()],
        chart=scored and charts.scores_figure(list(page)),
        page=page,
        rows=[
            {
                **{"scored": each, "url": _link(each.result)},
                "cells": [
                    (format_field(each.result, weighted_ranking.field_of(name)), each.points[name])
                    for name in shares
                ],
            }
            for each in page
        ],
    )


@portfolio_view()
def weighted_ranking_download(request: PortfolioRequest, extension: str) -> HttpResponse:
    if (run := requested_run(request)) is None:
        raise Http404
    form = WeightsForm(request.GET)
    if not form.is_valid():
        return HttpResponseBadRequest(form.errors.as_text(), content_type="text/plain")
    return weighted_file(_scored(request, run, form)[1], extension, for_excel=True)
