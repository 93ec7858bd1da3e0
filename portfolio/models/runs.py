"""A screening and its results, which stay as they were whatever changes afterwards."""

from functools import cached_property

import numpy as np
from django.conf import settings
from django.db import models

from engine.checks import Floats
from engine.finance import Ledger, Metrics
from portfolio.models.jobs import UNFINISHED, Status
from portfolio.models.kinds import KINDS, ProjectKind
from portfolio.models.needs import WHOLE_BUILDING, Needs, project_label
from records.base import Record
from records.fields import PackedJSONField, VersionedJSONField


class Run(Record):
    """`inputs` holds what the buildings share; each result holds its own building's."""

    scenario_id = models.BigIntegerField(null=True, blank=True)
    scenario_name = models.CharField(max_length=200)
    currency = models.CharField(max_length=3)
    engine_version = models.CharField(max_length=40)
    inputs = PackedJSONField()
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED)
    error = models.TextField(blank=True)
    buildings_total = models.PositiveIntegerField()
    buildings_done = models.PositiveIntegerField(default=0)
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.SET_NULL, null=True, blank=True
    )
    created_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Run {self.pk}: {self.scenario_name}"

    @property
    def is_unfinished(self) -> bool:
        return self.status in UNFINISHED

    @property
    def progress_fraction(self) -> float:
        return self.buildings_done / self.buildings_total


class Grade(models.TextChoices):
    """How much of a result's load is measured."""

    A = "A", "Metered by the hour or finer for nine tenths of the year"
    B = "B", "Known by hour, day or month for at least half the year"
    C = "C", "An annual total or a few readings, spread by the type of use"
    D = "D", "An annual total with a guessed type of use, or a list of appliances"
    SCHEDULE = "S", "Worked out from the lamps and their hours"
    NO_LOAD = "-", "No use is involved, as all the energy is sold"


class Result(models.Model):
    """One project in one run. A project that could not be screened has only its `error`.

    The best of each set of alternatives has a `rank`, and the others have none. The ids are plain
    numbers, so that deleting a building leaves its past results whole.

    `payback_years` is what its run ranked by, and the "Discounted payback" of pages and filters:
    the payback as if bought for cash or, in a run of release 0.1.0, the owner's.
    """

    run = models.ForeignKey(Run, on_delete=models.CASCADE, related_name="results")
    building_id = models.BigIntegerField()
    project_id = models.BigIntegerField(null=True)
    rank = models.PositiveIntegerField(null=True)
    building = models.CharField(max_length=200)
    project = models.CharField(max_length=200)
    kind = models.CharField(max_length=20)
    department = models.CharField(max_length=200, blank=True)
    use_type = models.CharField(max_length=40, blank=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    error = models.TextField(blank=True)

    size_kw = models.FloatField(null=True)
    annual_kwh = models.FloatField(null=True)
    self_consumption_fraction = models.FloatField(null=True)
    capital_cost = models.FloatField(null=True)
    first_year_saving = models.FloatField(null=True)
    npv = models.FloatField(null=True)
    irr = models.FloatField(null=True)
    mirr = models.FloatField(null=True)
    simple_payback_years = models.FloatField(null=True)
    discounted_payback_years = models.FloatField(null=True)
    first_break_even_years = models.FloatField(null=True)
    financed = models.BooleanField(default=False)
    unfinanced_payback_years = models.FloatField(null=True)
    unfinanced_npv = models.FloatField(null=True)
    payback_years = models.FloatField(null=True)
    budget_cost = models.FloatField(null=True)
    highest_price = models.FloatField(null=True)
    lcoe_per_kwh = models.FloatField(null=True)
    avoided_co2_t = models.FloatField(null=True)
    grade = models.CharField(max_length=1, blank=True, choices=Grade)
    warnings = VersionedJSONField(default=list)
    assumed = VersionedJSONField(default=list)
    needs_data = VersionedJSONField(null=True)

    # Results of release 0.1.0 have none of these.
    roof_capacity_kw = models.FloatField(null=True, help_text="What fits on the roof.")
    roof_capacity_kw_p10 = models.FloatField(null=True)
    roof_capacity_kw_p90 = models.FloatField(null=True)
    npv_p10 = models.FloatField(null=True)
    npv_p90 = models.FloatField(null=True)
    first_year_saving_p10 = models.FloatField(null=True)
    first_year_saving_p90 = models.FloatField(null=True)
    payback_p10_years = models.FloatField(null=True, help_text="As if bought for cash.")
    payback_p90_years = models.FloatField(null=True, help_text="As if bought for cash.")
    chance_of_gain = models.FloatField(null=True, help_text="The chance of an NPV above 0.")

    inputs = PackedJSONField()
    inputs_digest = models.CharField(max_length=64)
    detail = PackedJSONField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["run", "rank"]),
            models.Index(fields=["run", "building_id"]),
        ]

    def __str__(self) -> str:
        return f"{self.building}: {self.project}"

    @property
    def project_kind(self) -> ProjectKind:
        return KINDS[self.kind]

    @cached_property
    def needs(self) -> Needs:
        return Needs(**self.needs_data) if self.needs_data else WHOLE_BUILDING

    @property
    def has_range(self) -> bool:
        return self.chance_of_gain is not None

    @property
    def project_label(self) -> str:
        return project_label(self.project, self.needs.meter_name)

    @property
    def is_ranked_for_cash(self) -> bool:
        """False in a run of release 0.1.0, which went by the owner's cash flow."""
        return self.unfinanced_npv is not None

    @property
    def ranked_npv(self) -> float:
        """The NPV of the cash flow behind `payback_years`."""
        npv = self.unfinanced_npv if self.is_ranked_for_cash else self.npv
        assert npv is not None
        return npv

    @property
    def ranked_cash_flow(self) -> Floats:
        """The yearly net cash flow behind `payback_years`."""
        net = self.detail.get("unfinanced_cash_flow")
        return np.array(net) if net else self.ledger.total()

    @property
    def payback_is_owners(self) -> bool:
        """Whether `payback_years` is that of the ledger, so that the other metrics go with it."""
        return self.ranked_npv == self.npv

    def payback_of(self, metrics: Metrics) -> float | None:
        """The counterpart of `payback_years` in another appraisal of this project."""
        if self.is_ranked_for_cash:
            return metrics.unfinanced_payback_years
        return metrics.discounted_payback_years

    @property
    def highest_price_per_kw(self) -> float | None:
        return self.highest_price / self.size_kw if self.highest_price and self.size_kw else None

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger.from_data(self.detail["ledger"])
