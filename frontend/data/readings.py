"""The page that charts, downloads and clears a meter's readings."""

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from engine.checks import InputError
from engine.readings import HeatMap
from frontend.common import style
from frontend.common.views import PortfolioRequest, confirm, page_of, portfolio_view, show
from portfolio.accounts import roles
from portfolio.analysis.meter_readings import ChosenYear, MeterReadings, clear_readings, rounded_kw
from portfolio.exports.csv import as_csv
from portfolio.exports.responses import attachment
from portfolio.models import Grade, Meter


def heat_map_figure(grid: HeatMap) -> style.Figure:
    """The colours stop short of the highest hours, so that one spike does not flatten the rest."""
    trace = {
        "type": "heatmap",
        "x": grid.days.astype(str).tolist(),
        "y": list(range(24)),
        "z": rounded_kw(grid),
        "transpose": True,
        "zmin": min(0.0, float(np.nanmin(grid.mean_kw))),
        "zmax": float(np.nanpercentile(grid.mean_kw, 99.5)),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "kW"}, "thickness": 12, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %Y}, %{y}:00<br>%{z:,} kW<extra></extra>",
    }
    return style.figure(
        [trace],
        height=360,
        hovermode="closest",
        xaxis=style.axis(type="date", showgrid=False),
        yaxis=style.axis(
            "Hour of the day", dtick=6, ticksuffix=":00", showgrid=False, zeroline=False
        ),
    )


def year_figure(year: ChosenYear) -> style.Figure:
    labels = [f"{month.first_day:%b %Y}" for month in year.months]
    parts = (
        ("From readings", [month.read_kwh for month in year.months], style.BLUE),
        ("Estimated", [month.estimated_kwh for month in year.months], style.ORANGE),
    )
    return style.figure(
        [
            style.bars(name, labels, kwh, colour, hovertemplate="%{y:,.0f} kWh")
            for name, kwh, colour in parts
            if any(kwh)
        ],
        barmode="stack",
        showlegend=True,
        xaxis=style.axis(type="category"),
        yaxis=style.axis("kWh", tickformat=","),
    )


def _meter(request: PortfolioRequest, pk: int) -> Meter:
    return get_object_or_404(Meter, portfolio=request.portfolio, pk=pk)


@portfolio_view()
def readings_page(request: PortfolioRequest, pk: int) -> HttpResponse:
    meter = _meter(request, pk)
    held = MeterReadings(meter)
    summary, grid = held.summary(), held.heat_map()
    return show(
        request,
        "data/readings.html",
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
