"""Solving a plan in the background."""

from typing import Any

from django.db import transaction

from portfolio.analysis.plans.solving import solve_plan
from portfolio.jobs import queue
from portfolio.models import UNFINISHED, Job, Status
from portfolio.models.plans import Plan
from records.shapes import to_json_data


@transaction.atomic
def queue_plan(plan: Plan, *, requested_by: Any = None) -> Job:
    """Solve a saved plan anew. Its former answer goes at once, as it no longer fits the limits."""
    Job.objects.filter(pk=plan.job_id or 0, status__in=UNFINISHED).update(status=Status.CANCELLED)
    job = queue.queue_job(plan.portfolio, "solve_plan", {}, requested_by=requested_by)
    plan.job, plan.outcome_data = job, None
    vars(plan).pop("outcome", None)
    plan.save(update_fields=["job", "outcome_data"])
    return job


def execute(job: Job, report_progress: queue.Progress) -> dict[str, int] | None:
    waiting = Plan.objects.filter(job=job)  # Empty once the plan is changed or deleted.
    plan = waiting.first()
    if plan is None:
        return None
    waiting.update(outcome_data=to_json_data(solve_plan(plan, report_progress)))
    return {"plan": plan.pk}
