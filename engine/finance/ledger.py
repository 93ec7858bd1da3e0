"""The yearly money, energy and CO2 of a project: the one thing that every metric reads."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numba import njit

from engine.checks import Floats, InputError, check_range, check_series

MAX_YEARS = 100

Category = Literal[
    "investment",  # Capital cost, up-front fees, one-off costs and a buy-out.
    "grant",  # Grants, rebates and tax credits.
    "saving",  # Bill savings and sales.
    "charge",  # What the utility charges for having the system, such as metering.
    "support",  # Payments per kWh and certificates.
    "running",
    "replacement",
    "residual",
    "contract",  # Payments under a power purchase agreement or lease.
    "borrowing",  # All that would vanish if the owner paid cash.
    "revenue_tax",  # Income tax on savings and support.
    "tax",  # Property tax, and income tax relief on costs.
]
CATEGORIES: frozenset[Category] = frozenset(get_args(Category))
BILLS: frozenset[Category] = frozenset({"saving", "charge"})
REVENUE: frozenset[Category] = frozenset({"saving", "support", "revenue_tax"})
UNFINANCED: frozenset[Category] = CATEGORIES - {"borrowing"}

_ROUNDING = 1e-12


@njit(cache=True)
def drop_rounding_errors(total: Floats, gross: Floats) -> None:
    """Zero, in place, each total that is negligible beside the `gross` money of its year.

    A loan that exactly meets the cost must leave zero, not a rounding error with a sign. Both
    arrays are flat.
    """
    for place in range(len(total)):
        if abs(total[place]) <= _ROUNDING * gross[place]:
            total[place] = 0.0


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Line:
    """One kind of income (positive) or spending (negative). Index 0 is construction.

    `values` are nominal. `unescalated` holds the same line had prices stayed at those of year 1,
    for the simple payback; None means that escalation does not touch it.
    """

    key: str
    label: str
    category: Category
    values: Floats
    unescalated: Floats | None = None

    @property
    def at_first_prices(self) -> Floats:
        """The line at the prices of year 1, whether or not it escalates."""
        return self.values if self.unescalated is None else self.unescalated


@dataclass(frozen=True, kw_only=True, eq=False)
class Ledger:
    """Named lines of money, with energy and avoided CO2. Index 0 is construction.

    In the ledger of a batch, every series has a leading axis with a row for each size or sample.
    """

    lines: tuple[Line, ...]
    energy_kwh: Floats
    avoided_co2_t: Floats

    def __post_init__(self) -> None:
        check_range("The number of years", self.years, 1, MAX_YEARS)
        self._check("The ledger's energy", self.energy_kwh)
        self._check("The ledger's avoided CO2", self.avoided_co2_t)
        keys = set()
        for line in self.lines:
            if line.key in keys:
                raise InputError(f'Two lines have the key "{line.key}". Rename one.')
            if line.category not in CATEGORIES:
                raise InputError(f'"{line.label}" has the unknown category "{line.category}".')
            keys.add(line.key)
        # One look at the whole table is quick; going line by line only serves to name the fault.
        series = self._series
        shapes = {values.shape for values in series}
        if shapes - {self.energy_kwh.shape} or not np.isfinite(self._table).all():
            for line, values in zip(2 * list(self.lines), series, strict=True):
                self._check(f'The line "{line.label}"', values)

    def _check(self, name: str, values: Floats) -> None:
        if values.ndim > 1 and values.shape == self.energy_kwh.shape:
            values = values.ravel()
        check_series(name, values, self.energy_kwh.size)

    @property
    def years(self) -> int:
        """The number of operating years."""
        return self.energy_kwh.shape[-1] - 1

    @cached_property
    def _series(self) -> list[Floats]:
        return [line.values for line in self.lines] + [line.at_first_prices for line in self.lines]

    @cached_property
    def _table(self) -> Floats:
        """The lines' values, flat: nominal in the first half and unescalated in the second."""
        table = np.array(self._series, dtype=np.float64)
        return table.reshape(2, len(self.lines), self.energy_kwh.size)

    @cached_property
    def _gross(self) -> Floats:
        return np.abs(self._table[0]).sum(axis=0)

    def total(
        self, categories: Collection[Category] = CATEGORIES, *, escalated: bool = True
    ) -> Floats:
        """Each year's sum of the lines in `categories`; by default the owner's net cash flow."""
        chosen = np.array([line.category in categories for line in self.lines], dtype=np.float64)
        total = chosen.dot(self._table[0 if escalated else 1])
        drop_rounding_errors(total, self._gross)
        return total.reshape(self.energy_kwh.shape)

    def line(self, key: str) -> Line:
        """The line with this key. A line that would be zero throughout is left out."""
        return {line.key: line for line in self.lines}[key]

    def to_data(self) -> dict[str, Any]:
        """The ledger as plain JSON data."""
        return {
            "lines": [
                {
                    "key": line.key,
                    "label": line.label,
                    "category": line.category,
                    "values": line.values.tolist(),
                    "unescalated": None if line.unescalated is None else line.unescalated.tolist(),
                }
                for line in self.lines
            ],
            "energy_kwh": self.energy_kwh.tolist(),
            "avoided_co2_t": self.avoided_co2_t.tolist(),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Ledger":
        """Rebuild a ledger from what `to_data` gave."""
        return cls(
            lines=tuple(
                Line(
                    key=line["key"],
                    label=line["label"],
                    category=line["category"],
                    values=np.array(line["values"], dtype=np.float64),
                    unescalated=None
                    if line["unescalated"] is None
                    else np.array(line["unescalated"], dtype=np.float64),
                )
                for line in data["lines"]
            ),
            energy_kwh=np.array(data["energy_kwh"], dtype=np.float64),
            avoided_co2_t=np.array(data["avoided_co2_t"], dtype=np.float64),
        )
