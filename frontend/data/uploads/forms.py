"""Turning what is posted on an upload's page into corrections."""

import json
import re
from typing import Any

from django import forms
from django.http import QueryDict

from engine.checks import InputError
from frontend.common.forms.fields import parse_number
from portfolio.imports.uploads.outline import OPTION_LABELS
from portfolio.models import Building, Portfolio
from portfolio.models.uploads import Upload, UploadKind
from portfolio.readers.buildings.columns import COLUMN_NAMES
from portfolio.readers.meters.columns import ROLES
from portfolio.readers.summary import SETTING_WORDS

Patch = dict[str, Any]
NO_COLUMN = "(no column)"
MAX_LISTED_BUILDINGS = 5000

_ENERGY_UNITS = ("kWh", "Wh", "MWh", "kBtu", "GJ")
_VALUES = {
    "area_unit": ("m2", "ft2"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal_mark": ("point", "comma"),
    "stamps": ("start", "end"),
    "clock": ("wall", "standard", "utc"),
}
_TIMES = ("date_order", "stamps", "clock", "time_zone")
_OPTIONS_OF = {
    "buildings": ("unit", "area_unit", "year", "decimal_mark"),
    "meter": ("unit", "year", *_TIMES, "decimal_mark"),
    "yield": ("unit", *_TIMES, "decimal_mark"),
    "weather": (*_TIMES, "decimal_mark", "align_sun"),
}
_HELP = {
    "unit": "kW and W are averages over each period.",
    "year": "For readings whose dates name no year.",
    "time_zone": "Such as Europe/Berlin. Only if the file's times are not the site's own.",
    "encoding": "Such as cp1250, if accented letters look wrong.",
    "align_sun": "For weather whose sunshine comes at the wrong hours.",
}
_LIST_HELP = {
    "unit": "That of a year's electricity.",
    "year": "By default, each building's latest.",
}
_COLUMNS_OF = {"buildings": ("annual_kwh", *COLUMN_NAMES), "meter": ROLES, "yield": ("ac_kwh",)}
_COLUMN_LABELS = {
    "annual_kwh": "Electricity a year",
    "kwh": "Electricity used",
    "export_kwh": "Electricity exported",
    "ac_kwh": "AC output",
    "register": "Running total",
    "previous": "Previous running total",
    "floor_area_m2": "Floor area",
    "roof_area_m2": "Roof area",
    "size_kw": "PV size",
    "tilt_deg": "Tilt",
    "azimuth_deg": "Direction",
    "peak_kw": "Billing demand",
    "demand_kw": "Demand",
    "start": "Date, or start",
    "use_type": "Type of use",
    "building_id": "Building's reference",
}


def column_label(role: str) -> str:
    return _COLUMN_LABELS.get(role, role.replace("_", " ").capitalize())


class OptionsForm(forms.Form):
    """Overrides for the file reader. An empty field keeps what the reader detected."""

    def __init__(self, upload: Upload, data: QueryDict | None = None) -> None:
        columns = upload.options.get("columns", {})
        initial = {f"column_{role}": header or NO_COLUMN for role, header in columns.items()}
        super().__init__(data, initial=upload.options | initial)
        self.upload, preview = upload, upload.preview or {}
        self._select("kind", dict(UploadKind.choices), dict(UploadKind.choices).get(upload.kind))
        if sheets := preview.get("sheets"):
            self._select("sheet", {sheet: sheet for sheet in sheets}, None)
        for name in (*_OPTIONS_OF.get(upload.kind, ()), "encoding"):
            self._add_option(name, preview.get("zone" if name == "clock" else name))
        headers = {header: header for header in preview.get("headers", ()) if header}
        for role in _COLUMNS_OF.get(upload.kind, ()) if headers else ():
            found = preview.get("columns", {}).get(role, "none" if "headline" in preview else None)
            self._select(f"column_{role}", headers | {NO_COLUMN: NO_COLUMN}, found)
            self.fields[f"column_{role}"].label = column_label(role)

    def _add_option(self, name: str, found: Any) -> None:
        if name == "unit":
            units = _ENERGY_UNITS + (() if self.upload.kind == "buildings" else ("kW", "W"))
            self._select(name, {unit: unit for unit in units}, found)
        elif name in _VALUES:
            words = {value: SETTING_WORDS.get(value, value.title()) for value in _VALUES[name]}
            self._select(name, words, words.get(found))
        else:
            kinds = {"year": forms.IntegerField, "align_sun": forms.BooleanField}
            field = kinds.get(name, forms.CharField)
            self.fields[name] = field(label=OPTION_LABELS[name], required=False)
        helps = _HELP | _LIST_HELP if self.upload.kind == "buildings" else _HELP
        self.fields[name].help_text = helps.get(name, "")

    def _select(self, name: str, values: dict[str, str], found: str | None) -> None:
        chosen = self.initial.get(name)
        automatic = f"As found: {found}" if found and not chosen else "Work it out"
        offered = {"": automatic} | ({chosen: chosen} if chosen else {}) | values
        self.fields[name] = forms.ChoiceField(
            label=OPTION_LABELS.get(name), choices=list(offered.items()), required=False
        )

    def general(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith("column_")]

    def columns(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("column_")]

    def patch(self) -> Patch:
        if not self.is_valid():
            raise InputError(" ".join(f"{f.label}: {error}" for f in self for error in f.errors))
        given = {name: value or None for name, value in self.cleaned_data.items()}
        if given["kind"] not in (None, self.upload.kind):
            return dict.fromkeys(self.upload.options) | {"kind": given["kind"]}
        columns = {
            field.name.removeprefix("column_"): given[field.name] for field in self.columns()
        }
        return {field.name: given[field.name] for field in self.general()} | {
            "columns": {role: "" if text == NO_COLUMN else text for role, text in columns.items()}
        }


def building_labels(portfolio: Portfolio) -> list[str]:
    """Return the suggestions for a building field, numbered to tell equal names apart."""
    rows = portfolio.building_set.values_list("name", "pk")[:MAX_LISTED_BUILDINGS]
    return [f"{name} [{pk}]" for name, pk in rows]


def _building(portfolio: Portfolio, text: str) -> Building:
    buildings = portfolio.building_set
    if numbered := re.search(r"\[([0-9]{1,18})\]$", text):
        found = list(buildings.filter(pk=numbered[1]))
    else:
        found = list(
            buildings.filter(name__iexact=text)[:2] or buildings.filter(reference=text)[:2]
        )
    if len(found) != 1:
        count = "Several buildings are" if found else "No building is"
        raise InputError(f'{count} called "{text[:200]}". Pick one of the suggestions.')
    return found[0]


def posted_patch(upload: Upload, data: QueryDict) -> Patch:
    """Return the `options` and `choices` to merge, from whichever of the page's forms was sent."""
    if any("\x00" in value for _, values in data.lists() for value in values):
        raise InputError("A field holds a character that cannot be stored. Remove it.")
    if "patch" in data:
        try:
            answer = json.loads(str(data["patch"]))
            return {name: answer.get(name, {}) for name in ("options", "choices")}
        except (ValueError, AttributeError, RecursionError):
            raise InputError("That answer could not be read. Choose again.") from None
    options = OptionsForm(upload, data).patch() if "kind" in data else {}
    if column := data.get("keep_column"):
        options["keep"] = {column: data.get("keep_value") or None}
    return {"options": options, "choices": _choices(upload, data)}


def _choices(upload: Upload, data: QueryDict) -> Patch:
    choices: Patch = {
        name: data[name] or None for name in ("site_time_zone", "yield_use") if name in data
    }
    if "size_kw" in data:
        choices["size_kw"] = parse_number(str(data["size_kw"])) if data["size_kw"] else None
    if text := data.get("building", "").strip():
        choices |= {"building": _building(upload.portfolio, text).pk, "project": None}
    uses = zip(data.getlist("use_text"), data.getlist("use_type"), strict=False)
    choices["use_types"] = {text: use_type or None for text, use_type in uses}
    choices["meters"] = {}
    keys = [match["key"] for match in (upload.preview or {}).get("matches", ())]
    for index, key in enumerate(keys):
        if text := data.get(f"other_{index}", "").strip():
            choices["meters"][key] = f"building:{_building(upload.portfolio, text).pk}"
        elif target := data.get(f"target_{index}"):
            choices["meters"][key] = target
    if shown := set(data.getlist("shown_row")):
        elsewhere = [row for row in upload.choices.get("keep_rows", ()) if str(row) not in shown]
        choices["keep_rows"] = [*elsewhere, *data.getlist("keep_row")]
    return choices
