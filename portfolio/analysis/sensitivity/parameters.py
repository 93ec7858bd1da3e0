"""Every input of a screened project that a what-if can change, and changing several at once."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import InputError
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.parameters import (
    SHOWN_RATE_FRACTION,
    WIDEST_MULTIPLE,
    Change,
    Parameter,
    field_parameter,
    scaled_parameter,
)
from portfolio.screening.pipeline import Evaluation
from portfolio.screening.prices import TotalPrice
from portfolio.screening.technologies.registry import technology_of
from portfolio.screening.what_if import WhatIf

RELATIVE = "% of today's"


def grouped_parameters(what_if: WhatIf) -> dict[str, list[Parameter]]:
    """The design comes first, as prices and yield follow it."""
    screened = what_if.screened
    technology = technology_of(screened.inputs.kind)
    groups = {
        "Design": list(technology.parameters(screened.inputs, screened.design)),
        "Costs": list(_costs(screened)),
        "Energy and tariff": list(_energy(screened)),
        "Money and taxes": [*_money(screened), *_financing(what_if.inputs)],
    }
    return {title: group for title, group in groups.items() if group}


def parameters_of(what_if: WhatIf) -> dict[str, Parameter]:
    return {each.key: each for group in grouped_parameters(what_if).values() for each in group}


def find_parameter(known: Mapping[str, Parameter], key: str) -> Parameter:
    if key not in known:
        raise InputError(f'This project has no input "{key[:60]}". It has: {", ".join(known)}.')
    return known[key]


def with_values(what_if: WhatIf, values: Mapping[str, float]) -> WhatIf:
    """Set some inputs in the order of their groups, so that a price outlasts a change of size."""
    known = parameters_of(what_if)
    chosen = [find_parameter(known, key) for key in values]
    for each in sorted(chosen, key=list(known.values()).index):
        what_if = what_if.with_parameter(each, values[each.key])
    return what_if


def _costs(screened: Evaluation) -> Iterator[Parameter]:
    costs, other = screened.appraisal.proposal.costs, screened.inputs.other_costs
    price = field_parameter("capital_cost", costs.generator_cost, _with_total_price)
    yield replace(price, label="Price without the battery") if screened.battery else price
    for name, value, path in (
        ("maintenance_fraction", costs.maintenance_fraction, "upkeep.maintenance_fraction"),
        ("running_cost_per_kw_year", costs.running_per_kw_year, "upkeep.per_kw_year"),
        ("insurance_fraction", costs.insurance_fraction, "upkeep.insurance_fraction"),
        ("running_cost_per_year", other.per_year, "other_costs.per_year"),
        ("residual_value", other.residual_value, "other_costs.residual_value"),
    ):
        if value or name == "insurance_fraction":
            yield field_parameter(name, value, path)
    if other.named:
        yield scaled_parameter("running_costs", "Running costs by name", RELATIVE, 1, _scale_named)
    if other.fuel:
        yield field_parameter("fuel_cost_per_kwh", other.fuel.per_kwh, "other_costs.fuel.per_kwh")


def _with_total_price(inputs: ProjectInputs[Any], amount: float) -> ProjectInputs[Any]:
    return replace(inputs, price=TotalPrice(amount=amount))


def _scale_named(inputs: ProjectInputs[Any], multiple: float) -> ProjectInputs[Any]:
    named = (
        replace(each, per_year=each.per_year * multiple, per_kwh=each.per_kwh * multiple)
        for each in inputs.other_costs.named
    )
    return inputs.with_value("other_costs.named", tuple(named))


def _energy(screened: Evaluation) -> Iterator[Parameter]:
    def by(scale: Callable[[WhatIf, float], WhatIf]) -> Change:
        return lambda inputs, multiple: (
            scale(WhatIf(screened=screened, inputs=inputs), multiple).inputs
        )

    design, site, ageing = screened.design, screened.inputs.site, screened.inputs.ageing
    load_kwh = site.consumption.load.annual_kwh
    if annual_kwh := float(design.operation.generation_kwh[0]):
        saves = technology_of(screened.inputs.kind).saves_energy
        label = "Energy saved in year 1" if saves else "Yield in year 1"
        output = scaled_parameter("annual_kwh", label, "kWh", annual_kwh, by(WhatIf.with_output))
        limit_kwh = load_kwh if design.size_kw is None else design.size_kw * TYPICAL_YEAR_HOURS
        most = max(annual_kwh, min(output.high, limit_kwh))
        shown = (output.shown[0], min(output.shown[1], most))
        yield replace(output, high=most, searched=(output.low, most), shown=shown)
        yield field_parameter(
            "degradation_fraction", ageing.yearly_fraction, "ageing.yearly_fraction"
        )
        if loss := ageing.initial_loss_fraction:
            yield field_parameter("first_year_loss_fraction", loss, "ageing.initial_loss_fraction")
    escalations = {stream.escalation for stream in design.operation.streams}
    for key, label, escalation in (
        ("electricity_price", "Electricity price", "purchase"),
        ("export_price", "Export price", "export"),
    ):
        if escalation in escalations:
            yield scaled_parameter(key, label, RELATIVE, 1, partial(_scale_prices, escalation))
    if load_kwh:
        yield scaled_parameter("use_kwh", "Annual use", "kWh", load_kwh, by(WhatIf.with_load))
    demand_kw = float(design.bills.before.billing_demand_kw.max())
    if demand_kw and site.supply.demand_basis:
        label, scale = "Billing demand, highest month", by(WhatIf.with_billing_demand)
        yield scaled_parameter("billing_demand_kw", label, "kW", demand_kw, scale)


def _scale_prices(which: str, inputs: ProjectInputs[Any], multiple: float) -> ProjectInputs[Any]:
    return inputs.with_value(f"{which}_price_factor", multiple)


def _money(screened: Evaluation) -> Iterator[Parameter]:
    inputs, streams = screened.inputs, screened.appraisal.proposal.operation.streams
    finance, economics, tax = inputs.finance, inputs.finance.economics, inputs.finance.tax
    rate = economics.discount_rate_fraction
    yield field_parameter("discount_rate_fraction", rate, _with_discount_rate)
    escalations = {"inflation", *(stream.escalation for stream in streams)}
    # Behind a meter, another input may start either kind of income from a generator.
    may_start = inputs.site.is_metered and screened.design.load_change_kwh is None
    for name, escalation, path in (
        ("electricity_growth_fraction", "purchase", "purchase_price"),
        ("export_growth_fraction", "export", "export_price"),
        ("inflation_fraction", "inflation", "inflation"),
    ):
        if may_start or escalation in escalations:
            rate = getattr(economics, path).rate_fraction
            yield field_parameter(name, rate, f"finance.economics.{path}.rate_fraction")
    yield field_parameter("analysis_years", inputs.years, "years")
    levied = finance.property_tax_fraction
    yield field_parameter("property_tax_fraction", levied, "finance.property_tax_fraction")
    if levied:
        share = finance.assessed_fraction
        yield field_parameter("assessed_fraction", share, "finance.assessed_fraction")
    yield field_parameter("income_tax_fraction", tax.rate_fraction, "finance.tax.rate_fraction")
    if tax.rate_fraction:
        bonus = tax.bonus_fraction
        yield field_parameter("bonus_depreciation_fraction", bonus, "finance.tax.bonus_fraction")
        if tax.depreciation == "straight_line":
            years = tax.depreciation_years
            yield field_parameter("depreciation_years", years, "finance.tax.depreciation_years")


def _with_discount_rate(inputs: ProjectInputs[Any], rate: float) -> ProjectInputs[Any]:
    changed = inputs.with_value("finance.economics.discount_rate_fraction", rate)
    return changed.with_value("finance.discounts_at_wacc", False)


def _financing(inputs: ProjectInputs[Any]) -> Iterator[Parameter]:
    financing = inputs.finance.financing

    def term(name: str, label: str, unit: str, low: float, high: float) -> Parameter:
        value = getattr(financing, name)
        reach = abs(value) or SHOWN_RATE_FRACTION
        return Parameter(
            key=name,
            label=label,
            unit=unit,
            value=value,
            low=low,
            high=high,
            searched=(low, high),
            shown=(max(low, value - reach), min(high, value + reach)),
            whole=unit == "years",
            change=f"finance.financing.{name}",
        )

    for debt in financing.debts():
        kind, name = debt.kind, debt.kind.capitalize()
        yield term(f"{kind}_rate_fraction", f"{name} interest rate", "% a year", 0, 0.5)
        yield term(f"{kind}_years", f"{name} term", "years", debt.grace_years + 1, 100)
    if financing.ownership == "own":
        return
    yield term(
        "contract_escalation_fraction", "Rise of the contract's price", "% a year", -0.5, 0.5
    )
    for name, label, unit, ownership in (
        ("ppa_price_per_kwh", "The agreement's price", "¤/kWh", "ppa"),
        ("lease_per_kw_year", "Lease per kW", "¤/kW a year", "lease"),
        ("lease_per_year", "Lease", "¤ a year", "lease"),
    ):
        if financing.ownership == ownership and (price := getattr(financing, name)):
            yield term(name, label, unit, price / 100, price * WIDEST_MULTIPLE)
