from datetime import timedelta

import numpy as np
import pytest
from django.db import connection
from django.utils import timezone

from engine.checks import InputError
from portfolio.jobs import queue
from portfolio.models import Building, Job, Project, Result, Status
from portfolio.screening import ranking, runs
from portfolio.screening.results import screen_case


def figures(run):
    return list(ranking.ranked(run).values_list("rank", "building", "npv"))


def test_batches_give_the_same_ranking_as_one(savannah, screen, monkeypatch):
    whole = screen(savannah)
    monkeypatch.setattr(runs, "BATCH_BUILDINGS", 5)
    split = screen(savannah)
    assert (split.batches.count(), split.buildings_done) == (3, 12)
    assert figures(split) == figures(whole)


def test_a_half_finished_run_is_not_the_ranking(savannah, screen, monkeypatch):
    finished = screen(savannah)
    monkeypatch.setattr(runs, "BATCH_BUILDINGS", 5)
    run = runs.queue_run(savannah)
    queue.execute(run.batches.last().pk)
    run.refresh_from_db()
    assert (run.status, run.progress_fraction) == (Status.RUNNING, 5 / 12)
    assert ranking.finished_run(savannah) == finished


def test_a_batch_that_is_done_twice_is_stored_once(savannah, work, monkeypatch):
    monkeypatch.setattr(runs, "BATCH_BUILDINGS", 5)
    run = runs.queue_run(savannah)
    batch = run.batches.last()
    runs.execute_batch(batch, lambda fraction: None)
    queue.execute(batch.pk)
    queue.execute(batch.pk)
    work()
    run.refresh_from_db()
    assert (run.status, run.results.count(), run.buildings_done) == (Status.FINISHED, 12, 12)


def test_a_silent_job_is_started_again_and_at_last_fails_its_run(savannah):
    run = runs.queue_run(savannah)
    long_ago = timezone.now() - timedelta(hours=1)
    run.batches.update(status=Status.RUNNING, attempts=1, alive_at=long_ago)
    queue.recover()
    run.refresh_from_db()
    assert run.status == Status.FINISHED

    run = runs.queue_run(savannah)
    run.batches.update(status=Status.RUNNING, attempts=queue.MAX_ATTEMPTS, alive_at=long_ago)
    queue.recover()
    run.refresh_from_db()
    assert run.status == Status.FAILED
    assert "worker stopped" in run.error
    assert not Job.objects.filter(status=Status.RUNNING).exists()


def test_a_bad_building_fails_alone_with_its_reason(savannah, screen):
    Building.objects.create(portfolio=savannah, name="No meter")
    run = screen(savannah)
    assert ranking.ranked(run).count() == 12
    (failed,) = ranking.unscreened(run)
    assert (failed.building, failed.npv) == ("No meter", None)
    assert "has no meter" in failed.error


def test_a_building_is_ranked_once_on_its_best_variant(savannah, screen):
    garage = savannah.building_set.get(name="State Street Garage")
    Project.objects.create(
        portfolio=savannah, building=garage, name="Cheap", size_kw=10, cost_per_kw=300
    )
    run = screen(savannah)
    assert run.results.filter(building_id=garage.pk).count() == 2
    assert ranking.ranked(run).get(building_id=garage.pk).project == "Cheap"
    assert [row[0] for row in figures(run)] == list(range(1, 13))


def test_a_run_uses_and_keeps_the_inputs_of_its_start(savannah, screen, work):
    before = screen(savannah)
    run = runs.queue_run(savannah)
    savannah.project_set.update(capital_cost=1)
    savannah.building_set.get(name="City Hall").delete()
    work()
    assert figures(run) == figures(before)
    city_hall = run.results.get(building="City Hall")
    assert screen_case(runs.case_of(city_hall)).npv == city_hall.npv


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        (lambda p: (p.project_set.get(building__name="City Hall"), "tilt_deg", 5), 1),
        (lambda p: (p.meter_set.get(building__name="City Hall"), "annual_kwh", 5e5), 1),
        (lambda p: (p.tariff_set.get(catalogue_key="georgia-power-r-20"), "name", "R"), 2),
        (lambda p: (p.ownerassumptions_set.get(), "analysis_years", 20), 2),
        (lambda p: (p.scenario_set.get(name="2015"), "analysis_years", 20), 12),
        (lambda p: (p.weatheryear_set.get(), "seed", 1), 12),
        (lambda p: (p.scenario_set.get(name="Today"), "analysis_years", 20), 0),
        (lambda p: (p, "name", "Renamed"), 0),
    ],
)
def test_only_results_whose_inputs_changed_are_out_of_date(savannah, screen, change, stale):
    run = screen(savannah)
    record, name, value = change(savannah)
    setattr(record, name, value)
    record.save()
    run.portfolio.refresh_from_db()
    assert len(runs.out_of_date(run, list(run.results.all()))) == stale


def test_an_empty_portfolio_cannot_be_run(savannah):
    savannah.building_set.all().delete()
    with pytest.raises(InputError, match="has no buildings"):
        runs.queue_run(savannah)


def test_packed_data_keeps_its_digits_and_text_and_refuses_nan():
    field = Result._meta.get_field("detail")
    data = {"name": "NaN Straße", "values": [0.1 + 0.2, 1e-320, 1e22, -0.0, 3, np.float64(1.5)]}
    for stored in (data, data | {"name": "Straße"}, data | {"name": "\ud800"}):
        packed = field.get_db_prep_value(stored, connection)
        assert field.from_db_value(bytes(packed), None, connection) == stored
    with pytest.raises(ValueError, match="not JSON compliant"):
        field.get_db_prep_value({"npv": float("nan")}, connection)
