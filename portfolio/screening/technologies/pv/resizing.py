"""A PV project at another size, with what was entered for its own size carried over."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from engine.pv_system import Cable, PvArray, PvSystem
from portfolio.common import formatting
from portfolio.models.project_costs import CostItem
from portfolio.reference import benchmarks
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.prices import ItemisedPrice, Price, TotalPrice, UnitPrice
from portfolio.screening.technologies.pv.costs import Quotes
from portfolio.screening.technologies.pv.inputs import PvSpec
from portfolio.screening.technologies.pv.premiums import PriceWithPremiums
from records.shapes import to_json_data

MIN_ARRAY_KW = 0.001
_CABLE_AREAS_MM2 = (0.5, 3000.0)

PvInputs = ProjectInputs[PvSpec]


def with_first_array(inputs: PvInputs, **values: Any) -> PvInputs:
    first, *others = inputs.spec.system.arrays
    return inputs.with_value("spec.system.arrays", (replace(first, **values), *others))


def resized(inputs: PvInputs, size_kw: float) -> PvInputs:
    """Figures that were entered without a size belong to none, and hold at every size."""
    spec, own_kw = inputs.spec, inputs.spec.system.size_kw
    if size_kw == own_kw:
        return inputs
    if not spec.has_own_size:
        return with_first_array(inputs, size_kw=size_kw)
    ratio, stated, other = size_kw / own_kw, spec.stated, inputs.other_costs
    quotes = _requoted(spec.quotes, own_kw, size_kw)
    inverter_cost = None if spec.inverter.cost is None else quotes.inverter_cost
    return replace(
        inputs,
        spec=replace(
            spec,
            system=_resized_system(spec.system, size_kw),
            stated=replace(stated, annual_kwh=stated.annual_kwh and stated.annual_kwh * ratio),
            quotes=quotes,
            inverter=replace(spec.inverter, cost=inverter_cost),
        ),
        price=quotes.price if inputs.is_quoted else inputs.price,
        other_costs=replace(other, residual_value=other.residual_value * ratio),
    )


def _resized_system(system: PvSystem, size_kw: float) -> PvSystem:
    ratio, (first, *others), losses = size_kw / system.size_kw, system.arrays, system.losses
    more = [replace(each, size_kw=max(each.size_kw * ratio, MIN_ARRAY_KW)) for each in others]
    first_kw = max(size_kw - sum(each.size_kw for each in more), MIN_ARRAY_KW)

    def thicker(cable: Cable | None) -> Cable | None:
        if cable is None:
            return None
        return replace(cable, area_mm2=sorted((*_CABLE_AREAS_MM2, cable.area_mm2 * ratio))[1])

    if losses.dc_cable or losses.ac_cable:
        losses = replace(
            losses, dc_cable=thicker(losses.dc_cable), ac_cable=thicker(losses.ac_cable)
        )
    return replace(system, arrays=(replace(first, size_kw=first_kw), *more), losses=losses)


def _is_for_one_size(price: Price | None) -> bool:
    return isinstance(price, TotalPrice) or (isinstance(price, ItemisedPrice) and price.is_lump_sum)


def _requoted(quotes: Quotes, own_kw: float, size_kw: float) -> Quotes:
    """A quote for one size moves to another in step with market prices, to the cent."""

    def market_price(kw: float) -> float:
        per_kw = quotes.market and quotes.market.per_kw(kw)
        return kw * (per_kw or benchmarks.pv_cost_per_kw(kw).value)

    price, inverter_cost = quotes.price, quotes.inverter_cost
    if _is_for_one_size(price):
        factor = market_price(size_kw) / market_price(own_kw)
        if isinstance(price, TotalPrice):
            price = replace(price, amount=round(price.amount * factor, 2))
        elif isinstance(price, ItemisedPrice):
            items = (replace(each, amount=round(each.amount * factor, 2)) for each in price.items)
            price = replace(price, items=tuple(items))
    if inverter_cost:
        new, own = (benchmarks.inverter_replacement_cost(kw).value for kw in (size_kw, own_kw))
        inverter_cost = round(inverter_cost * new / own, 2)
    return replace(quotes, price=price, inverter_cost=inverter_cost)


def sized_fields(inputs: PvInputs) -> dict[str, Any]:
    """The values that `resized` changes, as the fields of a project that is stored at that size."""
    spec, price = inputs.spec, inputs.spec.quotes.price
    (first, *more), losses = spec.system.arrays, spec.system.losses
    fields = {
        "size_kw": first.size_kw,
        # A tilt that is stored without its layout would be taken for a pitched roof's.
        "row_layout": first.layout != "flush" and first.layout,
        "more_arrays": to_json_data(tuple(more), tuple[PvArray, ...]),
        "dc_cable": losses.dc_cable and to_json_data(losses.dc_cable),
        "ac_cable": losses.ac_cable and to_json_data(losses.ac_cable),
        "stated_annual_kwh": spec.stated.annual_kwh,
        "inverter_cost": spec.quotes.inverter_cost,
        "residual_value": inputs.other_costs.residual_value,
    }
    if isinstance(price, TotalPrice):
        fields["capital_cost"] = price.amount
    elif isinstance(price, ItemisedPrice):
        fields["cost_items"] = to_json_data(price.items, tuple[CostItem, ...])
    return {name: value for name, value in fields.items() if value}


def resizing_notes(inputs: PvInputs) -> Iterator[str]:
    """Say how prices and entered figures are carried to other sizes."""
    spec, other, losses = inputs.spec, inputs.other_costs, inputs.spec.system.losses
    yield _price_note(inputs)
    if spec.has_own_size and spec.inverter.cost:
        yield "The entered price of a new inverter changes in step with published inverter prices."
    if spec.has_outside_yield:
        yield "The outside yield per kW holds at every size."
    if len(spec.system.arrays) > 1:
        yield "All arrays grow or shrink together."
    if spec.has_own_size and (losses.dc_cable or losses.ac_cable):
        yield "The cables' cross-sections grow with the size."
    if spec.has_own_size and other.residual_value:
        yield "The residual value is in proportion to the size."
    if other.one_offs or other.per_year:
        yield "One-off costs and other running costs are the same at every size."


def _price_note(inputs: PvInputs) -> str:
    price, size = inputs.price, formatting.figure(inputs.spec.system.size_kw)
    if isinstance(price, PriceWithPremiums):
        price = price.base
    level_kw = formatting.number(benchmarks.benchmarks().cost_per_kw[0].middle_kw)
    published = f"published prices by size, which are level below {level_kw} kW"
    curve = "the scenario's prices by size" if inputs.spec.quotes.market else published
    if isinstance(price, TotalPrice):
        return (
            f"The entered price of {formatting.money(price.amount, inputs.currency)} holds at "
            f"{size} kW. At other sizes the price per kW changes in step with {curve}."
        )
    if _is_for_one_size(price):
        return (
            f"The entered items hold at {size} kW. At other sizes their price per kW changes in "
            f"step with {curve}."
        )
    if isinstance(price, ItemisedPrice):
        return "Items priced per kW grow with the size. Their fixed amounts hold at every size."
    if isinstance(price, UnitPrice):
        return (
            "The entered price per kW holds at every size. Small systems usually cost more per kW; "
            "to count that, give the scenario prices by size instead."
        )
    return f"The price per kW follows {curve}."
