"""Declaring and reading a route's own query parameters."""

from collections.abc import Callable
from typing import Any, TypeVar

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

Handler = TypeVar("Handler", bound=Callable[..., Any])


def takes_query(*shapes: type[serializers.Serializer]) -> Callable[[Handler], Handler]:
    """Declare a handler's parameters to the schema, and to `ApiView`, which refuses any other."""

    def declare(handler: Handler) -> Handler:
        vars(handler)["query_names"] = {name for shape in shapes for name in shape().fields}
        return extend_schema(parameters=list(shapes))(handler)

    return declare


def checked_query(request: Request, shape: type[serializers.Serializer]) -> dict[str, Any]:
    query = shape(data=request.query_params)
    query.is_valid(raise_exception=True)
    return query.validated_data
