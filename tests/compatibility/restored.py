"""Run inside a restored installation: everything in a frozen data set is there, and opens."""

import json
from pathlib import Path

from django.apps import apps
from django.urls import reverse

from portfolio.models import Building, Portfolio, Result, Series
from portfolio.screening import runs
from portfolio.screening.results import screen_case
from tools.sample_installation import Visitor, facts


def assert_contains(now, then, where="facts"):
    """A later release may add models and fields."""
    if not isinstance(then, dict):
        assert now == then, f"{where} is {now}, and was {then}"
        return
    for key, value in then.items():
        assert_contains(now[key], value, f"{where}.{key}")


def check(folder):
    frozen = json.loads((Path(folder) / "facts.json").read_bytes())
    assert_contains(facts(), frozen)
    for model in apps.get_models():
        list(model._base_manager.all())  # Decodes every stored value.
    for series in Series.objects.all():
        assert Series.load(series.portfolio_id, series.digest)
    for result in Result.objects.filter(error=""):
        assert result.ledger
        assert screen_case(runs.case_of(result), with_detail=False).error == ""

    visitor = Visitor()
    paths = json.loads((Path(folder) / "openapi.json").read_bytes())["paths"]
    for path, methods in paths.items():
        if "{" not in path and "get" in methods and "get" in paths.get(f"{path}{{id}}/", ()):
            for row in visitor.get(path).json()["results"][:3]:
                visitor.get(f"{path}{row['id']}/")
    for portfolio in Portfolio.objects.all():
        visitor.get(reverse("ranking", args=[portfolio.pk]))
        visitor.get(reverse("facility", args=[portfolio.pk, portfolio.building_set.first().pk]))

    new = Building.objects.create(portfolio=Portfolio.objects.first(), name="New")
    assert new.pk > max(result["building_id"] for result in frozen["results"].values())
