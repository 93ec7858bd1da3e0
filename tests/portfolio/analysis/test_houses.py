"""Sites with no meter, thresholds, and the best size's own mark, in the pages and the API."""

from dataclasses import replace

import numpy as np
import pytest
from django.urls import reverse

from engine.calendar import TYPICAL_MONTH_DAYS
from engine.checks import InputError
from engine.size_search import Aim
from portfolio.analysis.diligence.funds import funds
from portfolio.analysis.sensitivity.parameters import with_values
from portfolio.analysis.sensitivity.thresholds import ThresholdOptions, find_thresholds
from portfolio.analysis.sizing.jobs import queue_sizing
from portfolio.analysis.sizing.search import study_size
from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.models import Membership, Project
from portfolio.reference.appliances import starting_list
from portfolio.screening.pipeline import evaluate, evaluate_case, resolve
from portfolio.screening.technologies.pv.resizing import resized
from portfolio.screening.what_if import WhatIf
from tests.portfolio.analysis.test_sizing import example_case
from tests.validation.test_houses import LOW, D, house


@pytest.fixture
def czech(user):
    return snapshot.store(example_records("czech-house"), admin=user)


def line(evaluation, key):
    return next(each.values for each in evaluation.appraisal.ledger.lines if each.key == key)


def test_a_lender_is_shown_each_item_at_the_price_then_expected():
    items = [{"label": "Panels", "amount": 4000}, {"label": "Labour", "amount": 1000}]
    fall = {"item": "Panels", "from_date": "2000-01-01", "change_fraction": -0.25}
    case = house(D)
    case.project.cost_items, case.project.price_changes = items, [fall]
    uses = {each.label: each.amount for each in funds(evaluate_case(case)).uses}
    assert uses == {"Panels": 3000, "Labour": 1000}


def test_the_charge_follows_its_base_and_the_tax_the_sales():
    case = house(D)
    kwh = 4.485 * 890.96
    on_use = evaluate_case(case)
    assert line(on_use, "generation_charge")[1] == pytest.approx(-kwh * 0.98 * 0.0272 * 1.02, 1e-4)
    assert line(on_use, "export_tax")[1] == pytest.approx(-kwh * 0.02 * 0.0185 * 1.02 * 0.15, 1e-4)
    case.meters[0].generation_charge_base = "generation"
    assert line(evaluate_case(case), "generation_charge")[1] == pytest.approx(-kwh * 0.027744, 1e-4)


def test_an_entered_total_overrides_the_list_and_seasons_turn_in_the_south():
    use = evaluate_case(house(LOW)).inputs.site.consumption
    assert (use.load.annual_kwh, use.grade) == (pytest.approx(7546), "C")
    assert evaluate_case(house(D)).inputs.site.consumption.grade == "D"
    days, calendar = starting_list().day_shapes, use.load.calendar
    peak_hours = [days.profile(calendar, southern=south)[:24].argmax() for south in (False, True)]
    assert peak_hours == [18, 21]


def test_monthly_light_without_a_ratio_keeps_our_own_losses():
    case = house(D)
    case.project.performance_ratio_fraction = None
    design = evaluate_case(case).design
    pv = design.detail["pv"]
    light = np.dot(case.project.in_plane_kwh_m2_day, TYPICAL_MONTH_DAYS)
    assert pv["nominal_kwh"] == pytest.approx(light * 4.485)
    lost = sum(step["kwh"] for step in pv["losses"])
    assert pv["nominal_kwh"] - lost == pytest.approx(design.generation_kwh.sum())
    case.project.in_plane_kwh_m2_day = [x / 2 for x in case.project.in_plane_kwh_m2_day]
    halved = evaluate_case(case)
    assert halved.design.generation_kwh == pytest.approx(design.generation_kwh / 2)
    assert any("50% below" in warning for warning in halved.notes.warnings)


# From 4 to 8 kW. Market prices fall from 3,239 at 5.74 kW to 3,000 at 31.6 kW, on a log scale.
MARKET_FALL = 1 - (239 / 3239) * np.log(8 / 33**0.5) / np.log((1000 / 33) ** 0.5)


@pytest.mark.parametrize(
    ("items", "price"),
    [
        ([{"label": "A", "per_kw": 100, "vat_fraction": 0.2}, {"label": "B", "amount": 50}], 1010),
        (
            [{"label": "A", "amount": 400, "vat_fraction": 0.2}, {"label": "B", "amount": 50}],
            2 * 530 * MARKET_FALL,
        ),
    ],
)
def test_resizing_carries_items_and_the_vat_on_parts(items, price):
    case = house(D)
    case.project.size_kw, case.project.cost_items = 4, items
    costs = evaluate(resized(resolve(case), 8)).design.costs
    assert costs.capital_cost == pytest.approx(price, abs=0.02)  # Each item is to the cent.
    assert costs.replacements[0].cost == pytest.approx(8 * 255 * 1.21)


def test_swings_take_nothing_from_an_array_far_below_a_steady_load():
    case = example_case("State Street Garage", size_kw=40)
    case.meters[0].annual_kwh, case.meters[0].annual_cost = 876_000, None
    assert evaluate_case(case).design.operation.exported_kwh[0] == pytest.approx(0, abs=1e-6)


def test_a_threshold_entered_as_the_price_meets_its_goal_on_a_financed_project():
    trial = WhatIf.of(example_case("State Street Garage", "2015"))
    found = find_thresholds(trial, ThresholdOptions(payback_years=20))
    price = next(each for each in found.thresholds if each.key == "price")
    assert with_values(trial, {"capital_cost": price.for_zero_npv}).npv() == pytest.approx(
        0, abs=0.01
    )
    for factor, met in ((0.999, True), (1.001, False)):
        priced = with_values(trial, {"capital_cost": price.for_payback * factor})
        metrics = priced.run().appraisal.metrics
        years = metrics.discounted_payback_years
        assert (years is not None and years <= 20) == met


def test_thresholds_in_the_page_and_the_api(czech, screen, web, api, api_as, member):
    result = screen(czech).results.get(building=D)
    page = reverse("facility-thresholds", args=[czech.pk, result.building_id])
    text = web.get(page, {"years": 25}).text
    assert "a further grant of 23.8% of the price" in text
    assert "$" not in text + web.get(reverse("facility", args=[czech.pk, result.building_id])).text
    assert "cannot exceed the horizon" in web.get(page, {"payback_years": 41}).text
    assert "not a number" in web.get(page, {"years": "x"}).text
    url = f"/api/v1/results/{result.pk}/thresholds/"
    grant = api.get(url, {"years": 25}).json()["thresholds"][0]
    assert grant["for_zero_npv"] == pytest.approx(1914 / 8055, abs=0.001)
    for bad in ({"years": 0}, {"payback_years": 41}, {"subsidy_growth_fraction": "nan"}, {"a": 1}):
        assert api.get(url, bad).status_code == 400, bad
    outsider = member(czech, "viewer")
    Membership.objects.filter(user=outsider).delete()
    assert api_as(outsider).get(url).status_code == 404


def test_appliances_in_the_page_and_the_api(czech, web, api, client, member):
    meter = czech.meter_set.create(building=czech.building_set.first())
    page = reverse("meter-appliances", args=[czech.pk, meter.pk])
    url = f"/api/v1/meters/{meter.pk}/appliance-load/"
    assert "Washing machine" in web.get(page).text
    assert api.get(url).status_code == 404
    row = {"name": "Pump", "rated_w": 2000, "demand_fraction": 50, "utilisation_fraction": 50}
    data = {f"appliances-{key}": value for key, value in row.items()}
    data |= dict.fromkeys(("winter", "spring", "summer", "autumn"), "50 " * 24)
    assert "needs 24 values, not 2" in web.post(page, data | {"spring": "1 2"}).text
    assert "2,190 kWh a year" in web.post(page, data, follow=True).text
    assert api.get(url).json()["design_kw"] == 0.5
    usual = api.get("/api/v1/appliance-catalogue/").json()
    del usual["source"]
    api.patch(f"/api/v1/meters/{meter.pk}/", usual | {"annual_kwh": 3000}, format="json")
    reply = api.get(url).json()
    assert (reply["use_from"], reply["annual_kwh"]) == ("entered", pytest.approx(19771, abs=2))
    web.post(page, {"remove": ""})
    assert api.get(url).status_code == 404
    client.force_login(member(czech, "viewer"))
    assert client.post(page, data).status_code == 403


def test_a_projects_new_fields_are_checked(czech, api, web):
    project = czech.project_set.first()
    for bad, words in (
        ({"in_plane_kwh_m2_day": [1040] * 12}, "Divide Wh by 1,000"),
        ({"in_plane_kwh_m2_day": None}, "clear the performance ratio"),
        ({"cost_items": [{"label": "All", "amount": 1}]}, "has no item"),
        ({"inverter_cost_per_kw": None, "inverter_cost": 900}, "Include the VAT"),
    ):
        assert words in api.patch(f"/api/v1/projects/{project.pk}/", bad, format="json").text
    page = reverse("projects-edit", args=[czech.pk, project.pk])
    assert 'value="2016-04-01"' in web.get(page).text
    data = {"name": "PV", "size_kw": 4, "cost_items-label": "Panels", "cost_items-per_kw": 700}
    change = {"item": "Panels", "from_date": "2030-01-01", "change_fraction": -20}
    data |= {f"price_changes-{key}": value for key, value in change.items()}
    assert web.post(page, data).status_code == 302
    project.refresh_from_db()
    assert project.price_changes == [change | {"change_fraction": -0.2}]


def test_the_best_size_is_marked_removed_and_given_up(czech, api, work):
    czech.building_set.exclude(name=D).delete()
    building = czech.building_set.get()
    field = czech.building_set.create(name="Field")
    czech.project_set.create(building=field, size_kw=100, grid_only=True)
    building.projects.update(name="Best size")

    def size_all():
        job = queue_sizing(czech, Aim())
        work()
        job.refresh_from_db()
        return job.outcome

    outcome = size_all()
    assert (outcome["sized"], outcome["failed"], outcome["passed_over"]) == (1, 0, 1)
    assert building.projects.get(is_best_size=False).size_kw == 4.485
    czech.scenario_set.update(discount_rate_fraction=0.2)
    assert size_all()["goal_not_met"] == 1
    assert building.projects.count() == 1

    building.projects.update(is_best_size=True, size_assumed=True)
    url = f"/api/v1/projects/{building.projects.get().pk}/"
    for change, marks in (
        ({"tilt_deg": 30}, (True, True)),
        ({"name": "Mine"}, (False, True)),
        ({"size_kw": 3, "is_best_size": True}, (False, False)),
    ):
        reply = api.patch(url, change, format="json").data
        assert (reply["is_best_size"], reply["size_assumed"]) == marks


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"kind": "wind"}, "not solar PV"),
        ({"grid_only": True}, "only the grid"),
        ({"battery": {"capacity_kwh": 5}}, "has a battery"),
    ],
)
def test_other_projects_are_not_sized(fields, why):
    case = house(D)
    other = replace(case, project=Project(pk=99, building=case.building, **fields))
    with pytest.raises(InputError, match=why):
        study_size([case, other], Aim(), project_id=99)
