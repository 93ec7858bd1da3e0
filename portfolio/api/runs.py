"""Runs, their results, and jobs."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from portfolio.api.base import ReadViewSet, routes
from portfolio.api.filters import IdFilter, by_ids
from portfolio.api.serializing import ObjectField
from portfolio.jobs import queue
from portfolio.jobs.job_status import display_status
from portfolio.models import Job, Result, Role, Run
from portfolio.screening import runs
from portfolio.screening.results import RUN_FIELDS


class WorkSerializer(serializers.ModelSerializer):
    progress = serializers.FloatField(source="progress_fraction", help_text="From 0 to 1.")
    waiting_reason = serializers.CharField(
        read_only=True, default="", help_text="Empty unless the queue or every worker is down."
    )

    def to_representation(self, instance: Run | Job) -> dict[str, Any]:
        return super().to_representation(instance) | asdict(display_status(instance))


class RunSerializer(WorkSerializer):
    scenario = serializers.IntegerField(source="scenario_id", allow_null=True)
    inputs_changed = serializers.SerializerMethodField(
        help_text="Whether any input of the portfolio has changed since the run began."
    )

    class Meta:
        model = Run
        fields = [
            *("id", "portfolio", "status", "progress", "buildings_done", "buildings_total"),
            *("error", "scenario", "scenario_name", "currency", "engine_version"),
            *("waiting_reason", "inputs_changed", "created_at", "finished_at"),
        ]

    def get_inputs_changed(self, run: Run) -> bool:
        return run.portfolio.inputs_changed_at >= run.created_at


class ResultSerializer(serializers.ModelSerializer):
    warnings = serializers.ListField(child=serializers.CharField())
    assumed = serializers.ListField(
        child=serializers.CharField(), help_text="The keys of the inputs that are assumed."
    )

    class Meta:
        model = Result
        fields = [*RUN_FIELDS, "id", "run", "building_id", "project_id", "error"]


class ResultDetailSerializer(ResultSerializer):
    detail = ObjectField(allow_null=True, help_text="The ledger, bills and every assumption.")
    out_of_date = serializers.SerializerMethodField(
        help_text="Whether an input behind this result has changed since."
    )

    class Meta(ResultSerializer.Meta):
        fields = [*ResultSerializer.Meta.fields, "out_of_date", "detail"]

    def get_out_of_date(self, result: Result) -> bool:
        return bool(runs.out_of_date(result.run, [result]))


class JobSerializer(WorkSerializer):
    outcome = ObjectField(allow_null=True)

    class Meta:
        model = Job
        fields = [
            *("id", "portfolio", "kind", "status", "progress", "outcome", "error"),
            *("waiting_reason", "created_at"),
        ]


class WorkViewSet(ReadViewSet):
    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it for good. An editor may stop anyone's work, a consultant their own."""
        work = self.get_object()
        self.require(work.portfolio, queue.role_to_cancel(work, request.user))
        queue.cancel(work, request.user)
        return Response(self.get_serializer(self.get_object()).data)


class RunViewSet(WorkViewSet, mixins.DestroyModelMixin):
    model = Run
    serializer_class = RunSerializer
    filterset_class = by_ids("portfolio", "scenario")

    def get_queryset(self) -> QuerySet[Run]:
        return super().get_queryset().select_related("portfolio").defer("inputs")

    def perform_destroy(self, instance: Run) -> None:
        self.require(instance.portfolio, Role.ADMIN)
        if instance.is_unfinished:
            raise InputError("The run has not ended yet. Cancel it before you delete it.")
        instance.delete()


class ResultViewSet(ReadViewSet):
    """Every project of every run, with the variants and failures that a ranking leaves out."""

    model = Result
    filterset_class = by_ids("run", "building", "project", portfolio=IdFilter("run__portfolio_id"))

    def get_queryset(self) -> QuerySet[Result]:
        results = super().get_queryset()
        return results.defer("detail", "inputs") if self.action == "list" else results

    def get_serializer_class(self) -> Any:
        return ResultSerializer if self.action == "list" else ResultDetailSerializer


class JobViewSet(WorkViewSet):
    """Long work other than runs."""

    model = Job
    serializer_class = JobSerializer
    filterset_class = by_ids("portfolio")

    def get_queryset(self) -> QuerySet[Job]:
        return super().get_queryset().filter(run=None)


urlpatterns = routes({"runs": RunViewSet, "results": ResultViewSet, "jobs": JobViewSet})
