"""What `sunrank screen` screens: a list, an export or an example, with the flags applied."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError

from engine import billing
from engine.checks import InputError
from portfolio.data import snapshot
from portfolio.data.create import starting_records
from portfolio.data.examples import example_records
from portfolio.management import base, list_records
from portfolio.management.tariff_arguments import find_export_rule, find_tariff
from portfolio.management.unused_flags import Options
from portfolio.models import Building, Meter, Portfolio, Project, Scenario
from portfolio.readers.buildings import BuildingList
from portfolio.readers.detect import read_file
from portfolio.readers.options import ReadOptions, RowProblem
from portfolio.readers.weather import WeatherFile, read_weather_file
from portfolio.screening.case import Case, Screening
from portfolio.screening.paid_prices import AVERAGE_PRICE
from tariffs.builtin import export_rule_record, tariff_record
from tariffs.models import ExportRule, Tariff

# Flags that set a field of the scenario or the portfolio.
SCENARIO_FLAGS = {
    "cost_per_kw": ("--cost-per-kw", float, "installed price of a kW"),
    "discount_rate_fraction": ("--discount-rate", float, "nominal, as a fraction"),
    "analysis_years": ("--years", int, "years analysed"),
    "emission_factor": ("--emission-factor", str, "such as egrid-nwpp or country-cz"),
}
PORTFOLIO_FLAGS = {
    "currency": ("--currency", str.upper, "of a list, such as EUR; by default USD"),
    "country": ("--country", str.upper, "such as US; by default from the coordinates"),
    "region": ("--region", str.upper, "such as GA"),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Files:
    """`data` is a building list, an exported portfolio's document, or None for an example."""

    data: Any
    weather: WeatherFile | None

    @property
    def is_list(self) -> bool:
        return isinstance(self.data, BuildingList)


@dataclass(kw_only=True)
class Source:
    """The records to screen. `rows` gives a listed building's row number by its id."""

    records: snapshot.Records
    scenario: Scenario
    rows: dict[int, int] = field(default_factory=dict)
    problems: list[RowProblem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def cases(self) -> list[Case]:
        return list(Screening(self.records, self.scenario.pk, date.today()).cases())


def read_files(options: Options) -> Files:
    if bool(options["list"]) == bool(options["example"]):
        raise InputError("Give either a building list or --example NAME.")
    weather = read_weather(options)
    return Files(data=read_list(options), weather=weather)


def read_weather(options: Options) -> WeatherFile | None:
    """The other reading flags are meant for the list."""
    reading = base.read_options(options)
    if not options["weather"]:
        return None
    for_weather = ReadOptions(time_zone=reading.time_zone, align_sun=reading.align_sun)
    return read_weather_file(*base.read_bytes(options["weather"]), for_weather)


def read_list(options: Options) -> Any:
    if not options["list"]:
        return None
    content, name = base.read_bytes(options["list"])
    file = read_file(content, name, base.read_options(options))
    if file.kind not in ("buildings", "portfolio"):
        raise InputError(
            f"{name} holds {file.kind} data, not a building list. If it is a list, add "
            "--kind buildings to learn what it lacks."
        )
    return file.data


def build_source(files: Files, options: Options) -> Source:
    data, weather = files.data, files.weather
    tariff = find_tariff(options["tariff"]) if options["tariff"] else None
    if files.is_list:
        if weather is None:
            raise InputError("A building list needs weather. Give a file with --weather.")
        if tariff is None and not any(row.tariff or row.annual_cost for row in data.buildings):
            raise InputError(
                "A building list needs a tariff, or a column annual_cost. Give one with --tariff."
            )
        place = Portfolio(latitude=weather.weather.latitude, longitude=weather.weather.longitude)
        _set(place, PORTFOLIO_FLAGS, options)
        records = starting_records(place)
    else:
        records = example_records(options["example"]) if data is None else snapshot.read(data)
        currency = records.portfolio.currency
        _set(records.portfolio, PORTFOLIO_FLAGS, options)
        records.portfolio.currency = currency  # Its amounts are in that, and are not converted.
    source = Source(records=records, scenario=_find_scenario(records, options))
    records.portfolio.time_zone = options["time_zone"] or records.portfolio.time_zone
    if weather:
        list_records.use_weather(records, weather)
        source.warnings += weather.warnings
        for building in records.all(Building):
            building.weather = None
    if tariff:
        list_records.use_tariff(records, tariff)
        for meter in records.all(Meter):
            meter.tariff = None
    if files.is_list:
        folder = Path(options["list"]).parent
        source.rows, source.problems = list_records.add_list(records, data, folder)
        source.warnings += data.warnings
    if options["export"] or options["export_rate"] is not None:
        _set_export_rules(records, options)
    return source


def _set_export_rules(records: snapshot.Records, options: Options) -> None:
    def record_for(tariff: billing.Tariff) -> ExportRule:
        rule = find_export_rule(options, tariff)
        assert rule is not None
        return records.add(export_rule_record(rule))

    by_tariff: dict[int | None, ExportRule] = {}
    building_tariffs: dict[int, Tariff] = {}
    # Stands for the tariff of a meter that is priced from its bills. It says nothing of exports.
    from_bills = tariff_record(billing.flat_tariff(0.0, name=AVERAGE_PRICE))
    for meter in records.all(Meter):
        tariff = meter.tariff or records.portfolio.default_tariff
        if tariff := tariff or (from_bills if meter.annual_cost or meter.readings_digest else None):
            if tariff.pk not in by_tariff:
                by_tariff[tariff.pk] = record_for(tariff.parsed)
            meter.export_rule = by_tariff[tariff.pk]
            building_tariffs.setdefault(meter.building_id, tariff)

    for project in records.all(Project):
        own = project.export_rule.parsed if project.export_rule else None
        tariff = (project.meter and project.meter.tariff) or building_tariffs.get(
            project.building_id
        )
        # A grid-only plant exports all its energy under any rule, so only a rate can matter.
        if project.grid_only and options["export_rate"] is not None:
            no_purchases = billing.flat_tariff(0.0, name=project.name)
            project.export_rule = record_for(replace(no_purchases, export_rule=own))
        elif own and tariff and not project.grid_only:
            project.export_rule = record_for(replace(tariff.parsed, export_rule=own))


def _set(record: Any, flags: dict[str, Any], options: Options) -> None:
    for name, (flag, _, _) in flags.items():
        if options[name] is not None:
            try:
                setattr(record, name, record._meta.get_field(name).clean(options[name], record))
            except ValidationError as error:
                raise InputError(f"{flag}: {' '.join(error.messages)}") from None


def _find_scenario(records: snapshot.Records, options: Options) -> Scenario:
    scenario = records.portfolio.default_scenario or records.add(Scenario(name="Defaults"))
    if wanted := options["scenario"]:
        named = {each.name.casefold(): each for each in records.all(Scenario)}
        if wanted.casefold() not in named:
            names = " or ".join(f'"{each.name}"' for each in named.values())
            raise InputError(f'There is no scenario "{wanted}". Choose {names}.')
        scenario = named[wanted.casefold()]
    _set(scenario, SCENARIO_FLAGS, options)
    if options["cost_per_kw"] is not None:
        scenario.reprice_projects = True
    if options["emission_factor"]:
        scenario.emission_kg_per_kwh, scenario.marginal_emissions_digest = None, ""
    return scenario
