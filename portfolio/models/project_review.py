"""A project's review: its stage and its due diligence. No result depends on these fields."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction

from engine.diligence.lender import LenderTerms
from engine.diligence.registers import Checklist, OutsideStudy, RiskRegister
from engine.diligence.strings import StringDesign
from portfolio.models.portfolios import Portfolio
from records.fields import VersionedJSONField

MAX_OUTSIDE_STUDIES = 4


class Stage(models.TextChoices):
    IDEA = "idea"
    SHORTLISTED = "shortlisted"
    APPROVED = "approved"
    BUILT = "built"
    DROPPED = "dropped"


class ReviewFields(models.Model):
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.IDEA)
    lender_terms = VersionedJSONField(
        null=True,
        blank=True,
        shape=LenderTerms,
        help_text="The best and worst cases, and the thresholds of the lender's tests.",
    )
    outside_studies = VersionedJSONField(null=True, blank=True, shape=tuple[OutsideStudy, ...])
    string_design = VersionedJSONField(null=True, blank=True, shape=StringDesign)
    risk_register = VersionedJSONField(null=True, blank=True, shape=RiskRegister)
    checklist = VersionedJSONField(null=True, blank=True, shape=Checklist)

    class Meta:
        abstract = True

    def save(self: Any, *args: Any, **kwargs: Any) -> None:
        """A change to the review alone does not count as a change of the portfolio's inputs."""
        if not self._changes_only_review():
            super().save(*args, **kwargs)
            return
        with transaction.atomic():
            portfolio = Portfolio.objects.select_for_update(no_key=True).filter(
                pk=self.portfolio_id
            )
            changed_at = portfolio.values_list("inputs_changed_at", flat=True).get()
            super().save(*args, **kwargs)
            portfolio.update(inputs_changed_at=changed_at)

    def _changes_only_review(self: Any) -> bool:
        siblings = type(self).objects.filter(building_id=self.building_id)
        before = siblings.filter(pk=self.pk).first() if self.pk else None
        if before is None:
            if siblings.exists():
                return False
            before = type(self)(portfolio_id=self.portfolio_id, building_id=self.building_id)
        names = (field.attname for field in self._meta.fields)
        changed = {name for name in names if getattr(before, name) != getattr(self, name)}
        return changed <= {*REVIEW_FIELDS, "version", "updated_at"}

    def check_review(self) -> None:
        if len(self.outside_studies or ()) > MAX_OUTSIDE_STUDIES:
            raise ValidationError(
                {"outside_studies": f"Enter at most {MAX_OUTSIDE_STUDIES} outside studies."}
            )


REVIEW_FIELDS = tuple(field.name for field in ReviewFields._meta.fields)
