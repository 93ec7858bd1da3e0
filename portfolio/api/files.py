"""Renderers and schema helpers for routes that return a file."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from rest_framework import renderers

from portfolio.exports import responses


class FileRenderer(renderers.JSONRenderer):
    """Lets a client ask for a file, which the view writes itself. Errors stay JSON."""

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> Any:
        renderer_context["response"]["Content-Type"] = "application/json"
        return super().render(data)


def file_renderers(*extensions: str) -> list[type[renderers.BaseRenderer]]:
    """JSON, and each of these kinds of file, by `?format=` or by the Accept header."""
    kinds = ({"format": each, "media_type": responses.MEDIA_TYPES[each]} for each in extensions)
    return [renderers.JSONRenderer, *(type("Renderer", (FileRenderer,), kind) for kind in kinds)]


def file_responses(*extensions: str) -> dict[Any, Any]:
    """Describe these kinds of file to the schema."""
    shapes = {"csv": OpenApiTypes.STR, "geojson": OpenApiTypes.OBJECT}
    return {
        (200, responses.MEDIA_TYPES[each]): shapes.get(each, OpenApiTypes.BINARY)
        for each in extensions
    }
