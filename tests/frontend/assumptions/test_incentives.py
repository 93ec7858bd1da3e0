"""Incentive programmes and their deadlines, in the pages and the API."""

from dataclasses import fields, replace
from datetime import date

import pytest
from django.test import Client

from engine.finance import Adjustment, Candidate, Financing, Incentive
from engine.finance.eligibility import refusal
from frontend.assumptions.financing import FinancingForm
from frontend.assumptions.incentives.forms import IncentiveForm
from frontend.common.forms.base import fields_of
from frontend.reports.council import council_pdf
from portfolio.analysis.financing.programmes import state_of
from portfolio.models import Portfolio
from portfolio.models.reports import Report
from tariffs.catalogue.incentives import incentive_programmes
from tests.documents import pdf_pages
from tests.frontend.forms import submit
from tests.frontend.pages import url

BUILT_IN = {each.key: each for each in incentive_programmes()}
ELECTIVE_PAY = BUILT_IN["us-48e-elective-pay"]


@pytest.mark.parametrize(
    ("form", "shape"), [(IncentiveForm, Incentive), (FinancingForm, Financing)]
)
def test_forms_cover_every_engine_field(form, shape):
    assert {each.name for each in fields(shape)} <= set(fields_of(form.sections))
    assert list(IncentiveForm.base_fields["adjustments"].columns) == [
        each.name for each in fields(Adjustment)
    ]


def test_saving_a_built_in_programme_unchanged_leaves_it_equal(web, savannah):
    for record in savannah.incentiveprogramme_set.all():
        assert submit(web, url("incentive-programmes-edit", savannah, record.pk)).status_code == 302
    saved = savannah.incentiveprogramme_set.filter(enabled=True)
    assert {each.parsed.key: each.parsed for each in saved} == BUILT_IN


def test_a_new_programme_needs_no_key(web, savannah):
    row = {
        "adjustments-label": "a school",
        "adjustments-factor": "150",
        "adjustments-below_kw": "9",
    }
    entered = {"name": "<b>Sun</b> fund", "source": "Council", "cost_fraction": "12.5", **row}
    for _ in range(2):
        assert submit(web, url("incentive-programmes-new", savannah), **entered).status_code == 302
    one, other = savannah.incentiveprogramme_set.filter(name=entered["name"])
    assert one.enabled
    assert one.parsed == replace(other.parsed, key="bsunb-fund") != other.parsed
    assert one.parsed.adjustments == (Adjustment(label="a school", factor=1.5, below_kw=9),)
    page = web.get(url("incentive-programmes", savannah)).text
    assert "12.5% of the price, paid at construction" in page
    assert "<b>Sun" not in page


def test_a_peak_price_comes_back_as_entered(web, savannah):
    entered = {"name": "Peak", "source": "Utility", "kind": "production_payment", "per_kwh": "0.04"}
    entered |= {"peak_per_kwh": "0.1", "peak_months": ["6", "7"], "peak_hours": "14 15"}
    submit(web, url("incentive-programmes-new", savannah), **entered, per_kwh_by_year="0.06 0.05")
    record = savannah.incentiveprogramme_set.get(name="Peak")
    assert (record.parsed.peak_months, record.parsed.peak_hours) == ((6, 7), (14, 15))
    reply = submit(web, url("incentive-programmes-edit", savannah, record.pk), enabled=[])
    assert reply.status_code == 302
    assert savannah.incentiveprogramme_set.get(enabled=False).parsed == record.parsed


@pytest.mark.parametrize(
    ("entered", "cause"),
    [
        ({}, "pays nothing"),
        ({"cost_fraction": "300"}, "out of range"),
        ({"amount": "nan"}, "not a number"),
        ({"amount": "5", "countries": "America"}, "two-letter code"),
        ({"amount": "5", "key": "us-creb-2015"}, "Another programme has the key"),
        ({"amount": "5", "adjustments-factor": "50"}, "Row 1, What for"),
        (
            {"amount": "5", "start_from": "2027-01-02", "start_until": "2027-01-01"},
            "Swap the dates",
        ),
    ],
)
def test_invalid_programme_is_rejected(web, savannah, entered, cause):
    reply = submit(web, url("incentive-programmes-new", savannah), name="X", source="Y", **entered)
    assert cause in reply.text
    assert savannah.incentiveprogramme_set.count() == len(BUILT_IN)


def test_the_state_of_a_programme():
    assert state_of(ELECTIVE_PAY, date(2027, 12, 31)) == "open"
    assert state_of(ELECTIVE_PAY, date(2028, 1, 1)) == "expired"
    assert state_of(ELECTIVE_PAY, date(2027, 1, 1), enabled=False) == "switched_off"
    assert state_of(BUILT_IN["jackson-rebate-2015"], date(2014, 12, 31)) == "not_yet_open"
    assert {state_of(p, date(2026, 12, 20)) for k, p in BUILT_IN.items() if "48e" not in k} == {
        "expired"
    }


def test_utilities_match_the_catalogue_and_the_urdb(savannah):
    def refused(key, utility):
        day = date(2015, 6, 1)
        house = Candidate(
            **{"owner_type": "residential", "technology": "pv", "size_kw": 3, "size_ac_kw": 3},
            **{"construction_start": day, "in_service": day, "country": "US", "region": "GA"},
            utility=utility,
            claims=(key,),
        )
        return refusal(BUILT_IN[key], house)

    buyback = "georgia-power-solar-buyback-2015"
    for utility in {each.parsed.utility for each in savannah.tariff_set.all()}:
        assert not refused(buyback, utility)
    assert not refused(buyback, "Georgia Power Co")
    assert not refused("jackson-rebate-2015", "Jackson Electric Member Corp - (GA)")
    assert "limited to Georgia Power" in refused(buyback, "Central Georgia El Member Corp")


def test_adding_built_in_programmes(web, api, savannah):
    savannah.incentiveprogramme_set.all().delete()
    assert 'value="us-creb-2015"' in web.get(url("incentive-programmes", savannah)).text
    web.post(url("incentive-programmes-built-in", savannah), {"keys": ["us-creb-2015"]})

    def add(*keys):
        body = {"portfolio": savannah.pk, "keys": keys}
        return api.post("/api/v1/incentive-programmes/add-built-in/", body, format="json")

    added = add("us-creb-2015", "us-qecb-2015").json()["results"]
    assert [each["state"] for each in added] == ["expired"]
    assert add("nothing").status_code == 400
    Portfolio.objects.filter(pk=savannah.pk).update(currency="EUR")
    assert "pays in USD" in add(ELECTIVE_PAY.key, "jackson-rebate-2015").text
    assert savannah.incentiveprogramme_set.count() == 2
    assert api.get("/api/v1/incentive-catalogue/").json()["count"] == len(BUILT_IN)


def test_incentives_and_the_deadline(api, web, savannah, civic):
    found = api.get(f"/api/v1/results/{civic.pk}/incentives/").json()
    assert [each["key"] for each in found["incentives"] if each["applies"]] == [ELECTIVE_PAY.key]
    losses = api.get(f"/api/v1/runs/{civic.run_id}/deadline-losses/").json()["results"]
    assert losses == [found["deadline_loss"]]
    assert losses[0]["amount"] == pytest.approx(0.3 * civic.capital_cost)
    for page in (
        url("deadline-losses", savannah),
        url("facility-paying", savannah, civic.building_id),
    ):
        text = web.get(page).text
        assert "$62,989" in text
        assert "31 December 2027" in text
    # The credit is $62,989, and the project gains far less than that.
    assert 0 < civic.npv < 50_000
    for page in (url("ranking", savannah), url("facility", savannah, civic.building_id)):
        assert "pays back only if it is in service by 31 December 2027" in web.get(page).text
    report = Report.objects.create(portfolio=savannah, run=civic.run, title="Solar")
    assert "pays back only if" in pdf_pages(council_pdf(report, civic.run, lambda _: None)[0])[0]
    assert web.get(url("deadline-losses", savannah), {"run": civic.run_id + 1}).status_code == 404


@pytest.mark.parametrize(("role", "reads", "writes"), [("consultant", 200, 403), ("", 404, 404)])
def test_roles(api_as, member, savannah, today, civic, role, reads, writes):
    elsewhere = Portfolio.objects.create(name="Elsewhere")
    person = member(savannah, role) if role else member(elsewhere, "admin")
    web, api = Client(), api_as(person)
    web.force_login(person)
    programme = savannah.incentiveprogramme_set.first().pk
    shared = [("incentive-programmes-edit", programme), ("marginal-emissions", today.pk)]
    for name, *ids in [*shared, ("deadline-losses",), ("facility-paying", civic.building_id)]:
        assert web.get(url(name, savannah, *ids)).status_code == reads
    for name, *ids in [*shared, ("scenarios-copy", today.pk), ("incentive-programmes-built-in",)]:
        assert web.post(url(name, savannah, *ids), {"remove": "1"}).status_code == writes
    assert web.post(url("scenarios-copy", elsewhere, today.pk)).status_code == 404
    for route in (f"results/{civic.pk}/incentives", f"runs/{civic.run_id}/deadline-losses"):
        assert api.get(f"/api/v1/{route}/").status_code == reads
    for call, route in ((api.post, "copy"), (api.delete, "marginal-emissions")):
        assert call(f"/api/v1/scenarios/{today.pk}/{route}/").status_code == writes
    body = {"portfolio": savannah.pk, "keys": ["us-creb-2015"]}
    reply = api.post("/api/v1/incentive-programmes/add-built-in/", body, format="json")
    assert reply.status_code == (403 if role else 400)
