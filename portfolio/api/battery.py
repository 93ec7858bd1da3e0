"""A result's battery in detail, and new variants with a battery."""

from django.core.exceptions import ValidationError as ModelError
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.analysis import batteries
from portfolio.api.base import OfResultViewSet, ScopedViewSet, routes
from portfolio.api.buildings import ProjectSerializer
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.serializing import StrictSerializer, checked_body, shape_serializer, shaped_field
from portfolio.models import Project
from portfolio.models.battery import Battery
from records.shapes import to_json_data


class BatteryQuerySerializer(serializers.Serializer):
    week = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=batteries.WEEKS,
        help_text="By default the week in which the battery gives most.",
    )
    critical_load_kw = serializers.FloatField(
        required=False, help_text="By default the one entered with the battery."
    )


class BatteryVariantSerializer(StrictSerializer):
    name = serializers.CharField(required=False, max_length=200)
    battery = shaped_field(Battery)()

    def validate_battery(self, value: object) -> object:
        if not value:
            raise serializers.ValidationError("Give the battery's power_kw and capacity_kwh.")
        return value


class ResultBatteryViewSet(OfResultViewSet):
    @takes_query(BatteryQuerySerializer)
    @extend_schema(responses=shape_serializer(batteries.BatteryReport))
    @action(detail=True)
    def battery(self, request: Request, pk: str) -> Response:
        """What the battery adds, its dispatch over a week, and the outages that it carries."""
        result, query = self.get_object(), checked_query(request, BatteryQuerySerializer)
        return Response(to_json_data(batteries.battery_report(result, **query)))


class BatteryVariantViewSet(ScopedViewSet):
    model = Project

    @extend_schema(request=BatteryVariantSerializer, responses={201: ProjectSerializer})
    @action(detail=True, methods=["post"], url_path="battery-variant")
    @transaction.atomic
    def battery_variant(self, request: Request, pk: str) -> Response:
        """Copy a PV project, with a battery added. The project itself stays as it is."""
        project, asked = self.writable(), checked_body(request, BatteryVariantSerializer)
        variant = batteries.battery_variant(project, **asked)
        try:
            variant.full_clean()
        except ModelError as error:
            raise serializers.ValidationError(serializers.as_serializer_error(error)) from None
        variant.save()
        created = ProjectSerializer(variant, context=self.get_serializer_context())
        return Response(created.data, status=status.HTTP_201_CREATED)


urlpatterns = routes({"results": ResultBatteryViewSet, "projects": BatteryVariantViewSet})
