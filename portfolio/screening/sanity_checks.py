"""Figures so far from any real project's that an input is likely to be in the wrong unit."""

from engine.checks import InputError
from portfolio.common import formatting
from portfolio.screening.case import Case
from portfolio.screening.site import Design

PRICED_BELOW_ONE = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD")
# Assumptions, some ten times beyond real prices in dollars and currencies of their order.
MIN_COST_PER_KW, MAX_PV_COST_PER_KW = 100, 30_000


def sanity_checks(case: Case, design: Design) -> list[str]:
    """Return a warning for each. `design` is without any battery."""
    currency, bills, cost = case.portfolio.currency, design.bills, design.costs.capital_cost
    saved = float(bills.bill_saving[0])
    sold = float(bills.export_revenue[0] + bills.contract_revenue[0])
    found = []
    for what, amount, kwh, source in (
        ("generated kWh saves", saved, float(bills.generation_kwh[0]), "tariff's prices are"),
        ("kWh sold earns", sold, float(bills.exported_kwh[0]), "export price is"),
    ):
        if kwh >= 1 and amount / kwh > highest_price_per_kwh(currency):
            found.append(
                f"Each {what} {formatting.money(amount / kwh, currency, 2)}, which is beyond any "
                f"real price. Check whether the {source} in cents, or per MWh."
            )
    per_kw = cost / design.size_kw if design.size_kw else 0.0
    too_dear = case.project.kind == "pv" and per_kw > MAX_PV_COST_PER_KW
    if currency in PRICED_BELOW_ONE and (0 < per_kw < MIN_COST_PER_KW or too_dear):
        found.append(
            f"The price comes to {formatting.quantity(per_kw, '¤/kW', currency)}, far "
            f"{'above' if too_dear else 'below'} any real one. Check the size, and whether a price "
            "per watt, per kW and in all were mixed up."
        )
    if not found and 0 < cost < saved + sold and case.project.kind != "lighting":
        found.append(
            "The project earns more than its whole price in the first year, which real ones do "
            "not. Check the units of its price, the tariff and the export price."
        )
    return found


def highest_price_per_kwh(currency: str) -> float:
    return 2.0 if currency in PRICED_BELOW_ONE else 1e5


def check_not_in_cents(price_per_kwh: float, currency: str) -> None:
    if currency in PRICED_BELOW_ONE and price_per_kwh > highest_price_per_kwh(currency):
        raise InputError(
            f"{price_per_kwh:g} {currency} a kWh is beyond any tariff. For 12.5 cents, enter 0.125."
        )
