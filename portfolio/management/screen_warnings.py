"""Warnings about flags of `sunrank screen` that change no result, or only some.

The rules of precedence are not repeated here. Their effect is observed, by screening again
without the flag or with another value.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from portfolio.management.in_parallel import screen_cases
from portfolio.management.ranking_text import printable
from portfolio.management.screen_source import (
    SCENARIO_FLAGS,
    Files,
    Source,
    build_source,
    read_list,
    read_weather,
)
from portfolio.management.unused_flags import (
    READING_REASONS,
    Options,
    flag_of,
    no_effect,
    unused_flag_warnings,
)
from portfolio.models import Project, Result
from portfolio.readers.phrases import counted
from portfolio.screening.results import RESULT_FIELDS
from tariffs.builtin import programme_records
from tariffs.catalogue import catalogue
from tariffs.models import Tariff

SAMPLE_ROWS = 2  # Most flags show their effect on these, which spares screening a long list twice.
MAX_NAMES = 3
_OUTPUT = (*(name for name in RESULT_FIELDS if name != "rank"), "error")
_FIGURES = tuple(name for name in _OUTPUT if name != "warnings")

_OWN_VALUE = "A value entered on a project or for its type of owner comes first."
# Flags that a stored project may override: a different valid value, and the reason to give.
_OVERRIDABLE: dict[str, tuple[Callable[[Any], Any], str]] = {
    "cost_per_kw": (
        lambda price: price / 2 or 1000.0,
        "It prices solar PV only, and a price entered for a type of owner comes first.",
    ),
    "discount_rate_fraction": (lambda rate: 0.03 if rate > 0.05 else 0.08, _OWN_VALUE),
    "analysis_years": (lambda years: 10 if years > 15 else 25, _OWN_VALUE),
    "tariff": (
        lambda tariff: "0.4321" if "0.1234" in tariff else "0.1234",
        "A grid-only plant buys nothing, and a price per kWh entered on a project comes first.",
    ),
}
_PLACE_REASONS = {
    "country": "No incentive, public holiday or CO₂ factor in use depends on it.",
    "region": "No incentive or CO₂ factor in use depends on it.",
    "time_zone": "No price, load or schedule in use depends on the local hour.",
}
_NO_EXPORTS = "Nothing is exported, or the exports are already paid in that way."
_NO_PAID_EXPORTS = "Nothing is exported, or net metering leaves no surplus to pay for."
_NO_WEATHER = "No result depends on the weather, as the yields are entered on the projects."


def _equal(one: Result, other: Result, names: tuple[str, ...]) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in names)


@dataclass(frozen=True, kw_only=True, eq=False)
class FlagCheck:
    """A finished screening. `results` are in the order of the source's cases."""

    files: Files
    options: Options
    source: Source
    results: list[Result]

    def warnings(self) -> list[str]:
        found = [*self._currency(), *self._exports(), *self._place(), *self._reading()]
        found += self._list_tariffs() if self.files.is_list else self._stored_values()
        if self.options["json"] and self.options["csv"]:
            found.append(no_effect("--csv", "Only one format is printed, and --json comes first."))
        return found

    def _screen(self, files: Files, options: Options) -> list[Result]:
        return screen_cases(build_source(files, options).cases(), options["processes"])

    def _is_unchanged(self, files: Files, options: Options, names: tuple[str, ...]) -> bool:
        stages = [files]
        if files.is_list and len(files.data.buildings) > SAMPLE_ROWS:
            first_rows = replace(files.data, buildings=files.data.buildings[:SAMPLE_ROWS])
            stages.insert(0, replace(files, data=first_rows))
        return all(
            _equal(one, other, names)
            for stage in stages
            for one, other in zip(self.results, self._screen(stage, options), strict=False)
        )

    def _currency(self) -> Iterator[str]:
        wanted, currency = self.options["currency"], self.source.records.portfolio.currency
        if wanted and wanted != currency:
            yield no_effect(
                "--currency",
                f"The portfolio's amounts are in {currency}, and Sunrank does not convert them. "
                f"Prices given by other flags are read as {currency} too.",
            )
        if currency != "USD" and (self.files.is_list or self.options["tariff"]):
            records = self.source.records
            added = (
                records.all(Tariff) if self.files.is_list else [records.portfolio.default_tariff]
            )
            names = {tariff.name for tariff in added if tariff}
            for name in sorted(names & {entry.tariff.name for entry in catalogue().values()}):
                yield (
                    f"{name} is priced in USD, but its prices are read as {currency}. Give a "
                    f"tariff in {currency} with --tariff."
                )

    def _exports(self) -> Iterator[str]:
        options, rate = self.options, self.options["export_rate"]
        if rate is not None:
            other_rate = options | {"export_rate": rate / 2 or 0.01}
            if not self._is_unchanged(self.files, other_rate, _FIGURES):
                return
            yield no_effect("--export-rate", _NO_PAID_EXPORTS)
        neither = options | {"export": None, "export_rate": None}
        if options["export"] and self._is_unchanged(self.files, neither, _OUTPUT):
            grid_only = any(project.grid_only for project in self.source.records.all(Project))
            advice = " For a grid-only plant, add --export-rate." if grid_only else ""
            yield no_effect("--export", _NO_EXPORTS + advice)

    def _place(self) -> Iterator[str]:
        for name, reason in _PLACE_REASONS.items():
            if not self.options[name]:
                continue
            without, files = self.options | {name: None}, self.files
            if not files.is_list:
                stored = build_source(files, without).records.portfolio
                if getattr(stored, name) == self.options[name]:
                    continue
                if name == "country" and programme_records(self.options[name]):
                    yield "--country adds no incentive programmes to an export or an example."
            if self._is_unchanged(files, without, _OUTPUT):
                yield no_effect(flag_of(name), reason)

    def _reading(self) -> list[str]:
        reasons = {k: v for k, v in READING_REASONS.items() if k not in ("time_zone", "align_sun")}
        if self.options["example"]:
            reasons = dict.fromkeys(reasons, "It says how to read a list, and none is given.")
        found = unused_flag_warnings(self.options, reasons, self._reads_the_same_list)
        reason = READING_REASONS["align_sun"] if self.files.weather else "No --weather is given."
        return found + unused_flag_warnings(
            self.options, {"align_sun": reason}, self._reads_the_same_weather
        )

    def _reads_the_same_list(self, options: Options) -> bool:
        one, other = self.files.data, read_list(options)
        if not self.files.is_list or type(one) is not type(other):
            return bool(one == other)
        return bool((one.buildings, one.problems) == (other.buildings, other.problems))

    def _reads_the_same_weather(self, options: Options) -> bool:
        one, other = self.files.weather, read_weather(options)
        return not (one and other) or one.warnings == other.warnings  # Moving it is warned of.

    def _list_tariffs(self) -> Iterator[str]:
        rows, records = self.files.data.buildings, self.source.records
        if default := records.portfolio.default_tariff:
            own = [row.name for row in rows if row.tariff and row.tariff != default.name]
            yield from _unaffected("--tariff", own, len(rows), "A row's own tariff comes first.")

    def _stored_values(self) -> Iterator[str]:
        options, screened = self.options, [each for each in self.results if not each.error]
        for name, (other_value, reason) in _OVERRIDABLE.items():
            if options[name] in (None, ""):
                continue
            others = self._screen(self.files, options | {name: other_value(options[name])})
            unmoved = [
                one.building
                for one, other in zip(self.results, others, strict=True)
                if not one.error and _equal(one, other, _FIGURES)
            ]
            flag = SCENARIO_FLAGS[name][0] if name in SCENARIO_FLAGS else flag_of(name)
            yield from _unaffected(flag, unmoved, len(screened), reason)
        switching = [each for each in self.source.records.all(Project) if each.tariff_after]
        if options["tariff"] and switching:
            yield (
                f"--tariff does not replace the tariff that {counted(len(switching), 'project')} "
                "will move to once built."
            )
        if options["weather"]:
            stored_weather = replace(self.files, weather=None)
            if self._is_unchanged(stored_weather, options, _FIGURES):
                yield no_effect("--weather", _NO_WEATHER)


def _unaffected(flag: str, buildings: list[str], total: int, reason: str) -> Iterator[str]:
    if len(buildings) == total:
        yield no_effect(flag, reason)
    elif buildings:
        names = [printable(name) for name in dict.fromkeys(buildings)]
        more = f" and {len(names) - MAX_NAMES:,} more" if len(names) > MAX_NAMES else ""
        yield (
            f"{flag} has no effect on {len(buildings):,} of {total:,} projects "
            f"({', '.join(names[:MAX_NAMES])}{more}). {reason}"
        )
