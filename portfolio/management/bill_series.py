"""The load and generation files of `sunrank bill`, put on one calendar."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.calendar import TYPICAL_YEAR_HOURS, Calendar, shared_calendar
from engine.checks import Floats, InputError
from engine.metered_year import SeriesYear, series_year
from engine.readings import DAY_S, HOUR_S, QUANTITIES, Readings
from portfolio.common import formatting
from portfolio.common.geo import time_zone_at
from portfolio.management.base import read_bytes
from portfolio.readers.detect import read_file
from portfolio.readers.meters import FileMeter, MeterFile
from portfolio.readers.meters.own_clock import Placed, place
from portfolio.readers.meters.undated import year_warning
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.yields import YieldFile

MAX_PROBLEMS_SHOWN = 5
GIVE_ZONE = "Give the site's zone with --time-zone, such as America/New_York."
CLOCKS = {
    "offsets": "on the wall clock of the file's own offsets",
    "utc": "in UTC",
    "changing": "with the times as written, clock changes included",
    "even": "with the times as written, and no clock change",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class BillSeries:
    """`description` says which year and clock the series are laid on."""

    calendar: Calendar
    load_kwh: Floats
    generation_kwh: Floats | None
    size_kw: float | None
    description: str
    warnings: tuple[str, ...]


def read_series(
    load_path: str, generation_path: str | None, options: ReadOptions, *, hours_matter: bool
) -> BillSeries:
    """`hours_matter` if the tariff's prices follow the wall clock, which must then be known."""
    columns = {ours: header for ours, header in options.columns.items() if ours != "ac_kwh"}
    load_options = replace(options, kind="meter", columns=columns)
    file = _read(load_path, load_options)
    assert isinstance(file, MeterFile)
    load, warnings = _placed(file, load_path, load_options), _remarks(file, "The load")
    if load.basis == "utc":
        if hours_matter:
            raise InputError(
                f"{load_path} is stamped in UTC, but the tariff keeps local time. {GIVE_ZONE}"
            )
        warnings.append(f"The load is stamped in UTC, so its months are those of UTC. {GIVE_ZONE}")
    if file.export_kwh:
        warnings.append(
            f"The load file also holds {file.export_kwh:,.0f} kWh of export, which is left out."
        )
    readings, year = _whole_year(load, warnings)
    calendar = year.calendar
    unchanging = np.array_equal(calendar.wall_time, calendar.standard_time)
    if load.basis == "offsets" and hours_matter and unchanging:
        warnings.append(
            "The load keeps one offset all year, so the tariff's hours are taken without daylight "
            "saving. If the site has it, give --time-zone."
        )

    generation_kwh = size_kw = None
    if generation_path is not None:
        source, used = _read_generation(generation_path, options, file, load_options)
        warnings += _remarks(source, "The generation")
        if isinstance(source, YieldFile):
            generation_kwh = _lay_yield(source, generation_path, load, calendar)
            size_kw = source.dc_kwp
        else:
            undated = year_warning(source.understood.year or 0)  # Its year is the load's.
            warnings = [text for text in warnings if text != f"The generation: {undated}"]
            own = _on_clock_of(load, _placed(source, generation_path, used))
            year = series_year(readings, own, time_zone=load.time_zone)
            generation_kwh = year.generation_kwh
    return BillSeries(
        calendar=calendar,
        load_kwh=year.load_kwh,
        generation_kwh=generation_kwh,
        size_kw=size_kw,
        description=f"The year from {calendar.start:%A} {formatting.day(calendar.start)}, in "
        f"{calendar.step_minutes}-minute steps, {_clock_words(load, file.meters[0])}.",
        warnings=(*warnings, *year.flags),
    )


def _clock_words(load: Placed, meter: FileMeter) -> str:
    if load.basis != "zone":
        return CLOCKS[load.basis]
    read_as = {"wall": "wall-clock time", "standard": "standard time", "utc": "UTC"}
    stamps = read_as[meter.clock_in(load.time_zone)]
    return f"on the wall clock of {load.time_zone}, with the file's times read as {stamps}"


def _read(path: str, options: ReadOptions) -> MeterFile | YieldFile:
    file = read_file(*read_bytes(path), options)
    if not isinstance(file.data, MeterFile | YieldFile):
        raise InputError(f"{path} holds {file.kind} data, not a series of kWh such as start,kwh.")
    if isinstance(file.data, MeterFile) and len(meters := file.data.meters) != 1:
        names = ", ".join(meter.name or meter.building for meter in meters[:5])
        raise InputError(
            f"{path} holds {len(meters)} meters ({names}). Choose one with --keep HEADER=VALUE, "
            "--columns kwh=HEADER or --sheet."
        )
    return file.data


def _placed(file: MeterFile, path: str, options: ReadOptions) -> Placed:
    def as_written() -> FileMeter:
        stamps = file.understood.stamps
        again = _read(path, replace(options, kind="meter", clock="wall", stamps=stamps))
        assert isinstance(again, MeterFile)
        return again.meters[0]

    placed = place(file.meters[0], (lambda: file.meters[0]) if options.clock else as_written)
    return replace(placed, time_zone=options.time_zone or placed.time_zone)


def _remarks(file: MeterFile | YieldFile, what: str) -> list[str]:
    remarks = [*file.warnings, *map(str, file.problems[:MAX_PROBLEMS_SHOWN])]
    if (more := len(file.problems) - MAX_PROBLEMS_SHOWN) > 0:
        remarks.append(f"{more:,} more rows could not be read.")
    return [f"{what}: {remark}" for remark in remarks]


def _whole_year(load: Placed, warnings: list[str]) -> tuple[Readings, SeriesYear]:
    """Add nothing to a file that holds a year: neither a leap day nor a repeated hour."""
    readings = load.readings
    year = series_year(readings, time_zone=load.time_zone)
    calendar = year.calendar
    if readings.end_s.max() - readings.start_s.min() > (calendar.days + 1) * DAY_S:
        warnings.append(
            f"The load covers over a year. The one from {formatting.day(calendar.start)} is billed."
        )
        return readings, year
    read = readings.where(readings.is_interval & ~np.isnan(readings.import_kwh))
    if read.duration_s.sum() / HOUR_S < TYPICAL_YEAR_HOURS - (load.basis == "changing"):
        return readings, year
    origin_s, step_s = int(calendar.utc[0].timestamp()), calendar.step_minutes * 60
    covered = np.zeros(calendar.steps, dtype=bool)
    for lead_s in range(0, HOUR_S + 1, step_s):
        at_s = read.start_s + np.minimum(lead_s, read.duration_s - 1)
        covered[(at_s - origin_s) // step_s % calendar.steps] = True
    unread = np.flatnonzero(~covered)
    if not unread.size:
        return readings, year
    warnings.append(
        f"The load has no reading for {unread.size * calendar.step_hours:g} h of "
        f"{formatting.day(calendar.wall_time[unread[0]].date())}. As it holds a year without them, "
        "no use is added."
    )
    whole = Readings.of(
        start_s=np.append(read.start_s, origin_s + unread * step_s),
        duration_s=np.append(read.duration_s, np.full(unread.size, step_s)),
        import_kwh=np.append(read.import_kwh, np.zeros(unread.size)),
    )
    return whole, series_year(whole, time_zone=load.time_zone)


def _read_generation(
    path: str, options: ReadOptions, load: MeterFile, load_options: ReadOptions
) -> tuple[MeterFile | YieldFile, ReadOptions]:
    """The load's flags reach the generation only if it asks for one, or is laid out alike."""
    column = {ours: header for ours, header in options.columns.items() if ours == "ac_kwh"}
    own = ReadOptions(time_zone=options.time_zone, encoding=options.encoding, columns=column)
    while True:
        try:
            file = _read(path, own)
            break
        except AmbiguousFileError as error:
            answer = getattr(options, error.option)
            if answer is None or answer == getattr(own, error.option):
                raise
            own = replace(own, **{error.option: answer})
    alike = isinstance(file, MeterFile) and file.understood.headers == load.understood.headers
    if alike:
        own = replace(load_options, keep={}, sheet=None, year=None)
        file = _read(path, own)
    return file, own


def _unaligned(in_utc: str, local: str) -> InputError:
    return InputError(
        f"The {in_utc} is stamped in UTC and the {local} in local time, so they cannot be lined "
        f"up. {GIVE_ZONE}"
    )


def _on_clock_of(load: Placed, generation: Placed) -> Readings:
    """Where either file says nothing of UTC, line the two up by their standard time."""
    readings = generation.readings
    if load.is_absolute and generation.is_absolute:
        return readings
    if load.basis == "utc":
        raise _unaligned("load", "generation")
    if generation.basis == "utc":
        raise _unaligned("generation", "load")
    return Readings.of(
        start_s=readings.start_s + generation.standard_offset_s - load.standard_offset_s,
        duration_s=readings.duration_s,
        **{name: getattr(readings, name) for name in QUANTITIES},
    )


def _lay_yield(file: YieldFile, path: str, load: Placed, calendar: Calendar) -> Floats:
    if file.hourly_kw is None:
        raise InputError(
            f"{path} does not hold a year of generation in steps of an hour or less, which a bill "
            f"needs. {' '.join(file.warnings)}".strip()
        )
    offset, site_offset = file.utc_offset_hours, None
    if file.latitude is not None and file.longitude is not None:
        zone = time_zone_at((file.latitude, file.longitude))
        site_offset = shared_calendar(date(calendar.start.year, 1, 1), zone).standard_offset_hours
    if load.basis == "utc" and offset is None:
        if site_offset is None:
            raise _unaligned("load", "generation")
        offset = site_offset
    elif not load.is_absolute and offset is not None:
        if offset == 0 and site_offset is None:
            raise _unaligned("generation", "load")
        ahead = 0.0 if site_offset is None else offset - site_offset
        offset = calendar.standard_offset_hours + ahead
    return calendar.place(file.hourly_kw, utc_offset_hours=offset) * calendar.step_hours
