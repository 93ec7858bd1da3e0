"""One building's best size, found by trying its project at many through the ordinary pipeline."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import asdict, dataclass, replace
from functools import partial

from django.utils import timezone

from engine.checks import InputError, check_range
from engine.finance.batch import measure_sizes
from engine.size_search import Aim, Orientation, SizeTrial, search
from portfolio.analysis.sizing.limits import size_limits
from portfolio.analysis.sizing.meters import by_meter, meter_ids
from portfolio.data import snapshot
from portfolio.models import Portfolio, Project
from portfolio.screening.case import Case, Screening
from portfolio.screening.pipeline import Evaluation, evaluate_case, propose
from portfolio.screening.technologies import pv
from portfolio.screening.technologies.pv.resizing import (
    PvInputs,
    resized,
    resizing_notes,
    sized_fields,
    with_first_array,
)

NAME, ASSUMED_NAME = "Best size", "Best size, assumed roof"


@dataclass(frozen=True, kw_only=True, eq=False)
class SizeStudy:
    """`own` is the project as it stands, and `variant` an unsaved copy of it at the `best` size.

    `curve` holds the sizes tried at the best orientation. Unless `goal_met`, no size pays or
    reaches the target, and `best` is only the nearest miss. `meter_ids` are the values of a
    project's `meter_id` that put it on the same meter.
    """

    aim: Aim
    project: str
    own: SizeTrial
    best: SizeTrial
    goal_met: bool
    any_size_pays: bool
    size_assumed: bool
    curve: tuple[SizeTrial, ...]
    notes: tuple[str, ...]
    variant: Project
    meter_ids: frozenset[int | None]


def current_cases(
    portfolio: Portfolio, scenario_id: int | None, building_ids: Collection[int] | None = None
) -> dict[int, list[Case]]:
    """Each building's cases from today's inputs. No scenario means the portfolio's default."""
    document = snapshot.take(portfolio, building_ids)
    scenario_id = scenario_id or portfolio.default_scenario_id
    if scenario_id not in (None, *(row["id"] for row in document["scenarios"])):
        raise InputError("The scenario has been deleted. Choose another.")
    records = snapshot.load(document, stored_in=portfolio.pk)
    cases = defaultdict(list)
    for case in Screening(records, scenario_id, timezone.now().date()).cases():
        cases[case.building.pk].append(case)
    return dict(cases)


def why_not_sized(project: Project) -> str:
    """Why the search passes over a project, or an empty text if it can be sized."""
    if project.project_kind is not pv.TECHNOLOGY:
        return "it is not solar PV"
    if project.grid_only:
        return "it feeds only the grid"
    return "it has a battery" if project.battery else ""


def _starting_points(cases: Sequence[Case], project_id: int | None) -> Iterator[Case]:
    """A former best size is never one, or each search would start from the last one's answer."""
    solar = [case for case in cases if not why_not_sized(case.project)]
    named = [case.project for case in cases if project_id and case.project.pk == project_id]
    if not solar or (named and why_not_sized(named[0])):
        project = named[0] if named else cases[0].project
        raise InputError(
            f'"{project}" cannot be sized, as {why_not_sized(project)}. The search is for solar PV '
            "behind a meter, without a battery."
        )
    if named:
        groups = by_meter(solar).values()
        solar = next(own for own in groups if any(case.project is named[0] for case in own))
    own = [case for case in solar if not case.project.is_best_size]
    asked = [case for case in own if case.project.pk == project_id]
    estimated = Project(building=solar[0].building, meter=solar[0].project.meter)
    yield from asked or own or [replace(solar[0], project=estimated)]


def _most_valuable(cases: Sequence[Case]) -> tuple[Case, Evaluation]:
    evaluated = []
    for case in cases:
        with suppress(InputError):
            evaluated.append((case, evaluate_case(case)))
    if not evaluated:
        return cases[0], evaluate_case(cases[0])  # Raises the reason.
    return max(evaluated, key=lambda each: each[1].appraisal.metrics.npv)


def _turned(inputs: PvInputs, orientation: Orientation) -> PvInputs:
    return with_first_array(
        inputs, tilt_deg=orientation.tilt_deg, azimuth_deg=orientation.azimuth_deg
    )


def _variant(project: Project, inputs: PvInputs, start: Orientation) -> Project:
    """An unsaved copy of a project with these inputs. An angle left at `start` stays as it was."""
    variant, array = copy(project), inputs.spec.system.arrays[0]
    turned = {name: v for name, was in asdict(start).items() if (v := getattr(array, name)) != was}
    for name, value in (sized_fields(inputs) | turned).items():
        setattr(variant, name, value)
    return variant


def try_sizes(
    inputs: PvInputs, orientation: Orientation, sizes_kw: Sequence[float]
) -> list[SizeTrial]:
    """Bill each size, then appraise them all in one batch."""
    turned = _turned(inputs, orientation)
    proposals = [propose(resized(turned, size_kw)) for size_kw in sizes_kw]
    metrics = measure_sizes(proposals)
    trials = []
    for row, (size_kw, proposal) in enumerate(zip(sizes_kw, proposals, strict=True)):
        generated_kwh = float(proposal.operation.generation_kwh[0])
        trials.append(
            SizeTrial(
                size_kw=size_kw,
                tilt_deg=orientation.tilt_deg,
                azimuth_deg=orientation.azimuth_deg,
                capital_cost=proposal.costs.capital_cost,
                annual_kwh=generated_kwh,
                self_consumption_fraction=float(proposal.operation.self_consumed_kwh[0])
                / generated_kwh,
                npv=float(metrics.npv[row]),
                discounted_payback_years=_years(metrics.discounted_payback_years[row]),
                avoided_co2_t=float(metrics.avoided_co2_t[row]),
                financed=bool(metrics.financed[row]),
                unfinanced_payback_years=_years(metrics.unfinanced_payback_years[row]),
                unfinanced_npv=float(metrics.unfinanced_npv[row]),
            )
        )
    return trials


def _years(payback: float) -> float | None:
    return None if math.isinf(payback) else float(payback)


def study_size(
    cases: Sequence[Case],
    aim: Aim,
    *,
    project_id: int | None = None,
    max_size_kw: float | None = None,
) -> SizeStudy:
    """Size one of a building's projects: the one asked for, else that with the greatest NPV."""
    if max_size_kw is not None:
        check_range("The most that fits, in kW,", max_size_kw, 0.1, 5e6)
    case, own = _most_valuable(list(_starting_points(cases, project_id)))
    inputs, limits = own.inputs, size_limits(own, case.project, max_size_kw)
    start = limits.space.start
    curve = search(partial(try_sizes, inputs), limits.space, aim)
    best = max(curve, key=aim.score)
    turned = Orientation(tilt_deg=best.tilt_deg, azimuth_deg=best.azimuth_deg)
    variant = _variant(case.project, resized(_turned(inputs, turned), best.size_kw), start)
    size_assumed = best.size_kw > limits.known_kw + 1e-6
    variant.name = ASSUMED_NAME if size_assumed else NAME
    variant.is_best_size, variant.size_assumed = True, size_assumed
    notes = [*limits.notes, *resizing_notes(inputs)]
    if inputs.site.consumption.stated_share is not None:
        notes.append(
            "The meter's stated self-consumption holds at every size, which flatters large arrays. "
            "Clear it to have it worked out."
        )
    return SizeStudy(
        aim=aim,
        project=case.project.name,
        own=try_sizes(inputs, start, [inputs.spec.system.size_kw])[0],
        best=best,
        goal_met=aim.is_met(best),
        any_size_pays=any(each.unfinanced_payback_years is not None for each in curve),
        size_assumed=size_assumed,
        curve=tuple(curve),
        notes=tuple(notes),
        variant=variant,
        meter_ids=meter_ids(case),
    )
