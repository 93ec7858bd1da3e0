"""A screened project with changes: to its fields, to its site, or to what is appraised."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.finance import appraise_proposal
from engine.finance.proposal import Proposal
from engine.load import Load, load_from_monthly
from portfolio.screening.case import Case
from portfolio.screening.evaluate import Evaluation, evaluate
from portfolio.screening.site import Site

DAYTIME_HOURS = range(8, 18)
PRICE_FIELDS = ("capital_cost", "cost_per_kw", "inverter_cost", "inverter_cost_per_kw")


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial:
    """Each `with_` method returns a new trial, so changes can be chained. `run` evaluates it."""

    screened: Evaluation
    case: Case
    site: Site
    adjustments: tuple[Callable[[Proposal], Proposal], ...] = ()

    @classmethod
    def of(cls, case: Case) -> "Trial":
        """Start from a case. An estimated size is held, so that no other change moves it."""
        screened = evaluate(case)
        trial = cls(screened=screened, case=case, site=screened.site)
        if case.project.size_kw is None and case.project.kind == "pv":
            return trial.with_fields(size_kw=screened.design.size_kw)
        return trial

    def run(self) -> Evaluation:
        evaluation = evaluate(self.case, self.site)
        if not self.adjustments:
            return evaluation
        proposal = evaluation.appraisal.proposal
        for adjust in self.adjustments:
            proposal = adjust(proposal)
        appraisal = appraise_proposal(proposal)
        replaced, notes = evaluation.appraisal.warnings, evaluation.notes
        notes.warnings[:] = [each for each in notes.warnings if each not in replaced]
        notes.warn(*appraisal.warnings)
        return replace(evaluation, appraisal=appraisal)

    def npv(self) -> float:
        return self.run().appraisal.metrics.npv

    @property
    def has_own_price(self) -> bool:
        project = self.case.project
        priced = project.capital_cost is not None or project.cost_per_kw is not None
        repriced = self.case.scenario.reprice_projects and project.kind == "pv"
        return (priced or bool(project.cost_items)) and not repriced

    def with_fields(self, **values: Any) -> "Trial":
        """Set fields of the project. A price holds even under a scenario that reprices projects."""
        project, screening = copy(self.case.project), self.case.screening
        repriced = screening.scenario.reprice_projects and project.kind == "pv"
        if repriced and values.keys() & set(PRICE_FIELDS):
            screening = copy(screening)
            screening.scenario = copy(screening.scenario)
            screening.scenario.reprice_projects = False
            values = dict.fromkeys(PRICE_FIELDS) | values
        for name, value in values.items():
            setattr(project, name, value)
        return replace(self, case=replace(self.case, project=project, screening=screening))

    def with_proposal(self, adjust: Callable[[Proposal], Proposal]) -> "Trial":
        return replace(self, adjustments=(*self.adjustments, adjust))

    def with_output(self, multiple: float) -> "Trial":
        """Scale the generation of every hour."""
        if multiple == 1:
            return self
        # A yield is stated for 365 days, which a meter's year may not be: see what one gives.
        screened_kwh = float(self.screened.design.generation_kwh.sum())
        stated_kwh = screened_kwh
        if self.site.use.load.calendar.steps * self.site.use.load.calendar.step_hours != 8760:
            placed = self.with_fields(stated_annual_kwh=stated_kwh).run().design.generation_kwh
            stated_kwh *= screened_kwh / float(placed.sum())
        return self.with_fields(stated_annual_kwh=stated_kwh * multiple)

    def with_use(self, multiple: float) -> "Trial":
        """Scale the use of every hour. A billing demand that is given stays as it is."""
        load = self.site.use.load
        return self._with_load(replace(load, kwh=load.kwh * multiple))

    def with_daytime_use(self, multiple: float) -> "Trial":
        """Weigh the daytime hours by `multiple`, keeping each month's kWh."""
        load = self.site.use.load
        hour = load.calendar.hour
        daytime = (hour >= DAYTIME_HOURS.start) & (hour < DAYTIME_HOURS.stop)
        profile = load.kwh * np.where(daytime, multiple, 1.0)
        return self._with_load(load_from_monthly(load.calendar, load.monthly_kwh, profile))

    def _with_load(self, load: Load) -> "Trial":
        return replace(self, site=replace(self.site, use=replace(self.site.use, load=load)))

    def with_billing_demand(self, multiple: float) -> "Trial":
        """Scale each month's billing demand, but not to below that month's mean load."""
        load, supply = self.screened.site.use.load, self.site.supply
        calendar = load.calendar
        screened_kw = self.screened.design.bills.before.billing_demand_kw
        given_kw = self.screened.site.supply.account.billing_demand_kw
        demand_kw = screened_kw if given_kw is None else np.broadcast_to(given_kw, 12)
        mean_kw = load.monthly_kwh / calendar.month_hours
        scaled_kw = np.maximum(demand_kw * multiple, np.minimum(demand_kw, mean_kw))
        account = replace(supply.account, billing_demand_kw=tuple(scaled_kw.tolist()))
        return replace(self, site=replace(self.site, supply=replace(supply, account=account)))
