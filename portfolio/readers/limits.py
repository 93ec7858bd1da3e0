"""How large an upload may be, and the safe opening of archives."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from engine.checks import InputError

MAX_FILE_BYTES = 200_000_000
MAX_BUILDINGS = 100_000
MAX_ARCHIVE_FILES = 5_000
MAX_CELLS = 30_000_000

_DAMAGED_ARCHIVE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    UnicodeDecodeError,
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def check_size(size_bytes: int, name: str, *, unpacked: bool = False) -> None:
    """Refuse a file over the limit."""
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is over the limit of {MAX_FILE_BYTES // 10**6} MB"
            f"{' once unpacked' if unpacked else ''}. Split it into smaller files."
        )


def check_cells(rows: int, columns: int, name: str) -> None:
    """Refuse a table too large to hold in memory."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_CELLS:,} cells. Delete the rows and columns that are not needed."
        )


def check_building_count(count: int, name: str) -> None:
    """Refuse a list with too many buildings."""
    if count > MAX_BUILDINGS:
        raise InputError(
            f"{name} lists {count:,} buildings, over the limit of {MAX_BUILDINGS:,}. "
            "Split it, or filter it with --keep COLUMN=VALUE."
        )


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(content: bytes, name: str) -> bool:
    """Say whether the bytes are an Excel or OpenDocument workbook."""
    if is_zip(content):
        return not _WORKBOOK_PARTS.isdisjoint(_open(content, name).namelist())
    return content.startswith(b"\xd0\xcf\x11\xe0")


def check_workbook(content: bytes, name: str) -> None:
    """Reject a workbook that would decompress beyond the limits, before it is parsed."""
    if not is_zip(content):
        return
    for path, part in _members(_open(content, name), name):
        if b"<!ENTITY" in part:
            raise InputError(f"{name} declares XML entities, which are not accepted.")
        if path.startswith("xl/worksheets/"):
            check_cells(*_extent(part), name)
        elif path == "content.xml":
            check_cells(*_opendocument_extent(part), name)


def unpack(content: bytes, name: str) -> list[tuple[str, bytes]]:
    """Return the name and bytes of each file in a zip or gzip; any other file comes back alone.

    Names lose their folders. The size limit applies to all the files together.
    """
    check_size(len(content), name)
    if content.startswith(b"\x1f\x8b"):
        try:
            inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1)
        except _DAMAGED_ARCHIVE:
            raise _damaged(name) from None
        check_size(len(inner), name, unpacked=True)
        return [(name.removesuffix(".gz"), inner)]
    if not is_zip(content):
        return [(name, content)]
    if is_workbook(content, name):
        parts = _open(content, name).infolist()
        check_size(sum(part.file_size for part in parts), name, unpacked=True)
        return [(name, content)]
    files = []
    for member, inner in _members(_open(content, name), name):
        path = PurePosixPath(member.replace("\\", "/"))
        hidden = path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
        if not hidden and path.name.lower() not in ("thumbs.db", "desktop.ini"):
            files.append((path.name, inner))
    if not files:
        raise InputError(f"{name} is an archive with no files in it.")
    return files


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, cut short or protected by a password. Save or download it again."
    )


def _open(content: bytes, name: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(content))
    except (*_DAMAGED_ARCHIVE, ValueError):
        raise _damaged(name) from None


def _members(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[str, bytes]]:
    members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    if len(members) > MAX_ARCHIVE_FILES:
        raise InputError(f"{name} holds over {MAX_ARCHIVE_FILES:,} files. Split it.")
    check_size(sum(member.file_size for member in members), name, unpacked=True)
    for member in members:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} uses an unusual compression. Zip it again with the default.")
        try:
            with archive.open(member) as stream:
                # A member that understates its size stops here and fails its checksum.
                inner = stream.read(member.file_size + 1)
        except (*_DAMAGED_ARCHIVE, ValueError):
            raise _damaged(name) from None
        yield member.filename, inner


def _opendocument_extent(document: bytes) -> tuple[int, int]:
    """Like `_extent`, for OpenDocument, whose rows and cells have repeat counts."""
    row = column = last_row = last_column = 0
    for match in re.finditer(rb"<table:table(-row|-cell|)(\s[^<>]*)?>", document):
        attributes = match[2] or b""
        repeated = re.search(rb"-repeated\s*=\s*.(\d{1,12})", attributes)
        count = int(repeated[1]) if repeated else 1
        if not match[1]:
            row = 0
        elif match[1] == b"-row":
            row, column = row + count, 0
        else:
            column += count
            if b"office:" in attributes:
                last_row, last_column = max(last_row, row), max(last_column, column)
    return last_row, last_column


def _extent(worksheet: bytes) -> tuple[int, int]:
    """Return the last row and column with a value: the parser allocates the whole rectangle."""
    last_row = last_column = 0
    letters_seen = set()
    for match in re.finditer(rb' r="([A-Z]{1,4})(\d{1,10})"[^>/]*>', worksheet):
        letters_seen.add(match[1])
        last_row = max(last_row, int(match[2]))
    for letters in letters_seen:
        column = sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))
        last_column = max(last_column, column)
    return last_row, last_column
