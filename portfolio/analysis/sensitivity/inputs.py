"""The numeric inputs of a screened project, each with its value and the way to change it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range
from engine.finance.proposal import Proposal
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.models import Project
from portfolio.screening.assumptions import equipment_layer
from portfolio.screening.evaluate import Evaluation

Change = Callable[[Trial, float], Trial]
WIDEST_MULTIPLE = 10
SHOWN_FRACTION = 0.5
SHOWN_RATE_FRACTION = 0.03


@dataclass(frozen=True, kw_only=True)
class Input:
    """`low` and `high` bound what may be tried, `searched` where a break-even is looked for, and
    `shown` a sweep's usual range. In `unit`, "¤" is the currency and "%" marks a fraction.
    """

    key: str
    label: str
    unit: str
    value: float
    low: float
    high: float
    searched: tuple[float, float]
    shown: tuple[float, float]
    whole: bool = False
    change: Change

    def check(self, value: float) -> None:
        remedy = "For 4%, enter 0.04." if self.unit.startswith("%") else ""
        check_range(self.label, value, self.low, self.high, remedy)
        if self.whole and value % 1:
            raise InputError(f"{self.label} must be a whole number, not {value:g}.")

    def tried(self, trial: Trial, value: float) -> Trial:
        self.check(value)
        return self.change(trial, int(value) if self.whole else value)


def field_input(name: str, value: float, change: Change | None = None, **others: Any) -> Input:
    """An input that is a field of the project. `others` are fields to be set along with it."""
    column: Any = Project._meta.get_field(name)
    low, high, unit = column.low, column.high, column.unit
    searched = (low, high)
    if unit.startswith(("¤", "kW")):
        searched = (
            max(low, 0 if unit[0] == "¤" else value / 100),
            min(high, value * WIDEST_MULTIPLE),
        )
        shown = (value * (1 - SHOWN_FRACTION), value * (1 + SHOWN_FRACTION))
    elif unit == "% a year" and low < 0:
        shown = (value - SHOWN_RATE_FRACTION, value + SHOWN_RATE_FRACTION)
    elif unit == "°":
        shown = (low, high)
    else:
        reach = abs(value) or high / 10
        shown = (value - reach, value + reach)
    return Input(
        key=name,
        label=column.verbose_name[0].upper() + column.verbose_name[1:],
        unit=unit,
        value=value,
        low=low,
        high=high,
        searched=searched,
        shown=(max(low, shown[0]), min(high, shown[1])),
        whole=unit == "years",
        change=change or (lambda trial, new: trial.with_fields(**others, **{name: new})),
    )


def scaled_input(key: str, label: str, unit: str, value: float, scale: Change) -> Input:
    """An input that is changed by a multiple of its screened value."""
    return Input(
        key=key,
        label=label,
        unit=unit,
        value=value,
        low=value / 100,
        high=value * WIDEST_MULTIPLE,
        searched=(value / 100, value * WIDEST_MULTIPLE),
        shown=(value * (1 - SHOWN_FRACTION), value * (1 + SHOWN_FRACTION)),
        change=lambda trial, new: scale(trial, new / value),
    )


def linear_levels(evaluation: Evaluation) -> Floats | None:
    """Each year's output over the new plant's, if it falls in a straight line."""
    design = evaluation.design
    new_kwh = float(design.generation_kwh.sum())
    linear = equipment_layer(evaluation.case, "linear_ageing").linear_ageing
    return design.operation.generation_kwh / new_kwh if linear and new_kwh else None


def screened_degradation(evaluation: Evaluation) -> float:
    """The yearly loss of output: as entered, or else as it shows between years 2 and 3."""
    entered = equipment_layer(evaluation.case, "degradation_fraction").degradation_fraction
    generation_kwh = evaluation.design.operation.generation_kwh
    if entered is not None or len(generation_kwh) < 3 or not generation_kwh[1]:
        return entered or 0.0
    if (levels := linear_levels(evaluation)) is not None:
        return round(float(levels[1] - levels[2]), 12)
    return round(float(1 - generation_kwh[2] / generation_kwh[1]), 12)


def _prices_times(escalation: str) -> Change:
    """A bill is proportional to its prices, so raising them all raises its saving alike."""

    def change(trial: Trial, multiple: float) -> Trial:
        def adjust(proposal: Proposal) -> Proposal:
            streams = tuple(
                replace(each, values=each.values * multiple)
                if (each.escalation, each.category) == (escalation, "saving")
                else each
                for each in proposal.operation.streams
            )
            return replace(proposal, operation=replace(proposal.operation, streams=streams))

        return trial.with_proposal(adjust)

    return change


def energy_inputs(trial: Trial) -> Iterator[Input]:
    screened, unit = trial.screened, "% of today's"
    operation = screened.design.operation
    if annual_kwh := float(operation.generation_kwh[0]):
        output = scaled_input("annual_kwh", "Yield in year 1", "kWh", annual_kwh, Trial.with_output)
        most = max(annual_kwh, min(output.high, screened.design.size_kw * TYPICAL_YEAR_HOURS))
        shown = (output.shown[0], min(output.shown[1], most))
        yield replace(output, high=most, searched=(output.low, most), shown=shown)
        yield field_input("degradation_fraction", screened_degradation(screened))
        if loss := equipment_layer(trial.case, "first_year_loss_fraction").first_year_loss_fraction:
            yield field_input("first_year_loss_fraction", loss)
    escalations = {stream.escalation for stream in operation.streams}
    if "purchase" in escalations:
        yield scaled_input(
            "electricity_price", "Electricity price", unit, 1, _prices_times("purchase")
        )
    if "export" in escalations:
        yield scaled_input("export_price", "Export price", unit, 1, _prices_times("export"))
    if use_kwh := trial.site.use.load.annual_kwh:
        yield scaled_input("use_kwh", "Annual use", "kWh", use_kwh, Trial.with_use)
    demand_kw = float(screened.design.bills.before.billing_demand_kw.max())
    if demand_kw and any(each.key == "peak_kw" for each in screened.notes.assumptions):
        label = "Billing demand, highest month"
        yield scaled_input("billing_demand_kw", label, "kW", demand_kw, Trial.with_billing_demand)


def _with_upkeep(name: str, trial: Trial, value: float) -> Trial:
    """One layer gives both kinds of upkeep, so setting one must not hide the other."""
    names = ("maintenance_fraction", "running_cost_per_kw_year")
    layer = equipment_layer(trial.case, *names)
    return trial.with_fields(**{each: getattr(layer, each) for each in names} | {name: value})


def cost_inputs(trial: Trial) -> Iterator[Input]:
    costs = trial.screened.appraisal.proposal.costs
    price = field_input("capital_cost", costs.generator_cost, cost_per_kw=None)
    yield replace(price, label="Price without the battery") if trial.screened.battery else price
    for name, value in (
        ("maintenance_fraction", costs.maintenance_fraction),
        ("running_cost_per_kw_year", costs.running_per_kw_year),
    ):
        if value:
            yield field_input(name, value, partial(_with_upkeep, name))
    yield field_input("insurance_fraction", costs.insurance_fraction)
    for name, value in (
        ("running_cost_per_year", costs.running_per_year),
        ("residual_value", costs.residual_value),
    ):
        if value:
            yield field_input(name, value)


def money_inputs(trial: Trial) -> Iterator[Input]:
    proposal = trial.screened.appraisal.proposal
    economics, costs, tax = proposal.economics, proposal.costs, proposal.tax
    yield field_input("discount_rate_fraction", economics.discount_rate_fraction)
    # Behind a meter, another input may start either kind of income.
    at_meter = trial.case.project.is_behind_meter
    escalations = {"inflation", *(stream.escalation for stream in proposal.operation.streams)}
    for price, escalation, path in (
        ("electricity_growth", "purchase", economics.purchase_price),
        ("export_growth", "export", economics.export_price),
        ("inflation", "inflation", economics.inflation),
    ):
        if not (at_meter or escalation in escalations):
            continue
        table: dict[str, Any] = {f"{price}_by_year": list(path.yearly_fractions)}
        yield field_input(f"{price}_fraction", path.rate_fraction, **table)
    yield field_input("analysis_years", proposal.years)
    yield field_input("property_tax_fraction", costs.property_tax_fraction)
    if costs.property_tax_fraction:
        yield field_input("assessed_fraction", costs.assessed_fraction)
    yield field_input("income_tax_fraction", tax.rate_fraction if tax else 0.0)
    if tax:
        yield field_input("bonus_depreciation_fraction", tax.bonus_fraction)
        if tax.depreciation == "straight_line":
            yield field_input("depreciation_years", tax.depreciation_years)


def financing_inputs(trial: Trial) -> Iterator[Input]:
    financing = trial.screened.appraisal.proposal.financing

    def term(name: str, label: str, unit: str, low: float, high: float) -> Input:
        def change(changed: Trial, value: Any) -> Trial:
            return changed.with_proposal(
                lambda p: replace(p, financing=replace(p.financing, **{name: value}))
            )

        value = getattr(financing, name)
        reach = abs(value) or SHOWN_RATE_FRACTION
        return Input(
            key=name,
            label=label,
            unit=unit,
            value=value,
            low=low,
            high=high,
            searched=(low, high),
            shown=(max(low, value - reach), min(high, value + reach)),
            whole=unit == "years",
            change=change,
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
