"""Importing meter readings and bills."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from engine.readings import DAY_S, Merged, Readings, merge, wall_seconds
from portfolio.common import formatting
from portfolio.common.geo import time_zone_at
from portfolio.imports.uploads.draft import Draft
from portfolio.imports.uploads.matching import Match, MeterIndex, match_meters
from portfolio.models import Building, Meter, Portfolio, Series
from portfolio.readers.meters import MeterFile
from portfolio.readers.phrases import counted, first_few

_MAX_DAYS_CHARTED = 100
_MIN_DAYS_COMPARED = 7
# Above seasonal variation, but below the factor of 4 from mistaking kW for 15-minute kWh.
_MISMATCH_RATIO = 3


def plan_meter_file(draft: Draft, file: MeterFile) -> None:
    draft.problems += file.problems
    portfolio = draft.portfolio
    everything = list(portfolio.building_set.all()), list(portfolio.meter_set.all())
    plan_readings(draft, file, *everything, unmatched=draft.choices.unmatched)


def plan_readings(
    draft: Draft,
    file: MeterFile,
    buildings: Sequence[Building],
    meters: Sequence[Meter],
    *,
    unmatched: str | None,
) -> None:
    meter_index = MeterIndex(buildings, meters)
    matches = match_meters(draft, file.meters, meter_index, unmatched)
    default_zone = _default_zone(draft.portfolio) or draft.choices.site_time_zone
    daily_kwh: dict[int, float] = defaultdict(float)
    groups: dict[int, list[tuple[Match, Readings]]] = defaultdict(list)
    zones: dict[str, str | None] = {}
    for match in matches:
        zones[match.key] = zone = _zone(draft.portfolio, match.building) or default_zone
        readings = match.source.readings(zone or "UTC")
        _add_days(daily_kwh, readings, zone or "UTC")
        if not (match.is_open or match.skipped):
            groups[id(match.meter or match)].append((match, readings))
    counts = Counter[str]()
    known = {id(building) for building in buildings}
    for group in groups.values():
        _merge_into_meter(draft, group, known, counts)
    _clear_building_totals(draft, matches, meter_index)
    _compare_with_totals(draft, groups.values())
    draft.preview["matches"] = [_preview_row(match, zones[match.key]) for match in matches]
    if "chart" not in draft.preview and daily_kwh:
        _chart(draft, daily_kwh)
    _ask(draft, matches, counts, lacks_zone=not all(zones[key] for key in draft.targets))
    counts["skipped"] = sum(match.skipped for match in matches)
    overlapping = "replacing stored ones" if draft.choices.overlap == "replace" else "left out"
    draft.effects += [
        f"{counted(counts[key], noun)} {outcome}"
        for key, noun, outcome in (
            ("buildings", "building", "added"),
            ("meters", "meter", "added"),
            ("added", "reading", "added"),
            ("conflicting", "overlapping reading", overlapping),
            ("identical", "reading", "already stored"),
            ("skipped", "meter", "skipped"),
        )
        if counts[key]
    ]


def _zone(portfolio: Portfolio, building: Building | None) -> str | None:
    """Return the time zone in which screening will read this building's meters, if known."""
    if portfolio.time_zone or building is None:
        return portfolio.time_zone or None
    position = building.position or portfolio.position
    position = position or (building.weather.position if building.weather else None)
    return time_zone_at(position) if position else None


def _default_zone(portfolio: Portfolio) -> str | None:
    weather = portfolio.default_weather or portfolio.weatheryear_set.first()
    position = portfolio.position or (weather.position if weather else None)
    return time_zone_at(position) if position else None


def _merge_into_meter(
    draft: Draft, group: list[tuple[Match, Readings]], known: set[int], counts: Counter[str]
) -> None:
    """Merge all the file's readings for one meter into that meter."""
    match, new = group[0]
    for other, readings in group[1:]:
        joined = merge(new, readings)
        if joined.conflicting:
            draft.ask(
                f'"{match.key}" and "{other.key}" cover the same time, so they cannot go to one '
                "meter. Send one elsewhere, or skip it.",
                "meters",
            )
        new = joined.readings
    meter, building, source = match.meter, match.building, match.source
    assert building
    merged = Merged(readings=new, added=len(new), identical=0, conflicting=0)
    stored = None
    if meter and meter.readings_digest:
        stored = Readings.from_arrays(Series.load(draft.portfolio.pk, meter.readings_digest))
        merged = merge(stored, new, replace=draft.choices.overlap == "replace")
    if np.isnan(merged.readings.import_kwh).all():
        for each, _ in group:
            each.skipped, each.why = True, "Export only: send it to a meter with readings of use"
        return
    counts.update(added=merged.added, identical=merged.identical, conflicting=merged.conflicting)
    if id(building) not in known:
        known.add(id(draft.changes.create(building)))
        counts["buildings"] += 1
    if meter is None:
        meter = draft.changes.create(Meter(building=building))
        meter.name = source.name[:200] or meter.name
        counts["meters"] += 1
    if merged.readings != stored:
        draft.changes.update(
            meter, readings_digest=draft.changes.series(merged.readings.to_arrays())
        )
        if not meter.number:
            draft.changes.update(meter, number=source.number[:100])
        if not meter.number and source.name and meter.name == Meter().name:
            draft.changes.update(meter, name=source.name[:200])
    draft.targets |= {each.key: meter for each, _ in group}


def _clear_building_totals(draft: Draft, matches: list[Match], meter_index: MeterIndex) -> None:
    """Clear a meter's whole-building totals when the import gives the building further meters."""
    imported = [match for match in matches if match.key in draft.targets]
    gaining = {id(match.building) for match in imported if match.new_meter}
    split = []
    for match in imported:
        meter, building = match.meter, match.building
        assert building
        if meter and id(building) in gaining and len(meter_index.meters_of(building)) == 1:
            if meter.annual_kwh:
                split.append(building.name)
            draft.changes.update(meter, annual_kwh=None, annual_cost=None, peak_kw=None)
    if split:
        draft.warnings.append(
            f"Several meters take the place of one yearly total in: {first_few(split)}. "
            "A project feeds the largest, unless it names another."
        )


def _compare_with_totals(draft: Draft, groups: Iterable[list[tuple[Match, Readings]]]) -> None:
    """Warn where readings are far from the entered total, which suggests a wrong unit or meter."""
    mismatches = []
    for group in groups:
        meter = draft.targets.get(group[0][0].key)
        counted_in = [_main_kind(readings) for _, readings in group]
        days = sum(each.duration_s.sum() for each in counted_in) / DAY_S
        if meter and meter.annual_kwh and days >= _MIN_DAYS_COMPARED:
            yearly_kwh = sum(each.import_kwh.sum() for each in counted_in) * 365 / days
            if not 1 / _MISMATCH_RATIO < yearly_kwh / meter.annual_kwh < _MISMATCH_RATIO:
                mismatches.append(
                    f"{group[0][0].building} ({yearly_kwh:,.0f} for "
                    f"{formatting.number(meter.annual_kwh)} kWh)"
                )
    if mismatches:
        draft.warnings.append(
            "Over a year, the readings are far from the use that was entered: "
            f"{first_few(mismatches)}. Check the unit, and that each goes to the right meter."
        )


def _ask(draft: Draft, matches: list[Match], counts: Counter[str], *, lacks_zone: bool) -> None:
    if open_count := sum(match.is_open for match in matches):
        answers = {"skip": "Skip the meters without a match"} if len(matches) > 1 else {}
        if any(match.is_open and not match.building for match in matches):
            answers["new_building"] = "Add a new building" + " for each" * (open_count > 1)
        draft.ask(
            f"No sure match was found for {counted(open_count, 'meter')} of the file. "
            "Say where the readings go.",
            "unmatched",
            answers,
        )
    if lacks_zone:
        draft.ask(
            "Which time zone is the site in? The portfolio has no zone, coordinates or weather "
            "to tell by.",
            "site_time_zone",
        )
    if counts["conflicting"] and draft.choices.overlap is None:
        draft.ask(
            f"Other values are already stored for the time of "
            f"{counted(counts['conflicting'], 'reading')}. Which are right?",
            "overlap",
            {"keep": "Keep the stored readings", "replace": "Replace them with this file's"},
        )


def _preview_row(match: Match, zone: str | None) -> dict[str, Any]:
    source, building, meter = match.source, match.building, match.meter
    goes_to = "Skipped" if match.skipped else None
    if building and not (match.skipped or match.is_open):
        goes_to = f"{building.name}{'' if building.pk else ' (new)'}: {meter or 'a new meter'}"
    return {
        "key": match.key,
        "readings": source.count,
        "step_minutes": source.step_minutes,
        "import_kwh": source.import_kwh,
        "export_kwh": source.export_kwh,
        "time_zone": zone,
        "clock": source.clock_in(zone) if zone else None,
        "building": building.pk if building else None,
        "meter": meter.pk if meter else None,
        "goes_to": goes_to,
        "why": match.why,
        "suggestions": [{"target": key, "label": text} for key, text in match.suggestions.items()],
    }


def _main_kind(readings: Readings) -> Readings:
    """Return the interval, daily or billed import readings, whichever cover the most time."""
    used = ~np.isnan(readings.import_kwh)
    kinds = (readings.is_interval & used, readings.is_day & used, readings.is_bill & used)
    return readings.where(max(kinds, key=lambda kind: readings.duration_s[kind].sum()))


def _add_days(daily_kwh: dict[int, float], readings: Readings, zone: str) -> None:
    """Add the readings to the daily totals. A bill is spread evenly over its days."""
    chosen = _main_kind(readings)
    lengths = np.maximum(1, np.round(chosen.duration_s / DAY_S).astype(int))
    middles = chosen.start_s + np.minimum(chosen.duration_s, DAY_S) // 2
    within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    each_day = np.repeat(wall_seconds(middles, zone) // DAY_S, lengths) + within
    days, index = np.unique(each_day, return_inverse=True)
    totals = np.bincount(index, np.repeat(chosen.import_kwh / lengths, lengths))
    for day, kwh in zip(days.tolist(), totals.tolist(), strict=True):
        daily_kwh[day] += kwh


def _chart(draft: Draft, daily_kwh: dict[int, float]) -> None:
    by_day = max(daily_kwh) - min(daily_kwh) < _MAX_DAYS_CHARTED
    totals: dict[str, float] = defaultdict(float)
    for day in sorted(daily_kwh):
        totals[str(np.datetime64(day, "D"))[: 10 if by_day else 7]] += daily_kwh[day]
    draft.chart(f"Electricity used each {'day' if by_day else 'month'}", "kWh", totals)
