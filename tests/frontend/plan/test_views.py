def test_plan_shows_the_payback_for_cash(web, run, solve):
    civic = run.results.get(building="Civic Center")
    plan = solve(run, budget=220_000, must_build=[civic.building_id])
    text = web.get(f"/portfolios/{run.portfolio_id}/plans/{plan.pk}/").text
    assert [each.building for each in plan.outcome.projects] == ["Civic Center"]
    totals = plan.outcome.totals
    assert (totals.payback_years, totals.discounted_payback_years) == (None, 0)
    assert "as if bought for cash" in text
    assert "at once" not in text
