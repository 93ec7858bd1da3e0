"""Uploads: send, read, correct, commit, undo."""

from typing import Any

from django.core.exceptions import TooManyFilesSent
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from portfolio.api.base import ReadViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.serializing import (
    ObjectField,
    StrictSerializer,
    VisibleRelation,
    checked_body,
    shaped_field,
)
from portfolio.imports.uploads import actions
from portfolio.imports.uploads.choices import Choices
from portfolio.imports.uploads.draft import Question
from portfolio.models import Portfolio, Role
from portfolio.models.uploads import Upload, UploadStatus
from portfolio.readers.options import ReadOptions

OptionsField, ChoicesField = shaped_field(ReadOptions), shaped_field(Choices)


class UploadSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(UploadStatus.choices)
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    error = serializers.CharField()
    questions = serializers.ListField(
        child=shaped_field(Question)(), help_text="What must be settled before the import."
    )
    effects = serializers.ListField(
        child=serializers.CharField(), help_text="What the import will change, or has changed."
    )
    options = OptionsField()
    choices = ChoicesField()
    uploaded_by = serializers.CharField(allow_null=True)
    imported_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Upload
        fields = [
            *("id", "portfolio", "name", "kind", "status", "progress", "error", "questions"),
            *("effects", "options", "choices", "size_bytes", "batch", "uploaded_by"),
            *("created_at", "imported_by", "imported_at", "undone_at"),
        ]

    def get_progress(self, upload: Upload) -> float:
        return upload.job.progress_fraction if upload.job and upload.is_busy else 1.0


class UploadDetailSerializer(UploadSerializer):
    preview = ObjectField(
        allow_null=True, help_text="What `sunrank inspect` says, with matches and differences."
    )

    class Meta(UploadSerializer.Meta):
        fields = [*UploadSerializer.Meta.fields, "preview"]


class UploadBatchSerializer(serializers.Serializer):
    count = serializers.IntegerField()
    results = UploadSerializer(many=True)


class CorrectUploadSerializer(StrictSerializer):
    options = OptionsField(default=dict, help_text="How to read the file. Null clears a setting.")
    choices = ChoicesField(default=dict, help_text="What to do with it. Null clears a setting.")


class SendUploadSerializer(CorrectUploadSerializer):
    portfolio = VisibleRelation(queryset=Portfolio.objects.all())
    file = serializers.FileField(required=False, help_text="One file, or a zip of many.")
    files = serializers.ListField(child=serializers.FileField(), required=False)
    commit = serializers.BooleanField(
        default=False, help_text="Import each file as soon as nothing needs deciding."
    )


class UploadViewSet(ReadViewSet, mixins.DestroyModelMixin):
    """Files of any kind. Poll one until its status is neither `reading` nor `importing`."""

    model = Upload
    filterset_class = by_ids("portfolio")

    def get_queryset(self) -> QuerySet[Upload]:
        uploads = actions.for_listing(super().get_queryset())
        return uploads.defer(None).defer("changes") if self.action == "retrieve" else uploads

    def get_serializer_class(self) -> Any:
        return UploadDetailSerializer if self.action == "retrieve" else UploadSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        actions.check_request_size(request)
        super().initial(request, *args, **kwargs)

    def require_write(self, portfolio: Portfolio) -> None:
        self.require(portfolio, Role.CONSULTANT)

    def _corrections(self) -> dict[str, Any]:
        return checked_body(self.request, CorrectUploadSerializer)

    @extend_schema(
        request={"multipart/form-data": SendUploadSerializer},
        responses={
            202: PolymorphicProxySerializer(
                "SentUploads", [UploadSerializer, UploadBatchSerializer], None
            )
        },
    )
    def create(self, request: Request) -> Response:
        """Send files. The reply is the upload, or `count` and `results` if there are several."""
        try:
            data = checked_body(request, SendUploadSerializer)
        except TooManyFilesSent:
            raise InputError("That is too many files for one request. Send a zip.") from None
        self.require_write(data["portfolio"])
        uploads = actions.receive(
            data["portfolio"],
            [*request.FILES.getlist("file"), *request.FILES.getlist("files")],
            request.user,
            options=data["options"],
            choices=data["choices"],
            commit_when_ready=data["commit"],
        )
        if len(uploads) == 1:
            return _accepted(uploads[0])
        batch = UploadBatchSerializer({"count": len(uploads), "results": uploads})
        return Response(batch.data, status=status.HTTP_202_ACCEPTED)

    @extend_schema(request=CorrectUploadSerializer, responses={202: UploadSerializer})
    def partial_update(self, request: Request, pk: str) -> Response:
        """Merge corrections into the options and choices, and read the file again."""
        return _accepted(actions.correct(self.writable(), request.user, **self._corrections()))

    @extend_schema(request=CorrectUploadSerializer, responses={202: UploadSerializer})
    @action(detail=True, methods=["post"])
    def commit(self, request: Request, pk: str) -> Response:
        """Import the file, with any last corrections. An open question stops it."""
        return _accepted(actions.commit(self.writable(), request.user, **self._corrections()))

    @extend_schema(request=None, responses=UploadSerializer)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Take back the import, unless later work would be lost. The file is then read again."""
        return Response(UploadSerializer(actions.undo(self.writable(), request.user)).data)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def original(self, request: Request, pk: str) -> HttpResponse:
        """Download the file as it was sent."""
        return actions.original(self.get_object())

    def perform_destroy(self, instance: Upload) -> None:
        self.require(instance.portfolio, actions.role_to_delete(instance))
        actions.delete(instance)


def _accepted(upload: Upload) -> Response:
    return Response(UploadSerializer(upload).data, status=status.HTTP_202_ACCEPTED)


urlpatterns = routes({"uploads": UploadViewSet})
