"""An uploaded file: its content, how it was read, and what importing it changed."""

from django.conf import settings
from django.db import models

from portfolio.models.jobs import Job
from records.base import Record
from records.fields import PackedJSONField, VersionedJSONField


class UploadStatus(models.TextChoices):
    READING = "reading", "Being read"
    NEEDS_INPUT = "needs_input", "Needs an answer"
    READY = "ready", "Ready to import"
    IMPORTING = "importing", "Being imported"
    IMPORTED = "imported", "Imported"
    FAILED = "failed", "Cannot be imported"


class UploadKind(models.TextChoices):
    BUILDINGS = "buildings", "Building list"
    METER = "meter", "Meter readings or bills"
    WEATHER = "weather", "Weather"
    TARIFF = "tariff", "Tariff"
    YIELD = "yield", "PV yield"
    PORTFOLIO = "portfolio", "Portfolio export"


BUSY = (UploadStatus.READING, UploadStatus.IMPORTING)
WAITING = (UploadStatus.NEEDS_INPUT, UploadStatus.READY)


class Upload(Record):
    """An uploaded file. `options` say how to read it, and `choices` how to import it.

    Of the jobs queued for it, only the current `job` may write to it.
    """

    name = models.CharField(max_length=200)
    size_bytes = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)
    batch = models.UUIDField(help_text="Shared by the files that were sent together.")
    uploaded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    options = VersionedJSONField(default=dict, blank=True)
    choices = VersionedJSONField(default=dict, blank=True)
    commit_when_ready = models.BooleanField(default=False)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    stage = models.CharField(max_length=20, choices=UploadStatus, default=UploadStatus.READING)
    refusal = models.TextField(blank=True)

    kind = models.CharField(max_length=20, blank=True, choices=UploadKind)
    preview = PackedJSONField(null=True, blank=True)
    questions = VersionedJSONField(default=list, blank=True)
    effects = VersionedJSONField(default=list, blank=True)

    changes = PackedJSONField(null=True, blank=True)
    imported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    imported_at = models.DateTimeField(null=True, blank=True)
    undone_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> UploadStatus:
        """The stage, or FAILED if its job ended without advancing it."""
        abandoned = self.stage in BUSY and not (self.job and self.job.is_unfinished)
        return UploadStatus.FAILED if abandoned else UploadStatus(self.stage)

    @property
    def is_busy(self) -> bool:
        return self.status in BUSY

    @property
    def error(self) -> str:
        if self.status != UploadStatus.FAILED:
            return ""
        return self.refusal or (self.job and self.job.error) or "The work was stopped. Try again."


class UploadContent(models.Model):
    """The original bytes, in their own table so that queries on uploads stay fast."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="original")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"The bytes of upload {self.pk}"
