"""What fits on a building's roof, and the size that a PV project is given."""

from dataclasses import dataclass
from functools import partial

from engine.pv_system import PvArray, PvSystem
from engine.sizing_rules import Estimate, estimate_size_kw, estimate_usable_roof_m2
from portfolio.common import formatting
from portfolio.models import Building
from portfolio.screening.case import Case
from portfolio.screening.provenance import Provenance
from portfolio.screening.site import Site
from portfolio.screening.technologies.pv.simulation import simulate


@dataclass(frozen=True, kw_only=True)
class Roof:
    """What is known of the building's roof."""

    area_m2: float | None
    floor_area_m2: float | None
    floors: int | None

    def usable(self, site: Site) -> Estimate | None:
        return estimate_usable_roof_m2(
            site.consumption.shape,
            roof_area_m2=self.area_m2,
            floor_area_m2=self.floor_area_m2,
            floors=self.floors,
            annual_kwh=site.consumption.load.annual_kwh,
        )


def resolve_size_kw(case: Case, site: Site, roof: Roof, array: PvArray, notes: Provenance) -> float:
    project = case.project
    if project.size_kw is None:
        return _estimated_size_kw(case, site, roof, array, notes)
    if not project.size_assumed:
        return notes.resolve(project, "size_kw")
    value, why = f"{formatting.figure(project.size_kw)} kW", "The best on an assumed roof."
    notes.add("size_kw", "Size", value, "assumed", why)
    notes.warn(
        "The system's size is assumed: it is the best that fits an assumed roof. Once the roof "
        "has been looked at, correct the size."
    )
    return project.size_kw


def _estimated_size_kw(
    case: Case, site: Site, roof: Roof, array: PvArray, notes: Provenance
) -> float:
    if usable := roof.usable(site):
        _note_roof(case.building, notes)
        value = partial(formatting.quantity, round(usable.value), "m²", "")
        notes.add("roof_area_m2", "Usable roof", value, "assumed", usable.note)
    size = estimate_size_kw(
        usable_roof_m2=usable.value if usable else None,
        annual_kwh=site.consumption.load.annual_kwh,
        yield_kwh_per_kw=simulate(PvSystem(arrays=(array,)), site.location.weather).annual_kwh,
        module_type=array.module_type,
    )
    size_kw, why, rule = size.value, size.note, site.supply.export_rule
    if rule.max_size_kw and size_kw > rule.max_size_kw:
        size_kw = rule.max_size_kw
        why = f"The most that the export rule allows; {formatting.number(size.value)} kW would fit."
    notes.warn(
        f"The system's size is assumed{', from an assumed roof area' if usable else ''}. "
        "Enter it once the roof has been looked at."
    )
    return notes.resolve(case.project, "size_kw", size_kw, why)


def _note_roof(building: Building, notes: Provenance) -> None:
    if building.roof_area_m2 is None:
        notes.resolve(building, "floor_area_m2")
        notes.resolve(building, "floors")
    else:
        value = partial(formatting.quantity, building.roof_area_m2, "m²", "")
        notes.add("whole_roof_area_m2", "Roof area", value, "entered")
