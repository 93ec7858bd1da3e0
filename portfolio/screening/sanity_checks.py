"""Figures so far from any real project's that an input is likely to be in the wrong unit."""

import math

from engine.checks import InputError
from portfolio.common import formatting
from portfolio.screening.technology import Design, Technology

PRICED_BELOW_ONE = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD")
# An assumption, some ten times below real prices in dollars and currencies of their order.
MIN_COST_PER_KW = 100


def sanity_checks(technology: Technology, design: Design, currency: str) -> list[str]:
    """Return a warning for each unlikely figure. `design` is without any battery."""
    bills, cost = design.bills, design.costs.capital_cost
    saved = float(bills.bill_saving[0])
    sold = float(bills.export_revenue[0] + bills.contract_revenue[0])
    found = []
    for what, amount, kwh, source in (
        (
            f"{technology.energy_verb} kWh saves",
            saved,
            float(bills.generation_kwh[0]),
            "tariff's prices are",
        ),
        ("kWh sold earns", sold, float(bills.exported_kwh[0]), "export price is"),
    ):
        if kwh >= 1 and amount / kwh > highest_price_per_kwh(currency):
            found.append(
                f"Each {what} {formatting.money(amount / kwh, currency, 2)}, which is beyond any "
                f"real price. Check whether the {source} in cents, or per MWh."
            )
    per_kw = cost / design.size_kw if design.size_kw else 0.0
    too_dear = per_kw > (technology.max_cost_per_kw or math.inf)
    if currency in PRICED_BELOW_ONE and (0 < per_kw < MIN_COST_PER_KW or too_dear):
        found.append(
            f"The price comes to {formatting.quantity(per_kw, '¤/kW', currency)}, far "
            f"{'above' if too_dear else 'below'} any real one. Check the size, and whether a price "
            "per watt, per kW and in all were mixed up."
        )
    if not found and 0 < cost < saved + sold and not technology.may_repay_in_a_year:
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
