"""What keeps a large portfolio quick: work that is not repeated, and queries that do not grow."""

from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.forms.models import model_to_dict
from django.test.utils import CaptureQueriesContext

from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.data.snapshot import unsaved
from portfolio.models import Building, Meter, Project, Result
from portfolio.screening import results
from portfolio.screening.case import Screening
from portfolio.screening.pipeline import evaluate, evaluate_case, npv_on_account
from tariffs.models import Tariff


@pytest.fixture
def evaluated(monkeypatch):
    """The names of the buildings that are evaluated."""
    names = []

    def counted(case):
        names.append(case.building.name)
        return evaluate_case(case)

    monkeypatch.setattr(results, "evaluate_case", counted)
    return names


def contents(run):
    return [model_to_dict(result, exclude=["id", "run"]) for result in run.results.all()]


def cases(records):
    return list(Screening(records, records.portfolio.default_scenario.pk, date(2026, 1, 1)).cases())


def test_only_the_changed_building_is_computed_again(savannah, screen, evaluated):
    first = screen(savannah)
    meter = Meter.objects.filter(portfolio=savannah).first()
    meter.annual_kwh /= 10
    meter.save()
    reviewed = Project.objects.filter(portfolio=savannah).exclude(building=meter.building).first()
    reviewed.stage = Project._meta.get_field("stage").choices[-1][0]
    reviewed.save()
    evaluated.clear()

    second = screen(savannah)
    assert evaluated == [meter.building.name]
    copied = contents(second)
    assert copied != contents(first)
    assert (
        second.results.get(project_id=reviewed.pk).inputs["projects"][0]["stage"] == reviewed.stage
    )

    Result.objects.all().delete()
    assert contents(screen(savannah)) == copied
    assert len(evaluated) == 13


def test_a_fault_of_ours_is_not_copied_but_a_twin_project_is(savannah, screen, monkeypatch):
    def faulty(case):
        raise ArithmeticError

    with monkeypatch.context() as patch:
        patch.setattr(results, "evaluate_case", faulty)
        assert not screen(savannah).results.filter(error="").exists()
    assert screen(savannah).results.filter(error="").count() == 12

    twin = Project.objects.filter(portfolio=savannah).first()
    original_id, twin.pk = twin.pk, None
    twin.save()
    both = screen(savannah).results.filter(building_id=twin.building_id)
    assert {(each.project_id, each.rank is None) for each in both} == {
        (original_id, False),
        (twin.pk, True),
    }


def test_lamps_without_a_meter_depend_on_the_default_tariff():
    records = example_records("savannah")
    records.tables[Meter].clear()
    records.tables[Project].clear()
    digests = set()
    for tariff in records.all(Tariff)[:2]:
        records.portfolio.default_tariff = tariff
        digests.add(cases(records)[0].digest())
    assert len(digests) == 2


def test_a_record_made_quickly_is_like_any_other():
    building = unsaved(Building, id=7, name="Hall")
    quick, usual = unsaved(Project, building=building), Project(building=building)
    assert snapshot.row_of(quick) == snapshot.row_of(usual)
    assert (quick.building, quick.building_id) == (building, 7)
    assert unsaved(Result).warnings is not unsaved(Result).warnings


@pytest.mark.parametrize("tax_fraction", [None, 0.3])
def test_pricing_another_account_equals_evaluating_on_it(tax_fraction):
    for case in cases(example_records("savannah"))[:4]:
        case.project.income_tax_fraction = tax_fraction
        case.project.running_costs = [{"label": "Cleaning", "per_year": 300}]
        evaluation = evaluate_case(case)
        site = evaluation.inputs.site
        account = replace(site.supply.account, billing_demand_kw=40.0)
        in_full = evaluate(evaluation.inputs.with_value("site.supply.account", account))
        assert npv_on_account(evaluation, account) == pytest.approx(
            in_full.appraisal.metrics.npv, rel=1e-9
        )


def test_queries_do_not_grow_with_the_portfolio(user, api, web, screen):
    def counts(buildings):
        records = example_records("savannah")
        tariff = records.all(Meter)[0].tariff
        for number in range(buildings - 12):
            shed = records.add(Building(name=f"Shed {number}", use_type="warehouse"))
            records.add(Meter(building=shed, annual_kwh=50_000 + number, tariff=tariff))
            records.add(Project(building=shed, size_kw=10))
        portfolio = snapshot.store(records, admin=user)
        run = screen(portfolio)
        assert run.results.filter(rank__isnull=False).count() == buildings
        result, pages = run.results.first(), f"/portfolios/{portfolio.pk}"
        change = {"values": {"discount_rate_fraction": 0.06}}
        found = []
        for request in (
            lambda: api.get(f"/api/v1{pages}/ranking/?ordering=-npv"),
            lambda: api.get(f"/api/v1/results/{result.pk}/"),
            lambda: api.post(f"/api/v1/results/{result.pk}/what-if/", change, format="json"),
            lambda: web.get(f"{pages}/"),
            lambda: web.get(f"{pages}/facilities/{result.building_id}/"),
        ):
            request()  # The first may also note when the token was last used.
            with CaptureQueriesContext(connection) as queries:
                assert request().status_code == 200
            found.append(len(queries))
        return found

    assert counts(12) == counts(120)
