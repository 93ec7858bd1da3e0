import pytest
from django.contrib.auth.models import User
from django.db import OperationalError, connection

from portfolio.data import snapshot
from portfolio.data.examples import example_records

MEANS = {
    "latitude": 32.05,
    "longitude": -81.1,
    "elevation_m": 14,
    "utc_offset_hours": -5,
    "ghi_kwh_m2": [80, 93, 141, 182, 199, 180, 194, 172, 129, 128, 95, 79],
    "air_temperature_c": [9, 11, 17, 19, 23, 26, 27, 26, 25, 19, 16, 10],
    "wind_speed_m_s": 3,
}
FLAT = {"energy_periods": [{"name": "All", "tiers": [{"price_per_kwh": 0.15}]}]}


def create(api, resource, **body):
    reply = api.post(f"/api/v1/{resource}/", body)
    assert reply.status_code == 201, reply.json()
    return reply.json()["id"]


def test_a_client_builds_a_portfolio_from_nothing_and_pulls_its_ranking(api, work):
    city = create(api, "portfolios", name="Tybee")
    create(api, "weather", portfolio=city, name="Coast", monthly_means=MEANS)
    in_cents = api.post("/api/v1/tariffs/", {"portfolio": city, "price_per_kwh": 15})
    assert "For 12.5 cents, enter 0.125" in in_cents.json()["price_per_kwh"][0]
    tariff = create(api, "tariffs", portfolio=city, name="Flat", definition=FLAT)
    hall = create(api, "buildings", portfolio=city, name="Hall", use_type="constant")
    create(api, "meters", building=hall, tariff=tariff, annual_kwh=2_000_000)
    create(api, "projects", building=hall, size_kw=10, cost_per_kw=1500)
    assert api.get(f"/api/v1/portfolios/{city}/ranking/").json()["results"] == []

    started = api.post(f"/api/v1/portfolios/{city}/runs/")
    assert (started.status_code, started.json()["status"]) == (202, "queued")
    work()
    run = api.get(f"/api/v1/runs/{started.json()['id']}/").json()
    assert (run["status"], run["progress"]) == ("finished", 1)
    (row,) = api.get(f"/api/v1/portfolios/{city}/ranking/").json()["results"]
    assert row["capital_cost"] == 15_000
    assert row["first_year_saving"] == pytest.approx(0.15 * row["annual_kwh"], rel=1e-3)
    detail = api.get(f"/api/v1/results/{row['id']}/").json()["detail"]
    assert detail["ledger"]["energy_kwh"][1] == row["annual_kwh"]


@pytest.mark.parametrize(
    "resource",
    [
        *("portfolios", "buildings", "meters", "projects", "scenarios", "owner-assumptions"),
        *("weather", "tariffs", "financing-options", "incentive-programmes"),
    ],
)
def test_what_is_read_can_be_written_back_unchanged(api, savannah, resource):
    page = api.get(f"/api/v1/{resource}/").json()
    assert set(page) == {"count", "next", "previous", "results"}
    record = page["results"][0]
    reply = api.put(f"/api/v1/{resource}/{record['id']}/", record)
    assert reply.status_code == 200, reply.json()
    bookkeeping = {
        name: record[name] for name in record if name.endswith("_at") or name == "version"
    }
    assert reply.json() | bookkeeping == record


@pytest.mark.parametrize(
    ("body", "field", "message"),
    [
        ({"tilt_deg": 120}, "tilt_deg", "120 is out of range. Enter a number from 0 to 90."),
        ({"size_kw": "NaN"}, "size_kw", "A valid number is required"),
        ({"capital_cost": -1}, "capital_cost", "-1 is out of range"),
        ({"discount_rate_fraction": 4}, "discount_rate_fraction", "For 4%, enter 0.04."),
        ({"analysis_years": 10**30}, "analysis_years", "out of range"),
        ({"cost_per_kw": 2000}, "cost_per_kw", "not both"),
        ({"sise_kw": 5}, "sise_kw", "no such field. Did you mean size_kw?"),
        ({"size_kw": True}, "size_kw", "not true or false"),
        ({"mounting": "wall"}, "mounting", "is not one of: free, roof"),
        ({"more_arrays": [{"size_kw": 5}]}, "more_arrays", "item 1, tilt_deg: This is required"),
        ({"one_off_costs": [{"label": "\0", "year": 1, "cost": 1}]}, "one_off_costs", "character"),
        ({"inflation_by_year": [3]}, "inflation_by_year", "into year 2"),
        ({"meter": 10**30}, "meter", "does not exist"),
        ({"meter": 2}, "meter", "of this project's building"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(api, savannah, body, field, message):
    project = savannah.project_set.first()
    if body == {"meter": 2}:
        body = {"meter": savannah.meter_set.exclude(building=project.building).first().pk}
    url = f"/api/v1/projects/{project.pk}/"
    before = api.get(url).json()
    reply = api.patch(url, body | {"name": "Changed"})
    assert reply.status_code == 400
    assert message in reply.json()[field][0]
    assert api.get(url).json() == before


def test_a_record_cannot_refer_or_move_to_another_portfolio(api, user, savannah):
    mine = snapshot.store(example_records("savannah"), admin=user)
    theirs = snapshot.store(example_records("savannah"), admin=User.objects.create(username="b"))
    url = f"/api/v1/meters/{savannah.meter_set.first().pk}/"
    for other in (mine, theirs):
        assert api.patch(url, {"tariff": other.tariff_set.first().pk}).status_code == 400
        assert api.patch(url, {"portfolio": other.pk}).status_code == 400
        assert api.patch(url, {"building": other.building_set.first().pk}).status_code == 400
    assert api.get(f"/api/v1/meters/{theirs.meter_set.first().pk}/").status_code == 404
    assert api.get(f"/api/v1/meters/?portfolio={theirs.pk}").json()["count"] == 0


def test_a_tariff_in_use_is_not_deleted_but_a_whole_portfolio_is(api, savannah, screen):
    screen(savannah)
    reply = api.delete(f"/api/v1/tariffs/{savannah.default_tariff_id}/")
    assert reply.status_code == 400
    assert "in use by 6 meters" in reply.json()["detail"]
    assert api.delete(f"/api/v1/portfolios/{savannah.pk}/").status_code == 204
    assert api.get("/api/v1/results/").json()["count"] == 0


def test_missing_trailing_slash_or_content_type_gives_a_clear_error(api):
    moved = api.post("/api/v1/portfolios", {"name": "Tybee"})
    assert (moved.status_code, moved["Location"]) == (308, "/api/v1/portfolios/")
    form = "application/x-www-form-urlencoded"  # What `curl -d` sends by itself.
    reply = api.post("/api/v1/portfolios/", '{"name": "Tybee"}', content_type=form)
    assert "Content-Type: application/json" in reply.json()["detail"]
    assert "Send multipart/form-data" in api.post("/api/v1/portfolios/import/", {"a": 1}).text


def test_health_is_503_without_the_database_even_for_a_browser(client, user):
    def lost(*_):
        raise OperationalError

    client.force_login(user)
    with connection.execute_wrapper(lost):
        reply = client.get("/healthz")
    assert (reply.status_code, reply.json()["database"]) == (503, "down")
