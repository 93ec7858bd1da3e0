"""The pages for a portfolio's weather."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from engine.checks import InputError
from frontend.figures.weather import climate_figure
from frontend.forms.weather import DownloadForm, WeatherForm
from frontend.views.base import (
    PortfolioRequest,
    next_url,
    page_of,
    portfolio_view,
    show,
)
from frontend.views.records import Resource
from portfolio.accounts import roles
from portfolio.imports.weather_downloads import SHARED_WITHIN_KM, latest_download, queue_download
from portfolio.models import Portfolio, WeatherYear
from portfolio.screening.location import FAR_WEATHER_KM
from portfolio.screening.weather_coverage import climate_of, coverage

YEARS_A_PAGE = 6
MAX_FAR_SHOWN = 20

WEATHER = Resource(
    name="weather",
    model=WeatherYear,
    form=WeatherForm,
    noun="weather",
    about="A typical year of sun and temperature decides what a system generates.",
    form_template="weather_form.html",
)


@portfolio_view()
def weather_list(request: PortfolioRequest) -> HttpResponse:
    return _show(request, DownloadForm(portfolio=request.portfolio))


def _show(request: PortfolioRequest, form: DownloadForm) -> HttpResponse:
    portfolio = request.portfolio
    covered, job = coverage(portfolio), latest_download(portfolio)
    years = sorted(
        portfolio.weatheryear_set.all(), key=lambda year: year.pk != portfolio.default_weather_id
    )
    page = page_of(request, years, YEARS_A_PAGE)
    cards = []
    for year in page:
        climate, far = climate_of(year), [each for each in covered.far if each.weather == year]
        cards.append(
            {
                "year": year,
                "climate": climate,
                "annual_kwh_m2": sum(climate.ghi_kwh_m2),
                "figure": climate_figure(climate),
                "chart_id": f"weather-{year.pk}",
                "buildings": covered.buildings_by_weather[year.pk],
                "far": far[:MAX_FAR_SHOWN],
                "far_count": len(far),
            }
        )
    outcome = job.outcome if job and job.outcome else {}
    return show(
        request,
        "weather.html",
        under="weather",
        resource=WEATHER,
        form=form,
        page=page,
        cards=cards,
        far_count=len(covered.far),
        uncovered_count=len(covered.uncovered),
        building_count=covered.buildings_by_weather.total(),
        far_km=FAR_WEATHER_KM,
        shared_km=SHARED_WITHIN_KM,
        job=job,
        shared=[year for year in years if year.pk in outcome.get("shared", ())],
        refused=outcome.get("refused", ()),
    )


@portfolio_view(roles.write_role(WeatherYear))
def download(request: PortfolioRequest) -> HttpResponse:
    if request.method != "POST":
        return redirect("weather", request.portfolio.pk)
    form = DownloadForm(request.POST, portfolio=request.portfolio)
    return _queue(request, form.request()) if form.is_valid() else _show(request, form)


@require_POST
@portfolio_view(roles.write_role(WeatherYear))
def download_for_far(request: PortfolioRequest) -> HttpResponse:
    return _queue(request, {"service": request.POST.get("service", "pvgis")})


def _queue(request: PortfolioRequest, asked: dict[str, Any]) -> HttpResponse:
    try:
        queue_download(request.portfolio, **asked, requested_by=request.user)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(next_url(request, reverse("weather", args=[request.portfolio.pk])))


@require_POST
@portfolio_view(roles.write_role(Portfolio))
def make_default(request: PortfolioRequest, pk: int) -> HttpResponse:
    portfolio = request.portfolio
    portfolio.default_weather = get_object_or_404(WeatherYear, portfolio=portfolio, pk=pk)
    portfolio.save(update_fields=["default_weather", "updated_at"])
    messages.success(request, f'"{portfolio.default_weather}" is now the default weather.')
    return redirect("weather", portfolio.pk)
