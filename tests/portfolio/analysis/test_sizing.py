"""The size search through the whole pipeline, and the variants that it leaves."""

from copy import copy
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from django.urls import reverse

from engine.pv_system import row_cover_fraction
from engine.size_search import Aim
from portfolio.analysis.sizing import jobs as sizing_jobs
from portfolio.analysis.sizing.search import study_size
from portfolio.data.examples import example_records
from portfolio.models import Job, Membership, Project, Run, Scenario
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate_case
from tariffs.models import ExportRule


def example_case(name, scenario="Today", roof_area_m2=None, **project):
    records = example_records("savannah")
    chosen = next(each for each in records.all(Scenario) if each.name == scenario)
    cases = Screening(records, chosen.pk, date(2026, 12, 1)).cases()
    case = next(each for each in cases if each.building.name == name)
    case.building.roof_area_m2 = roof_area_m2
    for field, value in project.items():
        setattr(case.project, field, value)
    return case


def swept(case, sizes_kw, **angles):
    """Each size through the ordinary pipeline, with none of the search's code."""
    found = []
    for size_kw in sizes_kw:
        project = copy(case.project)
        for field, value in (angles | {"size_kw": float(size_kw)}).items():
            setattr(project, field, value)
        found.append(evaluate_case(replace(case, project=project)))
    return found


def npvs(evaluations):
    return np.array([each.appraisal.metrics.npv for each in evaluations])


def peaks(values):
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return np.flatnonzero((values > padded[:-2]) & (values > padded[2:]))


@pytest.mark.parametrize(
    ("name", "most_kw"),
    [("Housing Construction Department", 60), ("Savannah Gardens", 12), ("Civic Center", 90)],
)
def test_the_chosen_size_is_within_half_a_percent_of_a_fine_sweep(name, most_kw):
    case = example_case(name)
    best = study_size([case], Aim(), max_size_kw=most_kw).best
    exhaustive = npvs(swept(case, np.linspace(1, most_kw, 200))).max()
    assert best.npv >= exhaustive - 0.005 * abs(exhaustive)
    assert best.npv == pytest.approx(npvs(swept(case, [best.size_kw]))[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost_per_kw", "most_kw", "winner"),
    [
        ("I&D Water Supply", 2300, 1000, -1),
        ("State Street Garage", 2600, 900, -1),
        ("State Street Garage", 2700, 600, 0),
    ],
)
def test_the_higher_of_two_peaks_on_an_hours_use_tariff_is_found(
    name, cost_per_kw, most_kw, winner
):
    """The last kWh of such a bill are its cheapest, so only a large array reaches the dear ones."""
    case = example_case(
        name, "2015", capital_cost=None, inverter_cost=None, cost_per_kw=cost_per_kw
    )
    case.project.export_rule = ExportRule()
    usual = evaluate_case(example_case(name, "2015")).inputs.site.supply.export_rule
    case.project.export_rule.define(replace(usual, max_size_kw=None))
    sizes_kw = np.linspace(1, most_kw, 250)
    values = npvs(swept(case, sizes_kw))
    assert len(peaks(values)) >= 2
    best = study_size([case], Aim(), max_size_kw=most_kw).best
    assert best.npv >= values.max() - 0.005 * abs(values.max())
    assert best.size_kw == pytest.approx(sizes_kw[peaks(values)[winner]], abs=most_kw / 249)


def test_free_angles_are_within_half_a_percent_of_a_sweep_and_tilt_costs_roof():
    case = example_case("Civic Center", roof_area_m2=1500, tilt_deg=None, azimuth_deg=None)
    case.project.size_kw, case.project.capital_cost = None, None
    case.project.row_layout = "rows"
    case.scenario.cost_per_kw = 2100
    study = study_size([case], Aim())
    usable_m2 = 1500 * 0.49
    values = []
    for tilt in range(10, 46, 5):
        cover = row_cover_fraction(tilt)
        sizes_kw = usable_m2 * cover * 0.15 * np.array([0.5, 0.8, 1])
        if tilt == study.best.tilt_deg:
            assert study.curve[-1].size_kw == pytest.approx(sizes_kw[-1], abs=0.01)
        for azimuth in range(150, 211, 15):
            values += list(npvs(swept(case, sizes_kw, tilt_deg=tilt, azimuth_deg=azimuth)))
    assert study.best.npv >= 0.995 * max(values) > 0
    assert study.size_assumed


def test_the_other_goals_match_a_sweep():
    case = example_case("Housing Construction Department")
    sizes_kw = np.linspace(1, 60, 119)
    sweep = swept(case, sizes_kw)

    def best(**aim):
        return study_size([case], Aim(**aim), max_size_kw=60).best

    paybacks = [each.appraisal.metrics.discounted_payback_years or np.inf for each in sweep]
    assert best(goal="payback").discounted_payback_years <= min(paybacks) * 1.001
    assert best(goal="co2").size_kw == 60
    years = [each.design.operation for each in sweep]
    used = np.array([each.self_consumed_kwh[0] / each.generation_kwh[0] for each in years])
    found = best(goal="self_consumption", self_consumption_target_fraction=0.8)
    assert found.self_consumption_fraction >= 0.8
    assert 0 <= found.size_kw - sizes_kw[used >= 0.8].max() + 0.05 < 0.55


def test_entered_totals_hold_at_their_own_size_and_are_carried_to_others():
    case = example_case("Civic Center", "2015", stated_annual_kwh=140_000)
    study = study_size([case], Aim())
    small, whole = study.curve[4], study.curve[-1]
    assert (whole.size_kw, whole.capital_cost) == (100, 220_000)
    assert whole.npv == pytest.approx(study.own.npv)
    assert small.capital_cost / small.size_kw > 2200
    assert small.annual_kwh / small.size_kw == pytest.approx(1400)
    assert "entered size of 100 kW. No roof area is known" in study.notes[0]
    assert not study.size_assumed


def test_the_export_rule_limits_the_size():
    case = example_case("Housing Construction Department", roof_area_m2=50_000)
    limit_kw = evaluate_case(case).inputs.site.supply.export_rule.max_size_kw
    assert study_size([case], Aim(goal="co2")).best.size_kw == limit_kw


@pytest.fixture
def three(savannah):
    """One that pays, one that never does, and one with no project of its own."""
    kept = ("Civic Center", "City Hall", "Housing Construction Department")
    savannah.building_set.exclude(name__in=kept).delete()
    savannah.project_set.filter(building__name=kept[2]).delete()
    return savannah


def test_sizing_all_twice_leaves_one_variant_each_and_keeps_the_estimate(three, api, work):
    for goal in ("payback", "npv"):
        reply = api.post(f"/api/v1/portfolios/{three.pk}/sizing/", {"goal": goal}, format="json")
        assert reply.status_code == 202
        assert api.post(f"/api/v1/portfolios/{three.pk}/sizing/").status_code == 400
        work()
    outcome = api.get(f"/api/v1/jobs/{reply.data['id']}/").data["outcome"]
    assert (outcome["sized"], outcome["goal_not_met"], outcome["failed"]) == (2, 1, 0)
    results = Run.objects.get(pk=outcome["run"]).results
    housing = {r.project: r for r in results.filter(building__startswith="Housing")}
    assert set(housing) == {"Rooftop PV", "Best size, assumed roof"}
    assert all("size_kw" in each.assumed for each in housing.values())
    assert housing["Best size, assumed roof"].npv >= housing["Rooftop PV"].npv
    assert "size_kw" not in results.get(building="Civic Center", project="Best size").assumed
    rows = api.get(f"/api/v1/best-sizes/?portfolio={three.pk}").data["results"]
    for row in rows[:2]:
        assert results.get(project_id=row["variant"]).npv == pytest.approx(row["npv"])
        assert "for cash" in row["verdict"]  # The example is financed by bonds.
    assert rows[2]["verdict"].startswith("No size from 1 to 7.5 kW pays back")

    counts = Project.objects.count(), Run.objects.count()
    assert sizing_jobs.execute(Job.objects.get(pk=reply.data["id"]), lambda _: None) == outcome
    assert (Project.objects.count(), Run.objects.count()) == counts


def test_the_pages_size_one_and_all(three, web, screen, work):
    screen(three)
    civic, hall = (three.building_set.get(name=name) for name in ("Civic Center", "City Hall"))
    tab = reverse("facility-size", args=[three.pk, civic.pk])
    assert "100 kW is worth the most" in web.get(tab).text
    assert not three.project_set.filter(is_best_size=True)
    for most_kw in (80, 60):
        assert web.post(f"{tab}?max_size_kw={most_kw}").status_code == 302
    assert civic.projects.get(name="Best size").size_kw == 60
    assert "not a number" in web.get(f"{tab}?max_size_kw=lots").text
    assert "Enter the share" in web.get(f"{tab}?goal=self_consumption").text
    assert (
        "No variant was created"
        in web.post(reverse("facility-size", args=[three.pk, hall.pk])).text
    )

    page = reverse("sizing", args=[three.pk])
    assert "Waiting for a worker" in web.post(page, {"goal": "npv"}, follow=True).text
    work()
    assert "For 1, no size within the limits pays back." in web.get(page).text


def test_the_api_sizes_one_building_and_checks_input_and_roles(
    three, api, api_as, member, client, screen
):
    civic = three.building_set.get(name="Civic Center")
    url = f"/api/v1/buildings/{civic.pk}/best-size/"
    assert api.get(url, {"max_size_kw": 50}).data["best"]["size_kw"] == 50
    assert Project.objects.get(pk=api.post(url).data["variant"]).name == "Best size"
    other = three.project_set.exclude(building=civic).first().pk
    for bad in (
        {"goal": "fame"},
        {"goal": "self_consumption"},
        {"self_consumption_target_fraction": 80},
        {"max_size_kw": "nan"},
        {"max_size_kw": 0},
        {"scenario": 99999},
        {"project": other},
        {"size": 3},
    ):
        assert api.get(url, bad).status_code == 400, bad
    viewer = member(three, "viewer")
    assert api_as(viewer).get(url).status_code == 200
    assert api_as(viewer).post(url).status_code == 403
    assert api_as(viewer).post(f"/api/v1/portfolios/{three.pk}/sizing/").status_code == 403
    screen(three)
    client.force_login(viewer)
    assert client.post(reverse("sizing", args=[three.pk])).status_code == 403
    assert client.post(reverse("facility-size", args=[three.pk, civic.pk])).status_code == 403
    Membership.objects.filter(user=viewer).delete()
    assert api_as(viewer).get(url).status_code == 404


def test_a_building_with_no_roof_fails_alone(three, work):
    three.building_set.filter(name__startswith="Housing").update(roof_area_m2=0)
    job = sizing_jobs.queue_sizing(three, Aim())
    work()
    job.refresh_from_db()
    assert (job.outcome["sized"], job.outcome["failed"]) == (1, 1)
