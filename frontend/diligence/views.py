"""A building's due diligence: its tab, its forms and its PDF."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from engine.checks import InputError
from frontend.building.frame import facility_view, show_facility
from frontend.common.views import PortfolioRequest, posted, show
from frontend.diligence.chapters import chapters, fact_sheet, key_figures, summary
from frontend.diligence.forms import FORMS, ListForm, StageForm, StartListForm
from frontend.diligence.pdf import diligence_file
from portfolio.accounts import roles
from portfolio.analysis.diligence import review
from portfolio.analysis.diligence.dossier import dossier_of
from portfolio.models import Project, Result

REVIEW_ROLE = roles.write_role(Project)


def _tab_url(request: PortfolioRequest, result: Result) -> str:
    query = request.GET.urlencode()
    tab = reverse("facility-diligence", args=[request.portfolio.pk, result.building_id])
    return f"{tab}?{query}" if query else tab


def _project(result: Result) -> Project:
    if (project := review.present_project(result)) is None:
        raise Http404
    return project


@facility_view()
def diligence_tab(request: PortfolioRequest, result: Result) -> HttpResponse:
    editable = (
        request.role in REVIEW_ROLE.and_above() and review.present_project(result) is not None
    )
    try:
        dossier = dossier_of(result)
    except InputError as error:
        context: dict[str, Any] = {"refusal": str(error)}
    else:
        context = {
            "dossier": dossier,
            "summary": summary(dossier),
            "key_figures": key_figures(dossier),
            "facts": fact_sheet(dossier),
            "chapters": list(chapters(dossier)),
            "stage_form": StageForm(initial={"stage": dossier.stage}),
        }
    return show_facility(request, "diligence/tab.html", result, editable=editable, **context)


@facility_view()
def diligence_pdf(request: PortfolioRequest, result: Result) -> HttpResponse:
    try:
        return diligence_file(result)
    except InputError:
        return redirect(_tab_url(request, result))  # The tab says why.


@require_POST
@facility_view(REVIEW_ROLE)
def set_stage(request: PortfolioRequest, result: Result) -> HttpResponse:
    form, project = StageForm(request.POST), _project(result)
    if form.is_valid():
        project.stage = form.cleaned_data["stage"]
        project.save()
        messages.success(request, f"The stage is now “{project.stage}”.")
    else:
        messages.error(request, "The stage was not changed. Choose one from the list.")
    return redirect(_tab_url(request, result))


@facility_view(REVIEW_ROLE)
@transaction.atomic
def edit_review(request: PortfolioRequest, result: Result, part: str) -> HttpResponse:
    project, kind, back = _project(result), FORMS[part], _tab_url(request, result)
    starting, start = "start" in request.POST, None
    if issubclass(kind, ListForm):
        name: Any = kind.part
        start = StartListForm(request.POST if starting else None, project=project, part=name)
        if start.is_valid():
            review.start_list(project, name, start.sources[start.cleaned_data["source"]])
            messages.success(request, "The list is copied. Now fit it to this project.")
            return redirect(request.get_full_path())
    form = kind(None if starting else posted(request), project=project)
    if form.is_valid():
        project.save()
        messages.success(request, f"{kind.title}: saved.")
        return redirect(back)
    return show(
        request,
        "diligence/form.html",
        under="ranking",
        form=form,
        start=start,
        has_list=bool(form.initial),
        title=kind.title,
        subtitle=f"{result.building}: {result.project}",
        back=back,
    )
