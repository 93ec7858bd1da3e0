"""What a project costs: its price, its running costs and its later costs."""

from dataclasses import dataclass
from datetime import date

from django.db import models

from engine.checks import check_fraction, check_range
from engine.finance import OneOffCost
from engine.finance.running import RunningCost
from records.fields import MAX_MONEY, FractionField, QuantityField, VersionedJSONField


@dataclass(frozen=True, slots=True, kw_only=True)
class CostItem:
    """One item of a budget: a sum, a price for each kW, or both, before VAT."""

    label: str
    amount: float = 0.0
    per_kw: float = 0.0
    vat_fraction: float = 0.0

    def __post_init__(self) -> None:
        check_range(f'The amount of "{self.label}"', self.amount, 0, MAX_MONEY)
        check_range(f'The price per kW of "{self.label}"', self.per_kw, 0, MAX_MONEY)
        check_fraction(f'The VAT on "{self.label}"', self.vat_fraction)

    def gross(self, size_kw: float) -> float:
        return (self.amount + self.per_kw * size_kw) * (1 + self.vat_fraction)


@dataclass(frozen=True, slots=True, kw_only=True)
class PriceChange:
    """From a date of construction on, one item of the price differs from what was entered."""

    item: str
    from_date: date
    change_fraction: float

    def __post_init__(self) -> None:
        check_fraction(
            f'The change in the price of "{self.item[:60]}"', self.change_fraction, -1, 9
        )


class CostFields(models.Model):
    capital_cost = QuantityField(
        "total price",
        null=True,
        blank=True,
        unit="¤",
        help_text="Installed, before incentives. Enter this or a price per kW.",
    )
    cost_items = VersionedJSONField(
        "price item by item",
        null=True,
        blank=True,
        shape=tuple[CostItem, ...],
        help_text="In place of a total price. Enter VAT only where the owner bears it.",
    )
    price_changes = VersionedJSONField(
        "expected price changes",
        null=True,
        blank=True,
        shape=tuple[PriceChange, ...],
        help_text="For a scenario whose construction starts on or after the date. An item's "
        "latest change holds, counted from the price entered.",
    )

    running_cost_per_year = QuantityField(
        "other running costs", null=True, blank=True, unit="¤ a year"
    )
    running_costs = VersionedJSONField(
        "running costs by name",
        null=True,
        blank=True,
        shape=tuple[RunningCost, ...],
        help_text="At the prices of year 1. With no growth of its own, a cost follows inflation; 0 "
        "keeps it flat. For a cost in steps, repeat its name with other years.",
    )
    fuel_cost_per_kwh = QuantityField(
        "fuel",
        null=True,
        blank=True,
        high=1e6,
        unit="¤/kWh",
        help_text="For each kWh of electricity generated.",
    )
    fuel_growth_fraction = FractionField(
        "fuel price growth",
        null=True,
        blank=True,
        low=-0.5,
        high=0.5,
        unit="% a year",
        help_text="If empty, it follows inflation.",
    )
    fuel_kg_per_kwh = QuantityField(
        "CO₂ from the fuel",
        null=True,
        blank=True,
        high=3,
        unit="kg/kWh",
        help_text="For each kWh of electricity. It is taken off the CO₂ avoided.",
    )

    one_off_costs = VersionedJSONField(
        "one-off costs",
        null=True,
        blank=True,
        shape=tuple[OneOffCost, ...],
        help_text="Year 0 is construction. Amounts are at the prices of year 1.",
    )
    residual_value = QuantityField(
        null=True, blank=True, unit="¤", help_text="What it is worth after the last year."
    )

    class Meta:
        abstract = True
