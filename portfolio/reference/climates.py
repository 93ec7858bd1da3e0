"""The monthly climate on which the Savannah example runs offline."""

import json
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from engine.synthetic_weather import MonthlyClimate
from portfolio.reference import DIRECTORY


@cache
def _table() -> dict[str, Any]:
    return json.loads((DIRECTORY / "savannah_climate.json").read_bytes())


def savannah_climate() -> MonthlyClimate:
    return TypeAdapter(MonthlyClimate).validate_python(_table()["climate"])


def savannah_climate_source() -> str:
    return _table()["source"]
