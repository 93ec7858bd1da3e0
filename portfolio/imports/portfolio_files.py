"""Exporting and importing a whole portfolio as one file."""

import json
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse

from portfolio.data import snapshot
from portfolio.exports.responses import attachment
from portfolio.models import Portfolio
from portfolio.readers.detect import read_file
from portfolio.readers.limits import check_size
from portfolio.readers.options import ReadOptions


def export_response(portfolio: Portfolio) -> HttpResponse:
    text = json.dumps(snapshot.export(portfolio), allow_nan=False)
    return attachment(text, portfolio.name, "sunrank.json")


def import_file(file: UploadedFile, *, admin: Any) -> Portfolio:
    """Import an exported portfolio, plain or zipped, as a new one. The import is atomic."""
    name = file.name or "The file"
    check_size(file.size or 0, name)
    document = read_file(file.read(), name, ReadOptions(kind="portfolio")).data
    return snapshot.store(snapshot.read(document), admin=admin)
