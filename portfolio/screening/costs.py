"""A project's costs other than its price: upkeep, fuel, one-off costs and its residual value."""

from dataclasses import dataclass
from functools import partial

from engine.checks import Floats
from engine.finance import Costs, OneOffCost, Replacement, Stream
from engine.finance.lcoe import FUEL_KEY
from engine.finance.running import RunningCost, running_streams
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.screening.provenance import Provenance
from records.shapes import parse

NAMED_COST_KEY = "named_cost"


@dataclass(frozen=True, kw_only=True)
class Upkeep:
    """What follows a project's price or size. A `per_kw_year` of None leaves it to the design."""

    insurance_fraction: float = 0.0
    maintenance_fraction: float = 0.0
    per_kw_year: float | None = 0.0

    def costs(
        self,
        capital_cost: float,
        *,
        default_per_kw_year: float = 0.0,
        replacements: tuple[Replacement, ...] = (),
        one_offs: tuple[OneOffCost, ...] = (),
    ) -> Costs:
        per_kw_year = default_per_kw_year if self.per_kw_year is None else self.per_kw_year
        return Costs(
            capital_cost=capital_cost,
            insurance_fraction=self.insurance_fraction,
            maintenance_fraction=self.maintenance_fraction,
            running_per_kw_year=per_kw_year,
            replacements=replacements,
            one_offs=one_offs,
        )


@dataclass(frozen=True, kw_only=True)
class OtherCosts:
    """What any kind of project may have, beside the costs of its design."""

    per_year: float
    named: tuple[RunningCost, ...]
    fuel: RunningCost | None
    fuel_kg_per_kwh: float
    one_offs: tuple[OneOffCost, ...]
    residual_value: float

    def streams(self, yearly_kwh: Floats, *, escalate_first_year: bool) -> tuple[Stream, ...]:
        streams = partial(running_streams, escalate_first_year=escalate_first_year)
        named = streams(self.named, yearly_kwh, key=NAMED_COST_KEY)
        return named + (streams((self.fuel,), yearly_kwh, key=FUEL_KEY) if self.fuel else ())


def resolve_other_costs(project: Project, notes: Provenance) -> OtherCosts:
    notes = notes.about("Costs")
    named = parse(tuple[RunningCost, ...], project.running_costs) if project.running_costs else ()
    for number, cost in enumerate(named, start=1):
        value, growth = partial(_amounts, cost, notes.currency), partial(_growth, cost)
        key = f"running_cost_{number}"
        notes.add(key, cost.label, value, "entered", growth, columns=("running_costs",))
    fuel = None
    if price := notes.resolve(project, "fuel_cost_per_kwh"):
        growth_fraction = notes.resolve(project, "fuel_growth_fraction")
        fuel = RunningCost(label="Fuel", per_kwh=price, growth_fraction=growth_fraction)
        if project.fuel_kg_per_kwh is None:
            notes.warn("The plant burns fuel, but no CO₂ from it is entered or counted.")
    one_offs = parse(tuple[OneOffCost, ...], project.one_off_costs) if project.one_off_costs else ()
    for number, each in enumerate(one_offs, start=1):
        amount = f"{formatting.money(each.cost, notes.currency)} in year {each.year}"
        key = f"one_off_cost_{number}"
        notes.add(key, each.label, amount, "entered", columns=("one_off_costs",))
    return OtherCosts(
        per_year=notes.resolve(project, "running_cost_per_year") or 0.0,
        named=named,
        fuel=fuel,
        fuel_kg_per_kwh=notes.about("Emissions").resolve(project, "fuel_kg_per_kwh") or 0.0,
        one_offs=one_offs,
        residual_value=notes.resolve(project, "residual_value", 0.0),
    )


def _amounts(cost: RunningCost, currency: str) -> str:
    amounts = []
    if cost.per_year or not cost.per_kwh:
        amounts.append(formatting.quantity(cost.per_year, "¤ a year", currency))
    if cost.per_kwh:
        amounts.append(f"{formatting.money(cost.per_kwh, currency, 4)}/kWh")
    words = " and ".join(amounts)
    if cost.to_year is not None:
        return f"{words} in years {cost.from_year} to {cost.to_year}"
    return f"{words} from year {cost.from_year}" if cost.from_year > 1 else words


def _growth(cost: RunningCost) -> str:
    if cost.growth_fraction is None:
        return "It follows inflation."
    rate = formatting.quantity(cost.growth_fraction, "% a year", "")
    return f"It grows by {rate}." if cost.growth_fraction else "It stays flat."
