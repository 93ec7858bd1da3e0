"""A project's risk register, its checklist of permits and contracts, and outside studies."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from engine.checks import InputError, check_fraction, check_range

Rating = Literal["unrated", "low", "low_to_medium", "medium", "medium_to_high", "high"]
StepKind = Literal["permit", "contract"]
StepStatus = Literal["open", "under_way", "done", "refused", "not_needed"]

MAX_ROWS, MAX_NAME, MAX_TEXT = 100, 150, 500


def _check_texts(what: str, name: str, *texts: str) -> None:
    if not name.strip():
        raise InputError(f"{what} needs a name. Enter one.")
    if len(name) > MAX_NAME or any(len(text) > MAX_TEXT for text in texts):
        raise InputError(
            f'"{name[:40]}" is too long. Keep a name to {MAX_NAME} characters and any other text '
            f"to {MAX_TEXT}."
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Risk:
    name: str
    rating: Rating = "unrated"
    cause: str = ""
    owner: str = ""
    mitigation: str = ""

    def __post_init__(self) -> None:
        _check_texts("A risk", self.name, self.cause, self.owner, self.mitigation)


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A permit to obtain or a contract to sign."""

    name: str
    kind: StepKind = "permit"
    status: StepStatus = "open"
    due_on: date | None = None
    done_on: date | None = None
    note: str = ""

    def __post_init__(self) -> None:
        _check_texts("A permit or contract", self.name, self.note)
        if self.done_on and self.status in ("open", "under_way"):
            raise InputError(
                f'"{self.name}" has a date on which it was settled, but is not settled. Change its '
                "status or empty the date."
            )

    @property
    def settled(self) -> bool:
        return self.status in ("done", "not_needed")

    def overdue(self, today: date) -> bool:
        return not self.settled and self.due_on is not None and self.due_on < today


@dataclass(frozen=True, slots=True, kw_only=True)
class RiskRegister:
    """`basis` and `as_of` say what it was started from, and when that was true."""

    risks: tuple[Risk, ...]
    basis: str = ""
    as_of: date | None = None

    def __post_init__(self) -> None:
        _check_texts("A register", "The register's basis", self.basis)
        check_range("The number of risks", len(self.risks), 0, MAX_ROWS)


@dataclass(frozen=True, slots=True, kw_only=True)
class Checklist:
    """`basis` and `as_of` say what it was started from, and when that was true."""

    steps: tuple[Step, ...]
    basis: str = ""
    as_of: date | None = None

    def __post_init__(self) -> None:
        _check_texts("A checklist", "The checklist's basis", self.basis)
        check_range("The number of permits and contracts", len(self.steps), 0, MAX_ROWS)

    def reset(self) -> "Checklist":
        """A copy for another project, with every step open and undated."""
        steps = (replace(each, status="open", due_on=None, done_on=None) for each in self.steps)
        return replace(self, steps=tuple(steps))


@dataclass(frozen=True, slots=True, kw_only=True)
class OutsideStudy:
    """Someone else's figures for the same project. They are compared, and change no result."""

    name: str
    annual_kwh: float
    size_kw: float | None = None
    in_plane_kwh_m2: float | None = None
    payback_years: float | None = None
    irr_fraction: float | None = None
    mean_dscr: float | None = None

    def __post_init__(self) -> None:
        _check_texts("An outside study", self.name)
        for name, value, low, high in (
            ("The study's yield in kWh a year", self.annual_kwh, 1, 1e11),
            ("The study's size in kW", self.size_kw, 0.001, 5e6),
            ("The study's irradiation in kWh/m² a year", self.in_plane_kwh_m2, 100, 4500),
            ("The study's payback in years", self.payback_years, 0, 100),
            ("The study's mean DSCR", self.mean_dscr, 0, 100),
        ):
            if value is not None:
                check_range(name, value, low, high)
        if self.irr_fraction is not None:
            check_fraction("The study's return", self.irr_fraction, -1, 1)
