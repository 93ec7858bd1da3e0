"""How a table's columns of energy relate: totals, registers of one meter, or several meters."""

from dataclasses import dataclass, replace

import numpy as np

from engine.checks import Floats
from portfolio.readers.meters import words
from portfolio.readers.meters.meter_table import MeterTable

MIN_TO_SHOW_A_SUM = 6


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class ValueColumn:
    index: int
    header: str
    values: Floats
    is_export: bool
    meter: str = ""  # Set where each column is a meter.


def value_columns(table: MeterTable) -> list[ValueColumn]:
    """Return the columns of import and export that count, each once."""
    roles, kept = table.columns.roles, []
    for names in (("kwh", "register"), ("export_kwh",)):
        kept += _without_duplicates(
            [
                ValueColumn(
                    index=index,
                    values=table.numbers(index),
                    header=table.body.headers[index],
                    is_export=role == "export_kwh",
                )
                for role in names
                for index in roles.get(role, ())
            ],
            chosen=any(role in table.options.columns for role in names),
            has_meter_rows=any(map(roles.get, ("meter", "meter_number", "building"))),
            warnings=table.warnings,
        )
    unread = [table.body.headers[index] for index in table.columns.unread]
    if unread and any(not words.unit_in(column.header) for column in kept):
        table.warnings.append(f"These columns were not read: {', '.join(unread[:8])}.")
    table.warnings += [
        f"{column.header} was read as export. If it is all that a generator makes, the "
        "true export is less."
        for column in kept
        if column.is_export and not words.EXPORT(column.header) and np.any(column.values > 0)
    ]
    meters = {words.qualifier(c.header): c.meter for c in kept if c.meter and not c.is_export}
    return [
        replace(column, meter=meters.get(words.qualifier(column.header), column.header))
        if column.is_export and meters
        else column
        for column in kept
    ]


def _without_duplicates(
    found: list[ValueColumn], *, chosen: bool, has_meter_rows: bool, warnings: list[str]
) -> list[ValueColumn]:
    """Keep the columns of one direction that count, naming those that are meters of their own."""
    found = [column for column in found if not np.isnan(column.values).all()]
    kept = found if chosen else _distinct(found, has_meter_rows)
    if left_out := [column.header for column in found if column not in kept]:
        warnings.append(
            f"Left out, so that nothing is counted twice: {', '.join(left_out)}. "
            "If that is wrong, set the columns."
        )
    if len(kept) < 2:
        return kept
    listed = ", ".join(column.header for column in kept[:6]) + (" ..." if kept[6:] else "")
    if all(map(_is_part_of_a_meter, kept)):
        warnings.append(f"These columns were added up as registers of one meter: {listed}.")
        return kept
    warnings.append(f"Each of these columns was read as a meter: {listed}.")
    headers = [column.header for column in kept]
    return [
        replace(c, meter=c.header if headers.count(c.header) == 1 else f"column {c.index + 1}")
        for c in kept
    ]


def _is_part_of_a_meter(column: ValueColumn) -> bool:
    is_part = words.TARIFF_PERIOD(column.header) or words.PHASE(column.header)
    return is_part and not words.BUILDING(column.header)


def _is_sum(column: ValueColumn, others: list[ValueColumn], every: Floats) -> bool:
    """`every` is the sum of all columns, row by row."""
    if len(others) < 2:
        return False
    own = np.nan_to_num(column.values)
    if words.TOTAL(column.header):
        is_equal = np.isclose(every.sum() - own.sum(), own.sum(), rtol=0.01)
        return bool(is_equal) and not words.REPEATED(column.header)
    # Whatever its header, it equals the others in every row, and several of them are in use.
    is_telling = np.unique(own).size >= MIN_TO_SHOW_A_SUM and np.allclose(every - own, own)
    return is_telling and sum(bool(np.any(other.values > 0)) for other in others) > 1


def _distinct(found: list[ValueColumn], has_meter_rows: bool) -> list[ValueColumn]:
    if len(found) < 2:
        return found
    if len(grid := [column for column in found if words.is_grid(column.header)]) == 1:
        return grid  # Beside it, "consumption" includes what the site generates.
    if actual := [column for column in found if not words.NOT_ACTUAL(column.header)]:
        found = actual
    every = np.nansum([column.values for column in found], axis=0)
    for column in found:
        others = [other for other in found if other is not column]
        if _is_sum(column, others, every):
            return [column] if has_meter_rows or all(map(_is_part_of_a_meter, others)) else others
    if whole := [column for column in found if words.WHOLE_SITE(column.header)]:
        return whole[:1]
    if finer := [column for column in found if not words.REPEATED(column.header)]:
        found = finer
    by_qualifier: dict[str, ValueColumn] = {}
    for column in sorted(found, key=lambda each: words.unit_in(each.header) != words.KWH):
        twin = by_qualifier.setdefault(words.qualifier(column.header), column)
        if twin is not column and twin.header == column.header:
            return found
    if "" in by_qualifier:
        return [by_qualifier[""]]
    return sorted(by_qualifier.values(), key=lambda column: column.index)
