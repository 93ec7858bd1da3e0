"""The upload pages: the list, each file's preview, and importing or undoing it."""

import json
import uuid
import zoneinfo
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import TooManyFilesSent, ValidationError
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from engine.checks import InputError
from frontend.common import style
from frontend.common.views import (
    PAGE_ROWS,
    PortfolioRequest,
    id_parameter,
    next_url,
    page_of,
    portfolio_view,
)
from frontend.common.views import show as show_page
from frontend.data.uploads.forms import OptionsForm, building_labels, column_label, posted_patch
from portfolio.accounts import roles
from portfolio.imports.uploads import actions
from portfolio.imports.uploads.outline import MAX_VALUES
from portfolio.models import Role
from portfolio.models.buildings import use_type_choices
from portfolio.models.uploads import BUSY, WAITING, Upload, UploadStatus
from portfolio.readers.limits import MAX_BUILDINGS, MAX_FILE_BYTES
from portfolio.readers.summary import SETTING_WORDS, facts

# The choices that are simple answers, each with the text that confirms it on the page.
_ANSWERED = {
    ("skip_bad_rows", True): "Rows with problems are left out.",
    ("existing", "update"): "Buildings that differ are updated from the list.",
    ("existing", "keep"): "Buildings that differ are kept as they are.",
    ("existing", "add"): "Buildings that differ are added as new ones.",
    ("with_bills", False): "The bills in the workbook are left out.",
    ("unmatched", "skip"): "Meters without a match are skipped.",
    ("unmatched", "new_building"): "Meters without a match get new buildings.",
    ("overlap", "keep"): "Where readings overlap, the stored ones stay.",
    ("overlap", "replace"): "Where readings overlap, this file's replace the stored ones.",
    ("make_default", True): "It becomes the default.",
}


def preview_chart(chart: dict[str, Any], *, named: bool) -> style.Figure:
    """Draw bars over time, or horizontal bars if they are `named` for buildings."""
    labels = [style.text(label) for label in chart["labels"]]
    amount = style.axis(chart["unit"], tickformat=",~r", hoverformat=",.0f")
    if not named:
        bars = style.bars(chart["unit"], labels, chart["values"], style.BLUE)
        return style.figure([bars], xaxis=style.axis(), yaxis=amount, showlegend=False)
    short = [label.rpartition(" (row")[0] for label in chart["labels"]]
    return style.figure(
        [style.bars(chart["unit"], chart["values"], labels, style.BLUE, orientation="h")],
        xaxis=amount | {"tickformat": "~s"},
        yaxis=style.rows_axis(short, labels) | {"type": "category"},
        height=max(300, 24 * len(labels) + 70),
        hovermode="closest",
        showlegend=False,
    )


def _url(request: PortfolioRequest, name: str, *ids: int, **query: Any) -> str:
    """The address of an upload page, which remembers where to return in the end."""
    given = {
        key: value for key, value in (query | {"next": next_url(request, "")}).items() if value
    }
    return reverse(name, args=[request.portfolio.pk, *ids]) + f"?{urlencode(given)}" * bool(given)


def _show(request: PortfolioRequest, template: str, **context: Any) -> HttpResponse:
    back_to = next_url(request, "")
    onward = f"?{urlencode({'next': back_to})}" if back_to else ""
    return show_page(request, template, under="uploads", back_to=back_to, onward=onward, **context)


@contextmanager
def _refusals_shown(request: PortfolioRequest) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        messages.error(request, str(error))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))


def _uploads(request: PortfolioRequest) -> QuerySet[Upload]:
    uploads = actions.for_listing(request.portfolio.upload_set.all())
    if batch := request.GET.get("batch"):
        try:
            return uploads.filter(batch=uuid.UUID(batch)).order_by("pk")
        except ValueError:
            raise Http404 from None
    return uploads


def _target(request: PortfolioRequest) -> dict[str, Any]:
    """The meter, project or building that the address preselects."""
    return {
        name: get_object_or_404(getattr(request.portfolio, f"{name}_set"), pk=pk)
        for name in ("meter", "project", "building")
        if (pk := id_parameter(request, name))
    }


@csrf_exempt  # `_receive` checks the token, which means reading the body, once its size is known.
@portfolio_view()
def upload_list(request: PortfolioRequest) -> HttpResponse:
    if request.method == "POST":
        roles.require(request.role, Role.CONSULTANT)
        with _refusals_shown(request):
            actions.check_request_size(request)
            try:
                return _receive(request)
            except TooManyFilesSent:
                raise InputError("That is too many files at once. Put them in a zip.") from None
        return redirect(request.get_full_path())
    uploads, is_batch = _uploads(request), bool(request.GET.get("batch"))
    if (
        is_batch
        and next_url(request, "")
        and not uploads.exclude(stage=UploadStatus.IMPORTED).exists()
    ):
        messages.success(request, "The files are imported.")
        polled = "HX-Request" in request.headers
        return (
            HttpResponseClientRedirect(next_url(request, ""))
            if polled
            else redirect(next_url(request, ""))
        )
    return _show(
        request,
        "data/uploads/list.html",
        page=(page := page_of(request, uploads)),
        rows=_with_previews(list(page)),
        is_batch=is_batch,
        busy=sum(upload.is_busy for upload in uploads.filter(stage__in=BUSY)),
        ready=uploads.filter(stage=UploadStatus.READY).count(),
        target=next(iter(_target(request).values()), None),
        max_bytes=MAX_FILE_BYTES,
        max_mb=MAX_FILE_BYTES // 10**6,
        max_buildings=MAX_BUILDINGS,
    )


def _with_previews(uploads: list[Upload]) -> list[tuple[Upload, Any]]:
    """Add a summary to each pending upload, since it can be imported from the list."""
    waiting = Upload.objects.filter(pk__in=[each.pk for each in uploads], stage__in=WAITING)
    previews = dict(waiting.values_list("pk", "preview"))
    return [(upload, previews.get(upload.pk)) for upload in uploads]


@csrf_protect
def _receive(request: PortfolioRequest) -> HttpResponse:
    uploads = actions.receive(
        request.portfolio,
        request.FILES.getlist("files"),
        request.user,
        options={},
        choices={name: record.pk for name, record in _target(request).items()},
    )
    if len(uploads) == 1:
        return redirect(_url(request, "upload", uploads[0].pk))
    return redirect(_url(request, "uploads", batch=uploads[0].batch))


@portfolio_view()
def upload_page(request: PortfolioRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(_uploads(request).defer(None).defer("changes"), pk=pk)
    companions = request.portfolio.upload_set.filter(batch=upload.batch).exclude(pk=pk)
    batch_url = _url(request, "uploads", batch=upload.batch) if companions.exists() else ""
    imported = upload.status == UploadStatus.IMPORTED
    if imported and next_url(request, "") and "importing" in request.GET:
        messages.success(request, f"{upload} is imported: {'; '.join(upload.effects)}.")
        return redirect(batch_url or next_url(request, ""))
    context = {} if upload.is_busy else _preview(request, upload)
    editable = request.role in Role.CONSULTANT.and_above() and not imported
    if editable and not upload.is_busy:
        context |= _corrections(request, upload)
    return _show(
        request,
        "data/uploads/page.html",
        upload=upload,
        editable=editable,
        batch_url=batch_url,
        may_delete=request.role in actions.role_to_delete(upload).and_above(),
        **context,
    )


def _preview(request: PortfolioRequest, upload: Upload) -> dict[str, Any]:
    preview = upload.preview or {}
    matches = [
        match | {"index": index, "clock": SETTING_WORDS.get(match["clock"])}
        for index, match in enumerate(preview.get("matches", ()))
    ]
    matches.sort(key=lambda match: bool(match["goes_to"]))
    wanted = request.GET.get("find", "").casefold()
    lists = {
        "matches": [m for m in matches if wanted in f"{m['key']} {m['goes_to']}".casefold()],
        "problems": preview.get("problems", ()),
        "differences": preview.get("differences", ()),
    }
    chart = preview.get("chart")
    return {
        "preview": preview,
        "facts": facts(preview) if "headline" in preview else [],
        "columns": [
            (column_label(role), text) for role, text in preview.get("columns", {}).items()
        ],
        "figure": chart and preview_chart(chart, named=upload.kind == "buildings"),
        "uses": _uses(preview.get("uses", ()), upload.choices.get("use_types", {})),
        "questions": [
            each | {"answers": [(a["label"], json.dumps(a["patch"])) for a in each["answers"]]}
            for each in upload.questions
        ],
        **{
            name: Paginator(rows, PAGE_ROWS).get_page(request.GET.get(name))
            for name, rows in lists.items()
        },
    }


def _uses(found: list[dict[str, Any]], chosen: dict[str, str]) -> list[dict[str, Any]]:
    """Return one row for each use type in the list, even if it maps to several sizes."""
    labels = dict(use_type_choices())
    by_text: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for use in found:
        by_text[use["text"]].append(use)
    return [
        {
            "text": text,
            "buildings": sum(use["buildings"] for use in uses),
            "label": ", ".join(dict.fromkeys(labels[use["use_type"]] for use in uses)),
            "guessed": any(use["guessed"] for use in uses),
            "chosen": chosen.get(text),
        }
        for text, uses in by_text.items()
    ]


def _corrections(request: PortfolioRequest, upload: Upload) -> dict[str, Any]:
    preview, choices = upload.preview or {}, upload.choices
    column = request.GET.get("column", "")
    values = preview.get("column_values", {}).get(column, ())
    answered: list[tuple[str, dict[str, Any]]] = [
        (text, {name: None})
        for (name, value), text in _ANSWERED.items()
        if choices.get(name) == value
    ]
    if zone := choices.get("site_time_zone"):
        answered.append((f"The site's time zone is {zone}.", {"site_time_zone": None}))
    answered += [
        (f'The tariff for "{text}" was chosen.', {"tariffs": {text: None}})
        for text in choices.get("tariffs", ())
    ]
    placing = upload.kind == "yield" or "matches" in preview
    return {
        "form": OptionsForm(upload),
        "answered": [(text, json.dumps({"choices": patch})) for text, patch in answered],
        "buildings": building_labels(request.portfolio) if placing else (),
        "use_types": use_type_choices(),
        "zones": lambda: sorted(zoneinfo.available_timezones()),
        "filter": {"column": column, "choices": values, "is_whole": len(values) < MAX_VALUES},
    }


@require_POST
@portfolio_view(Role.CONSULTANT)
def upload_change(request: PortfolioRequest, pk: int, verb: str) -> HttpResponse:
    upload = get_object_or_404(_uploads(request), pk=pk)
    with _refusals_shown(request):
        match verb:
            case "correct":
                actions.correct(upload, request.user, **posted_patch(upload, request.POST))
            case "commit":
                actions.commit(upload, request.user, **posted_patch(upload, request.POST))
                return redirect(_url(request, "upload", pk, importing=1))
            case "undo":
                actions.undo(upload, request.user)
                messages.success(request, "The import is undone. The file is kept.")
            case "delete":
                roles.require(request.role, actions.role_to_delete(upload))
                actions.delete(upload)
                messages.success(request, f"{upload} is deleted.")
                return redirect(_url(request, "uploads"))
    return redirect(_url(request, "upload", pk))


@require_POST
@portfolio_view(Role.CONSULTANT)
def commit_ready(request: PortfolioRequest) -> HttpResponse:
    with _refusals_shown(request):
        for upload in _uploads(request).filter(stage=UploadStatus.READY):
            actions.commit(upload, request.user)
    return redirect(_url(request, "uploads", batch=request.GET.get("batch")))


@portfolio_view()
def upload_original(request: PortfolioRequest, pk: int) -> HttpResponse:
    return actions.original(get_object_or_404(_uploads(request), pk=pk))
