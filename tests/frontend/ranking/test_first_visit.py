import re

import pytest
from django.urls import reverse

from portfolio.models import Building, Portfolio, Result
from portfolio.readers.detect import read_file
from tariffs.builtin import programme_records
from tariffs.models import IncentiveProgramme, Tariff
from tests.real_records import add_weather_file, empty_portfolio


def states(web, portfolio):
    page = web.get(reverse("ranking", args=[portfolio.pk])).text
    return dict(re.findall(r'<h2>([\w ]+) <span class="badge[^>]*>([\w ]+)<', page))


def test_setup_steps_lead_to_a_ranking_in_euros_without_coordinates(web, work, shared_data):
    new = web.get(reverse("portfolio-new")).text
    assert '<option value="CZ">' in new
    assert '<option value="Europe/Prague">' in new
    web.post(reverse("portfolio-new"), {"name": "Ostrava", "currency": "eur"})
    city = Portfolio.objects.get()
    steps = ("Buildings", "Weather", "Tariff", "Price of solar", "First ranking")
    assert states(web, city) == {"Place": "optional"} | dict.fromkeys(steps, "to do")

    building = {"name": "Hall", "annual_kwh": "200000", "roof_area_m2": "500"}
    web.post(reverse("buildings-new", args=[city.pk]), building)
    add_weather_file(city, shared_data / "weather/CZE_VK_Mosnov.117820_TMYx.epw")
    price, cost = (reverse(name, args=[city.pk]) for name in ("first-price", "first-cost"))
    assert "Did you mean 0.22?" in web.post(price, {"price_per_kwh": "22"}).text
    for _ in range(2):
        web.post(price, {"price_per_kwh": "0.22", "export_price_per_kwh": "0.22"})
    assert Tariff.objects.count() == 1
    assert "Run screening" not in web.get(reverse("ranking", args=[city.pk])).text
    assert "out of range" in web.post(cost, {"cost_per_kw": "1.1"}).text
    web.post(cost, {"cost_per_kw": "1,100"})
    assert [step for step, state in states(web, city).items() if state != "done"] == [steps[-1]]

    web.post(reverse("run-start", args=[city.pk]))
    work()
    result = Result.objects.get(rank=1)
    assert result.capital_cost == pytest.approx(1100 * result.size_kw)
    assert result.first_year_saving == pytest.approx(0.22 * result.annual_kwh)


def test_weather_location_defaults_to_the_building_list(web, user):
    town = empty_portfolio(user)
    for name, latitude in (("a", 39.9), ("b", 39.95), ("Mistyped", -75)):
        Building.objects.create(portfolio=town, name=name, latitude=latitude, longitude=-75.1)
    page = web.get(reverse("ranking", args=[town.pk])).text
    assert 'name="download-latitude" value="39.9"' in page
    assert "Price of solar" not in page


def test_only_an_editor_picks_the_tariff_and_only_among_the_portfolios(web, user, savannah, member):
    town = empty_portfolio(user)
    route = reverse("first-tariff", args=[town.pk])
    tariff = Tariff.objects.filter(portfolio=savannah).first()
    assert "Nothing was saved" in web.post(route, {"tariff": tariff.pk}).text
    own = Tariff.objects.create(portfolio=town, name="Ours", definition=tariff.definition)
    web.post(route, {"tariff": own.pk})
    assert Portfolio.objects.get(pk=town.pk).default_tariff == own
    web.force_login(member(town, "consultant"))
    assert web.post(route, {"tariff": own.pk}).status_code == 403
    assert "An editor or admin" in web.get(reverse("ranking", args=[town.pk])).text


def test_naming_the_country_later_brings_its_programmes_once(web, user):
    town = empty_portfolio(user, currency="EUR", time_zone="Etc/GMT+5")
    edit = reverse("portfolio-edit", args=[town.pk])
    assert '<option value="Etc/GMT+5" selected>' in web.get(edit).text
    for country in ("US", "", "US"):
        web.post(edit, {"name": "Town", "currency": "USD", "country": country})
    assert IncentiveProgramme.objects.count() == len(programme_records("US"))


def test_file_templates_can_be_imported(web, user):
    town = empty_portfolio(user)
    listed, readings, bills = (
        read_file(web.get(reverse("file-template", args=[town.pk, name])).content, "t.csv").data
        for name in ("buildings", "readings", "bills")
    )
    assert [(row.annual_kwh, row.use_type_guessed) for row in listed.buildings] == [
        (400_000, False),
        (200_000, False),
    ]
    assert (readings.import_kwh, readings.meters[0].step_minutes) == (240, 60)
    year = bills.meters[0].readings("UTC")
    assert (year.import_kwh.sum(), year.duration_s.sum()) == (120_000, 365 * 86_400)
    assert not listed.problems + readings.problems + bills.problems
