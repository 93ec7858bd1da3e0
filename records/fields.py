"""Model fields with a unit, range or JSON shape, so that forms and the API validate alike."""

import json
import re
import zlib
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import InputError
from records.formats import check_format
from records.shapes import as_json, parse, to_json_data

JSON_FORMAT = 1
MAX_ID = 10**15  # Far above any id or row, and exact in JavaScript.
MAX_MONEY = 1e13
UNSTORABLE = re.compile(r"\\u0000|[\ud800-\udfff]")  # PostgreSQL refuses these.


def _unwrap(stored: dict[str, Any], field: models.Field) -> Any:
    if stored["format"] > JSON_FORMAT:
        model = getattr(field, "model", None)  # An expression's field has no model.
        what = f"{model._meta.verbose_name}'s {field.verbose_name}" if model else "value"
        check_format(f"A stored {what}", stored["format"], JSON_FORMAT)
    return stored["data"]


def _format_number(number: float) -> str:
    """Format a number. Four digits get no thousands separator, as they may be a year."""
    comma = "," if abs(number) >= 10_000 else ""
    return format(number, comma if isinstance(number, int) else f"{comma}.15g")


class _Ranged:
    """A number from `low` to `high`. In `unit`, "¤" stands for the portfolio's currency."""

    noun = "number"

    def __init__(self, *args: Any, low: float, high: float, unit: str = "", **kwargs: Any) -> None:
        self.low, self.high, self.unit = low, high, unit
        super().__init__(*args, **kwargs)

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)  # type: ignore[misc]
        if value is not None and not self.low <= value <= self.high:
            raise ValidationError(self.range_message(value))

    def range_message(self, value: float) -> str:
        given, low, high = map(_format_number, (value, self.low, self.high))
        return f"{given} is out of range. Enter a {self.noun} from {low} to {high}."


class QuantityField(_Ranged, models.FloatField):
    def __init__(self, *args: Any, low: float = 0, high: float = MAX_MONEY, **kwargs: Any) -> None:
        super().__init__(*args, low=low, high=high, **kwargs)


class FractionField(QuantityField):
    """A rate or share, stored as a fraction and shown as a percentage."""

    def __init__(self, *args: Any, high: float = 1, unit: str = "%", **kwargs: Any) -> None:
        super().__init__(*args, high=high, unit=unit, **kwargs)

    def range_message(self, value: float) -> str:
        return f"{super().range_message(value)} For 4%, enter 0.04."


class CountField(_Ranged, models.IntegerField):
    noun = "whole number"

    def __init__(self, *args: Any, low: int = 0, high: int = 1000, **kwargs: Any) -> None:
        super().__init__(*args, low=low, high=high, **kwargs)


class VersionedJSONField(models.JSONField):
    """JSON data, stored beside its format version and checked against `shape` if one is given."""

    def __init__(self, *args: Any, shape: Any = None, **kwargs: Any) -> None:
        self.shape = shape
        super().__init__(*args, **kwargs)

    def pre_save(self, model_instance: models.Model, add: bool) -> Any:
        """Store every empty value as NULL, so that saving an unchanged form changes nothing."""
        if self.null and getattr(model_instance, self.attname) in self.empty_values:
            setattr(model_instance, self.attname, None)
        return super().pre_save(model_instance, add)

    def get_prep_value(self, value: Any) -> Any:
        return None if value is None else {"format": JSON_FORMAT, "data": value}

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        stored = super().from_db_value(value, expression, connection)
        return None if stored is None else _unwrap(stored, self)

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        value = super().clean(value, model_instance)
        if UNSTORABLE.search(json.dumps(value, ensure_ascii=False)):
            raise ValidationError("This holds a character that cannot be stored. Remove it.")
        if self.shape is None:
            return value
        try:
            return to_json_data(parse(self.shape, value), self.shape)
        except InputError as error:
            raise ValidationError(str(error)) from None


class PackedJSONField(models.Field):
    """Bulky JSON data that is written once and read whole: versioned, then compressed."""

    def get_internal_type(self) -> str:
        return "BinaryField"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if value is None:
            return None
        text = as_json({"format": JSON_FORMAT, "data": value})
        return connection.Database.Binary(zlib.compress(text, 1))

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return None if value is None else _unwrap(json.loads(zlib.decompress(value)), self)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)
