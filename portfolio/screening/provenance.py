"""Recording where each input came from, and what a reader should be warned of."""

from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

from django.db import models

from engine.provenance import Assumption, Origin
from portfolio.common import formatting
from records.base import is_given


@dataclass(kw_only=True)
class Notes:
    currency: str
    group: str = ""
    assumptions: list[Assumption] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def about(self, group: str) -> "Notes":
        """Return a view of the same notes that files new assumptions under a heading."""
        return Notes(
            currency=self.currency,
            group=group,
            assumptions=self.assumptions,
            warnings=self.warnings,
        )

    def add(self, key: str, label: str, value: str, origin: Origin, note: str = "") -> None:
        self.assumptions.append(
            Assumption(
                key=key, group=self.group, label=label, value=value, origin=origin, note=note
            )
        )

    def warn(self, *warnings: str | None) -> None:
        self.warnings.extend(text for text in warnings if text and text not in self.warnings)

    def take(self, record: models.Model, name: str, default: Any = None, note: str = "") -> Any:
        """Return a record's field, or else `default`, and note which it was.

        Without a default, an empty field is something the project does not have, and goes unnoted.
        """
        entered = getattr(record, name)
        given = is_given(entered)
        value = entered if given else default
        if value is not None:
            self.assumptions.append(
                _assumption(
                    type(record),
                    name,
                    tuple(value) if isinstance(value, list) else value,
                    self.currency,
                    self.group,
                    "entered" if given else "assumed",
                    "" if given else note,
                )
            )
        return value


@lru_cache(maxsize=4096, typed=True)
def _assumption(
    model: Any, name: str, value: Any, currency: str, group: str, origin: Origin, note: str
) -> Assumption:
    """Most assumptions are alike from one building to the next, so each is worded once."""
    column = model._meta.get_field(name)
    label = column.verbose_name[0].upper() + column.verbose_name[1:]
    words = _word(column, value, currency)
    return Assumption(key=name, group=group, label=label, value=words, origin=origin, note=note)


def _word(column: Any, value: Any, currency: str) -> str:
    if column.choices:
        return str(dict(column.choices)[value])
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, date):
        return formatting.day(value)
    if isinstance(value, tuple):
        return ", ".join(v if isinstance(v, str) else formatting.percent(v, 1) for v in value)
    if isinstance(value, int | float):
        return formatting.quantity(value, column.unit, currency)
    return str(value)
