"""The spreads of every range. docs/method/uncertainty.md says which are measured, and on what."""

from engine.uncertainty.draws import Spreads

DEFAULT_SPREADS = Spreads(demand_saving_fraction=0.3, roof_capacity_fraction=0.4)
