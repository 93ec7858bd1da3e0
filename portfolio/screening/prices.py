"""A project's installed price, as a function of its size."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from portfolio.common import formatting
from portfolio.models import Project
from portfolio.models.assumptions import PricePoint
from portfolio.models.project_costs import CostItem, PriceChange
from portfolio.screening.provenance import Provenance
from records.shapes import parse


@dataclass(frozen=True, kw_only=True)
class Price(ABC):
    """`quoted` marks a price that was entered on the project itself."""

    quoted: bool = True

    @abstractmethod
    def cost(self, size_kw: float, notes: Provenance) -> float:
        """Return the price at this size, and note where it comes from."""

    def itemised(self, size_kw: float) -> list[tuple[str, float]]:
        """Each item's label and price with VAT, if the price has items."""
        return []


@dataclass(frozen=True, kw_only=True)
class TotalPrice(Price):
    amount: float

    def cost(self, size_kw: float, notes: Provenance) -> float:
        notes.add_field(Project, "capital_cost", self.amount, "entered")
        return self.amount


@dataclass(frozen=True, kw_only=True)
class UnitPrice(Price):
    per_kw: float

    def cost(self, size_kw: float, notes: Provenance) -> float:
        notes.add_field(Project, "cost_per_kw", self.per_kw, "entered")
        return self.per_kw * size_kw


@dataclass(frozen=True, kw_only=True)
class ItemisedPrice(Price):
    """`changes` are those in force when construction starts, at most one an item."""

    items: tuple[CostItem, ...]
    changes: tuple[PriceChange, ...] = ()

    def cost(self, size_kw: float, notes: Provenance) -> float:
        for number, item in enumerate(self.items, start=1):
            value = partial(formatting.money, item.gross(size_kw), notes.currency)
            vat = partial(_vat_note, item.vat_fraction)
            columns = ("cost_items", "price_changes")
            notes.add(f"cost_item_{number}", item.label, value, "entered", vat, columns=columns)
        for number, change in enumerate(self.changes, start=1):
            value = partial(formatting.percent, change.change_fraction, 1)
            since = f"For construction from {formatting.day(change.from_date)}."
            notes.add(f"price_change_{number}", f"{change.item}: change", value, "entered", since)
        return sum(gross for _, gross in self.itemised(size_kw))

    def itemised(self, size_kw: float) -> list[tuple[str, float]]:
        factors = {change.item: 1 + change.change_fraction for change in self.changes}
        return [(i.label, i.gross(size_kw) * factors.get(i.label, 1)) for i in self.items]

    @property
    def is_lump_sum(self) -> bool:
        """Items with no price per kW among them add up to a total for one size."""
        return not any(item.per_kw for item in self.items)


def _vat_note(vat_fraction: float) -> str:
    return f"With VAT of {formatting.percent(vat_fraction, 1)}." if vat_fraction else ""


@dataclass(frozen=True, kw_only=True)
class PriceBySize(Price):
    """A scenario's table of prices, interpolated over the logarithm of size."""

    quoted: bool = False
    points: tuple[PricePoint, ...]

    def per_kw(self, size_kw: float) -> float:
        points = sorted(self.points, key=lambda point: point.size_kw)
        sizes, prices = [math.log(p.size_kw) for p in points], [p.cost_per_kw for p in points]
        return float(np.interp(math.log(size_kw), sizes, prices))

    def cost(self, size_kw: float, notes: Provenance) -> float:
        per_kw = self.per_kw(size_kw)
        value = partial(formatting.quantity, per_kw, "¤/kW", notes.currency)
        why = "The scenario's, for this size."
        notes.add("cost_per_kw", "Price per kW", value, "entered", why, columns=("cost_by_size",))
        return per_kw * size_kw


def quoted_price(project: Project, construction_start: date) -> Price | None:
    """The price entered on a project: in all, per kW or item by item. It has at most one."""
    if project.capital_cost is not None:
        return TotalPrice(amount=project.capital_cost)
    if project.cost_per_kw is not None:
        return UnitPrice(per_kw=project.cost_per_kw)
    if not project.cost_items:
        return None
    changes = parse(tuple[PriceChange, ...], project.price_changes or [])
    by_date = sorted(changes, key=lambda change: change.from_date)
    in_force = {change.item: change for change in by_date if change.from_date <= construction_start}
    items = parse(tuple[CostItem, ...], project.cost_items)
    return ItemisedPrice(items=items, changes=tuple(in_force.values()))
