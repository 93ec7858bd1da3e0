"""The appliance catalogue, and a meter's load estimated from its appliances."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.analysis.sensitivity.comparison import trial_of
from portfolio.analysis.sensitivity.thresholds import Question, Thresholds, find_thresholds
from portfolio.api.base import ApiView, OfResultViewSet, ScopedViewSet
from portfolio.api.queries import checked_query, takes_query
from portfolio.models import Meter
from portfolio.reference.appliances import StartingList, starting_list
from portfolio.screening.appliances import ApplianceEstimate, stored_estimate
from records.shapes import json_schema, to_json_data


class ApplianceCatalogue(ApiView):
    @extend_schema(operation_id="appliance_catalogue", responses={200: json_schema(StartingList)})
    def get(self, request: Request) -> Response:
        """A house's `appliances` and `day_shapes`, to edit and store on a meter."""
        return Response(to_json_data(starting_list()))


class ApplianceLoadViewSet(ScopedViewSet):
    model = Meter

    @extend_schema(
        operation_id="meters_appliance_load", responses={200: json_schema(ApplianceEstimate)}
    )
    def retrieve(self, request: Request, pk: int) -> Response:
        """The design power, annual use and day shapes that the meter's appliances give."""
        estimate = stored_estimate(self.get_object())
        if estimate is None:
            raise NotFound("The meter has no appliances. Store a list in its `appliances`.")
        return Response(to_json_data(estimate))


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
        question = Question(discounted=query.pop("payback") == "discounted", **query)
        return Response(to_json_data(find_thresholds(trial_of(result), question)))


urlpatterns = [
    path("appliance-catalogue/", ApplianceCatalogue.as_view()),
    path("meters/<int:pk>/appliance-load/", ApplianceLoadViewSet.as_view({"get": "retrieve"})),
    path("results/<int:pk>/thresholds/", ThresholdsViewSet.as_view({"get": "retrieve"})),
]
