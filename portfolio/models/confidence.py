"""A Monte Carlo study of a run, stored separately so that the run's results never change.

P10 is the low figure, which a tenth of the draws fall below, and P90 the high one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from django.core.exceptions import ValidationError
from django.db import models

from engine.uncertainty.draws import (
    DEFAULT_DRAWS,
    MAX_DRAWS,
    MAX_SEED,
    MIN_DRAWS,
    WIDEST_SPREADS,
    Spreads,
)
from portfolio.common import formatting
from portfolio.models.jobs import Status
from portfolio.reference.spreads import DEFAULT_SPREADS
from records.base import Record
from records.fields import CountField, FractionField, PackedJSONField
from records.shapes import parse

Collectable = Literal["cost", "output", "load_shape", "billing_demand"]


@dataclass(frozen=True, kw_only=True)
class CashFlowBands:
    """The cumulative discounted cash flow in each year from construction on."""

    p10: tuple[float, ...]
    p50: tuple[float, ...]
    p90: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class GroupBands:
    """The summed net present value of some projects, each built as screened."""

    projects: int
    npv: float
    npv_p10: float
    npv_p50: float
    npv_p90: float
    gain_chance_fraction: float


@dataclass(frozen=True, kw_only=True)
class DataNeed:
    """An assumed input that could change whether a project is built.

    `value` is what knowing it is expected to gain, in present value. `clears_hurdle` says whether
    the mean NPV exceeds the study's `hurdle` times the price, and `change_chance_fraction` is the
    chance that knowing reverses that. The last project that a plan can afford may not clear it.
    `npv_p10` and `npv_p90` span the NPV to be expected once it is known.
    """

    building_id: int
    project_id: int | None
    building: str
    project: str
    input: Collectable
    label: str
    action: str
    clears_hurdle: bool
    change_chance_fraction: float
    value: float
    npv_p10: float
    npv_p90: float


@dataclass(frozen=True, kw_only=True)
class StudyOutcome:
    """`paying` sums the ranked projects that pay back; `planned` those of a plan of the same run.

    Data is valued against the `budget` of the plan named, in which a project must gain `hurdle`
    for each unit of its price; with no budget, against building whatever pays. `likely` counts the
    facilities that gain in at least nine draws of ten, and `unlikely` in at most one.
    """

    facilities: int
    likely: int
    unlikely: int
    paying: GroupBands | None
    planned: GroupBands | None
    plan_id: int | None
    plan_name: str
    budget: float | None
    hurdle: float
    data_needs: tuple[DataNeed, ...]
    warnings: tuple[str, ...]


MAX_FACILITY_DRAWS = 15_000_000  # Ranking keeps three numbers in memory for each.


def _spread(name: str, label: str, about: str, unit: str = "%") -> FractionField:
    default, high = getattr(DEFAULT_SPREADS, name), WIDEST_SPREADS[name]
    return FractionField(label, default=default, high=high, unit=unit, help_text=about)


class ConfidenceStudy(Record):
    """A study's settings and outcome. Each spread is one standard deviation."""

    run = models.ForeignKey("portfolio.Run", models.CASCADE, related_name="studies")
    draws = CountField(
        default=DEFAULT_DRAWS,
        low=MIN_DRAWS,
        high=MAX_DRAWS,
        help_text="How many possible futures are tried.",
    )
    seed = CountField(default=1, high=MAX_SEED, help_text="The same seed gives the same draws.")

    market_price_fraction = _spread(
        "market_price_fraction", "market price", "What installers charge when the work is let."
    )
    price_growth_fraction = _spread(
        "price_growth_fraction",
        "electricity price growth",
        "Its average over the whole life, for energy bought and sold.",
        "% a year",
    )
    running_cost_fraction = _spread(
        "running_cost_fraction", "running costs", "Upkeep, insurance and replacements."
    )
    credit_chance_fraction = _spread(
        "credit_chance_fraction",
        "chance that tax credits arrive",
        "Not a spread: they arrive for every project or for none.",
    )
    site_cost_fraction = _spread(
        "site_cost_fraction", "price without a quote", "Where a general price per kW is used."
    )
    quoted_cost_fraction = _spread(
        "quoted_cost_fraction", "price with a quote", "Where the project has a price of its own."
    )
    yield_fraction = _spread("yield_fraction", "yield", "Weather, shade and the model itself.")
    degradation_fraction = _spread(
        "degradation_fraction", "loss of output with age", "As a share of the yearly loss."
    )
    load_shape_fraction = _spread(
        "load_shape_fraction", "daytime use", "Only where use through the day is assumed."
    )
    billing_demand_fraction = _spread(
        "billing_demand_fraction", "billing demand", "Only where it is assumed or inferred."
    )
    demand_saving_fraction = _spread(
        "demand_saving_fraction", "saving on demand charges", "Only where the peaks are assumed."
    )
    roof_capacity_fraction = _spread(
        "roof_capacity_fraction",
        "roof capacity",
        "Of a roof whose area is known. It is widened where the area is estimated too.",
    )

    job = models.ForeignKey(
        "portfolio.Job", models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )
    finished_at = models.DateTimeField(null=True, blank=True, editable=False)
    outcome_data = PackedJSONField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "confidence studies"

    def __str__(self) -> str:
        return f"Confidence study {self.pk}"

    @property
    def spreads(self) -> Spreads:
        return Spreads(**{name: getattr(self, name) for name in WIDEST_SPREADS})

    @property
    def status(self) -> str:
        if self.finished_at:
            return Status.FINISHED
        return self.job.status if self.job else Status.CANCELLED

    @property
    def progress_fraction(self) -> float:
        return self.job.progress_fraction if self.job else float(bool(self.finished_at))

    @property
    def error(self) -> str:
        return self.job.error if self.job else ""

    @cached_property
    def outcome(self) -> StudyOutcome | None:
        """None until the study has finished."""
        return parse(StudyOutcome, self.outcome_data) if self.outcome_data else None

    def check_together(self) -> None:
        if self.run_id is None:
            return
        if self.run.status != Status.FINISHED:
            raise ValidationError({"run": "Choose a run that has finished."})
        most = max(MIN_DRAWS, MAX_FACILITY_DRAWS // self.run.buildings_total)
        if self.draws > most:
            problem = (
                f"With {formatting.number(self.run.buildings_total)} buildings, enter at most "
                f"{formatting.number(most)} draws."
            )
            raise ValidationError({"draws": problem})


class Bands(models.Model):
    """The range of one result. P10 is the lower number, which a tenth of the draws fall below.

    So P10 is the poor case of the net present value, but the good case of a payback or a rank.
    A payback is as if bought for cash, and None is never. Only a ranked project has ranks.
    """

    study = models.ForeignKey(ConfidenceStudy, models.CASCADE, related_name="bands")
    result = models.ForeignKey("portfolio.Result", models.CASCADE, related_name="+")
    npv_p10 = models.FloatField()
    npv_p50 = models.FloatField()
    npv_p90 = models.FloatField()
    gain_chance_fraction = models.FloatField(help_text="The share of draws with an NPV above 0.")
    payback_p10_years = models.FloatField(null=True)
    payback_p50_years = models.FloatField(null=True)
    payback_p90_years = models.FloatField(null=True)
    rank_p10 = models.PositiveIntegerField(null=True)
    rank_p50 = models.PositiveIntegerField(null=True)
    rank_p90 = models.PositiveIntegerField(null=True)
    cash_flow_data = PackedJSONField()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "bands"
        constraints = [
            models.UniqueConstraint(fields=["study", "result"], name="one_band_a_result")
        ]

    def __str__(self) -> str:
        return f"Bands of result {self.result_id}"

    @cached_property
    def cash_flow(self) -> CashFlowBands:
        return parse(CashFlowBands, self.cash_flow_data)
