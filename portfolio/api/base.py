"""The views that every resource is built from, scoped to the user's portfolios."""

from typing import Any, ClassVar

from django.db import models, transaction
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from engine.checks import InputError
from portfolio.accounts import roles
from portfolio.api.serializing import unknown_name_message
from portfolio.api.versions import check_if_match
from portfolio.api.visibility import visible
from portfolio.data import delete
from portfolio.models import Portfolio, Result, Role
from portfolio.screening.reevaluate import require_screened
from records.versions import Versioned


class ApiView(APIView):
    filterset_class: Any = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Reject unknown query parameters, so that a misspelt filter does not return every row."""
        super().initial(request, *args, **kwargs)
        handler = getattr(self, str(request.method).lower(), None)
        known = {"format", "page", "page_size", *getattr(handler, "query_names", ())}
        if getattr(self, "action", None) == "list" and self.filterset_class:
            known |= set(self.filterset_class.base_filters)
        if handler and (unknown := sorted(set(request.query_params) - known)):
            raise ValidationError(
                {name: [unknown_name_message("parameter", name, known)] for name in unknown}
            )

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        try:
            return super().perform_content_negotiation(request, force)
        except Http404:
            formats = ", ".join(each.format for each in self.get_renderers())
            raise ValidationError({"format": [f"Choose one of: {formats}."]}) from None


class CatalogueView(generics.ListAPIView, ApiView):
    filter_backends = ()


class ScopedViewSet(viewsets.GenericViewSet, ApiView):
    lookup_value_regex = r"[0-9]{1,18}"
    model: ClassVar[type[Any]]

    def get_queryset(self) -> models.QuerySet[Any]:
        return visible(self.model, self.request.user)

    def require(self, portfolio: Portfolio, role: Role) -> None:
        roles.require(portfolio.role_of(self.request.user), role)

    def require_write(self, portfolio: Portfolio) -> None:
        self.require(portfolio, roles.write_role(self.model))

    def writable(self) -> Any:
        record = self.get_object()
        self.require_write(record if isinstance(record, Portfolio) else record.portfolio)
        return record

    def paged(self, rows: Any, serializer: type[serializers.Serializer]) -> Response:
        page = self.paginate_queryset(rows)
        return self.get_paginated_response(
            serializer(page, many=True, context=self.get_serializer_context()).data
        )


class ReadViewSet(ScopedViewSet, mixins.ListModelMixin, mixins.RetrieveModelMixin):
    pass


class OfResultViewSet(ScopedViewSet):
    model = Result

    def screened(self) -> Result:
        result = self.get_object()
        require_screened(result)
        return result


class VersionedViewSet(ScopedViewSet):
    # Gives a record's version as its ETag, and honours If-Match.

    versioned_actions = ("update", "partial_update", "destroy")

    def lock_current(self, record: Versioned) -> Any:
        """Lock and reload the record, then check the If-Match header against its version."""
        record.lock()
        current = self.get_object()
        check_if_match(self.request, current)
        return current

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        whole = self.action in ("create", "retrieve", "update", "partial_update")
        if whole and response.status_code in (200, 201) and "version" in response.data:
            response["ETag"] = f'"{response.data["version"]}"'
        return super().finalize_response(request, response, *args, **kwargs)


class DeletionSerializer(serializers.Serializer):
    also_deleted = serializers.ListField(
        child=serializers.CharField(), help_text='Such as "2 meters".'
    )
    refusal = serializers.CharField(allow_null=True, help_text="Why it cannot be deleted now.")


class RecordViewSet(VersionedViewSet, viewsets.ModelViewSet):
    @transaction.atomic
    def create(self, *args: Any, **kwargs: Any) -> Any:
        return super().create(*args, **kwargs)

    @transaction.atomic
    def update(self, *args: Any, **kwargs: Any) -> Any:
        self.lock_current(self.writable())
        return super().update(*args, **kwargs)

    @transaction.atomic
    def destroy(self, *args: Any, **kwargs: Any) -> Any:
        self.lock_current(self.writable())
        return super().destroy(*args, **kwargs)

    def perform_destroy(self, instance: Any) -> None:
        delete.delete(instance)

    @extend_schema(responses=DeletionSerializer)
    @action(detail=True)
    def deletion(self, request: Request, pk: str) -> Response:
        """What deleting this would take with it. Only deleting a portfolio touches past runs."""
        record = self.get_object()
        try:
            return Response({"also_deleted": delete.also_deleted(record), "refusal": None})
        except InputError as error:
            return Response({"also_deleted": [], "refusal": str(error)})


def routes(view_sets: dict[str, type[viewsets.GenericViewSet]]) -> list[Any]:
    """Return the URLs of some resources, each under its prefix."""
    router = SimpleRouter()
    for prefix, view_set in view_sets.items():
        router.register(prefix, view_set, basename=prefix)
    return router.urls
