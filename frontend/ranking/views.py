"""The ranking page, and the button that starts a run."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from engine.checks import InputError
from frontend.common.navigation import RANKING_TABS, Link, building_url
from frontend.common.no_tariff import NO_TARIFF, has_no_tariff
from frontend.common.style import MAX_BARS
from frontend.common.views import (
    PortfolioRequest,
    next_url,
    page_of,
    portfolio_view,
    requested_run,
    show,
)
from frontend.ranking.charts import MEASURES, overview_figure, paybacks_figure
from frontend.ranking.forms import RunForm, limit_filter_choices
from frontend.ranking.text import first_choice_caveats, no_tariff_note, ranking_verdict
from portfolio.accounts import roles
from portfolio.analysis.uncertainty.stored import bands_by_result, latest_study
from portfolio.models import Grade, Result, Run, Status
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening import ranking, runs
from portfolio.screening.alternatives import OVERLAP_NOTE
from portfolio.screening.hours_use import hours_use_notice

MAX_UNSCREENED_SHOWN = 200
PAYBACK_EDGES_YEARS = (0, 5, 10, 15, 20, 25)
CLOSE_YEARS = 0.1
# Field, heading, unit, whether the best is the highest, and whether a phone has room for it.
COLUMNS = (
    ("rank", "Rank", "", False, True),
    ("building", "Facility", "", False, True),
    ("payback_years", "Discounted payback", "", False, True),
    ("npv", "Net present value", "", True, True),
    ("lcoe_per_kwh", "LCOE", "per kWh", False, True),
    ("avoided_co2_t", "Avoided CO₂", "tonnes", True, True),
    ("size_kw", "Size", "kW", True, False),
    ("capital_cost", "Price", "", False, False),
    ("highest_price", "Highest price", "that pays", True, False),
    ("first_year_saving", "Saving", "in year 1", True, False),
    ("grade", "Data", "grade", False, False),
)


@portfolio_view()
def ranking_page(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    if request.session.get("portfolio") != portfolio.pk:
        request.session["portfolio"] = portfolio.pk
    run = displayed_run(request)
    if run is None:
        return show(request, "ranking/first_visit.html", under="ranking", **_runs(request, None))
    context = run_context(request, run) | _ranking(request, run)
    return show(
        request, "ranking/ranking.html", under="ranking", tabs=ranking_tabs(request), **context
    )


def displayed_run(request: PortfolioRequest) -> Run | None:
    """Return the run to show. Look up the active run first, in case it finishes meanwhile."""
    request.active_run = runs.unfinished_run(request.portfolio)
    return requested_run(request)


def ranking_tabs(request: PortfolioRequest) -> list[Link]:
    """The list and the map keep each other's run and filters."""
    kept = urlencode({key: value for key, value in request.GET.items() if value and key != "page"})
    paths = {
        label: reverse(name, args=[request.portfolio.pk]) for name, label in RANKING_TABS.items()
    }
    return [
        Link(label, f"{path}?{kept}" if kept else path, path == request.path)
        for label, path in paths.items()
    ]


def _runs(request: PortfolioRequest, run: Run | None) -> dict[str, Any]:
    portfolio = request.portfolio
    newest = portfolio.run_set.defer("inputs").first()
    return {
        "run_form": RunForm(portfolio=portfolio, initial={"scenario": run and run.scenario_id}),
        "active_run": request.active_run,
        "failed_run": newest if newest and newest.status == Status.FAILED else None,
    }


def run_context(request: PortfolioRequest, run: Run) -> dict[str, Any]:
    """Return the context for ranking/_ranking_head.html."""
    return _runs(request, run) | {
        "run": run,
        "currency": run.currency,
        "changed": request.portfolio.inputs_changed_at >= run.created_at,
        "is_old": "run" in request.GET and ranking.finished_run(request.portfolio) != run,
    }


def row_link(request: PortfolioRequest, run: Run) -> Callable[[Any], str]:
    """Return what links a ranked row to its page. It names the project only where it must."""
    run_id = run.pk if request.GET.get("run") else None
    several = ranking.buildings_with_several_rows(run)

    def link(row: Any) -> str:
        project_id = row.project_id if row.building_id in several else None
        return building_url("facility", run.portfolio_id, row.building_id, run_id, project_id)

    return link


def _ranking(request: PortfolioRequest, run: Run) -> dict[str, Any]:
    everything = ranking.ranked(run)
    filters = limit_filter_choices(ranking.RankingFilter(request.GET, everything))
    page = page_of(request, filters.qs)
    results = list(page)
    link = row_link(request, run)
    links = [link(result) for result in results]
    totals = ranking.totals(filters.qs)
    ordering = (filters.form.cleaned_data.get("ordering") or ["rank"])[0]
    charted = ordering.lstrip("-") if ordering.lstrip("-") in MEASURES else "npv"
    stale = runs.out_of_date(run, results)
    best = filters.qs.defer(None).defer("inputs").order_by("rank").first()  # With its detail.
    unscreened = ranking.unscreened(run)
    shapes = load_shapes()
    study = latest_study(run)
    bands = bands_by_result(study, [*results, best] if best else [])
    soonest = best.payback_years if best else None
    paybacks, close_count = _paybacks(filters.qs, soonest or 0)
    is_spread = soonest is not None and page.paginator.count > MAX_BARS
    grades = {each.grade for each in results} - {Grade.NO_LOAD}
    for_cash = not everything.filter(unfinanced_npv=None).exists()
    shown = {"grade": bool(grades), "highest_price": for_cash}
    financed = not all(each.payback_is_owners for each in results)
    units = {"payback_years": "bought for cash", "npv": "as financed"} if financed else {}
    columns: list[Any] = [
        (name, label, units.get(name, unit), *rest) for name, label, unit, *rest in COLUMNS
    ]
    return {
        "financed": financed,
        "charts_npv": charted == "npv",
        "for_cash": for_cash,
        "verdict": best and ranking_verdict(totals, best, filters.qs, run.currency),
        "best": best,
        "best_url": best and link(best),
        "noun": totals.noun,
        "overlap_note": OVERLAP_NOTE if totals.overlap else "",
        "caveats": best
        and soonest is not None
        and first_choice_caveats(best, close_count, bands.get(best.pk)),
        "no_tariff_note": no_tariff_note(filters.qs.filter(**NO_TARIFF).count()),
        "hours_use_notice": hours_use_notice(everything.values_list("assumed", flat=True)),
        "any_ranked": bool(best) or everything.exists(),
        "filters": filters.form,
        "ordering": ordering,
        "headings": [_heading(ordering, *each) for each in columns if shown.get(each[0], True)],
        "page": page,
        "rows": [
            {
                "result": result,
                "url": link,
                "bands": bands.get(result.pk),
                "no_tariff": has_no_tariff(result),
                "stale": result.pk in stale,
                "use": shapes[result.use_type].label if result.use_type in shapes else "",
            }
            for result, link in zip(results, links, strict=True)
        ],
        "any_no_tariff": any(map(has_no_tariff, results)),
        "overview": results
        and overview_figure(results, links, charted, run.currency, bands, own_ranges=True),
        "study": study,
        "overview_banded": charted == "npv" and bool(bands or (best and best.has_range)),
        "overview_title": MEASURES[charted].title,
        "paybacks": paybacks_figure(paybacks) if is_spread else None,
        "unscreened": unscreened[:MAX_UNSCREENED_SHOWN],
        "unscreened_count": unscreened.count(),
        "grades": [grade for grade in Grade if grade in grades],
    }


def _paybacks(rows: QuerySet[Result], soonest_years: float) -> tuple[dict[str, int], int]:
    """Count the rows in each span of payback, and those close behind the soonest."""
    edges = PAYBACK_EDGES_YEARS
    spans = {
        f"{low}–{high}": Q(payback_years__gte=low, payback_years__lt=high)
        for low, high in pairwise(edges)
    }
    spans[f"{edges[-1]}+"] = Q(payback_years__gte=edges[-1])
    spans["never"] = Q(payback_years__isnull=True)
    spans["close"] = Q(payback_years__lte=soonest_years + CLOSE_YEARS)
    counts = rows.aggregate(**{name: Count("pk", filter=span) for name, span in spans.items()})
    close_count = counts.pop("close") - 1
    return counts, close_count


def _heading(
    ordering: str, field: str, label: str, unit: str, highest_first: bool, on_phone: bool
) -> dict[str, Any]:
    direction = {field: "ascending", f"-{field}": "descending"}.get(ordering)
    descend = direction == "ascending" if direction else highest_first
    return {
        "label": label,
        "unit": unit,
        "direction": direction,
        "ordering": f"-{field}" if descend else field,
        "classes": " ".join(
            ["number"] * (field not in ("rank", "building")) + ["wide-only"] * (not on_phone)
        ),
    }


@require_POST
@portfolio_view(roles.write_role(Run))
def start_run(request: PortfolioRequest) -> HttpResponse:
    form = RunForm(request.POST, portfolio=request.portfolio)
    back = reverse("ranking", args=[request.portfolio.pk])
    if not form.is_valid():
        messages.error(request, "That scenario no longer exists. Choose another.")
        return redirect(back)
    try:
        scenario = form.cleaned_data["scenario"]
        runs.queue_run(request.portfolio, scenario=scenario, requested_by=request.user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(back)
    return redirect(next_url(request, back))
