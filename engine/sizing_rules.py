"""Rules of thumb for estimating roof area and capacity from a building list."""

from dataclasses import dataclass

from engine.checks import check_range
from engine.load_shapes import LoadShape
from engine.pv_system import MODULES, ROW_COVER_FRACTION, ModuleType, PvArray

# The share of a roof that suits PV, by the footprint in m2 below which it applies. The small-roof
# share is from Gagnon and others (2016), NREL/TP-6A20-65298. The two larger shares are assumptions.
_USABLE_ROOF_FRACTIONS = ((465.0, 0.26), (2323.0, 0.49), (float("inf"), 0.66))


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """An estimated value, with a note that explains how it was derived."""

    value: float
    note: str


def estimate_usable_roof_m2(
    shape: LoadShape,
    *,
    roof_area_m2: float | None = None,
    floor_area_m2: float | None = None,
    floors: float | None = None,
    annual_kwh: float | None = None,
) -> Estimate | None:
    """Estimate the roof area that suits PV from the best figure given, or None if none will do.

    `roof_area_m2` is the whole roof. Lists write 0 for an unknown floor area or number of floors,
    so those count as not given; a roof of 0 is no roof.
    """
    for name, value, most in (
        ("The roof area in m2", roof_area_m2, 1e7),
        ("The floor area in m2", floor_area_m2, 1e8),
        ("The number of floors", floors, 200),
        ("The annual use in kWh", annual_kwh, 1e11),
    ):
        if value is not None:
            check_range(name, value, 0, most)
    if roof_area_m2 is not None:
        roof = Estimate(value=roof_area_m2, note="as listed")
    elif footprint := _footprint_m2(shape, floor_area_m2, floors, annual_kwh):
        roof = footprint
    else:
        return None
    usable = next(share for largest, share in _USABLE_ROOF_FRACTIONS if roof.value < largest)
    return Estimate(
        value=roof.value * usable,
        note=f"The roof is {roof.value:,.0f} m², {roof.note}; {usable:.0%} of it is taken to suit "
        "PV, a rule of thumb for a roof of this size.",
    )


def _footprint_m2(
    shape: LoadShape, floor_area_m2: float | None, floors: float | None, annual_kwh: float | None
) -> Estimate | None:
    storeys = max(floors, 1) if floors else shape.typical_floors
    if storeys is None:
        return None
    if floor_area_m2:
        area = f"{floor_area_m2:,.0f} m² of floor"
    elif annual_kwh and shape.annual_kwh_per_m2:
        floor_area_m2 = annual_kwh / shape.annual_kwh_per_m2
        area = (
            f"{floor_area_m2:,.0f} m² of floor (the annual use at a typical "
            f"{shape.annual_kwh_per_m2:,.0f} kWh per m²)"
        )
    else:
        return None
    count = f"{storeys:g} {'floor' if storeys == 1 else 'floors'}"
    return Estimate(
        value=floor_area_m2 / storeys,
        note=f"estimated from {area} on {count if floors else f'an assumed {count}'}",
    )


def roof_capacity_kw(
    usable_roof_m2: float,
    module_type: ModuleType = "mono_si",
    ground_cover_fraction: float = ROW_COVER_FRACTION,
) -> float:
    """Return the DC rating of the modules that fit in rows on a usable roof area."""
    check_range("The usable roof area in m2", usable_roof_m2, 0, 1e8)
    return usable_roof_m2 * ground_cover_fraction * MODULES[module_type].efficiency_fraction


def array_capacity_kw(usable_roof_m2: float, array: PvArray) -> float:
    """Return the DC rating that fits on a usable roof area, with this array's modules and rows."""
    return roof_capacity_kw(usable_roof_m2, array.module_type, array.cover_fraction)
