"""The study as a job, in the API and on the pages, on four of the example's buildings."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from engine.uncertainty.draws import WIDEST_SPREADS
from portfolio.analysis.plans.jobs import queue_plan
from portfolio.analysis.uncertainty import jobs
from portfolio.analysis.uncertainty.stored import bands_by_result, latest_study
from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.models import Result
from portfolio.models.confidence import Bands, ConfidenceStudy
from portfolio.models.plans import Plan

KEPT = ("Civic Center", "Housing Construction Department", "Savannah Gardens", "City Hall")
CERTAIN = dict.fromkeys(WIDEST_SPREADS, 0.0) | {"credit_chance_fraction": 1.0}
STUDIES = "/api/v1/confidence-studies/"


@pytest.fixture
def run(savannah, screen):
    savannah.building_set.exclude(name__in=KEPT).delete()
    return screen(savannah)


@pytest.fixture
def studied(work):
    def draw(run, **fields):
        jobs.queue_study(ConfidenceStudy(portfolio=run.portfolio, run=run, draws=200, **fields))
        work()
        return latest_study(run)

    return draw


def figures(study):
    return {b.result.building: (b.npv_p10, b.npv_p50, b.npv_p90) for b in study.bands.all()}


def page(run, tab="", name="City Hall"):
    building_id = run.results.get(building=name).building_id
    return f"/portfolios/{run.portfolio_id}/facilities/{building_id}/{tab}"


def test_with_no_spread_the_study_is_the_plain_result(savannah, screen, studied):
    run = screen(savannah)
    study = studied(run, **CERTAIN)
    bands = bands_by_result(study)
    assert len(bands) == 12
    for result in run.results.all():
        own = bands[result.pk]
        assert [own.npv_p10, own.npv_p50, own.npv_p90] == pytest.approx([result.npv] * 3)
        assert own.payback_p50_years == pytest.approx(result.payback_years)
        assert (own.rank_p10, own.rank_p90) == (result.rank, result.rank)
        assert own.gain_chance_fraction == (result.npv > 0)
    assert study.outcome.paying.npv_p10 == pytest.approx(study.outcome.paying.npv)
    assert study.outcome.data_needs == study.outcome.warnings == ()


def test_a_study_repeats_and_leaves_the_run_alone(run, studied):
    before = list(Result.objects.values())
    first = studied(run)
    assert figures(first) == figures(studied(run)) != figures(studied(run, seed=2))
    assert list(Result.objects.values()) == before
    jobs.execute(first.job, lambda fraction: None)
    assert first.bands.count() == 4


def test_draws_belong_to_the_building_whatever_else_is_screened(run, screen, studied):
    first, portfolio = figures(studied(run)), run.portfolio
    portfolio.building_set.exclude(name="City Hall").delete()
    twin = portfolio.project_set.get()
    twin.pk = None
    twin.save()
    ranked, variant = studied(screen(portfolio)).bands.all()
    assert ranked.npv_p10 == variant.npv_p10 == first["City Hall"][0]
    assert (ranked.rank_p90, variant.rank_p90) == (1, None)


def test_data_is_asked_for_where_it_could_change_the_choice(run, screen, studied):
    needs = [(need.building, need.input) for need in studied(run).outcome.data_needs]
    assert needs[0] == ("City Hall", "billing_demand")
    assert not any(name == "cost" for _, name in needs)  # Every project has its own price.
    run.portfolio.meter_set.filter(building__name="City Hall").update(peak_kw=200)
    needs = studied(screen(run.portfolio)).outcome.data_needs
    assert not any(need.input == "billing_demand" for need in needs)


def test_data_is_valued_against_the_latest_plan(run, studied, work, web):
    studied(run)
    hall, civic = (run.results.get(building=name) for name in ("City Hall", "Civic Center"))
    plan = Plan(
        portfolio=run.portfolio,
        run=run,
        name="Tight",
        budget=civic.capital_cost - 1,
        excluded=[hall.building_id],
    )
    plan.save()
    queue_plan(plan)
    work()
    address = f"/portfolios/{run.portfolio_id}/confidence/"
    assert "plan has changed" in web.get(address).text
    outcome = studied(run).outcome
    plan = Plan.objects.get()
    assert outcome.hurdle == pytest.approx(civic.npv / civic.capital_cost)
    assert outcome.planned.npv == pytest.approx(plan.outcome.totals.npv)
    assert outcome.data_needs[0].building == "Civic Center"
    assert "City Hall" not in {need.building for need in outcome.data_needs}
    text = web.get(address).text
    assert "The plan “Tight”" in text
    assert "plan has changed" not in text


def test_a_study_through_the_api(run, api, work):
    reply = api.post(STUDIES, {"run": run.pk, "draws": 100, "yield_fraction": 0.1}, format="json")
    assert (reply.status_code, reply.data["status"], reply.data["outcome"]) == (202, "queued", None)
    work()
    study = api.get(f"{STUDIES}{reply.data['id']}/").json()
    assert (study["status"], study["progress"]) == ("finished", 1)
    assert study["outcome"]["facilities"] == 4
    rows = api.get(f"/api/v1/bands/?study={study['id']}").json()["results"]
    assert {row["building"] for row in rows} == set(KEPT)
    for row in rows:
        assert row["npv_p10"] < row["npv_p50"] < row["npv_p90"]
        assert row["cash_flow"]["p90"][-1] == pytest.approx(row["npv_p90"], abs=0.01)
    assert api.delete(f"{STUDIES}{study['id']}/").status_code == 204
    assert not Bands.objects.exists()


def test_trials_through_the_api_store_nothing(run, api_as, member):
    api = api_as(member(run.portfolio, "viewer"), read_only=True)
    result = run.results.get(building="City Hall")
    url = f"/api/v1/results/{result.pk}/"
    known = {each["key"]: each["value"] for each in api.get(f"{url}inputs/").json()["results"]}
    assert known["capital_cost"] == result.capital_cost
    swings = api.get(f"{url}tornado/").json()["results"]
    widths = [abs(each["npv_at_high"] - each["npv_at_low"]) for each in swings]
    assert widths == sorted(widths, reverse=True)
    assert "billing_demand" in [each["input"] for each in swings]
    price = api.get(f"{url}sweep/?input=capital_cost").json()["break_even"]["value"]
    with CaptureQueriesContext(connection) as queries:
        answer = api.post(f"{url}what-if/", {"values": {"capital_cost": price}}, format="json")
    assert answer.data["changed"]["npv"] == pytest.approx(0, abs=0.01)
    assert answer.data["stored"]["npv"] == result.npv
    assert not [q for q in queries if not q["sql"].startswith("SELECT") and "token" not in q["sql"]]


def test_a_what_if_gives_what_a_run_with_those_inputs_gives(run, api, screen):
    result, portfolio = run.results.get(building="City Hall"), run.portfolio
    cash = portfolio.financingoption_set.get(name="Cash")
    values = {"capital_cost": 50_000, "size_kw": 25, "discount_rate_fraction": 0.05}
    body = {"values": values | {"inverter_cost": 4000}, "financing": cash.pk}
    answer = api.post(f"/api/v1/results/{result.pk}/what-if/", body, format="json").data
    portfolio.project_set.filter(pk=result.project_id).update(**body["values"], financing=cash)
    rerun = screen(portfolio).results.get(building="City Hall")
    assert answer["changed"]["npv"] == pytest.approx(rerun.npv)


def test_the_api_refuses_bad_input_and_outsiders(run, api, api_as, member, user, studied):
    study, url = studied(run), f"/api/v1/results/{run.results.first().pk}/"
    for field, value in (("draws", 5), ("seed", -1), ("yield_fraction", 6), ("colour", 1)):
        reply = api.post(STUDIES, {"run": run.pk, field: value}, format="json")
        assert (reply.status_code, list(reply.data)) == (400, [field])
    other = snapshot.store(example_records("savannah"), admin=user)
    for body in (
        {"values": {"size_kw": -1}},
        {"values": {"size_kw": "nan"}},
        {"values": []},
        {"financing": other.financingoption_set.first().pk},
    ):
        assert api.post(f"{url}what-if/", body, format="json").status_code == 400
    for query in ("", "input=colour", "input=size_kw&low=9&high=2", "input=size_kw&high=inf"):
        assert api.get(f"{url}sweep/?{query}").status_code == 400
    viewer, outsider = api_as(member(run.portfolio, "viewer")), api_as(member(other, "admin"))
    assert viewer.post(STUDIES, {"run": run.pk}, format="json").status_code == 403
    assert viewer.delete(f"{STUDIES}{study.pk}/").status_code == 403
    assert outsider.post(STUDIES, {"run": run.pk}, format="json").status_code == 400
    assert outsider.get("/api/v1/bands/").data["count"] == 0
    assert outsider.get(f"{url}tornado/").status_code == 404


def test_starting_a_study_on_the_page(run, web, work, member):
    address = f"/portfolios/{run.portfolio_id}/confidence/"
    form = web.get(address).context["form"]
    typed = {field.name: field.value() for field in form} | {"draws": "100"}
    assert typed["yield_fraction"] == "8"
    assert "is not a number" in web.post(address, typed | {"yield_fraction": "much"}).text
    assert "Waiting for a worker" in web.post(address, typed | {"seed": "9"}, follow=True).text
    work()
    reply = web.get(address)
    assert "Copy the billed kW" in reply.text
    assert reply.context["form"]["seed"].value() == "9"
    web.force_login(member(run.portfolio, "viewer"))
    assert "Start a new study" not in web.get(address).text
    assert web.post(address, typed).status_code == 403
    assert ConfidenceStudy.objects.count() == 1


def test_the_page_says_what_to_do_before_any_run(savannah, web):
    assert "needs a ranking first" in web.get(f"/portfolios/{savannah.pk}/confidence/").text


def test_bands_appear_on_the_ranking_in_a_fixed_number_of_queries(run, web, studied):
    address = f"/portfolios/{run.portfolio_id}/"
    assert "Range of ranks" not in web.get(address).text
    studied(run)
    counts = []
    first = run.results.get(rank=1).building  # Both views then open with the same sentence.
    for query, rows in (("", 4), (f"?search={first}", 1)):
        with CaptureQueriesContext(connection) as queries:
            text = web.get(address + query).text
        counts.append(len(queries))
        assert text.count("chance of a gain:") == rows
        assert "Range of ranks" in text
        assert "error_x" in text
    assert counts[0] == counts[1]
    assert "P10 to P90" in web.get(page(run)).text
    assert "Poor case (P10)" in web.get(page(run, "confidence/")).text


@pytest.mark.parametrize(
    ("tab", "shown"),
    [
        ("confidence/", "the project breaks even at $"),
        ("confidence/?input=albedo_fraction", "there is no break-even"),
        ("confidence/?input=colour", "Select a valid choice"),
        ("confidence/?input=size_kw&low=9&high=2", "from a lower value to a higher"),
        ("confidence/?input=tilt_deg&low=900&ranged=size_kw", "Tilt, now"),
        ("what-if/", "Change a figure above"),
        ("what-if/?capital_cost=1,000", "more than screened"),
        ("what-if/?size_kw=<script>", "&lt;script&gt;&quot; is not a number"),
        ("what-if/?financing=999999", "Select a valid choice"),
    ],
)
def test_a_facilitys_tabs(run, web, tab, shown):
    assert shown in web.get(page(run, tab)).text
