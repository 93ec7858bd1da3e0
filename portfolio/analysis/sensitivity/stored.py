"""What-ifs that start from a stored result."""

from portfolio.common import formatting
from portfolio.models import Result
from portfolio.screening.runs import case_of
from portfolio.screening.what_if import WhatIf

DRIFT_FRACTION = 1e-6  # Of the capital cost.


def what_if_of(result: Result) -> WhatIf:
    """Start from a result's inputs as they were in its run."""
    return WhatIf.of(case_of(result))


def drift_warning(result: Result, what_if: WhatIf) -> str | None:
    """Say so if this version of the engine no longer gives the stored figure."""
    npv, currency = what_if.screened.appraisal.metrics.npv, result.run.currency
    if abs(npv - (result.npv or 0)) <= DRIFT_FRACTION * (result.capital_cost or 1):
        return None
    return (
        f"Sunrank has changed since this run: the same inputs now give {result.building} a net "
        f"present value of {formatting.money(npv, currency)}. Run the screening again."
    )
