"""Ways of paying: each in a sentence, and all of them side by side for one project."""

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
    """Cash, the portfolio's options as they are now, and the way screened if it is none of them."""
    appraisal, currency = evaluation.appraisal, evaluation.notes.currency
    offered: list[tuple[int | None, str, Financing]] = [
        (option.pk, option.name, option.parsed) for option in portfolio.financingoption_set.all()
    ]
    if all(terms != Financing() for _, _, terms in offered):
        offered.append((None, CASH, Financing()))
    used = appraisal.proposal.financing
    if all(terms != used for _, _, terms in offered):
        offered.append((None, f"{evaluation.inputs.finance.financing_name}, as it was", used))
    offered.sort(key=lambda each: each[2] != Financing())
    return [_way(pk, name, terms, appraisal, currency) for pk, name, terms in offered]


def _way(pk: int | None, name: str, terms: Financing, screened: Appraisal, currency: str) -> Way:
    appraisal = with_financing(screened, terms)
    flow = cash_flow(appraisal.ledger, appraisal.proposal.economics.discount_rate_fraction)
    worst_year = int(flow.net[1:].argmin()) + 1
    doubts = {f"{each.name}: {each.unverified}" for each in screened.incentives if each.applies}
    return Way(
        financing_option=pk,
        name=name,
        description=describe_financing(terms, currency),
        screened=terms == screened.proposal.financing,
        own_outlay=max(0.0, -float(flow.net[0])),
        incentives=sum(each.amount for each in appraisal.incentives),
        worst_year=worst_year,
        worst_year_cash_flow=float(flow.net[worst_year]),
        metrics=appraisal.metrics,
        cumulative_discounted=tuple(flow.cumulative_discounted.tolist()),
        warnings=tuple(text for text in appraisal.warnings if text not in doubts),
    )
