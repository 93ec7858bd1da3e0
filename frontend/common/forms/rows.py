"""A small table of inputs for a list of records, such as a project's one-off costs."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst

from frontend.common.forms.fields import NumberField

Columns = dict[str, forms.Field]


class RowsWidget(forms.Widget):
    template_name = "common/_rows.html"
    use_fieldset = True

    def __init__(self, columns: Columns, *, single: bool) -> None:
        self.columns, self.single = columns, single
        super().__init__()

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[dict[str, str]]:
        cells = zip_longest(*(data.getlist(f"{name}-{key}") for key in self.columns), fillvalue="")
        return [dict(zip(self.columns, row, strict=True)) for row in cells if "".join(row).strip()]

    def value_omitted_from_data(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return False

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        rows = [value] if isinstance(value, dict) else list(value or ())
        if not (self.single and rows):
            rows.append({})
        return {
            "columns": self.columns.values(),
            "single": self.single,
            "rows": [
                [
                    column.widget.render(
                        f"{name}-{key}",
                        column.prepare_value(row.get(key)),
                        {"aria-label": column.label},
                    )
                    for key, column in self.columns.items()
                ]
                for row in rows
            ],
        }


class RowsField(forms.Field):
    """Gives a list of JSON objects, or one if `single`. Empty rows and empty cells are left out."""

    wide = True

    def __init__(self, columns: Columns, *, single: bool = False, **kwargs: Any) -> None:
        self.columns, self.single = columns, single
        kwargs.setdefault("required", False)
        super().__init__(widget=RowsWidget(columns, single=single), **kwargs)

    def to_python(self, value: Any) -> Any:
        rows, problems = [], []
        for number, texts in enumerate(value or (), start=1):
            row = {}
            for key, column in self.columns.items():
                try:
                    cell = column.clean(texts[key])
                except ValidationError as error:
                    where = column.label if self.single else f"Row {number}, {column.label}"
                    problems.append(f"{where}: {error.messages[0]}")
                else:
                    if cell not in self.empty_values:
                        row[key] = cell
            rows.append(row)
        if problems:
            raise ValidationError(problems)
        return (rows[0] if self.single else rows) if rows else None


def rows_for(model: Any, name: str, columns: Columns, **options: Any) -> RowsField:
    """Return a table of inputs for a model's field, with its label and help."""
    stored = model._meta.get_field(name)
    label = capfirst(stored.verbose_name)
    return RowsField(columns, label=label, help_text=stored.help_text, **options)


def percent_column(label: str, low: float = 0, high: float = 1, **options: Any) -> NumberField:
    return NumberField(label=f"{label}, %", percent=True, low=low, high=high, **options)


def choice_column(label: str, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", ""), *choices], required=False)
