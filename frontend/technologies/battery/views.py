"""Adding a battery to a project, and a building's Battery tab."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from frontend.building.frame import facility_view, show_facility
from frontend.common.views import PortfolioRequest, confirm, next_url, portfolio_view, posted, show
from frontend.technologies.battery import charts
from frontend.technologies.battery.forms import BatteryForm, BatteryQueryForm
from portfolio.accounts import roles
from portfolio.analysis.batteries import battery_report
from portfolio.models import Project, Result
from portfolio.models.battery import STRATEGY_NAMES


@portfolio_view()
def battery_form(request: PortfolioRequest, pk: int) -> HttpResponse:
    portfolio, needed = request.portfolio, roles.write_role(Project)
    project = get_object_or_404(Project, portfolio=portfolio, pk=pk)
    if "battery" not in project.project_kind.exclusive:
        raise Http404
    if request.method == "POST" or not project.battery:
        roles.require(request.role, needed)
    form = BatteryForm(posted(request), project=project)
    with transaction.atomic():
        if form.is_valid():
            saved = form.save()
            messages.success(
                request, f'"{saved}" is saved. Run the screening to see what its battery adds.'
            )
            return redirect(next_url(request, _project_url(saved)))
    return show(
        request,
        "common/form.html",
        under="projects",
        form=form,
        title="Battery" if project.battery else "Add a battery",
        subtitle=f"{project.building}, {project}",
        read_only=request.role not in needed.and_above(),
        back=next_url(request, _project_url(project)),
        delete_url=project.battery and reverse("project-battery-remove", args=[portfolio.pk, pk]),
    )


@portfolio_view(roles.write_role(Project))
def remove_battery(request: PortfolioRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, portfolio=request.portfolio, pk=pk)
    if request.method != "POST":
        return confirm(
            request,
            f"Remove the battery of “{project}”?",
            under="projects",
            then="The project keeps its array and everything else. Past runs keep their results.",
            verb="Remove the battery",
            back=_project_url(project),
        )
    project.battery = None
    project.save()
    messages.success(request, f'"{project}" no longer has a battery.')
    return redirect(_project_url(project))


def _project_url(project: Project) -> str:
    return reverse("projects-edit", args=[project.portfolio_id, project.pk])


@facility_view()
def battery_tab(request: PortfolioRequest, result: Result) -> HttpResponse:
    if "battery" not in result.detail:
        raise Http404
    form = BatteryQueryForm(request.GET.dict())
    form.full_clean()
    report = battery_report(result, **form.cleaned_data)
    form.offer_weeks(report.week_starts)
    shown = {"week": report.week.number}
    if report.outage and not form.errors:
        form.data = {"critical_load_kw": report.outage.critical_load_kw}
    form.data = {**form.data, **shown}
    summary = report.summary
    return show_facility(
        request,
        "battery/tab.html",
        result,
        form=form,
        report=report,
        battery=summary,
        npv_change=abs(summary.npv_added),
        strategy=STRATEGY_NAMES[summary.strategy],
        savings=[(STRATEGY_NAMES[name], saving) for name, saving in summary.savings.items()],
        dispatch=charts.dispatch_figure(report.week),
        charge=charts.charge_figure(report.week),
    )
