"""Using the bills, from the pages and the API."""

import pytest

from engine import billing
from frontend.reports import council
from portfolio.analysis.first_steps import use_tariff
from portfolio.data.tariffs import add_tariff
from portfolio.models import Building, Meter, Result, Role, WeatherYear
from portfolio.models.reports import Report
from tariffs.builtin import tariff_record
from tests.documents import pdf_pages
from tests.frontend.pages import url
from tests.golden.portfolios import CLIMATE
from tests.portfolio.designs import HOURS_USE
from tests.real_records import empty_portfolio

COSTS = {"Hall": 15_000, "Depot": 20_000, "Pool": 10_000, "Clinic": None}


@pytest.fixture
def town(user):
    """Four buildings of 100,000 kWh, and no tariff."""
    town = empty_portfolio(user, latitude=32.05, longitude=-81.1)
    WeatherYear.objects.create(
        portfolio=town, name="Coast", monthly_means=CLIMATE, latitude=32.05, longitude=-81.1
    )
    for name, cost in COSTS.items():
        building = Building.objects.create(portfolio=town, name=name, use_type="library")
        building.meters.create(portfolio=town, annual_kwh=100_000, annual_cost=cost)
        building.projects.create(portfolio=town, size_kw=10)
    return town


@pytest.fixture
def hall(town, screen):
    """The hall's result at 0.10 a kWh, where only the pool's bill is what was paid."""
    use_tariff(town, add_tariff(town, tariff_record(billing.flat_tariff(0.1))))
    return screen(town).results.get(building="Hall")


def scaled():
    return set(
        Meter.objects.filter(scale_tariff_to_bills=True).values_list("building__name", flat=True)
    )


def test_first_ranking_needs_no_tariff_where_costs_are_known(web, town, work):
    assert "Run screening" in web.get(url("ranking", town)).text
    web.post(url("run-start", town))
    work()
    assert [each.building for each in Result.objects.exclude(error="")] == ["Clinic"]
    best = Result.objects.get(rank=1)
    assert best.building == "Depot"
    assert "built from what was paid" in web.get(url("facility-bill", town, best.building_id)).text


def test_one_click_scales_the_prices_and_another_undoes_it(web, town, hall, work):
    page, action = (
        url(n, town, hall.building_id) for n in ("facility-bill", "facility-scale-tariff")
    )
    assert "Scale prices to the bills" in web.get(page).text
    web.post(action)
    work()
    after = web.get(page)
    assert scaled() == {"Hall"}
    assert "multiplied by 1.50" in after.text
    assert after.context["total"].before == pytest.approx(15_000)

    web.post(action, {"undo": "on"})
    work()
    assert web.get(page).context["result"].npv == hall.npv


def test_api_scales_only_the_flagged_meters_of_the_same_tariff(api, town, hall):
    route = f"/api/v1/results/{hall.pk}/scale-tariff/"
    assert len(api.post(route, {"whole_tariff": True}, format="json").json()["meters"]) == 2
    assert scaled() == {"Hall", "Depot"}
    api.post(route, {"whole_tariff": True, "undo": True}, format="json")
    assert scaled() == set()

    other = add_tariff(town, tariff_record(billing.flat_tariff(0.3, name="Other")))
    Meter.objects.filter(building__name="Depot").update(tariff=other)
    api.post(route, {"whole_tariff": True}, format="json")
    assert scaled() == {"Hall"}


def test_scaling_needs_an_editor(client, api_as, member, town, hall):
    consultant = member(town, Role.CONSULTANT)
    client.force_login(consultant)
    assert "Scale prices" not in client.get(url("facility-bill", town, hall.building_id)).text
    assert client.post(url("facility-scale-tariff", town, hall.building_id)).status_code == 403
    assert api_as(consultant).post(f"/api/v1/results/{hall.pk}/scale-tariff/").status_code == 403


def test_ranking_and_report_say_once_that_an_hours_use_order_means_little(web, town, screen):
    use_tariff(town, add_tariff(town, tariff_record(HOURS_USE)))
    Meter.objects.update(annual_cost=None)
    run = screen(town)
    assert web.get(url("ranking", town)).text.count("order means little") == 1
    report = Report.objects.create(portfolio=town, run=run, title="Solar")
    pdf, _ = council.council_pdf(report, run, lambda done: None)
    assert " ".join(pdf_pages(pdf)).count("order means little") == 1
