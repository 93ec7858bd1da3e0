"""The base of every record that belongs to a portfolio."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import InputError
from records.versions import Versioned, VersionedQuerySet

_SIZED = (str, list, tuple, dict)


def is_given(value: Any) -> bool:
    """Return False for None or an empty string, list or dict. Zero and False count as given."""
    return len(value) > 0 if isinstance(value, _SIZED) else value is not None


def first_repeated(keys: Iterable[Any]) -> Any:
    return next((key for key, count in Counter(keys).items() if count > 1), None)


@contextmanager
def as_validation_error(field: str | None = None) -> Iterator[None]:
    """Convert the engine's `InputError` to Django's `ValidationError`."""
    try:
        yield
    except InputError as error:
        raise ValidationError({field: str(error)} if field else str(error)) from None


class Record(Versioned):
    """A model that belongs to one portfolio and refers to nothing outside it."""

    portfolio = models.ForeignKey(
        "portfolio.Portfolio", on_delete=models.CASCADE, related_name="%(class)s_set"
    )
    updated_at = models.DateTimeField(auto_now=True)

    objects = VersionedQuerySet.as_manager()

    class Meta:
        abstract = True

    def clean_fields(self, exclude: Any = None) -> None:
        super().clean_fields(exclude)
        check_references(self, self.portfolio_id)

    def clean(self) -> None:
        try:
            self.clean_fields([field.name for field in references(type(self))])
        except ValidationError:
            return  # Already reported for each field, and cross-field checks need valid fields.
        self.check_together()

    def check_together(self) -> None:
        """Hook for cross-field validation, called only once every field is valid."""


@cache
def references(model: type[models.Model]) -> list[models.ForeignKey]:
    return [field for field in model._meta.fields if isinstance(field, models.ForeignKey)]


def check_references(record: models.Model, portfolio_id: int | None) -> None:
    """Refuse a reference to another portfolio's record."""
    for field in references(type(record)):
        other = getattr(record, field.name, None) if field.name != "portfolio" else None
        if isinstance(other, Record) and other.portfolio_id != portfolio_id:
            raise ValidationError({field.name: "Choose one that belongs to this portfolio."})
