"""Income tax for an owner who pays it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numba import njit

from engine.checks import Floats, check_choice, check_fraction
from engine.finance.inputs import check_years

Depreciation = Literal["macrs_5", "straight_line", "none"]
Losses = Literal["offset", "carry_forward", "lapse"]

# IRS Publication 946, table A-1: five-year property, half-year convention.
_MACRS_5 = (0.20, 0.32, 0.192, 0.1152, 0.1152, 0.0576)


@dataclass(frozen=True, slots=True, kw_only=True)
class IncomeTax:
    """One combined rate on the project's profit.

    `bonus_fraction` of the basis is written off in year 1 and the rest by `depreciation`;
    `depreciation_years` is the length of a straight line. A year's loss is set against the owner's
    other income at once ("offset"), kept for the project's later profits, or lost.
    """

    rate_fraction: float
    depreciation: Depreciation = "straight_line"
    depreciation_years: int = 20
    bonus_fraction: float = 0.0
    losses: Losses = "offset"

    def __post_init__(self) -> None:
        check_fraction("The income tax rate", self.rate_fraction, 0, 0.9)
        check_choice("The depreciation", self.depreciation, Depreciation)
        check_years("The depreciation period", self.depreciation_years)
        check_fraction("Bonus depreciation", self.bonus_fraction)
        check_choice("The treatment of losses", self.losses, Losses)

    def written_off(self, years: int, *, bought_in_year: int = 0) -> Floats:
        """The share of the basis deducted in years 0 to `years`; the last takes what is left."""
        schedule = {
            "macrs_5": _MACRS_5,
            "straight_line": (1 / self.depreciation_years,) * self.depreciation_years,
            "none": (),
        }[self.depreciation]
        shares = np.zeros(years + 1)
        shares[min(bought_in_year + 1, years)] = self.bonus_fraction
        for year, share in enumerate(schedule, start=bought_in_year + 1):
            shares[min(year, years)] += share * (1 - self.bonus_fraction)
        return shares

    def due(self, profit: Floats) -> Floats:
        """The tax on yearly profits, along the last axis. Year 0 is assessed with year 1."""
        by_row = np.ascontiguousarray(profit, dtype=np.float64).reshape(-1, profit.shape[-1])
        lapse, carry_forward = self.losses == "lapse", self.losses == "carry_forward"
        return _tax_due(by_row, float(self.rate_fraction), lapse, carry_forward).reshape(
            profit.shape
        )


@njit(cache=True)
def _tax_due(profits: Floats, rate_fraction: float, lapse: bool, carry_forward: bool) -> Floats:
    due = np.empty_like(profits)
    for row in range(len(profits)):
        due[row, 0] = earned_so_far = taxed_so_far = 0.0
        for year in range(1, profits.shape[1]):
            taxable = profits[row, year] + (profits[row, 0] if year == 1 else 0.0)
            if carry_forward:
                earned_so_far += taxable
                taxable = max(earned_so_far - taxed_so_far, 0.0)
                taxed_so_far = max(taxed_so_far, earned_so_far)
            elif lapse:
                taxable = max(taxable, 0.0)
            due[row, year] = rate_fraction * taxable
    return due
