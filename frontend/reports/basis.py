"""What a report rests on: its assumptions, the quality of its data, and the method."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date

from engine.provenance import Assumption
from frontend.reports import blocks
from frontend.reports.blocks import Flowable, text
from frontend.reports.document import section
from portfolio.common import formatting
from portfolio.models import Grade, Result, Run
from portfolio.screening import ranking
from portfolio.screening.alternatives import independent
from portfolio.screening.technologies.registry import TECHNOLOGIES

MAX_WARNINGS, MAX_UNSCREENED = 20, 15
# Warnings that differ only in these are of one kind. The digits of a name, as in "PLM-9", count.
_FIGURES = re.compile(r"(?<=\s)−?[$€£]?\d[\d,.]*")
# The inputs that move a result most, in the order in which they are shown.
KEY_INPUTS = (
    *("analysis_years", "discount_rate_fraction", "inflation_fraction"),
    *("electricity_growth_fraction", "export_growth_fraction", "financing", "income_tax_fraction"),
    *("cost_per_kw", "running_cost_per_kw_year", "maintenance_fraction", "insurance_fraction"),
    *("inverter_life_years", "degradation_fraction", "tariff", "export_rule", "weather"),
    *("construction_start", "emission_factor"),
)
WORTH_CHECKING = {
    "annual_kwh": "Annual use",
    "load_shape": "Use through the day",
    "peak_kw": "Billing demand",
    "tariff": "Tariff",
    "size_kw": "Size",
    "cost_per_kw": "Price per kW",
    "capital_cost": "Total price",
    "weather": "Weather",
}
SAVINGS_METHOD = (
    "Savings",
    "Energy generated or saved is set against the building's use in the same hours. Use that is "
    "not metered by the hour is spread by a shape typical of that kind of building. The bill is "
    "worked out with and without the project for every year, so a kWh is valued at the price "
    "that it displaces and not at the average price.",
)
SALES_METHOD = (
    "Sales",
    "A plant that feeds only the grid sells all its energy under its export rule. Where it has no "
    "tariff, no income is counted, and its LCOE is the price that it would need.",
)
METHOD = (
    (
        "Cash flow",
        "Savings, sales, incentives, running costs, replacements, taxes and repayments are entered "
        "year by year, in the money of their year. Year 0 is construction.",
    ),
    (
        "Net present value",
        "The sum of the cash flow, with later money counted as worth less by the discount rate. "
        "Above zero, the project earns more than that rate.",
    ),
    (
        "Discounted payback",
        "The time at which the discounted running total turns positive and stays so, as if the "
        "project were bought for cash; runs of release 0.1.0 count their financing. The first "
        "break-even is an earlier crossing that a later cost undoes.",
    ),
    (
        "LCOE",
        "The levelised cost of energy: discounted lifetime cost, net of grants and credits, over "
        "discounted lifetime energy.",
    ),
    ("Avoided CO₂", "Lifetime energy times the grid's emission factor, in tonnes of CO₂e."),
    (
        "Not counted",
        "Roof repairs, strengthening and grid upgrades, unless they were entered as costs; and any "
        "money value of the avoided CO₂.",
    ),
)


@dataclass(kw_only=True)
class Survey:
    """Counts over a report's projects. The `chosen_` ones count only those that it recommends."""

    count: int = 0
    chosen: int = 0
    buildings: set[int] = field(default_factory=set)
    inputs: dict[str, Counter[Assumption]] = field(default_factory=lambda: defaultdict(Counter))
    incentives: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    grades: Counter[str] = field(default_factory=Counter)
    kinds: set[str] = field(default_factory=set)
    warnings: dict[str, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    chosen_assumed: Counter[str] = field(default_factory=Counter)
    chosen_warnings: set[str] = field(default_factory=set)
    chosen_warned: int = 0
    chosen_by_borrowing: int = 0
    chosen_deadlines: Counter[str] = field(default_factory=Counter)

    @property
    def with_use(self) -> int:
        return self.count - self.grades[Grade.NO_LOAD]

    @property
    def noun(self) -> str:
        return ranking.plural_noun(self.count, len(self.buildings))

    def add(self, result: Result, chosen: bool) -> None:
        self.count += 1
        self.buildings.add(result.building_id)
        self.grades[result.grade] += 1
        self.kinds.add(result.kind)
        kinds = {_FIGURES.sub("#", warning): warning for warning in result.warnings}
        for kind, warning in kinds.items():
            self.warnings[kind].append((f"{result.building}, {result.project_label}", warning))
        for each in result.detail["assumptions"]:
            if each["key"] in KEY_INPUTS or each["key"] in WORTH_CHECKING:
                self.inputs[each["key"]][Assumption(**each)] += 1
        self.incentives.update(
            (each["name"], each["deadline"] or "", each["unverified"])
            for each in result.detail["incentives"]
            if each["applies"]
        )
        if chosen:
            self.chosen += 1
            self.chosen_warnings.update(kinds)
            self.chosen_warned += bool(result.warnings)
            pays = result.discounted_payback_years is not None
            self.chosen_by_borrowing += pays and result.unfinanced_payback_years is None
            self.chosen_assumed.update(set(result.assumed))
            if loss := result.detail["deadline_loss"]:
                self.chosen_deadlines[loss["deadline"]] += 1


def survey(run: Run, ranked_ids: Collection[int], chosen_ids: Collection[int]) -> Survey:
    """Count the chosen projects, and the ranked ones that are not alternatives to them."""
    found, chosen = Survey(), set(chosen_ids)
    brief = run.results.only("run_id", "building_id", "needs_data").order_by("rank")
    wanted = (result for result in brief if result.pk in chosen or result.pk in ranked_ids)
    counted = {r.pk for r in independent(sorted(wanted, key=lambda r: r.pk not in chosen))}
    for result in run.results.defer("inputs").order_by("rank").iterator(chunk_size=200):
        if result.pk in counted:
            found.add(result, result.pk in chosen)
    return found


def caveats(run: Run, found: Survey) -> Iterator[str]:
    doubts = [
        f"{WORTH_CHECKING[key].lower().replace('kw', 'kW')} for {formatting.number(count)}"
        for key in ("size_kw", "cost_per_kw", "load_shape", "peak_kw")
        if (count := found.chosen_assumed[key])
    ]
    if doubts:
        yield (
            f"Of the {formatting.number(found.chosen)} recommended, inputs are assumed: "
            f"{', '.join(doubts)}."
        )
    if found.chosen_by_borrowing:
        yield (
            f"For {formatting.number(found.chosen_by_borrowing)} of the "
            f"{formatting.number(found.chosen)}, paying back depends on the terms of borrowing: "
            "paid in cash, it would never happen."
        )
    if found.chosen_warned:
        yield (
            f"There are warnings on {formatting.number(found.chosen_warned)} of them; see “Data "
            "quality”."
        )
    if found.chosen_deadlines:
        first = formatting.day(date.fromisoformat(min(found.chosen_deadlines)))
        yield (
            "Incentives with a deadline are counted for "
            f"{formatting.number(found.chosen_deadlines.total())} of them, as screened. The "
            f"earliest deadline is {first}."
        )
    if failed := ranking.unscreened(run).count():
        yield (
            f"Left out because they could not be screened: {formatting.number(failed)} of the "
            "projects."
        )


def assumptions_section(found: Survey, width: float) -> Iterator[Flowable]:
    yield section("Assumptions")
    yield text(
        "“Measured” comes from a meter or a weather station, “entered” from a person, and "
        "“assumed” is Sunrank's default or estimate. A facility's workbook lists all its inputs."
    )
    rows = [_input_row(found.inputs[key], found.count) for key in KEY_INPUTS if key in found.inputs]
    yield blocks.table(["Input", "Value", "Origin", "Source"], rows, (19, 30, 10, 41), width)
    yield text("Incentives counted", "heading")
    if not found.incentives:
        yield text("No programme applies to these projects.")
        return
    rows = [
        [
            name,
            formatting.number(count),
            formatting.day(date.fromisoformat(due)) if due else "–",
            doubt or "–",
        ]
        for (name, due, doubt), count in found.incentives.most_common()
    ]
    headings = ["Programme", "Projects", "In service by", "To confirm"]
    yield blocks.table(headings, rows, (27, 9, 17, 47), width, numbers=[1])


def _input_row(seen: Counter[Assumption], total: int) -> list[str]:
    values: Counter[str] = Counter()
    for each, count in seen.items():
        values[each.value] += count
    common = values.most_common(3)
    if len(values) == 1 and seen.total() == total:
        value = common[0][0]
    elif len(values) <= len(common):
        value = "; ".join(f"{words} (for {formatting.number(count)})" for words, count in common)
    else:
        value = (
            f"{formatting.number(len(values))} values, such as {common[0][0]} (for "
            f"{formatting.number(common[0][1])})"
        )
    most_common = seen.most_common(1)[0][0]
    origins = ", ".join(sorted({each.origin for each in seen}))
    one_source = len({each.note for each in seen}) == 1
    source = most_common.note if one_source else "Differs by facility; see each one's workbook."
    return [most_common.label, value, origins, source or "–"]


def data_section(run: Run, found: Survey, width: float) -> Iterator[Flowable]:
    yield section("Data quality")
    if found.with_use:
        yield from _grades(found, width)
    origins = ("measured", "entered", "assumed")
    rows = [
        [
            label,
            *(formatting.number(sum(n for a, n in seen.items() if a.origin == o)) for o in origins),
        ]
        for key, label in WORTH_CHECKING.items()
        if (seen := found.inputs.get(key))
    ]
    yield text(f"Where the main inputs come from, by number of {found.noun}", "heading")
    headings = ["Input", *map(str.title, origins)]
    yield blocks.table(headings, rows, (55, 15, 15, 15), width, numbers=(1, 2, 3))
    if found.warnings:
        yield from _warnings(found, width)
    if failed := (unscreened := ranking.unscreened(run)).count():
        some = f", the first {MAX_UNSCREENED} of {formatting.number(failed)}"
        yield text("Could not be screened" + some * (failed > MAX_UNSCREENED), "heading")
        rows = [[each.building, each.error] for each in unscreened[:MAX_UNSCREENED]]
        yield blocks.table(["Facility", "Why"], rows, (30, 70), width)


def _warnings(found: Survey, width: float) -> Iterator[Flowable]:
    kinds = sorted(
        found.warnings, key=lambda k: (k not in found.chosen_warnings, -len(found.warnings[k]))
    )
    some = (
        f": {MAX_WARNINGS} of {formatting.number(len(kinds))} kinds, those on recommended projects "
        "first"
    )
    yield text("Warnings" + some * (len(kinds) > MAX_WARNINGS), "heading")
    rows = []
    for kind in kinds[:MAX_WARNINGS]:
        cases = found.warnings[kind]
        building, warning = cases[0]
        if any(other != warning for _, other in cases):
            warning = f"{warning} (The figures are those of {building}.)"
        rows.append(
            [
                f"{formatting.number(len(cases))} {found.noun}" if len(cases) > 1 else building,
                warning,
            ]
        )
    yield blocks.table(["Concerns", "Warning"], rows, (22, 78), width)


def _grades(found: Survey, width: float) -> Iterator[Flowable]:
    known = found.grades[Grade.A] + found.grades[Grade.B]
    yield text(
        f"Electricity use is known by the month or finer for {formatting.number(known)} of "
        f"{formatting.number(found.with_use)} {found.noun}. The better it is known, the surer the "
        "saving."
    )
    grades = [pair for pair in Grade.choices if pair[0] in "ABCD" or found.grades[pair[0]]]
    rows = [[key, str(label), formatting.number(found.grades[key])] for key, label in grades]
    yield blocks.table(
        ["Grade", "Use is", found.noun.capitalize()], rows, (8, 80, 12), width, numbers=[2]
    )


def method_section(found: Survey, width: float) -> Iterator[Flowable]:
    yield section("Method")
    rows = list(
        dict.fromkeys(each.method for each in TECHNOLOGIES.values() if each.key in found.kinds)
    )
    if found.with_use:
        rows.append(SAVINGS_METHOD)
    if found.grades[Grade.NO_LOAD]:
        rows.append(SALES_METHOD)
    yield blocks.table(["Step or term", "How it is worked out"], [*rows, *METHOD], (19, 81), width)
