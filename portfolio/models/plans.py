"""A saved question to a run, "what does this money buy?", with its answer."""

from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import InputError
from engine.planning import DEFAULT_TIME_LIMIT_S, Fund, Limits
from portfolio.models.jobs import Status
from portfolio.models.plan_outcome import PlanOutcome
from portfolio.models.runs import Run
from records.base import Record, as_validation_error
from records.fields import CountField, PackedJSONField, QuantityField, VersionedJSONField
from records.shapes import parse

MAX_FUNDS = 5  # A project is appraised with and without each, in every combination.


class PlanGoal(models.TextChoices):
    NPV = "npv", "The greatest net present value"
    CO2 = "co2", "The most CO₂ avoided"
    CHEAPEST = "cheapest", "The cheapest way to a CO₂ target"


def keep_run_of_plan(collector: Any, field: Any, plans: Any, using: str) -> None:
    """A plan goes with its portfolio, but stops its run from being deleted alone."""
    if getattr(collector.origin, "model", type(collector.origin)) is Run:
        raise InputError(
            f'The plan "{plans[0]}" rests on this run. Delete the plan, or move it to another run, '
            "first."
        )
    models.CASCADE(collector, field, plans, using)


class Plan(Record):
    """Its run cannot be deleted before it. `portfolio.analysis.plans.jobs.queue_plan` solves it."""

    name = models.CharField(max_length=200, default="Plan")
    run = models.ForeignKey(
        "portfolio.Run",
        keep_run_of_plan,
        related_name="plans",
        help_text="The screening whose projects are chosen from, all variants included.",
    )
    goal = models.CharField(max_length=20, choices=PlanGoal, default=PlanGoal.NPV)
    budget = QuantityField(
        null=True,
        blank=True,
        unit="¤",
        help_text="It limits what you spend or borrow before operation: the price of what you "
        "own, and your one-off costs and fees at construction.",
    )
    co2_target_t = QuantityField(
        "CO₂ target",
        null=True,
        blank=True,
        unit="t",
        help_text="The least to avoid over the projects' whole lives.",
    )
    max_payback_years = QuantityField(
        "payback ceiling",
        null=True,
        blank=True,
        high=100,
        unit="years",
        help_text="Projects with a longer discounted payback, bought for cash, are left out.",
    )
    yearly_budgets = VersionedJSONField(
        default=list,
        blank=True,
        shape=tuple[float, ...],
        help_text="One amount for each year, which gives a build order.",
    )
    first_year = CountField(
        null=True,
        blank=True,
        low=1970,
        high=2150,
        help_text="Of the yearly budgets. If empty, the year in which most projects would start.",
    )
    carry_over = models.BooleanField(
        "carry unspent money over", default=False, help_text="What a year leaves goes to the next."
    )
    programme_funds = VersionedJSONField(
        default=list,
        blank=True,
        shape=tuple[Fund, ...],
        help_text="What a programme, named by its key, has left for all these projects together.",
    )
    must_build = VersionedJSONField(
        default=list, blank=True, shape=tuple[int, ...], help_text="Ids of buildings."
    )
    excluded = VersionedJSONField(
        default=list, blank=True, shape=tuple[int, ...], help_text="Ids of buildings."
    )
    time_limit_s = QuantityField(
        "time limit",
        default=DEFAULT_TIME_LIMIT_S,
        low=1,
        high=600,
        unit="s",
        help_text="If it passes, you get the best plan found and how far from the best it may be.",
    )

    job = models.ForeignKey(
        "portfolio.Job", models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )
    outcome_data = PackedJSONField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def outcome(self) -> PlanOutcome | None:
        """None until the plan is solved, or if it could not be; `job.error` then says why."""
        return parse(PlanOutcome, self.outcome_data) if self.outcome_data else None

    @property
    def limits(self) -> Limits:
        return Limits(
            budget=self.budget,
            yearly_budgets=tuple(self.yearly_budgets or ()),
            carry_over=self.carry_over,
            funds=parse(tuple[Fund, ...], self.programme_funds or ()),
            co2_target_t=self.co2_target_t,
            must_build=tuple(self.must_build or ()),
        )

    @property
    def programme_names(self) -> dict[str, str]:
        """The incentive programmes that its run considered, by key."""
        rows = self.run.inputs.get("incentive_programmes", ())
        return {r["definition"]["key"]: r["name"] for r in rows if r["enabled"]}

    @cached_property
    def newer_run_id(self) -> int | None:
        """The latest finished run of the same scenario, unless that is the plan's own."""
        newer = self.portfolio.run_set.filter(
            status=Status.FINISHED, scenario_id=self.run.scenario_id, pk__gt=self.run_id
        )
        return newer.order_by("-pk").values_list("pk", flat=True).first()

    def check_together(self) -> None:
        if self.run_id is None:
            return
        for name in ("yearly_budgets", "programme_funds", "must_build", "excluded"):
            if getattr(self, name) != [] and not getattr(self, name):  # Django skips empty values.
                raise ValidationError({name: "Give a list, which may be empty."})
        if self.run.status != Status.FINISHED:
            raise ValidationError({"run": "Choose a run that has finished."})
        with as_validation_error():
            limits = self.limits
        if self.goal == PlanGoal.CHEAPEST:
            if not self.co2_target_t:
                raise ValidationError({"co2_target_t": "Enter the tonnes of CO₂ to reach."})
        elif limits.total_budget is None:
            raise ValidationError({"budget": "Enter a budget, or one for each year."})
        self._check_funds(limits.funds)
        self._check_sites()

    def _check_funds(self, funds: tuple[Fund, ...]) -> None:
        if len(funds) > MAX_FUNDS:
            raise ValidationError({"programme_funds": f"Limit at most {MAX_FUNDS} programmes."})
        for fund in funds:
            if fund.programme not in self.programme_names:
                known = ", ".join(self.programme_names) or "none"
                problem = f'The run has no programme "{fund.programme}". It has: {known}.'
                raise ValidationError({"programme_funds": problem})

    def _check_sites(self) -> None:
        required, excluded = set(self.must_build or ()), set(self.excluded or ())
        if not required and not excluded:
            return
        names = dict(self.run.results.values_list("building_id", "building"))
        if unknown := required - names.keys():
            problem = f"Building {min(unknown)} is not in this run. Remove it."
            raise ValidationError({"must_build": problem})
        if unknown := excluded - names.keys():
            problem = f"Building {min(unknown)} is not in this run. Remove it."
            raise ValidationError({"excluded": problem})
        if both := required & excluded:
            problem = f'"{names[min(both)]}" is also among those that must be built. Choose one.'
            raise ValidationError({"excluded": problem})
