"""The sizes and angles that a building allows, and why."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.checks import InputError
from engine.pv_system import MAX_COVER_FRACTION, row_cover_fraction
from engine.size_search import Orientation, SearchSpace
from engine.sizing_rules import array_capacity_kw
from portfolio.common import formatting
from portfolio.models import Project
from portfolio.screening.assumed_size import size_breaks
from portfolio.screening.pipeline import Evaluation
from portfolio.screening.technologies.pv.inputs import PvSpec
from portfolio.screening.technologies.pv.resizing import PvInputs
from portfolio.screening.technologies.pv.roof import SMALLEST_KW


@dataclass(frozen=True, kw_only=True)
class SizeLimits:
    """A size up to `known_kw` rests on what was entered, and a larger one on an assumed roof."""

    space: SearchSpace
    known_kw: float
    notes: tuple[str, ...]


def size_limits(own: Evaluation, project: Project, max_size_kw: float | None) -> SizeLimits:
    """`own` is the project as it stands. `max_size_kw` takes the place of the roof's limit."""
    spec: PvSpec = own.inputs.spec
    system = spec.system
    array, rule = system.arrays[0], own.inputs.site.supply.export_rule
    held = _why_held(spec)
    free_tilt = not held and project.tilt_deg is None
    free_azimuth = not held and project.azimuth_deg is None
    known_kw = max_size_kw or (
        system.size_kw if spec.has_own_size and not project.size_assumed else 0.0
    )
    limit_kw, flattest_gain, why = _limit(own.inputs, max_size_kw)

    def largest_kw(tilt_deg: float) -> float:
        spaced_for_deg = array.tilt_deg if array.ground_cover_fraction else tilt_deg
        closer = row_cover_fraction(spaced_for_deg) / row_cover_fraction(array.tilt_deg)
        fitting_kw = limit_kw * min(closer, flattest_gain)
        return fitting_kw if rule.max_size_kw is None else min(fitting_kw, rule.max_size_kw)

    high_kw = largest_kw(array.tilt_deg)
    smallest_kw = max(min(SMALLEST_KW, high_kw / 2), rule.min_size_kw or 0, 0.01)
    if smallest_kw > high_kw:
        raise InputError(
            f"At most {formatting.figure(high_kw)} kW fits or is allowed here, but the smallest "
            f"system allowed is {formatting.figure(smallest_kw)} kW. Check the roof area and the "
            "export rule."
        )
    notes = [why]
    if rule.max_size_kw is not None and rule.max_size_kw < limit_kw * flattest_gain:
        notes.append(f"The export rule allows at most {formatting.figure(rule.max_size_kw)} kW.")
    if smallest_kw == rule.min_size_kw:
        notes.append(f"The export rule needs at least {formatting.figure(smallest_kw)} kW.")
    if free_tilt and not array.ground_cover_fraction:
        notes.append(
            f"No tilt is entered, so it is searched as on a flat roof. The limit is for "
            f"{array.tilt_deg:g}°: steeper rows must stand further apart, so less fits."
        )
    if free_azimuth:
        notes.append("No direction is entered, so it is searched too.")
    if not free_tilt and not free_azimuth:
        notes.append(f"Tilt and direction stay as they are: {held or 'both are entered'}.")
    return SizeLimits(
        space=SearchSpace(
            smallest_kw=smallest_kw,
            largest_kw=largest_kw,
            breaks_kw=tuple(_breaks_kw(own)),
            start=Orientation(tilt_deg=array.tilt_deg, azimuth_deg=array.azimuth_deg),
            free_tilt=free_tilt,
            free_azimuth=free_azimuth,
        ),
        known_kw=known_kw,
        notes=tuple(notes),
    )


def _why_held(spec: PvSpec) -> str:
    array, *more = spec.system.arrays
    if array.tracking != "fixed":
        return "the modules follow the sun"
    if array.mounting == "integrated":
        return "the modules are built into the roof"
    if array.layout == "east_west":
        return "the racks face east and west"
    if more:
        return "the arrays lie on several roof faces"
    if spec.stated:
        return "the outside yield holds only for them"
    if spec.in_plane_kwh_m2_day:
        return "the light entered holds only for them"
    return ""


def _limit(inputs: PvInputs, max_size_kw: float | None) -> tuple[float, float, str]:
    """Return the most that fits, the factor that flatter rows can add, and the reason."""
    spec, system = inputs.spec, inputs.spec.system
    array = system.arrays[0]
    if max_size_kw is not None:
        return (
            max_size_kw,
            1.0,
            f"The limit is the {formatting.figure(max_size_kw)} kW you entered.",
        )
    entered_kw = system.size_kw if spec.has_own_size else None
    # A project of a known size says more about a site than a roof guessed from its energy use.
    has_area = spec.roof.basis != "annual_use"
    on_roof = array.is_on_roof
    roof = spec.roof.usable(inputs.site) if on_roof and (has_area or not entered_kw) else None
    if roof:
        roof_kw = array_capacity_kw(roof.value, array)
        if roof_kw > (entered_kw or 0):
            why = (
                f"The limit is {formatting.figure(roof_kw)} kW, on an assumed usable roof. "
                f"{roof.note}"
            )
            return roof_kw, max(MAX_COVER_FRACTION / array.cover_fraction, 1.0), why
    size = f"{formatting.figure(system.size_kw)} kW"
    if roof:
        cause = "That is more than the rule of thumb for this roof"
    else:
        cause = "No roof area is known" if on_roof else "The area of the ground is not known"
    which = "entered" if entered_kw else "estimated"
    return system.size_kw, 1.0, f"The limit is the project's {which} size of {size}. {cause}."


def _breaks_kw(own: Evaluation) -> Iterator[float]:
    """The sizes at which a price, a fee or a programme changes."""
    yield from size_breaks(own.inputs, own.appraisal.proposal)
    if market := own.inputs.spec.quotes.market:
        yield from (point.size_kw for point in market.points)
