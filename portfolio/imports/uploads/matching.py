"""Matching the meters in a file to the portfolio's meters."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import chain
from pathlib import PurePosixPath

from portfolio.imports.uploads.choices import TARGET
from portfolio.imports.uploads.draft import Draft
from portfolio.models import Building, Meter
from portfolio.readers.meters.result import FileMeter
from portfolio.readers.table import normalise, squash

MAX_SUGGESTIONS = 3
_SHORTLIST = 5
_MIN_SIMILARITY = 0.7
_TYPO_SIMILARITY = 0.85  # Above this similarity, the names need no word in common.
_MAX_NAMES_PER_TRIGRAM = 100  # A trigram shared by more names than this is too common to be useful.


@dataclass(kw_only=True)
class Match:
    """With a building and no meter, the readings go to a new meter of that building."""

    key: str
    source: FileMeter
    building: Building | None = None
    meter: Meter | None = None
    new_meter: bool = False
    skipped: bool = False
    why: str = ""
    suggestions: dict[str, str] = field(default_factory=dict)  # Label by target.

    @property
    def is_open(self) -> bool:
        return not (self.skipped or self.meter or self.new_meter)


class MeterIndex:
    """Saved and pending buildings and meters, indexed by name, reference and number."""

    def __init__(self, buildings: Sequence[Building], meters: Sequence[Meter]) -> None:
        self.buildings = {building.pk: building for building in buildings if building.pk}
        self.meters = {meter.pk: meter for meter in meters if meter.pk}
        self._by_reference: dict[str, list[Building]] = defaultdict(list)
        self._by_name: dict[str, list[Building]] = defaultdict(list)
        self._by_number: dict[str, list[Meter]] = defaultdict(list)
        self._meters_of: dict[int, list[Meter]] = defaultdict(list)
        self._labels: list[tuple[str, Building]] = []
        self._trigrams: dict[str, list[int]] = defaultdict(list)  # Indexes into `_labels`.
        for building in buildings:
            self._by_reference[building.reference.casefold()].append(building)
            self._by_name[squash(building.name)].append(building)
        for meter in meters:
            self._by_number[squash(meter.number)].append(meter)
            self._meters_of[id(self.building_of(meter))].append(meter)

    def building_of(self, meter: Meter) -> Building:
        return self.buildings.get(meter.building_id) or meter.building

    def meters_of(self, building: Building) -> list[Meter]:
        return self._meters_of[id(building)]

    def by_number(self, text: str, building: Building | None) -> Meter | None:
        found = self._by_number.get(squash(text), []) if squash(text) else []
        found = [meter for meter in found if building in (None, self.building_of(meter))]
        return found[0] if len(found) == 1 else None

    def by_reference(self, text: str) -> Building | None:
        found = self._by_reference.get(text.casefold(), []) if text else []
        return found[0] if len(found) == 1 else None

    def by_name(self, text: str) -> Building | None:
        found = self._by_name.get(squash(text), []) if squash(text) else []
        return found[0] if len(found) == 1 else None

    def similar(self, texts: Sequence[str]) -> list[Building]:
        """Return the buildings with a similar name, address or meter, using a trigram index."""
        if not self._labels:
            for building in self.buildings.values():
                labels = [building.name, building.address, building.reference]
                labels += [each for m in self.meters_of(building) for each in (m.number, m.name)]
                for label in {normalise(label) for label in labels} - {"main meter"}:
                    for trigram in _trigrams(label):
                        self._trigrams[trigram].append(len(self._labels))
                    self._labels.append((label, building))
        similarity: dict[Building, float] = {}
        for text in dict.fromkeys(normalise(text[:200]) for text in texts):
            lists = sorted((self._trigrams.get(each, []) for each in _trigrams(text)), key=len)
            lists = [each for each in lists if each]
            distinctive = [each for each in lists if len(each) <= _MAX_NAMES_PER_TRIGRAM] or lists[
                :1
            ]
            shared = Counter(
                chain.from_iterable(each[:_MAX_NAMES_PER_TRIGRAM] for each in distinctive)
            )
            for place, _ in shared.most_common(_SHORTLIST):
                label, building = self._labels[place]
                similarity[building] = max(_similarity(text, label), similarity.get(building, 0))
        best = sorted(similarity, key=lambda building: -similarity[building])[:MAX_SUGGESTIONS]
        return [building for building in best if similarity[building] >= _MIN_SIMILARITY]


def _similarity(one: str, other: str) -> float:
    """Return the similarity of two names, from 0 to 1.

    Different numbers never match (Station 4 and Station 7), while a name matches a longer form of
    itself (Town Hall and Town Hall, 2 Bay Street).
    """
    numbers = [{digits.lstrip("0") for digits in re.findall(r"\d+", text)} for text in (one, other)]
    if all(numbers) and not (numbers[0] <= numbers[1] or numbers[1] <= numbers[0]):
        return 0
    ratio = SequenceMatcher(None, one, other).ratio()
    shorter, longer = sorted((one.split(), other.split()), key=len)
    shared = sum(any(each.startswith(word[:3]) for each in longer) for word in shorter)
    if shared == len(shorter) > 1:
        return max(ratio, _MIN_SIMILARITY)
    return ratio if 2 * shared > len(shorter) or ratio > _TYPO_SIMILARITY else 0


def _trigrams(text: str) -> list[str]:
    return list(dict.fromkeys(text[at : at + 3] for at in range(len(text) - 2)))


def match_meters(
    draft: Draft, sources: Sequence[FileMeter], meter_index: MeterIndex, unmatched: str | None
) -> list[Match]:
    """Apply the user's choices, then exact matches. Fuzzy matches are only suggested."""
    choices, alone = draft.choices, len(sources) == 1
    stem = PurePosixPath(draft.name).stem if alone else ""
    matches = [Match(key=key, source=s) for key, s in zip(_keys(sources), sources, strict=True)]
    preselected = None
    if alone and (choices.meter or choices.building):
        preselected = f"meter:{choices.meter}" if choices.meter else f"building:{choices.building}"
    elif choices.meter in meter_index.meters or choices.building:
        owner = choices.building or meter_index.meters[choices.meter or 0].building_id
        preselected = f"building:{owner}"
    new_buildings: dict[str, Building] = {}
    for match in matches:
        source, target = match.source, choices.meters.get(match.key)
        earlier = meter_index.meters.get(draft.earlier_targets.get(match.key, 0))
        if target is None and not (alone and preselected):
            if earlier:
                match.meter, match.why = earlier, "As when this file was imported before"
            else:
                _match_exactly(match, meter_index, stem)
        if target is None and not (match.meter or match.building):
            target = preselected or unmatched
        if target == "new_building":
            name = (source.building or source.name or source.building_id or stem or match.key)[:200]
            new = Building(name=name, reference=source.building_id[:100])
            match.building = new_buildings.setdefault(source.building_id or name, new)
            match.new_meter, match.why = True, "Chosen"
        elif target:
            _apply_target(match, target, meter_index)
        if match.meter:
            match.building = meter_index.building_of(match.meter)
    _choose_meters(matches, meter_index)
    for match in matches:
        if match.is_open and unmatched == "skip":
            match.skipped = True
        _suggest(match, meter_index, stem)
    return matches


def _keys(sources: Sequence[FileMeter]) -> list[str]:
    keys, seen = [], Counter[str]()
    for source in sources:
        parts = (source.building or source.building_id, source.name, source.number)
        key = " / ".join(dict.fromkeys(filter(None, parts))) or "meter"
        seen[key] += 1
        keys.append(key if seen[key] == 1 else f"{key} ({seen[key]})")
    return keys


def _apply_target(match: Match, target: str, meter_index: MeterIndex) -> None:
    parsed = TARGET.fullmatch(target)
    assert parsed
    if parsed[1] == "meter":
        match.meter = meter_index.meters.get(int(parsed[2]))
    elif parsed[1]:
        match.building = meter_index.buildings.get(int(parsed[2]))
        match.new_meter = parsed[1] == "new_meter" and match.building is not None
    match.skipped = target == "skip"
    found = match.meter or match.building or match.skipped
    match.why = "Chosen" if found else "What was chosen is not in this portfolio"


def _match_exactly(match: Match, meter_index: MeterIndex, stem: str) -> None:
    source = match.source
    stated = meter_index.by_reference(source.building_id) or meter_index.by_name(source.building)
    names_a_building = bool(source.building or source.building_id)
    number = source.number or source.name or stem
    # A short meter number such as "1" is not unique across buildings.
    if (stated or len(number) > 3) and (meter := meter_index.by_number(number, stated)):
        match.meter, match.why = meter, "The same meter number"
    elif stated:
        match.building, match.why = stated, "The same building reference or name"
    elif not names_a_building:
        for text in (source.name, stem):
            if building := meter_index.by_name(text) or (
                len(text) > 3 and meter_index.by_reference(text)
            ):
                match.building, match.why = building, f'"{text}" is this building'
                return


def _choose_meters(matches: list[Match], meter_index: MeterIndex) -> None:
    """Pick a meter within each matched building.

    If the building's one meter has only a yearly total, the file's largest meter takes it.
    """
    undecided = [match for match in matches if match.building and match.is_open]
    for match in undecided:
        assert match.building
        same = [m for m in meter_index.meters_of(match.building) if _is_same(match.source, m)]
        match.meter = same[0] if len(same) == 1 else None
    claimed = {id(match.meter) for match in matches}
    for match in sorted(undecided, key=lambda match: -(match.source.import_kwh or 0)):
        assert match.building
        if match.meter:
            continue
        own = meter_index.meters_of(match.building)
        free = [m for m in own if id(m) not in claimed and not (m.number and match.source.number)]
        if not free:
            match.new_meter = True
        elif len(own) == 1 and (match.why == "Chosen" or not _is_other_meter(match, free[0])):
            match.meter = free[0]
            claimed.add(id(free[0]))
        else:
            match.why = "The building is known, but not which of its meters"


def _is_same(source: FileMeter, meter: Meter) -> bool:
    if source.number and meter.number:
        return squash(source.number) == squash(meter.number)
    return squash(source.name) in {squash(meter.name), squash(meter.number)} - {""}


def _is_other_meter(match: Match, meter: Meter) -> bool:
    assert match.building
    own_name = squash(match.source.name) not in ("", squash(match.building.name))
    return bool(meter.readings_digest) and own_name


def _suggest(match: Match, meter_index: MeterIndex, stem: str) -> None:
    source = match.source
    if match.building and match.building.pk:
        buildings = [match.building]
    else:
        buildings = meter_index.similar([source.building, source.name, source.number, stem])
    for building in buildings:
        for meter in meter_index.meters_of(building)[:20]:
            if meter.pk and meter is not match.meter:
                match.suggestions[f"meter:{meter.pk}"] = f"{building.name}: {meter.name}"
        match.suggestions[f"new_meter:{building.pk}"] = f"{building.name}: a new meter"
