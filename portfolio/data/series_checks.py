"""Decoding and validating the time series in an imported portfolio file."""

import base64
import io
import math
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import fields
from tokenize import TokenError

import numpy as np

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import InputError, check_range
from engine.readings import DAY_S, QUANTITIES, Readings
from engine.weather import Weather
from portfolio.common import formatting
from portfolio.models.series import Arrays, unpack
from portfolio.models.weather import weather_from_arrays
from portfolio.readers.limits import check_size

MAX_ARRAYS = 50
MAX_READING_S = 50 * 366 * DAY_S
_HOURS = (TYPICAL_YEAR_HOURS,)
_DECODING_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError),
    *(ValueError, TypeError, SyntaxError, TokenError),  # From an array's header.
)


def open_series(text: object) -> Arrays:
    """Decode a base64 npz file, checking its declared sizes before any array is allocated."""
    if not isinstance(text, str):
        raise InputError("It is not text.")
    try:
        content = base64.b64decode(text, validate=True)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            check_size(sum(member.file_size for member in members), "It", unpacked=True)
            if len(members) > MAX_ARRAYS:
                raise InputError(f"It holds over {MAX_ARRAYS} arrays.")
            for member in members:
                _check_header(archive, member)
        return unpack(content)
    except InputError:
        raise
    except _DECODING_ERRORS:
        raise InputError("It is damaged.") from None


def _check_header(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("It uses an unusual compression.")
    with archive.open(member) as stream:
        if np.lib.format.read_magic(stream) != (1, 0):
            raise InputError("It is damaged.")
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        size = math.prod(shape) * dtype.itemsize
        plain = dtype.kind in "ifU" and dtype.isnative and dtype.itemsize and len(shape) <= 1
        if not plain or size != member.file_size - stream.tell():
            raise InputError("An array in it is not a plain list of the length that it states.")


def _require(
    arrays: Arrays, name: str, *shapes: tuple[int, ...], low: float, high: float = 1e12
) -> None:
    values = arrays.get(name)
    if values is None or values.dtype.kind == "U" or values.shape not in shapes:
        counts = " or ".join(formatting.number(math.prod(shape)) for shape in shapes)
        raise InputError(f"It needs {name}, with a length of {counts} and only numbers.")
    for extreme in (values.min(), values.max()):
        check_range(name, extreme, low, high)


def _check_readings(arrays: Arrays) -> None:
    kinds = {"start_s": np.int64, "duration_s": np.int64} | dict.fromkeys(QUANTITIES, np.float64)
    for name, kind in kinds.items():
        if name not in arrays or arrays[name].dtype != kind:
            raise InputError(f"It needs {name}, as {kind.__name__}.")
    if not arrays["start_s"].ndim:
        raise InputError("It needs a list of starts.")
    readings = Readings.from_arrays(arrays)
    if np.any(readings.duration_s > MAX_READING_S):
        raise InputError("A reading lasts for more than fifty years.")
    if np.any((np.diff(readings.start_s) == 0) & (np.diff(readings.duration_s) <= 0)):
        raise InputError("Its readings repeat a period.")


def _check_weather(arrays: Arrays) -> None:
    # Snow is stored only where the weather has a record of it.
    names = {f.name: f.type for f in fields(Weather) if f.default is not None or f.name in arrays}
    if set(arrays) != set(names) or arrays["name"].dtype.kind != "U" or arrays["name"].ndim:
        raise InputError("It is not a year of weather.")
    for name, kind in names.items():
        if kind is not str:
            _require(arrays, name, () if kind is float else _HOURS, low=-1e12)
    weather_from_arrays(arrays)


def _check_yield(arrays: Arrays) -> None:
    _require(arrays, "size_kw", (), low=0.001)
    if "hourly_kw" in arrays:
        size_kw = float(arrays["size_kw"])
        _require(arrays, "hourly_kw", _HOURS, low=-size_kw, high=2 * size_kw)
    else:
        _require(arrays, "totals_kwh", (1,), (12,), (365,), low=0)
    if "utc_offset_hours" in arrays:
        _require(arrays, "utc_offset_hours", (), low=-12, high=14)


def _check_marginal_emissions(arrays: Arrays) -> None:
    _require(arrays, "kg_per_kwh", _HOURS, low=-1e12)


# By the name of the field that holds the series' digest.
SERIES_CHECKS: dict[str, Callable[[Arrays], None]] = {
    "readings_digest": _check_readings,
    "hours_digest": _check_weather,
    "yield_digest": _check_yield,
    "marginal_emissions_digest": _check_marginal_emissions,
}
