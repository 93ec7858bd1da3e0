"""The working form of a ledger, which stays small when it has a thousand rows.

Most lines are one amount times a yearly profile that all rows share, such as a loan times its
repayment schedule. The book keeps the two apart, so that adding up all such lines is one small
matrix product. Multiplying each line out would take most of a batch's time.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.checks import Floats
from engine.finance.ledger import CATEGORIES, Category, Ledger, Line, drop_rounding_errors
from engine.finance.proposal import Proposal
from engine.finance.rows import Column, Mask, PerRow, row_any


@lru_cache(maxsize=1024)
def during(years: int, first: int, last: int, step: int = 1) -> Floats:
    """A profile for years 0 to `years`: 1 from `first` to `last`, and else 0. Read-only."""
    profile = np.zeros(years + 1)
    profile[first : last + 1 : step] = 1.0
    profile.flags.writeable = False
    return profile


def once(years: int, year: int) -> Floats:
    """The profile of a single payment. Read-only."""
    return during(years, year, year)


@dataclass(slots=True, eq=False)
class Entry:
    """A line, to be multiplied by the column `scale` if there is one.

    `taxed` says whether it counts towards taxable profit.
    """

    line: Line
    scale: Column | None
    taxed: bool


def _moves_money(line: Line) -> bool:
    return bool(len(line.values.nonzero()[0]) or len(line.at_first_prices.nonzero()[0]))


class Book:
    """Collects the lines of one project or of a batch.

    Only the simple payback needs unescalated taxes, so they are left out unless `for_ledger`.
    """

    def __init__(self, proposal: Proposal, *, for_ledger: bool) -> None:
        self.proposal = proposal
        self.years = proposal.years
        self.entries: list[Entry] = []
        self._for_ledger = for_ledger
        self._service_years = proposal.service_years

    def add(
        self,
        key: str,
        label: str,
        category: Category,
        profile: Floats,
        amount: PerRow = 1.0,
        *,
        index: Floats | None = None,
        taxed: bool = True,
    ) -> None:
        """Add the line `amount` times `profile`, escalated by `index`."""
        scale = None
        if not isinstance(amount, np.ndarray):
            if not amount:
                return
            if amount != 1:
                profile = amount * profile + 0.0  # Adding zero turns -0.0 into 0.0.
        elif profile.ndim == 1 and (index is None or index.ndim == 1):
            scale = amount
        else:
            profile = amount * profile
        values, unescalated = (profile, None) if index is None else (profile * index, profile)
        line = Line(key=key, label=label, category=category, values=values, unescalated=unescalated)
        self.entries.append(Entry(line, scale, taxed))

    def add_derived(
        self, key: str, label: str, category: Category, sums: Floats, *, taxed: bool = True
    ) -> None:
        """Add a line that was computed from the result of `sums`."""
        unescalated = sums[1] if self._for_ledger else None
        line = Line(
            key=key, label=label, category=category, values=sums[0], unescalated=unescalated
        )
        self.entries.append(Entry(line, None, taxed))

    def sums(self, entries: list[Entry]) -> Floats:
        """The nominal sum of these entries and, for a ledger, the unescalated one, stacked."""
        nominal = self._sum([(entry.scale, entry.line.values) for entry in entries])
        if not self._for_ledger:
            return nominal[None]
        unescalated = self._sum([(entry.scale, entry.line.at_first_prices) for entry in entries])
        return np.array([nominal, unescalated])

    def total(self, categories: Collection[Category] = CATEGORIES) -> Floats:
        """What `Ledger.total` would give, without multiplying the lines out."""
        chosen = [entry for entry in self.entries if entry.line.category in categories]
        total = self._sum([(entry.scale, entry.line.values) for entry in chosen])
        gross = self._sum(
            [
                (None if entry.scale is None else np.abs(entry.scale), np.abs(entry.line.values))
                for entry in self.entries
            ]
        )
        drop_rounding_errors(total.ravel(), gross.ravel())
        return total

    def has(self, category: Category) -> Mask:
        """Whether any money moves in this category."""
        found: Mask = False
        for entry in self.entries:
            if entry.line.category == category:
                used = entry.scale is None or entry.scale != 0
                found = found | (row_any(entry.line.values) & used)
        return found

    def in_service(self, operating: Floats) -> Floats:
        """An operating series with year 0 put before it, ending when the system is removed."""
        last = self._service_years
        values = np.zeros((*operating.shape[:-1], self.years + 1))
        values[..., 1 : last + 1] = operating[..., :last]
        return values

    def ledger(self) -> Ledger:
        """Multiply the lines out, and leave out those that are zero throughout."""
        operation = self.proposal.operation
        energy_kwh = self.in_service(operation.generation_kwh)
        avoided_co2_t = self.in_service(operation.avoided_co2_t)
        lines = [entry.line for entry in self.entries]
        if self.proposal.rows:
            lines = self._batch_lines()
            energy_kwh, avoided_co2_t = (
                np.broadcast_to(series, (self.proposal.rows, self.years + 1))
                for series in (energy_kwh, avoided_co2_t)
            )
        return Ledger(
            lines=tuple(line for line in lines if _moves_money(line)),
            energy_kwh=energy_kwh,
            avoided_co2_t=avoided_co2_t,
        )

    def _batch_lines(self) -> list[Line]:
        """Entries of one key are joined: different programmes may write it in different rows."""
        grouped: dict[tuple[str, Category], list[Entry]] = {}
        for entry in self.entries:
            grouped.setdefault((entry.line.key, entry.line.category), []).append(entry)
        lines = []
        for entries in grouped.values():
            values, unescalated = self.sums(entries)
            lines.append(replace(entries[0].line, values=values, unescalated=unescalated))
        return lines

    def _sum(self, terms: list[tuple[Column | None, Floats]]) -> Floats:
        shared = np.zeros(self.years + 1)
        scales, profiles, by_row = [], [], []
        for scale, values in terms:
            if scale is not None:
                scales.append(scale)
                profiles.append(values)
            elif values.ndim > 1:
                by_row.append(values)
            else:
                shared += values
        if not self.proposal.rows:
            return shared
        columns = np.concatenate([*scales, np.ones((self.proposal.rows, 1))], axis=1)
        total = np.dot(columns, np.array([*profiles, shared]))
        for values in by_row:
            total += values
        return total
