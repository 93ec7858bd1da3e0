"""What a PV project needs: a generator's connection, and its share of the roof."""

from dataclasses import replace

from engine.pv_system import MODULES
from portfolio.models.needs import Needs
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.needs import generator_needs
from portfolio.screening.technologies.pv.inputs import PvSpec

# Any rooftop array takes at least this, so that none fits beside one that fills the roof.
MIN_ROOF_FRACTION = 0.001
SIZE_ROUNDING_KW = 0.1


def pv_needs(case: Case, inputs: ProjectInputs[PvSpec]) -> Needs:
    return replace(generator_needs(case, inputs), roof_fraction=_roof_fraction(case, inputs))


def _roof_fraction(case: Case, inputs: ProjectInputs[PvSpec]) -> float:
    """An assumed size is held to the usable roof, and an entered one only to a known roof area."""
    spec = inputs.spec
    arrays = [array for array in spec.system.arrays if array.is_on_roof]
    if not arrays:
        return 0.0
    if not inputs.site.is_metered:
        return 1.0
    fraction = 0.0
    if not spec.has_own_size or case.project.size_assumed:
        if capacity_kw := inputs.sizing.roof_capacity_kw:
            size_kw = sum(array.size_kw for array in arrays)
            fraction = 1.0 if size_kw > capacity_kw - SIZE_ROUNDING_KW else size_kw / capacity_kw
    elif (roof_m2 := spec.roof.area_m2) is not None:
        modules_m2 = sum(a.size_kw / MODULES[a.module_type].efficiency_fraction for a in arrays)
        fraction = modules_m2 / roof_m2 if modules_m2 < roof_m2 else 1.0
    return max(fraction, MIN_ROOF_FRACTION)
