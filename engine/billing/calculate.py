"""Bills for one year, and for a project's whole life."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.billing.bill import Bill, LifetimeBills
from engine.billing.determinants import (
    Determinants,
    flow_determinants,
    solar_determinants,
    stated_determinants,
)
from engine.billing.export_rule import ExportRule
from engine.billing.layout import lay_out
from engine.billing.statements import Statements, build_statements, project_warnings, site_warnings
from engine.billing.tariff import Account, Tariff, usual_export_rule
from engine.calendar import Calendar
from engine.checks import Floats, InputError, check_fraction, check_range, checked_extremes

MAX_STEP_KWH = 1e8


def year_bill(
    tariff: Tariff,
    account: Account,
    calendar: Calendar,
    load_kwh: Floats,
    generation_kwh: Floats | None = None,
    export_rule: ExportRule | None = None,
    *,
    size_kw: float | None = None,
    credit_demand: bool = True,
) -> Bill:
    """Return a year's bills; with generation, those of its first year.

    Series hold kWh for each step of the calendar. With no `export_rule` the tariff's usual one
    applies. `size_kw` is needed only for the rule's size bands and limits.
    """
    if generation_kwh is None:
        statements = load_statements(tariff, account, calendar, load_kwh)
        return Bill(statements, 0, site_warnings(statements, account, calendar))
    return lifetime_bills(
        tariff=tariff,
        account=account,
        export_rule=export_rule,
        calendar=calendar,
        load_kwh=load_kwh,
        generation_kwh=generation_kwh,
        generation_factors=(1.0,),
        size_kw=size_kw,
        credit_demand=credit_demand,
    ).after


def lifetime_bills(
    *,
    tariff: Tariff,
    account: Account,
    export_rule: ExportRule | None,
    calendar: Calendar,
    load_kwh: Floats,
    generation_kwh: Floats,
    generation_factors: Floats | Sequence[float],
    size_kw: float | None,
    credit_demand: bool,
    tariff_after: Tariff | None = None,
    subhourly_export_fraction: float = 0.0,
    stated_self_consumption_fraction: float | None = None,
) -> LifetimeBills:
    """Bill every operating year, with the generation times that year's factor.

    Without `credit_demand`, billed demand, and so the size of hours-use blocks, stays as before
    the project. `subhourly_export_fraction` turns that share of each step's self-consumption into
    export and import. `stated_self_consumption_fraction` replaces the balance of steps altogether.
    With no `export_rule`, the usual one of the tariff in force after the project applies.
    """
    return lifetime_bills_by_account(
        tariff=tariff,
        export_rule=export_rule,
        calendar=calendar,
        load_kwh=load_kwh,
        generation_kwh=generation_kwh,
        generation_factors=generation_factors,
        size_kw=size_kw,
        credit_demand=credit_demand,
        tariff_after=tariff_after,
        subhourly_export_fraction=subhourly_export_fraction,
        stated_self_consumption_fraction=stated_self_consumption_fraction,
    )(account)


def lifetime_bills_by_account(
    *,
    tariff: Tariff,
    export_rule: ExportRule | None,
    calendar: Calendar,
    load_kwh: Floats,
    generation_kwh: Floats,
    generation_factors: Floats | Sequence[float],
    size_kw: float | None,
    credit_demand: bool,
    tariff_after: Tariff | None,
    subhourly_export_fraction: float,
    stated_self_consumption_fraction: float | None,
) -> Callable[[Account], LifetimeBills]:
    """Compute the billing determinants once, and return a function that bills any account."""
    load = _checked("The load in kWh", load_kwh, calendar, 0.0)
    generation = _checked("The generation in kWh", generation_kwh, calendar, -MAX_STEP_KWH)
    factors = np.concatenate([[0.0], generation_factors])
    check_range("The number of operating years", len(factors) - 1, 1, 100)
    for extreme in (float(factors.min()), float(factors.max())):
        check_range("A year's generation factor", extreme, 0, 10)
    check_fraction("The share exported within a step", subhourly_export_fraction)
    stated = stated_self_consumption_fraction
    if stated is not None:
        check_fraction("The stated self-consumption", stated)

    in_force = tariff_after or tariff
    rule = export_rule or usual_export_rule(in_force)
    layout = lay_out(in_force, calendar)
    yearly_kwh = factors[1:] * generation.sum()
    warnings: tuple[str, ...] = ()
    if rule.kind == "sell_all":
        flows = stated_determinants(layout, load, generation, factors, 0.0)
    elif stated is None:
        flows = solar_determinants(layout, load, generation, factors, subhourly_export_fraction)
    else:
        flows = stated_determinants(layout, load, generation, factors, stated)
        reached = 1 - flows.exported_kwh[1].sum() / yearly_kwh[0] if yearly_kwh[0] else stated
        if reached < stated - 0.005:
            warnings = (
                f"The site uses too little to consume the stated {stated:.0%} of the generation; "
                f"{reached:.0%} is counted.",
            )

    switches, generates = in_force is not tariff and in_force != tariff, generation.any()

    def price(account: Account) -> LifetimeBills:
        present = load_statements(tariff, account, calendar, load) if switches else None
        return price_lifetime(
            tariff=in_force,
            account=account,
            rule=rule if generates else None,
            calendar=calendar,
            flows=flows,
            generation_kwh=yearly_kwh,
            size_kw=size_kw,
            credit_demand=credit_demand,
            present=present,
            warnings=warnings,
        )

    return price


def price_lifetime(
    *,
    tariff: Tariff,
    account: Account,
    rule: ExportRule | None,
    calendar: Calendar,
    flows: Determinants,
    generation_kwh: Floats,
    size_kw: float | None,
    credit_demand: bool,
    present: Statements | None = None,
    warnings: tuple[str, ...] = (),
) -> LifetimeBills:
    """Price a project's billing determinants. `present` is for the old tariff, if it switches."""
    if size_kw is not None:
        check_range("The system's size in kW", size_kw, 0, 1e7)
    statements = build_statements(
        tariff=tariff,
        account=account,
        calendar=calendar,
        flows=flows,
        rule=rule,
        size_kw=size_kw,
        credit_demand=credit_demand,
    )
    baseline = Bill(statements, 0, site_warnings(statements, account, calendar))
    before = Bill(present, 0, site_warnings(present, account, calendar)) if present else baseline
    warnings = baseline.warnings + warnings + project_warnings(statements, account)
    application_fee = 0.0
    if rule:
        warnings += rule.warnings
        if size_kw is not None:
            warnings += rule.size_warnings(size_kw)
            application_fee = rule.application_fee_for(size_kw)

    switch_saving = before.annual_total - baseline.annual_total if present else 0.0
    purchases = statements.purchases.total.sum(axis=1)
    exported_kwh = flows.exported_kwh[1:].sum(axis=(1, 2))
    return LifetimeBills(
        before=before,
        baseline=baseline,
        after=Bill(statements, 1, warnings),
        generation_kwh=generation_kwh,
        self_consumed_kwh=np.maximum(generation_kwh - exported_kwh, 0.0),
        exported_kwh=exported_kwh,
        imported_kwh=flows.imported_kwh[1:].sum(axis=(1, 2)),
        bill_saving=purchases[0] - purchases[1:],
        tariff_switch_saving=np.full(len(generation_kwh), switch_saving),
        export_revenue=statements.export_revenue[1:].sum(axis=1),
        contract_revenue=statements.contract_revenue[1:].sum(axis=1),
        metering_fees=statements.metering_fees[1:].sum(axis=1),
        application_fee=application_fee,
        warnings=tuple(dict.fromkeys(before.warnings + warnings)),
    )


def account_after_saving(
    tariff: Tariff, account: Account, calendar: Calendar, load_kwh: Floats, saved_kwh: Floats
) -> Account:
    """Lower a known billing demand as a lasting saving would, once the ratchet has caught up."""
    if account.billing_demand_kw is None:
        return account
    left_kwh = load_kwh - saved_kwh
    loads = np.stack([load_kwh, left_kwh, left_kwh])
    statements = build_statements(
        tariff=tariff,
        account=account,
        calendar=calendar,
        flows=flow_determinants(lay_out(tariff, calendar), loads, np.zeros_like(loads)),
        rule=None,
        size_kw=None,
        credit_demand=True,
    )
    demand_kw = np.maximum(Bill(statements, 2).billing_demand_kw, 0.0)
    return replace(account, billing_demand_kw=tuple(demand_kw.tolist()))


def load_statements(
    tariff: Tariff, account: Account, calendar: Calendar, load_kwh: Floats
) -> Statements:
    """Price the site without generation, as a single row."""
    load = _checked("The load in kWh", load_kwh, calendar, 0.0)[None]
    return build_statements(
        tariff=tariff,
        account=account,
        calendar=calendar,
        flows=flow_determinants(lay_out(tariff, calendar), load, np.zeros_like(load)),
        rule=None,
        size_kw=None,
        credit_demand=False,
    )


def _checked(name: str, values: Floats, calendar: Calendar, lowest: float) -> Floats:
    series = np.ascontiguousarray(values, dtype=np.float64)
    least, most = checked_extremes(name, series, calendar.steps)
    if least < 0 <= lowest:
        raise InputError(
            f"{name} falls to {least:,.6g}, below zero. Give the site's own use, and any "
            "generation as a series of its own."
        )
    check_range(f"{name} for one step", max(most, -least), lowest, MAX_STEP_KWH)
    return series
