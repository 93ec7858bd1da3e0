"""The base of the forms that edit a record's flat `definition`, one input for each field."""

import re
from dataclasses import MISSING, asdict, fields
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from engine.checks import MAX_AMOUNT
from engine.finance.ledger import MAX_YEARS
from frontend.common.forms.base import SectionedForm
from frontend.common.forms.fields import NumberField
from records.base import as_validation_error, is_given
from records.shapes import parse
from tariffs.models import DefinitionRecord


def percent(label: str, unit: str = "%", low: float = 0, high: float = 1, **more: Any) -> Any:
    return NumberField(
        label=label, unit=unit, low=low, high=high, percent=True, required=False, **more
    )


def amount(label: str, unit: str = "¤", **more: Any) -> Any:
    return NumberField(label=label, unit=unit, low=0, high=MAX_AMOUNT, required=False, **more)


def years(label: str, unit: str = "years", **more: Any) -> Any:
    return NumberField(
        label=label, unit=unit, low=0, high=MAX_YEARS, whole=True, required=False, **more
    )


def choice(label: str, choices: dict[str, str], **more: Any) -> Any:
    """The default must come first."""
    return forms.ChoiceField(label=label, choices=list(choices.items()), required=False, **more)


def tick(label: str, **more: Any) -> Any:
    return forms.BooleanField(label=label, required=False, **more)


class NamesField(forms.CharField):
    """Several names in one box."""

    def __init__(self, *, separators: str = ";", **kwargs: Any) -> None:
        self.separators = separators
        super().__init__(required=False, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(value) if isinstance(value, list | tuple) else value

    def to_python(self, value: Any) -> Any:
        names = re.split(f"[{self.separators}]", super().to_python(value) or "")
        return [name.strip() for name in names if name.strip()]


def without_defaults(value: Any) -> dict[str, Any]:
    """Return a dataclass's fields, less those at their default, which a form shows as empty."""
    defaults = {each.name: each.default for each in fields(value) if each.default is not MISSING}
    return {
        name: held
        for name, held in asdict(value).items()
        if name not in defaults or held != defaults[name]
    }


class DefinitionForm(SectionedForm, forms.Form):
    """An input left empty takes the engine's default."""

    name = forms.CharField(max_length=200)

    def __init__(self, *args: Any, instance: DefinitionRecord, **kwargs: Any) -> None:
        self.instance = instance
        super().__init__(*args, initial=self.values() if instance.pk else {}, **kwargs)

    def values(self) -> dict[str, Any]:
        return without_defaults(self.instance.parsed) | {"name": self.instance.name}

    def complete(self, given: dict[str, Any]) -> None:
        """Add to the inputs, or reject them, before the engine validates them."""

    def clean(self) -> None:
        if self.errors:
            return
        given = {name: value for name, value in self.cleaned_data.items() if is_given(value)}
        self.complete(given)
        if self.errors:
            return
        shape: Any = self.instance.shape
        names = {each.name for each in fields(shape)}
        with as_validation_error():
            self.instance.define(parse(shape, {k: v for k, v in given.items() if k in names}))
        self.instance.name = given["name"]
        try:
            self.instance.full_clean()
        except ValidationError as error:
            raise ValidationError(error.messages) from None

    def save(self) -> DefinitionRecord:
        self.instance.save()
        return self.instance
