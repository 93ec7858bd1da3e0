"""Stand-alone lighting: a result's reliability and break-evens, sizing, and roll-outs."""

from dataclasses import dataclass

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from engine.lighting.parts import BatteryUnit, Module
from portfolio.analysis.lighting import comparison, roll_out, sizing
from portfolio.api.base import ApiView, OfResultViewSet, RecordViewSet, ScopedViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.serializing import (
    RecordSerializer,
    StrictSerializer,
    VisibleRelation,
    checked_body,
    shape_serializer,
)
from portfolio.models import Portfolio, Project, Result, RollOut
from portfolio.reference import lighting as built_in
from portfolio.screening import runs
from portfolio.screening.technologies.lighting.summary import LightingSummary
from records.shapes import to_json_data


@dataclass(frozen=True, kw_only=True)
class LightingCatalogue:
    currency: str
    modules: tuple[Module, ...]
    batteries: tuple[BatteryUnit, ...]
    price_sources: dict[str, built_in.PriceSource]


@dataclass(frozen=True, kw_only=True)
class LightingGrid:
    cells: list[comparison.GridCell]


class PartsCatalogue(ApiView):
    @extend_schema(responses=shape_serializer(LightingCatalogue))
    def get(self, request: Request) -> Response:
        """The built-in parts, which a project in euros uses until it lists its own."""
        sources = built_in.PRICE_SOURCES.items()
        catalogue = LightingCatalogue(
            currency=built_in.CURRENCY,
            modules=built_in.MODULES,
            batteries=built_in.BATTERIES,
            price_sources={part.name: source for part, source in sources if part.price},
        )
        return Response(to_json_data(catalogue))


class LightingGridQuerySerializer(serializers.Serializer):
    autonomy_days = serializers.ListField(child=serializers.FloatField(), required=False)
    hours = serializers.ListField(child=serializers.FloatField(), required=False)
    growth_fractions = serializers.ListField(child=serializers.FloatField(), required=False)


class ResultLightingViewSet(OfResultViewSet):
    def _result(self) -> Result:
        result = self.screened()
        if "lighting" not in result.detail:
            raise InputError(f'"{result.project}" is not a lighting project.')
        return result

    @extend_schema(responses=shape_serializer(LightingSummary))
    @action(detail=True)
    def lighting(self, request: Request, pk: str) -> Response:
        """The parts, the rule's sizes, the loss of supply and the state of charge."""
        return Response(self._result().detail["lighting"])

    @extend_schema(responses=shape_serializer(sizing.CostOfReliability))
    @action(detail=True, url_path="lighting/cost-of-reliability")
    def cost_of_reliability(self, request: Request, pk: str) -> Response:
        """The cheapest array and battery for each of several targets."""
        return Response(to_json_data(sizing.cost_of_reliability(runs.case_of(self._result()))))

    @extend_schema(responses=shape_serializer(comparison.BreakEvens))
    @action(detail=True, url_path="lighting/break-evens")
    def lighting_break_evens(self, request: Request, pk: str) -> Response:
        """The wiring cost, cable length and price of a kWh above which it beats the grid."""
        return Response(to_json_data(comparison.break_evens(runs.case_of(self._result()))))

    @takes_query(LightingGridQuerySerializer)
    @extend_schema(responses=shape_serializer(LightingGrid))
    @action(detail=True, url_path="lighting/grid")
    def lighting_grid(self, request: Request, pk: str) -> Response:
        """The project sized afresh for each autonomy, burning time and growth of the tariff."""
        case = runs.case_of(self._result())
        cells = comparison.design_grid(case, **checked_query(request, LightingGridQuerySerializer))
        return Response(to_json_data(LightingGrid(cells=cells)))


class SizeLightingSerializer(StrictSerializer):
    target_loss_fraction = serializers.FloatField(help_text="From 0 to 0.5 of the lamps' hours.")


class ProjectLightingViewSet(ScopedViewSet):
    model = Project

    @extend_schema(request=SizeLightingSerializer, responses=shape_serializer(sizing.Choice))
    @action(detail=True, methods=["post"], url_path="size-lighting")
    def size_lighting(self, request: Request, pk: str) -> Response:
        """Give the project the cheapest kit that meets a target. It drops any quoted price."""
        project, wanted = self.writable(), checked_body(request, SizeLightingSerializer)
        choice = sizing.size_project(project, wanted["target_loss_fraction"])
        return Response(to_json_data(choice))


class RollOutSerializer(RecordSerializer):
    class Meta:
        model = RollOut
        fields = "__all__"


class AddStudyRollOutSerializer(StrictSerializer):
    portfolio = VisibleRelation(queryset=Portfolio.objects.all())


class RollOutViewSet(RecordViewSet):
    model = RollOut
    serializer_class = RollOutSerializer
    filterset_class = by_ids("portfolio")

    @extend_schema(responses=shape_serializer(roll_out.RollOutOutcome))
    @action(detail=True)
    def potential(self, request: Request, pk: str) -> Response:
        """GWh, MW, investment and CO2, today and by scenario, and the year of parity."""
        return Response(to_json_data(roll_out.work_out(self.get_object())))

    @extend_schema(request=AddStudyRollOutSerializer, responses={201: RollOutSerializer})
    @action(detail=False, methods=["post"], url_path="add-built-in")
    @transaction.atomic
    def add_built_in(self, request: Request) -> Response:
        """Copy the roll-out for Bosnia and Herzegovina of Kiza (2012) into a portfolio."""
        wanted = checked_body(request, AddStudyRollOutSerializer)
        self.require_write(wanted["portfolio"])
        added = roll_out.study_roll_out(wanted["portfolio"])
        added.save()
        return Response(self.get_serializer(added).data, status=status.HTTP_201_CREATED)


urlpatterns = [
    path("lighting-catalogue/", PartsCatalogue.as_view(), name="lighting-catalogue"),
    *routes(
        {
            "results": ResultLightingViewSet,
            "projects": ProjectLightingViewSet,
            "roll-outs": RollOutViewSet,
        }
    ),
]
