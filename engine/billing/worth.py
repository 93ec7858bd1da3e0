"""The value of solar: what a generated kWh saves at one site, and why."""

from dataclasses import dataclass

from engine.billing.bill import Block, LifetimeBills
from engine.billing.pricing import MINIMUM_LINE

MIN_BLOCK_KWH = 0.5


@dataclass(frozen=True, kw_only=True, eq=False)
class SolarValue:
    """Year-1 figures; a price is None where there is no energy to divide by.

    `value_per_kwh` is the bill saving and export payments for each kWh generated, before metering
    fees and any change of tariff. `displaced` holds the energy taken off each block, most first;
    a block that grows, as hours-use blocks do when demand falls, is last and negative.
    """

    value_per_kwh: float | None
    average_price_per_kwh: float | None
    displaced: tuple[Block, ...]
    explanation: str


def solar_value(bills: LifetimeBills) -> SolarValue:
    """Compare the value of a generated kWh with the average price paid before the project."""
    generated, bought = float(bills.generation_kwh[0]), float(bills.before.imported_kwh.sum())
    gain = float(bills.bill_saving[0] + bills.export_revenue[0] + bills.contract_revenue[0])
    changes = (
        Block(
            name=old.name,
            price_per_kwh=old.price_per_kwh,
            monthly_kwh=old.monthly_kwh - new.monthly_kwh,
        )
        for old, new in zip(bills.baseline.blocks, bills.after.blocks, strict=True)
    )
    displaced = sorted(
        (block for block in changes if abs(block.annual_kwh) >= MIN_BLOCK_KWH),
        key=lambda block: -block.annual_kwh,
    )
    value = gain / generated if generated > 0 else None
    average = bills.before.annual_total / bought if bought > 0 else None

    sentences = []
    if value is not None and average:
        sentences.append(f"A solar kWh is worth {value / average:.0%} of the average price paid.")
    if displaced and displaced[0].annual_kwh > 0:
        sentences.append(
            f'The block it displaces most is "{displaced[0].name}", by '
            f"{displaced[0].annual_kwh:,.0f} kWh a year."
        )
    else:
        sentences.append("It displaces no energy bought from the utility.")
    floored = [(line.monthly > 0).sum() for line in bills.after.lines if line.name == MINIMUM_LINE]
    if floored and floored[0]:
        sentences.append(f"The minimum bill limits the saving in {floored[0]} of 12 months.")
    return SolarValue(
        value_per_kwh=value,
        average_price_per_kwh=average,
        displaced=tuple(displaced),
        explanation=" ".join(sentences),
    )
