"""Works out what kind of file some bytes are, and reads them.

The readers of meters, weather and yields bring pandas and pvlib, so each is imported only when it
is needed. A plain building list needs none of them.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from engine.billing.tariff import Tariff
from engine.checks import InputError
from portfolio.readers.buildings import BuildingList, list_likeness, read_buildings
from portfolio.readers.dates import is_date
from portfolio.readers.limits import check_size, is_workbook, unpack
from portfolio.readers.options import FileKind, ReadOptions
from portfolio.readers.preamble import dig, is_json, parse_json
from portfolio.readers.table import read_sheets
from portfolio.readers.text import decode
from tariffs.urdb import read_urdb

if TYPE_CHECKING:
    from portfolio.readers.meters import MeterFile
    from portfolio.readers.weather import WeatherFile
    from portfolio.readers.yields import YieldFile

FileData: TypeAlias = "MeterFile | BuildingList | WeatherFile | YieldFile | Tariff | dict[str, Any]"

_NO_OPTIONS = ReadOptions()
_SAMPLE_CHARACTERS = 3_000_000
_UNREADABLE = {
    (b"%PDF",): "a PDF. Download the data as CSV, xlsx or Green Button XML, or type the bills in",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\x00", b"MM\x00*", b"RIFF"): (
        "an image. Download the data as CSV or xlsx, or type the figures in"
    ),
    (b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"BZh9"): "an archive other than zip. Unpack it first",
    (b"{\\rtf",): "a text document. Save its table as CSV or xlsx",
    (b"PAR1", b"SQLite format 3"): "a database file. Export its table as CSV",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadFile:
    """A file's kind and its data, whose type follows from the kind."""

    name: str
    kind: FileKind
    data: FileData


def files_in(content: bytes, name: str) -> list[tuple[str, bytes]]:
    """Return the name and bytes of each file in an archive, or the one file that was given."""
    files = unpack(content, name)
    if len(files) > 1 and any(inner in ("document.xml", "presentation.xml") for inner, _ in files):
        raise InputError(f"{name} is a document, not data. Save its table as CSV or xlsx.")
    return files


def read_file(content: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> ReadFile:
    """Read one file of any kind. For an archive of several, call this on each of `files_in`."""
    files = files_in(content, name)
    if len(files) > 1:
        raise InputError(f"{name} is an archive of {len(files)} files. Give them one at a time.")
    name, content = files[0]
    _refuse_unreadable(content, name)
    kind = options.kind or detect_kind(content, name, options)
    data: FileData
    match kind:
        case "meter":
            from portfolio.readers.meters import read_meters

            data = read_meters(content, name, options)
        case "buildings":
            data = read_buildings(content, name, options)
        case "weather":
            from portfolio.readers.weather import read_weather_file

            data = read_weather_file(content, name, options)
        case "yield":
            from portfolio.readers.yields import read_yield

            data = read_yield(content, name, options)
        case "tariff":
            data = read_urdb(decode(content, options).encode())
        case "portfolio":
            data = parse_json(decode(content, options), name)
            if dig(data, "sunrank_portfolio") is None:
                raise InputError(f"{name} is not a portfolio exported by Sunrank.")
    return ReadFile(name=name, kind=kind, data=data)


def detect_kind(content: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> FileKind:
    """Return the file's kind, judged by its content and never by its name."""
    check_size(len(content), name)
    if is_workbook(content, name):
        return _table_kind(content, name, options)
    text = decode(content, options)
    if is_json(text):
        return _json_kind(text)
    if text[:400].lstrip().startswith("<"):
        from portfolio.readers.meters import looks_like_meter_data

        if looks_like_meter_data(content, name, options):
            return "meter"
        raise InputError(
            f"{name} is a web page, or XML other than Green Button. If a spreadsheet opens it, "
            "save it from there as xlsx or CSV."
        )
    if len(text) > _SAMPLE_CHARACTERS:
        sample = text[:_SAMPLE_CHARACTERS].rpartition("\n")[0]
        if sample and sample.count('"') % 2 == 0:
            return _table_kind(sample.encode(), name, replace(options, encoding="utf-8"))
    return _table_kind(content, name, options)


def _refuse_unreadable(content: bytes, name: str) -> None:
    if not content.strip():
        raise InputError(f"{name} is empty.")
    for marks, what in _UNREADABLE.items():
        if content.startswith(marks):
            raise InputError(f"{name} is {what}.")


def _json_kind(text: str) -> FileKind:
    """Go by the keys' names, so that a damaged document still reaches its own reader."""
    if '"sunrank_portfolio"' in text:
        return "portfolio"
    if '"tmy_hourly"' in text:
        return "weather"
    is_simulation = '"inputs"' in text and '"outputs"' in text
    return "yield" if is_simulation and "ratestructure" not in text.lower() else "tariff"


def _table_kind(content: bytes, name: str, options: ReadOptions) -> FileKind:
    sheets = read_sheets(content, name, options)
    likeness = list_likeness(sheets, options)
    if likeness == "certain":
        return "buildings"
    from portfolio.readers.meters import looks_like_meter_data
    from portfolio.readers.weather import looks_like_weather
    from portfolio.readers.yields import looks_like_yield

    if any(map(looks_like_yield, sheets)) or "ac_kwh" in options.columns:
        return "yield"
    if any(looks_like_weather(sheet, options) for sheet in sheets):
        return "weather"
    if looks_like_meter_data(content, name, options):
        return "meter"
    if likeness == "possible":
        return "buildings"
    if any(is_date(cell) for row in sheets[0].rows[-3:] for cell in row[:20]):
        return "meter"  # The meter reader gives the most useful error for a dated table.
    opening = ", ".join(cell for cell in sheets[0].rows[0] if cell)[:120]
    raise InputError(
        f'{name} is not meter data, a building list, weather, a PV yield or a tariff. It starts "'
        f'{opening}". Compare it with a template, or say what it is with --kind.'
    )
