"""The ranking and a building's tabs agree on which plants have no tariff."""

from frontend.common.no_tariff import NO_TARIFF, has_no_tariff
from portfolio.data import snapshot
from portfolio.data.examples import example_records
from tests.frontend.pages import url


def test_count_badges_and_tabs_agree_even_if_a_plant_with_no_tariff_pays_back(user, web, screen):
    portfolio = snapshot.store(example_records("bosnia-plants"), admin=user)
    run = screen(portfolio)
    plants = list(run.results.filter(**NO_TARIFF, rank__isnull=False))
    assert 0 < len(plants) < run.results.count()
    assert all(map(has_no_tariff, plants))
    assert "has no tariff" in web.get(url("facility", portfolio, plants[0].building_id)).text

    # As it would on a large enough grant.
    run.results.filter(pk=plants[0].pk).update(discounted_payback_years=1.0)
    ranking = web.get(url("ranking", portfolio)).text
    assert ranking.count(">no tariff<") == len(plants)
    assert f"{len(plants)} have no tariff" in ranking
    assert "has no tariff" in web.get(url("facility-lcoe", portfolio, plants[0].building_id)).text
