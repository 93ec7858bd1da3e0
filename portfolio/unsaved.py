"""Making many unsaved records quickly."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from django.db import models

M = TypeVar("M", bound=models.Model)


def unsaved(model: type[M], /, **values: Any) -> M:
    """Return `model(**values)` in a quarter of the time, which Django spends on the defaults."""
    row, makers = _defaults(model)
    row = row | {name: make() for name, make in makers.items()}
    related = {name: values.pop(name) for name in values.keys() - row.keys()}
    record = model(*(row | values).values())
    for name, other in related.items():
        setattr(record, model._meta.get_field(name).name, other)
    return record


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], dict[str, Callable[[], Any]]]:
    """Each column's default, in their order, and those that must be made anew each time."""
    columns = model._meta.concrete_fields
    return (
        {column.attname: column.get_default() for column in columns},
        {c.attname: c.get_default for c in columns if c.has_default() and callable(c.default)},
    )
