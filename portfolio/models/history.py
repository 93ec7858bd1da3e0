"""The audit log: who changed what in a portfolio."""

from django.db import models

from records.fields import VersionedJSONField


class Action(models.TextChoices):
    CREATED = "created", "added"
    CHANGED = "changed", "changed"
    DELETED = "deleted", "deleted"
    IMPORTED = "imported", "imported"
    UNDONE = "undone", "undid the import of"


class Channel(models.TextChoices):
    PAGE = "page", "on a page"
    API = "api", "through the API"
    JOB = "job", "by a background job"
    COMMAND = "command", "on the server"


class Change(models.Model):
    """An audit log entry. The user and record are stored as text, so that it outlives both."""

    portfolio = models.ForeignKey("portfolio.Portfolio", models.CASCADE, related_name="history")
    created_at = models.DateTimeField(auto_now_add=True)
    username = models.CharField(max_length=150, blank=True, help_text="Empty if nobody asked.")
    channel = models.CharField(max_length=10, choices=Channel)
    action = models.CharField(max_length=10, choices=Action)
    record_type = models.CharField(max_length=50, help_text="Such as building or exportrule.")
    record_id = models.BigIntegerField()
    record_name = models.CharField(max_length=200)
    record_version = models.PositiveIntegerField(null=True, help_text="After the change.")
    before = VersionedJSONField(null=True)
    after = VersionedJSONField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = "history entry"
        verbose_name_plural = "history entries"
        indexes = [models.Index(fields=["portfolio", "record_type", "record_id"])]

    def __str__(self) -> str:
        return f"{self.who} {self.get_action_display()} {self.record_name}"

    @property
    def who(self) -> str:
        return self.username or "Sunrank"
