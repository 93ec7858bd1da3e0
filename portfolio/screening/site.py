"""The building as it is before a project, and what a project's design must give."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from engine.billing import Account, LifetimeBills
from engine.checks import Floats
from engine.finance import Costs, Operation
from portfolio.screening.case import Case
from portfolio.screening.grid_site import no_use, sale_only
from portfolio.screening.load import Use, find_use
from portfolio.screening.location import Place, find_place
from portfolio.screening.provenance import Notes
from portfolio.screening.tariff import Supply, find_supply


@dataclass(frozen=True, kw_only=True, eq=False)
class Site:
    place: Place
    use: Use
    supply: Supply


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """What a kind of project hands to the appraisal. `detail` is JSON data for its pages.

    A generator gives `bills_on`, which bills the same energy on another account.
    """

    size_kw: float
    size_ac_kw: float
    operation: Operation
    costs: Costs
    bills: LifetimeBills
    generation_kwh: Floats  # In each step of the load's calendar, in the simulated year.
    detail: dict[str, Any] = field(default_factory=dict)
    bills_on: Callable[[Account, Notes], LifetimeBills] | None = None


def find_site(case: Case, notes: Notes) -> Site:
    place = find_place(case, notes)
    if case.project.grid_only:
        return Site(place=place, use=no_use(place), supply=sale_only(case, notes))
    use = find_use(case, place, notes)
    return Site(place=place, use=use, supply=find_supply(case, place, use, notes))
