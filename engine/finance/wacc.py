"""The weighted average cost of capital (WACC), as a discount rate."""

from dataclasses import dataclass

from engine.checks import check_fraction


@dataclass(frozen=True, slots=True, kw_only=True)
class Wacc:
    """The weighted average cost of capital, nominal and after tax. What is not equity is debt."""

    equity_fraction: float
    equity_cost_fraction: float
    debt_rate_fraction: float
    tax_fraction: float = 0.0

    def __post_init__(self) -> None:
        check_fraction("The share of own funds", self.equity_fraction)
        check_fraction("The return on own funds", self.equity_cost_fraction, 0, 0.5)
        check_fraction("The interest on debt", self.debt_rate_fraction, 0, 0.5)
        check_fraction("The tax rate", self.tax_fraction, 0, 0.9)

    @property
    def rate_fraction(self) -> float:
        debt = (1 - self.equity_fraction) * self.debt_rate_fraction * (1 - self.tax_fraction)
        return self.equity_fraction * self.equity_cost_fraction + debt
