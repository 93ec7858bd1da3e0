"""Stand-alone lighting on the ledger: whatever a grid supply would have cost is its income."""

from dataclasses import dataclass, replace

import numpy as np

from engine import billing
from engine.checks import Floats
from engine.finance import Operation, Stream
from engine.lighting.parts import Kit
from engine.lighting.reliability import OffGrid, Service
from portfolio.common import formatting
from portfolio.screening.bills import output_multiple
from portfolio.screening.provenance import Provenance
from portfolio.screening.technologies.lighting.columns import Valuation
from portfolio.screening.technologies.lighting.inputs import LightingInputs
from portfolio.screening.technologies.lighting.kit import Layout, kit_costs, lay_out, note_kit
from portfolio.screening.technologies.lighting.summary import (
    LightingSummary,
    Reliability,
    parts_of,
    rule_of,
    series_of,
)
from portfolio.screening.technology import Design
from records.shapes import to_json_data


@dataclass(frozen=True, kw_only=True, eq=False)
class _Running:
    """A kit at work. `produced_kwh` is each hour's output of the new, unshaded array."""

    off_grid: OffGrid
    kit: Kit
    produced_kwh: Floats
    valuation: str

    def credited_kwh(self, service: Service, output: float) -> Floats:
        if self.valuation == Valuation.PRODUCTION:
            return self.produced_kwh * output
        return service.lamps.kwh if self.valuation == Valuation.LOAD else service.served_kwh

    def credited_when_new(self) -> Floats:
        return self.credited_kwh(replace(self.off_grid, output_by_year=(1.0,)).year(self.kit, 0), 1)

    def years(self) -> list[Service]:
        """Simulate every year, but no two that are alike."""
        battery, keys, simulated = self.kit.battery, [], {}
        for index, output in enumerate(self.off_grid.output_by_year):
            key = (output, index % battery.life_years * battery.fade_fraction_per_year)
            if key not in simulated:
                simulated[key] = self.off_grid.year(self.kit, index)
            keys.append(key)
        return [simulated[key] for key in keys]


def design_lighting(inputs: LightingInputs, notes: Provenance) -> Design:
    site, spec, grid, layout = inputs.site, inputs.spec, inputs.spec.grid, lay_out(inputs)
    note_kit(inputs, layout.kit, notes)
    running = _running(inputs, layout)
    kit, off_grid, years = layout.kit, running.off_grid, running.years()
    costs = kit_costs(inputs, layout, notes)
    first_output = off_grid.output_by_year[0]
    summary = LightingSummary(
        power_w=layout.shop.load_w,
        load_kwh=site.consumption.load.annual_kwh,
        served_kwh=float(years[0].served_kwh.sum()),
        produced_kwh=float(running.produced_kwh.sum()) * first_output,
        valuation=running.valuation,
        price_per_kwh=grid.price_per_kwh,
        avoided_wiring=grid.wiring,
        parts=parts_of(layout, costs.replacements[0].cost),
        rule=rule_of(layout, spec.length_m),
        first_year=Reliability.of(years[0]),
        weakest=Reliability.of(off_grid.weakest(kit.size_kw, kit.battery, kit.strings)),
        target_loss_fraction=spec.target_loss_fraction,
        **series_of(years[0], off_grid.kwh_per_kw * kit.size_kw * first_output),
    )
    _warn(summary, notes)
    return Design(
        size_kw=kit.size_kw,
        size_ac_kw=kit.size_kw,
        operation=_operation(inputs, running, years, notes),
        costs=costs,
        bills=_grid_bills(inputs, years, kit.size_kw),
        generation_kwh=running.credited_when_new(),
        detail={"lighting": to_json_data(summary)},
    )


def _running(inputs: LightingInputs, layout: Layout) -> _Running:
    """Run the kit on a what-if's load and sun, for which it is not sized again."""
    spec, load = inputs.spec, inputs.site.consumption.load
    off_grid = replace(layout.off_grid, lamps=replace(spec.lamp_year, kwh=load.kwh))
    running = _Running(
        off_grid=off_grid,
        kit=layout.kit,
        produced_kwh=spec.yield_kwh_per_kw * layout.kit.size_kw,
        valuation=spec.valuation,
    )
    if inputs.output_kwh is None:
        return running
    # A what-if states the energy that is credited, and means that multiple of the array's output.
    designed_kwh = float(replace(running, off_grid=layout.off_grid).credited_when_new().sum())
    multiple = output_multiple(inputs, designed_kwh)
    return replace(
        running,
        off_grid=replace(off_grid, kwh_per_kw=off_grid.kwh_per_kw * multiple),
        produced_kwh=running.produced_kwh * multiple,
    )


def _operation(
    inputs: LightingInputs, running: _Running, years: list[Service], notes: Provenance
) -> Operation:
    site, grid = inputs.site, inputs.spec.grid
    outputs = running.off_grid.output_by_year
    credited_kwh = np.array([each.sum() for each in map(running.credited_kwh, years, outputs)])
    served_kwh = np.array([each.served_kwh.sum() for each in years])
    yearly = np.ones(len(years))
    streams = (
        Stream(
            key="bill_saving",
            label="Grid energy avoided",
            values=credited_kwh * grid.power_multiple * grid.price_per_kwh,
            escalation="purchase",
        ),
        Stream(
            key="standing_charges_avoided",
            label="Standing charges avoided",
            values=yearly * grid.standing_charges_per_year,
            escalation="purchase",
        ),
        Stream(
            key="upkeep_avoided",
            label="Upkeep avoided",
            values=yearly * grid.upkeep_per_year(inputs.spec.lamp_year, notes),
            escalation="inflation",
        ),
    )
    return Operation(
        generation_kwh=credited_kwh,
        self_consumed_kwh=np.minimum(served_kwh, credited_kwh),
        exported_kwh=0 * yearly,
        avoided_co2_t=inputs.emissions.avoided_t(
            notes,
            calendar=site.consumption.load.calendar,
            step_kwh=years[0].served_kwh,
            yearly_kwh=served_kwh * grid.power_multiple,
        ),
        streams=tuple(stream for stream in streams if stream.values.any()),
    )


def _grid_bills(
    inputs: LightingInputs, years: list[Service], size_kw: float
) -> billing.LifetimeBills:
    """The grid supply's bill at its mean price. What is left of it is the light that is missing."""
    site, grid = inputs.site, inputs.spec.grid
    load_kwh = site.consumption.load.kwh * grid.power_multiple
    price = grid.price_per_kwh + grid.standing_charges_per_year / float(load_kwh.sum())
    served_kwh = np.array([each.served_kwh.sum() for each in years])
    return billing.lifetime_bills(
        tariff=billing.flat_tariff(price, name="A grid supply for the lamps"),
        account=site.supply.account,
        export_rule=billing.ExportRule(kind="unpaid"),
        calendar=site.consumption.load.calendar,
        load_kwh=load_kwh,
        generation_kwh=years[0].served_kwh * grid.power_multiple,
        generation_factors=served_kwh / (served_kwh[0] or 1),
        size_kw=size_kw,
        credit_demand=False,
    )


def _warn(summary: LightingSummary, notes: Provenance) -> None:
    if not summary.meets_target:
        weakest = summary.weakest
        notes.warn(
            f"The lamps go out early on up to {weakest.dark_nights} nights a year: "
            f"{formatting.percent(weakest.loss_of_supply_fraction, 1)} of their hours, where "
            f"{formatting.figure(summary.target_loss_fraction * 100)}% is tolerated. Size the "
            "array and battery on the Lighting tab."
        )
    if summary.valuation == Valuation.PRODUCTION:
        notes.warn(
            f"All {summary.produced_kwh:,.0f} kWh that the array can make are credited, but the "
            f"lamps use only {summary.served_kwh:,.0f} and no grid takes the rest. This "
            "overstates the saving."
        )
    elif summary.valuation == Valuation.LOAD and summary.first_year.dark_nights:
        notes.warn("The whole lighting load is credited, the hours in which it is dark included.")
