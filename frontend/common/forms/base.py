"""The base of the forms that edit a record."""

from dataclasses import dataclass
from typing import Any, ClassVar

from django import forms
from django.db import models
from django.utils.html import format_html
from django.utils.text import capfirst

from frontend.common.forms.fields import DayField, NumberField, NumbersField, YesNoField
from portfolio.audit.display import changes_since
from portfolio.common import formatting
from portfolio.models import Portfolio
from records.base import is_given
from records.fields import CountField, FractionField, QuantityField, VersionedJSONField
from records.versions import Versioned


@dataclass(frozen=True)
class Section:
    """A card of fields. A `folded` one opens by itself when it holds a value or an error."""

    title: str
    fields: tuple[str, ...]
    folded: bool = False
    about: str = ""
    lead_template: str = ""  # Shown ahead of the fields.


def _is_set(field: forms.BoundField) -> bool:
    """Tell whether a field has a value. An unticked checkbox counts as empty."""
    is_unticked = field.widget_type == "checkbox" and not field.initial
    return is_given(field.initial) and not is_unticked


def fields_of(sections: tuple[Section, ...]) -> list[str]:
    return [name for section in sections for name in section.fields]


def form_field(column: Any, **kwargs: Any) -> forms.Field | None:
    common: dict[str, Any] = {
        "label": capfirst(column.verbose_name),
        "help_text": column.help_text,
        "required": not column.blank,
    }
    if isinstance(column, QuantityField | CountField):
        return NumberField(
            low=column.low,
            high=column.high,
            unit=column.unit,
            percent=isinstance(column, FractionField),
            whole=isinstance(column, CountField),
            **common,
        )
    if isinstance(column, VersionedJSONField) and column.shape == tuple[float, ...]:
        return NumbersField(percent=column.name.endswith("_by_year"), **common)
    if isinstance(column, models.BooleanField) and column.null:
        return YesNoField(**common)
    if isinstance(column, models.DateField):
        return DayField(**common)
    if isinstance(column, models.TextField):
        kwargs["widget"] = forms.Textarea({"rows": 3})
    return column.formfield(**kwargs)


class SectionedForm(forms.BaseForm):
    """Lays its fields out in sections, with the portfolio's currency in their units."""

    sections: ClassVar[tuple[Section, ...]]
    use_required_attribute = False  # The server's error messages are more helpful.

    def __init__(self, *args: Any, portfolio: Portfolio | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.portfolio = portfolio
        for name, field in self.fields.items():
            self.add_field(name, field)

    def add_field(self, name: str, field: Any) -> None:
        """Fit a field to the portfolio: its currency, and only its own records to choose from."""
        self.fields[name] = field
        if isinstance(field, NumberField) and self.portfolio:
            field.unit = field.unit.replace("¤", formatting.symbol(self.portfolio.currency))
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            field.queryset = field.queryset.filter(portfolio=self.portfolio)
            field.empty_label = field.empty_label and "–"
        elif isinstance(field, forms.TypedChoiceField):
            choices: Any = field.choices
            field.choices = [(key, label if key else "–") for key, label in choices]

    @property
    def edited_record(self) -> Versioned | None:
        record = getattr(self, "instance", None)
        return record if isinstance(record, Versioned) and record.pk is not None else None

    def history_query(self) -> str:
        record = self.edited_record
        return f"type={record._meta.model_name}&record={record.pk}" if record else ""

    def version_input(self) -> str:
        """Send the current version, so that a user who was warned of a conflict can save again."""
        if (record := self.edited_record) is None:
            return ""
        return format_html('<input type="hidden" name="version" value="{}">', record.version)

    def full_clean(self) -> None:
        super().full_clean()
        if (record := self.edited_record) is None or (seen := self.data.get("version")) is None:
            return
        if seen == str(record.version):
            record.expected_version = record.version
        else:
            known = int(seen) if seen.isdecimal() and len(seen) < 10 else 0
            self.add_error(
                None,
                f"{changes_since(record, known)} What you typed is kept below. Take over their "
                "changes that should stay, then save again.",
            )

    def layout(self) -> list[dict[str, Any]]:
        cards = []
        for section in self.sections:
            fields = [self[name] for name in section.fields if name in self.fields]
            used = any(field.errors or _is_set(field) for field in fields)
            if fields:
                cards.append({"section": section, "fields": fields, "open": used})
        return cards


class RecordForm(SectionedForm, forms.ModelForm):
    class Meta:
        formfield_callback = form_field

    def _update_errors(self, errors: Any) -> None:
        """Handle model errors on fields that the form omits or has already rejected."""
        faults = getattr(errors, "error_dict", {})
        for name in list(faults):
            if name not in self.fields:
                found = faults.pop(name)
                faults.setdefault("__all__", []).extend(found)
            elif name in self.errors:
                del faults[name]
        super()._update_errors(errors)  # type: ignore[misc]
