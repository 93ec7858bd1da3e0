"""The inputs that only a PV project has."""

from collections.abc import Iterator
from dataclasses import replace

from engine.size_search import Orientation
from portfolio.analysis.sensitivity.inputs import Input, field_input
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.analysis.sizing.resizing import resized
from portfolio.screening.provenance import Notes
from portfolio.screening.pv import pv_system


def pv_inputs(trial: Trial) -> Iterator[Input]:
    if "pv" not in trial.screened.design.detail:
        return  # Its yield is stated, and no array is simulated.
    system = pv_system(trial.case, trial.site, Notes(currency=trial.case.portfolio.currency))
    array, losses = system.arrays[0], system.losses
    facing = Orientation(tilt_deg=array.tilt_deg, azimuth_deg=array.azimuth_deg)

    def resize(changed: Trial, size_kw: float) -> Trial:
        project = resized(changed.case, size_kw, facing, facing)
        return replace(changed, case=replace(changed.case, project=project))

    yield field_input("size_kw", system.size_kw, resize)
    inverter = trial.screened.design.costs.replacements[0]
    if inverter.cost:
        yield field_input("inverter_cost", inverter.cost, inverter_cost_per_kw=None)
    yield field_input("inverter_life_years", inverter.life_years)
    used = {each.key for each in trial.screened.notes.assumptions}
    if not used.isdisjoint({"stated_annual_kwh", "yield_source"}):
        return  # The yield is another study's, which the design of the array does not move.
    design = {
        "tilt_deg": array.tilt_deg,
        "azimuth_deg": array.azimuth_deg,
        "shading_loss_fraction": array.shading_loss_fraction,
        "dc_ac_ratio": system.dc_ac_ratio,
        "inverter_efficiency_fraction": system.inverter_efficiency_fraction,
        "albedo_fraction": system.albedo,
        "system_loss_fraction": losses.total_fraction,
        "tolerance_loss_fraction": losses.tolerance_fraction,
        "mismatch_loss_fraction": losses.mismatch_fraction,
        "soiling_loss_fraction": losses.soiling_fraction,
        "dc_cable_loss_fraction": losses.dc_cable_fraction,
        "ac_cable_loss_fraction": losses.ac_cable_fraction,
    }
    for name, value in design.items():
        if name in used and value is not None:
            yield field_input(name, value)
