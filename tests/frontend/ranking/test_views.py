import plotly.graph_objects as go
import pytest
from django.urls import reverse

from portfolio.common import formatting
from portfolio.common.formatting import rough_money
from portfolio.models import Building
from tests.frontend.pages import figures


def test_the_summary_counts_and_sums_those_that_pay_back(web, savannah, screen):
    paying = [r for r in screen(savannah).results.all() if r.unfinanced_payback_years is not None]
    text = web.get(reverse("ranking", args=[savannah.pk])).text
    assert f"{len(paying)} of 12 facilities pay back" in text
    assert formatting.money(sum(result.npv for result in paying), "USD") in text


def test_where_nothing_pays_back_nothing_is_recommended(web, savannah, screen):
    savannah.project_set.update(capital_cost=5e6, cost_per_kw=None)
    screen(savannah)
    text = web.get(reverse("ranking", args=[savannah.pk])).text
    assert "None of 12 facilities pays back" in text
    assert "the first is not a recommendation" in text
    assert "Build at" not in text


def test_a_long_ranking_is_counted_by_payback_and_says_how_close_the_first_is(
    web, savannah, screen
):
    run = screen(savannah)
    result, years = run.results.first(), [4.0, 4.05, 4.99, 5.0, 14.0, 25.0, 31.0, *[None] * 9]
    run.results.all().delete()
    for rank, payback in enumerate(years, start=1):
        result.pk, result.rank, result.payback_years = None, rank, payback
        if payback:
            result.payback_p10_years, result.payback_p90_years = 0.9 * payback, 1.25 * payback
        result.save()
    page = web.get(reverse("ranking", args=[savannah.pk]))
    (bars,) = go.Figure(figures(page)[1]).data
    assert dict(zip(bars.x, bars.y, strict=True)) == {
        **{"0–5": 3, "5–10": 1, "10–15": 1, "15–20": 0, "20–25": 0, "25+": 2, "never": 9}
    }
    # 4.99 lies within the first's range, but the first is not within 4.99's.
    assert "the 2 shortest paybacks, 4.0 years, cannot be told apart" in page.text
    run.results.update(chance_of_gain=None)  # As in a run of release 0.1.0.
    old = web.get(reverse("ranking", args=[savannah.pk])).text
    assert "One other pays back as soon" in old
    assert "Build " in old
    assert "the first 15 of 16" in page.text


@pytest.mark.parametrize(
    ("amount", "currency", "words"),
    [
        (9_999_999, "USD", "$9,999,999"),
        (405_385_983, "USD", "$405 million"),
        (-47_792_603, "EUR", "−€47.8 million"),
        (999_600_000, "BAM", "1 billion BAM"),
    ],
)
def test_a_large_sum_has_three_digits(amount, currency, words):
    assert rough_money(amount, currency).replace("\xa0", " ") == words


def test_the_cash_flow_chart_ends_at_the_npv_and_every_figure_is_valid(web, savannah, screen):
    result = screen(savannah).results.get(building="Residential Building")
    drawn = figures(web.get(reverse("facility", args=[savannah.pk, result.building_id])))
    drawn += figures(web.get(reverse("ranking", args=[savannah.pk])))
    assert len(drawn) == 5
    validated = [go.Figure(each) for each in drawn]
    traces = {trace.name: trace for trace in validated[0].data}
    assert traces["Spending"].y[0] == -8400
    assert traces["Cumulative, discounted"].y[-1] == pytest.approx(result.npv)
    assert traces["Cumulative"].y[-1] == pytest.approx(
        sum(traces["Revenue"].y + traces["Spending"].y)
    )
    assert drawn[0]["layout"]["annotations"][0]["x"] == result.payback_years


def test_a_name_stays_text_in_the_page_and_its_chart(web, savannah, screen):
    savannah.building_set.filter(name="City Hall").update(name="<b>Hall</b>")
    screen(savannah)
    page = web.get(reverse("ranking", args=[savannah.pk]))
    assert "<b>Hall" not in page.text
    assert "&lt;b&gt;Hall&lt;/b&gt;" in figures(page)[0]["layout"]["yaxis"]["ticktext"]


def test_a_building_that_cannot_be_screened_shows_its_reason(web, savannah, screen):
    shed = Building.objects.create(portfolio=savannah, name="Shed")
    screen(savannah)
    for url in (
        reverse("ranking", args=[savannah.pk]),
        reverse("facility", args=[savannah.pk, shed.pk]),
    ):
        assert "The building has no meter" in web.get(url).text


@pytest.mark.parametrize(
    "query",
    ["ordering=colour", "ordering=,", "page=0", "search=%00", "max_payback_years=nan", "grade=Z"],
)
def test_a_bad_query_still_shows_the_ranking(web, savannah, screen, query):
    screen(savannah)
    assert "Civic Center" in web.get(f"{reverse('ranking', args=[savannah.pk])}?{query}").text


def test_the_button_starts_a_run_whose_progress_shows_until_it_ends(web, savannah, work):
    page = web.post(reverse("run-start", args=[savannah.pk]), follow=True)
    assert "Waiting for a worker" in page.text
    progress = reverse("run-progress", args=[savannah.pk, savannah.run_set.get().pk])
    assert "<progress" in web.get(progress).text
    work()
    assert web.get(progress).headers["HX-Refresh"] == "true"
