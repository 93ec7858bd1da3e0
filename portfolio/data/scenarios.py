"""Copying a scenario, and storing its hourly marginal emission rates."""

from collections.abc import Mapping
from copy import copy
from itertools import count
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from engine.checks import Floats, InputError
from portfolio.common.geo import time_zone_at
from portfolio.models import Portfolio, Scenario, Series
from portfolio.readers.marginal_rates import COLUMN, read_marginal_rates
from portfolio.readers.options import ReadOptions
from records.shapes import parse

MAX_RATES_BYTES = 30_000_000  # The file is read while the user waits.
# The read options that a user may have to set for a file of rates, with their labels.
RATES_OPTIONS = {
    "column": "Column",
    "unit": "Unit",
    "clock": "The file's clock",
    "stamps": "Each time marks",
    "sheet": "Sheet",
    "decimal_mark": "Decimal mark",
    "date_order": "Order of dates",
    "encoding": "Encoding",
}


@transaction.atomic
def copy_scenario(scenario: Scenario, name: str = "") -> Scenario:
    """Save a copy, including its owner assumptions. By default it gets an unused name."""
    taken = set(scenario.portfolio.scenario_set.values_list("name", flat=True))
    names = (f"{scenario.name[:180]} (copy{f' {n}' if n > 1 else ''})" for n in count(1))
    duplicate = _saved_copy(scenario, name=name or next(n for n in names if n not in taken))
    for owner in scenario.owner_assumptions.all():
        _saved_copy(owner, scenario=duplicate)
    return duplicate


def _saved_copy(record: Any, **changes: Any) -> Any:
    duplicate = copy(record)
    duplicate.pk, duplicate._state.adding = None, True
    for name, value in changes.items():
        setattr(duplicate, name, value)
    duplicate.save()
    return duplicate


def site_time_zone(portfolio: Portfolio) -> str:
    """Return the portfolio's time zone, or "" if it cannot be determined.

    If none is set, it is looked up from the coordinates of the portfolio, a building or the
    weather.
    """
    if portfolio.time_zone:
        return portfolio.time_zone
    placed = (
        portfolio,
        portfolio.building_set.exclude(latitude=None).first(),
        portfolio.default_weather or portfolio.weatheryear_set.first(),
    )
    return next((time_zone_at(each.position) for each in placed if each and each.position), "")


def set_marginal_rates(
    scenario: Scenario, file: UploadedFile, answers: Mapping[str, str]
) -> tuple[str, ...]:
    """Read a file of rates into the scenario and return its warnings.

    `answers` holds read options, keyed as in `RATES_OPTIONS`.
    """
    name = file.name or "The file"
    if (file.size or 0) > MAX_RATES_BYTES:
        raise InputError(
            f"{name} is over {MAX_RATES_BYTES // 10**6} MB. Keep one year of your own region."
        )
    given: dict[str, Any] = {key: answers[key] for key in RATES_OPTIONS if answers.get(key)}
    if "column" in given:
        given["columns"] = {COLUMN: given.pop("column")}
    options, time_zone = parse(ReadOptions, given), site_time_zone(scenario.portfolio)
    rates = read_marginal_rates(file.read(), name, options, time_zone=time_zone)
    with transaction.atomic():
        digest = Series.store(scenario.portfolio_id, {COLUMN: rates.kg_per_kwh})
        _save_rates(scenario, digest, f'{name[:150]} ("{rates.column[:100]}", in {rates.unit})')
    return rates.warnings


def remove_marginal_rates(scenario: Scenario) -> None:
    """Detach the rates from the scenario. The series is kept, because past runs refer to it."""
    _save_rates(scenario, "", "")


def _save_rates(scenario: Scenario, digest: str, source: str) -> None:
    scenario.marginal_emissions_digest, scenario.marginal_emissions_source = digest, source
    changed = ["marginal_emissions_digest", "marginal_emissions_source", "updated_at"]
    scenario.save(update_fields=changed)


def marginal_rates(scenario: Scenario) -> Floats | None:
    """The scenario's 8,760 rates in kg per kWh, if it has any."""
    digest = scenario.marginal_emissions_digest
    return Series.load(scenario.portfolio_id, digest)[COLUMN] if digest else None
