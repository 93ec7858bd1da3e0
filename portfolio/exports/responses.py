"""HTTP responses for file downloads, including a ranking as CSV, GeoJSON or Excel."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from portfolio.exports import workbooks
from portfolio.exports.csv import as_csv
from portfolio.models import Result
from portfolio.screening.results import RUN_FIELDS

MEDIA_TYPES = {
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "sunrank.json": "application/json",
}
RANKING_FORMATS = ("csv", "geojson", "xlsx")


def attachment(content: bytes | str, name: str, extension: str) -> HttpResponse:
    """Return a download response. `name` is slugified, so it may be user input."""
    stem = slugify(name, allow_unicode=True)[:60].strip("-_") or "sunrank"
    return HttpResponse(
        content,
        content_type=MEDIA_TYPES[extension] + ("; charset=utf-8" if extension == "csv" else ""),
        headers={"Content-Disposition": content_disposition_header(True, f"{stem}.{extension}")},
    )


def ranking_file(
    results: Iterable[Result],
    extension: str,
    *,
    name: str = "ranking",
    added: Sequence[dict[str, Any]] = (),
    for_excel: bool = False,
) -> HttpResponse:
    """Send results in their order. `added` holds further columns for each of them."""
    results = list(results)
    if extension == "xlsx":
        return attachment(workbooks.ranking_workbook(results, added), name, extension)
    rows = [
        {field: getattr(result, field) for field in RUN_FIELDS} | more
        for result, more in zip(results, added or [{}] * len(results), strict=True)
    ]
    if extension == "geojson":
        return attachment(_geojson(results, rows), name, extension)
    text = as_csv(list(rows[0]) if rows else RUN_FIELDS, (list(row.values()) for row in rows))
    # A byte-order mark tells Excel that the file is UTF-8.
    return attachment("\ufeff" * for_excel + text, name, extension)


def _geojson(results: Sequence[Result], rows: Sequence[dict[str, Any]]) -> str:
    """RFC 7946: longitude comes first, and a feature with no place has a null geometry."""
    first = {result.building_id: result for result in reversed(results)}
    features = [
        {
            "type": "Feature",
            "id": result.building_id
            if first[result.building_id] is result
            else f"{result.building_id}-{result.project_id}",
            "geometry": None
            if result.latitude is None or result.longitude is None
            else {"type": "Point", "coordinates": [result.longitude, result.latitude]},
            "properties": row | {"currency": result.run.currency},
        }
        for result, row in zip(results, rows, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
