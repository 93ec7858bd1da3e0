"""How a PV project's first array stands: its angles, its rows and their spacing."""

from dataclasses import replace
from typing import Any

from engine.pv_system import ROW_TILT_DEG, Layout, PvArray
from portfolio.screening.provenance import Provenance

# Assumptions: the usual tilt of east-west racks, and the spacing of rows where land is not short.
EAST_WEST_TILT_DEG = 10.0
OPEN_GROUND_COVER_FRACTION = 0.4


def resolve_array(project: Any, latitude: float, notes: Provenance, *, rows: bool) -> PvArray:
    """Return 1 kW of the array. Without `rows`, it has them only if they are entered."""
    tracking = notes.resolve(project, "tracking", "fixed")
    fixed, angles = tracking == "fixed", notes.scratch() if tracking == "two_axis" else notes
    mounting = notes.resolve(project, "mounting", "roof" if fixed else "free")
    layout: Layout = "flush"
    if fixed:
        layout = notes.resolve(project, "row_layout", *_default_layout(project, rows)) or layout
    tilt_deg, facing = ROW_TILT_DEG if fixed else 0.0, "Facing the equator."
    if layout == "east_west":
        tilt_deg, facing = EAST_WEST_TILT_DEG, "The ridges run north to south."
    array = PvArray(
        size_kw=1,
        tracking=tracking,
        tilt_deg=angles.resolve(project, "tilt_deg", tilt_deg),
        azimuth_deg=angles.resolve(project, "azimuth_deg", 180.0 if latitude >= 0 else 0.0, facing),
        mounting=mounting,
        module_type=notes.resolve(project, "module_type", "mono_si"),
        layout=layout,
    )
    return array if layout == "flush" else _spaced(project, array, notes)


def _default_layout(project: Any, rows: bool) -> tuple[Layout | None, str]:
    """Return the layout to assume and why, or None where other inputs leave it flush."""
    if project.ground_cover_fraction is not None:
        return "rows", "A ground cover ratio is entered."
    if not rows or project.mounting == "integrated":
        return None, ""
    if project.tilt_deg is not None:
        return "flush", (
            "A tilt is entered, so it is taken to be that of a pitched roof or a canopy. "
            "For racks that shade each other, choose rows."
        )
    return "rows", "As on a flat roof or level ground."


def _spaced(project: Any, array: PvArray, notes: Provenance) -> PvArray:
    """On a roof the spacing is left to follow the tilt, so that a search or what-if moves both."""
    name, cover = "ground_cover_fraction", project.ground_cover_fraction
    if cover is None and array.mounting == "free" and array.layout == "rows":
        cover = OPEN_GROUND_COVER_FRACTION
    array = replace(array, ground_cover_fraction=cover)
    why = "It decides both the shading between rows and how much fits on a roof."
    notes.resolve(project, name, round(array.cover_fraction, 3), why)
    return array
