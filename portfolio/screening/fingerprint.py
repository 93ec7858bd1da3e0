"""A hash of all code and reference data that can move a stored result.

It is part of every cache key, so a run never copies a result that other code made. It errs on the
wide side: a change that moves nothing costs one run without the cache.
"""

import hashlib
import json
import platform
import zoneinfo
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from portfolio import reference

ROOT = Path(__file__).parents[2]
FOLDERS = {name: ROOT / name for name in ("engine", "records", "tariffs", "portfolio")} | {
    "fixtures": reference.DIRECTORY
}
# The libraries that compute or supply data, directly or through one another.
LIBRARIES = (
    *("numpy", "scipy", "pandas", "numba", "llvmlite", "pvlib"),
    *("holidays", "python-dateutil", "pytz", "tzdata", "tzfpy"),
    *("django", "pydantic", "pydantic-core"),
)


@cache
def code_fingerprint() -> str:
    """Return the same hash from a wheel as from a checkout, on the same libraries."""
    files = {
        f"{name}/{path.relative_to(folder).as_posix()}": _file_hash(path)
        for name, folder in FOLDERS.items()
        for path in _source_files(folder)
    }
    versions = {name: _library_version(name) for name in LIBRARIES}
    parts = [files, versions, platform.python_version(), _system_time_zones()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _source_files(folder: Path) -> Iterator[Path]:
    """Leave out caches, hidden files, and the fixtures that a wheel keeps inside a package."""
    for path in folder.iterdir():
        if path.name.startswith(".") or path.name == "__pycache__" or path in FOLDERS.values():
            continue
        if path.is_dir():
            yield from _source_files(path)
        elif path.is_file():
            yield path


def _file_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _library_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:  # Not every release of the others needs it.
        return None


def _system_time_zones() -> list[str]:
    """`zoneinfo` prefers the system's rules to those of the tzdata package."""
    paths = (Path(folder) / "tzdata.zi" for folder in zoneinfo.TZPATH)
    return [_file_hash(path) for path in paths if path.is_file()]
