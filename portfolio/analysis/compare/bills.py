"""How a project changes each line of the first year's bill."""

from dataclasses import dataclass
from typing import Any

from portfolio.models import Result


@dataclass(frozen=True, kw_only=True)
class LineChange:
    """An amount is None where that bill has no such line."""

    name: str
    before: float | None
    after: float | None

    @property
    def saving(self) -> float:
        return (self.before or 0.0) - (self.after or 0.0)


def line_changes(bills: dict[str, Any]) -> list[LineChange]:
    """Pair the lines of a result's bills by name. The last is the total."""
    before, after = bills["before"], bills["after"]
    old: dict[str, float] = {}
    new: dict[str, float] = {}
    for amounts, bill in ((old, before), (new, after)):
        for line in bill["lines"]:
            amounts[line["name"]] = amounts.get(line["name"], 0.0) + line["annual"]
    return [
        *(LineChange(name=name, before=old.get(name), after=new.get(name)) for name in old | new),
        LineChange(name="Total", before=before["annual_total"], after=after["annual_total"]),
    ]


def tariff_switch_saving(result: Result) -> float | None:
    """Return the first-year saving from switching tariff alone, or None if there is no switch."""
    for line in result.ledger.lines:
        if line.key == "tariff_switch_saving":
            return float(line.values[1])
    return None
