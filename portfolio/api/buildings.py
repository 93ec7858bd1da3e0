"""Buildings, meters and projects."""

from typing import Any

import django_filters as filters
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.analysis.meter_readings import (
    KINDS,
    MeterReadings,
    ReadingsSummary,
    clear_readings,
    rounded_kw,
)
from portfolio.api.base import RecordViewSet, routes
from portfolio.api.files import file_renderers, file_responses
from portfolio.api.filters import by_ids
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.serializing import RecordSerializer
from portfolio.exports.csv import as_csv
from portfolio.exports.responses import attachment
from portfolio.imports.uploads.site_files import remove_yield
from portfolio.models import Building, Meter, Project
from portfolio.models.kinds import DEFAULT_KIND, kind_choices
from portfolio.models.kinds import KINDS as PROJECT_KINDS
from portfolio.models.project_review import Stage
from records.shapes import json_schema, to_json_data


class BuildingSerializer(RecordSerializer):
    class Meta:
        model = Building
        fields = "__all__"


class MeterSerializer(RecordSerializer):
    portfolio_from = "building"
    has_readings = serializers.BooleanField(source="readings_digest", read_only=True)

    class Meta:
        model = Meter
        fields = "__all__"


class ProjectSerializer(RecordSerializer):
    portfolio_from = "building"
    has_outside_yield = serializers.BooleanField(source="yield_digest", read_only=True)

    class Meta:
        model = Project
        fields = "__all__"
        extra_kwargs = {
            "building": {
                "required": False,
                "help_text": "If left out, give `portfolio`: the project gets a site of its own.",
            }
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance is None:
            kind = PROJECT_KINDS[attrs.get("kind", DEFAULT_KIND)]
            attrs = kind.new_project(on_building="building" in attrs) | attrs
            if "building" not in attrs:
                if kind.own_site is None:
                    message = "Give a building: this kind of project has no site of its own."
                    raise serializers.ValidationError({"building": [message]})
                attrs["building"] = self._own_site(attrs)
        return super().validate(attrs)

    def _own_site(self, attrs: dict[str, Any]) -> Building:
        """The view's transaction takes the site back if the project is then refused."""
        if "portfolio" not in attrs:
            message = "Give a building, or a portfolio for a project on a site of its own."
            raise serializers.ValidationError({"building": [message]})
        self.context["view"].require_write(attrs["portfolio"])
        return Building.objects.create(portfolio=attrs["portfolio"], name=attrs["name"])


class HeatMapSerializer(serializers.Serializer):
    time_zone = serializers.CharField()
    days = serializers.ListField(child=serializers.DateField())
    mean_kw = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(allow_null=True)),
        help_text="For each day, its 24 hours by the wall clock. Null where nothing was read.",
    )


class ReadingKindSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(
        list(KINDS), required=False, help_text="By default the finest that the meter has."
    )


class BuildingViewSet(RecordViewSet):
    model = Building
    serializer_class = BuildingSerializer
    filterset_class = by_ids(
        "portfolio",
        reference=filters.CharFilter(),
        search=filters.CharFilter("name", "icontains", label="Name contains"),
    )


class MeterViewSet(RecordViewSet):
    model = Meter
    serializer_class = MeterSerializer
    filterset_class = by_ids("portfolio", "building", number=filters.CharFilter())

    @extend_schema(responses={200: json_schema(ReadingsSummary)})
    @action(detail=True)
    def readings(self, request: Request, pk: str) -> Response:
        """What the readings hold, the year that a run makes of them, its grade and its flags."""
        return Response(to_json_data(MeterReadings(self.get_object()).summary()))

    @extend_schema(responses={204: None})
    @readings.mapping.delete
    def delete_readings(self, request: Request, pk: str) -> Response:
        """Clear all the meter's readings. Past runs keep theirs."""
        clear_readings(self.writable())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=HeatMapSerializer)
    @action(detail=True, url_path="readings/heat-map")
    def heat_map(self, request: Request, pk: str) -> Response:
        """The latest ten years of intervals, by day and hour."""
        held = MeterReadings(self.get_object())
        if (grid := held.heat_map()) is None:
            raise NotFound("The meter has no readings of an hour or less.")
        days = grid.days.tolist()
        return Response({"time_zone": held.time_zone, "days": days, "mean_kw": rounded_kw(grid)})

    @takes_query(ReadingKindSerializer)
    @extend_schema(responses=file_responses("csv"))
    @action(detail=True, url_path="readings/csv", renderer_classes=file_renderers("csv"))
    def readings_csv(self, request: Request, pk: str) -> HttpResponse:
        """The readings as `start,kwh`, with export, cost and demand where the meter has them."""
        kind = checked_query(request, ReadingKindSerializer).get("kind")
        table = MeterReadings(self.get_object()).table(kind)
        return attachment(as_csv(*table), "readings", "csv")


class ProjectViewSet(RecordViewSet):
    model = Project
    serializer_class = ProjectSerializer
    filterset_class = by_ids(
        "portfolio",
        "building",
        kind=filters.ChoiceFilter(choices=kind_choices),
        stage=filters.ChoiceFilter(choices=Stage.choices),
    )

    @extend_schema(responses={204: None})
    @action(detail=True, methods=["delete"], url_path="yield")
    def outside_yield(self, request: Request, pk: str) -> Response:
        """Remove an uploaded yield, so that the project is simulated again."""
        remove_yield(self.writable())
        return Response(status=status.HTTP_204_NO_CONTENT)


urlpatterns = routes(
    {"buildings": BuildingViewSet, "meters": MeterViewSet, "projects": ProjectViewSet}
)
