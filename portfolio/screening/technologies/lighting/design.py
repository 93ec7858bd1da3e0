"""Stand-alone lighting on the ledger: whatever a grid supply would have cost is its income."""

from dataclasses import dataclass, replace

import numpy as np

from engine import billing
from engine.checks import Floats, InputError
from engine.finance import Operation, Stream
from engine.lighting.parts import Kit
from engine.lighting.reliability import OffGrid, Service
from portfolio.common import formatting
from portfolio.models.lighting import Valuation
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.provenance import Notes
from portfolio.screening.site import Design, Site
from portfolio.screening.technologies.lighting.costs import (
    NONE_ENTERED,
    GridSupply,
    grid_supply,
    lighting_costs,
)
from portfolio.screening.technologies.lighting.kit import Layout, lay_out
from portfolio.screening.technologies.lighting.site import LightingSite, lighting_site
from portfolio.screening.technologies.lighting.summary import (
    LightingSummary,
    Reliability,
    parts_of,
    rule_of,
    series_of,
)
from records.shapes import to_json_data

__all__ = ["design_lighting", "lighting_site"]

DEFAULT_TARGET_FRACTION = 0.01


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


def design_lighting(case: Case, site: Site, notes: Notes) -> Design:
    assert isinstance(site, LightingSite)
    project, layout = case.project, lay_out(case, site, notes)
    grid = grid_supply(case, site, notes)
    running = _running(case, site, layout, notes)
    kit, off_grid, years = layout.kit, running.off_grid, running.years()
    costs = lighting_costs(case, layout, grid.wiring, notes)
    first_output = off_grid.output_by_year[0]
    summary = LightingSummary(
        power_w=layout.shop.load_w,
        load_kwh=site.use.load.annual_kwh,
        served_kwh=float(years[0].served_kwh.sum()),
        produced_kwh=float(running.produced_kwh.sum()) * first_output,
        valuation=running.valuation,
        price_per_kwh=grid.price_per_kwh,
        avoided_wiring=grid.wiring,
        parts=parts_of(layout, costs.replacements[0].cost),
        rule=rule_of(layout, project.lighting_length_m),
        first_year=Reliability.of(years[0]),
        weakest=Reliability.of(off_grid.weakest(kit.size_kw, kit.battery, kit.strings)),
        target_loss_fraction=notes.about("Lamps").take(
            project, "lighting_target_loss_fraction", DEFAULT_TARGET_FRACTION, NONE_ENTERED
        ),
        **series_of(years[0], off_grid.kwh_per_kw * kit.size_kw * first_output),
    )
    _warn(summary, notes)
    return Design(
        size_kw=kit.size_kw,
        size_ac_kw=kit.size_kw,
        operation=_operation(case, site, running, years, grid, notes),
        costs=costs,
        bills=_grid_bills(site, years, grid, kit.size_kw),
        generation_kwh=running.credited_when_new(),
        detail={"lighting": to_json_data(summary)},
    )


def _running(case: Case, site: LightingSite, layout: Layout, notes: Notes) -> _Running:
    """Set the kit to work on a trial's load and sun, for which it is not sized again."""
    off_grid = replace(layout.off_grid, lamps=replace(site.lamps, kwh=site.use.load.kwh))
    running = _Running(
        off_grid=off_grid,
        kit=layout.kit,
        produced_kwh=layout.yield_kwh_per_kw * layout.kit.size_kw,
        valuation=notes.about("Grid supply avoided").take(
            case.project, "lighting_valuation", Valuation.SERVED.value
        ),
    )
    if not case.project.stated_annual_kwh:
        return running
    # A trial states a multiple of the energy that was credited, and means it of the array's output.
    designed_kwh = float(replace(running, off_grid=layout.off_grid).credited_when_new().sum())
    if not designed_kwh:
        raise InputError("The array yields nothing, so its yield cannot be scaled.")
    multiple = case.project.stated_annual_kwh / designed_kwh
    return replace(
        running,
        off_grid=replace(off_grid, kwh_per_kw=off_grid.kwh_per_kw * multiple),
        produced_kwh=running.produced_kwh * multiple,
    )


def _operation(
    case: Case,
    site: LightingSite,
    running: _Running,
    years: list[Service],
    grid: GridSupply,
    notes: Notes,
) -> Operation:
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
            values=yearly * site.standing_charges_per_year,
            escalation="purchase",
        ),
        Stream(
            key="upkeep_avoided",
            label="Upkeep avoided",
            values=yearly * grid.upkeep_per_year,
            escalation="inflation",
        ),
    )
    return Operation(
        generation_kwh=credited_kwh,
        self_consumed_kwh=np.minimum(served_kwh, credited_kwh),
        exported_kwh=0 * yearly,
        avoided_co2_t=assumptions.yearly_co2_t(
            case,
            site.place,
            notes,
            calendar=site.use.load.calendar,
            step_kwh=years[0].served_kwh,
            yearly_kwh=served_kwh * grid.power_multiple,
        ),
        streams=tuple(stream for stream in streams if stream.values.any()),
    )


def _grid_bills(
    site: LightingSite, years: list[Service], grid: GridSupply, size_kw: float
) -> billing.LifetimeBills:
    """The grid supply's bill at its mean price. What is left of it is the light that is missing."""
    load_kwh = site.use.load.kwh * grid.power_multiple
    price = grid.price_per_kwh + site.standing_charges_per_year / float(load_kwh.sum())
    served_kwh = np.array([each.served_kwh.sum() for each in years])
    return billing.lifetime_bills(
        tariff=billing.flat_tariff(price, name="A grid supply for the lamps"),
        account=site.supply.account,
        export_rule=billing.ExportRule(kind="unpaid"),
        calendar=site.use.load.calendar,
        load_kwh=load_kwh,
        generation_kwh=years[0].served_kwh * grid.power_multiple,
        generation_factors=served_kwh / (served_kwh[0] or 1),
        size_kw=size_kw,
        credit_demand=False,
    )


def _warn(summary: LightingSummary, notes: Notes) -> None:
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
