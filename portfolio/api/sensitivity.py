"""Sensitivity of one result: tornado, sweeps, what-ifs and thresholds. Nothing is stored."""

from dataclasses import replace
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.analysis.sensitivity.comparison import WhatIfComparison, compare_with
from portfolio.analysis.sensitivity.parameters import find_parameter, parameters_of
from portfolio.analysis.sensitivity.stored import what_if_of
from portfolio.analysis.sensitivity.sweep import Sweep, sweep
from portfolio.analysis.sensitivity.thresholds import ThresholdOptions, Thresholds, find_thresholds
from portfolio.analysis.uncertainty import stored
from portfolio.analysis.uncertainty.tornado import Swing, tornado
from portfolio.api.base import OfResultViewSet, routes
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.serializing import (
    StrictSerializer,
    VisibleRelation,
    api_unit,
    checked_body,
    shape_serializer,
)
from portfolio.models import Result
from records.shapes import json_schema, to_json_data
from tariffs.models import FinancingOption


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


class SensitivityViewSet(OfResultViewSet):
    """Each answers through the full pipeline, from the inputs of the result's run."""

    permission_classes = [IsAuthenticated]  # Nothing is stored, so a read-only token may post.

    @extend_schema(responses=InputSerializer(many=True))
    @action(detail=True)
    def inputs(self, request: Request, pk: str) -> Response:
        """The numeric inputs that a sweep or a what-if can change."""
        result = self.screened()
        known = parameters_of(what_if_of(result)).values()
        return self.paged([_with_unit(each, result) for each in known], InputSerializer)

    @extend_schema(responses=SwingSerializer(many=True))
    @action(detail=True)
    def tornado(self, request: Request, pk: str) -> Response:
        """The NPV with each input low and high, by the spreads of the run's latest study."""
        result = self.screened()
        swings = tornado(what_if_of(result), stored.spreads_of(stored.latest_study(result.run)))
        return self.paged(swings, SwingSerializer)

    @takes_query(SweepQuerySerializer)
    @extend_schema(responses={200: json_schema(Sweep)})
    @action(detail=True)
    def sweep(self, request: Request, pk: str) -> Response:
        """The NPV and payback across one input's range, and the value at which it breaks even."""
        result, asked = self.screened(), checked_query(request, SweepQuerySerializer)
        what_if = what_if_of(result)
        varied = find_parameter(parameters_of(what_if), asked["input"])
        curve = sweep(what_if, varied, asked.get("low"), asked.get("high"))
        return Response(to_json_data(_with_unit(curve, result)))

    @extend_schema(request=WhatIfSerializer, responses={200: json_schema(WhatIfComparison)})
    @action(detail=True, methods=["post"], url_path="what-if")
    def what_if(self, request: Request, pk: str) -> Response:
        """The result beside the same project with other inputs. Nothing is stored."""
        result = self.screened()
        body = checked_body(request, WhatIfSerializer)
        financing = body.get("financing")
        if financing and financing.portfolio_id != result.run.portfolio_id:
            raise ValidationError({"financing": ["Choose one that belongs to this portfolio."]})
        answer = compare_with(result, what_if_of(result), body["values"], financing)
        return Response(to_json_data(answer))


def _with_unit(figures: Any, result: Result) -> Any:
    return replace(figures, unit=api_unit(figures.unit, result.run.currency))


class ThresholdQuerySerializer(serializers.Serializer):
    years = serializers.IntegerField(
        required=False, min_value=1, max_value=100, help_text="By default the project's horizon."
    )
    payback_years = serializers.IntegerField(
        required=False, min_value=1, max_value=100, help_text="The target. By default 15."
    )
    payback = serializers.ChoiceField(["discounted", "undiscounted"], default="discounted")
    subsidy_growth_fraction = serializers.FloatField(required=False, help_text="By default 0.")


class ThresholdsViewSet(OfResultViewSet):
    @takes_query(ThresholdQuerySerializer)
    @extend_schema(
        operation_id="results_thresholds",
        responses={200: json_schema(Thresholds)},
    )
    def retrieve(self, request: Request, pk: int) -> Response:
        """The grant, prices and subsidy at which the NPV is zero, or the payback on target."""
        result, query = self.screened(), checked_query(request, ThresholdQuerySerializer)
        question = ThresholdOptions(discounted=query.pop("payback") == "discounted", **query)
        return Response(to_json_data(find_thresholds(what_if_of(result), question)))


urlpatterns = [
    *routes({"results": SensitivityViewSet}),
    path("results/<int:pk>/thresholds/", ThresholdsViewSet.as_view({"get": "retrieve"})),
]
