"""Progress bars and cancel buttons for runs and other background jobs."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from engine.checks import InputError
from frontend.common.views import PortfolioRequest, next_url, portfolio_view, show
from portfolio.accounts import roles
from portfolio.jobs import queue
from portfolio.models import Job, Role, Run


@portfolio_view()
def run_progress(request: PortfolioRequest, pk: int) -> HttpResponse:
    """Render the progress bar, which polls until the run ends and then reloads the page."""
    run = get_object_or_404(request.portfolio.run_set.defer("inputs"), pk=pk)
    if run.is_unfinished:
        return show(request, "common/_run_progress.html", under="ranking", active_run=run)
    return HttpResponseClientRefresh()


@portfolio_view()
def job_progress(request: PortfolioRequest, pk: int) -> HttpResponse:
    """Render the progress bar, which polls until the job ends and then reloads the page."""
    job = get_object_or_404(request.portfolio.job_set.defer("parameters"), pk=pk)
    if job.is_unfinished:
        return show(request, "common/_job_progress.html", under="", job=job)
    return HttpResponseClientRefresh()


@require_POST
@portfolio_view(Role.CONSULTANT)
def cancel_run(request: PortfolioRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(request.portfolio.run_set.defer("inputs"), pk=pk)
    return _cancel(request, run, "The run is cancelled. The ranking stays as it was.")


@require_POST
@portfolio_view(Role.CONSULTANT)
def cancel_job(request: PortfolioRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(request.portfolio.job_set.filter(run=None), pk=pk)
    return _cancel(request, job, "The work is cancelled.")


def _cancel(request: PortfolioRequest, work: Run | Job, done: str) -> HttpResponse:
    roles.require(request.role, queue.role_to_cancel(work, request.user))
    try:
        queue.cancel(work, request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, done)
    return redirect(next_url(request, reverse("ranking", args=[request.portfolio.pk])))
