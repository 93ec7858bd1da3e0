"""The Weather page: a portfolio's weather, downloads and typed monthly means."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from engine.calendar import TYPICAL_MONTH_DAYS
from engine.checks import InputError
from engine.synthetic_weather import MonthlyClimate
from frontend.common import style
from frontend.common.forms.base import RecordForm, Section, SectionedForm, form_field
from frontend.common.forms.fields import NumberField, NumbersField
from frontend.common.records import Resource
from frontend.common.views import PortfolioRequest, next_url, page_of, portfolio_view, show
from portfolio.accounts import roles
from portfolio.imports.weather_downloads import (
    SHARED_WITHIN_KM,
    available_services,
    latest_download,
    queue_download,
)
from portfolio.models import Portfolio, WeatherYear
from portfolio.readers.weather.assemble import ASSUMED_WIND_M_S
from portfolio.screening.location import FAR_WEATHER_KM
from portfolio.screening.weather_coverage import climate_of, coverage, middle
from records.base import as_validation_error
from records.shapes import to_json_data

_POSITION = ("latitude", "longitude")
YEARS_PER_PAGE = 6
MAX_FAR_SHOWN = 20


def _add_position(form: SectionedForm, portfolio: Portfolio) -> None:
    """Ask for a place, starting from the portfolio's own or its list's."""
    for name, initial in zip(_POSITION, middle(portfolio) or (None, None), strict=True):
        field: Any = form_field(WeatherYear._meta.get_field(name))
        field.required, field.initial = True, initial
        form.add_field(name, field)


class DownloadForm(SectionedForm, forms.Form):
    service = forms.ChoiceField(help_text="PVGIS covers most land, the NSRDB the Americas.")
    even_if_near = forms.BooleanField(
        required=False, label=f"Download even if I have real hours within {SHARED_WITHIN_KM} km"
    )

    def __init__(self, *args: Any, portfolio: Portfolio, **kwargs: Any) -> None:
        super().__init__(*args, portfolio=portfolio, prefix="download", **kwargs)
        _add_position(self, portfolio)
        services = available_services()
        service: Any = self.fields["service"]
        service.choices = [(each.value, each.label) for each in services]
        if len(services) == 1:
            del self.fields["service"]
        if not portfolio.weatheryear_set.exists():
            del self.fields["even_if_near"]
        self.order_fields(_POSITION)

    def request(self) -> dict[str, Any]:
        """Return the arguments of `queue_download`."""
        asked = dict(self.cleaned_data)
        return {"position": (asked.pop("latitude"), asked.pop("longitude")), **asked}


class WeatherForm(RecordForm):
    """Weather from a file or a download has only its name and source to edit."""

    sections = (
        Section("Name and source", ("name", "source")),
        Section(
            "Twelve monthly means",
            ("ghi_kwh_m2", "ghi_per", "air_temperature_c"),
            about="Sunrank makes a year of hours that has these means. Real hours are more exact.",
        ),
        Section("Place", (*_POSITION, "elevation_m", "wind_speed_m_s")),
        Section("Clear and cloudy days", ("seed",), folded=True),
    )

    ghi_kwh_m2 = NumbersField(
        label="Sun on level ground, in kWh/m²",
        help_text="Global horizontal irradiation (GHI), January first.",
    )
    ghi_per = forms.ChoiceField(
        label="Those values are",
        choices=[("month", "Each month's total"), ("day", "Each month's daily mean")],
    )
    air_temperature_c = NumbersField(
        label="Mean air temperature, in °C", help_text="Of day and night, January first."
    )
    elevation_m = NumberField(
        label="Elevation", low=-500, high=9000, unit="m", initial=0, help_text="Above sea level."
    )
    wind_speed_m_s = NumberField(
        label="Mean wind speed",
        low=0,
        high=30,
        unit="m/s",
        initial=ASSUMED_WIND_M_S,
        help_text="Wind cools the modules. A low value is cautious.",
    )

    class Meta(RecordForm.Meta):
        model = WeatherYear
        fields = ["name", "source", "seed"]

    def __init__(self, *args: Any, portfolio: Portfolio, **kwargs: Any) -> None:
        super().__init__(*args, portfolio=portfolio, **kwargs)
        if self.instance.hours_digest:
            self.fields = {name: self.fields[name] for name in self.sections[0].fields}
        else:
            _add_position(self, portfolio)
            name = self.instance.name or "Monthly means"
            self.initial = {**(self.instance.monthly_means or {}), **self.initial, "name": name}

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if self.instance.hours_digest or self.errors:
            return typed
        ghi, old = typed["ghi_kwh_m2"], self.instance.monthly_means or {}
        if typed["ghi_per"] == "day" and len(ghi) == len(TYPICAL_MONTH_DAYS):
            ghi = [round(v * days, 6) for v, days in zip(ghi, TYPICAL_MONTH_DAYS, strict=True)]
        moved = old.get("longitude") != typed["longitude"]
        plain = ("name", *_POSITION, "elevation_m", "wind_speed_m_s")
        with as_validation_error():
            climate = MonthlyClimate(
                ghi_kwh_m2=tuple(ghi),
                air_temperature_c=tuple(typed["air_temperature_c"]),
                utc_offset_hours=round(typed["longitude"] / 15)
                if moved
                else old["utc_offset_hours"],
                **{name: typed[name] for name in plain},
            )
        self.instance.monthly_means = to_json_data(climate)
        return typed

    def _post_clean(self) -> None:
        """Skip model validation if the monthly means are invalid, to avoid a second error."""
        if not self.errors:
            super()._post_clean()  # type: ignore[misc]


def climate_figure(climate: MonthlyClimate) -> style.Figure:
    sun, air = climate.ghi_kwh_m2, climate.air_temperature_c
    return style.figure(
        [
            style.bars("Sun", style.MONTHS, sun, style.ORANGE, hovertemplate="%{y:.0f} kWh/m²"),
            style.line(
                "Temperature",
                style.MONTHS,
                air,
                style.BLUE,
                yaxis="y2",
                hovertemplate="%{y:.1f} °C",
            ),
        ],
        height=300,
        xaxis=style.axis(showgrid=False),
        yaxis=style.axis("kWh/m² on level ground"),
        yaxis2=style.axis(
            "Mean °C", overlaying="y", side="right", showgrid=False, zeroline=False, tickmode="auto"
        ),
    )


WEATHER = Resource(
    name="weather",
    model=WeatherYear,
    form=WeatherForm,
    noun="weather",
    about="A typical year of sun and temperature decides what a system generates.",
    form_template="assumptions/weather/form.html",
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
    page = page_of(request, years, YEARS_PER_PAGE)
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
        "assumptions/weather/list.html",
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
