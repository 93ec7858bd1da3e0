"""Simulating a PV system, once for all the sizes of one design."""

from dataclasses import replace
from functools import lru_cache

from engine.pv import LossStep, PvYield, simulate_pv
from engine.pv_system import PvSystem
from engine.weather import Weather

_simulate_once = lru_cache(maxsize=256)(simulate_pv)


def simulate(system: PvSystem, weather: Weather) -> PvYield:
    """But for a cable's loss, output is in proportion to size: one simulation serves all."""
    if len(system.arrays) > 1 or system.losses.dc_cable or system.losses.ac_cable:
        return simulate_pv(system, weather)
    size_kw = system.size_kw
    per_kw = _simulate_once(
        replace(system, arrays=(replace(system.arrays[0], size_kw=1),)), weather
    )
    return replace(
        per_kw,
        ac_kw=per_kw.ac_kw * size_kw,
        nominal_kwh=per_kw.nominal_kwh * size_kw,
        losses=tuple(
            LossStep(key=step.key, label=step.label, kwh=step.kwh * size_kw, fraction=step.fraction)
            for step in per_kw.losses
        ),
    )
