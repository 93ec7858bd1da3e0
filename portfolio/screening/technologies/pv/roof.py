"""What fits on a building's roof, and the size that a PV project is given."""

import math
from dataclasses import dataclass, replace
from functools import partial

from engine.checks import InputError
from engine.pv_system import PvSystem
from engine.size_search import whole_size_kw
from engine.sizing_rules import Estimate, array_capacity_kw, estimate_usable_roof_m2
from portfolio.common import formatting
from portfolio.models import Building
from portfolio.screening.case import Case
from portfolio.screening.inputs import RoofBasis, Sizing
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site
from portfolio.screening.technologies.pv.simulation import simulate

SMALLEST_KW, ONE_MODULE_KW = 1.0, 0.3
# An assumption: small enough that most buildings use nearly all of it on site.
GENERATION_FRACTION_WITHOUT_ROOF = 0.25


@dataclass(frozen=True, kw_only=True)
class Roof:
    """What is known of the building's roof."""

    area_m2: float | None
    floor_area_m2: float | None
    floors: int | None

    @property
    def basis(self) -> RoofBasis:
        if self.area_m2 is not None:
            return "roof_area"
        if self.floor_area_m2:
            return "floors" if self.floors else "floor_area"
        return "annual_use"

    def usable(self, site: Site) -> Estimate | None:
        return estimate_usable_roof_m2(
            site.consumption.shape,
            roof_area_m2=self.area_m2,
            floor_area_m2=self.floor_area_m2,
            floors=self.floors,
            annual_kwh=site.consumption.load.annual_kwh,
        )


def resolve_size_kw(case: Case, notes: Provenance) -> float:
    """Return the entered size. Without one, 1 kW stands in until the pipeline chooses."""
    project = case.project
    if project.size_kw is None:
        return 1.0
    if not project.size_assumed:
        return notes.resolve(project, "size_kw")
    value, why = f"{formatting.figure(project.size_kw)} kW", "The best on an assumed roof."
    notes.add("size_kw", "Size", value, "assumed", why)
    notes.warn(
        "The system's size is assumed: it is the best that fits an assumed roof. Once the roof "
        "has been looked at, correct the size."
    )
    return project.size_kw


def resolve_sizing(
    case: Case, site: Site, roof: Roof, system: PvSystem, notes: Provenance
) -> Sizing:
    """A project of a known size says more about its site than a roof guessed from energy use."""
    array, is_assumed = system.arrays[0], case.project.size_kw is None
    on_roof = site.is_metered and array.is_on_roof
    usable = roof.usable(site) if on_roof and (is_assumed or roof.basis != "annual_use") else None
    is_new = is_assumed and case.assumed_size_kw is None  # A stored result is never refused.
    if is_new and on_roof and not usable and site.consumption.shape.typical_floors is None:
        raise InputError(
            f'An account of the type "{site.consumption.shape.label}" has no roof, so no array is '
            "assumed. To screen one, enter its size."
        )
    sizing = Sizing()
    if usable:
        _note_roof(case.building, notes)
        capacity_kw = whole_size_kw(array_capacity_kw(usable.value, array))
        value = partial(formatting.quantity, round(usable.value), "m²", "")
        key = "roof_area_m2" if is_assumed else "roof_capacity_kw"
        notes.add(key, "Usable roof", value, "assumed", usable.note)
        sizing = Sizing(roof_capacity_kw=capacity_kw, roof_basis=roof.basis)
    return _for_assumed_size(sizing, site, system, notes, is_new=is_new) if is_assumed else sizing


def _for_assumed_size(
    sizing: Sizing, site: Site, system: PvSystem, notes: Provenance, *, is_new: bool
) -> Sizing:
    use, rule = site.consumption, site.supply.export_rule
    has_roof = sizing.roof_capacity_kw is not None
    matching_kw = use.load.annual_kwh / simulate(system, site.location.weather).annual_kwh
    limits = {math.inf: ""}
    if not has_roof:
        limits[round(matching_kw * GENERATION_FRACTION_WITHOUT_ROOF, 1)] = (
            f"As the space for it is not known, it generates at most "
            f"{GENERATION_FRACTION_WITHOUT_ROOF:.0%} of the annual use. Check that there is room."
        )
    if rule.max_size_kw:
        limits[rule.max_size_kw] = (
            f"The export rule allows at most {formatting.figure(rule.max_size_kw)} kW."
        )
    limit_kw = min(limits)
    largest_kw = replace(sizing, limit_kw=limit_kw).largest_kw
    if is_new and min(largest_kw, matching_kw) < ONE_MODULE_KW:
        roof = f" and room for {sizing.roof_capacity_kw:g} kW" if has_roof else ""
        raise InputError(
            f"With {formatting.number(use.load.annual_kwh)} kWh a year{roof}, the system would be "
            "smaller than one module. Check the figures, or enter a size."
        )
    notes.warn(
        f"The system's size is assumed{', from an assumed roof area' if has_roof else ''}. "
        "Enter it once the roof has been looked at."
    )
    smallest_kw = max(min(SMALLEST_KW, round(matching_kw, 1)), rule.min_size_kw or 0)
    return replace(
        sizing,
        is_assumed=True,
        smallest_kw=max(min(smallest_kw, largest_kw), ONE_MODULE_KW),
        limit_kw=limit_kw,
        limit_note=limits[limit_kw],
        matching_kw=matching_kw,
    )


def _note_roof(building: Building, notes: Provenance) -> None:
    if building.roof_area_m2 is None:
        notes.resolve(building, "floor_area_m2")
        notes.resolve(building, "floors")
    else:
        value = partial(formatting.quantity, building.roof_area_m2, "m²", "")
        notes.add("whole_roof_area_m2", "Roof area", value, "entered")
