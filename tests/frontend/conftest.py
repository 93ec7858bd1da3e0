"""Fixtures for the pages on incentives, financing and scenarios."""

from datetime import date

import pytest


@pytest.fixture
def today(savannah):
    savannah.building_set.exclude(name__in=["Civic Center", "Savannah Gardens"]).delete()
    scenario = savannah.scenario_set.get(name="Today")
    scenario.construction_start, scenario.in_service = date(2027, 1, 1), date(2027, 7, 1)
    scenario.cost_per_kw = 2099.639  # A price at which the Civic Center just pays.
    scenario.save()
    return scenario


@pytest.fixture
def civic(savannah, today, screen):
    return screen(savannah, scenario=today).results.get(building="Civic Center")
