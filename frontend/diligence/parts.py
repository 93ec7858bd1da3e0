"""What a chapter is made of, and the wording that chapters share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from frontend.common.style import Figure
from portfolio.common import formatting
from portfolio.common.formatting import MISSING


@dataclass(frozen=True)
class Badge:
    """`look` is a badge's class: "yes", "stale", "failed" or none."""

    text: str
    look: str = ""


Cell = str | Badge


@dataclass(frozen=True, kw_only=True)
class Table:
    """`shares` are the columns' widths on paper. A `long` one is folded, or put in the annex."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    shares: Sequence[float] = ()
    numbers: Sequence[int] = ()
    total: bool = False
    long: bool = False

    def aligned(self) -> list[list[tuple[Cell, bool]]]:
        """The headings, then the rows, each cell with whether it is a number."""
        return [
            [(cell, column in self.numbers) for column, cell in enumerate(row)]
            for row in (self.headings, *self.rows)
        ]


@dataclass(frozen=True, kw_only=True)
class Chapter:
    """`edit` is the name of the form that changes it, and the words on the button."""

    key: str
    title: str
    answer: str
    figure: Figure | None = None
    tables: Sequence[Table] = ()
    note: str = ""
    edit: tuple[str, str] | None = None


def verdict(passed: bool) -> Badge:
    return Badge("Passed", "yes") if passed else Badge("Failed", "failed")


def or_missing(value: float | None, word: Callable[[float], str], missing: str = MISSING) -> str:
    return missing if value is None else word(value)


def ratio(value: float | None) -> str:
    """Format a coverage ratio so that one just below 1 does not round to 1.00."""
    return or_missing(value, lambda known: formatting.number(known, 3 if 0.995 <= known < 1 else 2))


def share(value: float | None, missing: str = MISSING) -> str:
    return or_missing(value, lambda known: formatting.percent(known, 1), missing)


def signed(fraction: float) -> str:
    return "+" * (fraction > 0) + formatting.percent(fraction, 1)


def month(day: date) -> str:
    return f"{day:%b %Y}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
