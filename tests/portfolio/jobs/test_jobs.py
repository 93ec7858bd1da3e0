"""Cancelling, recovery and logs, without processes. tests/e2e/system/ has the real faults."""

import logging
import threading

import pytest
from django.urls import reverse
from django.utils import timezone

from portfolio.jobs import broker, queue, worker
from portfolio.jobs.job_status import NO_WORKER
from portfolio.models import Job, Role, Status
from portfolio.models.jobs import Worker
from portfolio.ops import logs
from portfolio.screening import ranking, runs


def test_a_cancelled_run_stops_its_worker_and_stores_nothing(savannah, user, work, monkeypatch):
    run, screened, screen_case = runs.queue_run(savannah), [], runs.screen_case

    def cancel_at_the_first(case):
        if not screened:
            queue.cancel(run, user)
        screened.append(case)
        return screen_case(case)

    monkeypatch.setattr(runs, "screen_case", cancel_at_the_first)
    work()
    run.refresh_from_db()
    assert (run.status, run.error) == (Status.CANCELLED, "It was cancelled by admin.")
    assert (len(screened), run.results.count()) == (runs.CASES_BETWEEN_REPORTS, 0)
    assert ranking.finished_run(savannah) is None


@pytest.mark.parametrize("kind", ["run", "job"])
def test_consultant_cancels_own_jobs_and_editor_cancels_any(kind, savannah, member, api_as, client):
    owner, other, editor = (
        member(savannah, role) for role in [*[Role.CONSULTANT] * 2, Role.EDITOR]
    )

    def start():
        if kind == "run":
            return runs.queue_run(savannah, requested_by=owner).pk
        return queue.queue_job(savannah, "solve_plan", {}, requested_by=owner).pk

    route = f"/api/v1/{kind}s/{start()}/cancel/"
    assert api_as(other).post(route).status_code == 403
    assert api_as(editor).post(route).json()["status"] == "cancelled"
    assert "already ended" in api_as(owner).post(route).json()["detail"]

    pk = start()
    progress, cancel = (
        reverse(f"{kind}-{n}", args=[savannah.pk, pk]) for n in ("progress", "cancel")
    )
    client.force_login(other)
    assert cancel not in client.get(progress).text
    assert client.post(cancel).status_code == 403
    client.force_login(owner)
    assert cancel in client.get(progress).text
    assert client.get(cancel).status_code == 405
    assert "is cancelled" in client.post(cancel, follow=True).text
    assert not Job.objects.exclude(status=Status.CANCELLED).exists()


def test_a_job_says_when_no_worker_runs(savannah, api, web):
    job = queue.queue_job(savannah, "solve_plan", {})
    assert NO_WORKER in web.get(reverse("job-progress", args=[savannah.pk, job.pk])).text
    Worker.objects.create(name="one", alive_at=timezone.now())
    assert api.get(f"/api/v1/jobs/{job.pk}/").json()["waiting_reason"] == ""


def test_failed_batch_cancels_the_other_batches(savannah, work, monkeypatch, caplog):
    monkeypatch.setattr(runs, "BATCH_BUILDINGS", 5)
    monkeypatch.setattr(runs, "screen_case", lambda case: case.no_such_thing)
    caplog.handler.setFormatter(logs.Formatter())
    run = runs.queue_run(savannah)
    work()
    run.refresh_from_db()
    assert sorted(job.status for job in run.batches.all()) == ["cancelled", "cancelled", "failed"]
    assert f"job={run.batches.last().pk}" in run.error
    assert f"[run={run.pk} job={run.batches.last().pk}]" in caplog.text


def test_backlog_gets_no_duplicate_messages(savannah, monkeypatch):
    messages = [None] * 2
    monkeypatch.setattr(broker, "queue_length", lambda: len(messages))
    monkeypatch.setattr(broker, "wake_workers", lambda times: messages.extend([None] * times))
    for _ in range(5):
        queue.queue_job(savannah, "solve_plan", {})
    for _ in range(3):
        queue.recover()
        assert len(messages) == 5


def test_job_recovery_survives_an_unexpected_error(monkeypatch, settings):
    settings.JOB_SILENCE_SECONDS = 0.01
    rounds = threading.Semaphore(0)

    def fail(heartbeat):
        rounds.release()
        raise RuntimeError

    monkeypatch.setattr(worker.Heartbeat, "_tick", fail)
    monkeypatch.setattr(worker.Heartbeat, "_deregister", lambda heartbeat: None)
    heartbeat = worker.Heartbeat("one")
    heartbeat.start()
    assert all(rounds.acquire(timeout=60) for _ in range(3))
    heartbeat.stop()


@pytest.mark.parametrize(
    "text",
    [
        "Internal Server Error: /sign-in/hunter2hunter2/",
        "GET '/invitations/hunter2hunter2/' 200",
        f"GET /password/{'a2' * 24}/",
        "Connected to redis://:hunter2hunter2@redis:6379/0",
        "postgresql://sunrank:hunter2@hunter2@postgres/sunrank",
        "Max retries exceeded with url: /solar.csv?names=tmy&api_key=hunter2hunter2&x=1",
        "Authorization: Bearer hunter2hunter2",
        "The key is key-hunter2.",
    ],
)
def test_no_secret_reaches_the_log_even_in_a_traceback(text, monkeypatch):
    monkeypatch.setenv("SUNRANK_OPENEI_API_KEY", "key-hunter2")
    error = (ValueError, ValueError(text), None)
    line = logs.Formatter().format(logging.makeLogRecord({"msg": text, "exc_info": error}))
    assert "hunter2" not in line
    assert line.count(logs.REDACTED) == 2


def test_proxy_request_id_is_kept_only_if_well_formed(client, db):
    def answered(given):
        return client.get("/healthz", headers={"X-Request-ID": given}).headers["X-Request-ID"]

    assert answered("abcd-1234") == "abcd-1234"
    assert answered("abcd] ERROR forged").isalnum()
