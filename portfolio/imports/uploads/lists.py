"""Importing a building list."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from engine.billing import flat_tariff
from engine.checks import InputError
from portfolio.common import formatting
from portfolio.imports.list_rows import RowRecords, listed_records
from portfolio.imports.uploads.draft import Answer, Draft, Question
from portfolio.imports.uploads.readings import plan_readings
from portfolio.models import Building, Meter, Project
from portfolio.models.kinds import DEFAULT_KIND
from portfolio.readers.buildings import BuildingList, BuildingRow
from portfolio.readers.limits import MAX_BUILDINGS
from portfolio.readers.numbers import parse_numbers
from portfolio.readers.options import ReadOptions, RowProblem
from portfolio.readers.phrases import counted, first_few
from portfolio.readers.table import squash
from portfolio.screening.sanity_checks import highest_price_per_kwh
from records.base import is_given
from tariffs.builtin import catalogue_record, tariff_record
from tariffs.catalogue import find_entry
from tariffs.models import Tariff

_BUILDING_FIELDS = (
    *("name", "reference", "address", "department", "latitude", "longitude"),
    *("floor_area_m2", "floors", "roof_area_m2"),
)
_METER_FIELDS = ("annual_kwh", "annual_cost", "peak_kw", "tariff")
_PROJECT_FIELDS = ("size_kw", "tilt_deg", "azimuth_deg")
_MAX_USES_SHOWN = 300
_MAX_TARIFFS_ASKED = 10
_MAX_BUILDINGS_CHARTED = 15

Edit = tuple[Any, dict[str, Any]]


def plan_list(draft: Draft, file: BuildingList) -> None:
    choices, portfolio = draft.choices, draft.portfolio
    draft.problems += file.problems
    rows = [_with_chosen_use(row, choices.use_types) for row in file.buildings]
    tariffs = _find_tariffs(draft, Counter(row.tariff for row in rows if row.tariff))
    buildings = list(portfolio.building_set.order_by("pk"))
    meters = list(portfolio.meter_set.select_related("tariff"))
    parts: dict[tuple[type, int], list[Any]] = defaultdict(list)
    stored: list[Meter | Project] = [*meters, *portfolio.project_set.all()]
    for part in stored:
        parts[type(part), part.building_id].append(part)
    known = _match(rows, buildings)
    differences, counts = [], Counter[str]()
    for row in rows:
        new = _records(draft, row, tariffs.get(row.tariff or ""))
        if new is None:
            continue
        building, action = known.get(row.row), "add"
        if building:
            own = parts[Meter, building.pk], parts[Project, building.pk]
            edits, additions = _edits(new, building, *own)
            action = "same"
            if edits or additions:
                action = "keep" if row.row in choices.keep_rows else choices.existing or "keep"
                descriptions = _describe_edits(edits, additions, portfolio.currency)
                differences.append(
                    {"row": row.row, "building": building.name, "changes": descriptions}
                )
        if action == "add":
            for record in filter(None, (new.building, new.meter, new.project)):
                draft.changes.create(record)
        elif action == "update":
            for record, values in edits:
                draft.changes.update(record, **values)
            for record in additions:
                record.building = building
                draft.changes.create(record)
        counts[action] += 1
        if action in ("add", "update") and (tariff := new.meter.tariff):
            _add_if_new(draft, tariff)
    if len(buildings) + counts["add"] > MAX_BUILDINGS:
        raise InputError(
            f"The portfolio would hold over {formatting.number(MAX_BUILDINGS)} buildings, which is "
            "the limit. Filter the list, or start another portfolio."
        )
    _report(draft, rows, counts, differences)
    draft.preview["has_bills"] = file.meters is not None
    if file.meters and choices.with_bills:
        created = draft.changes.created
        everything = [*buildings, *created[Building]], [*meters, *created[Meter]]
        plan_readings(draft, file.meters, *everything, unmatched=choices.unmatched or "skip")


def _with_chosen_use(row: BuildingRow, chosen: dict[str, str]) -> BuildingRow:
    use_type = chosen.get(row.use_type_text) if row.use_type_text else None
    return replace(row, use_type=use_type, use_type_guessed=False) if use_type else row


def _records(draft: Draft, row: BuildingRow, tariff: Tariff | None) -> RowRecords | None:
    """Return the row's records, or note why they cannot be stored."""
    new = listed_records(row)
    new.meter.tariff = tariff
    if (new.meter.annual_kwh or 0) < 0:
        new.meter.annual_kwh = None
    for record, name in ((new.meter, "peak_kw"), (new.project, "size_kw")):
        if record and (value := getattr(record, name)) is not None:
            field: Any = record._meta.get_field(name)
            try:
                field.validate(value, record)
            except ValidationError as error:
                message = f"{name}: {error.messages[0]}"
                draft.problems.append(RowProblem(row=row.row, name=row.name, message=message))
                return None
    return new


def _match(rows: Sequence[BuildingRow], buildings: list[Building]) -> dict[int, Building]:
    """Match rows to buildings one to one, trying the most reliable key first."""
    match_keys: tuple[Callable[[Any], Hashable], ...] = (
        lambda each: (_reference(each), squash(each.name), squash(each.address or "")),
        _reference,
        lambda each: each.address and (squash(each.name), squash(each.address)),
        lambda each: squash(each.name),
    )
    pairs: dict[int, Building] = {}
    for match_key in match_keys:
        taken = {building.pk for building in pairs.values()}
        free: dict[Hashable, list[Building]] = defaultdict(list)
        for building in reversed(buildings):
            if building.pk not in taken:
                free[match_key(building)].append(building)
        for row in rows if free else ():
            if row.row not in pairs and (key := match_key(row)) and (candidates := free.get(key)):
                references = {_reference(row), _reference(candidates[-1])} - {""}
                if len(references) < 2:
                    pairs[row.row] = candidates.pop()
    return pairs


def _reference(each: BuildingRow | Building) -> str:
    return (each.reference or "")[:100].casefold()


def _edits(
    new: RowRecords, building: Building, meters: list[Meter], projects: list[Project]
) -> tuple[list[Edit], list[Any]]:
    """Return the field updates and new records that the row implies. Blank cells erase nothing."""
    values = _differing(building, new.building, _BUILDING_FIELDS)
    use_type, guessed_from = new.building.use_type, new.building.guessed_from
    may_replace = not guessed_from or not building.use_type
    confirms = building.guessed_from and not guessed_from
    if use_type and may_replace and (use_type != building.use_type or confirms):
        values |= {"use_type": use_type, "guessed_from": guessed_from}
    edits: list[Edit] = [(building, values)]
    additions = []
    for own, listed, names in (
        (meters, new.meter, _METER_FIELDS),
        ([each for each in projects if each.kind == DEFAULT_KIND], new.project, _PROJECT_FIELDS),
    ):
        if listed and not own:
            additions.append(listed)
        elif listed and len(own) == 1:  # With several, it is unclear which one the row means.
            edits.append((own[0], _differing(own[0], listed, names)))
    return [edit for edit in edits if edit[1]], additions


def _differing(old: Any, new: Any, names: tuple[str, ...]) -> dict[str, Any]:
    values = {name: getattr(new, name) for name in names}
    return {name: v for name, v in values.items() if is_given(v) and v != getattr(old, name)}


def _describe_edits(edits: list[Edit], additions: list[Any], currency: str) -> list[str]:
    def shown(field: Any, value: Any) -> str:
        if field.choices and value:
            return str(dict(field.flatchoices).get(value, value))
        if not is_given(value):
            return "none"
        return formatting.figure(value, 7) if isinstance(value, float) else str(value)

    lines = []
    for record, values in edits:
        for name, value in values.items():
            field = record._meta.get_field(name)
            unit = getattr(field, "unit", "").replace("¤", currency)
            old, new = shown(field, getattr(record, name)), shown(field, value)
            if field.editable:
                lines.append(f"{field.verbose_name}: {old} → {new} {unit}".strip())
    return lines + [f"a new {record._meta.verbose_name}" for record in additions]


def _find_tariffs(draft: Draft, texts: Counter[str]) -> dict[str, Tariff | None]:
    """Match each text to a tariff of the portfolio, the catalogue or one price; else ask."""
    stored = list(draft.portfolio.tariff_set.all()) if texts else []
    by_id: dict[object, Tariff] = {tariff.pk: tariff for tariff in stored}
    by_name = {tariff.name.casefold(): tariff for tariff in stored}
    by_key = {tariff.catalogue_key: tariff for tariff in stored}
    found: dict[str, Tariff | None] = {}
    for text in texts:
        chosen = draft.choices.tariffs.get(text)
        if chosen == "default":
            found[text] = None
        elif tariff := by_id.get(chosen) or by_name.get(text.casefold()):
            found[text] = tariff
        elif draft.portfolio.currency == "USD" and (entry := find_entry(text)):
            found[text] = by_key.setdefault(entry.key, catalogue_record(entry))
        elif tariff := _flat_tariff_from(text, draft.portfolio.currency):
            found[text] = by_name.setdefault(tariff.name.casefold(), tariff)
    unknown = [text for text, _ in texts.most_common() if text not in found]
    for text in unknown[:_MAX_TARIFFS_ASKED]:
        offers: list[tuple[str, dict[str, Any]]] = [
            *((tariff.name, {text: tariff.pk}) for tariff in stored),
            ("The portfolio's default tariff", {text: "default"}),
        ]
        if len(unknown) > 1:
            offers.append(("The default, for all unknown ones", dict.fromkeys(unknown, "default")))
        draft.questions.append(
            Question(
                text=f'The tariff "{text}" of {counted(texts[text], "row")} is not in the '
                "portfolio or the catalogue, nor a price per kWh such as 0.14. Which is it?",
                setting="choices.tariffs",
                answers=tuple(
                    Answer(label=label, patch={"choices": {"tariffs": patch}})
                    for label, patch in offers
                ),
            )
        )
    draft.preview["tariffs"] = [
        {"text": text, "rows": texts[text], "tariff": tariff.name if tariff else None}
        for text, tariff in found.items()
    ]
    return found


def _flat_tariff_from(text: str, currency: str) -> Tariff | None:
    """Return a flat tariff if the text is a decimal price. An integer is usually a tariff code."""
    cell = re.sub(r"(?i)\s*(/|per)\s*kwh$", "", text)
    price = float(parse_numbers([cell], ReadOptions(), grouped=False).values[0])
    if not re.search(r"[.,]\d", cell) or not 0 < price <= highest_price_per_kwh(currency):
        return None
    return tariff_record(flat_tariff(price, name=f"{price:.10g} {currency} per kWh"))


def _add_if_new(draft: Draft, tariff: Tariff) -> None:
    if tariff.portfolio_id is None:
        draft.changes.create(tariff)


def _report(
    draft: Draft, rows: list[BuildingRow], counts: Counter[str], differences: list[dict[str, Any]]
) -> None:
    if differences and draft.choices.existing is None:
        draft.ask(
            f"The list differs from the portfolio for {counted(len(differences), 'building')} "
            "with the same reference or name. Which is right?",
            "existing",
            {
                "update": "Update them from the list",
                "keep": "Keep them as they are",
                "add": "They are other buildings: add them",
            },
        )
    outcomes = {"add": "added", "update": "updated", "keep": "kept", "same": "already the same"}
    draft.effects += [
        f"{counted(counts[action], 'building')} {outcome}"
        for action, outcome in outcomes.items()
        if counts[action]
    ]
    if tariffs := draft.changes.created[Tariff]:
        draft.effects.append(f"{counted(len(tariffs), 'tariff')} added")
    if unusable := [row.name for row in rows if (row.annual_kwh or 0) <= 0]:
        draft.warnings.append(
            f"Use is missing, zero or negative in {counted(len(unusable), 'building')}: "
            f"{first_few(unusable)}. Such a building is imported, but not ranked until its use is "
            "known."
        )
    uses = Counter((row.use_type_text or "", row.use_type, row.use_type_guessed) for row in rows)
    draft.preview["differences"] = differences
    draft.preview["uses"] = [
        {"text": text, "use_type": use_type, "guessed": guessed, "buildings": count}
        for (text, use_type, guessed), count in uses.most_common(_MAX_USES_SHOWN)
    ]
    largest = sorted(rows, key=lambda row: -(row.annual_kwh or 0))[:_MAX_BUILDINGS_CHARTED]
    if use := {f"{row.name} (row {row.row})": row.annual_kwh for row in largest if row.annual_kwh}:
        draft.chart("The largest users of electricity", "kWh a year", use)
