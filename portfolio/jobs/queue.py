"""Queueing and executing jobs, safely against lost and duplicated messages.

The queue is in the database. A message names no job: it only makes a worker take the oldest queued
one. To avoid deadlock, always lock a run before any of its jobs.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from engine.checks import InputError
from portfolio.common import log_context
from portfolio.jobs import broker
from portfolio.models import UNFINISHED, Job, Portfolio, Role, Run, Status
from portfolio.models.jobs import heartbeat_cutoff

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
CONNECTION_ERRORS = (OperationalError, InterfaceError)

Progress = Callable[[float], None]


class JobWithdrawnError(Exception):
    """The job was cancelled or given to another worker, so this attempt stops."""


def queue_job(
    portfolio: Portfolio, kind: str, parameters: dict[str, Any], *, requested_by: Any = None
) -> Job:
    job = Job.objects.create(
        portfolio=portfolio, kind=kind, parameters=parameters, requested_by=requested_by
    )
    send_on_commit([job.pk])
    return job


def send_on_commit(job_ids: list[int]) -> None:
    def send() -> None:
        try:
            broker.wake_workers(len(job_ids))
        except broker.BrokerDownError:
            _note_missed_queue(Job.objects.filter(pk__in=job_ids), missed=True)

    transaction.on_commit(send)


def _note_missed_queue(jobs: QuerySet[Job], *, missed: bool) -> None:
    # One row at a time, as holding several locks could deadlock with a run that is ending.
    for job_id in list(jobs.exclude(missed_queue=missed).values_list("pk", flat=True)):
        Job.objects.filter(pk=job_id).update(missed_queue=missed)


@broker.app.task(name=broker.TASK_NAME)
def execute_next() -> None:
    """Execute the oldest job that waits, if there is one."""
    waiting = Job.objects.filter(status=Status.QUEUED).order_by("pk").values_list("pk", flat=True)
    try:
        while (job_id := waiting.first()) and not execute(job_id):
            continue  # Another worker was quicker.
    except CONNECTION_ERRORS as error:
        logger.warning("No job can be taken until the database is back: %s", error)


def execute(job_id: int) -> bool:
    """Claim the job, run its handler and record how it ended. False means it was not waiting."""
    with transaction.atomic():
        claimed = Job.objects.filter(pk=job_id, status=Status.QUEUED).update(
            status=Status.RUNNING, attempts=F("attempts") + 1, alive_at=timezone.now()
        )
        if not claimed:
            return False
        job = Job.objects.get(pk=job_id)
    with log_context.bind(run=job.run_id, job=job.pk):
        logger.info("Attempt %s at %s begins.", job.attempts, job.kind)
        try:
            _attempt(job)
        except JobWithdrawnError:
            logger.info("The job was withdrawn.")
        except CONNECTION_ERRORS as error:
            logger.warning("The database failed, so the job will be started again: %s", error)
    return True


def _attempt(job: Job) -> None:
    attempt = Job.objects.filter(pk=job.pk, status=Status.RUNNING, attempts=job.attempts)

    def report_progress(fraction: float) -> None:
        if not attempt.update(progress_fraction=fraction, alive_at=timezone.now()):
            raise JobWithdrawnError

    try:
        with _heartbeat(attempt):
            outcome = import_string(settings.JOB_HANDLERS[job.kind])(job, report_progress)
        _end(job, attempt, status=Status.FINISHED, outcome=outcome, progress_fraction=1)
    except (JobWithdrawnError, *CONNECTION_ERRORS):
        raise
    except InputError as error:
        _end(job, attempt, status=Status.FAILED, error=str(error))
    except Exception:
        # An unexpected error must still end the job, or its page would wait for ever.
        logger.exception("The job failed.")
        error_text = f"Sunrank met a fault of its own. The worker's log has it under job={job.pk}."
        _end(job, attempt, status=Status.FAILED, error=error_text)


@transaction.atomic
def _end(job: Job, attempt: QuerySet[Job], *, status: Status, **fields: Any) -> None:
    if job.run_id:
        lock_unfinished_run(job.run_id)
        fields["parameters"] = {}  # The run's results store the same inputs.
    if attempt.update(status=status, **fields):
        logger.info("The job is %s.", status)
        if job.run_id and status == Status.FAILED:
            end_run(job.run_id, status, fields["error"])


def lock_unfinished_run(run_id: int) -> bool:
    """Lock the run until the transaction ends, and return whether it is still unfinished."""
    locked = Run.objects.select_for_update().filter(pk=run_id)
    return locked.values_list("status", flat=True).first() in UNFINISHED


@transaction.atomic
def end_run(run_id: int, status: Status, error: str = "") -> bool:
    """End a run; return False if it had already ended. Unless it finished, cancel its batches."""
    ended = Run.objects.filter(pk=run_id, status__in=UNFINISHED).update(
        status=status, error=error, finished_at=timezone.now()
    )
    if ended and status != Status.FINISHED:
        batches = Job.objects.filter(run=run_id, status__in=UNFINISHED)
        batches.update(status=Status.CANCELLED, parameters={})
    return bool(ended)


def role_to_cancel(work: Run | Job, user: Any) -> Role:
    return Role.CONSULTANT if work.requested_by_id == user.pk else Role.EDITOR


def cancel(work: Run | Job, user: Any) -> None:
    """Cancel a run or job. Its worker stops at its next progress report."""
    reason = f"It was cancelled by {user}."
    if isinstance(work, Run):
        cancelled = end_run(work.pk, Status.CANCELLED, reason)
    else:
        unfinished = Job.objects.filter(pk=work.pk, status__in=UNFINISHED)
        cancelled = bool(unfinished.update(status=Status.CANCELLED, error=reason))
    if not cancelled:
        raise InputError("It has already ended, so there is nothing to cancel.")


@contextmanager
def _heartbeat(attempt: QuerySet[Job]) -> Iterator[None]:
    done = threading.Event()

    def beat() -> None:
        while not done.wait(settings.JOB_SILENCE_SECONDS / 4):
            try:
                attempt.all().update(alive_at=timezone.now())
            except CONNECTION_ERRORS:
                logger.warning("A heartbeat could not reach the database.")
            finally:
                connection.close()

    threading.Thread(target=copy_context().run, args=[beat], daemon=True).start()
    try:
        yield
    finally:
        done.set()


def recover(cutoff: datetime | None = None) -> bool:
    """Requeue jobs with no heartbeat since `cutoff`, and resend any lost messages.

    Only the shortfall is sent, so a long backlog gathers no duplicates. Return whether the broker
    could be reached.
    """
    stale = Job.objects.filter(status=Status.RUNNING, alive_at__lt=cutoff or heartbeat_cutoff())
    with transaction.atomic():  # A locked job is alive: it is saving its outcome.
        lost = list(stale.select_for_update(skip_locked=True).only("run", "attempts"))
    for job in lost:
        with log_context.bind(run=job.run_id, job=job.pk):
            _requeue_or_fail(job, stale.filter(pk=job.pk, attempts=job.attempts))
    waiting = Job.objects.filter(status=Status.QUEUED)
    try:
        if (shortfall := waiting.count() - broker.queue_length()) > 0:
            broker.wake_workers(shortfall)
    except broker.BrokerDownError:
        _note_missed_queue(waiting, missed=True)
        return False
    _note_missed_queue(waiting, missed=False)
    return True


def _requeue_or_fail(job: Job, attempt: QuerySet[Job]) -> None:
    logger.warning("Attempt %s of %s fell silent.", job.attempts, MAX_ATTEMPTS)
    if job.attempts < MAX_ATTEMPTS:
        attempt.update(status=Status.QUEUED, missed_queue=False)
        return
    error = (
        f"The worker stopped, or lost the database, {MAX_ATTEMPTS} times during this work. "
        "It may lack memory. Start the work again once that is mended."
    )
    _end(job, attempt, status=Status.FAILED, error=error)
