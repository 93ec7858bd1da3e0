"""The levelised cost of energy (LCOE), for one result or a whole run."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from portfolio.analysis.compare import energy_costs
from portfolio.analysis.compare.energy_costs import EnergyCost
from portfolio.api.base import OfResultViewSet, ScopedViewSet, routes
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.ranking import RunChoiceSerializer, chosen_run
from portfolio.api.serializing import shaped_field
from portfolio.models import Portfolio
from records.shapes import json_schema, to_json_data


class PlacedSerializer(serializers.Serializer):
    figures = shaped_field(EnergyCost)()
    places = serializers.DictField(
        child=serializers.IntegerField(allow_null=True),
        help_text=f"Its place by each of: {', '.join(energy_costs.MEASURES)}.",
    )
    places_by_rate = serializers.ListField(
        child=serializers.IntegerField(), help_text="Its place at each rate of `figures.by_rate`."
    )

    def to_representation(self, instance: Any) -> Any:
        return to_json_data(instance)


class EnergyCostViewSet(ScopedViewSet):
    model = Portfolio

    @takes_query(RunChoiceSerializer)
    @extend_schema(
        operation_id="portfolios_lcoe",
        responses=PlacedSerializer(many=True),
    )
    @action(detail=True)
    def lcoe(self, request: Request, pk: str) -> Response:
        """Every project that generates, the lowest LCOE first."""
        portfolio = self.get_object()
        ids = checked_query(request, RunChoiceSerializer)
        run = chosen_run(portfolio, ids.get("run"), ids.get("scenario"))
        return self.paged(energy_costs.of_run(run) if run else [], PlacedSerializer)


class ResultEnergyCostViewSet(OfResultViewSet):
    @extend_schema(operation_id="results_lcoe", responses={200: json_schema(EnergyCost)})
    @action(detail=True)
    def lcoe(self, request: Request, pk: str) -> Response:
        """The LCOE in its parts, real and nominal, beside its variants and at other rates."""
        if (figures := energy_costs.energy_cost(self.screened())) is None:
            raise InputError("This project generates nothing, so its energy has no cost.")
        return Response(to_json_data(figures))


urlpatterns = routes({"portfolios": EnergyCostViewSet, "results": ResultEnergyCostViewSet})
