"""Efficiency measures, against bills worked by hand."""

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from engine import billing
from portfolio.models import Project
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.results import screen_case
from portfolio.screening.what_if import WhatIf
from tariffs.models import IncentiveProgramme
from tests.frontend.forms import submit
from tests.portfolio.designs import HOURS_USE, case_of

LED = {"kind": "efficiency", "name": "LED retrofit", "capital_cost": 30_000, "analysis_years": 10}
STEADY_PRICES = {"discount_rate_fraction": 0.05, "electricity_growth_fraction": 0}


def measure(meter=None, **fields):
    return case_of({}, meter, LED | fields, scenario=STEADY_PRICES)


@pytest.mark.parametrize("saving", [{"saved_kwh": 40_000}, {"saved_fraction": 0.1}])
def test_a_measure_is_worth_its_saved_kwh_over_its_life(saving):
    result = screen_case(measure(**saving))
    # 40,000 kWh at 0.16 for ten years; the annuity factor at 5% is 7.72173.
    assert result.annual_kwh == pytest.approx(40_000)
    assert result.first_year_saving == pytest.approx(6400)
    assert result.npv == pytest.approx(6400 * 7.72173 - 30_000, abs=0.05)
    assert result.lcoe_per_kwh == pytest.approx(30_000 / 7.72173 / 40_000, rel=1e-5)
    assert (result.size_kw, result.self_consumption_fraction, result.warnings) == (None, None, [])


def test_a_share_saved_lowers_billing_demand_with_the_load():
    found = evaluate_case(case_of({}, {}, LED | {"saved_fraction": 0.2}, tariff=HOURS_USE))
    load, supply = found.inputs.site.consumption.load, found.inputs.site.supply
    before, after = (
        billing.year_bill(supply.tariff, supply.account, load.calendar, load.kwh * share)
        for share in (1, 0.8)
    )
    # The first year still carries the old peaks in its ratchet.
    assert found.design.bills.bill_saving[1] == pytest.approx(
        before.annual_total - after.annual_total
    )


def test_stated_hours_may_pass_midnight_and_skip_weekends():
    hours = {"saved_from_hour": 22, "saved_until_hour": 2, "saved_weekdays_only": True}
    found = evaluate_case(measure(saved_kwh=5000, **hours))
    calendar, saved = found.inputs.site.consumption.load.calendar, -found.design.load_change_kwh
    assert set(calendar.hour[saved > 0]) == {22, 23, 0, 1}
    assert set(calendar.weekday[saved > 0]) == {0, 1, 2, 3, 4}
    assert np.ptp(saved[saved > 0]) == 0
    assert saved.sum() == pytest.approx(5000)
    assert not found.design.generation_kwh.any()


def test_no_hour_saves_more_than_its_load():
    steady = {"annual_kwh": 87_600, "monthly_kwh": None, "load_method": "constant"}
    case = measure(steady, saved_kwh=20_000, saved_from_hour=8, saved_until_hour=10)
    result = screen_case(case)
    assert result.annual_kwh == pytest.approx(10 * 2 * 365)
    assert any("7,300 of its 20,000 kWh" in text for text in result.warnings)


def test_the_terms_of_generation_do_not_apply():
    generating = {"load_method": "stated_share", "self_consumption_fraction": 0.3}
    generating |= {"generation_charge_per_kwh": 0.05}
    result = screen_case(measure(generating, saved_kwh=40_000, export_rule="feed-in"))
    assert result.first_year_saving == pytest.approx(6400)
    assert not [each for each in result.detail["incentives"] if each["applies"]]


def test_a_payment_for_generation_is_not_made_for_a_saving():
    case = measure(saved_kwh=40_000)
    terms = {"key": "kwh", "source": "", "kind": "production_payment"}
    case.screening.programmes.append(
        IncentiveProgramme(name="Per kWh", definition=terms | {"per_kwh": 0.1})
    )
    outcome = next(e for e in evaluate_case(case).appraisal.incentives if e.key == "kwh")
    assert not outcome.applies
    assert "save" in outcome.explanation


def test_a_share_follows_a_what_if_on_the_load():
    doubled = WhatIf.of(measure(saved_fraction=0.1)).with_load(2).run()
    assert doubled.appraisal.metrics.first_year_saving == pytest.approx(12_800)


@pytest.mark.parametrize(
    ("fields", "at_fault"),
    [
        ({"saved_kwh": None}, "saved_kwh"),
        ({"saved_fraction": 0.1}, "saved_fraction"),
        ({"capital_cost": None}, "capital_cost"),
        ({"analysis_years": None}, "analysis_years"),
        ({"saved_from_hour": 8}, "saved_until_hour"),
        ({"saved_from_hour": 8, "saved_until_hour": 8}, "saved_until_hour"),
        ({"grid_only": True}, "grid_only"),
        ({"kind": "pv"}, "saved_kwh"),
    ],
)
def test_an_incomplete_measure_is_refused_by_field(fields, at_fault):
    with pytest.raises(ValidationError) as refused:
        Project(**LED | {"saved_kwh": 1000} | fields).check_together()
    assert list(refused.value.message_dict) == [at_fault]


def test_a_measure_is_entered_ranked_and_called_saved(savannah, web, api, screen):
    building = savannah.building_set.get(name="City Hall")
    pages = f"/portfolios/{savannah.pk}"
    assert "Efficiency measure" in web.get(f"{pages}/projects/new/").text
    homeless = web.get(f"{pages}/projects/new/?kind=efficiency&building=none")
    assert "Choose the building" in homeless.text
    form = f"{pages}/projects/new/?kind=efficiency&building={building.pk}"
    values = {"capital_cost": "9000", "analysis_years": "12", "saved_fraction": "15"}
    assert submit(web, form, **values).status_code == 302
    project = building.projects.get(kind="efficiency")
    assert api.get(f"/api/v1/projects/{project.pk}/").json()["saved_fraction"] == 0.15
    own_site = api.post("/api/v1/projects/", LED | {"portfolio": savannah.pk, "saved_kwh": 9})
    assert own_site.status_code == 400
    assert list(own_site.json()) == ["building"]

    screen(savannah)
    ranking = api.get(f"/api/v1/portfolios/{savannah.pk}/ranking/?kind=efficiency").json()
    assert [row["project_id"] for row in ranking["results"]] == [project.pk]
    for tab in ("", "bill/", "what-if/"):
        page = web.get(f"{pages}/facilities/{building.pk}/{tab}?project={project.pk}").text
        assert "saved" in page
        assert "Generation" not in page
        assert "generated" not in page
