"""Sizing the array on every meter in the background, and then screening them."""

import logging
from typing import Any

from django.db import transaction

from engine.checks import InputError
from engine.size_search import Aim
from portfolio.analysis.sizing.meters import by_meter
from portfolio.analysis.sizing.search import SizeStudy, current_cases, study_size, why_not_sized
from portfolio.analysis.sizing.variants import remove_variants, save_variants
from portfolio.analysis.sizing.verdicts import size_verdict
from portfolio.jobs import queue
from portfolio.models import Job, Meter, Portfolio, Scenario
from portfolio.models.sizing import BestSize
from portfolio.screening.case import Case
from portfolio.screening.runs import queue_run
from records.shapes import parse, to_json_data

logger = logging.getLogger(__name__)

KIND = "size_buildings"
_FROM_BEST = (
    *("size_kw", "tilt_deg", "azimuth_deg", "capital_cost", "self_consumption_fraction"),
    *("npv", "discounted_payback_years", "avoided_co2_t"),
)


def latest_sizing(portfolio: Portfolio) -> Job | None:
    return portfolio.job_set.filter(kind=KIND).order_by("-pk").first()


@transaction.atomic
def queue_sizing(
    portfolio: Portfolio, aim: Aim, *, scenario: Scenario | None = None, requested_by: Any = None
) -> Job:
    if not portfolio.building_set.exists():
        raise InputError("The portfolio has no buildings. Add one, or upload a building list.")
    if not portfolio.weatheryear_set.exists():
        raise InputError("The portfolio has no weather. Add a weather file or monthly means.")
    if (latest := latest_sizing(portfolio)) and latest.is_unfinished:
        raise InputError("The buildings are being sized already. Wait for that to end.")
    parameters = {"aim": to_json_data(aim), "scenario": scenario.pk if scenario else None}
    return queue.queue_job(portfolio, KIND, parameters, requested_by=requested_by)


def execute(job: Job, report_progress: queue.Progress) -> dict[str, Any]:
    if job.outcome:
        return job.outcome  # An earlier attempt stored everything, and died before it could end.
    portfolio, aim = job.portfolio, parse(Aim, job.parameters["aim"])
    buildings = current_cases(portfolio, job.parameters["scenario"])
    meters = [
        group
        for cases in buildings.values()
        for group in by_meter(case for case in cases if not why_not_sized(case.project)).items()
    ]
    answers = []
    for number, (meter, cases) in enumerate(meters):
        report_progress(number / len(meters))
        answers.append(_size_meter(portfolio, meter, cases, aim))
    studies = [study for _, study in answers if study]
    with transaction.atomic():
        report_progress(1)
        saved = save_variants(portfolio, [study for study in studies if study.goal_met])
        remove_variants(portfolio, [s for s in studies if not (s.goal_met or s.any_size_pays)])
        remaining = set(portfolio.building_set.values_list("pk", flat=True))
        for row, study in answers:
            row.variant = saved.get(study) if study else None
        rows = [row for row, _ in answers if row.building_id in remaining]
        BestSize.objects.filter(portfolio=portfolio).delete()
        BestSize.objects.bulk_create(rows, batch_size=500)
        scenario = portfolio.scenario_set.filter(pk=job.parameters["scenario"] or 0).first()
        run = queue_run(portfolio, scenario=scenario, requested_by=job.requested_by)
        tried = {row.building_id for row in rows}
        searched = {row.building_id for row in rows if row.former_npv is not None}
        sized = {variant.building_id for variant in saved.values()}
        outcome = {
            "buildings": len(tried),
            "sized": len(sized),
            "goal_not_met": len(searched - sized),
            "failed": len(tried - searched),
            "passed_over": len(buildings.keys() - {row.building_id for row, _ in answers}),
            "run": run.pk,
        }
        Job.objects.filter(pk=job.pk).update(outcome=outcome)
    return outcome


def _size_meter(
    portfolio: Portfolio, meter: Meter | None, cases: list[Case], aim: Aim
) -> tuple[BestSize, SizeStudy | None]:
    """A meter that cannot be sized fails alone, with its reason."""
    row = BestSize(portfolio=portfolio, building_id=cases[0].building.pk)
    row.meter_name = meter.name if meter and len(cases[0].meters) > 1 else ""
    try:
        study = study_size(cases, aim)
    except InputError as error:
        row.verdict = str(error)
        return row, None
    except (ArithmeticError, LookupError, ValueError):
        logger.exception("Building %s could not be sized.", row.building_id)
        row.verdict = "Sunrank met a fault of its own with these inputs. The log has the cause."
        return row, None
    row.verdict = size_verdict(study, portfolio.currency)
    row.former_size_kw, row.former_npv = study.own.size_kw, study.own.npv
    if not study.goal_met:
        return row, study
    row.size_assumed, row.payback_years = study.size_assumed, study.best.unfinanced_payback_years
    for name in _FROM_BEST:
        setattr(row, name, getattr(study.best, name))
    return row, study
