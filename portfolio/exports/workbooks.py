"""Excel workbooks in which totals, NPV and LCOE are live formulas over the ledger's lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.text import capfirst
from xlsxwriter.utility import xl_col_to_name

from engine.checks import InputError
from engine.finance import Ledger, discount_factors
from engine.finance.ledger import REVENUE
from engine.finance.metrics import Metrics, measure
from portfolio.analysis.compare.inputs import inputs_of
from portfolio.analysis.plans.repricing import planned_results
from portfolio.common import formatting
from portfolio.exports.excel import MONEY, PERCENT, UNIT_PRICE, Book, Sheet
from portfolio.models import Result
from portfolio.models.plans import Plan
from portfolio.screening.alternatives import OVERLAP_NOTE, share_a_meter

MAX_CASH_FLOWS = 300
CASH_FLOW = "Cash flow"
CASH_FLOW_WIDTHS = (44, 13, 15, 15, 14)
YEAR_0 = 4  # The column of construction, after a line's name, kind, total and present value.
METHOD_NOTE = (
    "The first year is construction; later amounts fall at year end, in the money of their year. "
    "LCOE is the present value of the cost lines, net of grants, over that of the energy."
)
# Field, heading and number format. "¤" is the currency.
COLUMNS = (
    ("building", "Facility", ""),
    ("project", "Project", ""),
    ("rank", "Rank", "0"),
    ("size_kw", "Size, kW", "#,##0.0"),
    ("annual_kwh", "Generated or saved in year 1, kWh", MONEY),
    ("self_consumption_fraction", "Used on site", "0%"),
    ("capital_cost", "Price, ¤", MONEY),
    ("first_year_saving", "Saving in year 1, ¤", MONEY),
    ("npv", "NPV as screened, ¤", MONEY),
    ("lcoe_per_kwh", "LCOE as screened, ¤/kWh", UNIT_PRICE),
    ("irr", "IRR", PERCENT),
    ("mirr", "MIRR", PERCENT),
    ("simple_payback_years", "Simple payback, years", "0.0"),
    ("payback_years", "Discounted payback, years", "0.0"),
    ("first_break_even_years", "First break-even, years", "0.0"),
    ("avoided_co2_t", "Avoided CO₂, t", "#,##0.0"),
    ("grade", "Data grade", ""),
    ("budget_cost", "Needed from the budget, ¤", MONEY),
    ("highest_price", "Highest price that pays, ¤", MONEY),
    ("discounted_payback_years", "Payback as financed, years", "0.0"),
    ("roof_capacity_kw", "Roof capacity, kW", "#,##0.0"),
    ("npv_p10", "NPV, P10, ¤", MONEY),
    ("npv_p90", "NPV, P90, ¤", MONEY),
    ("chance_of_gain", "Chance of a gain", "0%"),
)
NAME_COLUMNS = 2  # The columns ahead of the figures.
SUMMED = ("size_kw", "annual_kwh", "capital_cost", "first_year_saving", "npv", "avoided_co2_t")


@dataclass(frozen=True)
class ProjectLedger:
    """A result's ledger. `year` is its construction year, counted from the base year."""

    result: Result
    ledger: Ledger
    year: int = 0


@dataclass(frozen=True, kw_only=True)
class CashFlowBlock:
    """A written cash flow: its NPV, the cell that holds it, and the next free row."""

    npv: float
    npv_cell: str
    next_row: int


def facility_workbook(result: Result) -> bytes:
    book, currency = Book(), result.run.currency
    flows = book.sheet(CASH_FLOW, CASH_FLOW_WIDTHS)
    block = _write_cash_flow(flows, 0, ProjectLedger(result, result.ledger))
    flows.put(block.next_row - 1, 0, METHOD_NOTE, "note")
    _freeze_labels(flows)

    figures = book.sheet("Results", (32, 70))
    figures.put(0, 0, _run_caption(result), "note")
    for row, (field, heading, num_format) in enumerate(COLUMNS, start=2):
        figures.put(row, 0, heading.replace("¤", currency), "bold")
        figures.put(row, 1, _cell_value(result, field), "figure", num_format)
    for row, warning in enumerate(result.warnings, start=len(COLUMNS) + 3):
        figures.put_row(row, ["Warning", warning], "prose")

    inputs = book.sheet("Assumptions", (16, 36, 40, 10, 90))
    inputs.put_row(0, ["Group", "Input", "Value", "Origin", "Note"], "heading")
    listed = sorted(inputs_of(result).values(), key=lambda each: each.group)
    for row, each in enumerate(listed, start=1):
        inputs.put_row(row, [each.group, each.label, each.value, each.origin, each.note], "prose")
    return book.close()


def ranking_workbook(results: Sequence[Result], added: Sequence[dict[str, Any]] = ()) -> bytes:
    """One row a result, and the cash flows of the first `MAX_CASH_FLOWS` of them."""
    first = results[:MAX_CASH_FLOWS]
    stored = Result.objects.only("detail").in_bulk([result.pk for result in first])
    for result in first:
        result.detail = stored[result.pk].detail
    flows = [ProjectLedger(result, result.ledger) for result in first]
    left_out = (
        f"Cash flows are given for the first {len(first)} of {formatting.number(len(results))} "
        "rows. Filter the ranking for others."
    )
    notes = [left_out] * (len(first) < len(results)) + [OVERLAP_NOTE] * share_a_meter(results)
    return _projects_workbook("Ranking", " ".join(notes), results, added, flows)


def plan_workbook(plan: Plan) -> bytes:
    """Every project of a solved plan, with the cash flow that it has in that plan."""
    if plan.outcome is None:
        raise InputError(f'The plan "{plan}" has no answer yet. Wait until it is solved.')
    projects, years = plan.outcome.projects, plan.outcome.years
    stored = plan.run.results.defer("inputs").in_bulk([each.result_id for each in projects])
    planned = planned_results(plan, plan.outcome, [stored[each.result_id] for each in projects])
    flows = [ProjectLedger(*pair, each.year) for pair, each in zip(planned, projects, strict=True)]
    added: list[dict[str, Any]] = [
        ({"built_in": years[each.year].calendar_year} if years else {})
        | {"planned_NPV": each.npv, "programmes_forgone": list(each.forgone)}
        for each in projects
    ]
    note = (
        "The live NPV is that of each project as planned: with the programmes that it still gets, "
        "discounted to the plan's first year."
    )
    if any(each.priced_with for each in projects):
        note += " Where a project is priced with others, so are its energy, saving and returns."
        for row, each in zip(added, projects, strict=True):
            row["priced_with"] = [other.project for other in each.priced_with]
            row["worth_less_by"] = each.overlap_npv
    return _projects_workbook(plan.name, note, [flow.result for flow in flows], added, flows)


def _projects_workbook(
    title: str,
    note: str,
    results: Sequence[Result],
    added: Sequence[dict[str, Any]],
    cash_flows: Sequence[ProjectLedger],
) -> bytes:
    book = Book()
    table, flows = book.sheet("Projects", (44, 24, 14)), book.sheet(CASH_FLOW, CASH_FLOW_WIDTHS)
    table.put(0, 0, title, "title")
    if not results:
        table.put(1, 0, "There are no projects.", "note")
        return book.close()
    currency, top = results[0].run.currency, 6
    table.put(1, 0, _run_caption(results[0]), "note")
    table.put(2, 0, "Try one discount rate for all", "bold")
    table.put(2, 1, None, "input", PERCENT)
    table.put(2, 2, "Empty, each project keeps its own. Only the live NPV follows it.", "note")
    table.put(3, 0, note, "note")
    more = [capfirst(name.replace("_", " ")) for name in (added[0] if added else ())]
    headings = [heading.replace("¤", currency) for _, heading, _ in COLUMNS]
    table.put_row(top - 1, headings[:NAME_COLUMNS], "heading")
    figures = [*headings[NAME_COLUMNS:], f"Live NPV, {currency}"]
    table.put_row(top - 1, figures, "figure heading", NAME_COLUMNS)
    table.put_row(top - 1, [*more, "Warnings"], "words heading", len(COLUMNS) + 1)
    table.page.set_row(top - 1, 46)
    table.page.freeze_panes(top, 1)
    flows.put(0, 0, METHOD_NOTE, "note")
    _freeze_labels(flows)

    live, next_row, live_total = len(COLUMNS), 2, 0.0
    for number, result in enumerate(results):
        row = top + number
        for column, (field, _, num_format) in enumerate(COLUMNS):
            style = "plain" if column < NAME_COLUMNS else "figure"
            table.put(row, column, _cell_value(result, field), style, num_format)
        extra = added[number].values() if added else ()
        for column, value in enumerate([*extra, result.warnings], start=live + 1):
            table.put(row, column, value, "words", "#,##0.0" if isinstance(value, float) else "")
        if number < len(cash_flows):
            block = _write_cash_flow(
                flows, next_row, cash_flows[number], shared_rate="Projects!$B$3"
            )
            table.formula(row, live, f"='{CASH_FLOW}'!{block.npv_cell}", block.npv)
            next_row, live_total = block.next_row, live_total + block.npv

    end = top + len(results)
    table.page.print_area(0, 0, end, live)  # With the warnings, the print would be too small.
    table.put_row(end, ["Total", *[None] * live], "total")
    sums = {
        column: sum(getattr(result, field) or 0 for result in results)
        for column, (field, *_) in enumerate(COLUMNS)
        if field in SUMMED
    }
    if len(cash_flows) == len(results):
        sums[live] = live_total
    for column, total in sums.items():
        letter = xl_col_to_name(column)
        table.formula(end, column, f"=SUM({letter}{top + 1}:{letter}{end})", total, "total")
    return book.close()


def _freeze_labels(flows: Sheet) -> None:
    flows.page.freeze_panes(0, 1)
    flows.page.repeat_columns(0)
    flows.page.fit_to_pages(3, 0)  # On one page, thirty years would be too small to read.


def _run_caption(result: Result) -> str:
    run = result.run
    return (
        f"Scenario “{run.scenario_name}”, run {run.pk} of {formatting.day(run.created_at.date())}, "
        f"Sunrank {run.engine_version}. Money is in {run.currency}."
    )


def _cell_value(result: Result | Metrics, field: str) -> Any:
    value = getattr(result, field)
    if field == "highest_price" and isinstance(result, Result) and not result.is_ranked_for_cash:
        return None
    if value is None and field != "rank":
        return "never" if field.endswith("_years") else "none"
    return value


def _write_cash_flow(
    sheet: Sheet, top: int, flow: ProjectLedger, shared_rate: str = ""
) -> CashFlowBlock:
    """Write one project from row `top` down. Rows count from 0 here and from 1 in a formula."""
    result, ledger, rate = flow.result, flow.ledger, flow.result.detail["discount_rate_fraction"]
    factors, net = discount_factors(rate, flow.year + ledger.years)[flow.year :], ledger.total()
    metrics, npv = measure(ledger, rate), float(net @ factors)
    letters = [xl_col_to_name(YEAR_0 + year) for year in range(ledger.years + 1)]
    rate_row, npv_row, lcoe_row, year_row, factor_row, first = (top + n for n in (1, 2, 3, 5, 6, 7))
    net_row = first + len(ledger.lines)
    running_row, energy_row, co2_row = net_row + 1, net_row + 2, net_row + 3

    def span(row: int) -> str:
        return f"{letters[0]}{row + 1}:{letters[-1]}{row + 1}"

    def lines_in(letter: str) -> str:
        return f"{letter}{first + 1}:{letter}{net_row}"

    def yearly(row: int, label: str, formulas: list[str], values: Any, *cell_format: str) -> None:
        sheet.put_row(row, [label, None, None, None], cell_format[0])
        for year, formula in enumerate(formulas):
            sheet.formula(row, YEAR_0 + year, formula, float(values[year]), *cell_format)

    def sums(row: int, values: Any, style: str = "plain") -> None:
        sheet.formula(row, 2, f"=SUM({span(row)})", float(values.sum()), style)
        worth = f"=SUMPRODUCT({span(row)},{span(factor_row)})"
        sheet.formula(row, 3, worth, float(values @ factors), style)

    def given(row: int, label: str, kind: str, values: Any, num_format: str = MONEY) -> None:
        sheet.put_row(row, [label, kind])
        for year, value in enumerate(values.tolist()):
            sheet.put(row, YEAR_0 + year, value, num_format=num_format)

    sheet.put(top, 0, f"{result.building}: {result.project}", "title")
    sheet.put(rate_row, 0, "Discount rate", "bold")
    if shared_rate:
        chosen = f"=IF(ISNUMBER({shared_rate}),{shared_rate},{rate!r})"
        sheet.formula(rate_row, 1, chosen, rate, "input", PERCENT)
    else:
        sheet.put(rate_row, 1, rate, "input", PERCENT)
    sheet.put(npv_row, 0, f"Net present value, {result.run.currency}", "bold")
    sheet.formula(npv_row, 1, f"=D{net_row + 1}", npv, "bold")
    sheet.put(lcoe_row, 0, f"LCOE, {result.run.currency}/kWh", "bold")
    energy, cost = f"D{energy_row + 1}", f'-SUMIF({lines_in("B")},"cost",{lines_in("D")})'
    lcoe = f'=IF({energy}=0,"none",{cost}/{energy})'
    sheet.formula(lcoe_row, 1, lcoe, _cell_value(metrics, "lcoe_per_kwh"), "bold", UNIT_PRICE)

    years = range(flow.year, flow.year + len(letters))
    sheet.put_row(year_row, ["Line, by year", "Counts as"], "heading")
    sheet.put_row(year_row, ["Total", "Present value", *years], "figure heading", 2)
    discounting = [f"=1/(1+$B${rate_row + 1})^{letter}{year_row + 1}" for letter in letters]
    yearly(factor_row, "Discount factor", discounting, factors, "note", UNIT_PRICE)
    for row, line in enumerate(ledger.lines, start=first):
        given(row, line.label, "revenue" if line.category in REVENUE else "cost", line.values)
        sums(row, line.values)
    yearly(net_row, "Net cash flow", [f"=SUM({lines_in(c)})" for c in letters], net, "total")
    sums(net_row, net, "total")
    running = [
        f"={f'{earlier}{running_row + 1}+' if earlier else ''}{c}{net_row + 1}*{c}{factor_row + 1}"
        for earlier, c in zip(["", *letters], letters, strict=False)
    ]
    yearly(running_row, "Cumulative, discounted", running, np.cumsum(net * factors), "plain")
    given(energy_row, "Energy, kWh", "", ledger.energy_kwh)
    sums(energy_row, ledger.energy_kwh)
    given(co2_row, "Avoided CO₂, t", "", ledger.avoided_co2_t, "#,##0.0")
    sheet.formula(co2_row, 2, f"=SUM({span(co2_row)})", metrics.avoided_co2_t, num_format="#,##0.0")
    return CashFlowBlock(npv=npv, npv_cell=f"B{npv_row + 1}", next_row=co2_row + 3)
