"""The fields and serializers that every resource is built from."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import fields as dataclass_fields
from difflib import get_close_matches
from typing import Any, ClassVar, get_type_hints

from django.core.exceptions import ValidationError as ModelError
from django.db import models
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.request import Request

from portfolio.api.versions import check_version, version_field
from portfolio.api.visibility import visible
from portfolio.models import Portfolio
from portfolio.models.series import DigestField
from records.fields import MAX_ID, CountField, QuantityField, VersionedJSONField
from records.shapes import json_schema, to_json_data

MAX_CHOICES_LISTED = 40


class IdField(serializers.IntegerField):
    """A bare id, which the view looks up itself."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=MAX_ID, **kwargs)


@extend_schema_field(OpenApiTypes.OBJECT)
class ObjectField(serializers.JSONField):
    pass


class VisibleRelation(serializers.PrimaryKeyRelatedField):
    def get_queryset(self) -> models.QuerySet[Any]:
        assert self.queryset is not None
        return visible(self.queryset.model, self.context["request"].user)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.IntegerField().to_internal_value(data))


def shaped_field(shape: Any, *, without: tuple[str, ...] = ()) -> type[serializers.JSONField]:
    """Return a JSON field that the schema describes by its dataclass."""
    return extend_schema_field(json_schema(shape, without))(
        type("ShapedField", (serializers.JSONField,), {})
    )


def shape_serializer(shape: Any) -> type[serializers.Serializer]:
    """Return a read-only serializer of a dataclass, so that a reply and its schema agree."""
    types = get_type_hints(shape)
    declared = {
        each.name: shaped_field(types[each.name])(read_only=True)
        for each in dataclass_fields(shape)
    }
    body = declared | {"to_representation": lambda self, instance: to_json_data(instance, shape)}
    return type(f"{shape.__name__}Serializer", (serializers.Serializer,), body)


class StrictSerializer(serializers.Serializer):
    # Rejects mistakes that DRF would ignore. This is a comment, as a docstring would be inherited
    # into the schema.

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            if any(name.lstrip().startswith("{") for name in data):
                raise ParseError("Send JSON with the header Content-Type: application/json.")
            errors = {name: _field_error(self.fields, name, value) for name, value in data.items()}
            if any(errors.values()):
                raise ValidationError({name: [error] for name, error in errors.items() if error})
        for field in self.fields.values():
            if isinstance(field, serializers.ChoiceField):
                _list_choices_in_error(field)
        return super().to_internal_value(data)


def _field_error(fields: Any, name: str, value: Any) -> str | None:
    if name not in fields:
        return unknown_name_message("field", name, fields)
    field, values = fields[name], [value]
    if hasattr(field, "child") and isinstance(value, list | dict):
        field, values = field.child, list(value.values()) if isinstance(value, dict) else value
    if isinstance(field, serializers.FloatField) and any(isinstance(v, bool) for v in values):
        return "Enter a number, not true or false."
    return None


def unknown_name_message(what: str, name: str, known: Iterable[str]) -> str:
    if similar := get_close_matches(name[:100], list(known), n=1, cutoff=0.75):
        return f"There is no such {what}. Did you mean {similar[0]}?"
    return f"There is no such {what}. Check its spelling against the schema."


def _list_choices_in_error(field: serializers.ChoiceField) -> None:
    if len(field.choices) <= MAX_CHOICES_LISTED:
        listed = ", ".join(str(key) for key in field.choices if key != "")
        field.error_messages["invalid_choice"] = f'"{{input}}" is not one of: {listed}.'


def api_unit(unit: str, currency: str = "money") -> str:
    """Convert a model field's unit for the API: "%" to "fraction", and "¤" to the currency."""
    return unit.replace("¤", currency).replace("%", "fraction")


def checked_body(request: Request, shape: type[serializers.Serializer]) -> dict[str, Any]:
    body = shape(data=request.data, context={"request": request})
    body.is_valid(raise_exception=True)
    return body.validated_data


class RecordSerializer(StrictSerializer, serializers.ModelSerializer):
    serializer_related_field = VisibleRelation
    # The field from which a new record can take its portfolio.
    portfolio_from: ClassVar[str | None] = None

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        if self.portfolio_from:
            fields["portfolio"].required = False
        fields["version"] = version_field()
        return fields

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        names = super().get_field_names(declared_fields, info)
        shown = [name for name in names if not isinstance(info.fields.get(name), DigestField)]
        first = ["id", "portfolio", "name"]
        return sorted(shown, key=lambda name: first.index(name) if name in first else len(first))

    def get_validators(self) -> list[Any]:
        return []  # The model checks its own constraints.

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        field_class, arguments = super().build_standard_field(field_name, model_field)
        if isinstance(model_field, VersionedJSONField) and model_field.shape is not None:
            field_class = shaped_field(model_field.shape)
        if isinstance(model_field, QuantityField | CountField):
            unit = api_unit(model_field.unit)
            span = (
                f"From {model_field.low:g} to {model_field.high:g}{f' ({unit})' if unit else ''}."
            )
            arguments["help_text"] = f"{span} {model_field.help_text}".strip()
            arguments.pop("min_value", None)
            arguments.pop("max_value", None)
        return field_class, arguments

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        version = attrs.pop("version", None)
        if self.instance:
            check_version(self.instance, version)
        record = copy(self.instance) if self.instance else model()
        for name, value in attrs.items():
            setattr(record, name, value)
        if model is not Portfolio:
            if self.portfolio_from and record.portfolio_id is None:
                record.portfolio = attrs[self.portfolio_from].portfolio
            if self.instance and record.portfolio_id != self.instance.portfolio_id:
                raise ValidationError({"portfolio": ["A record cannot move to another portfolio."]})
            self.context["view"].require_write(record.portfolio)
        try:
            record.full_clean()
        except ModelError as error:
            raise ValidationError(serializers.as_serializer_error(error)) from None
        self.checked = record
        return attrs

    def save(self, **kwargs: Any) -> Any:
        self.checked.save()
        self.instance = self.checked
        return self.instance


class DefinitionSerializer(RecordSerializer):
    # For records that wrap one engine input as their `definition`.

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        field_class, arguments = super().build_standard_field(field_name, model_field)
        if field_name == "definition":
            field_class = shaped_field(model_field.model.shape, without=("name",))
        return field_class, arguments
