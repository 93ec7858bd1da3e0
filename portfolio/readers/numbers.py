"""Parsing numbers in any locale, inferring the decimal mark from the data."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from engine.checks import Floats
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.table import Sheet, TypedCell, normalise

DecimalMark = Literal["point", "comma"]

_MISSING_WORDS = {
    *("", "na", "n a", "nan", "null", "none", "nil", "missing", "unknown", "no data", "tbd"),
    *("not available", "not applicable", "not reported", "not entered", "insufficient access"),
    *("unable to check not enough data", "n d", "nd", "n c", "nc", "k a", "n v", "nv", "s d"),
    *("n b", "n v t", "unbekannt", "inconnu", "non disponible", "sin datos", "onbekend", "brak"),
}
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₽]|USD|EUR|GBP|CAD|AUD|CHF|CZK|PLN|SEK|NOK|DKK|Kč|zł|kr\.?)"
_DECORATED = re.compile(
    rf"'?(?P<open>\()?\s*(?P<before>[-+])?\s*{_CURRENCY}?\s*(?P<after>[-+(])?\s*"
    rf"(?P<digits>[.,]?\d[\d.,' ]*?(?:[eE][-+]?\d+)?)\s*(?P<trailing>-)?\s*{_CURRENCY}?\s*"
    r"(?P<close>\))?",
    re.ASCII,
)
_PLAIN_FORMS = str.maketrans(
    "−–‐‑\xa0\u202f\u2009’￥" + "".join(map(chr, range(0xFF01, 0xFF5F))),  # Full-width ASCII.
    "----   '¥" + "".join(map(chr, range(0x21, 0x7F))),
)
_PLAIN = re.compile(r"-?(\d+)(?:([.,])(\d+))?", re.ASCII)
_WITH_POINT = re.compile(
    r"(\d*|[1-9]\d{0,2}([, ']\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?([eE][-+]?\d+)?"
)
_SWAP_MARKS = str.maketrans(".,", ",.")
_NO_VALUE_CODES = (
    999.9,
    9999.9,
    *(10**digits - 1 for digits in range(3, 11)),
    2**31 - 1,
    2**32 - 1,
)
_MIN_BESIDE_A_CODE = 10
_NAN = math.nan
_LARGEST = 1e30  # Beyond any quantity, and far from overflowing in a sum.
_FILE_EVIDENCE: WeakKeyDictionary[Sheet, tuple[Counter[str], Counter[str]]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Numbers:
    """A parsed column. `values` is NaN for missing and bad cells; `bad` indexes the bad ones."""

    values: Floats
    bad: list[int]


def is_missing(cell: str) -> bool:
    """Say whether a cell is blank, a dash or a word for "no value"."""
    return normalise(cell) in _MISSING_WORDS


def is_number(cell: str) -> bool:
    """Say whether a cell is a number under either decimal mark."""
    return not all(map(math.isnan, _readings(cell)))


def could_be_one_number(cells: Sequence[str]) -> bool:
    """Say whether two neighbouring cells may be a number that an unquoted comma has split."""
    return re.fullmatch(r"[-$€£]?\d+,\d+(\.\d+)?", ",".join(cells)) is not None


def parse_numbers(
    cells: Sequence[str],
    options: ReadOptions,
    *,
    sheet: Sheet | None = None,
    label: str = "",
    grouped: bool = True,
) -> Numbers:
    """Read a column of numbers.

    A cell such as 1,234 is settled by `options.decimal_mark`, else by the column's other cells,
    else by the rest of `sheet`; failing those, `AmbiguousFileError` asks, naming the column
    `label`. Pass `grouped=False` for quantities that never reach a thousand, such as latitude.
    """
    text_cells = {cell for cell in cells if not isinstance(cell, TypedCell)}
    readings = {cell: _readings(cell) for cell in text_cells}
    if grouped:
        side = int((options.decimal_mark or _settle(readings, sheet, label)) == "comma")
        chosen = {cell: pair[side] for cell, pair in readings.items()}
    else:
        chosen = {
            cell: comma if math.isnan(point) or abs(comma) < abs(point) else point
            for cell, (point, comma) in readings.items()
        }
    values = np.array(
        [_typed(cell) if isinstance(cell, TypedCell) else chosen[cell] for cell in cells],
        dtype=np.float64,
    )
    values[abs(values) > _LARGEST] = _NAN
    unread = np.flatnonzero(np.isnan(values)).tolist()
    missing = {cell for cell in {cells[index] for index in unread} if is_missing(cell)}
    return Numbers(values=values, bad=[index for index in unread if cells[index] not in missing])


def drop_no_value_codes(values: Floats, header: str, warnings: list[str]) -> None:
    """Blank a logger's mark for "no reading", such as -999, where it is far from all the rest."""
    sizes = np.abs(values)
    is_code = np.isin(sizes, _NO_VALUE_CODES)
    others = sizes[~is_code & ~np.isnan(sizes)]
    if is_code.any() and others.size >= _MIN_BESIDE_A_CODE:
        sole_negatives = (values < 0) & (not np.any(values[~is_code] < 0))
        is_code &= sole_negatives | (sizes > 10 * others.max())
        if is_code.any():
            warnings.append(
                f"{header} has {values[is_code][0]:.10g} in {is_code.sum():,} of its rows, which "
                "was taken to mean that there is no reading."
            )
            values[is_code] = _NAN


def parse_number(cell: str, options: ReadOptions, *, sheet: Sheet | None = None) -> float | None:
    """Read one cell; None if it is not a number."""
    value = float(parse_numbers([cell], options, sheet=sheet).values[0])
    return None if math.isnan(value) else value


def _typed(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return _NAN


def _readings(cell: str) -> tuple[float, float]:
    """Return the cell's value with a decimal point and with a decimal comma; NaN if it has none."""
    if len(cell) > 60:
        return _NAN, _NAN
    if plain := _PLAIN.fullmatch(cell):
        if not plain[2]:
            return float(cell), float(cell)
        decimal = float(cell.replace(",", "."))
        could_group = len(plain[3]) == 3 and len(plain[1]) <= 3 and plain[1][0] != "0"
        whole = float(cell.replace(plain[2], "")) if could_group else _NAN
        return (decimal, whole) if plain[2] == "." else (whole, decimal)
    match = _DECORATED.fullmatch(" ".join(cell.translate(_PLAIN_FORMS).split()))
    if not match or bool(match["close"]) != bool(match["open"] or match["after"] == "("):
        return _NAN, _NAN
    negative = match["close"] or "-" in (match["before"], match["after"], match["trailing"])
    sign = -1 if negative else 1
    digits = match["digits"]
    return sign * _with_point(digits), sign * _with_point(digits.translate(_SWAP_MARKS))


def _with_point(digits: str) -> float:
    if not _WITH_POINT.fullmatch(digits):
        return _NAN
    return float(digits.replace(",", "").replace(" ", "").replace("'", ""))


def _only_mark(point: float, comma: float) -> DecimalMark | None:
    if math.isnan(point) == math.isnan(comma):
        return None
    return "comma" if math.isnan(point) else "point"


def _clear_winner(votes: Counter[str]) -> DecimalMark | None:
    if votes["point"] > 4 * votes["comma"]:
        return "point"
    return "comma" if votes["comma"] > 4 * votes["point"] else None


def _settle(
    readings: dict[str, tuple[float, float]], sheet: Sheet | None, label: str
) -> DecimalMark:
    votes: Counter[str] = Counter(
        mark for pair in readings.values() if (mark := _only_mark(*pair)) is not None
    )
    if winner := _clear_winner(votes):
        return winner
    doubtful = sorted(cell for cell, (point, comma) in readings.items() if abs(point - comma) > 0)
    if not doubtful:
        return "comma" if votes["comma"] > votes["point"] else "point"
    if sheet is not None and not votes and (winner := _file_mark(sheet, doubtful[0])):
        return winner
    example = doubtful[0]
    point, comma = readings[example]
    raise AmbiguousFileError(
        f'"{example}"{f" in the column {label}" if label else ""} could mean {point:.10g} or '
        f"{comma:.10g}, and the file does not show which decimal mark it uses.",
        option="decimal_mark",
        choices={
            "point": f"Decimal point: {example} is {point:.10g}",
            "comma": f"Decimal comma: {example} is {comma:.10g}",
        },
    )


def _file_mark(sheet: Sheet, example: str) -> DecimalMark | None:
    """Return the mark that the sheet's other numbers, or failing them its separator, imply."""
    if sheet not in _FILE_EVIDENCE:
        _FILE_EVIDENCE[sheet] = _gather_evidence(sheet)
    firm, weak = _FILE_EVIDENCE[sheet]
    if firm:
        return _clear_winner(firm)
    if "." in example and sheet.separator != "," and weak["point"]:
        return None  # Coordinates and dotted times keep their point beside 412.000 kWh.
    if weak:
        return _clear_winner(weak)
    return "point" if sheet.separator == "," else None


def _gather_evidence(sheet: Sheet) -> tuple[Counter[str], Counter[str]]:
    firm: Counter[str] = Counter()
    weak: Counter[str] = Counter()
    stride = len(sheet.rows) * sheet.width // 50_000 | 1
    cells = {cell for row in sheet.rows[::stride] for cell in row if type(cell) is str}
    for cell in cells:
        if mark := _only_mark(*_readings(cell)):
            doubtful = re.fullmatch(r"-?\d{1,3}\.\d{4,}|\d\d?\.(00|15|30|45)|\d+\.", cell)
            (weak if doubtful else firm)[mark] += 1
    return firm, weak
