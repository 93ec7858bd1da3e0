import json

import pytest

from portfolio.models import Membership, Meter, Portfolio
from tests.stand_in_server import Reply, stand_in_server

RATE = {"name": "Small", "energyratestructure": [[{"rate": 0.1}]]}
DEFINITION = {"energy_periods": [{"name": "All", "tiers": [{"price_per_kwh": 0.1}]}]}
LABEL = "56a9021e682bea70f264066d"


@pytest.fixture
def town(user):
    portfolio = Portfolio.objects.create(name="Town", currency="EUR")
    Membership.objects.create(portfolio=portfolio, user=user, role="admin")
    return portfolio


def post(api, route, portfolio, **body):
    return api.post(f"/api/v1/{route}/", {"portfolio": portfolio.pk} | body, format="json")


@pytest.mark.parametrize(
    "body",
    [
        {"name": "Own", "definition": DEFINITION},
        {"price_per_kwh": 0.1},
        {"urdb": RATE},
        {"urdb_label": LABEL},
    ],
)
def test_each_source_gives_a_tariff_that_bills(api, town, settings, body):
    with stand_in_server(Reply(json.dumps({"items": [RATE]}).encode())) as service:
        settings.OPENEI_URL, settings.OPENEI_API_KEY = service.url, "not-a-real-key"
        made = post(api, "tariffs", town, **body)
    assert made.status_code == 201, made.data
    assert Portfolio.objects.get().default_tariff_id == made.data["id"]
    bill = post(api, "trial-bills", town, tariff=made.data["id"], monthly_kwh=[500]).data
    assert bill["monthly_total"] == pytest.approx([50] * 12)


def test_the_catalogues_are_listed_and_copied(api, town):
    entry = api.get("/api/v1/tariff-catalogue/").data["results"][0]
    made = post(api, "tariffs", town, catalogue=entry["key"], with_successors=True).data
    assert town.tariff_set.get(pk=made["superseded_by"]).catalogue_key == entry["superseded_by"]
    assert "without conversion" in made["definition"]["warnings"][-1]
    rule = api.get("/api/v1/export-rule-catalogue/").data["results"][0]
    copy = post(api, "export-rules", town, name=rule["name"], definition=rule["definition"])
    assert copy.data["definition"] == rule["definition"]


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("tariffs", {}, "just one"),
        ("tariffs", {"price_per_kwh": 0.1, "urdb": RATE}, "just one"),
        ("tariffs", {"definition": DEFINITION}, "name"),
        ("tariffs", {"price_per_kwh": -1}, "between 0"),
        ("tariffs", {"catalogue": "XY-1"}, "not in the catalogue"),
        ("tariffs", {"urdb": [1]}, "urdb"),
        ("tariffs", {"urdb_label": "short"}, "24 letters"),
        ("trial-bills", {"annual_kwh": 1}, "either tariff or definition"),
        ("trial-bills", {"definition": [], "annual_kwh": 1}, "JSON object"),
        ("trial-bills", {"definition": DEFINITION}, "just one"),
        ("trial-bills", {"definition": DEFINITION, "monthly_kwh": [1, 2]}, "one value or 12"),
        ("trial-bills", {"definition": DEFINITION, "annual_kwh": "NaN"}, "nnual"),
        (
            "trial-bills",
            {"definition": DEFINITION, "annual_kwh": 1, "use_type": "small_office"},
            "weather",
        ),
    ],
)
def test_bad_requests_name_their_cause(api, town, route, body, cause):
    reply = post(api, route, town, **body)
    assert reply.status_code == 400
    assert cause in reply.text
    assert not town.tariff_set.exists()


def test_bill_preview_accepts_a_use_type_or_a_meter(api, savannah):
    typical = post(
        api, "trial-bills", savannah, definition=DEFINITION, annual_kwh=9e4, use_type="small_office"
    )
    assert typical.data["annual_total"] == pytest.approx(9000)
    meter = next(each for each in Meter.objects.all() if each.annual_kwh and not each.monthly_kwh)
    own = post(api, "trial-bills", savannah, definition=DEFINITION, meter=meter.pk)
    assert own.data["annual_total"] == pytest.approx(0.1 * meter.annual_kwh)


def test_roles_and_portfolio_isolation_are_enforced(api, api_as, member, savannah, town):
    viewer, tariff = api_as(member(savannah, "viewer")), savannah.default_tariff_id
    assert post(viewer, "tariffs", savannah, urdb_label=LABEL).status_code == 403
    assert post(viewer, "trial-bills", savannah, tariff=tariff, annual_kwh=1).status_code == 200
    assert post(viewer, "trial-bills", town, definition=DEFINITION, annual_kwh=1).status_code == 400
    assert post(api, "trial-bills", town, tariff=tariff, annual_kwh=1).status_code == 400
