"""The existing lamps that a retrofit replaces."""

from dataclasses import dataclass

from engine.checks import check_range
from engine.finance.inputs import check_amount


@dataclass(frozen=True, slots=True, kw_only=True)
class OldLamp:
    """`power_multiple` is its power over that of an LED as bright.

    `renewal_cost` buys a light source and a ballast, with the labour for both.
    """

    power_multiple: float
    life_hours: float
    renewal_cost: float

    def __post_init__(self) -> None:
        check_range("The old lamps' power over the new ones'", self.power_multiple, 0.01, 100)
        check_range("The life of an old lamp in hours", self.life_hours, 100, 1e6)
        check_amount("The cost of renewing an old lamp", self.renewal_cost)

    def upkeep_per_year(self, lamps: int, hours_per_year: float) -> float:
        return lamps * hours_per_year / self.life_hours * self.renewal_cost
