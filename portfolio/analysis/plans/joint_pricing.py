"""Pricing a project on the load that efficiency measures on its meter leave, year by year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from engine.billing.calculate import account_after_saving
from engine.finance import Operation
from engine.finance.proposal import Proposal
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.pipeline import propose
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site
from portfolio.screening.technologies.registry import technology_of

CACHED_SITES = 256  # Each holds a year of load.
# A load of exactly zero has no shape for the next measure or the sub-hourly correction to follow.
MIN_LOAD_FRACTION = 1e-9

# The measures at work in one year, in pricing order, each with its saving as a multiple of new.
Savings = tuple[tuple[ProjectInputs[Any], float], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class ScheduledProject:
    """A project in the plan's `year`, counted from 0, with its `proposal` if built alone."""

    inputs: ProjectInputs[Any]
    proposal: Proposal
    year: int

    def overlaps(self, other: "ScheduledProject") -> bool:
        """Whether both are in service in some year."""
        ends = (each.year + each.proposal.service_years for each in (self, other))
        return max(self.year, other.year) < min(ends)


class JointPricing:
    """Prices the projects of one meter, and caches what their combinations have in common."""

    def __init__(self) -> None:
        self._operations: dict[tuple[ProjectInputs[Any], Savings], Operation] = {}
        self._site = lru_cache(CACHED_SITES)(self._reduced_site)

    def operation(
        self, project: ScheduledProject, measures: Sequence[ScheduledProject]
    ) -> Operation:
        """The project's operating years beside these measures, which are in pricing order."""
        factors = [
            (each, each.inputs.ageing.factors(each.proposal.service_years).tolist())
            for each in measures
        ]
        yearly: list[Savings] = [
            tuple(
                (measure.inputs, by_age[year - measure.year])
                for measure, by_age in factors
                if 0 <= year - measure.year < len(by_age)
            )
            for year in range(project.year, project.year + project.proposal.years)
        ]
        return _year_by_year([self._operation(project, savings) for savings in yearly])

    def _operation(self, project: ScheduledProject, savings: Savings) -> Operation:
        if not savings:
            return project.proposal.operation
        key = (project.inputs, savings)
        if key not in self._operations:
            site = self._site(project.inputs.site, savings)
            self._operations[key] = propose(project.inputs.with_value("site", site)).operation
        return self._operations[key]

    def _reduced_site(self, whole: Site, savings: Savings) -> Site:
        """Each measure saves on what the earlier ones leave, on the calendar of `whole`."""
        if not savings:
            return whole
        site, (measure, factor) = self._site(whole, savings[:-1]), savings[-1]
        load, supply = site.consumption.load, site.supply
        measure = measure.with_value("site.consumption.load", load)
        design = technology_of(measure.kind).design(measure, Provenance(measure.currency))
        left_kwh = np.maximum(
            load.kwh - factor * design.delivered_kwh, MIN_LOAD_FRACTION * load.kwh
        )
        account = account_after_saving(
            supply.tariff, supply.account, load.calendar, load.kwh, load.kwh - left_kwh
        )
        return replace(
            site,
            consumption=replace(site.consumption, load=replace(load, kwh=left_kwh)),
            supply=replace(supply, account=account),
        )


def _year_by_year(operations: Sequence[Operation]) -> Operation:
    """Take year 1 from the first of these, year 2 from the second, and so on."""
    streams = {stream.key: stream for each in operations for stream in each.streams}
    values = {key: np.zeros(len(operations)) for key in streams}
    for year, each in enumerate(operations):
        for stream in each.streams:
            values[stream.key][year] = stream.values[year]
    series: dict[str, Any] = {
        name: np.array([getattr(each, name)[year] for year, each in enumerate(operations)])
        for name in ("generation_kwh", "self_consumed_kwh", "exported_kwh", "avoided_co2_t")
    }
    return replace(
        operations[0],
        streams=tuple(replace(stream, values=values[key]) for key, stream in streams.items()),
        **series,
    )
