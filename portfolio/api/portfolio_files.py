"""Exporting and importing a whole portfolio as one file."""

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.api.base import ScopedViewSet, routes
from portfolio.api.portfolios import PortfolioSerializer
from portfolio.api.serializing import StrictSerializer, checked_body
from portfolio.imports import portfolio_files
from portfolio.models import Portfolio


class PortfolioFileSerializer(StrictSerializer):
    file = serializers.FileField(help_text="An export, plain or zipped.")


class PortfolioFileViewSet(ScopedViewSet):
    model = Portfolio

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def export(self, request: Request, pk: str) -> HttpResponse:
        """Every input, with readings and weather. `sunrank screen` takes the file."""
        return portfolio_files.export_response(self.get_object())

    @extend_schema(request=PortfolioFileSerializer, responses={201: PortfolioSerializer})
    @action(
        detail=False, methods=["post"], url_path="import", parser_classes=[parsers.MultiPartParser]
    )
    def import_file(self, request: Request) -> Response:
        """Make a new portfolio of an export, with the caller as its admin."""
        file = checked_body(request, PortfolioFileSerializer)["file"]
        portfolio = portfolio_files.import_file(file, admin=request.user)
        return Response(PortfolioSerializer(portfolio).data, status=status.HTTP_201_CREATED)


urlpatterns = routes({"portfolios": PortfolioFileViewSet})
