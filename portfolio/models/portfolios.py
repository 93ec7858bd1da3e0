"""The portfolio: a set of buildings with their shared settings and defaults."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone

from engine.calendar import check_time_zone
from portfolio.models.access import Role
from records.base import as_validation_error, check_references
from records.fields import QuantityField
from records.versions import Versioned, VersionedQuerySet


def validate_time_zone(name: str) -> None:
    with as_validation_error():
        check_time_zone(name)


class Located(models.Model):
    latitude = QuantityField(
        null=True, blank=True, low=-90, high=90, unit="°", help_text="Negative in the south."
    )
    longitude = QuantityField(
        null=True, blank=True, low=-180, high=180, unit="°", help_text="Negative in the west."
    )

    class Meta:
        abstract = True

    @property
    def position(self) -> tuple[float, float] | None:
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude

    def check_position(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            missing = "latitude" if self.latitude is None else "longitude"
            raise ValidationError({missing: "Enter both latitude and longitude, or neither."})


class PortfolioQuerySet(VersionedQuerySet["Portfolio"]):
    def open_to(self, user: Any, role: Role = Role.VIEWER) -> "PortfolioQuerySet":
        return self.filter(memberships__user=user, memberships__role__in=role.and_above())


class Portfolio(Located, Versioned):
    name = models.CharField(max_length=200)
    currency = models.CharField(
        max_length=3,
        default="USD",
        validators=[
            RegexValidator(r"^[A-Z]{3}\Z", '"%(value)s" is no currency code. Enter one like EUR.')
        ],
        help_text="Every amount is in this currency. Nothing is converted.",
    )
    country = models.CharField(
        max_length=2,
        blank=True,
        validators=[
            RegexValidator(r"^[A-Z]{2}\Z", '"%(value)s" is no country code. Enter one like US.')
        ],
        help_text="Two letters, such as US. It decides incentives, holidays and the CO₂ factor.",
    )
    region = models.CharField(
        "state or region", max_length=10, blank=True, help_text="Its code, such as GA."
    )
    time_zone = models.CharField(
        max_length=64,
        blank=True,
        validators=[validate_time_zone],
        help_text="Such as America/New_York. If empty, it follows from the coordinates.",
    )
    default_weather = models.ForeignKey(
        "portfolio.WeatherYear", models.SET_NULL, null=True, blank=True, related_name="+"
    )
    default_tariff = models.ForeignKey(
        "tariffs.Tariff",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="For meters that name none.",
    )
    default_scenario = models.ForeignKey(
        "portfolio.Scenario", models.SET_NULL, null=True, blank=True, related_name="+"
    )
    example_key = models.CharField(max_length=40, blank=True, editable=False)
    updated_at = models.DateTimeField(auto_now=True)
    inputs_changed_at = models.DateTimeField(default=timezone.now, editable=False)

    objects = PortfolioQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.check_position()
        check_references(self, self.pk)

    def role_of(self, user: Any) -> Role | None:
        role = self.memberships.filter(user=user).values_list("role", flat=True).first()
        return Role(role) if role else None


def note_inputs_changed(portfolio_id: int) -> None:
    """Record that an input changed. Signals call this; bulk writes must do so themselves."""
    Portfolio.objects.filter(pk=portfolio_id).update(inputs_changed_at=timezone.now())
