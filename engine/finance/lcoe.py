"""The levelised cost of energy (LCOE), its breakdown and its variants, from a ledger alone."""

from dataclasses import dataclass

from engine.checks import Floats, check_series
from engine.finance.inputs import check_discount_rate
from engine.finance.ledger import CATEGORIES, REVENUE, UNFINANCED, Ledger, Line
from engine.finance.returns import discount_factors

FUEL_KEY = "fuel"
PARTS = {
    "investment": "Investment",
    "running": "Running costs",
    FUEL_KEY: "Fuel",
    "replacement": "Replacements",
    "charge": "Utility's charges",
    "contract": "Contract payments",
    "tax": "Taxes on owning it",
    "borrowing": "Borrowing",
    "grant": "Grants and credits",
    "residual": "Residual value",
}
_COSTS = CATEGORIES - REVENUE
_UNFINANCED = _COSTS & UNFINANCED


@dataclass(frozen=True, slots=True, kw_only=True)
class CostPart:
    """One part of the LCOE. One that lowers it, such as a grant, is negative."""

    key: str
    name: str
    present_cost: float
    per_kwh: float
    real_per_kwh: float


@dataclass(frozen=True, slots=True, kw_only=True)
class CostOfEnergy:
    """Every cost is net of grants and credits. `value_per_kwh` is None where nothing is earned.

    The LCOE is a price that stays level; the real LCOE is one in the money of year 0 that rises
    with inflation. UCOE discounts nothing, DCCOE only the costs; neither counts borrowing. TCOE is
    UCOE with interest and fees.
    """

    lcoe_per_kwh: float
    real_lcoe_per_kwh: float
    unfinanced_lcoe_per_kwh: float
    ucoe_per_kwh: float
    dccoe_per_kwh: float
    tcoe_per_kwh: float
    value_per_kwh: float | None
    present_cost: float
    discounted_kwh: float
    lifetime_kwh: float
    parts: tuple[CostPart, ...]


def cost_of_energy(
    ledger: Ledger, discount_rate_fraction: float, price_index: Floats
) -> CostOfEnergy | None:
    """Return None if nothing is generated. `price_index` is each year's prices over year 0's.

    References: Short, Packey and Holt (1995), NREL/TP-462-5173, for the real and nominal LCOE;
    Durakovic (2021) for UCOE, DCCOE and TCOE.
    """
    check_discount_rate(discount_rate_fraction)
    check_series("The price index", price_index, ledger.years + 1)
    if not (lifetime_kwh := float(ledger.energy_kwh.sum())):
        return None
    factors = discount_factors(discount_rate_fraction, ledger.years)
    discounted_kwh = float(ledger.energy_kwh @ factors)
    real_kwh = float(ledger.energy_kwh @ (factors * price_index))
    present = dict.fromkeys(PARTS, 0.0)
    for line in ledger.lines:
        if line.category in _COSTS:
            present[_part_of(line)] -= float(line.values @ factors)
    cost, unfinanced = sum(present.values()), -ledger.total(_UNFINANCED)
    earns = any(line.category in REVENUE for line in ledger.lines)
    return CostOfEnergy(
        lcoe_per_kwh=cost / discounted_kwh,
        real_lcoe_per_kwh=cost / real_kwh,
        unfinanced_lcoe_per_kwh=float(unfinanced @ factors) / discounted_kwh,
        ucoe_per_kwh=float(unfinanced.sum()) / lifetime_kwh,
        dccoe_per_kwh=float(unfinanced @ factors) / lifetime_kwh,
        tcoe_per_kwh=-float(ledger.total(_COSTS).sum()) / lifetime_kwh,
        value_per_kwh=float(ledger.total(REVENUE) @ factors) / discounted_kwh if earns else None,
        present_cost=cost,
        discounted_kwh=discounted_kwh,
        lifetime_kwh=lifetime_kwh,
        parts=tuple(
            CostPart(
                key=key,
                name=PARTS[key],
                present_cost=amount,
                per_kwh=amount / discounted_kwh,
                real_per_kwh=amount / real_kwh,
            )
            for key, amount in present.items()
            if amount
        ),
    )


def unfinanced_lcoe_per_kwh(ledger: Ledger, discount_rate_fraction: float) -> float:
    """Return the LCOE of a ledger with energy, at a rate that is the cost of all capital."""
    check_discount_rate(discount_rate_fraction)
    factors = discount_factors(discount_rate_fraction, ledger.years)
    return -float(ledger.total(_UNFINANCED) @ factors) / float(ledger.energy_kwh @ factors)


def _part_of(line: Line) -> str:
    return FUEL_KEY if line.key.startswith(f"{FUEL_KEY}_") else line.category
