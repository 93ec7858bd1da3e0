"""Whether a programme, or one of its adjustments, is open to a project."""

import math
import re
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from engine.checks import check_range
from engine.finance.incentives import ENERGY_KINDS, Adjustment, Candidate, Incentive
from engine.finance.rows import Mask, PerRow, any_row

Part = Literal["generator", "storage"]
STORAGE_TECHNOLOGY = "battery"


@dataclass(frozen=True, slots=True, kw_only=True)
class CandidateWithStorage(Candidate):
    """A generator with a battery, which programmes for storage measure by its own power."""

    storage_kw: float

    def __post_init__(self) -> None:
        Candidate.__post_init__(self)
        check_range("The battery's power in kW", self.storage_kw, 0, 1e7)


def parts_covered(incentive: Incentive, candidate: Candidate) -> set[Part]:
    """The parts of the project that are of the programme's technologies."""
    listed = incentive.technologies
    parts: set[Part] = set()
    if not listed or _listed(candidate.technology, listed):
        parts.add("generator")
    if isinstance(candidate, CandidateWithStorage) and (
        not listed or _listed(STORAGE_TECHNOLOGY, listed)
    ):
        parts.add("storage")
    return parts


def refusal(incentive: Incentive, candidate: Candidate) -> str:
    """Why the project is not eligible, or an empty string if it is.

    Sizes that differ by row are not judged here, but by `within_size_limits`.
    """
    reason = (
        _wrong_dates(incentive, candidate)
        or _wrong_project(incentive, candidate)
        or _wrong_place(incentive, candidate)
    )
    if not reason and incentive.needs_claim and incentive.key not in candidate.claims:
        return "it has to be applied for, and the project does not claim it"
    return reason


def deadline(incentive: Incentive, candidate: Candidate) -> date | None:
    """The last day for entering service. An early start has whole calendar years to finish."""
    start = candidate.construction_start
    if incentive.early_start_by and start <= incentive.early_start_by:
        extended = date(start.year + incentive.early_start_years, 12, 31)
        return max(extended, incentive.in_service_by or extended)
    return incentive.in_service_by


def within_size_limits(incentive: Incentive, size_kw: PerRow) -> Mask:
    max_kw = math.inf if incentive.max_kw is None else incentive.max_kw
    return (size_kw >= (incentive.min_kw or 0.0)) & (size_kw <= max_kw)


def adjustments_for(incentive: Incentive, candidate: Candidate) -> list[tuple[Adjustment, Mask]]:
    """The adders and reductions that hold for the project, in their order, and in which rows."""
    size_kw, start = rated_kw(incentive, candidate), candidate.construction_start
    return [
        (adjustment, holds)
        for adjustment in incentive.adjustments
        if (not adjustment.if_claim or adjustment.if_claim in candidate.claims)
        and (adjustment.start_from or start) <= start <= (adjustment.start_until or start)
        and not any(claim in candidate.claims for claim in adjustment.unless_claims)
        and any_row(holds := _within_size_band(adjustment, size_kw))
    ]


def _within_size_band(adjustment: Adjustment, size_kw: PerRow) -> Mask:
    below_kw = math.inf if adjustment.below_kw is None else adjustment.below_kw
    return (size_kw >= (adjustment.from_kw or 0.0)) & (size_kw < below_kw)


def rated_kw(incentive: Incentive, candidate: Candidate) -> PerRow:
    """The project's size as the programme measures it."""
    if isinstance(candidate, CandidateWithStorage) and (
        parts_covered(incentive, candidate) == {"storage"}
    ):
        return candidate.storage_kw
    return candidate.size_ac_kw if incentive.size_basis == "ac" else candidate.size_kw


def _wrong_dates(incentive: Incentive, candidate: Candidate) -> str:
    start, in_service = candidate.construction_start, candidate.in_service
    if incentive.start_until and start > incentive.start_until:
        return f"it expired for construction begun after {incentive.start_until}"
    if incentive.start_from and start < incentive.start_from:
        return f"it is for construction begun from {incentive.start_from}"
    if incentive.in_service_from and in_service < incentive.in_service_from:
        return f"it is for systems in service from {incentive.in_service_from}"
    last_day = deadline(incentive, candidate)
    if last_day and in_service > last_day:
        return (
            f"it expired for systems in service after {last_day}, and this one is due {in_service}"
        )
    return ""


def _wrong_project(incentive: Incentive, candidate: Candidate) -> str:
    if incentive.owner_types and candidate.owner_type not in incentive.owner_types:
        return f"it is for {' or '.join(incentive.owner_types)} owners, not {candidate.owner_type}"
    parts = parts_covered(incentive, candidate)
    if parts == {"storage"} and incentive.kind in ENERGY_KINDS:
        return "it pays for energy generated, and a battery generates none"
    if not parts:
        return f"it is for {' or '.join(incentive.technologies)}, not {candidate.technology}"
    if candidate.saves_energy and incentive.kind in ENERGY_KINDS and not incentive.technologies:
        return "it pays for energy generated, and this project saves energy instead"
    size_kw = rated_kw(incentive, candidate)
    if isinstance(size_kw, np.ndarray) or within_size_limits(incentive, size_kw):
        return ""
    unit = f"kW {incentive.size_basis.upper()}"
    if incentive.min_kw is not None and size_kw < incentive.min_kw:
        return f"it needs at least {incentive.min_kw:,g} {unit}, and this is {size_kw:,g}"
    return f"it allows at most {incentive.max_kw:,g} {unit}, and this is {size_kw:,g}"


def _wrong_place(incentive: Incentive, candidate: Candidate) -> str:
    for name, value, allowed, matches in (
        ("country", candidate.country, incentive.countries, _listed),
        ("region", candidate.region, incentive.regions, _listed),
        ("utility", candidate.utility, incentive.utilities, _named),
    ):
        if allowed and not matches(value, allowed):
            found = value.strip() or "not known"
            return f"it is limited to {' or '.join(allowed)}, and the project's {name} is {found}"
    return ""


def _listed(value: str, allowed: tuple[str, ...]) -> bool:
    return value.strip().casefold() in [entry.casefold() for entry in allowed]


def _named(utility: str, allowed: tuple[str, ...]) -> bool:
    """Match on leading words, so that "Georgia Power Co" is "Georgia Power"."""
    words = re.findall(r"\w+", utility.casefold())
    names = (re.findall(r"\w+", name.casefold()) for name in allowed)
    return any(name and words[: len(name)] == name for name in names)
