"""A meter's readings, and a project's outside yield."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from engine.checks import InputError
from frontend.figures.meters import heat_map_figure, year_figure
from frontend.views.base import (
    PortfolioRequest,
    confirm,
    page_of,
    portfolio_view,
    show,
)
from portfolio.accounts import roles
from portfolio.analysis.meter_readings import MeterReadings, clear_readings
from portfolio.exports.csv import as_csv
from portfolio.exports.responses import attachment
from portfolio.imports.uploads.site_files import remove_yield
from portfolio.models import Grade, Meter, Project


def _meter(request: PortfolioRequest, pk: int) -> Meter:
    return get_object_or_404(Meter, portfolio=request.portfolio, pk=pk)


@portfolio_view()
def readings_page(request: PortfolioRequest, pk: int) -> HttpResponse:
    meter = _meter(request, pk)
    held = MeterReadings(meter)
    summary, grid = held.summary(), held.heat_map()
    return show(
        request,
        "readings.html",
        under="meters",
        meter=meter,
        summary=summary,
        year=summary.year,
        grade_meaning=Grade(summary.grade).label if summary.grade else "",
        heat_map=heat_map_figure(grid) if grid else None,
        months=year_figure(summary.year) if summary.year else None,
        page=page_of(request, summary.bills[::-1]),
    )


@portfolio_view()
def readings_download(request: PortfolioRequest, pk: int) -> HttpResponse:
    meter = _meter(request, pk)
    try:
        text = as_csv(*MeterReadings(meter).table(request.GET.get("kind")))
    except InputError:
        raise Http404 from None
    return attachment(text, f"{meter.building} {meter}", "csv")


@portfolio_view(roles.write_role(Meter))
def readings_clear(request: PortfolioRequest, pk: int) -> HttpResponse:
    meter = _meter(request, pk)
    back = reverse("meter-readings", args=[meter.portfolio_id, pk])
    if request.method == "POST":
        clear_readings(meter)
        messages.success(request, f'The readings of "{meter}" are cleared.')
        return redirect(back)
    return confirm(
        request,
        f"Clear the readings of “{meter}” of {meter.building}?",
        under="meters",
        then="The meter goes back to the use that was entered for it, if any. "
        "Past runs keep their results.",
        verb="Clear readings",
        back=back,
    )


@portfolio_view(roles.write_role(Project))
def yield_remove(request: PortfolioRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, portfolio=request.portfolio, pk=pk)
    back = reverse("projects-edit", args=[project.portfolio_id, pk])
    if request.method == "POST":
        remove_yield(project)
        messages.success(request, f'The outside yield of "{project}" is removed.')
        return redirect(back)
    return confirm(
        request,
        f"Remove the outside yield of “{project}”?",
        under="projects",
        then="The project goes back to Sunrank's own simulation. Past runs keep their results.",
        verb="Remove yield",
        back=back,
    )
