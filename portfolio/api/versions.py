"""Optimistic locking, by the `version` field or the If-Match header."""

import re
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from portfolio.api.conventions import Conflict, PreconditionFailed
from portfolio.audit.display import changes_since
from records.versions import Versioned

MAX_VERSION = 2**31 - 1


def version_field() -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_VERSION,
        help_text="Rises with each change. Send it back to be refused if there has been another.",
    )


def check_version(record: Versioned, sent: int | None) -> None:
    if sent not in (None, record.version):
        raise Conflict(_stale(record, sent))


def check_if_match(request: Request, record: Versioned) -> None:
    """Check If-Match. Bare numbers and weak ETags count, as a proxy may weaken an ETag."""
    header = request.headers.get("If-Match", "*").strip()
    tags = (re.fullmatch(r'(?:W/)?"?([0-9]{1,10})"?', tag.strip()) for tag in header.split(","))
    versions = [int(tag[1]) for tag in tags if tag]
    if header != "*" and record.version not in versions:
        raise PreconditionFailed(_stale(record, max(versions, default=0)))


def _stale(record: Versioned, version: Any) -> str:
    return f"{changes_since(record, version)} Read version {record.version} and try again."
