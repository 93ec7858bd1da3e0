"""Narrowing or widening the default spreads by what is known about a project."""

import math
from dataclasses import replace
from typing import Any

from engine.uncertainty.draws import WIDEST_SPREADS, Spreads
from portfolio.reference.spreads import DEFAULT_SPREADS
from portfolio.screening.inputs import ProjectInputs, RoofBasis
from portfolio.screening.tariff import DemandBasis

# The error of the footprint, measured on 200 buildings of the University of British Columbia. From
# annual use alone the error of New York's schools was no larger, so the same figure serves.
FOOTPRINT_SPREADS: dict[RoofBasis, float] = {
    "roof_area": 0.0,
    "floors": 0.37,
    "floor_area": 0.71,
    "annual_use": 0.71,
}
# Shares of the spread of a modelled billing demand. That of one inferred from the annual cost was
# measured on an hours-use tariff whose prices were exactly those paid.
DEMAND_SPREAD_SHARES: dict[DemandBasis | None, float] = {"modelled": 1.0, "inferred": 1 / 3}
# The error of the usual avoidable share of an average price, measured on 21 tariffs.
AVOIDABLE_SHARE_SPREAD = 0.23
ASSUMED_SNOW_WIDENING = 1.25  # An assumption.


def spreads_for(inputs: ProjectInputs[Any], spreads: Spreads) -> Spreads:
    use, supply = inputs.site.consumption, inputs.site.supply
    saving_share = float(supply.credit_demand and use.has_assumed_shape)
    if supply.price_from_bills:
        saving_share = AVOIDABLE_SHARE_SPREAD / DEFAULT_SPREADS.demand_saving_fraction
    snowy = any(source.key == "snow" and source.origin == "assumed" for source in inputs.sources)
    yield_fraction = spreads.yield_fraction * (ASSUMED_SNOW_WIDENING if snowy else 1.0)
    return replace(
        spreads,
        site_cost_fraction=spreads.quoted_cost_fraction
        if inputs.is_quoted
        else spreads.site_cost_fraction,
        yield_fraction=min(yield_fraction, WIDEST_SPREADS["yield_fraction"]),
        load_shape_fraction=spreads.load_shape_fraction * use.has_assumed_shape,
        billing_demand_fraction=spreads.billing_demand_fraction
        * DEMAND_SPREAD_SHARES.get(supply.demand_basis, 0.0),
        demand_saving_fraction=spreads.demand_saving_fraction * saving_share,
        roof_capacity_fraction=_roof_spread(inputs.sizing.roof_basis, spreads),
    )


def _roof_spread(basis: RoofBasis | None, spreads: Spreads) -> float:
    """The given spread is that of a known roof area. An estimated footprint adds its own."""
    if basis is None:
        return 0.0
    widening = math.hypot(1, FOOTPRINT_SPREADS[basis] / DEFAULT_SPREADS.roof_capacity_fraction)
    return min(spreads.roof_capacity_fraction * widening, WIDEST_SPREADS["roof_capacity_fraction"])
