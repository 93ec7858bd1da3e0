"""Scenarios and their emission rates, in the pages and the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolio.models import Scenario
from tests.frontend.pages import url


def rates_file(name="rates.csv"):
    """The south emits 900 by day and 100 by night."""
    rows = (f"{hour},500,{900 if 4 <= hour % 24 <= 20 else 100}" for hour in range(8760))
    return SimpleUploadedFile(name, "\n".join(["hour,North,South", *rows]).encode())


def test_emission_factors_are_listed(api, web, savannah, today):
    page = web.get(url("emission-factors", savannah), {"search": "czech"}).text
    assert ("0.414" in page, "Ember" in page, "Serbia" in page) == (True, True, False)
    factors = api.get("/api/v1/emission-factors/?page_size=1000").json()["results"]
    form = web.get(url("scenarios-edit", savannah, today.pk)).context["form"]
    groups = dict(form.fields["emission_factor"].choices[1:])
    assert sorted(key for group in groups.values() for key, _ in group) == sorted(
        each["key"] for each in factors
    )
    assert "egrid-srso-non-baseload" in dict(groups["For this portfolio's place"])


def test_hourly_rates_in_the_page(web, savannah, today, screen):
    page = url("marginal-emissions", savannah, today.pk)
    assert "Choose the file" in web.post(page).text
    assert '<option value="South">' in web.post(page, {"file": rates_file()}).text
    asked = web.post(page, {"file": rates_file(), "column": "South"}).text
    assert ("unit of the rates" in asked, 'value="South"' in asked) == (True, True)
    assert web.post(page, {"file": rates_file(), "column": "South", "unit": "g/kWh"}).url == page
    assert "0.667 kg/kWh" in web.get(page).text
    ledger = screen(savannah, scenario=today).results.first().ledger
    assert ledger.avoided_co2_t[1] == pytest.approx(ledger.energy_kwh[1] * 0.9 / 1000)
    assert "No</" not in web.post(page, {"file": rates_file(), "clock": "No</"}).text
    web.post(page, {"remove": "1"})
    assert Scenario.objects.get(pk=today.pk).marginal_emissions_digest == ""


def test_hourly_rates_in_the_api(api, today):
    route = f"/api/v1/scenarios/{today.pk}/marginal-emissions/"
    doubt = api.post(route, {"file": rates_file()}, format="multipart").json()
    assert "North, South" in doubt["column"][0]
    api.post(route, {"file": rates_file("kg_per_MWh.csv"), "column": "North"}, format="multipart")
    assert api.get(route).json()["kg_per_kwh"] == [0.5] * 8760
    assert api.delete(route).status_code == 204
    assert api.get(route).status_code == 404


def test_copying_a_scenario(api, web, savannah):
    original = savannah.scenario_set.get(name="2015")
    web.post(url("scenarios-copy", savannah, original.pk))
    copied = api.post(f"/api/v1/scenarios/{original.pk}/copy/").json()
    before = api.get(f"/api/v1/scenarios/{original.pk}/").json()
    assert {key for key in before if before[key] != copied[key]} == {"id", "name", "updated_at"}
    assert copied["name"] == "2015 (copy 2)"
    for scenario in savannah.scenario_set.filter(name__startswith="2015"):
        assert scenario.owner_assumptions.get().property_tax_fraction == 0.01248
