"""The status to show for a run or job, and the reason if it is stalled."""

from dataclasses import dataclass

from portfolio.models import Job, Run, Status
from portfolio.models.jobs import heartbeat_cutoff, live_workers

NO_QUEUE = "The queue could not be reached."
NO_WORKER = "No worker is running."
RESUMES_NOTE = (
    "Nothing is lost, and the work carries on by itself once that is mended. "
    "If this lasts, tell whoever runs Sunrank for you."
)


@dataclass(frozen=True, kw_only=True)
class DisplayStatus:
    status: str
    waiting_reason: str = ""


def display_status(work: Run | Job) -> DisplayStatus:
    """Return the status to show. Stalled work shows as queued, even if its row says running."""
    if not work.is_unfinished:
        return DisplayStatus(status=work.status)
    jobs = work.batches.all() if isinstance(work, Run) else Job.objects.filter(pk=work.pk)
    if jobs.filter(status=Status.RUNNING, alive_at__gte=heartbeat_cutoff()).exists():
        return DisplayStatus(status=work.status)
    causes = [NO_QUEUE] if jobs.filter(status=Status.QUEUED, missed_queue=True).exists() else []
    if not live_workers():
        causes.append(NO_WORKER)
    if not causes:
        return DisplayStatus(status=work.status)
    return DisplayStatus(status=Status.QUEUED, waiting_reason=" ".join([*causes, RESUMES_NOTE]))
