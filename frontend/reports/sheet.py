"""One page on one building."""

from collections.abc import Iterator

from frontend.building.charts import cash_flow_figure
from frontend.building.overview import facility_verdict
from frontend.common.text import LABELS, MEANINGS, chance, format_field, likely, other_paybacks
from frontend.reports import blocks
from frontend.reports.blocks import Flowable, text
from frontend.reports.charts import chart
from frontend.reports.document import Document, bookmarked
from portfolio.analysis.compare.inputs import inputs_of, real_discount_rate, utility_of
from portfolio.analysis.uncertainty.stored import bands_of
from portfolio.common import formatting
from portfolio.models import Grade, Result, Run
from portfolio.models.confidence import Bands
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening.technologies.registry import technology_of

MAX_WARNINGS, MAX_INCENTIVES = 6, 5
MAX_CHARACTERS = 300
GUTTER = 12
HEADLINE = ("payback_years", "npv", "lcoe_per_kwh", "avoided_co2_t")
Pairs = list[tuple[str, str]]


def run_document(run: Run, title: str) -> Document:
    """A document whose every page says which run its figures come from."""
    footer = (
        f"Sunrank {run.engine_version} · run {run.pk} of {formatting.day(run.created_at.date())} · "
        f"money in {run.currency} · scenario “{run.scenario_name}” · {run.portfolio.name}"
    )
    country = run.portfolio.country or ("US" if run.currency == "USD" else "")
    return Document(title=title, footer=footer, country=country)


def sheet_pdf(result: Result) -> bytes:
    document = run_document(result.run, result.building)
    return document.render([sheet(result, document)])


def sheet(result: Result, document: Document) -> Flowable:
    width, inputs = document.width, _Inputs(result)
    bands = bands_of(result)
    cash_flow = cash_flow_figure(result, bands)
    cash_flow["layout"]["annotations"] += _simple_payback_mark(result)
    columns = [
        [
            part
            for title, pairs in column
            if pairs
            for part in blocks.facts(title, pairs, width / 3 - GUTTER)
        ]
        for column in (
            [("Project", inputs.system()), ("Returns", inputs.returns())],
            [("Use and contracts", inputs.contracts()), ("Incentives", inputs.incentives())],
            [("Costs and financing", inputs.costs()), ("Scenario", inputs.scenario())],
        )
    ]
    page = [
        text(result.building, "name", 120),
        text(" · ".join(_location(result)), "note"),
        text(" ".join([facility_verdict(result), *_range(result, bands)])),
        blocks.key_figures([_headline(result, name) for name in HEADLINE], width),
        chart(cash_flow, width, 200),
        blocks.side_by_side(columns, width),
        text(" ".join(_footnotes(result, inputs)), "note"),
        *_incentive_notes(result),
        *_warnings(result),
    ]
    return bookmarked(document.one_page(page), result.building)


def _footnotes(result: Result, inputs: "_Inputs") -> Iterator[str]:
    yield "* Assumed by Sunrank; the other inputs are measured or entered."
    if "azimuth_deg" in inputs.stated:
        yield "Direction is by compass, 180° is south."
    if result.grade != Grade.NO_LOAD:
        yield f"Data grade {result.grade}: {result.get_grade_display().lower()}."


def _location(result: Result) -> Iterator[str]:
    yield blocks.printable(result.project, 80)
    yield (
        f"rank {formatting.number(result.rank)}" if result.rank else "a variant that is not ranked"
    )
    if result.department:
        yield blocks.printable(result.department, 60)
    yield blocks.printable(result.run.portfolio.name, 60)
    if result.latitude is not None and result.longitude is not None:
        yield f"{formatting.number(result.latitude, 4)}°, {formatting.number(result.longitude, 4)}°"


def _range(result: Result, bands: Bands | None) -> Iterator[str]:
    if result.chance_of_gain is not None:
        yield (
            f"Eight times in ten, its net present value should be {likely(result, 'npv')}, and "
            f"its payback {likely(result, 'payback_years')}; its chance of a gain is "
            f"{chance(result.chance_of_gain)}."
        )
    elif bands:
        low, high = (
            formatting.money(v, result.run.currency) for v in (bands.npv_p10, bands.npv_p90)
        )
        yield (
            f"In eight of ten possible futures its net present value lies between {low} and "
            f"{high}; its chance of a gain is {chance(bands.gain_chance_fraction)}."
        )


def _headline(result: Result, name: str) -> tuple[str, str, str]:
    others = other_paybacks(result) if name == "payback_years" else []
    beside = " ".join(f"{LABELS[each]}: {format_field(result, each)}." for each in others)
    if not result.payback_is_owners:
        beside = {"payback_years": "As if bought for cash.", "npv": "As financed."}.get(name, "")
    return LABELS[name], format_field(result, name), beside or MEANINGS[name]


def _simple_payback_mark(result: Result) -> list[dict[str, object]]:
    if not (result.payback_is_owners and (years := result.simple_payback_years)):
        return []
    words = f"Simple payback: {formatting.payback(years)}"
    return [{"text": words, "x": years, "y": 0, "ay": 60}]


def _incentive_notes(result: Result) -> list[Flowable]:
    applied = [each for each in result.detail["incentives"] if each["applies"]][:MAX_INCENTIVES]
    notes = [text(f"{each['name']}. {each['explanation']}", "small point", 330) for each in applied]
    return [text("How the incentives are counted", "small heading"), *notes] if notes else []


def _warnings(result: Result) -> list[Flowable]:
    if not result.warnings:
        return []
    shown = [text(each, "small point", 330) for each in result.warnings[:MAX_WARNINGS]]
    if (more := len(result.warnings) - MAX_WARNINGS) > 0:
        shown.append(
            text(
                f"{more} more {'is' if more == 1 else 'are'} on the facility's page in Sunrank.",
                "small point",
            )
        )
    return [text("Before you rely on this", "small heading"), *shown]


class _Inputs:
    """The sheet's lists. An input that a project does not have is left out."""

    def __init__(self, result: Result) -> None:
        self.result, self.currency = result, result.run.currency
        self.stated = inputs_of(result)

    def given(self, *keys: str) -> Pairs:
        """A key that ends in a colon or an underscore stands for all that start with it."""
        return [
            (
                each.label,
                blocks.printable(each.value, MAX_CHARACTERS) + "\xa0*" * (each.origin == "assumed"),
            )
            for key in keys
            for each in self.stated.values()
            if each.key == key or (key[-1] in ":_" and each.key.startswith(key))
        ]

    def figures(self, *names: str) -> Pairs:
        return [(LABELS[name], format_field(self.result, name)) for name in names]

    def system(self) -> Pairs:
        result = self.result
        technology = technology_of(result.kind)
        pairs = self.given("size_kw") or (self.figures("size_kw") if result.size_kw else [])
        pairs += self.given(*technology.key_inputs)
        if (tracking := self.given("tracking")) and not tracking[0][1].startswith("Fixed"):
            pairs += tracking
        pairs.append((f"{technology.energy_noun} in year 1", format_field(result, "annual_kwh")))
        if result.annual_kwh and result.size_kw:
            specific = formatting.number(result.annual_kwh / result.size_kw)
            pairs.append(("Specific yield", f"{specific} kWh/kW a year"))
        if result.self_consumption_fraction is not None:
            pairs += self.figures("self_consumption_fraction")
        return pairs + self.given("weather")

    def returns(self) -> Pairs:
        return self.figures("first_year_saving", "simple_payback_years", "irr", "mirr")

    def contracts(self) -> Pairs:
        result, shapes = self.result, load_shapes()
        pairs = self.given("owner_type")
        if utility := utility_of(result):
            pairs.append(("Utility", utility))
        pairs += self.given("tariff", "tariff_after", "export_rule", "annual_kwh")
        if result.grade == Grade.NO_LOAD:
            return pairs
        if paid := result.detail.get("paid"):
            pairs.append(
                ("Yearly bill, as paid", formatting.money(paid["check"]["paid"], self.currency))
            )
        if bills := result.detail.get("bills"):
            bill = formatting.money(bills["before"]["annual_total"], self.currency)
            pairs.append(("Yearly bill, modelled", bill))
        if price := (result.detail.get("worth") or {}).get("average_price_per_kwh"):
            pairs.append(("Average price", f"{formatting.money(price, self.currency, 3)}/kWh"))
        if result.use_type in shapes:
            pairs.append(("Type of use", shapes[result.use_type].label))
        return pairs + self.given("load_shape") + self.figures("grade")

    def incentives(self) -> Pairs:
        pairs = self.given("incentive:")
        if len(pairs) > MAX_INCENTIVES:
            return [*pairs[:MAX_INCENTIVES], ("Others", f"{len(pairs) - MAX_INCENTIVES} more")]
        return pairs or [("Programmes", "None applies")]

    def costs(self) -> Pairs:
        return (self.given("capital_cost") or self.figures("capital_cost")) + self.given(
            *("cost_per_kw", "inverter_life_years", "inverter_cost", "inverter_cost_per_kw"),
            *("insurance_fraction", "maintenance_fraction", "running_cost_", "fuel_cost_per_kwh"),
            *("financing", "financing_terms"),
        )

    def scenario(self) -> Pairs:
        pairs = self.given("analysis_years", "discount_rate_fraction")
        real = formatting.percent(real_discount_rate(self.result), 2)
        pairs.append(("Real discount rate", f"{real} a year"))
        pairs += self.given("inflation_fraction")
        if self.result.detail.get("bills"):
            pairs += self.given("electricity_growth_")
        return pairs + self.given("export_growth_", "emission_factor")
