"""A Portfolio Manager download, whose list takes its electricity from the bills beside it."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from engine.checks import InputError
from engine.readings import DAY_S
from portfolio.readers.buildings.columns import header_with, holds_bills
from portfolio.readers.buildings.model import BuildingList
from portfolio.readers.meters import read_meters
from portfolio.readers.meters.clock import Series
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.phrases import first_few
from portfolio.readers.table import Sheet, squash

_EPOCH = date(1970, 1, 1)
_FULL_YEAR_DAYS = 350  # Leaves room for bills whose dates do not quite meet.


def with_bills(
    listed: BuildingList, sheets: list[Sheet], content: bytes, name: str, options: ReadOptions
) -> BuildingList:
    """Attach the bills, and give each building the electricity of its latest twelve months."""
    titles = [sheet.name for sheet in sheets if holds_bills(sheet)]
    reading = ReadOptions(
        sheet=titles[0] if len(titles) == 1 else None,
        decimal_mark=options.decimal_mark,
        date_order=options.date_order,
    )
    try:
        meter_file = read_meters(content, name, reading)
    except AmbiguousFileError:
        raise
    except InputError as error:
        return replace(listed, warnings=(*listed.warnings, f"The bills were not used. {error}"))
    uncounted = _uncounted_meters(sheets)
    bills: dict[str, list[Series]] = defaultdict(list)
    for meter in meter_file.meters:
        if meter.number not in uncounted:
            imports = [series for series in meter.series if series.quantity == "import_kwh"]
            bills[meter.building_id or meter.building] += imports
    buildings, short = [], []
    for building in listed.buildings:
        own = bills.get(building.reference or "") or bills.get(building.name)
        if own and building.annual_kwh is None:
            annual_kwh, year = _year_of_bills(own, options.year)
            building = replace(building, annual_kwh=annual_kwh, year=year)
            if annual_kwh is None:
                short.append(building.name)
        buildings.append(building)
    warnings = [*listed.warnings, *meter_file.warnings]
    if meter_file.problems:
        warnings.append(f"Bills that could not be read: {first_few(meter_file.problems)}")
    if short:
        warnings.append(f"Less than a year of bills, so no yearly total: {first_few(short)}.")
    return replace(
        listed,
        buildings=tuple(buildings),
        warnings=tuple(warnings),
        energy_unit=listed.energy_unit or meter_file.understood.unit,
        meters=meter_file,
    )


def _uncounted_meters(sheets: list[Sheet]) -> set[str]:
    """Return the ids of meters, such as submeters, left out of their property's total."""
    wanted = ("portfoliomanagermeterid", "includedinpropertymetrics")
    for sheet in sheets:
        if header := header_with(sheet, *wanted):
            number, included = map(header.index, wanted)
            return {row[number] for row in sheet.rows if squash(row[included]) == "no"}
    return set()


def _year_of_bills(bills: list[Series], year: int | None) -> tuple[float | None, int]:
    """Return the kWh of a calendar year, or of the year to the last bill, prorated by day."""
    starts = np.concatenate([series.start_s for series in bills]) / DAY_S
    ends = starts + np.concatenate([series.duration_s for series in bills]) / DAY_S
    kwh = np.concatenate([series.values for series in bills])
    if year is None:
        # Meters are billed on different days: end where all those still in use have a bill.
        meter_ends = [(series.start_s + series.duration_s).max() / DAY_S for series in bills]
        last = round(min(end for end in meter_ends if end > ends.max() - 65))
        after = _EPOCH + timedelta(last)
        first = (date(after.year - 1, after.month, 1) - _EPOCH).days + after.day - 1
        year = (after - timedelta(1)).year
    else:
        first, last = ((date(each, 1, 1) - _EPOCH).days for each in (year, year + 1))
    noons = np.arange(first, last)[:, None] + 0.5
    if ((starts <= noons) & (noons < ends)).any(axis=1).sum() < _FULL_YEAR_DAYS:
        return None, year
    inside = (np.minimum(ends, last) - np.maximum(starts, first)).clip(0)
    return float(kwh @ (inside / (ends - starts))), year
