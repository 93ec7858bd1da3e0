"""The forms for downloading weather and for typing monthly means."""

from typing import Any

from django import forms

from engine.calendar import TYPICAL_MONTH_DAYS
from engine.synthetic_weather import MonthlyClimate
from frontend.forms.base import RecordForm, Section, SectionedForm, form_field
from frontend.forms.fields import NumberField, NumbersField
from portfolio.imports.weather_downloads import SHARED_WITHIN_KM, available_services
from portfolio.models import Portfolio, WeatherYear
from portfolio.readers.weather.assemble import ASSUMED_WIND_M_S
from portfolio.screening.weather_coverage import middle
from records.base import as_validation_error
from records.shapes import to_json_data

_POSITION = ("latitude", "longitude")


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
        """Without its means the model could only add that they are missing."""
        if not self.errors:
            super()._post_clean()  # type: ignore[misc]
