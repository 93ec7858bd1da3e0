"""The upload jobs: read the file, draft the import, and commit it if asked."""

from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.utils import timezone

from engine import billing
from engine.checks import InputError
from portfolio.audit.log import write_import
from portfolio.imports.uploads import actions
from portfolio.imports.uploads.changes import Changes
from portfolio.imports.uploads.choices import Choices
from portfolio.imports.uploads.draft import Answer, Draft, Question
from portfolio.imports.uploads.lists import plan_list
from portfolio.imports.uploads.outline import outline, without_flags
from portfolio.imports.uploads.readings import plan_meter_file
from portfolio.imports.uploads.site_files import plan_tariff, plan_weather, plan_yield
from portfolio.jobs.queue import Progress
from portfolio.models import Job, Portfolio
from portfolio.models.history import Action
from portfolio.models.uploads import BUSY, WAITING, Upload, UploadKind, UploadStatus
from portfolio.readers.buildings import BuildingList
from portfolio.readers.detect import ReadFile, detect_kind, read_file
from portfolio.readers.meters import MeterFile
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.phrases import counted
from portfolio.readers.summary import headline, summarise
from portfolio.readers.weather import WeatherFile
from portfolio.readers.yields import YieldFile
from records.shapes import parse, to_json_data

Fields = dict[str, Any]
_CONTEXT_KINDS = (UploadKind.BUILDINGS, UploadKind.WEATHER, UploadKind.TARIFF)


def read(job: Job, report_progress: Progress) -> Fields:
    return _process(job, report_progress, importing=False)


def commit(job: Job, report_progress: Progress) -> Fields:
    return _process(job, report_progress, importing=True)


def _process(job: Job, report_progress: Progress, *, importing: bool) -> Fields:
    # Empty once the upload is finished, deleted or reassigned, which makes the job idempotent.
    current = Upload.objects.filter(job=job, stage__in=BUSY)
    upload = current.first()
    if upload is None:
        return job.parameters
    content, options = bytes(upload.original.content), parse(ReadOptions, upload.options)
    report_progress(0.1)
    file = draft = None
    table: Fields = {}
    try:
        file = read_file(content, upload.name, options)
        if file.kind == "buildings":
            table = outline(content, upload.name, options)
        report_progress(0.5)
        draft = _draft(upload, file)
        report_progress(0.8)
        with transaction.atomic():
            portfolio = Portfolio.objects.select_for_update().get(pk=upload.portfolio_id)
            if not current.select_for_update().exists():
                return job.parameters
            if portfolio.inputs_changed_at != draft.portfolio.inputs_changed_at:
                draft = _draft(upload, file)
            fields = _preview_fields(file, draft, table)
            if (importing or upload.commit_when_ready) and not draft.questions:
                fields |= _import(upload, draft, job)
            current.update(**fields)
            if fields["stage"] == UploadStatus.IMPORTED and file.kind in _CONTEXT_KINDS:
                _reread_batch(upload, job)
    except InputError as error:
        kind = file.kind if file else options.kind or _kind(content, upload.name, options)
        table = table or outline(content, upload.name, options)
        current.update(kind=kind, preview=table, effects=[], **_error_fields(error))
    return job.parameters


def _draft(upload: Upload, file: ReadFile) -> Draft:
    portfolio = Portfolio.objects.get(pk=upload.portfolio_id)
    same_file = portfolio.upload_set.filter(
        digest=upload.digest, name=upload.name, stage=UploadStatus.IMPORTED
    )
    earlier = same_file.values_list("changes", flat=True).first()
    draft = Draft(
        name=upload.name,
        choices=parse(Choices, upload.choices),
        changes=Changes(portfolio),
        earlier_targets=earlier["targets"] if earlier else {},
    )
    match file.data:
        case BuildingList():
            plan_list(draft, file.data)
        case MeterFile():
            plan_meter_file(draft, file.data)
        case WeatherFile():
            plan_weather(draft, file.data)
        case YieldFile():
            plan_yield(draft, file.data)
        case billing.Tariff():
            plan_tariff(draft, file.data)
        case _:
            raise InputError(
                f"{upload.name} is a whole portfolio. Import it as a new one, from the list of "
                "portfolios."
            )
    bad_rows = counted(len(draft.problems), "row")
    if draft.problems and draft.choices.skip_bad_rows:
        draft.effects.append(f"{bad_rows} with problems left out")
    elif draft.problems:
        draft.ask(
            f"{bad_rows} of the file cannot be used. Correct the file and upload it again, or "
            "import the rest.",
            "skip_bad_rows",
            {True: "Leave them out"},
        )
    return draft


def _preview_fields(file: ReadFile, draft: Draft, table: Fields) -> Fields:
    summary = summarise(file, with_first_problem=False)  # The preview lists them all.
    summary.pop("problem_count")
    problems = sorted(draft.problems, key=lambda problem: problem.row)
    preview = table | summary | draft.preview
    preview |= {
        "headline": headline(summary),
        "warnings": [without_flags(each) for each in (*summary["warnings"], *draft.warnings)],
        "problems": [asdict(problem) for problem in problems],
    }
    return {
        "stage": UploadStatus.NEEDS_INPUT if draft.questions else UploadStatus.READY,
        "kind": file.kind,
        "preview": preview,
        "questions": [to_json_data(question) for question in draft.questions],
        "effects": draft.effects,
    }


def _import(upload: Upload, draft: Draft, job: Job) -> Fields:
    log = draft.changes.apply()
    write_import(upload, Action.IMPORTED, log, draft.effects)
    return {
        "stage": UploadStatus.IMPORTED,
        "changes": log | {"targets": {key: meter.pk for key, meter in draft.targets.items()}},
        "imported_by": job.requested_by,
        "imported_at": timezone.now(),
    }


def _reread_batch(upload: Upload, job: Job) -> None:
    """Re-read the batch's waiting files, whose questions the new records may have answered."""
    waiting = Upload.objects.filter(portfolio_id=upload.portfolio_id, stage__in=WAITING)
    for other in waiting.filter(batch=upload.batch).defer("preview", "changes"):
        actions.start(other, UploadStatus.READING, job.requested_by)


def _kind(content: bytes, name: str, options: ReadOptions) -> str:
    try:
        return detect_kind(content, name, options)
    except InputError:
        return ""


def _error_fields(error: InputError) -> Fields:
    if not isinstance(error, AmbiguousFileError):
        refusal = without_flags(str(error)).replace("\x00", "")
        return {"stage": UploadStatus.FAILED, "refusal": refusal, "questions": []}
    answers = []
    for value, label in error.choices.items():
        setting = dict([value.split("=", 1)]) if error.option == "columns" else value
        answers.append(Answer(label=label, patch={"options": {error.option: setting}}))
    question = Question(text=error.cause, setting=f"options.{error.option}", answers=tuple(answers))
    return {"stage": UploadStatus.NEEDS_INPUT, "questions": [to_json_data(question)]}
