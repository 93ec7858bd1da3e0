"""A finished study as it is stored and shown. `ConfidenceStudy.outcome` returns one.

P10 is the low figure, which a tenth of the draws fall below, and P90 the high one.
"""

from dataclasses import dataclass
from typing import Literal

Collectable = Literal["cost", "output", "load_shape", "billing_demand"]


@dataclass(frozen=True, kw_only=True)
class CashFlowBands:
    """The cumulative discounted cash flow in each year from construction on."""

    p10: tuple[float, ...]
    p50: tuple[float, ...]
    p90: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class GroupBands:
    """The summed net present value of some projects, each built as screened."""

    projects: int
    npv: float
    npv_p10: float
    npv_p50: float
    npv_p90: float
    gain_chance_fraction: float


@dataclass(frozen=True, kw_only=True)
class DataNeed:
    """An assumed input that could change whether a project is built.

    `value` is what knowing it is expected to gain, in present value. `clears_hurdle` says whether
    the mean NPV exceeds the study's `hurdle` times the price, and `change_chance_fraction` is the
    chance that knowing reverses that. The last project that a plan can afford may not clear it.
    `npv_p10` and `npv_p90` span the NPV to be expected once it is known.
    """

    building_id: int
    project_id: int | None
    building: str
    project: str
    input: Collectable
    label: str
    action: str
    clears_hurdle: bool
    change_chance_fraction: float
    value: float
    npv_p10: float
    npv_p90: float


@dataclass(frozen=True, kw_only=True)
class StudyOutcome:
    """`paying` sums the ranked projects that pay back; `planned` those of a plan of the same run.

    Data is valued against the `budget` of the plan named, in which a project must gain `hurdle`
    for each unit of its price; with no budget, against building whatever pays. `likely` counts the
    facilities that gain in at least nine draws of ten, and `unlikely` in at most one.
    """

    facilities: int
    likely: int
    unlikely: int
    paying: GroupBands | None
    planned: GroupBands | None
    plan_id: int | None
    plan_name: str
    budget: float | None
    hurdle: float
    data_needs: tuple[DataNeed, ...]
    warnings: tuple[str, ...]
