"""Typed dataclasses to and from plain JSON data."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, PydanticSerializationError, to_json

from engine.checks import InputError

T = TypeVar("T")
MAX_ERRORS_SHOWN = 8


adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def parse(shape: type[T], data: Any) -> T:
    """Build `shape` from JSON data. An unknown key is refused, so that no typo goes unnoticed."""
    try:
        return adapter(shape).validate_python(data, extra="forbid")
    except ValidationError as error:
        shown = error.errors()[:MAX_ERRORS_SHOWN]
        raise InputError(" ".join(_describe(detail) for detail in shown)) from None


def to_json_data(value: Any, shape: Any = None) -> Any:
    """Return a dataclass, or a value of the given shape, as JSON data."""
    return adapter(shape or type(value)).dump_python(value, mode="json")


def as_json(data: Any, indent: int | None = None) -> bytes:
    """Like `json.dumps` with `allow_nan=False`, using pydantic's faster encoder where possible."""
    with suppress(PydanticSerializationError):  # It rejects lone surrogates.
        text = to_json(data, indent=indent, ensure_ascii=True)
        if b"NaN" not in text and b"Infinity" not in text:
            return text
    return json.dumps(data, indent=indent, allow_nan=False).encode()


def _describe(detail: ErrorDetails) -> str:
    steps = (f"item {step + 1}" if isinstance(step, int) else step for step in detail["loc"])
    where = ", ".join(steps)
    if detail["type"] == "value_error":
        problem = str(detail["ctx"]["error"])
    elif detail["type"] == "missing":
        problem = "This is required."
    elif detail["type"] in ("unexpected_keyword_argument", "extra_forbidden"):
        problem = "There is no such field. Check its spelling."
    else:
        problem = f"{detail['msg']}, not {str(detail['input'])[:40]!r}."
    return f"{where}: {problem}" if where else problem


def json_schema(shape: Any, without: tuple[str, ...] = ()) -> dict[str, Any]:
    """Describe a shape in OpenAPI 3.0's dialect, leaving out the named fields."""
    return json.loads(_schema_text(shape, without))


@cache
def _schema_text(shape: Any, without: tuple[str, ...]) -> str:
    """Cache the schema as JSON text, so that no caller can modify the cached copy."""
    schema = adapter(shape).json_schema()
    definitions = schema.pop("$defs", {})

    def inline(node: Any) -> Any:
        if isinstance(node, list):
            return [inline(each) for each in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return inline(definitions[node["$ref"].rpartition("/")[2]])
        if {"type": "null"} in node.get("anyOf", ()):
            others = [inline(each) for each in node["anyOf"] if each != {"type": "null"}]
            return (others[0] if len(others) == 1 else {"anyOf": others}) | {"nullable": True}
        node = {key: inline(each) for key, each in node.items()}
        if items := node.pop("prefixItems", None):  # This dialect has no tuples.
            kinds = [each for number, each in enumerate(items) if each not in items[:number]]
            node["items"] = kinds[0] if len(kinds) == 1 else {"anyOf": kinds}
        if "const" in node:
            node["enum"] = [node.pop("const")]
        return node

    for name in without:
        schema["properties"].pop(name, None)
    if required := [name for name in schema.pop("required", ()) if name not in without]:
        schema["required"] = required
    return json.dumps(inline(schema))
