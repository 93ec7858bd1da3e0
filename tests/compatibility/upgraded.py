"""Run inside an installation that holds the database of an earlier release."""

import json
import lzma
from pathlib import Path

from django.contrib.auth.models import User
from rest_framework.test import APIClient

from portfolio.models import Building, Portfolio, Run
from portfolio.ops import processes
from portfolio.screening.runs import out_of_date
from tests.compatibility.restored import assert_contains


def check(facts_path):
    processes.prepare_database()
    client = APIClient(HTTP_HOST="localhost")
    client.force_authenticate(User.objects.get(username="demo"))
    facts = json.loads(lzma.decompress(Path(facts_path).read_bytes()))
    assert facts["results"]
    for route, then in facts.items():
        rows = client.get(f"/api/v1/{route}/?page_size=1000", secure=True).json()["results"]
        now = {str(row["id"]): row for row in rows}
        assert now.keys() == then.keys(), route
        assert_contains(now, then, route)
    check_only_changed_inputs_are_out_of_date()


def check_only_changed_inputs_are_out_of_date():
    """The results were made by other code, which is no change of their inputs."""
    for portfolio in Portfolio.objects.all():
        portfolio.name += " (renamed)"  # No input, but the inputs must now be compared.
        portfolio.save()
        run = Run.objects.filter(portfolio=portfolio).first()
        assert run.portfolio.inputs_changed_at > run.created_at
        results = list(run.results.all())
        assert out_of_date(run, results) == set(), portfolio

        building = Building.objects.get(pk=results[0].building_id)
        building.roof_area_m2 = 1234.5
        building.save()
        changed = {result.pk for result in results if result.building_id == building.pk}
        assert out_of_date(run, results) == changed, portfolio
