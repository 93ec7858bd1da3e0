"""A building's price limits and financing options, in its tab and the API."""

import pytest

from portfolio.common import formatting
from tests.frontend.pages import url


def test_a_project_at_the_highest_price_meets_the_target(api, web, savannah, today, civic, screen):
    target = {"metric": "discounted_payback_years", "value": 12}
    found = api.get(f"/api/v1/results/{civic.pk}/highest-price/", target).json()
    assert found["assumed_capital_cost"] == civic.capital_cost
    assert found["notice"] == ""
    page = web.get(url("facility-paying", savannah, civic.building_id), target).text
    assert f"up to <strong>{formatting.money(found['limit']['per_kw'], 'USD')} per kW" in page
    today.cost_per_kw = found["limit"]["per_kw"]
    today.save()
    again = screen(savannah, scenario=today).results.get(building=civic.building)
    assert again.discounted_payback_years == pytest.approx(12)


def test_invalid_target_is_rejected(api, web, savannah, civic):
    for metric, value in (("irr", "nan"), ("irr", "800"), ("size", "1"), ("npv", "")):
        target = {"metric": metric, "value": value}
        assert api.get(f"/api/v1/results/{civic.pk}/highest-price/", target).status_code == 400
        page = web.get(url("facility-paying", savannah, civic.building_id), target)
        assert "The target could not be used" in page.text


def test_financing_options_are_compared(api, web, savannah, civic):
    lease = {"ownership": "lease", "lease_per_year": 9000, "contract_years": 25}
    savannah.financingoption_set.create(name="Lease", definition=lease)
    cash, bond, exempt, leased = api.get(f"/api/v1/results/{civic.pk}/ways-of-paying/").json()[
        "ways"
    ]
    assert (cash["screened"], cash["metrics"]["npv"]) == (True, pytest.approx(civic.npv))
    assert (cash["own_outlay"], cash["worst_year"]) == (pytest.approx(civic.capital_cost), 16)
    # A level payment at 3.5% over 25 years is 0.060674 of the debt; 1 a year at 4.5% is 14.8282.
    gain = civic.capital_cost * (1 - 0.060674 * 14.8282)
    assert bond["metrics"]["npv"] - civic.npv == pytest.approx(gain, rel=1e-4)
    assert exempt["incentives"] == pytest.approx(0.255 * civic.capital_cost)
    assert (bond["own_outlay"], leased["own_outlay"], leased["incentives"]) == (0, 0, 0)
    page = web.get(url("facility-paying", savannah, civic.building_id)).text
    assert formatting.money(leased["metrics"]["npv"], "USD") in page
    assert "Payback as financed" in page
    assert formatting.payback(bond["metrics"]["discounted_payback_years"]) in page


def test_financing_option_edited_after_the_run_shows_its_original_terms(
    api, savannah, today, screen
):
    result = screen(savannah).results.get(building="Civic Center")
    savannah.financingoption_set.update(definition={"grant_fraction": 0.5})
    ways = api.get(f"/api/v1/results/{result.pk}/ways-of-paying/").json()["ways"]
    assert ways[0]["name"] == "Cash"
    assert ways[-1]["name"] == "25-year bond at 3.5%, as it was"
    assert ways[-1]["metrics"]["npv"] == pytest.approx(result.npv)


def test_older_engine_version_and_failed_result_are_reported(api, web, savannah, civic):
    savannah.run_set.update(engine_version="0.0.1")
    assert "worked out afresh" in web.get(url("facility-paying", savannah, civic.building_id)).text
    assert "afresh" in api.get(f"/api/v1/results/{civic.pk}/ways-of-paying/").json()["notice"]
    civic.run.results.update(error="No tariff.", detail=None)
    for route in ("incentives", "ways-of-paying"):
        reply = api.get(f"/api/v1/results/{civic.pk}/{route}/")
        assert (reply.status_code, "No tariff." in reply.text) == (400, True)
