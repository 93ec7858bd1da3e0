"""Downloadable CSV templates. Their rows only illustrate the layout."""

from calendar import monthrange
from datetime import date

from portfolio.exports.csv import as_csv

_LIST_COLUMNS = (
    *("name", "use_type", "annual_kwh", "latitude", "longitude", "floor_area_m2", "roof_area_m2"),
    *("size_kw", "tilt_deg", "azimuth_deg", "tariff", "peak_kw", "annual_cost", "department"),
)
_BUILDINGS = (
    ("Example office", "medium_office", 400_000, None, None, 4000, 1000),
    ("Example school", "primary_school", 200_000, None, None, 3000),
)

TEMPLATES = {
    "buildings": as_csv(
        _LIST_COLUMNS, (row + (None,) * (len(_LIST_COLUMNS) - len(row)) for row in _BUILDINGS)
    ),
    "readings": as_csv(("start", "kwh"), ((f"2025-01-01T{h:02}:00", 10) for h in range(24))),
    "bills": as_csv(
        ("start", "end", "kwh", "cost", "demand_kw"),
        (
            (date(2025, month, 1), date(2025, month, monthrange(2025, month)[1]), 10_000, "", "")
            for month in range(1, 13)
        ),
    ),
}
