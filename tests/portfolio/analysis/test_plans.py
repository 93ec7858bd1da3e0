"""Saved plans over real runs: the API, the pages and the command."""

import csv
import json
from datetime import date
from io import StringIO
from itertools import combinations, product

import pytest
from django.core.management import call_command
from django.urls import reverse

from portfolio.data import delete, snapshot
from portfolio.data.examples import example_records
from portfolio.models import Membership, Project
from portfolio.models.plans import Plan

CREDIT = "us-48e-elective-pay"
KEPT = (
    "Civic Center",
    "City Hall",
    "Housing Construction Department",
    "Cultural Affairs Department",
)


@pytest.fixture
def city(savannah):
    """Four buildings, one with two variants, begun in time for a credit that ends with 2027."""
    savannah.building_set.exclude(name__in=KEPT).delete()
    civic = savannah.building_set.get(name="Civic Center")
    Project.objects.create(portfolio=savannah, building=civic, name="Half", size_kw=50)
    today = savannah.scenario_set.get(name="Today")
    today.construction_start, today.in_service = date(2027, 1, 1), date(2027, 7, 1)
    today.minimal_pv_losses = True  # So that the small systems pay without the credit.
    today.cost_by_size = [
        {"size_kw": 33, "cost_per_kw": 2232},
        {"size_kw": 447, "cost_per_kw": 1920},
    ]
    today.save()
    savannah.default_scenario = today
    savannah.save()
    return savannah


@pytest.fixture
def run(city, screen):
    return screen(city)


@pytest.fixture
def solve(api, run, work):
    def solved(**body):
        reply = api.post("/api/v1/plans/", {"run": run.pk} | body, format="json")
        assert reply.status_code == 201, reply.data
        work()
        return api.get(f"/api/v1/plans/{reply.data['id']}/").json()

    return solved


def ids(city, *names):
    return [city.building_set.get(name=name).pk for name in names]


def every_choice(results):
    sites = {each.building_id for each in results}
    for picks in product(*([None, *(r for r in results if r.building_id == s)] for s in sites)):
        yield [each for each in picks if each]


def total(results, name):
    return sum(getattr(each, name) for each in results)


def test_a_plan_says_when_it_chooses_what_is_built_or_dropped(city, solve):
    names = ("City Hall", "Housing Construction Department")
    for name, stage in zip(names, ("built", "dropped"), strict=True):
        city.project_set.filter(building__name=name).update(stage=stage)
    both = ids(city, *names)
    said = "The stage is built or dropped for"
    assert f"{said} 2 of" in str(solve(budget=1e6, must_build=both)["outcome"]["warnings"])
    assert said not in str(solve(budget=1e6, excluded=both)["outcome"]["warnings"])


def test_a_plan_equals_brute_force_over_all_variants_and_limits(city, run, solve):
    hall, housing = ids(city, "City Hall", "Housing Construction Department")
    results = list(run.results.all())
    for body, rule in (
        ({}, lambda plan: True),
        ({"must_build": [hall]}, lambda plan: hall in {r.building_id for r in plan}),
        ({"excluded": [housing]}, lambda plan: housing not in {r.building_id for r in plan}),
        (
            {"max_payback_years": 12},
            lambda plan: all((r.discounted_payback_years or 99) <= 12 for r in plan),
        ),
    ):
        plans = [
            p for p in every_choice(results) if total(p, "capital_cost") <= 220_000 and rule(p)
        ]
        outcome = solve(budget=220_000, **body)["outcome"]
        best = max(total(plan, "npv") for plan in plans)
        assert outcome["totals"]["npv"] == pytest.approx(best)
        assert outcome["cash_flow"]["cumulative_discounted"][-1] == pytest.approx(best)
    reaching = [plan for plan in every_choice(results) if total(plan, "avoided_co2_t") >= 900]
    cheapest = solve(goal="cheapest", co2_target_t=900)["totals"]["capital_cost"]
    assert cheapest == pytest.approx(min(total(plan, "capital_cost") for plan in reaching))


def test_a_later_year_loses_the_credit_and_is_discounted(city, run, solve, screen):
    outcome = solve(yearly_budgets=[0, 1e6])["outcome"]
    today = city.default_scenario
    today.construction_start, today.in_service = date(2028, 1, 1), date(2028, 7, 1)
    today.save()
    later = screen(city).results
    assert [year["calendar_year"] for year in outcome["years"]] == [2027, 2028]
    assert outcome["projects"]
    for each in outcome["projects"]:
        result = later.get(project_id=each["project_id"])
        assert each["year"] == 1
        assert each["forgone"]
        assert each["npv"] == pytest.approx(
            result.npv / (1 + result.detail["discount_rate_fraction"])
        )
    assert outcome["cash_flow"]["net"][0] == 0
    assert outcome["cash_flow"]["cumulative_discounted"][-1] == pytest.approx(
        outcome["totals"]["npv"]
    )


def test_a_fund_that_runs_out_goes_where_it_adds_most(city, run, solve, screen):
    outcome = solve(budget=1e6, programme_funds=[{"programme": CREDIT, "amount": 8000}])["outcome"]
    city.incentiveprogramme_set.update(enabled=False)
    awarded, without = list(run.results.all()), list(screen(city).results.all())

    def drawn(result):
        return sum(each["amount"] for each in result.detail["incentives"] if each["key"] == CREDIT)

    plans = (plan for plan in every_choice(awarded + without) if sum(map(drawn, plan)) <= 8000)
    assert outcome["totals"]["npv"] == pytest.approx(max(total(plan, "npv") for plan in plans))
    assert 0 < outcome["funds"][0]["drawn"] <= 8000
    assert {bool(each["forgone"]) for each in outcome["projects"]} == {True, False}


def test_an_impossible_plan_says_why(city, solve):
    hall = ids(city, "City Hall")
    for body, cause in (
        ({"budget": 100, "must_build": hall}, "and the budget is $100"),
        ({"budget": 1e6, "must_build": hall, "max_payback_years": 9}, '"City Hall" must be built'),
        ({"goal": "cheapest", "co2_target_t": 1e9}, "whatever the budget"),
        (
            {"yearly_budgets": [1e6], "first_year": 2020, "must_build": hall},
            "after the last yearly",
        ),
        ({"budget": 1e6, "excluded": ids(city, *KEPT)}, "Every building is excluded"),
    ):
        plan = solve(**body)
        assert (plan["status"], plan["outcome"]) == ("failed", None)
        assert cause in plan["error"]


def test_bad_requests_are_refused(city, run, api, user, screen):
    other = screen(snapshot.store(example_records("savannah"), admin=user))
    hall = ids(city, "City Hall")
    for bad in (
        {"budget": None},
        {"budget": -1},
        {"budget": "NaN"},
        {"goal": "cheapest"},
        {"yearly_budgets": [1, -1]},
        {"yearly_budgets": [1] * 16},
        {"yearly_budgets": "many"},
        {"must_build": [other.results.first().building_id]},
        {"must_build": hall, "excluded": hall},
        {"must_build": {}},
        {"programme_funds": [{"programme": "lottery", "amount": 1}]},
        {"programme_funds": [{"programme": CREDIT, "amount": 1}] * 2},
        {"run": other.pk},
    ):
        body = {"portfolio": city.pk, "budget": 1000} | bad
        assert api.post("/api/v1/plans/", body, format="json").status_code == 400, bad
    assert api.post("/api/v1/plans/", {"budget": 1}, format="json").status_code == 400
    assert not Plan.objects.exists()


def test_a_change_is_solved_anew_and_the_run_outlives_its_plans(
    city, run, solve, api, work, screen
):
    url = f"/api/v1/plans/{solve(budget=1e6)['id']}/"
    for budget in (5e5, 0):
        assert api.patch(url, {"budget": budget}, format="json").data["outcome"] is None
    work()
    newer = screen(city)
    (plan,) = api.get(f"/api/v1/plans/?portfolio={city.pk}").data["results"]
    assert plan["verdict"].startswith("Build nothing")
    assert plan["newer_run"] == newer.pk
    refusal = api.delete(f"/api/v1/runs/{run.pk}/")
    assert refusal.status_code == 400
    assert "rests on this run" in refusal.text
    delete.delete(city)
    assert not Plan.objects.exists()


def test_a_viewer_reads_and_an_outsider_finds_nothing(city, run, solve, member, api_as, client):
    pk, viewer = solve(budget=1e5)["id"], member(city, "viewer")
    api, url = api_as(viewer), f"/api/v1/plans/{pk}/"
    client.force_login(viewer)
    assert api.get(url).status_code == 200
    assert api.post("/api/v1/plans/", {"run": run.pk, "budget": 1}).status_code == 403
    assert api.delete(url).status_code == 403
    assert client.get(reverse("plan", args=[city.pk, pk])).status_code == 200
    for name in ("plan-edit", "plan-refresh", "plan-delete"):
        assert client.post(reverse(name, args=[city.pk, pk])).status_code == 403
    Membership.objects.filter(user=viewer).delete()
    assert api.get(url).status_code == 404


def test_a_plan_is_made_edited_moved_and_deleted_in_the_pages(city, web, screen, work):
    empty = web.get(reverse("plan-new", args=[city.pk]), follow=True)
    assert "Nothing has been screened yet" in empty.text
    hall, civic = ids(city, "City Hall", "Civic Center")
    city.building_set.filter(pk__in=[hall, civic]).update(name="<script>x</script>")
    run, new = screen(city), reverse("plan-new", args=[city.pk])
    found = web.get(reverse("plan-sites", args=[city.pk]), {"site": "SCRIPT"}).text
    assert f"&lt;/script&gt; #{hall}" in found
    form = {"name": "A", "goal": "npv", "run": run.pk, "time_limit_s": "5"}
    assert "Enter a budget" in web.post(new, form).text
    assert "not a number" in web.post(new, form | {"yearly_budgets": "1 x"}).text
    form |= {"yearly_budgets": "100,000 90000", f"fund-{CREDIT}": "20,000"}
    assert "Several buildings" in web.post(new, form | {"must_build": "<script>x</script>"}).text
    assert "no building named" in web.post(new, form | {"excluded": "Atlantis"}).text
    page = web.post(new, form | {"must_build": f"<script>x</script> #{hall}\r\n"}).url
    assert "Waiting for a worker" in web.get(page).text
    work()
    plan, text = Plan.objects.get(), web.get(page).text
    assert (plan.must_build, plan.yearly_budgets) == ([hall], [100_000, 90_000])
    assert "With $190,000, build" in text
    assert "<script>x" not in text
    assert f"#{hall}</textarea>" in web.get(reverse("plan-edit", args=[city.pk, plan.pk])).text

    newer = screen(city)
    assert "no longer the latest" in web.get(page).text
    assert "older run" in web.get(reverse("plans", args=[city.pk])).text
    web.post(reverse("plan-refresh", args=[city.pk, plan.pk]))
    assert Plan.objects.get().run == newer
    web.post(reverse("plan-delete", args=[city.pk, plan.pk]))
    work()
    assert not Plan.objects.exists()


def test_the_command_selects_the_greatest_npv_for_a_budget():
    def printed(*flags):
        out = StringIO()
        arguments = ("--example", "savannah", "--budget", "100000", *flags)
        call_command("screen", *arguments, stdout=out, stderr=StringIO())
        return out.getvalue()

    results = json.loads(printed("--json"))["results"]
    choices = (choice for count in range(13) for choice in combinations(results, count))
    best = max(
        (each for each in choices if sum(r["capital_cost"] for r in each) <= 100_000),
        key=lambda each: sum(r["npv"] for r in each),
    )
    assert [each for each in results if each["selected"]] == list(best)
    marks = [row["selected"].lower() for row in csv.DictReader(StringIO(printed("--csv")))]
    assert marks == [str(each["selected"]).lower() for each in results]
    assert printed().count(" yes\n") == len(best)
