"""Results: what is kept of each evaluation."""

import logging
from dataclasses import replace
from functools import partial
from typing import Any

from engine import billing
from engine.billing.tariff import has_hours_use_blocks
from engine.checks import InputError
from engine.finance import Appraisal
from engine.finance.price import break_even_price
from portfolio.common import formatting
from portfolio.data.snapshot import unsaved
from portfolio.models import Project, Result
from portfolio.screening.assumed_size import limit_warnings
from portfolio.screening.case import Case
from portfolio.screening.detail import describe
from portfolio.screening.pipeline import Evaluation, evaluate_case, npv_on_account, propose_at
from portfolio.screening.provenance import Provenance
from portfolio.screening.ranges import RANGE_FIELDS, draw_ranges
from portfolio.screening.technologies.registry import technology_of

logger = logging.getLogger(__name__)

# The contract's fields of a result, in the order of every export.
RESULT_FIELDS = (
    "rank",
    "building",
    "project",
    "size_kw",
    "annual_kwh",
    "self_consumption_fraction",
    "capital_cost",
    "first_year_saving",
    "npv",
    "irr",
    "mirr",
    "simple_payback_years",
    "discounted_payback_years",
    "first_break_even_years",
    "lcoe_per_kwh",
    "avoided_co2_t",
    "warnings",
    "unfinanced_payback_years",
    "financed",
    "grade",
    "assumed",
    "kind",
    "use_type",
    "department",
    "roof_capacity_kw",
    "budget_cost",
    "highest_price",
    "unfinanced_npv",
)
# A run also gives each result its ranges.
RUN_FIELDS = (*RESULT_FIELDS, *RANGE_FIELDS)
_FROM_METRICS = (
    "first_year_saving",
    "npv",
    "irr",
    "mirr",
    "simple_payback_years",
    "discounted_payback_years",
    "first_break_even_years",
    "unfinanced_payback_years",
    "unfinanced_npv",
    "lcoe_per_kwh",
    "avoided_co2_t",
    "financed",
)
DEMAND_DOUBT_FRACTION = 0.25
NOTABLE_SWING_FRACTION = 0.01  # Of the capital cost.


def screen_case(case: Case, *, with_detail: bool = True, with_ranges: bool = True) -> Result:
    """Return an unsaved result. A case that cannot be screened fails alone, with its reason."""
    building, position = case.building, case.building.position or (None, None)
    result = unsaved(
        Result,
        building_id=building.pk,
        project_id=case.project.pk,
        building=building.name,
        project=case.project.name,
        kind=case.project.kind,
        department=building.department,
        use_type=building.use_type,
        latitude=position[0],
        longitude=position[1],
    )
    try:
        evaluation = evaluate_case(case)
        _warn_of_unused_fields(case.project, evaluation.notes)
        _warn_of_uncertain_demand(evaluation)
        _warn_of_size_limits(evaluation)
        figures = (_ranges(evaluation) if with_ranges else {}) | _figures(case, evaluation)
        result.detail = describe(evaluation) if with_detail else None
    except InputError as error:
        result.error = str(error)
    except (ArithmeticError, LookupError, ValueError):
        logger.exception("Building %s could not be screened.", building.pk)
        result.error = "Sunrank met a fault of its own with these inputs. The log has the cause."
    else:
        for name, value in figures.items():
            setattr(result, name, value)
    return result


def _figures(case: Case, evaluation: Evaluation) -> dict[str, Any]:
    inputs, design, notes = evaluation.inputs, evaluation.design, evaluation.notes
    has_share = inputs.site.has_load and design.load_change_kwh is None
    return appraisal_figures(evaluation.appraisal, has_share) | {
        "size_kw": design.size_kw,
        "roof_capacity_kw": inputs.sizing.roof_capacity_kw,
        "capital_cost": design.costs.capital_cost,
        "grade": inputs.site.consumption.grade.value,
        "warnings": notes.warnings,
        "assumed": notes.keys("assumed"),
        "needs_data": vars(technology_of(inputs.kind).needs(case, inputs)),
    }


def appraisal_figures(appraisal: Appraisal, has_self_consumption: bool) -> dict[str, Any]:
    """The fields of a result that follow from its appraisal."""
    operation = appraisal.proposal.operation
    annual_kwh, used_kwh = float(operation.generation_kwh[0]), float(operation.self_consumed_kwh[0])
    share = used_kwh / annual_kwh if has_self_consumption and annual_kwh else None
    metrics = {name: getattr(appraisal.metrics, name) for name in _FROM_METRICS}
    return metrics | {
        "annual_kwh": annual_kwh,
        "self_consumption_fraction": share,
        "payback_years": appraisal.metrics.unfinanced_payback_years,
        "budget_cost": appraisal.proposal.budget_cost,
        "highest_price": break_even_price(appraisal),
    }


def _ranges(evaluation: Evaluation) -> dict[str, Any]:
    try:
        return vars(draw_ranges(evaluation))
    except InputError as error:
        evaluation.notes.warn(f"This result has no range, as a simulated case was refused. {error}")
        return {}


def _warn_of_size_limits(evaluation: Evaluation) -> None:
    inputs = evaluation.inputs
    if technology_of(inputs.kind).resize and not inputs.sizing.is_assumed:
        proposal, at_size = evaluation.appraisal.proposal, partial(propose_at, inputs)
        evaluation.notes.warn(*limit_warnings(inputs, proposal, at_size))


def _warn_of_unused_fields(project: Project, notes: Provenance) -> None:
    """Every input that moves a result is noted, so an entered one that is not has no effect."""
    if not (entered := project.entered_inputs()):
        return
    used = notes.columns()
    if labels := [f'"{project.label_of(name)}"' for name in entered if name not in used]:
        what, it = ("has", "it") if len(labels) == 1 else ("have", "them")
        notes.warn(
            f"The project's {', '.join(labels)} {what} no effect on this result. Clear {it}, or "
            "check the project's kind and its other inputs."
        )


def _warn_of_uncertain_demand(evaluation: Evaluation) -> None:
    """On hours-use blocks, billing demand decides what a kWh is worth, so say how far."""
    supply = evaluation.inputs.site.supply
    if not supply.has_assumed_demand or not _demand_prices_energy(supply.tariff):
        return
    demand_kw = evaluation.design.bills.before.billing_demand_kw
    values = []
    for factor in (1 - DEMAND_DOUBT_FRACTION, 1 + DEMAND_DOUBT_FRACTION):
        account = replace(supply.account, billing_demand_kw=tuple((demand_kw * factor).tolist()))
        values.append(npv_on_account(evaluation, account))
    how = "inferred from the cost" if supply.demand_basis == "inferred" else "assumed"
    low, high = (formatting.money(value, evaluation.notes.currency) for value in values)
    if abs(values[1] - values[0]) > NOTABLE_SWING_FRACTION * evaluation.design.costs.capital_cost:
        evaluation.notes.warn(
            f"Billing demand is {how}. Were it a quarter lower or higher, the net present value "
            f"would be {low} or {high}. Enter it from a bill."
        )
    elif supply.demand_basis == "inferred":
        evaluation.notes.warn(
            f"Billing demand is {how}. A quarter less or more hardly changes the result."
        )


def _demand_prices_energy(tariff: billing.Tariff) -> bool:
    return bool(tariff.minimum_bill and tariff.minimum_bill.per_kw) or has_hours_use_blocks(tariff)
