"""A project's resolved inputs: all that its result depends on, as frozen values.

Precedence and defaults are settled when these are made. What-ifs, sweeps, size searches and Monte
Carlo draws then replace values here, and never go back to the stored records.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar

from portfolio.models.battery import Battery
from portfolio.screening.assumptions import (
    Ageing,
    Emissions,
    Finance,
    resolve_emissions,
    resolve_finance,
)
from portfolio.screening.case import Case
from portfolio.screening.costs import OtherCosts, Upkeep, resolve_other_costs
from portfolio.screening.prices import Price
from portfolio.screening.provenance import Provenance, Source
from portfolio.screening.site import Site

Spec = TypeVar("Spec")


@dataclass(frozen=True, kw_only=True)
class BatteryInputs:
    battery: Battery
    cost: float
    replacement_cost: float
    maintenance_fraction: float
    warnings: tuple[str, ...]


RoofBasis = Literal["roof_area", "floors", "floor_area", "annual_use"]


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """What bounds a system's size. Where `is_assumed`, the pipeline chooses it within them.

    `roof_basis` is the best that is known of the roof. `limit_kw` is any other upper limit, with
    its `limit_note`, and `matching_kw` the size that generates the annual use.
    """

    is_assumed: bool = False
    roof_capacity_kw: float | None = None
    roof_basis: RoofBasis | None = None
    smallest_kw: float = 0.0
    limit_kw: float = math.inf
    limit_note: str = ""
    matching_kw: float = 0.0

    @property
    def largest_kw(self) -> float:
        capacity_kw = self.roof_capacity_kw
        return self.limit_kw if capacity_kw is None else min(self.limit_kw, capacity_kw)


@dataclass(frozen=True, kw_only=True, eq=False)
class ProjectInputs(Generic[Spec]):
    """`spec` is the technology's own part. A `price` of None leaves the price to the design.

    Three values have no stored field: `output_kwh` replaces the energy that the new system
    delivers in the simulated year, and the two factors scale all electricity prices.
    """

    kind: str
    currency: str
    site: Site
    spec: Spec
    years: int
    ageing: Ageing
    price: Price | None
    upkeep: Upkeep
    other_costs: OtherCosts
    finance: Finance
    emissions: Emissions
    battery: BatteryInputs | None = None
    correct_subhourly: bool = False
    sizing: Sizing = Sizing()
    output_kwh: float | None = None
    purchase_price_factor: float = 1.0
    export_price_factor: float = 1.0
    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()

    def with_value(self, path: str, value: Any) -> "ProjectInputs[Spec]":
        """Replace one value, named by its path, such as "finance.tax.rate_fraction"."""
        return _replaced(self, path, value)

    @property
    def is_quoted(self) -> bool:
        """Whether the price is the project's own, rather than a scenario's or a published one."""
        return self.price is not None and self.price.quoted


def _replaced(whole: Any, path: str, value: Any) -> Any:
    name, _, rest = path.partition(".")
    return replace(whole, **{name: _replaced(getattr(whole, name), rest, value) if rest else value})


def project_inputs(
    case: Case,
    notes: Provenance,
    *,
    site: Site,
    spec: Spec,
    years: int,
    ageing: Ageing,
    price: Price | None,
    upkeep: Upkeep,
    battery: BatteryInputs | None = None,
    correct_subhourly: bool = False,
    sizing: Sizing | None = None,
) -> ProjectInputs[Spec]:
    """Complete what a technology has resolved with the inputs that every project has."""
    return ProjectInputs(
        kind=case.project.kind,
        currency=notes.currency,
        site=site,
        spec=spec,
        years=years,
        ageing=ageing,
        price=price,
        upkeep=upkeep,
        battery=battery,
        correct_subhourly=correct_subhourly,
        sizing=sizing or Sizing(),
        other_costs=resolve_other_costs(case.project, notes),
        finance=case.shared(resolve_finance, notes),
        emissions=case.shared(resolve_emissions, notes, site.location.country),
        sources=tuple(notes.sources),
        warnings=tuple(notes.warnings),
    )
