"""Arithmetic on values that may carry a leading axis, with a row for each size or sample.

For one project a value is a float and a series has the shape (years,). In a batch a value that
varies is a column of shape (rows, 1) and a series that varies has the shape (rows, years), so
ordinary operators broadcast. These functions stand in for `if`, `min` and `max`, which do not. On
floats they avoid NumPy, which would take several times as long.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.checks import Floats

Column = NDArray[np.floating[Any]]
PerRow = float | Column
Mask = bool | NDArray[np.bool_]
Inputs = TypeVar("Inputs")


def vary(inputs: Inputs, **changes: Any) -> Inputs:
    """Copy a frozen dataclass with changed fields, which may have a leading axis.

    The class's checks are written for one project and are not run again, so derive the changes
    from values that have passed them.
    """
    varied = object.__new__(type(inputs))
    for name in inputs.__dataclass_fields__:  # type: ignore[attr-defined]
        object.__setattr__(varied, name, getattr(inputs, name))
    for name, value in changes.items():
        object.__setattr__(varied, name, value)
    return varied


def any_row(value: PerRow | Mask) -> bool:
    """Whether the value is true, or non-zero, in at least one row."""
    return bool(np.count_nonzero(value) if isinstance(value, np.ndarray) else value)


def where(condition: Mask, if_true: Any, if_false: Any) -> Any:
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def minimum(one: PerRow, other: PerRow) -> PerRow:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.minimum(one, other)
    return other if other < one else one


def maximum(one: PerRow, other: PerRow) -> PerRow:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.maximum(one, other)
    return other if other > one else one


def share(part: PerRow, whole: PerRow) -> PerRow:
    """`part` over `whole`, or 0 where the whole is 0."""
    return part / where(whole == 0, np.inf, whole)


def row_sum(series: Floats) -> PerRow:
    """The sum along the last axis."""
    return series.sum(axis=-1, keepdims=True) if series.ndim > 1 else float(series.sum())


def row_any(series: Floats) -> Mask:
    """Whether anything along the last axis is non-zero."""
    return series.any(axis=-1, keepdims=True) if series.ndim > 1 else any_row(series)  # type: ignore[return-value]


def in_year(series: Floats, year: int) -> PerRow:
    return series[:, year : year + 1] if series.ndim > 1 else float(series[year])
