"""A result's due diligence, the review behind it, and the templates of its lists."""

from typing import Any, get_args

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.accounts import roles
from portfolio.analysis.diligence import review
from portfolio.analysis.diligence.dossier import Dossier, dossier_of
from portfolio.api.base import CatalogueView, OfResultViewSet, routes
from portfolio.api.serializing import (
    RecordSerializer,
    StrictSerializer,
    VisibleRelation,
    checked_body,
    shape_serializer,
)
from portfolio.api.versions import check_if_match
from portfolio.models import Portfolio, Project
from portfolio.models.project_review import REVIEW_FIELDS
from portfolio.reference.diligence import DiligenceTemplate, diligence_templates
from records.shapes import to_json_data


class ReviewSerializer(RecordSerializer):
    project = serializers.IntegerField(
        source="pk", read_only=True, allow_null=True, help_text="Null until it is first stored."
    )

    class Meta:
        model = Project
        fields = ["project", *REVIEW_FIELDS]


class StartListSerializer(StrictSerializer):
    part = serializers.ChoiceField(get_args(review.ListName))
    template = serializers.ChoiceField(list(diligence_templates()), required=False)
    project = VisibleRelation(queryset=Project.objects.all(), required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("template" in attrs) == ("project" in attrs):
            raise serializers.ValidationError("Give either a template or a project to copy from.")
        return attrs


class DiligenceTemplateList(CatalogueView):
    """The built-in risk registers and checklists."""

    serializer_class = shape_serializer(DiligenceTemplate)

    def get_queryset(self) -> Any:
        return list(diligence_templates().values())


class ResultDiligenceViewSet(OfResultViewSet):
    serializer_class = ReviewSerializer

    def require_write(self, portfolio: Portfolio) -> None:
        self.require(portfolio, roles.write_role(Project))

    def _writable_project(self) -> Project:
        result = self.get_object()
        self.require_write(result.run.portfolio)
        review.editable_project(result).lock()
        project = review.editable_project(result)
        check_if_match(self.request, project)
        return project

    @extend_schema(responses=shape_serializer(Dossier))
    @action(detail=True)
    def diligence(self, request: Request, pk: str) -> Response:
        """The lender's tests and cases, funds, debt schedules, losses, strings and lists."""
        return Response(to_json_data(dossier_of(self.get_object())))

    @action(detail=True, url_path="review")
    def read_review(self, request: Request, pk: str) -> Response:
        """The stage and the other fields of the result's project that no result depends on."""
        return Response(self.get_serializer(review.editable_project(self.get_object())).data)

    @read_review.mapping.patch
    @transaction.atomic
    def change_review(self, request: Request, pk: str) -> Response:
        """Replace the fields given. An estimated project is stored by this."""
        changed = self.get_serializer(self._writable_project(), data=request.data, partial=True)
        changed.is_valid(raise_exception=True)
        changed.save()
        return Response(changed.data)

    @extend_schema(request=StartListSerializer, responses=ReviewSerializer)
    @action(detail=True, methods=["post"], url_path="review/start-list")
    @transaction.atomic
    def start_list(self, request: Request, pk: str) -> Response:
        """Replace the risk register or the checklist by a template's or another project's."""
        project = self._writable_project()
        given = checked_body(request, StartListSerializer)
        source = given.get("project") or diligence_templates()[given["template"]]
        review.start_list(project, given["part"], source)
        return Response(self.get_serializer(project).data)


urlpatterns = [
    path("diligence-templates/", DiligenceTemplateList.as_view(), name="diligence-templates"),
    *routes({"results": ResultDiligenceViewSet}),
]
