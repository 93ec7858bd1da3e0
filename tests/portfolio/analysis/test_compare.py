import pytest
from django.contrib.auth.models import User
from django.utils.html import escape

from portfolio.analysis.compare import weighted_ranking
from portfolio.models import Result, Run


@pytest.fixture
def ask(api, savannah):
    return lambda route: api.get(f"/api/v1/portfolios/{savannah.pk}/{route}")


def test_comparison_defaults_to_top_three_and_lists_differences(ask, web, run):
    found = ask("compare/").json()
    assert [each["rank"] for each in found["results"]] == [1, 2, 3]
    for each in found["results"]:
        assert each["cumulative_discounted"][-1] == pytest.approx(each["npv"])
    differing = {each["key"]: each["values"] for each in found["differences"]}
    assert differing["size_kw"] == [f"{each['size_kw']:g} kW" for each in found["results"]]
    assert "discount_rate_fraction" not in differing
    page = web.get(f"/portfolios/{run.portfolio_id}/compare/?search=garage")
    assert [match.building for match, _ in page.context["matches"]] == ["State Street Garage"]


def test_variants_of_one_building_get_distinct_labels(web, savannah, screen):
    variant = savannah.project_set.first()
    variant.pk, variant.name, variant.size_kw = None, "Small", 5
    variant.save()
    pair = screen(savannah).results.filter(building_id=variant.building_id)
    page = web.get(f"/portfolios/{savannah.pk}/compare/", {"result": [each.pk for each in pair]})
    assert f"{variant.building.name}, Small" in page.text


def test_bad_choices_are_refused_with_their_cause(ask, api_as, web, run):
    ids = list(run.results.values_list("pk", flat=True))
    for query, cause in (
        (f"compare/?result={ids[0]}&result={ids[0]}", "two different"),
        ("compare/?" + "&".join(f"result={pk}" for pk in ids[:6]), "up to 5"),
        (f"compare/?result={ids[0]}&result=999999", "999999"),
        ("compare/?result=x", "integer"),
        ("compare-runs/", "before"),
        ("weighted-ranking/?weight_npv=0", "zero"),
        ("weighted-ranking/?weight_npv=-1", "weight_npv"),
        ("weighted-ranking/?weight_npv=nan", "weight"),
        ("weighted-ranking/?weight_nvp=1", "Did you mean weight_npv?"),
    ):
        response = ask(query)
        assert (response.status_code, cause in response.text) == (400, True), query
    assert ask("compare-runs/?before=999999").status_code == 404
    home = f"/portfolios/{run.portfolio_id}/"
    assert "999999" in web.get(home + "compare/?result=999999").text
    assert "not a number" in web.get(home + "weighted-ranking/?weight_npv=much").text
    assert "Every weight is zero" in web.get(home + "weighted-ranking/?weight_npv=0").text
    assert web.get(home + "weighted-ranking.csv?weight_npv=0").status_code == 400
    assert web.get(home + "compare/?search=%00").status_code == 200
    outsider = api_as(User.objects.create(username="outsider"))
    for route in ("compare/", f"compare-runs/?before={run.pk}", "weighted-ranking/"):
        assert outsider.get(f"/api/v1{home}{route}").status_code == 404


def test_pages_say_what_to_do_before_any_run(web, savannah):
    for page in ("compare/", "compare-runs/", "weighted-ranking/", "reports/"):
        assert "needs" in web.get(f"/portfolios/{savannah.pk}/{page}").text


def test_npv_change_parts_add_up_between_scenarios(ask, web, savannah, screen, run):
    today = savannah.scenario_set.get(name="Today")
    after = screen(savannah, scenario=today)
    moves = ask(f"compare-runs/?before={run.pk}&after_scenario={today.pk}").json()["results"]
    assert len(moves) == 12
    for move in moves:
        change = move["after"]["npv"] - move["before"]["npv"]
        assert sum(part["npv_change"] for part in move["parts"]) == pytest.approx(change, abs=0.05)
        assert move["places_gained"] == move["before"]["rank"] - move["after"]["rank"]
    places = [abs(move["places_gained"]) for move in moves]
    assert places == sorted(places, reverse=True)
    page = f"/portfolios/{savannah.pk}/compare-runs/"
    assert escape(f"{moves[0]['building']} moves furthest") in web.get(page).text
    Run.objects.filter(pk=after.pk).update(currency="EUR")
    assert "cannot be compared" in web.get(page).text


def test_one_change_is_traced_to_its_input_and_line(ask, web, savannah, screen):
    scenario = savannah.scenario_set.get(name="2015")
    before = screen(savannah)
    house = savannah.project_set.get(building__name="Residential Building")
    house.one_off_costs = [{"label": "Roof repair", "year": 1, "cost": 1031}]
    house.save()
    savannah.building_set.get(name="City Hall").delete()
    screen(savannah, scenario=scenario)

    moves = {m["building"]: m for m in ask(f"compare-runs/?before={before.pk}").json()["results"]}

    moved = moves.pop("Residential Building")
    assert [(c["label"], c["values"][0]) for c in moved["changes"]] == [("Roof repair", None)]
    (part,) = moved["parts"]  # Paid a year on, at a discount rate of 3.1%.
    assert (part["label"], part["npv_change"]) == ("Roof repair", pytest.approx(-1000))
    assert moves.pop("City Hall")["after"] is None
    assert not any(move["parts"] or move["changes"] for move in moves.values())
    assert "Only the run “before”" in web.get(f"/portfolios/{savannah.pk}/compare-runs/").text


@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        # Payback holds 75 points and NPV 25. By place, A matches or beats 4 of 4 and 2 of 4.
        ("place", {"A": 75 + 12.5, "B": 56.25 + 25, "C": 37.5 + 18.75, "D": 0 + 6.25}),
        # By distance, the slowest real payback keeps a quarter, so that "never" stays below it.
        ("range", {"A": 75 + 5, "B": 46.875 + 25, "C": 18.75 + 10, "D": 0}),
    ],
)
def test_weighted_scores_match_hand_calculation(run, scale, expected):
    run.results.all().delete()
    figures = [("A", 5, 100), ("B", 10, 900), ("C", 15, 300), ("D", None, -100)]
    Result.objects.bulk_create(
        Result(
            **{"run": run, "building_id": rank, "rank": rank, "inputs": {}},
            **{"building": name, "payback_years": years, "npv": npv},
        )
        for rank, (name, years, npv) in enumerate(figures, start=1)
    )
    weights = {"discounted_payback_years": 3, "npv": 1}
    scored = weighted_ranking.rank(run, weights, scale)
    assert {each.result.building: each.score for each in scored} == pytest.approx(expected)
    assert scored[-1].missing == ["discounted_payback_years"]
    (only,) = weighted_ranking.rank(run, weights, scale, among=run.results.filter(building="C"))
    assert (only.weighted_rank, only.score) == (3, pytest.approx(expected["C"]))


def test_page_and_api_give_the_same_weighted_ranking(ask, web, run):
    query = "?weight_npv=2&weight_grade=1&weight_lcoe_per_kwh=3&scale=range"
    listed = ask("weighted-ranking/" + query).json()["results"]
    page = web.get(f"/portfolios/{run.portfolio_id}/weighted-ranking/{query}").context["page"]
    assert [(e.result.pk, e.score) for e in page] == [
        (e["result"]["id"], e["score"]) for e in listed
    ]
    by_rank = ask(f"weighted-ranking/{query}&ordering=rank").json()["results"]
    assert [each["result"]["rank"] for each in by_rank] == list(range(1, 13))
