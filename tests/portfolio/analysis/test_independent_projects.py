"""Several projects on one building: which are alternatives, and how a plan prices them together."""

import json
import random
from dataclasses import replace
from io import StringIO
from itertools import product

import numpy as np
import pytest
from django.core.management import call_command
from django.urls import reverse

from engine import billing
from engine.planning import Limits, choose
from engine.pv_system import MODULES
from engine.uncertainty.draws import Spreads, draw
from portfolio.analysis.plans import bundles
from portfolio.analysis.plans.candidates import priced_after, undated_candidates
from portfolio.analysis.plans.joint_pricing import JointPricing
from portfolio.data import snapshot
from portfolio.models import Building, Meter, Project
from portfolio.models.plans import Plan
from portfolio.screening.case import Screening
from portfolio.screening.order import rank
from portfolio.screening.pipeline import evaluate, evaluate_case
from portfolio.screening.results import screen_case
from tests.documents import cached, pdf_pages
from tests.frontend.forms import submit
from tests.portfolio.designs import DESIGNS, FLAT, HOURS_USE, TODAY, case_of

STEADY_PRICES = {"discount_rate_fraction": 0.05, "electricity_growth_fraction": 0}
LAMPS = DESIGNS["lighting with no other load"][2]
PLANT = {"kind": "other", "size_kw": 9, "stated_annual_kwh": 2e4, "capital_cost": 9e3}
PLANT |= {"analysis_years": 20}


def array(size_kw=100, **fields):
    price = {"capital_cost": 1000 * size_kw} if size_kw else {}
    return {"name": "Array", "size_kw": size_kw} | price | fields


def measure(share=0.2, **fields):
    basics = {"kind": "efficiency", "name": "LED", "capital_cost": 30_000, "analysis_years": 12}
    return basics | {"saved_fraction": share} | fields


def library(*projects, building=None, meter=None, meters=2, tariff=FLAT):
    """The records of one building. A project's `on` is the number of its meter, from 0."""
    first = case_of(building, meter, tariff=tariff, scenario=STEADY_PRICES)
    records, site = first.screening.records, first.building
    records.portfolio.name = "Town"
    records.tables[Project].clear()
    own = [*first.meters]
    for number in range(1, meters):
        own.append(records.add(Meter(building=site, name=f"Annex {number}", annual_kwh=200_000)))
    for fields in map(dict, projects):
        on = fields.pop("on", None)
        records.add(Project(building=site, meter=None if on is None else own[on], **fields))
    return records


def cases_in(records):
    return list(Screening(records, records.portfolio.default_scenario.pk, TODAY).cases())


def candidates_in(records):
    cases = {case.project.pk: case for case in cases_in(records)}
    results = [screen_case(case, with_detail=False) for case in cases.values()]
    assert not any(result.error for result in results)
    found = undated_candidates(results, lambda some: [cases[each.project_id] for each in some])
    return sorted(found, key=lambda each: each.result.project_id)


def planned(candidates, budget=1e9, **limits):
    problem = bundles.formulate(candidates, Limits(budget=budget, **limits))
    return problem, problem.chosen(choose(problem.options, problem.limits))


def npv_of(candidates):
    return sum(each.option.npv for each in candidates)


@pytest.mark.parametrize(
    ("building", "projects", "rows"),
    [
        ({}, [array(on=0), array(on=1)], 2),
        ({}, [array(on=0), array(50)], 1),  # The largest meter is the default.
        ({}, [array(on=0), PLANT | {"on": 0}], 1),
        # At 19 to 21% efficiency, 100 kW of modules cover about 500 m2.
        ({"roof_area_m2": 1200}, [array(on=0), array(on=1)], 2),
        ({"roof_area_m2": 800}, [array(on=0), array(on=1)], 1),
        ({"roof_area_m2": 800}, [array(on=0), array(on=1, mounting="free")], 2),
        ({"roof_area_m2": 1200}, [array(on=0), array(on=1), array(on=2)], 2),
        ({"floor_area_m2": 900}, [array(None, on=0), array(5, on=1)], 1),
        ({"roof_area_m2": 50_000}, [array(None, on=0), array(None, on=1)], 2),
        ({}, [array(grid_only=True, mounting="roof"), array(on=1)], 1),
        ({}, [array(grid_only=True, mounting="free"), array(on=1)], 2),
        ({}, [PLANT | {"grid_only": True}] * 2, 1),
        ({}, [PLANT | {"grid_only": True}, array(grid_only=True, mounting="free")], 2),
        ({}, [LAMPS, LAMPS | {"on": 0}, array()], 2),
        ({}, [LAMPS, LAMPS | {"on": 1}], 2),
        ({}, [measure(), measure(), array()], 3),
        ({}, [measure(replaces_equipment=text) for text in ("Gym lights", " gym  LIGHTS")], 1),
        ({}, [measure(replaces_equipment="lights", on=number) for number in (0, 1)], 2),
    ],
)
def test_the_ranking_and_a_plan_take_one_of_any_alternatives(building, projects, rows):
    candidates = candidates_in(library(*projects, building=building, meters=3))
    assert len(rank(each.result for each in candidates)) == rows
    problem = bundles.formulate(candidates, Limits(budget=1e9))
    assert len(problem.chosen(choose(problem.options, problem.limits, goal="co2"))) == rows


def test_shares_compound_and_never_save_more_than_the_load():
    stated = measure(None, saved_kwh=100_000)
    _, chosen = planned(candidates_in(library(measure(0.5), measure(0.2), stated)))
    saved = [each.proposal.operation.generation_kwh[0] for each in chosen]
    assert saved == pytest.approx([100_000, 0.5 * 300_000, 0.2 * 150_000])
    # Twelve years at 0.16 a kWh; the annuity factor at 5% is 8.863252.
    assert npv_of(chosen) == pytest.approx(280_000 * 0.16 * 8.863252 - 90_000, abs=0.05)

    large = measure(None, saved_kwh=300_000)
    problem, _ = planned(candidates_in(library(large, large, measure(1), array())))
    *measures, solar = max(problem.bundles, key=len)
    saved = [each.proposal.operation.generation_kwh[0] for each in measures]
    assert saved == pytest.approx([300_000, 100_000, 0], abs=0.01)
    assert solar.proposal.operation.self_consumed_kwh[0] == pytest.approx(0, abs=0.01)


def bill_saving(candidate):
    return next(s.values for s in candidate.proposal.operation.streams if s.key == "bill_saving")


@pytest.mark.parametrize(("measure_year", "array_year"), [(0, 0), (3, 0), (0, 2)])
def test_solar_is_billed_on_the_reduced_load_while_the_measure_lasts(measure_year, array_year):
    records = library(measure(0.3, degradation_fraction=0.02), array(200))
    led, solar = (
        replace(each, scheduled=replace(each.scheduled, year=year))
        for each, year in zip(candidates_in(records), (measure_year, array_year), strict=True)
    )
    load = solar.scheduled.inputs.site.consumption.load
    sun = evaluate_case(cases_in(records)[1]).design.generation_kwh
    hidden = solar.scheduled.inputs.with_value("correct_subhourly", False)
    solar = replace(solar, scheduled=replace(solar.scheduled, inputs=hidden))
    joint = priced_after(solar, [led], JointPricing())
    measure_ageing = led.scheduled.inputs.ageing.factors(12)
    for year, ageing in enumerate(hidden.ageing.factors(hidden.years)):
        age, expected = year + array_year - measure_year, bill_saving(solar)[year]
        if 0 <= age < 12:
            left = load.kwh * (1 - 0.3 * measure_ageing[age])
            expected = 0.16 * np.minimum(sun * ageing, left).sum()
            assert expected < bill_saving(solar)[year]
        assert bill_saving(joint)[year] == pytest.approx(expected)


@pytest.mark.parametrize("billed_kw", [90, 150])
def test_a_known_billing_demand_falls_as_in_the_measures_own_bills(billed_kw):
    projects = measure(0.2, analysis_years=40), array()
    led, solar = candidates_in(library(*projects, meter={"peak_kw": billed_kw}, tariff=HOURS_USE))
    inputs = solar.scheduled.inputs
    load, account = inputs.site.consumption.load, inputs.site.supply.account

    def bill(share, demand_kw):
        billed = replace(account, billing_demand_kw=demand_kw)
        return billing.year_bill(HOURS_USE, billed, load.calendar, load.kwh * share)

    # A fifth of the load takes a fifth off its own peaks, however far above them the bills are.
    lower_kw = tuple(billed_kw - 0.2 * np.minimum(bill(1, None).billing_demand_kw, billed_kw))
    saving = bill(1, billed_kw).annual_total - bill(0.8, lower_kw).annual_total
    assert bill_saving(led)[1] == pytest.approx(saving)
    reduced = inputs.with_value("site.consumption.load.kwh", 0.8 * load.kwh)
    reduced = reduced.with_value("site.supply.account.billing_demand_kw", lower_kw)
    expected = evaluate(reduced).appraisal.metrics.npv
    joint = priced_after(solar, [led], JointPricing())
    assert joint.option.npv == pytest.approx(expected)
    assert joint.overlap_npv == pytest.approx(solar.option.npv - expected)


def every_set(records, roof_m2):
    """Yield the price and NPV of each set that can be built, with no help from the planner.

    Every measure outlasts the arrays, so a set is worth what each project is on a smaller meter.
    """
    cases = cases_in(records)
    alone = [evaluate_case(case) for case in cases]
    values = {}

    def value(number, share):
        if (number, share) not in values:
            inputs = alone[number].inputs
            kwh = inputs.site.consumption.load.kwh * share
            values[number, share] = evaluate(inputs.with_value("site.consumption.load.kwh", kwh))
        return values[number, share].appraisal.metrics.npv

    for picks in product((False, True), repeat=len(cases)):
        taken = [(n, case.project) for n, case in enumerate(cases) if picks[n]]
        arrays = [project for _, project in taken if project.size_kw]
        texts = [(p.meter_id, p.replaces_equipment) for _, p in taken if p.replaces_equipment]
        if len({p.meter_id for p in arrays}) < len(arrays) or len(set(texts)) < len(texts):
            continue
        efficiency = MODULES["mono_si"].efficiency_fraction
        if len(arrays) > 1 and sum(p.size_kw for p in arrays) / efficiency > roof_m2:
            continue
        left, npv = {}, 0.0
        for number, project in sorted(taken, key=lambda pair: bool(pair[1].size_kw)):
            share = left.get(project.meter_id, 1.0)
            npv += value(number, share)
            left[project.meter_id] = share * (1 - (project.saved_fraction or 0))
        yield sum(project.capital_cost for _, project in taken), npv, len(taken)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_equals_the_best_of_every_set(seed):
    seeded = random.Random(seed)
    projects = [array(seeded.randrange(40, 220), on=seeded.randrange(3)) for _ in range(4)]
    projects += [
        measure(
            seeded.uniform(0.1, 0.5),
            capital_cost=seeded.randrange(20_000, 250_000),
            analysis_years=40,
            replaces_equipment=seeded.choice(("", "", "lights")),
            on=seeded.randrange(2),
        )
        for _ in range(4)
    ]
    roof_m2 = seeded.randrange(900, 2000)
    records = library(*projects, building={"roof_area_m2": roof_m2}, meters=3)
    sets, candidates = list(every_set(records, roof_m2)), candidates_in(records)
    for budget in (260_000, 450_000, 1e9):
        best = max(npv for price, npv, _ in sets if price <= budget)
        assert npv_of(planned(candidates, budget)[1]) == pytest.approx(best)
    required = Limits(budget=1e9, must_build=(candidates[0].result.building_id,), co2_target_t=0)
    problem = bundles.formulate(candidates, required)
    cheapest = choose(problem.options, problem.limits, goal="cheapest")
    assert cheapest.capital_cost == min(price for price, _, count in sets if count)


def test_the_meters_of_a_campus_do_not_multiply_each_others_options():
    projects = [each for on in range(20) for each in (array(50, on=on), measure(on=on))]
    records = library(*projects, building={"roof_area_m2": 2000}, meters=20)
    problem, chosen = planned(candidates_in(records))
    assert (len(problem.options), problem.shortlisted) == (60, ())
    fitting = int(2000 * MODULES["mono_si"].efficiency_fraction / 50)
    assert len(chosen) == 20 + fitting


def test_eight_measures_are_all_combined_and_a_shortlist_says_that_it_is_one(monkeypatch):
    measures = [measure(0.03 + n / 50, capital_cost=20_000 + 5000 * n) for n in range(8)]
    candidates = candidates_in(library(*measures, array()))
    problem, best = planned(candidates, 250_000)
    assert (len(problem.options), problem.shortlisted) == (2**9 - 1, ())
    monkeypatch.setattr(bundles, "MAX_COMBINATIONS_A_METER", 100)
    short, chosen = planned(candidates, 250_000)
    assert short.shortlisted == ("Library",)
    assert len(short.options) < 50
    same = next(
        b
        for b in problem.bundles
        if [c.result.project_id for c in b] == [c.result.project_id for c in chosen]
    )
    assert npv_of(chosen) == pytest.approx(npv_of(same))
    assert 0.95 * npv_of(best) < npv_of(chosen) <= npv_of(best)


def test_independent_projects_share_the_draws_of_the_load_but_not_of_the_price():
    first, second = (draw(Spreads(), count=500, seed=1, site=7, project=n) for n in (0, 1))
    for name in ("load_shape", "billing_demand", "price_growth", "credit"):
        assert (getattr(first, name) == getattr(second, name)).all()
    # Only the market's part of the price is shared: 0.08^2 / (0.08^2 + 0.15^2) = 0.22.
    assert np.corrcoef(np.log([first.cost, second.cost]))[0, 1] == pytest.approx(0.22, abs=0.1)


@pytest.fixture
def campus(user):
    """A retrofit and two versions of an array on the main meter, and an array on an annex."""
    projects = (array(200), array(60, name="Small"), array(on=1), measure(0.3))
    return snapshot.store(library(*projects), admin=user)


@pytest.fixture
def solve(api, work):
    def solved(run, **body):
        reply = api.post("/api/v1/plans/", {"run": run.pk} | body, format="json")
        assert reply.status_code == 201, reply.data
        work()
        return Plan.objects.get(pk=reply.data["id"])

    return solved


def test_a_large_budget_builds_the_array_on_each_of_two_meters(user, screen, solve):
    run = screen(snapshot.store(library(array(on=0), array(50, on=1)), admin=user))
    assert sorted(run.results.values_list("rank", flat=True)) == [1, 2]
    totals = solve(run, budget=1e9).outcome.totals
    assert totals.projects == 2
    assert totals.npv == pytest.approx(sum(each.npv for each in run.results.all()))


@pytest.mark.parametrize(
    "limits",
    [
        {"budget": 1e9},
        {"yearly_budgets": [200_000, 30_000, 100_000]},
        {"yearly_budgets": [40_000, 190_000, 100_000], "carry_over": True},
        {"budget": 1e9, "programme_funds": [{"programme": "us-48e-elective-pay", "amount": 4e4}]},
    ],
)
def test_the_page_workbook_and_report_agree_with_a_joint_plan(
    campus, screen, solve, api, web, work, limits
):
    plan = solve(screen(campus), **limits)
    outcome = plan.outcome
    (joint,) = (each for each in outcome.projects if each.priced_with)
    assert (len(outcome.projects), joint.priced_with[0].project) == (3, "LED")
    assert joint.overlap_npv > 0
    left = np.array([year.budget - year.capital_cost for year in outcome.years])
    assert ((left.cumsum() if plan.carry_over else left) >= 0).all()
    assert all(fund.drawn <= fund.available for fund in outcome.funds)
    assert outcome.cash_flow.cumulative_discounted[-1] == pytest.approx(outcome.totals.npv)
    bars = [step for step in outcome.abatement if step.selected]
    assert sum(-s.cost_per_t * s.avoided_co2_t for s in bars) == pytest.approx(outcome.totals.npv)
    assert {p.projects for p in outcome.budget_curve if p.budget == outcome.totals.budget} == {3}

    said = f"Priced with LED: worth ${joint.overlap_npv:,.0f} less than alone."
    assert said in web.get(reverse("plan", args=[campus.pk, plan.pk])).text
    book = api.get(f"/api/v1/plans/{plan.pk}/workbook/").content
    rows = cached(book, "Projects")
    total = dict(zip(rows[5], rows[-1], strict=True))
    assert total["Live NPV, USD"] == pytest.approx(outcome.totals.npv)
    assert total["Generated or saved in year 1, kWh"] == pytest.approx(outcome.totals.annual_kwh)
    report = api.post("/api/v1/reports/", {"portfolio": campus.pk, "plan": plan.pk}).data
    work()
    pdf = b"".join(api.get(f"/api/v1/reports/{report['id']}/pdf/"))
    assert said in " ".join(pdf_pages(pdf))


def test_the_payback_ceiling_applies_to_the_joint_figures(campus, screen, solve):
    campus.project_set.filter(name="Small").delete()
    run = screen(campus)
    (joint,) = (each for each in solve(run, budget=1e9).outcome.projects if each.priced_with)
    alone = run.results.get(pk=joint.result_id).discounted_payback_years
    ceiling = (alone + joint.discounted_payback_years) / 2
    chosen = solve(run, budget=1e9, max_payback_years=ceiling).outcome.projects
    assert chosen
    assert not any(each.priced_with for each in chosen)


def test_a_confidence_study_counts_the_plans_overlap(campus, screen, solve, api, work):
    run = screen(campus)
    plan = solve(run, budget=1e9)
    study = api.post("/api/v1/confidence-studies/", {"run": run.pk, "draws": 100}).data["id"]
    work()
    outcome = api.get(f"/api/v1/confidence-studies/{study}/").json()["outcome"]
    assert outcome["planned"]["npv"] == pytest.approx(plan.outcome.totals.npv)
    assert outcome["facilities"] == 3


def test_the_command_selects_what_a_plan_does(campus, screen, solve, api, tmp_path):
    campus.project_set.filter(name="Small").delete()
    path, out = tmp_path / "campus.sunrank.json", StringIO()
    path.write_bytes(b"".join(api.get(f"/api/v1/portfolios/{campus.pk}/export/")))
    call_command("screen", str(path), "--budget", "240000", "--json", stdout=out, stderr=StringIO())
    printed, totals = (
        json.loads(out.getvalue()),
        solve(screen(campus), budget=240_000).outcome.totals,
    )
    assert printed["plan"]["npv"] == pytest.approx(totals.npv)
    assert printed["plan"]["overlap_npv"] > 0
    alone = sum(row["npv"] for row in printed["results"] if row["selected"])
    assert alone - printed["plan"]["overlap_npv"] == pytest.approx(totals.npv)


def test_old_results_stay_one_to_a_building(campus, screen, solve, api, web):
    old = screen(campus)
    old.results.update(needs_data=None, inputs_digest="of an older release")
    old.results.exclude(rank=1).update(rank=None)
    plan = solve(old, budget=1e9)
    assert [each.npv for each in plan.outcome.projects] == [max(r.npv for r in old.results.all())]
    outcome = plan.outcome
    del plan.outcome_data["shortlisted"]
    for name in ("meter_name", "priced_with", "overlap_npv"):
        del plan.outcome_data["projects"][0][name]
    plan.save()
    assert Plan.objects.get().outcome == outcome
    assert "1 of 1 buildings." in web.get(reverse("plan", args=[campus.pk, plan.pk])).text
    assert api.get(f"/api/v1/plans/{plan.pk}/workbook/").status_code == 200

    new = screen(campus)
    assert new.results.filter(rank__isnull=False).count() == 3
    url = f"/api/v1/portfolios/{campus.pk}/compare-runs/?before={old.pk}"
    moves = api.get(url).json()["results"]
    assert [move["npv_change"] for move in moves] == [0, None, None]


def test_each_ranked_row_opens_its_own_project(campus, screen, web, api):
    campus.building_set.update(latitude=32.05, longitude=-81.1)
    ranked = screen(campus).results.filter(rank__isnull=False)
    page = web.get(reverse("ranking", args=[campus.pk])).text
    assert "Build “LED on Main meter” at Library first" in page
    assert "3 of 3 projects pay back" in page
    assert "A plan prices them together" in page
    building = reverse("facility", args=[campus.pk, ranked[0].building_id])
    for result in ranked:
        assert f'href="{building}?project={result.project_id}"' in page
    solar = web.get(reverse("ranking", args=[campus.pk]), {"kind": "pv"}).text
    assert "A plan prices them together" not in solar
    assert "The map shows 1 facility" in web.get(reverse("map", args=[campus.pk])).text
    small = web.get(building, {"project": campus.project_set.get(name="Small").pk}).text
    for relation in ("An alternative to this project", "too; a plan prices", "built too</span>"):
        assert small.count(relation) == 1
    points = json.loads(api.get(f"/api/v1/portfolios/{campus.pk}/ranking/?format=geojson").content)
    assert len({feature["id"] for feature in points["features"]}) == 3


def test_sizing_keeps_one_best_size_on_each_meter(campus, api, work):
    for _ in range(2):
        api.post(f"/api/v1/portfolios/{campus.pk}/sizing/", {"goal": "npv"}, format="json")
        work()
    rows = api.get(f"/api/v1/best-sizes/?portfolio={campus.pk}").data["results"]
    assert {row["meter_name"] for row in rows} == {"Main meter", "Annex 1"}
    best = campus.project_set.filter(is_best_size=True)
    assert {row["variant"] for row in rows} == {each.pk for each in best}
    annex = best.get(meter__name="Annex 1")
    url = f"/api/v1/buildings/{annex.building_id}/best-size/"
    assert api.post(url, {"project": annex.pk, "max_size_kw": 20}).data["variant"] == annex.pk
    assert best.count() == 2


def test_a_measure_entered_on_the_page_keeps_the_estimated_array(campus, web, screen):
    campus.project_set.all().delete()
    form = reverse("projects-new", args=[campus.pk])
    form += f"?kind=efficiency&building={Building.objects.get().pk}"
    submit(web, form, capital_cost="9000", analysis_years="12", saved_fraction="15")
    ranked = screen(campus).results.filter(rank__isnull=False)
    assert {result.kind for result in ranked} == {"pv", "efficiency"}
