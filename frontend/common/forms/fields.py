"""Form fields for numbers as people type them."""

import math
import re
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from portfolio.common.formatting import MINUS

SANITY_LIMIT = 1e6
LATEST_YEAR = 9999  # A year takes no comma.
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def parse_number(text: str, *, percent: bool = False) -> float:
    """Read a number with a decimal point and any thousands commas. A percentage is divided."""
    plain = re.sub(r"\s", "", text).replace(MINUS, "-").removesuffix("%" if percent else "")
    if THOUSANDS.fullmatch(plain):
        plain = plain.replace(",", "")
    try:
        value = float(plain)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValidationError(
            f'"{text[:40]}" is not a number. Enter digits alone, with a point for decimals.'
        )
    return float(Decimal(repr(value)).scaleb(-2)) if percent else value


def show_number(value: float, *, percent: bool = False) -> str:
    """Write a number so that it reads back unchanged."""
    return f"{Decimal(repr(value)).scaleb(2 if percent else 0).normalize():f}"


class NumberField(forms.Field):
    """A number with its unit beside it. A `percent` is a fraction to everyone but the user."""

    def __init__(
        self,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        unit: str = "",
        percent: bool = False,
        whole: bool = False,
        **kwargs: Any,
    ) -> None:
        self.low, self.high, self.unit, self.percent, self.whole = low, high, unit, percent, whole
        super().__init__(**kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, str]:
        return (
            {"inputmode": "decimal"} if self.low >= 0 else {}
        )  # The decimal keypad has no minus key.

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, int | float):
            return value
        text = show_number(value, percent=self.percent)
        return f"{Decimal(text):,f}" if abs(value) > LATEST_YEAR else text

    def to_python(self, value: Any) -> float | None:
        text = str(value or "").strip()
        if not text:
            return None
        number = parse_number(text, percent=self.percent)
        if not self.low <= number <= self.high:
            raise ValidationError(f"{text[:40]} is out of range. {self._range_message(number)}")
        if self.whole and number % 1:
            raise ValidationError(f"{text[:40]} is not a whole number. Round it.")
        return int(number) if self.whole else number

    def _range_message(self, number: float) -> str:
        """Describe the allowed range. A sanity limit is mentioned only if the value exceeds it."""
        ends = (end * (100 if self.percent else 1) for end in (self.low, self.high))
        low, high = (f"{end:,.0f}" if abs(end) > LATEST_YEAR else f"{end:.15g}" for end in ends)
        if number < self.low and self.high >= SANITY_LIMIT:
            return f"Enter a number of at least {low}."
        return f"Enter a number from {low} to {high}."


class NumbersField(forms.Field):
    """Several numbers in one box, as pasted from a spreadsheet's row or column."""

    def __init__(self, *, percent: bool = False, **kwargs: Any) -> None:
        self.percent = percent
        super().__init__(widget=forms.Textarea({"rows": 2}), **kwargs)
        how = " In percent, with" if percent else " With"
        self.help_text = f"{self.help_text}{how} spaces between them, or pasted from a spreadsheet."

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return " ".join(show_number(each, percent=self.percent) for each in value)
        return value

    def to_python(self, value: Any) -> list[float] | None:
        parts = filter(None, re.split(r",?\s+|;", str(value or "")))
        return [parse_number(part, percent=self.percent) for part in parts] or None


class YesNoField(forms.NullBooleanField):
    def __init__(self, *, unknown: str = "Not known", **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget.choices = [("unknown", unknown), ("true", "Yes"), ("false", "No")]


class DayField(forms.DateField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(
            widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
            input_formats=["%Y-%m-%d"],
            error_messages={"invalid": "This is not a date. Enter one such as 2027-03-31."},
            **kwargs,
        )
