"""Solar PV, on a roof or on the ground."""

from portfolio.screening.technologies.pv import columns
from portfolio.screening.technologies.pv.design import design_pv
from portfolio.screening.technologies.pv.inputs import resolve_pv
from portfolio.screening.technologies.pv.needs import pv_needs
from portfolio.screening.technologies.pv.parameters import pv_parameters
from portfolio.screening.technologies.pv.resizing import resized
from portfolio.screening.technology import Technology

TECHNOLOGY = Technology(
    key="pv",
    label="Solar PV",
    description="On a roof or on the ground. Its output is simulated from the weather.",
    columns=columns.COLUMNS,
    exclusive=columns.EXCLUSIVE,
    check=columns.check,
    name_on_building="Rooftop PV",
    own_site={"grid_only": True, "mounting": "free"},
    estimated=True,
    takes_yield_file=True,
    resolve=resolve_pv,
    design=design_pv,
    needs=pv_needs,
    parameters=pv_parameters,
    resize=resized,
    method=("Solar energy", "Modelled for every hour from the site's weather, or as stated."),
    key_inputs=("tilt_deg", "azimuth_deg", "array_", "module_type", "mounting", "row_layout"),
    kwh_adjective="solar",
    needs_weather=True,
    max_cost_per_kw=30_000,  # An assumption, some ten times real prices.
)
