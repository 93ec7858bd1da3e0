"""Time zone, country and distance from coordinates."""

import math
from functools import cache, lru_cache
from importlib.resources import files

from tzfpy import get_tz

Position = tuple[float, float]
EARTH_RADIUS_KM = 6371.0


@lru_cache(maxsize=4096)
def time_zone_at(position: Position) -> str:
    latitude, longitude = position
    return get_tz(longitude, latitude) or f"Etc/GMT{-round(longitude / 15):+d}"


@cache
def country_of(time_zone: str) -> str:
    """Return the ISO code of the time zone's country, or "" if it has none."""
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == time_zone), "")


def distance_km(one: Position, other: Position) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*one, *other))
    half = math.sin((lat2 - lat1) / 2) ** 2
    half += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(half)))
