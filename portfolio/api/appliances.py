"""The appliance catalogue, and a meter's load estimated from its appliances."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.api.base import ApiView, ScopedViewSet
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


urlpatterns = [
    path("appliance-catalogue/", ApplianceCatalogue.as_view()),
    path("meters/<int:pk>/appliance-load/", ApplianceLoadViewSet.as_view({"get": "retrieve"})),
]
