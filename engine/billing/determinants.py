"""Billing determinants, the first stage of billing: monthly sums and peaks from interval data.

Every array has a row for the site without generation, then one for each operating year.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from engine.billing.layout import Layout
from engine.calendar import Integers
from engine.checks import Floats

_NO_PRICE = np.zeros(0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Determinants:
    """Arrays of shape (row, month, period). The hourly values are (row, month)."""

    imported_kwh: Floats
    exported_kwh: Floats
    peak_kw: Floats
    hourly_import_cost: Floats
    hourly_export_value: Floats


def flow_determinants(layout: Layout, imported_kwh: Floats, exported_kwh: Floats) -> Determinants:
    """Aggregate imports and exports of shape (row, step), such as those with a battery."""
    rows, periods = len(imported_kwh), layout.energy_period_count

    def by_period(flows: Floats) -> Floats:
        sums = [np.bincount(layout.energy_cell, row, minlength=12 * periods) for row in flows]
        return np.array(sums, dtype=np.float64).reshape(rows, 12, periods)

    def hourly_value(flows: Floats) -> Floats:
        if not layout.hourly_price.size:
            return np.zeros((rows, 12))
        return by_period(flows * layout.hourly_price).sum(axis=2)

    window_kw = imported_kwh.reshape(rows, -1, layout.window_steps).sum(2) / layout.window_hours
    peaks = np.zeros((rows, 12 * layout.demand_period_count))
    for row in range(rows):
        np.maximum.at(peaks[row], layout.demand_cell[:: layout.window_steps], window_kw[row])
    return Determinants(
        imported_kwh=by_period(imported_kwh),
        exported_kwh=by_period(exported_kwh),
        peak_kw=peaks.reshape(rows, 12, -1),
        hourly_import_cost=hourly_value(imported_kwh),
        hourly_export_value=hourly_value(exported_kwh),
    )


def solar_determinants(
    layout: Layout,
    load_kwh: Floats,
    generation_kwh: Floats,
    factors: Floats,
    subhourly_export_fraction: float,
) -> Determinants:
    """Balance the load against the generation times each year's factor, step by step.

    `factors` starts with the 0 of the site without generation.
    """
    rows = len(factors)
    energy = np.zeros((4, rows, 12, layout.energy_period_count))
    peaks = np.zeros((12 * layout.demand_period_count, rows))
    series = (load_kwh, generation_kwh, factors, float(subhourly_export_fraction))
    _sum_flows(*series, layout.energy_cell, _NO_PRICE, energy[:2].reshape(2, rows, -1))
    if layout.hourly_price.size:
        _sum_flows(
            *series, layout.energy_cell, layout.hourly_price, energy[2:].reshape(2, rows, -1)
        )
    _find_peaks(*series, layout.demand_cell, layout.window_steps, peaks)
    cost, value = energy[2:].sum(axis=3) if layout.hourly_price.size else np.zeros((2, rows, 12))
    return Determinants(
        imported_kwh=energy[0],
        exported_kwh=energy[1],
        peak_kw=peaks.T.reshape(rows, 12, -1) / layout.window_hours,
        hourly_import_cost=cost,
        hourly_export_value=value,
    )


@njit(cache=True)
def _sum_flows(
    load: Floats,
    generation: Floats,
    factors: Floats,
    subhourly_fraction: float,
    cells: Integers,
    price: Floats,
    sums: Floats,
) -> None:
    """Fill `sums` with imports and exports by row and cell, weighted by `price` if given.

    In most steps, generation is below the load in every year or above it in every year, so one sum
    serves all years. Only steps that cross over as the output degrades are balanced year by year.
    """
    least, most = _span(factors)
    count, rows = sums.shape[2], len(factors)
    # Load and generation by cell: "short" where generation is below load, "over" where above.
    short_use, short_output = np.zeros(count), np.zeros(count)
    over_use, over_output = np.zeros(count), np.zeros(count)
    all_use, crossing = np.zeros(count), np.zeros((2, count, rows))
    for step in range(len(load)):
        cell, used, output = cells[step], load[step], generation[step]
        weight = price[step] if len(price) else 1.0
        all_use[cell] += used * weight
        if output >= 0 and output * most <= used:
            short_use[cell] += used * weight
            short_output[cell] += output * weight
        elif output * least >= used and output > 0:
            over_use[cell] += used * weight
            over_output[cell] += output * weight
        else:
            for row in range(1, rows):
                imported, exported = _flows(used, output * factors[row], subhourly_fraction)
                crossing[0, cell, row] += imported * weight
                crossing[1, cell, row] += exported * weight
    for cell in range(count):
        sums[0, 0, cell] = all_use[cell]
        for row in range(1, rows):
            generated, subhourly_kwh = (
                short_output[cell] * factors[row],
                subhourly_fraction * over_use[cell],
            )
            imported = short_use[cell] - generated * (1 - subhourly_fraction) + subhourly_kwh
            exported = (
                generated * subhourly_fraction
                + over_output[cell] * factors[row]
                - over_use[cell]
                + subhourly_kwh
            )
            sums[0, row, cell] = imported + crossing[0, cell, row]
            sums[1, row, cell] = exported + crossing[1, cell, row]


@njit(cache=True)
def _find_peaks(
    load: Floats,
    generation: Floats,
    factors: Floats,
    subhourly_fraction: float,
    cells: Integers,
    window_steps: int,
    peaks: Floats,
) -> None:
    """Fill `peaks` with the highest import in any demand window, by cell and row.

    Import is convex in the generation factor, so it is highest at one of the extreme factors. A
    window is skipped if neither extreme exceeds the cell's lowest peak so far.
    """
    least, most = _span(factors)
    lowest, imported = np.zeros(len(peaks)), np.zeros(len(factors))
    used = at_least = at_most = 0.0
    first = 0
    for step in range(len(load)):
        used += load[step]
        at_least += _flows(load[step], generation[step] * least, subhourly_fraction)[0]
        at_most += _flows(load[step], generation[step] * most, subhourly_fraction)[0]
        if step + 1 - first < window_steps:
            continue
        cell = cells[first]
        if used > peaks[cell, 0] or max(at_least, at_most) > lowest[cell]:
            for each in range(first, step + 1):
                for row in range(len(factors)):
                    imported[row] += _flows(
                        load[each], generation[each] * factors[row], subhourly_fraction
                    )[0]
            for row in range(len(factors)):
                peaks[cell, row], imported[row] = max(peaks[cell, row], imported[row]), 0.0
            lowest[cell] = _span(peaks[cell])[0]
        first, used, at_least, at_most = step + 1, 0.0, 0.0, 0.0


@njit(inline="always")
def _span(by_row: Floats) -> tuple[float, float]:
    """Return the least and the greatest value of the operating years."""
    least = most = by_row[1]
    for row in range(2, len(by_row)):
        least, most = min(least, by_row[row]), max(most, by_row[row])
    return least, most


@njit(inline="always")
def _flows(used: float, generated: float, subhourly_fraction: float) -> tuple[float, float]:
    """Return the import and the export in one step."""
    self_consumed = min(used, generated)
    self_consumed -= subhourly_fraction * max(self_consumed, 0.0)
    return used - self_consumed, generated - self_consumed


def stated_determinants(
    layout: Layout,
    load_kwh: Floats,
    generation_kwh: Floats,
    factors: Floats,
    self_consumption_fraction: float,
) -> Determinants:
    """Apply a stated self-consumption share, capped by the load in each month and period.

    The timing within a period is unknown, so the peaks stay those of the load.
    """
    gross = flow_determinants(layout, load_kwh[None], generation_kwh[None])
    generated = gross.exported_kwh * factors[:, None, None]
    self_consumed = np.minimum(generated * self_consumption_fraction, gross.imported_kwh)
    monthly = generated.sum(axis=2)
    share = np.divide(
        self_consumed.sum(axis=2), monthly, out=np.zeros_like(monthly), where=monthly != 0
    )
    hourly_value = gross.hourly_export_value * factors[:, None]
    return Determinants(
        imported_kwh=gross.imported_kwh - self_consumed,
        exported_kwh=generated - self_consumed,
        peak_kw=gross.peak_kw.repeat(len(factors), axis=0),
        hourly_import_cost=gross.hourly_import_cost - hourly_value * share,
        hourly_export_value=hourly_value * (1 - share),
    )
