"""One project with everything that it is screened on."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

from django.db import models

from engine.finance import Incentive
from portfolio.common.geo import Position, distance_km
from portfolio.data.snapshot import Document, Records, row_of, unsaved
from portfolio.models import (
    Assumptions,
    Building,
    Meter,
    OwnerAssumptions,
    OwnerType,
    Portfolio,
    Project,
    Scenario,
    WeatherYear,
)
from portfolio.models.project_review import REVIEW_FIELDS
from portfolio.screening.fingerprint import code_fingerprint
from portfolio.screening.provenance import Provenance
from records.base import Record, is_given, references
from tariffs.models import IncentiveProgramme

DEFAULT_WEATHER_REACH_KM = 50
_ASSUMPTION_COLUMNS = tuple(
    each.attname for each in Assumptions._meta.fields if not hasattr(Record, each.attname)
)
# With the id among these, storing an estimated project in order to review it changes no input.
_NOT_INPUTS = ("id", *REVIEW_FIELDS)

T = TypeVar("T")


class Screening:
    """A portfolio's records under one scenario, on the day from which default dates count."""

    def __init__(self, records: Records, scenario_id: int | None, as_of: date) -> None:
        self.records = records
        self.portfolio = records.portfolio
        self.as_of = as_of
        self.scenario: Scenario = (
            Scenario(name="Default assumptions")
            if scenario_id is None
            else records.tables[Scenario][scenario_id]
        )
        self.owners = {
            each.owner_type: each
            for each in records.all(OwnerAssumptions)
            if each.scenario_id == scenario_id
        }
        self.programmes = [each for each in records.all(IncentiveProgramme) if each.enabled]
        self._digests: dict[tuple[type, int], str] = {}
        self.resolved: dict[Hashable, tuple[Any, Provenance]] = {}

    def cases(self) -> Iterator["Case"]:
        """Yield each building's projects. A building with none gets one, wholly estimated."""
        meters, projects = defaultdict(list), defaultdict(list)
        for meter in self.records.all(Meter):
            meters[meter.building_id].append(meter)
        for project in self.records.all(Project):
            projects[project.building_id].append(project)
        for building in self.records.all(Building):
            for project in projects[building.pk] or [unsaved(Project, building=building)]:
                yield Case(
                    screening=self,
                    building=building,
                    meters=tuple(meters[building.pk]),
                    project=project,
                )

    @cached_property
    def incentives(self) -> tuple[Incentive, ...]:
        return tuple(programme.parsed for programme in self.programmes)

    @cached_property
    def shared_digest(self) -> str:
        place = {k: v for k, v in row_of(self.portfolio).items() if not k.endswith("id")}
        return _hash(
            code_fingerprint(),
            self.as_of.replace(day=1).isoformat(),
            place | {"name": ""},
            [self.digest_of(each) for each in (self.scenario, *self.programmes)],
        )

    def digest_of(self, record: models.Model | None) -> str:
        """Hash a record with all that it refers to."""
        if record is None:
            return ""
        key = (type(record), record.pk)
        if record.pk is None or key not in self._digests:
            self._digests[key] = ""  # Ends a circle of references.
            links = [link for link in references(type(record)) if link.name != "portfolio"]
            others = [self.digest_of(getattr(record, link.name)) for link in links]
            row = {name: v for name, v in row_of(record).items() if name not in _NOT_INPUTS}
            self._digests[key] = _hash(row, others)
        return self._digests[key]


def _hash(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """`dates` are a construction start and an in-service date, in place of the stored ones.

    `assumed_size_kw` is the size that an earlier screening assumed, which is then not sought again.
    """

    screening: Screening
    building: Building
    meters: tuple[Meter, ...]
    project: Project
    dates: tuple[date, date] | None = None
    assumed_size_kw: float | None = None

    @property
    def portfolio(self) -> Portfolio:
        return self.screening.portfolio

    @property
    def scenario(self) -> Scenario:
        return self.screening.scenario

    @property
    def owner_type(self) -> Any:
        return self.building.owner_type or OwnerType.GOVERNMENT.value

    @property
    def position(self) -> Position | None:
        return self.building.position or self.portfolio.position

    @cached_property
    def layers(self) -> tuple[Assumptions, ...]:
        """The sets of assumptions, the most specific first."""
        owner = self.screening.owners.get(self.owner_type)
        return (self.project, owner, self.scenario) if owner else (self.project, self.scenario)

    def layer(self, *names: str) -> Assumptions:
        """Return the most specific layer that gives any of these fields; else the scenario."""
        for layer in self.layers:
            for name in names:
                if is_given(getattr(layer, name)):
                    return layer
        return self.scenario

    def shared(self, resolve: Callable[..., T], notes: Provenance, *arguments: Hashable) -> T:
        """Return `resolve(case, notes, *arguments)`, once for all cases that it cannot tell apart.

        It may read the portfolio, the assumptions and the type of owner, but nothing else of the
        building or project. A project with assumptions of its own is resolved alone.
        """
        own = vars(self.project)
        if any(own[name] is not None and is_given(own[name]) for name in _ASSUMPTION_COLUMNS):
            return resolve(self, notes, *arguments)
        key, known = (resolve, self.building.owner_type, arguments), self.screening.resolved
        if key not in known:
            found = notes.scratch()
            known[key] = resolve(self, found, *arguments), found
        value, found = known[key]
        notes.include(found.sources, found.warnings)
        return value

    @cached_property
    def weather_year(self) -> WeatherYear | None:
        """The building's own weather; else the default, unless it is far and another is nearer."""
        if self.building.weather:
            return self.building.weather
        default, here = self.portfolio.default_weather, self.position
        years = self.screening.records.all(WeatherYear)
        if here is None or len(years) < 2:
            return default or next(iter(years), None)
        away = {year.pk: distance_km(here, year.position) for year in years}
        if default and away[default.pk] <= DEFAULT_WEATHER_REACH_KM:
            return default
        return min(years, key=lambda year: (away[year.pk], year is not default))

    def digest(self) -> str:
        """Equal digests mean equal inputs, and so equal results."""
        return self._digest

    @cached_property
    def _digest(self) -> str:
        own_tariffs = self.meters and all(meter.tariff for meter in self.meters)
        used = (
            self.project,
            *self.meters,
            self.screening.owners.get(self.owner_type),
            self.weather_year,
            None if own_tariffs else self.portfolio.default_tariff,
        )
        return _hash(
            self.screening.shared_digest,
            [self.screening.digest_of(record) for record in used],
            [meter.pk for meter in self.meters],  # A result's detail names its meter.
        )

    def own_rows(self) -> Document:
        """The part of the portfolio's document that only this case needs."""
        return {
            "buildings": [row_of(self.building)],
            "meters": [row_of(meter) for meter in self.meters],
            "projects": [row_of(self.project)] if self.project.pk else [],
        }
