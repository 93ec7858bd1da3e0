"""Read options, and the error that asks the user to set one."""

from dataclasses import dataclass, field
from typing import Literal

from engine.checks import InputError

FileKind = Literal["meter", "buildings", "weather", "yield", "tariff", "portfolio"]
LIST_MARK = " | "  # Between the headers of a field that has several columns.


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """Corrections to what a reader works out by itself. Each is also a command-line flag."""

    kind: FileKind | None = None
    encoding: str | None = None
    sheet: str | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    unit: str | None = None
    area_unit: Literal["m2", "ft2"] | None = None
    time_zone: str | None = None
    clock: Literal["wall", "standard", "utc"] | None = None
    stamps: Literal["start", "end"] | None = None
    year: int | None = None  # For a series that carries no year, or the year to take from a list.
    align_sun: bool = False  # Move weather whose irradiance disagrees with its stated clock.
    columns: dict[str, str] = field(default_factory=dict)  # Our name for it: the file's header.
    keep: dict[str, str] = field(default_factory=dict)  # Keep rows whose column has this value.


class AmbiguousFileError(InputError):
    """The file can be read in more than one way. `option` is the `ReadOptions` field to set."""

    def __init__(self, cause: str, *, option: str, choices: dict[str, str]) -> None:
        flag = "--" + option.replace("_", "-")
        super().__init__(f"{cause} Settle it with {flag} {' or '.join(choices)}.")
        self.cause = cause
        self.option = option
        self.choices = choices  # Each value of the option, with its wording for a person.


@dataclass(frozen=True, slots=True, kw_only=True)
class RowProblem:
    """A row that could not be used, numbered as a spreadsheet would show it."""

    row: int
    message: str
    name: str = ""

    def __str__(self) -> str:
        where = f"Row {self.row} ({self.name})" if self.name else f"Row {self.row}"
        return f"{where}: {self.message}"
