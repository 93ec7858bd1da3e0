"""The API's routes to reports and workbooks. `portfolio` may not import what makes a PDF."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from frontend.diligence.pdf import diligence_file
from frontend.reports import files
from frontend.reports.jobs import queue_report
from portfolio.api.base import OfResultViewSet, ReadViewSet, routes
from portfolio.api.files import file_renderers, file_responses
from portfolio.api.filters import by_ids
from portfolio.api.serializing import RecordSerializer
from portfolio.api.visibility import visible
from portfolio.models import Portfolio, Status
from portfolio.models.plans import Plan
from portfolio.models.reports import Report


class ReportSerializer(RecordSerializer):
    status = serializers.ChoiceField(Status.choices, read_only=True)
    progress = serializers.FloatField(
        source="job.progress_fraction", read_only=True, allow_null=True, help_text="From 0 to 1."
    )
    error = serializers.CharField(source="job.error", read_only=True, allow_null=True)

    class Meta:
        model = Report
        exclude = ["pdf"]


class ReportViewSet(ReadViewSet, mixins.DestroyModelMixin):
    """Council reports. One never changes; make another instead."""

    model = Report
    serializer_class = ReportSerializer
    filterset_class = by_ids("portfolio", "run", "plan")

    def get_queryset(self) -> QuerySet[Report]:
        return super().get_queryset().defer("pdf").select_related("job")

    def require_write(self, portfolio: Portfolio) -> None:
        self.require(portfolio, files.MAKING_ROLE)

    @extend_schema(responses={202: ReportSerializer})
    @transaction.atomic
    def create(self, request: Request) -> Response:
        """Start making one. Ask for it until its status is finished, then fetch its `pdf/`."""
        serializer: Any = self.get_serializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        report = queue_report(serializer.checked, requested_by=request.user)
        return Response(self.get_serializer(report).data, status=status.HTTP_202_ACCEPTED)

    def perform_destroy(self, instance: Report) -> None:
        self.require(instance.portfolio, files.DELETING_ROLE)
        instance.delete()

    @extend_schema(responses=file_responses("pdf"))
    @action(detail=True, renderer_classes=file_renderers("pdf"))
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return files.report_file(self.get_object())


class FileViewSet(OfResultViewSet):
    @extend_schema(operation_id="results_sheet", responses=file_responses("pdf"))
    def sheet(self, request: Request, pk: int) -> HttpResponse:
        """The one-page sheet of a result."""
        return files.facility_file(self.get_object(), "pdf")

    @extend_schema(operation_id="results_diligence_pdf", responses=file_responses("pdf"))
    def diligence(self, request: Request, pk: int) -> HttpResponse:
        """A result's due diligence report, for a lender."""
        return diligence_file(self.get_object())

    @extend_schema(operation_id="results_workbook", responses=file_responses("xlsx"))
    def workbook(self, request: Request, pk: int) -> HttpResponse:
        """A result's cash flow with live formulas, and its assumptions."""
        return files.facility_file(self.get_object(), "xlsx")

    @extend_schema(operation_id="plans_workbook", responses=file_responses("xlsx"))
    def plan_workbook(self, request: Request, pk: int) -> HttpResponse:
        """The cash flows of a solved plan's projects, with live formulas."""
        return files.plan_file(get_object_or_404(visible(Plan, request.user), pk=pk))


def _file_route(route: str, name: str, extension: str) -> Any:
    view = FileViewSet.as_view({"get": name}, renderer_classes=file_renderers(extension))
    return path(route, view)


urlpatterns = [
    _file_route("results/<int:pk>/sheet/", "sheet", "pdf"),
    _file_route("results/<int:pk>/diligence/pdf/", "diligence", "pdf"),
    _file_route("results/<int:pk>/workbook/", "workbook", "xlsx"),
    _file_route("plans/<int:pk>/workbook/", "plan_workbook", "xlsx"),
    *routes({"reports": ReportViewSet}),
]
