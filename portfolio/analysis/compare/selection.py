"""Selecting the buildings or project variants to compare."""

from collections import Counter
from collections.abc import Sequence

from django.db.models import F, Q, QuerySet

from engine.checks import InputError
from portfolio.models import Portfolio, Result, Run, Status
from portfolio.screening import ranking

MIN_COMPARED, DEFAULT_COMPARED, MAX_COMPARED = 2, 3, 5


def select_results(portfolio: Portfolio, result_ids: Sequence[int]) -> list[Result]:
    """Return these results in the order given; with none given, the top of the latest ranking."""
    ids = list(dict.fromkeys(result_ids))
    if not ids:
        run = ranking.finished_run(portfolio)
        return list(candidates(run)[:DEFAULT_COMPARED]) if run else []
    if len(ids) > MAX_COMPARED:
        raise InputError(f"{len(ids)} are too many to compare. Choose up to {MAX_COMPARED}.")
    finished = Result.objects.filter(run__portfolio=portfolio, run__status=Status.FINISHED)
    found = finished.prefetch_related("run").in_bulk(ids)
    for pk in ids:
        if pk not in found:
            raise InputError(f"No finished run of this portfolio has a result {pk}.")
        if found[pk].error:
            raise InputError(f"{found[pk].building} could not be screened: {found[pk].error}")
    check_one_currency([result.run for result in found.values()])
    return [found[pk] for pk in ids]


def check_one_currency(runs: Sequence[Run]) -> None:
    if len(currencies := sorted({run.currency for run in runs})) > 1:
        raise InputError(
            f"These runs are in {' and '.join(currencies)}, so their money cannot be compared. "
            "Choose runs in one currency."
        )


def candidates(run: Run, search: str = "") -> QuerySet[Result]:
    """Return the screened results whose names contain `search`, ranked ones before variants."""
    named = Q(building__icontains=search) | Q(project__icontains=search)
    return run.results.filter(named, error="").order_by(F("rank").asc(nulls_last=True), "pk")


def labels(results: Sequence[Result]) -> list[str]:
    """Return the shortest names that tell the results apart."""
    names = [result.building for result in results]
    runs = [f"run {result.run_id}" for result in results]
    for more in ([result.project_label for result in results], runs):
        counts = Counter(names)
        names = [
            f"{name}, {extra}" if counts[name] > 1 else name
            for name, extra in zip(names, more, strict=True)
        ]
    return names


def row_labels(results: Sequence[Result]) -> list[str]:
    """Name rows of a ranking by building, and by project too where a building has several."""
    counts = Counter(result.building_id for result in results)
    return [
        f"{each.building} ({each.project_label})" if counts[each.building_id] > 1 else each.building
        for each in results
    ]
