"""Loading the example portfolios, which refer to built-in tariffs and climates by key."""

import json

from engine.checks import InputError
from portfolio.data import snapshot
from portfolio.reference import DIRECTORY
from portfolio.reference.climates import savannah_climate, savannah_climate_source
from records.shapes import to_json_data
from tariffs.builtin import catalogue_record, programme_records
from tariffs.catalogue import catalogue

EXAMPLES_DIR = DIRECTORY / "examples"
FIRST_EXAMPLE = "savannah"


def example_names() -> list[str]:
    names = (path.stem for path in EXAMPLES_DIR.glob("*.json"))
    return sorted(names, key=lambda name: (name != FIRST_EXAMPLE, name))


def example_records(name: str) -> snapshot.Records:
    if name not in example_names():
        raise InputError(f'There is no example "{name}". Choose {" or ".join(example_names())}.')
    document = json.loads((EXAMPLES_DIR / f"{name}.json").read_bytes())
    del document["source"]
    _fill_in_tariffs(document.get("tariffs", []))
    for row in document.get("weather", []):
        if row.pop("climate", None) == "savannah":
            climate, source = savannah_climate(), savannah_climate_source()
            row |= {"name": climate.name, "source": source, "monthly_means": to_json_data(climate)}
    records = snapshot.read(document)
    records.portfolio.example_key = name
    for programme in programme_records(records.portfolio.country):
        records.add(programme)
    return records


def _fill_in_tariffs(rows: list[snapshot.Row]) -> None:
    """Give each catalogue tariff its definition, and add the editions that followed it."""
    for row in rows:  # The loop also reaches the rows that it appends.
        if entry := catalogue().get(row.get("catalogue_key", "")):
            row |= snapshot.row_of(catalogue_record(entry))
            if entry.superseded_by:
                row["superseded_by_id"] = max(each["id"] for each in rows) + 1
                rows.append({"id": row["superseded_by_id"], "catalogue_key": entry.superseded_by})
