"""Where stand-alone lighting and a grid supply break even, and a grid of other designs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from engine.checks import InputError
from portfolio.analysis.lighting.sizing import QUOTED_FIELDS, require_lighting
from portfolio.analysis.sensitivity.inputs import field_input
from portfolio.analysis.sensitivity.sweep import break_even
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.screening.case import Case
from portfolio.screening.evaluate import evaluate

STUDY_AUTONOMY_DAYS = (1.0, 2.0)
STUDY_HOURS = (8.0, 6.0, 4.0)
STUDY_GROWTH_FRACTIONS = (0.07, 0.08)
MAX_VALUES = 4
SEARCHED_PRICE_MULTIPLE = 20


@dataclass(frozen=True, kw_only=True)
class BreakEvens:
    """Stand-alone lighting wins above each figure. It is 0 if it wins anyway, null if never.

    `wiring` is the whole cost of connecting. `cable_m` is null also without a price per metre.
    """

    wiring: float | None
    cable_m: float | None
    price_per_kwh: float | None


@dataclass(frozen=True, kw_only=True)
class GridCell:
    """A design sized afresh by the worst-month rule. The loss of supply is at its weakest."""

    autonomy_days: float
    hours: float
    electricity_growth_fraction: float
    size_kw: float
    bank_ah: float
    capital_cost: float
    loss_of_supply_fraction: float
    npv: float
    irr: float | None


def _least_that_pays(trial: Trial, name: str, most: float) -> float | None:
    if trial.with_fields(**{name: 0.0}).npv() >= 0:
        return 0.0
    varied = field_input(name, 0.0)
    found = break_even(trial, replace(varied, searched=(0.0, min(most, varied.high))))
    return found.value if found else None


def break_evens(case: Case) -> BreakEvens:
    require_lighting(case.project)
    trial, project = Trial.of(case), case.project
    design = trial.screened.design
    most = SEARCHED_PRICE_MULTIPLE * (design.costs.capital_cost + abs(trial.npv()))
    wiring = _least_that_pays(
        trial.with_fields(lighting_cable_m=None), "lighting_connection_cost", most
    )
    cable_m = None
    if wiring is not None and project.lighting_cable_cost_per_m:
        for_cable = max(wiring - (project.lighting_connection_cost or 0.0), 0.0)
        cable_m = for_cable / project.lighting_cable_cost_per_m
    credited_kwh = max(float(design.operation.generation_kwh[0]), 1e-9)
    price = _least_that_pays(trial, "lighting_price_per_kwh", most / credited_kwh)
    return BreakEvens(wiring=wiring, cable_m=cable_m, price_per_kwh=price)


def design_grid(
    case: Case,
    autonomy_days: Sequence[float] = STUDY_AUTONOMY_DAYS,
    hours: Sequence[float] = STUDY_HOURS,
    growth_fractions: Sequence[float] = STUDY_GROWTH_FRACTIONS,
) -> list[GridCell]:
    """Size, price and appraise each combination. Quoted prices give way to the catalogue's."""
    require_lighting(case.project)
    if max(map(len, (autonomy_days, hours, growth_fractions))) > MAX_VALUES:
        raise InputError(f"Enter at most {MAX_VALUES} values of each kind.")
    afresh = Trial.of(case).with_fields(
        **dict.fromkeys(QUOTED_FIELDS),
        lighting_module_count=None,
        lighting_battery="",
        lighting_battery_strings=None,
        electricity_growth_by_year=None,
    )
    cells = []
    for days, burning, growth in product(autonomy_days, hours, growth_fractions):
        changed = afresh.with_fields(
            lighting_autonomy_days=days, lighting_hours=burning, electricity_growth_fraction=growth
        )
        evaluation = evaluate(changed.case)
        design, metrics = evaluation.design, evaluation.appraisal.metrics
        summary = design.detail["lighting"]
        cells.append(
            GridCell(
                autonomy_days=days,
                hours=burning,
                electricity_growth_fraction=growth,
                size_kw=design.size_kw,
                bank_ah=summary["parts"]["bank_ah"],
                capital_cost=design.costs.capital_cost,
                loss_of_supply_fraction=summary["weakest"]["loss_of_supply_fraction"],
                npv=metrics.npv,
                irr=metrics.irr,
            )
        )
    return cells
