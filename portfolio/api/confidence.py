"""Monte Carlo studies and their percentile bands."""

from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.analysis.sensitivity.catalogue import find_input, inputs_of
from portfolio.analysis.sensitivity.comparison import WhatIf, trial_of, what_if
from portfolio.analysis.sensitivity.sweep import Sweep, sweep
from portfolio.analysis.uncertainty import stored
from portfolio.analysis.uncertainty.jobs import queue_study
from portfolio.analysis.uncertainty.tornado import Swing, tornado
from portfolio.api.base import OfResultViewSet, ReadViewSet, routes
from portfolio.api.filters import IdFilter, by_ids
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.serializing import (
    RecordSerializer,
    StrictSerializer,
    VisibleRelation,
    checked_body,
    shape_serializer,
    shaped_field,
    unit_in_words,
)
from portfolio.models import Portfolio, Result, Status
from portfolio.models.confidence import Bands, ConfidenceStudy
from portfolio.models.confidence_outcome import CashFlowBands, StudyOutcome
from records.shapes import json_schema, to_json_data
from tariffs.models import FinancingOption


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


class InputSerializer(serializers.Serializer):
    key = serializers.CharField()
    label: Any = serializers.CharField()
    unit = serializers.CharField(help_text='Such as "kW", "USD a kW" or "fraction a year".')
    value = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()
    whole = serializers.BooleanField()


SwingSerializer = shape_serializer(Swing)


class SweepQuerySerializer(serializers.Serializer):
    input = serializers.CharField(help_text="A key from the result's `inputs/`.")
    low = serializers.FloatField(required=False)
    high = serializers.FloatField(required=False)


class WhatIfSerializer(StrictSerializer):
    values = serializers.DictField(
        child=serializers.FloatField(),
        default=dict,
        help_text="New values by the keys of the result's `inputs/`.",
    )
    financing = VisibleRelation(queryset=FinancingOption.objects.all(), required=False)


class TrialViewSet(OfResultViewSet):
    """Each answers through the full pipeline, from the inputs of the result's run."""

    permission_classes = [IsAuthenticated]  # Nothing is stored, so a read-only token may post.

    @extend_schema(responses=InputSerializer(many=True))
    @action(detail=True)
    def inputs(self, request: Request, pk: str) -> Response:
        """The numeric inputs that a sweep or a what-if can change."""
        result = self.screened()
        known = inputs_of(trial_of(result)).values()
        return self.paged([_with_unit(each, result) for each in known], InputSerializer)

    @extend_schema(responses=SwingSerializer(many=True))
    @action(detail=True)
    def tornado(self, request: Request, pk: str) -> Response:
        """The NPV with each input low and high, by the spreads of the run's latest study."""
        result = self.screened()
        swings = tornado(trial_of(result), stored.spreads_of(stored.latest_study(result.run)))
        return self.paged(swings, SwingSerializer)

    @takes_query(SweepQuerySerializer)
    @extend_schema(responses={200: json_schema(Sweep)})
    @action(detail=True)
    def sweep(self, request: Request, pk: str) -> Response:
        """The NPV and payback across one input's range, and the value at which it breaks even."""
        result, asked = self.screened(), checked_query(request, SweepQuerySerializer)
        trial = trial_of(result)
        varied = find_input(inputs_of(trial), asked["input"])
        curve = sweep(trial, varied, asked.get("low"), asked.get("high"))
        return Response(to_json_data(_with_unit(curve, result)))

    @extend_schema(request=WhatIfSerializer, responses={200: json_schema(WhatIf)})
    @action(detail=True, methods=["post"], url_path="what-if")
    def what_if(self, request: Request, pk: str) -> Response:
        """The result beside the same project with other inputs. Nothing is stored."""
        result = self.screened()
        body = checked_body(request, WhatIfSerializer)
        financing = body.get("financing")
        if financing and financing.portfolio_id != result.run.portfolio_id:
            raise ValidationError({"financing": ["Choose one that belongs to this portfolio."]})
        answer = what_if(result, trial_of(result), body["values"], financing)
        return Response(to_json_data(answer))


def _with_unit(figures: Any, result: Result) -> Any:
    return replace(figures, unit=unit_in_words(figures.unit, result.run.currency))


urlpatterns = routes(
    {"confidence-studies": StudyViewSet, "bands": BandsViewSet, "results": TrialViewSet}
)
