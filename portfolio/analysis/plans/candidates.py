"""A run's results as a plan's options: each variant in each year, with or without scarce awards."""

from calendar import monthrange
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from engine.checks import Floats
from engine.finance import Appraisal, Ledger, appraise_proposal
from engine.finance.proposal import Proposal
from engine.planning import Fund, Option
from portfolio.analysis.plans.joint_pricing import JointPricing, ScheduledProject
from portfolio.data import snapshot
from portfolio.data.snapshot import BUILDING_TABLES
from portfolio.models import Result, Run
from portfolio.models.plans import Plan
from portfolio.screening.case import Case, Screening
from portfolio.screening.location import resolve_dates
from portfolio.screening.pipeline import evaluate_case
from portfolio.screening.provenance import Provenance

_BATCH_RESULTS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidate:
    """One project as an option whose site is its building, and whose cost is its `budget_cost`.

    Without a `proposal` it is the result as screened. `priced_with` holds the measures on whose
    reduced load it was priced, and `overlap_npv` the NPV that it loses to them. `scarce` holds the
    keys of the programmes whose funds are limited.
    """

    option: Option
    result: Result
    payback_years: float | None
    scheduled: ScheduledProject | None = None
    proposal: Proposal | None = None
    scarce: Collection[str] = ()
    forgone: tuple[str, ...] = ()
    priced_with: tuple[Result, ...] = ()
    overlap_npv: float = 0.0

    @property
    def price(self) -> float:
        """The installed price, whoever pays it."""
        price = self.proposal.costs.capital_cost if self.proposal else self.result.capital_cost
        assert price is not None
        return price

    def pays_back_within(self, max_years: float | None) -> bool:
        years = self.payback_years
        return max_years is None or (years is not None and years <= max_years)


def as_screened(result: Result) -> Candidate:
    assert result.budget_cost is not None
    assert result.npv is not None
    option = Option(
        site=result.building_id,
        capital_cost=result.budget_cost,
        npv=result.npv,
        avoided_co2_t=result.avoided_co2_t or 0.0,
    )
    return Candidate(option=option, result=result, payback_years=result.payback_years)


def ledgers(candidates: Sequence[Candidate]) -> Iterator[tuple[Ledger, float, Floats]]:
    """Yield each one's ledger, its discount rate and the net cash flow behind its payback.

    They are too bulky to keep for every option.
    """
    for start in range(0, len(candidates), _BATCH_RESULTS):
        batch = candidates[start : start + _BATCH_RESULTS]
        stored = Result.objects.only("detail").in_bulk([each.result.pk for each in batch])
        for each in batch:
            result = stored[each.result.pk]
            rate = result.detail["discount_rate_fraction"]
            if each.proposal is None:
                yield result.ledger, rate, result.ranked_cash_flow
                continue
            appraisal = appraise_proposal(each.proposal)
            for_cash = appraisal.cash_ledger if each.result.is_ranked_for_cash else None
            yield appraisal.ledger, rate, (for_cash or appraisal.ledger).total()


def find_candidates(
    plan: Plan, results: Sequence[Result], report_progress: Callable[[float], None]
) -> tuple[list[Candidate], int | None]:
    """Return the options for these results, and the calendar year of the first yearly budget."""
    years, scarce = len(plan.limits.yearly_budgets), {f.programme for f in plan.limits.funds}
    if not years and not scarce:
        return undated_candidates(results, lambda some: _cases(plan.run, some)), None
    cases = _cases(plan.run, results)
    starts = [_start_year(case) for case in cases] if years else []
    first_year = plan.first_year or next(iter(Counter(starts).most_common(1)), (None,))[0]
    found: list[Candidate] = []
    shared = _shared_meters(results)
    for number, (result, case) in enumerate(zip(results, cases, strict=True)):
        delays = {0: 0}
        if years and first_year:
            delays = {year: first_year + year - starts[number] for year in range(years)}
        delays = {year: delay for year, delay in delays.items() if delay >= 0}
        found += _options(result, case, delays, scarce, shared=result.needs.meter_id in shared)
        if number % 50 == 0:
            report_progress(number / len(results))
    return found, first_year if years else None


def undated_candidates(
    results: Sequence[Result], find_cases: Callable[[Sequence[Result]], Sequence[Case]]
) -> list[Candidate]:
    """The results as screened. Only those that may be priced together are evaluated again."""
    shared = _shared_meters(results)
    joint = [result for result in results if result.needs.meter_id in shared]
    found = [as_screened(result) for result in results if result.needs.meter_id not in shared]
    for result, case in zip(joint, find_cases(joint) if joint else (), strict=True):
        found += _options(result, case, {0: 0}, (), shared=True)
    return found


def _shared_meters(results: Sequence[Result]) -> set[int | None]:
    """The meters on which an efficiency measure may be built with another project."""
    counts = Counter(result.needs.meter_id for result in results)
    saving = {result.needs.meter_id for result in results if result.project_kind.saves_energy}
    return {meter_id for meter_id in saving - {None} if counts[meter_id] > 1}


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
    result: Result, case: Case, delays: dict[int, int], scarce: Collection[str], *, shared: bool
) -> Iterator[Candidate]:
    """`delays` says, for each year of the plan, how many years after its own date that is.

    Inputs hold a year of load, so they are kept only for a project on a `shared` meter.
    """
    case = replace(case, assumed_size_kw=result.size_kw)
    screened = evaluate_case(case)
    dates = screened.appraisal.proposal.candidate
    counted = {each.key: each.name for each in screened.appraisal.incentives if each.applies}
    for year, delay in delays.items():
        whole, scheduled = screened, None
        if delay:
            start = _years_later(dates.construction_start, delay)
            in_service = _years_later(dates.in_service, delay)
            whole = evaluate_case(replace(case, dates=(start, in_service)))
        if shared:
            proposal = whole.appraisal.proposal
            scheduled = ScheduledProject(inputs=whole.inputs, proposal=proposal, year=year)
        for appraisal in _with_and_without(whole.appraisal, scarce):
            paid = {each.key for each in appraisal.incentives if each.applies}
            yield Candidate(
                option=_option(result, appraisal, year, scarce),
                result=result,
                payback_years=result.payback_of(appraisal.metrics),
                scheduled=scheduled,
                proposal=appraisal.proposal,
                scarce=scarce,
                forgone=tuple(name for key, name in counted.items() if key not in paid),
            )


def _option(result: Result, appraisal: Appraisal, year: int, scarce: Collection[str]) -> Option:
    proposal = appraisal.proposal
    return Option(
        site=result.building_id,
        capital_cost=proposal.budget_cost,
        npv=appraisal.metrics.npv * (1 + proposal.economics.discount_rate_fraction) ** -year,
        avoided_co2_t=appraisal.metrics.avoided_co2_t,
        year=year,
        awards=tuple(
            Fund(programme=each.key, amount=each.amount)
            for each in appraisal.incentives
            if each.applies and each.key in scarce
        ),
    )


def priced_after(
    alone: Candidate, measures: Sequence[Candidate], pricing: JointPricing
) -> Candidate:
    """Price a candidate on the load that these measures leave, in the years that they last."""
    if not (alone.scheduled and alone.proposal and measures):
        return alone
    at_work = {
        each.scheduled: each.result
        for each in measures
        if each.scheduled and each.scheduled.overlaps(alone.scheduled)
    }
    if not at_work:
        return alone
    operation = pricing.operation(alone.scheduled, list(at_work))
    appraisal = appraise_proposal(replace(alone.proposal, operation=operation))
    option = _option(alone.result, appraisal, alone.option.year, alone.scarce)
    return replace(
        alone,
        option=option,
        payback_years=alone.result.payback_of(appraisal.metrics),
        proposal=appraisal.proposal,
        priced_with=tuple(at_work.values()),
        overlap_npv=alone.option.npv - option.npv,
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
