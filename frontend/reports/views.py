"""The Reports page, and the downloads of a ranking, a building and a plan."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from engine.checks import InputError
from frontend.building.frame import facility_view
from frontend.common.forms.base import RecordForm
from frontend.common.records import confirm_and_delete
from frontend.common.views import (
    PortfolioRequest,
    page_of,
    portfolio_view,
    posted,
    requested_run,
    show,
)
from frontend.reports import files
from frontend.reports.jobs import queue_report
from portfolio.accounts import roles
from portfolio.common import formatting
from portfolio.exports import responses
from portfolio.models import UNFINISHED, Result, Status
from portfolio.models.reports import Report
from portfolio.screening import ranking


class ReportForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Report
        fields = ["title", "plan", "run", "sheets"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        plan, run = fields["plan"], fields["run"]
        plan.queryset = plan.queryset.filter(outcome_data__isnull=False).defer("outcome_data")
        plan.empty_label = "No plan: the ranking alone"
        run.queryset = run.queryset.filter(status=Status.FINISHED).defer("inputs")
        run.empty_label, run.help_text = "The plan's, or else the latest", ""
        run.label_from_instance = lambda each: f"{each}, {formatting.day(each.created_at.date())}"
        self.initial["plan"] = plan.queryset.first()


@portfolio_view()
def reports_page(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    form = ReportForm(posted(request), portfolio=portfolio, instance=Report(portfolio=portfolio))
    if form.is_bound:
        roles.require(request.role, files.MAKING_ROLE)
        try:
            if form.is_valid():
                queue_report(form.instance, requested_by=request.user)
                return redirect("reports", portfolio.pk)
        except InputError as error:
            form.add_error(None, str(error))
    reports = portfolio.report_set.select_related("job", "run", "plan").defer(
        "pdf", "run__inputs", "plan__outcome_data"
    )
    making = reports.filter(job__status__in=UNFINISHED).last()
    return show(
        request,
        "reports/reports.html",
        under="reports",
        form=form,
        screened=ranking.finished_run(portfolio) is not None,
        job=making and making.job,
        latest=reports.first(),
        page=page_of(request, reports),
    )


@portfolio_view()
def report_download(request: PortfolioRequest, pk: int) -> HttpResponse:
    reports = request.portfolio.report_set.filter(pages__isnull=False)
    return files.report_file(get_object_or_404(reports, pk=pk))


@portfolio_view(files.DELETING_ROLE)
def report_delete(request: PortfolioRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(request.portfolio.report_set.defer("pdf"), pk=pk)
    then = reverse("reports", args=[request.portfolio.pk])
    return confirm_and_delete(request, report, "report", under="reports", then=then)


@portfolio_view()
def ranking_download(request: PortfolioRequest, extension: str) -> HttpResponse:
    if (run := requested_run(request)) is None:
        raise Http404
    rows = ranking.RankingFilter(request.GET, ranking.ranked(run)).qs
    return responses.ranking_file(rows, extension, for_excel=True)


@facility_view()
def facility_download(request: PortfolioRequest, result: Result, extension: str) -> HttpResponse:
    return files.facility_file(result, extension)


@portfolio_view()
def plan_download(request: PortfolioRequest, pk: int) -> HttpResponse:
    try:
        return files.plan_file(get_object_or_404(request.portfolio.plan_set, pk=pk))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("plans", request.portfolio.pk)
