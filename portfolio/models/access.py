"""Access control: memberships, invitations, API tokens, one-time links and OpenID identities."""

import hashlib
import secrets
from datetime import datetime, timedelta
from typing import Any, ClassVar, Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from records.versions import Versioned


class Role(models.TextChoices):
    """Each role includes the permissions of those before it."""

    VIEWER = "viewer", "Viewer"
    CONSULTANT = "consultant", "Consultant"
    EDITOR = "editor", "Editor"
    ADMIN = "admin", "Admin"

    def and_above(self) -> list["Role"]:
        roles = list(Role)
        return roles[roles.index(self) :]


class Membership(Versioned):
    portfolio = models.ForeignKey(
        "portfolio.Portfolio", on_delete=models.CASCADE, related_name="memberships"
    )
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="memberships"
    )
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["portfolio", "user"], name="one_role")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"


def digest_secret(secret: str) -> str:
    """Hash a secret. It is long and random, so it needs no slow password hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Credential(models.Model):
    """A random secret that authenticates a user. Only its hash is stored."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    @classmethod
    def issue(cls, **fields: Any) -> str:
        """Store a new credential and return its secret, which cannot be read again."""
        secret = secrets.token_hex(24)
        cls(digest=digest_secret(secret), **fields).save()
        return secret

    @classmethod
    def valid(cls) -> models.QuerySet[Self]:
        return cls._default_manager.filter(user__is_active=True).order_by("pk")

    @classmethod
    def find(cls, secret: str) -> Self | None:
        return cls.valid().select_related("user").filter(digest=digest_secret(secret)).first()


class ApiToken(Credential):
    name = models.CharField(max_length=100)
    read_only = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name


class Link(Credential):
    """A single-use credential that is sent in a URL, and therefore expires."""

    life: ClassVar[timedelta]

    class Meta:
        abstract = True

    @classmethod
    def valid(cls) -> models.QuerySet[Self]:
        return super().valid().filter(created_at__gt=timezone.now() - cls.life)

    @property
    def expires_at(self) -> datetime:
        return self.created_at + self.life

    def spend(self) -> bool:
        """Consume the link. Of two concurrent requests, only one gets True."""
        deleted, _ = type(self)._default_manager.filter(pk=self.pk).delete()
        return deleted > 0


class SignInLink(Link):
    life = timedelta(hours=24)

    def __str__(self) -> str:
        return f"Sign-in link for {self.user}"


class ResetLink(Link):
    life = timedelta(hours=3)

    def __str__(self) -> str:
        return f"Password link for {self.user}"


class Invitation(Link):
    """An invitation from `user`, valid only while they are an admin of the portfolio."""

    life = timedelta(days=7)

    portfolio = models.ForeignKey(
        "portfolio.Portfolio", on_delete=models.CASCADE, related_name="invitations"
    )
    role = models.CharField(max_length=20, choices=Role)
    email = models.EmailField("e-mail address", blank=True)

    def __str__(self) -> str:
        return f"Invitation as {self.role}"

    @classmethod
    def valid(cls) -> models.QuerySet[Self]:
        by_admin = models.Q(
            portfolio__memberships__user=models.F("user"), portfolio__memberships__role=Role.ADMIN
        )
        return super().valid().filter(by_admin)


class Identity(models.Model):
    """A user's issuer and subject at an OpenID provider, which unlike an email never change."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        verbose_name_plural = "identities"
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_identity")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class Tally(models.Model):
    """A rate-limit counter, shared by all processes. Backups refer to it by this model's name."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.PositiveIntegerField(default=0)
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        verbose_name_plural = "tallies"

    def __str__(self) -> str:
        return f"{self.count} until {self.expires_at}"
