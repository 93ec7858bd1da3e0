"""Comparing financing options for one project."""

from dataclasses import dataclass

from engine.finance import Appraisal, Financing, Metrics, with_financing
from portfolio.analysis.cash_flow import cash_flow
from portfolio.models import Portfolio
from portfolio.screening.financing_text import describe_financing
from portfolio.screening.pipeline import Evaluation

CASH = "Cash"


@dataclass(frozen=True, kw_only=True)
class Way:
    """A project under one way of paying. `screened` marks the one that its result used.

    `own_outlay` is the owner's own money at construction. `worst_year` is the operating year with
    the lowest net cash flow. `incentives` is the nominal sum of all that programmes pay.
    """

    financing_option: int | None
    name: str
    description: str
    screened: bool
    own_outlay: float
    incentives: float
    worst_year: int
    worst_year_cash_flow: float
    metrics: Metrics
    cumulative_discounted: tuple[float, ...]
    warnings: tuple[str, ...]


def ways_of_paying(evaluation: Evaluation, portfolio: Portfolio) -> list[Way]:
    """Appraise a project for cash and under each of the portfolio's current financing options.

    The financing that the result was screened with is added if it is no longer among them.
    """
    appraisal, currency = evaluation.appraisal, evaluation.notes.currency
    offered: list[tuple[int | None, str, Financing]] = [
        (option.pk, option.name, option.parsed) for option in portfolio.financingoption_set.all()
    ]
    if all(financing != Financing() for _, _, financing in offered):
        offered.append((None, CASH, Financing()))
    used = appraisal.proposal.financing
    if all(financing != used for _, _, financing in offered):
        offered.append((None, f"{evaluation.inputs.finance.financing_name}, as it was", used))
    offered.sort(key=lambda each: each[2] != Financing())
    return [
        _appraise_option(pk, name, financing, appraisal, currency)
        for pk, name, financing in offered
    ]


def _appraise_option(
    pk: int | None, name: str, financing: Financing, screened: Appraisal, currency: str
) -> Way:
    appraisal = with_financing(screened, financing)
    flow = cash_flow(appraisal.ledger, appraisal.proposal.economics.discount_rate_fraction)
    worst_year = int(flow.net[1:].argmin()) + 1
    unverified = {f"{each.name}: {each.unverified}" for each in screened.incentives if each.applies}
    return Way(
        financing_option=pk,
        name=name,
        description=describe_financing(financing, currency),
        screened=financing == screened.proposal.financing,
        own_outlay=max(0.0, -float(flow.net[0])),
        incentives=sum(each.amount for each in appraisal.incentives),
        worst_year=worst_year,
        worst_year_cash_flow=float(flow.net[worst_year]),
        metrics=appraisal.metrics,
        cumulative_discounted=tuple(flow.cumulative_discounted.tolist()),
        warnings=tuple(text for text in appraisal.warnings if text not in unverified),
    )
