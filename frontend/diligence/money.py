"""The chapters on money: tests, cases, funds, debt and its cover."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from engine.diligence.cover import Borrowing
from engine.diligence.lender import LenderCase, LenderTest
from frontend.diligence.charts import cases_figure, cover_figure
from frontend.diligence.parts import Chapter, Table, counted, month, ratio, share, signed, verdict
from portfolio.analysis.diligence.dossier import Dossier
from portfolio.analysis.diligence.funds import Sum
from portfolio.common import formatting

SHIFT_LABELS = {
    "yield_fraction": "Yield",
    "running_cost_fraction": "Running costs",
    "capital_cost_fraction": "Price",
    "energy_value_fraction": "Value of the energy",
}
_HOW_OFTEN = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}
_CASES = ("Base", "Best", "Worst")


def _test_figures(test: LenderTest) -> tuple[str, str]:
    """The value and the threshold, with enough digits to tell them apart."""
    scale, unit = {"years": (1, " years"), "ratio": (1, ""), "fraction": (100, "%")}[test.unit]
    threshold = f"{test.must_be} {formatting.figure(test.threshold * scale)}{unit}"
    if test.value is None:
        return "never" if test.unit == "years" else "none", threshold
    value, limit, min_digits = (
        test.value * scale,
        test.threshold * scale,
        1 + (test.unit == "ratio"),
    )
    digits = next(
        (n for n in range(min_digits, 5) if round(value, n) != round(limit, n)), min_digits
    )
    return formatting.number(value, digits) + unit, threshold


def tests_answer(dossier: Dossier) -> str:
    tests = dossier.tests
    if not tests:
        return "No lender's test is set. Enter the thresholds that your lender uses."
    failed = [each for each in tests if not each.passed]
    if not failed:
        untested = "" if dossier.debts else " Nothing is borrowed, so debt cover is not tested."
        return f"The project passes every lender test ({len(tests)} of {len(tests)}).{untested}"
    passed = len(tests) - len(failed)
    score = f"The project passes {passed} of {counted(len(tests), 'lender test')}."
    if len(failed) > 2:
        return score
    reasons = "; ".join(
        "{}{} ({}, where it must be {})".format(
            each.label[0].lower(), each.label[1:], *_test_figures(each)
        )
        for each in failed
    )
    return f"{score} It fails on {reasons}."


def tests_chapter(dossier: Dossier) -> Chapter:
    rows = [(each.label, verdict(each.passed), *_test_figures(each)) for each in dossier.tests]
    table = Table(
        title="Tests",
        headings=("Test", "Result", "Project", "Must be"),
        rows=rows,
        shares=(4, 1.2, 2, 2.5),
        numbers=(2, 3),
    )
    start = "the day the debt is drawn" if dossier.debts else "the start of service"
    if lead := dossier.months_before_service:
        start += f", {counted(lead, 'month')} before service"
    cover = (
        "DSCR, the debt service cover ratio, is a year's cash over its interest and principal."
        if dossier.debts
        else "Nothing is borrowed, so debt cover is not tested; choose a way of paying with a "
        "loan or bond to test it."
    )
    return Chapter(
        key="tests",
        title="Lender tests",
        answer="",
        tables=[table] if rows else [],
        note="Equity payback is when the owner has their own money back for good, undiscounted and "
        f"counted from {start}. {cover}",
        edit=("terms", "Change the thresholds"),
    )


def cases_chapter(dossier: Dossier) -> Chapter:
    cases, money = dossier.cases, partial(formatting.money, currency=dossier.currency)
    figures: dict[str, Callable[[LenderCase], str]] = {
        "Energy in year 1": lambda case: f"{formatting.number(case.annual_kwh)} kWh",
        "Equity payback": lambda case: formatting.payback(case.equity_payback_years),
        "Return on equity (IRR)": lambda case: share(case.irr, "none"),
        "Net present value": lambda case: money(case.npv),
    }
    if dossier.debts:
        figures["Mean DSCR"] = lambda case: ratio(case.mean_dscr)
        figures["Lowest DSCR"] = lambda case: ratio(case.lowest_dscr)
    rows = [
        (f"{label}, shifted by", "–", *(signed(getattr(case.shifts, name)) for case in cases[1:]))
        for name, label in SHIFT_LABELS.items()
        if any(getattr(case.shifts, name) for case in cases)
    ]
    rows += [(label, *map(word, cases)) for label, word in figures.items()]
    columns = [v for case in cases for v in (case.cash_to_equity, case.cumulative_cash_to_equity)]
    base, best, worst = (formatting.payback(case.equity_payback_years) for case in cases)
    years = len(cases[0].cash_to_equity) - 1
    return Chapter(
        key="cases",
        title="Base, best and worst cases",
        answer=f"Equity payback in the base case: {base}. Best case: {best}. Worst case: {worst}.",
        figure=cases_figure(dossier),
        tables=[
            Table(
                title="The three cases",
                headings=("Figure", *_CASES),
                rows=rows,
                shares=(2, 1, 1, 1),
                numbers=(1, 2, 3),
            ),
            Table(
                title=f"The owner's cash flow in each case ({dossier.currency})",
                headings=("Year", *(f"{c}{end}" for c in _CASES for end in ("", ", to date"))),
                rows=[
                    (str(year), *map(formatting.number, row))
                    for year, row in enumerate(zip(*columns, strict=True))
                ],
                numbers=range(1, 7),
                long=True,
            ),
        ],
        note=f"A shift holds in every year. Returns are over {years} years of service, after debt "
        "and tax.",
        edit=("terms", "Change the cases"),
    )


def funds_chapter(dossier: Dossier) -> Chapter:
    funds, money = dossier.funds, partial(formatting.money, currency=dossier.currency)
    title = "Budget and sources of funds"
    if not funds.total:
        return Chapter(key="funds", title=title, answer="The owner pays nothing before service.")

    def table(name: str, sums: Sequence[Sum]) -> Table:
        rows = [(each.label, money(each.amount), share(each.fraction)) for each in sums]
        return Table(
            title=name,
            headings=(name, "Amount", "Share"),
            rows=[*rows, ("Total", money(funds.total), share(1))],
            shares=(5, 1.5, 1),
            numbers=(1, 2),
            total=True,
        )

    later = sum(each.grant for each in dossier.debts)
    return Chapter(
        key="funds",
        title=title,
        answer=f"The project needs {money(funds.total)} until it is in service, of which the owner "
        f"puts in {money(funds.sources[-1].amount)} ({share(funds.equity_fraction)}).",
        tables=[table("Budget", funds.uses), table("Source of funds", funds.sources)],
        note="Support that arrives after construction, such as a tax credit, is not a source here."
        + (f" The grant of {money(later)} is paid into the loan." if later else ""),
    )


def debt_chapters(dossier: Dossier) -> Iterator[Chapter]:
    for debt in dossier.debts:
        yield _debt_chapter(debt, dossier.currency)
    if dossier.debts:
        yield _cover_chapter(dossier)


def _debt_chapter(debt: Borrowing, currency: str) -> Chapter:
    cents, months = partial(formatting.money, currency=currency, digits=2), debt.instalments
    words = [f"{cents(debt.amount)} is drawn at the start of {month(months[0].month)}."]
    words += [
        f"A grant of {cents(each.grant)} repays part of it in {month(each.month)}."
        for each in months
        if each.grant
    ]
    if debt.balance_after_grace is not None:
        words.append(f"After the grace period {cents(debt.balance_after_grace)} is owed.")
    words.append(
        f"Payments are {_HOW_OFTEN[debt.payments_per_year]} and end in {month(months[-1].month)}. "
        f"Interest comes to {cents(debt.interest)}."
    )
    labels = {
        "interest_added": "Interest added",
        "grant": "Grant",
        "interest_paid": "Interest paid",
        "principal": "Principal",
        "payment": "Payment",
    }
    used = [name for name in labels if any(getattr(each, name) for each in months)]
    rows = [
        (
            f"{each.number}: {month(each.month)}",
            *(formatting.number(v, 2) if (v := getattr(each, name)) else "–" for name in used),
            formatting.number(each.balance, 2),
        )
        for each in months
        if debt.payments_per_year == 12 or any(getattr(each, name) for name in used)
    ]
    sums = (formatting.number(sum(getattr(each, name) for each in months), 2) for name in used)
    return Chapter(
        key=debt.kind,
        title=f"The {debt.kind}",
        answer=" ".join(words),
        tables=[
            Table(
                title=f"The {debt.kind}'s schedule by month ({currency})",
                headings=("Month", *(labels[name] for name in used), "Owed at its end"),
                rows=[*rows, ("Total", *sums, "")],
                numbers=range(1, len(used) + 2),
                total=True,
                long=True,
            )
        ],
        note="Interest runs on each month's opening balance. Amounts are rounded only for display.",
    )


def _cover_chapter(dossier: Dossier) -> Chapter:
    base, _, worst = dossier.cases
    short = [str(each.year) for each in worst.cover if each.dscr is not None and each.dscr < 1]
    if len(short) > 2:
        outlook = f"falls short in {len(short)} years"
    elif short:
        outlook = f"falls short in year{'s' * (len(short) > 1)} {' and '.join(short)}"
    else:
        outlook = "still covers every year"
    rows = [
        (
            f"{year.year}: from {month(year.starts)}",
            *map(formatting.number, (year.cash_available, year.interest, year.principal)),
            *(ratio(case.cover[index].dscr) for case in dossier.cases),
        )
        for index, year in enumerate(base.cover)
    ]
    money = (f"{name}, {dossier.currency}" for name in ("Cash available", "Interest", "Principal"))
    tax = "after" if dossier.terms.dscr_after_tax else "before"
    return Chapter(
        key="cover",
        title="Debt cover by year",
        answer=f"In the base case the DSCR is {ratio(base.mean_dscr)} on average and "
        f"{ratio(base.lowest_dscr)} at its lowest. In the worst case the cash {outlook}.",
        figure=cover_figure(dossier),
        tables=[
            Table(
                title="DSCR by year",
                headings=("Year", *money, *(f"DSCR, {name.lower()}" for name in _CASES)),
                rows=rows,
                shares=(1.4, 1.4, 1, 1.1, 1, 1, 1),
                numbers=range(1, 7),
            )
        ],
        note="The amounts are the base case's. Cash available is savings, sales and yearly support "
        f"less running costs, fees and replacements, {tax} income tax; no reserve is kept. Below 1 "
        "the owner must add money. A year with nothing to pay has no ratio.",
    )
