def test_plan_marks_paybacks_that_depend_on_financing(web, run, solve):
    plan = solve(run, budget=220_000, must_build=[run.results.get(rank=1).building_id])
    text = web.get(f"/portfolios/{run.portfolio_id}/plans/{plan.pk}/").text
    assert [each.building for each in plan.outcome.projects] == ["Civic Center"]
    assert "without borrowing: never" in text
    assert "“At once” means" in text
