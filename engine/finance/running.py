"""Named running costs: flat, growing, or stepped by ranges of years."""

from dataclasses import dataclass

import numpy as np

from engine.checks import Floats, InputError, check_fraction
from engine.finance.inputs import PricePath, Stream, check_amount, check_years


@dataclass(frozen=True, slots=True, kw_only=True)
class RunningCost:
    """A cost in each year from `from_year` to `to_year`, at the prices of year 1.

    It follows inflation, unless it has a nominal `growth_fraction` of its own; 0 keeps it flat.
    Several with one label are the steps of one cost.
    """

    label: str
    per_year: float = 0.0
    per_kwh: float = 0.0
    growth_fraction: float | None = None
    from_year: int = 1
    to_year: int | None = None

    def __post_init__(self) -> None:
        check_amount(f'The yearly amount of "{self.label}"', self.per_year)
        check_amount(f'The cost per kWh of "{self.label}"', self.per_kwh)
        if self.growth_fraction is not None:
            check_fraction(f'The growth of "{self.label}"', self.growth_fraction, -0.5, 0.5)
        check_years(f'The first year of "{self.label}"', self.from_year)
        if self.to_year is not None:
            check_years(f'The last year of "{self.label}"', self.to_year)
            if self.to_year < self.from_year:
                raise InputError(f'"{self.label}" ends before it starts. Swap its two years.')

    def yearly(self, generation_kwh: Floats, *, escalate_first_year: bool) -> Floats:
        """Each operating year's cost, with its own growth but without inflation."""
        years = len(generation_kwh)
        year = np.arange(1, years + 1)
        due = (year >= self.from_year) & (year <= (self.to_year or years))
        path = PricePath(rate_fraction=self.growth_fraction or 0.0)
        index = path.index(years, escalate_first_year=escalate_first_year)[1:]
        return (self.per_year + self.per_kwh * generation_kwh) * index * due


def running_streams(
    costs: tuple[RunningCost, ...], generation_kwh: Floats, *, key: str, escalate_first_year: bool
) -> tuple[Stream, ...]:
    """Return one stream for each cost, with its steps joined. Keys are `key` and a number."""
    joined: dict[tuple[str, bool], Floats] = {}
    for cost in costs:
        name = (cost.label, cost.growth_fraction is None)
        yearly = cost.yearly(generation_kwh, escalate_first_year=escalate_first_year)
        joined[name] = joined.get(name, 0.0) - yearly
    return tuple(
        Stream(
            key=f"{key}_{number}",
            label=label,
            values=values,
            escalation="inflation" if inflates else "none",
            category="running",
            host_pays=True,
        )
        for number, ((label, inflates), values) in enumerate(joined.items(), start=1)
    )
