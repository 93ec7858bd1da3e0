"""An efficiency measure, such as an LED retrofit: a price, a life and a stated saving."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db import models

from engine.checks import Floats, InputError
from engine.load import Load
from portfolio.models.needs import Needs
from portfolio.screening.assumptions import analysis_years, resolve_ageing
from portfolio.screening.bills import design_load_reduction
from portfolio.screening.case import Case
from portfolio.screening.costs import Upkeep
from portfolio.screening.inputs import ProjectInputs, project_inputs
from portfolio.screening.location import resolve_location
from portfolio.screening.needs import SHARE_SAVED, STATED_SAVING, needs_on_meter
from portfolio.screening.prices import quoted_price
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import metered_site
from portfolio.screening.technology import Design, Technology
from records.fields import CountField, FractionField, QuantityField

GROUP = "Efficiency measure"
SATURDAY = 5
COLUMNS: dict[str, "models.Field[Any, Any]"] = {
    "saved_kwh": QuantityField(
        "energy saved",
        null=True,
        blank=True,
        low=1,
        high=1e11,
        unit="kWh a year",
        help_text="From an audit or a quote. Enter this or a share.",
    ),
    "saved_fraction": FractionField(
        "share saved",
        null=True,
        blank=True,
        low=0.0001,
        help_text="Of the meter's whole yearly consumption.",
    ),
    "saved_from_hour": CountField(
        "saves from", null=True, blank=True, high=24, unit="o'clock", help_text="From 0 to 24."
    ),
    "saved_until_hour": CountField(
        "saves until",
        null=True,
        blank=True,
        high=24,
        unit="o'clock",
        help_text="It may be on the next day, as from 19 to 6.",
    ),
    "saved_weekdays_only": models.BooleanField("saves only from Monday to Friday", default=False),
    "replaces_equipment": models.CharField(
        "equipment replaced",
        max_length=100,
        blank=True,
        help_text='Such as "gym lights". Measures on one meter with the same text are '
        "alternatives, and a plan takes only one of them.",
    ),
}
_REFUSED = {
    "grid_only": "An efficiency measure saves energy behind a meter.",
    "cost_per_kw": "An efficiency measure has no size in kW. Enter its total price.",
}


@dataclass(frozen=True, kw_only=True)
class Measure:
    """It saves `annual_kwh`, or else a `fraction` of the consumption.

    The saving is even within `hours`, by the wall clock. Without them it follows the load.
    """

    annual_kwh: float | None
    fraction: float
    hours: tuple[int, int] | None
    weekdays_only: bool
    equipment: str

    def saved_kwh(self, load: Load) -> Floats:
        calendar, weights = load.calendar, load.kwh
        if self.hours:
            start, end = self.hours
            weights = ((calendar.hour - start) % 24 < ((end - start) % 24 or 24)).astype(np.float64)
        if self.weekdays_only:
            weights = weights * (calendar.weekday < SATURDAY)
        if not weights.any():
            raise InputError("The meter has no load on weekdays. Check the measure's days.")
        return weights * (self.annual_kwh or self.fraction * load.annual_kwh) / weights.sum()


def resolve(case: Case, notes: Provenance) -> ProjectInputs[Measure]:
    """A scenario's prices, upkeep, ageing and years are those of solar PV, and are not used."""
    project: Any = case.project
    measure, costs = notes.about(GROUP), notes.about("Costs")
    site = metered_site(case, resolve_location(case, notes), notes, generates=False)
    start, end = (measure.resolve(project, f"saved_{each}_hour") for each in ("from", "until"))
    if start is None:
        why = "No hours are entered."
        measure.add("saved_hours", "Saves", "In step with the load", "assumed", why)
    return project_inputs(
        case,
        notes,
        site=site,
        spec=Measure(
            annual_kwh=measure.resolve(project, "saved_kwh"),
            fraction=measure.resolve(project, "saved_fraction") or 0.0,
            hours=None if start is None else (start, end),
            weekdays_only=project.saved_weekdays_only
            and measure.resolve(project, "saved_weekdays_only"),
            equipment=project.replaces_equipment and measure.resolve(project, "replaces_equipment"),
        ),
        years=analysis_years(case, notes),
        ageing=resolve_ageing(case, measure, solar=False),
        price=quoted_price(project, site.location.construction_start),
        upkeep=Upkeep(
            insurance_fraction=costs.resolve(project, "insurance_fraction") or 0.0,
            maintenance_fraction=costs.resolve(project, "maintenance_fraction") or 0.0,
        ),
    )


def design(inputs: ProjectInputs[Measure], notes: Provenance) -> Design:
    assert inputs.price is not None
    return design_load_reduction(
        inputs,
        notes,
        saved_kwh=inputs.spec.saved_kwh(inputs.site.consumption.load),
        costs=inputs.upkeep.costs(inputs.price.cost(0.0, notes.about("Costs"))),
    )


def needs(case: Case, inputs: ProjectInputs[Measure]) -> Needs:
    equipment = " ".join(inputs.spec.equipment.casefold().split())
    return needs_on_meter(
        case,
        inputs,
        exclusive=equipment and f"replacing {equipment}",
        pricing_order=STATED_SAVING if inputs.spec.annual_kwh else SHARE_SAVED,
    )


def check(project: Any) -> None:
    project.check_one_of("saved_kwh", "saved_fraction")
    errors = {name: why for name, why in _REFUSED.items() if name in project.entered_inputs()}
    if any(item.get("per_kw") for item in project.cost_items or ()):
        errors["cost_items"] = "An efficiency measure has no size in kW. Enter each item's amount."
    if project.capital_cost is None and not project.cost_items:
        errors["capital_cost"] = "Enter the measure's price."
    if project.analysis_years is None:
        errors["analysis_years"] = "Enter the years for which the measure will last."
    if project.saved_kwh is None and project.saved_fraction is None:
        errors["saved_kwh"] = "Enter the kWh that it saves in a year, or the share saved."
    start, end = project.saved_from_hour, project.saved_until_hour
    if (start is None) != (end is None):
        errors["saved_from_hour" if start is None else "saved_until_hour"] = (
            "Enter both hours, or neither."
        )
    elif start is not None and start == end:
        errors["saved_until_hour"] = "The two hours are the same. For all day, enter 0 and 24."
    if errors:
        raise ValidationError(errors)


TECHNOLOGY = Technology(
    key="efficiency",
    label="Efficiency measure",
    description="Anything that lowers a building's consumption, such as an LED retrofit.",
    columns=COLUMNS,
    exclusive=frozenset(COLUMNS),
    check=check,
    sized_in_kw=False,
    saves_energy=True,
    resolve=resolve,
    design=design,
    needs=needs,
    method=(
        "Efficiency measures",
        "The energy saved is as stated by the owner or an audit. It follows the building's load, "
        "or is spread evenly over stated hours, and is counted over the measure's own life.",
    ),
    key_inputs=(*COLUMNS, "saved_hours"),
    kwh_adjective="saved",
    may_repay_in_a_year=True,
    uncertainty_note=(
        "The usual spreads are those of solar PV. What an efficiency measure really saves can be "
        "less sure: widen the spread of the yield to suit."
    ),
)
