"""Monte Carlo studies and their percentile bands."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.analysis.uncertainty import stored
from portfolio.analysis.uncertainty.jobs import queue_study
from portfolio.api.base import ReadViewSet, routes
from portfolio.api.filters import IdFilter, by_ids
from portfolio.api.serializing import (
    RecordSerializer,
    shaped_field,
)
from portfolio.models import Portfolio, Status
from portfolio.models.confidence import Bands, CashFlowBands, ConfidenceStudy, StudyOutcome


class StudySerializer(RecordSerializer):
    portfolio_from = "run"
    status = serializers.ChoiceField(Status.choices, read_only=True)
    progress = serializers.FloatField(
        source="progress_fraction", read_only=True, help_text="From 0 to 1."
    )
    error = serializers.CharField(read_only=True)
    outcome = shaped_field(StudyOutcome)(source="outcome_data", read_only=True, allow_null=True)

    class Meta:
        model = ConfidenceStudy
        exclude = ["outcome_data"]


class BandsSerializer(serializers.ModelSerializer):
    building_id = serializers.IntegerField(source="result.building_id")
    building = serializers.CharField(source="result.building")
    project = serializers.CharField(source="result.project")
    rank = serializers.IntegerField(source="result.rank", allow_null=True)
    npv = serializers.FloatField(source="result.npv")
    cash_flow = shaped_field(CashFlowBands)(source="cash_flow_data")

    class Meta:
        model = Bands
        exclude = ["cash_flow_data"]


class StudyViewSet(ReadViewSet, mixins.DestroyModelMixin):
    """Monte Carlo studies of runs. P10 is the lower figure; a spread is one standard deviation."""

    model = ConfidenceStudy
    serializer_class = StudySerializer
    filterset_class = by_ids("portfolio", "run")

    def get_queryset(self) -> QuerySet[ConfidenceStudy]:
        return super().get_queryset().select_related("job")

    def require_write(self, portfolio: Portfolio) -> None:
        self.require(portfolio, stored.STUDY_ROLE)

    @extend_schema(responses={202: StudySerializer})
    def create(self, request: Request) -> Response:
        """Queue a study. Follow its `status` until it has an `outcome`."""
        serializer: Any = self.get_serializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        study = queue_study(serializer.checked, requested_by=request.user)
        return Response(self.get_serializer(study).data, status=status.HTTP_202_ACCEPTED)

    def perform_destroy(self, instance: ConfidenceStudy) -> None:
        self.require_write(instance.portfolio)
        instance.delete()


class BandsViewSet(ReadViewSet):
    """The range of each result in each finished study."""

    model = Bands
    serializer_class = BandsSerializer
    filterset_class = by_ids("study", "result", portfolio=IdFilter("study__portfolio_id"))

    def get_queryset(self) -> QuerySet[Bands]:
        bands = super().get_queryset()
        return bands.select_related("result").defer("result__detail", "result__inputs")


urlpatterns = routes({"confidence-studies": StudyViewSet, "bands": BandsViewSet})
