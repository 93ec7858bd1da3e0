"""Time series, stored as compressed arrays and addressed by the hash of their content."""

import hashlib
import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from django.db import models

from engine.checks import InputError
from records.base import Record
from records.formats import check_format

ARRAY_FORMAT = 1
Arrays = Mapping[str, Any]


def pack(arrays: Arrays) -> tuple[str, bytes]:
    """Return the digest of some named arrays, and the arrays as an npz file."""
    named = {name: np.asarray(arrays[name]) for name in sorted(arrays)}
    digest = hashlib.sha256()
    for name, values in named.items():
        digest.update(f"{name}{values.dtype}{values.shape}".encode() + values.tobytes())
    file = io.BytesIO()
    np.savez_compressed(file, allow_pickle=False, format=ARRAY_FORMAT, **named)
    return digest.hexdigest(), file.getvalue()


def unpack(content: bytes) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as file:
        check_format("A stored series", int(file.get("format", ARRAY_FORMAT)), ARRAY_FORMAT)
        return {name: file[name] for name in file.files if name != "format"}


class Series(Record):
    """An immutable series. It is kept as long as its portfolio, because past runs refer to it."""

    digest = models.CharField(max_length=64)
    content = models.BinaryField()

    class Meta:
        verbose_name_plural = "series"
        constraints = [models.UniqueConstraint(fields=["portfolio", "digest"], name="one_series")]

    def __str__(self) -> str:
        return self.digest

    @classmethod
    def store(cls, portfolio_id: int, arrays: Arrays) -> str:
        """Keep the arrays and return their digest."""
        digest, content = pack(arrays)
        cls.objects.get_or_create(
            portfolio_id=portfolio_id, digest=digest, defaults={"content": content}
        )
        return digest

    @classmethod
    def load(cls, portfolio_id: int, digest: str) -> Arrays:
        series = cls.objects.filter(portfolio_id=portfolio_id, digest=digest).first()
        if series is None:
            raise InputError("A stored series is missing. Upload its file again.")
        return unpack(bytes(series.content))


class DigestField(models.CharField):
    """The digest of a `Series` in the same portfolio, or empty."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.update(max_length=64, blank=True, editable=False)
        super().__init__(*args, **kwargs)
