"""From energy generated or saved at a meter to its bills and its operating years."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from engine.billing import Account, LifetimeBills
from engine.billing.calculate import lifetime_bills_by_account
from engine.billing.rising_share import with_rising_share
from engine.checks import Floats, InputError
from engine.finance import Costs, Operation, Stream
from engine.subhourly import hidden_export_fraction, share_within_reach
from portfolio.common import formatting
from portfolio.screening import load
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import Provenance
from portfolio.screening.tariff import GENERATION_CHARGE, Levies
from portfolio.screening.technology import Design


def design_generator(
    inputs: ProjectInputs[Any],
    notes: Provenance,
    *,
    generation_kwh: Floats,
    size_kw: float,
    size_ac_kw: float,
    costs: Costs,
    detail: dict[str, Any] | None = None,
) -> Design:
    """Bill each year with the new system's generation, in kWh a step, less its ageing."""
    generation_kwh = with_stated_output(inputs, generation_kwh)
    bills_on = bills_by_account(inputs, notes, step_kwh=generation_kwh, size_kw=size_kw)
    bills = bills_on(inputs.site.supply.account, notes)
    return Design(
        size_kw=size_kw,
        size_ac_kw=size_ac_kw,
        operation=operate(inputs, notes, bills, generation_kwh),
        costs=costs,
        bills=bills,
        bills_on=bills_on,
        generation_kwh=generation_kwh,
        detail=detail or {},
    )


def design_load_reduction(
    inputs: ProjectInputs[Any], notes: Provenance, *, saved_kwh: Floats, costs: Costs
) -> Design:
    """The same for energy that is no longer consumed. No step saves more than its load."""
    wanted_kwh = with_stated_output(inputs, saved_kwh)
    saved_kwh = np.minimum(wanted_kwh, inputs.site.consumption.load.kwh)
    if saved_kwh.sum() < 0.995 * wanted_kwh.sum():
        counted, wanted = (formatting.number(kwh.sum()) for kwh in (saved_kwh, wanted_kwh))
        notes.warn(
            f"In some hours the saving is more than the whole load, so {counted} of its {wanted} "
            "kWh a year are counted. Check the saving and its hours."
        )
    bills_on = bills_by_account(inputs, notes, step_kwh=saved_kwh, size_kw=None)
    bills = bills_on(inputs.site.supply.account, notes)
    return Design(
        size_kw=None,
        size_ac_kw=None,
        operation=operate(inputs, notes, bills, saved_kwh),
        costs=costs,
        bills=bills,
        bills_on=bills_on,
        generation_kwh=np.zeros_like(saved_kwh),
        load_change_kwh=-saved_kwh,
    )


def output_multiple(inputs: ProjectInputs[Any], designed_kwh: float) -> float:
    """What turns a design's yearly energy into the one that a what-if or a draw states."""
    if inputs.output_kwh is None:
        return 1.0
    if not designed_kwh:
        raise InputError("The project yields nothing, so its yield cannot be scaled.")
    return inputs.output_kwh / designed_kwh


def with_stated_output(inputs: ProjectInputs[Any], step_kwh: Floats) -> Floats:
    if inputs.output_kwh is None:
        return step_kwh
    return step_kwh * output_multiple(inputs, float(step_kwh.sum()))


def bills_by_account(
    inputs: ProjectInputs[Any],
    notes: Provenance,
    *,
    step_kwh: Floats,
    size_kw: float | None,
    factors: Floats | None = None,
) -> Callable[[Account, Provenance], LifetimeBills]:
    """Balance the steps once, and return what bills them on any account, noting its warnings.

    `factors` scale the energy of each year. By default they are the project's ageing.
    """
    site = inputs.site
    use, supply = site.consumption, site.supply
    yearly = inputs.ageing.factors(inputs.years) if factors is None else factors
    self_consumes = site.has_load and supply.export_rule.kind != "sell_all"
    hidden = 0.0
    if inputs.correct_subhourly and self_consumes and use.stated_share is None:
        hidden = _subhourly_export_fraction(use, step_kwh, notes)
    price = lifetime_bills_by_account(
        tariff=supply.tariff,
        tariff_after=supply.tariff_after,
        export_rule=supply.export_rule,
        calendar=use.load.calendar,
        load_kwh=use.load.kwh,
        generation_kwh=step_kwh,
        generation_factors=yearly,
        size_kw=size_kw,
        credit_demand=supply.credit_demand,
        subhourly_export_fraction=hidden,
        stated_self_consumption_fraction=use.stated_share,
    )

    def bills_on(account: Account, notes: Provenance) -> LifetimeBills:
        bills = price(account)
        notes.warn(*bills.warnings)
        if use.stated_share is None or not (use.stated_share_gain and self_consumes):
            return bills
        return with_rising_share(
            bills,
            tariff=supply.tariff_after or supply.tariff,
            account=account,
            rule=supply.export_rule,
            load=use.load,
            generation_kwh=step_kwh,
            generation_factors=yearly,
            size_kw=size_kw or 0.0,
            first_year_fraction=use.stated_share,
            yearly_gain_fraction=use.stated_share_gain,
        )

    return bills_on


def _subhourly_export_fraction(use: load.Consumption, step_kwh: Floats, notes: Provenance) -> float:
    reach = share_within_reach(use.load.kwh, step_kwh, house=use.is_house)
    hidden = reach * hidden_export_fraction(
        max(float(step_kwh.sum()), 0) / use.load.annual_kwh,
        step_minutes=use.load.calendar.step_minutes if use.is_measured else 60,
        house=use.is_house,
    )
    notes.about(load.GROUP).add(
        "correct_subhourly",
        "Swings within the hour",
        lambda: f"{formatting.percent(hidden, 1)} less used on site",
        "assumed",
        "Mean values hide short spells in which generation exceeds use.",
    )
    return hidden


def bill_streams(levies: Levies, bills: LifetimeBills) -> tuple[Stream, ...]:
    """Return the money that the bills bring and cost, without what is zero throughout."""
    streams = (
        Stream(
            key="bill_saving", label="Bill savings", values=bills.bill_saving, escalation="purchase"
        ),
        Stream(
            key="tariff_switch_saving",
            label="Saving from the change of tariff",
            values=bills.tariff_switch_saving,
            escalation="purchase",
        ),
        Stream(
            key="export_revenue",
            label="Energy sold",
            values=bills.export_revenue,
            escalation="export",
        ),
        Stream(
            key="contract_revenue",
            label="Energy sold under contract",
            values=bills.contract_revenue,
            escalation="none",
        ),
        Stream(
            key="metering_fees",
            label="Metering fees",
            values=-bills.metering_fees,
            escalation="inflation",
            category="charge",
        ),
        *_levy_streams(levies, bills),
    )
    return tuple(stream for stream in streams if np.count_nonzero(stream.values))


def _levy_streams(levies: Levies, bills: LifetimeBills) -> Iterator[Stream]:
    if levies.charge_per_kwh:
        kwh = bills.generation_kwh if levies.on_all_generation else bills.self_consumed_kwh
        yield Stream(
            key="generation_charge",
            label=GENERATION_CHARGE,
            values=-levies.charge_per_kwh * kwh,
            escalation="purchase",
            category="charge",
        )
    if tax := levies.export_tax_fraction:
        # Like the sales that they lessen, these stay out of the cost of energy.
        yield Stream(
            key="export_tax",
            label="Tax on energy sold",
            values=-tax * bills.export_revenue,
            escalation="export",
        )
        yield Stream(
            key="contract_tax",
            label="Tax on energy sold under contract",
            values=-tax * bills.contract_revenue,
            escalation="none",
        )


def operate(
    inputs: ProjectInputs[Any], notes: Provenance, bills: LifetimeBills, step_kwh: Floats
) -> Operation:
    calendar = inputs.site.consumption.load.calendar
    return Operation(
        generation_kwh=bills.generation_kwh,
        self_consumed_kwh=bills.self_consumed_kwh,
        exported_kwh=bills.exported_kwh,
        avoided_co2_t=inputs.emissions.avoided_t(
            notes, calendar=calendar, step_kwh=step_kwh, yearly_kwh=bills.generation_kwh
        ),
        streams=bill_streams(inputs.site.supply.levies, bills),
        upfront_fees=bills.application_fee,
        month_hour_kwh=calendar.month_hour_sum(np.maximum(step_kwh, 0)),
    )
