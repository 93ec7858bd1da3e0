"""What the forms that edit one engine input share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from engine.checks import MAX_AMOUNT, InputError
from frontend.common.forms.base import SectionedForm
from frontend.common.forms.fields import NumberField
from records.base import is_given


def number(label: str, unit: str = "", help_text: str = "", **limits: Any) -> NumberField:
    limits = {"low": 0, "high": MAX_AMOUNT, "required": False} | limits
    return NumberField(label=label, unit=unit, help_text=help_text, **limits)


def share(label: str, help_text: str = "") -> NumberField:
    return number(label, "%", help_text, high=1, percent=True)


def choice(label: str, choices: Any, coerce: Any = str, **options: Any) -> forms.TypedChoiceField:
    options = {"required": False, "empty_value": None} | options
    return forms.TypedChoiceField(label=label, choices=list(choices), coerce=coerce, **options)


def tick(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


class TextField(forms.CharField):
    def __init__(self, label: str, help_text: str = "") -> None:
        super().__init__(
            label=label, help_text=help_text, required=False, widget=forms.Textarea({"rows": 3})
        )

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class WarningsField(TextField):
    def __init__(self) -> None:
        super().__init__(
            "Warnings",
            "One a line. Each follows into every result: delete it once it is dealt with.",
        )

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, tuple) else value

    def clean(self, value: Any) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, super().clean(value).split("\n"))))


class PlainForm(SectionedForm, forms.Form):
    def add_field(self, name: str, field: Any) -> None:
        if not isinstance(field, forms.TypedChoiceField):  # Here an empty choice has a meaning.
            super().add_field(name, field)


class EngineInputForm(PlainForm):
    """Edits a record's `parsed`. A valid form holds the new one as `value`."""

    value: Any

    def __init__(self, *args: Any, instance: Any, **kwargs: Any) -> None:
        self.instance = instance
        self.original = instance.parsed if instance.pk else None
        super().__init__(*args, initial=self.values_of(self.original), **kwargs)

    def values_of(self, original: Any) -> dict[str, Any]:
        raise NotImplementedError

    def given(self, *names: str, prefix: str = "") -> dict[str, Any]:
        """Return the filled fields by the engine's names. The rest keep the engine's defaults."""
        found = {name: self.cleaned_data.get(prefix + name) for name in names}
        return {name: value for name, value in found.items() if is_given(value)}

    @contextmanager
    def about(self, field: str | None, where: str = "") -> Iterator[None]:
        """Attach the engine's validation errors to the field and row that caused them."""
        try:
            yield
        except InputError as error:
            self.add_error(field, ValidationError(f"{where}: {error}" if where else str(error)))

    def layout(self) -> list[dict[str, Any]]:
        return [
            card | {"open": any(field.errors or field.value() for field in card["fields"])}
            for card in super().layout()
        ]
