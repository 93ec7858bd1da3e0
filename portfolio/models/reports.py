"""A stored PDF report for a council."""

from django.core.exceptions import ValidationError
from django.db import models

from portfolio.models.jobs import Status
from records.base import Record

MAX_SHEETS = 300


class Sheets(models.TextChoices):
    NONE = "none", "None"
    CHOSEN = "chosen", "Those in the plan, or with no plan those that pay back"
    ALL = "all", "Every ranked facility"


class Report(Record):
    """Its PDF outlives the run and the plan that it was made from."""

    title = models.CharField(max_length=200, default="Energy projects: what to build first")
    run = models.ForeignKey(
        "portfolio.Run",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="If empty, the plan's run, or else the latest.",
    )
    plan = models.ForeignKey(
        "portfolio.Plan",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="A solved plan to recommend. Without one, the report gives the ranking.",
    )
    sheets = models.CharField(
        "facility sheets",
        max_length=10,
        choices=Sheets,
        default=Sheets.NONE,
        help_text=f"One page each at the end, for up to {MAX_SHEETS}.",
    )

    job = models.ForeignKey(
        "portfolio.Job", models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    pages = models.PositiveIntegerField(null=True, blank=True, editable=False)
    pdf = models.BinaryField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    @property
    def status(self) -> str:
        if self.pages:
            return Status.FINISHED
        return self.job.status if self.job else Status.FAILED

    def check_together(self) -> None:
        if self.run and self.run.status != Status.FINISHED:
            raise ValidationError({"run": "Choose a run that has finished."})
        if self.plan and self.plan.outcome is None:
            raise ValidationError({"plan": "Choose a plan that has been solved."})
        if self.plan and self.run and self.plan.run_id != self.run_id:
            raise ValidationError({"run": "The plan rests on another run. Leave the run empty."})
