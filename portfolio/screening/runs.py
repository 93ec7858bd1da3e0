"""Starting a run, screening its batches, and ranking it when the last one ends."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone

from engine.checks import InputError
from engine.version import __version__
from portfolio.data import snapshot
from portfolio.data.snapshot import BUILDING_TABLES, Document
from portfolio.jobs import queue
from portfolio.models import UNFINISHED, Job, Portfolio, Result, Run, Scenario, Status
from portfolio.screening.cache import EarlierResults
from portfolio.screening.case import Case, Screening
from portfolio.screening.order import RANK_FIELDS, rank
from portfolio.screening.results import screen_case
from portfolio.screening.technologies.registry import technology_of

BATCH_BUILDINGS = 100
CASES_BETWEEN_REPORTS = 10  # A cancelled run stops at the next report.


@transaction.atomic
def queue_run(
    portfolio: Portfolio, *, scenario: Scenario | None = None, requested_by: Any = None
) -> Run:
    """Keep the inputs as they are now, and queue one job for each batch of buildings."""
    created_at = timezone.now()
    portfolio = Portfolio.objects.get(pk=portfolio.pk)
    scenario = scenario or portfolio.default_scenario
    shared = snapshot.take(portfolio)
    if not shared["buildings"]:
        raise InputError("The portfolio has no buildings. Add one, or upload a building list.")
    if not shared["weather"] and all(
        technology_of(row["kind"]).needs_weather and not row["grid_only"]
        for row in shared["projects"]
    ):
        raise InputError("The portfolio has no weather. Add a weather file or monthly means.")
    own = {table: shared.pop(table) for table in BUILDING_TABLES}
    run = Run.objects.create(
        portfolio=portfolio,
        scenario_id=scenario.pk if scenario else None,
        scenario_name=scenario.name if scenario else "Default assumptions",
        currency=portfolio.currency,
        engine_version=__version__,
        inputs=shared,
        buildings_total=len(own["buildings"]),
        requested_by=requested_by,
        created_at=created_at,
    )
    batches = Job.objects.bulk_create(
        Job(portfolio=portfolio, run=run, kind="screen_batch", parameters=batch)
        for batch in _batches(own)
    )
    queue.send_on_commit([batch.pk for batch in batches])
    return run


def _batches(own: Document) -> Iterable[Document]:
    numbers = {row["id"]: i // BATCH_BUILDINGS for i, row in enumerate(own["buildings"])}
    batches: dict[int, Document] = defaultdict(lambda: {table: [] for table in BUILDING_TABLES})
    for table, column in BUILDING_TABLES.items():
        for row in own[table]:
            if row[column] in numbers:  # Else its building was added while the rows were read.
                batches[numbers[row[column]]][table].append(row)
    return batches.values()


def _screening(run: Run, document: Document) -> Screening:
    records = snapshot.load(document, stored_in=run.portfolio_id)
    return Screening(records, run.scenario_id, run.created_at.date())


def execute_batch(job: Job, report_progress: queue.Progress) -> None:
    run = Run.objects.get(batches=job)
    Run.objects.filter(pk=run.pk, status=Status.QUEUED).update(status=Status.RUNNING)
    cases = list(_screening(run, run.inputs | job.parameters).cases())
    earlier, results = EarlierResults(run, cases), []
    for case in cases:
        result = earlier.copy_for(case) or screen_case(case)
        result.run, result.inputs, result.inputs_digest = run, case.own_rows(), case.digest()
        results.append(result)
        if len(results) % CASES_BETWEEN_REPORTS == 0:
            report_progress(0)  # The run counts a batch's buildings once all are stored.
    _store(run, results, report_progress)


@transaction.atomic
def _store(run: Run, results: list[Result], report_progress: queue.Progress) -> None:
    """Insert before taking the run's lock, so that workers do not wait for each other's rows."""
    Result.objects.bulk_create(results)
    per_building = Counter(result.building_id for result in results)
    first = results[0].building_id
    if not queue.lock_unfinished_run(run.pk):
        transaction.set_rollback(True)
        return
    report_progress(1)
    if run.results.filter(building_id=first).count() > per_building[first]:
        transaction.set_rollback(True)  # An earlier attempt has stored this batch.
        return
    Run.objects.filter(pk=run.pk).update(buildings_done=F("buildings_done") + len(per_building))
    _finish_if_complete(Run.objects.defer("inputs").get(pk=run.pk))


def _finish_if_complete(run: Run) -> None:
    if run.buildings_done < run.buildings_total:
        return
    ranked = rank(run.results.only(*RANK_FIELDS))
    with connection.cursor() as cursor:  # `bulk_update` would keep the workers waiting seconds.
        cursor.executemany(
            'UPDATE portfolio_result SET "rank" = %s WHERE id = %s',
            [(result.rank, result.pk) for result in ranked],
        )
    queue.end_run(run.pk, Status.FINISHED)


def unfinished_run(portfolio: Portfolio) -> Run | None:
    """A page asks this before it picks its run: if this one ends meanwhile, the page reloads."""
    return portfolio.run_set.defer("inputs").filter(status__in=UNFINISHED).first()


def case_of(result: Result) -> Case:
    """Rebuild the case behind a result, with its inputs as they were."""
    return next(cases_of(result.run, [result]))[1]


def cases_of(run: Run, results: Collection[Result]) -> Iterator[tuple[Result, Case]]:
    """Rebuild the cases behind results of one run, opening what they share only once."""
    own = {
        table: [row for result in results for row in result.inputs[table]]
        for table in BUILDING_TABLES
    }
    cases = _screening(run, run.inputs | own).cases()
    by_ids: dict[Any, Case] = {(case.building.pk, case.project.pk): case for case in cases}
    for result in results:
        case = by_ids[result.building_id, result.project_id]
        yield result, replace(case, assumed_size_kw=result.size_kw)


def out_of_date(run: Run, results: Collection[Result]) -> set[int]:
    """Return the ids of those results whose inputs have changed since the run."""
    portfolio = run.portfolio
    if portfolio.inputs_changed_at < run.created_at:
        return set()
    document = snapshot.take(portfolio, {result.building_id for result in results})
    if run.scenario_id not in (None, *(row["id"] for row in document["scenarios"])):
        return {result.pk for result in results}
    current = {case.digest() for case in _screening(run, document).cases()}
    unmatched = [result.pk for result in results if result.inputs_digest not in current]
    # A stored digest also covers the code that made it, so hash the stored inputs again.
    needed = ("run", "building_id", "project_id", "size_kw", "inputs")
    if not (stored := list(run.results.filter(pk__in=unmatched).only(*needed))):
        return set()
    return {result.pk for result, case in cases_of(run, stored) if case.digest() not in current}
