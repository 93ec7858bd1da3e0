"""A numeric input that a what-if or a sweep can change, with its range."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from engine.checks import InputError, check_range
from portfolio.models import Project
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import field_label

Change = Callable[[ProjectInputs[Any], Any], ProjectInputs[Any]]
WIDEST_MULTIPLE = 10
SHOWN_FRACTION = 0.5
SHOWN_RATE_FRACTION = 0.03


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """`low` and `high` bound its value, `searched` is where a break-even is looked for, and `shown`
    is a sweep's default range. In `unit`, "¤" is the currency and "%" marks a fraction.

    `change` is the path of the value in `ProjectInputs`, or a function that sets it.
    """

    key: str
    label: str
    unit: str
    value: float
    low: float
    high: float
    searched: tuple[float, float]
    shown: tuple[float, float]
    whole: bool = False
    change: str | Change

    def check(self, value: float) -> None:
        remedy = "For 4%, enter 0.04." if self.unit.startswith("%") else ""
        check_range(self.label, value, self.low, self.high, remedy)
        if self.whole and value % 1:
            raise InputError(f"{self.label} must be a whole number, not {value:g}.")

    def apply(self, inputs: ProjectInputs[Any], value: float) -> ProjectInputs[Any]:
        self.check(value)
        value = int(value) if self.whole else value
        if isinstance(self.change, str):
            return inputs.with_value(self.change, value)
        return self.change(inputs, value)


def field_parameter(name: str, value: float, change: str | Change) -> Parameter:
    """A parameter with the label, unit and bounds of one of the project's fields."""
    column: Any = Project._meta.get_field(name)
    low, high, unit = column.low, column.high, column.unit
    searched = (low, high)
    if unit.startswith(("¤", "kW")):
        searched = (
            max(low, 0 if unit[0] == "¤" else value / 100),
            min(high, value * WIDEST_MULTIPLE),
        )
        shown = (value * (1 - SHOWN_FRACTION), value * (1 + SHOWN_FRACTION))
    elif unit == "% a year" and low < 0:
        shown = (value - SHOWN_RATE_FRACTION, value + SHOWN_RATE_FRACTION)
    elif unit == "°":
        shown = (low, high)
    else:
        reach = abs(value) or high / 10
        shown = (value - reach, value + reach)
    return Parameter(
        key=name,
        label=field_label(Project, name),
        unit=unit,
        value=value,
        low=low,
        high=high,
        searched=searched,
        shown=(max(low, shown[0]), min(high, shown[1])),
        whole=unit == "years",
        change=change,
    )


def scaled_parameter(key: str, label: str, unit: str, value: float, scale: Change) -> Parameter:
    """A parameter that `scale` changes by a multiple of its screened value."""
    return Parameter(
        key=key,
        label=label,
        unit=unit,
        value=value,
        low=value / 100,
        high=value * WIDEST_MULTIPLE,
        searched=(value / 100, value * WIDEST_MULTIPLE),
        shown=(value * (1 - SHOWN_FRACTION), value * (1 + SHOWN_FRACTION)),
        change=lambda inputs, new: scale(inputs, new / value),
    )
