"""A project at another size, with what was entered for its own size carried over."""

from collections.abc import Iterator
from copy import copy

from engine.size_search import Orientation
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.reference import benchmarks
from portfolio.screening.case import Case
from portfolio.screening.pv_costs import scenario_cost_per_kw

_CABLE_AREAS_MM2 = (0.5, 3000.0)


def entered_size_kw(project: Project) -> float | None:
    """The size of all its arrays together."""
    if project.size_kw is None:
        return None
    return project.size_kw + sum(array["size_kw"] for array in project.more_arrays or ())


def _usual_price(case: Case, size_kw: float) -> float:
    per_kw = scenario_cost_per_kw(case.scenario, size_kw)
    return size_kw * (per_kw or benchmarks.pv_cost_per_kw(size_kw).value)


def _is_quote(project: Project) -> bool:
    """Items with no price per kW among them add up to a total for one size."""
    return bool(project.cost_items) and not any(item.get("per_kw") for item in project.cost_items)


def resized(case: Case, size_kw: float, turned: Orientation, start: Orientation) -> Project:
    """Return an unsaved copy of the case's project. An angle left at `start` stays as it was."""
    project, own_kw = copy(case.project), entered_size_kw(case.project)
    if turned.tilt_deg != start.tilt_deg:
        project.tilt_deg = turned.tilt_deg
    if turned.azimuth_deg != start.azimuth_deg:
        project.azimuth_deg = turned.azimuth_deg
    project.size_kw = size_kw
    if own_kw is None:
        return project
    ratio = size_kw / own_kw
    if project.more_arrays:
        project.more_arrays = [
            array | {"size_kw": max(array["size_kw"] * ratio, 0.001)}
            for array in project.more_arrays
        ]
        project.size_kw = max(size_kw - sum(a["size_kw"] for a in project.more_arrays), 0.001)
    if project.capital_cost or _is_quote(project):
        factor = _usual_price(case, size_kw) / _usual_price(case, own_kw)
        if project.capital_cost:
            project.capital_cost = round(project.capital_cost * factor, 2)
        if _is_quote(project):
            project.cost_items = [
                item | {"amount": round(item.get("amount", 0) * factor, 2)}
                for item in project.cost_items
            ]
    if project.inverter_cost:
        new, own = (benchmarks.inverter_replacement_cost(kw).value for kw in (size_kw, own_kw))
        project.inverter_cost = round(project.inverter_cost * new / own, 2)
    for name in ("stated_annual_kwh", "residual_value"):
        if value := getattr(project, name):
            setattr(project, name, value * ratio)
    for name in ("dc_cable", "ac_cable"):
        if cable := getattr(project, name):
            area_mm2 = sorted((*_CABLE_AREAS_MM2, cable["area_mm2"] * ratio))[1]
            setattr(project, name, cable | {"area_mm2": area_mm2})
    return project


def how_resized(case: Case) -> Iterator[str]:
    """Say how prices and entered figures are carried to other sizes."""
    project, scenario, own_kw = case.project, case.scenario, entered_size_kw(case.project)
    smallest = benchmarks.benchmarks().size_bands[0]
    level_kw = (smallest.from_kw * smallest.to_kw) ** 0.5
    published = f"published prices by size, which are level below {level_kw:,.0f} kW"
    curve = "the scenario's prices by size" if scenario.cost_by_size else published
    layers = case.layers[1:] if scenario.reprice_projects else case.layers
    if own_kw and project.capital_cost is not None and not scenario.reprice_projects:
        price = formatting.money(project.capital_cost, case.portfolio.currency)
        yield (
            f"The entered price of {price} holds at {formatting.figure(own_kw)} kW. At other sizes "
            f"the price per kW changes in step with {curve}."
        )
    elif own_kw and _is_quote(project) and not scenario.reprice_projects:
        yield (
            f"The entered items hold at {formatting.figure(own_kw)} kW. At other sizes their price "
            f"per kW changes in step with {curve}."
        )
    elif project.cost_items and not scenario.reprice_projects:
        yield "Items priced per kW grow with the size. Their fixed amounts hold at every size."
    elif any(layer.cost_per_kw is not None for layer in layers):
        yield (
            "The entered price per kW holds at every size. Small systems usually cost more per kW; "
            "to count that, give the scenario prices by size instead."
        )
    else:
        yield f"The price per kW follows {curve}."
    if own_kw and project.inverter_cost and not scenario.reprice_projects:
        yield "The entered price of a new inverter changes in step with published inverter prices."
    if project.stated_annual_kwh or project.yield_digest or project.in_plane_kwh_m2_day:
        yield "The outside yield per kW holds at every size."
    if project.more_arrays:
        yield "All arrays grow or shrink together."
    if own_kw and (project.dc_cable or project.ac_cable):
        yield "The cables' cross-sections grow with the size."
    if own_kw and project.residual_value:
        yield "The residual value is in proportion to the size."
    if project.one_off_costs or project.running_cost_per_year:
        yield "One-off costs and other running costs are the same at every size."
