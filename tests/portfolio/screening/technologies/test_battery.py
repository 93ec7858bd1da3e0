from copy import copy
from dataclasses import replace
from datetime import date

import pytest

from engine.checks import InputError
from engine.finance import Incentive, Target, highest_price
from engine.finance.awards import stack_awards
from engine.finance.eligibility import refusal
from portfolio.analysis.sensitivity.parameters import with_values
from portfolio.data.examples import example_records
from portfolio.models import Project, Role
from portfolio.screening.case import Screening
from portfolio.screening.detail import describe
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.what_if import WhatIf

BATTERY = {"power_kw": 20, "capacity_kwh": 60, "cost": 50_000}
SOLAR_CREDIT, STORAGE_CREDIT = "us-48e-elective-pay", "us-48e-storage-elective-pay"


@pytest.fixture(scope="module")
def case():
    cases = Screening(example_records("savannah"), 2, date(2027, 1, 1)).cases()
    return next(each for each in cases if each.owner_type == "government")


def changed(case, **fields):
    project = copy(case.project)
    for name, value in fields.items():
        setattr(project, name, value)
    return replace(case, project=project)


def paid(appraisal):
    return {each.key: each.amount for each in appraisal.incentives if each.applies}


def test_the_battery_has_its_own_price_credit_and_replacement(case):
    plain, fitted = evaluate_case(case), evaluate_case(changed(case, battery=BATTERY))
    array_cost, appraisal = plain.design.costs.capital_cost, fitted.appraisal
    assert fitted.design.costs.capital_cost == pytest.approx(array_cost + 50_000)
    assert paid(appraisal) == pytest.approx(
        {SOLAR_CREDIT: 0.3 * array_cost, STORAGE_CREDIT: 15_000}
    )
    added = appraisal.metrics.npv - plain.appraisal.metrics.npv
    assert fitted.design.detail["battery"]["npv_added"] == pytest.approx(added)
    lines = {line.label: line for line in appraisal.ledger.lines}
    assert lines["New battery"].values.nonzero()[0].tolist() == [16]
    upkeep = lines["Battery upkeep"].values[1]
    assert upkeep == pytest.approx(-50_000 * (0.025 - fitted.design.costs.maintenance_fraction))
    (credit,) = (each for each in appraisal.proposal.incentives if each.key == STORAGE_CREDIT)
    assert not refusal(credit, appraisal.proposal.candidate)

    limit = highest_price(appraisal, Target(metric="npv", value=appraisal.metrics.npv))
    assert limit.capital_cost == pytest.approx(array_cost + 50_000)


def test_the_worth_of_a_solar_kwh_leaves_the_battery_out(case):
    plain, fitted = (describe(evaluate_case(c)) for c in (case, changed(case, battery=BATTERY)))
    assert fitted["bills"]["after"]["annual_total"] != plain["bills"]["after"]["annual_total"]
    assert fitted["worth"]["value_per_kwh"] == plain["worth"]["value_per_kwh"]


def test_the_storage_credit_outlasts_the_solar_one(case):
    late = changed(
        case, battery=BATTERY, construction_start=date(2029, 1, 1), in_service=date(2029, 6, 1)
    )
    assert paid(evaluate_case(late).appraisal) == pytest.approx({STORAGE_CREDIT: 15_000})


def test_a_grant_on_the_whole_project_is_shared_between_the_bases(case):
    proposal = evaluate_case(changed(case, battery=BATTERY)).appraisal.proposal
    grant = Incentive(key="g", name="Grant", kind="grant", source="", cost_fraction=0.5)
    rebate = replace(
        grant,
        key="r",
        technologies=("battery",),
        cost_fraction=0.2,
        per_kw=100,
        basis_net_of=("grant",),
        stacking_order=1,
    )
    whole, storage = stack_awards(replace(proposal, incentives=(grant, rebate))).awards
    assert whole.values.sum() == pytest.approx(proposal.costs.capital_cost / 2)
    assert storage.values.sum() == pytest.approx(0.2 * 25_000 + 100 * 20)


def test_a_trial_at_the_generator_s_cost_changes_nothing(case):
    trial = WhatIf.of(changed(case, battery=BATTERY, inverter_cost=None))
    costs = trial.screened.appraisal.proposal.costs
    again = with_values(trial, {"capital_cost": costs.generator_cost}).run()
    assert again.design.costs.capital_cost == pytest.approx(costs.capital_cost)


def test_a_battery_of_next_to_no_size_gives_the_plain_result(case):
    speck = {"power_kw": 0.001, "capacity_kwh": 0.001, "cost": 0}
    large = changed(case, size_kw=300)
    fitted = evaluate_case(changed(large, battery=speck))
    assert fitted.appraisal.metrics.npv == pytest.approx(
        evaluate_case(large).appraisal.metrics.npv, abs=5
    )


def test_the_assumed_price_has_all_three_terms_and_is_in_dollars_only(case):
    unpriced = changed(case, battery={"power_kw": 20, "capacity_kwh": 60})
    detail = evaluate_case(unpriced).design.detail["battery"]
    assert detail["cost"] == pytest.approx(20 * 968 + 60 * 253 + 222_115)
    assert "mostly a fixed" in detail["warnings"][0]
    screening = copy(case.screening)
    screening.portfolio, screening.scenario = copy(case.portfolio), copy(case.scenario)
    screening.portfolio.currency, screening.scenario.cost_per_kw = "EUR", 1500
    with pytest.raises(InputError, match="The battery has no price"):
        evaluate_case(replace(unpriced, screening=screening))


def test_peaks_of_an_assumed_shape_count_unless_refused(case):
    fitted = changed(case, battery=BATTERY)
    screening = copy(case.screening)
    screening.scenario = copy(case.scenario)
    screening.scenario.credit_demand = False
    cautious = evaluate_case(replace(fitted, screening=screening)).design.detail["battery"]
    assert cautious["peak_saving"] == pytest.approx(0, abs=1e-6)
    assert any("nothing for lower peaks" in each for each in cautious["warnings"])
    asked = evaluate_case(fitted).design.detail["battery"]
    assert asked["peak_saving"] > 0
    assert any("peaks of an assumed load shape" in each for each in asked["warnings"])


def test_adding_a_battery_by_page_and_api(web, api, api_as, member, savannah, screen, client):
    project = savannah.project_set.filter(building__owner_type__in=("", "government")).first()
    savannah.building_set.exclude(pk=project.building_id).delete()
    base = f"/portfolios/{savannah.pk}"
    form = f"{base}/projects/{project.pk}/battery/"
    assert form in web.get(f"{base}/projects/{project.pk}/").text
    entry = {**BATTERY, "strategy": "best", "as_variant": "on", "critical_load_kw": 5}
    assert "Lower the yearly fade" in web.post(form, entry | {"fade_fraction_per_year": 10}).text
    assert web.post(form, entry).status_code == 302
    variant = Project.objects.get(name=f"{project.name} with battery")
    project.refresh_from_db()
    assert (project.battery, variant.size_kw) == (None, project.size_kw)

    results = screen(savannah).results
    result, plain = (results.get(project_id=each.pk) for each in (variant, project))
    tab = f"{base}/facilities/{project.building_id}/battery/"
    page = web.get(tab, {"project": variant.pk, "week": 53}).text
    assert "typically carry 5 kW" in page
    assert '<option value="53" selected>' in page
    assert "out of range" in web.get(tab, {"project": variant.pk, "critical_load_kw": -1}).text
    assert web.get(tab, {"project": project.pk}).status_code == 404

    url = f"/api/v1/results/{result.pk}/battery/"
    report = api.get(url, {"week": 2, "critical_load_kw": 4}).json()
    assert report["summary"]["npv_added"] == pytest.approx(result.npv - plain.npv)
    assert len(report["week"]["grid_kw"]) == 168
    # The worst start is at dusk, when it lasts at least its usable energy over the load.
    assert report["outage"]["from_full"]["worst"] >= 60 * 0.99 * 0.8 * 0.9**0.5 / 4 - 1e-9
    assert api.get(url, {"critical_load_kw": "nan"}).status_code == 400
    assert api.get(f"/api/v1/results/{plain.pk}/battery/").status_code == 400

    url, viewer = f"/api/v1/projects/{project.pk}/battery-variant/", member(savannah, Role.VIEWER)
    assert api_as(viewer).post(url, {"battery": BATTERY}, format="json").status_code == 403
    assert api.post(url, {"battery": {"power_kw": 1}}, format="json").status_code == 400
    created = api.post(url, {"battery": BATTERY, "name": "B"}, format="json").json()
    assert (created["name"], created["battery"]["capacity_kwh"]) == ("B", 60)

    remove = f"{base}/projects/{variant.pk}/battery/remove/"
    assert f"Remove the battery of “{variant}”?" in web.get(remove).text
    web.post(remove)
    variant.refresh_from_db()
    assert variant.battery is None
    client.force_login(viewer)
    assert client.post(form, entry).status_code == 403
