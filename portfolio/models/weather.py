"""A stored year of weather: hours from a file, or twelve monthly means to synthesise from."""

from dataclasses import fields
from functools import lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from engine.synthetic_weather import MonthlyClimate, synthesise_weather
from engine.weather import Weather
from portfolio.models.portfolios import Located, Portfolio
from portfolio.models.series import Arrays, DigestField
from records.base import Record, as_validation_error
from records.fields import CountField, VersionedJSONField
from records.shapes import parse

_synthesise = lru_cache(maxsize=16)(synthesise_weather)


def weather_to_arrays(weather: Weather) -> Arrays:
    values = {field.name: getattr(weather, field.name) for field in fields(Weather)}
    return {name: value for name, value in values.items() if value is not None}


def weather_from_arrays(arrays: Arrays) -> Weather:
    return Weather(**{name: v if v.ndim else v.item() for name, v in arrays.items()})


class WeatherYear(Record, Located):
    name = models.CharField(max_length=200)
    source = models.CharField(
        max_length=300, blank=True, help_text="Who published it, or the file it came from."
    )
    monthly_means = VersionedJSONField(null=True, blank=True, shape=MonthlyClimate)
    seed = CountField(
        default=0, high=2**31 - 1, help_text="Another seed gives other clear and cloudy days."
    )
    hours_digest = DigestField()

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        """A portfolio's first weather becomes its default."""
        others = WeatherYear.objects.filter(portfolio_id=self.portfolio_id)
        is_first = self._state.adding and not others.exists()
        super().save(*args, **kwargs)
        if is_first:
            Portfolio.objects.filter(pk=self.portfolio_id).update(default_weather=self)

    def check_together(self) -> None:
        if bool(self.monthly_means) == bool(self.hours_digest):
            raise ValidationError(
                {"monthly_means": "Give either twelve monthly means or a weather file."}
            )
        if self.monthly_means:
            with as_validation_error("monthly_means"):
                weather = self.synthesise()
            self.latitude, self.longitude = weather.latitude, weather.longitude
        elif self.position is None:
            raise ValidationError({"latitude": "Weather needs its latitude and longitude."})

    def synthesise(self) -> Weather:
        return _synthesise(parse(MonthlyClimate, self.monthly_means), self.seed)
