"""`InputError`, and the validators that raise it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_AMOUNT = 1e15  # Room for a power station in a currency with a very small unit.


class InputError(ValueError):
    """An input cannot be used. The message names the field, the value and the remedy."""


def check_range(name: str, value: float, low: float, high: float, remedy: str = "") -> None:
    """Refuse a value outside `low` to `high`, both included, or one that is not a number."""
    if not low <= value <= high:  # Written this way round to reject NaN too.
        raise InputError(
            f"{name} must be between {low:,.10g} and {high:,.10g}, not {value:,.10g}. "
            f"{remedy}".strip()
        )


def check_fraction(name: str, value: float, low: float = 0.0, high: float = 1.0) -> None:
    """Refuse a fraction out of range, reminding whoever typed a percentage."""
    check_range(name, value, low, high, "For 4%, enter 0.04.")


def check_choice(name: str, value: object, choices: Any) -> None:
    """Refuse a value that the `Literal` type `choices` does not list."""
    if value not in choices.__args__:
        raise InputError(f'{name} must be one of {", ".join(choices.__args__)}, not "{value}".')


def check_series(name: str, values: Floats, length: int) -> None:
    """Refuse a series of the wrong length or with missing values."""
    if values.shape != (length,):
        raise InputError(f"{name} must hold {length:,} values, not {values.size:,}.")
    if (known := np.count_nonzero(np.isfinite(values))) < length:
        raise InputError(f"{name} lacks {length - known:,} of its {length:,} values. Fill them in.")


def checked_extremes(name: str, values: Floats, length: int) -> tuple[float, float]:
    """Check as `check_series` does, and return the least and the greatest value."""
    if values.shape == (length,):
        least, most = float(values.min()), float(values.max())
        if -np.inf < least <= most < np.inf:  # A NaN would have propagated to both.
            return least, most
    check_series(name, values, length)
    raise InputError(f"{name} is empty.")
