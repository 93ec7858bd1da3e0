import re

import pytest

from engine.finance.metrics import measure
from portfolio.common import formatting
from portfolio.exports import workbooks
from portfolio.models import Role
from tests.documents import AWKWARD_NAMES, beside, cached, column, with_members


def test_npv_recalculated_by_libreoffice_matches_the_page(web, run, recalculate):
    result = run.results.get(rank=1)
    facility = f"/portfolios/{run.portfolio_id}/facilities/{result.building_id}/"
    on_page = re.search(r'id="npv">([^<]+)', web.get(facility).text)[1]
    workbook = web.get(facility + "workbook.xlsx").content
    at_eight = with_members(workbook, rb'(r="B2"[^>]*><v>)0.031<', rb"\g<1>0.08<")

    own, changed = (book["Cash flow"] for book in recalculate(workbook, at_eight))

    assert formatting.money(beside(own, "Net present value"), "USD") == on_page
    assert beside(own, "LCOE") == pytest.approx(result.lcoe_per_kwh)
    expected = measure(result.ledger, 0.08)
    assert abs(expected.npv - result.npv) > 1000
    assert beside(changed, "Net present value") == pytest.approx(expected.npv)
    assert beside(changed, "LCOE") == pytest.approx(expected.lcoe_per_kwh)
    for stored, calculated in zip(cached(workbook, "Cash flow"), own, strict=True):
        assert stored == pytest.approx(calculated, abs=1e-6)


def test_ranking_formulas_give_every_npv_and_names_are_escaped(api, awkward_run, recalculate):
    address = f"/api/v1/portfolios/{awkward_run.portfolio_id}/ranking/"
    rows, workbook = api.get(address).json()["results"], api.get(address + "?format=xlsx").content
    at_zero = with_members(workbook, rb'<c r="B3"( s="\d+")/>', rb'<c r="B3"\1><v>0</v></c>')

    book, undiscounted = recalculate(workbook, at_zero)

    npvs = [row["npv"] for row in rows]
    assert column(book["Projects"], "Live NPV, USD") == pytest.approx([*npvs, sum(npvs)])
    lcoes = [row[1] for row in book["Cash flow"] if str(row[0]).startswith("LCOE")]
    assert lcoes == pytest.approx([row["lcoe_per_kwh"] for row in rows])
    assert set(AWKWARD_NAMES) < set(column(book["Projects"], "Facility"))
    sums = [awkward_run.results.get(pk=row["id"]).ledger.total().sum() for row in rows]
    assert column(undiscounted["Projects"], "Live NPV, USD")[:-1] == pytest.approx(sums)


def test_multi_year_plan_workbook_sums_to_plan_npv(api, savannah, screen, solve, recalculate):
    run = screen(savannah, scenario=savannah.scenario_set.get(name="Today"))
    plan = solve(run, goal="co2", yearly_budgets=[100_000, 100_000, 250_000])
    assert any(each.year and each.forgone for each in plan.outcome.projects)

    (book,) = recalculate(api.get(f"/api/v1/plans/{plan.pk}/workbook/").content)

    expected = [each.npv for each in (*plan.outcome.projects, plan.outcome.totals)]
    assert column(book["Projects"], "Live NPV, USD") == pytest.approx(expected)


def test_a_long_ranking_says_which_cash_flows_it_leaves_out(web, run, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_CASH_FLOWS", 2)
    workbook = web.get(f"/portfolios/{run.portfolio_id}/ranking.xlsx").content
    rows = cached(workbook, "Projects")
    assert "first 2 of 12" in rows[3][0]
    assert column(rows, "Live NPV, USD")[2:] == [""] * 11


def test_a_viewer_may_download_but_not_an_unsolved_plan(api_as, member, run, solve):
    viewer = api_as(member(run.portfolio, Role.VIEWER))
    empty = solve(run, budget=1)
    assert viewer.get(f"/api/v1/plans/{empty.pk}/workbook/").status_code == 200
    impossible = solve(run, goal="cheapest", co2_target_t=1e9)
    refusal = viewer.get(f"/api/v1/plans/{impossible.pk}/workbook/")
    assert (refusal.status_code, "no answer" in refusal.json()["detail"]) == (400, True)
