"""A stored result beside the same project with some inputs changed."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from engine.finance import Ledger
from portfolio.analysis.cash_flow import cash_flow
from portfolio.analysis.sensitivity.parameters import with_values
from portfolio.analysis.sensitivity.stored import drift_warning
from portfolio.models import Result
from portfolio.screening.what_if import WhatIf
from tariffs.models import FinancingOption


@dataclass(frozen=True, kw_only=True)
class Figures:
    size_kw: float | None
    annual_kwh: float | None
    capital_cost: float | None
    discount_rate_fraction: float
    first_year_saving: float
    npv: float
    irr: float | None
    discounted_payback_years: float | None
    first_break_even_years: float | None
    financed: bool
    unfinanced_payback_years: float | None
    payback_years: float | None
    lcoe_per_kwh: float | None
    avoided_co2_t: float
    cumulative_discounted: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class WhatIfComparison:
    """`warnings` are those that the stored result does not have."""

    stored: Figures
    changed: Figures
    npv_change: float
    warnings: tuple[str, ...]


def compare_with(
    result: Result,
    what_if: WhatIf,
    values: Mapping[str, float],
    financing: FinancingOption | None = None,
) -> WhatIfComparison:
    """`what_if` starts from the result. `values` are by the keys of `parameters_of`."""
    changed = what_if.with_value("finance.financing", financing.parsed) if financing else what_if
    evaluation = with_values(changed, values).run()
    appraisal, design = evaluation.appraisal, evaluation.design
    stored = _figures(
        result.detail["metrics"],
        result.ledger,
        result.detail["discount_rate_fraction"],
        size_kw=result.size_kw,
        capital_cost=result.capital_cost,
        payback_years=result.payback_years,
    )
    new = _figures(
        asdict(appraisal.metrics),
        appraisal.ledger,
        appraisal.proposal.economics.discount_rate_fraction,
        size_kw=design.size_kw,
        capital_cost=appraisal.proposal.costs.capital_cost,
        payback_years=result.payback_of(appraisal.metrics),
    )
    warnings = (drift_warning(result, what_if), *evaluation.notes.warnings)
    return WhatIfComparison(
        stored=stored,
        changed=new,
        npv_change=new.npv - stored.npv,
        warnings=tuple(each for each in warnings if each and each not in result.warnings),
    )


def _figures(metrics: Mapping[str, Any], ledger: Ledger, rate: float, **design: Any) -> Figures:
    return Figures(
        **design,
        **{each.name: metrics[each.name] for each in fields(Figures) if each.name in metrics},
        annual_kwh=float(ledger.energy_kwh[1]),
        discount_rate_fraction=rate,
        cumulative_discounted=tuple(cash_flow(ledger, rate).cumulative_discounted.tolist()),
    )
