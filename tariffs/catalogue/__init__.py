"""Looking up the built-in tariffs and export rules."""

import re
from functools import cache

from engine.billing import ExportRule
from engine.checks import InputError
from tariffs.catalogue import georgia_riders as riders
from tariffs.catalogue.feed_in import feed_in_rules
from tariffs.catalogue.georgia_power import CatalogueEntry, georgia_power

__all__ = ["CatalogueEntry", "catalogue", "export_rules", "find_entry", "lookup"]


@cache
def catalogue() -> dict[str, CatalogueEntry]:
    """Return the built-in tariffs by key. The dictionary is shared: do not change it."""
    return {entry.key: entry for entry in georgia_power()}


def export_rules() -> dict[str, ExportRule]:
    """Return the built-in export rules by key."""
    return {
        "georgia-power-rnr-8": riders.RNR_2015,
        "georgia-power-rnr-2026": riders.RNR_2026,
        "georgia-power-sp-2": riders.SOLAR_PURCHASE_2015,
        "georgia-power-gpasi-2014": riders.ADVANCED_SOLAR_2014,
        **feed_in_rules(),
    }


def find_entry(name: str) -> CatalogueEntry | None:
    """Match a key, code or full name, whatever its case, spacing and punctuation."""
    wanted = _normalise(name)
    for entry in catalogue().values():
        if wanted in (_normalise(entry.code), _normalise(entry.tariff.name)):
            return entry
    return None


def lookup(name: str) -> CatalogueEntry:
    """Like `find_entry`, but refuse an unknown name and list the known ones."""
    entry = find_entry(name)
    if entry is None:
        codes = ", ".join(known.code for known in catalogue().values())
        raise InputError(
            f'The tariff "{name}" is not in the catalogue. Choose one of Georgia Power\'s '
            f"{codes}, or supply a URDB file."
        )
    return entry


def _normalise(name: str) -> str:
    return re.sub(
        r"^(georgiapower(company|co)?)?(schedule)?", "", re.sub(r"[\W_]", "", name.lower())
    )
