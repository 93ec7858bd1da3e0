"""The Confidence page, which starts and shows a run's Monte Carlo study."""

from typing import Any

from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.text import get_text_list

from frontend.common.forms.base import RecordForm, Section, fields_of
from frontend.common.navigation import result_url
from frontend.common.text import chance
from frontend.common.views import (
    PortfolioRequest,
    page_of,
    portfolio_view,
    posted,
    requested_run,
    show,
)
from frontend.ranking.charts import overview_figure
from portfolio.accounts import roles
from portfolio.analysis.uncertainty import stored
from portfolio.analysis.uncertainty.decision import plan_changed_since
from portfolio.analysis.uncertainty.jobs import queue_study
from portfolio.common import formatting
from portfolio.models.confidence import ConfidenceStudy, StudyOutcome
from portfolio.screening import ranking

MAX_NEEDS_SHOWN = 10

STUDY_SECTIONS = (
    Section(
        "The same for every project",
        (
            "market_price_fraction",
            "price_growth_fraction",
            "running_cost_fraction",
            "credit_chance_fraction",
        ),
    ),
    Section(
        "Drawn for each site",
        (
            "site_cost_fraction",
            "quoted_cost_fraction",
            "yield_fraction",
            "degradation_fraction",
            "load_shape_fraction",
            "billing_demand_fraction",
            "demand_saving_fraction",
            "roof_capacity_fraction",
        ),
    ),
    Section("The draws", ("draws", "seed")),
)


class StudyForm(RecordForm):
    sections = STUDY_SECTIONS

    class Meta(RecordForm.Meta):
        model = ConfidenceStudy
        fields = fields_of(STUDY_SECTIONS)


def chances(outcome: StudyOutcome) -> str:
    parts: list[Any] = [
        f"{formatting.number(count)} {words}"
        for count, words in (
            (outcome.likely, "will very likely gain"),
            (outcome.facilities - outcome.likely - outcome.unlikely, "could go either way"),
            (outcome.unlikely, "will very likely lose"),
        )
        if count
    ]
    return f"Of {formatting.number(outcome.facilities)} screened, {get_text_list(parts, 'and')}."


def study_verdict(outcome: StudyOutcome, currency: str) -> str:
    counts = chances(outcome)
    group = outcome.planned or outcome.paying
    if group is None:
        return counts
    which = f"The plan “{outcome.plan_name}”" if outcome.planned else "Building all that pays back"
    low, high = (formatting.money(end, currency) for end in (group.npv_p10, group.npv_p90))
    return (
        f"{which} is likely to be worth {low} to {high}, and its chance of a gain is "
        f"{chance(group.gain_chance_fraction)}. {counts}"
    )


@portfolio_view()
def confidence_page(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    if request.method == "POST":
        roles.require(request.role, stored.STUDY_ROLE)
    if (run := requested_run(request)) is None:
        return show(request, "plan/confidence.html", under="confidence")
    previous = ConfidenceStudy.objects.filter(portfolio=portfolio).defer("outcome_data").first()
    form = StudyForm(
        posted(request),
        portfolio=portfolio,
        instance=ConfidenceStudy(portfolio=portfolio, run=run),
        initial=previous and model_to_dict(previous, StudyForm.Meta.fields),
    )
    if form.is_valid():
        queue_study(form.instance, requested_by=request.user)
        return redirect(request.get_full_path())
    study = stored.latest_study(run)
    return show(
        request,
        "plan/confidence.html",
        under="confidence",
        run=run,
        currency=run.currency,
        form=form,
        newest=run.studies.select_related("job").defer("outcome_data").first(),
        changed=portfolio.inputs_changed_at >= run.created_at,
        **(_study_context(request, study) if study else {}),
    )


def _study_context(request: PortfolioRequest, study: ConfidenceStudy) -> dict[str, Any]:
    outcome, run = study.outcome, study.run
    assert outcome is not None
    page = page_of(request, ranking.ranked(run))
    results = list(page)
    bands = stored.bands_by_result(study, results)
    links = [result_url("facility-confidence", run.portfolio_id, r) for r in results]
    return {
        "study": study,
        "outcome": outcome,
        "group": outcome.planned or outcome.paying,
        "verdict": study_verdict(outcome, run.currency),
        "plan_changed": plan_changed_since(study),
        "needs": outcome.data_needs[:MAX_NEEDS_SHOWN],
        "more_needs": outcome.data_needs[MAX_NEEDS_SHOWN:],
        "page": page,
        "rows": list(zip(results, (bands[each.pk] for each in results), links, strict=True)),
        "overview": results and overview_figure(results, links, "npv", run.currency, bands),
    }
