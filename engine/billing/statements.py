"""Statements: purchases and export revenue for every row of a set of billing determinants."""

from dataclasses import dataclass

import numpy as np

from engine.billing.charges import Eligibility
from engine.billing.demand import Demand, billed_demand
from engine.billing.determinants import Determinants
from engine.billing.export_rule import ExportRule
from engine.billing.layout import Layout, lay_out
from engine.billing.pricing import Purchases, price_purchases
from engine.billing.sales import (
    NetMetering,
    creditable_fraction,
    net_meter,
    split_revenue,
    tariff_sale_value,
)
from engine.billing.tariff import Account, Tariff
from engine.calendar import Calendar
from engine.checks import Floats

_NO_LIMITS = Eligibility()


@dataclass(frozen=True, kw_only=True, eq=False)
class Statements:
    """Arrays of shape (row, month). Row 0 is without generation, and row n is operating year n."""

    tariff: Tariff
    layout: Layout
    flows: Determinants
    demand: Demand
    purchases: Purchases
    netting: NetMetering | None
    export_revenue: Floats
    contract_revenue: Floats
    metering_fees: Floats


def build_statements(
    *,
    tariff: Tariff,
    account: Account,
    calendar: Calendar,
    flows: Determinants,
    rule: ExportRule | None,
    size_kw: float | None,
    credit_demand: bool,
) -> Statements:
    """Price determinants from any source. `rule` is None where nothing is generated."""
    layout = lay_out(tariff, calendar)
    demand = billed_demand(tariff, account, layout.month_order, flows.peak_kw, credit_demand)
    netting = net_meter(layout, rule, flows) if rule and rule.kind == "net_metering" else None
    billed_kwh = netting.billed_kwh if netting else flows.imported_kwh
    purchases = price_purchases(
        tariff, account, calendar, layout, billed_kwh, flows.hourly_import_cost, demand
    )
    revenue, contract, fees = np.zeros((3, *purchases.total.shape))
    if rule:
        three_phase_fee = rule.three_phase_monthly_fee if account.three_phase else None
        fees[1:] = rule.monthly_fee if three_phase_fee is None else three_phase_fee
    if rule and rule.kind != "unpaid":
        sold_kwh = netting.sold_kwh if netting else flows.exported_kwh.sum(axis=2)
        if rule.prices_from_tariff:
            value = tariff_sale_value(tariff, flows)
        else:
            value = sold_kwh * rule.price_for(size_kw)
        revenue, contract = split_revenue(rule, layout.month_order, sold_kwh, value)
        minimum = tariff.minimum_bill
        if rule.kind == "net_billing" and minimum and minimum.limits_export_credit:
            fraction = creditable_fraction(minimum, purchases, revenue + contract)
            revenue, contract = revenue * fraction, contract * fraction
    return Statements(
        tariff=tariff,
        layout=layout,
        flows=flows,
        demand=demand,
        purchases=purchases,
        netting=netting,
        export_revenue=revenue,
        contract_revenue=contract,
        metering_fees=fees,
    )


def site_warnings(statements: Statements, account: Account, calendar: Calendar) -> tuple[str, ...]:
    """Return the tariff's own warnings, and where this site's data or size do not suit it."""
    tariff = statements.tariff
    found = list(tariff.warnings)
    window = tariff.demand_window_minutes
    from_data = statements.layout.depends_on_demand and account.billing_demand_kw is None
    if from_data and calendar.step_minutes > (window or 30):
        stated = f"{window} minutes" if window else "an unstated time, usually 15 or 30 minutes"
        found.append(
            f"{tariff.name} measures demand over {stated}, but the load is in "
            f"{calendar.step_minutes}-minute steps, which understate such peaks. Enter the "
            "billing demand from a bill."
        )
    if breach := _breach(statements, account, 0):
        found.append(f"{tariff.name} is for sites with {breach}. Check that it is the right one.")
    return tuple(found)


def project_warnings(statements: Statements, account: Account) -> tuple[str, ...]:
    """Say whether generation could move the site out of its tariff's class."""
    breach = _breach(statements, account, 1)
    if breach is None or _breach(statements, account, 0):
        return ()
    return (
        f"{statements.tariff.name} is for sites with {breach} with the project. The utility may "
        "move it to another tariff.",
    )


def _breach(statements: Statements, account: Account, row: int) -> str | None:
    if statements.tariff.eligibility == _NO_LIMITS:
        return None
    known = account.billing_demand_kw is not None
    demand_kw = statements.demand.billing_kw if known else statements.flows.peak_kw
    monthly_kwh = statements.flows.imported_kwh[row].sum() / 12
    return statements.tariff.eligibility.breach(demand_kw[row].max(), monthly_kwh)
