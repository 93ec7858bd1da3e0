"""Scaling a tariff's prices to the bills, from a result that found them far apart."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.accounts import roles
from portfolio.analysis import tariff_scaling
from portfolio.api.base import OfResultViewSet, routes
from portfolio.api.serializing import StrictSerializer, checked_body
from portfolio.models import Meter


class TariffScalingSerializer(StrictSerializer):
    whole_tariff = serializers.BooleanField(
        default=False, help_text="Also the other meters on its tariff that the run flagged."
    )
    undo = serializers.BooleanField(default=False, help_text="Go back to the tariff's own prices.")


class ChangedMetersSerializer(serializers.Serializer):
    meters = serializers.ListField(child=serializers.IntegerField(), help_text="Those changed.")


class TariffScalingViewSet(OfResultViewSet):
    @extend_schema(request=TariffScalingSerializer, responses=ChangedMetersSerializer)
    @action(detail=True, methods=["post"], url_path="scale-tariff")
    def scale_tariff(self, request: Request, pk: str) -> Response:
        """Set `scale_tariff_to_bills` on the result's meter, if flagged. The next run uses it."""
        result = self.get_object()
        self.require(result.run.portfolio, roles.write_role(Meter))
        asked = checked_body(request, TariffScalingSerializer)
        change = tariff_scaling.undo_scaling if asked["undo"] else tariff_scaling.scale_tariff
        meters = change(result, whole_tariff=asked["whole_tariff"])
        return Response({"meters": [meter.pk for meter in meters]})


urlpatterns = routes({"results": TariffScalingViewSet})
