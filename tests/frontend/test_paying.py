"""Incentives, ways of paying, price limits and emission rates, in the pages and the API."""

from dataclasses import fields, replace
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from engine.finance import Adjustment, Candidate, Financing, Incentive
from engine.finance.eligibility import refusal
from frontend.forms.base import fields_of
from frontend.forms.financing import FinancingForm
from frontend.forms.incentives import IncentiveForm
from frontend.reports.council import council_pdf
from portfolio.analysis.financing.programmes import state_of
from portfolio.common import formatting
from portfolio.models import Portfolio, Scenario
from portfolio.models.reports import Report
from tariffs.catalogue.incentives import incentive_programmes
from tests.documents import pdf_pages
from tests.frontend.forms import submit

BUILT_IN = {each.key: each for each in incentive_programmes()}
ELECTIVE_PAY = BUILT_IN["us-48e-elective-pay"]


def url(name, portfolio, *ids):
    return reverse(name, args=[portfolio.pk, *ids])


@pytest.fixture
def today(savannah):
    savannah.building_set.exclude(name__in=["Civic Center", "Savannah Gardens"]).delete()
    scenario = savannah.scenario_set.get(name="Today")
    scenario.construction_start, scenario.in_service = date(2027, 1, 1), date(2027, 7, 1)
    scenario.save()
    return scenario


@pytest.fixture
def civic(savannah, today, screen):
    return screen(savannah, scenario=today).results.get(building="Civic Center")


def rates_file(name="rates.csv"):
    """The south emits 900 by day and 100 by night."""
    rows = (f"{hour},500,{900 if 4 <= hour % 24 <= 20 else 100}" for hour in range(8760))
    return SimpleUploadedFile(name, "\n".join(["hour,North,South", *rows]).encode())


@pytest.mark.parametrize(
    ("form", "shape"), [(IncentiveForm, Incentive), (FinancingForm, Financing)]
)
def test_the_forms_have_every_field(form, shape):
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
def test_a_faulty_programme_is_refused(web, savannah, entered, cause):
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


@pytest.mark.parametrize(
    ("entered", "sentence"),
    [
        (
            {"loan_fraction": "60", "loan_rate_fraction": "0", "loan_years": "10"}
            | {"grant_amount": "5,000", "loan_grace_years": "2"},
            "A grant of $5,000; a loan for 60% of the price at 0%, repaid over 10 years in level "
            "payments, with only interest to pay for 2 years; the rest in cash.",
        ),
        (
            {"ownership": "ppa", "ppa_price_per_kwh": "0.085", "contract_years": "20"}
            | {"after_contract": "buy", "buyout_fraction": "0"},
            "A provider owns the system and sells its output at $0.085 a kWh for 20 years; then "
            "the system is bought for 0% of its price.",
        ),
    ],
)
def test_a_way_of_paying_is_saved_described_and_saved_again(web, savannah, entered, sentence):
    assert (
        submit(web, url("financing-options-new", savannah), name="X", **entered).status_code == 302
    )
    option = savannah.financingoption_set.get(name="X")
    assert submit(web, url("financing-options-edit", savannah, option.pk)).status_code == 302
    assert savannah.financingoption_set.get(name="X").parsed == option.parsed
    assert sentence in web.get(url("financing-options", savannah)).text


@pytest.mark.parametrize(
    ("entered", "cause"),
    [
        ({"loan_fraction": "60", "loan_years": "10"}, "If there really is none, enter 0"),
        ({"bond_rate_fraction": "4"}, "Enter the share paid by the bond"),
        ({"ppa_price_per_kwh": "0.1"}, "does not go with who owns"),
        ({"ownership": "lease", "contract_years": "9"}, "needs a yearly payment"),
    ],
)
def test_a_faulty_way_of_paying_is_refused(web, savannah, entered, cause):
    assert cause in submit(web, url("financing-options-new", savannah), name="X", **entered).text


def test_a_project_at_the_highest_price_meets_the_target(api, web, savannah, today, civic, screen):
    target = {"metric": "discounted_payback_years", "value": 12}
    found = api.get(f"/api/v1/results/{civic.pk}/highest-price/", target).json()
    assert found["assumed_capital_cost"] == civic.capital_cost
    assert found["notice"] == ""
    page = web.get(url("facility-paying", savannah, civic.building_id), target).text
    assert f"up to <strong>{formatting.money(found['limit']['per_kw'], 'USD')} per kW" in page
    today.cost_per_kw = found["limit"]["per_kw"]
    today.save()
    again = screen(savannah, scenario=today).results.get(building=civic.building)
    assert again.discounted_payback_years == pytest.approx(12)


def test_a_faulty_target_is_refused(api, web, savannah, civic):
    for metric, value in (("irr", "nan"), ("irr", "800"), ("size", "1"), ("npv", "")):
        target = {"metric": metric, "value": value}
        assert api.get(f"/api/v1/results/{civic.pk}/highest-price/", target).status_code == 400
        page = web.get(url("facility-paying", savannah, civic.building_id), target)
        assert "The target could not be used" in page.text


def test_the_ways_of_paying_side_by_side(api, web, savannah, civic):
    lease = {"ownership": "lease", "lease_per_year": 9000, "contract_years": 25}
    savannah.financingoption_set.create(name="Lease", definition=lease)
    cash, bond, exempt, leased = api.get(f"/api/v1/results/{civic.pk}/ways-of-paying/").json()[
        "ways"
    ]
    assert (cash["screened"], cash["metrics"]["npv"]) == (True, pytest.approx(civic.npv))
    assert (cash["own_outlay"], cash["worst_year"]) == (pytest.approx(civic.capital_cost), 16)
    # A level payment at 3.5% over 25 years is 0.060674 of the debt; 1 a year at 4.5% is 14.8282.
    gain = civic.capital_cost * (1 - 0.060674 * 14.8282)
    assert bond["metrics"]["npv"] - civic.npv == pytest.approx(gain, rel=1e-4)
    assert exempt["incentives"] == pytest.approx(0.255 * civic.capital_cost)
    assert (bond["own_outlay"], leased["own_outlay"], leased["incentives"]) == (0, 0, 0)
    page = web.get(url("facility-paying", savannah, civic.building_id)).text
    assert formatting.money(leased["metrics"]["npv"], "USD") in page
    assert max(cell.count("without borrowing:") for cell in page.split("<td")) == 1


def test_a_way_changed_since_the_run_is_shown_as_it_was(api, savannah, today, screen):
    result = screen(savannah).results.get(building="Civic Center")
    savannah.financingoption_set.update(definition={"grant_fraction": 0.5})
    ways = api.get(f"/api/v1/results/{result.pk}/ways-of-paying/").json()["ways"]
    assert ways[0]["name"] == "Cash"
    assert ways[-1]["name"] == "25-year bond at 3.5%, as it was"
    assert ways[-1]["metrics"]["npv"] == pytest.approx(result.npv)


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


def test_an_older_engine_and_a_failed_result_are_said(api, web, savannah, civic):
    savannah.run_set.update(engine_version="0.0.1")
    assert "worked out afresh" in web.get(url("facility-paying", savannah, civic.building_id)).text
    assert "afresh" in api.get(f"/api/v1/results/{civic.pk}/ways-of-paying/").json()["notice"]
    civic.run.results.update(error="No tariff.", detail=None)
    for route in ("incentives", "ways-of-paying"):
        reply = api.get(f"/api/v1/results/{civic.pk}/{route}/")
        assert (reply.status_code, "No tariff." in reply.text) == (400, True)


def test_the_emission_factors(api, web, savannah, today):
    page = web.get(url("emission-factors", savannah), {"search": "czech"}).text
    assert ("0.414" in page, "Ember" in page, "Serbia" in page) == (True, True, False)
    factors = api.get("/api/v1/emission-factors/?page_size=1000").json()["results"]
    form = web.get(url("scenarios-edit", savannah, today.pk)).context["form"]
    groups = dict(form.fields["emission_factor"].choices[1:])
    assert sorted(key for group in groups.values() for key, _ in group) == sorted(
        each["key"] for each in factors
    )
    assert "egrid-srso-non-baseload" in dict(groups["For this portfolio's place"])


def test_hourly_rates_in_the_page(web, savannah, today, screen):
    page = url("marginal-emissions", savannah, today.pk)
    assert "Choose the file" in web.post(page).text
    assert '<option value="South">' in web.post(page, {"file": rates_file()}).text
    asked = web.post(page, {"file": rates_file(), "column": "South"}).text
    assert ("unit of the rates" in asked, 'value="South"' in asked) == (True, True)
    assert web.post(page, {"file": rates_file(), "column": "South", "unit": "g/kWh"}).url == page
    assert "0.667 kg/kWh" in web.get(page).text
    ledger = screen(savannah, scenario=today).results.first().ledger
    assert ledger.avoided_co2_t[1] == pytest.approx(ledger.energy_kwh[1] * 0.9 / 1000)
    assert "No</" not in web.post(page, {"file": rates_file(), "clock": "No</"}).text
    web.post(page, {"remove": "1"})
    assert Scenario.objects.get(pk=today.pk).marginal_emissions_digest == ""


def test_hourly_rates_in_the_api(api, today):
    route = f"/api/v1/scenarios/{today.pk}/marginal-emissions/"
    doubt = api.post(route, {"file": rates_file()}, format="multipart").json()
    assert "North, South" in doubt["column"][0]
    api.post(route, {"file": rates_file("kg_per_MWh.csv"), "column": "North"}, format="multipart")
    assert api.get(route).json()["kg_per_kwh"] == [0.5] * 8760
    assert api.delete(route).status_code == 204
    assert api.get(route).status_code == 404


def test_copying_a_scenario(api, web, savannah):
    original = savannah.scenario_set.get(name="2015")
    web.post(url("scenarios-copy", savannah, original.pk))
    copied = api.post(f"/api/v1/scenarios/{original.pk}/copy/").json()
    before = api.get(f"/api/v1/scenarios/{original.pk}/").json()
    assert {key for key in before if before[key] != copied[key]} == {"id", "name", "updated_at"}
    assert copied["name"] == "2015 (copy 2)"
    for scenario in savannah.scenario_set.filter(name__startswith="2015"):
        assert scenario.owner_assumptions.get().property_tax_fraction == 0.01248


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
