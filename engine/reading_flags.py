"""Data-quality warnings about a year of meter readings."""

import numpy as np

from engine.calendar import Calendar, Integers
from engine.checks import Floats
from engine.readings import DAY_S, Mask, Readings

SPIKE_RATIO = 3.0
ZERO_RUN_HOURS = 24


def runs(mask: Mask) -> tuple[Integers, Integers]:
    """Return where each run of true values starts, and where it stops (exclusive)."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def day_in_words(day: np.datetime64) -> str:
    date = day.astype("datetime64[D]").item()
    return f"{date.day} {date:%B %Y}"


def interval_flags(calendar: Calendar, kwh: Floats) -> list[str]:
    """Flag spikes and runs of zero in a series that is NaN where nothing was measured."""
    flags = []
    kw = kwh / calendar.step_hours
    if np.any(kw > 0):
        usual_high_kw = np.percentile(kw[kw > 0], 99)
        if spikes := int(np.sum(kw > SPIKE_RATIO * usual_high_kw)):
            flags.append(
                f"The load spikes in {spikes:,} of the intervals, up to {np.nanmax(kw):,.1f} kW on "
                f"{day_in_words(calendar.wall_date[np.nanargmax(kw)])}, against a usual high of "
                f"{usual_high_kw:,.1f} kW. Spikes are kept, and may set a demand charge."
            )
    starts, stops = runs(kwh == 0)
    hours = (stops - starts) * calendar.step_hours
    if np.any(hours >= ZERO_RUN_HOURS):
        flags.append(
            "The meter reads zero for a day or more at a time, "
            f"{hours[hours >= ZERO_RUN_HOURS].sum():,.0f} hours in all; the longest run starts on "
            f"{day_in_words(calendar.wall_date[starts[hours.argmax()]])}. The zeros are kept: "
            "check whether the building was shut or the meter had failed."
        )
    return flags


def reading_flags(readings: Readings) -> list[str]:
    """Flag negative values, existing solar, and days or bills that stand out."""
    flags = []
    negative = readings.import_kwh[readings.import_kwh < 0]
    if negative.size:
        flags.append(
            f"The import is negative in {negative.size:,} of the readings ({negative.sum():,.1f} "
            "kWh), which means export or a correction. They count as no load."
        )
    kinds = (readings.is_interval, readings.is_day, readings.is_bill)
    export_kwh = max(np.nansum(readings.export_kwh[kind]) for kind in kinds)
    if export_kwh > 0:
        flags.append(
            f"The meter exported {export_kwh:,.0f} kWh, so the site already has solar or another "
            "generator. The load is what it still buys, and new solar will export more than shown."
        )
    totals = readings.where(~readings.is_interval & ~np.isnan(readings.import_kwh))
    daily_kwh = totals.import_kwh / totals.duration_s * DAY_S
    if zeros := int(np.sum(daily_kwh == 0)):
        flags.append(f"The use is zero in {zeros:,} of the days or bills. The zeros are kept.")
    if np.any(daily_kwh > 0):
        usual_high_kwh = np.percentile(daily_kwh[daily_kwh > 0], 80)
        if daily_kwh.max() > SPIKE_RATIO * usual_high_kwh:
            middle = (totals.start_s + totals.duration_s // 2)[daily_kwh.argmax()]
            flags.append(
                f"Use spikes to {daily_kwh.max():,.0f} kWh a day around "
                f"{day_in_words(np.datetime64(int(middle), 's'))}, against a usual high of "
                f"{usual_high_kwh:,.0f}. The reading is kept: check it."
            )
    return flags
