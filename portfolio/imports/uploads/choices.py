"""The user's import choices and read options: validating and merging them."""

import json
import re
from dataclasses import dataclass, field
from typing import Any, Literal

from engine.calendar import check_time_zone
from engine.checks import InputError, check_range
from portfolio.models import Building, Meter, Project
from portfolio.readers.options import ReadOptions
from portfolio.reference.load_shapes import load_shapes
from records.fields import MAX_ID, UNSTORABLE
from records.shapes import parse, to_json_data

Settings = dict[str, Any]
TARGET = re.compile(r"skip|new_building|(meter|building|new_meter):([0-9]{1,18})")


@dataclass(frozen=True, slots=True, kw_only=True)
class Choices:
    """What to do with a file once it is read. Whatever is left out is asked, if it matters."""

    skip_bad_rows: bool = False
    # For a building list.
    existing: Literal["keep", "update", "add"] | None = None
    keep_rows: tuple[int, ...] = ()  # Exceptions to `existing`: their buildings stay as they are.
    use_types: dict[str, str] = field(default_factory=dict)  # Use type by the list's text.
    tariffs: dict[str, int | str] = field(default_factory=dict)  # Tariff id or "default" by text.
    with_bills: bool = True
    # Readings. A target is skip, new_building, or meter, building or new_meter with ":ID".
    meters: dict[str, str] = field(default_factory=dict)
    unmatched: Literal["skip", "new_building"] | None = None
    overlap: Literal["keep", "replace"] | None = None
    site_time_zone: str | None = None
    # Where a yield or a file of one meter goes.
    meter: int | None = None
    building: int | None = None
    project: int | None = None
    # A yield.
    yield_use: Literal["replace", "scale"] | None = None
    size_kw: float | None = None
    # Weather or a tariff.
    make_default: bool = False

    def __post_init__(self) -> None:
        if self.site_time_zone is not None:
            check_time_zone(self.site_time_zone)
        if self.size_kw is not None:
            check_range("The system's size in kW", self.size_kw, 0.001, 5e6)
        for row in self.keep_rows:
            check_range("A row to keep", row, 1, MAX_ID)
        for name in ("meter", "building", "project"):
            if (chosen := getattr(self, name)) is not None:
                check_range(f"The {name}'s id", chosen, 1, MAX_ID)
        if unknown := set(self.use_types.values()) - set(load_shapes()):
            raise InputError(
                f'"{min(unknown)}" is not a type of use. Choose from {", ".join(load_shapes())}.'
            )
        if any(isinstance(each, str) and each != "default" for each in self.tariffs.values()):
            raise InputError('Give each tariff as its id, or as "default".')
        for target in self.meters.values():
            if not TARGET.fullmatch(target):
                raise InputError(
                    f'"{target}" is not a place for readings. Use meter:ID, building:ID, '
                    "new_meter:BUILDING_ID, new_building or skip."
                )


def _merge_patch(settings: Settings, patch: Any) -> Settings:
    """Apply a JSON merge patch (RFC 7386): objects merge, and null takes a setting away."""
    if not isinstance(patch, dict):
        raise InputError('Give options and choices as JSON objects, such as {"unit": "kWh"}.')
    merged = dict(settings)
    for name, value in patch.items():
        if isinstance(value, dict):
            old = merged.get(name)
            merged[name] = _merge_patch(old if isinstance(old, dict) else {}, value)
        elif value is None:
            merged.pop(name, None)
        else:
            merged[name] = value
    return merged


def merged_options(settings: Settings, patch: Any) -> Settings:
    """Return checked `ReadOptions` as JSON data, holding only what was set."""
    options = _parsed(ReadOptions, _merge_patch(settings, patch))
    if options.time_zone is not None:
        check_time_zone(options.time_zone)
    if options.year is not None:
        check_range("The year", options.year, 1971, 2199)
    return _non_defaults(options)


def merged_choices(settings: Settings, patch: Any, portfolio_id: int) -> Settings:
    """Return validated `Choices` as JSON data, holding only what was set."""
    choices = _parsed(Choices, _merge_patch(settings, patch))
    for name, model in (("meter", Meter), ("building", Building), ("project", Project)):
        pk = getattr(choices, name)
        own = model.objects.filter(portfolio_id=portfolio_id)
        if pk not in (None, settings.get(name)) and not own.filter(pk=pk).exists():
            raise InputError(f"This portfolio has no {name} {pk}. Choose one of its own.")
    return _non_defaults(choices)


def _parsed(shape: Any, settings: Settings) -> Any:
    if UNSTORABLE.search(json.dumps(settings, ensure_ascii=False)):
        raise InputError("A setting holds a character that cannot be stored. Remove it.")
    return parse(shape, settings)


def _non_defaults(value: Any) -> Settings:
    defaults = to_json_data(type(value)())
    return {name: each for name, each in to_json_data(value).items() if each != defaults[name]}
