"""The forms for a portfolio itself."""

from functools import cache
from importlib.resources import files
from typing import Any, ClassVar

from django import forms
from django.db import transaction

from frontend.common.forms.base import RecordForm, Section, SectionedForm, fields_of
from portfolio.models import Portfolio
from tariffs.builtin import programme_records
from tariffs.models import IncentiveProgramme

_PLACE = (
    Section("Name and currency", ("name", "currency")),
    Section(
        "Place",
        ("country", "region", "time_zone"),
        about="All of this is optional. The country and the time zone follow from your building "
        "list or your weather.",
    ),
    Section(
        "Coordinates",
        ("latitude", "longitude"),
        folded=True,
        about="The middle of the city will do. Buildings without coordinates are taken to be "
        "here, or else where their weather is from.",
    ),
)


def _table(name: str) -> list[list[str]]:
    text = files("tzdata").joinpath("zoneinfo", name).read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]


@cache
def _countries() -> dict[str, str]:
    return {row[0]: row[1] for row in sorted(_table("iso3166.tab"), key=lambda row: row[1])}


@cache
def _zones() -> dict[str, dict[str, str]]:
    """Each country's zones, named by their largest city and the area that they cover."""
    zones: dict[str, dict[str, str]] = {name: {} for name in _countries().values()}
    for code, _, zone, *area in _table("zone.tab"):
        city = zone.rpartition("/")[2].replace("_", " ")
        zones[_countries()[code]][zone] = f"{city}: {area[0]}" if area else city
    return {country: own for country, own in zones.items() if own}


class NewPortfolioForm(RecordForm):
    sections: ClassVar[tuple[Section, ...]] = _PLACE

    class Meta(RecordForm.Meta):
        model = Portfolio
        fields = fields_of(_PLACE)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zones = {zone for own in _zones().values() for zone in own}
        self._offer("country", _countries(), self.instance.country in _countries())
        self._offer("time_zone", _zones(), self.instance.time_zone in zones)
        for name, text in {
            "currency": "Three letters, such as USD or EUR. Nothing is converted.",
            "country": "It decides incentives, holidays and the CO₂ factor.",
            "region": "Its code, such as PA. Some incentives and CO₂ factors depend on it.",
            "time_zone": "The clock that your tariff and your meters keep.",
        }.items():
            self.fields[name].help_text = text
        self.fields["currency"].error_messages["max_length"] = "Enter a code like USD or EUR."

    def _offer(self, name: str, choices: dict[str, Any], holds_current: bool) -> None:
        """Offer a list, keeping a value that was set through the API and is not on it."""
        current = getattr(self.instance, name)
        own = {} if holds_current or not current else {current: current}
        offered: Any = {"": "Find it for me", **own, **choices}
        self.fields[name].widget = forms.Select(choices=offered)

    def clean(self) -> dict[str, Any]:
        for name in ("currency", "country", "region"):
            if name in self.cleaned_data:
                self.cleaned_data[name] = self.cleaned_data[name].upper()
        return self.cleaned_data


_ALL = (*_PLACE, Section("Defaults", ("default_tariff", "default_weather", "default_scenario")))


class PortfolioForm(NewPortfolioForm):
    sections = _ALL

    class Meta(NewPortfolioForm.Meta):
        fields = fields_of(_ALL)

    @transaction.atomic
    def save(self, commit: bool = True) -> Portfolio:
        """Naming a country brings in its incentive programmes, as it does for a new portfolio."""
        portfolio = super().save()
        if "country" in self.changed_data:
            held = IncentiveProgramme.objects.filter(portfolio=portfolio)
            keys = {programme.parsed.key for programme in held}
            for programme in programme_records(portfolio.country):
                if programme.parsed.key not in keys:
                    programme.portfolio = portfolio
                    programme.save()
        return portfolio


class ImportForm(SectionedForm, forms.Form):
    file = forms.FileField(
        label="Portfolio file",
        help_text="A file from “Export”, on this installation or another. It becomes a new "
        "portfolio, and changes none that you have.",
    )
