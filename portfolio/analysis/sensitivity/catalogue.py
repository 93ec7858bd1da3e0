"""Every input that a project has, by key, and changing several of them at once."""

from collections.abc import Callable, Iterator, Mapping

from engine.checks import InputError
from portfolio.analysis.sensitivity import inputs
from portfolio.analysis.sensitivity.inputs import Input
from portfolio.analysis.sensitivity.plant_inputs import plant_inputs, running_inputs
from portfolio.analysis.sensitivity.pv_inputs import pv_inputs
from portfolio.analysis.sensitivity.trial import Trial
from portfolio.models.plants import PLANT_KINDS

# A new kind of project adds the inputs of its own design here.
KIND_INPUTS: dict[str, Callable[[Trial], Iterator[Input]]] = {
    "pv": pv_inputs,
    **dict.fromkeys(PLANT_KINDS, plant_inputs),
}


def grouped_inputs(trial: Trial) -> dict[str, list[Input]]:
    """The inputs under their headings. The design comes first, as prices and yield follow it."""
    design = KIND_INPUTS.get(trial.case.project.kind)
    groups = {
        "Design": list(design(trial)) if design else [],
        "Costs": [*inputs.cost_inputs(trial), *running_inputs(trial)],
        "Energy and tariff": list(inputs.energy_inputs(trial)),
        "Money and taxes": [*inputs.money_inputs(trial), *inputs.financing_inputs(trial)],
    }
    return {title: group for title, group in groups.items() if group}


def inputs_of(trial: Trial) -> dict[str, Input]:
    return {each.key: each for group in grouped_inputs(trial).values() for each in group}


def find_input(known: Mapping[str, Input], key: str) -> Input:
    if key not in known:
        raise InputError(f'This project has no input "{key[:60]}". It has: {", ".join(known)}.')
    return known[key]


def with_values(trial: Trial, values: Mapping[str, float]) -> Trial:
    """Set some inputs, in the catalogue's order, so that a price outlasts a change of size."""
    known = inputs_of(trial)
    chosen = [find_input(known, key) for key in values]
    for each in sorted(chosen, key=list(known.values()).index):
        trial = each.tried(trial, values[each.key])
    return trial
