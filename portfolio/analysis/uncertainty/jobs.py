"""Queueing a confidence study, and the job that draws it."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from portfolio.analysis.uncertainty.study import draw_study
from portfolio.jobs import queue
from portfolio.models import Job
from portfolio.models.confidence import Bands, ConfidenceStudy
from records.shapes import to_json_data


@transaction.atomic
def queue_study(study: ConfidenceStudy, *, requested_by: Any = None) -> ConfidenceStudy:
    """Save a new study, which has passed `full_clean`, and queue its job."""
    study.save()
    study.job = queue.queue_job(
        study.portfolio, "draw_confidence", {"study": study.pk}, requested_by=requested_by
    )
    study.save(update_fields=["job"])
    return study


def execute(job: Job, report_progress: queue.Progress) -> dict[str, int]:
    unfinished = ConfidenceStudy.objects.filter(pk=job.parameters["study"], finished_at=None)
    if study := unfinished.first():
        bands, outcome = draw_study(study, report_progress)
        with transaction.atomic():
            report_progress(1)
            if unfinished.update(finished_at=timezone.now(), outcome_data=to_json_data(outcome)):
                Bands.objects.bulk_create(bands, batch_size=250)
    return job.parameters
