"""User actions on an upload, shared by the pages and the API."""

import hashlib
import re
import unicodedata
import uuid
from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from engine.checks import InputError
from portfolio.audit import log
from portfolio.common import formatting
from portfolio.imports.uploads import changes
from portfolio.imports.uploads.choices import merged_choices, merged_options
from portfolio.jobs.queue import queue_job
from portfolio.models import Portfolio, Role
from portfolio.models.history import Action
from portfolio.models.uploads import Upload, UploadContent, UploadStatus
from portfolio.readers import limits
from portfolio.readers.detect import files_in

_FORM_BYTES = 1_000_000  # Allowance for the request's other form fields.
_JOB_KINDS = {UploadStatus.READING: "read_upload", UploadStatus.IMPORTING: "commit_upload"}


def for_listing(uploads: QuerySet[Upload]) -> QuerySet[Upload]:
    """Defer the large fields, and join each job so that its status is read in the same query."""
    return uploads.select_related("job", "uploaded_by", "imported_by").defer("preview", "changes")


def check_request_size(request: HttpRequest) -> None:
    """Reject an oversized request by its Content-Length, before the body is read."""
    declared = str(request.META.get("CONTENT_LENGTH") or "")
    if declared.isdecimal():
        limits.check_size(int(declared[:30]) - _FORM_BYTES, "The upload")


def safe_name(name: str) -> str:
    """Sanitise a file name: remove folders, control characters and reserved characters."""
    last = re.split(r"[/\\]", name)[-1]
    shown = "".join(each for each in last if not unicodedata.category(each).startswith("C"))
    plain = re.sub(r'[<>:"|?*]', "_", shown).strip(" .")
    return (plain if len(plain) <= 200 else f"{plain[:180]}…{plain[-19:]}") or "upload"


def receive(
    portfolio: Portfolio,
    sent: Sequence[UploadedFile],
    user: Any,
    *,
    options: Any,
    choices: Any,
    commit_when_ready: bool = False,
) -> list[Upload]:
    """Store each file, or each file of an archive, and queue it for reading. This is atomic."""
    if not sent:
        raise InputError("Choose at least one file to upload.")
    settings = {
        "options": merged_options({}, options),
        "choices": merged_choices({}, choices, portfolio.pk),
        "commit_when_ready": commit_when_ready,
        "batch": uuid.uuid4(),
    }
    files: list[tuple[str, bytes]] = []
    for each in sent:
        name = safe_name(each.name or "")
        limits.check_size(each.size or 0, name)
        files += files_in(each.read(), name)
        limits.check_size(sum(len(content) for _, content in files), "The upload", unpacked=True)
        if len(files) > limits.MAX_ARCHIVE_FILES:
            raise InputError(
                f"Send at most {formatting.number(limits.MAX_ARCHIVE_FILES)} files at a time."
            )
    uploads = []
    with transaction.atomic():
        for name, content in files:
            upload = Upload.objects.create(
                portfolio=portfolio,
                name=safe_name(name),
                size_bytes=len(content),
                digest=hashlib.sha256(content).hexdigest(),
                uploaded_by=user,
                **settings,
            )
            UploadContent.objects.create(upload=upload, content=content)
            uploads.append(start(upload, UploadStatus.READING, user))
    return uploads


def start(upload: Upload, stage: UploadStatus, user: Any, **fields: Any) -> Upload:
    """Queue a new job for the upload. Any earlier job for it becomes a no-op."""
    job = queue_job(upload.portfolio, _JOB_KINDS[stage], {"upload": upload.pk}, requested_by=user)
    fields |= {"job": job, "stage": stage, "refusal": "", "questions": []}
    for name, value in fields.items():
        setattr(upload, name, value)
    upload.save(update_fields=[*fields, "updated_at"])
    return upload


def _locked(upload: Upload) -> Upload:
    """Lock the portfolio, as an import does, and reload the upload."""
    Portfolio.objects.select_for_update().get(pk=upload.portfolio_id)
    current = for_listing(Upload.objects.filter(pk=upload.pk)).first()
    if current is None:
        raise InputError("This upload has been deleted.")
    return current


def _merged_settings(upload: Upload, options: Any, choices: Any) -> dict[str, Any]:
    return {
        "options": merged_options(upload.options, options),
        "choices": merged_choices(upload.choices, choices, upload.portfolio_id),
    }


@transaction.atomic
def correct(upload: Upload, user: Any, *, options: Any, choices: Any) -> Upload:
    """Merge corrections into the upload's settings, and read it again."""
    upload = _locked(upload)
    if upload.status in (UploadStatus.IMPORTING, UploadStatus.IMPORTED):
        raise InputError("This file is imported. Undo the import before you correct it.")
    return start(upload, UploadStatus.READING, user, **_merged_settings(upload, options, choices))


@transaction.atomic
def commit(upload: Upload, user: Any, *, options: Any = None, choices: Any = None) -> Upload:
    """Queue the import, which stops at any open question. Repeating the call is harmless."""
    upload = _locked(upload)
    corrections = _merged_settings(upload, options or {}, choices or {})
    if upload.status not in (UploadStatus.IMPORTING, UploadStatus.IMPORTED):
        return start(upload, UploadStatus.IMPORTING, user, **corrections)
    if corrections != {"options": upload.options, "choices": upload.choices}:
        raise InputError("This file is imported. Undo the import before you correct it.")
    return upload


@transaction.atomic
def undo(upload: Upload, user: Any) -> Upload:
    """Undo an import. The file is kept, and can be corrected and imported again."""
    upload = _locked(upload)
    if upload.status != UploadStatus.IMPORTED:
        raise InputError("This file is not imported, so there is nothing to undo.")
    changes.undo(upload.portfolio, upload.changes)
    log.write_import(upload, Action.UNDONE, upload.changes, upload.effects)
    return start(
        upload,
        UploadStatus.READING,
        user,
        changes=None,
        commit_when_ready=False,
        imported_by=None,
        imported_at=None,
        undone_at=timezone.now(),
    )


def role_to_delete(upload: Upload) -> Role:
    """Deleting an imported file needs an editor, as it is the source of the portfolio's data."""
    return Role.EDITOR if upload.status == UploadStatus.IMPORTED else Role.CONSULTANT


@transaction.atomic
def delete(upload: Upload) -> None:
    """Delete the upload. The records that it imported stay, and can no longer be undone."""
    _locked(upload).delete()


def original(upload: Upload) -> HttpResponse:
    """Return the original file as a download that a browser will not render or execute."""
    disposition = content_disposition_header(as_attachment=True, filename=upload.name)
    return HttpResponse(
        bytes(upload.original.content),
        content_type="application/octet-stream",
        headers={"Content-Disposition": disposition},
    )
