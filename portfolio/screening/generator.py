"""From any generator's output to its bills and its operating years."""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.billing import Account, LifetimeBills
from engine.billing.calculate import lifetime_bills_by_account
from engine.billing.rising_share import with_rising_share
from engine.checks import Floats
from engine.finance import Costs, Operation, Stream
from engine.subhourly import hidden_export_fraction, share_within_reach
from portfolio.common import formatting
from portfolio.screening import assumptions
from portfolio.screening.case import Case
from portfolio.screening.levies import levies
from portfolio.screening.provenance import Notes
from portfolio.screening.site import Design, Site


def design_generator(
    case: Case,
    site: Site,
    notes: Notes,
    *,
    step_kwh: Floats,
    factors: Floats,
    size_kw: float,
    size_ac_kw: float,
    costs: Callable[[Notes], Costs],
    detail: dict[str, Any] | None = None,
) -> Design:
    """Bill each year with the generation, which is in kWh a step, times that year's factor."""
    bills_on = bills_by_account(
        case, site, notes, step_kwh=step_kwh, factors=factors, size_kw=size_kw
    )
    bills = bills_on(site.supply.account, notes)
    return Design(
        size_kw=size_kw,
        size_ac_kw=size_ac_kw,
        operation=operate(case, site, notes, bills, step_kwh),
        costs=costs(notes.about("Costs")),
        bills=bills,
        bills_on=bills_on,
        generation_kwh=step_kwh,
        detail=detail or {},
    )


def bills_by_account(
    case: Case, site: Site, notes: Notes, *, step_kwh: Floats, factors: Floats, size_kw: float
) -> Callable[[Account, Notes], LifetimeBills]:
    """Balance the steps once, and return what bills them on any account, noting its warnings."""
    use, supply = site.use, site.supply
    stated = use.meter.self_consumption_fraction
    hidden = 0.0
    sells_all = supply.export_rule.kind == "sell_all" or case.project.grid_only
    solar = case.project.kind == "pv"  # The allowance for swings is fitted to solar power.
    if stated is None and solar and case.scenario.correct_subhourly and not sells_all:
        house = case.building.use_type.endswith("_house")
        hidden = share_within_reach(use.load.kwh, step_kwh, house=house) * hidden_export_fraction(
            max(float(step_kwh.sum()), 0) / use.load.annual_kwh,
            step_minutes=use.load.calendar.step_minutes if use.is_measured else 60,
            house=house,
        )
        notes.about("Electricity use").add(
            "correct_subhourly",
            "Swings within the hour",
            f"{formatting.percent(hidden, 1)} less used on site",
            "assumed",
            "Mean values hide short spells in which generation exceeds use.",
        )
    price = lifetime_bills_by_account(
        tariff=supply.tariff,
        tariff_after=supply.tariff_after,
        export_rule=supply.export_rule,
        calendar=use.load.calendar,
        load_kwh=use.load.kwh,
        generation_kwh=step_kwh,
        generation_factors=factors,
        size_kw=size_kw,
        credit_demand=supply.credit_demand,
        subhourly_export_fraction=hidden,
        stated_self_consumption_fraction=stated,
    )

    def bills_on(account: Account, notes: Notes) -> LifetimeBills:
        bills = price(account)
        notes.warn(*bills.warnings)
        if stated is not None and use.meter.self_consumption_gain_fraction and not sells_all:
            return with_rising_share(
                bills,
                tariff=supply.tariff_after or supply.tariff,
                account=account,
                rule=supply.export_rule,
                load=use.load,
                generation_kwh=step_kwh,
                generation_factors=factors,
                size_kw=size_kw,
                first_year_fraction=stated,
                yearly_gain_fraction=use.meter.self_consumption_gain_fraction,
            )
        return bills

    return bills_on


def bill_streams(case: Case, site: Site, notes: Notes, bills: LifetimeBills) -> tuple[Stream, ...]:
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
        *levies(case, site.use.meter, notes, bills),
    )
    return tuple(stream for stream in streams if np.count_nonzero(stream.values))


def operate(
    case: Case, site: Site, notes: Notes, bills: LifetimeBills, step_kwh: Floats
) -> Operation:
    calendar = site.use.load.calendar
    streams = bill_streams(case, site, notes, bills)
    return Operation(
        generation_kwh=bills.generation_kwh,
        self_consumed_kwh=bills.self_consumed_kwh,
        exported_kwh=bills.exported_kwh,
        avoided_co2_t=assumptions.yearly_co2_t(
            case,
            site.place,
            notes,
            calendar=calendar,
            step_kwh=step_kwh,
            yearly_kwh=bills.generation_kwh,
        ),
        streams=streams,
        upfront_fees=bills.application_fee,
        month_hour_kwh=calendar.month_hour_sum(np.maximum(step_kwh, 0)),
    )
