"""A battery's site: its flows at the meter, its bills and its marginal prices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.billing.bill import LifetimeBills
from engine.billing.calculate import load_statements, price_lifetime
from engine.billing.demand import Demand
from engine.billing.determinants import flow_determinants
from engine.billing.export_rule import ExportRule
from engine.billing.layout import Layout, lay_out
from engine.billing.pricing import price_purchases
from engine.billing.statements import Statements, build_statements
from engine.billing.tariff import Account, Tariff
from engine.calendar import Calendar
from engine.checks import Floats, InputError, check_fraction, check_series


@dataclass(frozen=True, kw_only=True, eq=False)
class MeteredSite:
    """A site with generation. The fields mean what they do in `lifetime_bills`."""

    tariff: Tariff
    account: Account
    export_rule: ExportRule
    calendar: Calendar
    load_kwh: Floats
    generation_kwh: Floats
    size_kw: float
    credit_demand: bool
    tariff_after: Tariff | None = None
    subhourly_export_fraction: float = 0.0

    def __post_init__(self) -> None:
        check_series("The load in kWh", self.load_kwh, self.calendar.steps)
        check_series("The generation in kWh", self.generation_kwh, self.calendar.steps)
        check_fraction("The share exported within a step", self.subhourly_export_fraction)
        if self.export_rule.kind == "sell_all":
            raise InputError(
                "All generation is sold, so none is left for a battery to store. Choose another "
                "export rule, or remove the battery."
            )

    @property
    def in_force(self) -> Tariff:
        return self.tariff_after or self.tariff

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.in_force, self.calendar)

    def balance(self, factor: float) -> tuple[Floats, Floats]:
        """Return a year's net load, and the sub-hourly energy both imported and exported."""
        generated = self.generation_kwh * factor
        self_consumed = np.maximum(np.minimum(self.load_kwh, generated), 0.0)
        return self.load_kwh - generated, self.subhourly_export_fraction * self_consumed

    def first_year(self, imported_kwh: Floats, exported_kwh: Floats) -> Statements:
        """Price one year's flows, as row 1."""
        return build_statements(
            tariff=self.in_force,
            account=self.account,
            calendar=self.calendar,
            flows=flow_determinants(self.layout, *self._rows([imported_kwh], [exported_kwh])),
            rule=self.export_rule,
            size_kw=self.size_kw,
            credit_demand=self.credit_demand,
        )

    def lifetime(
        self, imported_kwh: list[Floats], exported_kwh: list[Floats], factors: Floats
    ) -> LifetimeBills:
        present = None
        if self.in_force != self.tariff:
            present = load_statements(self.tariff, self.account, self.calendar, self.load_kwh)
        return price_lifetime(
            tariff=self.in_force,
            account=self.account,
            rule=self.export_rule,
            calendar=self.calendar,
            flows=flow_determinants(self.layout, *self._rows(imported_kwh, exported_kwh)),
            generation_kwh=factors * self.generation_kwh.sum(),
            size_kw=self.size_kw,
            credit_demand=self.credit_demand,
            present=present,
        )

    def _rows(self, imported: list[Floats], exported: list[Floats]) -> tuple[Floats, Floats]:
        nothing = np.zeros_like(self.load_kwh)
        return np.array([self.load_kwh, *imported]), np.array([nothing, *exported])


def marginal_prices(site: MeteredSite, plain: Statements, year: int) -> tuple[Floats, Floats]:
    """Return the marginal import and export price per kWh in each step of a year.

    They come from `plain`, the first year without a battery, and include tiers, riders and taxes.
    """
    layout, rule = site.layout, site.export_rule
    if rule.term_years is not None and year > rule.term_years:
        rule = replace(
            rule, price_per_kwh=rule.market_price_per_kwh, size_bands=(), prices_from_tariff=False
        )
    periods = layout.energy_period_count
    rows = periods + 2  # One more kWh in each period; one more unit of hourly cost; no change.
    billed = plain.netting.billed_kwh[1] if plain.netting else plain.flows.imported_kwh[1]
    totals = price_purchases(
        site.in_force,
        site.account,
        site.calendar,
        layout,
        billed + np.eye(rows, periods)[:, None, :],
        plain.flows.hourly_import_cost[1] + (np.arange(rows) == periods)[:, None],
        Demand(
            billing_kw=plain.demand.billing_kw[1:].repeat(rows, axis=0),
            period_kw=plain.demand.period_kw[1:].repeat(rows, axis=0),
        ),
    ).total
    added = (totals[:-1] - totals[-1]).round(9)
    by_cell = added[:periods].T
    if rule.kind == "net_metering":
        surplus = plain.flows.exported_kwh[1] - plain.flows.imported_kwh[1]
        settled = (surplus.sum(axis=0) if rule.rollover else surplus) > 0
        both = np.where(settled, rule.price_for(site.size_kw), by_cell).ravel()[layout.energy_cell]
        return both, both
    hourly = layout.hourly_price if layout.hourly_price.size else 0.0
    buy = by_cell.ravel()[layout.energy_cell] + hourly * added[periods][site.calendar.month]
    if not rule.prices_from_tariff:
        return buy, np.full_like(buy, rule.price_for(site.size_kw))
    sell = np.array([each.sell_price_per_kwh or 0.0 for each in site.in_force.energy_periods])
    return buy, sell[layout.energy_cell % periods] + hourly
