"""How far each uncertain input alone moves a project's value, by the full pipeline."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from scipy.special import ndtri

from engine.uncertainty.draws import Draws, Spreads
from portfolio.analysis.sensitivity.parameters import parameters_of
from portfolio.common import formatting
from portfolio.screening.spreads import spreads_for
from portfolio.screening.surrogate import appraise_draw
from portfolio.screening.technologies.registry import technology_of
from portfolio.screening.what_if import WhatIf

P90_SCORE = float(ndtri(0.9))
DISCOUNT_STEP_FRACTION = 0.01
PRICE_STEP_FRACTION = 0.1
MIN_SWING = 0.005  # Less rounds to nothing in any currency.


@dataclass(frozen=True, kw_only=True)
class Swing:
    """The NPV with one input low and high, and those two values in words."""

    input: str
    label: str
    low: str
    high: str
    npv_at_low: float
    npv_at_high: float

    @property
    def width(self) -> float:
        return abs(self.npv_at_high - self.npv_at_low)


def tornado(what_if: WhatIf, spreads: Spreads) -> tuple[Swing, ...]:
    """The widest swing first. Drawn inputs go from their P10 to their P90."""
    swings = (*_drawn(what_if, spreads_for(what_if.inputs, spreads)), *_stepped(what_if))
    return tuple(sorted((s for s in swings if s.width > MIN_SWING), key=lambda s: -s.width))


def _signed(fraction: float, digits: int = 0) -> str:
    return "+" * (fraction > 0) + formatting.percent(fraction, digits)


def _drawn(what_if: WhatIf, spreads: Spreads) -> Iterator[Swing]:
    def swing(name: str, label: str, values: tuple[float, float], words: list[str]) -> Swing:
        low, high = (
            appraise_draw(what_if, Draws.of(**{name: value})).metrics.npv for value in values
        )
        return Swing(
            input=name, label=label, low=words[0], high=words[1], npv_at_low=low, npv_at_high=high
        )

    saves = technology_of(what_if.inputs.kind).saves_energy
    from_bills = what_if.inputs.site.supply.price_from_bills
    saving = "Avoidable share of the price" if from_bills else "Saving on demand charges"
    for name, label, spread in (
        (
            "cost",
            "Installed price",
            math.hypot(spreads.market_price_fraction, spreads.site_cost_fraction),
        ),
        ("output", "Energy saved" if saves else "Yield", spreads.yield_fraction),
        ("running_cost", "Running costs", spreads.running_cost_fraction),
        ("degradation", "Loss with age", spreads.degradation_fraction),
        ("load_shape", "Daytime use", spreads.load_shape_fraction),
        ("billing_demand", "Billing demand", spreads.billing_demand_fraction),
        ("demand_saving", saving, spreads.demand_saving_fraction),
        ("roof_capacity", "Roof capacity", spreads.roof_capacity_fraction),
    ):
        if spread:
            ends = (math.exp(-P90_SCORE * spread), math.exp(P90_SCORE * spread))
            yield swing(name, label, ends, [_signed(end - 1) for end in ends])
    if step := P90_SCORE * spreads.price_growth_fraction:
        words = [f"{_signed(end, 1)} a year" for end in (-step, step)]
        yield swing("price_growth", "Electricity price growth", (1 - step, 1 + step), words)
    if spreads.credit_chance_fraction < 1:
        yield swing("credit", "Tax credit", (0, 1), ["lost", "paid"])


def _stepped(what_if: WhatIf) -> Iterator[Swing]:
    """Two inputs that a study does not draw, but that every council asks about."""
    known = parameters_of(what_if)
    for key, step in (
        ("discount_rate_fraction", DISCOUNT_STEP_FRACTION),
        ("electricity_price", PRICE_STEP_FRACTION),
    ):
        if varied := known.get(key):
            low, high = max(varied.low, varied.value - step), min(varied.high, varied.value + step)
            words = [
                _signed(end - 1) if key == "electricity_price" else formatting.percent(end, 1)
                for end in (low, high)
            ]
            yield Swing(
                input=key,
                label=varied.label,
                low=words[0],
                high=words[1],
                npv_at_low=what_if.with_parameter(varied, low).npv(),
                npv_at_high=what_if.with_parameter(varied, high).npv(),
            )
