"""Stand-alone solar lighting, in place of a grid supply."""

from portfolio.screening.technologies.lighting import columns
from portfolio.screening.technologies.lighting.design import design_lighting
from portfolio.screening.technologies.lighting.inputs import lighting_needs, resolve_lighting
from portfolio.screening.technology import Technology

TECHNOLOGY = Technology(
    key="lighting",
    label="Stand-alone lighting",
    description="Lamps on their own panels and batteries, in place of a grid supply.",
    columns=columns.COLUMNS,
    check=columns.check,
    own_site={"grid_only": False},
    metered=False,
    sized_in_kw=False,
    resolve=resolve_lighting,
    design=design_lighting,
    needs=lighting_needs,
    method=(
        "Lighting",
        "Stand-alone lamps are set against the cost of lighting the same place from the grid.",
    ),
    key_inputs=("tilt_deg", "azimuth_deg", "mounting"),
    may_repay_in_a_year=True,
)
