"""The inputs of a wind, hydro or other plant, and the named running costs of any project."""

from collections.abc import Iterator
from dataclasses import replace

from portfolio.analysis.sensitivity.inputs import Input, field_input, scaled_input
from portfolio.analysis.sensitivity.trial import Trial

SHOWN_FRACTION = 0.25
STATED_YIELDS = {"stated_annual_kwh", "stated_monthly_kwh", "yield_source"}
_ESTIMATED_FROM = ("wind_mean_m_s", "hub_height_m", "head_m", "hydro_efficiency_fraction")


def plant_inputs(trial: Trial) -> Iterator[Input]:
    """The size is not among them: neither the price nor the yield would follow it."""
    project, used = trial.case.project, {each.key for each in trial.screened.notes.assumptions}
    if not used.isdisjoint(STATED_YIELDS):
        return
    for name in _ESTIMATED_FROM:
        if name in used and (name != "hub_height_m" or "shear_exponent" in used):
            whole = field_input(name, value := getattr(project, name))
            low, high = value * (1 - SHOWN_FRACTION), value * (1 + SHOWN_FRACTION)
            yield replace(
                whole,
                searched=(max(whole.low, value / 2), min(whole.high, value * 2)),
                shown=(max(whole.low, low), min(whole.high, high)),
            )
    yield field_input("plant_loss_fraction", project.plant_loss_fraction or 0.0)


def _named_costs_times(trial: Trial, multiple: float) -> Trial:
    costs = [
        each | {name: each.get(name, 0.0) * multiple for name in ("per_year", "per_kwh")}
        for each in trial.case.project.running_costs
    ]
    return trial.with_fields(running_costs=costs)


def running_inputs(trial: Trial) -> Iterator[Input]:
    project = trial.case.project
    if project.running_costs:
        label, unit = "Running costs by name", "% of today's"
        yield scaled_input("running_costs", label, unit, 1, _named_costs_times)
    if project.fuel_cost_per_kwh:
        yield field_input("fuel_cost_per_kwh", project.fuel_cost_per_kwh)
