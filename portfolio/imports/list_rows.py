"""Converting a row of a building list to model instances."""

from dataclasses import dataclass

from portfolio.data.snapshot import unsaved
from portfolio.models import Building, Meter, Project
from portfolio.readers.buildings import BuildingRow


@dataclass(frozen=True, kw_only=True)
class RowRecords:
    """The unsaved records of one row. `project` is None unless the row gives a size or an angle."""

    building: Building
    meter: Meter
    project: Project | None


def listed_records(row: BuildingRow) -> RowRecords:
    unknown_use = row.use_type_guessed and not row.use_type_text
    building = unsaved(
        Building,
        name=row.name[:200],
        reference=(row.reference or "")[:100],
        address=(row.address or "")[:300],
        department=(row.department or "")[:200],
        use_type="" if unknown_use and row.use_type == "constant" else row.use_type,
        guessed_from=(row.use_type_text or row.name)[:200] if row.use_type_guessed else "",
        latitude=row.latitude,
        longitude=row.longitude,
        floor_area_m2=row.floor_area_m2,
        floors=row.floors,
        roof_area_m2=row.roof_area_m2,
    )
    meter = unsaved(
        Meter,
        building=building,
        annual_kwh=row.annual_kwh,
        annual_cost=row.annual_cost,
        peak_kw=row.peak_kw,
    )
    design = {name: getattr(row, name) for name in ("size_kw", "tilt_deg", "azimuth_deg")}
    designed = any(value is not None for value in design.values())
    project = unsaved(Project, building=building, **design) if designed else None
    return RowRecords(building=building, meter=meter, project=project)
