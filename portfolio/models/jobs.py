"""Background jobs and workers. portfolio/jobs/queue.py runs the jobs."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone

from records.base import Record
from records.fields import VersionedJSONField


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Job(Record):
    """One background task. Its whole state is in this row, so a lost message does no harm."""

    kind = models.CharField(max_length=40)
    run = models.ForeignKey(
        "portfolio.Run", on_delete=models.CASCADE, null=True, blank=True, related_name="batches"
    )
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.SET_NULL, null=True, blank=True
    )
    parameters = VersionedJSONField(default=dict, blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    progress_fraction = models.FloatField(default=0)
    outcome = VersionedJSONField(null=True, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)
    missed_queue = models.BooleanField(default=False)
    alive_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    @property
    def is_unfinished(self) -> bool:
        return self.status in UNFINISHED


class Worker(models.Model):
    """A worker process. Its heartbeat updates `alive_at`."""

    name = models.CharField(max_length=300, primary_key=True)
    alive_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


def heartbeat_cutoff() -> datetime:
    """Return the time before which a job's or worker's last heartbeat means that it is dead."""
    return timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)


def live_workers() -> int:
    return Worker.objects.filter(alive_at__gte=heartbeat_cutoff()).count()
