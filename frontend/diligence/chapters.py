"""The fact sheet, the risks and the checklist, and all the chapters in their order."""

from collections.abc import Iterator
from datetime import date
from typing import get_args

from engine.diligence.registers import Checklist, Rating, RiskRegister, Step, StepStatus
from frontend.diligence import money, technical
from frontend.diligence.parts import Badge, Chapter, Table, counted, ratio, share
from portfolio.analysis.diligence.dossier import Dossier
from portfolio.common import formatting
from portfolio.common.formatting import MISSING
from portfolio.screening.technologies.registry import technology_of

RATINGS = {key: key.replace("_", " ").capitalize() for key in get_args(Rating)}
STATUSES = {key: key.replace("_", " ").capitalize() for key in get_args(StepStatus)}
_HIGH = ("medium_to_high", "high")
_STYLES = {
    **{"low": "yes", "low_to_medium": "yes", "medium": "stale", **dict.fromkeys(_HIGH, "failed")},
    **{"done": "yes", "under_way": "stale", "refused": "failed"},
}
Facts = list[tuple[str, str]]


def chapters(dossier: Dossier) -> Iterator[Chapter]:
    yield money.tests_chapter(dossier)
    if dossier.solar:
        yield from technical.solar_chapters(dossier.solar)
    yield technical.studies_chapter(dossier)
    if dossier.solar:
        yield technical.strings_chapter(dossier)
    yield money.funds_chapter(dossier)
    yield from money.debt_chapters(dossier)
    yield money.cases_chapter(dossier)
    yield _risks_chapter(dossier.risk_register)
    yield _checklist_chapter(dossier.checklist, dossier.as_of)


def summary(dossier: Dossier) -> str:
    """Summarise the lender's tests and any other serious findings."""
    words = [money.tests_answer(dossier)]
    if dossier.strings and not dossier.strings.passed:
        words.append("Its strings fail the electrical check.")
    if dossier.checklist and any(each.status == "refused" for each in dossier.checklist.steps):
        words.append("A permit or contract has been refused.")
    return " ".join(words)


def key_figures(dossier: Dossier) -> list[tuple[str, str, str]]:
    base, _, worst = dossier.cases
    figures = [
        (
            "Funds needed",
            formatting.money(dossier.funds.total, dossier.currency),
            f"The owner's share: {share(dossier.funds.equity_fraction)}.",
        ),
        (
            "Equity payback",
            formatting.payback(base.equity_payback_years),
            f"Worst case: {formatting.payback(worst.equity_payback_years)}.",
        ),
        ("Return on equity", share(base.irr, "none"), f"Worst case: {share(worst.irr, 'none')}."),
    ]
    if dossier.debts:
        last = "Lowest debt cover (DSCR)", ratio(base.lowest_dscr), ratio(worst.lowest_dscr)
    else:
        values = (formatting.money(case.npv, dossier.currency) for case in (base, worst))
        last = "Net present value", next(values), next(values)
    figures.append((last[0], last[1], f"Worst case: {last[2]}."))
    return [(label, value.replace("\xa0", " "), meaning) for label, value, meaning in figures]


def fact_sheet(dossier: Dossier) -> dict[str, Facts]:
    stated = {each.key: each for each in dossier.assumptions}

    def given(*keys: str) -> Facts:
        found = (stated[key] for key in keys if key in stated)
        return [(e.label, e.value + " (assumed)" * (e.origin == "assumed")) for e in found]

    technology = technology_of(dossier.kind)
    plant = [("Kind", technology.label), ("Stage", dossier.stage.capitalize())]
    plant += given("owner_type")
    if dossier.position:
        plant.append(("Place", ", ".join(f"{formatting.number(v, 4)}°" for v in dossier.position)))
    if dossier.size_kw:
        plant += given("size_kw") or [("Size", f"{formatting.figure(dossier.size_kw)} kW")]
    plant += given(*technology.key_inputs, "weather")
    plant.append(
        (
            f"{technology.energy_noun} in year 1",
            f"{formatting.number(dossier.cases[0].annual_kwh)} kWh",
        )
    )
    plant += given("degradation_fraction", "construction_start", "in_service")
    terms = [("Price", formatting.money(dossier.capital_cost, dossier.currency))]
    terms += [*given("tariff", "export_rule"), *_contract(dossier)]
    running = formatting.money(dossier.first_year_running_cost, dossier.currency)
    terms.append(("Running costs in year 1", running))
    terms.append(("Way of paying", dossier.way_of_paying))
    terms += given(
        "income_tax_fraction", "inflation_fraction", "discount_rate_fraction", "analysis_years"
    )
    return {"The project": plant, "Money": terms}


def _contract(dossier: Dossier) -> Iterator[tuple[str, str]]:
    rule = dossier.export_rule
    if rule.term_years:
        change = f", {share(rule.escalation_fraction)} more each year"
        yield (
            "Term of that price",
            counted(rule.term_years, "year") + change * bool(rule.escalation_fraction),
        )
    if rule.yearly_cap_kwh is not None:
        yield "Paid on at most", f"{formatting.number(rule.yearly_cap_kwh)} kWh a year"
    if rule.market_price_per_kwh is not None:
        yield (
            "Price otherwise",
            f"{formatting.money(rule.market_price_per_kwh, dossier.currency, 3)}/kWh",
        )


def _basis(listed: RiskRegister | Checklist) -> str:
    return (
        f"{listed.basis} {f'As of {formatting.day(listed.as_of)}.' if listed.as_of else ''}".strip()
    )


def _risks_chapter(register: RiskRegister | None) -> Chapter:
    title = "Risk register"
    if not (register and register.risks):
        answer = "No risks are recorded yet."
        return Chapter(key="risks", title=title, answer=answer, edit=("risks", "Start a register"))
    risks = sorted(register.risks, key=lambda each: -list(RATINGS).index(each.rating))
    high = [each.name for each in risks if each.rating in _HIGH]
    words = [
        f"Of {counted(len(risks), 'risk')}, those rated above medium are: {'; '.join(high)}."
        if high
        else f"Of {counted(len(risks), 'risk')}, none is rated above medium."
    ]
    for lack, count in (
        ("a rating", sum(each.rating == "unrated" for each in risks)),
        ("an owner", sum(not each.owner for each in risks)),
        ("a mitigation", sum(not each.mitigation for each in risks)),
    ):
        words += [f"Still without {lack}: {count}."] * bool(count)
    rows: list[tuple[str | Badge, ...]] = [
        (
            each.name,
            Badge(RATINGS[each.rating], _STYLES.get(each.rating, "")),
            *(text or MISSING for text in (each.cause, each.owner, each.mitigation)),
        )
        for each in risks
    ]
    headings = ("Risk", "Rating", "Cause", "Owner", "Mitigation")
    return Chapter(
        key="risks",
        title=title,
        answer=" ".join(words),
        tables=[Table(title=title, headings=headings, rows=rows, shares=(2, 2, 4.3, 1.6, 4.3))],
        note=_basis(register),
        edit=("risks", "Change the register"),
    )


def _status(step: Step, today: date) -> Badge:
    if step.overdue(today):
        return Badge(f"{STATUSES[step.status]}, overdue", "failed")
    return Badge(STATUSES[step.status], _STYLES.get(step.status, ""))


def _checklist_chapter(checklist: Checklist | None, today: date) -> Chapter:
    title = "Permits and contracts"
    if not (checklist and checklist.steps):
        answer, edit = "No permits or contracts are listed yet.", ("checklist", "Start a checklist")
        return Chapter(key="checklist", title=title, answer=answer, edit=edit)
    steps = checklist.steps
    answer = f"Settled: {sum(each.settled for each in steps)} of {len(steps)}."
    for label, names in (
        ("Refused", [each.name for each in steps if each.status == "refused"]),
        ("Overdue", [each.name for each in steps if each.overdue(today)]),
    ):
        answer += f" {label}: {'; '.join(names)}." if names else ""
    tables = [
        Table(
            title=f"{kind.capitalize()}s",
            headings=(kind.capitalize(), "Status", "Due", "Settled", "Note"),
            rows=[
                (
                    each.name,
                    _status(each, today),
                    *(f"{d.day} {d:%b %Y}" if d else MISSING for d in (each.due_on, each.done_on)),
                    each.note,
                )
                for each in steps
                if each.kind == kind
            ],
            shares=(4, 1.6, 1.6, 1.6, 5),
        )
        for kind in ("permit", "contract")
    ]
    return Chapter(
        key="checklist",
        title=title,
        answer=answer,
        tables=[each for each in tables if each.rows],
        note=_basis(checklist),
        edit=("checklist", "Change the checklist"),
    )
