"""A JSON parser that rejects unstorable values and names the field that holds them."""

import re
from typing import Any

from rest_framework import parsers
from rest_framework.exceptions import ParseError, ValidationError

MAX_NUMBER = 1e30  # Fields have narrower ranges of their own.
MAX_NESTING = 40
TOO_DEEP = "The request is nested too deeply."
_LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")


class JSONParser(parsers.JSONParser):
    strict = False  # Parse NaN and Infinity, so that the error can name their field.

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        data = super().parse(*args, **kwargs)
        if not isinstance(data, dict):
            raise ParseError("The body must be a JSON object.")
        _check(data, ())
        return data


def _check(value: Any, path: tuple[str, ...]) -> None:
    if len(path) > MAX_NESTING:
        raise ParseError(TOO_DEEP)
    if isinstance(value, dict):
        for key, each in value.items():
            if _LONE_SURROGATE.search(key):
                raise ParseError("A field's name holds a character that is not valid Unicode.")
            _check(each, (*path, key))
    elif isinstance(value, list):
        for number, each in enumerate(value, 1):
            _check(each, (*path, f"item {number}"))
    elif isinstance(value, str) and _LONE_SURROGATE.search(value):
        _refuse(path, "This holds a character that is not valid Unicode. Remove it.")
    elif isinstance(value, int | float) and not abs(value) <= MAX_NUMBER:
        _refuse(path, f"{value!s:.30} is out of range. Enter a finite number of a usual size.")


def _refuse(path: tuple[str, ...], problem: str) -> None:
    field, *inside = path
    raise ValidationError({field: [f"{', '.join(inside)}: {problem}" if inside else problem]})
