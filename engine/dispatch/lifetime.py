"""Choosing a dispatch strategy, and simulating it for every year of a project's life."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.billing.bill import Bill, LifetimeBills
from engine.checks import Floats, check_choice, check_range
from engine.dispatch.kernels import follow_prices, lowest_caps
from engine.dispatch.meter import MeteredSite, marginal_prices
from engine.storage import Storage, StorageFlows, self_consume, storage_flows

Strategy = Literal["self_consumption", "time_of_use", "peak_shaving"]
Choice = Literal["best", "self_consumption", "time_of_use", "peak_shaving"]

# How far a month's overall cap is relaxed: 0 is the lowest feasible cap, 1 the peak without a
# battery, and 2 leaves room to charge at full power on top of that.
_SLACKS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.3, 2.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class BatteryLife:
    """A battery's lifetime results. In `first_year`, unmet is import and spilled is export.

    `savings` is each strategy's first-year saving against having no battery, and `peak_saving` the
    part of the chosen strategy's that comes from lower demand. `lost_kwh` is by year.
    """

    strategy: Strategy
    savings: dict[Strategy, float]
    peak_saving: float
    first_year: StorageFlows
    lost_kwh: Floats
    bills: LifetimeBills


@dataclass(frozen=True, kw_only=True, eq=False)
class _Plan:
    strategy: Strategy
    slack: Floats | None = None  # By month, for peak shaving.


def battery_ages(storage: Storage, years: int) -> Floats:
    """Return the battery's age at mid-year. It is not replaced for the final year alone."""
    ages: Floats = np.arange(years, dtype=np.float64) % storage.life_years + 0.5
    if years > 1 and ages[-1] < 1:
        ages[-1] = storage.life_years
    return ages


def run_battery(
    site: MeteredSite,
    storage: Storage,
    generation_factors: Floats,
    *,
    strategy: Choice = "best",
    charge_from_grid: bool = True,
) -> BatteryLife:
    """Dispatch and bill each year, with the generation times that year's factor.

    The best strategy is the one with the lowest bills in the first year. Self-consumption needs no
    foresight; the others know the year's load, generation and prices. The battery never exports.
    """
    check_choice("The battery's strategy", strategy, Choice)
    check_range("The number of operating years", len(generation_factors), 1, 100)
    dispatcher = _Dispatcher(site, storage, generation_factors, charge_from_grid)
    plans = [_Plan(strategy="self_consumption"), _Plan(strategy="time_of_use")]
    if site.layout.depends_on_demand and site.credit_demand:
        plans.append(dispatcher.best_shaving())
    elif strategy == "peak_shaving":
        plans.append(_Plan(strategy=strategy, slack=np.zeros(12)))
    plain_total = Bill(dispatcher.plain, 1).annual_total
    savings = {plan.strategy: plain_total - float(dispatcher.monthly(plan).sum()) for plan in plans}
    if strategy == "best":  # On a tie, the first needs the least foresight.
        strategy = max(savings, key=lambda name: round(savings[name], 6))
    plan = next(plan for plan in plans if plan.strategy == strategy)

    first_year = dispatcher.flows(plan, 0)
    imported, exported, lost = [], [], []
    for year in range(len(generation_factors)):
        flows = dispatcher.flows(plan, year) if year else first_year
        imported.append(flows.unmet_kwh)
        exported.append(flows.spilled_kwh)
        lost.append(flows.charge_kwh.sum() - flows.discharge_kwh.sum())
    uncredited = replace(site, credit_demand=False)
    without, with_it = (
        Bill(uncredited.first_year(*flows), 1).annual_total
        for flows in (dispatcher.plain_flows, (imported[0], exported[0]))
    )
    return BatteryLife(
        strategy=plan.strategy,
        savings=savings,
        peak_saving=savings[plan.strategy] - (without - with_it),
        first_year=first_year,
        lost_kwh=np.array(lost),
        bills=site.lifetime(imported, exported, generation_factors),
    )


class _Dispatcher:
    """Dispatches any year of one battery at one site. Years count from 0."""

    def __init__(
        self, site: MeteredSite, storage: Storage, factors: Floats, from_grid: bool
    ) -> None:
        self.site, self.storage, self.factors, self.from_grid = site, storage, factors, from_grid
        self.ages = battery_ages(storage, len(factors))
        net, hidden = site.balance(factors[0])
        self.plain_flows = np.maximum(net, 0) + hidden, np.maximum(-net, 0) + hidden
        self.plain = site.first_year(*self.plain_flows)
        self.term_years = site.export_rule.term_years or len(factors)
        self.prices = [marginal_prices(site, self.plain, year) for year in (1, len(factors))]
        per_kw = [
            max(tier.price_per_kw for tier in period.tiers) * (30 if period.per_day else 1)
            for period in site.in_force.demand_periods
        ]
        dearest_first = np.argsort(np.negative(per_kw), kind="stable")
        self.priced = np.array([each for each in dearest_first if per_kw[each] > 0], dtype=np.int64)

    def flows(self, plan: _Plan, year: int) -> StorageFlows:
        site, storage, age = self.site, self.storage, float(self.ages[year])
        net, hidden = site.balance(self.factors[year])
        hours = site.calendar.step_hours
        if plan.strategy == "self_consumption":
            flows = self_consume(storage, net, np.zeros_like(net), step_hours=hours, age_years=age)
        else:
            physics = (
                float(storage.power_kw * hours),
                float(storage.usable_kwh(age)),
                storage.one_way_efficiency_fraction,
                self.from_grid,
            )
            if plan.slack is None:
                caps = self._present_peaks(np.maximum(net, 0) + hidden)
            else:
                caps = self._lowest_caps(net, hidden, plan.slack, physics)
            room = np.maximum(caps - hidden, 0) - net
            buy, sell = self.prices[year >= self.term_years]
            flows = storage_flows(storage, net, follow_prices(net, room, buy, sell, *physics), age)
        return replace(
            flows, unmet_kwh=flows.unmet_kwh + hidden, spilled_kwh=flows.spilled_kwh + hidden
        )

    def monthly(self, plan: _Plan) -> Floats:
        """The first year's bills under a plan."""
        flows = self.flows(plan, 0)
        return Bill(self.site.first_year(flows.unmet_kwh, flows.spilled_kwh), 1).monthly_total

    def best_shaving(self) -> _Plan:
        """Return the cheapest peak-shaving plan: one slack all year, or each month's best slack.

        The monthly mix is billed again, because a ratchet can make it worse.
        """
        plans = [_Plan(strategy="peak_shaving", slack=np.full(12, slack)) for slack in _SLACKS]
        bills = [self.monthly(plan) for plan in plans]
        plans.append(
            _Plan(strategy="peak_shaving", slack=np.array(_SLACKS)[np.argmin(bills, axis=0)])
        )
        bills.append(self.monthly(plans[-1]))
        return plans[int(np.argmin(np.sum(bills, axis=1)))]

    def _present_peaks(self, imported: Floats) -> Floats:
        """Return import caps that stop charging from raising any billed peak."""
        layout = self.site.layout
        if not layout.depends_on_demand:
            return np.full_like(imported, np.inf)
        window = layout.window_steps
        peaks: Floats = np.zeros(12 * layout.demand_period_count)
        np.maximum.at(peaks, layout.demand_cell[::window], imported.reshape(-1, window).mean(1))
        peaks = peaks.reshape(12, -1)
        caps = peaks.max(axis=1, keepdims=True).repeat(layout.demand_period_count, axis=1)
        caps[:, self.priced] = peaks[:, self.priced]
        step_caps = caps.ravel()[layout.demand_cell]
        spare = (step_caps - imported).reshape(-1, window).mean(axis=1)
        return imported + np.maximum(spare, 0).repeat(window)

    def _lowest_caps(
        self, net: Floats, hidden: Floats, slack: Floats, physics: tuple[float, float, float, bool]
    ) -> Floats:
        layout, month = self.site.layout, self.site.calendar.month
        starts = np.flatnonzero(month != np.roll(month, 1))
        opening, count = starts[0], layout.demand_period_count
        caps = lowest_caps(
            np.roll(net, -opening),
            np.roll(hidden, -opening),
            np.roll(layout.demand_cell % count, -opening),
            np.append(starts[1:] - opening, len(net)),
            self.priced,
            slack[month[starts]],
            count,
            *physics,
        )
        return np.roll(caps, opening)
