"""The embedded default: SQLite, and a worker that the command starts itself."""

import sqlite3
from contextlib import closing

from tests.e2e.system.town import KEY, Town
from tests.installation import Process, environment, sunrank, wait_until


def test_a_run_survives_a_power_cut_in_the_middle_of_storing_a_batch(tmp_path):
    # With an hour of silence allowed, only the restart itself can take the job back.
    env = environment(tmp_path / "data", SUNRANK_SECRET_KEY=KEY, SUNRANK_JOB_SILENCE_SECONDS="3600")
    serve = ["serve", "--port", "0", "--processes", "1"]

    def sql(statement):
        with closing(
            sqlite3.connect(tmp_path / "data" / "sunrank.sqlite3", timeout=60)
        ) as database:
            return database.execute(statement).fetchall()

    with Process(serve, env, tmp_path / "first.log") as first:
        town = Town(first)
        sql(
            "CREATE TRIGGER gate BEFORE INSERT ON portfolio_result "
            f"WHEN NEW.building_id = {town.in_second_batch} BEGIN SELECT count(*) FROM "
            "(WITH RECURSIVE endless(n) AS (SELECT 1 UNION ALL SELECT n FROM endless) "
            "SELECT n FROM endless); END"
        )
        run = town.start_run()
        jobs = "SELECT status FROM portfolio_job ORDER BY id"
        wait_until(lambda: sql(jobs) == [("finished",), ("running",), ("queued",)], "mid-run")
        first.kill()
    sql("DROP TRIGGER gate")

    with Process(serve, env, tmp_path / "second.log") as second:
        town.move_to(second)
        assert town.results(run) == town.results(town.start_run())
        assert town.health() == (200, "ok", "ok", "ok", 1)


def test_serve_refuses_to_start_without_a_secret_key(tmp_path):
    done = sunrank("serve", "--port", "0", env=environment(tmp_path))
    assert done.returncode == 2
    assert "SUNRANK_SECRET_KEY is not set" in done.stderr
