"""Hours-use tariffs price a kWh by billing demand, which no typical load shape can tell."""

from collections.abc import Collection, Iterable

from engine.billing import Tariff
from engine.billing.tariff import has_hours_use_blocks
from portfolio.common import formatting
from portfolio.screening.provenance import Provenance

KEY = "hours_use"


def note_unknown_hours_use(tariff: Tariff, notes: Provenance) -> None:
    """Mark a result whose meter has neither a cost nor a billed demand on record."""
    if has_hours_use_blocks(tariff):
        why = "It decides which blocks are saved, and no cost or billed demand is on record."
        notes.add(KEY, "Hours of use of demand", "Typical of the type of use", "assumed", why)


def hours_use_notice(assumed: Iterable[Collection[str]]) -> str:
    """What to say once of a ranking, given each row's assumed inputs. Empty if nothing."""
    marked = [KEY in keys for keys in assumed]
    if len(marked) < 2 or not (count := sum(marked)):
        return ""
    total = formatting.number(len(marked))
    which = f"All {total}" if all(marked) else f"{formatting.number(count)} of the {total}"
    verb, whose = ("is", "Its place in the") if count == 1 else ("are", "Their")
    return (
        f"{which} projects {verb} on an hours-use tariff, whose prices depend on billing demand. "
        f"{whose} order means little until the annual cost or billed demand of each meter is known."
    )
