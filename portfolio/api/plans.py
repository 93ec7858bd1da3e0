"""Plans: what a budget buys."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from portfolio.analysis.plans.jobs import queue_plan
from portfolio.analysis.plans.verdicts import plan_verdict
from portfolio.api.base import RecordViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.serializing import RecordSerializer, shaped_field
from portfolio.models import Status
from portfolio.models.plan_outcome import PlanOutcome, PlanTotals
from portfolio.models.plans import Plan
from portfolio.screening import ranking


class PlanSerializer(RecordSerializer):
    """Creating or changing a plan solves it. Give a `run`, or a `portfolio` for its latest."""

    portfolio_from = "run"

    status = serializers.ChoiceField(
        Status.choices,
        source="job.status",
        read_only=True,
        allow_null=True,
        help_text="That of its job.",
    )
    progress = serializers.FloatField(
        source="job.progress_fraction", read_only=True, allow_null=True, help_text="From 0 to 1."
    )
    error = serializers.CharField(
        source="job.error", read_only=True, allow_null=True, help_text="Why there is no plan."
    )
    newer_run = serializers.IntegerField(
        source="newer_run_id",
        read_only=True,
        allow_null=True,
        help_text="A later finished run of the same scenario, if there is one.",
    )
    verdict = serializers.SerializerMethodField()
    totals = serializers.SerializerMethodField(allow_null=True)

    class Meta:
        model = Plan
        exclude = ["outcome_data"]
        extra_kwargs = {"run": {"required": False}}

    def get_verdict(self, plan: Plan) -> str | None:
        return plan_verdict(plan, plan.outcome) if plan.outcome else None

    @extend_schema_field(shaped_field(PlanTotals))
    def get_totals(self, plan: Plan) -> Any:
        return plan.outcome_data and plan.outcome_data["totals"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance is None and "run" not in attrs:
            attrs["run"] = "portfolio" in attrs and ranking.finished_run(attrs["portfolio"])
            if not attrs["run"]:
                problem = "Give a finished run, or a portfolio that has one."
                raise serializers.ValidationError({"run": [problem]})
        return super().validate(attrs)

    def save(self, **kwargs: Any) -> Plan:
        plan = super().save(**kwargs)
        queue_plan(plan, requested_by=self.context["request"].user)
        return plan


class PlanDetailSerializer(PlanSerializer):
    outcome = shaped_field(PlanOutcome)(source="outcome_data", read_only=True, allow_null=True)


class PlanViewSet(RecordViewSet):
    """What a budget buys. A plan has its `outcome` once its `status` is finished."""

    model = Plan
    filterset_class = by_ids("portfolio", "run")

    def get_queryset(self) -> QuerySet[Plan]:
        return super().get_queryset().select_related("job", "run", "portfolio").defer("run__inputs")

    def get_serializer_class(self) -> Any:
        return PlanSerializer if self.action == "list" else PlanDetailSerializer


urlpatterns = routes({"plans": PlanViewSet})
