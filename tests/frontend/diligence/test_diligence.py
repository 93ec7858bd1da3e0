"""The due diligence tab, its forms, its PDF and the same in the API."""

import pytest

from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.models import Portfolio, Project, Role
from portfolio.screening import runs
from tests.documents import pdf_pages
from tests.frontend.forms import submit


@pytest.fixture
def plant(user, screen):
    portfolio = snapshot.store(example_records("prokuplje"), admin=user)
    return screen(portfolio).results.get()


def tab(result):
    return f"/portfolios/{result.run.portfolio_id}/facilities/{result.building_id}/diligence/"


def inputs_unchanged(result):
    result.run.portfolio.refresh_from_db()
    return result.run.portfolio.inputs_changed_at < result.run.created_at


def test_page_pdf_and_api_agree_in_euros(web, api, plant):
    page = web.get(tab(plant)).text
    paper = " ".join(pdf_pages(web.get(tab(plant) + "report.pdf").content))
    for text in (page, paper):
        for words in ("passes 4 of 5", "€47,113.69", "Dec 2023", "Energy permit", "Sunshine"):
            assert words in text
        assert "the rest in cash" in text  # The end of the loan's long terms.
        assert "$" not in text
    data = api.get(f"/api/v1/results/{plant.pk}/diligence/").json()
    assert data["debts"][0]["balance_after_grace"] == pytest.approx(47_113.69, abs=0.005)
    assert [test["passed"] for test in data["tests"]] == [True, True, True, False, True]
    assert data["cases"][0]["npv"] == pytest.approx(plant.npv)
    assert api.get(f"/api/v1/results/{plant.pk}/diligence/pdf/").content.startswith(b"%PDF")


def test_a_site_without_coordinates_is_not_placed_at_the_city_s(web, plant, screen):
    assert "43.2900°" in web.get(tab(plant)).text
    portfolio = plant.run.portfolio
    portfolio.building_set.update(latitude=None, longitude=None)
    Portfolio.objects.filter(pk=portfolio.pk).update(latitude=43.29, longitude=21.54)
    assert "43.2900°" not in web.get(tab(screen(portfolio).results.get())).text


def test_forms_keep_what_is_untouched_and_apply_what_is_changed(web, plant):
    portfolio = plant.run.portfolio
    before = snapshot.take(portfolio)["projects"]
    for part in ("studies", "strings", "risks", "checklist"):
        assert submit(web, f"{tab(plant)}{part}/").status_code == 302
    assert snapshot.take(portfolio)["projects"] == before

    submit(web, tab(plant) + "terms/", worst_yield_fraction="-2", max_payback_years="")
    submit(web, tab(plant) + "strings/", coldest_c="-70")
    page = web.get(tab(plant)).text
    assert "(4 of 4)" in page
    assert "Its strings fail" in page
    assert "swapped" in submit(web, tab(plant) + "strings/", mpp_v="50").text
    assert "needs this" in submit(web, tab(plant) + "strings/", mpp_v="").text
    assert "typed is kept" in submit(web, tab(plant) + "risks/", version="1").text
    assert inputs_unchanged(plant)

    option = portfolio.financingoption_set.get(name__startswith="KfW")
    url = f"/portfolios/{portfolio.pk}/financing-options/{option.pk}/"
    assert submit(web, url).status_code == 302
    assert portfolio.financingoption_set.get(pk=option.pk).parsed == option.parsed


def test_lists_start_from_templates_and_from_other_projects(web, api, plant, user):
    own = Project.objects.get()
    step = {"name": "<b>Lease", "status": "done", "done_on": "2014-02-03"}
    other = Project.objects.create(
        portfolio=own.portfolio, building=own.building, checklist={"steps": [step]}
    )
    web.post(tab(plant) + "risks/", {"start": "", "source": "us-city"})
    web.post(tab(plant) + "checklist/", {"start": "", "source": other.pk})
    review = f"/api/v1/results/{plant.pk}/review/"
    found = api.get(review).json()
    assert {risk["rating"] for risk in found["risk_register"]["risks"]} == {"unrated"}
    assert [(s["status"], s["done_on"]) for s in found["checklist"]["steps"]] == [("open", None)]
    assert "&lt;b&gt;Lease" in web.get(tab(plant)).text

    def start(**body):
        return api.post(review + "start-list/", {"part": "checklist"} | body, format="json")

    assert start(template="serbia-2013").json()["checklist"]["as_of"] == "2013-12-31"
    foreign = snapshot.store(example_records("prokuplje"), admin=user).project_set.get()
    assert [start().status_code, start(project=foreign.pk).status_code] == [400, 400]
    bad = {"lender_terms": {"worst": {"yield_fraction": -10}}}
    assert api.patch(review, bad, format="json").status_code == 400
    assert api.get("/api/v1/diligence-templates/").json()["count"] == 2


def test_a_viewer_reads_but_changes_nothing(client, api_as, member, plant):
    viewer = member(plant.run.portfolio, Role.VIEWER)
    client.force_login(viewer)
    assert "Set the stage" not in client.get(tab(plant)).text
    for part in ("stage/", "terms/"):
        assert client.post(tab(plant) + part, {"stage": "built"}).status_code == 403
    review = f"/api/v1/results/{plant.pk}/review/"
    assert api_as(viewer).patch(review, {"stage": "built"}, format="json").status_code == 403


def test_stages_filter_the_ranking_and_leave_results_up_to_date(web, api, savannah, screen):
    savannah.building_set.exclude(name__in=["City Hall", "Gamble Building"]).delete()
    savannah.project_set.filter(building__name="Gamble Building").delete()
    run = screen(savannah)
    estimated, hall = run.results.get(project_id=None), run.results.get(building="City Hall")

    def at(stage):
        reply = api.get(f"/api/v1/portfolios/{savannah.pk}/ranking/?stage={stage}")
        return {row["building"] for row in reply.json()["results"]}

    assert at("idea") == {"City Hall", "Gamble Building"}
    assert web.get(tab(estimated) + "report.pdf").status_code == 200
    web.post(tab(estimated) + "stage/", {"stage": "shortlisted"})
    api.patch(f"/api/v1/projects/{hall.project_id}/", {"stage": "dropped"}, format="json")
    assert [at("idea"), at("shortlisted"), at("dropped")] == [
        *(set(), {"Gamble Building"}, {"City Hall"})
    ]
    page = web.get(f"/portfolios/{savannah.pk}/?stage=shortlisted").text
    assert "Gamble Building" in page
    assert "City Hall" not in page
    assert inputs_unchanged(hall)

    api.patch(f"/api/v1/projects/{hall.project_id}/", {"stage": "built", "size_kw": 9}, "json")
    run.portfolio.refresh_from_db()
    assert runs.out_of_date(run, [estimated, hall]) == {hall.pk}
