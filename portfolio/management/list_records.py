"""A portfolio in memory, from a building list and the files that go with it."""

from pathlib import Path

from engine import billing
from engine.checks import InputError
from portfolio.data.snapshot import Records
from portfolio.imports.list_rows import listed_records
from portfolio.management.tariff_arguments import find_tariff
from portfolio.models import WeatherYear
from portfolio.models.weather import weather_to_arrays
from portfolio.readers.buildings import BuildingList
from portfolio.readers.options import RowProblem
from portfolio.readers.weather import WeatherFile
from tariffs.builtin import tariff_record
from tariffs.models import Tariff


def use_weather(records: Records, file: WeatherFile) -> None:
    """Make this the only weather."""
    weather = file.weather
    records.tables[WeatherYear].clear()
    records.portfolio.default_weather = records.add(
        WeatherYear(
            name=weather.name,
            source=file.format,
            latitude=weather.latitude,
            longitude=weather.longitude,
            hours_digest=records.add_series(weather_to_arrays(weather)),
        )
    )


def use_tariff(records: Records, tariff: billing.Tariff) -> None:
    records.portfolio.default_tariff = records.add(tariff_record(tariff))


def add_list(
    records: Records, listed: BuildingList, folder: Path
) -> tuple[dict[int, int], list[RowProblem]]:
    """Add the buildings. Return each one's row by its id, and the rows that were left out.

    A tariff named in a row is the default tariff's name, a catalogue name, a price per kWh or a
    URDB file in `folder`.
    """
    rows, problems = {}, list(listed.problems)
    default = records.portfolio.default_tariff
    tariffs: dict[str, Tariff] = {default.name: default} if default else {}
    for row in listed.buildings:
        new = listed_records(row)
        if row.tariff:
            try:
                if row.tariff not in tariffs:
                    found = find_tariff(row.tariff, folder)
                    tariffs[row.tariff] = records.add(tariff_record(found))
            except InputError as error:
                problems.append(RowProblem(row=row.row, name=row.name, message=str(error)))
                continue
            new.meter.tariff = tariffs[row.tariff]
        for record in filter(None, (new.building, new.meter, new.project)):
            records.add(record)
        rows[new.building.pk] = row.row
    return rows, problems
