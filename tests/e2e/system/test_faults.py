"""Faults in the middle of a run, on a real server, worker, PostgreSQL and Redis.

A trigger holds the worker inside the transaction that stores the second of three batches, for as
long as a gate is shut. So each fault lands at the same point, however fast the machine is.
"""

import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import count

import psycopg
import pytest
import redis

from portfolio.jobs.job_status import NO_QUEUE, NO_WORKER
from portfolio.jobs.queue import MAX_ATTEMPTS
from tests.e2e.system.town import KEY, Town
from tests.installation import Process, children, environment, wait_until
from tests.services import Redis

GATE = """
    CREATE TABLE gate (building_id bigint);
    CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE EXISTS (SELECT FROM gate WHERE building_id = NEW.building_id) LOOP
            PERFORM pg_sleep(0.1);
        END LOOP;
        RETURN NEW;
    END $$;
    CREATE TRIGGER gate BEFORE INSERT ON portfolio_result
        FOR EACH ROW EXECUTE FUNCTION wait_at_gate();
"""
HEALTHY = (200, "ok", "ok", "ok", 1)


class Site:
    def __init__(self, stack, folder, postgres):
        self.stack, self.folder, self.numbers = stack, folder, count()
        self.redis = stack.enter_context(Redis())
        self.env = environment(
            folder / "data",
            DATABASE_URL=postgres.new_database(),
            REDIS_URL=self.redis.url,
            SUNRANK_SECRET_KEY=KEY,
            SUNRANK_JOB_SILENCE_SECONDS="8",
            SUNRANK_LOG_LEVEL="INFO",
            SUNRANK_API_REQUESTS_PER_MINUTE="100000",
        )
        self.web = self.start("serve", "--port", "0", "--processes", "1")
        self.worker = self.start("worker")
        self.town = Town(self.web)
        self.sql(GATE)
        self.undisturbed = self.town.results(self.town.start_run())

    def start(self, *arguments):
        log = self.folder / f"{arguments[0]}-{next(self.numbers)}.log"
        return self.stack.enter_context(Process(arguments, self.env, log))

    def sql(self, statement):
        with psycopg.connect(self.env["DATABASE_URL"], autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def held_up(self, event):
        return self.sql(
            f"SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND {event}"
        )

    def waiting_on(self, event):
        """Wait until a connection is held up in this way, and return its process id."""
        return wait_until(lambda: self.held_up(event), event)[0][0]

    def at_gate(self):
        return self.waiting_on("wait_event = 'PgSleep'")

    def drop_connection_at_gate(self):
        self.sql(f"SELECT pg_terminate_backend({self.at_gate()}, 60000)")

    @contextmanager
    def mid_run(self):
        ranked = self.town.ranked_run()
        self.sql(f"INSERT INTO gate VALUES ({self.town.in_second_batch})")
        try:
            run = self.town.start_run()
            self.at_gate()
            state = self.town.state(run)
            assert (state["status"], state["buildings_done"]) == ("running", 100)
            assert self.town.ranked_run() == ranked
            yield run
        finally:
            self.sql("DELETE FROM gate")

    def assert_undisturbed(self, *runs):
        for run in runs:
            assert self.town.results(run) == self.undisturbed
        assert self.town.ranked_run() == runs[-1]
        wait_until(lambda: self.town.health() == HEALTHY, "health")


@pytest.fixture(scope="module")
def site(tmp_path_factory, postgres):
    with ExitStack() as stack:
        yield Site(stack, tmp_path_factory.mktemp("faults"), postgres)


def test_of_two_editors_at_once_one_wins_and_the_other_is_told(site):
    api = site.town.api
    url = f"scenarios/{api.get('scenarios/').json()['results'][0]['id']}/"
    version = api.get(url).json()["version"]
    with ThreadPoolExecutor() as pool, psycopg.connect(site.env["DATABASE_URL"]) as holder:
        holder.execute("SELECT FROM portfolio_scenario FOR UPDATE")  # Both read, then both wait.
        edits = [
            pool.submit(api.patch, url, json={"description": text, "version": version})
            for text in ("Mine", "Yours")
        ]
        wait_until(lambda: len(site.held_up("wait_event_type = 'Lock'")) == 2, "both editors")
    won, lost = sorted((each.result() for each in edits), key=lambda reply: reply.status_code)
    assert (won.status_code, lost.status_code) == (200, 409)
    assert won.json()["description"] in lost.text
    assert api.get(url).json() == won.json()
    assert won.json()["version"] == version + 1


def test_a_run_without_workers_says_so_and_a_new_worker_finishes_it(site):
    town = site.town
    with site.mid_run() as run:
        site.worker.kill()
    wait_until(lambda: NO_WORKER in town.state(run)["waiting_reason"], "the reason")
    assert town.state(run)["status"] == "queued"
    assert NO_WORKER in town.page()
    assert NO_WORKER in town.page("runs/")
    assert town.health() == (200, "degraded", "ok", "ok", 0)
    site.worker = site.start("worker")
    site.assert_undisturbed(run)


def test_a_killed_pool_process_is_replaced_and_its_batch_done_again(site):
    with site.mid_run() as run:
        (child,) = children(site.worker.process.pid)
        os.kill(child, signal.SIGKILL)
    site.assert_undisturbed(run)
    assert re.search(
        rf"fell silent. \[run={run.split('/')[1]} job=\d+]", site.worker.log.read_text()
    )


def test_redis_loses_its_queue_while_pages_serve_and_new_work_waits(site):
    town = site.town
    with site.mid_run() as interrupted:
        lost = town.start_run()
        assert redis.Redis.from_url(site.redis.url).llen("sunrank") >= 3
        site.redis.stop()
        unsent = town.start_run()
        assert NO_QUEUE in town.state(unsent)["waiting_reason"]
        assert NO_QUEUE in town.page()
        assert town.health()[:4] == (200, "degraded", "ok", "down")
        site.redis.start()
    site.assert_undisturbed(interrupted, lost, unsent)


def test_a_redis_that_hangs_holds_up_no_request(site):
    town = site.town
    site.redis.process.send_signal(signal.SIGSTOP)
    try:
        run = town.start_run()
        assert NO_QUEUE in town.state(run)["waiting_reason"]
        assert town.health()[:4] == (200, "degraded", "ok", "down")
    finally:
        site.redis.process.send_signal(signal.SIGCONT)
    site.assert_undisturbed(run)


def test_a_dropped_database_connection_loses_and_doubles_nothing(site):
    with site.mid_run() as run:
        site.drop_connection_at_gate()
    site.assert_undisturbed(run)


def test_server_and_worker_outlast_a_restart_of_the_database(site, postgres):
    with site.mid_run() as run:
        postgres.stop()
        try:
            assert site.town.health()[:3] == (503, "down", "down")
            failed = site.town.get("/sign-in/0123456789abcdef/")
        finally:
            postgres.start()
    site.assert_undisturbed(run)
    log = site.web.log.read_text()
    assert f"/sign-in/[hidden] [request={failed.headers['X-Request-ID']}]" in log
    assert [secret for secret in ("0123456789abcdef", KEY, site.town.token) if secret in log] == []


def test_a_batch_that_always_fails_ends_its_run_with_a_reason(site):
    ranked = site.town.ranked_run()
    with site.mid_run() as run:
        for _ in range(MAX_ATTEMPTS):
            site.drop_connection_at_gate()
        ended = site.town.api.ended(run)
    assert ended["status"] == "failed"
    assert "lost the database, 3 times" in ended["error"]
    assert site.town.ranked_run() == ranked


def test_cancelling_while_a_batch_is_being_stored_discards_it_and_stops_the_rest(site):
    town, ranked = site.town, site.town.ranked_run()
    with site.mid_run() as run:
        assert town.api.post(f"{run}cancel/").json()["status"] == "cancelled"
    assert town.ranked_run() == ranked
    site.assert_undisturbed(town.start_run())
    assert (town.state(run)["status"], town.state(run)["buildings_done"]) == ("cancelled", 100)
    stored = "SELECT count(DISTINCT building_id) FROM portfolio_result WHERE run_id = "
    assert site.sql(stored + str(town.state(run)["id"])) == [(100,)]
    assert not (site.folder / "data").exists()
