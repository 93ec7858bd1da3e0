"""Years of weather, downloading them, and the buildings that are far from theirs."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import check_range
from engine.synthetic_weather import MonthlyClimate
from portfolio.accounts import roles
from portfolio.api.base import RecordViewSet, ScopedViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.runs import JobSerializer
from portfolio.api.serializing import RecordSerializer, StrictSerializer, checked_body
from portfolio.imports.weather_downloads import SHARED_WITHIN_KM, Service, queue_download
from portfolio.models import Portfolio, WeatherYear
from portfolio.screening.weather_coverage import climate_of, coverage
from records.shapes import json_schema, to_json_data


class WeatherYearSerializer(RecordSerializer):
    class Meta:
        model = WeatherYear
        fields = "__all__"
        read_only_fields = ["latitude", "longitude"]


class WeatherDownloadSerializer(StrictSerializer):
    latitude = serializers.FloatField(
        required=False, help_text="Without a place, every building that is far from weather."
    )
    longitude = serializers.FloatField(required=False)
    service = serializers.ChoiceField(Service.choices, default=Service.PVGIS.value)
    even_if_near = serializers.BooleanField(
        default=False,
        help_text=f"Download although the portfolio has weather within {SHARED_WITHIN_KM} km.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        latitude, longitude = attrs.pop("latitude", None), attrs.pop("longitude", None)
        if latitude is None and longitude is None:
            return attrs
        if latitude is None or longitude is None:
            raise ValidationError("Give both latitude and longitude, or neither.")
        check_range("The latitude", latitude, -90, 90)
        check_range("The longitude", longitude, -180, 180)
        return attrs | {"position": (latitude, longitude)}


class FarBuildingSerializer(serializers.Serializer):
    building = serializers.IntegerField(source="building.pk")
    name = serializers.CharField(source="building.name")
    weather = serializers.IntegerField(source="weather.pk", allow_null=True)
    away_km = serializers.FloatField(allow_null=True)


class WeatherYearViewSet(RecordViewSet):
    model = WeatherYear
    serializer_class = WeatherYearSerializer
    filterset_class = by_ids("portfolio")

    @extend_schema(responses={200: json_schema(MonthlyClimate)})
    @action(detail=True)
    def months(self, request: Request, pk: str) -> Response:
        """Each month's sun and mean temperature, January first."""
        return Response(to_json_data(climate_of(self.get_object())))


class PortfolioWeatherViewSet(ScopedViewSet):
    model = Portfolio

    @extend_schema(request=WeatherDownloadSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"], url_path="weather-downloads")
    def weather_downloads(self, request: Request, pk: str) -> Response:
        """Ask `jobs/{id}/` until it ends. Its outcome lists the weather downloaded and shared."""
        portfolio = self.get_object()
        self.require(portfolio, roles.write_role(WeatherYear))
        asked = checked_body(request, WeatherDownloadSerializer)
        job = queue_download(portfolio, **asked, requested_by=request.user)
        return Response(JobSerializer(job).data, status=status.HTTP_202_ACCEPTED)

    @extend_schema(responses=FarBuildingSerializer(many=True))
    @action(detail=True, url_path="far-from-weather")
    def far_from_weather(self, request: Request, pk: str) -> Response:
        """The buildings whose weather is from far away, or that have none."""
        return self.paged(coverage(self.get_object()).far, FarBuildingSerializer)


urlpatterns = routes({"weather": WeatherYearViewSet, "portfolios": PortfolioWeatherViewSet})
