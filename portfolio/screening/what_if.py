"""A screened project with some of its resolved inputs replaced."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.finance import Appraisal, appraise_proposal
from engine.finance.proposal import Proposal
from engine.load import load_from_monthly
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.parameters import Parameter
from portfolio.screening.pipeline import Evaluation, evaluate, evaluate_case, propose

DAYTIME_HOURS = range(8, 18)


@dataclass(frozen=True, kw_only=True, eq=False)
class WhatIf:
    """Each `with_` method returns a new what-if, so changes can be chained."""

    screened: Evaluation
    inputs: ProjectInputs[Any]

    @classmethod
    def of(cls, case: Case) -> "WhatIf":
        screened = evaluate_case(case)
        return cls(screened=screened, inputs=screened.inputs)

    def run(self) -> Evaluation:
        return evaluate(self.inputs)

    def npv(self) -> float:
        return self.run().appraisal.metrics.npv

    def appraise(self, adjust: Callable[[Proposal], Proposal]) -> Appraisal:
        """Appraise it with a further change that moves only money."""
        return appraise_proposal(adjust(propose(self.inputs)))

    def with_value(self, path: str, value: Any) -> "WhatIf":
        return replace(self, inputs=self.inputs.with_value(path, value))

    def with_parameter(self, parameter: Parameter, value: float) -> "WhatIf":
        return replace(self, inputs=parameter.apply(self.inputs, value))

    def with_output(self, multiple: float) -> "WhatIf":
        """Scale the energy generated or saved in every hour."""
        screened_kwh = float(self.screened.design.delivered_kwh.sum())
        return self.with_value("output_kwh", screened_kwh * multiple) if screened_kwh else self

    def with_load(self, multiple: float) -> "WhatIf":
        """Scale the load of every hour. A billing demand that is given stays as it is."""
        kwh = self.inputs.site.consumption.load.kwh
        return self.with_value("site.consumption.load.kwh", kwh * multiple)

    def with_daytime_load(self, multiple: float) -> "WhatIf":
        """Weigh the daytime hours by `multiple`, keeping each month's kWh."""
        load = self.inputs.site.consumption.load
        hour = load.calendar.hour
        daytime = (hour >= DAYTIME_HOURS.start) & (hour < DAYTIME_HOURS.stop)
        profile = load.kwh * np.where(daytime, multiple, 1.0)
        reshaped = load_from_monthly(load.calendar, load.monthly_kwh, profile)
        return self.with_value("site.consumption.load", reshaped)

    def with_billing_demand(self, multiple: float) -> "WhatIf":
        """Scale each month's billing demand, but not to below that month's mean load."""
        site = self.screened.inputs.site
        load, given_kw = site.consumption.load, site.supply.account.billing_demand_kw
        screened_kw = self.screened.design.bills.before.billing_demand_kw
        demand_kw = screened_kw if given_kw is None else np.broadcast_to(given_kw, 12)
        mean_kw = load.monthly_kwh / load.calendar.month_hours
        scaled_kw = np.maximum(demand_kw * multiple, np.minimum(demand_kw, mean_kw))
        return self.with_value("site.supply.account.billing_demand_kw", tuple(scaled_kw.tolist()))
