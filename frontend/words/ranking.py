"""The sentences with which a ranking and a facility open."""

from typing import Any

from engine.finance.ledger import REVENUE
from portfolio import wording
from portfolio.models import Result
from portfolio.ranking import Totals


def _pays_back(years: float) -> str:
    return f"pays back in {years:.1f} years" if years else "is ahead from the first year"


def ranking_verdict(totals: Totals, best: Result, currency: str) -> str:
    facilities = f"{totals.count:,} {'facility' if totals.count == 1 else 'facilities'}"
    if best.discounted_payback_years is None:
        loss = wording.money(-(best.npv or 0), currency)
        return (
            f"None of {facilities} pays back on these assumptions; {best.building} comes "
            f"closest, {loss} short in today's money."
        )
    one, warnings = totals.paying == 1, len(best.warnings)
    doubt = "a warning" if warnings == 1 else f"{warnings} warnings"
    return (
        f"Build at {best.building} first: {totals.paying:,} of {facilities} "
        f"{'pays' if one else 'pay'} back, and for {wording.money(totals.capital_cost, currency)} "
        f"{'it' if one else 'together they'} would gain {wording.money(totals.npv, currency)} in "
        f"today's money and avoid {wording.figure(totals.avoided_co2_t, 3)} tonnes of CO₂."
    ) + (f" The result for {best.building} carries {doubt}." if warnings else "")


def facility_verdict(result: Result) -> str:
    figures: Any = result
    currency, years = result.run.currency, result.ledger.years
    worth = wording.money(abs(figures.npv), currency)
    system = f"This {wording.figure(figures.size_kw, 3)} kW project"
    if result.discounted_payback_years is None:
        if not any(line.category in REVENUE for line in result.ledger.lines):
            return (
                f"{system} has no tariff, so no income is counted: over {years} years it costs "
                f"{worth} in today's money."
            )
        return f"{system} does not pay back: over {years} years it loses {worth} in today's money."
    verdict = (
        f"{system} {_pays_back(result.discounted_payback_years)}, and over {years} years gains "
        f"{worth} in today's money."
    )
    if not result.financed:
        return verdict
    if result.unfinanced_payback_years is None:
        return f"{verdict} That is thanks to its borrowing: paid in cash, it would never pay back."
    return f"{verdict} Paid in cash, it {_pays_back(result.unfinanced_payback_years)}."
