"""The needs that several kinds of project have in common."""

from typing import Any

from portfolio.models.needs import Needs
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs

# Stated kWh come off the load first, then shares of what is left, and generation meets the rest.
STATED_SAVING, SHARE_SAVED, GENERATION = range(3)


def needs_on_meter(
    case: Case, inputs: ProjectInputs[Any], *, exclusive: str, pricing_order: int
) -> Needs:
    """`exclusive` names what only one project on the meter can have, if anything."""
    meter_id = inputs.site.consumption.meter_id
    name = next(meter.name for meter in case.meters if meter.pk == meter_id)
    return Needs(
        exclusive=exclusive and f"meter {meter_id}: {exclusive}",
        meter_id=meter_id,
        meter_name=name if len(case.meters) > 1 else "",
        pricing_order=pricing_order,
    )


def generator_needs(case: Case, inputs: ProjectInputs[Any]) -> Needs:
    """A meter takes one generator, and a site one plant of each kind that feeds only the grid."""
    if not inputs.site.is_metered:
        return Needs(exclusive=f"plant: {inputs.kind}")
    return needs_on_meter(case, inputs, exclusive="generator", pricing_order=GENERATION)
