"""The spreads of every range. docs/method/uncertainty.md says which are measured, and on what."""

from engine.uncertainty.draws import Spreads

DEFAULT_SPREADS = Spreads(
    yield_fraction=0.08,
    load_shape_fraction=0.4,
    billing_demand_fraction=0.3,
    demand_saving_fraction=0.32,
    roof_capacity_fraction=0.4,
)
