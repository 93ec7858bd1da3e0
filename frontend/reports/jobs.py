"""Making a council report in the background."""

from typing import Any

from django.db import transaction

from engine.checks import InputError
from frontend.reports.council import council_pdf
from portfolio.jobs import queue
from portfolio.models import Job
from portfolio.models.reports import Report
from portfolio.screening import ranking


@transaction.atomic
def queue_report(report: Report, *, requested_by: Any = None) -> Report:
    """Save a checked report and queue the making of its PDF."""
    plan = report.plan
    report.run = plan.run if plan else report.run or ranking.finished_run(report.portfolio)
    if report.run is None:
        raise InputError("A report needs a finished screening. Run one first.")
    if not ranking.ranked(report.run).exists():
        raise InputError(
            "No facility could be screened in this run, so there is nothing to report."
        )
    parameters = {"has_plan": plan is not None}
    report.job = queue.queue_job(
        report.portfolio, "make_report", parameters, requested_by=requested_by
    )
    report.save()
    return report


def execute(job: Job, report_progress: queue.Progress) -> dict[str, int] | None:
    waiting = Report.objects.filter(job=job)
    if (report := waiting.first()) is None:
        return None
    if not report.pages:
        plan_is_gone = job.parameters["has_plan"] and not (
            report.plan and report.plan.outcome and report.plan.run_id == report.run_id
        )
        if report.run is None or plan_is_gone:
            raise InputError("Its run or plan was changed or deleted meanwhile. Make it again.")
        pdf, pages = council_pdf(report, report.run, report_progress)
        waiting.filter(pages=None).update(pdf=pdf, pages=pages)
    return {"report": report.pk}
