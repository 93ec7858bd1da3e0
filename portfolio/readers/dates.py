"""Dates and times as people and programs spell them, read a whole column at a time.

A cell is cut into a date part and a time part, and each distinct part is read once.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from engine.checks import Floats, InputError
from engine.readings import DAY_S, HOUR_S
from portfolio.readers.date_words import FILLERS, WEEKDAYS, ZONE_HOURS, month_number
from portfolio.readers.options import AmbiguousFileError

DateOrder = Literal["dmy", "mdy", "ymd"]

ORDER_WORDING = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
EXCEL_EPOCH_DAYS = 25_569
YEARS = range(1970, 2200)
STAND_IN_YEAR, STAND_IN_LEAP_YEAR = 2018, 2024  # Both start on a Monday.
LONGEST_CELL = 64
COMMON_SPACINGS_DAYS = ((1, 1), (7, 7), (25, 36), (55, 66), (85, 97))

_HALF = r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?)"
_ZONE = (
    rf"(?:\s*\(?(?P<zone>{'|'.join(ZONE_HOURS)})\b\)?)?"
    r"(?:\s*(?P<sign>[+-])(?P<zh>[01]?\d)(?::?(?P<zm>[0-5]\d))?(?![\d/.:-]))?"
    r"(?:\s*[\[(][a-z_/ ]+[\])])?"
)
_CLOCKS = tuple(
    re.compile(pattern + _ZONE, re.IGNORECASE)
    for pattern in (
        rf"(?:(?<![\d:])|(?<=[a-z]\d{{4}}:))(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?{_HALF}?(?!\d)",
        rf"(?:^|(?<=[\sT]))(?P<h>\d\d?)(?:\.(?P<m>\d\d)(?:\.(?P<s>\d\d))?)?{_HALF}",
        r"(?<=\d\d[\sT])(?P<h>\d\d?)\.(?P<m>\d\d)(?:\.(?P<s>\d\d))?(?![\d.])",
        r"(?:(?<=^\d{8})[T\s:_]?|(?<=\d\d[-/.]\d\d)[T\s]|(?<=[-/.]\d{4})\s)"
        r"(?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)?(?!\d)",
        r"(?:(?<=^\d{4}-\d\d-\d\d)|(?<=[/.]\d{4}))[T\s](?P<h>\d\d?)h?(?![\d:.])",
    )
)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_DATE_SYMBOLS = re.compile(r"[\w\s,./'’-]+")


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Dates:
    """A column of dates. Subtract `offset_s` from `seconds` for UTC."""

    seconds: Floats  # Since 1970 on the clock as written; NaN where a cell is not a date.
    offset_s: Floats  # NaN where a cell names no offset or zone.
    precision: Literal["month", "day", "time"]
    has_year: bool
    order: DateOrder | None  # None where no cell could be read in two ways.
    has_hour_24: bool
    note: str = ""  # What was assumed, if anything.


class _Parts(NamedTuple):
    numbers: tuple[str, ...]
    month: int | None
    dotted: bool


def parse_dates(
    cells: Sequence[str],
    *,
    order: DateOrder | None = None,
    year: int | None = None,
    name: str = "the dates",
    timed: bool = False,
) -> Dates:
    """Read a column. `timed` says that another column holds times of day for these dates.

    Day and month are told apart by the cells that allow one order only, then by which order
    spaces the dates evenly. Dates without a year fall in `year`, or in a stand-in year.
    """
    if year is not None and year not in YEARS:
        raise InputError(f"The year must be from 1970 to 2199, not {year}.")
    texts: dict[str, int] = {}
    codes = np.empty(len(cells), dtype=np.int64)
    clock, offset = np.empty(len(cells)), np.empty(len(cells))
    for row, cell in enumerate(cells):
        text, clock[row], offset[row] = _cut(cell)
        codes[row] = texts.setdefault(text, len(texts))
    has_time = bool(np.any(clock > 0))
    timed = timed or has_time
    parts = [_parts(text) for text in texts]
    if not timed:
        parts = _with_short_years(parts)
    has_year = not any(map(_lacks_year, parts)) or _most(map(_has_year, parts), parts)
    if not has_year and year is None:
        leap = any(_is_leap_day(part) for part in parts if part)
        year = STAND_IN_LEAP_YEAR if leap else STAND_IN_YEAR

    orders: tuple[DateOrder, ...] = (order,) if order else ("dmy", "mdy", "ymd")
    days = {
        each: np.array([_day(part, each, None if has_year else year) for part in parts], float)
        for each in orders
    }
    dotted = _most((bool(part and part.dotted) for part in parts), parts)
    chosen, note = _settle(days, list(texts), name=name, timed=timed, dotted=dotted)
    day = days[chosen or orders[0]][codes]
    if not has_year and timed:
        day = _run_on(day)
    monthly = _most(map(_is_month, parts), parts)
    return Dates(
        seconds=day * DAY_S + np.nan_to_num(clock),
        offset_s=offset,
        precision="time" if has_time else "month" if monthly else "day",
        has_year=has_year,
        order=order or chosen,
        has_hour_24=bool(np.any(clock == DAY_S)),
        note=note,
    )


def parse_times(cells: Sequence[str]) -> tuple[Floats, Floats]:
    """Return seconds after midnight and offsets from UTC; NaN where a cell gives none."""
    read = {cell: _time_of_day(cell) for cell in set(cells)}
    both = np.array([read[cell] for cell in cells], dtype=float).reshape(-1, 2)
    return both[:, 0], both[:, 1]


def is_date(cell: str, *, numeric: bool = False) -> bool:
    """Say whether a cell could be a date. Plain numbers count only if `numeric` is set."""
    cell = cell.strip()
    if not cell or (not numeric and re.fullmatch(r"[-+]?[\d\s']*[.,]?\d*", cell)):
        return False
    part = _parts(_cut(cell)[0])
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    options = [part, *_with_short_years([part])]
    return any(
        _day(option, order, STAND_IN_LEAP_YEAR) is not None
        for option in options
        for order in orders
    )


def is_time(cell: str) -> bool:
    """Say whether a cell is a time of day, and not a plain number."""
    return not _NUMBER.fullmatch(cell.strip()) and not np.isnan(_time_of_day(cell)[0])


def _time_of_day(cell: str) -> tuple[float, float]:
    cell = cell.strip()
    if dotted := re.fullmatch(r"(\d\d?)\.(\d\d)(\.\d\d)?", cell):
        cell = dotted.group().replace(".", ":")
    text, clock, offset = _cut(cell)
    # A spreadsheet keeps a time of day on its day zero, and 24:00 on the day after.
    if text in ("1899-12-31", "1900-01-01") and not clock > 0:
        return DAY_S, offset
    if text.lower() in ("", "h", "uhr", "hrs", "1899-12-30", "1899-12-31", "1900-01-01"):
        return clock, offset
    return np.nan, np.nan


def _cut(cell: str) -> tuple[str, float, float]:
    """Return a cell's date part, its seconds after midnight and its offset from UTC."""
    cell = cell.strip().lstrip("'")
    if len(cell) > LONGEST_CELL:
        return "?", np.nan, np.nan
    if _NUMBER.fullmatch(cell):
        number = float(cell.replace(",", "."))
        if EXCEL_EPOCH_DAYS <= number < 80_000:
            return _from_seconds(round((number - EXCEL_EPOCH_DAYS) * 1440) * 60, np.nan)
        for scale in (1, 1000):  # Seconds or milliseconds, short of reading as yyyymmddhh.
            if 6e8 <= number / scale < 1.97e9:
                return _from_seconds(round(number / scale), 0.0)
    for pattern in _CLOCKS:
        if match := pattern.search(cell):
            clock, offset = _clock(match)
            if math.isnan(clock):
                return "?", np.nan, np.nan
            return f"{cell[: match.start()]} {cell[match.end() :]}".strip(" :"), clock, offset
    return cell, np.nan, np.nan


def _from_seconds(seconds: int, offset: float) -> tuple[str, float, float]:
    day, clock = divmod(seconds, DAY_S)
    return date.fromordinal(EPOCH_ORDINAL + day).isoformat(), clock, offset


def _clock(match: re.Match[str]) -> tuple[float, float]:
    found = match.groupdict()
    hour, minute = int(found["h"]), int(found.get("m") or 0)
    second = round(float(found["s"].replace(",", "."))) if found.get("s") else 0
    if found.get("half") and hour <= 12:
        hour = hour % 12 + (12 if found["half"] in "pP" else 0)
    clock = hour * HOUR_S + minute * 60 + second
    offset = np.nan
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["zh"]) * HOUR_S + int(found["zm"] or 0) * 60)
    elif found["zone"]:
        offset = ZONE_HOURS[found["zone"].lower()] * HOUR_S
    return (clock if minute < 60 and second <= 60 and clock <= DAY_S else np.nan), offset


@lru_cache(maxsize=8192)
def _parts(text: str) -> _Parts | None:
    """Return the numbers and the month named in a date part, or None if it has other words."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    if not _DATE_SYMBOLS.fullmatch(plain):
        return None
    tokens = _TOKEN.findall(plain.lower())
    numbers = tuple(token for token in tokens if token.isdecimal())
    words = [token for token in tokens if not token.isdecimal() and token not in FILLERS]
    if words and words[0] in WEEKDAYS and (len(words) > 1 or len(numbers) == 3):
        words = words[1:]  # Only here, as "mar" is Tuesday as well as March.
    words = [word for word in words if month_number(word) or word not in WEEKDAYS]
    month = month_number(words[0]) if words else None
    if len(words) > 1 or (words and month is None) or not (numbers or month):
        return None
    if month is None and len(numbers) == 1:
        digits = numbers[0]
        if len(digits) == 8 and int(digits[:4]) in YEARS and int(digits[4:6]) <= 12:
            numbers = (digits[:4], digits[4:6], digits[6:])
        elif len(digits) == 8:
            numbers = (digits[:2], digits[2:4], digits[4:])
        elif len(digits) == 6:
            numbers = (digits[:4], digits[4:])
    if month is None and re.fullmatch(r"[\d.]*,[\d,.]*|-.*|[\d\s]*\s\d{3}", plain):
        return None
    if any(len(number) not in (1, 2, 4) for number in numbers):
        return None
    return _Parts(numbers, month, "." in plain)


def _fields(part: _Parts) -> int:
    return len(part.numbers) + (part.month is not None)


def _has_year(part: _Parts | None) -> bool:
    return part is not None and (_fields(part) == 3 or any(len(n) == 4 for n in part.numbers))


def _lacks_year(part: _Parts | None) -> bool:
    return part is not None and not _has_year(part)


def _is_month(part: _Parts | None) -> bool:
    return part is not None and _fields(part) == (2 if _has_year(part) else 1)


def _is_leap_day(part: _Parts) -> bool:
    return {int(number) for number in (*part.numbers, part.month) if number} == {2, 29}


def _most(marks: Iterable[bool], parts: list[_Parts | None]) -> bool:
    return 2 * sum(marks) > sum(part is not None for part in parts)


def _with_short_years(parts: list[_Parts | None]) -> list[_Parts | None]:
    """Read Jan-23 and 01/23 as months, if the month changes more often than the number does."""
    pairs = {
        part: (part.month or int(part.numbers[0]), int(part.numbers[-1]))
        for part in parts
        if part and _fields(part) == 2 and not _has_year(part)
    }
    months, years = ({pair[side] for pair in pairs.values()} for side in (0, 1))
    if not pairs or max(months) > 12 or min(years) < 10 or len(years) > len(months):
        return parts
    if len(years) > 1 + len(pairs) / 6 and len(years) > 2:
        return parts
    return [
        _Parts((str(_full_year(pairs[part][1])),), pairs[part][0], False) if part in pairs else part
        for part in parts
    ]


def _full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= 70 else 2000)


def _day(part: _Parts | None, order: DateOrder, year: int | None) -> int | None:
    """Return days since 1970, or None if the parts make no date in this order."""
    if part is None:
        return None
    long = [len(number) == 4 for number in part.numbers]
    short = [int(number) for number in part.numbers if len(number) < 4]
    year_first = bool(long) and long[0]
    if any(long):
        year = int(part.numbers[long.index(True)])
        if order == "ymd" and not year_first and len(short) == 2:
            return None
    elif _fields(part) == 3:
        year_first = order == "ymd"
        year = _full_year(short.pop(0 if year_first else -1))
    elif part.month is None and len(short) < 2:
        return None
    if part.month is not None:
        short.insert(0, part.month)
    elif order == "dmy" and not year_first:
        short.reverse()
    if year is None or year not in YEARS or sum(long) > 1 or len(short) not in (1, 2):
        return None
    try:
        return date(year, short[0], short[1] if short[1:] else 1).toordinal() - EPOCH_ORDINAL
    except ValueError:
        return None


def _settle(
    days: dict[DateOrder, Floats], texts: list[str], *, name: str, timed: bool, dotted: bool
) -> tuple[DateOrder | None, str]:
    """Choose the order of day and month, with a note if the choice is an assumption."""
    readable = {order: ~np.isnan(day) for order, day in days.items()}
    most = max(mask.sum() for mask in readable.values())
    left = [order for order in days if readable[order].sum() == most]
    if all(np.array_equal(day, days[left[0]], equal_nan=True) for day in days.values()):
        return None, ""
    if len(days) > 1:
        only_dmy = np.flatnonzero(readable["dmy"] & ~readable["mdy"])
        only_mdy = np.flatnonzero(readable["mdy"] & ~readable["dmy"])
        if "ymd" not in left and min(only_dmy.size, only_mdy.size) > 0.05 * most:
            raise InputError(
                f'In {name}, "{texts[only_dmy[0]]}" has the day first and "{texts[only_mdy[0]]}" '
                "the month. Write all the dates one way, such as 2024-03-25."
            )
    irregular = {order: _irregular(days[order], timed) for order in left}
    left = [order for order in left if irregular[order] == min(irregular.values())]
    if len(left) > 1 and "ymd" in left and not any(re.search(r"\d-\d", text) for text in texts):
        left.remove("ymd")
    if all(np.array_equal(days[order], days[left[0]], equal_nan=True) for order in left):
        # Such a column, 01/01 alone for one, says nothing about its neighbours.
        return (left[0] if len(left) == 1 or left[0] != "dmy" else None), ""
    if dotted and "dmy" in left:
        return "dmy", ""
    for order in left:
        months = np.unique(days[order][readable[order]]).astype("datetime64[D]")
        if not timed and months.size == 12 and np.all(months == months.astype("datetime64[M]")):
            return order, (
                f"The twelve dates in {name} were read as the first of each month, not as twelve "
                "days of January. If that is wrong, set the date order."
            )
    example = texts[int(np.argmax(np.abs(days[left[0]] - days[left[1]]) > 0))]
    ways = " or the ".join(ORDER_WORDING[order] for order in left)
    raise AmbiguousFileError(
        f'In {name}, "{example}" can be read with the {ways}, and no date in the file shows which.',
        option="date_order",
        choices={order: ORDER_WORDING[order].capitalize() for order in left},
    )


def _irregular(days: Floats, timed: bool) -> int:
    """Count the gaps between dates that depart from the most common spacing of readings."""
    gaps = np.diff(np.unique(days[~np.isnan(days)]))
    spacings = COMMON_SPACINGS_DAYS[:1] if timed else COMMON_SPACINGS_DAYS
    return min(int(np.sum((gaps < low) | (gaps > high))) for low, high in spacings)


def _run_on(day: Floats) -> Floats:
    """Advance dates without a year to the next year where the column wraps past December."""
    rows = np.flatnonzero(~np.isnan(day))
    jumps = np.diff(day[rows], prepend=day[rows[:1]])
    wraps = np.where(np.abs(jumps) >= 364, -np.sign(jumps) * (np.abs(jumps) + 1), 0)
    if np.count_nonzero(wraps) == 1:
        day[rows] += np.cumsum(wraps) - min(wraps.sum(), 0)
    return day
