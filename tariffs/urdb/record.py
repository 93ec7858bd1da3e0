"""Finding a Utility Rate Database record in a file, and reading its fields whatever the version."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any

from engine.checks import InputError

MAX_WRAPPER_DEPTH = 6
# Spellings of older versions and of the bulk download, in lower case.
ALIASES = {
    "_id": "label",
    "ratename": "name",
    "utilityname": "utility",
    "sourcereference": "source",
    "effectivedate": "startdate",
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "flatdemandstrux": "flatdemandstructure",
    "coincidentratestrux": "coincidentratestructure",
    "flatdemandunits": "flatdemandunit",
    "demandrateunits": "demandrateunit",
    "mindemand": "peakkwcapacitymin",
    "maxdemand": "peakkwcapacitymax",
    "energykeyvals": "energyattrs",
    "demandkeyvals": "demandattrs",
    "fixedkeyvals": "fixedattrs",
}


def to_number(value: object, name: str) -> float:
    """Read a finite number, which some exports quote."""
    try:
        number = float(value) if isinstance(value, int | float | str) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f'{name} holds "{value!s:.40}" where a number belongs.')
    return number


def to_index(value: object, name: str) -> int:
    """Read a period's index, which may be written as 1.0."""
    number = to_number(value, name)
    if not number.is_integer():
        raise InputError(f"{name} holds {number:g} where a whole period number belongs.")
    return int(number)


def to_list(value: object, name: str) -> list[Any]:
    """Refuse anything but a list."""
    if not isinstance(value, list):
        raise InputError(f'{name} holds "{value!s:.40}" where a list belongs.')
    return value


@dataclass(frozen=True)
class Record:
    """One record's fields under their version 8 names, and the warnings met in reading them."""

    fields: dict[str, Any]
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    @property
    def name(self) -> str:
        return self.text("name") or self.text("label") or "Unnamed URDB rate"

    def text(self, key: str) -> str:
        printable = (c if c.isprintable() else " " for c in str(self.fields.get(key, "")))
        return " ".join("".join(printable).split())

    def number(self, key: str) -> float | None:
        return to_number(self.fields[key], key) if key in self.fields else None

    def numbers(self, key: str) -> list[float]:
        return [to_number(value, key) for value in to_list(self.fields.get(key, []), key)]

    def day(self, key: str) -> date | None:
        """Read epoch seconds or an ISO date."""
        text = self.text(key)
        if not text:
            return None
        try:
            if text[4:5] == "-":
                return date.fromisoformat(text[:10])
            return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(text))).date()
        except (ValueError, OverflowError):
            self.warn(f'its {key} "{text:.40}" is not a date and is left out.')
            return None

    def structure(self, key: str) -> list[list[dict[str, Any]]]:
        """Read periods, each a list of tiers."""
        periods = []
        for period in to_list(self.fields.get(key, []), key):
            wrapped = isinstance(period, dict) and len(period) == 1
            tiers = to_list(next(iter(period.values())) if wrapped else period, key)
            if not all(isinstance(tier, dict) for tier in tiers):
                raise InputError(f"{key} must list periods, each a list of tiers with a rate.")
            periods.append([_normalised(tier) for tier in tiers] or [{}])
        return periods


def find_record(content: bytes, label: str | None = None) -> Record:
    """Return the file's one record, or the one with `label`."""
    document = _parse(content)
    records = [Record(fields) for fields in _records(document, MAX_WRAPPER_DEPTH)]
    if not records:
        raise InputError(_no_record_message(document))
    chosen = [record for record in records if label in (None, record.text("label"))]
    if len(chosen) == 1:
        return chosen[0]
    listed = "; ".join(f"{record.name} ({record.text('label')})" for record in records[:5])
    raise InputError(
        f"The file holds {len(records)} rate(s), such as {listed}. "
        + (f'It needs exactly one labelled "{label}".' if label else "Supply just one of them.")
    )


def _parse(content: bytes) -> object:
    try:
        try:
            return json.loads(content, strict=False)
        except UnicodeDecodeError:
            return json.loads(content.decode("cp1252", errors="replace"), strict=False)
    except (ValueError, RecursionError) as error:
        broken = isinstance(error, json.JSONDecodeError) and error.pos > 0
        where = f" It breaks off or goes wrong here: {error}." if broken else ""
        raise InputError(
            f"The tariff file is not JSON.{where} Download the rate from OpenEI's Utility Rate "
            "Database (URDB) as JSON."
        ) from None


def _normalised(fields: dict[str, Any]) -> dict[str, Any]:
    """Use one spelling, drop empty values, and unwrap the bulk download's ids and dates."""
    found = {}
    for key, value in fields.items():
        if isinstance(value, dict) and value.keys() in ({"$oid"}, {"$date"}):
            (value,) = value.values()
        if value not in (None, "", []):
            found[ALIASES.get(key.lower(), key.lower())] = value
    return found


def _records(node: object, depth: int) -> Iterator[dict[str, Any]]:
    """Look through `items`, lists, scenario files and replies stored as a JSON string."""
    children: list[object] = []
    if isinstance(node, dict):
        fields = _normalised(node)
        if "energyratestructure" in fields or {"label", "utility"} <= fields.keys():
            yield fields
        else:
            children = list(node.values())
    elif isinstance(node, list):
        children = node
    elif isinstance(node, str) and "energyratestr" in node.lower() and node.lstrip()[0] in "{[":
        children = [_parse(node.encode(errors="replace"))]
    if depth:
        for child in children:
            yield from _records(child, depth - 1)


def _no_record_message(document: object) -> str:
    remedy = "Download the rate from OpenEI as JSON with detail=full, or enter it by hand."
    fields = document if isinstance(document, dict) else {}
    if fields.get("items") == []:
        return f"The file is an OpenEI reply that lists no rate. {remedy}"
    if "error" in fields:
        return f"The file is an error reply from OpenEI, not a rate. {remedy}"
    if {"schema_version", "identity", "energy"} <= fields.keys():
        return (
            "The file is a tariff in the Ratebook schema, not a URDB record: it has no "
            f"energyratestructure. {remedy}"
        )
    return f"The file is not a URDB record: it has no energyratestructure. {remedy}"
