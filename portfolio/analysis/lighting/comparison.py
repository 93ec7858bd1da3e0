"""Where stand-alone lighting and a grid supply break even, and a grid of other designs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from engine.checks import InputError
from engine.finance import PricePath
from portfolio.analysis.lighting.sizing import require_lighting
from portfolio.analysis.sensitivity.sweep import break_even
from portfolio.screening.case import Case
from portfolio.screening.parameters import field_parameter
from portfolio.screening.pipeline import evaluate, resolve
from portfolio.screening.technologies.lighting.inputs import with_hours
from portfolio.screening.what_if import WhatIf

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
    """A design sized anew by the worst-month rule. The loss of supply is at its weakest."""

    autonomy_days: float
    hours: float
    electricity_growth_fraction: float
    size_kw: float
    bank_ah: float
    capital_cost: float
    loss_of_supply_fraction: float
    npv: float
    irr: float | None


def _least_that_pays(what_if: WhatIf, name: str, path: str, most: float) -> float | None:
    if what_if.with_value(path, 0.0).npv() >= 0:
        return 0.0
    varied = field_parameter(name, 0.0, path)
    found = break_even(what_if, replace(varied, searched=(0.0, min(most, varied.high))))
    return found.value if found else None


def break_evens(case: Case) -> BreakEvens:
    require_lighting(case.project)
    what_if = WhatIf.of(case)
    screened, grid = what_if.screened, what_if.inputs.spec.grid
    design, npv = screened.design, screened.appraisal.metrics.npv
    most = SEARCHED_PRICE_MULTIPLE * (design.costs.capital_cost + abs(npv))
    no_cable = what_if.with_value("spec.grid.cable_m", 0.0)
    wiring = _least_that_pays(
        no_cable, "lighting_connection_cost", "spec.grid.connection_cost", most
    )
    cable_m = None
    if wiring is not None and grid.cable_cost_per_m:
        cable_m = max(wiring - grid.connection_cost, 0.0) / grid.cable_cost_per_m
    credited_kwh = max(float(design.operation.generation_kwh[0]), 1e-9)
    price = _least_that_pays(
        what_if, "lighting_price_per_kwh", "spec.grid.price_per_kwh", most / credited_kwh
    )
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
    inputs = resolve(case)
    by_rule = replace(inputs.spec.choice, modules=None, battery="", strings=None, bank_cost=None)
    inputs = replace(inputs, price=None).with_value("spec.choice", by_rule)
    cells = []
    for days, burning, growth in product(autonomy_days, hours, growth_fractions):
        changed = with_hours(inputs, burning).with_value("spec.autonomy_days", days)
        path = PricePath(rate_fraction=growth)
        evaluation = evaluate(changed.with_value("finance.economics.purchase_price", path))
        design, metrics = evaluation.design, evaluation.appraisal.metrics
        summary = design.detail["lighting"]
        cells.append(
            GridCell(
                autonomy_days=days,
                hours=burning,
                electricity_growth_fraction=growth,
                size_kw=summary["parts"]["size_kw"],
                bank_ah=summary["parts"]["bank_ah"],
                capital_cost=design.costs.capital_cost,
                loss_of_supply_fraction=summary["weakest"]["loss_of_supply_fraction"],
                npv=metrics.npv,
                irr=metrics.irr,
            )
        )
    return cells
