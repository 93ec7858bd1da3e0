"""The Overview tab: a building's key figures, cash flow and assumptions."""

from typing import Any

from django.http import HttpResponse

from engine.finance.ledger import REVENUE
from frontend.building import charts
from frontend.building.frame import facility_view, show_facility
from frontend.common.no_tariff import has_no_tariff
from frontend.common.text import deadline_note, gains, pays_back
from frontend.common.views import PortfolioRequest
from portfolio.analysis.cash_flow import cash_flow
from portfolio.analysis.uncertainty.stored import bands_of
from portfolio.common import formatting
from portfolio.models import Grade, Result
from portfolio.screening.alternatives import are_alternatives, share_a_meter


def facility_verdict(result: Result) -> str:
    figures: Any = result
    currency, years = result.run.currency, result.ledger.years
    worth = formatting.money(abs(figures.npv), currency)
    system = (
        f"This {formatting.figure(result.size_kw)} kW project" if result.size_kw else "This project"
    )
    if not result.payback_is_owners:
        when = (
            "does not pay back" if result.payback_years is None else pays_back(result.payback_years)
        )
        return (
            f"{system}, bought for cash, {when}: over {years} years it "
            f"{gains(result.ranked_npv, currency)} in today's money.{_price_that_pays(result)} "
            f"As financed, it {gains(figures.npv, currency)}."
        )
    if result.payback_years is None:
        # A plant with no tariff may still earn a production incentive.
        has_income = any(line.category in REVENUE for line in result.ledger.lines)
        if has_no_tariff(result) and not has_income:
            return (
                f"{system} has no tariff, so no income is counted: over {years} years it costs "
                f"{worth} in today's money."
            )
        return (
            f"{system} does not pay back: over {years} years it loses {worth} in today's money."
            f"{_price_that_pays(result)}"
        )
    verdict = (
        f"{system} {pays_back(result.payback_years)}, and over {years} years gains "
        f"{worth} in today's money."
    )
    if not result.financed:
        return verdict
    in_cash = result.unfinanced_payback_years
    return f"{verdict} {formatting.paid_in_cash(None if in_cash is None else pays_back(in_cash))}"


def _price_that_pays(result: Result) -> str:
    if result.payback_years is not None or not result.highest_price:
        return ""
    price = formatting.money(result.highest_price, result.run.currency)
    return f" It would pay back at a price of {price} or less."


@facility_view()
def overview(request: PortfolioRequest, result: Result) -> HttpResponse:
    detail, bands = result.detail, bands_of(result)
    variants = result.run.results.filter(building_id=result.building_id).defer("detail", "inputs")
    return show_facility(
        request,
        "building/overview.html",
        result,
        verdict=facility_verdict(result),
        deadline_note=deadline_note(result),
        detail=detail,
        kind=result.project_kind,
        variants=[(each, _relation(each, result)) for each in variants],
        bands=bands,
        cash_flow=charts.cash_flow_figure(result, bands),
        **_energy_cards(request, result),
        ledger_rows=_ledger_rows(result),
        assumptions=_grouped(detail["assumptions"]),
    )


def _relation(other: Result, shown: Result) -> str:
    """Whether another project of the building can be built with the one that is shown."""
    if other.pk == shown.pk:
        return "This project"
    if other.error:
        return ""
    if are_alternatives(other, shown):
        return "An alternative to this project"
    if share_a_meter([other, shown]):
        return "Can be built too; a plan prices the two together"
    return "Can be built too"


def _energy_cards(request: PortfolioRequest, result: Result) -> dict[str, Any]:
    """Only a project behind a meter has bills and days. Lighting has a tab of its own."""
    energy = charts.energy_figure(result)
    if result.grade == Grade.NO_LOAD:
        energy["data"] = [trace for trace in energy["data"] if any(trace["y"])]
        return {"generation": energy}
    if not result.detail.get("bills"):
        return {}
    meters = request.portfolio.meter_set.filter(building_id=result.building_id)
    return {
        "bills": charts.bills_figure(result),
        "energy": energy,
        "mean_days": charts.mean_days_figure(result),
        "meter": meters.filter(pk=result.detail["meter_id"] or 0).first(),
    }


def _grouped(assumptions: list[dict[str, str]]) -> dict[str, list[dict[str, str]]]:
    groups: dict[str, list[dict[str, str]]] = {}
    for assumption in assumptions:
        groups.setdefault(assumption["group"], []).append(assumption)
    return groups


def _ledger_rows(result: Result) -> list[dict[str, Any]]:
    ledger = result.ledger
    flow = cash_flow(ledger, result.detail["discount_rate_fraction"])
    return [
        {
            "year": year,
            "energy_kwh": ledger.energy_kwh[year],
            "amounts": [line.values[year] for line in ledger.lines],
            "net": flow.net[year],
            "cumulative_discounted": flow.cumulative_discounted[year],
        }
        for year in range(ledger.years + 1)
    ]
