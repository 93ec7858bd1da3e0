"""Additions to the OpenAPI schema: error responses, numeric ranges and cascading deletes."""

from functools import cache
from typing import Any

from django.db import models
from drf_spectacular import generators, openapi
from drf_spectacular.utils import OpenApiParameter

from portfolio.data import delete
from records.fields import CountField, QuantityField

ERROR = {
    "type": "object",
    "description": "The cause, under `detail` or under the name of each field at fault.",
    "properties": {"detail": {}},
    "additionalProperties": True,
}
ERROR_RESPONSES = {
    "400": "The input cannot be used. Nothing was changed.",
    "401": "There is no token, or it is unknown or revoked.",
    "403": "Your role or a read-only token does not allow this.",
    "404": "There is no such thing in your portfolios.",
    "409": "The record has changed since the `version` that was sent.",
    "412": "The record has changed since the version in If-Match.",
    "413": "The request is over the size limit.",
    "415": "The body is not of a media type that this route takes.",
    "429": "Too many requests. Retry-After says how many seconds to wait.",
}
IF_MATCH = OpenApiParameter(
    "If-Match",
    location=OpenApiParameter.HEADER,
    description='The version that you last read, such as "3". Without it, the last write wins.',
)


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            codes = ["400", "401", "403", "404", "429"]
            codes += ["413", "415"] if "requestBody" in operation else []
            codes += ["409", "412"] if self._checks_version() else []
            for code in sorted(codes):
                operation["responses"].setdefault(code, {"$ref": f"#/components/responses/{code}"})
        return operation

    def get_override_parameters(self) -> list[Any]:
        return [IF_MATCH] if self._checks_version() else []

    def get_description(self) -> str:  # type: ignore[override]
        description = super().get_description()
        if getattr(self.view, "action", None) == "destroy" and hasattr(self.view, "model"):
            return f"{description}\n\n{delete.describe_cascade(self.view.model)}".strip()
        return description

    def _is_list_view(self, serializer: Any = None) -> bool:
        """drf-spectacular does not recognise a list route that can also return a file."""
        is_list = serializer is None and getattr(self.view, "action", None) == "list"
        return is_list or super()._is_list_view(serializer)

    def _checks_version(self) -> bool:
        return getattr(self.view, "action", None) in getattr(self.view, "versioned_actions", ())

    def _map_serializer_field(self, field: Any, direction: Any, *args: Any, **kwargs: Any) -> Any:
        schema = super()._map_serializer_field(field, direction, *args, **kwargs)
        model: type[models.Model] | None = getattr(
            getattr(field.parent, "Meta", None), "model", None
        )
        if model and schema and direction == "request":
            for column in model._meta.fields:
                if column.name == field.source and isinstance(column, QuantityField | CountField):
                    return schema | {"minimum": column.low, "maximum": column.high}
        return schema


@cache
def description() -> dict[str, Any]:
    """Generate the schema once a process. It takes seconds, and is the same for every user."""
    return generators.SchemaGenerator().get_schema(public=True)


class CachedSchemaGenerator(generators.SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        return description()


def add_error_responses(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
    result["components"]["schemas"]["Refusal"] = ERROR
    result["components"]["responses"] = {
        code: {"description": text, "content": content} for code, text in ERROR_RESPONSES.items()
    }
    return result
