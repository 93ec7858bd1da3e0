"""Scenarios, where a type of owner differs from one, and emission factors."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from engine.emissions import EmissionFactor
from portfolio.api.base import CatalogueView, RecordViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.serializing import (
    RecordSerializer,
    StrictSerializer,
    checked_body,
    shape_serializer,
)
from portfolio.data import scenarios
from portfolio.models import OwnerAssumptions, Scenario
from portfolio.readers.marginal_rates import KG_PER_KWH
from portfolio.readers.options import AmbiguousFileError
from portfolio.reference.emission_factors import emission_factors


class ScenarioSerializer(RecordSerializer):
    class Meta:
        model = Scenario
        fields = "__all__"


class OwnerAssumptionsSerializer(RecordSerializer):
    portfolio_from = "scenario"

    class Meta:
        model = OwnerAssumptions
        fields = "__all__"


class ScenarioCopySerializer(StrictSerializer):
    name = serializers.CharField(max_length=200, required=False)


class MarginalRatesFileSerializer(StrictSerializer):
    file = serializers.FileField()
    column = serializers.CharField(required=False, help_text="The header of the rates.")
    unit = serializers.ChoiceField(list(KG_PER_KWH), required=False)
    clock = serializers.ChoiceField(["standard", "wall", "utc"], required=False)
    stamps = serializers.ChoiceField(["start", "end"], required=False)
    sheet = serializers.CharField(required=False)
    decimal_mark = serializers.ChoiceField(["point", "comma"], required=False)
    date_order = serializers.ChoiceField(["dmy", "mdy", "ymd"], required=False)
    encoding = serializers.CharField(required=False)


class MarginalRatesSerializer(serializers.Serializer):
    source: Any = serializers.CharField(help_text="The file, column and unit that were read.")
    kg_per_kwh = serializers.ListField(
        child=serializers.FloatField(), help_text="8,760 hours in the site's standard time."
    )
    warnings = serializers.ListField(child=serializers.CharField(), help_text="Of an upload.")


class ScenarioViewSet(RecordViewSet):
    model = Scenario
    serializer_class = ScenarioSerializer
    filterset_class = by_ids("portfolio")

    @extend_schema(request=ScenarioCopySerializer, responses={201: ScenarioSerializer})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Copy the scenario with its owners' assumptions and its hourly emission rates."""
        duplicate = scenarios.copy_scenario(
            self.writable(), **checked_body(request, ScenarioCopySerializer)
        )
        return Response(self.get_serializer(duplicate).data, status=status.HTTP_201_CREATED)

    @extend_schema(responses=MarginalRatesSerializer)
    @action(detail=True, url_path="marginal-emissions", parser_classes=[parsers.MultiPartParser])
    def marginal_emissions(self, request: Request, pk: str) -> Response:
        """The hourly marginal rates, which take the place of the scenario's CO2 factor."""
        return _rates(self.get_object())

    @extend_schema(request=MarginalRatesFileSerializer, responses=MarginalRatesSerializer)
    @marginal_emissions.mapping.post
    def upload_marginal_emissions(self, request: Request, pk: str) -> Response:
        """Upload a year of rates. If the file leaves a doubt, the 400 names the field to send."""
        scenario, given = self.writable(), checked_body(request, MarginalRatesFileSerializer)
        try:
            warnings = scenarios.set_marginal_rates(scenario, given["file"], given)
        except AmbiguousFileError as ambiguity:
            message = f"{ambiguity.cause} Send one of: {', '.join(ambiguity.choices)}."
            raise ValidationError({ambiguity.option: [message]}) from None
        return _rates(scenario, warnings)

    @extend_schema(responses={204: None})
    @marginal_emissions.mapping.delete
    def remove_marginal_emissions(self, request: Request, pk: str) -> Response:
        """Go back to the scenario's CO2 factor."""
        scenarios.remove_marginal_rates(self.writable())
        return Response(status=status.HTTP_204_NO_CONTENT)


def _rates(scenario: Scenario, warnings: tuple[str, ...] = ()) -> Response:
    rates = scenarios.marginal_rates(scenario)
    if rates is None:
        raise NotFound("The scenario has no hourly marginal rates.")
    source = scenario.marginal_emissions_source
    return Response({"source": source, "kg_per_kwh": rates.tolist(), "warnings": warnings})


class OwnerAssumptionsViewSet(RecordViewSet):
    model = OwnerAssumptions
    serializer_class = OwnerAssumptionsSerializer
    filterset_class = by_ids("portfolio", "scenario")


class EmissionFactorList(CatalogueView):
    """The published factors. A scenario's `emission_factor` takes one of their keys."""

    serializer_class = shape_serializer(EmissionFactor)

    def get_queryset(self) -> Any:
        return list(emission_factors().values())


urlpatterns = [
    path("emission-factors/", EmissionFactorList.as_view(), name="emission-factors"),
    *routes({"scenarios": ScenarioViewSet, "owner-assumptions": OwnerAssumptionsViewSet}),
]
