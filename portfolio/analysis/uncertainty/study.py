"""A Monte Carlo study of every result of a run, and of their totals."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.checks import Floats, InputError
from engine.finance.metrics import lasting_paybacks
from engine.uncertainty.draws import Draws, draw
from engine.uncertainty.summary import band, drawn_band, ranks
from portfolio.analysis.sensitivity.stored import drift_warning
from portfolio.analysis.uncertainty.decision import Decision, data_needs, find_decision, learnable
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.models.confidence import Bands, ConfidenceStudy, DataNeed, GroupBands, StudyOutcome
from portfolio.reference.spreads import DEFAULT_SPREADS
from portfolio.screening.alternatives import OVERLAP_NOTE, sets_of_alternatives, share_a_meter
from portfolio.screening.case import Case
from portfolio.screening.runs import cases_of
from portfolio.screening.spreads import spreads_for
from portfolio.screening.surrogate import SurrogateModel, appraise_draw
from portfolio.screening.technologies.registry import technology_of
from portfolio.screening.what_if import WhatIf

LIKELY_FRACTION = 0.9
SURROGATE_ERROR_FRACTION = 0.01  # Of the capital cost.
MAX_NEEDS, MAX_WARNINGS = 200, 10
BATCH_RESULTS = 100
PLANNED_OVERLAP_NOTE = (
    "Projects that share a meter are simulated separately. The plan's total is then corrected for "
    "their overlap as the plan priced it, which is the same in every simulation."
)


@dataclass(kw_only=True)
class _Group:
    projects: int = 0
    npv: float = 0.0
    drawn_npv: Floats = field(default_factory=lambda: np.zeros(1))

    def add(self, result: Result, npv: Floats, overlap_npv: float = 0.0) -> None:
        self.projects += 1
        self.npv += (result.npv or 0.0) - overlap_npv
        self.drawn_npv = self.drawn_npv + npv - overlap_npv

    def bands(self) -> GroupBands | None:
        if not self.projects:
            return None
        return GroupBands(projects=self.projects, npv=self.npv, **_npv_bands(self.drawn_npv))


def _npv_bands(npv: Floats) -> dict[str, float]:
    low, middle, high = band(npv).tolist()
    chance = float((npv > 0).mean())
    return {"npv_p10": low, "npv_p50": middle, "npv_p90": high, "gain_chance_fraction": chance}


class _Simulation:
    """Collects, result by result, what the portfolio's figures need."""

    def __init__(self, study: ConfidenceStudy, decision: Decision, facilities: int) -> None:
        self.study, self.decision = study, decision
        self.bands: list[Bands] = []
        self.ranked: dict[int, Bands] = {}
        self.merit, self.payback_years = np.zeros((2, study.draws, facilities))
        self.paying, self.planned = _Group(), _Group()
        self.needs: list[DataNeed] = []
        self.warnings: list[str] = []

    def add(self, result: Result, case: Case, project_number: int) -> None:
        study, decision = self.study, self.decision
        what_if = WhatIf.of(case)
        spreads = spreads_for(what_if.inputs, study.spreads)
        draws = draw(
            spreads,
            count=study.draws,
            seed=study.seed,
            site=result.building_id,
            project=project_number,
        )
        surrogate = SurrogateModel(what_if, draws)
        found = surrogate.outcomes(draws)
        npv, paybacks = found.cash_flows[:, -1], lasting_paybacks(found.unfinanced_cash_flows)
        bands = _bands(study, result, found.cash_flows, paybacks)
        self.bands.append(bands)
        if result.rank:
            self.ranked[result.rank - 1] = bands
            # Ties go to the NPV, and those that never pay to the NPV per unit of price.
            per = np.where(np.isinf(paybacks) & (found.capital_cost > 0), found.capital_cost, 1.0)
            self.merit[:, result.rank - 1] = found.unfinanced_cash_flows[:, -1] / per
            self.payback_years[:, result.rank - 1] = paybacks
            if result.payback_years is not None:
                self.paying.add(result, npv)
        if result.pk in decision.planned:
            self.planned.add(result, npv, decision.planned[result.pk])
        if result.pk in decision.candidates:
            dearer = found.capital_cost / (result.capital_cost or 1.0)
            gain = npv - decision.hurdle * (result.budget_cost or 0.0) * dearer
            self.needs += data_needs(
                result,
                surrogate,
                learnable(what_if, spreads),
                expected_npv=float(npv.mean()),
                expected_gain=float(gain.mean()),
                hurdle=decision.hurdle,
            )
        rough = None if surrogate.is_quick else _spot_check(result, what_if, draws, npv)
        self.warnings += filter(None, (drift_warning(result, what_if), rough))
        unchanged = study.spreads.yield_fraction == DEFAULT_SPREADS.yield_fraction
        note = technology_of(result.kind).uncertainty_note
        if unchanged and note and note not in self.warnings:
            self.warnings.insert(0, note)

    def finish(self) -> StudyOutcome:
        if self.ranked:
            places = drawn_band(ranks(self.payback_years, self.merit)).T.tolist()
            for column, bands in self.ranked.items():
                bands.rank_p10, bands.rank_p50, bands.rank_p90 = places[column]
        chances = [each.gain_chance_fraction for each in self.ranked.values()]
        plan, more = self.decision.plan, len(self.warnings) - MAX_WARNINGS
        return StudyOutcome(
            facilities=len(chances),
            likely=sum(chance >= LIKELY_FRACTION for chance in chances),
            unlikely=sum(1 - chance >= LIKELY_FRACTION for chance in chances),
            paying=self.paying.bands(),
            planned=self.planned.bands(),
            plan_id=plan.pk if plan else None,
            plan_name=plan.name if plan else "",
            budget=self.decision.budget,
            hurdle=self.decision.hurdle,
            data_needs=tuple(sorted(self.needs, key=lambda need: -need.value)[:MAX_NEEDS]),
            warnings=(*self.warnings[:MAX_WARNINGS], *[f"And {more:,} more."] * (more > 0)),
        )


def _bands(study: ConfidenceStudy, result: Result, cumulative: Floats, paybacks: Floats) -> Bands:
    soon, middle, late = (None if math.isinf(y) else y for y in drawn_band(paybacks).tolist())
    curves = band(cumulative).round(2).tolist()
    return Bands(
        study=study,
        result_id=result.pk,
        **_npv_bands(cumulative[:, -1]),
        payback_p10_years=soon,
        payback_p50_years=middle,
        payback_p90_years=late,
        cash_flow_data=dict(zip(("p10", "p50", "p90"), curves, strict=True)),
    )


def _spot_check(result: Result, what_if: WhatIf, draws: Draws, npv: Floats) -> str | None:
    """Hold the surrogate model to the full pipeline in the draw at P10."""
    number = int(np.argsort(npv)[len(npv) // 10])
    full = appraise_draw(what_if, draws.only(number)).metrics.npv
    gap = abs(full - npv[number])
    if gap <= SURROGATE_ERROR_FRACTION * (result.capital_cost or abs(full)):
        return None
    return (
        f"The range of {result.building} is rough: in a draw that was checked in full, its net "
        f"present value was off by {formatting.money(gap, result.run.currency)}."
    )


def _project_numbers(sets: list[list[Result]]) -> dict[int, int]:
    """Number each building's sets of alternatives from 0, by the id of each result in them."""
    numbers: dict[int, int] = {}
    counts = Counter[int]()
    for members in sets:
        numbers |= {result.pk: counts[result.building_id] for result in members}
        counts[members[0].building_id] += 1
    return numbers


def draw_study(
    study: ConfidenceStudy, report_progress: Callable[[float], None]
) -> tuple[list[Bands], StudyOutcome]:
    """Return the unsaved bands of every result that has figures, and the portfolio's outcome."""
    run = study.run
    results = run.results.filter(error="").defer("detail")
    screened = list(results.defer("inputs", "warnings", "assumed"))
    ids, sets = [result.pk for result in screened], sets_of_alternatives(screened)
    ranked, numbers = [result for result in screened if result.rank], _project_numbers(sets)
    simulation = _Simulation(study, find_decision(run, sets), len(ranked))
    paying = (result for result in ranked if result.payback_years is not None)
    if any(simulation.decision.planned.values()):
        simulation.warnings.append(PLANNED_OVERLAP_NOTE)
    elif not simulation.decision.planned and share_a_meter(paying):
        simulation.warnings.append(OVERLAP_NOTE)
    for start in range(0, len(ids), BATCH_RESULTS):
        batch = results.filter(pk__in=ids[start : start + BATCH_RESULTS])
        for done, (result, case) in enumerate(cases_of(run, list(batch)), start):
            if done % max(1, len(ids) // 100) == 0:
                report_progress(done / len(ids))
            try:
                simulation.add(result, case, numbers[result.pk])
            except InputError as error:
                raise InputError(
                    f"{result.building} cannot be drawn with these spreads. {error}"
                ) from None
    return simulation.bands, simulation.finish()
