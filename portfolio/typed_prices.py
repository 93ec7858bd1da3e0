"""Telling a typed price per kWh from one in cents, or from a tariff's code."""

from engine.checks import InputError

PRICED_BELOW_ONE = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD")


def highest_price_per_kwh(currency: str) -> float:
    return 2.0 if currency in PRICED_BELOW_ONE else 1e5


def check_not_in_cents(price_per_kwh: float, currency: str) -> None:
    if currency in PRICED_BELOW_ONE and price_per_kwh > highest_price_per_kwh(currency):
        raise InputError(
            f"{price_per_kwh:g} {currency} a kWh is beyond any tariff. For 12.5 cents, enter 0.125."
        )
