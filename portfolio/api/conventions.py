"""Pagination and error handling, shared by every route."""

import re
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import is_valid_path
from rest_framework import exceptions, status
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from portfolio.accounts.throttling import TooManyAttemptsError
from portfolio.api.parsers import TOO_DEEP


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    invalid_page_message = "The list has no page {page_number}."

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        """Reject an invalid page or page size, which DRF would silently ignore."""
        for name in (self.page_query_param, self.page_size_query_param):
            if not re.fullmatch(r"0*[1-9][0-9]{0,8}", request.query_params.get(name) or "1"):
                raise exceptions.ValidationError({name: ["Enter a whole number from 1."]})
        return super().paginate_queryset(queryset, request, view)


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


class PreconditionFailed(exceptions.APIException):
    status_code = status.HTTP_412_PRECONDITION_FAILED


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    # Imported late, because the views module reads the settings that name this one.
    from rest_framework.views import exception_handler

    if isinstance(error, InputError):
        error = exceptions.ValidationError({"detail": str(error)})
    elif isinstance(error, RecursionError):
        error = exceptions.ParseError(TOO_DEEP)
    elif isinstance(error, TooManyAttemptsError):
        error = exceptions.Throttled(error.seconds)
    elif isinstance(error, RequestDataTooBig):
        most_mb = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 1e6
        error = TooLarge(f"The body is over the limit of {most_mb:g} MB. Upload it as a file.")
    elif isinstance(error, TooManyFieldsSent | TooManyFilesSent):
        error = TooLarge("The request has more fields or files than the limit. Send fewer.")
    elif isinstance(error, exceptions.NotAuthenticated):
        error.detail = exceptions.ErrorDetail("Send the header Authorization: Bearer TOKEN.")
    elif isinstance(error, exceptions.UnsupportedMediaType):
        taken = " or ".join(parser.media_type for parser in context["request"].parsers)
        error = exceptions.UnsupportedMediaType("", f"{error.detail} Send {taken}.")
    elif isinstance(error, exceptions.ValidationError) and isinstance(error.detail, list):
        error = exceptions.ValidationError({"detail": error.detail})
    return exception_handler(error, context)


class UnknownRouteMiddleware:
    """Returns JSON, not an HTML page, for an unknown route under /api/."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        unknown = response.status_code == 404 and request.resolver_match is None
        if unknown and request.path_info.startswith("/api/"):
            if is_valid_path(f"{request.path_info}/"):
                # After the usual 301, a client would repeat a POST as a GET, and seem to succeed.
                address = request.get_full_path(force_append_slash=True)
                moved = {"detail": "End the route with a slash."}
                return JsonResponse(moved, status=308, headers={"Location": address})
            detail = "There is no such route. /api/v1/schema/ lists them."
            return JsonResponse({"detail": detail}, status=404)
        return response
