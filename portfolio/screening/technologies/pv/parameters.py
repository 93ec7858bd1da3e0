"""The inputs of a PV project that a what-if can change."""

from collections.abc import Iterator
from functools import partial

from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.parameters import Parameter, field_parameter
from portfolio.screening.technologies.pv.inputs import PvSpec
from portfolio.screening.technologies.pv.resizing import resized, with_first_array
from portfolio.screening.technology import Design

_ARRAY = ("tilt_deg", "azimuth_deg", "shading_loss_fraction")
# By the project's field, the attribute of its `PvSystem` and of that system's losses.
_SYSTEM = {
    "dc_ac_ratio": "dc_ac_ratio",
    "inverter_efficiency_fraction": "inverter_efficiency_fraction",
    "albedo_fraction": "albedo",
}
_LOSSES = {
    "system_loss_fraction": "total_fraction",
    "tolerance_loss_fraction": "tolerance_fraction",
    "mismatch_loss_fraction": "mismatch_fraction",
    "soiling_loss_fraction": "soiling_fraction",
    "dc_cable_loss_fraction": "dc_cable_fraction",
    "ac_cable_loss_fraction": "ac_cable_fraction",
    "connections_loss_fraction": "connections_fraction",
    "availability_loss_fraction": "availability_fraction",
    "snow_loss_fraction": "snow_fraction",
}


def pv_parameters(inputs: ProjectInputs[PvSpec], design: Design) -> Iterator[Parameter]:
    spec, system = inputs.spec, inputs.spec.system
    if not spec.simulated:
        return
    yield field_parameter("size_kw", system.size_kw, resized)
    if cost := design.costs.replacements[0].cost:
        yield field_parameter("inverter_cost", cost, "spec.inverter.cost")
    life_years = spec.inverter.life_years
    yield field_parameter("inverter_life_years", life_years, "spec.inverter.life_years")
    if spec.has_outside_yield:
        return
    used = {source.key for source in inputs.sources}
    for name in _ARRAY:
        if name in used:
            yield field_parameter(name, getattr(system.arrays[0], name), partial(_set_array, name))
    for name, attribute in _SYSTEM.items():
        yield field_parameter(name, getattr(system, attribute), f"spec.system.{attribute}")
    for name, attribute in _LOSSES.items():
        if name in used:
            path = f"spec.system.losses.{attribute}"
            yield field_parameter(name, getattr(system.losses, attribute), path)


def _set_array(name: str, inputs: ProjectInputs[PvSpec], value: float) -> ProjectInputs[PvSpec]:
    return with_first_array(inputs, **{name: value})
