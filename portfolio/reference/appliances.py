"""The default appliance list and daily load profiles for a house."""

import json
from dataclasses import dataclass
from functools import cache

from engine.appliances import Appliance, SeasonDays
from portfolio.reference import DIRECTORY


@dataclass(frozen=True, kw_only=True)
class StartingList:
    source: str
    appliances: tuple[Appliance, ...]
    day_shapes: SeasonDays


@cache
def starting_list() -> StartingList:
    table = json.loads((DIRECTORY / "appliances.json").read_bytes())
    return StartingList(
        source=table["source"],
        appliances=tuple(Appliance(**row) for row in table["appliances"]),
        day_shapes=SeasonDays(**{name: tuple(day) for name, day in table["day_shapes"].items()}),
    )
