import csv
import io

import pytest
from django.core.management import call_command

CONTRACT = {
    *("rank", "building", "project", "size_kw", "annual_kwh", "self_consumption_fraction"),
    *("capital_cost", "first_year_saving", "npv", "irr", "mirr", "simple_payback_years"),
    *("discounted_payback_years", "first_break_even_years", "lcoe_per_kwh", "avoided_co2_t"),
    "warnings",
}


@pytest.fixture
def url(savannah, screen):
    screen(savannah)
    return f"/api/v1/portfolios/{savannah.pk}/ranking/"


def test_ranking_rows_have_contract_fields_and_are_paginated(api, url):
    page = api.get(url, {"page_size": 5}).json()
    assert (page["count"], page["previous"]) == (12, None)
    assert set(page["results"][0]) >= CONTRACT
    assert [row["rank"] for row in api.get(page["next"]).json()["results"]] == [6, 7, 8, 9, 10]


@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize("field", ["discounted_payback_years", "lcoe_per_kwh", "avoided_co2_t"])
def test_null_payback_sorts_last_in_both_directions(api, url, field, sign):
    values = [row[field] for row in api.get(url, {"ordering": sign + field}).json()["results"]]
    known = sorted((value for value in values if value is not None), reverse=bool(sign))
    assert values == known + [None] * (12 - len(known))


def test_an_unknown_ordering_is_refused(api, url):
    reply = api.get(url, {"ordering": "colour"})
    assert reply.status_code == 400
    assert "colour" in reply.json()["ordering"][0]


def test_filtering_does_not_change_ranks(api, url):
    every = api.get(url).json()["results"]
    paying = api.get(url, {"pays_back": "true"}).json()["results"]
    assert paying == [row for row in every if row["unfinanced_payback_years"] is not None]
    (garage,) = api.get(url, {"search": "GARAGE"}).json()["results"]
    assert garage in every


def test_csv_holds_the_same_figures(api, url):
    rows = api.get(url).json()["results"]
    for reply in (api.get(url, {"format": "csv"}), api.get(url, HTTP_ACCEPT="text/csv")):
        table = list(csv.DictReader(io.StringIO(reply.content.decode())))
        assert [(r["building"], float(r["npv"])) for r in table] == [
            (r["building"], r["npv"]) for r in rows
        ]


def test_ranking_of_an_earlier_scenario_is_available(api, url, savannah, screen):
    first = api.get(url).json()["results"]
    screen(savannah, scenario=savannah.scenario_set.get(name="Today"))
    assert api.get(url).json()["results"] != first
    assert api.get(url, {"scenario": savannah.default_scenario_id}).json()["results"] == first
    assert api.get(url, {"run": 999}).status_code == 404


@pytest.mark.slow
def test_the_schema_is_valid_openapi(api, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    paths = api.get("/api/v1/schema/?format=json").json()["paths"]
    ranking = paths["/api/v1/portfolios/{id}/ranking/"]["get"]
    assert {"ordering", "stage", "page", "run"} <= {each["name"] for each in ranking["parameters"]}


def test_invalid_query_parameter_is_refused(api, url, savannah):
    for query, name, message in (
        ("departmnt=Parks", "departmnt", "Did you mean department?"),
        ("pays_back=yes", "pays_back", "yes is not one of"),
        ("format=xml", "format", "json, csv, geojson, xlsx"),
    ):
        reply = api.get(f"{url}?{query}")
        assert reply.status_code == 400
        assert message in reply.json()[name][0]
    today = savannah.scenario_set.get(name="Today")
    reply = api.post(f"/api/v1/portfolios/{savannah.pk}/runs/?scenario={today.pk}")
    assert (reply.status_code, savannah.run_set.count()) == (400, 1)


def test_ranking_rows_and_projects_expose_and_filter_by_stage(api, url, savannah):
    best = api.get(url).json()["results"][0]
    assert best["stage"] == "idea"
    api.patch(f"/api/v1/projects/{best['project_id']}/", {"stage": "shortlisted"})
    shortlist = api.get(url, {"stage": "shortlisted"}).json()["results"]
    assert shortlist == [best | {"stage": "shortlisted"}]
    (project,) = api.get("/api/v1/projects/?stage=shortlisted").json()["results"]
    assert project["id"] == best["project_id"]
    assert api.get(f"/api/v1/results/?portfolio={savannah.pk + 1}").json()["count"] == 0
    inputs = api.get(f"/api/v1/results/{best['id']}/inputs/").json()["results"]
    units = {each["key"]: each["unit"] for each in inputs}
    assert (units["capital_cost"], units["soiling_loss_fraction"]) == ("USD", "fraction")


def test_a_client_can_tell_that_a_result_is_out_of_date(api, url):
    rows = api.get(url).json()["results"][:2]

    def marks():
        results = (api.get(f"/api/v1/results/{row['id']}/").json() for row in rows)
        run = api.get(f"/api/v1/runs/{rows[0]['run']}/").json()
        return [run["inputs_changed"], *(result["out_of_date"] for result in results)]

    assert marks() == [False, False, False]
    api.patch(f"/api/v1/projects/{rows[0]['project_id']}/", {"tilt_deg": 33})
    assert marks() == [True, True, False]
