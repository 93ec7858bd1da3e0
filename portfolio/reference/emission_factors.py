"""Published grid emission factors, and the one to assume for a place."""

import json
from functools import cache
from typing import Any

from engine.emissions import EmissionFactor
from portfolio.reference import DIRECTORY


@cache
def _table() -> dict[str, Any]:
    return json.loads((DIRECTORY / "emission_factors.json").read_bytes())


@cache
def emission_factors() -> dict[str, EmissionFactor]:
    """Every factor by key, such as "egrid-srso", "egrid-srso-non-baseload" or "country-cz"."""
    table = _table()
    rows = (dict(zip(table["columns"], row, strict=True)) for row in table["factors"])
    return {
        row["key"]: EmissionFactor(**row | {"source": table["sources"][row["source"]]})
        for row in rows
    }


def emission_factor_groups() -> dict[str, list[EmissionFactor]]:
    """The factors under headings, each group in the order of its names."""
    average, marginal = "US grid regions: average", "US grid regions: non-baseload"
    groups: dict[str, list[EmissionFactor]] = {
        title: [] for title in (average, marginal, "Countries: average", "Other")
    }
    for factor in sorted(emission_factors().values(), key=lambda factor: factor.name):
        if factor.key.startswith("egrid-"):
            groups[average if factor.basis == "average" else marginal].append(factor)
        else:
            country = factor.key.startswith("country-")
            groups["Countries: average" if country else "Other"].append(factor)
    return groups


def default_emission_factor(country: str, region: str = "") -> EmissionFactor:
    """Return the average factor of the smallest known area around the place, else the world's.

    A US state gives its eGRID subregion only if nearly all of the state lies in one.
    """
    factors, country = emission_factors(), country.strip().lower()
    if country == "us":
        return factors[_table()["states"].get(region.strip().upper(), "egrid-us")]
    return factors.get(f"country-{country}", factors["world"])
