"""The council report's sections on a plan and on confidence."""

from collections.abc import Iterator, Sequence
from functools import partial

from reportlab.platypus import KeepTogether

from frontend.common.text import chance, rank_range
from frontend.plan import charts
from frontend.plan.confidence import chances
from frontend.reports import blocks
from frontend.reports.blocks import Flowable, text
from frontend.reports.charts import chart
from frontend.reports.document import section
from portfolio.analysis.compare.selection import row_labels
from portfolio.analysis.plans import verdicts
from portfolio.analysis.uncertainty.stored import bands_by_result
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.models.confidence import ConfidenceStudy
from portfolio.models.plan_outcome import PlannedProject, PlanOutcome, PlanTotals
from portfolio.models.plans import Plan, PlanGoal

MAX_PROJECTS, MAX_BANDS, MAX_NEEDS = 300, 25, 5


def plan_chart(outcome: PlanOutcome, currency: str, width: float) -> Iterator[Flowable]:
    yield text("The plan's combined cash flow", "heading")
    yield chart(charts.combined_cash_flow_figure(outcome, currency), width, 230)
    yield text("As financed, the plan is ahead once the solid line stays above zero.", "note")


def plan_section(plan: Plan, width: float) -> Iterator[Flowable]:
    outcome, money = plan.outcome, partial(formatting.money, currency=plan.run.currency)
    assert outcome is not None
    yield section("Plan")
    yield text(
        f"“{plan.name}” takes at most one of any alternative projects. {' '.join(_terms(plan))}"
    )
    yield text(verdicts.gap_verdict(plan, outcome))
    if outcome.projects:
        yield from _projects(outcome, plan.run.currency, width)
    if outcome.years:
        yield text("Year by year", "heading")
        rows = [
            [
                str(year.calendar_year),
                formatting.number(year.projects),
                money(year.budget_cost),
                money(year.budget),
            ]
            for year in outcome.years
        ]
        headings = ["Year", "Projects", "Spent", "Budget"]
        yield blocks.table(headings, rows, (1, 1, 1, 1), width, numbers=(1, 2, 3))
    for fund in outcome.funds:
        yield text(f"{fund.name}: draws {money(fund.drawn)} of {money(fund.available)}.", "point")
    for warning in outcome.warnings:
        yield text(warning, "point")
    if outcome.projects:
        yield from _alternatives(plan, outcome, width)


def _alternatives(plan: Plan, outcome: PlanOutcome, width: float) -> Iterator[Flowable]:
    currency, totals = plan.run.currency, outcome.totals
    budget = totals.budget_cost if plan.goal == PlanGoal.CHEAPEST else totals.budget
    for title, about, figure in (
        (
            "What more budget buys",
            verdicts.margin_verdict(plan, outcome),
            outcome.budget_curve and charts.budget_figure(outcome, currency, budget or 0),
        ),
        (
            "Money or CO₂",
            "The best plans within the same limits, from the greatest gain to the most CO₂.",
            len(outcome.trade_off) > 1 and charts.trade_off_figure(outcome, currency),
        ),
        (
            "What a tonne of CO₂ costs",
            "One bar a project, as wide as its tonnes. Below zero, the project gains money.",
            outcome.abatement and charts.abatement_figure(outcome, currency),
        ),
    ):
        if figure:
            yield KeepTogether(
                [text(title, "heading"), text(about, "note"), chart(figure, width, 150)]
            )


def _terms(plan: Plan) -> Iterator[str]:
    goal = plan.get_goal_display()
    yield f"Its goal is {goal[0].lower()}{goal[1:]}."
    if (budget := plan.limits.total_budget) is not None:
        amount = formatting.money(budget, plan.run.currency)
        yield f"The budget of {amount} limits what is spent or borrowed before operation."
    if plan.co2_target_t:
        yield f"It must avoid {formatting.figure(plan.co2_target_t)} tonnes of CO₂."
    if plan.max_payback_years is not None:
        yield (
            f"Each project must pay back within {formatting.figure(plan.max_payback_years)} years."
        )
    for sites, words in ((plan.must_build, "required"), (plan.excluded, "excluded")):
        if sites:
            yield f"Sites {words} beforehand: {formatting.number(len(sites))}."


def _projects(outcome: PlanOutcome, currency: str, width: float) -> Iterator[Flowable]:
    def amounts(each: PlannedProject | PlanTotals) -> list[str]:
        return [
            "–" if each.size_kw is None else f"{formatting.figure(each.size_kw)} kW",
            formatting.money(each.capital_cost, currency),
            formatting.payback(each.payback_years),
            formatting.money(each.npv, currency),
            f"{formatting.figure(each.avoided_co2_t, 2)} t",
        ]

    shown = outcome.projects[:MAX_PROJECTS]
    rows = [
        [
            str(outcome.years[each.year].calendar_year if outcome.years else number),
            each.building + " (required)" * each.must_build,
            each.project_label
            + (f", without {' and '.join(each.forgone)}" if each.forgone else ""),
            *amounts(each),
        ]
        for number, each in enumerate(shown, start=1)
    ]
    rows.append(
        ["", f"All {formatting.number(len(outcome.projects))}", "", *amounts(outcome.totals)]
    )
    headings = ["Year" if outcome.years else "Order", "Facility", "Project", "Size", "Price"]
    headings += ["Discounted payback", "Net present value", "Avoided CO₂"]
    shares = (6.5, 24, 17, 11, 13, 11, 13, 11)
    yield blocks.table(headings, rows, shares, width, numbers=range(3, 8), total=True)
    if len(shown) < len(outcome.projects):
        yield text(f"These are the first {len(shown)}; the plan's workbook holds them all.", "note")
    for each in shown:
        if overlap := verdicts.overlap_verdict(each, currency):
            yield text(f"{each.building}, {each.project_label}. {overlap}", "note")
    if any(each.year or each.forgone or each.priced_with for each in outcome.projects):
        yield text(
            "A project built later, without a programme or priced with others has other figures "
            "here than in the ranking and on its sheet, which show it as screened.",
            "note",
        )


def confidence_verdict(
    study: ConfidenceStudy | None, plan: Plan | None, has_ranges: bool = False
) -> str:
    if study is None or study.outcome is None:
        if has_ranges:
            return (
                "Each project has its range in the ranking and on its sheet. The totals have "
                "none, as no confidence study has been run."
            )
        return "No confidence study has been drawn, so each figure is one estimate with no range."
    outcome, money = study.outcome, partial(formatting.money, currency=study.run.currency)
    group, whose = outcome.paying, "the ranked projects that pay back"
    if outcome.planned and plan and _covers(study, plan):
        group, whose = (
            outcome.planned,
            "the plan's projects, each built now with all its incentives,",
        )
    if group is None:
        return "As no ranked project pays back, the confidence study gives no range for a total."
    return (
        f"In eight of ten possible futures, {whose} have a net present value between "
        f"{money(group.npv_p10)} and {money(group.npv_p90)}. The chance that together they gain "
        f"is {chance(group.gain_chance_fraction)}."
    )


def _covers(study: ConfidenceStudy, plan: Plan) -> bool:
    """A plan that was solved again after the study may hold other projects."""
    solved_before = bool(plan.job and study.job and plan.job.pk < study.job.pk)
    return solved_before and study.outcome is not None and study.outcome.plan_id == plan.pk


def confidence_section(
    study: ConfidenceStudy, ranked: Sequence[Result], plan: Plan | None, width: float
) -> Iterator[Flowable]:
    outcome, money = study.outcome, partial(formatting.money, currency=study.run.currency)
    assert outcome is not None
    yield section("Confidence")
    yield text(
        f"{formatting.number(study.draws)} possible futures were drawn (seed {study.seed}), with "
        f"prices, yields and assumed loads varied. {chances(outcome)} “Very likely” means in nine "
        "futures of ten. " + confidence_verdict(study, plan)
    )
    bands = bands_by_result(study, ranked[:MAX_BANDS])
    labelled = zip(ranked[:MAX_BANDS], row_labels(ranked), strict=False)
    shown = [(label, bands[each.pk]) for each, label in labelled if each.pk in bands]
    rows = [
        [
            label,
            *map(money, (band.npv_p10, band.npv_p50, band.npv_p90)),
            chance(band.gain_chance_fraction),
            rank_range(band),
        ]
        for label, band in shown
    ]
    headings = ["Facility", "Poor (P10)", "Middle (P50)", "Good (P90)", "Chance of a gain"]
    headings.append("Likely ranks")
    yield blocks.table(headings, rows, (32, 14, 14, 14, 15, 11), width, numbers=range(1, 6))
    yield text(
        f"Net present value of the first {len(shown)} in the ranking. A tenth of the futures fall "
        "below P10 and a tenth above P90; the ranks hold in eight of ten.",
        "note",
    )
    if outcome.data_needs:
        yield text("Which data to collect next", "heading")
        rows = [
            [
                f"{need.building}, {need.project}",
                need.action,
                chance(need.change_chance_fraction),
                money(need.value),
            ]
            for need in outcome.data_needs[:MAX_NEEDS]
        ]
        headings = ["Facility", "What to get", "Chance it changes the choice", "Worth knowing"]
        yield blocks.table(headings, rows, (27, 43, 17, 13), width, numbers=(2, 3))
    for warning in outcome.warnings:
        yield text(warning, "point")
