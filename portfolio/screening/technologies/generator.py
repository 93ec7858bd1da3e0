"""A generator with a stated yield, and all that wind and hydro plants share with it.

A scenario's prices, upkeep and ageing are those of solar PV, so a plant has only its project's.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError
from portfolio.common import formatting
from portfolio.screening.assumptions import analysis_years, resolve_ageing
from portfolio.screening.bills import design_generator
from portfolio.screening.case import Case
from portfolio.screening.costs import Upkeep
from portfolio.screening.inputs import ProjectInputs, project_inputs
from portfolio.screening.needs import generator_needs
from portfolio.screening.parameters import Parameter, field_parameter
from portfolio.screening.prices import quoted_price
from portfolio.screening.provenance import NONE_ENTERED, Provenance
from portfolio.screening.site import Site, generator_site
from portfolio.screening.technologies.stated_yield import (
    Hours,
    StatedYield,
    check_stated_yield,
    notable_gap,
    resolve_stated_yield,
)
from portfolio.screening.technology import Design, Technology
from records.fields import FractionField

LOSS_COLUMN = {
    "plant_loss_fraction": FractionField(
        "losses and downtime",
        null=True,
        blank=True,
        high=0.9,
        help_text="Taken off the estimate: wakes, cables, icing and standstill.",
    ),
}
SWEPT_FRACTION = 0.25
_UPKEEP = (
    *("maintenance_fraction", "running_cost_per_kw_year", "running_cost_per_year"),
    "running_costs",
)


class Resource(ABC):
    """The wind or water from which a plant's output is estimated."""

    @abstractmethod
    def gross_output(self, size_kw: float) -> Hours: ...

    @abstractmethod
    def variables(self) -> dict[str, float]:
        """What a what-if can change. Each name is both its own attribute and a project's field."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PlantSpec:
    size_kw: float
    resource: Resource | None
    loss_fraction: float
    stated: StatedYield


def resolve_plant(
    case: Case,
    notes: Provenance,
    *,
    resource: Callable[[Site, Provenance], Resource] | None = None,
    needs_weather: bool = False,
    other_yield: str = "",
) -> ProjectInputs[PlantSpec]:
    """`resource` resolves the wind or water, if any is entered. `other_yield` says what that is."""
    project, plant, costs = case.project, notes.about("Plant"), notes.about("Costs")
    site = generator_site(case, notes, needs_weather=needs_weather)
    if (size_kw := plant.resolve(project, "size_kw")) is None:
        raise InputError("The plant has no size. Enter its rated power.")
    stated = resolve_stated_yield(case, plant)
    if not (resource or stated):
        raise InputError(f"The plant has no yield. Enter one{other_yield}.")
    found, loss = None, 0.0
    if resource and not stated.is_hourly:
        found = resource(site, plant)
        loss = plant.resolve(project, "plant_loss_fraction", 0.0, NONE_ENTERED)
    years = _life(case, notes)
    if (price := quoted_price(project, site.location.construction_start)) is None:
        raise InputError("The plant has no price. Enter it in all, per kW or item by item.")
    if all(getattr(project, name) is None for name in _UPKEEP):
        notes.warn("No running cost is entered or counted, so the energy looks cheaper than it is.")
    return project_inputs(
        case,
        notes,
        site=site,
        spec=PlantSpec(size_kw=size_kw, resource=found, loss_fraction=loss, stated=stated),
        years=years,
        ageing=resolve_ageing(case, plant, solar=False),
        price=price,
        upkeep=Upkeep(
            insurance_fraction=costs.resolve(project, "insurance_fraction") or 0.0,
            maintenance_fraction=costs.resolve(project, "maintenance_fraction") or 0.0,
            per_kw_year=costs.resolve(project, "running_cost_per_kw_year") or 0.0,
        ),
    )


def _life(case: Case, notes: Provenance) -> int:
    if case.project.analysis_years is None:
        if (years := case.layer("analysis_years").analysis_years) is None:
            raise InputError("The plant has no life. Enter the years for which it will run.")
        notes.warn(
            f"The plant's own life is not entered, so the scenario's {years} years are used."
        )
    return analysis_years(case, notes)


def design_plant(inputs: ProjectInputs[PlantSpec], notes: Provenance) -> Design:
    spec, estimate = inputs.spec, None
    if spec.resource:
        gross = spec.resource.gross_output(spec.size_kw)
        if not gross.kw.any():
            raise InputError(
                "With this wind or water the plant never runs. Check the inputs' units."
            )
        estimate = replace(gross, kw=gross.kw * (1 - spec.loss_fraction))
    assert inputs.price is not None
    return design_generator(
        inputs,
        notes,
        generation_kwh=plant_output_kwh(
            inputs.site, spec.size_kw, spec.stated, estimate, notes.about("Plant")
        ),
        size_kw=spec.size_kw,
        size_ac_kw=spec.size_kw,
        costs=inputs.upkeep.costs(inputs.price.cost(spec.size_kw, notes.about("Costs"))),
    )


def plant_output_kwh(
    site: Site, size_kw: float, stated: StatedYield, estimate: Hours | None, notes: Provenance
) -> Floats:
    """Each step's energy: estimated, stated, or estimated and scaled to what is stated."""
    even = Hours(kw=np.ones(TYPICAL_YEAR_HOURS), utc_offset_hours=None)
    hours = stated.applied_to(estimate or even, size_kw, notes)
    if not (annual_kwh := float(hours.kw.sum())) > 0:
        raise InputError("With these inputs the plant generates nothing. Check them and the units.")
    if estimate is None and not stated.is_hourly and site.has_load:
        notes.add(
            "output_shape", "Output through the day", "Even", "assumed", "No hours are known."
        )
        notes.warn(
            "The yield is spread evenly over the hours. If the plant's output swings, less is used "
            "on site than shown. Upload its hourly yield."
        )
    if annual_kwh > size_kw * TYPICAL_YEAR_HOURS * 1.001:
        notes.warn("The yield is more than the plant could give at full power. Check its size.")
    if estimate and (gap := notable_gap(annual_kwh, estimate.kw.sum())):
        notes.warn(
            f"The stated yield is {gap} Sunrank's estimate of "
            f"{formatting.number(estimate.kw.sum())} kWh. Check that both are for this plant."
        )
    return hours.step_kwh(site.consumption.load.calendar)


def plant_parameters(inputs: ProjectInputs[PlantSpec], design: Design) -> Iterator[Parameter]:
    """The size is not among them: neither the price nor the yield would follow it."""
    spec = inputs.spec
    if spec.stated or spec.resource is None:
        return
    for name, value in spec.resource.variables().items():
        parameter = field_parameter(name, value, f"spec.resource.{name}")
        low, high = value * (1 - SWEPT_FRACTION), value * (1 + SWEPT_FRACTION)
        yield replace(
            parameter,
            searched=(max(parameter.low, value / 2), min(parameter.high, value * 2)),
            shown=(max(parameter.low, low), min(parameter.high, high)),
        )
    yield field_parameter("plant_loss_fraction", spec.loss_fraction, "spec.loss_fraction")


def check_plant(project: Any) -> None:
    if project.size_kw is None:
        raise ValidationError({"size_kw": "Enter the plant's rated power."})
    check_stated_yield(project)


def check_needed(project: Any, name: str, *needed: str) -> None:
    """Refuse an estimate that lacks one of its inputs."""
    for other in needed if getattr(project, name) else ():
        if getattr(project, other) is None:
            raise ValidationError({other: f'Enter this too: "{project.label_of(name)}" needs it.'})


TECHNOLOGY = Technology(
    key="other",
    label="Other plant",
    description="Any generator whose yield you can state, with its fuel.",
    exclusive=frozenset({"stated_monthly_kwh"}),
    check=check_plant,
    own_site={"grid_only": True},
    takes_yield_file=True,
    resolve=resolve_plant,
    design=design_plant,
    needs=generator_needs,
    parameters=plant_parameters,
    method=(
        "Plants' energy",
        "The yield is as stated by the owner or a study, or estimated from a power curve and the "
        "wind, or from head and flows. Each plant is counted over its own life.",
    ),
    uncertainty_note=(
        "The usual spreads are those of solar PV. The yield and price of wind, hydro and other "
        "plants can be less sure: widen the spreads to suit."
    ),
)
