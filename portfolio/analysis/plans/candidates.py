"""A run's results as a plan's options: each variant in each year, with or without scarce awards."""

from calendar import monthrange
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date

from engine.checks import InputError
from engine.finance import Appraisal, Ledger, appraise_proposal
from engine.finance.proposal import Proposal
from engine.planning import Fund, Option
from portfolio.analysis.cash_flow import HALF_A_CENT
from portfolio.data import snapshot
from portfolio.data.snapshot import BUILDING_TABLES
from portfolio.models import Result, Run
from portfolio.models.plan_outcome import PlanOutcome
from portfolio.models.plans import Plan
from portfolio.screening.case import Case, Screening
from portfolio.screening.location import resolve_dates
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.provenance import Provenance

_BATCH_RESULTS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidate:
    """One option, with what it was made from. Without a `proposal` it is the result as screened."""

    option: Option
    result: Result
    payback_years: float | None
    proposal: Proposal | None = None
    forgone: tuple[str, ...] = ()


def as_screened(result: Result) -> Candidate:
    assert result.capital_cost is not None
    assert result.npv is not None
    option = Option(
        site=result.building_id,
        capital_cost=result.capital_cost,
        npv=result.npv,
        avoided_co2_t=result.avoided_co2_t or 0.0,
    )
    return Candidate(option=option, result=result, payback_years=result.discounted_payback_years)


def ledgers(candidates: Sequence[Candidate]) -> Iterator[tuple[Ledger, float]]:
    """Yield each one's ledger and discount rate. They are too bulky to keep for every option."""
    for start in range(0, len(candidates), _BATCH_RESULTS):
        batch = candidates[start : start + _BATCH_RESULTS]
        stored = Result.objects.only("detail").in_bulk([each.result.pk for each in batch])
        for each in batch:
            result = stored[each.result.pk]
            ledger = appraise_proposal(each.proposal).ledger if each.proposal else result.ledger
            yield ledger, result.detail["discount_rate_fraction"]


def find_candidates(
    plan: Plan, results: Sequence[Result], report_progress: Callable[[float], None]
) -> tuple[list[Candidate], int | None]:
    """Return the options for these results, and the calendar year of the first yearly budget."""
    years, scarce = len(plan.limits.yearly_budgets), {f.programme for f in plan.limits.funds}
    if not years and not scarce:
        return [as_screened(result) for result in results], None
    cases = _cases(plan.run, results)
    starts = [_start_year(case) for case in cases] if years else []
    first_year = plan.first_year or next(iter(Counter(starts).most_common(1)), (None,))[0]
    found: list[Candidate] = []
    for number, (result, case) in enumerate(zip(results, cases, strict=True)):
        delays = {0: 0}
        if years and first_year:
            delays = {year: first_year + year - starts[number] for year in range(years)}
        found += _options(result, case, {y: d for y, d in delays.items() if d >= 0}, scarce)
        if number % 50 == 0:
            report_progress(number / len(results))
    return found, first_year if years else None


def _cases(run: Run, results: Sequence[Result]) -> list[Case]:
    """Rebuild the results' cases on one set of shared records, so each tariff is read once."""
    rows = list(run.results.values_list("inputs", flat=True))
    own = {table: [row for each in rows for row in each[table]] for table in BUILDING_TABLES}
    records = snapshot.load(run.inputs | own, stored_in=run.portfolio_id)
    screening = Screening(records, run.scenario_id, run.created_at.date())
    cases: dict[tuple[int, int | None], Case] = {
        (case.building.pk, case.project.pk): case for case in screening.cases()
    }
    return [cases[result.building_id, result.project_id] for result in results]


def _start_year(case: Case) -> int:
    return resolve_dates(case, Provenance(case.portfolio.currency))[0].year


def _years_later(day: date, years: int) -> date:
    last = monthrange(day.year + years, day.month)[1]
    return date(day.year + years, day.month, min(day.day, last))


def _options(
    result: Result, case: Case, delays: dict[int, int], scarce: Collection[str]
) -> Iterator[Candidate]:
    """`delays` says, for each year of the plan, how many years after its own date that is."""
    screened = evaluate_case(case).appraisal
    dates = screened.proposal.candidate
    counted = {each.key: each.name for each in screened.incentives if each.applies}
    for year, delay in delays.items():
        whole = screened
        if delay:
            start = _years_later(dates.construction_start, delay)
            in_service = _years_later(dates.in_service, delay)
            whole = evaluate_case(replace(case, dates=(start, in_service))).appraisal
        proposal = whole.proposal
        discount = (1 + proposal.economics.discount_rate_fraction) ** -year
        for appraisal in _with_and_without(whole, scarce):
            paid = {each.key: each.amount for each in appraisal.incentives if each.applies}
            yield Candidate(
                option=Option(
                    site=result.building_id,
                    capital_cost=proposal.costs.capital_cost,
                    npv=appraisal.metrics.npv * discount,
                    avoided_co2_t=appraisal.metrics.avoided_co2_t,
                    year=year,
                    awards=tuple(Fund(programme=k, amount=paid[k]) for k in paid if k in scarce),
                ),
                result=result,
                payback_years=appraisal.metrics.discounted_payback_years,
                proposal=appraisal.proposal,
                forgone=tuple(name for key, name in counted.items() if key not in paid),
            )


def _with_and_without(whole: Appraisal, scarce: Collection[str]) -> list[Appraisal]:
    """Doing without one award can change the others, or open one that it excluded."""
    queue: list[tuple[frozenset[str], Appraisal]] = [(frozenset(), whole)]
    seen = set()
    for dropped, appraisal in queue:  # The loop also reaches what it appends.
        for award in appraisal.incentives:
            if (
                award.applies
                and award.key in scarce
                and (fewer := dropped | {award.key}) not in seen
            ):
                seen.add(fewer)
                left = tuple(each for each in whole.proposal.incentives if each.key not in fewer)
                queue.append((fewer, appraise_proposal(replace(whole.proposal, incentives=left))))
    return [appraisal for _, appraisal in queue]


def planned_ledgers(plan: Plan, outcome: PlanOutcome, results: list[Result]) -> list[Ledger]:
    """A plan keeps only its projects' figures, so their ledgers are worked out again."""
    if not results:
        return []
    dated = copy(plan)
    dated.first_year = outcome.years[0].calendar_year if outcome.years else None
    options = defaultdict(list)
    for each in find_candidates(dated, results, lambda _: None)[0]:
        options[each.result.pk, each.option.year].append(each)
    chosen = []
    for project in outcome.projects:
        same = options[project.result_id, project.year]
        match = next((c for c in same if abs(c.option.npv - project.npv) < HALF_A_CENT), None)
        if match is None:
            raise InputError(
                f'This version of Sunrank values "{project.building}" otherwise than the one that '
                "made the plan. Solve the plan again for a workbook that agrees with it."
            )
        chosen.append(match)
    return [ledger for ledger, _ in ledgers(chosen)]
